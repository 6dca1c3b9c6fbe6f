//! Points in the plane, least squares, quantiles, and vector instructions.

pub(crate) mod float;
#[cfg(feature = "alloc")]
mod plane;
#[cfg(feature = "alloc")]
mod quantile;
mod squares;
mod vectors;

#[cfg(feature = "alloc")]
pub(crate) use plane::{Point, point};
#[cfg(feature = "alloc")]
pub(crate) use quantile::quantile;
pub(crate) use squares::Squares;
#[cfg(feature = "alloc")]
pub(crate) use squares::dot;
pub(crate) use vectors::{HAS_VECTORS, vectorised};
