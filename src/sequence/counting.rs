//! Offsets by counting, with no table (after Kociumaka, Radoszewski and Rytter, 2016, and Sawada
//! and Williams, 2017).
//!
//! Each necklace adds as many symbols to the sequence as it has rotations. So the symbols after
//! necklace `a` number as many as the words whose every rotation exceeds `a`. Such a word is a
//! cyclic chain of blocks, each a prefix of `a` and then a larger symbol, and chains are counted
//! by a linear recurrence.
//!
//! All arithmetic wraps. The counts are at most `k^n <= 2^64`, and an offset is their difference
//! from `k^n`, so it comes out right modulo 2^64.

use super::{
    MAX_ORDER, Sequence,
    necklace::{Cursor, Packing},
    word::Word,
};

/// The index of a packed window.
#[inline]
pub(super) fn index_of<W: Word>(sequence: &Sequence, window: W) -> u64 {
    let packing = &sequence.packing;
    let landmark = packing.landmark(sequence.complement(window));
    let offset = if landmark.at_end {
        offset_of_chains(sequence, landmark.necklace, packing.order, 0)
    } else if landmark.back == packing.order {
        0
    } else {
        let period = packing.period(landmark.necklace, packing.order - landmark.back);
        start_of_prefix(sequence, landmark.necklace, period)
    };
    sequence.before(offset, landmark.back)
}

/// The place of `index`, found one symbol of its necklace at a time.
pub(super) fn cursor_at(sequence: &Sequence, index: u64) -> Cursor {
    let packing = &sequence.packing;
    let (mut necklace, mut period, mut start) = (0_u128, 1, 0);
    for i in 0..packing.order {
        let with =
            |symbol: u8| necklace | u128::from(symbol) << (packing.width - (i + 1) * packing.bits);
        // Repeating the period is the least choice; any larger symbol makes a new Lyndon word.
        let least = if i == 0 { 0 } else { packing.symbol(necklace, i - period) };
        let (mut low, mut high) = (least, packing.top);
        while low < high {
            let middle = low + (high - low).div_ceil(2);
            match start_of_prefix(sequence, with(middle), i + 1) {
                offset if offset <= index => (low, start, period) = (middle, offset, i + 1),
                _ => high = middle - 1,
            }
        }
        necklace = with(low);
    }
    Cursor { necklace, remaining: period - (index - start) as u32 }
}

/// The offset of the first necklace that begins with the Lyndon word `word[..length]`.
///
/// The rotations may now equal that word too, which makes it one more kind of block.
#[inline]
fn start_of_prefix<W: Word>(sequence: &Sequence, word: W, length: u32) -> u64 {
    offset_of_chains(sequence, word, length, 1)
}

/// `k^n` less the chains of the blocks of `word[..length]`, with `extra` more of the longest.
#[inline]
fn offset_of_chains<W: Word>(sequence: &Sequence, word: W, length: u32, extra: u32) -> u64 {
    let packing = &sequence.packing;
    let length_of_sequence = sequence.last.wrapping_add(1);
    if sequence.last <= u32::MAX.into() && packing.order <= 32 {
        let blocks = blocks::<W, u32, 32>(packing, word, length, extra);
        // Every offset asked for is below k^n, so its low 32 bits are all of it.
        (length_of_sequence as u32).wrapping_sub(chains(&blocks, packing.order as usize)).into()
    } else {
        let blocks = blocks::<W, u64, MAX_ORDER>(packing, word, length, extra);
        length_of_sequence.wrapping_sub(chains(&blocks, packing.order as usize))
    }
}

/// How many blocks there are of each length, from 1.
#[inline]
fn blocks<W: Word, C: Word, const N: usize>(
    packing: &Packing,
    word: W,
    length: u32,
    extra: u32,
) -> [C; N] {
    let mut blocks = [C::ZERO; N];
    for (i, count) in (0..length).zip(&mut blocks) {
        let larger = u32::from(packing.top - packing.symbol(word, i));
        *count = C::narrow((larger + if i + 1 == length { extra } else { 0 }).into());
    }
    blocks
}

/// The number of cyclic chains of `n` symbols: `p[m] = m c[m] + sum(c[j] p[m - j])`.
#[inline]
fn chains<C: Word, const N: usize>(blocks: &[C; N], n: usize) -> C {
    let mut counts = [C::ZERO; N];
    let mut count = C::ZERO;
    for m in 0..n.min(N) {
        count = blocks[m].wrapping_mul(C::narrow(m as u128 + 1));
        for (&block, &shorter) in blocks[..m].iter().rev().zip(&counts[..m]) {
            count = count.wrapping_add(block.wrapping_mul(shorter));
        }
        counts[m] = count;
    }
    count
}
