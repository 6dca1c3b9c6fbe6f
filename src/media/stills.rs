//! Stills, one after another: a file of one, an MJPEG stream, or a pipe of pictures.
//!
//! Each is followed to its end before it is decoded, so none waits for the next.

use std::{
    borrow::ToOwned,
    boxed::Box,
    io::{self, BufRead, BufReader, Cursor, Read, Seek, Write},
    mem,
    path::{Path, PathBuf},
    string::ToString,
    vec,
    vec::Vec,
};

use anyhow::{Result, anyhow, bail};
use image::{
    DynamicImage, GrayImage, ImageDecoder, Limits,
    codecs::{
        bmp::BmpDecoder, jpeg::JpegDecoder, png::PngDecoder, pnm::PnmDecoder, webp::WebPDecoder,
    },
    metadata::Orientation,
};
use tempfile::SpooledTempFile;

use super::{
    bytes::{CUT_OFF, copy, take},
    format::{Format, MULTIPART, Sniffed, sniff},
    jpeg::{self, Marks},
    pending::{MAX_BYTES, MAX_IN_MEMORY, Pending, check_size},
    samples::{Layout, upright},
};

/// So many stray bytes between two frames are no padding, but a frame that has lost its start.
const MAX_STRAY: u64 = 1024;
/// The most that is kept of a PNG's EXIF. A JPEG can hold a sixteenth of it.
const MAX_EXIF: u64 = 1 << 20;

pub(super) struct Stills<R> {
    input: R,
    path: PathBuf,
    /// The next picture's first bytes, if they have been read.
    start: Vec<u8>,
    /// Of the last picture, or of the first until that is read.
    format: Format,
    /// Whether the input is known to start with a picture, which has not been read.
    is_first: bool,
    /// Of the last JPEG that was given out.
    marks: Marks,
    /// An error that is due before the next picture.
    owed: Option<anyhow::Error>,
    has_failed: bool,
}

impl<R: BufRead> Stills<R> {
    pub(super) fn new(mut input: R, format: Format, path: &Path) -> Self {
        let is_first = !input.fill_buf().is_ok_and(|start| start.starts_with(MULTIPART));
        Self {
            input,
            path: path.to_owned(),
            start: vec![],
            format,
            is_first,
            marks: Marks::default(),
            owed: None,
            has_failed: false,
        }
    }

    /// Passes over what comes before the next picture, and counts the bytes that are neither
    /// padding nor text, such as HTTP's headers. At the end of the input, `start` is left empty.
    fn seek_next(&mut self) -> io::Result<u64> {
        let mut stray = 0;
        loop {
            match sniff(&self.start) {
                // Among stray bytes, only the same format is more than chance.
                Sniffed::Pictures(format) if stray == 0 || format == self.format => {
                    self.format = format;
                    return Ok(stray);
                }
                Sniffed::Undecided => {
                    let Some(&byte) = self.input.fill_buf()?.first() else {
                        self.start.clear();
                        return Ok(stray);
                    };
                    self.input.consume(1);
                    self.start.push(byte);
                }
                _ => stray += u64::from(matches!(self.start.remove(0), 0x80..=0xfe)),
            }
        }
    }

    fn read(&mut self) -> Result<Pending> {
        let start = Cursor::new(mem::take(&mut self.start));
        let mut input = start.chain(&mut self.input).take(2 * MAX_BYTES);
        let (mut encoded, mut exif) = (SpooledTempFile::new(MAX_IN_MEMORY), None);
        self.marks = Marks::default();
        match self.format {
            Format::Pnm => {
                let decoder = PnmDecoder::new(input).map_err(explain)?;
                return Ok(Pending::ready(decode(decoder, None)?));
            }
            Format::Jpeg => self.marks = jpeg::copy_one(&mut input, &mut encoded)?,
            Format::Png => exif = copy_png(&mut input, &mut encoded)?,
            Format::Bmp => copy_bmp(&mut input, &mut encoded)?,
            Format::WebP => {
                let header: [u8; 12] = take(&mut input)?;
                encoded.write_all(&header)?;
                copy(&mut input, u64::from(long(&header, 4)).saturating_sub(4), &mut encoded)?;
            }
            _ => bail!("a file of another kind follows; give it by itself"),
        }
        if self.marks.is_broken_off {
            self.start = jpeg::START.into();
            bail!("the next picture starts before this one ends; check the link that it came by");
        }
        encoded.rewind()?;
        self.pending(BufReader::new(encoded), exif)
    }

    fn pending(
        &mut self,
        encoded: BufReader<SpooledTempFile>,
        exif: Option<Vec<u8>>,
    ) -> Result<Pending> {
        let cure = self.format.cure(&self.path);
        let mut animated = |is_animated: bool| {
            self.owed =
                is_animated.then(|| anyhow!("only an animation's first frame is read; {cure}"));
        };
        match self.format {
            Format::Png => {
                let mut limits = Limits::default();
                limits.max_alloc = Some(MAX_BYTES);
                let decoder = PngDecoder::with_limits(encoded, limits).map_err(explain)?;
                animated(decoder.is_apng()?);
                postpone(decoder, exif)
            }
            Format::WebP => {
                let decoder = WebPDecoder::new(encoded).map_err(explain)?;
                animated(decoder.has_animation());
                postpone(decoder, None)
            }
            Format::Jpeg => postpone(JpegDecoder::new(encoded).map_err(explain)?, None),
            _ => postpone(BmpDecoder::new(encoded).map_err(explain)?, None),
        }
    }
}

