//! The position, from each edge's offset from the fit; how sure that is; and whether the count of
//! cells holds across each gap between edges.
//!
//! A ragged edge moves all its pixels alike, so the pixels' own noise would understate the
//! uncertainty. Here each edge is one observation, of the warp's four terms and the ink spread.

use core::ops::Range;

use super::{
    estimate::Fit,
    tuning,
    workspace::{Pixels, state},
};
use crate::{
    locate::verdict::{CONVINCING_BITS, student::surprise},
    math::{Squares, float::nearest},
};

/// An edge's row has a factor for each unknown, and then its offset.
type Row = [f32; OFFSET + 1];
const SHIFT: usize = 0;
const SQUARE: usize = 2;
const OFFSET: usize = 5;

/// What the edges say of the position. Lengths are in cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    /// The cell at the scan's middle.
    pub(super) middle: f32,
    /// Its standard deviation.
    pub(super) uncertainty: f32,
    /// How many edges there are beyond what the place, the scale and the spread use up. A few can
    /// agree by chance, however ragged the print.
    pub(super) freedom: f32,
    /// The standard deviation of a typical edge, beyond what noise explains.
    pub(super) raggedness: f32,
    pub(super) doubtful_gap: Option<Gap>,
}

/// The cells between two edges, which could as well be one more or one fewer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Gap {
    pub(super) from: i32,
    pub(super) to: i32,
    pub(super) has_most_edges_before: bool,
}

/// One edge, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// From the scan's middle.
    pixel: f32,
    /// From where the fit has it.
    offset: f32,
    /// The offset's variance is a pixel's, over this.
    weight: f32,
    rises: bool,
}

/// Something that can list a scan's edges, in order and as often as it is asked.
pub(super) trait EdgeSource {
    fn for_each_edge(&self, each: impl FnMut(Edge));
}

/// The edges in a fit's residuals. Each is a stretch of pixels in which the model slopes one way.
pub(super) struct Residuals<'r> {
    pub(super) field: Range<usize>,
    /// The model's derivative by shift, which is negative at a rise.
    pub(super) slopes: &'r [f32],
    pub(super) pixels: &'r Pixels<'r>,
}

impl EdgeSource for Residuals<'_> {
    fn for_each_edge(&self, mut each: impl FnMut(Edge)) {
        const NONE: Edge = Edge { pixel: 0.0, offset: 0.0, weight: 0.0, rises: false };
        let [slopes, gains, misses, states] =
            [self.slopes, self.pixels.gain, self.pixels.unshifted, self.pixels.state]
                .map(|array| array.get(self.field.clone()).unwrap_or_default());
        let mut here = self.field.start as f32 + 0.5 - self.pixels.len() as f32 / 2.0;
        // The weighted sums of the edge that is being gathered, and its first pixel.
        let (mut sums, mut start) = (NONE, here);
        let mut finish = |Edge { pixel, offset, weight, rises }, start: f32| {
            if weight > tuning::MIN_EDGE_SLOPE * tuning::MIN_EDGE_SLOPE {
                each(Edge {
                    pixel: start + pixel / weight,
                    offset: offset / weight,
                    weight,
                    rises,
                });
            }
        };
        for (((&slope, &gain), &miss), &state) in slopes.iter().zip(gains).zip(misses).zip(states) {
            if slope == 0.0 || (slope < 0.0) != sums.rises {
                finish(sums, start);
                sums = Edge { rises: slope < 0.0, ..NONE };
                start = here;
            }
            let is_seen = state::is(state, state::IN_USE) && gain > 0.0;
            let slope = if is_seen { slope * gain } else { 0.0 };
            sums.weight += slope * slope;
            sums.pixel += slope * slope * (here - start);
            sums.offset += slope * miss;
            here += 1.0;
        }
        finish(sums, start);
    }
}

