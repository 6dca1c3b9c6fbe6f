//! Whether a scan or a picture could as well be from a sensor that is backwards.
//!
//! A few stretches of a track also lie on it backwards, at other places. A sensor that is switched
//! on over one of them has had no break yet, so nothing else would put its fixes in doubt.

use super::{AsTrack, Encoder, part::installation};
use crate::{Fix, LineCode, Pattern, Window, locate::window::search};

/// The symbols at the two ends of a view are only glimpsed, and may have been misread.
const GLIMPSED: u32 = 2;
/// A window with no erasure and no error is found by one decode.
const WORK_LIMIT: u64 = 1;

impl<T: AsTrack> Encoder<T> {
    /// Whether a followed sensor is known to run the right way, given a `fix` whose frame showed so
    /// many `symbols`. A frame that is not followed stands by itself, and is taken as it is.
    #[inline(never)]
    pub(super) fn is_oriented(&mut self, fix: &Fix, symbols: u32) -> bool {
        let state = &mut self.state;
        state.is_oriented = state.is_oriented
            || !self.promise.is_given()
            || installation(&self.track).is_some()
            || state.trust.is_earned()
            || !reads_backwards(self.track.pattern(), self.track.line_code(), fix.index, symbols);
        state.is_oriented
    }
}

/// Whether the marks of so many `symbols` about `middle` lie on the track backwards too.
fn reads_backwards(pattern: &Pattern, code: LineCode, middle: u64, symbols: u32) -> bool {
    let length = symbols.saturating_sub(GLIMPSED);
    let first = pattern.offset(middle, -i64::from(length / 2)).unwrap_or(0);
    let length = length.min(u64::BITS) as usize;
    let second_word = pattern.offset(first, 32).map_or(0, |index| pattern.word_at(index));
    let words = u64::from(pattern.word_at(first)) << 32 | u64::from(second_word);
    let backwards = Window::packed(words.reverse_bits(), length);
    // Backwards, a Manchester symbol's two cells change places.
    let seen = if code == LineCode::Manchester { backwards.inverted() } else { backwards };
    !search::search(pattern, seen, 0, WORK_LIMIT).is_ok_and(|matches| matches.best().is_none())
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn a_view_reads_backwards_just_if_the_track_has_its_marks_in_the_other_order() {
        for code in [LineCode::Plain, LineCode::Manchester] {
            let track = Design::new(Shape::disc(80.0, 8.0)).line_code(code).positions(300).unwrap();
            let cells: Vec<u8> = track.cells().chain(track.cells()).collect();
            let (width, mut found) = (code.cells_per_symbol(), 0);
            for first in 0..300 {
                let backwards: Vec<u8> =
                    cells[width * first..][..width * 16].iter().rev().copied().collect();
                let is_there = cells.windows(width * 16).step_by(width).any(|at| at == backwards);
                let middle = (first as u64 + 8) % 300;
                assert_eq!(reads_backwards(track.pattern(), code, middle, 18), is_there, "{first}");
                found += u32::from(is_there);
            }
            assert!((1..150).contains(&found), "{found}");
        }
    }
}
