//! One step of the Viterbi search: from the beam before a window to the beam after it.
//!
//! Each path is carried on to every candidate within its reach, the cheapest paths first, until the
//! frame's comparisons run out. Unless that settles the matter, the window is also decoded afresh,
//! and the places that it fits start new paths at the old bound. Last, the bound is raised by the
//! least that the window can cost at any place that is still not listed.

use core::ops::ControlFlow;

use super::{
    beam::{Beam, Path},
    candidate::{Candidate, count},
    observation::{AllowedErrors, Observation},
    recent::Novelty,
    tuning::{
        CHANCE_SWITCHES, COMPARISONS_FOR_A_FIND, COST_OF_FOUR_SPARE_SYMBOLS, Cost,
        EXTRA_ERRORS_ON_A_WINDOW, JUMP_COST, MAX_BLOCKS, MAX_DECODES, MAX_LEAP,
        MAX_TRANSITION_COST, SYMBOLS_FOR_AN_ERROR,
    },
};
use crate::{frame::Seen, locate::window::search};

impl<S: Seen> Observation<'_, S> {
    /// Fills `beam` with the paths that continue those of `before` by up to `reach`, or start
    /// afresh.
    pub(super) fn advance(&mut self, before: &Beam, reach: i32, beam: &mut Beam) {
        beam.clear(before.bound + self.most_for_a_sound_frame());
        self.extend_all(before, reach, beam);
        let is_settled = beam.best().is_some_and(|best| self.settles(best, before));
        let least_errors = if is_settled { 0 } else { self.start_new_paths(before.bound, beam) };
        if let Some(best) = beam.best() {
            beam.lower_bound_to(before.bound + self.cost_elsewhere(best, least_errors));
        }
        beam.normalise(JUMP_COST);
    }

    /// The most by which one frame can raise the bound. A sound frame must cost less than this, or
    /// resting in a mixture would wear a path's lead away.
    #[inline(always)]
    fn most_for_a_sound_frame(&self) -> Cost {
        // Where the track is busiest, about three detectors in four switch at once.
        let switches = CHANCE_SWITCHES.max(self.window.len() as u32 * 3 / 4);
        MAX_TRANSITION_COST + self.model.mixture_cost(switches).min(2 * self.model.error_cost)
    }

    /// Whether `best` explains the window so well that no other place need be sought.
    #[inline(always)]
    fn settles(&self, best: &Path, before: &Beam) -> bool {
        if !best.is_anchored || best.cost >= before.bound {
            return false;
        }
        if best.state.is_between {
            best.is_proven() && self.model.expects_mixtures() && best.errors == 0
        } else {
            // Then the window fits no other place exactly.
            best.fits_exactly()
        }
    }

    /// Offers `beam` the continuations of every path in `before`.
    fn extend_all(&mut self, before: &Beam, reach: i32, beam: &mut Beam) {
        // A bit for each path that is still to be extended.
        let mut waiting = (1_u32 << before.paths().len()) - 1;
        let mut total_reach = 0;
        while let Some((at, path)) = (0..)
            .zip(before.paths())
            .filter(|(at, _)| waiting >> at & 1 == 1)
            .min_by_key(|(_, path)| path.cost)
        {
            waiting &= !(1 << at);
            total_reach += reach as u32;
            if !self.is_regular && total_reach > MAX_LEAP as u32 {
                beam.lower_bound_to(path.cost);
                return;
            }
            // A window that comes again is no new evidence for one path against another. So each
            // takes its best continuation for no transition cost, and only its other branches pay.
            let discount = match self.novelty {
                Novelty::New => 0,
                Novelty::Again | Novelty::Same => self.least_transition_cost(path, reach),
            };
            self.extend(path, reach, discount, beam);
        }
    }

    /// The transition cost of the best continuation of `path` that has no new error in its prefix.
    fn least_transition_cost(&mut self, path: &Path, reach: i32) -> Cost {
        let mut least = None::<Cost>;
        let no_errors = AllowedErrors { on_a_window: 0, in_a_mixture: 0 };
        self.for_each_candidate(path, reach, no_errors, &mut |observation, candidate| {
            // A sensor that does not run freely pays for every mixture that it enters.
            let enters_mixture = candidate.is_between() && path.halves_to(candidate.halves) != 0;
            if !enters_mixture || observation.model.expects_mixtures() {
                let cost =
                    observation.transition_cost(path, candidate, count(candidate.differing()));
                least = Some(least.unwrap_or(cost).min(cost));
            }
        });
        least.unwrap_or(0)
    }

    /// Offers `beam` every continuation of `path`, with up to `discount` off its transition cost.
    fn extend(&mut self, path: &Path, reach: i32, discount: Cost, beam: &mut Beam) {
        let allowed = self.allowed_errors(beam.bound.saturating_sub(path.cost), discount);
        self.for_each_candidate(path, reach, allowed, &mut |observation, candidate| {
            // The prefix alone spares most candidates the full comparison, and stands for any that
            // there is no time for.
            let at_least = observation.cost_by_prefix(path, candidate, discount);
            if at_least >= beam.bound {
                return;
            }
            let Some(comparisons_left) = observation.comparisons_left.checked_sub(1) else {
                beam.bound = at_least;
                return;
            };
            observation.comparisons_left = comparisons_left;
            let Some(mut next) = observation.continuation(path, candidate, reach) else { return };
            let discount = next.transition_cost.min(discount as u16);
            next.transition_cost -= discount;
            next.cost -= Cost::from(discount);
            if next.cost < beam.bound {
                beam.offer(&next);
                // From there, the sensor could have jumped to anywhere.
                beam.lower_bound_to(next.cost + JUMP_COST);
            }
        });
    }

    /// The errors that a path can have and still be listed, if it is `room` below the bound.
    #[inline(always)]
    fn allowed_errors(&self, room: Cost, discount: Cost) -> AllowedErrors {
        // Counting up is quicker than dividing, on a processor that has no division.
        let within = |room: Cost, most: u32| {
            (1..=most).take_while(|errors| errors * self.model.error_cost < room).count() as u32
        };
        let most = self.prefix.length as u32 / SYMBOLS_FOR_AN_ERROR;
        let mixture_cost = self.model.least_mixture_cost().saturating_sub(discount);
        AllowedErrors {
            on_a_window: within(room, most + EXTRA_ERRORS_ON_A_WINDOW),
            in_a_mixture: within(room.saturating_sub(mixture_cost), most),
        }
    }

    /// The least that `path` can cost once it is carried on to `candidate`.
    #[inline(always)]
    fn cost_by_prefix(&self, path: &Path, candidate: &Candidate, discount: Cost) -> Cost {
        let errors = count(candidate.errors()).saturating_sub(path.speck.is_some().into());
        let transition_cost = self.transition_cost(path, candidate, count(candidate.differing()));
        path.cost + transition_cost.saturating_sub(discount) + errors * self.model.error_cost
    }

    /// Offers `beam` the places that fit the window by themselves, as continuing a path of `cost`.
    /// Returns how many errors, at least, the window has at any place that is left out.
    fn start_new_paths(&mut self, cost: Cost, beam: &mut Beam) -> u32 {
        let (pattern, window) = (self.pattern, self.window);
        let max_errors = search::clean_blocks(window, pattern.order()).clamp(1, MAX_BLOCKS) - 1;
        // A new path has no last step to compare with.
        self.is_regular = false;
        let mut last = None;
        let mut offer = |index| {
            // Each clean block proposes the same place, and once is enough.
            if last.replace(index) != Some(index) {
                self.comparisons_left += COMPARISONS_FOR_A_FIND;
                self.extend(&Path::starting_at(index, cost), 0, 0, beam);
            }
            ControlFlow::Continue(())
        };
        match search::propose(pattern, window, max_errors, MAX_DECODES, &mut offer) {
            Ok(_) => max_errors + 1,
            Err(_) => 0,
        }
    }

    /// What the window costs at a place that is not listed, where it has at least `least_errors`
    /// unless it is a mixture. That is never less than the transition cost of the `best` path.
    #[inline]
    fn cost_elsewhere(&self, best: &Path, least_errors: u32) -> Cost {
        let transition_cost = Cost::from(best.transition_cost);
        // If it is a mixture here, it may as well be one anywhere.
        if best.state.is_between {
            return transition_cost;
        }
        // A window that comes again proves nothing, but it does restore the lead of a proven fix.
        let restores_lead = best.is_anchored && best.is_proven() && best.fits_exactly();
        if self.novelty != Novelty::New && !restores_lead {
            return transition_cost;
        }

        let distance = search::distance(self.pattern, self.window);
        let errors = distance.saturating_sub(best.misses[0].into()).max(least_errors);
        let seen = self.window.len() - self.window.erasures();
        let spare = seen.saturating_sub(self.pattern.order()) as Cost;
        let as_mixture =
            self.model.mixture_cost(CHANCE_SWITCHES) + spare * COST_OF_FOUR_SPARE_SYMBOLS / 4;
        transition_cost + as_mixture.min(errors * self.model.error_cost)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::{
        Pattern,
        locate::{
            motion::{
                beam::{Proof, State},
                cache::TrackCache,
                model::Model,
            },
            window::fixtures::{damaged, disc, misses_at, rng, window_at},
        },
    };

    fn anchored_at(index: u64) -> Path {
        Path { is_anchored: true, proof: Proof::Complete, ..Path::starting_at(index, 0) }
    }

    fn advanced(pattern: &Pattern, before: &Beam, window: &[Option<u8>], comparisons: u32) -> Beam {
        let (mut cache, model, mut beam) = (TrackCache::EMPTY, Model::new(), Beam::EMPTY);
        let mut observation = Observation::of(pattern, &mut cache, &model, window);
        observation.comparisons_left = comparisons;
        observation.advance(before, 2, &mut beam);
        beam
    }

    /// By definition, the cost of each state for a path at `index` that has made no step yet.
    fn costs_within_reach(
        pattern: &Pattern,
        index: i64,
        window: &[Option<u8>],
    ) -> impl Iterator<Item = (State, Cost)> {
        (-6..=6_i64).filter_map(move |halves| {
            let (model, at) = (Model::new(), index + (halves >> 1));
            let first = misses_at(pattern, window, at);
            let second = misses_at(pattern, window, at + (halves & 1));
            let errors = first.iter().filter(|at| second.contains(at)).count();
            let state = State { index: at.rem_euclid(1024) as u64, is_between: halves & 1 == 1 };
            let transition_cost = match (state.is_between, halves.abs()) {
                (true, _) if errors > 1 || errors == first.len().min(second.len()) => return None,
                (true, _) => model.mixture_cost((first.len() + second.len() - 2 * errors) as u32),
                (false, _) if errors > 3 => return None,
                (false, 6) => model.least_mixture_cost(),
                (false, _) => 0,
            };
            Some((state, transition_cost + errors as Cost * model.error_cost))
        })
    }

    #[test]
    fn each_state_within_reach_is_listed_at_its_cost_or_lies_beyond_the_bound() {
        let (track, mut rng) = (disc(1024), rng());
        // With too few comparisons, the bound must fall to stand for what was not tried.
        for (comparisons, least_listed) in [(999, 1000), (2, 100)] {
            let mut listed = 0;
            for index in (0..1024).step_by(2) {
                let pattern = track.pattern();
                let window = damaged(pattern, index + rng.random_range(-2..=2), 12, &mut rng);
                let before = Beam::of(&[anchored_at(index as u64)], JUMP_COST);
                let beam = advanced(pattern, &before, &window, comparisons);
                // Costs are counted from the cheapest, so one listed path gives the offset of all.
                let costs = || costs_within_reach(pattern, index, &window);
                let Some(best) = beam.best_anchored() else { continue };
                let base = costs().find(|(state, _)| *state == best.state).unwrap().1 - best.cost;
                for (state, cost) in costs().filter(|&(_, cost)| cost < base + beam.bound) {
                    let path = beam.paths().iter().find(|path| path.state == state);
                    assert_eq!(path.map(|path| base + path.cost), Some(cost), "{index}: {state:?}");
                    listed += 1;
                }
            }
            assert!(listed > least_listed, "{listed}");
        }
    }

    #[test]
    fn a_window_that_is_out_of_reach_starts_a_path_that_is_not_anchored() {
        let track = disc(1024);
        let before = Beam::of(&[anchored_at(100)], JUMP_COST);
        let beam = advanced(track.pattern(), &before, &window_at(track.pattern(), 700, 30), 32);
        let best = beam.best().unwrap();
        assert_eq!((best.state.index, best.is_anchored), (700, false));
    }

    #[test]
    fn a_window_that_repeats_gives_an_unproven_path_no_more_lead() {
        let (track, model, mut cache) = (disc(1024), Model::new(), TrackCache::EMPTY);
        let window = window_at(track.pattern(), 500, 10);
        let before = Beam::of(&[Path::starting_at(500, 0)], 10);
        let bounds = [Novelty::Same, Novelty::Again, Novelty::New].map(|novelty| {
            let mut beam = Beam::EMPTY;
            let mut observation = Observation::of(track.pattern(), &mut cache, &model, &window[..]);
            observation.novelty = novelty;
            observation.advance(&before, 1, &mut beam);
            beam.bound
        });
        assert_eq!(bounds, [10, 10, 10 + model.mixture_cost(CHANCE_SWITCHES)]);
    }
}