/// Measures the position from the `edges` of a `fit`, which covers a `field` of so many pixels.
pub(super) fn measure(fit: &Fit, field: usize, edges: &impl EdgeSource) -> Position {
    let (warp, noise) = (&fit.optics.warp, fit.noise.overall * fit.noise.overall);
    let (mut squares, mut count) = (Squares::EMPTY, 0.0);
    let (mut neighbour_products, mut widest_gap) = (0.0, 0.0_f32);
    let (mut first, mut last) = (None, None::<Edge>);
    edges.for_each_edge(|edge| {
        let row = row(fit, &edge);
        squares.add(&row, edge.weight);
        count += 1.0;
        first.get_or_insert(edge.pixel);
        if let Some(last) = last {
            neighbour_products += last.offset * row[OFFSET] * last.weight.min(edge.weight);
            widest_gap = widest_gap.max(edge.pixel - last.pixel);
        }
        last = Some(Edge { offset: row[OFFSET], ..edge });
    });
    let (weight, squared_offsets) = (squares.0[SHIFT][SHIFT], squares.0[OFFSET][OFFSET]);

    // Each segment has fitted its own lighting, and that moves edges too.
    let freedom =
        (count - 2.0 - 2.0 * fit.segments).max(count * tuning::MIN_FREEDOM_SHARE).max(1.0);
    let edge_variance = (squared_offsets / freedom).max(noise);
    // Neighbours that lie off alike, beyond what chance gives, do not average out.
    let correlation = (neighbour_products / (squared_offsets + noise) - 1.0 / libm::sqrtf(count))
        .clamp(0.0, tuning::MAX_EDGE_CORRELATION);
    let variance = edge_variance * (1.0 + correlation) / (1.0 - correlation);

    for ((term, bend), share) in (SQUARE..).zip(fit.bends).zip(tuning::EXPECTED_BENDS) {
        let expected = share * field as f32 / 2.0;
        squares.prior(term, -bend, variance / (expected * expected));
    }
    squares.eliminate(0..OFFSET);
    let span = first.unwrap_or(f32::NAN)..last.map_or(f32::NAN, |last| last.pixel);
    let solved = Solved { fit, squares, variance, weight, span };
    let (middle, uncertainty) = solved.middle();
    let has_gap = widest_gap >= tuning::MIN_GAP * warp.width();
    Position {
        middle,
        uncertainty,
        freedom: count - 3.0,
        raggedness: libm::sqrtf((edge_variance - noise) * count / weight) / warp.width(),
        doubtful_gap: if has_gap { solved.doubtful_gap(edges) } else { None },
    }
}

#[inline]
fn row(fit: &Fit, edge: &Edge) -> Row {
    let warp = &fit.optics.warp;
    let basis @ [one, v, square, cube] = warp.basis(warp.unbent_cell(edge.pixel));
    // The pixels were compared with the warp before its last step.
    let moved = dot(basis, fit.step);
    [one, v, square, cube, if edge.rises { 1.0 } else { -1.0 }, edge.offset - moved]
}

#[inline(always)]
fn dot<const N: usize>(one: [f32; N], other: [f32; N]) -> f32 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

/// The edges' problem, solved.
struct Solved<'s> {
    fit: &'s Fit,
    squares: Squares<{ OFFSET + 1 }>,
    /// Of an edge of unit weight.
    variance: f32,
    /// Of all the edges.
    weight: f32,
    /// From the first edge to the last.
    span: Range<f32>,
}

