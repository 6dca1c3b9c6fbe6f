//! Least squares of the known pattern against the pixels.
//!
//! The scan is cut into segments of about ten cells, each with its own dark level and gain, both
//! sloping. That follows any smooth lighting, in time linear in the pixels. With those eliminated,
//! each segment says how far the pattern should shift there, and how blur and ink spread should
//! change; one small system then joins the segments.

use core::ops::Range;

use super::{
    render::Optics,
    iteration::{MIN_BLUR, Round},
    segment::Arrays,
    warp::Warp,
};
use crate::math::{float::floor, vectorised};

const MAX_ROUNDS: usize = 8;
/// A segment has seven unknowns, so it needs several times as many pixels.
const SEGMENT_PIXELS: usize = 32;
const SEGMENT_CELLS: usize = 10;
/// So many cells on each side of the view blur into it.
pub(super) const BEYOND: i32 = 3;
/// A cell that reads this far toward its opposite, from -1 to 1, is left out.
const WRONG: f32 = 0.2;

/// The standard deviation of a pixel, as a share of the scan's range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    pub(super) overall: f32,
    /// Ragged edges make this far more. Their pixels are no outliers: to leave them out would fit
    /// the few edges that happen to agree, and call the result sure.
    pub(super) at_edges: f32,
}

/// What an earlier scan through the same optics showed, in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Start {
    pub(super) warp: Option<Warp>,
    pub(super) blur: Option<f32>,
    pub(super) spread: f32,
    pub(super) noise: Option<Noise>,
}

impl Start {
    /// The pixels for each cell, by a straight line through them all. That is surer than at any one.
    #[cfg(feature = "alloc")]
    pub(crate) fn mean_width(&self) -> Option<f32> {
        /// The slope of the line that best fits a cube from -1 to 1.
        const CUBE: f32 = 0.6;
        self.warp.map(|warp| (warp.terms[1] + CUBE * warp.terms[3]) * warp.per_cell)
    }
}

pub(super) struct Fit {
    pub(super) optics: Optics,
    pub(super) noise: Noise,
    pub(super) segments: f32,
    pub(super) settled: bool,
    /// What the last round added to the warp's terms.
    pub(super) step: [f32; 4],
    /// The warp's square and cube, beyond what the lens is known to have.
    pub(super) bends: [f32; 2],
}

/// Fits the cells `marks`, which start just before the view of `warp`: 1 for dark.
pub(super) fn refine(
    signal: &mut [f32],
    marks: &[f32],
    warp: Warp,
    longest_run: usize,
    (start, bend): (Start, [f32; 2]),
    arrays: &mut Arrays,
) -> Fit {
    let (pixels, width) = (signal.len(), warp.width());
    let (view, field) = (warp.view(pixels), warp.field(pixels));
    let cells = SEGMENT_CELLS.max(longest_run.min(2 * SEGMENT_CELLS) + 2);
    let segments = (field.len() / SEGMENT_PIXELS.max((cells as f32 * width) as usize))
        .max(3)
        .min(field.len() / 12)
        .max(1);
    let border = |segment: usize| field.start + segment * field.len() / segments;

    let blur = start.blur.unwrap_or(0.4 + 0.15 * width).max(MIN_BLUR);
    let warp = warp.over(view.start as f32, view.end as f32);
    let (mut optics, mut noise, mut rounds) =
        (Optics { warp, blur, spread: start.spread }, start.noise, 0);
    loop {
        let mut round = Round::new(optics, noise);
        vectorised(
            #[inline(always)]
            || {
                arrays.model.draw(&optics, view.start - BEYOND, marks);
                for segment in 0..segments {
                    round.add_segment(border(segment)..border(segment + 1), signal, arrays);
                }
            },
        );
        // Sensors with two readout channels offset the odd pixels against the even.
        let offset = round.odd_even();
        for [even, odd] in signal.as_chunks_mut().0 {
            (*even, *odd) = (*even - offset, *odd + offset);
        }
        rounds += 1;
        let fit = round.solve(field.len(), optics.warp.beyond(bend, pixels), rounds);
        if fit.settled || rounds == MAX_ROUNDS || !fit.optics.warp.is_mild(pixels) {
            return fit;
        }
        (optics, noise) = (fit.optics, Some(fit.noise));
    }
}

/// Leaves out of the fit each cell of `view` that does not read as its mark, with its neighbours.
/// The readings are in the model's `by_blur`.
pub(super) fn hide_wrong_cells(warp: &Warp, view: Range<i32>, marks: &[f32], arrays: &mut Arrays) {
    let pixels = arrays.gain.len();
    for (at, (cell, &mark)) in view.zip(marks).enumerate() {
        let is_wrong = |&soft: &f32| soft == 0.0 || (2.0 * mark - 1.0) * soft < -WRONG;
        if !mark.is_nan() && arrays.model.by_blur.get(at).is_some_and(is_wrong) {
            let border = |cell: f32| {
                (floor(warp.pixel(cell) + pixels as f32 / 2.0).max(0) as usize).min(pixels)
            };
            arrays.hide(border(cell as f32 - 1.0)..border(cell as f32 + 2.3));
        }
    }
}
