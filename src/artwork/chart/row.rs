//! Each detector of a row, beside what the track expects of it.

use std::{format, vec, vec::Vec};

use super::{BLUE, Chart, ORANGE, RED, frame, label, lines, paper};
use crate::{
    advice::Traces,
    artwork::figure::{BLACK, Contour, Figure, Layer, Point, point},
};

/// In pixels: the height of one detector's lane, and of the title and the key together.
const LANE: f64 = 44.0;
const MARGINS: f64 = 90.0;
const LEFT: f64 = -490.0;
const RIGHT: f64 = 470.0;
/// A wrong frame is marked by a colour that the lines show through.
const PALE_RED: [u8; 3] = [250, 190, 160];

impl Chart<'_> {
    /// This chart of a row's motion, with a lane for each of its detectors below.
    #[must_use]
    pub fn above_row(mut self, traces: &Traces) -> Self {
        let height = MARGINS + LANE * traces.detectors.len() as f64;
        let (upper, sheet) = (self.sheet.size, &mut self.sheet);
        sheet.size = point(upper.x, upper.y + height);
        sheet.figures.iter_mut().for_each(|figure| figure.shift(point(0.0, height / 2.0)));
        sheet.figures.insert(0, paper(sheet.size));

        let top = sheet.size.y / 2.0 - upper.y - MARGINS / 2.0;
        let title = "each detector, where the run went worst";
        sheet.figures.push(label(BLACK, title, point(LEFT, top + 12.0)));
        for (number, (trace, wrong)) in
            (1..).zip(traces.detectors.iter().zip(traces.disagreements()))
        {
            let bottom = top - LANE * f64::from(number);
            let width = (RIGHT - LEFT) / trace.points.len().max(1) as f64;
            let at = |frame: f64, value: f64| {
                point(LEFT + width * frame, bottom + LANE * (0.2 + 0.6 * value.clamp(-0.25, 1.25)))
            };
            let frames = || (0..).map(f64::from).zip(&trace.points);

            let marks = frames().filter(|(_, point)| point.is_wrong);
            let area =
                marks.map(|(frame, _)| Contour::rectangle(at(frame, -1.0), at(frame + 1.0, 2.0)));
            let expected = frames().filter_map(|(frame, point)| {
                let value = f64::from(point.expected?);
                Some(vec![at(frame, value), at(frame + 1.0, value)])
            });
            let seen = frames().filter(|(_, point)| point.value.is_finite());
            let seen: Vec<Point> =
                seen.map(|(frame, point)| at(frame + 0.5, point.value.into())).collect();
            let text = bottom + LANE / 2.0 - 6.0;
            sheet.figures.extend([
                Figure { layer: Layer::Clock, colour: PALE_RED, area: area.collect(), path: None },
                frame(point(LEFT, bottom), point(RIGHT, bottom + LANE)),
                lines(ORANGE, 5.0, expected.collect()),
                lines(BLUE, 1.3, vec![seen]),
                label(BLACK, &format!("{number}"), point(LEFT - 40.0, text)),
                label(
                    if wrong > 0 { RED } else { BLACK },
                    &format!("{wrong} wrong"),
                    point(RIGHT + 12.0, text),
                ),
            ]);
        }
        let key = -sheet.size.y / 2.0 + 12.0;
        for (colour, text, x) in
            [(BLUE, "seen", -220.0), (ORANGE, "expected", -60.0), (RED, "wrong", 130.0)]
        {
            sheet.figures.push(label(colour, text, point(x, key)));
        }
        self
    }
}
