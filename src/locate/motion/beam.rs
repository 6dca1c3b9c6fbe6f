//! The cheapest few paths through the frames so far, and a bound on all the others.
//!
//! A path is known by the state in which it ends, and only the cheapest into each state is kept.
//! When there is no room for one, the bound falls to its cost. So a listed path that leads the rest
//! of the list and the bound leads every path that there is.

use super::{
    candidate::Mixture,
    tuning::{BEAM_WIDTH, Cost},
};
use crate::Pattern;

/// Where a sensor may be: on the window at `index`, or between that and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State {
    pub(super) index: u64,
    pub(super) is_between: bool,
}

impl State {
    /// Whether `index` would be a right answer here.
    #[inline(never)]
    pub(super) fn touches(self, pattern: &Pattern, index: u64) -> bool {
        self.index == index || (self.is_between && pattern.offset(self.index, 1) == Some(index))
    }
}

/// One explanation of the frames so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path {
    pub(super) state: State,
    pub(super) cost: Cost,
    /// What it paid in the last frame for its change of step, and for any mixture.
    pub(super) transition_cost: u16,
    /// Its last step in whole symbols, if that was across one usual frame.
    pub(super) step: Option<i16>,
    /// Where in the window it last took a symbol as misread. That may be a speck, so the path does
    /// not pay for it as an error again.
    pub(super) speck: Option<u16>,
    /// Whether that symbol has been misread again, so that the path has paid for a speck.
    pub(super) is_speck_paid: bool,
    /// How many symbols of the last frame differ from the window at its index, and from the next.
    pub(super) misses: [u16; 2],
    pub(super) mixture: Mixture,
    /// How many symbols of the last frame it paid for as errors.
    pub(super) errors: u16,
    /// How many frames in a row it has explained exactly, on a window.
    pub(super) exact_frames: u8,
    pub(super) proof: Proof,
    /// Whether it continues the last fix that was reported.
    pub(super) is_anchored: bool,
}

/// How much of the track a path has seen exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Proof {
    None,
    /// The windows from and to so many symbols from its index.
    Partial {
        from: i8,
        to: i8,
    },
    /// So much that neither a speck nor a mixture could have led it here.
    Complete,
}

impl Path {
    /// A path that starts on the window at `index`, and has seen nothing yet.
    #[inline(always)]
    pub(super) const fn starting_at(index: u64, cost: Cost) -> Self {
        Self {
            state: State { index, is_between: false },
            cost,
            transition_cost: 0,
            step: None,
            speck: None,
            is_speck_paid: false,
            misses: [0; 2],
            mixture: Mixture::NONE,
            errors: 0,
            exact_frames: 0,
            proof: Proof::None,
            is_anchored: false,
        }
    }

    /// How many half symbols it would move, to the place so many `halves` from its index.
    #[inline(always)]
    pub(super) const fn halves_to(&self, halves: i32) -> i32 {
        halves - self.state.is_between as i32
    }

    /// The same in whole symbols, rounded towards zero, since half a symbol is no step to speak of.
    #[inline]
    pub(super) const fn step_to(&self, halves: i32) -> i16 {
        (self.halves_to(halves) / 2) as i16
    }

    #[inline(always)]
    pub(super) const fn is_proven(&self) -> bool {
        matches!(self.proof, Proof::Complete)
    }

    /// Whether the last frame was just the window at its index.
    #[inline(always)]
    pub(super) const fn fits_exactly(&self) -> bool {
        self.misses[0] == 0
    }

    /// Whether it explains the last frame only by a speck.
    #[inline]
    pub(super) const fn depends_on_speck(&self) -> bool {
        self.is_speck_paid && !self.fits_exactly() && !self.state.is_between
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    /// The first `count` are listed. They end in different states, and are in no order.
    paths: [Path; BEAM_WIDTH],
    count: usize,
    /// No path that is not listed costs less.
    pub(super) bound: Cost,
}

impl Beam {
    pub(super) const EMPTY: Self =
        Self { paths: [Path::starting_at(0, 0); BEAM_WIDTH], count: 0, bound: 0 };

    #[inline]
    pub(super) fn clear(&mut self, bound: Cost) {
        (self.count, self.bound) = (0, bound);
    }

    /// Allows for paths of this cost that are not listed.
    #[inline(always)]
    pub(super) fn lower_bound_to(&mut self, cost: Cost) {
        self.bound = self.bound.min(cost);
    }

    #[inline]
    pub(super) fn paths(&self) -> &[Path] {
        self.paths.get(..self.count).unwrap_or_default()
    }

    #[inline]
    fn paths_mut(&mut self) -> &mut [Path] {
        self.paths.get_mut(..self.count).unwrap_or_default()
    }

    /// The path of a beam that is known to have just one.
    #[inline]
    pub(super) const fn only_path(&mut self) -> &mut Path {
        &mut self.paths[0]
    }

    /// The cheapest path; of equals, an anchored one, and then one that is on a window.
    pub(super) fn best(&self) -> Option<&Path> {
        // One word holds the three keys, which is less code than comparing a tuple.
        self.paths().iter().min_by_key(|path| {
            4 * path.cost + 2 * Cost::from(!path.is_anchored) + Cost::from(path.state.is_between)
        })
    }

    pub(super) fn best_anchored(&self) -> Option<&Path> {
        self.paths().iter().filter(|path| path.is_anchored).min_by_key(|path| path.cost)
    }

