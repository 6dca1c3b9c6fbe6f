//! A row of detectors with no noise, worked out in floating point, for the tests of this decoder.

use std::vec::Vec;

use super::{
    comparison::Stretch,
    detectors::Detectors,
    values::{FINE_BITS, ONE, Values},
};
use crate::{Pattern, locate::window::fixtures::window_at};

/// Detector `j` reads `100 + 10 j` over dark and `900 - 20 j` over light.
#[derive(Clone, Copy)]
pub(super) struct IdealRow {
    pub(super) count: usize,
    pub(super) aperture: f64,
    pub(super) halo: f64,
    /// How far ahead of its place the third detector sits.
    pub(super) skew: f64,
}

pub(super) const ROW: IdealRow = IdealRow { count: 10, aperture: 0.75, halo: 0.125, skew: 0.0 };

impl IdealRow {
    /// The share of ink under each detector, with `position` under the first.
    pub(super) fn inks(&self, pattern: &Pattern, position: f64) -> Vec<f64> {
        let first = position.floor() - 3.0;
        let symbols = window_at(pattern, first as i64, self.count + 6);
        let mean = |centre: f64, width: f64| {
            let overlap = |start: f64| {
                ((start + 1.0).min(centre + width / 2.0) - start.max(centre - width / 2.0)).max(0.0)
            };
            let dark = (0..symbols.len()).filter(|&at| symbols[at] == Some(1));
            dark.map(|at| overlap(first + at as f64)).sum::<f64>() / width
        };
        (0..self.count)
            .map(|at| position + at as f64 + if at == 2 { self.skew } else { 0.0 })
            .map(|centre| {
                (1.0 - self.halo) * mean(centre, self.aperture) + self.halo * mean(centre, 2.0)
            })
            .collect()
    }

    pub(super) fn levels(&self, pattern: &Pattern, position: f64) -> Values {
        let level = |(at, ink): (usize, f64)| {
            let (dark, light) = dark_and_light(at);
            (f64::from(light) - f64::from(light - dark) * ink) as f32
        };
        let levels: Vec<f32> =
            self.inks(pattern, position).into_iter().enumerate().map(level).collect();
        Values::levels(&levels, &[], false, false).unwrap()
    }

    /// The model that is right for it, with noise of 2% and a steady light.
    pub(super) fn model(&self) -> Detectors {
        let fine = |value: f64| (value * f64::from(ONE << FINE_BITS)) as i32;
        let mut model = Detectors::rough(self.count, |at| {
            let (dark, light) = dark_and_light(at);
            (1024 * dark, 1024 * light)
        });
        model.aperture = fine(self.aperture);
        model.halo = fine(self.halo);
        model.each[2].skew = fine(self.skew);
        model.variance = (ONE / 50).pow(2);
        (model.offset_variance, model.dimming_variance) = (0, 0);
        model
    }
}

fn dark_and_light(at: usize) -> (i32, i32) {
    (100 + 10 * at as i32, 900 - 20 * at as i32)
}

pub(super) fn stretch(pattern: &Pattern, index: u64) -> Stretch {
    Stretch::about(pattern, index, |index| pattern.word_at(index))
}

/// A share of ink or a distance, as a real number.
pub(super) fn real(value: i32) -> f64 {
    f64::from(value) / f64::from(ONE)
}
