//! The flags that describe the sensor that a track is designed for.

use onetrack::{Scanner, advice::SensorSpec};

use crate::values::{self, length};

/// What a port of one word can carry.
const MAX_ROW: usize = 64;

#[derive(clap::Args)]
#[group(skip)]
#[command(
    next_help_heading = "For a sensor, in place of --positions",
    group = clap::ArgGroup::new("sensor").conflicts_with_all(["positions", "symbols", "n", "k", "prefer"])
)]
pub(super) struct Args {
    /// Choose the code and the most positions for a line sensor of this many pixels
    #[arg(long, value_name = "COUNT", group = "sensor", requires = "pixel_pitch", value_parser = values::count(16, Scanner::MAX_PIXELS))]
    pixels: Option<usize>,
    /// The distance between its pixels
    #[arg(long, value_name = "MM", requires = "pixels", value_parser = length, allow_hyphen_values = true)]
    pixel_pitch: Option<f64>,
    /// Choose the positions for a row of this many separate detectors
    #[arg(long, value_name = "COUNT", group = "sensor", requires = "detector_pitch", value_parser = values::count(2, MAX_ROW))]
    detectors: Option<usize>,
    /// The distance between those detectors
    #[arg(long, value_name = "MM", requires = "detectors", value_parser = length, allow_hyphen_values = true)]
    detector_pitch: Option<f64>,
    /// The size of the image on the sensor, over that of the track
    #[arg(long, default_value_t = 1.0, requires = "sensor", value_parser = values::between(1e-6, 1e6))]
    magnification: f64,
    /// The narrowest mark or gap that your process can make
    #[arg(long, value_name = "MM", requires = "sensor", value_parser = length, allow_hyphen_values = true)]
    min_feature: Option<f64>,
}

impl Args {
    pub(super) fn sensor(&self) -> Option<SensorSpec> {
        let pitch = self.pixel_pitch.or(self.detector_pitch)? / self.magnification;
        let sensor = match self.pixels {
            Some(pixels) => SensorSpec::line(pixels, pitch),
            None => SensorSpec::row(self.detectors?, pitch),
        };
        Some(sensor.min_feature(self.min_feature.unwrap_or(0.0)))
    }
}
