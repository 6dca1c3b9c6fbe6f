//! Where a simulated camera stands, and which place on the part each of its pixels sees.

use core::f64::consts::TAU;

use super::{camera::Camera, simulator::Simulator};
use crate::Shape;

/// In widths of the picture.
const FOCAL_LENGTH: f64 = 1.3;
/// The pixels for each cell of a strip or a drum, if the camera has no scale.
const DEFAULT_CELL: f64 = 5.0;
/// How far the camera's aim may be off the picture's middle: for a whole disc as a share of the room
/// about it, and for a close-up in pixels.
const WHOLE_DISC_OFFSET: f64 = 0.35;
const CLOSE_UP_OFFSET: f64 = 10.0;

type Matrix = [[f64; 3]; 3];

/// A place on the part's surface.
#[derive(Clone, Copy)]
pub(super) struct OnPart {
    /// Symbols along the track, from the point that the camera is aimed at or straight above it.
    pub(super) along: f64,
    /// Millimetres from the band's middle.
    pub(super) across: f64,
}

pub(super) struct View {
    camera: Camera,
    shape: Shape,
    positions: f64,
    /// Of the band's middle on a disc, or of a drum, in mm.
    radius: f64,
    pitch: f64,
    /// Whether the camera is aimed at a disc's centre, and not at the band.
    is_whole_disc: bool,
    /// The pixel at which the point aimed at appears.
    aim: [f64; 2],
    /// From the camera's axes to the part's.
    rotation: Matrix,
    /// From the camera to the point aimed at, in mm.
    distance: f64,
}

impl View {
    /// Draws the camera's aim and the axis of its tilt from `setup`.
    pub(super) fn new(setup: &mut Simulator, camera: &Camera) -> Self {
        let (track, shape) = (setup.track, setup.track.shape());
        let (width, height) = (camera.width as f64, camera.height as f64);
        let radius = track.length() / TAU;
        let is_whole_disc = camera.scale.is_none() && matches!(shape, Shape::Disc { .. });
        let disc_pixels = camera.fill * width.min(height);
        let pixels_per_mm = if is_whole_disc {
            disc_pixels / (2.0 * radius + shape.width())
        } else {
            let default_scale = DEFAULT_CELL * track.line_code().cells_per_symbol() as f64;
            camera.scale.unwrap_or(default_scale) / track.pitch()
        };
        let aim = [width, height].map(|size| {
            let room = (size - disc_pixels).max(0.0);
            let max_offset = if is_whole_disc { room * WHOLE_DISC_OFFSET } else { CLOSE_UP_OFFSET };
            (size - 1.0) / 2.0 + setup.uniform(-1.0, 1.0) * max_offset
        });

        // Tilt about an axis in the picture, then spin about the part's normal.
        let (axis, spin) = (setup.uniform(0.0, TAU), setup.uniform(0.0, TAU));
        let tilt = product(&rotation(0, camera.tilt.to_radians()), &rotation(2, axis));
        Self {
            camera: *camera,
            shape,
            positions: track.positions() as f64,
            radius,
            pitch: track.pitch(),
            is_whole_disc,
            aim,
            rotation: product(&rotation(2, spin), &tilt),
            distance: FOCAL_LENGTH * width / pixels_per_mm,
        }
    }

    /// The radius of the band's middle, if a whole disc is in view.
    pub(super) fn whole_disc_radius(&self) -> Option<f64> {
        self.is_whole_disc.then_some(self.radius)
    }

    /// How many symbols to either side may be in view.
    pub(super) fn reach(&self) -> f64 {
        if self.is_whole_disc {
            return self.positions;
        }
        let perimeter = (2 * (self.camera.width + self.camera.height)) as f64;
        perimeter * self.distance / self.focal_length() / self.pitch
    }

    /// The place along the track at which a picture's position is taken: straight above a whole
    /// disc's centre, or else at the picture's middle.
    pub(super) fn reference(&self) -> f64 {
        let [mut x, mut y] = self.middle();
        if self.is_whole_disc {
            // Distortion bends the line from the centre, so follow it up to the band's middle.
            let mut height = 1.0;
            for _ in 0..8 {
                let seen = self.seen_by(self.aim[0], self.aim[1] - height);
                let across = seen.map_or(0.0, |seen| seen.across);
                height = height * self.radius / (self.radius + across);
            }
            [x, y] = [self.aim[0], self.aim[1] - height];
        }
        self.seen_by(x, y).map_or(0.0, |seen| seen.along)
    }

