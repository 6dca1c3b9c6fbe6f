//! Where an input comes from, and whether it holds pictures.

use alloc::{boxed::Box, sync::Arc, vec::Vec};
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::{
    fs::File,
    io::{self, ErrorKind, Read},
    path::Path,
};

use super::Form;
use crate::media::{self, Sniffed};

/// One input of a [`Pipeline`](super::Pipeline).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Source<'s> {
    /// A file, or a named pipe.
    File(&'s Path),
    /// Standard input.
    Stdin,
    /// All the bytes of a file.
    Bytes(&'s [u8]),
}

/// An open source, which adds what is read from it to a count.
pub(super) struct Counted<'s> {
    input: Box<dyn Read + 's>,
    count: Arc<AtomicU64>,
}

impl<'s> Source<'s> {
    /// Its length in bytes, unless it is a pipe or a device, whose bytes are still to come.
    pub fn size(self) -> Option<u64> {
        match self {
            Self::File(path) => {
                path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
            }
            Self::Stdin => None,
            Self::Bytes(bytes) => Some(bytes.len() as u64),
        }
    }

    /// As a command line has it.
    pub(super) fn name(self) -> &'s Path {
        if let Self::File(path) = self { path } else { Path::new("-") }
    }

    pub(super) fn open(self, count: &Arc<AtomicU64>) -> io::Result<Counted<'s>> {
        let input: Box<dyn Read> = match self {
            Self::File(path) if path.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Self::File(path) => Box::new(File::open(path)?),
            Self::Stdin => Box::new(io::stdin()),
            Self::Bytes(bytes) => Box::new(bytes),
        };
        Ok(Counted { input, count: Arc::clone(count) })
    }

    /// Whether it is a file on disk that holds pictures, or is named as one.
    pub(super) fn is_picture_file(self, form: Form) -> bool {
        let Self::File(path) = self else { return false };
        // Opening a named pipe would wait for its writer, and reading it would lose bytes.
        if !path.is_file() {
            return false;
        }
        let Ok((_, has_pictures)) = File::open(path).and_then(|mut file| sniff(&mut file, form))
        else {
            return false;
        };
        has_pictures || (form == Form::Any && media::is_named_as_picture(path))
    }
}

/// Reads no more of `input` than it takes to tell whether it holds pictures, since a live one may
/// be slow. Returns those bytes, and the answer.
pub(super) fn sniff(input: &mut impl Read, form: Form) -> io::Result<(Vec<u8>, bool)> {
    let mut start = Vec::new();
    if form != Form::Any {
        return Ok((start, form == Form::Pictures));
    }
    loop {
        match media::sniff(&start) {
            Sniffed::Undecided if input.take(1).read_to_end(&mut start)? == 1 => {}
            sniffed => return Ok((start, matches!(sniffed, Sniffed::Pictures(_)))),
        }
    }
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.count.fetch_add(length as u64, Relaxed);
        Ok(length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_more_is_read_than_tells_pictures_from_a_log() {
        let sniffed = |mut bytes: &[u8], form| {
            let (start, has_pictures) = sniff(&mut bytes, form).unwrap();
            (start.len(), has_pictures)
        };
        assert_eq!(sniffed(b"0110\n0101\n", Form::Any), (1, false));
        assert_eq!(sniffed(b"P5 is a pin\n", Form::Pictures), (0, true));
        assert_eq!(sniffed(b"Pixels: 1, 2", Form::Any), (2, false));
        assert_eq!(sniffed(b"\x89PNG\r\n\x1a\n", Form::Any), (4, true));
        assert_eq!(sniffed(b"\x89P", Form::Any), (2, false));
    }
}