impl<R: BufRead> Iterator for Stills<R> {
    type Item = Result<Pending>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(error) = self.owed.take() {
            return Some(Err(error));
        }
        let mut is_in_trailer = false;
        while !mem::take(&mut self.is_first) {
            let (last, stray) = match self.seek_next() {
                Ok(stray) => (self.marks, stray),
                Err(error) => {
                    return (!mem::replace(&mut self.has_failed, true)).then(|| Err(error.into()));
                }
            };
            // After a photograph, a phone stores anything from a depth map to a film.
            is_in_trailer |= last.has_exif && stray > 0;
            if stray > MAX_STRAY && !is_in_trailer && !self.has_failed {
                return Some(Err(anyhow!(
                    "these bytes are no picture; check where they came from"
                )));
            }
            if self.start.is_empty() {
                return None;
            }
            if last.attachments == 0 && !is_in_trailer {
                break;
            }
            let picture = self.read();
            // An editor may strip the attachments and leave their index.
            if self.marks.attachments > 0 || (last.attachments == 0 && self.marks.has_exif) {
                return Some(picture);
            }
            self.marks = Marks { attachments: last.attachments.saturating_sub(1), ..last };
        }
        let picture = self.read();
        self.has_failed = picture.is_err();
        Some(picture)
    }
}

/// Copies one PNG, and returns its EXIF, which may come before the pixels or after them.
fn copy_png(input: &mut impl Read, out: &mut impl Write) -> Result<Option<Vec<u8>>> {
    const CHECKSUM: u64 = 4;
    out.write_all(&take::<8>(input)?)?;
    let mut exif = None;
    loop {
        let (length, name) = (take(input)?, take(input)?);
        out.write_all([length, name].as_flattened())?;
        let length = u64::from(u32::from_be_bytes(length)) + CHECKSUM;
        match &name {
            b"eXIf" if length <= MAX_EXIF => {
                let bytes = exif.insert(vec![]);
                copy(input, length, bytes)?;
                out.write_all(bytes)?;
            }
            _ if name.iter().all(u8::is_ascii_alphabetic) => copy(input, length, out)?,
            _ => bail!("it is damaged; copy it again, as binary"),
        }
        if &name == b"IEND" {
            return Ok(exif);
        }
    }
}

/// Copies one BMP. Some programs misstate a file's length, so bare rows are counted too.
fn copy_bmp(input: &mut impl Read, out: &mut impl Write) -> Result<()> {
    let header: [u8; 34] = take(input)?;
    let field = |at| u64::from(long(&header, at));
    let (has_sizes, is_bare) = (field(14) >= 40, matches!(field(30), 0 | 3));
    let row = (field(18) * (field(28) & 0xffff)).div_ceil(32) * 4;
    let rows = u64::from(long(&header, 22).cast_signed().unsigned_abs());
    let length = if has_sizes && is_bare {
        row.saturating_mul(rows).saturating_add(field(10))
    } else {
        field(2)
    };
    out.write_all(&header)?;
    copy(input, length.saturating_sub(header.len() as u64), out)
}

/// The little-endian number of four bytes at `at`.
fn long(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

fn postpone(decoder: impl ImageDecoder + Send + 'static, exif: Option<Vec<u8>>) -> Result<Pending> {
    /// A progressive JPEG keeps two bytes for each sample, beside the sample.
    const SAMPLE_COPIES: u64 = 3;
    let ((width, height), bytes) = (decoder.dimensions(), decoder.total_bytes());
    check_size(width, height, bytes)?;
    Ok(Pending {
        memory: SAMPLE_COPIES * bytes + Pending::GREY_COPIES * u64::from(width * height),
        decode: Box::new(|| decode(decoder, exif)),
    })
}

fn decode(mut decoder: impl ImageDecoder, exif: Option<Vec<u8>>) -> Result<GrayImage> {
    let (width, height) = decoder.dimensions();
    check_size(width, height, decoder.total_bytes())?;
    // Some programs keep the name that EXIF has in a JPEG.
    let exif = exif.or(decoder.exif_metadata().map_err(explain)?).unwrap_or_default();
    let orientation = Orientation::from_exif_chunk(exif.strip_prefix(b"Exif\0\0").unwrap_or(&exif));

    let layout = Layout::interleaved(width, height, decoder.color_type().channel_count().into());
    let picture = DynamicImage::from_decoder(decoder).map_err(explain)?;
    let grey = match picture.as_flat_samples_u16() {
        Some(deep) => layout.deep(u16::MAX.into(), |at| deep.samples[at].into()),
        // None of these formats has floating point.
        None => layout.shallow(picture.into_bytes()),
    };
    Ok(upright(grey, orientation))
}

fn explain(error: image::ImageError) -> anyhow::Error {
    match error {
        image::ImageError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            anyhow!(CUT_OFF)
        }
        _ => anyhow!("{}; copy it again, or save it as PNG", error.to_string().trim_end()),
    }
}
