//! The usual frame, placed by sliding its window along one word of a binary track.
//!
//! The trellis tries this while it has one path, whose last fix was checked. The *candidates* here
//! are the places up to one symbol beyond the path's reach at which at most one symbol is misread,
//! on a window or in a mixture that needs both of its windows. Each costs what the full search
//! would charge for its transition and its error. The first that has no error and is within reach
//! is chosen, though a mixture only if the sensor runs freely. It is accepted if every other
//! candidate costs more by over an error and the margin. Any other frame goes to the full search.
//!
//! That is all that it promises, and it is not quite the full search:
//!
//! - It does not look at places with two errors or more. Where the chosen place has a high
//!   transition cost, one of those can be near enough for the full search to withhold `checked`, to
//!   refuse the frame, or to prefer that place.
//! - It keeps no rival for the next frame, where the full search keeps all that are within a jump.
//! - It gives no discount for a window that repeats, and learns nothing of the order of switching.

use super::{
    beam::Path,
    candidate::Candidate,
    model::Model,
    tuning::{Cost, MARGIN},
};
use crate::{frame::Chunk, locate::Fix};

/// A binary window beside the stretch of track about a path.
pub(super) struct FastPath<'a> {
    pub(super) window: Chunk,
    /// The track, from `reach + 1` symbols before the path's index.
    pub(super) word: u32,
    pub(super) reach: i32,
    pub(super) path: &'a Path,
    pub(super) model: &'a Model,
}

/// A checked fix, in few enough words to be returned in registers.
#[derive(Clone, Copy)]
pub(crate) struct FastFix {
    pub(super) index: u64,
    /// Not zero for a mixture.
    corrected: u32,
}

/// The candidates so far.
struct Ranking {
    /// With its cost.
    chosen: Option<(Candidate, Cost)>,
    /// The least cost of any other.
    rival_cost: Cost,
}

/// The track, sliding by under the window.
struct Slide {
    window: u32,
    seen: u32,
    word: u32,
    /// The window's misses at the last place.
    last_misses: u32,
    places_left: i32,
}

impl FastPath<'_> {
    /// The candidate that is accepted, if there is one.
    #[inline]
    pub(super) fn place(&self) -> Option<Candidate> {
        let mut ranking = Ranking { chosen: None, rival_cost: Cost::MAX };
        let mut slide = Slide {
            window: self.window.word,
            seen: self.window.seen,
            word: self.word,
            last_misses: self.window.seen,
            places_left: 2 * self.reach + 3,
        };
        while let Some([last_misses, misses]) = slide.next_near_fit() {
            let shift = self.reach + 1 - slide.places_left;
            if has_at_most_one(misses) {
                self.rank(Candidate::on(shift, misses), &mut ranking);
            }
            let between = Candidate::before(shift, [last_misses, misses]);
            if between.mixture().needs_both_windows() {
                self.rank(between, &mut ranking);
            }
        }
        let (chosen, cost) = ranking.chosen?;
        (ranking.rival_cost > cost + self.model.error_cost + MARGIN).then_some(chosen)
    }

    #[inline(never)]
    fn rank(&self, candidate: Candidate, ranking: &mut Ranking) {
        let mut cost = self.model.change_cost(self.path, &candidate);
        let is_within_reach = self.path.halves_to(candidate.halves).abs() <= 2 * self.reach + 1;
        let mut may_be_chosen = is_within_reach && candidate.errors() == 0;
        if candidate.differing() != 0 {
            let differing = candidate.differing().count_ones();
            cost += self.model.cost_between(&candidate, differing, self.window.word);
            may_be_chosen &= self.model.expects_mixtures();
        }
        if may_be_chosen && ranking.chosen.is_none() {
            ranking.chosen = Some((candidate, cost));
        } else {
            let error_cost = if candidate.errors() == 0 { 0 } else { self.model.error_cost };
            ranking.rival_cost = ranking.rival_cost.min(cost + error_cost);
        }
    }
}

impl Slide {
    /// The misses at the next two places in a row that have at most one in common. This is the
    /// inner loop, and by itself it fits a Cortex-M0's eight registers.
    #[inline(never)]
    fn next_near_fit(&mut self) -> Option<[u32; 2]> {
        let Self { window, seen, mut word, mut last_misses, mut places_left } = *self;
        while places_left != 0 {
            let misses = (window ^ word) & seen;
            word <<= 1;
            places_left -= 1;
            if has_at_most_one(misses & last_misses) {
                (self.word, self.places_left) = (word, places_left);
                // A window that fits exactly is in no mixture with the next, so that need not stop.
                self.last_misses = if misses == 0 { seen } else { misses };
                return Some([last_misses, misses]);
            }
            last_misses = misses;
        }
        None
    }
}

