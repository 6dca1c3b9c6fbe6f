//! The analog levels of a row of detectors.
//!
//! The row's model, from the calibration if there is one, turns the levels into a window. That is
//! placed like any other, by the motion or by itself, and the row then gives the fraction.

use super::{
    AsTrack, Encoder,
    part::{installation, wires},
};
use crate::{
    Fix, LineCode, Refusal,
    locate::{
        Detectors, MAX_DETECTORS, Mismatch, Sample,
        levels::{Located, Values},
    },
    track::CalibratedFor,
};

impl<T: AsTrack> Encoder<T> {
    /// What has been learnt of a row of analog detectors, once that is enough to place its frames.
    pub const fn detectors(&self) -> Option<&Detectors> {
        self.state.row.detectors()
    }

    /// Starts from what was learnt of the same row before, so that its first frame is placed.
    pub fn set_detectors(&mut self, detectors: Detectors) {
        self.state.row.adopt(detectors);
    }

    #[inline(always)]
    pub(super) fn place_levels<S: Sample>(
        &mut self,
        samples: &[S],
        micros: Option<u64>,
    ) -> Result<Fix, Refusal> {
        let (fix, located) = self.locate_levels(samples, micros).inspect_err(|refusal| {
            // A dead detector spoils levels as noise does, and the window then never reaches the track.
            if matches!(refusal, Refusal::NoCode) {
                self.state.trust.note_doubt();
            }
        })?;
        Ok(self.state.row.finish(
            fix,
            located,
            self.track.pattern().least_difference(samples.len()),
        ))
    }

    /// The fix of the frame's window, and the finer place.
    #[inline(never)]
    fn locate_levels<S: Sample>(
        &mut self,
        samples: &[S],
        micros: Option<u64>,
    ) -> Result<(Fix, Located), Refusal> {
        self.arrive(micros)?;
        let (pattern, mounting) = (self.track.pattern(), self.settings.mounting);
        match samples.len() {
            _ if pattern.alphabet() != 2 => return Err(Mismatch::NotBinary.into()),
            _ if self.track.line_code() != LineCode::Plain => return Err(Mismatch::NotPlain.into()),
            count if count > MAX_DETECTORS => return Err(Mismatch::TooManyLevels.into()),
            count if count < pattern.order() => return Err(Refusal::TooFewSymbols),
            _ => {}
        }
        if self.detectors().is_none()
            && let Some(known) = installation(&self.track)
                .filter(|known| known.calibrated_for == CalibratedFor::Levels)
            && let Ok(detectors) = postcard::from_bytes(&known.responses)
        {
            self.state.row.adopt(detectors);
        }
        let wires = wires(&self.track, samples.len())?;
        let levels = Values::levels(samples, wires, mounting.reversed, mounting.inverted)?;
        let symbols = self.state.row.symbols(&levels, pattern.order())?;
        if self.promise.is_given() {
            let (row, tracker) = (&mut self.state.row, &mut self.state.tracker);
            return tracker.follow_finely(pattern, symbols.window, |fix, word_at| {
                row.locate(pattern, &symbols, fix, word_at)
            });
        }
        let fix = self.locator().place(symbols.window)?;
        Ok((fix, self.state.row.locate(pattern, &symbols, &fix, |index| pattern.word_at(index))?))
    }
}
