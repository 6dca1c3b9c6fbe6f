//! A scan's dark and light levels, and its samples scaled between them.

use super::{
    response::{Response, evened},
    sample::Sample,
    tuning::{self, LEVEL_PROBES},
};
use crate::{
    Refusal,
    math::float::{lanes, least_with},
};

/// How a scan's samples become its signal: `sample = dark + range * signal`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exposure {
    pub(super) dark: f32,
    /// Negative for an inverted sensor.
    pub(super) range: f32,
    /// The share of the samples that are just at the light level.
    brightest_share: f32,
    /// Whether the darkest samples are all alike.
    is_dark_flat: bool,
    /// Whether the dark level is the end of the converter's range.
    is_black: bool,
    has_whole_numbers: bool,
}

impl Exposure {
    /// Measures the samples as they came, since clipping shows only in those.
    pub(super) fn measure<S: Sample>(samples: &[S], inverted: bool) -> Result<Self, Refusal> {
        let sign = if inverted { -1.0 } else { 1.0 };
        let probes = probe(samples, sign);
        let lowest = probes.iter().copied().fold([f32::INFINITY; 3], least_with);
        let negated = probes.iter().map(|value| -value);
        let highest = negated.fold([f32::INFINITY; 3], least_with).map(|value| -value);
        // Taking the third from each end passes over a dead pixel or a glint.
        let (dark, light) = (lowest[2], highest[2]);
        if !(light - dark).is_normal() || light < dark {
            return Err(if is_top(light, inverted) {
                Refusal::Saturated
            } else {
                Refusal::TooDark
            });
        }
        let share_at = |level: f32| {
            probes.iter().filter(|&&value| value == level).count() as f32 / LEVEL_PROBES as f32
        };
        let is_whole = |&value: &f32| value == value as i32 as f32;
        Ok(Self {
            dark: sign * dark,
            range: sign * (light - dark),
            brightest_share: share_at(light),
            is_dark_flat: lowest[0] == dark && share_at(dark) > tuning::FLAT_LEVEL_SHARE,
            is_black: is_top(-dark, !inverted),
            has_whole_numbers: lowest.iter().chain(&highest).all(is_whole),
        })
    }

    /// Writes `samples` into `signal`, from about 0 for dark to 1 for light. A dead pixel is NaN.
    pub(super) fn scale<S: Sample>(
        &self,
        samples: &[S],
        responses: &[Response],
        signal: &mut [f32],
    ) {
        for (value, &sample) in signal.iter_mut().zip(samples) {
            *value = sample.into();
        }
        for (value, response) in signal.iter_mut().zip(responses) {
            *value = evened(*value, response);
        }
        let gain = 1.0 / self.range;
        for value in signal {
            let scaled = (*value - self.dark) * gain;
            *value = if scaled.is_finite() {
                scaled.clamp(-tuning::MAX_OVERSHOOT, 1.0 + tuning::MAX_OVERSHOOT)
            } else {
                f32::NAN
            };
        }
    }

    /// Whether the light has flooded the dark marks.
    pub(super) fn is_saturated(&self) -> bool {
        self.brightest_share > tuning::SATURATED_SHARE
    }

    /// Whether the range is only a few of the converter's counts. A range of 1 is that of bits.
    pub(super) fn has_few_counts(&self) -> bool {
        let counts = self.range.abs();
        self.has_whole_numbers && counts > 1.0 && counts <= tuning::DARK_COUNTS
    }

    /// The fault that it would be, if either level is flat. The scan may only have no noise.
    pub(super) fn flat_level(&self) -> Option<Refusal> {
        if self.is_light_flat() {
            return Some(Refusal::Saturated);
        }
        self.is_dark_flat.then_some(Refusal::TooDark)
    }

    /// The fault, if a level is surely clipped: it is flat, while noise leaves the other uneven. A
    /// quiet sensor's dark is flat by nature, so that counts only at the end of the converter's range.
    pub(super) fn clipped_level(&self) -> Option<Refusal> {
        match (self.is_dark_flat, self.is_light_flat()) {
            (false, true) => Some(Refusal::Saturated),
            (true, false) if self.is_black => Some(Refusal::TooDark),
            _ => None,
        }
    }

