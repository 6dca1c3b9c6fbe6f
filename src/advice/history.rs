//! What shows only over a whole run: where the track is lost, and how the times come.

use alloc::vec::Vec;

use crate::{Pattern, Reading, Refusal};

/// A loss counts if so many changes of index led up to it, and it lasts so many frames. A misread
/// frame is over sooner.
const LEAD_UP: u32 = 16;
const MIN_LOST_FRAMES: u32 = 3;
/// So many losses are kept. With more, the fault is not at a few places.
const MAX_LOSSES: usize = 256;
/// Two tracks that are cut from one sequence part at no more places than this.
const MAX_PLACES: usize = 12;
/// So many intervals are judged, and it takes so many.
const MAX_INTERVALS: usize = 512;
const MIN_INTERVALS: usize = 32;
/// One interval in so many may be a pause, and is left out of their mean.
const PAUSES: usize = 20;
/// Times are in bursts if one interval in so many is under this part of the mean. Jitter gives none.
const BURST_SHARE: usize = 3;
const BURST_PART: u64 = 4;

/// The places at which a run lost the track.
#[derive(Clone, Debug, Default)]
pub(super) struct Losses {
    /// The last index, how many changes have led to it, and how many frames have been lost since.
    last: Option<u64>,
    changes: u32,
    lost_frames: u32,
    places: Vec<u64>,
}

/// The times between the first frames of a run.
#[derive(Clone, Debug, Default)]
pub(super) struct Intervals {
    last: Option<u64>,
    micros: Vec<u64>,
}

impl Losses {
    #[inline]
    pub(super) fn count(&mut self, reading: &Reading) {
        let Some(index) = reading.index else {
            let is_lost = matches!(reading.reason, Some(Refusal::Lost | Refusal::NotOnTrack));
            self.lost_frames = self.lost_frames.saturating_add(is_lost.into());
            return;
        };
        let lost_frames = core::mem::take(&mut self.lost_frames);
        let is_loss = lost_frames >= MIN_LOST_FRAMES || (lost_frames > 0 && reading.reacquired);
        if is_loss {
            let changes = core::mem::take(&mut self.changes);
            if changes >= LEAD_UP && self.places.len() < MAX_LOSSES {
                self.places.extend(self.last);
            }
        }
        self.changes =
            self.changes.saturating_add((self.last.replace(index) != Some(index)).into());
    }

    /// The index at which the track was lost most often, if most losses were at places that recur.
    pub(super) fn recurring(&self, pattern: &Pattern) -> Option<u64> {
        let near = pattern.order() as u64 / 2;
        // Each place, with how often it came.
        let mut counts: Vec<(u64, usize)> = Vec::new();
        for &place in &self.places {
            let is_near = |known: u64| pattern.distance(known, place).unsigned_abs() <= near;
            match counts.iter_mut().find(|(known, _)| is_near(*known)) {
                Some((_, count)) => *count += 1,
                None => counts.push((place, 1)),
            }
        }
        let lone = counts.iter().filter(|(_, count)| *count == 1).count();
        let is_pattern = counts.len() <= MAX_PLACES && 3 * lone <= self.places.len();
        counts
            .into_iter()
            .max_by_key(|&(_, count)| count)
            .filter(|_| is_pattern)
            .map(|(place, _)| place)
    }
}

impl Intervals {
    #[inline]
    pub(super) fn count(&mut self, micros: Option<u64>) {
        if let (Some(now), true) = (micros, self.micros.len() < MAX_INTERVALS) {
            self.micros.extend(self.last.replace(now).and_then(|last| now.checked_sub(last)));
        }
    }

    /// Whether many frames have nearly the time of the one before.
    pub(super) fn are_in_bursts(&self) -> bool {
        let mut micros = self.micros.clone();
        micros.sort_unstable();
        let usual = &micros[..micros.len() - micros.len() / PAUSES];
        let sum = usual.iter().fold(0_u64, |sum, &interval| sum.saturating_add(interval));
        let short = sum / usual.len().max(1) as u64 / BURST_PART;
        let shorts = micros.iter().filter(|&&interval| interval <= short).count();
        micros.len() >= MIN_INTERVALS && BURST_SHARE * shorts >= micros.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::window::fixtures::disc;

    #[test]
    fn losses_are_a_pattern_only_if_most_recur() {
        let track = disc(360);
        let recurring = |places: &[u64]| {
            Losses { places: places.into(), ..Losses::default() }.recurring(track.pattern())
        };
        assert_eq!(recurring(&[358, 120, 1, 121, 359]), Some(358));
        assert_eq!(recurring(&[40, 41, 200]), Some(40));
        assert_eq!([&[][..], &[40], &[40, 41, 200, 300]].map(recurring), [None; 3]);
    }

    #[test]
    fn bursts_are_told_from_jitter_and_from_pauses() {
        let are_in_bursts = |stamp: fn(u64) -> u64| {
            let mut intervals = Intervals::default();
            (0..200).for_each(|frame| intervals.count(Some(stamp(frame))));
            intervals.are_in_bursts()
        };
        assert!(are_in_bursts(|frame| (8000 * frame).next_multiple_of(16_000) + frame));
        assert!(!are_in_bursts(|frame| 8000 * frame + frame * frame % 7 * 700));
        assert!(!are_in_bursts(|frame| 8000 * frame + frame / 50 * 60_000_000));
    }
}
