//! Carrying one path on to one candidate: whether it may go there, and what that costs.
//!
//! A path pays a transition cost for its change of step and for any mixture, and then for each
//! symbol that is left unexplained. It remembers where on the track its last error was. If that
//! symbol is misread again it is taken for a speck, which is paid for once.

use super::{
    beam::{Path, Proof, State},
    candidate::Candidate,
    observation::{Misfit, Observation},
    recent::Novelty,
    tuning::{Cost, PROVING_DISTANCE, PROVING_TRAVEL},
};
use crate::{frame::Seen, locate::window::search};

impl<S: Seen> Observation<'_, S> {
    /// `path`, carried on to `candidate`, unless a sensor that moves up to `reach` cannot be there.
    #[inline(never)]
    pub(super) fn continuation(
        &mut self,
        path: &Path,
        candidate: &Candidate,
        reach: i32,
    ) -> Option<Path> {
        let (shift, is_between) = (candidate.shift(), candidate.is_between());
        let length = self.window.len();

        // Where few detectors switch, a mixture can be just the next window, seen early. So a
        // window may be half a symbol out of reach, at the cost of a mixture, if the sensor moves
        // at all.
        let moved = path.halves_to(candidate.halves).abs();
        let is_early = moved > 2 * reach + 1;
        if is_early && (is_between || reach == 0 || moved > 2 * reach + 2) {
            return None;
        }
        // A sensor that has moved into a mixture does not show just what it did before.
        if is_between && moved != 0 && self.novelty == Novelty::Same && self.is_regular {
            return None;
        }
        let index = self.pattern.offset(path.state.index, shift.into())?;
        if !self.pattern.holds(index, length + usize::from(is_between)) {
            return None;
        }

        let state = State { index, is_between };
        let speck = path.speck.and_then(|at| usize::try_from(i32::from(at) - shift).ok());
        let Misfit { misses, unexplained, errors, first_error } =
            self.misfit(state, candidate.misses, speck);
        // If one of its windows explains as much alone, it is no mixture.
        if is_between && (misses[0] == unexplained || misses[1] == unexplained) {
            return None;
        }

        let differing = misses[0] + misses[1] - 2 * unexplained;
        let early_cost = if is_early { self.model.least_mixture_cost() } else { 0 };
        let transition_cost = self.transition_cost(path, candidate, differing) + early_cost;

        let is_speck_seen = unexplained > errors;
        let pays_for_speck = is_speck_seen && !path.is_speck_paid;
        let speck_cost = if pays_for_speck { self.model.rest_of_speck_cost() } else { 0 };
        // A symbol that now reads right was no speck, unless a mixture hides it.
        let may_be_hidden = |at: usize| is_between && first_error.is_none() && at <= length;
        let kept_speck = speck.filter(|&at| is_speck_seen || may_be_hidden(at));

        let is_exact = misses[0] == 0;
        Some(Path {
            state,
            cost: path.cost + transition_cost + errors * self.model.error_cost + speck_cost,
            transition_cost: saturated(transition_cost),
            step: self.is_regular.then_some(path.step_to(candidate.halves)),
            speck: kept_speck.or(first_error).map(|at| at as u16),
            is_speck_paid: kept_speck.is_some() && (path.is_speck_paid || is_speck_seen),
            misses: [saturated(misses[0]), saturated(misses[1])],
            mixture: candidate.mixture(),
            errors: saturated(errors),
            exact_frames: if is_exact { path.exact_frames.saturating_add(1) } else { 0 },
            proof: match path.proof {
                Proof::Complete => Proof::Complete,
                _ if is_speck_seen => Proof::None,
                so_far => self.extend_proof(so_far, shift, is_exact),
            },
            is_anchored: path.is_anchored,
        })
    }

    /// What `path` pays for its change of step to `candidate`, and for any mixture there, whose two
    /// windows are `differing` in so many symbols.
    #[inline(never)]
    pub(super) fn transition_cost(
        &self,
        path: &Path,
        candidate: &Candidate,
        differing: u32,
    ) -> Cost {
        let change_cost = if self.is_regular { self.model.change_cost(path, candidate) } else { 0 };
        if !candidate.is_between() {
            return change_cost;
        }
        change_cost + self.model.cost_between(candidate, differing, self.prefix.chunk.word)
    }

    /// What a path has seen after a move of `shift`, to a window that it may explain exactly.
    #[cold]
    fn extend_proof(&self, so_far: Proof, shift: i32, is_exact: bool) -> Proof {
        let moved = |end: i8| (i32::from(end) - shift).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
        let (from, to) = match so_far {
            Proof::Partial { from, to } if is_exact => (moved(from).min(0), moved(to).max(0)),
            Proof::Partial { from, to } => {
                return Proof::Partial { from: moved(from), to: moved(to) };
            }
            _ if is_exact => (0, 0),
            _ => return so_far,
        };
        // As the sensor moves, other detectors see the symbols that an erased one does not.
        let travel = usize::from(to.abs_diff(from));
        let seen = self.window.len() + travel - self.window.erasures();
        // One speck cannot turn a stretch into another that differs from it in two symbols.
        let is_proven_by_travel =
            travel >= PROVING_TRAVEL && self.pattern.least_difference(seen) >= 2;
        if is_proven_by_travel || search::distance(self.pattern, self.window) >= PROVING_DISTANCE {
            return Proof::Complete;
        }
        Proof::Partial { from, to }
    }
}

