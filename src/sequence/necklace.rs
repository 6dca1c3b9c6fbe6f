//! Necklaces on packed words: stepping from one to the next, and the one beside a window.
//!
//! A necklace is a word of `n` symbols that is the least of its rotations. It repeats one Lyndon
//! word, and those Lyndon words in order make the prefer-min sequence. A prenecklace is any
//! prefix of a longer necklace.

use core::hint::select_unpredictable;

use super::{SequenceError, word::Word};

/// How `n` symbols sit in an integer: in equal bit fields, the first symbol highest, so that
/// comparing integers compares words. This serves every alphabet, in at most 81 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Packing {
    /// The word of `n` copies of `top`.
    pub(super) greatest: u128,
    /// Bit `t` is set if `n - t` divides `n`.
    divisors: u64,
    pub(super) order: u32,
    /// Bits in a symbol.
    pub(crate) bits: u32,
    /// Bits in a word.
    pub(crate) width: u32,
    /// Divides by `bits` where there is no divide instruction; see [`Self::whole_symbols`].
    reciprocal: u32,
    /// `k - 1`.
    pub(super) top: u8,
}

/// A boundary between Lyndon words, and a window's distance before it.
pub(super) struct Landmark<W> {
    /// The window's least rotation.
    pub(super) necklace: W,
    /// How many symbols before the boundary the window starts.
    pub(super) back: u32,
    /// If set, the boundary ends the Lyndon word of `necklace`. If not, it starts that of the
    /// first necklace to share `n - back` leading symbols with it.
    pub(super) at_end: bool,
}

/// A place in the sequence: `remaining` symbols before the end of a necklace's Lyndon word.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    pub(super) necklace: u128,
    pub(super) remaining: u32,
}

impl Packing {
    pub(super) const fn new(top: u8, order: u32) -> Self {
        let bits = u8::BITS - top.leading_zeros();
        let (mut greatest, mut divisors, mut length) = (0, 0, 1);
        while length <= order {
            greatest = greatest << bits | top as u128;
            divisors = divisors << 1 | order.is_multiple_of(length) as u64;
            length += 1;
        }
        let reciprocal = (1_u32 << 16).div_ceil(if bits == 0 { 1 } else { bits });
        Self { greatest, divisors, order, bits, width: bits * order, reciprocal, top }
    }

    /// Packs a window of exactly `n` symbols.
    #[inline]
    pub(crate) fn pack(&self, window: &[u8]) -> Result<u128, SequenceError> {
        if window.len() != self.order as usize {
            return Err(SequenceError::WindowLength(self.order as usize));
        }
        let highest = window.iter().fold(0, |highest, &symbol| symbol.max(highest));
        if highest > self.top {
            return Err(SequenceError::Symbol(highest));
        }
        Ok(if self.width <= u64::BITS {
            window.iter().fold(0, |word, &symbol| word << self.bits | u64::from(symbol)).into()
        } else {
            window.iter().fold(0, |word, &symbol| word << self.bits | u128::from(symbol))
        })
    }

    /// Symbol `i` of a word, counted from its first.
    #[inline(always)]
    pub(crate) fn symbol<W: Word>(&self, word: W, i: u32) -> u8 {
        let field = (word >> (self.width - (i + 1) * self.bits)).widen() as u8;
        field & (u8::MAX >> (u8::BITS - self.bits))
    }

    /// Drops a word's first symbol and appends `symbol`.
    #[inline(always)]
    pub(crate) fn shift_in<W: Word>(&self, word: W, symbol: u8) -> W {
        (word << self.bits | W::narrow(symbol.into())) & self.mask()
    }

    #[inline(always)]
    fn mask<W: Word>(&self) -> W {
        W::narrow(u128::MAX) >> (W::BITS - self.width)
    }

    /// `bit_count / self.bits`, exact up to 128.
    #[inline(always)]
    fn whole_symbols(&self, bit_count: u32) -> u32 {
        (bit_count * self.reciprocal) >> 16
    }

    /// The next prenecklace, and how many symbols it adds to the sequence: the length of its
    /// Lyndon word if it is a necklace, or else none. `word` must not be the greatest.
    ///
    /// Raise the last symbol that can be raised, and repeat the word up to there.
    #[inline(always)]
    pub(super) fn step<W: Word>(&self, word: W) -> (W, u32) {
        if self.top == 1 {
            return self.step_binary(word);
        }
        let tops = self.whole_symbols((word ^ W::narrow(self.greatest)).trailing_zeros());
        let dropped = tops * self.bits;
        let next =
            self.repeat((word >> dropped).wrapping_add(W::ONE) << dropped, self.width - dropped);
        (next, self.length_added::<W>(tops))
    }

