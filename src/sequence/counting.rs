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

use super::{MAX_ORDER, Sequence, necklace::Cursor, word::Word};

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
fn offset_of_chains<W: Word>(sequence: &Sequence, word: W, length: u32, extra: u8) -> u64 {
    let (packing, total) = (&sequence.packing, sequence.last.wrapping_add(1));
    let blocks = (0..length).map(|i| {
        u32::from(packing.top.wrapping_sub(packing.symbol(word, i)))
            + u32::from(if i + 1 == length { extra } else { 0 })
    });
    let n = packing.order as usize;
    match packing.top {
        // The word `0` has every symbol for a block. With that aside, a binary count is 0 or 1,
        // and a mask will do for a product.
        _ if length == 1 && extra == 1 && packing.symbol(word, 0) == 0 => 0,
        // Every offset asked for is below k^n, so its low 32 bits are all of it.
        1 if n <= 32 => (total as u32)
            .wrapping_sub(chains::<u32, 32>(
                blocks,
                n,
                |count| 0_u32.wrapping_sub(count),
                |a, b| a & b,
            ))
            .into(),
        1 => total.wrapping_sub(chains::<u64, MAX_ORDER>(
            blocks,
            n,
            |count| 0_u64.wrapping_sub(count),
            |a, b| a & b,
        )),
        _ => total.wrapping_sub(chains::<u64, MAX_ORDER>(
            blocks,
            n,
            |count| count,
            u64::wrapping_mul,
        )),
    }
}

/// The number of cyclic chains of `n` symbols, `p[m] = m c[m] + sum(c[j] p[m - j])`, where `blocks`
/// gives `c` and `times(factor(c), p)` is their product.
///
/// Each count is added into all the later ones as soon as it is known, in aligned groups that the
/// compiler makes vectors of.
#[inline]
fn chains<C: Word, const N: usize>(
    blocks: impl Iterator<Item = u32>,
    n: usize,
    factor: impl Fn(C) -> C,
    times: impl Fn(C, C) -> C,
) -> C {
    const GROUP: usize = 8;
    // The factors have a group of zeros before them, for the counts that are already done.
    let (mut counts, mut padded) = ([C::ZERO; N], [C::ZERO; GROUP + MAX_ORDER]);
    for (((length, block), count), slot) in
        (1..).zip(blocks).zip(&mut counts).zip(padded.iter_mut().skip(GROUP))
    {
        (*count, *slot) = (C::narrow((length * block).into()), factor(C::narrow(block.into())));
    }
    for done in 1..n.min(N) {
        let known = counts[done - 1];
        let later =
            counts.as_chunks_mut::<GROUP>().0.iter_mut().take(n.div_ceil(GROUP)).skip(done / GROUP);
        for (group, factors) in later.zip(padded[GROUP - done % GROUP..].as_chunks::<GROUP>().0) {
            for (count, &factor) in group.iter_mut().zip(factors) {
                *count = count.wrapping_add(times(factor, known));
            }
        }
    }
    counts[n.wrapping_sub(1) % N]
}
