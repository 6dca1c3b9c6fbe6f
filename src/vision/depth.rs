//! Deep pixels as 8-bit grey.

use alloc::vec::Vec;

use super::{
    picture::Picture,
    tuning::{DEFECT_PATCH, FINE_MARK_HEADROOM},
};

impl Picture<'_> {
    /// Scales pixels of more than 8 bits, or of floating point, to rows for [`Picture::new`].
    /// `level` gives the pixel at `(x, y)`, in any unit.
    ///
    /// The scale suits the levels that are there, so 10 bits stored in 16 lose nothing. Hot and
    /// dead pixels or lines do not sway it, and one that is no number is black.
    ///
    /// ```
    /// use onetrack::vision::Picture;
    ///
    /// let mut counts: Vec<u16> = (0..36).map(|i| if i % 6 < 3 { 0 } else { 1000 }).collect();
    /// counts[0] = u16::MAX;
    /// let grey = Picture::narrow(6, 6, |x, y| counts[6 * y + x].into());
    /// assert_eq!(grey[..6], [255, 0, 0, 170, 170, 170]);
    /// ```
    pub fn narrow(width: usize, height: usize, level: impl Fn(usize, usize) -> f32) -> Vec<u8> {
        let (black, white) = black_and_white(width, height, &level);
        let gain = 255.0 / (white - black);
        let mut pixels = Vec::with_capacity(width * height);
        for y in 0..height {
            pixels.extend((0..width).map(|x| ((level(x, y) - black) * gain + 0.5) as u8));
        }
        pixels
    }
}

/// The levels that become 0 and 255.
fn black_and_white(width: usize, height: usize, level: impl Fn(usize, usize) -> f32) -> (f32, f32) {
    const EMPTY: (f32, f32) = (f32::INFINITY, f32::NEG_INFINITY);
    let (mut darkest_pixel, mut brightest_pixel) = EMPTY;
    // The extremes that every pixel of some patch reaches, which no defect can set.
    let (mut darkest_patch, mut brightest_patch) = EMPTY;
    for top in (0..height).step_by(DEFECT_PATCH) {
        for left in (0..width).step_by(DEFECT_PATCH) {
            let (mut least, mut most) = EMPTY;
            for y in top..height.min(top + DEFECT_PATCH) {
                for value in (left..width.min(left + DEFECT_PATCH)).map(|x| level(x, y)) {
                    if value.is_finite() {
                        (least, most) = (least.min(value), most.max(value));
                    }
                }
            }
            darkest_pixel = darkest_pixel.min(least);
            brightest_pixel = brightest_pixel.max(most);
            let is_whole = top + DEFECT_PATCH <= height && left + DEFECT_PATCH <= width;
            if is_whole && least <= most {
                darkest_patch = darkest_patch.min(most);
                brightest_patch = brightest_patch.max(least);
            }
        }
    }
    // Zero stays black where that costs little.
    let black = darkest_pixel.min(0.0);
    let headroom = (brightest_patch - darkest_patch) * FINE_MARK_HEADROOM;
    if headroom > 0.0 {
        (black.max(darkest_patch - headroom), brightest_pixel.min(brightest_patch + headroom))
    } else {
        (black, brightest_pixel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_offset_is_taken_off_and_a_pixel_that_is_no_number_is_black() {
        let level = |x, y| match (x, y) {
            (0, 0) => f32::NAN,
            (0..3, _) => 30_000.0,
            _ => 30_100.0,
        };
        // Black is half the range below the darker patch, and white is the brightest pixel.
        assert_eq!(Picture::narrow(6, 3, level)[..6], [0, 85, 85, 255, 255, 255]);
    }
}
