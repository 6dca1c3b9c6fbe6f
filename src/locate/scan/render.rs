//! What the pixels would see of a known pattern, and how that changes with the optics.

use super::{floor, warp::Warp};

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
    /// Draws the cells from `first` on, of which `marks` says whether each is dark.
    pub(super) fn draw(
        &mut self,
        optics: &Optics,
        cells: core::ops::Range<i32>,
        marks: impl Iterator<Item = bool>,
    ) {
        let pixels = self.light.len();
        for derivative in [&mut *self.by_shift, self.by_blur, self.by_spread] {
            derivative.fill(0.0);
        }
        let reach = optics.blur * Kernel::REACH;
        let (mut was_dark, mut filled) = (None, 0);
        for (cell, dark) in cells.zip(marks) {
            if was_dark.replace(dark) != Some(!dark) {
                continue;
            }
            let rise = if dark { -1.0 } else { 1.0 };
            let edge = optics.warp.pixel(cell as f32) + rise * optics.spread + pixels as f32 / 2.0;
            let clip = |pixel: i32| (pixel.max(0) as usize).min(pixels);
            let (from, to) =
                (clip(floor(edge - reach)), clip(floor(edge + reach).saturating_add(1)));
            // Pixels that no edge has reached yet have the colour before this one.
            self.light.get_mut(filled..to).unwrap_or_default().fill(f32::from(u8::from(dark)));
            filled = filled.max(to);
            self.add_edge(from..to, edge, reach, rise);
        }
        self.light
            .get_mut(filled..)
            .unwrap_or_default()
            .fill(f32::from(u8::from(was_dark != Some(true))));
    }

    /// Adds a blurred step of height `rise`. A pixel sees the mean over its width, which is the
    /// difference of the step's integral between the pixel's borders.
    #[inline]
    fn add_edge(&mut self, pixels: core::ops::Range<usize>, edge: f32, reach: f32, rise: f32) {
        let per_pixel = 1.0 / reach;
        let at = |border: f32| {
            let distance = border - edge;
            let z = distance * per_pixel;
            let (step, widening) = if z.abs() < 1.0 {
                (Kernel::step(z), Kernel::widening(z))
            } else {
                (0.5_f32.copysign(z), 0.0)
            };
            (distance * (step + 0.5) + reach * widening, step, widening)
        };
        let (Some(light), Some(by_shift), Some(by_blur), Some(by_spread)) = (
            self.light.get_mut(pixels.clone()),
            self.by_shift.get_mut(pixels.clone()),
            self.by_blur.get_mut(pixels.clone()),
            self.by_spread.get_mut(pixels.clone()),
        ) else {
            return;
        };
        let mut border = pixels.start as f32;
        let mut left = at(border);
        for (((light, by_shift), by_blur), by_spread) in
            light.iter_mut().zip(by_shift).zip(by_blur).zip(by_spread)
        {
            border += 1.0;
            let right = at(border);
            let slope = right.1 - left.1;
            *light += rise * (right.0 - left.0);
            *by_shift -= rise * slope;
            *by_blur += rise * Kernel::REACH * (right.2 - left.2);
            *by_spread -= slope;
            left = right;
        }
    }
}
