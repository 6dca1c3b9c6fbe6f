//! A list of symbols, read as a ring.

use core::{
    iter::{Chain, Copied, Cycle},
    slice::Iter,
};

pub(super) type Ring<'s> = Copied<Chain<Iter<'s, u8>, Cycle<Iter<'s, u8>>>>;

/// The symbols from `start` on, round and round.
pub(super) fn ring(symbols: &[u8], start: usize) -> Ring<'_> {
    let rest = symbols.get(start..).unwrap_or_default();
    rest.iter().chain(symbols.iter().cycle()).copied()
}
