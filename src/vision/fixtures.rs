//! Small pictures and poses for the stages' tests, drawn from their definitions.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::{
    detect::Bar,
    fit::{Fit, Flatness, fit_pose},
    identify::{CrossSection, Seed},
    picture::{OwnedPicture, Picture},
    pose::Pose,
    target::Target,
};
use crate::{
    Design, LineCode, Shape, Track,
    math::{Point, point},
};

pub(super) const DARK: f64 = 40.0;
pub(super) const LIGHT: f64 = 200.0;

/// Each pixel is the mean of `level` at 4 by 4 points, on a grid that is sheared so that an upright
/// edge meets them one at a time.
pub(super) fn draw(width: usize, height: usize, level: impl Fn(Point) -> f64) -> OwnedPicture {
    let pixel = |i: usize| {
        let corner = point((i % width) as f64 - 0.5, (i / width) as f64 - 0.5);
        let offset = |j: u8| point(f64::from(j) + 0.5, f64::from(j % 4 * 4 + j / 4) + 0.5);
        let sum: f64 = (0..16).map(|j| level(corner + offset(j) * (1.0 / 16.0))).sum();
        (sum / 16.0).round() as u8
    };
    OwnedPicture { pixels: (0..width * height).map(pixel).collect(), width }
}

/// A disc of 100 positions, a strip and a drum, each with every term of its pose in use.
pub(super) fn slanted_poses() -> [Pose; 3] {
    let pixels = [0; 300 * 200];
    let picture = Picture::new(&pixels, 300, 200, 300).unwrap();
    [Shape::disc(100.0, 8.0), Shape::strip(1.0, 8.0), Shape::drum(50.0, 8.0)].map(|shape| {
        let track = Design::new(shape).positions(100).unwrap();
        let mut pose = Pose::new(&track, picture, 20, 5.0, false);
        pose.terms.0 = [
            0.9, 0.2, 0.1, 0.05, 0.25, -1.0, 0.15, -0.3, 0.1, -0.2, 0.3, -0.04, 0.01, 0.1, 0.002,
            -0.001, 0.003, 0.001, 0.002, -0.002,
        ];
        pose
    })
}

/// A disc in a picture of [`Self::SIDE`] pixels each way, a little squashed from top to bottom.
pub(super) struct Disc {
    pub(super) track: Track<'static>,
    pub(super) centre: Point,
    /// The position straight above the centre.
    pub(super) position: f64,
}

impl Disc {
    pub(super) const SIDE: usize = 150;
    /// In pixels, of the band's middle.
    const RADIUS: f64 = 56.0;
    const HALF_WIDTH: f64 = 8.0;
    const SQUASH: f64 = 0.9;

    pub(super) fn new(positions: u64, code: LineCode) -> Self {
        let track = Design::new(Shape::disc(128.0, 16.0)).line_code(code).positions(positions);
        Self { track: track.unwrap(), centre: point(76.3, 72.6), position: 7.3 }
    }

    /// The disc that most tests use, which has 7 pixels a cell.
    pub(super) fn plain() -> Self {
        Self::new(50, LineCode::Plain)
    }

    pub(super) fn target(&self) -> Target<'_> {
        Target::new(&self.track).unwrap()
    }

    pub(super) fn pixel(&self, position: f64, across: f64) -> Point {
        let angle = TAU * (position - self.position) / self.track.positions() as f64;
        let flat = Point::polar(Self::RADIUS + across * Self::HALF_WIDTH, angle);
        self.centre + point(flat.x, -Self::SQUASH * flat.y)
    }

    pub(super) fn section(&self, position: f64) -> CrossSection {
        let middle = self.pixel(position, 0.0);
        CrossSection { middle, half: self.pixel(position, 1.0) - middle }
    }

    pub(super) fn picture(&self) -> OwnedPicture {
        self.picture_with(|_, _| None)
    }

    /// `cover` may give another level for a position and a place across the band.
    pub(super) fn picture_with(&self, cover: impl Fn(f64, f64) -> Option<f64>) -> OwnedPicture {
        let cells: Vec<u8> = self.track.cells().collect();
        let positions = self.track.positions() as f64;
        draw(Self::SIDE, Self::SIDE, |at| {
            let flat = point(at.x - self.centre.x, (self.centre.y - at.y) / Self::SQUASH);
            let across = (flat.dot(flat).sqrt() - Self::RADIUS) / Self::HALF_WIDTH;
            if across.abs() > 1.0 {
                return LIGHT;
            }
            let turns = (self.position / positions + flat.x.atan2(flat.y) / TAU).rem_euclid(1.0);
            let is_dark = cells[(turns * cells.len() as f64) as usize % cells.len()] == 1;
            cover(turns * positions, across).unwrap_or(if is_dark { DARK } else { LIGHT })
        })
    }

    /// The true bar at each change of colour, with its position.
    pub(super) fn bars(&self) -> (Vec<f64>, Vec<Bar>) {
        let cells: Vec<u8> = self.track.cells().collect();
        let bar = |cell: usize| {
            let position = cell as f64 / self.track.line_code().cells_per_symbol() as f64;
            let CrossSection { middle, half } = self.section(position);
            let toward_light = if cells[cell] == 1 { -1.0 } else { 1.0 };
            let normal = half.left().unit() * toward_light;
            (position, Bar { middle, normal, length: 2.0 * half.length() })
        };
        (1..cells.len()).filter(|&cell| cells[cell] != cells[cell - 1]).map(bar).unzip()
    }

    /// A seed from a third of the lap, whose places are all off by most of a pixel.
    pub(super) fn seed(&self, picture: Picture) -> Seed {
        let rough = |symbol: u64| {
            let section = self.section(symbol as f64);
            (symbol as f64, CrossSection { middle: section.middle + point(0.6, -0.5), ..section })
        };
        let sections: Vec<_> = (0..self.track.positions() / 3).map(rough).collect();
        Seed::new(&self.target(), picture, 0, &sections, 0.6).unwrap()
    }

    pub(super) fn fit(&self, picture: Picture) -> Fit {
        fit_pose(&self.target(), picture, &self.seed(picture), Flatness::Flat).unwrap()
    }
}
