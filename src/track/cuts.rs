//! Cutting a sequence down to a cycle of any length.
//!
//! Two cuts leave a cycle whose windows are still unique: all that comes before a Lyndon word,
//! and any *loop*, which is a stretch `[i, j)` whose ends are followed by the same `n - 1`
//! symbols. The first gets within `n` symbols of any length; loops, which are plentiful near the
//! end of the sequence, take off the rest.

use alloc::{collections::BTreeMap, vec, vec::Vec};
use core::ops::Range;

use super::spans::{MAX_SPANS, Span};
use crate::sequence::Sequence;

/// Loops are sought in this many symbols at the end, so that the work does not grow with the track.
const TAIL: u64 = 1 << 14;
/// How many Lyndon words more than it must the first cut may keep, for loops to take off.
const SPARE_WORDS: usize = 8;

/// Spans of `sequence` that close into a cycle of `positions` symbols with unique windows.
pub(super) fn closed_spans(sequence: &Sequence, positions: u64) -> Option<Vec<Span>> {
    let last = sequence.last_index();
    let ideal = last.checked_sub(positions - 1)?;
    let mut first = sequence.start_of_word(ideal);
    for _ in 0..=SPARE_WORDS {
        let excess = (ideal - first) as usize;
        let tail_start = first.max(last.saturating_sub(TAIL));
        if let Some(cuts) = loops_adding_to(&loops(sequence, first, tail_start, excess)?, excess) {
            let starts =
                [first].into_iter().chain(cuts.iter().map(|cut| tail_start + cut.end as u64));
            let ends = cuts.iter().map(|cut| tail_start + cut.start as u64).chain([last + 1]);
            let kept = starts.zip(ends).filter(|(start, end)| start < end);
            return Some(kept.map(|(first, end)| Span { first, last: end - 1 }).collect());
        }
        first = sequence.start_of_word(first.checked_sub(1)?);
    }
    None
}

/// The loops of at most `longest` symbols from `tail_start` on, ordered by their ends, in the
/// cycle that starts at `first`.
fn loops(
    sequence: &Sequence,
    first: u64,
    tail_start: u64,
    longest: usize,
) -> Option<Vec<Range<usize>>> {
    let overlap = sequence.order() - 1;
    let stretch =
        |start: u64| Some((start..=sequence.last_index()).zip(sequence.symbols_from(start).ok()?));
    let wrap = stretch(first)?.cycle().take(overlap);
    let tail: Vec<u8> = stretch(tail_start)?.chain(wrap).map(|(_, symbol)| symbol).collect();

    let mut seen: BTreeMap<&[u8], Vec<usize>> = BTreeMap::new();
    let mut loops = Vec::new();
    for end in 0..=tail.len() - overlap {
        let starts = seen.entry(&tail[end..end + overlap]).or_default();
        loops.extend(
            starts.iter().rev().map(|&start| start..end).take_while(|cut| cut.len() <= longest),
        );
        starts.push(end);
    }
    Some(loops)
}

/// The fewest loops that do not overlap and whose lengths add up to `total`.
fn loops_adding_to(loops: &[Range<usize>], total: usize) -> Option<Vec<Range<usize>>> {
    // For each sum, the choice that ends soonest leaves the most room for more.
    let mut reached: Vec<Option<Vec<Range<usize>>>> = vec![None; total + 1];
    reached[0] = Some(Vec::new());
    for _ in 0..MAX_SPANS - 2 {
        if reached[total].is_some() {
            break;
        }
        let mut further = vec![None; total + 1];
        for cut in loops {
            for (chosen, longer) in reached.iter().zip(&mut further[cut.len()..]) {
                if let (Some(chosen), None) = (chosen, &longer)
                    && chosen.last().is_none_or(|before| before.end <= cut.start)
                {
                    *longer = Some(chosen.iter().chain([cut]).cloned().collect());
                }
            }
        }
        reached = further;
    }
    reached.pop()?
}
