//! Ideal scans for the tests of each stage, drawn from the definition of a Gaussian blur.

use alloc::vec::Vec;

use crate::{Design, LineCode, Shape, Track};

pub(super) fn drum(code: LineCode) -> Track<'static> {
    Design::new(Shape::drum(100.0, 8.0)).line_code(code).positions(256).unwrap()
}

/// So many of the track's cells, from its cell `first` on: 1 for dark.
pub(super) fn marks(track: &Track, first: usize, count: usize) -> Vec<f32> {
    track.cells().cycle().skip(first).take(count).map(f32::from).collect()
}

/// Where `marks` change colour, if the border before cell `i` is at `border(i)`.
pub(super) fn edges(marks: &[f32], border: impl Fn(f32) -> f32) -> Vec<f32> {
    let changes = (1..marks.len()).filter(|&cell| marks[cell] != marks[cell - 1]);
    changes.map(|cell| border(cell as f32)).collect()
}

/// The mean light on each pixel, from 0 to 1. Borders are in pixels from the scan's middle.
pub(super) fn light(
    marks: &[f32],
    border: impl Fn(f32) -> f32,
    blur: f64,
    pixels: usize,
) -> Vec<f32> {
    // The integral of a blurred step, up to so many pixels beyond it.
    let integral = |beyond: f64| {
        let z = beyond / blur / core::f64::consts::SQRT_2;
        let bell = libm::exp(-z * z) / libm::sqrt(core::f64::consts::TAU);
        beyond * (1.0 + libm::erf(z)) / 2.0 + blur * bell
    };
    let edges = edges(marks, border);
    let mean = |pixel: usize| {
        let mut light = f64::from(1.0 - marks[0]);
        let mut rise = f64::from(2.0 * marks[0] - 1.0);
        for &edge in &edges {
            let beyond = pixel as f64 - pixels as f64 / 2.0 - f64::from(edge);
            light += rise * (integral(beyond + 1.0) - integral(beyond));
            rise = -rise;
        }
        light as f32
    };
    (0..pixels).map(mean).collect()
}