#[inline(always)]
fn saturated(value: u32) -> u16 {
    value.min(u16::MAX.into()) as u16
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Pattern,
        locate::{
            motion::{
                cache::TrackCache, model::Model, observation::AllowedErrors, tuning::SPECK_COST,
            },
            window::fixtures::{disc, flipped, window_at},
        },
    };

    /// `path` after a `window` that is so many symbols on, if it may go there.
    fn follow(
        pattern: &Pattern,
        path: &Path,
        window: &[Option<u8>],
        shift: i32,
        reach: i32,
    ) -> Option<Path> {
        let (mut cache, model, mut next) = (TrackCache::EMPTY, Model::new(), None);
        let allowed = AllowedErrors { on_a_window: 2, in_a_mixture: 0 };
        let mut observation = Observation::of(pattern, &mut cache, &model, window);
        observation.for_each_candidate(path, reach, allowed, &mut |observation, candidate| {
            if candidate.halves == 2 * shift {
                next = observation.continuation(path, candidate, reach);
            }
        });
        next
    }

    #[test]
    fn a_speck_is_paid_for_once_and_forgotten_when_it_has_passed() {
        let (track, mut path) = (disc(1024), Path::starting_at(499, 0));
        let costs = [500, 501, 502, 503, 504].map(|index| {
            let clean = window_at(track.pattern(), index, 10);
            let window = if index <= 503 { flipped(clean, (503 - index) as usize) } else { clean };
            path = follow(track.pattern(), &path, &window, 1, 1).unwrap();
            path.cost
        });
        let error_cost = Model::new().error_cost;
        assert_eq!(costs, [error_cost, SPECK_COST, SPECK_COST, SPECK_COST, SPECK_COST]);
        assert_eq!((path.speck, path.is_speck_paid), (None, false));
    }

    #[test]
    fn proof_takes_2n_symbols_that_were_really_seen_and_some_travel() {
        let track = disc(1024);
        // A window's length, its erasures, and the travel that proves it.
        for (length, erasures, travel) in [(10, 0, 10), (20, 0, 2), (20, 6, 6), (30, 0, 0)] {
            let mut path = Path::starting_at(499, 0);
            let proven_after = (0..20).find(|moved| {
                let mut window = window_at(track.pattern(), 500 + moved, length);
                window[..erasures].fill(None);
                path = follow(track.pattern(), &path, &window, 1, 1).unwrap();
                path.is_proven()
            });
            assert_eq!(proven_after, Some(travel), "{length} symbols, {erasures} erased");
        }
    }

    #[test]
    fn a_window_may_be_seen_early_but_not_by_a_sensor_that_cannot_move() {
        let (track, path) = (disc(1024), Path::starting_at(500, 0));
        let cost = |shift: i32, reach| {
            let window = window_at(track.pattern(), 500 + i64::from(shift), 10);
            follow(track.pattern(), &path, &window, shift, reach).map(|next| next.cost)
        };
        let early = Some(Model::new().least_mixture_cost());
        assert_eq!(
            [cost(2, 2), cost(3, 2), cost(-3, 2), cost(4, 2)],
            [Some(0), early, early, None]
        );
        assert_eq!([cost(0, 0), cost(1, 0)], [Some(0), None]);
    }
}
