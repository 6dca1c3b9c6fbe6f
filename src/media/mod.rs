//! Picture files, picture streams and video, as upright grey pictures. Knows no track.
//!
//! Every picture that an input holds is given out, or an error stands in its place. An error is
//! only ever shown, so it is a sentence that names the cause and the cure.

mod bytes;
mod format;
mod jpeg;
mod pending;
mod samples;
mod stills;
mod tiff;
mod y4m;

use std::{
    boxed::Box,
    fs::File,
    io::{self, BufRead, BufReader, Cursor, Read, Seek},
    iter,
    path::Path,
    vec,
};

pub(crate) use anyhow::Result;
use anyhow::{Error, anyhow, bail};
pub use format::is_named_as_picture;
pub(crate) use format::{Sniffed, sniff};
pub(crate) use pending::{Grey, Pending};
use tempfile::SpooledTempFile;

use self::{
    format::Format,
    pending::{MAX_BYTES, MAX_IN_MEMORY},
};

type Pictures<'i> = Box<dyn Iterator<Item = Result<Pending>> + 'i>;

/// The pictures in one input.
pub(crate) struct Media<'i> {
    pub(crate) is_video: bool,
    /// Each is given out as soon as it has come.
    pub(crate) pictures: Pictures<'i>,
}

impl<'i> Media<'i> {
    /// `input` must be the file at `path`, which may be opened again to be read out of order.
    pub(crate) fn of_file(path: &Path, input: impl Read + 'i) -> Self {
        Self::open(path, Box::new(input), true)
    }

    /// `name` is only for errors.
    pub(crate) fn of_stream(name: &Path, input: impl Read + 'i) -> Self {
        Self::open(name, Box::new(input), false)
    }

    /// An input that cannot be read at all.
    pub(crate) fn failure(error: Error) -> Self {
        Self { is_video: false, pictures: Box::new(iter::once(Err(error))) }
    }

    fn open(path: &Path, mut input: Box<dyn Read + 'i>, is_on_disk: bool) -> Self {
        let mut start = vec![];
        if let Err(error) = input.by_ref().take(format::LONGEST_SIGNATURE).read_to_end(&mut start) {
            return Self::failure(error.into());
        }
        let (format, is_empty) = (Format::of(&start, path), start.is_empty());
        let input = BufReader::with_capacity(1 << 16, Cursor::new(start).chain(input));
        let pictures = match format {
            _ if is_empty => Err(anyhow!("it is empty")),
            Format::Y4m => Ok(Box::new(y4m::Video::new(input)) as Pictures),
            Format::Tiff => tiff_pages(path, input, is_on_disk),
            Format::OtherStill | Format::OtherVideo => Err(format.refusal(path)),
            _ => Ok(Box::new(stills::Stills::new(input, format, path)) as Pictures),
        };
        let is_video = format == Format::Y4m;
        pictures.map_or_else(Self::failure, |pictures| Self { is_video, pictures })
    }
}

/// A TIFF is read out of order, so one from a pipe is first copied.
fn tiff_pages<'i>(path: &Path, mut input: impl BufRead, is_on_disk: bool) -> Result<Pictures<'i>> {
    if is_on_disk {
        return Ok(Box::new(tiff::Pages::new(File::open(path)?, path)?));
    }
    let mut copy = SpooledTempFile::new(MAX_IN_MEMORY);
    if io::copy(&mut input.by_ref().take(4 * MAX_BYTES), &mut copy)? == 4 * MAX_BYTES {
        bail!("a TIFF from a pipe is limited to 4 GiB; save it as a file");
    }
    copy.rewind()?;
    Ok(Box::new(tiff::Pages::new(copy, path)?))
}
