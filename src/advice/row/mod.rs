//! What is wrong with a row of detectors, found by trying each fault in turn on some of its frames.
//!
//! The [`log`] keeps the frames and makes bits of them. A [`trial`] follows those bits under one
//! guess at the fault, and says how many then fit the track. [`faults`] makes the guesses, of which
//! the order of the [`wires`] is worked out from the bits alone. If no guess serves, an [`alignment`]
//! counts how often each detector disagrees with the track.

mod alignment;
mod faults;
mod log;
mod traces;
mod trial;
mod tuning;
mod wires;

pub(crate) use faults::Examination;
pub(super) use faults::Health;
pub(crate) use log::RowLog;
pub use traces::Traces;
pub(super) use tuning::BLOCK_FRAMES;
pub(crate) use wires::Chain;
