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
    let (packing, n) = (&sequence.packing, sequence.order());
    if length == 1 && extra == 1 && packing.symbol(word, 0) == 0 {
        // The word `0` has every symbol for a block. With that aside, a binary count is 0 or 1.
        return 0;
    }
    let count = if packing.top == 1 {
        let zeros = !((word >> (packing.width - length)).widen() as u64);
        let blocks = (zeros | u64::from(extra)) << (u64::BITS - length);
        match n {
            ..=16 => binary_chains::<u16, 8>(blocks, n),
            17..=32 => binary_chains::<u16, 16>(blocks, n),
            _ => binary_chains::<u32, 32>(blocks, n),
        }
    } else {
        let blocks = (0..length).map(|i| {
            u64::from(packing.top.wrapping_sub(packing.symbol(word, i)))
                + u64::from(if i + 1 == length { extra } else { 0 })
        });
        chains(blocks, n)
    };
    sequence.last.wrapping_add(1).wrapping_sub(count)
}

/// The number of cyclic chains of `n` symbols, `p[m] = m c[m] + sum(c[j] p[m - j])`, where `blocks`
/// gives `c`.
fn chains(blocks: impl Iterator<Item = u64>, n: usize) -> u64 {
    let (mut c, mut p) = ([0; MAX_ORDER], [0_u64; MAX_ORDER]);
    c.iter_mut().zip(blocks).for_each(|(c, block)| *c = block);
    for m in 0..n.min(MAX_ORDER) {
        let terms = p[..m].iter().rev().zip(&c).map(|(p, &c)| p.wrapping_mul(c));
        p[m] = terms.fold((m as u64 + 1) * c[m], u64::wrapping_add);
    }
    p[n.wrapping_sub(1) % MAX_ORDER]
}

/// [`chains`] for `n <= 2 HALF`, where `c` is the bits of `blocks` from the top.
///
/// The recurrence is run only half way, where its counts still fit a narrow `T`. What those leave
/// in each later `p[m]` then goes on in as many ways as there are open chains of `n - m` symbols,
/// `q[m] = c[m] + sum(c[j] q[m - j])`. Each count is added into all the later ones at once, in
/// loops of a fixed length that the compiler makes vectors of.
#[inline]
fn binary_chains<T: Word, const HALF: usize>(blocks: u64, n: usize) -> u64 {
    // Each `c` is a mask, with zeros before them all for the counts that are already done.
    let mut padded = [[T::ZERO; HALF]; 3];
    for (masks, half) in padded[1..].iter_mut().zip([blocks, blocks << HALF]) {
        let bits = T::narrow((half >> (64 - HALF)).into());
        for (i, mask) in (1..).zip(masks) {
            let is_set = bits & T::ONE << (HALF as u32 - i) != T::ZERO;
            *mask = T::ZERO.wrapping_sub(T::narrow(is_set.into()));
        }
    }
    let padded = padded.as_flattened();
    let first_term = |i: usize| padded[HALF + i] & T::narrow(i as u128 + 1);
    let add = |sums: &mut [T], masks: &[T], count: T| {
        sums.iter_mut().zip(masks).for_each(|(sum, &mask)| *sum = sum.wrapping_add(mask & count));
    };

    let (mut p, mut q) = ([[T::ZERO; HALF]; 2], [T::ZERO; HALF]);
    let p = p.as_flattened_mut();
    add(&mut q, &padded[HALF..], T::ONE);
    for i in 0..HALF - 1 {
        let (cyclic, open) = (p[i].wrapping_add(first_term(i)), q[i]);
        add(p, &padded[HALF - 1 - i..], cyclic);
        add(&mut q, &padded[HALF - 1 - i..], open);
    }
    let ways = [T::ONE].into_iter().chain(q).map(|ways| ways.widen() as u64);
    let later = ((HALF - 1).min(n.saturating_sub(1))..n.min(2 * HALF)).rev();
    let begun = later.map(|i| (p[i].widen() + first_term(i).widen()) as u64);
    begun.zip(ways).fold(0, |sum, (begun, ways)| sum.wrapping_add(begun.wrapping_mul(ways)))
}
