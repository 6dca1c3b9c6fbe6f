//! Writes simulated frames: as text, as binary frames, as a picture or as video.

use std::io::{Cursor, Write};

use anyhow::{Context, Result};
use image::{GrayImage, ImageFormat};
use onetrack::{
    Direction,
    frame::{Payload, WireEncoder},
    simulate::Photograph,
};

use crate::values;

pub(super) struct Writer<'w> {
    pub(super) out: &'w mut dyn Write,
    /// None for text.
    pub(super) wire: Option<WireEncoder>,
    /// The format of a file of one picture. None for video.
    pub(super) still: Option<ImageFormat>,
    /// The time of the frame being written.
    pub(super) micros: u64,
}

impl Writer<'_> {
    pub(super) fn window(&mut self, window: &[Option<u8>], alphabet: u16) -> Result<()> {
        self.frame(Payload::Window(window), window.len(), || {
            let mut text = vec![];
            values::write_symbols(window.iter().copied(), alphabet, &mut text);
            text
        })
    }

    pub(super) fn step(&mut self, symbol: u8, direction: Direction) -> Result<()> {
        let sign = if direction == Direction::Forward { '+' } else { '-' };
        self.frame(Payload::Step(symbol, direction), 1, || format!("{symbol} {sign}").into_bytes())
    }

    /// `payload` holds these `samples`, as a scan or as levels.
    pub(super) fn samples(&mut self, payload: Payload, samples: &[u16]) -> Result<()> {
        let text = || samples.iter().map(u16::to_string).collect::<Vec<_>>().join(",").into_bytes();
        self.frame(payload, samples.len(), text)
    }

    pub(super) fn start_video(&mut self, (width, height): (usize, usize)) -> Result<()> {
        Ok(writeln!(self.out, "YUV4MPEG2 W{width} H{height} F30:1 Ip A1:1 Cmono")?)
    }

    pub(super) fn picture(&mut self, photo: Photograph) -> Result<()> {
        let Some(format) = self.still else {
            writeln!(self.out, "FRAME")?;
            return Ok(self.out.write_all(&photo.pixels)?);
        };
        let mut file = Cursor::new(vec![]);
        if format == ImageFormat::Pnm {
            write!(file, "P5\n{} {}\n255\n", photo.width, photo.height)?;
            file.write_all(&photo.pixels)?;
        } else {
            GrayImage::from_raw(photo.width as u32, photo.height as u32, photo.pixels)
                .context("the picture has the wrong size")?
                .write_to(&mut file, format)?;
        }
        Ok(self.out.write_all(file.get_ref())?)
    }

    /// Writes a frame of so many `values`, as `payload` or as a line of `text`.
    fn frame(
        &mut self,
        payload: Payload,
        values: usize,
        text: impl FnOnce() -> Vec<u8>,
    ) -> Result<()> {
        let Some(wire) = &mut self.wire else {
            self.out.write_all(&text())?;
            return Ok(writeln!(self.out)?);
        };
        let mut buffer = vec![0; WireEncoder::buffer_size(values)];
        Ok(self.out.write_all(wire.to_slice(payload, Some(self.micros), &mut buffer)?)?)
    }
}
