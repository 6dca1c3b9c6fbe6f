//! The input of `decode` and of `calibrate`: files, standard input or a serial port.

mod args;
mod port;
mod serial;
mod settings;

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};
pub(crate) use args::Args;
use onetrack::{
    Pattern,
    frame::Kind,
    pipeline::{Pipeline, SharedTrack, Sink, Source},
};
pub(crate) use settings::{encoder, settings};

use crate::files;

/// Refuses the slips that are easily made in naming an input.
pub(crate) fn check(
    args: &Args,
    paths: &[PathBuf],
    has_windows: bool,
    pattern: &Pattern,
) -> Result<()> {
    let has_other_source = has_windows || args.port.is_some();
    if has_other_source && !paths.is_empty() {
        bail!("give files, -w or --port, and only one of them");
    }
    if !has_other_source && paths.is_empty() && io::stdin().is_terminal() {
        bail!("give something to decode: files, - for standard input, -w or --port");
    }
    let has_no_window = args.format.is_some_and(|layout| layout.kind() != Kind::Windows);
    if has_no_window && (args.cells || args.window.is_some()) {
        bail!("--cells and --window need a --format that has a {{window}}");
    }
    if paths.iter().any(|path| files::is_calibration(path)) {
        bail!("a calibration is no log; give it as --calibration FILE");
    }
    if paths.iter().any(|path| !path.exists() && is_window(path, pattern)) {
        bail!("that is no file; give a window as -w WINDOW");
    }
    Ok(())
}

fn is_window(path: &Path, pattern: &Pattern) -> bool {
    let text = path.to_string_lossy();
    text.len() >= pattern.order() && text.bytes().all(|byte| b"01?".contains(&byte))
}

/// The files to read. With none, that is standard input.
pub(crate) fn sources(paths: &[PathBuf]) -> Vec<Source<'_>> {
    if paths.is_empty() {
        return vec![Source::Stdin];
    }
    let source = |path| if files::is_dash(path) { Source::Stdin } else { Source::File(path) };
    paths.iter().map(|path| source(path)).collect()
}

/// How many bytes there are to read, if that is known.
pub(crate) fn size(sources: &[Source]) -> Option<u64> {
    sources.iter().map(|source| source.size()).sum()
}

/// Reads the port if there is one, and otherwise `sources`.
pub(crate) fn read(
    args: &Args,
    sources: &[Source],
    pipeline: &mut Pipeline<impl SharedTrack, impl Sink<Error = anyhow::Error>>,
) -> Result<()> {
    match &args.port {
        Some(device) => serial::read(device, args.baud, pipeline),
        None => pipeline.read(sources),
    }
}
