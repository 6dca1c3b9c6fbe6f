//! Takes the frames of a lap, and learns first the sensor and then the errors.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Range;

use super::{
    Calibration, CalibrationError, Findings, Identity, Map, Seat, deviation,
    trajectory::{Lap, MIN_FIXES, Visit},
    log::{self, Entry, Kept, Log},
    mean,
    pixels::{self, Pixels},
    reference,
    regression::{Regression, Sites, is_mild},
    ruler, steady,
};
use crate::{
    Encoder, Refusal, Settings, Shape, Track,
    advice::OwnedFrame,
    encoder::{Mounting, corrected},
    frame::{Frame, Origin},
    locate::levels::Description,
    track::CalibratedFor,
    vision::Picture,
};

const SECTORS: usize = 48;
/// The mounting is first sought in so many frames, and again each time that they have doubled.
const FIRST_REVIEW: usize = 16;
/// So many scans show which pixels are real, and how each responds.
const SCANS: usize = 512;
/// A fit follows each pixel a little, and so hides some of its unevenness. The next finds the rest.
const PIXEL_ROUNDS: usize = 2;
/// A row is learnt a little at a time, so its log is read again and again.
const ROW_ROUNDS: usize = 6;
/// Beyond these shares, of the frames as outliers and of the track as an error, it is something else
/// that has been measured.
const MAX_OUTLIERS: f64 = 0.2;
const MAX_ERROR: f64 = 0.03;
const MAX_SCATTER: f64 = 0.01;

/// What shows the true place of each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Means {
    /// The value that was given with each frame: of a stage, a stepper or another encoder, in any
    /// unit, from any zero and in either direction.
    Reference,
    /// The frames' times, over three laps or more at a speed that may drift.
    Steady,
    /// Nothing. Scans of a disc measure it themselves; of anything else only the sensor is learnt.
    Unaided,
}

/// Learns one installation from its frames, in time and memory that grow as they do.
#[derive(Clone, Debug)]
pub struct Calibrator {
    identity: Identity,
    given: Settings,
    unit: Option<f64>,
    log: Log,
    /// Reads each frame as it comes, in the mounting that seems right so far.
    encoder: Encoder<Track<'static>>,
    settings: Settings,
    seen: [bool; SECTORS],
}

impl Calibrator {
    /// Whatever `settings` say of the mounting and the pixels is taken as known, and their zero is
    /// kept in the calibration. They should follow a row of detectors that runs freely.
    ///
    /// # Errors
    /// If the track is too long, or the settings do not suit it.
    pub fn new(track: &Track, settings: Settings) -> Result<Self, CalibrationError> {
        let identity = Identity::of(track)?;
        let encoder = Encoder::with_settings(track.clone().into_owned().uncalibrated(), settings)?;
        Ok(Self {
            identity,
            given: settings,
            unit: None,
            log: Log::default(),
            encoder,
            settings,
            seen: [false; SECTORS],
        })
    }

    /// Gives the length of one unit of a strip's reference. Millimetres, inches and their decimal
    /// parts are recognised without it.
    pub fn set_reference_unit(&mut self, mm: f64) {
        self.unit = Some(mm);
    }

    /// Takes the next frame, with its time in `origin`, and any `reference`.
    ///
    /// # Errors
    /// If the log has grown past all need.
    pub fn add(
        &mut self,
        frame: Frame,
        origin: Origin,
        reference: Option<f64>,
    ) -> Result<(), CalibrationError> {
        self.push(Entry {
            frame: OwnedFrame::of(frame).map_or(Kept::Cut, Kept::Frame),
            origin,
            reference,
        })
    }

    /// The same for a picture.
    ///
    /// # Errors
    /// As [`Self::add`].
    pub fn add_picture(
        &mut self,
        picture: Picture,
        origin: Origin,
        reference: Option<f64>,
    ) -> Result<(), CalibrationError> {
        let mut reading = self.encoder.read((picture, origin));
        // Pictures are not kept, so the first that is placed settles the mounting.
        if !reading.is_ok() && self.seen == [false; SECTORS] {
            let mounted = |mounting: Mounting| {
                self.given.reversed(mounting.reversed).inverted(mounting.inverted)
            };
            let places = |&settings: &Settings| {
                Encoder::with_settings(self.track(), settings)
                    .is_ok_and(|mut trial| trial.read((picture, origin)).is_ok())
            };
            if let Some(settings) = Mounting::ALL.map(mounted).into_iter().find(places) {
                self.remount(settings)?;
                reading = self.encoder.read((picture, origin));
            }
        }
        self.push(Entry { frame: Kept::Picture(Box::new(reading)), origin, reference })
    }

