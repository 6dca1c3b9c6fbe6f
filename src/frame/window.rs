//! A window of a binary track, packed: its bits, and a mask of those that were not seen.

use bitvec::{order::BitOrder, slice::BitSlice, store::BitStore};

use crate::track::{Fields, Wire};

/// The symbols that a row of detectors saw, one bit each, with 1 for dark.
///
/// Up to 64 fit a word; a longer window is a `bitvec` slice of any storage and order.
///
/// # Three ways to write one window
///
/// ```
/// use onetrack::{Window, bitvec::prelude::*};
///
/// let from_port = Window::packed(0b0110, 4).erased(0b0001);
/// let from_symbols = Window::from_symbols(&[Some(0), Some(1), Some(1), None]);
/// assert_eq!(Some(from_port), from_symbols);
///
/// let (bytes, mask) = ([0b0110_0000_u8], [0b0001_0000_u8]);
/// let from_bytes = Window::bits(&bytes.view_bits::<Msb0>()[..4]).erased(&mask.view_bits()[..4]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Window<B = u64> {
    /// A word has zeros where it is erased, and above its length.
    pub(crate) bits: B,
    pub(crate) erased: B,
    pub(crate) length: usize,
}

impl Window {
    /// The low `length` bits of `word`, the first symbol most significant. The other bits are
    /// ignored, so a port's register will do as it is. A `length` over 64 is refused when read.
    #[inline]
    pub const fn packed(word: u64, length: usize) -> Self {
        Self { bits: word & low_bits(length), erased: 0, length }
    }

    /// Erases each symbol whose bit is set in `mask`.
    #[inline]
    pub const fn erased(self, mask: u64) -> Self {
        let erased = (self.erased | mask) & low_bits(self.length);
        Self { bits: self.bits & !erased, erased, ..self }
    }

    /// Packs `symbols`, in which `None` is an erasure, unless there are over 64 or one is above 1.
    #[inline]
    pub fn from_symbols(symbols: &[Option<u8>]) -> Option<Self> {
        symbols.to_word()
    }

    /// The same symbols from the last to the first.
    pub(crate) const fn reversed(self) -> Self {
        let unused = u64::BITS.saturating_sub(self.length as u32);
        let bits = self.bits.reverse_bits().unbounded_shr(unused);
        Self { bits, erased: self.erased.reverse_bits().unbounded_shr(unused), ..self }
    }

    /// The symbols in the order of the detectors that are on these `wires`.
    #[inline(never)]
    pub(crate) fn rewired(self, wires: &[u8]) -> Self {
        let (mut bits, mut erased) = (0, 0);
        for wire in wires.iter().map(|&wire| Wire(wire)) {
            let shift = self.length.wrapping_sub(wire.place() + 1) as u32;
            bits = bits << 1 | (self.bits.wrapping_shr(shift) & 1 ^ u64::from(wire.is_inverted()));
            erased = erased << 1 | self.erased.wrapping_shr(shift) & 1;
        }
        Self { bits: bits & !erased, erased, ..self }
    }

    /// Dark for light.
    pub(crate) const fn inverted(self) -> Self {
        Self { bits: !(self.bits | self.erased) & low_bits(self.length), ..self }
    }
}

impl<'a, T: BitStore, O: BitOrder> Window<&'a BitSlice<T, O>> {
    /// A window of any length, whose first symbol is `bits[0]`.
    pub fn bits(bits: &'a BitSlice<T, O>) -> Self {
        Self { bits, erased: BitSlice::empty(), length: bits.len() }
    }

    /// Erases each symbol whose bit is set in `mask`. One of another length is refused when read.
    pub fn erased(self, mask: &'a BitSlice<T, O>) -> Self {
        Self { erased: mask, ..self }
    }
}

/// A word of `count` ones.
#[inline]
pub(crate) const fn low_bits(count: usize) -> u64 {
    if count < u64::BITS as usize { (1 << count) - 1 } else { u64::MAX }
}

/// As many symbols of a window as fill a word, to be compared with a track's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Chunk {
    pub(crate) word: u32,
    /// The flags of the symbols that were seen, and of those among them that fit no field.
    pub(crate) seen: u32,
    pub(crate) strange: u32,
}

