//! A grey picture, and its brightness between the pixels.

use alloc::vec::Vec;

use super::tuning;
use crate::{
    Refusal,
    math::{Point, point},
};

/// Why a buffer is no [`Picture`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PictureError {
    /// A side is zero, or there are more than 2^28 pixels.
    #[error("a picture must have from 1 to 2^28 pixels; scale it down")]
    Size,
    /// The stride is less than the width, or the buffer ends before the last row does.
    #[error(
        "the buffer does not hold a picture of this size; check the width, the height and the \
         stride"
    )]
    Buffer,
}

/// Rows of 8-bit grey pixels, from the top. Pixel `(x, y)` is centred on those coordinates.
#[derive(Clone, Copy)]
pub struct Picture<'p> {
    pixels: &'p [u8],
    width: usize,
    height: usize,
    stride: usize,
}

/// A picture that owns its pixels.
#[derive(Clone, Debug)]
pub(crate) struct OwnedPicture {
    pub(super) pixels: Vec<u8>,
    pub(super) width: usize,
}

impl<'p> Picture<'p> {
    /// The most pixels in a picture.
    const MAX_PIXELS: usize = 1 << 28;

    /// Borrows a buffer whose rows start `stride` bytes apart, such as a video frame's Y plane.
    ///
    /// # Errors
    /// If the sizes are out of range, or do not fit the buffer.
    pub fn new(
        pixels: &'p [u8],
        width: usize,
        height: usize,
        stride: usize,
    ) -> Result<Self, PictureError> {
        if !(1..=Self::MAX_PIXELS).contains(&width.saturating_mul(height)) {
            return Err(PictureError::Size);
        }
        if stride < width
            || (height - 1).saturating_mul(stride).saturating_add(width) > pixels.len()
        {
            return Err(PictureError::Buffer);
        }
        Ok(Self { pixels, width, height, stride })
    }

    /// In pixels.
    pub const fn width(&self) -> usize {
        self.width
    }

    /// In pixels.
    pub const fn height(&self) -> usize {
        self.height
    }

    #[inline]
    pub(crate) fn row(&self, y: usize) -> &'p [u8] {
        &self.pixels[y * self.stride..][..self.width]
    }

    pub(super) fn middle(&self) -> Point {
        point(self.width as f64 - 1.0, self.height as f64 - 1.0) * 0.5
    }

    /// Whether `at` is at least `inset` pixels inside the outermost pixels' centres.
    #[inline]
    pub(super) fn contains(&self, at: Point, inset: f64) -> bool {
        at.x >= inset
            && at.y >= inset
            && at.x + inset < self.width as f64 - 1.0
            && at.y + inset < self.height as f64 - 1.0
    }

    /// The mean of `count` samples from `centre - reach` to `centre + reach`, if all are in the
    /// picture. Each is interpolated between its four pixels.
    #[inline]
    pub(super) fn mean(&self, centre: Point, reach: Point, count: u32) -> Option<f32> {
        // The inset keeps rounding from taking a sample past the last pixel.
        if !(self.contains(centre - reach, 1e-6) && self.contains(centre + reach, 1e-6)) {
            return None;
        }
        let step = reach * (2.0 / f64::from(count));
        let first = centre - reach + step * 0.5;
        // Places have 32 bits of fraction, and the top 8 of those weigh the pixels.
        let fixed = |value: f64| (value * (1_u64 << 32) as f64) as i64;
        let (mut x, mut y) = (fixed(first.x), fixed(first.y));
        let (dx, dy) = (fixed(step.x), fixed(step.y));
        let mut sum = 0_u64;
        for _ in 0..count {
            let (right, down) = (u32::from((x >> 24) as u8), u32::from((y >> 24) as u8));
            let top_left = (y >> 32) as usize * self.stride + (x >> 32) as usize;
            let near = self.pixels.get(top_left..)?.get(..self.stride + 2)?;
            let blend =
                |at: usize| u32::from(near[at]) * (256 - right) + u32::from(near[at + 1]) * right;
            sum += u64::from(blend(0) * (256 - down) + blend(self.stride) * down);
            (x, y) = (x + dx, y + dy);
        }
        Some(sum as f32 / (256 * 256 * count) as f32)
    }

    /// Why the picture is blank, if it is.
    pub(super) fn blankness(&self) -> Option<Refusal> {
        let pixels = || (0..self.height).flat_map(|y| self.row(y)).copied();
        let (darkest, brightest) = (pixels().min()?, pixels().max()?);
        if brightest - darkest >= tuning::MIN_LEVEL_RANGE {
            return None;
        }
        let is_white = darkest > u8::MAX - tuning::MIN_LEVEL_RANGE;
        Some(if is_white { Refusal::Saturated } else { Refusal::TooDark })
    }
}

impl From<Picture<'_>> for OwnedPicture {
    fn from(picture: Picture) -> Self {
        let rows = picture.pixels.chunks(picture.stride).take(picture.height);
        Self {
            pixels: rows.flat_map(|row| &row[..picture.width]).copied().collect(),
            width: picture.width,
        }
    }
}

impl OwnedPicture {
    pub(crate) fn picture(&self) -> Picture<'_> {
        Picture {
            pixels: &self.pixels,
            width: self.width,
            height: self.pixels.len() / self.width,
            stride: self.width,
        }
    }
}

impl core::fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "Picture of {} by {}", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mean_over_a_ramp_is_its_value_at_the_centre() {
        // Each row has two bytes of padding, which must not be read.
        let level = |i: u8| if i % 10 < 8 { 10 * (i % 10) + 20 * (i / 10) } else { 255 };
        let pixels: Vec<u8> = (0..60).map(level).collect();
        let picture = Picture::new(&pixels, 8, 6, 10).unwrap();
        for count in [1, 2, 5] {
            let mean = picture.mean(point(4.3, 2.6), point(2.5, -1.5), count).unwrap();
            assert!((mean - 95.0).abs() < 0.15, "{mean}");
        }
        assert_eq!(picture.mean(point(4.3, 2.6), point(2.8, 0.0), 3), None);
        assert_eq!(picture.mean(point(f64::NAN, 2.6), point(1.0, 0.0), 3), None);
    }

    #[test]
    fn a_blank_picture_is_saturated_only_if_it_is_white() {
        let blankness = |pixels: [u8; 2]| Picture::new(&pixels, 2, 1, 2).unwrap().blankness();
        assert_eq!(blankness([0, 5]), Some(Refusal::TooDark));
        assert_eq!(blankness([120, 125]), Some(Refusal::TooDark));
        assert_eq!(blankness([250, 255]), Some(Refusal::Saturated));
        assert_eq!(blankness([120, 160]), None);
    }

    #[test]
    fn sizes_must_fit_the_buffer() {
        let error = |width, height, stride| Picture::new(&[0; 16], width, height, stride).err();
        assert_eq!(error(0, 1, 1), Some(PictureError::Size));
        assert_eq!(error(4, 4, 3), Some(PictureError::Buffer));
        assert_eq!(error(4, 5, 4), Some(PictureError::Buffer));
        assert_eq!(error(4, 3, 6), None);
    }
}
