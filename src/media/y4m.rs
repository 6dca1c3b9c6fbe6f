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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chroma_planes_of_an_odd_size_are_rounded_up() {
        for (colour, bytes, others) in [
            ("", 1, 12),
            ("C420jpeg", 1, 12),
            ("C420p10", 2, 12),
            ("C411", 1, 12),
            ("C422", 1, 18),
            ("C444p16", 2, 30),
            ("C444alpha", 1, 45),
            ("Cmono", 1, 0),
            ("Cmono12", 2, 0),
        ] {
            let header = Header::new(&format!(" W5 H3 F30:1 {colour}\n")).unwrap();
            assert_eq!((header.sample_bytes, header.other_samples), (bytes, others), "{colour}");
        }
        for parameters in ["W5", "W0 H3", "W5 H3 C410", "W5 H3 C420p32", "W99999 H99999"] {
            assert!(Header::new(parameters).is_err(), "{parameters}");
        }
    }

    #[test]
    fn videos_end_to_end_give_their_brightness_and_nothing_comes_after_an_error() {
        let bytes = b"YUV4MPEG2 W2 H1 C444\nFRAME\nabuuvvYUV4MPEG2 W1 H1 Cmono\nFRAME Ip\nc\
                      lost\nFRAME\nd";
        let frames =
            Video::new(&bytes[..]).map(|frame| Some((frame.ok()?.decode)().ok()?.to_vec()));
        assert_eq!(Vec::from_iter(frames), [Some(b"ab".to_vec()), Some(b"c".to_vec()), None]);
    }
}