    /// For each of some equal parts of the track, in order, whether a frame has been placed there.
    pub fn coverage(&self) -> &[bool] {
        &self.seen[..SECTORS.min(self.identity.positions as usize)]
    }

    /// Learns all that the frames so far show. More can be added afterwards.
    ///
    /// # Errors
    /// With what to do, if they are too few, or do not bear out the `means`.
    pub fn fit(&self, means: Means) -> Result<(Calibration, Findings), CalibrationError> {
        let (mut calibration, settings) = self.learn_sensor()?;
        let track = calibration.install(self.track().clone())?;
        let results = self.log.read(&mut Encoder::with_settings(&track, settings)?);
        let visits = sound(&results)?;
        let foreign = results.iter().filter(|result| matches!(result, Err(Refusal::NotOnTrack)));
        if matches!(calibration.sensor.frames, CalibratedFor::Scans | CalibratedFor::Pictures)
            && crate::advice::are_many_foreign(foreign.count() as u64, results.len() as u64)
        {
            return Err(CalibrationError::Foreign);
        }
        let mut report = Findings::new(&track, &calibration, visits.len(), results.len());

        let is_ruler = calibration.sensor.frames == CalibratedFor::Scans
            && matches!(track.shape(), Shape::Disc { .. });
        if means != Means::Unaided || is_ruler {
            let (lap, sites, regression) = self.measure(means, &visits, &mut report)?;
            judge(means, &lap, &regression)?;
            // A lap's errors have no mean, and a strip's start from its first mark.
            let curve = &regression.curve;
            let base = if lap.is_closed { mean(curve.values()) } else { curve.at(0.0) };
            calibration.map = Map::of(&track, &curve.map(|error| error - base));
            report.note_errors(&track, means, (&lap, &sites), &regression, base);
        }

        let track = calibration.install(track)?;
        let zero =
            self.given.zero_on(&track)?.unwrap_or_else(|| corrected(visits[0].place, &track));
        calibration.map.zero = super::rounded(
            track.nominal_degrees(zero).or(track.nominal_mm(zero)).unwrap_or(0.0),
            6,
        );
        Ok((calibration, report))
    }

