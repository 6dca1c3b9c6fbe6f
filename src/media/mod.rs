//! Picture files, picture streams and video, as upright grey pictures.
//!
//! Every picture that an input holds is given out, or an error stands in its place.

mod format;
mod jpeg;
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

use anyhow::{Error, Result, anyhow, bail};
pub use format::{Format, Sniffed, is_named_as_picture, sniff};
use image::GrayImage;
use tempfile::SpooledTempFile;

/// 134 megapixels, and the memory for them in 16-bit colour.
const MAX_PIXELS: u64 = 1 << 27;
const MAX_BYTES: u64 = 8 * MAX_PIXELS;
/// An encoded picture that is larger than this waits on disk.
const MAX_IN_MEMORY: usize = 1 << 26;
const CUT_OFF: &str = "it ends before the picture does; copy or record it again";

/// A picture whose size is known, and which any thread can decode.
pub struct Pending {
    /// About how many bytes it takes to decode and search it.
    pub memory: u64,
    decode: Box<dyn FnOnce() -> Result<GrayImage> + Send>,
}

pub type Pictures<'i> = Box<dyn Iterator<Item = Result<Pending>> + 'i>;

/// The pictures in `input`, each as soon as it has come, and their format. If `path` is a file on
/// disk, it must be the same as `input`.
pub fn open<'i>(path: &Path, mut input: impl Read + 'i) -> (Format, Pictures<'i>) {
    let mut start = vec![];
    if let Err(error) = input.by_ref().take(format::LONGEST_SIGNATURE).read_to_end(&mut start) {
        return failure(error.into());
    }
    let (format, is_empty) = (Format::of(&start, path), start.is_empty());
    let input = BufReader::with_capacity(1 << 16, Cursor::new(start).chain(input));
    let pictures = match format {
        _ if is_empty => Err(anyhow!("it is empty")),
        Format::Y4m => Ok(Box::new(y4m::Video::new(input)) as Pictures),
        Format::Tiff => tiff_pages(path, input),
        Format::OtherStill | Format::OtherVideo => Err(format.refusal(path)),
        _ => Ok(Box::new(stills::Stills::new(input, format, path)) as Pictures),
    };
    pictures.map_or_else(failure, |pictures| (format, pictures))
}

/// What [`open`] gives for an input that cannot be read at all.
pub fn failure<'i>(error: Error) -> (Format, Pictures<'i>) {
    (Format::OtherStill, Box::new(iter::once(Err(error))))
}

/// A TIFF is read out of order, so one from a pipe is first copied.
fn tiff_pages<'i>(path: &Path, mut input: impl BufRead) -> Result<Pictures<'i>> {
    if !crate::files::is_dash(path) && path.is_file() {
        return Ok(Box::new(tiff::Pages::new(File::open(path)?, path)?));
    }
    let mut copy = SpooledTempFile::new(MAX_IN_MEMORY);
    if io::copy(&mut input.by_ref().take(4 * MAX_BYTES), &mut copy)? == 4 * MAX_BYTES {
        bail!("a TIFF from a pipe is limited to 4 GiB; save it as a file");
    }
    copy.rewind()?;
    Ok(Box::new(tiff::Pages::new(copy, path)?))
}

impl Pending {
    /// Copies of the grey pixels: one to turn them upright, and less than one to search them.
    const GREY_COPIES: u64 = 3;

    fn ready(grey: GrayImage) -> Self {
        Self { memory: Self::GREY_COPIES * grey.len() as u64, decode: Box::new(|| Ok(grey)) }
    }

    pub fn decode(self) -> Result<GrayImage> {
        (self.decode)()
    }
}

fn check_size(width: u32, height: u32, bytes: u64) -> Result<()> {
    match u64::from(width) * u64::from(height) {
        0 => bail!("it has no pixels"),
        1..=MAX_PIXELS if bytes <= MAX_BYTES => Ok(()),
        _ => bail!(
            "{width} by {height} is over the limit of 134 megapixels, or of 1 GiB of samples; \
             scale it down"
        ),
    }
}

/// Copies exactly `count` bytes.
fn copy(input: &mut impl Read, count: u64, out: &mut impl io::Write) -> Result<()> {
    if io::copy(&mut input.take(count), out)? < count {
        bail!(CUT_OFF);
    }
    Ok(())
}

fn take<const N: usize>(input: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    copy(input, N as u64, &mut &mut bytes[..])?;
    Ok(bytes)
}
