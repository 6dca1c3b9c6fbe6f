//! All that is known before a scan is seen.

use super::{estimate::Start, response::Response, warp::Widths};
use crate::{LineCode, Pattern, locate::motion::Spot};

/// The track, the sensor, and whatever earlier scans have shown.
#[derive(Clone, Copy, Debug)]
pub(super) struct Setup<'t> {
    pub(super) pattern: &'t Pattern<'t>,
    pub(super) code: LineCode,
    pub(super) scale: Option<Scale>,
    pub(super) start: Start,
    /// Where the scan's middle is likely to be.
    pub(super) expected: Option<Spot>,
    pub(super) reversed: bool,
    pub(super) inverted: bool,
    /// Of each pixel, if the sensor is calibrated.
    pub(super) responses: &'t [Response],
    /// The lens's own square and cube terms, as shares of half the scan.
    pub(super) lens_bends: [f32; 2],
}

/// A magnification that is roughly known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scale {
    pub(super) pixels_per_symbol: f32,
    /// The factor by which that may be off.
    pub(super) tolerance: f32,
}

impl<'t> Setup<'t> {
    pub(super) fn new(pattern: &'t Pattern<'t>, code: LineCode) -> Self {
        Self {
            pattern,
            code,
            scale: None,
            start: Start::default(),
            expected: None,
            reversed: false,
            inverted: false,
            responses: &[],
            lens_bends: [0.0; 2],
        }
    }

    /// The widths that a cell may have, if the scale is known.
    pub(super) fn widths(&self) -> Option<Widths> {
        let Scale { pixels_per_symbol, tolerance } = self.scale?;
        let width = pixels_per_symbol / self.code.cells_per_symbol() as f32;
        Some(Widths { narrowest: width / tolerance, widest: width * tolerance })
    }

    /// The most equal cells in a row that the track has.
    pub(super) fn longest_run(&self) -> usize {
        self.code.longest_run(self.pattern)
    }
}
