//! The second reading of the cells: each is as dark as its mark, plus what the fit leaves there.

use super::{
    estimate::{Fit, Optics},
    render::Kernel,
    tuning,
    workspace::{Pixels, SecondReading},
};
use crate::{
    locate::verdict::{Observations, student::density, tuning::DIRT_STARTS},
    math::float::larger,
};

/// How well the cells can be told apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clarity {
    /// The share of their contrast that alternating cells keep.
    pub(super) modulation: f32,
    /// The standard deviation of a typical cell's darkness.
    pub(super) scatter: f32,
    /// The mean contrast, as a share of the scan's range.
    pub(super) gain: f32,
}

pub(super) struct Reread<'r> {
    pub(super) cells: Observations<'r>,
    pub(super) clarity: Clarity,
    /// An array of a float for each cell, which the reading has finished with.
    pub(super) spare: &'r mut [f32],
}

/// Reads the cells from `first` on, whose `marks` are 1 for dark.
pub(super) fn read<'r>(
    fit: &Fit,
    first: i32,
    marks: &[f32],
    pixels: &Pixels,
    SecondReading { darkness, if_light, if_dark, noise }: SecondReading<'r>,
) -> Reread<'r> {
    let (warp, width) = (&fit.optics.warp, fit.optics.warp.width());
    let Contrast { modulation, swing } = Contrast::of(&fit.optics);
    let pixels_averaged = if width < tuning::NARROW_CELL {
        tuning::NARROW_CELL_PIXELS
    } else {
        width / 2.0 + tuning::PART_PIXELS
    };
    let noise_at_unit_gain = fit.noise.overall / (swing * libm::sqrtf(pixels_averaged));

    let (mut squares, mut gains, mut count) = (0.0, 0.0, 0.0);
    let rows = marks.iter().zip(darkness.iter_mut()).zip(noise.iter_mut());
    for (cell, ((&mark, darkness), noise)) in (first..).zip(rows) {
        let pixel = (warp.pixel(cell as f32 + 0.5) + pixels.len() as f32 / 2.0) as u32 as usize;
        // A cell that is not seen has no gain, and so no darkness.
        let gain = match pixels.gain.get(pixel) {
            Some(&gain) if gain > tuning::MIN_GAIN && pixels.is_alive(pixel) => gain,
            _ => f32::NAN,
        };
        let miss = -warp.middle_of(cell, pixels.residual) / (gain * swing);
        if pixels.is_fitted(pixel) && !(mark + miss).is_nan() {
            squares += (miss * miss).min(tuning::MAX_CELL_MISS * tuning::MAX_CELL_MISS);
            gains += gain;
            count += 1.0;
        }
        *darkness = (mark + miss).clamp(0.0, 1.0);
        *noise = noise_at_unit_gain / gain;
    }
    // Each segment's four unknowns of lighting have used up a cell each.
    let freedom = (count - 4.0 * fit.segments).max(count * tuning::MIN_FREEDOM_SHARE).max(1.0);
    let model_error = tuning::MODEL_ERROR / modulation;
    let scatter = libm::sqrtf(squares / freedom + model_error * model_error);

    let densities = if_light.iter_mut().zip(if_dark.iter_mut());
    for ((&darkness, &noise), (if_light, if_dark)) in darkness.iter().zip(&*noise).zip(densities) {
        let scatter = larger(noise, scatter);
        let [light, dark] = [darkness, 1.0 - darkness].map(|miss| density(miss, scatter));
        // An unseen cell is likelier to be under dirt than to be clean.
        (*if_light, *if_dark) =
            if darkness.is_nan() { (DIRT_STARTS, DIRT_STARTS) } else { (light, dark) };
    }
    let roughness = fit.noise.overall * count / gains;
    Reread {
        cells: Observations { first, darkness, if_light, if_dark, roughness },
        clarity: Clarity { modulation, scatter, gain: gains / count },
        spare: noise,
    }
}

/// The shares of the full contrast that blur and ink spread leave at the middles of cells.
struct Contrast {
    /// Between alternating cells.
    modulation: f32,
    /// When two neighbours change colour, which is the least by which most rivals differ.
    swing: f32,
}

impl Contrast {
    #[inline(always)]
    fn of(optics: &Optics) -> Self {
        let width = optics.warp.width();
        // A pixel's width blurs too, and so does averaging over half a cell.
        let blur = libm::sqrtf(optics.blur * optics.blur + (1.0 + width * width / 4.0) / 12.0);
        // The share of a point's light that comes from within so many cells of it.
        let within =
            |cells: f32| 2.0 * Kernel::step((cells * width / (blur * Kernel::REACH)).min(1.0));
        // Ink spread narrows the cells of one colour, and widens the others.
        let spread = (optics.spread.abs() / width).min(0.5);
        let (narrow, wide, three) = (within(0.5 - spread), within(0.5 + spread), within(1.5));
        let modulation = (narrow + wide - 2.0 * three + 1.0).min(narrow).max(tuning::MODEL_ERROR);
        Self { modulation, swing: (narrow - (three - wide) / 2.0).max(modulation) }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{
        super::{
            estimate::Noise,
            fixtures,
            warp::Warp,
            workspace::{ARRAYS, Workspace},
        },
        *,
    };

    const STRIPES: [f32; 12] = [1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0];

    fn optics(blur: f32) -> Optics {
        Optics { warp: Warp::even(6.0, 0.0, 8.0), blur, spread: 0.0 }
    }

    fn light(marks: &[f32], blur: f32) -> alloc::vec::Vec<f32> {
        fixtures::light(marks, |cell| 8.0 * (cell - 6.0), blur.into(), 96)
    }

    #[test]
    fn the_modulation_is_that_of_blurred_stripes() {
        for blur in [0.5, 2.0, 3.0, 4.0] {
            let level = |cell| optics(blur).warp.middle_of(cell, &light(&STRIPES, blur));
            let modulation = Contrast::of(&optics(blur)).modulation;
            assert!((modulation - (level(5) - level(6))).abs() < 0.06, "{blur}: {modulation}");
        }
    }

    #[test]
    fn two_swapped_cells_read_as_they_are_and_a_dead_one_as_nothing() {
        let mut seen = STRIPES;
        seen.swap(4, 5);
        let mut floats = [0.0; ARRAYS * 96];
        let Workspace { signal, mut pixels, mut scratch, .. } =
            Workspace::new(&mut floats, 96).unwrap();
        signal[76] = f32::NAN;
        pixels.replace_dead(signal);
        pixels.gain.fill(0.5);
        for (at, (seen, fitted)) in light(&seen, 2.0).iter().zip(light(&STRIPES, 2.0)).enumerate() {
            pixels.residual[at] = 0.5 * (seen - fitted);
        }
        let fit = Fit {
            optics: optics(2.0),
            noise: Noise { overall: 0.01, at_edges: 0.01 },
            segments: 1.0,
            has_converged: true,
            step: [0.0; 4],
            bends: [0.0; 2],
        };
        let cells = read(&fit, 0, &STRIPES, &pixels, scratch.second_reading(12)).cells;
        for (cell, &seen) in seen.iter().enumerate().take(9) {
            assert!((cells.darkness[cell] - seen).abs() < 0.08, "{:?}", cells.darkness);
            assert_eq!(cells.if_dark[cell] > cells.if_light[cell], seen == 1.0);
        }
        assert!(cells.darkness[9].is_nan() && cells.if_dark[9] == cells.if_light[9]);
    }
}