    /// Lists `path`, unless a cheaper one ends in its state. Where two paths meet, the cheaper goes
    /// on, and it inherits the anchoring of either, with any proof that came with that.
    pub(super) fn offer(&mut self, path: &Path) {
        if let Some(listed) = self.paths_mut().iter_mut().find(|listed| listed.state == path.state)
        {
            let is_anchored = listed.is_anchored || path.is_anchored;
            let is_proven =
                [&*listed, path].iter().any(|path| path.is_anchored && path.is_proven());
            if path.cost < listed.cost {
                *listed = *path;
            }
            listed.is_anchored = is_anchored;
            if is_proven {
                listed.proof = Proof::Complete;
            }
        } else if let Some(slot) = self.paths.get_mut(self.count) {
            *slot = *path;
            self.count += 1;
        } else {
            self.replace_worst(path);
        }
    }

    fn replace_worst(&mut self, path: &Path) {
        let dropped = match self.paths.iter_mut().max_by_key(|listed| listed.cost) {
            Some(worst) if path.cost < worst.cost => core::mem::replace(worst, *path).cost,
            _ => path.cost,
        };
        self.lower_bound_to(dropped);
    }

    /// Counts costs from the cheapest, keeps the bound within `limit`, and drops the paths that
    /// cost as much as the bound.
    pub(super) fn normalise(&mut self, limit: Cost) {
        let least = self.paths().iter().fold(self.bound, |least, path| least.min(path.cost));
        self.bound = (self.bound - least).min(limit);
        let (bound, mut at) = (self.bound, 0);
        while let Some(path) = self.paths_mut().get_mut(at) {
            if path.cost - least < bound {
                path.cost -= least;
                at += 1;
            } else {
                // A swap, since a copy within the list would link `memmove` for this alone.
                if let Some([dropped, .., last]) = self.paths_mut().get_mut(at..) {
                    core::mem::swap(dropped, last);
                }
                self.count -= 1;
            }
        }
    }

    /// The fewest errors of any path that touches `index`.
    pub(super) fn least_errors(&self, pattern: &Pattern, index: u64) -> u16 {
        let touching = self.paths().iter().filter(|path| path.state.touches(pattern, index));
        touching.map(|path| path.errors).min().unwrap_or(0)
    }

    /// Anchors the paths that touch `index`, and no others.
    pub(super) fn anchor_to(&mut self, pattern: &Pattern, index: u64) {
        for path in self.paths_mut() {
            path.is_anchored = path.state.touches(pattern, index);
        }
    }
}

#[cfg(test)]
impl Beam {
    pub(super) fn of(paths: &[Path], bound: Cost) -> Self {
        let mut beam = Self { bound, ..Self::EMPTY };
        paths.iter().for_each(|path| beam.offer(path));
        beam
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::locate::window::fixtures::{disc, rng};

    fn costs(beam: &Beam) -> Vec<(u64, Cost)> {
        let mut costs: Vec<_> =
            beam.paths().iter().map(|path| (path.state.index, path.cost)).collect();
        costs.sort_unstable();
        costs
    }

    #[test]
    fn every_path_that_is_cheaper_than_the_bound_is_listed() {
        let mut rng = rng();
        for _ in 0..200 {
            let mut beam = Beam::of(&[], 1000);
            let mut cheapest = [Cost::MAX; 20];
            for _ in 0..30 {
                let (index, cost) = (rng.random_range(0..20), rng.random_range(0..1000));
                beam.offer(&Path::starting_at(index as u64, cost));
                cheapest[index] = cheapest[index].min(cost);
            }
            let least = *cheapest.iter().min().unwrap();
            assert_eq!(beam.best().unwrap().cost, least);

            let bound = (beam.bound - least).min(200);
            beam.normalise(200);
            let all = (0..).zip(cheapest.map(|cost| cost - least));
            let wanted: Vec<_> = all.filter(|&(_, cost)| cost < bound).collect();
            assert_eq!((costs(&beam), beam.bound), (wanted, bound));
        }
    }

    #[test]
    fn the_bound_falls_only_when_a_path_is_dropped() {
        let paths: Vec<_> = (0..9).map(|at| Path::starting_at(at, 90 - 10 * at as Cost)).collect();
        assert_eq!(Beam::of(&paths[..8], 500).bound, 500);
        assert_eq!(Beam::of(&paths, 500).bound, 90);
    }

    #[test]
    fn paths_that_meet_keep_the_anchoring_and_only_its_proof() {
        let cheap = Path::starting_at(5, 1);
        for is_anchored in [false, true] {
            let dear = Path { is_anchored, proof: Proof::Complete, ..Path::starting_at(5, 9) };
            for pair in [[cheap, dear], [dear, cheap]] {
                let path = *Beam::of(&pair, 100).only_path();
                assert_eq!(path.cost, 1);
                assert_eq!([path.is_anchored, path.is_proven()], [is_anchored; 2]);
            }
        }
    }

    #[test]
    fn a_tie_goes_to_an_anchored_path_and_then_to_one_on_a_window() {
        let path = |index, is_between, is_anchored| Path {
            state: State { index, is_between },
            is_anchored,
            ..Path::starting_at(0, 7)
        };
        let paths = [path(1, true, false), path(2, false, false), path(3, true, true)];
        let best = |count| Beam::of(&paths[..count], 100).best().unwrap().state.index;
        assert_eq!([2, 3].map(best), [2, 3]);
    }

    #[test]
    fn a_mixture_at_the_seam_touches_both_ends_of_the_track() {
        let (track, state) = (disc(100), State { index: 99, is_between: true });
        let touches = [98, 99, 0, 1].map(|index| state.touches(track.pattern(), index));
        assert_eq!(touches, [false, true, true, false]);
    }
}
