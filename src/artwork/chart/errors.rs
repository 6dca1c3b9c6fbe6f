//! A calibration's errors along the track, before it and after.

use std::{format, vec};

use super::{
    BLACK, BLUE, Chart, ORANGE, PALE, Sheet, TEXT, dots, font, label, lines, paper, point,
};
use crate::calibration::Findings;

/// The left and right of both panels, and half the height of each.
const SIDES: (f64, f64) = (-490.0, 570.0);
const REACH: f64 = 130.0;

impl Chart<'_> {
    /// The error of each frame round the lap or along the strip, before calibration and after, each
    /// to its own scale. None if no errors were measured.
    pub fn of_errors(report: &Findings) -> Option<Self> {
        let size = point(1200.0, 720.0);
        let places = report.errors.iter().map(|[place, ..]| *place);
        let (from, to, across, unit) = if report.is_closed {
            (0.0, 360.0, "degrees", "arcseconds")
        } else {
            (places.clone().reduce(f64::min)?, places.reduce(f64::max)?, "mm", "micrometres")
        };
        let x = |place: f64| SIDES.0 + (SIDES.1 - SIDES.0) * (place - from) / (to - from);

        let mut figures = vec![paper(size)];
        for (column, name, rms, colour, middle) in [
            (1, "before", report.before?, ORANGE, 180.0),
            (2, "after, expected", report.after?, BLUE, -150.0),
        ] {
            let most = report
                .errors
                .iter()
                .fold(rms, |most, errors| most.max(errors[column].abs()))
                .max(1e-3);
            let level = |height: f64| {
                vec![point(SIDES.0, middle + height), point(SIDES.1, middle + height)]
            };
            let upright = |quarter: u8| {
                let x = x(from + (to - from) * f64::from(quarter) / 4.0);
                vec![point(x, middle - REACH), point(x, middle + REACH)]
            };
            let places = report
                .errors
                .iter()
                .map(|errors| point(x(errors[0]), middle + REACH * errors[column] / most));
            figures.extend([
                lines(
                    PALE,
                    1.0,
                    [-REACH, 0.0, REACH]
                        .map(level)
                        .into_iter()
                        .chain((0..=4).map(upright))
                        .collect(),
                ),
                dots(colour, point(1.0, 1.0), places),
                label(
                    colour,
                    &format!("{name}: {rms:.1} {unit} RMS"),
                    point(SIDES.0, middle + REACH + 14.0),
                ),
                label(BLACK, &format!("{most:.1}"), point(-590.0, middle + REACH - TEXT)),
                label(BLACK, &format!("{:.1}", -most), point(-590.0, middle - REACH)),
            ]);
        }
        for quarter in 0..=4 {
            let place = from + (to - from) * f64::from(quarter) / 4.0;
            let number = format!("{place:.0}");
            figures.push(label(
                BLACK,
                &number,
                point(x(place) - font::width(&number, TEXT) / 2.0, -308.0),
            ));
        }
        figures.push(label(BLACK, across, point(40.0 - font::width(across, TEXT) / 2.0, -340.0)));
        Some(Self {
            sheet: Sheet { title: "Errors".into(), size, figures, is_strip: false },
            backdrop: None,
        })
    }
}
