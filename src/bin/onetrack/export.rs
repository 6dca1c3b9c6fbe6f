//! `onetrack export`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use onetrack::{
    LineCode, Track,
    artwork::{self, Artwork, Format},
    sequence::Checkpoints,
    track::CalibratedFor,
};

use crate::{
    files, method,
    output::{self, Output, Replace},
    progress,
    terminal::note,
    values::{self, length},
};

/// Write a track for manufacturing, or as a blob for firmware
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  onetrack export wheel.toml -o wheel.svg
  onetrack export axis.toml -o axis.pdf --paper a4
  onetrack export wheel.toml -o wheel.dxf --kerf 0.1 --flat 7.5 --min-feature 0.3
  onetrack export wheel.toml -o board.zip --bolts 4x3.2@24
  onetrack export wheel.toml -o wheel.bin --memory 4KiB
  onetrack export wheel.toml -o track.h
  onetrack export wheel.toml -o track.uf2")]
pub(crate) struct Args {
    /// A track file or firmware blob
    track: PathBuf,
    /// The file to write, or - for standard output; a Gerber's outline goes to NAME-outline.gbr
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The format [default: by the file's extension]
    #[arg(long)]
    format: Option<Kind>,
    #[command(flatten)]
    part: Part,

    /// PNG: dots per inch [default: 600, or more for fine marks]
    #[arg(long, value_name = "D", value_parser = values::between(1.0, 1e7), help_heading = "Formats")]
    dpi: Option<f64>,
    /// PNG: one bit a pixel, with no anti-aliasing
    #[arg(long, alias = "1-bit", help_heading = "Formats")]
    one_bit: bool,
    /// PDF: use this paper, and split a long strip over pages
    #[arg(long, ignore_case = true, help_heading = "Formats")]
    paper: Option<Paper>,
    /// DXF: write arcs as short straight pieces
    #[arg(long, help_heading = "Formats")]
    flatten: bool,
    /// ZIP, a circuit board: leave the solder mask over the band
    #[arg(long, help_heading = "Formats")]
    masked: bool,
    /// STL: of the plate, or of a drum's wall [default: 2]
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true, help_heading = "Formats")]
    thickness: Option<f64>,
    /// Blob: carry this file from `onetrack calibrate`, for the firmware to apply
    #[arg(long, value_name = "FILE", help_heading = "Formats")]
    calibration: Option<PathBuf>,
    #[command(flatten)]
    method: method::Args,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "The part")]
struct Part {
    /// Draw each mark this much wider: positive for a cutter or etching, negative for ink spread
    #[arg(long, value_name = "MM", value_parser = values::signed_length, allow_hyphen_values = true)]
    kerf: Option<f64>,
    /// Swap dark and light; read such a part with `decode --inverted`
    #[arg(long)]
    invert: bool,
    /// Mirror the part, for film that is used emulsion down
    #[arg(long)]
    mirror: bool,
    /// Leave out the zero mark, the label and the scale bar
    #[arg(long)]
    bare: bool,
    /// Add a clock ring, for a head that reads one symbol at a time
    #[arg(long)]
    clock: bool,
    /// Add a cross at a disc's centre
    #[arg(long, alias = "center-mark")]
    centre_mark: bool,
    /// Make the bore a D: the distance from the flat to the far side
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    flat: Option<f64>,
    /// Add bolt holes: how many, their diameter, and their circle's, as 4x3.2@20
    #[arg(long, value_name = "NxMM@MM", value_parser = bolts)]
    bolts: Option<(u32, f64, f64)>,
    /// How far the part reaches beyond the band [default: half its width, from 1 to 4]
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    margin: Option<f64>,
    /// Refuse a part with a mark or a gap narrower than this
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    min_feature: Option<f64>,
    /// A colour for each symbol from 0, as ffffff,e69f00,000000
    #[arg(long, value_name = "COLOURS", value_delimiter = ',', value_parser = colour)]
    palette: Vec<[u8; 3]>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    Svg,
    Pdf,
    Png,
    Dxf,
    #[value(aliases = ["gerber", "ger", "gtl"])]
    Gbr,
    Zip,
    Stl,
    Bin,
    /// The blob as an array in a C header
    H,
    /// The blob as a file to copy to a Raspberry Pi Pico
    Uf2,
}

#[derive(Clone, Copy, ValueEnum)]
enum Paper {
    A4,
    Letter,
}

impl Kind {
    fn of(path: &Path) -> Option<Self> {
        Self::from_str(&files::extension(path), true).ok()
    }

    /// The kind of thing that it holds, whatever the wrapping.
    const fn content(self) -> Self {
        match self {
            Self::H | Self::Uf2 => Self::Bin,
            other => other,
        }
    }
}

