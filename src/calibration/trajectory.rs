//! The fixes of a log as one journey: its laps counted, its rests thinned, and its cover checked.

use alloc::{vec, vec::Vec};

use super::{CalibrationError, curve::Domain, median, regression::Sites};
use crate::Track;

pub(super) const MIN_FIXES: usize = 32;
/// A sensor that stays within one part in so many of the track is at rest. Only so many frames of
/// a rest are kept, and those the last, which have settled.
const REST: f64 = 8192.0;
const KEPT_AT_REST: usize = 8;
/// No gap may be over one part in so many of what is covered, which on a strip is at least a quarter.
const WIDEST_GAP: f64 = 16.0;
const LEAST_OF_A_STRIP: f64 = 0.25;
/// The deviation of a place that is known only to a symbol.
pub(super) const COARSE: f64 = 0.289;

/// One frame that was placed.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Visit {
    pub(super) place: f64,
    pub(super) uncertainty: f64,
    /// Pixels for each symbol, in a scan.
    pub(super) scale: Option<f64>,
    pub(super) seconds: Option<f64>,
    pub(super) reference: Option<f64>,
    /// The rest are set by [`Lap::new`]. This is the place, with whole laps counted.
    pub(super) travel: f64,
    /// In symbols for each frame; and the way that it last moved, as 1 or -1.
    pub(super) pace: f64,
    pub(super) way: f64,
    /// The same for all the frames of one rest.
    pub(super) stop: usize,
}

pub(super) struct Lap {
    pub(super) visits: Vec<Visit>,
    pub(super) length: f64,
    pub(super) is_closed: bool,
}

impl Lap {
    pub(super) fn new(track: &Track, visits: &[Visit]) -> Self {
        let mut lap = Self {
            visits: vec![],
            length: track.positions() as f64,
            is_closed: track.pattern().is_closed(),
        };
        let sound = (0..visits.len()).filter(|&at| !lap.is_stray(visits, at));
        let mut visits: Vec<Visit> = sound.map(|at| visits[at]).collect();
        let mut last = None::<Visit>;
        for visit in &mut visits {
            visit.travel =
                last.map_or(visit.place, |last| last.travel + lap.step(last.place, visit.place));
            last = Some(*visit);
        }

        let (mut start, mut stop, mut way) =
            (visits.first().map_or(0.0, |first| first.travel), 0, 0.0);
        for at in 0..visits.len() {
            let (before, after) =
                (visits[at.saturating_sub(1)], visits[(at + 1).min(visits.len() - 1)]);
            let visit = &mut visits[at];
            let moved = visit.travel - start;
            if moved.abs() > (lap.length / REST).max(3.0 * visit.uncertainty) {
                (start, stop, way) = (visit.travel, stop + 1, moved.signum());
            }
            (visit.pace, visit.way, visit.stop) = ((after.travel - before.travel) / 2.0, way, stop);
        }
        for rest in visits.chunk_by(|a, b| a.stop == b.stop) {
            lap.visits.extend(&rest[rest.len().saturating_sub(KEPT_AT_REST)..]);
        }
        lap
    }

    /// The short way from one place to another.
    pub(super) fn step(&self, from: f64, to: f64) -> f64 {
        let laps = if self.is_closed { libm::round((to - from) / self.length) } else { 0.0 };
        to - from - laps * self.length
    }

    /// A misread window can be anywhere, and a jump to it and back might count as a lap.
    fn is_stray(&self, visits: &[Visit], at: usize) -> bool {
        let Some([before, own, after]) =
            at.checked_sub(1).and_then(|before| visits[before..].first_chunk())
        else {
            return false;
        };
        let far = |from: &Visit, to: &Visit| self.step(from.place, to.place).abs();
        far(before, own).min(far(own, after)) > far(before, after) + self.length / WIDEST_GAP
    }

    /// How far apart its furthest frames are, in symbols.
    pub(super) fn reach(&self) -> f64 {
        let travels = || self.visits.iter().map(|visit| visit.travel);
        travels().fold(f64::MIN, f64::max) - travels().fold(f64::MAX, f64::min)
    }

    /// The uncertainty of a typical frame.
    pub(super) fn noise(&self) -> f64 {
        median(self.visits.iter().map(|visit| visit.uncertainty)).unwrap_or(COARSE)
    }

    /// Its places, if they cover enough of the track.
    pub(super) fn sites(&self) -> Result<Sites, CalibrationError> {
        let places: Vec<f64> = self.visits.iter().map(|visit| visit.place).collect();
        let mut sorted = places.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let (Some(&first), Some(&last)) = (sorted.first(), sorted.last()) else {
            return Err(CalibrationError::ShortTravel);
        };
        let (from, to) = if self.is_closed { (0.0, self.length) } else { (first, last) };
        sorted.extend(self.is_closed.then_some(first + self.length));
        let widest = sorted.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let (start, end) = widest.map_or((first, last), |pair| (pair[0], pair[1]));

        let (domain, gap) = (Domain { from, to, is_closed: self.is_closed }, end - start);
        // Windows of a small disc cannot be closer than a symbol.
        let is_gapped = gap > (domain.length() / WIDEST_GAP).max(1.0);
        if is_gapped && self.is_closed {
            let degrees = |place: f64| 360.0 * (place % self.length) / self.length;
            return Err(CalibrationError::Gap { from: degrees(start), to: degrees(end) });
        }
        if is_gapped || domain.length() < LEAST_OF_A_STRIP * self.length {
            return Err(CalibrationError::ShortTravel);
        }
        Ok(Sites {
            domain,
            places,
            groups: self.visits.iter().map(|visit| visit.stop).collect(),
            gap,
            tolerance: self.noise() / 2.0,
        })
    }
}
