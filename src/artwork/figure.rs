//! The shapes that every format is written from: contours of lines and true arcs, in mm, y up.
//!
//! Trigonometry is `libm`'s, so that files are the same on every machine.

use core::{
    f64::consts::{FRAC_PI_2, PI},
    fmt,
};
use std::{format, string::String, vec, vec::Vec};

pub(super) use crate::math::{Point, point};

pub(super) type Colour = [u8; 3];
pub(super) const BLACK: Colour = [0; 3];
pub(super) const WHITE: Colour = [255; 3];

/// A line, or an arc of at most a quarter turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: Point,
    pub(super) to: Point,
    /// Radians anticlockwise; 0 for a line.
    pub(super) sweep: f64,
}

impl Edge {
    pub(super) fn centre(&self) -> Point {
        let half = (self.to - self.from) * 0.5;
        self.from + half + half.left() * (1.0 / libm::tan(self.sweep / 2.0))
    }

    pub(super) fn radius(&self) -> f64 {
        (self.from - self.centre()).length()
    }

    /// How far an arc strays from its chord.
    pub(super) fn sagitta(&self) -> f64 {
        (self.to - self.from).length() / 2.0 * libm::tan(self.sweep.abs() / 4.0)
    }

    /// The edge in `count` equal parts.
    pub(super) fn split(self, count: usize) -> impl Iterator<Item = Self> {
        let at = move |i: usize| match i {
            0 => self.from,
            _ if i == count => self.to,
            _ => {
                self.centre()
                    + turned(self.from - self.centre(), self.sweep * i as f64 / count as f64)
            }
        };
        (0..count).map(move |i| Self {
            from: at(i),
            to: at(i + 1),
            sweep: self.sweep / count as f64,
        })
    }

    /// The control points of the Bézier curve that is nearest to an arc.
    pub(super) fn controls(&self) -> [Point; 2] {
        let (centre, reach) = (self.centre(), 4.0 / 3.0 * libm::tan(self.sweep / 4.0));
        [
            self.from + (self.from - centre).left() * reach,
            self.to - (self.to - centre).left() * reach,
        ]
    }
}

/// `at`, turned anticlockwise about the origin.
fn turned(at: Point, angle: f64) -> Point {
    at * libm::cos(angle) + at.left() * libm::sin(angle)
}

/// A closed path: each corner, with the sweep of the edge that leaves it. Filled areas run
/// clockwise, and holes in them the other way.
#[derive(Clone, Debug, Default)]
pub(super) struct Contour(pub(super) Vec<(Point, f64)>);

impl Contour {
    pub(super) fn polygon(corners: impl IntoIterator<Item = Point>) -> Self {
        Self(corners.into_iter().map(|corner| (corner, 0.0)).collect())
    }

    pub(super) fn rectangle(low: Point, high: Point) -> Self {
        Self::polygon([low, point(low.x, high.y), high, point(high.x, low.y)])
    }

    pub(super) fn circle(centre: Point, radius: f64) -> Self {
        Self(
            (0..4)
                .map(|i| (centre + Point::polar(radius, f64::from(i) * FRAC_PI_2), -FRAC_PI_2))
                .collect(),
        )
    }

    /// Adds an arc about the origin between two angles of [`Point::polar`], and a line from its
    /// end.
    pub(super) fn arc(mut self, radius: f64, from: f64, to: f64) -> Self {
        let parts = ((to - from).abs() / FRAC_PI_2).ceil().max(1.0);
        let step = (to - from) / parts;
        self.0.extend(
            (0..parts as u32).map(|i| (Point::polar(radius, from + f64::from(i) * step), -step)),
        );
        self.0.push((Point::polar(radius, to), 0.0));
        self
    }

    /// What a round pen covers from one point to another.
    fn capsule(from: Point, to: Point, width: f64) -> Self {
        let along = if from == to {
            point(width / 2.0, 0.0)
        } else {
            (to - from) * (width / 2.0 / (to - from).length())
        };
        let (side, turn) = (along.left(), -PI / 2.0);
        let mut corners = vec![
            (to + side, turn),
            (to + along, turn),
            (to - side, 0.0),
            (from - side, turn),
            (from - along, turn),
            (from + side, 0.0),
        ];
        corners.retain(|&(_, sweep)| from != to || sweep != 0.0);
        Self(corners)
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        self.0.iter().zip(self.0.iter().cycle().skip(1)).map(|(&(from, sweep), &(to, _))| Edge {
            from,
            to,
            sweep,
        })
    }

