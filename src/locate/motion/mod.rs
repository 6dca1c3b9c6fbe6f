//! From frame to frame: continuity, laps, time and speed.

mod advance;
mod beam;
mod cache;
mod clock;
mod fast_path;
mod follower;
mod gap;
mod head;
mod model;
mod odometer;
mod recent;
mod speedometer;
mod switching;
mod tracker;
mod trellis;
mod verdict;

pub(crate) use clock::Clock;
pub use follower::Follower;
pub(crate) use gap::{Gap, Promise};
pub use head::Head;
pub(crate) use head::Register;
pub(crate) use odometer::{Odometer, Spot};
pub(crate) use speedometer::Speedometer;
pub(crate) use tracker::Tracker;

use super::{Candidates, Fix, Mismatch, Motion, Refusal, window::search};

/// Distances are kept as whole numbers of 2^-24 symbol, so that a frame needs no floating point.
pub(crate) const FRACTION_BITS: u32 = 24;
const SYMBOL: i64 = 1 << FRACTION_BITS;
