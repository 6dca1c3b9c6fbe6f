//! What a picture is searched for.

use crate::{Scanner, Track, sequence::SequenceError};

/// A binary track, and how it is seen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Target<'t> {
    pub(super) track: &'t Track<'t>,
    scanner: Scanner<'t>,
    /// Whether a disc is seen from behind, so that its track runs anticlockwise.
    pub(crate) mirrored: bool,
    /// Whether dark cells appear light.
    pub(crate) inverted: bool,
}

impl<'t> Target<'t> {
    /// Fails if the track has more than two symbols.
    pub(crate) fn new(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        let scanner = Scanner::with_code(track.pattern(), track.line_code())?;
        Ok(Self { track, scanner, mirrored: false, inverted: false })
    }

    /// The decoder of samples that are taken along the band.
    pub(super) fn scanner(&self) -> Scanner<'t> {
        self.scanner.inverted(self.inverted)
    }
}