impl Solved<'_> {
    /// The cell at the scan's middle and its uncertainty, with as much perspective as is evident.
    fn middle(&self) -> (f32, f32) {
        let (warp, solution) = (&self.fit.optics.warp, self.squares.solution());
        let [one, v, square, cube] = warp.basis(warp.unbent_cell(0.0));
        let middle: Row = [one, v, square, cube, 0.0, 0.0];
        let bend: Row = [0.0, 0.0, 1.0, 0.0, 0.0, 0.0];
        let [middle_variance, covariance, bend_variance] =
            [(middle, middle), (middle, bend), (bend, bend)]
                .map(|(one, other)| self.variance * self.squares.covariance(one, other));

        // What allowing for the bend has done to the position, and to its variance.
        let found = self.fit.bends[0] + solution[SQUARE];
        let shift = covariance / bend_variance * found;
        let added_variance = covariance * covariance / bend_variance;
        // The share of that which is undone.
        let undone = if added_variance > tuning::LOPSIDED_SHARE * middle_variance {
            0.0
        } else {
            (tuning::EVIDENT_BEND * bend_variance / (found * found)).min(1.0)
        };
        let beyond_edges = self.span.start.max(-self.span.end).max(0.0);
        let variance = middle_variance - undone * added_variance
            + undone * (1.0 - undone) * shift * shift
            + self.cubic_variance(beyond_edges, tuning::EXTRAPOLATION_ERROR);
        (warp.cell(undone * shift - dot(middle, solution)), libm::sqrtf(variance) / warp.width())
    }

    /// The variance that taking the warp for a cubic adds, over so many pixels with no edge.
    fn cubic_variance(&self, pixels: f32, share: f32) -> f32 {
        let error = share * pixels * pixels / (self.span.end - self.span.start);
        error * error
    }

    /// Supposes, for each gap, that all the edges before it lie one cell out. Gives the gap where that
    /// fits best, unless it fits convincingly worse everywhere.
    fn doubtful_gap(&self, edges: &impl EdgeSource) -> Option<Gap> {
        let (warp, solution) = (&self.fit.optics.warp, self.squares.solution());
        let width = warp.width();
        // Over the edges so far: the weighted sums of their rows, and of their misses.
        let (mut before, mut misses): (Row, f32) = ([0.0; OFFSET + 1], 0.0);
        let (mut last, mut least_bits, mut doubtful) = (None::<f32>, CONVINCING_BITS, None);
        edges.for_each_edge(|edge| {
            if let Some(last) = last.replace(edge.pixel)
                && edge.pixel - last >= tuning::MIN_GAP * width
            {
                // How much of a step here the warp could not take up, and the step that fits best.
                let information = (before[SHIFT] - self.squares.covariance(before, before))
                    .max(f32::MIN_POSITIVE);
                let twice_step = 2.0 * misses.abs() / information;
                let variance = self.variance / information
                    + self.cubic_variance(edge.pixel - last, tuning::INTERPOLATION_ERROR);
                // This is `(width - step)^2 - step^2`: a whole cell's misfit, less that of none.
                let bits = surprise(((width - twice_step) * width / variance).max(0.0));
                if bits < least_bits {
                    least_bits = bits;
                    doubtful = Some(Gap {
                        from: nearest(warp.cell(last)),
                        to: nearest(warp.cell(edge.pixel)),
                        has_most_edges_before: 2.0 * before[SHIFT] > self.weight,
                    });
                }
            }
            let row = row(self.fit, &edge);
            misses += edge.weight * dot(row, solution);
            for (sum, factor) in before.iter_mut().zip(row) {
                *sum += edge.weight * factor;
            }
        });
        doubtful
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use rand::{RngExt, SeedableRng};

    use super::{
        super::{
            estimate::{Noise, Optics},
            warp::Warp,
        },
        *,
    };

    impl EdgeSource for Vec<Edge> {
        fn for_each_edge(&self, each: impl FnMut(Edge)) {
            self.iter().copied().for_each(each);
        }
    }

    /// With cells of 5 pixels and an edge at each of these borders, `offset` pixels off the fit.
    fn measured(borders: impl Iterator<Item = i32>, offset: impl FnMut(i32) -> f32) -> Position {
        measured_with_bend(0.0, borders, offset)
    }

    /// The same if the fit has found a square term of so many pixels.
    fn measured_with_bend(
        bend: f32,
        borders: impl Iterator<Item = i32>,
        mut offset: impl FnMut(i32) -> f32,
    ) -> Position {
        let mut warp = Warp::even(0.0, 0.0, 5.0).over(-30.0, 30.0);
        warp.terms[2] = bend;
        let fit = Fit {
            optics: Optics { warp, blur: 1.0, spread: 0.0 },
            noise: Noise { overall: 0.01, at_edges: 0.01 },
            segments: 0.0,
            has_converged: true,
            step: [0.0; 4],
            bends: [bend, 0.0],
        };
        let edge = |cell: i32| Edge {
            pixel: warp.pixel(cell as f32),
            offset: offset(cell),
            weight: 1.0,
            rises: cell % 2 == 0,
        };
        measure(&fit, 300, &borders.map(edge).collect::<Vec<_>>())
    }

    fn ragged(cell: i32) -> f32 {
        [0.4, 0.4, -0.4, -0.4][cell.rem_euclid(4) as usize]
    }

    #[test]
    fn a_common_offset_moves_the_middle_and_ink_spread_does_not() {
        let position = measured(-30..30, |cell| 0.1 + if cell % 2 == 0 { 0.2 } else { -0.2 });
        assert!((position.middle + 0.1 / 5.0).abs() < 1e-3, "{position:?}");
        assert_eq!((position.freedom, position.doubtful_gap), (57.0, None));
    }

    #[test]
    fn the_uncertainty_and_the_raggedness_are_those_of_the_edges() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let trials: Vec<_> =
            (0..400).map(|_| measured(-30..30, |_| rng.random_range(-0.5..0.5))).collect();
        let rms = |value: fn(&Position) -> f32| {
            libm::sqrtf(trials.iter().map(|trial| value(trial) * value(trial)).sum::<f32>() / 400.0)
        };
        let ratio = rms(|trial| trial.middle) / rms(|trial| trial.uncertainty);
        assert!((0.85..1.15).contains(&ratio), "{ratio}");
        // An even spread over one pixel has a deviation of 0.289.
        assert!((5.0 * rms(|trial| trial.raggedness) - 0.289).abs() < 0.015);
    }

    #[test]
    fn a_bend_is_allowed_for_only_if_it_is_evident() {
        let [slight, evident] = [0.1, 6.0].map(|bend| measured_with_bend(bend, -30..30, ragged));
        // A straight line through a parabola misses its middle by a third of its height.
        assert!((slight.middle + 0.1 / 3.0 / 5.0).abs() < 0.003, "{slight:?}");
        assert!(evident.middle.abs() < 0.005, "{evident:?}");
        assert!(evident.uncertainty > 1.5 * slight.uncertainty);
    }

    #[test]
    fn a_gap_is_in_doubt_only_if_the_edges_cannot_count_across_it() {
        assert_eq!(measured((-30..-2).chain(2..30), ragged).doubtful_gap, None);
        let gap = Gap { from: -11, to: 26, has_most_edges_before: true };
        assert_eq!(measured((-30..-10).chain(26..30), ragged).doubtful_gap, Some(gap));
    }
}
