//! From a place on the track to a pixel, with the derivatives that a fit needs.

use super::{
    surface::{BandPoint, Surface},
    terms::{Projected, ROW_DEPTH, ROW_X, ROW_Y, TERMS, Terms, WIDTH},
};
use crate::{
    Shape, Track,
    math::{Point, point},
    vision::{picture::Picture, tuning},
};

/// The mapping from places on the track to pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// Within the decoder, places along the track are counted from the start of this symbol.
    pub(crate) origin: u64,
    pub(crate) terms: Terms,
    pub(super) surface: Surface,
    cells_per_symbol: f64,
    /// Of the band as the track file has it, in the surface's unit.
    half_width: f64,
    pub(super) image_middle: Point,
    /// Half the picture's diagonal, in pixels.
    pub(super) image_unit: f64,
    mirrored: bool,
}

/// A place in the picture, with the vectors for one symbol along and half the band across.
#[derive(Clone, Copy)]
pub(crate) struct Axes {
    pub(crate) at: Point,
    pub(crate) along: Point,
    pub(crate) across: Point,
}

impl Pose {
    /// The pixel at a position along the track. `across` runs from -1 at the band's inner or lower
    /// edge to 1 at its outer or upper one.
    pub fn pixel(&self, position: f64, across: f64) -> [f64; 2] {
        let at = self.axes(position - self.origin as f64, across).at;
        [at.x, at.y]
    }

    /// The pixel at a disc's centre, which may lie outside the picture.
    pub fn centre(&self) -> Option<[f64; 2]> {
        self.disc_centre().map(|at| [at.x, at.y])
    }

    /// A pose whose terms are yet to be fitted, for a band seen at about `scale` pixels a symbol.
    pub(crate) fn new(
        track: &Track,
        picture: Picture,
        origin: u64,
        scale: f64,
        mirrored: bool,
    ) -> Self {
        let image_unit = picture.middle().length();
        let pitch = scale / image_unit;
        Self {
            origin,
            terms: Terms([0.0; TERMS]),
            surface: Surface { shape: track.shape(), positions: track.positions() as f64, pitch },
            cells_per_symbol: track.line_code().cells_per_symbol() as f64,
            half_width: track.shape().width() / 2.0 / track.pitch() * pitch,
            image_middle: picture.middle(),
            image_unit,
            mirrored,
        }
    }

    pub(crate) fn is_mirrored(&self) -> bool {
        self.mirrored
    }

    /// Whether the fit has not turned the band inside out.
    pub(crate) fn is_plausible(&self) -> bool {
        self.terms.0[WIDTH] > -tuning::MAX_NARROWING
    }

    /// Whether a bend of the part could be told from perspective.
    pub(crate) fn can_bend(&self) -> bool {
        match self.surface.shape {
            Shape::Disc { .. } => self.surface.radius() < tuning::MAX_BENDING_RADIUS,
            Shape::Strip { .. } => true,
            Shape::Drum { .. } => false,
        }
    }

    pub(crate) fn cells_per_symbol(&self) -> f64 {
        self.cells_per_symbol
    }

    /// The length of a symbol at the origin, in pixels.
    pub(crate) fn scale(&self) -> f64 {
        self.axes(0.0, 0.0).along.length()
    }

    /// The same for a cell.
    pub(crate) fn cell_length(&self) -> f64 {
        self.scale() / self.cells_per_symbol
    }

    /// How many symbols to each side of the origin may be in view.
    pub(crate) fn reach(&self) -> f64 {
        let Surface { shape, positions, pitch } = self.surface;
        let across_the_picture = tuning::MAX_REACH / pitch;
        match shape {
            Shape::Disc { .. } => across_the_picture.min(positions / 2.0),
            Shape::Drum { .. } => across_the_picture.min(positions / tuning::DRUM_REACH_DIVISOR),
            Shape::Strip { .. } => across_the_picture,
        }
    }

    /// Whether the band faces the camera at `axes`, with cells wide enough to read.
    pub(crate) fn is_readable(&self, axes: &Axes) -> bool {
        let cell = axes.across.unit().cross(axes.along) / self.cells_per_symbol;
        (if self.mirrored { -cell } else { cell }) > tuning::MIN_CELL
    }

    /// The costly part of finding a place's pixel, which stays the same throughout a fit.
    pub(crate) fn band_point(&self, along: f64) -> BandPoint {
        self.surface.point(along)
    }

    pub(crate) fn pixel_at(&self, point: &BandPoint, across: f64) -> Point {
        self.pixel_of(&self.terms.project(self.in_space(point, across)))
    }

    pub(crate) fn axes(&self, along: f64, across: f64) -> Axes {
        self.axes_at(&self.band_point(along), across)
    }

    pub(crate) fn axes_at(&self, point: &BandPoint, across: f64) -> Axes {
        let half_width = self.half_width * (1.0 + self.terms.0[WIDTH]);
        let projected = self.terms.project(self.in_space(point, across));
        // A symbol is longer at a disc's outer edge.
        let stretch = if self.surface.is_disc() {
            1.0 + across * half_width / self.surface.radius()
        } else {
            1.0
        };
        Axes {
            at: self.pixel_of(&projected),
            along: self.image_of_vector(&projected, point.tangent) * stretch,
            across: self.image_of_vector(&projected, point.outward) * half_width,
        }
    }

