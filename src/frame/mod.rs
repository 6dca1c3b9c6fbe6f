//! Bytes to frames: text as people log it, and a binary form for firmware. Knows no track.
//!
//! The readers take a stream in chunks of any size, work in lent buffers, and pick up again
//! after garbage.

#[cfg(feature = "alloc")]
mod log;
mod report;
mod text;
mod window;
mod wire;

#[cfg(feature = "alloc")]
pub use log::{
    Container, Dropped, Ending, Endless, LogBuffers, LogReader, Logged, Origin, SampleType,
};
pub(crate) use report::{Outcome, ReportedFix};
pub use report::{Report, SCAN_REQUEST};
#[cfg(feature = "alloc")]
pub use text::ReferenceColumn;
#[cfg(feature = "alloc")]
pub(crate) use text::{Judge, Placing};
pub use text::{Kind, Layout, Radix, TemplateError, TextFormat, TextReader};
pub use window::Window;
pub(crate) use window::{Chunk, Seen};
pub use wire::{Payload, WireEncoder, WireFrame, WireReader};

use crate::Direction;

/// The most symbols that the readers take in one window.
pub const MAX_WINDOW: usize = 1024;

/// One message from a sensor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Frame<'a> {
    /// Consecutive symbols, or Manchester cells. `None` is an erasure.
    Window(&'a [Option<u8>]),
    /// The samples of a line sensor.
    Scan(&'a [f32]),
    /// One clock edge of a head that reads a symbol at a time.
    Step(u8, Direction),
    /// A frame that has lost or gained a part, as its neighbours' length or an ellipsis shows. It
    /// would give a shifted position.
    Cut,
    /// Raw Manchester cells, which may start in mid-symbol. The readers cannot tell them from
    /// symbols, and give a [`Self::Window`]; see [`Self::into_cells`].
    Cells(&'a [Option<u8>]),
    /// The readings of a row of analog detectors.
    Levels(&'a [f32]),
}

impl Frame<'_> {
    /// Takes a window for raw Manchester cells, and leaves any other frame as it is.
    #[must_use]
    pub const fn into_cells(self) -> Self {
        match self {
            Self::Window(cells) => Self::Cells(cells),
            other => other,
        }
    }
}

/// Why part of a stream gave no [`Frame`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Skip {
    /// A title, a comment, a header, a message or noise.
    #[error("not a frame")]
    Text,
    /// Symbols, but fewer than a window has.
    #[error("fewer symbols than a window has")]
    Short,
    /// A number that is no window of this alphabet, but may be a packed word.
    #[error("a number that is no window")]
    Number,
    /// A packed word with more bits than a window has.
    #[error("a packed word with too many bits")]
    WideWord,
    /// A possible frame under a name, or among columns, that nothing marks as the sensor's.
    #[error("nothing marks it as the sensor's")]
    Unnamed,
    /// A line with more than one possible frame, or one of several sensors that take turns.
    #[error("more than one possible frame or sensor")]
    Several,
    /// More than the reader's buffers hold.
    #[error("too long for the buffers")]
    Long,
    /// A binary frame that fails its checksum, or a line that was garbled or has lost bytes.
    #[error("damaged on the way")]
    Damaged,
    /// A binary frame from a later release.
    #[error("from a later release")]
    Version,
    /// A [`Report`], which holds a device's own reading and not what its sensor saw.
    #[error("a device's own reading")]
    Report,
}