    /// [`Self::step`] for two symbols, where one addition clears the trailing ones and raises
    /// the zero before them. A result that ends in 0 is no necklace, and the next word is that
    /// with a 1, so this goes straight there.
    #[inline(always)]
    pub(super) fn step_binary<W: Word>(&self, word: W) -> (W, u32) {
        let raised = word.wrapping_add(W::ONE);
        let tops = raised.trailing_zeros();
        let next = self.repeat(raised, self.width - tops);
        let is_passed = next & W::ONE == W::ZERO;
        (next | W::ONE, select_unpredictable(is_passed, self.order, self.length_added::<W>(tops)))
    }

    #[inline(always)]
    fn length_added<W: Word>(&self, tops: u32) -> u32 {
        let divides = (W::narrow(self.divisors.into()) >> tops).widen() as u32 & 1;
        (self.order - tops) * divides
    }

    /// Fills the zeros after the first `filled` bits of `word` with copies of those bits.
    #[inline(always)]
    fn repeat<W: Word>(&self, mut word: W, mut filled: u32) -> W {
        loop {
            // In two shifts, because `filled` may be the whole width of `W`.
            word = word | (word >> 1 >> (filled - 1));
            filled *= 2;
            if filled >= self.width {
                return word;
            }
        }
    }

    /// The next necklace and the length of its Lyndon word; after the last comes the first.
    #[inline]
    pub(super) fn next_necklace<W: Word>(&self, mut word: W) -> (W, u32) {
        while word < W::narrow(self.greatest) {
            let length;
            (word, length) = self.step(word);
            if length > 0 {
                return (word, length);
            }
        }
        (W::ZERO, 1)
    }

    /// The start of the Lyndon word after that of `necklace`.
    pub(super) fn next_cursor(&self, necklace: u128) -> Cursor {
        if self.width > u32::BITS {
            let (necklace, remaining) = self.next_necklace(necklace);
            return Cursor { necklace, remaining };
        }
        let (necklace, remaining) = self.next_necklace(necklace as u32);
        Cursor { necklace: necklace.into(), remaining }
    }

    /// Where a prefer-min window lies.
    #[inline(always)]
    pub(super) fn landmark<W: Word>(&self, window: W) -> Landmark<W> {
        let below_top = window ^ W::narrow(self.greatest);
        if below_top == W::ZERO {
            // The sequence ends with this window: it lies `n` before the first necklace.
            return Landmark { necklace: W::ZERO, back: self.order, at_end: false };
        }
        let tops = self.whole_symbols(below_top.leading_zeros() - (W::BITS - self.width));
        let (mask, first) = (self.mask::<W>(), self.width - self.bits);
        let (mut rotated, mut necklace, mut back) = (window, window, 0);
        for turn in 1..self.order {
            rotated = (rotated << self.bits & mask) | rotated >> first;
            back = select_unpredictable(rotated < necklace, turn, back);
            necklace = necklace.min(rotated);
        }
        Landmark { necklace, back, at_end: back > tops }
    }

    /// The least word that lies past a landmark's boundary: necklaces below it come before.
    #[inline(always)]
    pub(super) fn bound<W: Word>(&self, landmark: &Landmark<W>) -> W {
        let dropped = (landmark.back * self.bits) % W::BITS;
        let prefix = landmark.necklace >> dropped << dropped;
        select_unpredictable(landmark.at_end, landmark.necklace.wrapping_add(W::ONE), prefix)
    }

    /// The length of the Lyndon word that the first `length` symbols of a necklace repeat.
    #[inline]
    pub(super) fn period<W: Word>(&self, necklace: W, length: u32) -> u32 {
        let prefix = necklace >> (self.width - length * self.bits);
        let (mut head, mut tail_mask) =
            (prefix, self.mask::<W>() >> (self.width - length * self.bits));
        for period in 1..length {
            (head, tail_mask) = (head >> self.bits, tail_mask >> self.bits);
            if head == prefix & tail_mask {
                return period;
            }
        }
        length
    }
}