    fn is_light_flat(&self) -> bool {
        self.brightest_share > tuning::FLAT_LEVEL_SHARE
    }
}

/// One sample from each equal part of the scan, times `sign`; NaN for a dead pixel.
#[inline(always)]
fn probe<S: Sample>(samples: &[S], sign: f32) -> [f32; LEVEL_PROBES] {
    /// Scrambles where each probe lies in its part, so that they cannot all fall on one colour.
    const SCRAMBLE: usize = 37;
    lanes(
        #[inline(always)]
        |part| {
            let within = (part * part * SCRAMBLE % LEVEL_PROBES) * samples.len() / LEVEL_PROBES;
            let at = (part * samples.len() + within) / LEVEL_PROBES;
            let value = samples.get(at).map(|&sample| sign * sample.into());
            value.filter(|value| value.is_finite()).unwrap_or(f32::NAN)
        },
    )
}

/// Whether a converter can give no `level` above this. Its full scale is one less than a power of two.
fn is_top(level: f32, is_negated: bool) -> bool {
    if is_negated {
        return level == 0.0;
    }
    level >= tuning::MIN_FULL_SCALE && (level as u32).wrapping_add(1).is_power_of_two()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Stripes whose levels each step through so many values. Every pixel is probed.
    fn stripes(dark: u16, dark_noise: u16, light: u16, light_noise: u16) -> [u16; LEVEL_PROBES] {
        core::array::from_fn(|at| match at as u16 {
            at if at % 2 == 0 => dark + at / 2 % dark_noise,
            at => light - at / 2 % light_noise,
        })
    }

    #[test]
    fn the_signal_runs_from_dark_to_light_despite_a_hot_and_a_dead_pixel() {
        let mut samples = stripes(100, 1, 900, 1).map(f32::from);
        (samples[4], samples[6]) = (1e9, f32::INFINITY);
        for (inverted, wanted) in [(false, [0.0, 1.0, 2.0]), (true, [1.0, 0.0, -1.0])] {
            let mut signal = [0.0; LEVEL_PROBES];
            Exposure::measure(&samples, inverted).unwrap().scale(&samples, &[], &mut signal);
            assert_eq!([signal[0], signal[1], signal[4]], wanted);
            assert!(signal[6].is_nan());
        }
    }

    #[test]
    fn a_blank_scan_is_saturated_only_at_the_converters_end() {
        for (level, inverted, cause) in [
            (1023_u16, false, Refusal::Saturated),
            (1000, false, Refusal::TooDark),
            (0, false, Refusal::TooDark),
            (0, true, Refusal::Saturated),
        ] {
            assert_eq!(Exposure::measure(&[level; 100], inverted).err(), Some(cause));
        }
    }

    #[test]
    fn a_flat_level_is_clipped_only_if_the_other_is_noisy() {
        let clipped =
            |samples: [u16; 64]| Exposure::measure(&samples, false).unwrap().clipped_level();
        assert_eq!(clipped(stripes(100, 32, 900, 32)), None);
        assert_eq!(clipped(stripes(100, 1, 900, 1)), None);
        assert_eq!(clipped(stripes(100, 32, 900, 1)), Some(Refusal::Saturated));
        // A few of the darkest are alike by chance, and must not hide the clipping.
        assert_eq!(clipped(stripes(100, 8, 900, 1)), Some(Refusal::Saturated));
        // A flat dark is a quiet sensor's, unless it is black.
        assert_eq!(clipped(stripes(100, 1, 900, 32)), None);
        assert_eq!(clipped(stripes(0, 1, 900, 32)), Some(Refusal::TooDark));
    }

    #[test]
    fn a_dark_level_with_samples_below_it_is_not_flat() {
        let mut samples = stripes(100, 1, 900, 32);
        let flat = |samples: &[u16]| Exposure::measure(samples, false).unwrap().flat_level();
        assert_eq!(flat(&samples), Some(Refusal::TooDark));
        samples[10] = 99;
        assert_eq!(flat(&samples), None);
    }
}
