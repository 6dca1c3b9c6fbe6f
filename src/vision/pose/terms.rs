//! The unknowns of a pose, and the camera that they make.

use core::ops::Range;

use crate::math::{Point, point};

/// Where each row of the camera's matrix starts. The rows for `x` and `y` have four terms, and that for
/// depth has three, since its last element is 1.
pub(crate) const ROW_X: usize = 0;
pub(crate) const ROW_Y: usize = 4;
pub(crate) const ROW_DEPTH: usize = 8;
pub(crate) const AFFINE: Range<usize> = ROW_X..ROW_DEPTH;
pub(crate) const PERSPECTIVE: Range<usize> = ROW_DEPTH..ROW_DEPTH + 3;
/// The lens's radial distortion, for the square and the fourth power of the radius.
pub(crate) const DISTORTION: [usize; 2] = [11, 12];
/// The share by which the band is wider than the track file says.
pub(crate) const WIDTH: usize = 13;
/// How the part is bent: three terms that move it along `x`, and three along `y`.
pub(crate) const BENDS: Range<usize> = 14..20;
pub(crate) const TERMS: usize = BENDS.end;

/// A value for each unknown, in the order above.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Terms(pub(crate) [f64; TERMS]);

/// A point in space as a lens with no distortion would show it.
pub(super) struct Projected {
    /// From the picture's middle, in half diagonals.
    pub(super) ideal: Point,
    pub(super) inverse_depth: f64,
}

impl Terms {
    /// How far the bends move a place, along `x` and `y`.
    pub(super) fn bend(&self, bends: [f64; 3]) -> [f64; 3] {
        [self.dot(BENDS.start, bends), self.dot(BENDS.start + 3, bends), 0.0]
    }

    #[inline]
    pub(super) fn project(&self, place: [f64; 3]) -> Projected {
        let [x, y, depth] = self.transform(place);
        let inverse_depth = 1.0 / (1.0 + depth);
        let ideal = point(x + self.0[ROW_X + 3], y + self.0[ROW_Y + 3]) * inverse_depth;
        Projected { ideal, inverse_depth }
    }

    /// The camera's matrix, less its last column, times a vector.
    #[inline]
    pub(super) fn transform(&self, vector: [f64; 3]) -> [f64; 3] {
        [self.dot(ROW_X, vector), self.dot(ROW_Y, vector), self.dot(ROW_DEPTH, vector)]
    }

    /// The factor by which the lens moves `ideal` from the picture's middle.
    #[inline]
    pub(super) fn distortion_factor(&self, ideal: Point) -> f64 {
        let square = ideal.dot(ideal);
        1.0 + (self.0[DISTORTION[0]] + self.0[DISTORTION[1]] * square) * square
    }

    /// The distortion's derivative at `ideal`, which is a symmetric matrix, times a vector.
    #[inline]
    pub(super) fn distort_vector(&self, ideal: Point, vector: Point) -> Point {
        let slope = 2.0 * self.0[DISTORTION[0]] + 4.0 * self.0[DISTORTION[1]] * ideal.dot(ideal);
        vector * self.distortion_factor(ideal) + ideal * (slope * ideal.dot(vector))
    }

    /// The dot product of a vector with three terms from `first` on.
    #[inline(always)]
    fn dot(&self, first: usize, [x, y, z]: [f64; 3]) -> f64 {
        self.0[first] * x + self.0[first + 1] * y + self.0[first + 2] * z
    }
}
