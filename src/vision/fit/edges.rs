//! Measures the band's edges near where a pose expects them.

use alloc::vec::Vec;

use crate::{
    Track,
    locate::placement::Placement,
    math::Point,
    vision::{
        picture::Picture,
        pose::{BandPoint, Pose},
        tuning::{self, EDGE_SAMPLES},
    },
};

/// A place where the track changes colour.
#[derive(Clone, Copy)]
pub(super) struct Border {
    /// In symbols from the pose's origin.
    pub(super) along: f64,
    pub(super) point: BandPoint,
    /// The middle of the cell that starts here.
    next_cell: BandPoint,
    turns_dark: bool,
    /// 1 if only the run before it is a single cell, -1 if only the run after it is, or else 0. The
    /// blur of a single cell's far side moves this one.
    narrow_side: f64,
}

/// Where a place on the band was seen, in the one direction that the picture tells.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) point: BandPoint,
    pub(super) across: f64,
    pub(super) seen: Point,
    pub(super) normal: Point,
    /// How it is moved along its normal by a pixel of each bias: spreading ink, and a narrow side.
    pub(super) biases: [f64; 2],
    /// Light less dark.
    pub(super) contrast: f64,
    /// Whether it is the band's rim, and not a border between cells.
    pub(super) is_rim: bool,
}

/// The borders that may be in view, in track order.
pub(super) fn borders(track: &Track, pose: &Pose) -> Vec<Border> {
    let (pattern, code) = (track.pattern(), track.line_code());
    let placement = Placement { pattern, code, index: pose.origin, cell: 0 };
    let reach = (pose.reach() * pose.cells_per_symbol()) as i32;
    // Each border is judged by the two cells before it and the two after.
    let marks: Vec<_> = placement.marks(-reach - 2).take(2 * reach as usize + 3).collect();
    let border = |(cell, four): (i32, &[Option<bool>])| {
        let along = f64::from(cell) / pose.cells_per_symbol();
        let turns_dark = four[2]?;
        (four[1]? != turns_dark).then(|| Border {
            along,
            point: pose.band_point(along),
            next_cell: pose.band_point(along + 0.5 / pose.cells_per_symbol()),
            turns_dark,
            narrow_side: f64::from(i8::from(four[0] != four[1]) - i8::from(four[2] != four[3])),
        })
    };
    (-reach..).zip(marks.windows(4)).filter_map(border).collect()
}

/// How to look for edges.
#[derive(Clone, Copy)]
pub(super) struct EdgeFinder<'p> {
    pub(super) picture: Picture<'p>,
    pub(super) inverted: bool,
    /// How far to look to either side, in pixels, if that is less than the cells allow.
    pub(super) reach: f64,
    /// The most samples along an edge.
    pub(super) rows: u32,
}

/// A change of brightness along a short line.
struct Step {
    /// From the line's middle, in pixels.
    offset: Point,
    /// How much lighter the track is at the line's end than at its start.
    rise: f64,
}

