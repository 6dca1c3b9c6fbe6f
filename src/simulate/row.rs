//! A row of separate detectors that run freely: nothing says when to read them.

use std::{f64::consts::TAU, vec::Vec};

use super::{ink::Ink, simulator::Simulator};

/// Waves of room light for each frame: lamps on 60 Hz mains, seen a thousand times a second.
const FLICKER_RATE: f64 = 0.12;
/// The level over white of a linear detector of the usual gain.
const USUAL_LIGHT: f64 = 775.0;
/// The standard deviation of the converter, in counts. It tells only where a response is flat.
const CONVERTER_NOISE: f64 = 1.5;

/// How a detector's level depends on the light that reaches it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// In a straight line.
    #[default]
    Linear,
    /// A phototransistor whose load is too large, so that it levels off over white.
    Saturating,
    /// In a straight line, with so much gain that most detectors reach the converter's limit.
    Clipping,
    /// The microseconds that a capacitor takes to discharge, up to 2500. A higher one is darker.
    Discharge,
}

impl Response {
    /// The greatest level that it gives.
    pub const fn full_scale(self) -> u16 {
        if matches!(self, Self::Discharge) { 2500 } else { 1023 }
    }
}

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
    /// How its levels depend on the light.
    pub response: Response,
    /// How far room light swings to each side in its levels, as a share of the contrast.
    pub flicker: f64,
    /// By what share the light swings to each side once in a lap, as over a disc that wobbles.
    pub wobble: f64,
}

impl Default for RowSensor {
    fn default() -> Self {
        Self {
            detectors: 8,
            skew: 0.06,
            aperture: 0.7,
            halo: 0.3,
            noise: 0.02,
            response: Response::Linear,
            flicker: 0.0,
            wobble: 0.0,
        }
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

    /// What a 10-bit converter or a timer reads from each detector of `row`.
    pub fn row_levels(&mut self, row: &Row, position: f64) -> Vec<u16> {
        let RowSensor { response, flicker, wobble, .. } = row.sensor;
        self.frames += 1;
        let room = flicker * (TAU * FLICKER_RATE * self.frames as f64).sin();
        let lamp = 1.0 + wobble * (TAU * position / self.track.positions() as f64).sin();
        let inks: Vec<_> = self.row_ink(row, position).collect();
        let level = |(Detector { dark, light: white, .. }, ink): (Detector, f64)| {
            let (light, gain) = (lamp * (1.0 - ink) + room, white / USUAL_LIGHT);
            let level = match response {
                Response::Linear => dark + (white - dark) * light,
                Response::Clipping => dark + 1.7 * (white - dark) * light,
                Response::Saturating => dark + 800.0 * (1.8 * gain * light).tanh(),
                Response::Discharge => 300.0 / (gain * (0.1 + 0.9 * light)).max(1e-3),
            };
            let is_flat = matches!(response, Response::Saturating | Response::Discharge);
            let noise = if is_flat { CONVERTER_NOISE * self.gaussian() } else { 0.0 };
            (level + noise).round().clamp(0.0, response.full_scale().into()) as u16
        };
        inks.into_iter().map(level).collect()
    }

    fn row_ink(&mut self, row: &Row, position: f64) -> impl Iterator<Item = (Detector, f64)> {
        let RowSensor { aperture, halo, noise, skew, detectors, .. } = row.sensor;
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
