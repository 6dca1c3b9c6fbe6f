//! Reads each cell again, as what the fit leaves unexplained there.

use core::ops::Range;

use super::{
    fit::Fit,
    render::{Kernel, Model},
    segment::Arrays,
    warp::NARROW,
};
use crate::{
    locate::verdict::{Observations, student::density, tuning::DIRT_STARTS},
    math::float::larger,
};

/// Where the fit finds less contrast than this share of the scan's, it has lost its footing.
const MIN_GAIN: f32 = 0.08;
/// The share of the contrast that no fit explains: real blur has another shape, and tone is curved.
const MODEL_ERROR: f32 = 0.03;
/// A cell that misses by more, from dark to light, is wrong and not merely scattered.
const MAX_MISS: f32 = 0.5;

/// How well the cells can be told apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clarity {
    /// The share of their contrast that alternating cells keep.
    pub(super) modulation: f32,
    /// The standard deviation of a typical cell, from dark to light.
    pub(super) scatter: f32,
    /// The mean contrast, as a share of the scan's.
    pub(super) gain: f32,
}

/// Reads the cells of `view`, which are `expected` to be so dark. The looks take the place of the model.
pub(super) fn read<'a>(
    fit: &Fit,
    view: Range<i32>,
    expected: &[f32],
    arrays: &'a mut Arrays,
) -> (Observations<'a>, &'a mut [f32], Clarity) {
    let (warp, width) = (&fit.optics.warp, fit.optics.warp.width());
    // The pixels blur too, and so does averaging over half a cell.
    let blur = libm::sqrtf(fit.optics.blur * fit.optics.blur + (1.0 + width * width / 4.0) / 12.0);
    let share = |cells: f32| 2.0 * Kernel::step((cells * width / (blur * Kernel::REACH)).min(1.0));
    // Ink spread narrows every other cell.
    let narrowing = (fit.optics.spread.abs() / width).min(0.5);
    let (narrow, wide) = (share(0.5 - narrowing), share(0.5 + narrowing));
    let modulation = (narrow + wide - 2.0 * share(1.5) + 1.0).min(narrow).max(MODEL_ERROR);
    // What turning two neighbours, which is the least that most rivals do, changes at their middles.
    let swing = (narrow - (share(1.5) - wide) / 2.0).max(modulation);
    let noise = fit.noise.overall
        / (swing * libm::sqrtf(if width < NARROW { 1.5 } else { width / 2.0 + 0.4 }));

    let (mut squares, mut gains, mut count) = (0.0, 0.0, 0.0);
    let (pixels, cells) = (arrays.gain.len(), view.len());
    for (at, (cell, &mark)) in view.clone().zip(expected).enumerate() {
        let pixel = (warp.pixel(cell as f32 + 0.5) + pixels as f32 / 2.0) as u32 as usize;
        let gain = arrays
            .gain
            .get(pixel)
            .copied()
            .filter(|&gain| gain > MIN_GAIN && arrays.is_alive(pixel))
            .unwrap_or(f32::NAN);
        let miss = -warp.middle_of(cell, arrays.residual) / (gain * swing);
        if arrays.is_fitted(pixel) && !(mark + miss).is_nan() {
            (squares, gains, count) =
                (squares + (miss * miss).min(MAX_MISS * MAX_MISS), gains + gain, count + 1.0);
        }
        if let (Some(darkness), Some(scatter)) =
            (arrays.model.light.get_mut(at), arrays.model.by_blur.get_mut(at))
        {
            (*darkness, *scatter) = ((mark + miss).clamp(0.0, 1.0), noise / gain);
        }
    }
    // The fit has used up about four cells in each segment.
    let freedom = (count - 4.0 * fit.segments).max(count / 4.0).max(1.0);
    let scatter =
        libm::sqrtf(squares / freedom + (MODEL_ERROR / modulation) * (MODEL_ERROR / modulation));

    let Model { light, by_shift, by_blur, by_spread } = &mut arrays.model;
    let [darkness, if_light, if_dark, costs] = [light, by_shift, by_blur, by_spread]
        .map(|array| array.get_mut(..cells).unwrap_or_default());
    for ((&darkness, if_light), if_dark) in
        darkness.iter().zip(if_light.iter_mut()).zip(if_dark.iter_mut())
    {
        let scatter = larger(*if_dark, scatter);
        let [light, dark] = [darkness, 1.0 - darkness].map(|miss| density(miss, scatter));
        (*if_light, *if_dark) =
            if darkness.is_nan() { (DIRT_STARTS, DIRT_STARTS) } else { (light, dark) };
    }
    let looks = Observations {
        first: view.start,
        darkness,
        if_light,
        if_dark,
        roughness: fit.noise.overall * count / gains,
    };
    (looks, costs, Clarity { modulation, scatter, gain: gains / count })
}
