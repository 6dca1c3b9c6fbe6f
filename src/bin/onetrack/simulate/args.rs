//! The arguments of `onetrack simulate`.

use std::path::PathBuf;

use clap::ValueEnum;
use onetrack::{Scanner, frame::MAX_WINDOW, simulate::Fault};

use crate::values::{self, between, count};

const MAX_PICTURE_SIDE: usize = 8192;

/// Write what a simulated sensor sees, to try everything without hardware
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  onetrack simulate wheel.toml --speed 0.7 --error-rate 0.01 | onetrack decode wheel.toml - --follow --max-step 2
  onetrack simulate axis.toml --as scans --start 100 --dirt 0.1 -o scans.csv --truth truth.csv
  onetrack simulate wheel.toml --start 42.5 --clutter -o photo.jpg")]
pub(crate) struct Args {
    /// A track file or firmware blob
    pub(super) track: PathBuf,
    /// The file to write; .png, .jpg, .pgm, .bmp and .tiff are a picture, and .y4m a video
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub(super) output: PathBuf,
    /// What the sensor gives [default: windows, or pictures by the file's extension]
    #[arg(long = "as", value_name = "KIND")]
    pub(super) kind: Option<Kind>,
    /// Write binary frames in place of text, as for a .bin file
    #[arg(long)]
    pub(super) binary: bool,
    /// Also write each frame's true position, one a line
    #[arg(long, value_name = "FILE")]
    pub(super) truth: Option<PathBuf>,
    /// Chooses the noise, the dirt and a camera's place
    #[arg(long, default_value_t = 1)]
    pub(super) seed: u64,