    fn track(&self) -> &Track<'static> {
        self.encoder.track()
    }

    fn push(&mut self, entry: Entry) -> Result<(), CalibrationError> {
        self.log.push(entry)?;
        let count = self.log.entries.len();
        let is_due = count >= FIRST_REVIEW && count.is_power_of_two();
        let better = is_due.then(|| self.review()).filter(|&better| better != self.settings);
        if let Some(settings) = better {
            self.remount(settings)?;
        }
        let sectors = self.coverage().len() as f64 / self.identity.positions as f64;
        for entry in &self.log.entries[if better.is_some() { 0 } else { count - 1 }..] {
            let place = log::place(&entry.read(&mut self.encoder));
            place
                .into_iter()
                .for_each(|place| self.seen[((place * sectors) as usize).min(SECTORS - 1)] = true);
        }
        Ok(())
    }

    fn remount(&mut self, settings: Settings) -> Result<(), CalibrationError> {
        self.encoder = Encoder::with_settings(self.track().clone(), settings)?;
        (self.settings, self.seen) = (settings, [false; SECTORS]);
        Ok(())
    }

    /// The pixels and the mounting that suit the frames so far.
    fn review(&self) -> Settings {
        match self.log.sensor() {
            Some(CalibratedFor::Pictures) => self.settings,
            Some(CalibratedFor::Scans) => {
                let (real, _) = self.real_pixels(&self.log.scans(SCANS, |_| true));
                self.log.mounted(self.track(), self.given.pixels(real))
            }
            _ => self.log.mounted(self.track(), self.given),
        }
    }

    fn real_pixels(&self, scans: &[&[f32]]) -> (Range<usize>, Vec<usize>) {
        let length = scans.first().map_or(0, |scan| scan.len());
        pixels::real(scans, self.given.pixels.map(|(start, end)| start..end.unwrap_or(length)))
    }

    /// A calibration with no errors yet, and the settings that go with it.
    fn learn_sensor(&self) -> Result<(Calibration, Settings), CalibrationError> {
        let (mut settings, track) = (self.review(), self.track());
        let mut encoder = Encoder::with_settings(track, settings)?;
        let results = self.log.read(&mut encoder);
        let frames = self
            .log
            .sensor()
            .ok_or(CalibrationError::FewFixes { placed: 0, frames: results.len() })?;
        let Mounting { reversed, inverted } = settings.mounting;
        let sensor = Seat { frames, reversed, inverted };
        let mut calibration = Calibration {
            track: self.identity.clone(),
            sensor,
            scan: None,
            row: None,
            map: Map::default(),
        };

        if frames == CalibratedFor::Levels {
            for _ in 0..ROW_ROUNDS {
                encoder.restart();
                sound(&self.log.read(&mut encoder))?;
            }
            calibration.row = Some(
                encoder
                    .detectors()
                    .and_then(Description::of)
                    .ok_or(CalibrationError::ShortTravel)?,
            );
        } else {
            sound(&results)?;
        }
        if frames == CalibratedFor::Scans {
            // A rest would teach each pixel the marks that lay over it.
            let mut last = None;
            let has_moved = |at: usize| {
                results[at]
                    .is_ok_and(|visit| last.replace(visit.place as u64) != Some(visit.place as u64))
            };
            let scans = self.log.scans(SCANS, has_moved);
            let real = self.real_pixels(&scans);
            settings = settings.pixels(real.0.clone());
            for _ in 0..PIXEL_ROUNDS {
                let track = calibration.install(track.clone())?;
                let learnt =
                    Pixels::learn(&mut Encoder::with_settings(&track, settings)?, &scans, &real);
                calibration.scan = Some(
                    learnt
                        .filter(|_| scans.len() >= MIN_FIXES)
                        .ok_or(CalibrationError::ShortTravel)?,
                );
            }
        }
        Ok((calibration, settings))
    }

    fn measure(
        &self,
        means: Means,
        visits: &[Visit],
        report: &mut Findings,
    ) -> Result<(Lap, Sites, Regression), CalibrationError> {
        let (has_it, lack): (fn(&Visit) -> Option<f64>, _) = match means {
            Means::Reference => (|visit| visit.reference, CalibrationError::NoReference),
            Means::Steady => (|visit| visit.seconds, CalibrationError::NoTimes),
            Means::Unaided => (|visit| visit.scale, CalibrationError::ShortTravel),
        };
        let usable: Vec<Visit> =
            visits.iter().copied().filter(|visit| has_it(visit).is_some()).collect();
        let lap = Lap::new(self.track(), &usable);
        if 2 * usable.len() < visits.len() {
            return Err(lack);
        }
        let sites = lap.sites()?;
        if lap.visits.len() < MIN_FIXES {
            return Err(CalibrationError::FewFixes {
                placed: lap.visits.len(),
                frames: report.frames,
            });
        }
        let regression = match means {
            Means::Reference => {
                let comparison = reference::compare(&lap, &sites, self.track().pitch(), self.unit)?;
                report.note_reference(self.track(), comparison.lag, comparison.pitch);
                comparison.regression
            }
            Means::Steady => steady::compare(&lap, &sites)?,
            Means::Unaided => ruler::measure(&lap, &sites),
        };
        Ok((lap, sites, regression))
    }
}

/// The visits, if most frames gave one.
fn sound(results: &[Result<Visit, Refusal>]) -> Result<Vec<Visit>, CalibrationError> {
    let visits: Vec<Visit> = results.iter().flatten().copied().collect();
    let refusals = || results.iter().filter_map(|result| result.err());
    // Boyer and Moore's vote, which finds any that is in the majority.
    let commonest = refusals().fold(None, |leader, refusal| match leader {
        Some((leader, lead)) if leader == refusal => Some((leader, lead + 1)),
        Some((leader, lead @ 1..)) => Some((leader, lead - 1)),
        _ => Some((refusal, 1_usize)),
    });
    match commonest {
        Some((refusal, _)) if 2 * visits.len() < results.len() => {
            Err(CalibrationError::Unplaced(refusal))
        }
        _ if visits.len() < MIN_FIXES => {
            Err(CalibrationError::FewFixes { placed: visits.len(), frames: results.len() })
        }
        _ => Ok(visits),
    }
}

/// Refuses errors that no track has, or that are as doubtful as they are large.
fn judge(means: Means, lap: &Lap, regression: &Regression) -> Result<(), CalibrationError> {
    let (size, doubt) = (deviation(regression.curve.values()), regression.doubt());
    let is_plausible = regression.outliers() as f64 <= MAX_OUTLIERS * lap.visits.len() as f64
        && size <= MAX_ERROR * lap.length
        && is_mild(&regression.curve)
        && (means == Means::Unaided || regression.scatter <= (MAX_SCATTER * lap.length).max(1.0));
    let is_sure = doubt <= size / 2.0 || doubt <= 2.0 * lap.noise();
    match means {
        _ if is_plausible && is_sure => Ok(()),
        Means::Steady => Err(CalibrationError::NotSteady),
        Means::Reference if !is_plausible => Err(CalibrationError::NotFollowing),
        _ => Err(CalibrationError::Noisy),
    }
}
