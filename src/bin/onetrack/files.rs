//! Reading tracks and text, and writing files whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, Read, Write},
    path::Path,
};

use anyhow::{Context, Result, bail};
use onetrack::{StoreError, Track};

/// More than the largest blob, or the longest list of symbols.
const MAX_FILE: u64 = 300 << 20;

/// What may be done to a file that exists.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Replace {
    Nothing,
    AllButTracks,
    /// For writing a blob, which is remade from its track file whenever that changes.
    AllButTrackFiles,
    Anything,
}

/// Reads a track file or a firmware blob.
pub(crate) fn read_track(path: &Path) -> Result<Track<'static>> {
    let bytes = read(path).context("cannot read the track; give a file from `onetrack design`")?;
    let track = match Track::from_blob(&bytes) {
        Err(StoreError::WrongFormat) => match text(&bytes) {
            Some(text) if mentions_format(&text) || extension(path) == "toml" => {
                Track::from_toml(&text).map_err(anyhow::Error::from)
            }
            _ => bail!(
                "{} is not a track; the track file or blob comes first, or use -n",
                path.display()
            ),
        },
        blob => blob.map(Track::into_owned).map_err(anyhow::Error::from),
    };
    track.with_context(|| path.display().to_string())
}

pub(crate) fn read_text(path: &Path) -> Result<String> {
    text(&read(path)?).with_context(|| format!("{} is not text; save it as UTF-8", path.display()))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let (file, mut bytes) = (File::open(path)?, vec![]);
        if file.metadata()?.len() > MAX_FILE
            || file.take(MAX_FILE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE
        {
            bail!("it is over the limit of 300 MiB");
        }
        Ok(bytes)
    };
    read().with_context(|| path.display().to_string())
}

/// Decodes UTF-8, or UTF-16 with its mark. A code page can matter only in a comment.
fn text(bytes: &[u8]) -> Option<String> {
    let wide = |pairs: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &pairs.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    (!text.contains('\0'))
        .then(|| text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

fn mentions_format(text: &str) -> bool {
    text.lines().any(|line| line.split_once('=').is_some_and(|(key, _)| key.trim() == "format"))
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn is_dash(path: &Path) -> bool {
    path == Path::new("-")
}

/// Writes beside `path`, and moves the file there once it is whole. `-` is standard output.
pub(crate) fn write(
    path: &Path,
    replace: Replace,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let buffered = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        content(&mut out)?;
        Ok(out.flush()?)
    };
    if is_dash(path) {
        return buffered(&mut io::stdout().lock());
    }
    let cannot = || format!("cannot write {}", path.display());
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        // A device or a pipe cannot be replaced, only written to.
        return buffered(&mut File::options().write(true).open(path).with_context(cannot)?);
    }
    if existing.is_some() {
        check_replaceable(path, replace)?;
    }

    // Through any symbolic link, which stays one.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder =
        target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        bail!("{}: there is no folder {}; create it first", cannot(), folder.display());
    }
    let mut file = tempfile::Builder::new()
        .prefix(".onetrack")
        .make_in(folder, |path| File::create_new(path))
        .with_context(cannot)?;
    buffered(file.as_file_mut())?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions()).with_context(cannot)?;
    }
    file.as_file().sync_all().with_context(cannot)?;
    let moved = if replace == Replace::Nothing {
        file.persist_noclobber(&target)
    } else {
        file.persist(&target)
    };
    moved.map(drop).map_err(|error| error.error).with_context(cannot)
}

fn check_replaceable(path: &Path, replace: Replace) -> Result<()> {
    let mut start = vec![];
    File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).unwrap_or_default();
    let is_track_file =
        text(&start).is_some_and(|text| mentions_format(&text) && text.contains("shape"));
    let is_blob = Track::from_blob(&start).err() != Some(StoreError::WrongFormat);
    match replace {
        Replace::Nothing => bail!(
            "{} exists, and may describe a part already made; choose another name, or add --force",
            path.display()
        ),
        Replace::AllButTracks | Replace::AllButTrackFiles
            if is_track_file || (is_blob && replace == Replace::AllButTracks) =>
        {
            bail!("{} is a track, and will not be overwritten; choose another name", path.display())
        }
        _ => Ok(()),
    }
}
