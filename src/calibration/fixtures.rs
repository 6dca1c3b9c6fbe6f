//! Made-up logs, for the tests of the calibration.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::{
    curve::Curve,
    statistics::deviation,
    trajectory::{Sample, Trajectory},
};
use crate::{Design, Shape, Track};

pub(super) fn disc(positions: u64) -> Track<'static> {
    Design::new(Shape::disc(100.0, 8.0)).positions(positions).unwrap()
}

pub(super) fn strip(positions: u64) -> Track<'static> {
    Design::new(Shape::strip(1.0, 8.0)).positions(positions).unwrap()
}

/// From -1 to 1, and with no pattern that a curve could follow.
pub(super) fn noise(frame: usize) -> f64 {
    let mixed = (frame as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

/// What must be added to a place on a disc of 1000 that is off centre and oval.
pub(super) fn true_error(place: f64) -> f64 {
    let angle = TAU * place / 1000.0;
    2.0 * (angle + 1.0).sin() + 0.5 * (2.0 * angle).cos()
}

/// A fine fix, at so many symbols of `travel` round a disc of 1000.
pub(super) fn sample(travel: f64) -> Sample {
    Sample { place: travel.rem_euclid(1000.0), uncertainty: 0.01, ..Sample::default() }
}

pub(super) fn trajectory(track: &Track, samples: impl IntoIterator<Item = Sample>) -> Trajectory {
    Trajectory::new(track, &samples.into_iter().collect::<Vec<_>>())
}

/// The RMS by which `curve` misses `truth`, less any constant.
pub(super) fn misfit(curve: &Curve, truth: impl Fn(f64) -> f64 + Clone) -> f64 {
    deviation(curve.places().map(move |place| curve.at(place) - truth(place)))
}
