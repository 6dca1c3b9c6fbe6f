//! The even cells on which a scan's edges lie.

use super::{
    edges::Edges,
    fixed::{BITS, ONE, PIXEL_BITS},
    line::Line,
    tuning::{self, PHASE_STEPS, RATES},
};

/// The cell at each pixel.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    /// At the scan's middle.
    pub(super) middle: i32,
    /// In cells for each pixel.
    pub(super) rate: i32,
}

impl Lattice {
    /// The lattice of these edges. If no `known_rate` is given, one is sought.
    #[inline(always)]
    pub(super) fn find(edges: &Edges, known_rate: Option<i32>) -> Option<Self> {
        let rate = known_rate.or_else(|| rough_rate(edges.places()))?;
        let reach = (tuning::PHASE_REACH << PIXEL_BITS).checked_div(rate)?;
        let near = edges.within(reach);
        let mut lattice = Self::in_best_phase(near, rate)?;
        // A rough rate would miscount far from the middle, so it is refined outward.
        if known_rate.is_none() {
            lattice = lattice.fitted_to(near)?.fitted_to(edges.within(2 * reach))?;
        }
        lattice.fitted_to(edges.places()).filter(Self::has_usable_rate)
    }

    /// The nearest border to an edge, and how far beyond it the edge lies.
    #[inline(always)]
    pub(super) const fn border(self, edge: i16) -> (i32, i32) {
        let cell = self.middle + ((edge as i32 * self.rate) >> PIXEL_BITS);
        let border = (cell + ONE / 2) >> BITS;
        (border, cell - border * ONE)
    }

    /// This lattice, plus the `line` through its misses.
    pub(super) fn corrected(self, line: &Line) -> Option<Self> {
        let (offset, slope) = line.solve()?;
        Some(Self { middle: self.middle + offset, rate: self.rate + slope })
    }

    pub(super) fn has_usable_rate(&self) -> bool {
        RATES.contains(&self.rate)
    }

    #[inline(always)]
    fn in_best_phase(edges: &[i16], rate: i32) -> Option<Self> {
        let mut squares = [0; PHASE_STEPS as usize];
        for &edge in edges {
            let (_, beyond) = Self { middle: 0, rate }.border(edge);
            for (phase, squares) in (0..).zip(&mut squares) {
                // The low half of a place is its distance from the nearest border.
                let miss = i32::from((beyond + phase * (ONE / PHASE_STEPS)) as i16) >> 8;
                *squares += miss * miss;
            }
        }
        let (phase, _) = (0..).zip(squares).min_by_key(|&(_, squares)| squares)?;
        Some(Self { middle: phase * (ONE / PHASE_STEPS), rate })
    }

    fn fitted_to(self, edges: &[i16]) -> Option<Self> {
        let mut line = Line::default();
        for &edge in edges {
            let (_, beyond) = self.border(edge);
            if beyond.abs() < tuning::EDGE_TOLERANCE {
                line.add(i32::from(edge) >> PIXEL_BITS, -beyond, 1);
            }
        }
        self.corrected(&line).filter(|_| line.count >= tuning::MIN_EDGES)
    }
}

/// The nearest rate to `rate` that can be read.
pub(super) fn usable(rate: i32) -> i32 {
    rate.clamp(*RATES.start(), *RATES.end())
}

/// The rate at which each edge is most nearly one or two cells from the next, which is a *run*, and two
/// to four from the next but one, which is a *period*.
fn rough_rate(edges: &[i16]) -> Option<i32> {
    let length = |three: &[i16], to: usize| i32::from(three[to]) - i32::from(three[0]);
    let periods: i32 = edges.windows(3).map(|three| length(three, 2)).sum();
    let mean_period = periods.checked_div(edges.len() as i32 - 2).filter(|&mean| mean > 0)?;
    let rate_for = |period: i32| (period << PIXEL_BITS).checked_div(mean_period).map(usable);
    let (mut rate, last) = (rate_for(tuning::MIN_PERIOD)?, rate_for(tuning::MAX_PERIOD)?);
    let mut best = (i32::MAX, 0);
    while rate <= last {
        // How far a length is from a whole number of cells between `least` and twice that.
        let miss = |length: i32, least: i32| {
            let cells = (length * (rate >> 1)) >> (PIXEL_BITS - 1);
            let whole = ((cells + ONE / 2) >> BITS).clamp(least, 2 * least);
            (cells - whole * ONE).abs().min(ONE / 2)
        };
        let misses = edges.windows(3).map(|three| {
            tuning::PERIOD_WEIGHT * miss(length(three, 2), 2) + miss(length(three, 1), 1)
        });
        best = best.min((misses.sum(), rate));
        rate += rate / tuning::RATE_STEPS;
    }
    Some(best.1)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{super::fixtures, *};
    use crate::{LineCode, locate::scan::fixtures::drum};

    fn edges(samples: &[f32]) -> Edges {
        let mut edges = Edges::EMPTY;
        edges.find(&fixtures::signal(samples));
        edges
    }

    #[test]
    fn the_true_rate_and_phase_are_found_whether_or_not_the_rate_is_known() {
        let track = drum(LineCode::Manchester);
        for fraction in [0.05, 0.2, 0.4] {
            let (edges, wanted) = (
                edges(&fixtures::samples(&track, 130.0 + fraction)),
                fixtures::lattice(2.0 * fraction),
            );
            for known in [None, Some(wanted.rate + 100)] {
                let found = Lattice::find(&edges, known).unwrap();
                assert!((found.rate - wanted.rate).abs() < wanted.rate / 400);
                assert!(((found.middle - wanted.middle) as i16).abs() < (ONE / 50) as i16);
            }
        }
    }

    #[test]
    fn a_few_edges_give_no_lattice() {
        let samples = fixtures::samples(&drum(LineCode::Manchester), 130.0);
        assert!(Lattice::find(&edges(&samples[..20]), None).is_none());
    }
}
