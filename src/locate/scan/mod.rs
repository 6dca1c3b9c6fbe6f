//! From the pixels of a line sensor to a position.
//!
//! A [`Scanner`] holds a [`setup`], and takes each scan through these stages:
//!
//! 1. [`exposure`] scales the samples, and [`edges`] finds where they swing between dark and light.
//! 2. [`periodogram`] finds the width of a cell from a few edges, and [`lattice`] extends that to a
//!    [`warp`]: a curve that says where every cell falls on the pixels.
//! 3. [`cells`] reads the cells, and the window decoder names a place. For a short strip, [`align`]
//!    can name one from the edges alone.
//! 4. [`fit`] fits the track's marks at that place to the pixels, by least squares.
//! 5. [`position`] gives the position and its uncertainty, and [`reread`] how dark each cell is.
//! 6. The shared [`verdict`](super::verdict) weighs the place against every other explanation, and
//!    [`rules`] refuses it unless it is convincing.
//!
//! An [`attempt`] is stages 3 to 6 for one warp. [`search`] makes attempts until one succeeds, and
//! if none does, [`diagnosis`] looks for a fault in the optics. Every threshold is in [`tuning`], and
//! all memory is lent: see [`workspace`].
//!
//! [`quick`] is a separate reader of clean scans, which needs no floating point.

mod align;
mod attempt;
mod cells;
mod diagnosis;
mod edges;
mod estimate;
mod exposure;
mod fit;
#[cfg(all(test, feature = "alloc"))]
mod fixtures;
mod inspection;
mod iteration;
mod lattice;
mod periodogram;
mod position;
pub(crate) mod quick;
mod render;
mod reread;
pub(crate) mod response;
mod rules;
mod sample;
mod scanner;
mod search;
mod segment;
mod setup;
mod tuning;
mod warp;
mod workspace;

pub(crate) use estimate::Start;
pub use inspection::{Cell, Inspection};
pub use sample::Sample;
pub use scanner::Scanner;
