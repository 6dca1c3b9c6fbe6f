//! How far apart the windows of a listed track really are.
//!
//! Any two places differ in every block of `n` symbols, but an LFSR's differ in far more. That is
//! measured as the track is opened, where it is quick: for a maximal LFSR of any length, and for
//! any other track of up to 1024 symbols.

use super::ring::ring;

/// The greatest distance that is recorded.
const MOST: usize = 16;
/// Comparing every pair of places of so many takes a Cortex-M0 about a second.
const MAX_COMPARED: usize = 1024;

/// For each count from 0, the longest window in which two places differ in only so many symbols.
#[derive(Clone, Copy, Debug)]
pub(super) struct Distances([u16; MOST]);

impl Distances {
    pub(super) const UNKNOWN: Self = Self([u16::MAX; MOST]);

    /// Measures a track of these `symbols`, in which `order` of them identify a position.
    pub(super) fn of(symbols: &[u8], alphabet: u16, order: usize, closed: bool) -> Self {
        let positions = symbols.len();
        let shifts = match positions {
            // Two places of such a track differ by the track itself, so one shift shows them all.
            _ if closed && alphabet == 2 && is_maximal_lfsr(symbols, order) => 1,
            ..=MAX_COMPARED if closed => positions / 2,
            ..=MAX_COMPARED => positions.saturating_sub(1),
            _ => return Self::UNKNOWN,
        };
        let mut distances = Self([0; MOST]);
        for shift in 1..=shifts {
            // Enough of a second lap to hold any of the windows that start in the first.
            let count = if closed { positions + (MOST + 1) * order } else { positions - shift };
            let pairs = ring(symbols, 0).zip(ring(symbols, shift)).take(count);
            distances.note(pairs.map(|(a, b)| a != b));
        }
        distances
    }

    /// Any two places differ in at least this many of `length` symbols.
    pub(super) fn at(&self, length: usize) -> u32 {
        self.0
            .iter()
            .take_while(|&&longest| longest < u16::MAX && usize::from(longest) < length)
            .count() as u32
    }

    /// Takes in the windows of one row of comparisons.
    fn note(&mut self, differs: impl Iterator<Item = bool>) {
        // For each count, the length of the window that ends here with so many differences.
        let mut lengths = [0_u16; MOST];
        for differs in differs {
            if differs {
                for count in (1..MOST).rev() {
                    lengths[count] = lengths[count - 1].saturating_add(1);
                }
                lengths[0] = 0;
            } else {
                lengths = lengths.map(|length| length.saturating_add(1));
            }
            self.0
                .iter_mut()
                .zip(lengths)
                .for_each(|(longest, length)| *longest = length.max(*longest));
        }
    }
}

/// Whether a ring of bits has all windows of `n` but one, and each bit is the XOR, or XNOR, of fixed
/// taps.
fn is_maximal_lfsr(bits: &[u8], n: usize) -> bool {
    if n >= u32::BITS as usize || bits.len() != (1 << n) - 1 {
        return false;
    }
    // Each window, with the symbol that follows it as its lowest bit.
    let steps = || {
        let shift_in = |word: &mut u32, symbol: u8| {
            *word = (*word << 1 | u32::from(symbol)) & (u32::MAX >> (u32::BITS - 1 - n as u32));
            Some(*word)
        };
        ring(bits, 0).scan(0, shift_in).skip(n).take(bits.len())
    };
    // A window that differs from the base in one symbol shows whether that symbol is a tap. The
    // base alternates, to keep away from the window that is missing.
    let Some(base) = steps().find(|step| step >> 1 == 0x5555_5555 >> (u32::BITS - n as u32)) else {
        return false;
    };
    let taps = steps()
        .map(|step| step ^ base)
        .filter(|change| (change >> 1).is_power_of_two() && change & 1 == 1)
        .fold(1, |taps, change| taps | change);
    steps().all(|step| ((step ^ base) & taps).count_ones() % 2 == 0)
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    /// The least distance between any two windows of `length`, by comparing them all.
    fn naive(symbols: &[u8], length: usize, closed: bool) -> usize {
        let starts = if closed { symbols.len() } else { symbols.len() - length + 1 };
        let distance = |a, b| {
            ring(symbols, a).zip(ring(symbols, b)).take(length).filter(|(a, b)| a != b).count()
        };
        (0..starts).flat_map(|a| (0..a).map(move |b| distance(a, b))).min().unwrap()
    }

    /// The 31 bits of the LFSR x^5 + x^3 + 1.
    fn lfsr() -> Vec<u8> {
        let next = |state: &u8| Some((state >> 1) ^ (0x14 * (state & 1)));
        core::iter::successors(Some(1), next).map(|state| state & 1).take(31).collect()
    }

    #[test]
    fn distances_are_those_of_comparing_every_pair_of_windows() {
        let prefer_max = [1, 1, 1, 1, 0, 1, 1, 0, 0, 1, 0, 1, 0, 0, 0, 0];
        for (symbols, order) in [(&lfsr()[..], 5), (&prefer_max[..], 4)] {
            for closed in [true, false] {
                let distances = Distances::of(symbols, 2, order, closed);
                for length in order..=12 {
                    let expected = naive(symbols, length, closed);
                    assert_eq!(distances.at(length) as usize, expected, "{length}, {closed}");
                }
            }
        }
    }

    #[test]
    fn an_lfsr_is_known_in_either_polarity_and_not_with_a_bit_changed() {
        let mut bits = lfsr();
        assert!(is_maximal_lfsr(&bits, 5));
        bits.iter_mut().for_each(|bit| *bit ^= 1);
        assert!(is_maximal_lfsr(&bits, 5));
        bits[20] ^= 1;
        assert!(!is_maximal_lfsr(&bits, 5));
    }
}
