//! The model of a row: how each detector responds, where it sits, and how much of the track it sees.
//!
//! The share of ink in a detector's view is a mean over a box as wide as the *aperture*, mixed with
//! a mean over two symbols, the *halo*.

use super::{
    response::{Curve, Response},
    tuning::{
        CLOSE_FIT, CORRECTIONS_TO_HALVE, FIRST_APERTURE, FIRST_HALO, FIRST_LIGHTING,
        FIRST_MODEL_ERROR, FIRST_NOISE, LAST_MODEL_ERROR, MAX_APERTURE, MAX_HALO, MAX_MISFIT,
        MAX_SKEW, MIN_APERTURE, MIN_NOISE, MIN_UPDATES, SETTLING_CORRECTIONS,
    },
    values::{FINE_BITS, MAX_DETECTORS, ONE, Values},
};

/// What has been learnt of a row of analog detectors.
///
/// Take it from [`Encoder::detectors`](crate::Encoder::detectors), and give it to
/// [`Encoder::set_detectors`](crate::Encoder::set_detectors) after power-on, with the same
/// mounting. The first frame is then placed. Serde can store it, in up to 900 bytes of postcard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Detectors {
    pub(super) count: u8,
    pub(super) each: [Detector; MAX_DETECTORS],
    /// The width of track that a detector sees sharply, and the share of its light that comes from
    /// two symbols' width instead. Both have [`FINE_BITS`] more bits.
    pub(super) aperture: i32,
    pub(super) halo: i32,
    /// The variance of a share of ink about the model, and of each part of a frame's lighting.
    pub(super) variance: i32,
    pub(super) offset_variance: i32,
    pub(super) dimming_variance: i32,
    /// How often the levels have been updated, and the aperture corrected; each up to 255.
    pub(super) updates: u8,
    pub(super) aperture_corrections: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Detector {
    pub(super) response: Response,
    /// How far ahead of its place it sits, with [`FINE_BITS`] more bits.
    pub(super) skew: i32,
}

/// How a detector's reading changes as a border between two symbols goes by.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// The reciprocal of the aperture.
    steepness: i32,
    halo: i32,
}

impl Edge {
    pub(super) const fn with_halo(self, halo: i32) -> Self {
        Self { halo, ..self }
    }

    /// The share of a detector's light that comes from beyond a border, if its centre is `past`
    /// that.
    #[inline]
    pub(super) fn share(self, past: i32) -> i32 {
        let sharp = (ONE / 2 + ((past * self.steepness) >> ONE.ilog2())).clamp(0, ONE);
        let wide = (ONE / 2 + (past >> 1)).clamp(0, ONE);
        sharp + (((wide - sharp) * self.halo) >> ONE.ilog2())
    }
}

impl Detectors {
    /// The first guess, for detectors that range from the first to the second of `extremes`.
    pub(super) fn rough(count: usize, extremes: impl Fn(usize) -> (i32, i32)) -> Self {
        let detector = |at| {
            let (dark, light) = if at < count { extremes(at) } else { (0, 0) };
            Detector { response: Response { light, dark, curve: Curve::STRAIGHT }, skew: 0 }
        };
        Self {
            count: count as u8,
            each: core::array::from_fn(detector),
            aperture: FIRST_APERTURE << FINE_BITS,
            halo: FIRST_HALO << FINE_BITS,
            variance: FIRST_NOISE.pow(2),
            offset_variance: FIRST_LIGHTING.pow(2),
            dimming_variance: FIRST_LIGHTING.pow(2),
            updates: 0,
            aperture_corrections: 0,
        }
    }

    /// How many detectors the row has.
    pub fn count(&self) -> usize {
        usize::from(self.count).min(MAX_DETECTORS)
    }

    /// The same row, for a mounting that differs in these ways.
    pub(crate) fn remounted(mut self, reversed: bool, inverted: bool) -> Self {
        let count = self.count();
        let each = self.each.get_mut(..count).unwrap_or_default();
        if reversed {
            each.reverse();
        }
        let first = each.first().map_or(0, |first| first.skew);
        for detector in each {
            detector.skew = if reversed { first - detector.skew } else { detector.skew };
            if inverted {
                detector.response = detector.response.inverted();
            }
        }
        self
    }

    /// Brings every value within the range that the arithmetic allows for.
    pub(super) fn within_bounds(mut self) -> Self {
        self.clamp();
        self
    }

