//! Names the place on the track that a group of bars shows, as the [`Seed`] of a fit.
//!
//! There are two ways. The first samples the picture along a [`path`], as a line sensor would, and asks
//! the scanner. The path is a cubic through the bars, a [`ring`], or the band of an earlier picture.
//! Where that fails, [`gaps`] matches the spacing of the bars to the track's.

pub(super) mod gaps;
mod path;
mod ring;
mod seed;

pub(super) use path::ScanPath;
#[cfg(test)]
pub(super) use seed::CrossSection;
pub(super) use seed::Seed;
