//! A first reading of the cells, and the place on the track that it names.
//!
//! A *reading* runs from -1 for a light cell to 1 for a dark one, and is 0 if nothing was seen.

use core::ops::Range;

use super::{tuning, warp::Warp};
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
    math::float::{larger, smaller},
};

/// Reads cells of these `levels` against the darkest and the lightest within `longest_run` cells.
pub(super) fn read(levels: &[f32], longest_run: usize, readings: &mut [f32]) {
    for (at, (reading, &level)) in readings.iter_mut().zip(levels).enumerate() {
        let near = at.saturating_sub(longest_run)..levels.len().min(at + longest_run + 1);
        let (mut dark, mut light) = (level, level);
        for &other in levels.get(near).unwrap_or_default() {
            dark = smaller(other, dark);
            light = larger(other, light);
        }
        let step_to = |other: usize| levels.get(other).unwrap_or(&level) - level;
        let sharpened =
            level - tuning::SHARPENING * (step_to(at.wrapping_sub(1)) + step_to(at + 1));
        let darkness = (dark + light - 2.0 * sharpened) / (light - dark);
        *reading =
            if light - dark > tuning::MIN_CONTRAST { darkness.clamp(-1.0, 1.0) } else { 0.0 };
    }
}

/// The place that best fits the `readings`, of which the first is that of cell `first`.
pub(super) fn find<'p>(
    pattern: &'p Pattern<'p>,
    code: LineCode,
    readings: &[f32],
    first: i32,
) -> Result<Placement<'p>, Refusal> {
    let per_symbol = code.cells_per_symbol();
    let symbols =
        |phase: usize| by_symbol(readings.get(phase..).unwrap_or_default(), per_symbol).map(symbol);
    // Out of phase, Manchester has equal cells in a pair wherever the symbol changes.
    let phase = (0..per_symbol).max_by_key(|&phase| symbols(phase).flatten().count()).unwrap_or(0);
    let total = readings.len().saturating_sub(phase) / per_symbol;

    // Of a long view, take the stretch with the fewest erasures, and the middle one if there is a tie.
    let seen_from = |start: &usize| symbols(phase).skip(*start).take(MAX_SYMBOLS).flatten().count();
    let middle = total.saturating_sub(MAX_SYMBOLS) / 2;
    let starts = (0..2 * middle).step_by(MAX_SYMBOLS).chain([middle]);
    let start = if middle == 0 { 0 } else { starts.max_by_key(seen_from).unwrap_or(0) };

    let mut buffer = [None; MAX_SYMBOLS];
    for (slot, symbol) in buffer.iter_mut().zip(symbols(phase).skip(start)) {
        *slot = symbol;
    }
    let (erased, window) = trimmed(&buffer, total);
    let (index, dropped) = look_up(pattern, window)?;
    let cell = first + (phase + (start + erased + dropped) * per_symbol) as i32;
    Ok(Placement { pattern, code, index, cell })
}

/// The index at which `window` fits best, and how many symbols were first dropped from its start.
fn look_up(pattern: &Pattern, window: &[Option<u8>]) -> Result<(u64, usize), Refusal> {
    if window.len() <= pattern.order() {
        return Err(Refusal::TooFewSymbols);
    }
    let best = |window, errors| {
        search::search(pattern, window, errors, WORK_LIMIT).map(|matches| matches.best())
    };
    // A search is quick while one block of `n` symbols is sure to have no error.
    let few_errors = search::clean_blocks(window, pattern.order()).saturating_sub(1);
    if let Some(found) = best(window, few_errors).map_err(|_| Refusal::TooNoisy)? {
        return Ok((found.index, 0));
    }
    if search::distance(pattern, window) >= tuning::CORRECTING_DISTANCE {
        let many_errors = window.len() as u32 / tuning::SYMBOLS_PER_ERROR;
        if let Some(found) = best(window, many_errors).map_err(|_| Refusal::TooNoisy)? {
            return Ok((found.index, 0));
        }
    }
    if !pattern.is_closed() {
        // Bare paper beyond a strip's end can pass for symbols, so try without each end.
        let cut = (window.len() / tuning::END_CUT_DIVISOR).min(pattern.order() + 1);
        for (from, to) in [(cut, window.len()), (0, window.len() - cut)] {
            if let Ok(Some(found)) = best(window.get(from..to).unwrap_or_default(), 0) {
                return Ok((found.index, from));
            }
        }
    }
    Err(Refusal::NotOnTrack)
}

