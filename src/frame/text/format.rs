//! What to look for in a text log.

use super::{
    field::{Field, Kind, MIN_SCAN, Radix},
    judge::Judge,
    layout::Layout,
};
use crate::frame::{MAX_WINDOW, Skip};

/// What a [`TextReader`](super::TextReader) should look for.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextFormat<'a> {
    pub(super) alphabet: u16,
    pub(super) order: usize,
    /// Of every window, if the user gave it.
    pub(super) length: Option<usize>,
    pub(super) kind: Option<Kind>,
    pub(super) packed: Option<Radix>,
    pub(super) column: Option<&'a str>,
    pub(super) keeps_counters: bool,
    /// A list of this length is all samples, by a calibration.
    pub(crate) samples: Option<usize>,
    pub(super) layout: Option<&'a Layout>,
    pub(crate) judge: Option<&'a dyn Judge>,
}

impl<'a> TextFormat<'a> {
    /// Line scans, or windows of at least `order` symbols from `0..alphabet`.
    pub fn new(alphabet: u16, order: usize) -> Self {
        let (alphabet, order) = (alphabet.clamp(2, 256), order.clamp(1, MAX_WINDOW));
        Self {
            alphabet,
            order,
            length: None,
            kind: None,
            packed: None,
            column: None,
            keeps_counters: false,
            samples: None,
            layout: None,
            judge: None,
        }
    }

    /// Whether every list is known to hold samples, and not symbols.
    pub(super) fn wants_samples(&self) -> bool {
        matches!(self.kind, Some(Kind::Scans | Kind::Levels))
    }

    /// The fewest samples that make a frame.
    pub(super) fn fewest_samples(&self) -> usize {
        if self.kind == Some(Kind::Levels) { self.order } else { MIN_SCAN }
    }

    /// How many bits a packed word has.
    pub(super) fn word_bits(&self) -> usize {
        self.alphabet.ilog2() as usize * self.length.unwrap_or(self.order)
    }

    /// The length of a window in `field`, if the sample has no say in it.
    pub(super) fn window_length(&self, field: &Field) -> Option<usize> {
        self.length
            .filter(|_| field.kind == Kind::Windows)
            .or(field.is_word().then_some(self.order))
    }

    pub(super) fn is_symbol(&self, value: f32) -> bool {
        value.is_nan() || (f32::from(value as u8) == value && value < f32::from(self.alphabet))
    }

    /// The length of the window that `text` spells, a digit for each symbol.
    pub(super) fn digits(&self, text: &[u8]) -> Result<usize, Skip> {
        let radix = if self.alphabet <= 10 { self.alphabet as u8 } else { 0 };
        let digits = || text.iter().filter(|byte| !b"_ ".contains(byte));
        if !digits().all(|&byte| byte.is_ascii_digit() || byte == b'?') {
            return Err(Skip::Text);
        }
        if digits().any(|&byte| byte != b'?' && byte - b'0' >= radix) {
            return Err(Skip::Number);
        }
        let length = digits().count();
        // A terminal prints question marks for noise, so they are a window only at its very length.
        if digits().all(|&byte| byte == b'?') && length != self.length.unwrap_or(self.order) {
            return Err(Skip::Text);
        }
        if length < self.order {
            return Err(Skip::Short);
        }
        if length > MAX_WINDOW { Err(Skip::Long) } else { Ok(length) }
    }

    /// Reads by this layout, and guesses nothing but a length that it leaves out. It overrules
    /// every other choice here but [`Self::window`].
    pub fn layout(self, layout: &'a Layout) -> Self {
        let (kind, packed) = (Some(layout.field.kind), layout.field.packed);
        Self { layout: Some(layout), kind, packed, column: None, ..self }
    }

    /// Takes only frames of this kind.
    pub fn only(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Takes only windows of this many symbols, up to [`MAX_WINDOW`]. Packed words then have as
    /// many.
    pub fn window(self, length: usize) -> Self {
        Self { length: Some(length.clamp(1, MAX_WINDOW)), ..self }
    }

    /// Reads bare numbers as packed words. Those with `0x` or `0b` always are.
    pub fn packed(self, radix: Radix) -> Self {
        Self { packed: Some(radix), ..self }
    }

    /// Takes only the column or the label of this name, or columns by number from 1: `3`, or
    /// `3-11`.
    pub fn column(self, name: &'a str) -> Self {
        Self { column: Some(name), ..self }
    }

    /// Takes every number in a scan's list as a sample. Otherwise, where there is no header, a
    /// column at either end that runs like a time or a counter is left out.
    pub fn keep_counters(self) -> Self {
        Self { keeps_counters: true, ..self }
    }
}
