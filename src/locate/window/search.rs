//! Every place within some errors of a window, without trying every place.
//!
//! Take `b` blocks of `n` symbols that do not overlap. At a place with at most `e` errors, one of
//! them has at most `e / b`. So decode each block, with its erasures filled in every way and that
//! many symbols changed, and verify each result against the whole window.

use core::ops::ControlFlow;

use crate::{
    Pattern,
    frame::Seen,
    locate::{Candidates, Refusal},
    sequence::MAX_ORDER,
};

/// A place that fits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Match {
    pub(crate) index: u64,
    pub(crate) errors: u32,
}

/// The places that a search found. It stops when this is full.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Matches {
    found: [Match; Candidates::MAX],
    count: usize,
    /// How many decodes the search took, at most.
    pub(crate) work: u64,
}

impl Matches {
    pub(crate) fn as_slice(&self) -> &[Match] {
        self.found.get(..self.count).unwrap_or_default()
    }

    pub(crate) fn best(&self) -> Option<Match> {
        self.as_slice().iter().copied().min_by_key(|found| found.errors)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.count == self.found.len()
    }

    pub(crate) fn ambiguity(&self) -> Refusal {
        Refusal::Ambiguous(Candidates::of(self.as_slice().iter().map(|found| found.index)))
    }
}

