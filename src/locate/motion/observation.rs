//! One frame's window, compared with the track.
//!
//! The comparison has two stages. The window's prefix is slid along a word of the track, which
//! costs a few instructions a place and rules most of them out. The candidates that are left are
//! then compared with the whole window.

use super::{
    beam::{Path, State},
    cache::TrackCache,
    candidate::{Candidate, count, has_at_most},
    model::Model,
    recent::Novelty,
};
use crate::{
    Pattern,
    frame::{Chunk, Seen},
};

/// A window, with all that is needed to weigh it.
pub(super) struct Observation<'a, S> {
    pub(super) pattern: &'a Pattern<'a>,
    pub(super) cache: &'a mut TrackCache,
    pub(super) model: &'a Model,
    pub(super) window: S,
    pub(super) prefix: Prefix,
    pub(super) novelty: Novelty,
    /// Whether it came one usual frame after the last, so that steps can be compared.
    pub(super) is_regular: bool,
    /// How many more candidates may be compared in full. It bounds a frame's time.
    pub(super) comparisons_left: u32,
}

/// The start of a window. It fills at most three quarters of a word, so that one word of the track
/// holds it at several places in a row.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    pub(super) chunk: Chunk,
    pub(super) length: usize,
}

/// How many new errors a candidate may have in the prefix.
#[derive(Clone, Copy)]
pub(super) struct AllowedErrors {
    pub(super) on_a_window: u32,
    pub(super) in_a_mixture: u32,
}

/// How the whole window differs from the track in one state. All are counts of symbols.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Misfit {
    /// Those that differ from the window at the state's index, and from the next.
    pub(super) misses: [u32; 2],
    /// Those that differ from both.
    pub(super) unexplained: u32,
    /// Those of them that are not a known speck, and where in the window the first is.
    pub(super) errors: u32,
    pub(super) first_error: Option<usize>,
}

impl Prefix {
    #[inline]
    pub(super) fn of(pattern: &Pattern, window: impl Seen) -> Self {
        let fields = pattern.fields();
        let mut chunk = window.chunk(fields, 0);
        let length = window.len().min(fields.count() * 3 / 4);
        let kept = !(u32::MAX >> fields.bits(length));
        chunk.seen &= kept;
        chunk.strange &= kept;
        Self { chunk, length }
    }
}

impl<S: Seen> Observation<'_, S> {
    /// Gives `each` the candidates within `reach` of `path` that the prefix allows, in track order.
    /// They go one symbol further each way, for the places between the last within reach and the
    /// next.
    #[inline(never)]
    pub(super) fn for_each_candidate(
        &mut self,
        path: &Path,
        reach: i32,
        allowed: AllowedErrors,
        each: &mut dyn FnMut(&mut Self, &Candidate),
    ) {
        let (pattern, fields, prefix) = (self.pattern, self.pattern.fields(), self.prefix);
        let specks = u32::from(path.speck.is_some());
        let on_a_window = allowed.on_a_window + specks;
        let in_a_mixture = allowed.in_a_mixture + specks;
        let has_more_symbols = prefix.length != self.window.len();
        let back = if pattern.is_closed() {
            reach + 1
        } else {
            path.state.index.min(reach as u64 + 1) as i32
        };

        let (mut last_misses, mut word, mut places_in_word) = (None, 0, 0);
        for shift in -back..reach + 2 {
            if places_in_word == 0 {
                let Some(index) = pattern.offset(path.state.index, shift.into()) else { return };
                word = self.cache.word_at(pattern, fields, index);
                places_in_word = fields.count() - prefix.length + 1;
            }
            let misses = prefix.chunk.misses(fields, word);
            if let Some(last_misses) = last_misses.replace(misses) {
                let between = Candidate::before(shift, [last_misses, misses]);
                // The symbols that make it a mixture may all lie beyond the prefix.
                if has_at_most(between.errors(), in_a_mixture)
                    && (between.mixture().needs_both_windows() || has_more_symbols)
                {
                    each(self, &Candidate::before(shift, [last_misses, misses]));
                }
            }
            if has_at_most(misses, on_a_window) {
                each(self, &Candidate::on(shift, misses));
            }
            word <<= fields.bits(1);
            places_in_word -= 1;
        }
    }

    /// Compares the whole window with `state`, given the `misses` of its prefix there, and where in
    /// it any `speck` is.
    #[inline(always)]
    pub(super) fn misfit(
        &mut self,
        state: State,
        mut misses: [u32; 2],
        speck: Option<usize>,
    ) -> Misfit {
        let (pattern, fields) = (self.pattern, self.pattern.fields());
        let mut misfit = Misfit::default();
        // The symbols from `first` up to `end` are those that `misses` is about.
        let (mut first, mut end) = (0, self.prefix.length);
        loop {
            if misses != [0; 2] {
                let flag = |at: Option<usize>| {
                    at.and_then(|at| at.checked_sub(first)).map_or(0, |at| fields.flag(at))
                };
                // Between two windows, a speck also lies under the detector before.
                let also_under = speck.and_then(|at| at.checked_sub(state.is_between.into()));
                let unexplained = misses[0] & misses[1];
                let errors = unexplained & !(flag(speck) | flag(also_under));
                misfit.misses[0] += count(misses[0]);
                misfit.misses[1] += count(misses[1]);
                misfit.unexplained += count(unexplained);
                misfit.errors += count(errors);
                if errors != 0 {
                    misfit.first_error.get_or_insert(first + fields.first(errors));
                }
            }
            if end >= self.window.len() {
                return misfit;
            }
            (first, end) = (end, end + fields.count());
            let chunk = self.window.chunk(fields, first);
            for (misses, ahead) in misses.iter_mut().zip([0, usize::from(state.is_between)]) {
                let index = pattern.offset(state.index, (first + ahead) as i64).unwrap_or(0);
                *misses = chunk.misses(fields, self.cache.word_at(pattern, fields, index));
            }
        }
    }
}

