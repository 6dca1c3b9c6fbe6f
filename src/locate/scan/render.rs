//! What the pixels would see of a known pattern, and how that changes with the optics.

use core::ops::Range;

use super::warp::Warp;
use crate::math::float::{lanes, larger, smaller};

/// So many borders of pixels are worked out side by side, in vector registers.
const LANES: usize = 8;

/// The blur kernel `(1 - z^2)^4` on `[-1, 1]`. Its edge is within 0.7% of a Gaussian's, and it
/// has an end and integrals that are polynomials.
pub(super) struct Kernel;

impl Kernel {
    /// The kernel's half width in standard deviations: the square root of 11.
    pub(super) const REACH: f32 = 3.316_625;

    /// A blurred step, from -1/2 at `z = -1` to 1/2 at `z = 1`.
    #[inline(always)]
    pub(super) fn step(z: f32) -> f32 {
        let q = z * z;
        z * (315.0 / 256.0
            + q * (-105.0 / 64.0 + q * (189.0 / 128.0 + q * (-45.0 / 64.0 + q * (35.0 / 256.0)))))
    }

    /// How the integral of [`Self::step`] grows as the kernel widens.
    #[inline(always)]
    fn widening(z: f32) -> f32 {
        let inside = 1.0 - z * z;
        63.0 / 512.0 * inside * (inside * inside) * (inside * inside)
    }
}

/// The geometry and the optics, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Optics {
    pub(super) warp: Warp,
    /// The standard deviation of the blur, before the pixels average it.
    pub(super) blur: f32,
    /// How far dark marks grow at each edge.
    pub(super) spread: f32,
}

/// For each pixel, the share of light, and its derivatives.
pub(super) struct Model<'w> {
    pub(super) light: &'w mut [f32],
    pub(super) by_shift: &'w mut [f32],
    pub(super) by_blur: &'w mut [f32],
    pub(super) by_spread: &'w mut [f32],
}

impl Model<'_> {
    /// Draws the cells from `first` on, whose `marks` are 1 for dark.
    #[inline(always)]
    pub(super) fn draw(&mut self, optics: &Optics, first: i32, marks: &[f32]) {
        let (pixels, reach) = (self.light.len(), optics.blur * Kernel::REACH);
        for array in [&mut *self.light, self.by_shift, self.by_blur, self.by_spread] {
            array.fill(0.0);
        }
        let clip = |place: f32| (place as u32 as usize).min(pixels);
        let (mut is_dark, mut filled) = (marks.first().is_some_and(|&mark| mark > 0.5), 0);
        for (cell, &mark) in (first..).zip(marks) {
            if (mark > 0.5) == is_dark {
                continue;
            }
            let rise = if is_dark { 1.0 } else { -1.0 };
            let edge = optics.warp.pixel(cell as f32) + rise * optics.spread + pixels as f32 / 2.0;
            let own = clip(edge).max(filled);
            if !is_dark {
                self.lighten(filled..own);
            }
            (is_dark, filled) = (!is_dark, own);
            let (mut from, end) = (clip(edge - reach), clip(edge + reach + 1.0));
            while from < end {
                self.blur_edge(from, (edge, own), reach, rise);
                from += LANES - 1;
            }
        }
        if !is_dark {
            self.lighten(filled..pixels);
        }
    }

    #[inline(always)]
    fn lighten(&mut self, pixels: Range<usize>) {
        self.light.get_mut(pixels).unwrap_or_default().iter_mut().for_each(|light| *light += 1.0);
    }

    /// From pixel `first`, turns a sharp step of height `rise` at pixel `own` into a blurred one at
    /// `edge`. A pixel sees the mean over its width, which is the difference of the step's integral
    /// between the pixel's borders.
    #[inline(always)]
    fn blur_edge(&mut self, first: usize, (edge, own): (f32, usize), reach: f32, rise: f32) {
        // Near the end the lanes start early, and those before `first` add nothing.
        let start = first.min(self.light.len().saturating_sub(LANES - 1));
        let [first, start_at, own] = [first, start, own].map(|pixel| pixel as i32 as f32);
        let (per_pixel, skipped, sharp) = (1.0 / reach, first - start_at, own - start_at);
        let (mut excess, mut step, mut widening) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for lane in 0..LANES {
            let border = larger(lane as f32, skipped);
            let distance = border + (start_at - edge);
            let z = smaller(larger(distance * per_pixel, -1.0), 1.0);
            (step[lane], widening[lane]) = (Kernel::step(z), Kernel::widening(z));
            excess[lane] = distance * (step[lane] + 0.5) + reach * widening[lane]
                - larger(border - sharp, 0.0);
        }
        let add = |array: &mut [f32], values: &[f32; LANES], factor: f32| {
            if let Some(array) =
                array.get_mut(start..).and_then(|array| array.first_chunk_mut::<{ LANES - 1 }>())
            {
                let before = *array;
                *array = lanes(
                    #[inline(always)]
                    |lane| before[lane] + factor * (values[lane + 1] - values[lane]),
                );
            }
        };
        add(self.light, &excess, rise);
        add(self.by_shift, &step, -rise);
        add(self.by_blur, &widening, rise * Kernel::REACH);
        add(self.by_spread, &step, -1.0);
    }
}
