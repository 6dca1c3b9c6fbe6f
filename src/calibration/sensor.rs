//! Learning the sensor from a log, before any error is measured.
//!
//! Each mounting is tried on some of the frames, and the one that places most and moves them most
//! smoothly wins. If a row's bits show its wires to be out of order, that wiring is tried likewise.
//! A row of analog detectors then learns itself as the log is read again and again.
//! A line sensor has each pixel compared with the fits of its scans.

use alloc::vec::Vec;

use super::{
    error::CalibrationError,
    log::{Entry, Kept, Log},
    pixels::{Pixels, RealPixels},
    record::{Calibration, Identity, Setup, Wiring},
    trajectory::Sample,
    tuning::{
        MIN_FIXES, PIXEL_ROUNDS, PIXEL_SCANS, ROW_ROUNDS, TRIAL_FRAMES, TRIAL_RUN_SCANS, TRIAL_RUNS,
    },
    verdict,
};
use crate::{
    Encoder, Refusal, Settings, Track,
    advice::{Chain, Examination, RowLog},
    encoder::Mounting,
    locate::levels::Description,
    track::CalibratedFor,
};

/// A log of a track, with what its user has said of the sensor.
pub(super) struct SensorLog<'a> {
    pub(super) track: &'a Track<'static>,
    pub(super) identity: &'a Identity,
    pub(super) log: &'a Log,
    pub(super) given: Settings,
}

/// How a sensor is to be read.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Arrangement {
    pub(super) settings: Settings,
    /// The kind of a row that is out of order, and its wiring.
    pub(super) wiring: Option<(CalibratedFor, Wiring)>,
}

impl Arrangement {
    pub(super) const fn of(settings: Settings) -> Self {
        Self { settings, wiring: None }
    }

    /// An encoder that reads `track`, which is known by this `identity`, in this way.
    pub(super) fn encoder(
        &self,
        track: &Track<'static>,
        identity: &Identity,
    ) -> Result<Encoder<Track<'static>>, CalibrationError> {
        let mut track = track.clone().uncalibrated();
        if let Some((frames, _)) = self.wiring {
            track = self.calibration(identity, frames).install(track)?;
        }
        Ok(Encoder::with_settings(track, self.settings)?)
    }

    fn calibration(&self, identity: &Identity, frames: CalibratedFor) -> Calibration {
        let Mounting { reversed, inverted } = self.settings.mounting;
        let wiring = self.wiring.clone().map(|(_, wiring)| wiring);
        Calibration::bare(identity.clone(), Setup { frames, reversed, inverted }, wiring)
    }
}

