//! Positions and distances in fixed point, so that a frame needs no floating point.

use crate::locate::Fix;

/// Distances are whole numbers of 2^-24 symbol, which is as fine as an `f32` holds a fraction.
pub(crate) const FRACTION_BITS: u32 = 24;
/// One symbol, in that unit.
pub(super) const SYMBOL: i64 = 1 << FRACTION_BITS;

/// A position in fixed point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub(crate) index: u64,
    /// It has [`FRACTION_BITS`] bits.
    pub(super) fraction: u32,
}

impl Spot {
    /// The start of symbol `index`.
    pub(super) const fn at(index: u64) -> Self {
        Self { index, fraction: 0 }
    }

    /// From a fraction of so many `bits`.
    pub(crate) const fn new(index: u64, fraction: u32, bits: u32) -> Self {
        Self { index, fraction: fraction << (FRACTION_BITS - bits) }
    }

    #[inline]
    pub(crate) fn of(fix: &Fix) -> Self {
        Self { index: fix.index, fraction: (fix.fraction * SYMBOL as f32) as u32 }
    }

    /// The fraction, cut to so many `bits`.
    pub(crate) const fn fraction(&self, bits: u32) -> u32 {
        self.fraction >> (FRACTION_BITS - bits)
    }

    #[inline]
    pub(crate) fn real_fraction(&self) -> f32 {
        self.fraction as f32 / SYMBOL as f32
    }
}
