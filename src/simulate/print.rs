//! What printing and mounting do to a part.

use core::f64::consts::TAU;
use std::vec::Vec;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::Track;

/// The errors of so many borders are drawn, and then repeat along a longer track.
const BORDERS: u64 = 1 << 13;

/// The faults of one part. Lengths are in mm, and the default has none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Print {
    /// How far the centre of a disc or a drum is from the shaft's.
    pub off_centre: f64,
    /// Towards which mark, in degrees.
    pub towards: f64,
    /// The share by which the printer stretches a strip, or a disc along its mark at 0 degrees.
    pub stretch: f64,
    /// The standard deviation of each edge's place. Only line sensors see this.
    pub ragged: f64,
}

/// A part as it was made.
#[derive(Clone, Debug, Default)]
pub(super) struct PrintedPart {
    print: Print,
    /// How far each border between cells is out of place, in standard deviations.
    border_errors: Vec<f64>,
}

impl PrintedPart {
    /// The borders' errors are drawn once, so that they stay the same part's.
    pub(super) fn set_print(&mut self, print: Print, seeds: &mut ChaCha8Rng) {
        if self.border_errors.is_empty() && print.ragged > 0.0 {
            let mut rng = ChaCha8Rng::seed_from_u64(seeds.random());
            self.border_errors = (0..BORDERS).map(|_| rng.sample(StandardNormal)).collect();
        }
        self.print = print;
    }

    /// The place on the track that is under a sensor when the shaft is at `position`.
    pub(super) fn on_track(&self, track: &Track, position: f64) -> f64 {
        let Print { off_centre, towards, stretch, .. } = self.print;
        if !track.pattern().is_closed() || (off_centre, stretch) == (0.0, 0.0) {
            return position / (1.0 + stretch);
        }
        let lap = track.positions() as f64;
        let angle = TAU * position / lap;
        // The sensor's place as seen from the print's centre, in radii of the track.
        let shift = off_centre * TAU / track.length();
        let (sin, cos) = towards.to_radians().sin_cos();
        let x = angle.sin() - shift * sin;
        let y = (angle.cos() - shift * cos) / (1.0 + stretch);
        let error = (x.atan2(y) - angle + TAU / 2.0).rem_euclid(TAU) - TAU / 2.0;
        position + error / TAU * lap
    }

    /// The same, with the edges as ragged as they were printed.
    pub(super) fn on_ragged_track(&self, track: &Track, position: f64) -> f64 {
        let position = self.on_track(track, position);
        let deviation = self.print.ragged / track.pitch();
        if deviation > 0.0 {
            position + deviation * self.border_error(track, position)
        } else {
            position
        }
    }

    /// Interpolates between the errors of the borders on either side of `position`.
    fn border_error(&self, track: &Track, position: f64) -> f64 {
        let per_symbol = track.line_code().cells_per_symbol() as f64;
        let lap = track.positions() as i64 * per_symbol as i64;
        let error =
            |border: i64| self.border_errors[(border.rem_euclid(lap) as u64 % BORDERS) as usize];
        let border = (position * per_symbol).floor();
        let fraction = position * per_symbol - border;
        (1.0 - fraction) * error(border as i64) + fraction * error(border as i64 + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    fn part(print: Print) -> PrintedPart {
        let mut part = PrintedPart::default();
        part.set_print(print, &mut ChaCha8Rng::seed_from_u64(1));
        part
    }

    #[test]
    fn a_disc_off_centre_errs_by_the_offset_over_the_radius_once_a_turn() {
        let track = Design::new(Shape::disc(108.0, 8.0)).positions(360).unwrap();
        let part = part(Print { off_centre: 0.1, ..Print::default() });
        for degrees in [0.0_f64, 45.0, 90.0, 200.0, 270.0] {
            let first_order = (0.1 / 50.0 * degrees.to_radians().sin()).to_degrees();
            assert!((part.on_track(&track, degrees) - degrees - first_order).abs() < 2e-4);
        }
    }

    #[test]
    fn ragged_borders_have_the_standard_deviation_asked_for() {
        let track = Design::new(Shape::strip(2.0, 8.0)).positions(1000).unwrap();
        let part = part(Print { ragged: 0.1, ..Print::default() });
        let error = |border: f64| part.on_ragged_track(&track, border) - border;
        let variance = (0..1000).map(|border| error(border.into()).powi(2)).sum::<f64>() / 1000.0;
        assert!((variance.sqrt() - 0.05).abs() < 0.005, "{variance}");
    }
}
