//! From a pixel back to a place along the track.

use core::f64::consts::{PI, TAU};

use super::{
    model::Pose,
    terms::{ROW_DEPTH, ROW_X, ROW_Y},
};
use crate::{
    Shape,
    math::{Point, point},
};

/// A fixed-point iteration undoes a distortion or a bend. Each step gains a digit or so.
const ITERATIONS: usize = 8;

impl Pose {
    /// The place along the track that is straight above a disc's `centre`.
    pub(crate) fn along_above(&self, centre: Point) -> f64 {
        let above = |height: f64| self.along_at(centre - point(0.0, height));
        // Distortion bends the line from the centre, so follow it to the band's middle.
        let mut along = above(self.surface.radius() * self.image_unit);
        for _ in 0..2 {
            along = above(centre.y - self.axes(along, 0.0).at.y);
        }
        along
    }

    /// The place along the track that is level with a pixel.
    pub(crate) fn along_at(&self, pixel: Point) -> f64 {
        let [p, q] = self.planes_through(pixel);
        // The two planes' equations, with one coordinate eliminated, and the coefficient of another.
        let coefficient = |gone: usize, kept: usize| p[kept] * q[gone] - q[kept] * p[gone];
        // Where the ray meets the plane `z = 0`.
        let x = -coefficient(1, 3) / coefficient(1, 0);
        let y = -coefficient(0, 3) / coefficient(0, 1);

        let (surface, radius) = (&self.surface, self.surface.radius());
        let bend_at = |along: f64| self.terms.bend(surface.point(along).bends);
        let angle = match surface.shape {
            Shape::Strip { .. } => {
                let unbend = |along, _| (x - bend_at(along)[0]) / surface.pitch;
                return (0..ITERATIONS).fold(x / surface.pitch, unbend);
            }
            Shape::Disc { .. } => {
                let bend = bend_at(libm::atan2(x, y + radius) / TAU * surface.positions);
                libm::atan2(x - bend[0], y - bend[1] + radius)
            }
            Shape::Drum { .. } => {
                // This solves `sin + lean (1 - cos) = x / radius`, on the near side.
                let lean = coefficient(1, 2) / coefficient(1, 0);
                libm::atan(lean) + libm::asin((x / radius - lean) / libm::sqrt(1.0 + lean * lean))
            }
        };
        angle / PI / 2.0 * surface.positions
    }

    /// Two planes that meet in a pixel's ray, each as `plane . (x, y, z, 1) = 0`.
    fn planes_through(&self, pixel: Point) -> [[f64; 4]; 2] {
        let seen = (pixel - self.image_middle) * (1.0 / self.image_unit);
        let undistort = |ideal, _| seen * (1.0 / self.terms.distortion_factor(ideal));
        let ideal = (0..ITERATIONS).fold(seen, undistort);

        let terms = &self.terms.0;
        let depth = [terms[ROW_DEPTH], terms[ROW_DEPTH + 1], terms[ROW_DEPTH + 2], 1.0];
        let plane = |row: usize, at: f64| core::array::from_fn(|i| terms[row + i] - at * depth[i]);
        [plane(ROW_X, ideal.x), plane(ROW_Y, ideal.y)]
    }
}

#[cfg(test)]
mod tests {
    use crate::vision::fixtures::slanted_poses;

    #[test]
    fn a_pixel_leads_back_to_its_place() {
        for pose in slanted_poses() {
            for (along, across) in [(0.0, 0.0), (-9.4, 1.0), (12.7, -0.6)] {
                let found = pose.along_at(pose.axes(along, across).at);
                assert!((found - along).abs() < 1e-3, "{:?}: {found}", pose.surface.shape);
            }
        }
    }

    #[test]
    fn the_place_above_a_centre_is_in_its_column() {
        let [disc, ..] = slanted_poses();
        let centre = disc.disc_centre().unwrap();
        let pixel = disc.axes(disc.along_above(centre), 0.0).at;
        assert!((pixel.x - centre.x).abs() < 0.01 && pixel.y < centre.y);
    }
}
