//! The closing report of a run.

use alloc::vec::Vec;
use core::fmt;

use super::Hint;
use crate::{advice::words::counted, frame::Layout};

/// What a run held, what was lost, and what to do about it. It displays as one line of counts.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// How many frames there were, pictures and a device's own readings included.
    pub frames: u64,
    /// How many of them were placed.
    pub placed: u64,
    /// How many of those were unchecked.
    pub unchecked: u64,
    /// How many frames fitted several places.
    pub ambiguous: u64,
    /// How many fitted none.
    pub unreadable: u64,
    /// How many were placed after turns may have been lost.
    pub turns_in_doubt: u64,
    /// How many were line scans.
    pub scans: u64,
    /// How many were pictures that could be searched.
    pub pictures: u64,

    /// Lines of text that were no frames.
    pub skipped_lines: u64,
    /// Binary frames that were damaged, or of a later release.
    pub damaged_frames: u64,
    /// Frames that the counter of binary frames passed over.
    pub missed: u64,
    /// How often that counter started again.
    pub restarts: u64,
    /// Frames that were thrown away to keep up with a serial port.
    pub dropped: u64,
    /// Bytes after the last whole scan of bare samples.
    pub leftover: u64,
    /// Files and pictures that could not be read.
    pub bad_files: u64,

    /// The layouts that text was read by.
    pub layouts: Vec<Layout>,
    /// What is likely wrong, and its cure. A sound run has none.
    pub hints: Vec<Hint>,
}

impl Summary {
    /// Whether the input held nothing but whole frames, with none lost between them.
    pub fn is_all_frames(&self) -> bool {
        self.losses().iter().all(|&(count, ..)| count == 0)
    }

    /// Each count of what gave no record, with its noun and what befell it.
    const fn losses(&self) -> [(u64, &'static str, &'static str); 6] {
        [
            (self.skipped_lines, "other line", "skipped"),
            (self.damaged_frames, "damaged frame", "skipped"),
            (self.missed, "frame", "missing by the counter"),
            (self.restarts, "restart", "of the counter"),
            (self.dropped, "frame", "dropped to keep up"),
            (self.leftover, "byte", "left over"),
        ]
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} placed", counted(self.frames, "frame"), self.placed)?;
        if self.unchecked > 0 {
            write!(f, " ({} unchecked)", self.unchecked)?;
        }
        if self.ambiguous > 0 {
            write!(f, ", {} ambiguous", self.ambiguous)?;
        }
        if self.unreadable > 0 {
            write!(f, ", {} unreadable", self.unreadable)?;
        }
        if self.turns_in_doubt > 0 {
            write!(f, "; turns in doubt in the last {}", counted(self.turns_in_doubt, "reading"))?;
        }
        for (count, noun, what) in self.losses().into_iter().filter(|&(count, ..)| count > 0) {
            write!(f, "; {} {what}", counted(count, noun))?;
        }
        Ok(())
    }
}
