//! The position that a fitted pose gives, and how sure it is.

use super::{
    cells::CellsInView,
    fit::{Fit, beyond_noise},
    picture::Picture,
    pose::Pose,
    tuning,
};
use crate::{Track, math::Point};

/// Lengths are in symbols.
pub(super) struct Position {
    /// From the pose's origin.
    pub(super) along: f64,
    /// Whether it is taken straight above a disc's centre, and not level with the picture's middle.
    pub(super) is_above_centre: bool,
    /// The standard deviation that the scatter of the edges causes.
    pub(super) noise: f64,
    /// The same, with what the pose does not explain.
    pub(super) uncertainty: f64,
}

impl Position {
    pub(super) fn measure(track: &Track, picture: Picture, fit: &Fit, seen: &CellsInView) -> Self {
        let is_above_centre =
            fit.pose().disc_centre().is_some_and(|centre| is_inside(picture, centre, 0.0));
        let along_by = |pose: &Pose| match pose.disc_centre() {
            Some(centre) if is_above_centre => pose.along_above(centre),
            _ => pose.along_at(picture.middle()),
        };
        let along = along_by(fit.pose());

        let lap = track.positions() as f64;
        let shortest_way = |change: f64| change - lap * libm::round(change / lap);
        let deviation = fit.estimate.deviation(|pose| shortest_way(along_by(pose) - along));
        let noise = tuning::CORRELATION_FACTOR * deviation;

        let scale = fit.pose().scale();
        let uncertainty = if is_above_centre {
            libm::hypot(noise, tuning::CURL_LEVERAGE * fit.misfit / scale)
        } else {
            // Without a centre to go by, all rests on the band just where the position is taken.
            let by_edges = fit.local_misfit(picture.middle(), along) / scale;
            let by_cells = beyond_noise(shift_near(seen, along), noise);
            libm::hypot(libm::hypot(noise, fit.misfit / scale), libm::hypot(by_edges, by_cells))
        };
        Self { along, is_above_centre, noise, uncertainty }
    }
}

/// Whether a disc's centre is too near the picture's edge to be sure which side of it it is on.
pub(super) fn is_centre_at_edge(picture: Picture, fit: &Fit) -> bool {
    let Some(centre) = fit.pose().disc_centre() else { return false };
    let deviation = |axis: usize| {
        fit.estimate.deviation(|pose| pose.centre().map_or(0.0, |centre| centre[axis]))
    };
    let clearance = tuning::CENTRE_CLEARANCE * deviation(0).max(deviation(1));
    is_inside(picture, centre, clearance) != is_inside(picture, centre, -clearance)
}

/// The picture's edge is half a pixel beyond the centres of its outermost pixels.
fn is_inside(picture: Picture, at: Point, inset: f64) -> bool {
    picture.contains(at, inset - 0.5)
}

/// The shift of the cell that is nearest to `along`.
fn shift_near(seen: &CellsInView, along: f64) -> f64 {
    let nearest = seen.cells.partition_point(|cell| cell.to < along);
    seen.shifts.get(nearest).or(seen.shifts.last()).copied().unwrap_or(0.0)
}

#[cfg(test)]
mod tests {
    use core::f64::consts::TAU;

    use super::*;
    use crate::{LineCode, vision::fixtures::Disc};

    /// The position in the top so many rows of the disc's picture.
    fn measure(disc: &Disc, height: usize) -> (f64, Position) {
        let drawn = disc.picture();
        let picture = Picture::new(&drawn.pixels, Disc::SIDE, height, Disc::SIDE).unwrap();
        let fit = disc.fit(picture);
        let position = Position::measure(&disc.track, picture, &fit, &CellsInView::default());
        (fit.pose().origin as f64 + position.along, position)
    }

    #[test]
    fn the_position_is_above_a_centre_in_view_and_otherwise_level_with_the_middle() {
        let disc = Disc::new(32, LineCode::Manchester);
        let (whole, position) = measure(&disc, Disc::SIDE);
        assert!(position.is_above_centre && position.uncertainty < 0.005);
        assert!((whole - disc.position).abs() < 3.0 * position.uncertainty, "{whole}");

        // The middle of 64 rows is at (74.5, 31.5), and the disc is squashed by 0.9.
        let angle = (74.5 - disc.centre.x).atan2((disc.centre.y - 31.5) / 0.9);
        let (cropped, position) = measure(&disc, 64);
        assert!(!position.is_above_centre);
        assert!((cropped - disc.position - 32.0 * angle / TAU).abs() < 0.01, "{cropped}");
    }
}
