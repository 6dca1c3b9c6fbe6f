//! How a reader, which knows no track, asks one whether a layout gives sound frames.

use core::{fmt, panic::RefUnwindSafe};

use crate::frame::Frame;

/// Whatever knows the track.
pub(crate) trait Judge: Sync + RefUnwindSafe {
    /// Where `frame` lies by itself, if it fits there without a fault.
    fn place(&self, frame: Frame) -> Option<Placing>;
    /// From one position to another, in symbols.
    fn distance(&self, from: f64, to: f64) -> f64;
}

impl fmt::Debug for dyn Judge + '_ {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Judge")
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Placing {
    pub(crate) position: f64,
    /// How many symbols the frame covers.
    pub(crate) span: f64,
    /// Whether it has symbols to spare, so that it could hardly fit by chance.
    pub(crate) is_checked: bool,
}
