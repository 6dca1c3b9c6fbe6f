//! Straight edges in a picture: the sides of the track's marks, among much else.

use alloc::{vec, vec::Vec};

use super::ridges;
use crate::{
    math::{Point, point},
    vision::{picture::Picture, tuning},
};

/// One straight edge, in pixels of the full picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bar {
    pub(crate) middle: Point,
    /// The unit vector toward the lighter side.
    pub(crate) normal: Point,
    pub(crate) length: f64,
}

impl Bar {
    /// From the middle to one end.
    pub(crate) fn half(&self) -> Point {
        self.normal.left() * (self.length / 2.0)
    }

    /// From the middle to the end that lies on the same side as a neighbour's `half`.
    pub(crate) fn half_like(&self, half: Point) -> Point {
        self.half() * self.half().dot(half).signum()
    }

    /// The direction of a row that goes through this bar and `other`, in either sense. On an arc,
    /// the chord between two bars' middles runs along the mean of their normals.
    pub(crate) fn heading(&self, other: &Self) -> Point {
        (self.normal + other.normal * self.normal.dot(other.normal).signum()).unit()
    }

    /// The distance to `other` along their row.
    pub(crate) fn gap_to(&self, other: &Self) -> f64 {
        (other.middle - self.middle).dot(self.heading(other)).abs()
    }
}

/// The bars of `picture`, which is the full one made smaller by `reduction`.
pub(crate) fn find(picture: Picture, reduction: u32) -> Vec<Bar> {
    let mut ridges = ridges::find(picture);
    let scale = f64::from(reduction);
    let mut bars = vec![];
    let mut start = 0;
    while let Some(skipped) = memchr::memchr(1, &ridges[start..]) {
        start += skipped;
        if let Some(bar) = trace(picture, &mut ridges, start) {
            let middle = (bar.middle + point(0.5, 0.5)) * scale - point(0.5, 0.5);
            bars.push(Bar { middle, length: bar.length * scale, ..bar });
        }
    }
    bars
}

type Pixel = (usize, usize);

/// Follows a ridge both ways from pixel number `start` for as long as it is straight, and erases it.
fn trace(picture: Picture, ridges: &mut [u8], start: usize) -> Option<Bar> {
    let width = picture.width();
    let first = (start % width, start / width);
    ridges[start] = 0;

    let mut gradient_sum = gradient(picture, first);
    let mut pixel_sum = first;
    let mut count = 1;
    let mut ends = [first; 2];
    for (sense, end) in [1.0, -1.0].into_iter().zip(&mut ends) {
        while let Some(((x, y), gradient)) = next_pixel(picture, ridges, *end, gradient_sum, sense)
        {
            ridges[y * width + x] = 0;
            gradient_sum = [gradient_sum[0] + gradient[0], gradient_sum[1] + gradient[1]];
            pixel_sum = (pixel_sum.0 + x, pixel_sum.1 + y);
            count += 1;
            *end = (x, y);
        }
    }
    if count < tuning::MIN_BAR_LENGTH {
        return None;
    }
    let to_point = |(x, y): Pixel| point(x as f64, y as f64);
    let length = (to_point(ends[0]) - to_point(ends[1])).length() + 1.0;
    (length >= f64::from(tuning::MIN_BAR_LENGTH)).then(|| Bar {
        middle: to_point(pixel_sum) * (1.0 / f64::from(count)),
        normal: point(gradient_sum[0].into(), gradient_sum[1].into()).unit(),
        length,
    })
}

/// The pixel that continues an edge with this `normal` from its `end`, and the gradient there. It is
/// one step along the edge's main axis in the given `sense`, and up to one sideways.
#[inline(always)]
fn next_pixel(
    picture: Picture,
    ridges: &[u8],
    end: Pixel,
    normal: [f32; 2],
    sense: f32,
) -> Option<(Pixel, [f32; 2])> {
    let dot = |a: [f32; 2], b: [f32; 2]| a[0] * b[0] + a[1] * b[1];
    let (along_x, along_y) = (-normal[1] * sense, normal[0] * sense);
    [0, -1, 1].into_iter().find_map(|sideways| {
        let (dx, dy) = if along_x.abs() > along_y.abs() {
            (along_x.signum() as isize, sideways)
        } else {
            (sideways, along_y.signum() as isize)
        };
        let (x, y) = (end.0.wrapping_add_signed(dx), end.1.wrapping_add_signed(dy));
        if ridges[y * picture.width() + x] != 1 {
            return None;
        }
        let gradient = gradient(picture, (x, y));
        let agreement = dot(gradient, normal);
        let sizes = dot(gradient, gradient) * dot(normal, normal);
        (agreement > 0.0 && agreement * agreement > tuning::MIN_BAR_COSINE_SQUARED * sizes)
            .then_some(((x, y), gradient))
    })
}

#[inline(always)]
fn gradient(picture: Picture, (x, y): Pixel) -> [f32; 2] {
    let (across, down) = ridges::gradient(picture, x, y);
    [f32::from(across), f32::from(down)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vision::fixtures::{DARK, LIGHT, draw};

    #[test]
    fn a_dark_rectangle_gives_its_four_sides_in_pixels_of_the_full_picture() {
        let (centre, axis) = (point(24.0, 22.0), Point::polar(1.0, 0.3));
        let rectangle = draw(48, 44, |at| {
            let from_centre = at - centre;
            let is_inside =
                from_centre.dot(axis).abs() < 15.0 && from_centre.cross(axis).abs() < 9.0;
            if is_inside { DARK } else { LIGHT }
        });
        let bars = find(rectangle.picture(), 2);
        assert_eq!(bars.len(), 4, "{bars:?}");
        for (outward, distance, length) in [(axis, 15.0, 18.0), (axis.left(), 9.0, 30.0)] {
            for normal in [outward, outward * -1.0] {
                let bar = bars.iter().find(|bar| bar.normal.dot(normal) > 0.995).unwrap();
                let middle = (centre + normal * distance) * 2.0 + point(0.5, 0.5);
                assert!((bar.middle - middle).dot(normal).abs() < 0.5, "{bar:?}");
                assert!((bar.length - 2.0 * length).abs() < 6.0, "{bar:?}");
            }
        }
    }
}
