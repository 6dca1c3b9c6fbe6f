//! `onetrack decode`: a pipeline whose records are printed, and perhaps drawn.

mod args;
mod plot;
mod printer;
mod subject;

use std::{path::Path, process::ExitCode};

use anyhow::{Result, bail};
pub(crate) use args::Args;
use indicatif::ProgressBar;
use onetrack::{
    encoder::AsTrack,
    pipeline::{self, Options, Pipeline, Progress, Record, Reports, Sink, Summary},
};

use self::{plot::Plotter, printer::Printer, subject::Subject};
use crate::{
    files, input,
    output::{self, Replace},
    progress,
    terminal::{self, note},
};

/// All that is done with the records of a run.
struct Outputs<'o> {
    printer: Printer,
    plotter: Plotter<'o>,
    bar: &'o ProgressBar,
}

pub(crate) fn run(args: &Args) -> Result<ExitCode> {
    let subject = Subject::new(args)?;
    input::check(&args.input, args.inputs(), !args.windows.is_empty(), subject.pattern())?;
    check_outputs(args)?;
    let settings = input::settings(&args.input, args.zero.as_deref(), &subject)?;
    let settings =
        settings.count_down(args.count_down).signed(args.signed).turns(args.turns.unwrap_or(0));
    let mut encoder = input::encoder(&subject, settings)?;
    let sources = input::sources(args.inputs());

    let (result, summary, finished) =
        progress::measure("decoding", input::size(&sources), |bar| {
            let plotter = Plotter::new(args, &encoder);
            let mut outputs = Outputs { printer: Printer::new(args), plotter, bar };
            let mut pipeline = Pipeline::new(&mut encoder, options(args), &mut outputs)?;
            let result = match &args.windows[..] {
                [] => input::read(&args.input, &sources, &mut pipeline),
                windows => windows.iter().try_for_each(|window| pipeline.read_window(window)),
            };
            let traces =
                (args.plot.is_some() && !args.plot_motion).then(|| pipeline.traces()).flatten();
            let summary = if result.is_ok() { pipeline.finish() } else { pipeline.counts() };
            // What was decoded before a fault still counts.
            let finished =
                outputs.printer.finish().and_then(|()| outputs.plotter.finish(traces.as_ref()));
            anyhow::Ok((result, summary, finished))
        })?;

    let result = result.and(finished);
    report(args, &summary, &result);
    result?;
    Ok(ExitCode::from(if summary.bad_files > 0 { 2 } else { u8::from(summary.placed == 0) }))
}

fn check_outputs(args: &Args) -> Result<()> {
    output::check_plot(args.plot.as_deref())?;
    if args.overlay.as_ref().is_some_and(|path| files::extension(path) != "png") {
        bail!("name the --overlay file .png");
    }
    let dash = Path::new("-");
    args.inputs().iter().for_each(|path| files::note_input(path));
    if args.inputs().is_empty() {
        files::note_input(dash);
    }
    let overlay = plot::overlay_path(args, 1);
    let outputs = [Some(dash), args.plot.as_deref(), overlay.as_deref()];
    output::check(outputs.into_iter().flatten(), Replace::AllButTracks)
}

fn options(args: &Args) -> Options {
    let mut options = args.input.options(args.frames);
    options.one_by_one = args.method.is_given();
    if args.request_scans {
        options.reports = Reports::Skip;
    } else if args.calibration.is_some() {
        options.reports = Reports::Refuse;
    }
    options
}

/// Ends the run on standard error, with whatever the records have not already said.
fn report(args: &Args, summary: &Summary, result: &Result<()>) {
    let is_port = args.input.port.is_some();
    if result.as_ref().is_err_and(output::is_closed_pipe) {
        // Ctrl-C ends every program of a shell's pipeline, and the next may go first.
        if is_port {
            terminal::print_counts(summary);
        }
        return;
    }
    let is_complete = result.is_ok() && summary.bad_files == 0;
    let has_many_frames = summary.frames > 1 && args.windows.is_empty();
    if has_many_frames
        || !summary.is_all_frames()
        || (is_complete && (is_port || summary.frames == 0))
    {
        terminal::print_counts(summary);
    }
    terminal::print_hints(summary);
    if is_complete && args.plot.is_some() && summary.frames == 0 {
        note("hint: there was no frame to --plot");
    }
    if is_complete && args.overlay.is_some() && summary.pictures == 0 {
        note("hint: there was no picture for the --overlay");
    }
}

impl Sink for Outputs<'_> {
    type Error = anyhow::Error;

    fn record(&mut self, record: &Record) -> Result<()> {
        self.plotter.note(record)?;
        self.printer.write(record);
        Ok(())
    }

    fn caught_up(&mut self, progress: &Progress) -> Result<()> {
        self.bar.set_position(progress.bytes);
        self.printer.flush()
    }

    fn bad_file(&mut self, error: pipeline::Error) -> Result<()> {
        self.printer.flush()?;
        terminal::complain(error);
        Ok(())
    }
}
