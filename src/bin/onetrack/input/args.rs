//! The flags that say where frames come from, and how they are read.

use std::{ops::Bound, path::PathBuf};

use clap::ValueEnum;
use onetrack::{
    Unit,
    frame::{self, Container, Layout, MAX_WINDOW, Radix},
    pipeline::{Form, Options},
};

use crate::values;

// Clap takes an `n` in braces for a new line, so an escape that resets the style comes between.
const FORMAT_HELP: &str = "\
How a text log is laid out, where a guess will not do

Write one line of it, with a field for each part that changes:
  '{time ms},{\x1b[mn},{window 18}'        1020,1,0,1,1,0,...  or  1020,1,0110...
  '{time} -> enc: 0x{window 12 hex}' 11:01:10.101 -> enc: 0x67E
  '$CCD,{scan 128}*{checksum}'       $CCD,532,534,...*5A
  'S{scan 128}E'                     S532,534,...,426E
  '{window words=WHITE,BLACK}'       WHITE BLACK BLACK ...
  '[{window 16 dec bytes}]'          [122, 121]
  'Pixel {index}: {scan 128}'        a value on each line
  'BEGIN\\n{scan 512}'                a line BEGIN, then 512 values over any lines
  'A\\n{scan 64}\\nB\\n{scan 64}'       one scan in two parts, each with a heading

