//! Some frames of a row, less their repeats, and the bits that they show.

use alloc::vec::Vec;

use super::{
    tuning::{DEAD_RANGE, OUTLYING_LEVELS, SAME_LEVELS, THRESHOLDS},
    wires::Chain,
};
use crate::{Window, frame::Frame, math::quantile, track::Wire};

/// Frames of bits, or of levels. It takes its kind and its width from the first.
#[derive(Clone, Debug, Default)]
pub(crate) struct RowLog {
    pub(super) width: usize,
    pub(super) is_analog: bool,
    /// Those of each frame in turn. An erased bit is no number.
    values: Vec<f32>,
    /// For each frame, how many came like it, and the time of the first.
    pub(super) repeats: Vec<u32>,
    pub(super) micros: Vec<Option<u64>>,
    /// The most by which two levels of one frame have differed.
    spread: f32,
}

impl RowLog {
    /// How many different frames it holds.
    pub(crate) const fn len(&self) -> usize {
        self.repeats.len()
    }

    /// Takes a frame, if it is of a row like the first.
    #[inline]
    pub(crate) fn push(&mut self, frame: Frame, micros: Option<u64>) {
        let start = self.values.len();
        let is_analog = match frame {
            Frame::Window(symbols) if symbols.len() <= Wire::MAX => {
                self.values.extend(symbols.iter().map(|symbol| symbol.map_or(f32::NAN, f32::from)));
                false
            }
            Frame::Levels(levels) if levels.len() <= Wire::MAX => {
                self.values.extend(levels);
                let (least, most) = range(levels.iter().copied());
                self.spread = self.spread.max(most - least);
                true
            }
            _ => return,
        };
        let (before, now) = self.values.split_at(start);
        if before.is_empty() {
            (self.width, self.is_analog) = (now.len(), is_analog);
        }
        let is_like_the_first =
            !now.is_empty() && (now.len(), is_analog) == (self.width, self.is_analog);
        let last = &before[start.saturating_sub(self.width)..];
        let is_near = |(last, now): (&f32, &f32)| (last - now).abs() <= SAME_LEVELS * self.spread;
        match self.repeats.last_mut() {
            _ if !is_like_the_first => self.values.truncate(start),
            Some(repeats) if last.iter().zip(now).all(is_near) => {
                *repeats = repeats.saturating_add(1);
                self.values.truncate(start);
            }
            _ => {
                self.repeats.push(1);
                self.micros.push(micros);
            }
        }
    }

    /// Each frame as a window, with 1 for dark. Levels are cut at the threshold that shows the row best.
    pub(crate) fn windows(&self) -> Vec<Window> {
        if !self.is_analog {
            return self.windows_by(|_, bit| bit > 0.0);
        }
        let ranges = self.ranges();
        let cut_at = |share: f32| {
            self.windows_by(|at, level| {
                level < ranges[at].0 + share * (ranges[at].1 - ranges[at].0)
            })
        };
        let clarity = |windows: &[Window]| {
            Chain::of(windows, &self.repeats).map_or(0.0, |chain| chain.strength)
        };
        // Of equals, `max_by` gives the last.
        let tried =
            THRESHOLDS.into_iter().rev().map(cut_at).map(|windows| (clarity(&windows), windows));
        tried.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
    }

    /// The order of the detectors, if the frames show it.
    pub(crate) fn chain(&self) -> Option<Chain> {
        Chain::of(&self.windows(), &self.repeats)
    }

    /// The values of one detector.
    pub(super) fn column(&self, detector: usize) -> impl Iterator<Item = f32> {
        self.values.iter().copied().skip(detector).step_by(self.width.max(1))
    }

    /// The low and the high value of each detector. One that hardly moves is given the row's.
    pub(super) fn ranges(&self) -> Vec<(f32, f32)> {
        if !self.is_analog {
            return alloc::vec![(0.0, 1.0); self.width];
        }
        let own = |at| {
            let low = level_at(self.column(at), OUTLYING_LEVELS);
            (low, level_at(self.column(at), 1.0 - OUTLYING_LEVELS))
        };
        let ranges: Vec<(f32, f32)> = (0..self.width).map(own).collect();
        let usual = |end: fn(&(f32, f32)) -> f32| level_at(ranges.iter().map(end), 0.5);
        let (low, high) = (usual(|range| range.0), usual(|range| range.1));
        let or_usual = |&own: &(f32, f32)| {
            if own.1 - own.0 < DEAD_RANGE * (high - low) { (low, high) } else { own }
        };
        ranges.iter().map(or_usual).collect()
    }

    fn windows_by(&self, is_dark: impl Fn(usize, f32) -> bool) -> Vec<Window> {
        let window = |values: &[f32]| {
            let (mut bits, mut erased) = (0, 0);
            for (at, &value) in values.iter().enumerate() {
                bits = bits << 1 | u64::from(is_dark(at, value));
                erased = erased << 1 | u64::from(value.is_nan());
            }
            Window::packed(bits, self.width).erased(erased)
        };
        self.values.chunks(self.width.max(1)).map(window).collect()
    }
}

fn range(values: impl Iterator<Item = f32>) -> (f32, f32) {
    values.fold((f32::MAX, f32::MIN), |(least, most), value| (least.min(value), most.max(value)))
}

/// The level that so large a `share` of the finite `levels` are below, or 0 if there are none.
fn level_at(levels: impl Iterator<Item = f32>, share: f64) -> f32 {
    quantile(levels.filter(|level| level.is_finite()).map(f64::from), share).unwrap_or(0.0) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_are_counted_and_frames_of_another_row_are_left_out() {
        let mut log = RowLog::default();
        let (first, second) = ([Some(1), Some(0), None], [Some(0), Some(1), Some(1)]);
        for window in [&first[..], &second, &second, &second[1..], &[], &second] {
            log.push(Frame::Window(window), None);
        }
        log.push(Frame::Levels(&[0.0; 3]), None);
        assert_eq!(log.repeats, [1, 3]);
        assert_eq!(
            log.windows(),
            [first, second].map(|window| Window::from_symbols(&window).unwrap())
        );
    }

    #[test]
    fn levels_are_cut_in_each_one_s_range_and_a_stuck_one_s_noise_gives_no_bits() {
        let mut log = RowLog::default();
        for levels in [[100.0, 600.0, 3.0], [101.0, 590.0, 2.0], [900.0, 200.0, 1.0]] {
            log.push(Frame::Levels(&levels), None);
        }
        assert_eq!(log.repeats, [2, 1]);
        assert_eq!(log.windows(), [0b101, 0b011].map(|bits| Window::packed(bits, 3)));
    }
}
