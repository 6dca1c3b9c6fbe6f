//! The quick reader's fixed-point formats. They are chosen so that every sum fits 32 bits.

/// Places are in 65,536ths of a cell, or of a symbol. A *rate* is in those for each pixel.
pub(super) const BITS: u32 = 16;
pub(super) const ONE: i32 = 1 << BITS;
/// Edges are placed to so many bits of a pixel.
pub(super) const PIXEL_BITS: u32 = 8;
/// Samples are scaled to a range of at most so many bits.
pub(super) const LEVEL_BITS: u32 = 10;
