//! `onetrack design`.

mod sensor;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use onetrack::{
    Design, Shape, Track,
    advice::{Facts, Plan, SensorSpec},
};

use crate::{
    export, files,
    output::{self, Replace},
    progress,
    terminal::note,
    values::{Code, Family, length},
};

/// Design a track, and save it as a track file
#[derive(clap::Subcommand)]
#[command(after_help = "\
Examples:
  onetrack design disc --positions 360 --diameter 80 --bore 8 -o wheel.toml
  onetrack design strip --length 1m --pitch 500um --code manchester -o axis.toml
  onetrack design disc --diameter 80 --pixels 128 --pixel-pitch 63.5um -o wheel.toml
  onetrack design strip --length 500 --detectors 8 --detector-pitch 2.54 -o slide.toml
  onetrack design disc --symbols lfsr.txt --diameter 50 -o bought.toml")]
pub(crate) enum Args {
    /// A flat disc; symbol 0 starts at twelve o'clock, and the track runs clockwise
    #[command(
        after_help = "Example:\n  onetrack design disc --positions 360 --diameter 80 --bore 8 -o wheel.toml"
    )]
    Disc {
        /// Of the code band's outer edge
        #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
        diameter: f64,
        /// The diameter of the hole for the shaft
        #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
        bore: Option<f64>,
        #[command(flatten)]
        common: Common,
    },
    /// A straight strip; symbol 0 starts at the left end
    #[command(
        after_help = "Example:\n  onetrack design strip --length 1m --pitch 500um --code manchester -o axis.toml"
    )]
    Strip {
        /// The length of one symbol
        #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
        pitch: Option<f64>,
        /// Of the code band; give it with --pitch, --positions or a sensor
        #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
        length: Option<f64>,
        #[command(flatten)]
        common: Common,
    },
    /// A strip that closes on itself round a cylinder
    #[command(
        after_help = "Example:\n  onetrack design drum --positions 1000 --diameter 2in -o spindle.toml"
    )]
    Drum {
        /// Of the marked surface, with the strip on it
        #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
        diameter: f64,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(clap::Args)]
pub(crate) struct Common {
    /// How many positions, up to 2^40
    #[arg(long, value_name = "P")]
    positions: Option<u64>,
    /// A file of the symbols on a part that exists, in place of --positions
    #[arg(long, value_name = "FILE", conflicts_with_all = ["positions", "prefer"])]
    symbols: Option<PathBuf>,
    /// Of the code band [default: 10, or a tenth of a small disc's diameter]
    #[arg(long, value_name = "MM", value_parser = length, allow_hyphen_values = true)]
    width: Option<f64>,
    /// How symbols are marked [default: plain, or what suits the sensor]
    #[arg(long)]
    code: Option<Code>,
    /// The order: how many symbols identify a position [default: the least that fits]
    #[arg(short, long = "order", value_name = "N")]
    n: Option<usize>,
    #[command(flatten)]
    family: Family,
    /// The track file to write
    #[arg(short, long, value_name = "TRACK")]
    output: PathBuf,
    /// Overwrite it if it exists
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    sensor: sensor::Args,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (Args::Disc { common, .. } | Args::Strip { common, .. } | Args::Drum { common, .. }) = args;
    let extension = files::extension(&common.output);
    if export::writes(&common.output) {
        bail!(
            "design writes a track file; name it .toml, and then `onetrack export` it as \
             .{extension}"
        );
    }
    if let Some(sensor) = common.sensor.sensor() {
        let sensor = common.code.map_or(sensor, |code| sensor.line_code(code.into()));
        let plan = progress::spin("designing", || plan(args, common.width, &sensor))?;
        save(&plan.track, common)?;
        note(Facts::of_plan(&sensor, &plan).to_string().trim_end());
        return Ok(());
    }
    let read = |path: &PathBuf| {
        files::symbols(&files::read_text(path)?, common.family.k)
            .with_context(|| path.display().to_string())
    };
    let symbols = common.symbols.as_ref().map(read).transpose()?;
    let (shape, positions) = shape(
        args,
        common.width,
        symbols.as_ref().map(|symbols| symbols.len() as u64).or(common.positions),
    )?;

    let code = common.code.unwrap_or(Code::Plain).into();
    let design = Design::new(shape).line_code(code).prefer(common.family.prefer());
    let design = common.family.k.map_or(design, |k| design.alphabet(k));
    let design = common.n.map_or(design, |n| design.order(n));
    let track = progress::spin("designing", || match (&symbols, positions, common.n) {
        (Some(symbols), ..) => Ok(design.symbols(symbols)?),
        (None, Some(positions), _) => Ok(design.positions(positions)?),
        (None, None, Some(n)) => {
            Ok(design.positions(common.family.sequence(n)?.last_index().saturating_add(1))?)
        }
        _ => bail!(
            "say how many positions with --positions, describe the sensor with --pixels or \
             --detectors, or give the --symbols of a part that exists"
        ),
    })?;

    save(&track, common)?;
    let (least, order) = (design.least_order(track.positions()), track.pattern().order());
    if order > least && common.n.is_none() && symbols.is_none() {
        note(format_args!(
            "note: no closed track of this length was found at order {least}, so it has order \
             {order}; one position more or fewer may need only {least}"
        ));
    }
    Ok(())
}

fn plan(args: &Args, width: Option<f64>, sensor: &SensorSpec) -> Result<Plan> {
    Ok(match *args {
        Args::Strip { pitch: None, length: Some(length), .. } => {
            sensor.design_strip(length, width.unwrap_or(Design::USUAL_WIDTH))?
        }
        Args::Strip { .. } => bail!("the sensor sets the pitch; give the strip only its --length"),
        _ => sensor.design_round(shape(args, width, None)?.0)?,
    })
}

fn save(track: &Track, common: &Common) -> Result<()> {
    let replace = if common.force { Replace::Anything } else { Replace::Nothing("--force") };
    output::write(&common.output, replace, |out| Ok(out.write_all(track.to_toml().as_bytes())?))?;
    note(format_args!("wrote {}: {}", common.output.display(), Facts::headline(track)));
    Ok(())
}

/// The shape, and the positions if they are given or follow from it.
fn shape(args: &Args, width: Option<f64>, positions: Option<u64>) -> Result<(Shape, Option<u64>)> {
    let strip = |pitch| Shape::strip(pitch, width.unwrap_or(Design::USUAL_WIDTH));
    Ok(match *args {
        Args::Disc { diameter, bore, .. } => {
            let width = width.unwrap_or_else(|| Design::disc_width(diameter, bore));
            (
                bore.map_or(Shape::disc(diameter, width), |bore| {
                    Shape::bored_disc(diameter, width, bore)
                }),
                positions,
            )
        }
        Args::Drum { diameter, .. } => {
            (Shape::drum(diameter, width.unwrap_or(Design::USUAL_WIDTH)), positions)
        }
        Args::Strip { pitch, length, .. } => match (pitch, length, positions) {
            (Some(pitch), None, _) => (strip(pitch), positions),
            // As many whole symbols as fit, though the division may fall just short of the last.
            (Some(pitch), Some(length), None) => {
                (strip(pitch), Some((length / pitch * (1.0 + 1e-12)) as u64))
            }
            (None, Some(length), Some(positions)) => {
                (strip(length / positions as f64), Some(positions))
            }
            _ => bail!(
                "a strip takes exactly two of --pitch, --length and --positions (or --symbols)"
            ),
        },
    })
}
