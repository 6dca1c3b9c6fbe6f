//! Ideal scans for the tests of each stage.

use alloc::vec::Vec;

use super::{fixed::ONE, lattice::Lattice, signal::Signal};
use crate::{Track, locate::scan::fixtures};

pub(super) const PIXELS: usize = 128;
/// Of a cell, in pixels.
pub(super) const WIDTH: f32 = 2.9;

/// A scan of a Manchester `track` whose middle is at `position`.
pub(super) fn samples(track: &Track, position: f32) -> Vec<f32> {
    let first = 2 * position as usize - 30;
    let border = |cell| WIDTH * (cell + first as f32 - 2.0 * position);
    let light = fixtures::light(&fixtures::marks(track, first, 62), border, 0.9, PIXELS);
    light.iter().map(|light| 100.0 + 800.0 * light).collect()
}

pub(super) fn signal(samples: &[f32]) -> Signal {
    let mut signal = Signal::EMPTY;
    signal.load(samples, &[], false, false).unwrap();
    signal
}

/// Cells of the true width, with the scan's middle so far into cell 0.
pub(super) fn lattice(middle: f32) -> Lattice {
    Lattice { middle: (middle * ONE as f32) as i32, rate: (ONE as f32 / WIDTH) as i32 }
}
