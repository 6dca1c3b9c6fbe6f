//! A first reading of the cells, and the place on the track that it names.

use core::ops::Range;

use super::warp::Warp;
use crate::{
    LineCode, Pattern, Refusal,
    locate::{
        placement::Placement,
        verdict::{
            symbols::{by_symbol, trimmed},
            tuning::{MAX_SYMBOLS, WORK_LIMIT},
        },
        window::search,
    },
};

/// Less contrast than this nearby, as a share of the scan's range, is dirt or bare paper.
const MIN_CONTRAST: f32 = 0.08;
/// About what share of a cell's light comes from each neighbour.
const SHARPENING: f32 = 0.2;
/// A symbol read less surely than this is erased.
const MIN_CONFIDENCE: f32 = 0.2;

/// Reads cells of these `levels` into `soft`, from -1 for light to 1 for dark, against the darkest
/// and the lightest within `longest_run` cells. With little contrast there, a cell is 0.
pub(super) fn read(levels: &[f32], longest_run: usize, soft: &mut [f32]) {
    for (i, (soft, level)) in soft.iter_mut().zip(levels.iter()).enumerate() {
        let near = i.saturating_sub(longest_run)..levels.len().min(i + longest_run + 1);
        let (dark, light) = levels.get(near).unwrap_or_default().iter().fold(
            (*level, *level),
            |(dark, light), &level| {
                (if level < dark { level } else { dark }, if level > light { level } else { light })
            },
        );
        let beside = |at: usize| levels.get(at).unwrap_or(level) - level;
        let sharpened = level - SHARPENING * (beside(i.wrapping_sub(1)) + beside(i + 1));
        let darkness = (dark + light - 2.0 * sharpened) / (light - dark);
        *soft = if light - dark > MIN_CONTRAST { darkness.clamp(-1.0, 1.0) } else { 0.0 };
    }
}

/// The place that best fits the cells `soft`, of which the first is cell `first`.
pub(super) fn find<'p>(
    pattern: &'p Pattern<'p>,
    code: LineCode,
    soft: &[f32],
    first: i32,
) -> Result<Placement<'p>, Refusal> {
    let per_symbol = code.cells_per_symbol();
    let symbols =
        |phase: usize| by_symbol(soft.get(phase..).unwrap_or_default(), per_symbol).map(symbol);
    // Out of phase, Manchester has equal cells in a pair wherever the symbol changes.
    let phase = (0..per_symbol).max_by_key(|&phase| symbols(phase).flatten().count()).unwrap_or(0);

    // Of a long view, take the stretch with the fewest erasures.
    let total = soft.len().saturating_sub(phase) / per_symbol;
    let seen_from = |start: usize| symbols(phase).skip(start).take(MAX_SYMBOLS).flatten().count();
    let middle = total.saturating_sub(MAX_SYMBOLS) / 2;
    let starts = (0..2 * middle).step_by(MAX_SYMBOLS).chain([middle]);
    let start =
        if middle == 0 { 0 } else { starts.max_by_key(|&start| seen_from(start)).unwrap_or(0) };

    let mut buffer = [None; MAX_SYMBOLS];
    buffer.iter_mut().zip(symbols(phase).skip(start)).for_each(|(slot, symbol)| *slot = symbol);
    let (skipped, window) = trimmed(&buffer, total);
    if window.len() <= pattern.order() {
        return Err(Refusal::TooFewSymbols);
    }

    let place = |skipped: usize, index| Placement {
        pattern,
        code,
        index,
        cell: first + (phase + (start + skipped) * per_symbol) as i32,
    };
    let blocks = search::clean_blocks(window, pattern.order());
    let best = |window, errors| {
        search::search(pattern, window, errors, WORK_LIMIT).map(|matches| matches.best())
    };
    // Trying more errors than there are blocks is slower, and pointless in a short view.
    for errors in [blocks.saturating_sub(1), window.len() as u32 / 8]
        .into_iter()
        .take(if search::distance(pattern, window) > 2 { 2 } else { 1 })
    {
        if let Some(found) = best(window, errors).map_err(|_| Refusal::TooNoisy)? {
            return Ok(place(skipped, found.index));
        }
    }
    if !pattern.is_closed() {
        // Bare paper beyond a strip's end can pass for symbols, so try without each end.
        let cut = (window.len() / 3).min(pattern.order() + 1);
        for (from, to) in [(cut, window.len()), (0, window.len() - cut)] {
            if let Ok(Some(found)) = best(window.get(from..to).unwrap_or_default(), 0) {
                return Ok(place(skipped + from, found.index));
            }
        }
    }
    Err(Refusal::NotOnTrack)
}

/// `warp`, less any cells of its `view` that are over one beyond a strip's end.
pub(super) fn bound(place: &Placement, mut warp: Warp, view: Range<i32>) -> Warp {
    if !place.pattern.is_closed() {
        let cells =
            |symbols: u64| symbols.min(1 << 24) as i32 * place.code.cells_per_symbol() as i32;
        let (start, end) = (
            place.cell - cells(place.index) - 1,
            place.cell + cells(place.pattern.last_index() - place.index) + cells(1) + 1,
        );
        warp.ends = [
            (start > view.start).then_some(start).or(warp.ends[0]),
            (end < view.end).then_some(end).or(warp.ends[1]),
        ];
    }
    warp
}

/// The symbol that one cell, or a Manchester pair, reads as.
fn symbol(cells: &[f32]) -> Option<u8> {
    let soft = match *cells {
        // A pair with one cell plainly wrong, or blank, is dirt, however strong the other.
        [first, second] if first * second > MIN_CONFIDENCE || first * second == 0.0 => 0.0,
        [first, second] => (first - second) / 2.0,
        _ => cells.first().copied().unwrap_or(0.0),
    };
    (soft.abs() > MIN_CONFIDENCE).then_some(u8::from(soft > 0.0))
}
