//! Takes the frames of a lap, and learns first the sensor and then the errors.
//!
//! Each frame is kept, and read at once so that the cover of the track can be shown. A fit learns
//! the sensor from the whole log, reads it all again with that, and measures the errors of those
//! fixes.

use alloc::{boxed::Box, vec::Vec};

use super::{
    error::CalibrationError,
    findings::Findings,
    log::{self, Entry, Kept, Log},
    means::Means,
    record::{Calibration, Identity, Map},
    reference, ruler,
    sensor::{Arrangement, SensorLog},
    statistics::{mean, rounded},
    steady,
    trajectory::{Sample, Trajectory},
    tuning::{FIRST_REVIEW, MIN_FIXES, SECTORS},
    verdict,
};
use crate::{
    Encoder, Refusal, Settings, Shape, Track,
    advice::{OwnedFrame, are_many_foreign},
    encoder::{Mounting, corrected},
    frame::{Frame, Origin},
    track::CalibratedFor,
    vision::Picture,
};

/// Learns one installation from its frames, in time and memory that grow as they do.
#[derive(Clone, Debug)]
pub struct Calibrator {
    /// With no calibration.
    track: Track<'static>,
    identity: Identity,
    given: Settings,
    /// Of a strip's reference, in mm.
    unit: Option<f64>,
    log: Log,
    /// Reads each frame as it comes, in the arrangement that seems right so far.
    encoder: Encoder<Track<'static>>,
    arrangement: Arrangement,
    /// Whether it has placed a frame in each sector of the track.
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
        let (track, arrangement) =
            (track.clone().into_owned().uncalibrated(), Arrangement::of(settings));
        let encoder = arrangement.encoder(&track, &identity)?;
        Ok(Self {
            track,
            identity,
            given: settings,
            unit: None,
            log: Log::default(),
            encoder,
            arrangement,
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
                Encoder::with_settings(&self.track, settings)
                    .is_ok_and(|mut trial| trial.read((picture, origin)).is_ok())
            };
            if let Some(settings) = Mounting::ALL.map(mounted).into_iter().find(places) {
                self.rearrange(Arrangement::of(settings))?;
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
        let (mut calibration, settings) = self.sensor_log().learn(&self.best_arrangement())?;
        let kind = calibration.sensor.frames;
        let track = calibration.install(self.track.clone())?;
        let results = self.log.read(&mut Encoder::with_settings(&track, settings)?);
        let samples = verdict::placed(&results)?;
        let foreign = results.iter().filter(|result| matches!(result, Err(Refusal::NotOnTrack)));
        if matches!(kind, CalibratedFor::Scans | CalibratedFor::Pictures)
            && are_many_foreign(foreign.count() as u64, results.len() as u64)
        {
            return Err(CalibrationError::Foreign);
        }

        let mut findings = Findings::new(&track, &calibration, samples.len(), results.len());
        let is_own_ruler =
            kind == CalibratedFor::Scans && matches!(track.shape(), Shape::Disc { .. });
        if means != Means::Unaided || is_own_ruler {
            calibration.map = self.measure(means, &samples, &mut findings)?;
        }

        // The zero is a true position, so it is worked out with the errors applied.
        let track = calibration.install(track)?;
        let zero =
            self.given.zero_on(&track)?.unwrap_or_else(|| corrected(samples[0].place, &track));
        let zero = track.nominal_degrees(zero).or(track.nominal_mm(zero)).unwrap_or(0.0);
        calibration.map.zero = rounded(zero, 6);
        Ok((calibration, findings))
    }

    fn sensor_log(&self) -> SensorLog<'_> {
        let Self { track, identity, log, given, .. } = self;
        SensorLog { track, identity, log, given: *given }
    }

    fn best_arrangement(&self) -> Arrangement {
        self.sensor_log().best_arrangement().unwrap_or_else(|| self.arrangement.clone())
    }

    fn push(&mut self, entry: Entry) -> Result<(), CalibrationError> {
        self.log.push(entry)?;
        let count = self.log.entries.len();
        let mut first_unread = count - 1;
        if count >= FIRST_REVIEW && count.is_power_of_two() {
            let best = self.best_arrangement();
            if best != self.arrangement {
                self.rearrange(best)?;
                first_unread = 0;
            }
        }
        let sectors_for_a_symbol = self.coverage().len() as f64 / self.identity.positions as f64;
        for entry in &self.log.entries[first_unread..] {
            if let Some(place) = log::place(&entry.read(&mut self.encoder)) {
                self.seen[((place * sectors_for_a_symbol) as usize).min(SECTORS - 1)] = true;
            }
        }
        Ok(())
    }

    fn rearrange(&mut self, arrangement: Arrangement) -> Result<(), CalibrationError> {
        self.encoder = arrangement.encoder(&self.track, &self.identity)?;
        self.arrangement = arrangement;
        self.seen = [false; SECTORS];
        Ok(())
    }

    /// The errors of `samples` by these `means`, which are also noted in `findings`.
    fn measure(
        &self,
        means: Means,
        samples: &[Sample],
        findings: &mut Findings,
    ) -> Result<Map, CalibrationError> {
        let track = &self.track;
        let trajectory = Trajectory::new(track, &usable(means, samples)?);
        let sites = trajectory.sites()?;
        if trajectory.samples.len() < MIN_FIXES {
            let placed = trajectory.samples.len();
            return Err(CalibrationError::FewFixes { placed, frames: findings.frames });
        }
        let regression = match means {
            Means::Reference => {
                let comparison = reference::compare(&trajectory, &sites, track.pitch(), self.unit)?;
                findings.note_reference(track, comparison.lag, comparison.pitch);
                comparison.regression
            }
            Means::Steady => steady::compare(&trajectory, &sites)?,
            Means::Unaided => ruler::measure(&trajectory, &sites),
        };
        verdict::judge(means, &trajectory, &regression)?;

        // A lap's errors have no mean, and a strip's start from its first mark.
        let curve = &regression.curve;
        let base = if trajectory.is_closed { mean(curve.values()) } else { curve.at(0.0) };
        findings.note_errors(track, means, &sites, &regression, trajectory.noise(), base);
        Ok(Map::of(track, &curve.map(|error| error - base)))
    }
}

/// The samples that have what these `means` need, if most do.
fn usable(means: Means, samples: &[Sample]) -> Result<Vec<Sample>, CalibrationError> {
    let is_usable = |sample: &Sample| match means {
        Means::Reference => sample.reference.is_some(),
        Means::Steady => sample.seconds.is_some(),
        Means::Unaided => sample.scale.is_some(),
    };
    let usable: Vec<Sample> = samples.iter().copied().filter(is_usable).collect();
    if 2 * usable.len() < samples.len() {
        return Err(match means {
            Means::Reference => CalibrationError::NoReference,
            Means::Steady => CalibrationError::NoTimes,
            Means::Unaided => CalibrationError::ShortTravel,
        });
    }
    Ok(usable)
}
