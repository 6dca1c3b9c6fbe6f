//! The marks along a track, averaged over what a pixel or a detector sees.

use core::iter::repeat;
use std::vec::Vec;

use crate::Track;

/// Marks that spread end within cells, so their sum is kept in this many steps to a cell.
const SPREAD_STEPS: usize = 64;

/// The ink along a stretch of a track, summed, so that its mean over any footprint is exact.
pub(super) struct Ink {
    /// The position, in symbols, at which `running_sum` starts.
    start: f64,
    steps_per_symbol: f64,
    running_sum: Vec<f64>,
}

impl Ink {
    /// From position `from` to `to`, with dark marks grown by `spread` cells at each edge.
    pub(super) fn new(track: &Track, from: f64, to: f64, spread: f64) -> Self {
        let first = from.floor() as i64 - 1;
        let cells = cells(track, first, (to - from) as usize + 4);
        let ink_at = |cell: f64| cells.get(cell as usize).copied().unwrap_or(0.0);

        let steps_per_cell = if spread == 0.0 { 1 } else { SPREAD_STEPS };
        let mut running_sum = Vec::with_capacity(cells.len() * steps_per_cell + 1);
        let mut sum = 0.0;
        running_sum.push(sum);
        for step in 0..cells.len() * steps_per_cell {
            let cell = (step as f64 + 0.5) / steps_per_cell as f64;
            let (before, after) = (ink_at(cell - spread), ink_at(cell + spread));
            sum += if spread >= 0.0 { before.max(after) } else { before.min(after) };
            running_sum.push(sum);
        }
        Self {
            start: first as f64,
            steps_per_symbol: (track.line_code().cells_per_symbol() * steps_per_cell) as f64,
            running_sum,
        }
    }

    /// The share of ink between two positions.
    pub(super) fn mean(&self, from: f64, to: f64) -> f64 {
        (self.sum_to(to) - self.sum_to(from)) / ((to - from) * self.steps_per_symbol)
    }

    fn sum_to(&self, position: f64) -> f64 {
        let last = self.running_sum.len() as f64 - 1.001;
        let step = ((position - self.start) * self.steps_per_symbol).clamp(0.0, last);
        let whole = step as usize;
        let fraction = step - whole as f64;
        self.running_sum[whole] * (1.0 - fraction) + self.running_sum[whole + 1] * fraction
    }
}

/// The ink of each cell, from 0 to 1, in `count` symbols from `first` on. They go round and round a
/// closed track, and are bare paper off a strip.
fn cells(track: &Track, first: i64, count: usize) -> Vec<f64> {
    let (pattern, code) = (track.pattern(), track.line_code());
    let (blank_symbols, start) = if pattern.is_closed() {
        (0, first.rem_euclid(track.positions() as i64))
    } else {
        ((-first).max(0) as usize, first.max(0))
    };
    let darkest = f64::from(pattern.alphabet() - 1);
    let marks = pattern.symbols_from(start as u64).flat_map(|symbol| code.cells(symbol));
    core::iter::repeat_n(0.0, blank_symbols * code.cells_per_symbol())
        .chain(marks.map(|cell| f64::from(cell) / darkest))
        .chain(repeat(0.0))
        .take(count * code.cells_per_symbol())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    fn track(shape: Shape) -> Track<'static> {
        Design::new(shape).symbols(&[1, 1, 1, 0, 1, 0, 0, 0]).unwrap()
    }

    #[test]
    fn a_disc_repeats_and_a_strip_ends_in_paper() {
        let disc = Ink::new(&track(Shape::disc(100.0, 8.0)), -10.0, 20.0, 0.0);
        let strip = Ink::new(&track(Shape::strip(1.0, 8.0)), -10.0, 20.0, 0.0);
        for (from, to, on_disc, on_strip) in
            [(2.5, 4.5, 0.5, 0.5), (-8.0, -6.0, 1.0, 0.0), (7.75, 8.75, 0.75, 0.0)]
        {
            assert_eq!((disc.mean(from, to), strip.mean(from, to)), (on_disc, on_strip));
        }
    }

    #[test]
    fn spread_grows_or_shrinks_a_mark_at_both_edges() {
        let track = track(Shape::strip(1.0, 8.0));
        for spread in [0.125, -0.25] {
            let width = 2.0 * Ink::new(&track, 0.0, 8.0, spread).mean(3.5, 5.5);
            assert_eq!(width, 1.0 + 2.0 * spread);
        }
    }
}
