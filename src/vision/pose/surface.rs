//! The band in space, before any bend or camera.

use core::f64::consts::TAU;

use crate::{
    Shape,
    math::{Point, point},
    vision::tuning,
};

/// The part, with the pose's origin at the origin of space. There the track runs along `x`, the band's
/// width along `y`, and depth along `z`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Surface {
    pub(super) shape: Shape,
    pub(super) positions: f64,
    /// The length of a symbol, in a unit that appears about as long as half the picture's diagonal,
    /// so that all the terms of a fit are of order one.
    pub(super) pitch: f64,
}

/// A place on the band's middle, with all that does not depend on the terms worked out.
#[derive(Clone, Copy)]
pub(crate) struct BandPoint {
    pub(super) middle: [f64; 3],
    /// The vectors for one symbol along, and for one unit of length across.
    pub(super) tangent: [f64; 3],
    pub(super) outward: [f64; 3],
    /// How far one unit of each of three bends moves the place. Seen aslant, a curled disc is a flat
    /// one whose places have moved by a quadratic in `x` and `y`. A strip's move by a quartic along it.
    pub(super) bends: [f64; 3],
}

impl Surface {
    pub(super) fn is_disc(&self) -> bool {
        matches!(self.shape, Shape::Disc { .. })
    }

    /// Of the band's middle on a disc, or of a drum.
    pub(super) fn radius(&self) -> f64 {
        self.pitch * self.positions / TAU
    }

    pub(super) fn point(&self, along: f64) -> BandPoint {
        let (radius, pitch) = (self.radius(), self.pitch);
        let Point { x: sin, y: cos } = match self.shape {
            Shape::Strip { .. } => point(0.0, 1.0),
            _ => Point::polar(1.0, TAU * along / self.positions),
        };
        match self.shape {
            Shape::Strip { .. } => {
                let power = |exponent| (0..exponent).fold(1.0, |power, _| power * along * pitch);
                BandPoint {
                    middle: [along * pitch, 0.0, 0.0],
                    tangent: [pitch, 0.0, 0.0],
                    outward: [0.0, 1.0, 0.0],
                    bends: [2, 3, 4].map(|exponent| tuning::STRIP_BEND_FACTOR * power(exponent)),
                }
            }
            Shape::Disc { .. } => BandPoint {
                middle: [radius * sin, radius * (cos - 1.0), 0.0],
                tangent: [pitch * cos, -pitch * sin, 0.0],
                outward: [sin, cos, 0.0],
                bends: [sin * sin, 2.0 * sin * cos, cos * cos].map(|square| square * radius),
            },
            Shape::Drum { .. } => BandPoint {
                middle: [radius * sin, 0.0, radius * (1.0 - cos)],
                tangent: [pitch * cos, 0.0, pitch * sin],
                outward: [0.0, 1.0, 0.0],
                bends: [0.0; 3],
            },
        }
    }
}
