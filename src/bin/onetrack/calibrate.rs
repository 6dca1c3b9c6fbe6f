//! `onetrack calibrate`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Result, anyhow, bail};
use indicatif::ProgressBar;
use onetrack::{
    advice::Dialect,
    artwork::Chart,
    calibration::{Calibrator, Means},
    frame::ReferenceColumn,
    pipeline::{self, Lap, Pipeline, Progress, Record, References, Sink},
};

use crate::{
    files, input,
    output::{self, Replace},
    progress,
    terminal::{self, note},
    values,
};

/// Learn a sensor and the errors of its part, from a lap
#[derive(clap::Args)]
#[command(
    override_usage = "onetrack calibrate [OPTIONS] <TRACK> <LOG... | - | --port DEVICE> -o <FILE>",
    after_help = "\
With neither --reference nor --steady, turn a disc by hand under a line sensor, once round or more.

Examples:
  onetrack calibrate wheel.toml lap.csv -o wheel.cal --plot errors.png
  onetrack calibrate wheel.toml --port /dev/ttyACM0 --zero first -o wheel.cal
  onetrack calibrate axis.toml sweep.csv --reference stage_mm -o axis.cal
  onetrack calibrate wheel.toml motor.csv --steady -o wheel.cal

Then give --calibration wheel.cal to decode, or to export for a blob."
)]
pub(crate) struct Args {
    /// The track file or blob; then logs or pictures, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The calibration file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Draw the error before and after, as .png or .svg
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Count degrees, mm and turns from here: a position in symbols, 90deg, 12mm, or `first`
    #[arg(long, value_name = "PLACE", allow_hyphen_values = true)]
    zero: Option<String>,
    /// Stop after this many frames
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u64).range(1..))]
    frames: Option<u64>,

    /// The name or number of the column or label that has a stage's, stepper's or encoder's reading, in any unit
    #[arg(long, value_name = "COLUMN", help_heading = "The truth")]
    reference: Option<String>,
    /// That column is in this table, with a row for each frame: for pictures and binary frames
    #[arg(long, value_name = "FILE", requires = "reference", help_heading = "The truth")]
    reference_file: Option<PathBuf>,
    /// On a strip, the length of one count of the reference [default: a mm, um or inch, if it fits]
    #[arg(long, value_name = "MM", requires = "reference", value_parser = values::length, help_heading = "The truth")]
    reference_unit: Option<f64>,
    /// The shaft turns at a steady speed for three laps or more, and the frames have times
    #[arg(long, conflicts_with = "reference", help_heading = "The truth")]
    steady: bool,

    #[command(flatten)]
    input: input::Args,
}

/// Shows how far the frames have got: through the files, or from a port, round the track.
struct Gauge<'g> {
    bar: &'g ProgressBar,
    is_port: bool,
    /// The coverage as it was last shown.
    shown: String,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    output::check_plot(args.plot.as_deref())?;
    args.files.iter().chain(&args.reference_file).for_each(|path| files::note_input(path));
    output::check(args.plot.as_deref().into_iter().chain([&*args.output]), Replace::AllButTracks)?;
    let (means, references) = match (&args.reference, &args.reference_file) {
        (Some(name), Some(path)) => {
            let mut column = ReferenceColumn::new(name, false);
            column.feed((files::read_text(path)? + "\n").as_bytes());
            (Means::Reference, References::Listed(column.into_values()))
        }
        (Some(name), None) => (Means::Reference, References::Column(name.clone())),
        _ => (if args.steady { Means::Steady } else { Means::Unaided }, References::None),
    };

    let lap = record(args, references)?;
    let (calibration, report) = progress::spin("fitting", || lap.fit(means))
        .map_err(|error| anyhow!("{error}. Nothing was written."))?;

    output::write(&args.output, Replace::AllButTracks, |out| {
        Ok(out.write_all(calibration.to_toml().as_bytes())?)
    })?;
    if output::Output::is_stream(&args.output) {
        note(report.to_string().trim_end());
    } else {
        write!(io::stdout(), "{report}")?;
        note(format_args!("wrote {}", args.output.display()));
    }
    match args.plot.as_ref().map(|path| (Chart::of_errors(&report), path)) {
        Some((Some(chart), path)) => output::write_chart(&chart, path)?,
        Some((None, _)) => note("hint: no errors were measured, so there is nothing to --plot"),
        None => {}
    }
    Ok(())
}

/// Reads the whole input.
fn record(args: &Args, references: References) -> Result<Lap> {
    let (track, paths) = (files::read_track(&args.files[0])?, &args.files[1..]);
    input::check(&args.input, paths, false, track.pattern())?;
    let settings = input::settings(&args.input, args.zero.as_deref(), &track)?;
    let mut encoder = input::encoder(&track, settings)?;
    let mut calibrator = Calibrator::new(&track, settings)?;
    if let Some(mm) = args.reference_unit {
        calibrator.set_reference_unit(mm);
    }

    let (mut lap, sources) =
        (Lap::new(calibrator, references, Dialect::Command), input::sources(paths));
    let summary = progress::measure("decoding", input::size(&sources), |bar| {
        let mut gauge = Gauge { bar, is_port: args.input.port.is_some(), shown: String::new() };
        let options = args.input.options(args.frames);
        let mut pipeline = Pipeline::new(&mut encoder, options, &mut gauge)?.recording(&mut lap);
        input::read(&args.input, &sources, &mut pipeline)?;
        let summary = pipeline.finish();
        if !gauge.shown.is_empty() && io::stderr().is_terminal() {
            note("");
        }
        anyhow::Ok(summary)
    })?;
    if summary.bad_files > 0 {
        bail!("not every input could be read. Nothing was written.");
    }
    if summary.frames == 0 {
        terminal::print_counts(&summary);
    }
    terminal::print_hints(&summary);
    Ok(lap)
}

impl Sink for Gauge<'_> {
    type Error = anyhow::Error;

    fn record(&mut self, _: &Record) -> Result<()> {
        Ok(())
    }

    /// On a terminal the coverage is one line, kept up to date. Elsewhere it is a line for each change.
    fn caught_up(&mut self, progress: &Progress) -> Result<()> {
        self.bar.set_position(progress.bytes);
        let Some(coverage) = progress.coverage.filter(|_| self.is_port) else { return Ok(()) };
        let line: String =
            coverage.iter().map(|&is_seen| if is_seen { '#' } else { '.' }).collect();
        if line != self.shown {
            let advice = if line.contains('.') { "keep going  " } else { "press Ctrl-C" };
            let (start, end) = if io::stderr().is_terminal() { ("\r", "") } else { ("", "\n") };
            _ = write!(io::stderr(), "{start}[{line}] {advice}{end}");
            self.shown = line;
        }
        Ok(())
    }

    fn bad_file(&mut self, error: pipeline::Error) -> Result<()> {
        terminal::complain(error);
        Ok(())
    }
}
