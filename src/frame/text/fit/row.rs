//! Where the contents of a record go.

use crate::{
    Direction,
    frame::{MAX_WINDOW, text::time::Time},
};

/// Room for the values of a frame. Those beyond it are counted, and not kept.
#[derive(Debug)]
pub(crate) struct Values<'a> {
    pub(crate) alphabet: u16,
    pub(crate) order: usize,
    pub(crate) symbols: [Option<u8>; MAX_WINDOW],
    pub(crate) samples: &'a mut [f32],
}

/// What a record gave, or had given when it stopped fitting.
#[derive(Clone, Copy, Default)]
pub(crate) struct Row {
    /// How many values it has.
    pub(crate) count: usize,
    pub(crate) time: Option<Time>,
    pub(crate) index: Option<Index>,
    /// Of a step.
    pub(crate) direction: Option<Direction>,
    /// Whether its checksum is wrong.
    pub(crate) is_damaged: bool,
}

/// The value of an `{index}`.
#[derive(Clone, Copy)]
pub(crate) struct Index {
    pub(crate) value: f64,
    /// Whether it counts the frame's values, and does not merely rise.
    pub(crate) is_counted: bool,
}