    /// The pixel of a place, and how its component along `normal` changes with each term.
    pub(crate) fn gradient(
        &self,
        point: &BandPoint,
        across: f64,
        normal: Point,
    ) -> (Point, [f64; TERMS]) {
        let place @ [x, y, z] = self.in_space(point, across);
        let projected @ Projected { ideal, inverse_depth } = self.terms.project(place);

        // `u`, `v` and `w` are the derivatives by what each row of the camera's matrix gives.
        let by_rows = self.terms.distort_vector(ideal, normal) * (self.image_unit * inverse_depth);
        let (u, v, w) = (by_rows.x, by_rows.y, -by_rows.dot(ideal));
        let by_distortion = self.image_unit * ideal.dot(ideal) * ideal.dot(normal);
        let outward = self.image_of_vector(&projected, point.outward);
        let by_width = outward.dot(normal) * across * self.half_width;
        let terms = &self.terms.0;
        let by_axis = |axis: usize| {
            u * terms[ROW_X + axis] + v * terms[ROW_Y + axis] + w * terms[ROW_DEPTH + axis]
        };
        let (by_x, by_y) = (by_axis(0), by_axis(1));
        let [first, second, third] = point.bends;

        #[rustfmt::skip]
        let gradient = [
            u * x, u * y, u * z, u,
            v * x, v * y, v * z, v,
            w * x, w * y, w * z,
            by_distortion, by_distortion * ideal.dot(ideal),
            by_width,
            by_x * first, by_x * second, by_x * third,
            by_y * first, by_y * second, by_y * third,
        ];
        (self.pixel_of(&projected), gradient)
    }

    /// There is none for another shape, or if the centre is behind the camera.
    pub(crate) fn disc_centre(&self) -> Option<Point> {
        let centre = self.terms.project([0.0, -self.surface.radius(), 0.0]);
        let pixel = if centre.ideal.length() < tuning::MAX_DISTORTED_RADIUS {
            self.pixel_of(&centre)
        } else {
            self.image_middle + centre.ideal * self.image_unit
        };
        (self.surface.is_disc() && centre.inverse_depth > 0.0).then_some(pixel)
    }

    /// Where a place is on the part, with the fitted width and bend.
    #[inline]
    fn in_space(&self, point: &BandPoint, across: f64) -> [f64; 3] {
        let offset = across * self.half_width * (1.0 + self.terms.0[WIDTH]);
        let bend = self.terms.bend(point.bends);
        let on = |axis: usize| point.middle[axis] + offset * point.outward[axis] + bend[axis];
        [on(0), on(1), on(2)]
    }

    #[inline]
    fn pixel_of(&self, &Projected { ideal, .. }: &Projected) -> Point {
        self.image_middle + ideal * (self.image_unit * self.terms.distortion_factor(ideal))
    }

    /// The image of a small vector on the part, which starts at a place that is already `projected`.
    #[inline]
    fn image_of_vector(&self, projected: &Projected, vector: [f64; 3]) -> Point {
        let &Projected { ideal, inverse_depth } = projected;
        let [x, y, depth] = self.terms.transform(vector);
        self.terms.distort_vector(ideal, point(x, y) - ideal * depth)
            * (self.image_unit * inverse_depth)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vision::{
        fixtures::slanted_poses,
        pose::terms::{BENDS, DISTORTION},
    };

    #[test]
    fn the_gradient_is_the_slope_of_the_pixel_by_each_term() {
        let normal = point(0.6, -0.8);
        for pose in slanted_poses() {
            let place = pose.band_point(7.3);
            let (pixel, gradient) = pose.gradient(&place, 0.7, normal);
            for (term, slope) in gradient.into_iter().enumerate() {
                let mut nudged = pose;
                nudged.terms.0[term] += 1e-7;
                let numerical = (nudged.pixel_at(&place, 0.7) - pixel).dot(normal) / 1e-7;
                assert!((slope - numerical).abs() < 1e-3, "term {term}: {slope} {numerical}");
            }
        }
    }

    #[test]
    fn the_axes_of_a_flat_part_are_the_slopes_of_the_pixel_along_and_across() {
        for mut pose in slanted_poses() {
            pose.terms.0[BENDS].fill(0.0);
            let axes = pose.axes(7.3, 0.7);
            let slope = |along, across| (pose.axes(along, across).at - axes.at) * 1e6;
            assert!((slope(7.3 + 1e-6, 0.7) - axes.along).length() < 1e-4);
            assert!((slope(7.3, 0.7 + 1e-6) - axes.across).length() < 1e-4);
        }
    }

    #[test]
    fn a_far_centre_is_not_folded_into_the_picture_and_one_behind_the_camera_is_none() {
        let [mut disc, ..] = slanted_poses();
        // The centre is 5 half diagonals down, where this distortion's polynomial is zero.
        disc.surface.pitch *= 5.0 / disc.surface.radius();
        disc.terms = Terms([0.0; TERMS]);
        (disc.terms.0[ROW_X], disc.terms.0[ROW_Y + 1]) = (1.0, -1.0);
        disc.terms.0[DISTORTION[0]] = -0.04;
        assert!(disc.disc_centre().unwrap().y > 4.0 * disc.image_unit);

        disc.terms.0[ROW_DEPTH + 1] = 0.3;
        assert_eq!(disc.disc_centre(), None);
    }

    #[test]
    fn the_back_of_a_drum_is_not_readable() {
        let [.., drum] = slanted_poses();
        assert!(drum.is_readable(&drum.axes(0.0, 0.0)));
        assert!(!drum.is_readable(&drum.axes(50.0, 0.0)));
    }
}
