//! The image of a disc's band, from bars that all point at its centre.
//!
//! They point at the image of the centre, which under perspective is not the centre of the ellipse.
//! With `q` measured from there, the disc's unit circle is `u = Bq / (1 + h.q)`, where `B` is upper
//! triangular. Then `|u| = 1` is linear in `B'B - hh'` and `h`.

use super::seed::CrossSection;
use crate::{
    math::{Point, Squares, point},
    vision::{detect::Bar, tuning},
};

pub(super) struct Ring {
    centre: Point,
    /// The bars' mean distance from the centre, in pixels, which is the unit of `q`.
    pub(super) radius: f64,
    /// Of the band, as a share of the distance from the centre.
    half_width: f64,
    /// The upper triangle of `B`, by rows.
    affine: [f64; 3],
    /// `h`.
    perspective: Point,
}

impl Ring {
    pub(super) fn through(bars: &[Bar]) -> Option<Self> {
        let mut lines = Squares::<3, f64>::EMPTY;
        for bar in bars {
            lines.add(&[bar.normal.x, bar.normal.y, bar.normal.dot(bar.middle)], 1.0);
        }
        let [x, y, _] = solve(lines);
        let centre = point(x, y);
        let distance = |bar: &Bar| (bar.middle - centre).length();
        let count = bars.len() as f64;
        let radius = bars.iter().map(distance).sum::<f64>() / count;
        let width = bars.iter().map(|bar| bar.length / distance(bar)).sum::<f64>() / count;

        let mut conic = Squares::<6, f64>::EMPTY;
        for q in bars.iter().map(|bar| (bar.middle - centre) * (1.0 / radius)) {
            conic.add(&[q.x * q.x, 2.0 * q.x * q.y, q.y * q.y, -2.0 * q.x, -2.0 * q.y, 1.0], 1.0);
        }
        for (unknown, in_a_circle) in [1.0, 0.0, 1.0, 0.0, 0.0].into_iter().enumerate() {
            conic.prior(unknown, in_a_circle, tuning::CIRCLE_PRIOR);
        }
        let [xx, xy, yy, hx, hy, _] = solve(conic);
        // Cholesky's factor of `B'B`.
        let b11 = libm::sqrt(xx + hx * hx);
        let b12 = (xy + hx * hy) / b11;
        let b22 = libm::sqrt(yy + hy * hy - b12 * b12);

        let is_plausible = tuning::RING_AXES.contains(&b11)
            && tuning::RING_AXES.contains(&b22)
            && radius < tuning::MAX_RING_RADIUS;
        is_plausible.then_some(Self {
            centre,
            radius,
            half_width: width / 2.0,
            affine: [b11, b12, b22],
            perspective: point(hx, hy),
        })
    }

    /// The angle on the disc itself at which a pixel lies, as [`Point::polar`] counts it.
    pub(super) fn angle_of(&self, pixel: Point) -> f64 {
        let ([b11, b12, b22], q) = (self.affine, pixel - self.centre);
        libm::atan2(b11 * q.x + b12 * q.y, b22 * q.y)
    }

    /// The band at such an angle.
    pub(super) fn section(&self, angle: f64) -> CrossSection {
        let ([b11, b12, b22], u) = (self.affine, Point::polar(1.0, angle));
        let direction = point((u.x - b12 * u.y / b22) / b11, u.y / b22);
        let q = direction * (self.radius / (1.0 - direction.dot(self.perspective)));
        CrossSection { middle: self.centre + q, half: q * self.half_width }
    }
}

pub(super) fn solve<const N: usize>(mut squares: Squares<N, f64>) -> [f64; N] {
    squares.eliminate(0..N - 1);
    squares.solution()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_angles_on_a_disc_in_perspective_are_found_again() {
        let seen = |radius: f64, angle: f64| {
            let Point { x, y } = Point::polar(radius, angle);
            point(300.0, 200.0)
                + point(90.0 * x + 20.0 * y, 70.0 * y - 10.0 * x)
                    * (1.0 / (1.0 + 0.2 * x - 0.1 * y))
        };
        let bars = [0.0, 0.4, 1.1, 1.5, 2.6, 3.0, 4.1, 5.2].map(|angle| {
            let side = seen(1.1, angle) - seen(0.9, angle);
            Bar { middle: seen(1.0, angle), normal: side.left().unit(), length: side.length() }
        });
        let ring = Ring::through(&bars).unwrap();
        let start = ring.angle_of(bars[0].middle);
        for angle in [0.0, 2.0, 4.7] {
            let section = ring.section(start + angle);
            assert!((section.middle - seen(1.0, angle)).length() < 0.05);
            // The bars span a tenth of the radius to each side.
            let half = (section.middle - seen(0.0, 0.0)) * 0.1;
            assert!((section.half - half).length() < 0.1 * half.length());
        }
    }

    #[test]
    fn a_ring_too_large_for_any_picture_is_refused_before_a_path_is_laid_round_it() {
        let ring = |radius: f64| {
            Ring::through(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|angle| {
                let outward = Point::polar(1.0, angle);
                Bar { middle: outward * radius, normal: outward.left(), length: 20.0 }
            }))
        };
        assert!(ring(1e4).is_some() && ring(1e9).is_none());
    }
}
