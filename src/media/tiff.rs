//! The pages of a TIFF or a BigTIFF, in any type of sample.

use std::{
    io::{self, BufReader, Cursor, Read, Seek, SeekFrom},
    mem,
    path::Path,
    string::String,
    vec,
    vec::Vec,
};

use anyhow::{Context, Result, anyhow, bail};
use image::{GrayImage, metadata::Orientation};
use tiff::{
    ColorType, TiffError,
    decoder::{Decoder, DecodingResult, Limits},
    tags::{PhotometricInterpretation, Tag},
};

use super::{
    bytes::{CUT_OFF, take},
    format::Format,
    pending::{MAX_BYTES, Pending, check_size},
    samples::{Layout, Model, upright},
};

const PALETTE: u8 = PhotometricInterpretation::RGBPalette.to_u16() as u8;
const GREY: u8 = PhotometricInterpretation::BlackIsZero.to_u16() as u8;
/// The bits of `NewSubfileType` for a smaller copy of a page, and for its mask.
const NO_PAGE: u32 = 0b101;
/// How many bytes of unread tags may end a file, and how many hold the directory of a next.
const MAX_UNREAD: usize = 1 << 12;
const LOOK_AHEAD: u64 = 1 << 20;

pub(super) struct Pages<R: Read + Seek> {
    decoder: Decoder<Source<R>>,
    signature: [u8; 4],
    /// Of the directory that is read next, and of those that were pages.
    index: usize,
    pages: usize,
    /// What ImageJ says that there are. It lists only the first if they pass 4 GiB.
    promised: usize,
    is_done: bool,
    cure: String,
}

/// The file, as the decoder is to see it. That refuses a palette, but will give a page's indexes if
/// it takes them for grey.
struct Source<R> {
    file: BufReader<R>,
    position: u64,
    furthest: u64,
    /// Where a byte says [`PALETTE`], and is read as [`GREY`].
    disguise: Option<u64>,
}

impl<R: Read + Seek> Pages<R> {
    pub(super) fn new(mut file: R, path: &Path) -> Result<Self> {
        let (signature, cure) = (take(&mut file)?, Format::Tiff.cure(path));
        file.rewind()?;
        let source =
            Source { file: BufReader::new(file), position: 0, furthest: 0, disguise: None };
        let mut limits = Limits::default();
        limits.decoding_buffer_size = MAX_BYTES as usize;
        limits.intermediate_buffer_size = MAX_BYTES as usize;
        let mut decoder =
            Decoder::new(source).map_err(|error| explain(error.into(), &cure))?.with_limits(limits);
        let description = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
        let promised = description
            .strip_prefix("ImageJ=")
            .and_then(|lines| {
                lines.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok())
            })
            .unwrap_or(1);
        Ok(Self { decoder, signature, index: 0, pages: 0, promised, is_done: false, cure })
    }

    fn next_page(&mut self) -> Result<Option<GrayImage>> {
        while self.index == 0 || self.decoder.more_images() {
            self.index += 1;
            if self.index > 1 {
                self.decoder.next_image().inspect_err(|_| self.pages += 1)?;
            }
            let kind = self.decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType)?;
            if kind.unwrap_or(0) & NO_PAGE == 0 {
                self.pages += 1;
                return self.page().map(Some);
            }
        }
        Ok(None)
    }

    /// Whether the end has come too soon.
    fn check_end(&mut self) -> Result<()> {
        if self.pages < self.promised {
            bail!("not all of its pictures are pages; save them one to a file, or {}", self.cure);
        }
        let (source, mut rest) = (self.decoder.inner(), vec![]);
        source.seek(SeekFrom::Start(source.furthest))?;
        source.take(LOOK_AHEAD).read_to_end(&mut rest)?;
        let starts_file = |rest: &[u8]| match rest.strip_prefix(&self.signature) {
            // So does a block of EXIF, but that has no pixels.
            Some([8, 0, 0, 0, ..] | [0, 0, 0, 8, ..]) => Decoder::new(Cursor::new(rest)).is_ok(),
            other => other.is_some(),
        };
        if (0..rest.len().min(MAX_UNREAD)).any(|at| starts_file(&rest[at..])) {
            bail!(
                "more TIFF files follow, and are not read; give each by itself, or send PNG or PGM"
            );
        }
        Ok(())
    }

    fn page(&mut self) -> Result<GrayImage> {
        let palette = self.palette()?;
        let decoder = &mut self.decoder;
        let ((width, height), colour) = (decoder.dimensions()?, decoder.colortype()?);
        check_size(width, height, 0)?;
        let stored = decoder.image_buffer_layout()?;
        check_size(width, height, stored.complete_len as u64)?;
        let turn = decoder.find_tag_unsigned(Tag::Orientation)?.and_then(Orientation::from_exif);
        let extras = decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)?.unwrap_or_default();

        let (model, colours) = match colour {
            ColorType::RGB(_) | ColorType::RGBA(_) => (Model::Rgb, 3),
            ColorType::CMYK(_) | ColorType::CMYKA(_) => (Model::Cmyk, 4),
            _ => (Model::Grey, 1),
        };
        let (channels, bits) = (usize::from(colour.num_samples()), colour.bit_depth());
        let alpha = (matches!(extras[..], [1 | 2]) && channels == colours + 1).then_some(colours);
        let plane = width as usize * height as usize;
        let (pixel_step, channel_step) = if stored.planes > 1 { (1, plane) } else { (channels, 1) };
        let layout = Layout { width, height, model, alpha, pixel_step, channel_step };

        let mut samples = DecodingResult::U8(vec![]);
        decoder.read_image_to_buffer(&mut samples)?;
        match (&mut samples, bits) {
            (DecodingResult::U8(bytes), ..8) => {
                *bytes = unpack(bytes, width as usize * pixel_step, bits)
            }
            (_, ..8) => bail!("its samples are signed, in under a byte; {}", self.cure),
            _ => {}
        }
        macro_rules! deep {
            ($samples:ident, $white:expr) => {
                layout.deep($white as f32, |at| $samples[at] as f32)
            };
        }
        let grey = match (samples, palette) {
            (DecodingResult::U8(indexes), Some(palette)) => paint(layout, indexes, &palette, bits)?,
            (_, Some(_)) => bail!("its palette has over 256 colours; {}", self.cure),
            (DecodingResult::U8(samples), _) if bits == 8 => layout.shallow(samples),
            (DecodingResult::U8(samples), _) => deep!(samples, (1 << bits) - 1),
            (DecodingResult::U16(samples), _) => deep!(samples, u16::MAX),
            (DecodingResult::U32(samples), _) => deep!(samples, u32::MAX),
            (DecodingResult::U64(samples), _) => deep!(samples, u64::MAX),
            (DecodingResult::I8(samples), _) => deep!(samples, i8::MAX),
            (DecodingResult::I16(samples), _) => deep!(samples, i16::MAX),
            (DecodingResult::I32(samples), _) => deep!(samples, i32::MAX),
            (DecodingResult::I64(samples), _) => deep!(samples, i64::MAX),
            (DecodingResult::F16(samples), _) => layout.deep(1.0, |at| samples[at].to_f32()),
            (DecodingResult::F32(samples), _) => layout.deep(1.0, |at| samples[at]),
            (DecodingResult::F64(samples), _) => deep!(samples, 1),
        };
        Ok(upright(grey, turn))
    }

    /// The page's palette, if it has one. The decoder then takes the page for grey.
    fn palette(&mut self) -> Result<Option<Vec<u16>>> {
        let (decoder, tag) = (&mut self.decoder, Tag::PhotometricInterpretation);
        if decoder.find_tag_unsigned(tag)? != Some(PALETTE) {
            return Ok(None);
        }
        // A directory is a count, and entries of a tag, a type, a count and a value.
        let (count_size, field_size) = if self.signature.contains(&b'+') { (8, 8) } else { (2, 4) };
        let mut entry = decoder.ifd_pointer().context("it has no page")?.0 + count_size;
        loop {
            decoder.goto_offset_u64(entry)?;
            if decoder.read_short()? == tag.to_u16() {
                break;
            }
            entry += 4 + 2 * field_size;
        }
        let mut place = entry + 4 + field_size;
        decoder.goto_offset_u64(place)?;
        while decoder.read_byte()? != PALETTE {
            place += 1;
        }
        decoder.inner().disguise = Some(place);
        decoder.seek_to_image(self.index - 1)?;
        Ok(Some(decoder.get_tag_u16_vec(Tag::ColorMap)?))
    }
}