    /// The same, in place.
    pub(super) fn clamp(&mut self) {
        let count = self.count();
        for Detector { response, skew } in self.each.iter_mut().take(count) {
            response.clamp();
            *skew = (*skew).clamp(-MAX_SKEW << FINE_BITS, MAX_SKEW << FINE_BITS);
        }
        self.aperture = self.aperture.clamp(MIN_APERTURE << FINE_BITS, MAX_APERTURE << FINE_BITS);
        self.halo = self.halo.clamp(0, MAX_HALO << FINE_BITS);
        self.variance = self.variance.clamp(MIN_NOISE.pow(2), ONE * ONE);
        self.offset_variance = self.offset_variance.clamp(0, ONE * ONE);
        self.dimming_variance = self.dimming_variance.clamp(0, ONE * ONE);
    }

    /// Gives every detector the same `curve`.
    pub(super) fn bend(&mut self, curve: Curve) {
        let count = self.count();
        self.each.iter_mut().take(count).for_each(|detector| detector.response.curve = curve);
    }

    /// The share of ink that each detector sees, unless this is another row or one has no range.
    pub(super) fn inks(&self, levels: &Values) -> Option<Values> {
        let mut inks = *levels;
        for (value, detector) in inks.values.iter_mut().zip(&self.each).take(levels.count) {
            *value = detector.response.ink(*value)?;
        }
        (levels.count == self.count()).then_some(inks)
    }

    pub(super) fn edge(&self) -> Edge {
        Edge {
            steepness: (ONE * ONE).checked_div(self.aperture >> FINE_BITS).unwrap_or(ONE),
            halo: self.halo >> FINE_BITS,
        }
    }

    /// The misfit that is so many standard deviations worse than the `least`. A frame that fits
    /// worse than most is taken to be that much noisier.
    pub(super) fn misfit_limit(&self, least: i32, sigmas: i32) -> i32 {
        let own_variance = least.checked_div(self.count.into()).unwrap_or(0);
        least + sigmas * sigmas * self.variance.max(own_variance)
    }

    /// Whether it is past taking one window for another. A wrong curve can do that in every frame
    /// alike, but then leaves much unexplained.
    pub(super) const fn is_learnt(&self) -> bool {
        self.updates >= MIN_UPDATES && is_close_to_model(self.variance, 1)
    }

    /// The standard deviation of a position that is owed to the model itself.
    pub(super) fn own_error(&self) -> i32 {
        let halvings = self.aperture_corrections.min(SETTLING_CORRECTIONS) / CORRECTIONS_TO_HALVE;
        (FIRST_MODEL_ERROR >> halvings).max(LAST_MODEL_ERROR)
    }

    /// The least range of any detector.
    pub(super) fn contrast(&self) -> u32 {
        self.each
            .iter()
            .take(self.count())
            .map(|detector| detector.response.light.abs_diff(detector.response.dark))
            .min()
            .unwrap_or(0)
    }

    /// The standard deviation of the aperture, which for a box is about 2/7 of its width.
    pub(super) fn blur(&self) -> u32 {
        (self.aperture >> FINE_BITS).unsigned_abs() * 2 / 7
    }
}

/// Whether so large a sum of squares, over so many detectors, can come from a row that sees the
/// track.
pub(super) const fn is_within_model(misfit: i32, count: usize) -> bool {
    misfit <= MAX_MISFIT * MAX_MISFIT * count as i32
}

/// Whether it is so small that the frame needs nothing else to bear it out.
#[inline(always)]
pub(super) const fn is_close_to_model(misfit: i32, count: usize) -> bool {
    is_within_model(CLOSE_FIT * CLOSE_FIT * misfit, count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::levels::fixtures::{IdealRow, ROW};

    #[test]
    fn there_is_no_ink_for_another_row_or_a_detector_with_no_range() {
        let levels = Values::levels(&[5_u16, 5], &[], false, false).unwrap();
        for (count, range) in [(3, (0, 9000)), (2, (7, 7)), (2, (9000, 0))] {
            assert!(Detectors::rough(count, |_| range).inks(&levels).is_none());
        }
    }

    #[test]
    fn a_remounted_row_has_the_same_detectors_from_the_other_end() {
        let model = IdealRow { skew: 0.25, ..ROW }.model();
        let (third, turned) = (model.each[2], model.remounted(true, true));
        assert_eq!(
            turned.each[7],
            Detector { response: third.response.inverted(), skew: -third.skew }
        );
        assert_eq!(turned.remounted(true, true), model);
    }
}
