//! A straight line through a lattice's misses, by least squares.

use super::fixed::BITS;

/// Misses are kept to this many bits of a cell, so that their sums fit a word.
const MISS_BITS: u32 = 14;
const DROPPED_BITS: u32 = BITS - MISS_BITS;
/// A 64th of a cell for each pixel is far beyond any true slope, and keeps its product in a word.
const MAX_SLOPE: i64 = 1 << (BITS - 6);

/// Sums over points, with `x` for the pixel and `y` for the miss. They fit if the weights come to at
/// most 1024 and the misses are under a quarter of a cell; or to 128, and half a cell.
#[derive(Clone, Copy, Default)]
pub(super) struct Line {
    pub(super) count: i32,
    weight: i32,
    x: i32,
    xx: i32,
    y: i32,
    xy: i32,
    /// In 256s.
    yy: u32,
}

impl Line {
    /// At `pixel` from the middle, the lattice is short by `miss`.
    #[inline]
    pub(super) fn add(&mut self, pixel: i32, miss: i32, weight: i32) {
        let y = miss >> DROPPED_BITS;
        self.count += 1;
        self.weight += weight;
        self.x += weight * pixel;
        self.xx += weight * pixel * pixel;
        self.y += weight * y;
        self.xy += weight * pixel * y;
        self.yy += (((y * y) >> 4) * weight) as u32 >> 4;
    }

    /// The miss at the middle, and its slope for each pixel.
    pub(super) fn solve(&self) -> Option<(i32, i32)> {
        let (weight, x, y) = (i64::from(self.weight), i64::from(self.x), i64::from(self.y));
        let variance = weight * i64::from(self.xx) - x * x;
        let covariance = weight * i64::from(self.xy) - x * y;
        let slope =
            (covariance << DROPPED_BITS).checked_div(variance)?.clamp(-MAX_SLOPE, MAX_SLOPE) as i32;
        let offset = ((self.y << DROPPED_BITS) - slope * self.x).checked_div(self.weight)?;
        Some((offset, slope))
    }

    /// Whether the points' mean is within so many pixels of the middle.
    pub(super) const fn is_centred(&self, pixels: i32) -> bool {
        self.x.abs() <= pixels * self.weight
    }

    /// The standard deviation of the line's middle, by how the points scatter about their mean.
    pub(super) fn uncertainty(&self) -> Option<u32> {
        let mean = self.y.checked_div(self.weight)?.unsigned_abs();
        let mean_square = self.yy.saturating_mul(256).checked_div(self.weight.unsigned_abs())?;
        let variance =
            mean_square.saturating_sub(mean * mean).saturating_mul(1 << (2 * DROPPED_BITS));
        let freedom = (self.count - 2).try_into().ok()?;
        Some(variance.checked_div(freedom)?.isqrt())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_recovered_at_the_limits_of_its_sums() {
        let mut line = Line::default();
        for pixel in (-120..128).step_by(16) {
            line.add(pixel, 4000 + 100 * pixel, 63);
        }
        assert_eq!(line.solve(), Some((4000, 100)));
        assert!(line.is_centred(0));
    }

    #[test]
    fn the_uncertainty_is_the_scatter_over_the_root_of_the_freedom() {
        let mut line = Line::default();
        for (pixel, miss) in [(1, 1000), (2, 200), (3, 200), (4, 1000), (5, 200), (6, 1000)] {
            assert_eq!(line.uncertainty().is_some(), pixel > 3);
            line.add(pixel, miss, 32);
        }
        assert!(line.uncertainty().unwrap().abs_diff(400 / 2) <= 1);
        assert!(line.is_centred(4) && !line.is_centred(3));
    }
}