impl<R: Read + Seek> Iterator for Pages<R> {
    type Item = Result<Pending>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.is_done {
            return None;
        }
        match self.next_page() {
            Ok(Some(grey)) => Some(Ok(Pending::ready(grey))),
            Err(error) => Some(Err(explain(error, &self.cure))),
            Ok(None) => {
                self.is_done = true;
                self.check_end().err().map(Err)
            }
        }
    }
}

/// A byte for each sample of fewer bits. Each row starts on a byte.
fn unpack(bytes: &[u8], row_samples: usize, bits: u8) -> Vec<u8> {
    let bits = usize::from(bits);
    let sample = |row: &[u8], bit: usize| {
        let pair = [row[bit / 8], row.get(bit / 8 + 1).copied().unwrap_or(0)];
        (u16::from_be_bytes(pair) << (bit % 8) >> (16 - bits)) as u8
    };
    let rows = bytes.chunks_exact((row_samples * bits).div_ceil(8));
    rows.flat_map(|row| (0..row_samples).map(move |at| sample(row, at * bits))).collect()
}

/// A palette lists every red, then every green, then every blue.
fn paint(layout: Layout, mut indexes: Vec<u8>, palette: &[u16], bits: u8) -> Result<GrayImage> {
    let colours = 1 << bits;
    if palette.len() != 3 * colours {
        bail!("its palette does not fit its pixels; save it again");
    }
    // Some programs write 8 bits where 16 belong.
    let shift = if palette.iter().all(|&level| level < 256) { 0 } else { 8 };
    let greys = Layout {
        pixel_step: 1,
        channel_step: colours,
        ..Layout::interleaved(colours as u32, 1, 3)
    }
    .shallow(palette.iter().map(|level| (level >> shift) as u8).collect())
    .into_raw();
    indexes
        .iter_mut()
        .step_by(layout.pixel_step)
        .for_each(|index| *index = greys[usize::from(*index)]);
    Ok(layout.shallow(indexes))
}

fn explain(error: anyhow::Error, cure: &str) -> anyhow::Error {
    match error.downcast_ref() {
        Some(TiffError::IoError(error)) if error.kind() == io::ErrorKind::UnexpectedEof => {
            anyhow!(CUT_OFF)
        }
        Some(error) => anyhow!("{error}; {cure}"),
        None => error,
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.file.read(buffer)?;
        let end = self.position + length as u64;
        let start = mem::replace(&mut self.position, end);
        self.furthest = self.furthest.max(end);
        if let Some(place) = self.disguise.filter(|place| (start..end).contains(place)) {
            buffer[(place - start) as usize] = GREY;
        }
        Ok(length)
    }
}

impl<R: Seek> Seek for Source<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