impl EdgeFinder<'_> {
    /// Measures a stretch of consecutive `borders` into `edges`, with the rims beside them.
    pub(super) fn measure(&self, pose: &Pose, borders: &[Border], edges: &mut Vec<Edge>) {
        for side in [-1.0, 1.0] {
            let across = side * tuning::BORDER_ACROSS;
            let found: Vec<Option<Edge>> =
                borders.iter().map(|border| self.border(pose, border, across)).collect();
            for (number, (border, edge)) in borders.iter().zip(&found).enumerate() {
                let Some(edge) = edge else { continue };
                let first = number.saturating_sub(tuning::EDGE_NEIGHBOURS);
                let end = (number + tuning::EDGE_NEIGHBOURS + 1).min(found.len());
                if are_all_like(&found[first..end], edge) {
                    edges.push(*edge);
                    edges.extend(self.rim(pose, border, side, edge.contrast));
                }
            }
        }
    }

    fn border(&self, pose: &Pose, border: &Border, across: f64) -> Option<Edge> {
        let axes = pose.axes_at(&border.point, across);
        if !pose.is_readable(&axes) {
            return None;
        }
        let normal = axes.across.left().unit();
        let cell = axes.along.dot(normal) / pose.cells_per_symbol();
        let forward = normal * cell.signum();
        let reach = (cell.abs() / 2.0).min(self.reach);
        let step = self.step(axes.at, forward * reach, axes.across * tuning::BORDER_SPAN)?;
        let polarity = if border.turns_dark { -1.0 } else { 1.0 };
        let contrast = step.rise * polarity;
        (contrast > 0.0).then_some(Edge {
            point: border.point,
            across,
            seen: axes.at + step.offset,
            normal: forward,
            biases: [polarity, border.narrow_side],
            contrast,
            is_rim: false,
        })
    }

    /// The band's rim at the cell after `border`. Only cells unlike the ground beside them have one.
    fn rim(&self, pose: &Pose, border: &Border, side: f64, border_contrast: f64) -> Option<Edge> {
        let axes = pose.axes_at(&border.next_cell, side);
        let normal = axes.along.left().unit();
        let outward = normal * (axes.across.dot(normal) * side).signum();
        let reach = (axes.across.length() * tuning::RIM_REACH).max(tuning::MIN_RIM_REACH);
        let span = axes.along * (tuning::RIM_SPAN / pose.cells_per_symbol());
        let step = self.step(axes.at, outward * reach.min(self.reach), span)?;
        let contrast = if border.turns_dark { step.rise } else { -step.rise };
        (contrast > tuning::MIN_RIM_CONTRAST * border_contrast).then_some(Edge {
            point: border.next_cell,
            across: side,
            seen: axes.at + step.offset,
            normal: outward,
            biases: [0.0; 2],
            contrast,
            is_rim: true,
        })
    }

    /// The step within `reach` of `at`, averaged over `span` to either side.
    ///
    /// Its place is that of the sharp step with the same mean brightness, whatever the blur.
    fn step(&self, at: Point, reach: Point, span: Point) -> Option<Step> {
        const INTERVALS: usize = EDGE_SAMPLES - 1;
        let rows = ((2.0 * span.length()) as u32).clamp(1, self.rows);
        let mut levels = [0.0; EDGE_SAMPLES];
        for (number, level) in (0..).zip(&mut levels) {
            let share = 2.0 * f64::from(number) / INTERVALS as f64 - 1.0;
            *level = self.picture.mean(at + reach * share, span, rows)?;
        }
        let [first, .., last] = levels;
        // By the trapezium rule, how far the mean brightness is above halfway between the ends.
        let sum = levels.iter().sum::<f32>();
        let excess = (sum - EDGE_SAMPLES as f32 * (first + last) / 2.0) / INTERVALS as f32;
        let share = f64::from(-2.0 * excess / (last - first));
        let rise = f64::from(if self.inverted { first - last } else { last - first });
        (share.abs() < tuning::MAX_STEP_OFFSET).then(|| Step { offset: reach * share, rise })
    }
}

/// Clutter gives a step of the right sign half the time, but seldom several alike.
fn are_all_like(neighbours: &[Option<Edge>], edge: &Edge) -> bool {
    let factor = tuning::NEIGHBOUR_CONTRAST_FACTOR;
    let is_alike = |other: &Edge| {
        other.contrast < factor * edge.contrast && edge.contrast < factor * other.contrast
    };
    neighbours.iter().all(|other| other.as_ref().is_some_and(is_alike))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        math::point,
        vision::fixtures::{Disc, draw},
    };

    fn finder(picture: Picture) -> EdgeFinder {
        EdgeFinder { picture, inverted: false, reach: f64::MAX, rows: 4 }
    }

    #[test]
    fn a_step_is_found_where_it_is_whatever_its_blur() {
        for (place, blur) in [(10.0, 0.1), (10.3, 0.1), (9.55, 0.7), (10.2, 1.2)] {
            let drawn = draw(20, 9, |at| 120.0 + 80.0 * libm::erf((at.x - place) / blur));
            let step = |inverted| {
                let finder = EdgeFinder { inverted, ..finder(drawn.picture()) };
                finder.step(point(10.0, 4.0), point(3.0, 0.0), point(0.0, 2.0)).unwrap()
            };
            assert!((10.0 + step(false).offset.x - place).abs() < 0.02, "{place}");
            assert!((step(false).rise - 160.0).abs() < 2.0 && step(true).rise == -step(false).rise);
        }
    }

    #[test]
    fn the_borders_are_the_tracks_changes_of_colour() {
        let disc = Disc::plain();
        let pose = disc.seed(disc.picture().picture()).pose;
        let cells: Vec<u8> = disc.track.cells().collect();
        let cell = |along: i64| cells[(pose.origin as i64 + along).rem_euclid(50) as usize];
        let changes = (-25..25).filter(|&along| cell(along) != cell(along - 1));
        let found = borders(&disc.track, &pose).into_iter();
        let found = found.map(|border| (border.along as i64, border.turns_dark));
        assert!(found.eq(changes.map(|along| (along, cell(along) == 1))));
    }

    #[test]
    fn an_edge_counts_only_if_its_neighbours_are_there_too() {
        let disc = Disc::plain();
        let pose = *disc.fit(disc.picture().picture()).pose();
        let borders = &borders(&disc.track, &pose)[..9];
        let hidden = (pose.origin as f64 + borders[4].along).rem_euclid(50.0);
        let count = |radius: f64| {
            let drawn = disc.picture_with(|at, _| ((at - hidden).abs() < radius).then_some(120.0));
            let mut edges = Vec::new();
            finder(drawn.picture()).measure(&pose, borders, &mut edges);
            edges.iter().filter(|edge| !edge.is_rim).count()
        };
        // Each border is measured on both sides of the band.
        assert_eq!((count(0.0), count(0.65)), (2 * 9, 2 * 4));
    }
}