#[cfg(test)]
impl<'a, S: Seen> Observation<'a, S> {
    /// A new window that came one usual frame after the last, with no bound on its work.
    pub(super) fn of(
        pattern: &'a Pattern<'a>,
        cache: &'a mut TrackCache,
        model: &'a Model,
        window: S,
    ) -> Self {
        let (prefix, novelty) = (Prefix::of(pattern, window), Novelty::New);
        Self {
            pattern,
            cache,
            model,
            window,
            prefix,
            novelty,
            is_regular: true,
            comparisons_left: 999,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::locate::window::fixtures::{damaged, disc, misses_at, rng, ternary_disc};

    #[test]
    fn candidates_and_their_misfits_are_those_of_comparing_symbol_by_symbol() {
        let (model, mut rng) = (Model::new(), rng());
        let allowed = AllowedErrors { on_a_window: 3, in_a_mixture: 1 };
        for (track, length) in [(disc(200), 8), (disc(200), 70), (ternary_disc(200), 30)] {
            let (pattern, mut cache) = (track.pattern(), TrackCache::EMPTY);
            for index in 0..200 {
                let window = damaged(pattern, index + rng.random_range(-5..=5), length, &mut rng);
                let mut observation = Observation::of(pattern, &mut cache, &model, &window[..]);
                let prefix = &window[..observation.prefix.length];

                // The misses at the windows on either side of a place, and those at both.
                let compare = |symbols: &[Option<u8>], halves: i32| {
                    let [first, second] = [halves >> 1, (halves + 1) >> 1]
                        .map(|shift| misses_at(pattern, symbols, index + i64::from(shift)));
                    let both: Vec<_> =
                        first.iter().copied().filter(|at| second.contains(at)).collect();
                    ([first.len(), second.len()], both)
                };
                let is_allowed = |&halves: &i32| {
                    let (misses, both) = compare(prefix, halves);
                    let is_mixture = misses[0].min(misses[1]) > both.len() || prefix.len() < length;
                    if halves % 2 == 0 { both.len() <= 3 } else { both.len() <= 1 && is_mixture }
                };

                let (path, mut found) = (Path::starting_at(index as u64, 0), Vec::new());
                observation.for_each_candidate(&path, 6, allowed, &mut |observation, candidate| {
                    found.push(candidate.halves);
                    let index = pattern.offset(index as u64, candidate.shift().into()).unwrap();
                    let state = State { index, is_between: candidate.is_between() };
                    let (misses, both) = compare(&window, candidate.halves);
                    let wanted = Misfit {
                        misses: misses.map(|misses| misses as u32),
                        unexplained: both.len() as u32,
                        errors: both.len() as u32,
                        first_error: both.first().copied(),
                    };
                    assert_eq!(observation.misfit(state, candidate.misses, None), wanted);
                });
                assert_eq!(found, (-14..=14).filter(is_allowed).collect::<Vec<_>>());
            }
        }
    }
}