{\x1b[mn} is a number, {_} any one value, {_ 32} as many, and {...} any text. The frame is {window}, \
{scan}, {levels} or {step}. It takes its length, hex, dec, bin, digits=D, grouped, bytes, low-first, \
python, base64, words, words=ZERO,ONE, comma, ascii, labelled, named, between=TEXT, width=D, gaps, \
reversed, sorted=FIRST, keep=A..B, every=N, wrapped and columns.";

#[derive(clap::Args)]
#[group(id = "input")]
#[command(group = clap::ArgGroup::new("promise").multiple(true))]
pub(crate) struct Args {
    /// Read from a serial port
    #[arg(long, value_name = "DEVICE", help_heading = "Input")]
    pub(crate) port: Option<PathBuf>,
    /// The port's speed
    #[arg(long, default_value_t = 115_200, requires = "port", value_parser = clap::value_parser!(u32).range(1..), help_heading = "Input")]
    pub(super) baud: u32,

    /// Take the input as this, and do not judge by its content
    #[arg(long = "as", value_name = "KIND", help_heading = "Input")]
    pub(super) kind: Option<Kind>,
    /// How a text log is laid out, where a guess will not do
    #[arg(long, value_name = "TEMPLATE", long_help = FORMAT_HELP, allow_hyphen_values = true, value_parser = str::parse::<Layout>, conflicts_with_all = ["kind", "packed", "column", "raw"], help_heading = "Input")]
    pub(super) format: Option<Layout>,
    /// The sensor is mounted backwards, or a disc is seen from behind
    #[arg(long, help_heading = "Input")]
    pub(super) reversed: bool,
    /// The sensor gives dark for light
    #[arg(long, help_heading = "Input")]
    pub(super) inverted: bool,
    /// Each number is a whole window, written in this base
    #[arg(long, help_heading = "Input")]
    pub(super) packed: Option<Packed>,
    /// Read only the column or label of this name, or columns by number from 1: 3, or 3-11
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub(super) column: Option<String>,
    /// Every window has this many symbols, or cells with --cells; needed for packed words longer than the order
    #[arg(long, value_name = "M", value_parser = values::count(1, MAX_WINDOW), help_heading = "Input")]
    pub(super) window: Option<usize>,
    /// Windows are raw Manchester cells, starting at either half of a symbol
    #[arg(long, help_heading = "Input")]
    pub(super) cells: bool,
    /// The input is bare binary scans of N samples: u8:N, u16le:N, u16be:N or f32le:N
    #[arg(long, value_name = "TYPE:N", value_parser = Form::raw, conflicts_with_all = ["kind", "packed", "column", "cells"], help_heading = "Input")]
    pub(super) raw: Option<Form>,
    /// Use only these pixels of each scan, counted from 0 with B left out
    #[arg(long, value_name = "A..B", value_parser = range, help_heading = "Input")]
    pub(super) pixels: Option<Pixels>,
    /// Roughly how many pixels of a scan each symbol covers
    #[arg(long, value_name = "PIXELS_PER_SYMBOL", value_parser = values::between(1.0, 1e5), help_heading = "Input")]
    pub(super) scale: Option<f64>,
    /// Read scans in whole numbers, as a small processor would: up to 256 pixels of a Manchester track
    #[arg(long, help_heading = "Input")]
    pub(super) quick: bool,

    /// Accept a window with up to this many wrong symbols [default: as many as leave one in reserve]
    #[arg(long, value_name = "E", conflicts_with = "follow", help_heading = "Position")]
    pub(super) max_errors: Option<u32>,
    /// Use continuity to confirm and correct fixes, and count turns; needs --max-step or --max-speed
    #[arg(long, requires = "promise", help_heading = "Position")]
    pub(super) follow: bool,
    /// The most symbols that the sensor moves from one frame to the next
    #[arg(long, value_name = "S", requires = "follow", group = "promise", value_parser = values::between(0.0, 1e9), help_heading = "Position")]
    pub(super) max_step: Option<f64>,
    /// The top speed, for frames that have times: in symbols a second, or as 90deg/s, 3000rpm, 20mm/s
    #[arg(long, value_name = "SPEED", requires = "follow", group = "promise", value_parser = values::speed, help_heading = "Position")]
    pub(super) max_speed: Option<(f64, Unit)>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Kind {
    /// Text, a window on each line
    Windows,
    /// Text, the analog levels of a row of detectors on each line
    Levels,
    /// Text, a scan on each line, or a pixel on each line
    Scans,
    /// Text, a one-bit head's symbol and direction on each line
    Steps,
    /// Binary frames
    Binary,
    /// Pictures or Y4M video
    Pictures,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Packed {
    Dec,
    Hex,
    Bin,
}

type Pixels = (Bound<usize>, Bound<usize>);

impl Args {
    pub(crate) fn options(&self, max_frames: Option<u64>) -> Options {
        let text = Form::Log(Container::Text);
        let mut options = Options::default();
        (options.form, options.kind) = match self.kind {
            None => (self.raw.unwrap_or(Form::Any), None),
            Some(Kind::Windows) => (text, Some(frame::Kind::Windows)),
            Some(Kind::Levels) => (text, Some(frame::Kind::Levels)),
            Some(Kind::Scans) => (text, Some(frame::Kind::Scans)),
            Some(Kind::Steps) => (text, Some(frame::Kind::Steps)),
            Some(Kind::Binary) => (Form::Log(Container::Binary), None),
            Some(Kind::Pictures) => (Form::Pictures, None),
        };
        options.packed = self.packed.map(|packed| match packed {
            Packed::Dec => Radix::Decimal,
            Packed::Hex => Radix::Hexadecimal,
            Packed::Bin => Radix::Binary,
        });
        options.cells = self.cells.then_some(true);
        options.layout = self.format;
        options.column.clone_from(&self.column);
        options.window = self.window;
        options.max_frames = max_frames;
        options
    }
}

fn range(text: &str) -> Result<Pixels, &'static str> {
    const FORM: &str = "expected a range such as 32..3680 or 1.., with its start below its end";
    let (start, end) = text.split_once("..").ok_or(FORM)?;
    let start = if start.is_empty() { 0 } else { start.parse().map_err(|_| FORM)? };
    let end = match end.parse() {
        Ok(end) if start < end => Bound::Excluded(end),
        _ if end.is_empty() => Bound::Unbounded,
        _ => return Err(FORM),
    };
    Ok((Bound::Included(start), end))
}
