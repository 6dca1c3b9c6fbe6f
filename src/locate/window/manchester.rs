//! Raw Manchester cells, which may start at either half of a symbol.
//!
//! The cells are paired at each of the two phases, and a pair of equal cells is an erasure. The
//! wrong phase has such a pair at each change of symbol, which usually rules it out. Where the
//! symbols seldom change both phases are placed, and the result stands only if one is plainly the
//! better.

use crate::{
    Pattern,
    frame::Seen,
    locate::{Candidates, Fix, Refusal},
};

/// One misread cell can add an invalid pair at one phase and mend one at the other. So a phase is
/// ruled out only if it has more than this many beyond the other's.
const MAX_EXTRA_INVALID: usize = 2;

/// The symbols of the whole pairs of cells from `phase` on. A pair of equal cells is an erasure.
#[derive(Clone, Copy)]
pub(super) struct Pairs<S> {
    cells: S,
    phase: usize,
}

impl<S: Seen> Pairs<S> {
    fn pair(self, at: usize) -> [Option<u8>; 2] {
        [0, 1].map(|half| self.cells.symbol(self.phase + 2 * at + half))
    }

    /// How many are of equal cells, each of which holds a misread cell.
    fn invalid(self) -> usize {
        (0..self.len()).filter(|&at| matches!(self.pair(at), [Some(a), Some(b)] if a == b)).count()
    }
}

impl<S: Seen> Seen for Pairs<S> {
    fn len(self) -> usize {
        self.cells.len().saturating_sub(self.phase) / 2
    }

    fn symbol(self, at: usize) -> Option<u8> {
        match self.pair(at) {
            [Some(1), Some(0) | None] | [None, Some(0)] => Some(1),
            [Some(0), Some(1) | None] | [None, Some(1)] => Some(0),
            _ => None,
        }
    }
}

/// The place of the first of `cells`, given a way to `locate` their symbols at either phase.
pub(super) fn place<S: Seen>(
    pattern: &Pattern,
    cells: S,
    mut locate: impl FnMut(Pairs<S>) -> Result<Fix, Refusal>,
) -> Result<Fix, Refusal> {
    let invalid = [0, 1].map(|phase| Pairs { cells, phase }.invalid());
    let mut at_phase = |phase: usize| {
        if invalid[phase % 2] > invalid[(phase + 1) % 2] + MAX_EXTRA_INVALID {
            return Err(Refusal::NotOnTrack);
        }
        let fix = locate(Pairs { cells, phase })?;
        let index = pattern.offset(fix.index, -(phase as i64)).ok_or(Refusal::NotOnTrack)?;
        Ok(Fix { index, fraction: if phase == 0 { 0.0 } else { 0.5 }, ..fix })
    };
    let results = [at_phase(0), at_phase(1)];
    // Cells that are all valid at one phase and fit there need no misread cell to explain them.
    let is_exact = |phase: usize| {
        invalid[phase] == 0
            && invalid[1 - phase] > 0
            && results[phase].is_ok_and(|fix| fix.corrected == 0)
    };
    match results {
        [only, Err(Refusal::NotOnTrack)] | [Err(Refusal::NotOnTrack), only] => only,
        [Ok(fix), _] if is_exact(0) => Ok(Fix { checked: fix.checked && invalid[1] > 1, ..fix }),
        [_, Ok(fix)] if is_exact(1) => Ok(Fix { checked: fix.checked && invalid[0] > 1, ..fix }),
        [Ok(a), Ok(b)] => Err(Refusal::Ambiguous(Candidates::of([a.index, b.index]))),
        [Err(refusal), _] | [_, Err(refusal)] => Err(refusal),
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::locate::{
        Locator,
        window::fixtures::{disc, window_at},
    };

    #[test]
    fn a_pair_is_a_symbol_unless_its_cells_are_equal_or_both_erased() {
        let (dark, light) = (Some(1), Some(0));
        let cells = [light, dark, light, light, dark, dark, dark, None, dark, None, None, dark];
        let pairs = Pairs { cells: &cells[..], phase: 1 };
        assert_eq!(pairs.symbols().collect::<Vec<_>>(), [Some(1), Some(0), None, Some(0), None]);
        assert_eq!(pairs.invalid(), 1);
    }

    #[test]
    fn clean_cells_are_placed_even_where_the_other_phase_fits_too() {
        let track = disc(64);
        let symbols = window_at(track.pattern(), 0, 80).into_iter().flatten();
        let cells: Vec<_> = symbols.flat_map(|symbol| [Some(symbol), Some(1 - symbol)]).collect();
        let (locator, mut fit_both_ways) = (Locator::new(track.pattern()), 0);
        for (start, cells) in (0..128).zip(cells.windows(17)) {
            let position = locator.place_cells(cells).map(|fix| fix.position());
            assert_eq!(position, Ok(f64::from(start) / 2.0));
            let other = Pairs { cells, phase: 1 - start as usize % 2 };
            let fits = other.invalid() <= MAX_EXTRA_INVALID
                && locator.place(other) != Err(Refusal::NotOnTrack);
            fit_both_ways += u32::from(fits);
        }
        assert!(fit_both_ways > 0);
    }
}
