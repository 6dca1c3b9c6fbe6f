//! Windows, raw cells and the steps of a one-bit head.
//!
//! Each is first put in order and turned the right way round. A followed window that fits a word is offered to the
//! tracker's fast path, and otherwise goes to its full search. One that is not followed goes to the
//! locator. Cells are always placed by themselves, and then held to the motion.

use super::{AsTrack, Encoder, Reading, part::wires, resolution::Grain};
use crate::{
    Direction, Fix, LineCode, Locator, Refusal,
    frame::{Seen, Window},
    locate::Mismatch,
};

/// How many windows are decoded side by side.
const BATCH: usize = 256;

impl<T: AsTrack> Encoder<T> {
    /// Gives `each` what [`Self::read`] gives for each window in turn. Bare windows that are not
    /// followed are decoded side by side, which is several times faster.
    pub fn read_each(&mut self, windows: &[Window], mut each: impl FnMut(Reading)) {
        for batch in windows.chunks(BATCH) {
            let mut indexes = [None; BATCH];
            if self.decode_bare(batch, &mut indexes) {
                for index in &indexes[..batch.len()] {
                    self.pass_time(None);
                    let result = index.map(Fix::at).ok_or(Refusal::NotOnTrack);
                    each(self.conclude(result, Grain::Symbol(batch[0].length), None));
                }
            } else {
                batch.iter().for_each(|&window| each(self.read(window)));
            }
        }
    }

    /// Whether the track has raw [`Cells`](super::Cells) to read, for asking before any frame
    /// comes.
    ///
    /// # Errors
    /// Unless it is a Manchester track, or a binary pattern with no part.
    #[doc(hidden)]
    pub fn check_cells(&self) -> Result<(), Mismatch> {
        let is_plain =
            self.track.track().is_some() && self.track.line_code() != LineCode::Manchester;
        if is_plain || self.track.pattern().alphabet() != 2 {
            Err(Mismatch::NotManchester)
        } else {
            Ok(())
        }
    }

    /// Fills in `indexes`, if a look-up is all that these windows need.
    fn decode_bare(&self, windows: &[Window], indexes: &mut [Option<u64>]) -> bool {
        let pattern = self.track.pattern();
        let is_bare = |window: &Window| window.length == pattern.order() && window.erased == 0;
        if self.promise.is_given()
            || self.settings.max_errors.is_some_and(|errors| errors > 0)
            || pattern.alphabet() != 2
            || wires(&self.track, pattern.order()) != Ok(&[])
            || !windows.iter().all(is_bare)
        {
            return false;
        }
        let mut words = [0; BATCH];
        for (word, &window) in words.iter_mut().zip(windows) {
            *word = self.settings.mounting.word(window).bits;
        }
        let mut slots = indexes.iter_mut();
        let fill = |index| slots.next().into_iter().for_each(|slot| *slot = index);
        pattern.for_each_index(&words[..windows.len()], fill).is_ok()
    }

    #[inline(always)]
    pub(super) fn place_word(
        &mut self,
        window: Window,
        micros: Option<u64>,
    ) -> Result<Fix, Refusal> {
        let (gap, mut window) = (self.next_gap(micros), window);
        let suits = self.promise.check(micros.is_some()).and_then(|()| {
            self.check_bits(window)?;
            if let wires @ [_, ..] = wires(&self.track, window.length)? {
                window = window.rewired(wires);
            }
            Ok(())
        });
        let upright = self.settings.mounting.word(window);
        if let (Ok(()), Some(reach)) = (suits, gap.fast_reach())
            && let Some(fix) = self.state.tracker.follow_fast(self.track.pattern(), &upright, reach)
        {
            return Ok(fix.into());
        }
        self.state.tracker.pass(gap);
        suits?;
        self.place(upright)
    }

    /// Places a window in any other form: as a word, if it fits one.
    pub(super) fn place_unpacked(
        &mut self,
        window: impl Seen,
        is_bits: bool,
        micros: Option<u64>,
    ) -> Result<Fix, Refusal> {
        if let Some(word) =
            window.to_word().filter(|_| window.is_sound() && self.track.pattern().alphabet() == 2)
        {
            return self.place_word(word, micros);
        }
        self.arrive(micros)?;
        if is_bits {
            self.check_bits(window)?;
        }
        // A row that has wires fits a word, so this is none of its frames.
        wires(&self.track, usize::MAX)?;
        self.place(self.settings.mounting.window(self.track.pattern(), window))
    }

    pub(super) fn read_cells(&mut self, cells: impl Seen, micros: Option<u64>) -> Reading {
        let result = self.arrive(micros).and_then(|()| {
            self.check_cells()?;
            self.check_bits(cells)?;
            let fix = self
                .locator()
                .place_cells(self.settings.mounting.window(self.track.pattern(), cells))?;
            self.confirm(fix)
        });
        self.conclude(result, Grain::Cell(cells.len()), micros)
    }

    /// A head counts its own steps, so it is followed with no promise.
    pub(super) fn read_step(
        &mut self,
        symbol: u8,
        direction: Direction,
        micros: Option<u64>,
    ) -> Reading {
        self.pass_time(micros);
        let (pattern, state) = (self.track.pattern(), &mut self.state);
        let (symbol, direction) = self.settings.mounting.step(pattern, symbol, direction);
        let result = state.head.push(pattern, symbol, direction).map(|(fix, is_continuous)| {
            state.tracker.step(pattern, &fix, is_continuous);
            fix
        });
        // A head's fix stands on the symbols that fill its register.
        self.conclude_as(true, result, Grain::Symbol(self.track.pattern().order()), micros)
    }

    fn check_bits(&self, window: impl Seen) -> Result<(), Mismatch> {
        if self.track.pattern().alphabet() != 2 {
            return Err(Mismatch::NotBinary);
        }
        if window.is_sound() { Ok(()) } else { Err(Mismatch::WindowLength) }
    }

    /// Places a window that is the right way round.
    #[inline(never)]
    fn place(&mut self, window: impl Seen) -> Result<Fix, Refusal> {
        if self.promise.is_given() {
            self.state.tracker.follow(self.track.pattern(), window)
        } else {
            self.locator().place(window)
        }
    }

    pub(super) fn locator(&self) -> Locator<'_> {
        let locator = Locator::new(self.track.pattern());
        self.settings.max_errors.map_or(locator, |errors| locator.max_errors(errors))
    }
}
