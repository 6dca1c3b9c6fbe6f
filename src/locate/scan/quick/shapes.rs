//! A table of the light within a blurred cell, by the colours of that cell and its two neighbours.

/// The standard deviation of the table's blur, in cells. Another blur is as symmetric, so it only makes
/// a step of the fit a little long or short.
pub(super) const BLUR: f32 = 1.0 / 3.0;
/// The light of a light cell, and a slope of that much for each cell, in the table's units.
pub(super) const FULL_LIGHT: f64 = 255.0;
pub(super) const FULL_SLOPE: f64 = 112.0;
/// What is added to a slope, to keep it positive.
const NO_SLOPE: f64 = 128.0;
/// The row for a cell that is not known, or is beside one that is not.
pub(super) const UNKNOWN: u8 = 8;
/// A cell is cut into this many steps.
const STEPS: usize = 256;

/// The light at one point.
#[derive(Clone, Copy)]
#[repr(align(2))]
pub(super) struct Shape {
    pub(super) light: u8,
    pub(super) slope: u8,
}

impl Shape {
    /// No real slope is so steep.
    pub(super) const UNKNOWN: Self = Self { light: 0, slope: 0 };

    #[inline(always)]
    pub(super) const fn is_known(self) -> bool {
        self.slope != Self::UNKNOWN.slope
    }
}

/// A row for each three cells, with 1 for light and the first most significant; and in it, a shape for
/// each step of the middle cell.
pub(super) static SHAPES: [[Shape; STEPS]; UNKNOWN as usize + 1] = {
    let mut table = [[Shape::UNKNOWN; STEPS]; UNKNOWN as usize + 1];
    let mut at = 0;
    while at < STEPS * UNKNOWN as usize {
        let (cells, step) = (at / STEPS, at % STEPS);
        table[cells][step] = shape(cells, (step as f64 + 0.5) / STEPS as f64);
        at += 1;
    }
    table
};

/// The shape at `z`, from 0 to 1, across the middle one of three `cells`.
const fn shape(cells: usize, z: f64) -> Shape {
    let own = (cells >> 1 & 1) as f64;
    let (before, after) = ((cells >> 2) as f64 - own, (cells & 1) as f64 - own);
    let light = own + before * share_beyond(z) + after * share_beyond(1.0 - z);
    let slope = after * kernel(1.0 - z) - before * kernel(z);
    Shape {
        light: (FULL_LIGHT * light + 0.5) as u8,
        slope: (NO_SLOPE + 0.5 + FULL_SLOPE * slope) as u8,
    }
}

/// The blur, `(1 - z^2)^3` with unit area. It reaches one cell each way.
const fn kernel(z: f64) -> f64 {
    let inside = 1.0 - z * z;
    35.0 / 32.0 * inside * inside * inside
}

/// The kernel's area beyond `z`.
const fn share_beyond(z: f64) -> f64 {
    let q = z * z;
    0.5 - 35.0 / 32.0 * z * (1.0 + q * (-1.0 + q * (0.6 - q / 7.0)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_has_unit_area_and_the_stated_blur() {
        let points = || (0..2000).map(|at| (f64::from(at) + 0.5) / 1000.0 - 1.0);
        let area: f64 = points().map(|z| kernel(z) / 1000.0).sum();
        let variance: f64 = points().map(|z| z * z * kernel(z) / 1000.0).sum();
        assert!((area - 1.0).abs() < 1e-6 && (variance - f64::from(BLUR * BLUR)).abs() < 1e-6);
    }

    #[test]
    fn each_slope_adds_up_to_its_light_and_none_passes_for_unknown() {
        for (cells, row) in SHAPES[..UNKNOWN as usize].iter().enumerate() {
            // At a border, the light is the mean of the two cells.
            let mut light = ((cells >> 2) + (cells >> 1 & 1)) as f64 / 2.0;
            for shape in row {
                assert!(shape.is_known());
                assert!((f64::from(shape.light) / FULL_LIGHT - light).abs() < 0.006, "{cells}");
                light += (f64::from(shape.slope) - NO_SLOPE) / FULL_SLOPE / STEPS as f64;
            }
        }
    }
}