    /// The corners of a polygon that strays from the contour by at most `tolerance`.
    pub(super) fn flattened(&self, tolerance: f64) -> impl Iterator<Item = Point> {
        let parts = move |edge: &Edge| {
            libm::sqrt(1.1 * edge.sagitta() / tolerance).ceil().max(1.0) as usize
        };
        self.edges().flat_map(move |edge| edge.split(parts(&edge))).map(|edge| edge.from)
    }

    pub(super) fn reversed(&self) -> Self {
        let mut corners: Vec<_> = self.edges().map(|edge| (edge.to, -edge.sweep)).collect();
        corners.reverse();
        Self(corners)
    }

    fn mirrored(&self) -> Self {
        Self(self.0.iter().map(|&(corner, sweep)| (point(-corner.x, corner.y), -sweep)).collect())
            .reversed()
    }
}

/// What a figure is for. Figures are listed, and painted, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    Code,
    Clock,
    /// Where the part is cut.
    Outline,
    Notes,
    /// Notes for which the part has no room.
    Aside,
}

impl Layer {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Code => "CODE",
            Self::Clock => "CLOCK",
            Self::Outline => "OUTLINE",
            Self::Notes | Self::Aside => "NOTES",
        }
    }
}

/// One mark, cut or note.
#[derive(Clone, Debug)]
pub(super) struct Figure {
    pub(super) layer: Layer,
    pub(super) colour: Colour,
    /// What is inked, by the non-zero rule.
    pub(super) area: Vec<Contour>,
    /// What a cutter or an engraver follows, if that is not the area's border.
    pub(super) path: Option<ToolPath>,
}

#[derive(Clone, Debug)]
pub(super) enum ToolPath {
    Closed(Contour),
    Strokes(Vec<Vec<Point>>),
}

impl Figure {
    pub(super) fn filled(layer: Layer, colour: Colour, contour: Contour) -> Self {
        Self { layer, colour, area: vec![contour], path: None }
    }

    /// Lines drawn with a round pen.
    pub(super) fn strokes(
        layer: Layer,
        colour: Colour,
        width: f64,
        strokes: Vec<Vec<Point>>,
    ) -> Self {
        let area = strokes
            .iter()
            .flat_map(|stroke| stroke.windows(2))
            .map(|ends| Contour::capsule(ends[0], ends[1], width))
            .collect();
        Self { layer, colour, area, path: Some(ToolPath::Strokes(strokes)) }
    }

    pub(super) fn shift(&mut self, by: Point) {
        let shift = |point: &mut Point| *point = *point + by;
        let corners = |contour: &mut Contour| contour.0.iter_mut().for_each(|(at, _)| shift(at));
        self.area.iter_mut().for_each(corners);
        match &mut self.path {
            Some(ToolPath::Closed(contour)) => corners(contour),
            Some(ToolPath::Strokes(strokes)) => strokes.iter_mut().flatten().for_each(shift),
            None => {}
        }
    }

    pub(super) fn mirror(&mut self) {
        self.area.iter_mut().for_each(|contour| *contour = contour.mirrored());
        match &mut self.path {
            Some(ToolPath::Closed(contour)) => *contour = contour.mirrored(),
            Some(ToolPath::Strokes(strokes)) => {
                strokes.iter_mut().flatten().for_each(|point| point.x = -point.x)
            }
            None => {}
        }
    }
}

/// Figures on a page whose centre is the origin.
#[derive(Clone, Debug)]
pub(super) struct Sheet {
    /// ASCII letters, digits, spaces and `.=/-` only, which every format takes as they are.
    pub(super) title: String,
    pub(super) size: Point,
    pub(super) figures: Vec<Figure>,
    /// Whether it may be cut across and joined again.
    pub(super) is_strip: bool,
}

/// A length to the nanometre, without trailing zeros.
pub(super) struct Mm(pub(super) f64);

impl fmt::Display for Mm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = format!("{:.*}", f.precision().unwrap_or(6), self.0);
        let text = text.trim_end_matches('0').trim_end_matches('.');
        f.write_str(if text == "-0" { "0" } else { text })
    }
}
