//! From frame to frame: continuity, laps, time and speed.
//!
//! Before each frame, the user's promise of a top speed becomes a [`gap`]: how far the sensor may
//! have moved. The [`tracker`] holds the frame to that. A fix that stands by itself, as from a
//! scan, need only be within reach of the last. A window is placed by the [`trellis`], a Viterbi
//! search over the frames so far. The [`odometer`] then counts laps, and the [`speedometer`] takes
//! a speed. Last, [`trust`] says whether the recent past has fitted well enough to check the fix.
//!
//! | Part of the search | Job |
//! |---|---|
//! | [`beam`] | The cheapest paths, and a bound on all the others |
//! | [`observation`] | Compares a window with the track, giving each [`candidate`] near a path |
//! | [`transition`] | Carries one path on to one candidate |
//! | [`advance`] | Carries the whole beam on by a frame, within a fixed allowance of work |
//! | [`verdict`] | Says whether the beam agrees on an index well enough to report it |
//! | [`fast_path`] | Stands in for all of those while there is one path, and the window fits |
//! | [`model`], [`switching`] | The costs, as learnt from the sensor |
//! | [`recent`], [`cache`] | The last few windows, and the last few words of the track |
//! | [`tuning`] | Every threshold, with its reason |
//!
//! Three words recur. A *mixture* is what a row of detectors shows between two symbols: each has
//! the symbol of one window or of the next. A *speck* is a wrong mark on the track, which every
//! window that covers it misreads alike. A path is *anchored* if it continues the last reported
//! fix.

mod advance;
mod beam;
mod cache;
mod candidate;
mod clock;
mod fast_path;
mod follower;
mod gap;
mod head;
mod model;
mod observation;
mod odometer;
mod recent;
mod speedometer;
mod spot;
mod switching;
mod tracker;
mod transition;
mod trellis;
mod trust;
mod tuning;
mod verdict;

pub(crate) use clock::Clock;
pub use follower::Follower;
pub(crate) use gap::{Gap, Promise};
pub use head::Head;
pub(crate) use head::Register;
pub(crate) use speedometer::Speedometer;
pub(crate) use spot::{FRACTION_BITS, Spot};
pub(crate) use tracker::Tracker;
pub(crate) use trust::{Entry, Trust};
