//! De Bruijn sequences: stepping, streaming, and finding where a window lies.
//!
//! The prefer-min sequence is the concatenation, in order, of the Lyndon words whose length
//! divides `n` (Fredricksen and Maiorana, 1978). Everything here works on that sequence, and
//! complements symbols at the boundary for prefer-max.
//!
//! A *packed word* holds a window in an integer, the first symbol most significant, at one bit a
//! symbol for `k = 2`, two for `k = 4`, and so on for every power of two.

mod batch;
mod checkpoints;
mod counting;
mod decoder;
mod necklace;
mod shift;
mod stream;
mod word;

use serde::{Deserialize, Serialize};

pub use checkpoints::Checkpoints;
pub(crate) use checkpoints::StoredTable;
pub use decoder::Decoder;
pub(crate) use necklace::Packing;
pub use shift::ShiftRule;
pub use stream::Symbols;

/// The highest order that can be indexed, reached with two symbols.
pub const MAX_ORDER: usize = 64;

/// Which symbol the greedy construction takes when several would make a new window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Prefer {
    /// The sequence starts with `n` copies of `k - 1` and ends with `n` zeros.
    #[default]
    Max,
    /// The complement of prefer-max.
    Min,
}

/// Which way a sensor moves along the sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[expect(clippy::exhaustive_enums, reason = "a track has two directions")]
pub enum Direction {
    /// Toward higher indexes.
    Forward,
    /// Toward lower indexes.
    Backward,
}

/// Why a sequence cannot be made, or a question about it answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SequenceError {
    /// The alphabet is outside `2..=256`.
    #[error("the alphabet k must have from 2 to 256 symbols")]
    Alphabet,
    /// The order is zero, or `k^n` exceeds 2^64.
    #[error("the order n must be from 1 to {0} for this alphabet, so that k^n is at most 2^64")]
    Order(usize),
    /// A window has not the length given here.
    #[error("a window must have {0} symbols")]
    WindowLength(usize),
    /// A symbol is `k` or more.
    #[error("symbol {0} is outside the alphabet; symbols run from 0 to k - 1")]
    Symbol(u8),
    /// An index lies past the last one, which is given here.
    #[error("the index must be at most {0}")]
    Index(u64),
    /// Bits, scans or pictures were used with more than two symbols.
    #[error("bits, scans and pictures need an alphabet of 2; use windows of one byte a symbol")]
    NotBinary,
    /// Packed words were used with an alphabet that is no power of two.
    #[error("packed words need an alphabet that is a power of two; use one byte a symbol")]
    NotPackable,
    /// A packed word has bits set beyond its window.
    #[error("the packed word has more bits than a window; mask off the others")]
    WordTooWide,
    /// The checkpoints would be so far apart that decoding would seem to hang.
    #[error(
        "checkpoints must be from 1 to 2^26 symbols apart; give them more memory, or decode by \
         counting"
    )]
    Spacing,
    /// The checkpoints would exceed their limits.
    #[error(
        "checkpoints are limited to 256 MiB and to windows of 58 bits; space them wider, or \
         decode by counting"
    )]
    TableTooLarge,
    /// A lent buffer is shorter than the length given here.
    #[error("the buffer must have a length of {0}")]
    Buffer(usize),
}

/// A De Bruijn sequence: a cycle of `k^n` symbols that holds each window of `n` symbols once.
///
/// # Print a sequence
///
/// ```
/// use onetrack::{Prefer, Sequence};
///
/// let sequence = Sequence::new(3, 2, Prefer::Max)?;
/// let symbols: Vec<u8> = sequence.symbols_from(0)?.take(9).collect();
/// assert_eq!(symbols, [2, 2, 1, 2, 0, 1, 1, 0, 0]);
/// # Ok::<(), onetrack::sequence::SequenceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    packing: Packing,
    prefer: Prefer,
    last: u64,
}

impl Sequence {
    /// The sequence of order `n` over the symbols `0..k`.
    ///
    /// # Errors
    /// Unless `2 <= k <= 256`, `n >= 1` and `k^n <= 2^64`.
    pub const fn new(k: u16, n: usize, prefer: Prefer) -> Result<Self, SequenceError> {
        let top = match top_symbol(k) {
            Ok(top) => top,
            Err(error) => return Err(error),
        };
        // The last index is n digits of k - 1 in base k.
        let (mut last, mut order) = (0_u64, 0);
        while order < n || n == 0 {
            let Some(shifted) = last.checked_mul(k as u64) else { break };
            let Some(longer) = shifted.checked_add(top as u64) else { break };
            (last, order) = (longer, order + 1);
        }
        if order != n {
            return Err(SequenceError::Order(order));
        }
        Ok(Self { packing: Packing::new(top, n as u32), prefer, last })
    }

    /// The binary prefer-max sequence of order `n`.
    ///
    /// # Errors
    /// Unless `1 <= n <= 64`.
    pub const fn binary(n: usize) -> Result<Self, SequenceError> {
        Self::new(2, n, Prefer::Max)
    }

    /// The number of different symbols, `k`.
    pub const fn alphabet(&self) -> u16 {
        self.packing.top as u16 + 1
    }

    /// The number of symbols that identify a position, `n`.
    pub const fn order(&self) -> usize {
        self.packing.order as usize
    }

    /// Whether this is the prefer-max sequence or its complement.
    pub const fn prefer(&self) -> Prefer {
        self.prefer
    }

    /// `k^n - 1`, which fits 64 bits where the length may not.
    pub const fn last_index(&self) -> u64 {
        self.last
    }

    /// The symbols from `index` on, round and round. Finding the start takes `O(n^3 log k)`.
    ///
    /// # Errors
    /// If `index` is past the last.
    pub fn symbols_from(&self, index: u64) -> Result<Symbols, SequenceError> {
        Decoder::counting(*self).symbols_from(index)
    }

    /// The index at which the Lyndon word that holds `index` starts.
    #[cfg(feature = "alloc")]
    pub(crate) fn start_of_word(&self, index: u64) -> u64 {
        let cursor = counting::cursor_at(self, index);
        index
            - u64::from(self.packing.period(cursor.necklace, self.packing.order) - cursor.remaining)
    }

    pub(crate) const fn packing(&self) -> &Packing {
        &self.packing
    }

    /// Turns a packed window of this sequence into one of prefer-min, or back.
    #[inline]
    fn complement<W: word::Word>(&self, window: W) -> W {
        match self.prefer {
            Prefer::Max => W::narrow(self.packing.greatest).wrapping_sub(window),
            Prefer::Min => window,
        }
    }

    /// The index `back` symbols before `offset`, round the seam if need be.
    #[inline]
    fn before(&self, offset: u64, back: u32) -> u64 {
        let (index, wrapped) = offset.overflowing_sub(back.into());
        if wrapped { index.wrapping_add(self.last).wrapping_add(1) } else { index }
    }

    #[inline]
    fn check_packed(&self, word: u64) -> Result<(), SequenceError> {
        if !self.alphabet().is_power_of_two() {
            Err(SequenceError::NotPackable)
        } else if word > self.last {
            Err(SequenceError::WordTooWide)
        } else {
            Ok(())
        }
    }
}

/// `k - 1`, if `k` is a valid alphabet.
pub(crate) const fn top_symbol(k: u16) -> Result<u8, SequenceError> {
    match k {
        2..=256 => Ok((k - 1) as u8),
        _ => Err(SequenceError::Alphabet),
    }
}
