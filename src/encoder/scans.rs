//! Line scans.

use super::{
    AsTrack, Encoder, Settings,
    part::{check_kind, installation},
};
#[cfg(feature = "alloc")]
use crate::locate::Inspection;
use crate::{
    Fix, LineCode, Refusal, Scanner,
    locate::{
        Mismatch, Sample,
        scan::{
            quick::{self, Located},
            response::Response,
        },
    },
    track::CalibratedFor,
};

impl<T: AsTrack> Encoder<T> {
    /// The pixels of a scan that are used, and how they read, for aligning a sensor. It does not
    /// count as a frame.
    ///
    /// # Errors
    /// If no such scan can be read with this track and these settings.
    #[cfg(feature = "alloc")]
    pub fn inspect_scan<'s, S: Sample>(
        &mut self,
        samples: &'s [S],
    ) -> Result<(&'s [S], Inspection<'_>), Mismatch> {
        let (scanner, samples) = (
            scanner(&self.track, &self.settings)?,
            selected(samples, &self.track, &self.settings)?,
        );
        Ok((samples, scanner.inspect(samples, self.state.optics.workspace(samples.len()))))
    }

    /// The pixels for each symbol over the whole of the last scan, if it was fitted in full.
    #[cfg(feature = "alloc")]
    pub(crate) fn last_scale(&self) -> Option<f32> {
        let (_, start) = self.state.optics.last_scan?;
        Some(start.mean_width()? * self.track.line_code().cells_per_symbol() as f32)
    }

    pub(super) fn place_scan<S: Sample>(
        &mut self,
        samples: &[S],
        micros: Option<u64>,
        lent: Option<&mut [f32]>,
    ) -> Result<Fix, Refusal> {
        if self.settings.quick {
            return self.place_quickly(samples, micros);
        }
        self.arrive(micros)?;
        let (scanner, samples) = (
            scanner(&self.track, &self.settings)?,
            selected(samples, &self.track, &self.settings)?,
        );
        let (optics, expected) =
            (&mut self.state.optics, self.state.tracker.odometer().expected(self.track.pattern()));
        let last = optics.last_scan.take().filter(|_| self.promise.is_given());
        let workspace = match lent {
            Some(lent) => lent,
            None => optics.workspace(samples.len()),
        };
        // The last scan is quicker to start from, unless the optics have changed.
        let (fix, start) = match last
            .map(|(scale, start)| scanner.after(scale, start, expected).measure(samples, workspace))
        {
            Some(Ok(found)) => found,
            _ => scanner.measure(samples, workspace)?,
        };
        optics.last_scan = fix.evidence.map(|evidence| (evidence.scale, start));
        self.confirm_view(fix)
    }

    #[inline(always)]
    pub(super) fn place_quickly<S: Sample>(
        &mut self,
        samples: &[S],
        micros: Option<u64>,
    ) -> Result<Fix, Refusal> {
        self.arrive(micros)?;
        let located = self.locate_quickly(samples)?;
        if self.promise.is_given() {
            self.state.optics.trail = Some(located.trail);
            self.state.tracker.confirm_at(self.track.pattern(), &located.coarse(), located.spot)?;
        }
        let (coarse, fix) = (located.coarse(), located.fix());
        Ok(Fix { checked: fix.checked && self.is_oriented(&coarse, located.symbols), ..fix })
    }

    /// Apart, so that its signal is off the stack before the tracker is on it.
    #[inline(never)]
    fn locate_quickly<S: Sample>(&self, samples: &[S]) -> Result<Located, Refusal> {
        let (pattern, mounting) = (self.track.pattern(), self.settings.mounting);
        let samples = selected(samples, &self.track, &self.settings)?;
        if samples.len() > quick::MAX_PIXELS
            || self.track.line_code() != LineCode::Manchester
            || pattern.alphabet() != 2
        {
            return Err(Mismatch::NotQuick.into());
        }
        let mut signal = quick::Signal::EMPTY;
        signal.load(samples, responses(&self.track), mounting.reversed, mounting.inverted)?;
        let expected = self.state.tracker.odometer().expected(pattern);
        quick::locate(&signal, pattern, self.state.optics.trail, expected)
    }
}

impl super::Optics {
    /// Room for a scan of so many pixels, unless that is more than any scanner takes.
    #[cfg(feature = "alloc")]
    fn workspace(&mut self, pixels: usize) -> &mut [f32] {
        self.workspace.resize(Scanner::workspace_len(pixels.min(Scanner::MAX_PIXELS)), 0.0);
        &mut self.workspace
    }

    #[cfg(not(feature = "alloc"))]
    fn workspace(&mut self, _pixels: usize) -> &mut [f32] {
        &mut []
    }
}

fn scanner<'t>(track: &'t impl AsTrack, settings: &Settings) -> Result<Scanner<'t>, Mismatch> {
    let scanner =
        Scanner::with_code(track.pattern(), track.line_code()).map_err(|_| Mismatch::NotBinary)?;
    let scanner = scanner.reversed(settings.mounting.reversed).inverted(settings.mounting.inverted);
    let bend = installation(track).and_then(|known| known.lens).map_or([0.0; 2], |lens| lens.bend);
    let scanner = scanner.calibrated(responses(track), bend);
    Ok(settings.scale.map_or(scanner, |scale| scanner.scale(scale)))
}

fn responses(track: &impl AsTrack) -> &[Response] {
    installation(track)
        .filter(|known| known.lens.is_some())
        .map_or(&[], |known| known.responses.as_chunks().0)
}

fn selected<'s, S>(
    samples: &'s [S],
    track: &impl AsTrack,
    settings: &Settings,
) -> Result<&'s [S], Mismatch> {
    check_kind(track, CalibratedFor::Scans)?;
    match installation(track).and_then(|known| known.lens) {
        Some(lens) if lens.length != samples.len() => {
            return Err(Mismatch::OtherSensor(lens.length));
        }
        _ => {}
    }
    let (start, end) = settings.pixels.unwrap_or_default();
    samples.get(start..end.unwrap_or(samples.len())).ok_or(Mismatch::Pixels(samples.len()))
}
