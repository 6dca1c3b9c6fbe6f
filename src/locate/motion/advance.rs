//! One step of the search for the best path: every way in which a window can continue the last.

use core::ops::ControlFlow;

use super::{
    beam::{Beam, Path, Place, Proof},
    cache::Tape,
    model::{Cost, Costs, JUMP},
    recent::Novelty,
    search,
    switching::{Mixture, Order},
};
use crate::{
    Pattern,
    frame::{Chunk, Seen},
};

/// The most blocks of a window to decode, and the most decodes in all. They bound a frame's time.
const MAX_BLOCKS: u32 = 4;
const WORK_LIMIT: u64 = 8;
/// After a loss or a pause, the paths may leap this many symbols between them.
pub(super) const MAX_LEAP: u64 = 20;
/// A place that is found by itself is tried on its window, and between that and each neighbour.
const TRIES_FOR_A_FIND: u32 = 3;

/// One mixture of `2n` symbols in a hundred is some other window exactly, and it may flicker into
/// the next. So it takes this much travel to prove a place, or a window as redundant as `3n`.
const PROVING_TRAVEL: usize = 2;
const PROVING_DISTANCE: u32 = 3;

/// A window, held against the track.
pub(super) struct Advance<'a, S> {
    pub(super) pattern: &'a Pattern<'a>,
    pub(super) tape: &'a mut Tape,
    pub(super) costs: &'a Costs,
    pub(super) order: &'a Order,
    pub(super) window: S,
    pub(super) head: Head,
    pub(super) novelty: Novelty,
    /// Whether it came one usual frame after the last, so that steps can be compared.
    pub(super) is_regular: bool,
    /// How many more places may be compared in full. It bounds a frame's time.
    pub(super) tries: u32,
}

/// The start of a window. It is enough to rule most places out, and short enough that one word of
/// the track holds it at several places in a row.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) chunk: Chunk,
    pub(super) length: usize,
}

impl Head {
    #[inline]
    pub(super) fn of(pattern: &Pattern, window: impl Seen) -> Self {
        let fields = pattern.fields();
        let (mut chunk, length) =
            (window.chunk(fields, 0), window.len().min(fields.count() * 3 / 4));
        let kept = !(u32::MAX >> fields.bits(length));
        (chunk.seen, chunk.strange) = (chunk.seen & kept, chunk.strange & kept);
        Self { chunk, length }
    }
}

/// How a window differs from the track at one place.
#[derive(Default)]
struct Misfit {
    /// From the window at its index, and from the next.
    misses: [u32; 2],
    /// The symbols that neither explains, less any known speck; and the first of them.
    errors: u32,
    first: Option<usize>,
    /// How many symbols neither explains, speck and all.
    shared: u32,
}