/// All places at which `window` has at most `max_errors` wrong symbols, trying at most
/// `work_limit` places or blocks.
pub(crate) fn search(
    pattern: &Pattern,
    window: impl Seen,
    max_errors: u32,
    work_limit: u64,
) -> Result<Matches, Refusal> {
    let (mut matches, mut rejected) = (Matches::default(), None);
    let mut verify = |index| {
        // The next block is likely to propose the same place again.
        let is_known =
            rejected == Some(index) || matches.as_slice().iter().any(|found| found.index == index);
        if let (false, Some(slot)) = (is_known, matches.found.get_mut(matches.count)) {
            match errors_at(pattern, window, index, max_errors) {
                Some(errors) => {
                    *slot = Match { index, errors };
                    matches.count += 1;
                }
                None => rejected = Some(index),
            }
        }
        if matches.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let work = propose(pattern, window, max_errors, work_limit, &mut verify)?;
    Ok(Matches { work, ..matches })
}

/// Gives `each` every place that [`search`] finds, and others, until it breaks. Returns the work.
pub(crate) fn propose(
    pattern: &Pattern,
    window: impl Seen,
    max_errors: u32,
    work_limit: u64,
    each: &mut dyn FnMut(u64) -> ControlFlow<()>,
) -> Result<u64, Refusal> {
    let n = pattern.order();
    if window.len() < n {
        return Err(Refusal::TooFewSymbols);
    }
    let plan = Plan::cheapest(pattern, window, max_errors);
    if plan.work <= work_limit.min(pattern.last_index()) {
        let mut variants = Variants { pattern, window, word: [0; MAX_ORDER], each };
        _ = blocks(window, n, plan.erasures)
            .take(plan.blocks)
            .try_for_each(|block| variants.vary(block.start, 0, plan.changes));
    } else if pattern.last_index() < work_limit {
        _ = (0..=pattern.last_index()).try_for_each(each);
    } else {
        return Err(Refusal::WorkLimit);
    }
    Ok(plan.work.min(pattern.last_index()))
}

/// How many blocks of `n` symbols without an erasure fit side by side in `window`.
pub(crate) fn clean_blocks(window: impl Seen, n: usize) -> u32 {
    blocks(window, n, 0).count() as u32
}

/// Any two places differ in at least this many of the symbols that `window` shows.
#[inline]
pub(crate) fn distance(pattern: &Pattern, window: impl Seen) -> u32 {
    match (pattern.least_difference(window.len()), window.erasures() as u32) {
        (whole, 0) => whole,
        (whole, erasures) => {
            whole.saturating_sub(erasures).max(clean_blocks(window, pattern.order()))
        }
    }
}

/// The wrong symbols of `window` at `index`, unless they exceed `limit` or it leaves the track.
pub(crate) fn errors_at(
    pattern: &Pattern,
    window: impl Seen,
    index: u64,
    limit: u32,
) -> Option<u32> {
    let (fields, mut errors, mut first) = (pattern.fields(), 0, 0);
    while first < window.len() && errors <= limit {
        let word = pattern.word_at(pattern.offset(index, first as i64)?);
        errors += window.chunk(fields, first).misses(fields, word).count_ones();
        first += fields.count();
    }
    (errors <= limit && pattern.holds(index, window.len())).then_some(errors)
}

/// `n` symbols of a window.
struct Block {
    start: usize,
    erasures: usize,
}

/// As many blocks with at most `most` erasures as fit side by side.
fn blocks(window: impl Seen, n: usize, most: usize) -> impl Iterator<Item = Block> {
    let is_erased = move |at| usize::from(window.symbol(at).is_none());
    let (mut start, mut erasures) = (0, 0);
    (0..window.len()).filter_map(move |last| {
        erasures += is_erased(last);
        if last + 1 - start < n {
            return None;
        }
        if erasures > most {
            erasures -= is_erased(start);
            start += 1;
            return None;
        }
        let block = Block { start, erasures };
        (start, erasures) = (last + 1, 0);
        Some(block)
    })
}

/// Which blocks to decode.
struct Plan {
    /// The most erasures in a block.
    erasures: usize,
    blocks: usize,
    /// The most symbols to change in a block.
    changes: u32,
    /// How many decodes that takes, at most.
    work: u64,
}

impl Plan {
    /// Allowing more erasures in a block gives more blocks, each with fewer changes but more
    /// fillings.
    fn cheapest(pattern: &Pattern, window: impl Seen, max_errors: u32) -> Self {
        let (k, n) = (u64::from(pattern.alphabet()), pattern.order());
        let mut best = Self { erasures: n, blocks: 0, changes: 0, work: u64::MAX };
        for erasures in 0..=n {
            if k.saturating_pow(erasures as u32) >= best.work {
                break;
            }
            let (mut count, mut fillings) = (0, 0_u64);
            for block in blocks(window, n, erasures).take((max_errors as usize).saturating_add(1)) {
                count += 1;
                fillings = fillings.saturating_add(k.saturating_pow(block.erasures as u32));
            }
            let Some(changes) = max_errors.checked_div(count) else { continue };
            let work = fillings.saturating_mul(hamming_ball(k, n as u64, changes.into()));
            if work < best.work {
                best = Self { erasures, blocks: count as usize, changes, work };
            }
        }
        best
    }
}

/// How many words of `n` symbols differ from a given one in at most `radius` places.
fn hamming_ball(k: u64, n: u64, radius: u64) -> u64 {
    let shells = (1..=radius.min(n)).try_fold((1_u64, 1_u64), |(total, shell), changed| {
        let shell = shell.checked_mul((n - changed + 1) * (k - 1))? / changed;
        Some((total.checked_add(shell)?, shell))
    });
    shells.map_or(u64::MAX, |(total, _)| total)
}

/// Decodes the ways in which a block may have been misread.
struct Variants<'v, S> {
    pattern: &'v Pattern<'v>,
    window: S,
    word: [u8; MAX_ORDER],
    each: &'v mut dyn FnMut(u64) -> ControlFlow<()>,
}

