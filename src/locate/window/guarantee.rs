//! What a sensor of a given length is sure to notice on a given track.
//!
//! The distance starts from a bound that holds for any track. Every window is searched for with
//! that many errors, and while none has a second match the distance rises by one. The direction is
//! told if no window, read backwards, has a match at all.

use super::{
    locator,
    search::{self, Matches},
};
use crate::{LineCode, Pattern, frame::MAX_WINDOW};

/// Decodes to spend on each question before settling for a bound: a second or two.
const WORK_LIMIT: u64 = 1 << 23;

/// What holds for every window of one length, wherever it lies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Guarantee {
    /// Any two places differ in at least this many of the window's symbols.
    pub distance: u32,
    /// Whether some two differ in no more. If not, the track was too large to try them all.
    pub exact: bool,
    /// Whether no window read backwards is also a window read forwards. Unknown for huge tracks.
    pub tells_direction: Option<bool>,
    /// How many errors are corrected unless more are allowed, so that one more is still noticed.
    pub corrects_by_default: u32,
}

impl Guarantee {
    /// The guarantee for windows of `length` symbols; none if that is less than the order, over
    /// [`MAX_WINDOW`], or longer than a strip. Manchester symbols turn over when read backwards.
    pub fn of(pattern: &Pattern, code: LineCode, length: usize) -> Option<Self> {
        if length < pattern.order() || !pattern.holds(0, length) {
            return None;
        }
        let mut buffer = [None; MAX_WINDOW];
        let window = buffer.get_mut(..length)?;

        let (mut distance, mut work) = (pattern.least_difference(length), WORK_LIMIT);
        let has_rival = |matches: &Matches| matches.as_slice().len() > 1;
        let exact = loop {
            match any_window(pattern, window, distance, &mut work, |_| {}, has_rival) {
                Some(false) if (distance as usize) < length => distance += 1,
                verdict => break verdict.is_some(),
            }
        };

        let reverse = |window: &mut [Option<u8>]| {
            window.reverse();
            window
                .iter_mut()
                .flatten()
                .for_each(|symbol| *symbol ^= u8::from(code == LineCode::Manchester));
        };
        let fits_reversed =
            any_window(pattern, window, 0, &mut { WORK_LIMIT }, reverse, |matches| {
                matches.best().is_some()
            });
        let corrects_by_default = locator::safely_correctable(pattern.least_difference(length));
        Some(Self {
            distance,
            exact,
            tells_direction: fits_reversed.map(|fits| !fits),
            corrects_by_default,
        })
    }

    /// How many errors are always noticed, if none is corrected.
    pub const fn detects(&self) -> u32 {
        self.distance.saturating_sub(1)
    }

    /// How many errors can always be corrected, if one more need not be noticed.
    pub const fn corrects(&self) -> u32 {
        self.detects() / 2
    }
}

/// Whether `test` holds for the matches of any window after `change`; unknown if `work` runs out.
fn any_window(
    pattern: &Pattern,
    window: &mut [Option<u8>],
    errors: u32,
    work: &mut u64,
    change: impl Fn(&mut [Option<u8>]),
    test: impl Fn(&Matches) -> bool,
) -> Option<bool> {
    let length = window.len();
    for index in (0..=pattern.last_index()).take_while(|&index| pattern.holds(index, length)) {
        window
            .iter_mut()
            .zip(pattern.symbols_from(index))
            .for_each(|(slot, symbol)| *slot = Some(symbol));
        change(window);
        let matches = search::search(pattern, &*window, errors, *work).ok()?;
        if test(&matches) {
            return Some(true);
        }
        // Without checkpoints, finding the symbols at an index takes as long as many decodes.
        let has_no_table = pattern.decoder().is_some_and(|decoder| decoder.checkpoints().is_none());
        let decodes_for_a_word = if has_no_table { 4 * pattern.order() as u64 } else { 1 };
        let effort = (1 + length as u64 / 64) * decodes_for_a_word;
        *work = work.checked_sub(matches.work.max(1).saturating_mul(effort))?;
    }
    Some(false)
}
