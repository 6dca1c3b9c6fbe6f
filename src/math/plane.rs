//! Points and vectors in the plane.

use core::ops::{Add, Mul, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

pub(crate) const fn point(x: f64, y: f64) -> Point {
    Point { x, y }
}

impl Point {
    /// At `angle` from the y axis toward the x axis: clockwise from twelve o'clock, with y up.
    pub(crate) fn polar(radius: f64, angle: f64) -> Self {
        let (sin, cos) = libm::sincos(angle);
        point(radius * sin, radius * cos)
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    #[inline]
    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        libm::sqrt(self.dot(self))
    }

    #[inline]
    pub(crate) fn unit(self) -> Self {
        self * (1.0 / self.length())
    }

    /// Turned a quarter, from the x axis toward the y axis.
    #[inline]
    pub(crate) fn left(self) -> Self {
        point(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        point(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        point(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        point(self.x * factor, self.y * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn polar_angles_run_clockwise_from_twelve_and_left_is_the_other_way() {
        let three_o_clock = Point::polar(2.0, core::f64::consts::FRAC_PI_2);
        assert!((three_o_clock - point(2.0, 0.0)).length() < 1e-12);
        assert!((three_o_clock.left() - Point::polar(2.0, 0.0)).length() < 1e-12);
    }

    #[test]
    fn the_products_are_the_cosine_and_the_sine_of_the_angle_between() {
        let (a, b) = (Point::polar(3.0, 0.9), Point::polar(7.0, 0.4).unit());
        assert!((a.dot(b) - 3.0 * 0.5_f64.cos()).abs() < 1e-12);
        assert!((a.cross(b) - 3.0 * 0.5_f64.sin()).abs() < 1e-12);
    }
}
