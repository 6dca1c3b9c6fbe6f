//! Fits a pose to the edges that the track has at the place that a seed names.
//!
//! [`edges`] measures each edge near where the pose expects it, and [`estimate`] moves the pose to suit
//! them by least squares. [`stages`] alternates the two, first spreading along the band and then closing
//! in on the edges. [`residuals`] says what the final pose leaves unexplained.
//!
//! A new unknown is a term of the pose, with its derivative in `Pose::gradient` and its prior in
//! [`estimate`]. Its share of the position's uncertainty then follows by itself.

mod edges;
mod estimate;
mod residuals;
mod stages;
mod statistics;

pub(super) use stages::{Fit, Flatness, fit_pose};
pub(super) use statistics::beyond_noise;