/// `warp`, less any cells of its `view` that are over one beyond a strip's end.
pub(super) fn clip_to_strip(placement: &Placement, mut warp: Warp, view: Range<i32>) -> Warp {
    /// No view is so long, and the cells of this many symbols still fit an `i32`.
    const FAR: u64 = 1 << 24;
    let &Placement { pattern, code, index, cell } = placement;
    if pattern.is_closed() {
        return warp;
    }
    let cells = |symbols: u64| symbols.min(FAR) as i32 * code.cells_per_symbol() as i32;
    let start = cell - cells(index) - 1;
    let end = cell + cells(pattern.last_index() - index) + cells(1) + 1;
    if start > view.start {
        warp.ends[0] = Some(start);
    }
    if end < view.end {
        warp.ends[1] = Some(end);
    }
    warp
}

/// The symbol that one cell, or a Manchester pair, reads as.
fn symbol(cells: &[f32]) -> Option<u8> {
    let reading = match *cells {
        // A pair with one cell plainly wrong, or blank, is dirt, however strong the other.
        [first, second] if first * second > tuning::MIN_READING || first * second == 0.0 => 0.0,
        [first, second] => (first - second) / 2.0,
        _ => cells.first().copied().unwrap_or(0.0),
    };
    (reading.abs() > tuning::MIN_READING).then_some(u8::from(reading > 0.0))
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::{super::fixtures, *};
    use crate::{Design, Shape, Track};

    fn readings(track: &Track, first: usize, count: usize) -> Vec<f32> {
        fixtures::marks(track, first, count).iter().map(|mark| 2.0 * mark - 1.0).collect()
    }

    /// The position at the start of the first reading.
    fn position(track: &Track, readings: &[f32]) -> Result<Option<(u64, f32)>, Refusal> {
        Ok(find(track.pattern(), track.line_code(), readings, -9)?.position(-9.0))
    }

    #[test]
    fn cells_are_read_under_sloping_light_and_not_on_bare_paper() {
        let marks = fixtures::marks(&fixtures::drum(LineCode::Manchester), 100, 30);
        let lit = |(at, mark): (usize, &f32)| 0.02 * at as f32 + 0.3 * (1.0 - mark);
        let mut levels: Vec<f32> = marks.iter().enumerate().map(lit).collect();
        levels.extend([0.9; 8]);
        let mut readings = [9.0; 38];
        read(&levels, 2, &mut readings);
        assert!(marks.iter().zip(readings).all(|(mark, read)| (2.0 * mark - 1.0) * read > 0.5));
        assert_eq!(readings[33..], [0.0; 5]);
    }

    #[test]
    fn a_manchester_pair_is_erased_unless_its_cells_differ() {
        assert_eq!((symbol(&[0.9, -0.4]), symbol(&[-0.9, 0.1])), (Some(1), Some(0)));
        for pair in [[1.0, 0.3], [1.0, 0.0], [0.1, -0.1]] {
            assert_eq!(symbol(&pair), None, "{pair:?}");
        }
    }

    #[test]
    fn a_view_is_placed_from_either_cell_of_a_symbol_and_with_one_misread() {
        let track = fixtures::drum(LineCode::Manchester);
        assert_eq!(position(&track, &readings(&track, 201, 40)), Ok(Some((100, 0.5))));
        let mut misread = readings(&track, 200, 60);
        misread.swap(20, 21);
        assert_eq!(position(&track, &misread), Ok(Some((100, 0.0))));
        assert_eq!(position(&track, &misread[..16]), Err(Refusal::TooFewSymbols));
    }

    #[test]
    fn a_long_view_is_placed_by_its_end_if_its_middle_is_hidden() {
        let track = fixtures::drum(LineCode::Plain);
        let mut readings = readings(&track, 30, 500);
        readings[60..].fill(0.0);
        assert_eq!(position(&track, &readings), Ok(Some((30, 0.0))));
    }

    #[test]
    fn a_view_ends_one_cell_beyond_a_strip() {
        let track = Design::new(Shape::strip(1.0, 8.0)).positions(20).unwrap();
        let placement =
            Placement { pattern: track.pattern(), code: LineCode::Plain, index: 4, cell: 0 };
        let ends = |view| clip_to_strip(&placement, Warp::even(0.0, 0.0, 3.0), view).ends;
        assert_eq!(ends(-30..30), [Some(-5), Some(17)]);
        assert_eq!(ends(-3..12), [None, None]);
    }
}
