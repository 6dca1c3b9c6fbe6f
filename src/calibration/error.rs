//! Why there is no calibration, and what to do about it.

use alloc::string::String;

use crate::{Refusal, encoder::SettingsError};

/// Why a calibration cannot be made, read or used.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CalibrationError {
    /// The track is beyond the limit.
    #[error("only a track of up to 16,777,216 positions can be calibrated")]
    LongTrack,
    /// The log is beyond the limit.
    #[error(
        "a calibration takes up to 4 million frames, and 268 million samples in all; log fewer, since a few thousand frames do"
    )]
    LongLog,
    /// The settings do not suit the track.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// The log has too few frames that can be placed.
    #[error(
        "too few places were seen, from {placed} placed frames of {frames}; it takes 32 different ones, so log more as the part turns"
    )]
    #[non_exhaustive]
    FewFixes {
        /// How many were.
        placed: usize,
        /// How many it has in all.
        frames: usize,
    },
    /// Most frames are refused in every mounting, mostly for this reason.
    #[error(
        "most frames cannot be placed, however the sensor is mounted: {0}; mend that first, with `onetrack decode`"
    )]
    Unplaced(Refusal),
    /// Many scans or pictures are clearly not on the track.
    #[error(
        "many frames are not on this track, so the rest may be stretches that another part shares with it; check the track file against the part's label, and clean the part"
    )]
    Foreign,
    /// No frame was placed in a part of the lap.
    #[error(
        "too little of a lap: nothing was placed from {from:.0}° on to {to:.0}°; turn the shaft right round, and slowly enough for 32 frames or more"
    )]
    #[non_exhaustive]
    Gap {
        /// In degrees.
        from: f64,
        /// In degrees, further on or round the seam.
        to: f64,
    },
    /// The sensor has seen too little of the track to learn from.
    #[error(
        "too little of the track has passed; move along at least a quarter of it, in small steps"
    )]
    ShortTravel,
    /// Most frames have no reference.
    #[error("most frames have no reference beside them; check the column's name or number")]
    NoReference,
    /// The reference does not move with the track.
    #[error(
        "the reference does not follow the track; check the column, the coupling, and that both are read at one moment, less than half a lap apart"
    )]
    NotFollowing,
    /// Most frames have no time.
    #[error("a steady speed needs the time of each frame; log it, or calibrate by a reference")]
    NoTimes,
    /// A steady speed says nothing of a strip.
    #[error("a steady speed needs laps; calibrate a strip by a reference")]
    NoLaps,
    /// The log has only so many laps.
    #[error("a steady speed needs three laps or more, and the log has {0:.1}; log for longer")]
    FewLaps(f64),
    /// The speed changes too much, or too quickly.
    #[error(
        "the speed is not steady; log only once the motor is up to speed, and add a flywheel or more laps"
    )]
    NotSteady,
    /// The error that was measured is no larger than its own uncertainty.
    #[error(
        "the errors found are mostly noise, so they would not make the reading truer; log more frames, or use a finer reference"
    )]
    Noisy,
    /// The calibration was made for the track that has this fingerprint and so many positions.
    #[error(
        "the calibration is for another track, of {positions} positions and fingerprint {fingerprint}; use that track's file, or calibrate this one"
    )]
    #[non_exhaustive]
    OtherTrack {
        /// As on that track's label.
        fingerprint: String,
        /// Of that track.
        positions: u64,
    },
    /// The text is no calibration, or its values are impossible. The message names the key.
    #[error("{0}")]
    File(String),
    /// One detector of a row has stopped changing.
    #[error(
        "detector {detector} is stuck; check its wire, its lamp and its threshold, and log again"
    )]
    #[non_exhaustive]
    Stuck {
        /// Counted from 1, in the order of the frame.
        detector: usize,
    },
}

