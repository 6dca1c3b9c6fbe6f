//! Writing files: never over an input, and with nothing left behind after Ctrl-C.

use std::{
    io::{self, Write},
    path::Path,
};

use anyhow::{Context, Result, bail};
use onetrack::artwork::Chart;
pub(crate) use onetrack::files::{Output, Replace};

use crate::{files, interrupt};

/// Writes `content` to `path`, which is standard output if it is `-`.
pub(crate) fn write(
    path: &Path,
    replace: Replace,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let written = permitted(path, replace)?.write(interrupt::partial_file, content);
    written.context(cannot(path))?.map_err(|error| match io_error(&error) {
        Some(_) => error.context(cannot(path)),
        None => error,
    })
}

pub(crate) fn write_chart(chart: &Chart, path: &Path) -> Result<()> {
    let is_svg = files::extension(path) == "svg";
    write(path, Replace::AllButTracks, |out| {
        Ok(if is_svg { chart.write_svg(out) } else { chart.write_png(out) }?)
    })
}

/// Refuses a `--plot` that [`write_chart`] could not write in the format of its name.
pub(crate) fn check_plot(path: Option<&Path>) -> Result<()> {
    if path.is_some_and(|path| !["png", "svg"].contains(&&*files::extension(path))) {
        bail!("name the --plot file .png or .svg");
    }
    Ok(())
}

/// Refuses now what [`write`] would refuse, and two names for one file. This is for a command
/// that has long work to do first, or several files to write.
pub(crate) fn check<'p>(paths: impl IntoIterator<Item = &'p Path>, replace: Replace) -> Result<()> {
    let mut outputs = vec![];
    for path in paths {
        let output = permitted(path, replace)?;
        if outputs.contains(&output) && !Output::is_stream(path) {
            bail!("{} is named for two outputs; give each a file of its own", path.display());
        }
        outputs.push(output);
    }
    Ok(())
}

fn permitted(path: &Path, replace: Replace) -> Result<Output> {
    let output = Output::new(path, replace).context(cannot(path))?;
    let (real, name) = if files::is_dash(path) {
        (Path::new("/dev/stdout"), "standard output".into())
    } else {
        (path, path.to_string_lossy())
    };
    if files::is_input(real) {
        bail!("{name} is an input, and will not be overwritten; choose another name");
    }
    Ok(output)
}

fn cannot(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn io_error(error: &anyhow::Error) -> Option<&io::Error> {
    match error.downcast_ref() {
        Some(onetrack::artwork::ArtworkError::Io(error)) => Some(error),
        _ => error.downcast_ref(),
    }
}

pub(crate) fn is_closed_pipe(error: &anyhow::Error) -> bool {
    io_error(error).is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
