//! `onetrack decode`: sources give frames, the encoder reads them, and a report prints those.

mod advice;
mod args;
mod entry;
mod fields;
mod pictures;
mod plot;
mod port;
mod recorder;
mod report;
mod session;
mod settings;
mod stream;
mod subject;
mod summary;

use std::{
    fs::File,
    io::{self, Cursor, IsTerminal, Read},
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Context, Result, bail};
pub(crate) use args::{Args, Input};
pub(crate) use onetrack::media::is_named_as_picture;
use onetrack::{Track, calibration::Calibrator, encoder::AsTrack, frame::Kind::Windows};
pub(crate) use plot::write_chart;
pub(crate) use recorder::References;

use self::{recorder::Recorder, session::Session, subject::Subject};
use crate::{
    files, is_closed_pipe,
    output::{self, Replace},
    progress,
};
use onetrack::media::Sniffed;

pub(crate) fn run(mut args: Args) -> Result<ExitCode> {
    let subject = Subject::new(&args)?;
    subject
        .track()
        .and_then(Track::calibrated_for)
        .into_iter()
        .for_each(|sensor| args.expect(sensor));
    let (args, inputs) = (&args, args.inputs());
    check(args, &subject, inputs)?;
    check_outputs(args, inputs)?;
    let judge = settings::encoder(args, &subject)?;
    let mut session = Session::new(args, &judge, inputs.len() > 1);
    let result = read_all(args, inputs, &mut session);
    // What was decoded before a fault still counts.
    match result {
        Err(error) if is_closed_pipe(&error) => {
            // Ctrl-C ends every program of a pipeline, and the next may go first.
            if args.port.is_some() {
                session.summary.print(args, true);
            }
            Err(error)
        }
        _ => session.finish(result.is_ok()).and_then(|status| result.map(|()| status)),
    }
}

/// Reads the same sources for a calibration.
pub(crate) fn record(args: &Args, references: References) -> Result<Calibrator> {
    let (subject, inputs) = (Subject::new(args)?, args.inputs());
    check(args, &subject, inputs)?;
    let judge = settings::encoder(args, &subject)?;
    let track = subject.track().context("a calibration needs a track file")?;
    let calibrator = Calibrator::new(track, settings::of(args, &subject)?)?;
    let mut session = Session::new(args, &judge, false);
    session.recorder = Some(Recorder::new(calibrator, references, args));
    read_all(args, inputs, &mut session)?;
    session.into_calibrator()
}

fn check(args: &Args, subject: &Subject, inputs: &[PathBuf]) -> Result<()> {
    let (pattern, is_other_source) =
        (subject.pattern(), !args.windows.is_empty() || args.port.is_some());
    let shortest = args.shortest(pattern);
    let has_extension = |path: &Option<PathBuf>, known: &[&str]| {
        path.as_ref().is_none_or(|path| known.contains(&&*files::extension(path)))
    };
    let is_window = |path: &Path| {
        path.to_str().is_some_and(|text| {
            text.len() >= shortest && text.bytes().all(|byte| b"01?".contains(&byte))
        })
    };
    let faults = [
        (
            is_other_source && !inputs.is_empty(),
            "give files, -w or --port, and only one of them".into(),
        ),
        (
            !is_other_source && inputs.is_empty() && io::stdin().is_terminal(),
            "give something to decode: files, - for standard input, -w or --port".into(),
        ),
        (
            args.packed.is_some() && !pattern.alphabet().is_power_of_two(),
            "--packed needs an alphabet that is a power of two".into(),
        ),
        (
            args.format.is_some_and(|layout| layout.kind() != Windows)
                && (args.cells || args.window.is_some()),
            "--cells and --window need a --format that has a {window}".into(),
        ),
        (
            args.window.is_some_and(|length| length < shortest),
            format!("--window must be at least {shortest}"),
        ),
        (
            inputs.iter().any(|path| files::is_calibration(path)),
            "a calibration is no log; give it as --calibration FILE".into(),
        ),
        (
            inputs.iter().any(|path| !path.exists() && is_window(path)),
            "that is no file; give a window as -w WINDOW".into(),
        ),
        (!has_extension(&args.plot, &["png", "svg"]), "name the --plot file .png or .svg".into()),
        (!has_extension(&args.overlay, &["png"]), "name the --overlay file .png".into()),
    ];
    match faults.into_iter().find(|(is_fault, _): &(bool, String)| *is_fault) {
        Some((_, message)) => bail!(message),
        None => Ok(()),
    }
}

fn check_outputs(args: &Args, inputs: &[PathBuf]) -> Result<()> {
    let dash = Path::new("-");
    inputs.iter().for_each(|path| files::note_input(path));
    if inputs.is_empty() {
        files::note_input(dash);
    }
    let overlay = plot::overlay_path(args, 1);
    let outputs = [Some(dash), args.plot.as_deref(), overlay.as_deref()];
    output::check(outputs.into_iter().flatten(), Replace::AllButTracks)
}

fn read_all(args: &Args, inputs: &[PathBuf], session: &mut Session) -> Result<()> {
    if let Some(device) = &args.port {
        return port::read(device, args, session);
    }
    if !args.windows.is_empty() {
        return args
            .windows
            .iter()
            .try_for_each(|window| stream::read_argument(window, args, session));
    }
    let standard_input = [PathBuf::from("-")];
    let mut inputs = if inputs.is_empty() { &standard_input } else { inputs };
    let size =
        |path: &PathBuf| path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
    progress::measure("decoding", inputs.iter().map(size).sum(), |bar| {
        while let (Some(path), false) = (inputs.first(), session.is_done()) {
            let run =
                inputs.iter().take_while(|path| pictures::is_picture_file(path, args)).count();
            let (before, files) = (bar.position(), &inputs[..run.max(1)]);
            if run > 0 {
                pictures::read_files(files, bar, session)?;
            } else {
                session.start_file(path, false);
                match open(path) {
                    Ok(input) => {
                        read_one(path, bar.wrap_read(input), size(path).is_none(), args, session)?
                    }
                    Err(error) => session.bad_file(&error)?,
                }
            }
            bar.set_position(before + files.iter().filter_map(size).sum::<u64>());
            inputs = &inputs[files.len()..];
        }
        Ok(())
    })
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    if files::is_dash(path) {
        return Ok(Box::new(io::stdin().lock()));
    }
    if path.is_dir() {
        bail!("{} is a folder; name the files in it", path.display());
    }
    Ok(Box::new(File::open(path).with_context(|| format!("cannot read {}", path.display()))?))
}

fn read_one(
    path: &Path,
    mut input: impl Read,
    is_live: bool,
    args: &Args,
    session: &mut Session,
) -> Result<()> {
    let mut start = vec![];
    // No more is waited for than it takes to rule pictures out.
    while pictures::sniff(&start, args) == Sniffed::Undecided
        && input.by_ref().take(1).read_to_end(&mut start)? == 1
    {}
    let sniffed = pictures::sniff(&start, args);
    let input = Cursor::new(start).chain(input);
    match sniffed {
        Sniffed::Pictures(_) => pictures::read_stream(path, input, session),
        _ => stream::read(input, is_live, args, session),
    }
}