#[cfg(all(test, feature = "simulate"))]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::{
        Design, LineCode, Prefer, Settings, Shape, Track, Unit,
        calibration::{
            Calibration, Calibrator, Means,
            fixtures::{disc, noise, strip},
            log::{Entry, Kept, Log},
            tuning::MAX_SAMPLES,
        },
        frame::{Frame, Origin},
        simulate::{LineSensor, Simulator},
    };

    type Outcome = Result<Calibration, CalibrationError>;

    /// A log of windows at even steps, each with a reference and perhaps a time.
    #[derive(Clone, Copy)]
    struct Run {
        frames: usize,
        step: usize,
        window: usize,
        reference: fn(usize, f64) -> f64,
        micros: Option<fn(f64) -> f64>,
    }

    /// A lap of a track of 1000, from which a calibration can be made.
    const LAP: Run = Run {
        frames: 99,
        step: 10,
        window: 10,
        reference: |_, travel| travel,
        micros: Some(|travel| travel),
    };

    impl Run {
        fn fit(self, track: &Track, means: Means) -> Outcome {
            let mut calibrator = Calibrator::new(track, Settings::new())?;
            for frame in 0..self.frames {
                let travel = frame * self.step;
                let symbols = track.pattern().symbols_from(travel as u64 % 1000).take(self.window);
                let window: Vec<_> = symbols.map(Some).collect();
                let micros = self.micros.map(|micros| micros(travel as f64) as u64);
                let reference = (self.reference)(frame, travel as f64);
                calibrator.add(
                    Frame::Window(&window),
                    Origin { micros, ..Origin::default() },
                    Some(reference),
                )?;
            }
            Ok(calibrator.fit(means)?.0)
        }
    }

    /// A lap of scans, of which one in five is of another part.
    fn with_foreign_scans() -> Outcome {
        let design = Design::new(Shape::disc(76.0, 6.0)).line_code(LineCode::Manchester);
        let [own, other] =
            [Prefer::Max, Prefer::Min].map(|prefer| design.prefer(prefer).positions(200).unwrap());
        // This mounting leaves no other to be tried, which is slow.
        let mut calibrator = Calibrator::new(&own, Settings::new().reversed(true).inverted(true))?;
        for frame in 0..45_u32 {
            let part = if frame % 5 == 4 { &other } else { &own };
            let scan = Simulator::new(part, frame.into())
                .scan(&LineSensor::default(), 4.4 * f64::from(frame));
            let samples: Vec<f32> =
                scan.into_iter().rev().map(|light| 1023.0 - f32::from(light)).collect();
            calibrator.add(Frame::Scan(&samples), Origin::default(), None)?;
        }
        Ok(calibrator.fit(Means::Unaided)?.0)
    }

    /// A lap of twelve detectors, of which the fifth always gives a 1.
    fn with_a_stuck_detector() -> Outcome {
        let track = disc(1000);
        let mut calibrator = Calibrator::new(&track, Settings::new().max_step(1.0))?;
        for index in 0..1000 {
            let mut window: Vec<_> =
                track.pattern().symbols_from(index).take(12).map(Some).collect();
            window[4] = Some(1);
            calibrator.add(Frame::Window(&window), Origin::default(), None)?;
        }
        Ok(calibrator.fit(Means::Unaided)?.0)
    }

    /// One more picture, in a log that says it is full. A real one would take a gigabyte.
    fn one_too_many() -> CalibrationError {
        let mut log = Log { entries: Vec::new(), values: MAX_SAMPLES };
        let frame = Kept::Picture(crate::Encoder::new(disc(8)).read(Refusal::NoCode).into());
        log.push(Entry { frame, origin: Origin::default(), reference: None }).unwrap_err()
    }

    #[test]
    fn every_error_is_provoked() {
        use CalibrationError as E;
        use Means::{Reference, Steady};

        let (disc_1000, strip_1000) = (disc(1000), strip(1000));
        let on_disc = |run: Run, means| run.fit(&disc_1000, means).unwrap_err();
        let on_strip = |run: Run, means| run.fit(&strip_1000, means).unwrap_err();
        let sound = LAP.fit(&disc_1000, Reference).unwrap();
        let four_laps = Run { frames: 400, ..LAP };
        let provoked = [
            Calibrator::new(&disc(1 << 25), Settings::new()).unwrap_err(),
            one_too_many(),
            Calibrator::new(&strip_1000, Settings::new().zero(9.0, Unit::Degrees)).unwrap_err(),
            on_disc(Run { frames: 31, ..LAP }, Reference),
            on_disc(Run { window: 9, ..LAP }, Reference),
            with_foreign_scans().unwrap_err(),
            on_disc(Run { frames: 51, ..LAP }, Reference),
            on_strip(Run { step: 2, ..LAP }, Reference),
            on_disc(Run { reference: |_, _| f64::NAN, ..LAP }, Reference),
            on_disc(Run { reference: |_, _| 7.0, ..LAP }, Reference),
            on_disc(Run { micros: None, ..four_laps }, Steady),
            on_strip(LAP, Steady),
            on_disc(Run { frames: 201, ..LAP }, Steady),
            on_disc(Run { micros: Some(|travel| travel * travel), ..four_laps }, Steady),
            on_disc(
                Run { reference: |frame, travel| travel + 7.0 * noise(frame), ..LAP },
                Reference,
            ),
            disc(999).calibrated(&sound).unwrap_err(),
            Calibration::from_toml("positions = 1000").unwrap_err(),
            with_a_stuck_detector().unwrap_err(),
        ];

        // The match has no wildcard, so a new error does not compile until it has a place here.
        let place_in_list = |error: &E| match error {
            E::LongTrack => 0,
            E::LongLog => 1,
            E::Settings(_) => 2,
            E::FewFixes { .. } => 3,
            E::Unplaced(_) => 4,
            E::Foreign => 5,
            E::Gap { .. } => 6,
            E::ShortTravel => 7,
            E::NoReference => 8,
            E::NotFollowing => 9,
            E::NoTimes => 10,
            E::NoLaps => 11,
            E::FewLaps(_) => 12,
            E::NotSteady => 13,
            E::Noisy => 14,
            E::OtherTrack { .. } => 15,
            E::File(_) => 16,
            E::Stuck { .. } => 17,
        };
        assert!(provoked.iter().map(place_in_list).eq(0..18), "{provoked:#?}");
        assert_eq!(provoked[2], E::Settings(SettingsError::Unit));
        assert_eq!(provoked[3], E::FewFixes { placed: 31, frames: 31 });
        assert_eq!(provoked[4], E::Unplaced(Refusal::TooFewSymbols));
        assert_eq!(provoked[6], E::Gap { from: 180.0, to: 0.0 });
        assert_eq!(provoked[12], E::FewLaps(2.0));
        assert_eq!(provoked[17], E::Stuck { detector: 5 });
    }
}
