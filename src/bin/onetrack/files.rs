//! Reading tracks, calibrations and text, and remembering what is read.

use std::{
    collections::BTreeSet,
    path::Path,
    sync::{Mutex, MutexGuard, PoisonError},
};

use anyhow::{Context, Result, bail};
pub(crate) use onetrack::files::{extension, is_dash, symbols};
use onetrack::{StoreError, Track, calibration::Calibration, files};

/// Reads a track file or a firmware blob.
pub(crate) fn read_track(path: &Path) -> Result<Track<'static>> {
    let bytes = read(path).context("cannot read the track; give a file from `onetrack design`")?;
    let track = match Track::from_blob(&bytes) {
        Err(StoreError::WrongFormat) => match files::text(&bytes) {
            Some(text) if files::mentions_format(&text) || extension(path) == "toml" => {
                Track::from_toml(&text).map_err(anyhow::Error::from)
            }
            Some(text) if is_calibration_text(&text) => bail!(
                "{} is a calibration; the track file comes first, and this after --calibration",
                path.display()
            ),
            _ => bail!(
                "{} is not a track; the track file or blob comes first, unless the command has -n in its place",
                path.display()
            ),
        },
        blob => blob.map(Track::into_owned).map_err(anyhow::Error::from),
    };
    track.with_context(|| path.display().to_string())
}

/// `track`, carrying the calibration in the file at `path` if there is one.
pub(crate) fn calibrated(track: Track<'static>, path: Option<&Path>) -> Result<Track<'static>> {
    let Some(path) = path else { return Ok(track) };
    let text = read_text(path).context("cannot read the --calibration")?;
    Calibration::from_toml(&text)
        .and_then(|calibration| track.calibrated(&calibration))
        .with_context(|| path.display().to_string())
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    files::text(&read(path)?)
        .with_context(|| format!("{} is not text; save it as UTF-8", path.display()))
}

/// Whether a file is named as a calibration and is one. A log may have such a name too.
pub(crate) fn is_calibration(path: &Path) -> bool {
    extension(path) == "cal"
        && path.is_file()
        && read_text(path).is_ok_and(|text| is_calibration_text(&text))
}

fn is_calibration_text(text: &str) -> bool {
    text.contains("\ncalibration =")
}

fn read(path: &Path) -> Result<Vec<u8>> {
    note_input(path);
    files::read(path).with_context(|| path.display().to_string())
}

/// Notes a file that this run reads, so that no output replaces it. Whatever is read here is noted
/// unasked. `-` is standard input, which may be a file too.
pub(crate) fn note_input(path: &Path) {
    inputs().extend(identity(if is_dash(path) { Path::new("/dev/stdin") } else { path }));
}

/// Whether `path` is an input, under this name or any other.
pub(crate) fn is_input(path: &Path) -> bool {
    identity(path).is_some_and(|identity| inputs().contains(&identity))
}

fn inputs() -> MutexGuard<'static, BTreeSet<Identity>> {
    static INPUTS: Mutex<BTreeSet<Identity>> = Mutex::new(BTreeSet::new());
    INPUTS.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

/// What all the names of a file on disk have in common.
#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok().filter(|path| path.is_file())
}