impl Chunk {
    /// The flags of the symbols that differ from those in `word`.
    #[inline(always)]
    pub(crate) const fn misses(&self, fields: Fields, word: u32) -> u32 {
        fields.nonzero(self.word ^ word) & self.seen | self.strange
    }
}

/// A window in whatever form the sensor gave it. The decoders read all forms in place.
pub(crate) trait Seen: Copy {
    fn len(self) -> usize;

    /// None if it is erased, or past the end.
    fn symbol(self, at: usize) -> Option<u8>;

    /// Whether its storage holds just as many symbols as it claims.
    fn is_sound(self) -> bool {
        true
    }

    fn symbols(self) -> impl DoubleEndedIterator<Item = Option<u8>> + Clone {
        (0..self.len()).map(move |at| self.symbol(at))
    }

    fn erasures(self) -> usize {
        self.symbols().filter(Option::is_none).count()
    }

    /// The symbols from `first` on.
    fn chunk(self, fields: Fields, first: usize) -> Chunk {
        let mut chunk = Chunk::default();
        for at in 0..fields.count().min(self.len().saturating_sub(first)) {
            let Some(symbol) = self.symbol(first + at) else { continue };
            chunk.seen |= fields.flag(at);
            match fields.place(symbol, at) {
                Some(field) => chunk.word |= field,
                None => chunk.strange |= fields.flag(at),
            }
        }
        chunk
    }

    /// The same in one word, if it fits.
    #[inline]
    fn to_word(self) -> Option<Window> {
        if self.len() > u64::BITS as usize {
            return None;
        }
        let (mut bits, mut erased, mut all) = (0, 0, 0);
        for symbol in self.symbols() {
            bits = bits << 1 | u64::from(symbol.unwrap_or(0));
            erased = erased << 1 | u64::from(symbol.is_none());
            all |= symbol.unwrap_or(0);
        }
        (all <= 1).then_some(Window { bits, erased, length: self.len() })
    }
}

impl Seen for &[Option<u8>] {
    #[inline]
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    #[inline]
    fn symbol(self, at: usize) -> Option<u8> {
        *self.get(at)?
    }
}

impl Seen for Window {
    #[inline]
    fn len(self) -> usize {
        self.length
    }

    #[inline]
    fn symbol(self, at: usize) -> Option<u8> {
        // A half at a time, since a 64-bit shift is a call on a small processor.
        let place = self.length.checked_sub(at + 1)? as u32;
        let bit = |word: u64| {
            (if place < 32 { word as u32 } else { (word >> 32) as u32 }) >> (place % 32) & 1
        };
        (bit(self.erased) == 0).then_some(bit(self.bits) as u8)
    }

    #[inline]
    fn erasures(self) -> usize {
        if self.erased == 0 { 0 } else { self.erased.count_ones() as usize }
    }

    /// A word is only ever compared with a binary track.
    #[inline]
    fn chunk(self, _: Fields, first: usize) -> Chunk {
        let left = self.length.saturating_sub(first) as u32;
        let top = |word: u64| match left.checked_sub(u32::BITS) {
            Some(beyond) => word.wrapping_shr(beyond) as u32,
            None => (word as u32).unbounded_shl(u32::BITS - left),
        };
        Chunk { word: top(self.bits), seen: top(!self.erased), strange: 0 }
    }

    #[inline]
    fn is_sound(self) -> bool {
        self.length <= u64::BITS as usize
    }

    #[inline]
    fn to_word(self) -> Option<Window> {
        Some(self)
    }
}

impl<T: BitStore, O: BitOrder> Seen for Window<&BitSlice<T, O>> {
    fn len(self) -> usize {
        self.length
    }

    fn symbol(self, at: usize) -> Option<u8> {
        let is_erased = self.erased.get(at).is_some_and(|bit| *bit);
        self.bits.get(at).filter(|_| !is_erased).map(|bit| u8::from(*bit))
    }

    fn is_sound(self) -> bool {
        self.erased.is_empty() || self.erased.len() == self.length
    }
}
