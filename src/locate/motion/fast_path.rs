//! The usual frame: one path, one place near it that fits exactly, and no rival worth keeping.
//!
//! This gives what the whole search would, from one word of the track, by shifts and masks.

use super::{
    beam::Path,
    model::{Cost, Costs},
    switching::{Mixture, Order},
    verdict::MARGIN,
};
use crate::frame::Chunk;

/// The one place that fits.
#[derive(Clone, Copy)]
pub(super) struct Sole {
    /// How many half symbols it lies from the index of the path.
    pub(super) halves: i32,
    /// The symbols that differ from the window at its index, and from the next.
    pub(super) misses: [u32; 2],
}

/// A binary window beside the stretch of track about a path.
pub(super) struct Cruise<'c> {
    pub(super) window: Chunk,
    /// The track, from `reach + 1` symbols before the path's index.
    pub(super) word: u32,
    pub(super) reach: i32,
    pub(super) path: &'c Path,
    pub(super) costs: &'c Costs,
    pub(super) order: &'c Order,
}

/// The places that fit exactly or nearly, as they go by.
struct Contest {
    sole: Option<(Sole, Cost)>,
    /// The least cost of any other.
    rival: Cost,
}

/// The track, sliding by under the window.
struct Slide {
    window: u32,
    seen: u32,
    word: u32,
    /// The window's misses at the last place, and how many places are still to come.
    before: u32,
    left: i32,
}

impl Slide {
    /// The misses at the next two places in a row that have at most one in common. This is the
    /// inner loop, and by itself it fits a Cortex-M0's eight registers.
    #[inline(never)]
    fn next_near(&mut self) -> Option<[u32; 2]> {
        let Self { window, seen, mut word, mut before, mut left } = *self;
        while left != 0 {
            let misses = (window ^ word) & seen;
            let shared = misses & before;
            (word, left) = (word << 1, left - 1);
            if shared & shared.wrapping_sub(1) == 0 {
                // A window that fits exactly is in no mixture with the next.
                (self.word, self.before, self.left) =
                    (word, if misses == 0 { seen } else { misses }, left);
                return Some([before, misses]);
            }
            before = misses;
        }
        None
    }
}

impl Cruise<'_> {
    /// The place, if it is beyond doubt. One with two errors is beneath notice.
    #[inline]
    pub(super) fn sole(&self) -> Option<Sole> {
        let mut contest = Contest { sole: None, rival: Cost::MAX };
        let mut slide = Slide {
            window: self.window.word,
            seen: self.window.seen,
            word: self.word,
            before: self.window.seen,
            left: 2 * self.reach + 3,
        };
        while let Some([last, misses]) = slide.next_near() {
            let halves = 2 * (self.reach + 1 - slide.left);
            if misses & misses.wrapping_sub(1) == 0 {
                self.weigh(Sole { halves, misses: [misses; 2] }, &mut contest);
            }
            if Mixture::of([last, misses]).is_mixed() {
                self.weigh(Sole { halves: halves - 1, misses: [last, misses] }, &mut contest);
            }
        }
        let (sole, cost) = contest.sole?;
        (contest.rival > cost + self.costs.error + MARGIN).then_some(sole)
    }

    #[inline(never)]
    fn weigh(&self, place: Sole, contest: &mut Contest) {
        let [misses, next_misses] = place.misses;
        let step = place.halves - i32::from(self.path.place.is_between);
        let mut cost = self.path.step.map_or(0, |last| {
            self.costs.change(self.path.step_to(place.halves).abs_diff(last).into())
        });
        let mut is_routine = step.abs() <= 2 * self.reach + 1 && misses & next_misses == 0;
        if misses != next_misses {
            let is_disordered =
                self.order.is_broken_by(Mixture::of(place.misses), self.window.word);
            cost += self.costs.mixture_of((misses ^ next_misses).count_ones(), is_disordered);
            is_routine &= self.costs.expects_mixtures();
        }
        if is_routine && contest.sole.is_none() {
            contest.sole = Some((place, cost));
        } else {
            let error = if misses & next_misses == 0 { 0 } else { self.costs.error };
            contest.rival = contest.rival.min(cost + error);
        }
    }
}
