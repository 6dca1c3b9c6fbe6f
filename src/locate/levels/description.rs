//! What is known of a row of detectors, in units that people read.

use alloc::vec::Vec;

use serde::Deserialize;

use super::{
    detectors::{Detector, Detectors, FINE_BITS},
    tuning::MIN_UPDATES,
    values::{MAX_DETECTORS, ONE},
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
        (detectors.updates >= MIN_UPDATES).then(|| Self {
            light: each(|detector| detector.light, SAMPLE),
            dark: each(|detector| detector.dark, SAMPLE),
            place: each(|detector| detector.skew, SYMBOL),
            aperture: rounded(f64::from(detectors.aperture) / SYMBOL),
            halo: rounded(f64::from(detectors.halo) / SYMBOL),
            noise: rounded(libm::sqrt(detectors.variance.into()) / f64::from(ONE)),
        })
    }

    /// None unless each list has a value for each of as many detectors as a row may have.
    pub(crate) fn detectors(&self) -> Option<Detectors> {
        let count = self.light.len();
        let noise = self.noise * f64::from(ONE);
        let whole = |value: Option<&f64>, unit: f64| {
            value.map_or(0, |value| libm::round(value * unit) as i32)
        };
        let detectors = Detectors {
            count: count as u8,
            each: core::array::from_fn(|at| Detector {
                light: whole(self.light.get(at), SAMPLE),
                dark: whole(self.dark.get(at), SAMPLE),
                skew: whole(self.place.get(at), SYMBOL),
            }),
            aperture: whole(Some(&self.aperture), SYMBOL),
            halo: whole(Some(&self.halo), SYMBOL),
            variance: libm::round(noise * noise) as i32,
            updates: u8::MAX,
            aperture_corrections: u8::MAX,
        };
        let is_complete = self.dark.len() == count && self.place.len() == count;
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
