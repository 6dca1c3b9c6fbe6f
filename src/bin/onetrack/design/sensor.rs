//! The sensor that a track is designed for, and what to expect of it.

use std::f64::consts::TAU;

use onetrack::{
    Scanner, Shape,
    advice::{Plan, SensorSpec},
    locate::MAX_DETECTORS,
};

use crate::values::{self, counted, length, rounded};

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

    /// Named lines, as `info` prints them.
    pub(super) fn expectations(&self, plan: &Plan) -> Vec<(&'static str, String)> {
        let Plan { track, used, symbols_in_view, .. } = plan;
        let (code, mm) = (track.line_code(), |mm| format!("{} mm", rounded(mm, 4)));
        let distance = |symbols: f64| match track.degrees(symbols) {
            Some(degrees) => format!("{}°", rounded(degrees, 2)),
            None => format!("{} mm", rounded(symbols * track.pitch(), 2)),
        };
        let (error, has_levels) = (distance(plan.max_rms_error), used.len() <= MAX_DETECTORS);
        let mut lines =
            vec![("code", format!("{}, {} for each symbol", code.name(), mm(track.pitch())))];
        let flags = if let Some(pixels) = self.pixels {
            let per_cell = used.len() as f64 / symbols_in_view / code.cells_per_symbol() as f64;
            let view = symbols_in_view.floor();
            lines.push((
                "sensor sees",
                format!("{view} symbols, at {} pixels for each cell", rounded(per_cell, 3)),
            ));
            lines.push(("expect", format!("every fix checked, with noise under {error} RMS")));
            lines.extend(
                plan.max_blur.map(|blur| {
                    ("focus", format!("to a blur (sigma) of {blur:.1} pixels or less"))
                }),
            );
            (used.len() < pixels).then(|| format!("--pixels {used:?}, since the band curves away"))
        } else {
            let (step, analog) =
                (distance(1.0), format!(", and under {error} RMS from analog levels"));
            lines.push((
                "expect",
                format!("steps of {step} from bits{}", if has_levels { &analog } else { "" }),
            ));
            lines.push((
                "checked",
                match plan.symbols_to_check {
                    0 => "from the start, unless that is between two symbols".into(),
                    count => format!("once it has moved about {}", counted(count as u64, "symbol")),
                },
            ));
            Some(format!(
                "--follow --max-step 1{}",
                if has_levels { "; for levels add --as levels" } else { "" }
            ))
        };
        let radius = mm(track.length() / TAU);
        lines.extend(match (track.shape(), self.pixels) {
            (Shape::Disc { .. }, Some(_)) => {
                Some(("mount", format!("as a tangent, {radius} from the centre")))
            }
            (Shape::Disc { .. }, None) => {
                Some(("mount", format!("on an arc, {radius} from the centre")))
            }
            (Shape::Strip { .. }, _) => {
                Some(("travel", mm(track.length() - symbols_in_view * track.pitch())))
            }
            _ => None,
        });
        lines.extend(flags.map(|flags| ("decode with", flags)));
        lines
    }
}
