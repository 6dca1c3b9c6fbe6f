//! What the pixels would see of a known pattern, and how that changes with the optics.

use core::ops::Range;

use super::estimate::Optics;
use crate::math::float::{lanes, larger, smaller};

/// So many borders of pixels are worked out side by side, in vector registers.
const LANES: usize = 8;

/// The blur kernel `(1 - z^2)^4` on `[-1, 1]`. It has an end, and integrals that are polynomials. Its
/// edge is within 1.4% of that of a Gaussian with the same standard deviation.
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

/// For each pixel, the share of light, and its derivatives.
pub(super) struct Model<'w> {
    pub(super) light: &'w mut [f32],
    pub(super) by_shift: &'w mut [f32],
    pub(super) by_blur: &'w mut [f32],
    pub(super) by_spread: &'w mut [f32],
}

/// One edge that is being drawn.
#[derive(Clone, Copy)]
struct Step {
    /// Where it truly lies, in pixels from the scan's start.
    edge: f32,
    /// The whole pixel at which it was drawn sharp.
    sharp: usize,
    /// 1 or -1.
    rise: f32,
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
        let mut is_dark = marks.first().is_some_and(|&mark| mark > 0.5);
        // Each run is drawn sharp, from a whole pixel, and then its edge is blurred.
        let mut run_start = 0;
        for (cell, &mark) in (first..).zip(marks) {
            if (mark > 0.5) == is_dark {
                continue;
            }
            let rise = if is_dark { 1.0 } else { -1.0 };
            let edge = optics.warp.pixel(cell as f32) + rise * optics.spread + pixels as f32 / 2.0;
            let sharp = clip(edge).max(run_start);
            if !is_dark {
                self.lighten(run_start..sharp);
            }
            is_dark = !is_dark;
            run_start = sharp;
            let (mut from, end) = (clip(edge - reach), clip(edge + reach + 1.0));
            while from < end {
                self.blur_edge(from, Step { edge, sharp, rise }, reach);
                from += LANES - 1;
            }
        }
        if !is_dark {
            self.lighten(run_start..pixels);
        }
    }

    #[inline(always)]
    fn lighten(&mut self, pixels: Range<usize>) {
        self.light.get_mut(pixels).unwrap_or_default().iter_mut().for_each(|light| *light += 1.0);
    }

    /// Turns a sharp step into a blurred one, over a vector of pixels from `first`. A pixel sees the
    /// mean over its width, which is the difference of the step's integral between its borders.
    #[inline(always)]
    fn blur_edge(&mut self, first: usize, Step { edge, sharp, rise }: Step, reach: f32) {
        // Near the end the lanes start early, and those before `first` add nothing.
        let start = first.min(self.light.len().saturating_sub(LANES - 1));
        let [first, start_at, sharp] = [first, start, sharp].map(|pixel| pixel as i32 as f32);
        let (per_pixel, skipped, sharp) = (1.0 / reach, first - start_at, sharp - start_at);
        // At each border: the blurred step's integral less the sharp one's, and its derivatives.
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

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{
        super::{fixtures, warp::Warp},
        *,
    };

    const MARKS: [f32; 12] = [1.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0];
    const PIXELS: usize = 41;

    /// The light, and its derivatives by shift, blur and spread.
    fn draw([shift, blur, spread]: [f32; 3]) -> [[f32; PIXELS]; 4] {
        let mut arrays = [[9.0; PIXELS]; 4];
        let [light, by_shift, by_blur, by_spread] = &mut arrays;
        let optics = Optics { warp: Warp::even(0.0, shift, 4.3), blur, spread };
        Model { light, by_shift, by_blur, by_spread }.draw(&optics, -6, &MARKS);
        arrays
    }

    #[test]
    fn the_light_is_that_of_a_gaussian_blur() {
        // Each edge within reach of a pixel may add 1.4%.
        for (blur, edges) in [(0.2, 1.0), (0.9, 2.0), (2.5, 3.0)] {
            let wanted = fixtures::light(&MARKS, |cell| 4.3 * (cell - 6.0) + 0.4, blur, PIXELS);
            for (light, wanted) in draw([0.4, blur as f32, 0.0])[0].iter().zip(wanted) {
                assert!((light - wanted).abs() < 0.014 * edges, "{light} for {wanted} at {blur}");
            }
        }
    }

    #[test]
    fn each_derivative_is_the_change_in_the_light() {
        let optics = [0.4, 0.9, 0.2];
        for unknown in 0..3 {
            let [less, more] = [-0.01, 0.01].map(|change| {
                let mut changed = optics;
                changed[unknown] += change;
                draw(changed)[0]
            });
            for (pixel, slope) in draw(optics)[unknown + 1].into_iter().enumerate() {
                let change = (more[pixel] - less[pixel]) / 0.02;
                assert!((slope - change).abs() < 0.002, "unknown {unknown} at {pixel}");
            }
        }
    }
}
