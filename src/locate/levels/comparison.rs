//! How well some symbols, at some position, explain the shares of ink in a frame.
//!
//! The whole row may be lit differently in each frame. Room light adds an *offset* to every share,
//! and a lamp or a gap that varies brings a *dimming* to whatever is light. Both are fitted by least
//! squares for each comparison, and each counts against it by how unusual it is for this row.

use super::{
    detectors::{Detector, Detectors, Edge},
    tuning::{MAX_DIMMING, MAX_RESIDUAL, MAX_STIFFNESS},
    values::{FINE_BITS, ONE, Values},
};
use crate::Pattern;

/// A detector sees up to this many symbols either side of its own, from anywhere that it is tried.
const SURROUND: u32 = 3;
/// A stiffness has so many bits of fraction.
const STIFFNESS_BITS: u32 = 4;

/// The symbols of a window and those about it, the first at the top.
#[derive(Clone, Copy)]
pub(super) struct Stretch(u64);

/// How one frame is lit, in shares of ink.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Lighting {
    pub(super) offset: i32,
    pub(super) dimming: i32,
}

/// The result of one comparison. They are ordered by their misfits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Trial {
    /// A sum of squares.
    pub(super) misfit: i32,
    /// From the start of the window's first symbol.
    pub(super) position: i32,
    pub(super) lighting: Lighting,
}

/// A frame, with all that is needed to compare it.
pub(super) struct Comparison<'a> {
    pub(super) model: &'a Detectors,
    pub(super) inks: &'a Values,
    pub(super) edge: Edge,
    /// As how many detectors the offset and the dimming each count in the misfit.
    offset_stiffness: i32,
    dimming_stiffness: i32,
}

/// Sums over the detectors, of the light that each should see and of its residual.
#[derive(Default)]
struct Sums {
    count: i32,
    lights: i32,
    residuals: i32,
    light_squares: i32,
    products: i32,
    residual_squares: i32,
}

impl Stretch {
    /// About the window at `index`. Beyond a strip's ends there is bare paper.
    pub(super) fn about(
        pattern: &Pattern,
        index: u64,
        mut word_at: impl FnMut(u64) -> u32,
    ) -> Self {
        let before = if pattern.is_closed() { SURROUND } else { index.min(SURROUND.into()) as u32 };
        let mut word = |by: i64| {
            let Some(start) = pattern.offset(index, by - i64::from(before)) else { return 0 };
            let past_the_end = if pattern.is_closed() {
                0
            } else {
                31_u64.saturating_sub(pattern.last_index() - start)
            };
            u64::from(word_at(start) >> past_the_end << past_the_end)
        };
        Self((word(0) << 32 | word(32)) >> (SURROUND - before))
    }

    /// From the low bits of `symbols`: one for each of so many `detectors`, and one beyond each end.
    pub(super) const fn of(symbols: u64, detectors: usize) -> Self {
        Self(symbols.wrapping_shl(u64::BITS - 2 - detectors as u32) >> (SURROUND - 1))
    }

    /// The seven symbols about each detector in turn, the first highest.
    pub(super) fn surroundings(self) -> impl Iterator<Item = u32> {
        core::iter::successors(Some(self.0), |symbols| Some(symbols << 1))
            .map(|symbols| (symbols >> (u64::BITS - (2 * SURROUND + 1))) as u32)
    }
}

impl Lighting {
    /// What it adds to a share of `ink`.
    #[inline(always)]
    pub(super) const fn effect(self, ink: i32) -> i32 {
        self.offset + ((self.dimming * (ONE - ink)) >> ONE.ilog2())
    }
}

/// The share of ink at `centre`, from the start of the middle one of seven `symbols`. It is that of
/// the symbol there, changed at each of its borders by the share of the light from beyond.
#[inline]
pub(super) fn expected_ink(edge: Edge, symbols: u32, centre: i32) -> i32 {
    let (whole, within) = (centre >> ONE.ilog2(), centre & (ONE - 1));
    let three = symbols.wrapping_shr((SURROUND as i32 - 1 - whole) as u32);
    let borders = three ^ three >> 1;
    let before = if borders & 0b10 != 0 { edge.share(-within) } else { 0 };
    let after = if borders & 0b01 != 0 { edge.share(within - ONE) } else { 0 };
    if three & 0b10 != 0 { ONE - before - after } else { before + after }
}

impl Detector {
    /// The same as this detector reports it, with the row's first at `position`.
    #[inline(always)]
    pub(super) fn expected_ink(&self, edge: Edge, symbols: u32, position: i32) -> i32 {
        let (least, most) = self.response.unclipped();
        expected_ink(edge, symbols, position + (self.skew >> FINE_BITS)).max(least).min(most)
    }
}

impl<'a> Comparison<'a> {
    pub(super) fn new(model: &'a Detectors, inks: &'a Values) -> Self {
        let stiffness = |variance: i32| {
            ((model.variance << STIFFNESS_BITS) / variance.max(1))
                .clamp(1, MAX_STIFFNESS << STIFFNESS_BITS)
        };
        Self {
            model,
            inks,
            edge: model.edge(),
            offset_stiffness: stiffness(model.offset_variance),
            dimming_stiffness: stiffness(model.dimming_variance),
        }
    }

