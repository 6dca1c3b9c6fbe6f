//! The arguments of `onetrack decode`.

use std::path::PathBuf;

use crate::{
    input, method,
    values::{Code, Family},
};

/// Turn windows, levels, line scans or pictures into positions
#[derive(clap::Args)]
#[command(
    override_usage = "onetrack decode [OPTIONS] <TRACK | -n N> <FILE... | - | -w WINDOW... | --port DEVICE>",
    after_help = "\
Examples:
  onetrack decode wheel.toml -w 011010011
  onetrack decode wheel.toml serial.log --follow --max-step 3 --csv
  onetrack decode wheel.toml run.csv --format '{time ms},{\x1b[mn},{window 18}' --plot angle.png
  onetrack decode axis.toml scans.csv --plot first.png
  onetrack decode wheel.toml photo.jpg --overlay found.png
  onetrack decode wheel.toml --port /dev/ttyUSB0 --baud 115200
  ffmpeg -i clip.mp4 -pix_fmt gray -f yuv4mpegpipe - | onetrack decode wheel.toml -

Exit status: 0 if a frame was placed, 1 if none was, 2 for bad arguments or files."
)]
pub(crate) struct Args {
    /// The track file or blob, unless -n is given; then logs or pictures, or - for standard input
    #[arg(value_name = "FILE")]
    pub(super) files: Vec<PathBuf>,
    /// Windows to decode; ? is an erased symbol
    #[arg(short = 'w', value_name = "WINDOW", num_args = 1.., conflicts_with_all = ["port", "raw"])]
    pub(super) windows: Vec<String>,
    /// Ask a device that sends its own readings for its raw scans instead
    #[arg(long, requires = "port")]
    pub(super) request_scans: bool,
    /// Apply this file from `onetrack calibrate`: the mounting, the sensor, the errors and the zero
    #[arg(long, value_name = "FILE", conflicts_with = "n")]
    pub(super) calibration: Option<PathBuf>,

    /// Decode against the whole sequence of this order
    #[arg(short, long = "order", value_name = "N", help_heading = "Without a track file")]
    pub(super) n: Option<usize>,
    #[command(flatten, next_help_heading = "Without a track file")]
    pub(super) family: Family,
    /// How the symbols are marked, for scans [default: plain]
    #[arg(long, requires = "n", help_heading = "Without a track file")]
    pub(super) code: Option<Code>,

    #[command(flatten)]
    pub(super) input: input::Args,
    /// Count degrees, mm and turns from here: a position in symbols, 90deg, 12mm, or `first`
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true, help_heading = "Position")]
    pub(super) zero: Option<String>,
    /// Count degrees, mm and turns against the track's direction
    #[arg(long, help_heading = "Position")]
    pub(super) count_down: bool,
    /// Give degrees from -180 to below 180, as for a joint; turns then change half a lap from the zero
    #[arg(long, help_heading = "Position")]
    pub(super) signed: bool,
    /// Put the first fix on this turn, such as one that was saved before the power went off
    #[arg(
        long,
        value_name = "N",
        requires = "follow",
        allow_negative_numbers = true,
        help_heading = "Position"
    )]
    pub(super) turns: Option<i64>,

    /// Print a JSON object for each frame
    #[arg(long, group = "style", help_heading = "Output")]
    pub(super) json: bool,
    /// Print a CSV row for each frame
    #[arg(long, group = "style", help_heading = "Output")]
    pub(super) csv: bool,
    /// Keep one line up to date; the default for a port on a terminal
    #[arg(long, group = "style", help_heading = "Output")]
    pub(super) live: bool,
    /// Stop after this many frames
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Output")]
    pub(super) frames: Option<u64>,
    /// Draw the first scan and how it was read, or else position against time and each detector of a row, as .png or .svg
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) plot: Option<PathBuf>,
    /// Draw only position against time, for scans and rows too
    #[arg(long, requires = "plot", help_heading = "Output")]
    pub(super) plot_motion: bool,
    /// Draw what was found on the first picture, as .png; {} in the name numbers one for each picture
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) overlay: Option<PathBuf>,
    #[command(flatten)]
    pub(super) method: method::Args,
}

impl Args {
    /// The files that are not the track.
    pub(super) fn inputs(&self) -> &[PathBuf] {
        self.files.get(usize::from(self.n.is_none())..).unwrap_or_default()
    }
}
