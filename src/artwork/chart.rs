//! Pictures of what a decoder saw, for someone who is setting up a sensor.

mod errors;
mod row;

use std::{
    collections::BTreeSet,
    format,
    io::Write,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use super::{
    ArtworkError,
    figure::{BLACK, Colour, Contour, Figure, Layer, Point, Sheet, WHITE, point},
    font, png, svg,
};
use crate::{
    Fix, Reading, Refusal,
    locate::Inspection,
    vision::{Picture, Sighting},
};

// These stay distinct to colour-blind eyes (Okabe and Ito, 2008).
const BLUE: Colour = [0, 114, 178];
const ORANGE: Colour = [230, 159, 0];
const RED: Colour = [213, 94, 0];
const GREEN: Colour = [0, 158, 115];
const PURPLE: Colour = [204, 121, 167];
const PALE: Colour = [225; 3];

/// A chart is drawn in pixels, one to the sheet's millimetre.
const ONE_PER_MM: f64 = png::MM_PER_INCH;
const TEXT: f64 = 12.0;

/// A drawing of one frame and of how it was read, or of a whole run.
#[derive(Clone, Debug)]
pub struct Chart<'p> {
    sheet: Sheet,
    backdrop: Option<Picture<'p>>,
}

impl<'p> Chart<'p> {
    /// The samples of a scan, the pattern fitted to them, the cells read and the erasures.
    pub fn of_scan(samples: &[f32], inspection: &Inspection) -> Self {
        let size = point((samples.len() as f64 * 2.0).clamp(1200.0, 8000.0), 480.0);
        let (low, high) = (point(-size.x / 2.0 + 90.0, -150.0), point(size.x / 2.0 - 20.0, 180.0));
        let fitted: Vec<f32> =
            (0..samples.len()).map_while(|pixel| inspection.fitted(pixel)).collect();
        let values = samples.iter().copied().filter(|value| value.is_finite()).map(f64::from);
        let (least, most) = (
            values.clone().reduce(f64::min).unwrap_or(0.0),
            values.reduce(f64::max).unwrap_or(1.0),
        );
        let x = |pixel: f64| {
            (low.x + (high.x - low.x) * pixel / samples.len().max(1) as f64).clamp(low.x, high.x)
        };
        let y = |value: f32| {
            (low.y + 10.0 + 310.0 * (f64::from(value) - least) / (most - least).max(1e-30))
                .clamp(low.y, high.y)
        };
        let trace = |values: &[f32]| -> Vec<Point> {
            let points = (0..).zip(values).filter(|(_, value)| value.is_finite());
            points
                .map(|(pixel, &value): (u32, _)| point(x(f64::from(pixel) + 0.5), y(value)))
                .collect()
        };

        let mut figures = vec![paper(size)];
        for (colour, dark) in [(BLACK, Some(true)), (PALE, Some(false)), (RED, None)] {
            let cells = inspection.cells().filter(|cell| cell.dark == dark);
            let boxes = cells.map(|cell| {
                Contour::rectangle(point(x(cell.from), -185.0), point(x(cell.to), -160.0))
            });
            figures.push(Figure { layer: Layer::Clock, colour, area: boxes.collect(), path: None });
        }
        let middle = x(samples.len() as f64 / 2.0);
        figures.extend([
            frame(low, high),
            lines(GREEN, 1.5, vec![vec![point(middle, -192.0), point(middle, high.y)]]),
            lines(ORANGE, 3.5, vec![trace(&fitted)]),
            lines(BLUE, 1.2, vec![trace(samples)]),
        ]);
        let left = -size.x / 2.0 + 10.0;
        let level = |value: f64| format!("{value:.*}", if most - least < 100.0 { 2 } else { 0 });
        let count = samples.len().to_string();
        for (colour, text, at) in [
            (BLACK, caption(inspection.result()), point(low.x, 205.0)),
            (BLACK, level(most), point(left, high.y - 16.0)),
            (BLACK, level(least), point(left, low.y + 4.0)),
            (BLACK, "cells".into(), point(left, -178.0)),
            (BLACK, "0".into(), point(low.x, -207.0)),
            (BLACK, count.clone(), point(high.x - font::width(&count, TEXT), -207.0)),
            (BLUE, "samples".into(), point(-300.0, -228.0)),
            (ORANGE, "fitted".into(), point(-140.0, -228.0)),
            (RED, "erased".into(), point(20.0, -228.0)),
            (GREEN, "position".into(), point(180.0, -228.0)),
        ] {
            figures.push(label(colour, &text, at));
        }
        Self {
            sheet: Sheet { title: "A line scan".into(), size, figures, is_strip: false },
            backdrop: None,
        }
    }

