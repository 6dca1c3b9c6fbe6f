//! Windows that may be long, erased in places, or wrong.
//!
//! A bare window is looked up. Any other is searched for with as many errors as are allowed, and it
//! is placed if just one place fits. The fix is checked if one more error could not have moved it.

use super::{
    manchester,
    search::{self, Match},
};
use crate::{
    Pattern,
    frame::Seen,
    locate::{Fix, Refusal},
    sequence::MAX_ORDER,
};

/// Places windows of `n` symbols or more, in which `None` is an erased symbol.
///
/// The result is that of trying every position, but the cost does not grow with the track.
///
/// **It knows nothing of a calibration.** Its fixes are places among the track's own marks, with no
/// error map, mounting or zero applied. To read a sensor, use an [`Encoder`](crate::Encoder), which
/// places windows in the same way and applies them.
///
/// # Correct a misread symbol
///
/// ```
/// use onetrack::{Decoder, Locator, Pattern, Sequence};
///
/// let pattern = Pattern::from(Decoder::counting(Sequence::binary(10)?));
/// let mut window: Vec<_> = pattern.symbols_from(700).take(40).map(Some).collect();
/// window[5] = window[5].map(|symbol| symbol ^ 1);
///
/// let fix = Locator::new(&pattern).locate(&window)?;
/// assert_eq!((fix.index, fix.corrected, fix.checked), (700, 1, true));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Locator<'p> {
    pattern: &'p Pattern<'p>,
    max_errors: Option<u32>,
    work_limit: u64,
}

impl<'p> Locator<'p> {
    /// The default bound on the decodes for one window: some milliseconds on a PC.
    pub(crate) const DEFAULT_WORK_LIMIT: u64 = 1 << 16;

    /// A locator that corrects as many errors as it can while it would still notice one more.
    ///
    /// That is none in a window of under `4n` symbols, one from `4n`, two from `6n`, and so on; and
    /// more on an LFSR's track, whose places differ more. Erasures lower it.
    pub const fn new(pattern: &'p Pattern<'p>) -> Self {
        Self { pattern, max_errors: None, work_limit: Self::DEFAULT_WORK_LIMIT }
    }

    /// Accepts a place with up to `errors` wrong symbols, if it is the only one.
    pub const fn max_errors(self, errors: u32) -> Self {
        Self { max_errors: Some(errors), ..self }
    }

    /// Refuses at once a window that would take more than `decodes` decodes to search. The
    /// default is 65,536.
    pub const fn work_limit(self, decodes: u64) -> Self {
        Self { work_limit: decodes, ..self }
    }

    /// Finds the one place where `window` fits.
    ///
    /// # Errors
    /// If it fits nowhere or in several places, or is too short or too damaged to search.
    pub fn locate(&self, window: &[Option<u8>]) -> Result<Fix, Refusal> {
        self.place(window)
    }

    /// As [`Self::locate`], for a window in any form.
    pub(crate) fn place(&self, window: impl Seen) -> Result<Fix, Refusal> {
        if let Some(result) = self.look_up_bare(window) {
            return result.map(Fix::at).ok_or(Refusal::NotOnTrack);
        }
        let distance = search::distance(self.pattern, window);
        let max_errors = self.max_errors.unwrap_or(safely_correctable(distance));
        let matches = search::search(self.pattern, window, max_errors, self.work_limit)?;
        match *matches.as_slice() {
            [] => Err(Refusal::NotOnTrack),
            // With any error allowed, the true place of a once-misread window would match too.
            [Match { index, errors }] => Ok(Fix {
                corrected: errors,
                checked: distance >= 2 || max_errors > 0,
                ..Fix::at(index)
            }),
            _ => Err(matches.ambiguity()),
        }
    }

    /// Finds the place of raw Manchester `cells`, 1 for dark, that may start in mid-symbol.
    ///
    /// A pair of equal cells is an erasure. The fix is that of the first cell, so its fraction
    /// is 0 or 0.5. `symbols` is workspace for half as many symbols as there are cells.
    ///
    /// # Errors
    /// As [`Self::locate`], and [`Refusal::NoRoom`] if `symbols` is shorter than that.
    pub fn locate_cells(
        &self,
        cells: &[Option<u8>],
        symbols: &mut [Option<u8>],
    ) -> Result<Fix, Refusal> {
        let symbols = symbols.get_mut(..cells.len() / 2).ok_or(Refusal::NoRoom)?;
        manchester::place(self.pattern, cells, |pairs| {
            symbols.iter_mut().zip(pairs.symbols()).for_each(|(slot, symbol)| *slot = symbol);
            self.locate(symbols.get(..pairs.len()).unwrap_or_default())
        })
    }

    /// As [`Self::locate_cells`], for cells in any form, and with no workspace.
    pub(crate) fn place_cells(&self, cells: impl Seen) -> Result<Fix, Refusal> {
        manchester::place(self.pattern, cells, |pairs| self.place(pairs))
    }

    /// If `window` is exactly `n` symbols with none erased, which needs no verifying, its look-up.
    fn look_up_bare(&self, window: impl Seen) -> Option<Option<u64>> {
        if window.len() != self.pattern.order() || self.max_errors.is_some_and(|errors| errors > 0)
        {
            return None;
        }
        let mut buffer = [0; MAX_ORDER];
        let symbols = buffer.get_mut(..window.len())?;
        for (symbol, seen) in symbols.iter_mut().zip(window.symbols()) {
            *symbol = seen?;
        }
        Some(self.pattern.look_up(symbols))
    }
}

/// The errors that are corrected by default where any two places differ in `distance` symbols: as
/// many as can be corrected while one more would still be noticed.
pub(super) const fn safely_correctable(distance: u32) -> u32 {
    distance.saturating_sub(2) / 2
}
