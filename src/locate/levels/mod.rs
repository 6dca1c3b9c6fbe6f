//! From the analog levels of a row of detectors to a position, in whole numbers throughout.
//!
//! 1. Each detector's [`response`] turns its level into the share of ink that it sees.
//! 2. [`resolve`] finds the symbols that explain those shares, with no help from the track.
//! 3. That window is placed like any other.
//! 4. [`fit`] slides the track's own symbols under the row, which gives the fraction.
//!
//! Both searches weigh a place by one [`comparison`], which allows for the frame's lighting.
//! [`envelope`] finds the first rough model of the [`detectors`], and [`learning`] improves it.
//! [`row`] takes a frame through all of these, and [`tuning`] has every threshold.

mod comparison;
#[cfg(feature = "alloc")]
mod description;
mod detectors;
mod envelope;
mod fit;
#[cfg(test)]
mod fixtures;
mod learning;
mod resolve;
mod response;
mod row;
mod stored;
mod tuning;
mod values;

#[cfg(feature = "alloc")]
pub(crate) use description::Description;
pub use detectors::Detectors;
pub(crate) use row::{Located, Row};
pub use values::MAX_DETECTORS;
pub(crate) use values::Values;