    /// How many frames [default: 100, or 1 for a picture]
    #[arg(long, value_name = "COUNT", help_heading = "Motion")]
    pub(super) frames: Option<u64>,
    /// The first position: in symbols, 90deg or 12mm [default: 0, or as near as a strip allows]
    #[arg(long, value_name = "PLACE", help_heading = "Motion")]
    pub(super) start: Option<String>,
    /// Symbols for each frame; on a strip the sensor turns back at the ends
    #[arg(long, default_value_t = 1.0, allow_hyphen_values = true, value_parser = between(-1e9, 1e9), help_heading = "Motion")]
    pub(super) speed: f64,
    /// Swing the speed by this much, once in 200 frames
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1e9), help_heading = "Motion")]
    pub(super) swing: f64,

    /// How far the centre of a disc or a drum is from the shaft's
    #[arg(long, alias = "off-center", value_name = "MM", value_parser = values::length, help_heading = "The part")]
    pub(super) off_centre: Option<f64>,
    /// Towards which mark, in degrees
    #[arg(long, value_name = "DEGREES", default_value_t = 0.0, requires = "off_centre", value_parser = between(0.0, 360.0), help_heading = "The part")]
    pub(super) towards: f64,
    /// The share by which the printer stretches it one way: 0.003 is 0.3%
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = between(-0.1, 0.1), help_heading = "The part")]
    pub(super) stretch: Option<f64>,
    /// The standard deviation of each printed edge's place, for scans
    #[arg(long, value_name = "MM", value_parser = values::length, help_heading = "The part")]
    pub(super) ragged: Option<f64>,

    /// Symbols in a window, detectors in a row, or cells with --as cells [default: enough for the order]
    #[arg(long, value_name = "M", value_parser = count(1, MAX_WINDOW), help_heading = "Windows, cells and steps")]
    pub(super) window: Option<usize>,
    /// The chance that a symbol is misread
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Windows, cells and steps")]
    pub(super) error_rate: f64,
    /// The chance that a symbol is erased, or a step missed
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Windows, cells and steps")]
    pub(super) erasure_rate: f64,

    /// The standard deviation of each detector's place, in symbols
    #[arg(long, default_value_t = 0.06, value_parser = between(0.0, 0.5), help_heading = "Rows and levels")]
    pub(super) skew: f64,
    /// The width of track that a detector sees, in symbols
    #[arg(long, default_value_t = 0.7, value_parser = between(0.01, 4.0), help_heading = "Rows and levels")]
    pub(super) aperture: f64,

    /// How a detector's level depends on the light [default: linear]
    #[arg(long, help_heading = "Rows and levels")]
    pub(super) response: Option<Response>,
    /// How far room light swings the levels each way, as a share of the contrast
    #[arg(long, value_name = "SHARE", value_parser = between(0.0, 1.0), help_heading = "Rows and levels")]
    pub(super) flicker: Option<f64>,
    /// By what share the light swings each way in a lap, as over a disc that wobbles
    #[arg(long, value_name = "SHARE", value_parser = between(0.0, 1.0), help_heading = "Rows and levels")]
    pub(super) wobble: Option<f64>,

    /// Spoil each frame: backwards, active-low, inverted:D, stuck-low:D, stuck-high:D, loose:D or swapped:D,E, for detectors from 1; may be repeated
    #[arg(long = "fault", value_name = "FAULT", value_parser = fault, help_heading = "Wiring")]
    pub(super) faults: Vec<Fault>,
    /// Leave so many frames sound, before the faults begin
    #[arg(
        long,
        value_name = "COUNT",
        default_value_t = 0,
        requires = "faults",
        help_heading = "Wiring"
    )]
    pub(super) sound_frames: u64,

    /// The length of a scan
    #[arg(long, default_value_t = 128, value_parser = count(16, Scanner::MAX_PIXELS), help_heading = "Scans and pictures")]
    pub(super) pixels: usize,
    /// Pixels for each symbol; in a picture, this makes it a close-up [default: 2.75 a cell in a scan]
    #[arg(long, value_parser = between(0.5, 1e4), help_heading = "Scans and pictures")]
    pub(super) scale: Option<f64>,
    /// The standard deviation of the blur, in pixels
    #[arg(long, default_value_t = 0.8, value_parser = between(0.0, 100.0), help_heading = "Scans and pictures")]
    pub(super) blur: f64,
    /// The standard deviation of a pixel or a level [default: 7 of 1023 in a scan, 13 in a row, 3 of 255 in a picture]
    #[arg(long, value_parser = between(0.0, 1e4), help_heading = "Scans and pictures")]
    pub(super) noise: Option<f64>,
    /// About what share of the band is hidden
    #[arg(long, default_value_t = 0.0, value_parser = between(0.0, 1.0), help_heading = "Scans and pictures")]
    pub(super) dirt: f64,
    /// A picture's width and height
    #[arg(long, value_name = "WxH", default_value = "1280x960", value_parser = size, help_heading = "Scans and pictures")]
    pub(super) size: (usize, usize),
    /// The camera's angle from square-on, in degrees
    #[arg(long, default_value_t = 15.0, value_parser = between(0.0, 60.0), help_heading = "Scans and pictures")]
    pub(super) tilt: f64,
    /// Add a busy background, a hub, print, a clock ring, a shadow and glare
    #[arg(long, help_heading = "Scans and pictures")]
    pub(super) clutter: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Kind {
    Windows,
    /// The bits of a row of detectors that run freely, and so do not switch together
    Row,
    /// The analog levels of such a row
    Levels,
    /// Raw Manchester cells
    Cells,
    /// A one-bit head's symbol and direction at each clock edge
    Steps,
    Scans,
    /// One picture, or Y4M video
    Pictures,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Response {
    Linear,
    /// A phototransistor that levels off over white
    Saturating,
    /// So much gain that most detectors reach the converter's limit
    Clipping,
    /// The microseconds that a capacitor takes to discharge, which decode with --inverted
    Discharge,
}

fn fault(text: &str) -> Result<Fault, String> {
    let (name, numbers) = text.split_once(':').unwrap_or((text, ""));
    let detector = |number: &str| number.parse::<usize>().ok()?.checked_sub(1);
    let detectors: Option<Vec<usize>> = numbers.split_terminator(',').map(detector).collect();
    match (name, detectors.as_deref()) {
        ("backwards", Some([])) => Ok(Fault::Backwards),
        ("active-low", Some([])) => Ok(Fault::ActiveLow),
        ("inverted", Some(&[detector])) => Ok(Fault::Inverted(detector)),
        ("stuck-low", Some(&[detector])) => Ok(Fault::StuckLow(detector)),
        ("stuck-high", Some(&[detector])) => Ok(Fault::StuckHigh(detector)),
        ("loose", Some(&[detector])) => Ok(Fault::Loose(detector)),
        ("swapped", Some(&[first, second])) => Ok(Fault::Swapped(first, second)),
        _ => Err(
            "expected backwards, active-low, inverted:D, stuck-low:D, stuck-high:D, loose:D or \
                  swapped:D,E, with detectors counted from 1"
                .into(),
        ),
    }
}

fn size(text: &str) -> Result<(usize, usize), String> {
    let side = |text: &str| text.parse().ok().filter(|side| (16..=MAX_PICTURE_SIDE).contains(side));
    text.split_once('x').and_then(|(width, height)| side(width).zip(side(height))).ok_or_else(
        || format!("expected a size such as 1280x960, from 16 to {MAX_PICTURE_SIDE} a side"),
    )
}
