//! How one detector's level depends on the ink in its view.
//!
//! The curve is a ratio of two straight lines, through the levels at no ink, half ink and all ink.
//! That is exact for a linear detector, for a resistor divider and for a discharge time, and close
//! for a phototransistor that saturates. It may also clip: the level then stops changing before the
//! view is all light, or all dark. Clipping at both ends is the same as a narrower aperture.

use super::{
    tuning::{MAX_CLIP, MIN_HALF},
    values::{FINE_BITS, MAX_LEVEL, ONE},
};

/// A detector's range is cut to so many bits, and a level's distance from light to two more. That
/// distance times [`ONE`] then fits in 32 bits.
const RANGE_BITS: u32 = 18;
const MAX_BELOW_LIGHT: i32 = 1 << (RANGE_BITS + 2);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Response {
    pub(super) light: i32,
    pub(super) dark: i32,
    pub(super) curve: Curve,
}

/// Both are shares, with [`FINE_BITS`] more bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(super) struct Curve {
    /// How far from light to dark the level is, half way through the ink that moves it.
    pub(super) half: i32,
    /// The ink up to which it reads as all light; or if negative, the light up to which it reads as
    /// all dark.
    pub(super) clip: i32,
}

impl Curve {
    pub(super) const STRAIGHT: Self = Self { half: (ONE / 2) << FINE_BITS, clip: 0 };

    /// How far the level moves for a change of ink at this share of `ink`, in parts of [`ONE`].
    pub(super) fn slope(self, ink: i32) -> i32 {
        let (ink, half) = (ink.clamp(0, ONE), self.half >> FINE_BITS);
        let sum = (ink * half + (ONE - ink) * (ONE - half)) >> ONE.ilog2();
        half * (ONE - half) * ONE / sum.pow(2).max(1)
    }
}

impl Response {
    /// The share of ink that gives this `level`, unless the detector has no range. A level at which
    /// it clips gives the share at which that begins.
    #[inline]
    pub(super) fn ink(&self, level: i32) -> Option<i32> {
        let range = u32::try_from(self.light - self.dark).ok()?;
        let cut = (u32::BITS - range.leading_zeros()).saturating_sub(RANGE_BITS);
        let below = ((self.light - level) >> cut).clamp(-MAX_BELOW_LIGHT, MAX_BELOW_LIGHT);
        let way = (below * ONE).checked_div((range >> cut) as i32)?.clamp(-ONE, 2 * ONE);

        let half = self.curve.half >> FINE_BITS;
        let (darkness, lightness) = (way * (ONE - half), (ONE - way) * half);
        let straightened = (darkness << 8) / ((darkness + lightness) >> 2).max(1);
        // Beyond its steep end the curve has a pole, so there it is continued as a straight line.
        let straightened = straightened.max(way.min(0)).min(way.max(ONE));
        let (least, most) = self.unclipped();
        Some(least + ((straightened * (most - least)) >> ONE.ilog2()))
    }

    /// The least and the most ink that it can tell from all light and all dark.
    #[inline(always)]
    pub(super) fn unclipped(&self) -> (i32, i32) {
        let clip = self.curve.clip >> FINE_BITS;
        (clip.max(0), ONE + clip.min(0))
    }

    /// Moves the curve so that it gives so much less ink for the levels at its light end, its middle
    /// and its dark end. Each amount has [`FINE_BITS`] more bits.
    pub(super) fn shift(&mut self, [at_light, at_half, at_dark]: [i32; 3]) {
        let half = (self.curve.half >> FINE_BITS).clamp(MIN_HALF, ONE - MIN_HALF);
        let rest = ONE - half;
        // The curve's slope is `half / rest` at its light end, and the reciprocal at its dark end.
        let range = i64::from(self.light - self.dark);
        let level = |way: i32| ((range * i64::from(way)) >> (ONE.ilog2() + FINE_BITS)) as i32;
        self.light = self.light.saturating_sub(level(at_light * half / rest));
        self.dark = self.dark.saturating_sub(level(at_dark * rest / half));
        let slope_at_half = (4 * half * rest) >> ONE.ilog2();
        self.curve.half +=
            (at_half * slope_at_half - at_light * half - at_dark * rest) >> ONE.ilog2();
    }

