//! Points in the plane, least squares, and vector instructions.

pub(crate) mod float;
#[cfg(feature = "alloc")]
mod plane;
mod squares;
mod vectors;

#[cfg(feature = "alloc")]
pub(crate) use plane::{Point, point};
pub(crate) use squares::Squares;
#[cfg(feature = "alloc")]
pub(crate) use squares::dot;
pub(crate) use vectors::{HAS_VECTORS, vectorised};
