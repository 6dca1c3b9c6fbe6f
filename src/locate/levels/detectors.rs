//! The model of a row: what each detector reads over light and dark, where it sits, and how much of
//! the track it sees.
//!
//! A level falls in a straight line from light to dark with the share of ink in view. That share is
//! a mean over a box as wide as the *aperture*, mixed with a mean over two symbols, the *halo*.

use serde::{Deserialize, Serialize};

use super::{
    tuning::{
        CLOSE_FIT, CORRECTIONS_TO_HALVE, FIRST_APERTURE, FIRST_HALO, FIRST_MODEL_ERROR,
        FIRST_NOISE, LAST_MODEL_ERROR, MAX_APERTURE, MAX_HALO, MAX_MISFIT, MAX_SKEW, MIN_APERTURE,
        MIN_NOISE, SETTLING_CORRECTIONS,
    },
    values::{MAX_DETECTORS, MAX_LEVEL, ONE, Values},
};

/// What is learnt a little at a time has this many more bits, so that small updates add up.
pub(super) const FINE_BITS: u32 = 8;
/// A detector's range is cut to so many bits, and a level's distance from light to two more. That
/// distance times [`ONE`] then fits in 32 bits.
const RANGE_BITS: u32 = 18;
const MAX_BELOW_LIGHT: i32 = 1 << (RANGE_BITS + 2);

/// What has been learnt of a row of analog detectors.
///
/// Take it from [`Encoder::detectors`](crate::Encoder::detectors), and give it to
/// [`Encoder::set_detectors`](crate::Encoder::set_detectors) after power-on, with the same
/// mounting. The first frame is then placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Detectors {
    pub(super) count: u8,
    pub(super) each: [Detector; MAX_DETECTORS],
    /// The width of track that a detector sees sharply, and the share of its light that comes from
    /// two symbols' width instead. Both have [`FINE_BITS`] more bits.
    pub(super) aperture: i32,
    pub(super) halo: i32,
    /// The variance of a share of ink about the model.
    pub(super) variance: i32,
    /// How often the levels have been updated, and the aperture corrected; each up to 255. Users
    /// store this type, so its fields keep their order and their stored names.
    #[serde(rename = "lessons")]
    pub(super) updates: u8,
    #[serde(rename = "aperture_lessons")]
    pub(super) aperture_corrections: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Detector {
    pub(super) light: i32,
    pub(super) dark: i32,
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
            Detector { light, dark, skew: 0 }
        };
        Self {
            count: count as u8,
            each: core::array::from_fn(detector),
            aperture: FIRST_APERTURE << FINE_BITS,
            halo: FIRST_HALO << FINE_BITS,
            variance: FIRST_NOISE.pow(2),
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
                (detector.light, detector.dark) = (-detector.dark, -detector.light);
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
        for Detector { light, dark, skew } in self.each.iter_mut().take(count) {
            *light = (*light).clamp(-MAX_LEVEL, MAX_LEVEL);
            *dark = (*dark).clamp(-MAX_LEVEL, MAX_LEVEL);
            *skew = (*skew).clamp(-MAX_SKEW << FINE_BITS, MAX_SKEW << FINE_BITS);
        }
        self.aperture = self.aperture.clamp(MIN_APERTURE << FINE_BITS, MAX_APERTURE << FINE_BITS);
        self.halo = self.halo.clamp(0, MAX_HALO << FINE_BITS);
        self.variance = self.variance.clamp(MIN_NOISE.pow(2), ONE * ONE);
    }

    /// The share of ink that each detector sees, unless this is another row or one has no range.
    pub(super) fn inks(&self, levels: &Values) -> Option<Values> {
        let mut inks = *levels;
        for (value, detector) in inks.values.iter_mut().zip(&self.each).take(levels.count) {
            let range = u32::try_from(detector.light - detector.dark).ok()?;
            let cut = (u32::BITS - range.leading_zeros()).saturating_sub(RANGE_BITS);
            let below = ((detector.light - *value) >> cut).clamp(-MAX_BELOW_LIGHT, MAX_BELOW_LIGHT);
            *value = (below * ONE).checked_div((range >> cut) as i32)?.clamp(-ONE, 2 * ONE);
        }
        (levels.count == self.count()).then_some(inks)
    }

    pub(super) fn edge(&self) -> Edge {
        Edge {
            steepness: (ONE * ONE).checked_div(self.aperture >> FINE_BITS).unwrap_or(ONE),
            halo: self.halo >> FINE_BITS,
        }
    }

    /// Where each detector's centre lies in its own symbol, if the first one's is at `position`.
    pub(super) fn centres(&self, position: i32) -> impl Iterator<Item = i32> {
        self.each.iter().map(move |detector| position + (detector.skew >> FINE_BITS))
    }

    /// The misfit that is so many standard deviations worse than the `least`. A frame that fits
    /// worse than most is taken to be that much noisier.
    pub(super) fn misfit_limit(&self, least: i32, sigmas: i32) -> i32 {
        let own_variance = least.checked_div(self.count.into()).unwrap_or(0);
        least + sigmas * sigmas * self.variance.max(own_variance)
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
            .map(|detector| detector.light.abs_diff(detector.dark))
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
    use crate::locate::levels::fixtures::{IdealRow, ROW, real};

    #[test]
    fn ink_is_the_share_of_the_way_from_light_to_dark_in_any_unit() {
        for (dark, light) in [(0.2, 3.1), (100.0, 900.0), (-500_000.0, 500_000.0)] {
            let model = Detectors::rough(1, |_| ((dark * 1024.0) as i32, (light * 1024.0) as i32));
            for share in [-0.02, 0.0, 0.3, 1.0, 1.02] {
                let level = (light - (light - dark) * share) as f32;
                let inks = model.inks(&Values::levels(&[level], false, false).unwrap()).unwrap();
                assert!((real(inks.values[0]) - share).abs() < 0.002, "{share} of {light}");
            }
        }
    }

    #[test]
    fn there_is_no_ink_for_another_row_or_a_detector_with_no_range() {
        let levels = Values::levels(&[5_u16, 5], false, false).unwrap();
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
            Detector { light: -third.dark, dark: -third.light, skew: -third.skew }
        );
        assert_eq!(turned.remounted(true, true), model);
    }

    #[test]
    fn the_stored_names_are_those_that_were_released() {
        let stored = toml::to_string(&ROW.model()).unwrap();
        assert!(stored.contains("\nlessons = 0\naperture_lessons = 0\n"), "{stored}");
    }
}
