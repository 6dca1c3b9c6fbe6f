//! `onetrack info`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use onetrack::{
    Scanner,
    advice::{Facts, Suitability},
    frame::MAX_WINDOW,
    locate::Guarantee,
};

use crate::{files, progress, values};

/// Describe a track, and what a sensor can promise on it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  onetrack info wheel.toml
  onetrack info wheel.toml --window 27
  onetrack info axis.toml --pixels 128 --pixel-pitch 63.5um")]
pub(crate) struct Args {
    /// A track file or firmware blob
    track: PathBuf,
    /// Say what a sensor of this many symbols is sure to detect and correct
    #[arg(long, value_name = "M", value_parser = values::count(1, MAX_WINDOW))]
    window: Option<usize>,
    /// Say whether a line sensor of this many pixels suits the track
    #[arg(long, value_name = "COUNT", requires = "pixel_pitch", value_parser = values::count(1, Scanner::MAX_PIXELS))]
    pixels: Option<usize>,
    /// The distance between the sensor's pixels
    #[arg(long, value_name = "MM", requires = "pixels", value_parser = values::length)]
    pixel_pitch: Option<f64>,
    /// The size of the image on the sensor, over that of the track
    #[arg(long, default_value_t = 1.0, requires = "pixels", value_parser = values::between(1e-6, 1e6))]
    magnification: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let track = files::read_track(&args.track)?;
    let mut facts = Facts::of_track(&track);
    if let Some(length) = args.window {
        let (pattern, order) = (track.pattern(), track.pattern().order());
        let guarantee = progress::spin("comparing windows", || {
            Guarantee::of(pattern, track.line_code(), length)
        });
        let guarantee = guarantee.with_context(|| {
            format!("--window must be at least the order, {order}, and no longer than a strip")
        })?;
        facts.add_guarantee(&track, length, &guarantee);
    }
    if let (Some(pixels), Some(pitch)) = (args.pixels, args.pixel_pitch) {
        let suitability = Suitability::of(&track, pixels, pitch / args.magnification)?;
        facts.add_line_sensor(&track, &suitability, pitch, args.magnification);
    }
    let text = if args.json { facts.to_json() + "\n" } else { facts.to_string() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