/// Whether `path` is named as something that `export` writes.
pub(crate) fn writes(path: &Path) -> bool {
    Kind::of(path).is_some()
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let kind = args.format.or_else(|| Kind::of(&args.output)).context(
        "name the output .svg, .pdf, .png, .dxf, .gbr, .zip, .stl, .bin, .h or .uf2, or give --format",
    )?;
    for (is_given, flags, owner) in [
        (args.dpi.is_some() || args.one_bit, "--dpi and --one-bit are for PNG", Kind::Png),
        (args.paper.is_some(), "--paper is for PDF", Kind::Pdf),
        (args.calibration.is_some(), "--calibration is for a firmware blob", Kind::Bin),
        (args.flatten, "--flatten is for DXF", Kind::Dxf),
        (args.masked, "--masked is for a board's .zip", Kind::Zip),
        (args.thickness.is_some(), "--thickness is for STL", Kind::Stl),
        (
            args.method.is_given(),
            "--method, --memory and --spacing are for a blob, .bin, .h or .uf2,",
            Kind::Bin,
        ),
    ] {
        if is_given && kind.content() != owner {
            bail!("{flags} only");
        }
    }
    let track = files::calibrated(files::read_track(&args.track)?, args.calibration.as_deref())?;
    let dpi = args.dpi.unwrap_or_else(|| Format::usual_dpi(&track));
    let format = match (kind, args.paper) {
        (Kind::Bin | Kind::H | Kind::Uf2, _) => return write_blob(args, kind, track),
        (Kind::Svg, _) => Format::Svg,
        (Kind::Pdf, None) => Format::Pdf,
        (Kind::Pdf, Some(Paper::A4)) => Format::PagedPdf(artwork::Paper::A4),
        (Kind::Pdf, Some(Paper::Letter)) => Format::PagedPdf(artwork::Paper::Letter),
        (Kind::Png, _) if args.one_bit => Format::OneBitPng(dpi),
        (Kind::Png, _) => Format::Png(dpi),
        (Kind::Dxf, _) if args.flatten => Format::FlattenedDxf,
        (Kind::Dxf, _) => Format::Dxf,
        (Kind::Gbr, _) => Format::Gerber,
        (Kind::Zip, _) => Format::Board,
        (Kind::Stl, _) => Format::Stl(args.thickness.unwrap_or(Format::USUAL_THICKNESS)),
    };

    let outputs = onetrack::files::artwork_outputs(&args.output, format);
    output::check(outputs.iter().map(|(path, _)| &**path), Replace::AllButTracks)?;
    let artwork = args.part.artwork(&track).masked(args.masked);
    for (path, format) in outputs {
        progress::spin("drawing", || {
            output::write(&path, Replace::AllButTracks, |out| Ok(artwork.write(format, out)?))
        })?;
        note(format_args!("wrote {}", path.display()));
    }
    Ok(())
}

fn write_blob(args: &Args, kind: Kind, track: Track<'static>) -> Result<()> {
    if args.part != Part::default() {
        bail!("a blob holds only the track; leave out the flags that draw the part");
    }
    let track = args.method.apply(track, Checkpoints::firmware_budget)?;
    let blob = track.to_blob();
    let name = args.output.file_stem().filter(|_| !Output::is_stream(&args.output));
    let bytes = match kind {
        Kind::H => &track.to_c_header(&name.unwrap_or_default().to_string_lossy()).into(),
        Kind::Uf2 => &track
            .to_uf2()
            .context("a Pico has room for a blob of 1 MiB; give a smaller --memory")?,
        _ => &blob,
    };
    output::write(&args.output, Replace::AllButTrackFiles, |out| Ok(out.write_all(bytes)?))?;
    if kind == Kind::Uf2 && track.line_code() != LineCode::Manchester {
        note("warning: the Pico's firmware reads only tracks designed with --code manchester");
    }
    if kind == Kind::Uf2
        && track.calibrated_for().is_some_and(|frames| frames != CalibratedFor::Scans)
    {
        note("warning: the Pico's firmware takes only a calibration of its own scans");
    }
    let method = match track.pattern().decoder().map(|decoder| decoder.checkpoints()) {
        Some(Some(checkpoints)) => {
            format!("with a checkpoint every {} symbols", checkpoints.spacing())
        }
        Some(None) => "to be decoded by counting".into(),
        None => "with an index of its symbols".into(),
    };
    note(format_args!("wrote {}: {} bytes, {method}", args.output.display(), blob.len()));
    Ok(())
}

impl Part {
    fn artwork<'t>(&self, track: &'t Track) -> Artwork<'t> {
        let mut artwork = Artwork::new(track)
            .kerf(self.kerf.unwrap_or(0.0))
            .inverted(self.invert)
            .mirrored(self.mirror);
        artwork = artwork.bare(self.bare).clock(self.clock).centre_mark(self.centre_mark);
        if let Some(across) = self.flat {
            artwork = artwork.flat(across);
        }
        if let Some((count, hole, circle)) = self.bolts {
            artwork = artwork.bolts(count, hole, circle);
        }
        if let Some(margin) = self.margin {
            artwork = artwork.margin(margin);
        }
        if let Some(size) = self.min_feature {
            artwork = artwork.min_feature(size);
        }
        if self.palette.is_empty() { artwork } else { artwork.palette(&self.palette) }
    }
}

fn bolts(text: &str) -> Result<(u32, f64, f64), &'static str> {
    const FORM: &str = "expected COUNTxHOLE@CIRCLE, such as 4x3.2@20";
    let (count, sizes) = text.split_once('x').ok_or(FORM)?;
    let (hole, circle) = sizes.split_once('@').ok_or(FORM)?;
    Ok((count.parse().map_err(|_| FORM)?, length(hole)?, length(circle)?))
}

fn colour(text: &str) -> Result<[u8; 3], &'static str> {
    let digits: Option<Vec<u8>> = text
        .trim()
        .trim_start_matches('#')
        .chars()
        .map(|digit| Some(digit.to_digit(16)? as u8))
        .collect();
    match *digits.unwrap_or_default() {
        [red, green, blue] => Ok([red, green, blue].map(|digit| digit * 17)),
        [a, b, c, d, e, f] => Ok([a << 4 | b, c << 4 | d, e << 4 | f]),
        _ => Err("expected a colour in hexadecimal, such as e69f00"),
    }
}