    /// Compares the frame with `stretch`, with the first detector at `position`. A detector that is
    /// far out may be over a speck, so it has a fixed cost and no say in the lighting.
    #[inline(never)]
    pub(super) fn at(&self, stretch: Stretch, position: i32) -> Trial {
        let mut sums = Sums::default();
        let detectors = self.inks.as_slice().iter().zip(&self.model.each);
        for ((&ink, detector), symbols) in detectors.zip(stretch.surroundings()) {
            let expected = detector.expected_ink(self.edge, symbols, position);
            if (ink - expected).abs() < MAX_RESIDUAL {
                sums.add(ONE - expected, ink - expected);
            }
        }
        let lighting = self.lighting(&sums);
        let far_out = self.inks.count as i32 - sums.count;
        let for_lighting = self.offset_stiffness * lighting.offset.pow(2)
            + self.dimming_stiffness * lighting.dimming.pow(2);
        let misfit = sums.left_by(lighting)
            + (for_lighting >> STIFFNESS_BITS)
            + far_out * MAX_RESIDUAL.pow(2);
        Trial { misfit, position, lighting }
    }

    /// The lighting that best explains the residuals. It is the straight line through them, against
    /// the light in each detector's view.
    #[inline(always)]
    fn lighting(&self, sums: &Sums) -> Lighting {
        let detectors = (sums.count << STIFFNESS_BITS) + self.offset_stiffness;
        let weight = (ONE << (2 + STIFFNESS_BITS)) / detectors.max(1);
        let mean = |sum: i32| (sum * weight) >> (ONE.ilog2() + 2);
        let (mean_light, mean_residual) = (mean(sums.lights), mean(sums.residuals));
        let spread = ((sums.light_squares - mean_light * sums.lights) >> ONE.ilog2())
            + self.dimming_stiffness * (ONE >> STIFFNESS_BITS);
        let dimming = (sums.products - mean_residual * sums.lights) / spread.max(1);
        let dimming = dimming.clamp(-MAX_DIMMING, MAX_DIMMING);
        Lighting { offset: mean_residual - ((dimming * mean_light) >> ONE.ilog2()), dimming }
    }
}

impl Sums {
    #[inline(always)]
    const fn add(&mut self, light: i32, residual: i32) {
        self.count += 1;
        self.lights += light;
        self.residuals += residual;
        self.light_squares += light * light;
        self.products += light * residual;
        self.residual_squares += residual * residual;
    }

    /// The sum of the squares of `residual - offset - dimming * light`, multiplied out.
    #[inline(always)]
    fn left_by(&self, Lighting { offset, dimming }: Lighting) -> i32 {
        let by_offset = offset * (offset * self.count - 2 * self.residuals);
        let slope = dimming * (self.light_squares >> ONE.ilog2())
            + 2 * (offset * self.lights - self.products);
        let by_dimming = (i64::from(dimming) * i64::from(slope)) >> ONE.ilog2();
        (self.residual_squares + by_offset + by_dimming as i32).max(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        levels::fixtures::{IdealRow, ROW, real, stretch},
        window::fixtures::{disc, strip, window_at},
    };

    #[test]
    fn a_stretch_goes_round_a_seam_and_has_paper_beyond_a_strip() {
        for track in [disc(50), strip(50)] {
            let pattern = track.pattern();
            let symbol = |at: i64| {
                let is_marked = pattern.is_closed() || (0..50).contains(&at);
                u32::from(is_marked && window_at(pattern, at, 1) == [Some(1)])
            };
            for index in 0..50 {
                for (own, found) in
                    (index..index + 32).zip(stretch(pattern, index as u64).surroundings())
                {
                    assert_eq!(
                        found,
                        (own - 3..=own + 3).fold(0, |seven, at| seven << 1 | symbol(at))
                    );
                }
            }
        }
    }

    #[test]
    fn the_expected_ink_is_the_mean_over_the_aperture_and_the_halo() {
        let track = disc(64);
        for (aperture, halo) in [(0.3, 0.0), (0.75, 0.3), (1.7, 0.7)] {
            let row = IdealRow { aperture, halo, ..ROW };
            for centre in (-ONE..=2 * ONE).step_by(61) {
                let inks = row.inks(track.pattern(), 20.0 + real(centre));
                for (ink, symbols) in
                    inks.into_iter().zip(stretch(track.pattern(), 20).surroundings())
                {
                    let expected = expected_ink(row.model().edge(), symbols, centre);
                    assert!((real(expected) - ink).abs() < 0.005, "{expected} for {ink}");
                }
            }
        }
    }

    #[test]
    fn lighting_is_found_if_the_row_has_shown_it_before_and_is_a_misfit_if_not() {
        let (track, steady) = (disc(256), ROW.model());
        let varying =
            Detectors { offset_variance: 200 * 200, dimming_variance: 200 * 200, ..steady };
        for (offset, dimming) in [(150, 0), (0, 300), (-100, -200)] {
            let lighting = Lighting { offset, dimming };
            let mut inks = steady.inks(&ROW.levels(track.pattern(), 100.5)).unwrap();
            inks.values = inks.values.map(|ink| ink + lighting.effect(ink));
            let [steady, varying] = [steady, varying].map(|model| {
                Comparison::new(&model, &inks).at(stretch(track.pattern(), 100), ONE / 2)
            });
            let found = varying.lighting;
            assert!((found.offset - offset).abs().max((found.dimming - dimming).abs()) < 20);
            assert!(steady.misfit > 10 * varying.misfit, "{steady:?}, {varying:?}");
        }
    }
}
