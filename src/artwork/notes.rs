//! What is drawn outside the band: the zero mark, the label, the scale bar and the centre mark.

use std::{format, string::String, vec, vec::Vec};

use super::{
    Artwork,
    figure::{BLACK, Contour, Figure, Layer, Mm, Point, point},
    font,
    layout::Layout,
};
use crate::Shape;

/// Notes stand in the margin between these shares of it, clear of the band and of the cut.
const FOOT: f64 = 0.3;
const HEAD: f64 = 0.8;

/// The parameters that tell one part from another.
pub(super) fn label(artwork: &Artwork) -> String {
    let (track, pattern) = (artwork.track, artwork.track.pattern());
    let size = match track.shape() {
        Shape::Disc { diameter, .. } | Shape::Drum { diameter, .. } => {
            format!("D={:.3}", Mm(diameter))
        }
        Shape::Strip { pitch, .. } => format!("pitch={:.4}", Mm(pitch)),
    };
    let alphabet =
        if pattern.alphabet() > 2 { format!(" k={}", pattern.alphabet()) } else { String::new() };
    let (code, inverted) =
        (track.line_code().name(), if artwork.invert { " inverted" } else { "" });
    format!(
        "P={}{alphabet} n={} {code}{inverted} {size} {:08x}",
        track.positions(),
        pattern.order(),
        track.fingerprint()
    )
}

pub(super) fn add(artwork: &Artwork, layout: &Layout, figures: &mut Vec<Figure>) {
    let height = (HEAD - FOOT) * layout.margin;
    let pen = |layer, height, strokes| Figure::strokes(layer, BLACK, font::pen(height), strokes);
    if artwork.centre_mark {
        let arm = layout
            .radius()
            .map_or(0.0, |radius| (2.0 * height).min((radius + layout.across().0) / 2.0));
        figures.push(pen(
            Layer::Notes,
            arm / 2.0,
            vec![vec![point(-arm, 0.0), point(arm, 0.0)], vec![point(0.0, -arm), point(0.0, arm)]],
        ));
    }
    if artwork.bare {
        return;
    }

    // The zero mark, the arrow and the label are set in a line, which is then laid along the
    // margin.
    let (label, base) = (label(artwork), layout.across().1 + FOOT * layout.margin);
    let per_mm = layout.radius().map_or(1.0, |radius| radius / (radius + base)) / layout.pitch;
    let lay = |at: Point| layout.place(at.x * per_mm, base + at.y);
    let h = height.min(layout.positions / per_mm / (font::width(&label, 1.0) + 7.0));
    // Half a triangle on a drum, whose part starts at zero.
    let left = if matches!(layout.shape, Shape::Drum { .. }) { 0.0 } else { -h / 2.0 };
    figures.push(Figure::filled(
        Layer::Notes,
        BLACK,
        Contour::polygon([point(0.0, 0.0), point(left, h), point(h / 2.0, h)].map(lay)),
    ));

    let (middle, tip) = (h / 2.0, 4.0 * h);
    let mut line = vec![
        (1..=4).map(|i| point(f64::from(i) * h, middle)).collect(),
        vec![point(tip - 0.6 * h, 0.15 * h), point(tip, middle), point(tip - 0.6 * h, 0.85 * h)],
    ];
    line.extend(font::strokes(&label, point(5.5 * h, 0.0), h));
    line.iter_mut().flatten().for_each(|at| *at = lay(*at));
    figures.push(pen(Layer::Notes, h, line));

    let (layer, baseline, room, height) = scale_bar_place(layout, height);
    figures.push(pen(layer, height, scale_bar(baseline, room, height)));
}

/// The layer, the baseline, the room across and the height for the scale bar.
fn scale_bar_place(layout: &Layout, height: f64) -> (Layer, f64, f64, f64) {
    let (low, high) = layout.across();
    let Some(radius) = layout.radius() else {
        return (
            Layer::Notes,
            low - HEAD * layout.margin,
            0.9 * layout.length(),
            height.min(layout.length() / 25.0),
        );
    };
    let (inside, baseline) =
        (radius + low - height, -(layout.hub().max(2.0 * height) + 2.0 * height));
    match 2.0 * libm::sqrt(inside * inside - baseline * baseline) {
        chord if inside > 0.0 && chord > 16.0 * height => (Layer::Notes, baseline, chord, height),
        _ => (
            Layer::Aside,
            -(radius + high + layout.margin + 2.0 * height),
            2.0 * radius,
            height.min(radius / 12.0),
        ),
    }
}

/// The longest bar of 1, 2 or 5 times a power of ten that fits `room`, with its length in its
/// middle.
fn scale_bar(baseline: f64, room: f64, height: f64) -> Vec<Vec<Point>> {
    // No longer than a ruler on the desk, so that it fits one page of a split strip.
    let room = room.min(100.0);
    let decade = libm::pow(10.0, libm::log10(room).floor());
    let length = [5.0, 2.0]
        .into_iter()
        .map(|step| step * decade)
        .find(|&length| length <= room)
        .unwrap_or(decade);
    let (text, middle) = (format!("{} mm", Mm(length)), baseline + height / 2.0);
    let half_text = font::width(&text, height) / 2.0;
    let mut strokes = font::strokes(&text, point(-half_text, baseline), height);
    for side in [-1.0, 1.0] {
        let end = side * length / 2.0;
        strokes.push(vec![point(end, baseline), point(end, baseline + height)]);
        strokes.push(vec![
            point(end, middle),
            point(side * (half_text + height / 2.0).min(length / 2.0), middle),
        ]);
    }
    strokes
}
