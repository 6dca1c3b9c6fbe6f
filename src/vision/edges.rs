//! Measures the band's edges near where a pose expects them.

use alloc::vec::Vec;

use super::{
    Picture,
    pose::{Along, Pose},
};
use crate::{locate::placement::Placement, math::Point};

/// Each edge between cells is measured about these two places across the band, which gives its
/// direction too, and over this much of the band's half width to either side of them.
pub(super) const ACROSS: [f64; 2] = [-0.45, 0.45];
const SPAN: f64 = 0.33;
/// The samples through an edge.
const STEPS: usize = 7;
/// An edge counts only among this many on each side that also step the right way.
const COMPANY: usize = 2;

/// A place where the cells change colour.
#[derive(Clone, Copy)]
pub(super) struct Border {
    pub(super) position: f64,
    pub(super) along: Along,
    /// The middle of the cell that starts here.
    next_cell: Along,
    turns_dark: bool,
    /// 1 if only the run before it is a single cell, -1 if only the run after it is.
    crowding: f64,
}

/// Where a place on the band was seen, in the one direction that the picture tells.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) along: Along,
    pub(super) across: f64,
    pub(super) seen: Point,
    pub(super) normal: Point,
    /// How it would be moved along its normal by ink spread, and by the blur of a near neighbour.
    pub(super) biases: [f64; 2],
    /// Light less dark.
    pub(super) contrast: f64,
    /// Whether it is the band's rim, and not a border between cells.
    pub(super) is_rim: bool,
}

/// The borders that may be in view, in track order.
pub(super) fn borders(place: &Placement, pose: &Pose) -> Vec<Border> {
    let reach = (pose.reach() * pose.per_symbol()) as i32;
    let marks: Vec<Option<bool>> = place.marks(-reach - 2).take(2 * reach as usize + 3).collect();
    let border = |(cell, four): (i32, &[Option<bool>])| {
        let (position, turns_dark) = (f64::from(cell) / pose.per_symbol(), four[2]?);
        (four[1]? != turns_dark).then(|| Border {
            position,
            along: pose.along(position),
            next_cell: pose.along(position + 0.5 / pose.per_symbol()),
            turns_dark,
            crowding: f64::from(i8::from(four[0] != four[1]) - i8::from(four[2] != four[3])),
        })
    };
    (-reach..).zip(marks.windows(4)).filter_map(border).collect()
}

/// How to look for edges.
#[derive(Clone, Copy)]
pub(super) struct Probe<'p> {
    pub(super) picture: Picture<'p>,
    pub(super) inverted: bool,
    /// How far to look to either side, in pixels, if less than the cells allow.
    pub(super) reach: f64,
    /// The most samples along an edge.
    pub(super) rows: u32,
}

impl Probe<'_> {
    /// Measures a stretch of consecutive `borders` into `edges`, with the rims beside them.
    pub(super) fn measure(&self, pose: &Pose, borders: &[Border], edges: &mut Vec<Edge>) {
        for across in ACROSS {
            let found: Vec<Option<Edge>> =
                borders.iter().map(|border| self.border(pose, border, across)).collect();
            for (i, (border, edge)) in borders.iter().zip(&found).enumerate() {
                let Some(edge) = edge else { continue };
                // Clutter gives a step of the right sign half the time, but seldom several alike.
                let is_alike = |other: &Option<Edge>| {
                    other.is_some_and(|other| {
                        other.contrast < 4.0 * edge.contrast && edge.contrast < 4.0 * other.contrast
                    })
                };
                if found[i.saturating_sub(COMPANY)..(i + COMPANY + 1).min(found.len())]
                    .iter()
                    .all(is_alike)
                {
                    edges.push(*edge);
                    edges.extend(self.rim(pose, border, across.signum(), edge.contrast));
                }
            }
        }
    }

    fn border(&self, pose: &Pose, border: &Border, across: f64) -> Option<Edge> {
        let axes = pose.axes_at(&border.along, across);
        let normal = pose.shows(&axes).then(|| axes.across.left().unit())?;
        let cell = axes.along.dot(normal) / pose.per_symbol();
        let normal = normal * cell.signum();
        let (offset, rise) =
            self.step(axes.at, normal * (cell.abs() / 2.0).min(self.reach), axes.across * SPAN)?;
        let polarity = if border.turns_dark { -1.0 } else { 1.0 };
        let edge = Edge {
            along: border.along,
            across,
            seen: axes.at + offset,
            normal,
            biases: [polarity, border.crowding],
            contrast: rise * polarity,
            is_rim: false,
        };
        (edge.contrast > 0.0).then_some(edge)
    }

    /// The band's rim at the cell after `border`. Only cells unlike the ground beside them have
    /// one.
    fn rim(&self, pose: &Pose, border: &Border, side: f64, contrast: f64) -> Option<Edge> {
        let axes = pose.axes_at(&border.next_cell, side);
        let normal = axes.along.left().unit();
        let normal = normal * (axes.across.dot(normal) * side).signum();
        let reach = (axes.across.length() * 0.4).max(2.0).min(self.reach);
        let (offset, rise) =
            self.step(axes.at, normal * reach, axes.along * (0.2 / pose.per_symbol()))?;
        let outward = if border.turns_dark { rise } else { -rise };
        (outward > 0.5 * contrast).then_some(Edge {
            along: border.next_cell,
            across: side,
            seen: axes.at + offset,
            normal,
            biases: [0.0; 2],
            contrast: outward,
            is_rim: true,
        })
    }

    /// The offset and the height of a step within `reach` of `at`, averaged over `span` to either
    /// side.
    ///
    /// The offset is that of the sharp step with the same mean brightness, whatever the blur.
    fn step(&self, at: Point, reach: Point, span: Point) -> Option<(Point, f64)> {
        let rows = ((2.0 * span.length()) as u32).clamp(1, self.rows);
        let mut levels = [0.0; STEPS];
        for (i, level) in (0..).zip(&mut levels) {
            *level = self.picture.mean(
                at + reach * (2.0 * f64::from(i) / (STEPS - 1) as f64 - 1.0),
                span,
                rows,
            )?;
        }
        let [first, .., last] = levels;
        let excess =
            (levels.iter().sum::<f32>() - STEPS as f32 * (first + last) / 2.0) / (STEPS - 1) as f32;
        let offset = f64::from(-2.0 * excess / (last - first));
        (offset.abs() < 0.85).then(|| {
            (reach * offset, f64::from(if self.inverted { first - last } else { last - first }))
        })
    }
}