#[inline(always)]
const fn has_at_most_one(mask: u32) -> bool {
    mask & mask.wrapping_sub(1) == 0
}

impl FastFix {
    /// For a `candidate` whose first window is at `index`. A mixture gives its nearer end.
    #[inline(always)]
    pub(super) fn new(index: u64, candidate: &Candidate) -> Self {
        if !candidate.is_between() {
            return Self { index, corrected: 0 };
        }
        let [first, second] = candidate.misses.map(u32::count_ones);
        Self { index: index + u64::from(second < first), corrected: first.min(second) }
    }
}

impl From<FastFix> for Fix {
    #[inline]
    fn from(FastFix { index, corrected }: FastFix) -> Self {
        Self { corrected, checked: true, between: corrected > 0, ..Self::at(index) }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::{
        Pattern,
        frame::Seen,
        locate::{
            motion::{
                beam::State, cache::TrackCache, candidate::Mixture, observation::Observation,
            },
            window::fixtures::{damaged, disc, misses_at, rng},
        },
        track::Fields,
    };

    /// The promise at the head of this file, word for word, with the full search's own costs.
    fn by_definition(
        pattern: &Pattern,
        model: &Model,
        path: &Path,
        window: &[Option<u8>],
        reach: i32,
    ) -> Option<Candidate> {
        let mut cache = TrackCache::EMPTY;
        let observation = Observation::of(pattern, &mut cache, model, window);
        let mask = |shift: i32| -> u32 {
            let misses = misses_at(pattern, window, path.state.index as i64 + i64::from(shift));
            misses.iter().map(|at| 1 << (31 - at)).sum()
        };
        let candidates: Vec<Candidate> = (-2 * reach - 2..=2 * reach + 2)
            .map(|halves| Candidate {
                halves,
                misses: [mask(halves >> 1), mask((halves + 1) >> 1)],
            })
            .filter(|place| place.errors().count_ones() <= 1)
            .filter(|place| !place.is_between() || place.mixture().needs_both_windows())
            .collect();
        let cost = |candidate: &Candidate| {
            observation.transition_cost(path, candidate, candidate.differing().count_ones())
                + candidate.errors().count_ones() * model.error_cost
        };
        let chosen = candidates.iter().find(|candidate| {
            candidate.errors() == 0
                && path.halves_to(candidate.halves).abs() <= 2 * reach + 1
                && (!candidate.is_between() || model.expects_mixtures())
        })?;
        let mut others = candidates.iter().filter(|other| *other != chosen);
        others
            .all(|other| cost(other) > cost(chosen) + model.error_cost + MARGIN)
            .then_some(*chosen)
    }

    /// Of a smooth and clean sensor, whose detectors switch in a known order if it runs freely.
    fn trained(runs_freely: bool) -> Model {
        let mut model = Model::new();
        for frame in 0..256 {
            model.count_symbols(4, 0);
            model.count_new_window(runs_freely && frame % 4 == 0, false);
            model.count_step(1, 1 + i16::from(frame % 5 == 0));
            model.count_frame(3);
            let mixture = Mixture { switched: 0x9000_0000, waiting: 0x0440_0000 };
            model.order.learn(mixture, if frame % 2 == 0 { 0 } else { u32::MAX });
        }
        model
    }

    #[test]
    fn it_accepts_exactly_the_frames_that_it_promises_to() {
        let (track, mut rng) = (disc(1024), rng());
        let models = [Model::new(), trained(false), trained(true)];
        // Refusals, places on a window, and mixtures.
        let mut outcomes = [0; 3];
        for case in 0..6000 {
            let (pattern, model) = (track.pattern(), &models[case % 3]);
            let (index, reach) = (rng.random_range(5..1019), rng.random_range(0..=3));
            let path = Path {
                state: State { index, is_between: rng.random() },
                step: rng.random_bool(0.9).then(|| rng.random_range(-3..=3)),
                ..Path::starting_at(0, 0)
            };
            let truth = index as i64 + i64::from(rng.random_range(-reach - 1..=reach + 1));
            let window = damaged(pattern, truth, rng.random_range(10..=24), &mut rng);

            let word = pattern.word_at(index - reach as u64 - 1);
            let chunk = window[..].chunk(Fields::BINARY, 0);
            let placed = FastPath { window: chunk, word, reach, path: &path, model }.place();
            assert_eq!(placed, by_definition(pattern, model, &path, &window, reach), "case {case}");
            outcomes[placed.map_or(0, |placed| 1 + usize::from(placed.is_between()))] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
    }
}
