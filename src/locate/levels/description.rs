//! What is known of a row of detectors, in units that people read.

use alloc::vec::Vec;

use serde::Deserialize;

use super::{
    detectors::{Detector, Detectors},
    response::{Curve, Response},
    tuning::MIN_UPDATES,
    values::{FINE_BITS, MAX_DETECTORS, ONE},
};

/// Levels are in the sensor's unit, negated if it is inverted, and lengths in symbols.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Description {
    pub(crate) light: Vec<f64>,
    pub(crate) dark: Vec<f64>,
    pub(crate) place: Vec<f64>,
    pub(crate) aperture: f64,
    pub(crate) halo: f64,
    pub(crate) noise: f64,
    /// The rest are from format 2. Without them the detectors are straight, and the light steady.
    #[serde(default)]
    pub(crate) half: Vec<f64>,
    #[serde(default)]
    pub(crate) clip: Vec<f64>,
    #[serde(default)]
    pub(crate) flicker: f64,
    #[serde(default)]
    pub(crate) fading: f64,
}

/// One unit of the sensor, and one symbol, in the model's whole numbers.
const SAMPLE: f64 = 1024.0;
const SYMBOL: f64 = (ONE << FINE_BITS) as f64;

impl Description {
    /// None until the row has been learnt well enough to place a frame by itself.
    pub(crate) fn of(detectors: &Detectors) -> Option<Self> {
        let rounded = |value: f64| libm::round(value * 1e4) / 1e4;
        let each = |part: fn(&Detector) -> i32, unit: f64| {
            let detectors = detectors.each.iter().take(detectors.count());
            detectors.map(|detector| rounded(f64::from(part(detector)) / unit)).collect()
        };
        let deviation = |variance: i32| rounded(libm::sqrt(variance.into()) / f64::from(ONE));
        (detectors.updates >= MIN_UPDATES).then(|| Self {
            light: each(|detector| detector.response.light, SAMPLE),
            dark: each(|detector| detector.response.dark, SAMPLE),
            place: each(|detector| detector.skew, SYMBOL),
            aperture: rounded(f64::from(detectors.aperture) / SYMBOL),
            halo: rounded(f64::from(detectors.halo) / SYMBOL),
            noise: deviation(detectors.variance),
            half: each(|detector| detector.response.curve.half, SYMBOL),
            clip: each(|detector| detector.response.curve.clip, SYMBOL),
            flicker: deviation(detectors.offset_variance),
            fading: deviation(detectors.dimming_variance),
        })
    }

    /// Whether it has any of what format 2 adds.
    #[cfg(feature = "std")]
    pub(crate) fn is_curved(&self) -> bool {
        !(self.half.is_empty() && self.clip.is_empty() && self.flicker == 0.0 && self.fading == 0.0)
    }

    /// None unless each list has a value for each of as many detectors as a row may have.
    pub(crate) fn detectors(&self) -> Option<Detectors> {
        let count = self.light.len();
        let variance =
            |deviation: f64| libm::round(deviation * deviation * f64::from(ONE * ONE)) as i32;
        let whole = |value: Option<&f64>, unit: f64| {
            value.map_or(0, |value| libm::round(value * unit) as i32)
        };
        let detectors = Detectors {
            count: count as u8,
            each: core::array::from_fn(|at| Detector {
                response: Response {
                    light: whole(self.light.get(at), SAMPLE),
                    dark: whole(self.dark.get(at), SAMPLE),
                    curve: Curve {
                        half: whole(self.half.get(at).or(Some(&0.5)), SYMBOL),
                        clip: whole(self.clip.get(at), SYMBOL),
                    },
                },
                skew: whole(self.place.get(at), SYMBOL),
            }),
            aperture: whole(Some(&self.aperture), SYMBOL),
            halo: whole(Some(&self.halo), SYMBOL),
            variance: variance(self.noise),
            offset_variance: variance(self.flicker),
            dimming_variance: variance(self.fading),
            updates: u8::MAX,
            aperture_corrections: u8::MAX,
        };
        let is_complete = self.dark.len() == count
            && self.place.len() == count
            && [&self.half, &self.clip].iter().all(|list| list.is_empty() || list.len() == count);
        (is_complete && (1..=MAX_DETECTORS).contains(&count)).then(|| detectors.within_bounds())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::levels::fixtures::{IdealRow, ROW};

    #[test]
    fn a_learnt_row_is_described_in_its_own_units_and_read_back() {
        let fresh =
            Detectors { variance: (ONE / 16).pow(2), ..IdealRow { skew: 0.25, ..ROW }.model() };
        assert_eq!(Description::of(&fresh), None);

        let learnt = Detectors { updates: u8::MAX, aperture_corrections: u8::MAX, ..fresh };
        let mut description = Description::of(&learnt).unwrap();
        assert_eq!([description.light[1], description.dark[1]], [880.0, 110.0]);
        assert_eq!(
            [description.place[2], description.aperture, description.halo],
            [0.25, 0.75, 0.125]
        );
        assert_eq!(description.detectors(), Some(learnt));
        description.dark.pop();
        assert_eq!(description.detectors(), None);
    }
}
