//! The sequence as a stream, a Lyndon word at a time.

use bitvec::{order::BitOrder, slice::BitSlice, store::BitStore};

use super::{Prefer, Sequence, SequenceError, necklace::Cursor};

/// The symbols of a [`Sequence`], without end, in constant amortised time each.
///
/// # Fill a bit slice
///
/// ```
/// use bitvec::prelude::*;
///
/// let mut pattern = bitarr![u8, Msb0; 0; 8];
/// onetrack::Sequence::binary(3)?.symbols_from(0)?.fill_bits(&mut pattern)?;
/// assert_eq!(pattern.data, [0b1110_1000]);
/// # Ok::<(), onetrack::sequence::SequenceError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Symbols {
    sequence: Sequence,
    cursor: Cursor,
}

impl Symbols {
    pub(super) fn new(sequence: Sequence, cursor: Cursor) -> Self {
        Self { sequence, cursor }
    }

    /// Fills `buffer` with the next symbols.
    pub fn fill(&mut self, buffer: &mut [u8]) {
        buffer.fill_with(|| self.next_symbol());
    }

    /// Fills `bits` with the next symbols of a binary sequence.
    ///
    /// # Errors
    /// If the alphabet is not 2.
    pub fn fill_bits<T: BitStore, O: BitOrder>(
        &mut self,
        bits: &mut BitSlice<T, O>,
    ) -> Result<(), SequenceError> {
        if self.sequence.alphabet() != 2 {
            return Err(SequenceError::NotBinary);
        }
        bits.fill_with(|_| self.next_symbol() == 1);
        Ok(())
    }

    /// Fills `words` with the next symbols, packed: as many in each word as fit, in its low bits.
    ///
    /// # Errors
    /// If the alphabet is no power of two.
    pub fn fill_packed(&mut self, words: &mut [u64]) -> Result<(), SequenceError> {
        self.sequence.check_packed(0)?;
        let packing = self.sequence.packing;
        if packing.bits == 1 && packing.order <= 32 {
            self.fill_binary(words);
        } else {
            words.fill_with(|| self.take_packed(u64::BITS / packing.bits) as u64);
        }
        Ok(())
    }

    /// The next `count` symbols in one word.
    pub(crate) fn take_packed(&mut self, mut count: u32) -> u128 {
        let bits = self.sequence.packing.bits;
        let mut word = 0;
        while count > 0 {
            self.refill();
            let taken = count.min(self.cursor.remaining);
            self.cursor.remaining -= taken;
            count -= taken;
            let piece =
                self.sequence.complement(self.cursor.necklace) >> (self.cursor.remaining * bits);
            word = word << (taken * bits) | piece & ((1 << (taken * bits)) - 1);
        }
        word
    }

    /// The fast path of [`Self::fill_packed`], for Lyndon words of up to half a word.
    fn fill_binary(&mut self, words: &mut [u64]) {
        let packing = self.sequence.packing;
        let greatest = packing.greatest as u64;
        let flip = if self.sequence.prefer == Prefer::Max { u64::MAX } else { 0 };
        let (mut necklace, mut length) = (self.cursor.necklace as u64, self.cursor.remaining);
        for word in words {
            let (mut packed, mut room) = (0, u64::BITS);
            while length < room {
                room -= length;
                packed = packed << length | necklace & ((1 << length) - 1);
                (necklace, length) =
                    if necklace < greatest { packing.step_binary(necklace) } else { (0, 1) };
            }
            length -= room;
            *word = (packed << room | necklace >> length & ((1 << room) - 1)) ^ flip;
        }
        self.cursor = Cursor { necklace: necklace.into(), remaining: length };
    }

    #[inline]
    pub(crate) fn next_symbol(&mut self) -> u8 {
        self.refill();
        let packing = &self.sequence.packing;
        // A necklace ends with its Lyndon word, so the word's length is not needed here.
        let (necklace, at) = (self.cursor.necklace, packing.order - self.cursor.remaining);
        let symbol = if packing.width <= u32::BITS {
            packing.symbol(necklace as u32, at)
        } else {
            packing.symbol(necklace, at)
        };
        self.cursor.remaining -= 1;
        match self.sequence.prefer {
            Prefer::Max => packing.top.saturating_sub(symbol),
            Prefer::Min => packing.top.min(symbol),
        }
    }

    #[inline]
    fn refill(&mut self) {
        if self.cursor.remaining == 0 {
            self.cursor = self.sequence.packing.next_cursor(self.cursor.necklace);
        }
    }
}

impl Iterator for Symbols {
    type Item = u8;

    #[inline]
    fn next(&mut self) -> Option<u8> {
        Some(self.next_symbol())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX, None)
    }
}