    /// Position against time, with the refusals marked. Each reading comes with its frame's number,
    /// which serves if they have no times.
    pub fn of_motion(readings: &[(u64, Reading)]) -> Self {
        let (size, low, high) = (point(1200.0, 480.0), point(-490.0, -150.0), point(570.0, 190.0));
        let is_timed = readings.iter().any(|(_, reading)| reading.seconds.is_some());
        let unit = readings
            .iter()
            .find_map(|(_, reading)| place(reading))
            .map_or("position", |(_, unit)| unit);
        // A frame that has lost its time stands with the one before.
        let mut seconds = 0.0;
        let times = readings.iter().map(|(number, reading)| {
            seconds = reading.seconds.unwrap_or(seconds);
            if is_timed { seconds } else { (number + 1) as f64 }
        });
        let course: Vec<_> = times
            .zip(readings)
            .map(|(time, (_, reading))| {
                (time, place(reading).map(|(place, _)| place), reading.checked)
            })
            .collect();
        let range = |values: &mut dyn Iterator<Item = f64>| {
            values
                .map(|value| (value, value))
                .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
                .unwrap_or((0.0, 1.0))
        };
        let (across, up) = (
            range(&mut course.iter().map(|at| at.0)),
            range(&mut course.iter().filter_map(|at| at.1)),
        );
        let share = |value: f64, (least, most): (f64, f64)| {
            if most > least { (value - least) / (most - least) } else { 0.5 }
        };
        let x = |time| low.x + 10.0 + (high.x - low.x - 20.0) * share(time, across);
        let y = |place| low.y + 10.0 + (high.y - low.y - 20.0) * share(place, up);

        let mut figures = vec![paper(size), frame(low, high)];
        for (colour, kind) in [(RED, None), (ORANGE, Some(false)), (BLUE, Some(true))] {
            let marks = course.iter().filter(|(_, place, checked)| place.map(|_| *checked) == kind);
            let places = marks.map(|&(time, place, _)| point(x(time), place.map_or(-175.0, y)));
            figures.push(dots(colour, point(1.5, if kind.is_some() { 1.5 } else { 10.0 }), places));
        }
        let figure = |value: f64, (least, most): (f64, f64)| {
            format!("{value:.*}", (3.0 - (most - least).max(1e-3).log10()).max(0.0) as usize)
        };
        let (last, title) = (
            figure(across.1, across),
            format!("{unit} against {}", if is_timed { "seconds" } else { "frames" }),
        );
        for (colour, text, at) in [
            (BLACK, title.clone(), point(low.x, 205.0)),
            (BLACK, figure(up.1, up), point(-590.0, high.y - 16.0)),
            (BLACK, figure(up.0, up), point(-590.0, low.y + 4.0)),
            (BLACK, figure(across.0, across), point(low.x, -207.0)),
            (BLACK, last.clone(), point(high.x - font::width(&last, TEXT), -207.0)),
            (BLUE, "checked".into(), point(-220.0, -228.0)),
            (ORANGE, "unchecked".into(), point(-60.0, -228.0)),
            (RED, "refused".into(), point(130.0, -228.0)),
        ] {
            figures.push(label(colour, &text, at));
        }
        Self { sheet: Sheet { title, size, figures, is_strip: false }, backdrop: None }
    }

