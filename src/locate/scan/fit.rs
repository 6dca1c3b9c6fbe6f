//! Least squares of the known pattern against the pixels.
//!
//! The scan is cut into segments of about ten cells, each with its own dark level and gain, both
//! sloping. That follows any smooth lighting, in time linear in the pixels. With those eliminated,
//! each segment says how far the pattern should shift there, and how blur and ink spread should
//! change; one small system then joins the segments.

use core::ops::Range;

use super::{
    cells::Place,
    floor,
    render::Optics,
    round::{Fit, MIN_BLUR, Round},
    segment::Arrays,
    warp::Warp,
};

const MAX_ROUNDS: usize = 8;
/// A segment has seven unknowns, so it needs several times as many pixels.
const SEGMENT_PIXELS: usize = 32;
const SEGMENT_CELLS: usize = 10;

/// Fits the pattern at `place`, starting from the lattice `warp` whose cells read as `soft`.
pub(super) fn refine(
    signal: &mut [f32],
    place: &Place,
    warp: Warp,
    soft: &[f32],
    blur: Option<f32>,
    arrays: &mut Arrays,
) -> Fit {
    let (pixels, width) = (signal.len(), warp.cell_width(0.0));
    let view = warp.view(pixels);
    hide_wrong_cells(place, &warp, view.clone(), soft, arrays);

    // The cells just outside the view blur into it. Off a strip's ends there is paper.
    let drawn = view.start - 3..view.end + 3;
    let marks = place.marks(drawn.start).map(|mark| mark == Some(true));
    let cells = SEGMENT_CELLS.max(place.code.longest_run(place.pattern) + 2);
    let segments = (pixels / SEGMENT_PIXELS.max((cells as f32 * width) as usize))
        .max(3)
        .min(pixels / 12)
        .max(1);

    let mut optics =
        Optics { warp, blur: blur.unwrap_or(0.4 + 0.15 * width).max(MIN_BLUR), spread: 0.0 };
    let (mut noise, mut rounds) = (None, 0);
    loop {
        arrays.model.draw(&optics, drawn.clone(), marks.clone());
        let mut round = Round::new(optics, noise);
        for segment in 0..segments {
            round.add_segment(
                segment * pixels / segments..(segment + 1) * pixels / segments,
                signal,
                arrays,
            );
        }
        // Sensors with two readout channels offset the odd pixels against the even.
        let offset = round.odd_even();
        for [even, odd] in signal.as_chunks_mut().0 {
            (*even, *odd) = (*even - offset, *odd + offset);
        }
        rounds += 1;
        let fit = round.solve(pixels, rounds);
        if fit.settled || rounds == MAX_ROUNDS || !fit.optics.warp.is_mild(pixels) {
            return fit;
        }
        (optics, noise) = (fit.optics, Some(fit.noise));
    }
}

/// Leaves out of the fit each cell that does not look as the track says, with its neighbours.
fn hide_wrong_cells(
    place: &Place,
    warp: &Warp,
    view: Range<i32>,
    soft: &[f32],
    arrays: &mut Arrays,
) {
    let pixels = arrays.usable.len();
    arrays.reset();
    for ((cell, mark), &soft) in view.clone().zip(place.marks(view.start)).zip(soft) {
        if !mark.is_some_and(|dark| if dark { soft > 0.0 } else { soft < 0.0 }) {
            let border = |cell: f32| {
                (floor(warp.pixel(cell) + pixels as f32 / 2.0).max(0) as usize).min(pixels)
            };
            arrays.hide(border(cell as f32 - 1.0)..border(cell as f32 + 2.3));
        }
    }
}
