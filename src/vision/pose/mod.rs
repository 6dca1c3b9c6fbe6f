//! Where the band lies in a picture.
//!
//! A place on the track becomes a point on the part's [`surface`], which the [`terms`] of a fit bend,
//! project and distort into a pixel. [`model`] joins those steps, and gives their derivatives for the
//! fit. [`inverse`] goes back from a pixel to a place.
//!
//! A place is `along` so many symbols from the pose's origin, and `across` from -1 at the band's inner
//! or lower rim to 1 at its outer or upper one.

mod inverse;
mod model;
mod surface;
pub(super) mod terms;

pub use model::Pose;
pub(super) use surface::BandPoint;
