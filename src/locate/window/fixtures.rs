//! Small tracks and their windows, symbol by symbol, for the tests of the decoders.

use std::vec::Vec;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Design, Pattern, Shape, Track};

/// The same numbers on every run.
pub(crate) fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

pub(crate) fn disc(positions: u64) -> Track<'static> {
    Design::new(Shape::disc(100.0, 8.0)).positions(positions).unwrap()
}

pub(crate) fn ternary_disc(positions: u64) -> Track<'static> {
    Design::new(Shape::disc(100.0, 8.0)).alphabet(3).positions(positions).unwrap()
}

pub(crate) fn strip(positions: u64) -> Track<'static> {
    Design::new(Shape::strip(1.0, 8.0)).positions(positions).unwrap()
}

/// The window at `index`, which is taken round the seam.
pub(crate) fn window_at(pattern: &Pattern, index: i64, length: usize) -> Vec<Option<u8>> {
    let index = index.rem_euclid(pattern.last_index() as i64 + 1) as u64;
    pattern.symbols_from(index).take(length).map(Some).collect()
}

/// `window`, with the symbol `at` one place misread.
pub(crate) fn flipped(mut window: Vec<Option<u8>>, at: usize) -> Vec<Option<u8>> {
    window[at] = window[at].map(|symbol| u8::from(symbol == 0));
    window
}

/// The window at `index`. Now and then it is mixed with the next, or has errors or an erasure.
pub(crate) fn damaged(
    pattern: &Pattern,
    index: i64,
    length: usize,
    rng: &mut ChaCha8Rng,
) -> Vec<Option<u8>> {
    let symbols = window_at(pattern, index, length + 1);
    let share_switched = if rng.random_bool(0.3) { 0.5 } else { 0.0 };
    let mut window: Vec<_> =
        (0..length).map(|at| symbols[at + usize::from(rng.random_bool(share_switched))]).collect();
    while rng.random_bool(0.3) {
        window = flipped(window, rng.random_range(0..length));
    }
    if rng.random_bool(0.2) {
        window[rng.random_range(0..length)] = None;
    }
    window
}

/// Where `window` shows a symbol that the track at `index` does not have.
pub(crate) fn misses_at(pattern: &Pattern, window: &[Option<u8>], index: i64) -> Vec<usize> {
    let truth = window_at(pattern, index, window.len());
    (0..window.len()).filter(|&at| window[at].is_some() && window[at] != truth[at]).collect()
}
