//! A row of separate detectors that run freely: nothing says when to read them.

use std::vec::Vec;

use super::{ink::Ink, simulator::Simulator};

/// How a row of detectors is made. Lengths are in symbols.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RowSensor {
    /// How many detectors there are, one for each symbol.
    pub detectors: usize,
    /// The standard deviation of each detector's place.
    pub skew: f64,
    /// The width of track that a detector sees sharply.
    pub aperture: f64,
    /// The share of its light that comes from a patch twice as wide.
    pub halo: f64,
    /// The standard deviation of a reading, as a share of the contrast.
    pub noise: f64,
}

impl Default for RowSensor {
    fn default() -> Self {
        Self { detectors: 8, skew: 0.06, aperture: 0.7, halo: 0.3, noise: 0.02 }
    }
}

/// One row as it was built, each detector with its own place, threshold, dark level and gain.
#[derive(Clone, Debug)]
pub struct Row {
    sensor: RowSensor,
    detectors: Vec<Detector>,
}

#[derive(Clone, Copy, Debug)]
struct Detector {
    place: f64,
    threshold: f64,
    dark: f64,
    light: f64,
}

impl Simulator<'_> {
    /// Builds a row. Its first detector is where it should be, since that defines the position.
    ///
    /// # Panics
    /// If the aperture is not above zero, or it or the skew is over a thousand symbols.
    pub fn row(&mut self, sensor: &RowSensor) -> Row {
        assert!(
            sensor.aperture > 0.0 && sensor.aperture.max(sensor.skew.abs()) <= 1e3,
            "no row has this aperture and skew"
        );
        let detector = |i| Detector {
            place: i as f64 + if i == 0 { 0.0 } else { sensor.skew * self.gaussian() },
            threshold: 0.5 + 0.05 * self.gaussian(),
            dark: self.uniform(60.0, 200.0),
            light: self.uniform(600.0, 950.0),
        };
        Row { sensor: *sensor, detectors: (0..sensor.detectors).map(detector).collect() }
    }

    /// What the comparators of `row` give, 1 for dark, with `position` under its first detector.
    pub fn row_bits(&mut self, row: &Row, position: f64) -> Vec<u8> {
        self.row_ink(row, position)
            .map(|(detector, ink)| u8::from(ink > detector.threshold))
            .collect()
    }

    /// What a 10-bit converter reads from each detector of `row`.
    pub fn row_levels(&mut self, row: &Row, position: f64) -> Vec<u16> {
        let level = |(Detector { dark, light, .. }, ink): (Detector, f64)| {
            (light - (light - dark) * ink).round().clamp(0.0, 1023.0) as u16
        };
        self.row_ink(row, position).map(level).collect()
    }

    fn row_ink(&mut self, row: &Row, position: f64) -> impl Iterator<Item = (Detector, f64)> {
        let RowSensor { aperture, halo, noise, skew, detectors } = row.sensor;
        let position = self.on_track(position);
        let reach = aperture + 6.0 * skew + 1.0;
        let ink = Ink::new(self.track, position - reach, position + detectors as f64 + reach, 0.0);
        row.detectors.iter().map(move |&detector| {
            let seen = |width: f64| {
                let centre = position + detector.place;
                ink.mean(centre - width / 2.0, centre + width / 2.0)
            };
            let ink = (1.0 - halo) * seen(aperture) + halo * seen(2.0 * aperture);
            (detector, ink + noise * self.gaussian())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn a_row_that_is_centred_on_its_symbols_reads_the_window() {
        let track = Design::new(Shape::disc(80.0, 8.0)).positions(100).unwrap();
        let mut simulator = Simulator::new(&track, 1);
        let row = simulator.row(&RowSensor::default());
        for index in 0..100_u32 {
            let window: Vec<u8> = track.pattern().symbols_from(index.into()).take(8).collect();
            assert_eq!(simulator.row_bits(&row, f64::from(index) + 0.5), window);
        }
    }
}