    /// A distance along the track, less any whole laps.
    pub(super) fn shortest_way(&self, along: f64) -> f64 {
        match self.shape {
            Shape::Strip { .. } => along,
            _ => along - self.positions * (along / self.positions).round(),
        }
    }

    /// What a pixel sees, unless its ray misses the part's surface.
    pub(super) fn seen_by(&self, x: f64, y: f64) -> Option<OnPart> {
        let eye = self.ray(self.aim[0], self.aim[1]).map(|part| -part * self.distance);
        let ray = self.ray(x, y);
        let hit = |depth: f64| [0, 1, 2].map(|axis| eye[axis] + depth * ray[axis]);
        let (along_in_mm, across) = match self.shape {
            Shape::Drum { .. } => {
                // The ray meets the cylinder where `a depth^2 + 2 b depth + c = 0`.
                let a = ray[0] * ray[0] + ray[2] * ray[2];
                let b = eye[0] * ray[0] + (eye[2] - self.radius) * ray[2];
                let c = eye[0] * eye[0] + eye[2] * (eye[2] - 2.0 * self.radius);
                let [x, y, z] = hit((-b - (b * b - a * c).sqrt()) / a);
                (self.radius * x.atan2(self.radius - z), -y)
            }
            Shape::Disc { .. } => {
                let [x, y, _] = hit(-eye[2] / ray[2]);
                let up = if self.is_whole_disc { -y } else { self.radius - y };
                (self.radius * x.atan2(up), x.hypot(up) - self.radius)
            }
            Shape::Strip { .. } => {
                let [x, y, _] = hit(-eye[2] / ray[2]);
                (x, -y)
            }
        };
        let sign = if self.camera.mirrored { -1.0 } else { 1.0 };
        (along_in_mm.is_finite() && ray[2] > 0.0)
            .then_some(OnPart { along: sign * along_in_mm / self.pitch, across })
    }

    fn middle(&self) -> [f64; 2] {
        [self.camera.width, self.camera.height].map(|size| (size as f64 - 1.0) / 2.0)
    }

    /// In pixels.
    fn focal_length(&self) -> f64 {
        FOCAL_LENGTH * self.camera.width as f64
    }

    /// The direction of a pixel, in the part's axes.
    fn ray(&self, x: f64, y: f64) -> [f64; 3] {
        let [half_width, half_height] = self.middle();
        let (x, y) = (x - half_width, y - half_height);
        let corner_squared = (half_width * half_width + half_height * half_height).max(1.0);
        let stretch = 1.0 + self.camera.distortion * (x * x + y * y) / corner_squared;
        let ray = [x * stretch / self.focal_length(), y * stretch / self.focal_length(), 1.0];
        self.rotation.map(|row| row.iter().zip(ray).map(|(a, b)| a * b).sum())
    }
}

fn rotation(axis: usize, angle: f64) -> Matrix {
    let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut matrix = [[0.0; 3]; 3];
    matrix[axis][axis] = 1.0;
    (matrix[i][i], matrix[i][j]) = (angle.cos(), -angle.sin());
    (matrix[j][i], matrix[j][j]) = (angle.sin(), angle.cos());
    matrix
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    a.map(|row| [0, 1, 2].map(|j| (0..3).map(|i| row[i] * b[i][j]).sum()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Design;

    fn view(shape: Shape, camera: Camera) -> View {
        let track = Design::new(shape).positions(100).unwrap();
        View::new(&mut Simulator::new(&track, 3), &Camera { tilt: 0.0, ..camera })
    }

    #[test]
    fn a_square_on_close_up_has_the_scale_asked_for() {
        let view = view(Shape::strip(2.0, 8.0), Camera { scale: Some(9.0), ..Camera::default() });
        let [a, b] = [100.0, 190.0].map(|x| view.seen_by(x, 50.0).unwrap());
        let symbols = (a.along - b.along).hypot((a.across - b.across) / 2.0);
        assert!((symbols - 10.0).abs() < 1e-9);
    }

    #[test]
    fn a_whole_disc_fills_its_share_of_the_picture_and_runs_clockwise() {
        for (mirrored, quarter) in [(false, 25.0), (true, -25.0)] {
            let camera = Camera { fill: 0.5, mirrored, ..Camera::default() };
            let view = view(Shape::disc(100.0, 8.0), camera);
            let right = view.seen_by(view.aim[0] + 240.0, view.aim[1]).unwrap();
            assert!((right.across - 4.0).abs() < 1e-9);
            assert!((view.shortest_way(right.along - view.reference()) - quarter).abs() < 1e-9);
        }
    }
}