    /// A picture with the band found in it, the cells read, the erased stretches and the mark at
    /// which the position is taken. With no band, it shows the rows of bars that were tried.
    pub fn of_picture(picture: Picture<'p>, sighting: &Sighting) -> Self {
        let size = point(picture.width() as f64, picture.height() as f64);
        let on_sheet = |[x, y]: [f64; 2]| point(x + 0.5 - size.x / 2.0, size.y / 2.0 - y - 0.5);
        let pen = (size.x.max(size.y) / 800.0).max(1.0);
        let lines =
            |colour, width, strokes| Figure::strokes(Layer::Notes, colour, width * pen, strokes);

        let mut figures = vec![];
        if let Some(pose) = sighting.pose() {
            let at = |position: f64, across: f64| on_sheet(pose.pixel(position, across));
            let row = |across: f64, wanted: &dyn Fn(Option<bool>) -> bool| -> Vec<Vec<Point>> {
                sighting
                    .cells()
                    .filter(|cell| wanted(cell.dark))
                    .map(|cell| vec![at(cell.from, across), at(cell.to, across)])
                    .collect()
            };
            figures.push(lines(
                GREEN,
                1.5,
                [-1.0, 1.0].into_iter().flat_map(|edge| row(edge, &|_| true)).collect(),
            ));
            for (colour, dark, reach) in
                [(BLUE, Some(true), 0.25), (ORANGE, Some(false), 0.25), (RED, None, 0.6)]
            {
                let cells = sighting.cells().filter(|cell| cell.dark == dark);
                let boxes = cells.map(|cell| {
                    clockwise([
                        at(cell.from, -reach),
                        at(cell.from, reach),
                        at(cell.to, reach),
                        at(cell.to, -reach),
                    ])
                });
                figures.push(Figure {
                    layer: Layer::Code,
                    colour,
                    area: boxes.collect(),
                    path: None,
                });
            }
            if let Ok(fix) = sighting.result() {
                let mark = || vec![vec![at(fix.position(), -2.2), at(fix.position(), 2.2)]];
                figures.extend([lines(WHITE, 6.0, mark()), lines(PURPLE, 3.5, mark())]);
            }
        } else {
            figures.push(lines(
                ORANGE,
                1.0,
                sighting.bars().map(|ends| ends.map(on_sheet).to_vec()).collect(),
            ));
        }
        let text = caption(sighting.result());
        let height = (TEXT * pen).min(size.x / (font::width(&text, 1.0) + 2.0));
        let corner = point(-size.x / 2.0, size.y / 2.0 - 2.2 * height);
        figures.push(Figure::filled(
            Layer::Aside,
            PALE,
            Contour::rectangle(
                corner,
                corner + point(font::width(&text, height) + 2.0 * height, 2.2 * height),
            ),
        ));
        figures.push(Figure::strokes(
            Layer::Aside,
            BLACK,
            font::pen(height),
            font::strokes(&text, corner + point(height, 0.6 * height), height),
        ));
        Self {
            sheet: Sheet { title: "A picture".into(), size, figures, is_strip: false },
            backdrop: Some(picture),
        }
    }

    /// Writes the chart as SVG, without any picture behind it.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_svg(&self, mut out: impl Write) -> Result<(), ArtworkError> {
        Ok(svg::write(&self.sheet, &mut out)?)
    }

    /// Writes the chart as PNG.
    ///
    /// # Errors
    /// If `out` fails.
    pub fn write_png(&self, mut out: impl Write) -> Result<(), ArtworkError> {
        png::write(&self.sheet, ONE_PER_MM, false, self.backdrop, &mut out)
    }
}

/// A reading in the unit of its track's shape, with any turns.
fn place(reading: &Reading) -> Option<(f64, &'static str)> {
    let degrees = reading
        .degrees
        .map(|degrees| (degrees + 360.0 * reading.turns.unwrap_or(0) as f64, "degrees"));
    let symbols = reading.position.or(reading.index.map(|index| index as f64));
    degrees.or(reading.mm.map(|mm| (mm, "mm"))).or(symbols.map(|symbols| (symbols, "symbols")))
}

fn clockwise([a, b, c, d]: [Point; 4]) -> Contour {
    Contour::polygon(if (c - a).cross(d - b) < 0.0 { [a, b, c, d] } else { [d, c, b, a] })
}

fn caption(result: Result<Fix, Refusal>) -> String {
    match result.map(|fix| (fix.position(), fix.evidence)) {
        Ok((position, Some(evidence))) => format!(
            "position {position:.4}  sigma {:.4}  {:.2} px/symbol  blur {:.2} px  {} symbols seen",
            evidence.uncertainty, evidence.scale, evidence.blur, evidence.symbols
        ),
        Ok((position, None)) => format!("position {position}"),
        Err(refusal) => format!("refused: {refusal}"),
    }
}

fn paper(size: Point) -> Figure {
    Figure::filled(Layer::Code, WHITE, Contour::rectangle(size * -0.5, size * 0.5))
}

fn lines(colour: Colour, width: f64, strokes: Vec<Vec<Point>>) -> Figure {
    Figure::strokes(Layer::Notes, colour, width, strokes)
}

fn frame(low: Point, high: Point) -> Figure {
    lines(PALE, 1.0, vec![vec![low, point(low.x, high.y), high, point(high.x, low.y), low]])
}

fn label(colour: Colour, text: &str, at: Point) -> Figure {
    lines(colour, font::pen(TEXT), font::strokes(text, at, TEXT))
}

/// A box that reaches `half` each way, once at each pixel that has any of the `places`.
fn dots(colour: Colour, half: Point, places: impl Iterator<Item = Point>) -> Figure {
    let pixels: BTreeSet<_> = places.map(|at| (at.x as i32, at.y as i32)).collect();
    let centres = pixels.into_iter().map(|(x, y)| point(x.into(), y.into()));
    let area = centres.map(|at| Contour::rectangle(at - half, at + half)).collect();
    Figure { layer: Layer::Clock, colour, area, path: None }
}
