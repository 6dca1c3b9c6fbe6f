//! Scans of a Manchester track in whole numbers throughout, for a processor with no floating point.
//!
//! The samples become a [`signal`]. While the sensor is followed, the [`reader`] lays the track where
//! it is expected, and [`step`] takes a step of least squares against a table of the edges'
//! [`shapes`]. That also verifies the cells. On any doubt:
//!
//! 1. [`edges`] finds the edges, and [`lattice`] lays even cells along them.
//! 2. [`symbols`] reads a symbol from the edge at the middle of each, and they are searched for.
//! 3. [`step`] starts from there.
//!
//! It allows for no perspective, and refuses whatever is in doubt. It has rules of its own in place of
//! the shared verdict, and their thresholds are in [`tuning`].

mod edges;
mod fixed;
#[cfg(all(test, feature = "alloc"))]
mod fixtures;
mod lattice;
mod line;
mod reader;
mod shapes;
mod signal;
mod step;
mod symbols;
mod tuning;

pub(crate) use reader::{Located, Trail, locate};
pub(crate) use signal::Signal;
pub(crate) use tuning::MAX_PIXELS;
