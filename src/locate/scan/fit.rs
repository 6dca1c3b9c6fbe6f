//! Least squares of the known pattern against the pixels.
//!
//! The scan is cut into segments of about ten cells, each with its own dark level and gain, both
//! sloping. That follows any smooth lighting, in time linear in the pixels. With those eliminated,
//! each segment says how far the pattern should shift there, and how blur and ink spread should
//! change; one small system then joins the segments.

use super::{
    estimate::{Fit, Optics},
    iteration::Iteration,
    render::Model,
    setup::Setup,
    tuning,
    warp::Warp,
    workspace::Pixels,
};
use crate::math::{float::floor, vectorised};

/// Fits the `marks`, which are 1 for dark, and start [`tuning::CELLS_BEYOND_VIEW`] before the view of
/// `warp`. Any offset between odd and even pixels is taken out of the `signal`.
pub(super) fn refine(
    setup: &Setup,
    marks: &[f32],
    warp: Warp,
    signal: &mut [f32],
    model: &mut Model,
    pixels: &mut Pixels,
) -> Fit {
    let (length, width, start) = (signal.len(), warp.width(), &setup.start);
    let (view, field) = (warp.view(length), warp.field(length));
    let segments = count_segments(field.len(), width, setup.longest_run());
    let border = |segment: usize| field.start + segment * field.len() / segments;

    let guessed_blur = tuning::FIRST_BLUR_PIXELS + tuning::FIRST_BLUR_CELLS * width;
    let mut optics = Optics {
        warp: warp.over(view.start as f32, view.end as f32),
        blur: start.blur.unwrap_or(guessed_blur).max(tuning::MIN_BLUR),
        spread: start.spread,
    };
    let (mut noise, mut number) = (start.noise, 1);
    loop {
        let mut iteration = Iteration::new(optics, noise);
        vectorised(
            #[inline(always)]
            || {
                model.draw(&optics, view.start - tuning::CELLS_BEYOND_VIEW, marks);
                for segment in 0..segments {
                    iteration.add_segment(
                        border(segment)..border(segment + 1),
                        signal,
                        model,
                        pixels,
                    );
                }
            },
        );
        // Sensors with two readout channels offset the odd pixels against the even.
        let offset = iteration.odd_even_offset();
        for [even, odd] in signal.as_chunks_mut().0 {
            *even -= offset;
            *odd += offset;
        }
        let bends = optics.warp.bends_beyond(setup.lens_bends, length);
        let fit = iteration.solve(field.len(), bends, number);
        if fit.has_converged
            || number == tuning::MAX_ITERATIONS
            || !fit.optics.warp.is_plausible(length)
        {
            return fit;
        }
        optics = fit.optics;
        noise = Some(fit.noise);
        number += 1;
    }
}

/// How many segments a `field` of so many pixels is cut into, if a cell has this `width`.
#[inline(always)]
fn count_segments(field: usize, width: f32, longest_run: usize) -> usize {
    let cells = tuning::SEGMENT_CELLS.max(longest_run.min(tuning::MAX_SPANNED_RUN) + 2);
    let pixels = tuning::SEGMENT_PIXELS.max((cells as f32 * width) as usize);
    (field / pixels).max(tuning::MIN_SEGMENTS).min(field / tuning::MIN_SEGMENT_PIXELS).max(1)
}

/// Leaves out of the fit each cell that does not read as its mark, with its neighbours. The `marks`
/// and the `readings` start at cell `first`.
pub(super) fn hide_wrong_cells(
    warp: &Warp,
    first: i32,
    marks: &[f32],
    readings: &[f32],
    pixels: &mut Pixels,
) {
    let length = pixels.len();
    let pixel =
        |cell: f32| (floor(warp.pixel(cell) + length as f32 / 2.0).max(0) as usize).min(length);
    for (cell, (&mark, &reading)) in (first..).zip(marks.iter().zip(readings)) {
        let is_wrong = reading == 0.0 || (2.0 * mark - 1.0) * reading < -tuning::MIN_READING;
        if is_wrong && !mark.is_nan() {
            let hidden = tuning::HIDDEN_CELLS;
            pixels.hide(pixel(cell as f32 + hidden.start)..pixel(cell as f32 + hidden.end));
        }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{
        super::{
            fixtures,
            workspace::{ARRAYS, Workspace},
        },
        *,
    };
    use crate::LineCode;

    const PIXELS: usize = 200;

    /// Cell 0 is the track's cell 230.
    fn border(cell: f32) -> f32 {
        0.7 + 5.0 * cell + 0.004 * cell * cell
    }

    /// Fits a scan with a blur of 1.1 pixels, from a lattice that is out by a fifth of a cell.
    fn fit(spoil: impl Fn(usize, f32) -> f32) -> Fit {
        let track = fixtures::drum(LineCode::Manchester);
        let light =
            fixtures::light(&fixtures::marks(&track, 200, 60), |at| border(at - 30.0), 1.1, PIXELS);
        let mut floats = [0.0; ARRAYS * PIXELS];
        let Workspace { signal, mut pixels, mut scratch, .. } =
            Workspace::new(&mut floats, PIXELS).unwrap();
        for (at, (value, light)) in signal.iter_mut().zip(light).enumerate() {
            *value = spoil(at, light);
        }
        pixels.replace_dead(signal);
        let warp = Warp::even(0.0, 1.7, 5.02);
        let first = 230 + warp.view(PIXELS).start - tuning::CELLS_BEYOND_VIEW;
        let marks = fixtures::marks(&track, first as usize, 46);
        let setup = Setup::new(track.pattern(), LineCode::Manchester);
        refine(&setup, &marks, warp, signal, &mut scratch.model(), &mut pixels)
    }

    fn assert_true(fit: &Fit) {
        let Optics { warp, blur, spread } = fit.optics;
        assert!(fit.has_converged && fit.noise.overall < 0.01, "{:?}", fit.noise);
        // The model's kernel has shorter tails than a Gaussian, so its blur comes out about 5% less.
        assert!((blur - 1.1).abs() < 0.07 && spread.abs() < 0.02, "{blur}, {spread}");
        for cell in [-15.0, 0.0, 15.0] {
            assert!((warp.pixel(cell) - border(cell)).abs() < 0.03, "{cell}: {warp:?}");
        }
    }

    #[test]
    fn the_warp_and_the_blur_are_recovered_under_sloping_light() {
        assert_true(&fit(|at, light| 0.001 * at as f32 + light * (0.9 - 0.002 * at as f32)));
    }

    #[test]
    fn an_offset_between_odd_and_even_pixels_is_taken_out() {
        assert_true(&fit(|at, light| light + [0.05, -0.05][at % 2]));
    }

    #[test]
    fn a_hot_pixel_and_a_dead_one_do_not_move_the_fit() {
        assert_true(&fit(|at, light| match at {
            70 => 2.0,
            131 => f32::NAN,
            _ => light,
        }));
    }

    #[test]
    fn a_wrong_cell_is_hidden_with_its_neighbours_unless_it_is_off_the_strip() {
        let mut floats = [1.0; ARRAYS * 40];
        let mut pixels = Workspace::new(&mut floats, 40).unwrap().pixels;
        let marks = [1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, f32::NAN, f32::NAN];
        let readings = [1.0, -1.0, 1.0, 0.9, 1.0, -1.0, -0.1, -1.0, 0.0, 1.0];
        hide_wrong_cells(&Warp::even(0.0, 0.0, 4.0), -5, &marks, &readings, &mut pixels);
        assert!((0..40).filter(|&pixel| !pixels.is_fitted(pixel)).eq(8..21));
    }
}
