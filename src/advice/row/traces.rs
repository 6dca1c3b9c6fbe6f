//! Each detector of a row beside what the track expects of it, for drawing.

use alloc::vec::Vec;

use super::log::RowLog;
use crate::Window;

/// So many frames are drawn, which leaves each a few pixels.
const SHOWN_FRAMES: usize = 240;

/// What each detector of a row gave over a part of a run, and what it should have.
///
/// It is from where the run went worst. Repeated frames are left out.
#[derive(Clone, Debug)]
pub struct Traces {
    /// In the log's order.
    pub(crate) detectors: Vec<Trace>,
}

#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub(crate) points: Vec<TracePoint>,
}

#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "artwork"), expect(dead_code, reason = "only a chart shows it"))]
pub(crate) struct TracePoint {
    /// From 0 for low to 1 for high.
    pub(crate) value: f32,
    /// Whether it should have been high; none if the frame's place is not clear.
    pub(crate) expected: Option<bool>,
    pub(crate) is_wrong: bool,
}

impl Traces {
    /// Of the frames of `log`, which show these `windows` where those `expected` were due.
    pub(super) fn new(log: &RowLog, windows: &[Window], expected: &[Option<u64>]) -> Self {
        let misses = |at: usize| {
            let (seen, expected) = (windows[at], expected.get(at).copied().flatten());
            expected.map(|expected| (seen.bits ^ expected) & !seen.erased)
        };
        // The part that is drawn has the most that is wrong, or else the most that is known.
        let interest = |start: &usize| {
            let part = (*start..windows.len()).take(SHOWN_FRAMES).filter_map(misses);
            (part.clone().filter(|&misses| misses != 0).count(), part.count())
        };
        let last_start = windows.len().saturating_sub(SHOWN_FRAMES);
        let start =
            (0..=last_start).rev().step_by(SHOWN_FRAMES / 4).max_by_key(interest).unwrap_or(0);

        let trace = |(detector, (low, high)): (usize, (f32, f32))| {
            let bit = |word: u64| word >> (log.width - 1 - detector) & 1 == 1;
            let point = |(at, value): (usize, f32)| TracePoint {
                value: (value - low) / (high - low),
                expected: expected
                    .get(at)
                    .copied()
                    .flatten()
                    .map(|word| bit(word) != log.is_analog),
                is_wrong: misses(at).is_some_and(bit),
            };
            Trace {
                points: log
                    .column(detector)
                    .enumerate()
                    .skip(start)
                    .take(SHOWN_FRAMES)
                    .map(point)
                    .collect(),
            }
        };
        Self { detectors: log.ranges().into_iter().enumerate().map(trace).collect() }
    }

    /// For each detector, in the log's order, in how many of these frames it disagrees with the track.
    pub fn disagreements(&self) -> Vec<usize> {
        let count = |trace: &Trace| trace.points.iter().filter(|point| point.is_wrong).count();
        self.detectors.iter().map(count).collect()
    }
}
