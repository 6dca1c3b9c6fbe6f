//! Advice as a value that carries its wording.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::fmt;

use crate::{
    advice::Diagnosis,
    frame::{Layout, Skip},
};

/// Something that looks wrong. It displays as a sentence that names the cure.
#[derive(Clone, Debug)]
pub struct Hint {
    /// What was found.
    pub cause: Cause,
    wording: String,
}

/// What a [`Hint`] is about.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    /// The input holds nothing at all.
    Empty,
    /// Many lines or binary frames were skipped, most of them for this reason.
    Skipped(Skip),
    /// A log was not read, because each of these layouts would do.
    Layouts(Vec<Layout>),
    /// This layout was guessed, and takes the ends of each window for flags. They may be detectors
    /// that are stuck.
    Trimmed(Box<Layout>),
    /// Bare samples did not end with a whole scan.
    Leftover,
    /// The frames were read, and show this about the set-up.
    Diagnosis(Diagnosis),
    /// A serial port has sent nothing.
    Silence,
    /// A serial port has sent bytes that are neither text nor frames.
    Noise,
    /// A serial port has sent text in which no frame is found.
    UnknownText,
    /// A device sends its own readings, although it was asked for its scans.
    NoScans,
}

impl Hint {
    pub(super) const fn new(cause: Cause, wording: String) -> Self {
        Self { cause, wording }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.wording)
    }
}