impl<S: Seen> Variants<'_, S> {
    /// Decodes every variant of the block at `start` that has `word[..done]` for its beginning.
    fn vary(&mut self, start: usize, done: usize, changes: u32) -> ControlFlow<()> {
        let n = self.pattern.order();
        // Recursing only to change or fill a symbol keeps the stack shallow for firmware.
        for i in done..n {
            let seen = self.window.symbol(start + i);
            let kept = seen.unwrap_or(0);
            if seen.is_none() || changes > 0 {
                for other in (0..self.pattern.alphabet()).filter(|&other| other != u16::from(kept))
                {
                    self.word[i % MAX_ORDER] = other as u8;
                    self.vary(start, i + 1, changes - u32::from(seen.is_some()))?;
                }
            }
            self.word[i % MAX_ORDER] = kept;
        }
        let found = self.word.get(..n).and_then(|word| self.pattern.look_up(word));
        match found.and_then(|index| self.pattern.offset(index, -(start as i64))) {
            Some(index) => (self.each)(index),
            None => ControlFlow::Continue(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::locate::window::fixtures::{
        damaged, disc, misses_at, rng, strip, ternary_disc, window_at,
    };

    #[test]
    fn the_matches_are_those_of_trying_every_place() {
        let (mut rng, mut found_in_all) = (rng(), 0);
        for track in [disc(100), strip(90), ternary_disc(70)] {
            for _ in 0..100 {
                let pattern = track.pattern();
                let (length, max_errors) = (rng.random_range(7..40), rng.random_range(0..4));
                let window = damaged(pattern, rng.random_range(0..50), length, &mut rng);
                let wanted: Vec<_> = (0..track.positions())
                    .filter(|&index| pattern.holds(index, length))
                    .map(|index| (index, misses_at(pattern, &window, index as i64).len() as u32))
                    .filter(|&(_, errors)| errors <= max_errors)
                    .collect();
                let matches = search(pattern, &window[..], max_errors, u64::MAX).unwrap();
                let found = matches.as_slice();
                assert_eq!(found.len(), wanted.len().min(Candidates::MAX));
                assert!(found.iter().all(|found| wanted.contains(&(found.index, found.errors))));
                found_in_all += found.len();
            }
        }
        assert!(found_in_all > 300, "{found_in_all}");
    }

    #[test]
    fn no_two_places_are_closer_than_the_distance() {
        let (track, mut rng) = (disc(50), rng());
        for index in 0..50 {
            let mut window = window_at(track.pattern(), index, rng.random_range(6..30));
            window.iter_mut().filter(|_| rng.random_bool(0.1)).for_each(|symbol| *symbol = None);
            let others = (1..50).map(|by| misses_at(track.pattern(), &window, index + by).len());
            assert!(others.min().unwrap() as u32 >= distance(track.pattern(), &window[..]));
        }
    }

    #[test]
    fn blocks_are_packed_from_the_start_round_the_erasures() {
        let window: Vec<_> =
            "1?0110?01101".chars().map(|c| c.to_digit(2).map(|bit| bit as u8)).collect();
        let starts =
            |most| blocks(&window[..], 4, most).map(|block| block.start).collect::<Vec<_>>();
        assert_eq!(starts(0), [2, 7]);
        assert_eq!(starts(1), [0, 4, 8]);
    }

    #[test]
    fn the_hamming_ball_has_its_published_sizes() {
        // The two Golay codes are perfect, so their balls have 2^11 and 3^5 words.
        assert_eq!([hamming_ball(2, 23, 3), hamming_ball(3, 11, 2)], [2048, 243]);
        assert_eq!([hamming_ball(2, 5, 9), hamming_ball(256, 64, 64)], [32, u64::MAX]);
    }

    #[test]
    fn a_clean_block_for_each_error_takes_one_decode_each() {
        let track = disc(1024);
        let window = window_at(track.pattern(), 77, 30);
        let work = |max_errors, limit| {
            search(track.pattern(), &window[..], max_errors, limit).map(|matches| matches.work)
        };
        assert_eq!([work(0, 99), work(2, 99), work(3, 99)], [Ok(1), Ok(3), Ok(3 * 11)]);
        assert_eq!(work(3, 32), Err(Refusal::WorkLimit));
    }
}
