//! From the analog levels of a row of detectors to a position, in whole numbers throughout.
//!
//! 1. [`detectors`] scales each level to the share of ink that its detector sees.
//! 2. [`resolve`] finds the symbols that explain those shares, with no help from the track.
//! 3. That window is placed like any other.
//! 4. [`fit`] slides the track's own symbols under the row, which gives the fraction.
//!
//! [`envelope`] finds the first rough model of the detectors, and [`learning`] improves it. [`row`]
//! takes a frame through all of these, and [`tuning`] has every threshold.

#[cfg(feature = "alloc")]
mod description;
mod detectors;
mod envelope;
mod fit;
#[cfg(test)]
mod fixtures;
mod learning;
mod resolve;
mod row;
mod tuning;
mod values;

#[cfg(feature = "alloc")]
pub(crate) use description::Description;
pub use detectors::Detectors;
pub(crate) use row::{Located, Row};
pub use values::MAX_DETECTORS;
pub(crate) use values::Values;
