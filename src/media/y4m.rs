//! YUV4MPEG2 video: a line of parameters, then for each frame a line and its planes.
//!
//! Only the first plane, the brightness, is kept.

use std::{
    format,
    io::{self, BufRead, Read},
    string::String,
    vec,
    vec::Vec,
};

use anyhow::{Context, Result, bail};

use super::{
    bytes::{CUT_OFF, copy},
    pending::{Pending, check_size},
    samples::Layout,
};

const MAX_LINE: u64 = 4096;
const CURE: &str = "write it with `ffmpeg -i FILE -pix_fmt gray -f yuv4mpegpipe -`";

pub(super) struct Video<R> {
    /// None after an error, since no later frame can be found.
    input: Option<R>,
    header: Option<Header>,
}

#[derive(Clone, Copy)]
struct Header {
    width: u32,
    height: u32,
    /// Samples of over 8 bits take two bytes, the low one first.
    sample_bytes: u64,
    /// In the planes that follow the first.
    other_samples: u64,
}

impl<R: BufRead> Video<R> {
    pub(super) const fn new(input: R) -> Self {
        Self { input: Some(input), header: None }
    }

    fn frame(&mut self, input: &mut R) -> Result<Option<Pending>> {
        let mut line = vec![];
        // Videos that are joined end to end each bring a header.
        while !line.starts_with(b"FRAME") {
            line.clear();
            if input.take(MAX_LINE).read_until(b'\n', &mut line)? == 0 {
                return Ok(None);
            }
            match line.strip_prefix(b"YUV4MPEG2") {
                _ if !line.ends_with(b"\n") && input.fill_buf()?.is_empty() => bail!(CUT_OFF),
                Some(rest) => self.header = Some(Header::new(&String::from_utf8_lossy(rest))?),
                None if line.starts_with(b"FRAME") || line.trim_ascii().is_empty() => {}
                None => bail!("no frame starts where the header says, so the rest is lost; {CURE}"),
            }
        }
        let Header { width, height, sample_bytes, other_samples } =
            self.header.context("the header is missing")?;
        let length = u64::from(width) * u64::from(height) * sample_bytes;
        let mut bytes = Vec::with_capacity(length as usize);
        copy(input, length, &mut bytes)?;
        copy(input, other_samples * sample_bytes, &mut io::sink())?;
        let (layout, (pairs, _)) = (Layout::interleaved(width, height, 1), bytes.as_chunks());
        Ok(Some(Pending::ready(match sample_bytes {
            1 => layout.shallow(bytes),
            _ => layout.deep(u16::MAX.into(), |at| u16::from_le_bytes(pairs[at]).into()),
        })))
    }
}

impl<R: BufRead> Iterator for Video<R> {
    type Item = Result<Pending>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut input = self.input.take()?;
        let frame = self.frame(&mut input);
        self.input = frame.is_ok().then_some(input);
        frame.transpose()
    }
}

impl Header {
    fn new(parameters: &str) -> Result<Self> {
        let value = |key| parameters.split_whitespace().find_map(|word| word.strip_prefix(key));
        let side = |key| value(key).and_then(|digits| digits.parse::<u32>().ok());
        let (width, height) =
            side('W').zip(side('H')).with_context(|| format!("its header has no size; {CURE}"))?;
        check_size(width, height, 0)?;

        let colour = value('C').unwrap_or("420");
        let unknown = || format!("its colour space {colour:.20} is unknown; {CURE}");
        let name = if colour.starts_with("mono") { 4 } else { 3 };
        let (sampling, variant) = colour.split_at_checked(name).with_context(unknown)?;
        let plane = |across, down| u64::from(width.div_ceil(across) * height.div_ceil(down));
        let other_samples = match (sampling, variant) {
            ("mono", _) => 0,
            ("411", _) => 2 * plane(4, 1),
            ("420", _) => 2 * plane(2, 2),
            ("422", _) => 2 * plane(2, 1),
            ("444", "alpha") => 3 * plane(1, 1),
            ("444", _) => 2 * plane(1, 1),
            _ => bail!(unknown()),
        };
        let sample_bytes = match variant.trim_start_matches('p').parse::<u8>() {
            Ok(9..=16) => 2,
            Ok(8) | Err(_) => 1,
            Ok(_) => bail!(unknown()),
        };
        Ok(Self { width, height, sample_bytes, other_samples })
    }
}