impl SensorLog<'_> {
    /// The given settings, with the pixels, the mounting and the wiring that suit the frames.
    /// Pictures are not kept, so for those there is nothing to try.
    pub(super) fn best_arrangement(&self) -> Option<Arrangement> {
        let entries = &self.log.entries;
        let count = entries.len();
        match self.log.kind() {
            Some(CalibratedFor::Pictures) => None,
            Some(CalibratedFor::Scans) => {
                let real = self.real_pixels(&self.log.scans(PIXEL_SCANS, |_| true));
                let parts = entries.chunks(count.div_ceil(TRIAL_RUNS).max(TRIAL_RUN_SCANS));
                let runs: Vec<_> =
                    parts.map(|part| &part[..part.len().min(TRIAL_RUN_SCANS)]).collect();
                self.best_of(mountings(self.given.pixels(real.range)), &runs)
            }
            kind => {
                let middle =
                    &entries[count.saturating_sub(TRIAL_FRAMES) / 2..][..count.min(TRIAL_FRAMES)];
                self.best_of(mountings(self.given).chain(self.wirings(kind?)), &[middle])
            }
        }
    }

    /// A calibration with no errors yet, and the settings that go with it.
    pub(super) fn learn(
        &self,
        arrangement: &Arrangement,
    ) -> Result<(Calibration, Settings), CalibrationError> {
        let mut encoder = arrangement.encoder(self.track, self.identity)?;
        if let Some(detector) = Examination::of(&self.row(), &encoder).and_then(|row| row.stuck()) {
            return Err(CalibrationError::Stuck { detector });
        }
        let results = self.log.read(&mut encoder);
        let Some(frames) = self.log.kind() else {
            return Err(CalibrationError::FewFixes { placed: 0, frames: results.len() });
        };
        let (mut calibration, mut settings) =
            (arrangement.calibration(self.identity, frames), arrangement.settings);

        // A row refuses its first frames, so it is judged only once it has been learnt.
        if frames == CalibratedFor::Levels {
            calibration.row = Some(self.learn_row(&mut encoder)?);
            return Ok((calibration, settings));
        }
        verdict::placed(&results)?;
        if frames == CalibratedFor::Scans {
            let scans = self.moving_scans(&results);
            let real = self.real_pixels(&scans);
            settings = settings.pixels(real.range.clone());
            for _ in 0..PIXEL_ROUNDS {
                let track = calibration.install(self.track.clone())?;
                let pixels =
                    Pixels::learn(&mut Encoder::with_settings(&track, settings)?, &scans, &real);
                let pixels = pixels.filter(|_| scans.len() >= MIN_FIXES);
                calibration.scan = Some(pixels.ok_or(CalibrationError::ShortTravel)?);
            }
        }
        Ok((calibration, settings))
    }

    fn learn_row(&self, encoder: &mut Encoder<Track>) -> Result<Description, CalibrationError> {
        for _ in 0..ROW_ROUNDS {
            encoder.restart();
            verdict::placed(&self.log.read(encoder))?;
        }
        encoder.detectors().and_then(Description::of).ok_or(CalibrationError::ShortTravel)
    }

    /// Scans that are each in another symbol than the last. A rest would teach each pixel the marks
    /// that lay over it.
    fn moving_scans(&self, results: &[Result<Sample, Refusal>]) -> Vec<&[f32]> {
        let mut last = None;
        self.log.scans(PIXEL_SCANS, |at| {
            let Ok(sample) = results[at] else { return false };
            let index = sample.place as u64;
            last.replace(index) != Some(index)
        })
    }

    fn real_pixels(&self, scans: &[&[f32]]) -> RealPixels {
        let length = scans.first().map_or(0, |scan| scan.len());
        let given = self.given.pixels.map(|(start, end)| start..end.unwrap_or(length));
        RealPixels::of(scans, given)
    }

    /// The first frames, if they are of a row.
    fn row(&self) -> RowLog {
        let mut row = RowLog::default();
        for entry in &self.log.entries {
            if let (Kept::Frame(frame), true) = (&entry.frame, row.len() < TRIAL_FRAMES) {
                row.push(frame.frame(), None);
            }
        }
        row
    }

    /// If the frames are of a row whose wires seem out of order, that order from each end and in each
    /// polarity.
    fn wirings(&self, kind: CalibratedFor) -> Vec<Arrangement> {
        let is_row = matches!(kind, CalibratedFor::Windows | CalibratedFor::Levels)
            && self.track.pattern().alphabet() == 2;
        let wired = |chain: &Chain, way: Mounting| Arrangement {
            settings: self.given,
            wiring: Some((kind, Wiring::of(&chain.wires(way.reversed, way.inverted)))),
        };
        let chain = is_row.then(|| self.row().chain()).flatten().filter(|chain| !chain.is_plain());
        chain.map_or(Vec::new(), |chain| Mounting::ALL.map(|way| wired(&chain, way)).into())
    }

    /// The arrangement that scores best over `runs`. The first wins a tie.
    fn best_of(
        &self,
        arrangements: impl DoubleEndedIterator<Item = Arrangement>,
        runs: &[&[Entry]],
    ) -> Option<Arrangement> {
        // Of equals, `max_by_key` gives the last.
        (arrangements.rev())
            .max_by_key(|tried| runs.iter().map(|run| self.score(tried, run)).sum::<usize>())
    }

    /// One for each frame that is placed, and one more if its step is like the last. Any bare
    /// window is somewhere in every mounting, so only its motion tells.
    fn score(&self, arrangement: &Arrangement, run: &[Entry]) -> usize {
        let Ok(mut encoder) = arrangement.encoder(self.track, self.identity) else { return 0 };
        let pattern = self.track.pattern();
        let indexes: Vec<u64> =
            run.iter().filter_map(|entry| entry.read(&mut encoder).index).collect();
        let steps: Vec<i64> =
            indexes.windows(2).map(|pair| pattern.distance(pair[0], pair[1])).collect();
        // To within a half, and one symbol for rounding.
        let is_smooth =
            |pair: &&[i64]| (pair[1] - pair[0]).abs() <= 1 + pair[0].abs().min(pair[1].abs()) / 2;
        indexes.len() + steps.windows(2).filter(is_smooth).count()
    }
}

/// `settings` in each mounting, the simplest first. What they say of it already is kept.
fn mountings(settings: Settings) -> impl DoubleEndedIterator<Item = Arrangement> {
    let given = settings.mounting;
    (Mounting::ALL.into_iter())
        .filter(move |way| way.reversed >= given.reversed && way.inverted >= given.inverted)
        .map(move |way| Arrangement::of(settings.reversed(way.reversed).inverted(way.inverted)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{advice::OwnedFrame, calibration::fixtures::disc, frame::Origin};

    #[test]
    fn the_mounting_of_bare_windows_is_told_by_their_motion() {
        // A whole sequence, on which every bare window is somewhere.
        let track = disc(256);
        for mounting in Mounting::ALL {
            let mut log = Log::default();
            for index in (0..200).step_by(3) {
                let symbols = track.pattern().symbols_from(index).take(8);
                let mut window: Vec<_> =
                    symbols.map(|symbol| Some(symbol ^ u8::from(mounting.inverted))).collect();
                if mounting.reversed {
                    window.reverse();
                }
                let frame = Kept::Frame(OwnedFrame::Window(window));
                log.push(Entry { frame, origin: Origin::default(), reference: None }).unwrap();
            }
            let found = |given| {
                let identity = &Identity::of(&track).unwrap();
                let best =
                    SensorLog { track: &track, identity, log: &log, given }.best_arrangement();
                best.unwrap().settings.mounting
            };
            assert_eq!(found(Settings::new()), mounting);
            assert!(found(Settings::new().reversed(true)).reversed, "what was given is kept");
        }
    }
}