    /// The same detector, with its levels negated.
    pub(super) const fn inverted(self) -> Self {
        let curve = Curve { half: (ONE << FINE_BITS) - self.curve.half, clip: -self.curve.clip };
        Self { light: -self.dark, dark: -self.light, curve }
    }

    /// Brings every value within the range that the arithmetic allows for.
    pub(super) fn clamp(&mut self) {
        let Curve { half, clip } = &mut self.curve;
        self.light = self.light.clamp(-MAX_LEVEL, MAX_LEVEL);
        self.dark = self.dark.clamp(-MAX_LEVEL, MAX_LEVEL);
        *half = (*half).clamp(MIN_HALF << FINE_BITS, (ONE - MIN_HALF) << FINE_BITS);
        *clip = (*clip).clamp(-MAX_CLIP << FINE_BITS, MAX_CLIP << FINE_BITS);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::levels::fixtures::real;

    /// A detector's level at a share of ink.
    type Level = fn(f64) -> f64;

    /// Through three levels of such a detector.
    fn through(level: Level, clip: f64) -> Response {
        let [light, middle, dark] = [clip, (1.0 + clip) / 2.0, 1.0].map(level);
        let fine = |share: f64| (share * f64::from(ONE << FINE_BITS)) as i32;
        let curve = Curve { half: fine((light - middle) / (light - dark)), clip: fine(clip) };
        Response { light: (1024.0 * light) as i32, dark: (1024.0 * dark) as i32, curve }
    }

    const DISCHARGE: Level = |ink| -300.0 / (1.0 - 0.9 * ink);

    #[test]
    fn the_ink_is_found_from_linear_reciprocal_and_clipped_levels_in_any_unit() {
        let detectors: [(Level, f64); 5] = [
            (|ink| 3.1 - 2.9 * ink, 0.0),
            (|ink| 5e5 - 1e6 * ink, 0.0),
            (DISCHARGE, 0.0),
            (|ink| 1000.0 * (1.05 - ink) / (1.35 - ink), 0.0),
            (|ink| (1350.0 - 1250.0 * ink).min(1000.0), 0.28),
        ];
        for (level, clip) in detectors {
            let response = through(level, clip);
            for ink in (0..=20).map(|twentieths| f64::from(twentieths) / 20.0) {
                let found = real(response.ink((1024.0 * level(ink)) as i32).unwrap());
                let negated = real(response.inverted().ink(-(1024.0 * level(ink)) as i32).unwrap());
                assert!((found - ink.max(clip)).abs() < 0.012, "{found} for {ink}");
                assert!((1.0 - negated - ink.max(clip)).abs() < 0.012, "{negated} for {ink}");
            }
        }
    }

    #[test]
    fn the_ink_never_rises_with_the_level_even_far_beyond_the_ends() {
        for half in [MIN_HALF, ONE / 3, ONE / 2, ONE - MIN_HALF] {
            let response = Response {
                light: 9000,
                dark: 1000,
                curve: Curve { half: half << FINE_BITS, clip: 0 },
            };
            let inks = (-40..40).map(|level| response.ink(1000 * level).unwrap());
            assert!(inks.is_sorted_by(|first, next| first >= next), "{half}");
        }
        assert_eq!(Response { light: 7, dark: 7, curve: Curve::STRAIGHT }.ink(7), None);
    }

    #[test]
    fn a_shift_moves_each_of_the_three_points_by_itself() {
        // A gentle bend, so that a level still resolves a fraction of the shift at its flat end.
        let level = |ink: f64| -300.0 / (1.0 - 0.5 * ink);
        let found = |response: &Response, ink| response.ink((1024.0 * level(ink)) as i32).unwrap();
        // Each end is moved outwards, so that the level that is tried stays on the curve.
        for (point, amount) in [-ONE / 32, ONE / 32, ONE / 32].into_iter().enumerate() {
            let (mut response, mut amounts) = (through(level, 0.0), [0; 3]);
            let before = [0.0, 0.5, 1.0].map(|ink| found(&response, ink));
            amounts[point] = amount << FINE_BITS;
            response.shift(amounts);
            for (at, ink) in [0.0, 0.5, 1.0].into_iter().enumerate() {
                let less = before[at] - found(&response, ink);
                let wanted = if at == point { amount } else { 0 };
                assert!((less - wanted).abs() <= 4, "{point}, {at}: {less} for {wanted}");
            }
        }
    }
}
