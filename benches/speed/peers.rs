//! The alternatives.

use lfsr::{LFSR, searching_lfsr_lookup};
use onetrack::Sequence;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

// An LFSR track is decoded by stepping until a stored state comes up.
searching_lfsr_lookup!(search_16, lfsr::galois::Galois16, 0, 65_535, 256);
searching_lfsr_lookup!(search_20, lfsr::galois::Galois20, 0, 1_048_575, 1024);

pub(crate) fn lookup_16(state: u32) -> u64 {
    search_16(&lfsr::galois::Galois16::new(state)).unwrap().into()
}

pub(crate) fn lookup_20(state: u32) -> u64 {
    search_20(&lfsr::galois::Galois20::new(state)).unwrap().into()
}

pub(crate) fn states_16() -> (Vec<u32>, Vec<u64>) {
    random_states(lfsr::galois::Galois16::default(), 65_535)
}

pub(crate) fn states_20() -> (Vec<u32>, Vec<u64>) {
    random_states(lfsr::galois::Galois20::default(), 1_048_575)
}

fn random_states(mut register: impl LFSR, period: u64) -> (Vec<u32>, Vec<u64>) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let step = |_| (register.get_state(), register.inc()).0;
    let states: Vec<u32> = (0..period).map(step).collect();
    (0..2048)
        .map(|_| rng.random_range(0..period))
        .map(|index| (states[index as usize], index))
        .unzip()
}

/// The index of every packed window: the limit on speed, while it fits the cache.
pub(crate) fn full_table(n: usize) -> Vec<u32> {
    let (mut table, mut window) = (vec![0; 1 << n], 0);
    for (i, symbol) in
        Sequence::binary(n).unwrap().symbols_from(0).unwrap().take((1 << n) + n - 1).enumerate()
    {
        window = (window << 1 | usize::from(symbol)) % (1 << n);
        table[window] = (i + 1).saturating_sub(n) as u32;
    }
    table
}

/// The binary prefer-min sequence by the textbook loop, a byte a symbol.
pub(crate) fn concatenate_lyndon_words(n: usize, out: &mut [u8]) {
    let (mut word, mut length, mut written) = ([0; 64], 1, 0);
    loop {
        if n.is_multiple_of(length) {
            out[written..written + length].copy_from_slice(&word[..length]);
            written += length;
        }
        for i in length..n {
            word[i] = word[i - length];
        }
        let Some(last_zero) = word[..n].iter().rposition(|&symbol| symbol == 0) else { return };
        word[last_zero] = 1;
        length = last_zero + 1;
    }
}
