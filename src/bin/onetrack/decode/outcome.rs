//! What became of a frame, and where it came from.

use std::fmt;

use onetrack::{Fix, Refusal};

/// Where a frame came from.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// Whether the frame is a whole file.
    pub(super) is_file: bool,
    pub(super) line: Option<u64>,
    /// Its number from 1, in video or bare samples.
    pub(super) number: Option<u64>,
    pub(super) counter: Option<u32>,
    pub(super) micros: Option<u64>,
    pub(super) missed: u32,
}

/// Why a frame has no fix.
#[derive(Clone, PartialEq)]
pub(super) enum Failure {
    Refused(Refusal),
    Cut,
    BadFile,
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) result: Result<Fix, Failure>,
    /// Whether the place is finer than a symbol.
    pub(super) is_fine: bool,
}

impl Failure {
    pub(super) fn status(&self) -> &'static str {
        if matches!(self, Self::Refused(refusal) if refusal.is_ambiguous()) {
            "ambiguous"
        } else {
            "unreadable"
        }
    }

    pub(super) fn candidates(&self) -> &[u64] {
        if let Self::Refused(Refusal::Ambiguous(candidates)) = self {
            candidates.as_slice()
        } else {
            &[]
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(refusal) => refusal.fmt(f),
            Self::Cut => f.write_str("cut: shortened, or not as long as the frames about it"),
            Self::BadFile => f.write_str("the file is not a readable picture"),
        }
    }
}