impl<S: Seen> Advance<'_, S> {
    /// Offers `beam` the continuations of every path in `before`, by up to `reach` symbols.
    pub(super) fn extend_all(&mut self, before: &Beam, reach: i32, beam: &mut Beam) {
        // The cheapest go first, in case the tries run out.
        let mut left = (1_u32 << before.paths().len()) - 1;
        while let Some((at, path)) = (0..)
            .zip(before.paths())
            .filter(|(at, _)| left >> at & 1 == 1)
            .min_by_key(|(_, path)| path.cost)
        {
            left &= !(1 << at);
            if !self.is_regular
                && (before.paths().len() as u32 - left.count_ones()) * reach as u32
                    > MAX_LEAP as u32
            {
                beam.floor = beam.floor.min(path.cost);
                return;
            }
            // A window that comes again is no new evidence for one path against another. So each
            // takes its best continuation for no toll, and only its other branches pay.
            let refund =
                if self.novelty == Novelty::New { 0 } else { self.least_toll(path, reach) };
            self.extend(path, reach, refund, beam);
        }
    }

    /// The toll of the best continuation of `path` that has no new error in its head.
    fn least_toll(&mut self, path: &Path, reach: i32) -> Cost {
        let mut least = None::<Cost>;
        self.scan(path, reach, [0; 2], &mut |advance, halves, misses| {
            // A sensor that does not run freely pays for every mixture that it enters.
            if halves & 1 == 0
                || advance.costs.expects_mixtures()
                || halves == path.place.is_between.into()
            {
                let toll = advance.toll(path, halves, misses, ones(misses[0] ^ misses[1]));
                least = Some(least.unwrap_or(toll).min(toll));
            }
        });
        least.unwrap_or(0)
    }

    /// Offers `beam` every continuation of `path` by up to `reach` symbols either way.
    fn extend(&mut self, path: &Path, reach: i32, refund: Cost, beam: &mut Beam) {
        let room = beam.floor.saturating_sub(path.cost);
        // A frame with more errors than this is as good as lost.
        let most = 2 + self.head.length as u32 / 8;
        let affordable = |room: Cost, most: u32| {
            (1..=most).take_while(|errors| errors * self.costs.error < room).count() as u32
        };
        let allowed = [
            affordable(room, most),
            affordable(room.saturating_sub(self.costs.mixture(2).saturating_sub(refund)), most - 2),
        ];
        self.scan(path, reach, allowed, &mut |advance, halves, misses| {
            // A cheap bound spares most places the full comparison, and stands for any not tried.
            let errors = ones(misses[0] & misses[1]).saturating_sub(path.speck.is_some().into());
            let toll = advance.toll(path, halves, misses, ones(misses[0] ^ misses[1]));
            let least = path.cost + toll.saturating_sub(refund) + errors * advance.costs.error;
            if least >= beam.floor {
                return;
            }
            let Some(tries) = advance.tries.checked_sub(1) else {
                beam.floor = least;
                return;
            };
            advance.tries = tries;
            if let Some(mut next) = advance.continuation(path, halves, reach, misses) {
                let refund = next.toll.min(refund as u16);
                (next.cost, next.toll) = (next.cost - Cost::from(refund), next.toll - refund);
                if next.cost < beam.floor {
                    beam.offer(&next);
                    beam.floor = beam.floor.min(next.cost + JUMP);
                }
            }
        });
    }

    /// Gives `each` the places within reach of `path`, in half symbols from its index, with the
    /// head's misses there. It leaves out those with more new errors than are `allowed`, on a
    /// window and between two.
    #[inline(never)]
    fn scan(
        &mut self,
        path: &Path,
        reach: i32,
        allowed: [u32; 2],
        each: &mut dyn FnMut(&mut Self, i32, [u32; 2]),
    ) {
        let (pattern, fields, head) = (self.pattern, self.pattern.fields(), self.head);
        let speck = u32::from(path.speck.is_some());
        let (on_a_window, in_a_mixture) = (allowed[0] + speck, allowed[1] + speck);
        let is_whole = head.length == self.window.len();
        // One more on each side, for the places between the last within reach and the next.
        let back = if pattern.is_closed() {
            reach + 1
        } else {
            path.place.index.min(reach as u64 + 1) as i32
        };
        let (mut before, mut word, mut places_in_word) = (None, 0, 0);
        for shift in -back..reach + 2 {
            if places_in_word == 0 {
                let Some(index) = pattern.offset(path.place.index, shift.into()) else { return };
                (word, places_in_word) =
                    (self.tape.word_at(pattern, fields, index), fields.count() - head.length + 1);
            }
            let misses = head.chunk.misses(fields, word);
            // A symbol of a mixture is wrong only if it is wrong for both windows.
            if let Some(before) = before.replace(misses)
                && has_at_most(before & misses, in_a_mixture)
                && (Mixture::of([before, misses]).is_mixed() || !is_whole)
            {
                each(self, 2 * shift - 1, [before, misses]);
            }
            if has_at_most(misses, on_a_window) {
                each(self, 2 * shift, [misses; 2]);
            }
            (word, places_in_word) = (word << fields.bits(1), places_in_word - 1);
        }
    }

    /// Offers `beam` the places that fit the window by themselves, as continuing a path of `cost`.
    /// Returns how many errors, at least, the window has at any place that is left out.
    pub(super) fn search(&mut self, cost: Cost, beam: &mut Beam) -> u32 {
        let (pattern, window) = (self.pattern, self.window);
        let tolerance = search::clean_blocks(window, pattern.order()).clamp(1, MAX_BLOCKS) - 1;
        let mut last = None;
        self.is_regular = false;
        let mut offer = |index| {
            if last.replace(index) != Some(index) {
                let found = Path { place: Place { index, is_between: false }, cost, ..Path::BLANK };
                self.tries += TRIES_FOR_A_FIND;
                self.extend(&found, 0, 0, beam);
            }
            ControlFlow::Continue(())
        };
        search::propose(pattern, window, tolerance, WORK_LIMIT, &mut offer)
            .map_or(0, |_| tolerance + 1)
    }

    /// `path`, carried on to the place so many `halves` of a symbol from its index, at which the
    /// head has these `misses`.
    #[inline(never)]
    fn continuation(
        &mut self,
        path: &Path,
        halves: i32,
        reach: i32,
        misses: [u32; 2],
    ) -> Option<Path> {
        let (shift, is_between) = (halves >> 1, halves & 1 == 1);
        let (step, length) = (halves - i32::from(path.place.is_between), self.window.len());
        // Where few detectors switch, a mixture can be just the next window, seen early.
        let is_early = step.abs() > 2 * reach + 1;
        // A sensor that has moved into a mixture does not show just what it did before.
        let is_still = self.novelty == Novelty::Same && self.is_regular;
        if (is_early && (is_between || reach == 0 || step.abs() > 2 * reach + 2))
            || (is_between && is_still && step != 0)
        {
            return None;
        }
        let index = self.pattern.offset(path.place.index, shift.into())?;
        if !self.pattern.holds(index, length + usize::from(is_between)) {
            return None;
        }
        let place = Place { index, is_between };
        let speck = path.speck.and_then(|at| usize::try_from(i32::from(at) - shift).ok());
        let misfit = self.misfit(place, misses, speck);
        if is_between && (misfit.misses[0] == misfit.shared || misfit.misses[1] == misfit.shared) {
            return None;
        }

        let differing = misfit.misses[0] + misfit.misses[1] - 2 * misfit.shared;
        let toll = self.toll(path, halves, misses, differing)
            + if is_early { self.costs.mixture(2) } else { 0 };
        let has_met_speck = misfit.shared > misfit.errors;
        let speck_cost = if has_met_speck && !path.is_speck_paid { self.costs.speck() } else { 0 };
        // A symbol that now reads right was no speck, unless a mixture hides it.
        let kept_speck = speck
            .filter(|&at| has_met_speck || (is_between && misfit.first.is_none() && at <= length));
        let is_exact = misfit.misses[0] == 0;
        let short = |count: u32| count.min(u16::MAX.into()) as u16;
        Some(Path {
            place,
            cost: path.cost + toll + misfit.errors * self.costs.error + speck_cost,
            toll: short(toll),
            step: self.is_regular.then_some(path.step_to(halves)),
            speck: kept_speck.or(misfit.first).map(|at| at as u16),
            is_speck_paid: kept_speck.is_some() && (path.is_speck_paid || has_met_speck),
            misses: [short(misfit.misses[0]), short(misfit.misses[1])],
            mixture: Mixture::of(misses),
            errors: short(misfit.errors),
            flawless: if is_exact { path.flawless.saturating_add(1) } else { 0 },
            proof: match path.proof {
                Proof::Whole => Proof::Whole,
                _ if has_met_speck => Proof::None,
                partial => self.proof(partial, shift, is_exact),
            },
            anchored: path.anchored,
        })
    }

    /// What `path` pays for its change of step, and for any mixture of two windows that are
    /// `differing` in so many symbols.
    #[inline(never)]
    fn toll(&self, path: &Path, halves: i32, misses: [u32; 2], differing: u32) -> Cost {
        let last = path.step.filter(|_| self.is_regular);
        let change =
            last.map_or(0, |last| self.costs.change(path.step_to(halves).abs_diff(last).into()));
        if halves & 1 == 0 {
            return change;
        }
        change
            + self.costs.mixture_of(
                differing,
                self.order.is_broken_by(Mixture::of(misses), self.head.chunk.word),
            )
    }

    /// Compares the whole window with `place`, given the `misses` of its head.
    #[inline(always)]
    fn misfit(&mut self, place: Place, mut misses: [u32; 2], speck: Option<usize>) -> Misfit {
        let (pattern, fields) = (self.pattern, self.pattern.fields());
        let (mut misfit, mut first, mut next) = (Misfit::default(), 0, self.head.length);
        loop {
            if misses != [0; 2] {
                // Between two windows, a speck lies under two detectors.
                let flag = |at: Option<usize>| {
                    at.and_then(|at| at.checked_sub(first)).map_or(0, |at| fields.flag(at))
                };
                let excused = flag(speck)
                    | flag(speck.and_then(|at| at.checked_sub(place.is_between.into())));
                let shared = misses[0] & misses[1];
                misfit.misses =
                    [misfit.misses[0] + ones(misses[0]), misfit.misses[1] + ones(misses[1])];
                misfit.shared += ones(shared);
                misfit.errors += ones(shared & !excused);
                if shared & !excused != 0 {
                    misfit.first.get_or_insert(first + fields.first(shared & !excused));
                }
            }
            if next >= self.window.len() {
                return misfit;
            }
            (first, next) = (next, next + fields.count());
            let chunk = self.window.chunk(fields, first);
            for (misses, ahead) in misses.iter_mut().zip([0, usize::from(place.is_between)]) {
                let index = pattern.offset(place.index, (first + ahead) as i64).unwrap_or(0);
                *misses = chunk.misses(fields, self.tape.word_at(pattern, fields, index));
            }
        }
    }

    /// What a path has seen after a move of `shift`, to a window that it may explain exactly.
    #[cold]
    fn proof(&self, before: Proof, shift: i32, is_exact: bool) -> Proof {
        let moved = |end: i8| (i32::from(end) - shift).clamp(i8::MIN.into(), i8::MAX.into()) as i8;
        let (from, to) = match before {
            Proof::Partial(from, to) if is_exact => (moved(from).min(0), moved(to).max(0)),
            Proof::Partial(from, to) => return Proof::Partial(moved(from), moved(to)),
            _ if is_exact => (0, 0),
            _ => return before,
        };
        // As the sensor moves, other detectors see the symbols that an erased one does not.
        let travel = usize::from(to.abs_diff(from));
        let seen = self.window.len() + travel - self.window.erasures();
        let is_proven = (travel >= PROVING_TRAVEL && self.pattern.least_difference(seen) >= 2)
            || search::distance(self.pattern, self.window) >= PROVING_DISTANCE;
        if is_proven { Proof::Whole } else { Proof::Partial(from, to) }
    }
}

/// Whether at most `count` bits are set. With few allowed, this is quicker than counting.
#[inline(always)]
fn has_at_most(mut mask: u32, count: u32) -> bool {
    for _ in 0..count {
        mask &= mask.wrapping_sub(1);
    }
    mask == 0
}

/// One copy of what is many instructions on a small processor.
#[inline(never)]
const fn ones(mask: u32) -> u32 {
    mask.count_ones()
}
