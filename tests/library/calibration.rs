//! Calibration, against simulated parts whose faults are known.

use std::f64::consts::TAU;

use onetrack::{
    Encoder, Levels, LineCode, Refusal, Scan, Settings, Shape, StoreError, Track, Unit,
    calibration::{Calibration, CalibrationError, Calibrator, Findings, Means},
    encoder::{QuickScan, SettingsError},
    frame::{Frame, Origin},
    locate::Mismatch,
    simulate::{LineSensor, Print, RowSensor, Simulator},
    track::CalibratedFor,
};
use rand::RngExt;

use crate::{disc, strip, window, word};

type Outcome = Result<(Calibration, Findings), CalibrationError>;

const FILE: &str = include_str!("../frozen/calibration-1.toml");
const BLOB: &[u8] = include_bytes!("../frozen/disc-2.bin");

fn wheel() -> Track<'static> {
    crate::track(Shape::disc(76.0, 6.0), 600, LineCode::Manchester)
}

/// A disc 0.1 mm off centre, under a CCD that is uneven, backwards, inverted, and covered at its ends.
struct Rig<'t> {
    simulator: Simulator<'t>,
    gains: Vec<f32>,
}

impl<'t> Rig<'t> {
    fn new(track: &'t Track) -> Self {
        let (mut simulator, mut print, mut rng) =
            (Simulator::new(track, 1), Print::default(), crate::rng());
        (print.off_centre, print.towards, print.stretch, print.ragged) = (0.1, 125.0, 0.003, 0.004);
        simulator.set_print(print);
        let gain = |pixel| if pixel == 40 { 0.0 } else { rng.random_range(0.92..1.08) };
        Self { simulator, gains: (0..128).map(gain).collect() }
    }

    fn scan(&mut self, position: f64) -> Vec<f32> {
        let real = self.simulator.scan(&LineSensor::default(), position.rem_euclid(600.0));
        let real = real.into_iter().zip(&self.gains).map(|(sample, gain)| f32::from(sample) * gain);
        [140.0; 9]
            .into_iter()
            .chain(real)
            .chain([141.0; 5])
            .rev()
            .map(|light| 1023.0 - light)
            .collect()
    }

    /// The RMS error in arcseconds, less the mean.
    fn accuracy(&mut self, track: &Track, settings: Settings) -> f64 {
        let mut encoder = Encoder::with_settings(track, settings).unwrap();
        let error =
            |at: f64| Some(around(encoder.read(Scan(&self.scan(at))).degrees? - 0.6 * at, 360.0));
        let errors: Vec<f64> = (0..150).map(|at| 3.977 * f64::from(at)).filter_map(error).collect();
        assert!(errors.len() >= 145, "{} placed with {settings:?}", errors.len());
        3600.0 * deviation(errors)
    }
}

fn around(difference: f64, lap: f64) -> f64 {
    (difference + lap / 2.0).rem_euclid(lap) - lap / 2.0
}

fn deviation(values: Vec<f64>) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}

fn timed(micros: f64) -> Origin {
    let mut origin = Origin::default();
    origin.micros = Some(micros as u64);
    origin
}

/// Where a disc of 4096 reads when its shaft is at `position`: four harmonics out, as a magnet's is.
fn distorted(position: f64) -> f64 {
    let wave = |times: f64, size: f64| size * (times * (TAU * position / 4096.0 + 1.0)).sin();
    position + wave(1.0, 9.0) + wave(2.0, 5.0) + wave(3.0, 1.0) + wave(4.0, 2.0)
}

/// Where a shaft is at each frame, if it is not turned in step with the marks.
fn wander(frame: u32) -> f64 {
    6.1 * f64::from(frame) + 2.0 * f64::from(frame * frame).sin()
}

/// From the windows of that disc, each with where the shaft is, its reference, and its time.
fn by_windows(means: Means, frames: impl IntoIterator<Item = (f64, f64, f64)>) -> Outcome {
    let track = disc(4096);
    let mut calibrator = Calibrator::new(&track, Settings::new())?;
    for (position, reference, micros) in frames {
        let seen = window(track.pattern(), distorted(position).rem_euclid(4096.0) as u64, 12);
        calibrator.add(Frame::Window(&seen), timed(micros), Some(reference))?;
    }
    calibrator.fit(means)
}

/// What the map leaves of that disc's errors, in symbols.
fn left_by(calibration: &Calibration) -> f64 {
    let track = disc(4096).calibrated(calibration).unwrap();
    let error = |position: f64| {
        let index = distorted(position).round();
        let read = Encoder::new(&track).read(word(&track, index as i64, 12)).degrees.unwrap();
        around(read / 360.0 * 4096.0 - position - (index - distorted(position)), 4096.0)
    };
    deviation((0..400).map(|at| 10.24 * f64::from(at)).map(error).collect())
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn each_means_makes_a_printed_disc_true() {
    let track = wheel();
    let mut rig = Rig::new(&track);
    let mut calibrator = Calibrator::new(&track, Settings::new()).unwrap();
    for laps in (0..1300).map(|frame| f64::from(frame) / 401.3) {
        let position = 600.0 * (laps + 0.001 * laps * laps);
        let stage = (77.0 - 0.6 * position).rem_euclid(360.0);
        calibrator.add(Frame::Scan(&rig.scan(position)), timed(8e6 * laps), Some(stage)).unwrap();
    }
    assert!(calibrator.coverage().iter().all(|&is_seen| is_seen));
    let by_flags = Settings::new().reversed(true).inverted(true).pixels(5..133);
    let before = rig.accuracy(&track, by_flags);

    for (means, limit) in [(Means::Reference, 3.5), (Means::Steady, 5.0), (Means::Unaided, 8.0)] {
        let (calibration, report) = calibrator.fit(means).unwrap();
        assert_eq!(Calibration::from_toml(&calibration.to_toml()).as_ref(), Ok(&calibration));
        assert!(calibration.to_toml().contains("dead = [92]"), "{}", calibration.to_toml());
        let blob = track.clone().calibrated(&calibration).unwrap().to_blob();
        let calibrated = Track::from_small_blob(&blob).unwrap();
        let [full, quick] =
            [false, true].map(|quick| rig.accuracy(&calibrated, Settings::new().quick(quick)));
        assert!(full < limit && quick < 2.0 * limit, "{means:?}: {full}, {quick}\n{report}");
        assert!((report.before.unwrap() / before - 1.0).abs() < 0.02, "{before}\n{report}");
        assert!((0.33..3.0).contains(&(report.after.unwrap() / full)), "{full}\n{report}");
        let (mm, towards) = (report.off_centre.unwrap(), report.towards.unwrap());
        assert!((mm - 0.1).abs() < 0.002 && (towards - 125.0).abs() < 1.5, "{report}");
    }
}

#[test]
fn a_hasty_lap_by_hand_makes_a_printed_disc_nearly_true() {
    calibrate_by_hand(10, 18.0);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn a_lap_by_hand_may_rest_and_turn_back() {
    calibrate_by_hand(1, 9.0);
}

/// Logs one frame in `stride`, which must leave an RMS error under `limit` arcseconds.
fn calibrate_by_hand(stride: usize, limit: f64) {
    let track = wheel();
    let mut rig = Rig::new(&track);
    let mut calibrator = Calibrator::new(&track, Settings::new().zero_at_first_fix()).unwrap();
    let path = |frame: f64| 31.0 + 0.7 * frame + 60.0 * (frame / 50.0).sin();
    for frame in [0; 600].into_iter().chain(0..1000).step_by(stride) {
        calibrator
            .add(Frame::Scan(&rig.scan(path(frame.into()))), Origin::default(), None)
            .unwrap();
    }
    let calibrated = track.clone().calibrated(&calibrator.fit(Means::Unaided).unwrap().0).unwrap();
    let accuracy = rig.accuracy(&calibrated, Settings::new());
    assert!(accuracy < limit, "{accuracy}");
    let reading = Encoder::new(&calibrated).read(Scan(&rig.scan(181.0)));
    assert!((reading.degrees.unwrap() - 90.0).abs() < limit / 1500.0, "{reading:?}");

    let cut = Encoder::new(&calibrated).read(QuickScan(&rig.scan(9.0)[1..]));
    assert_eq!(cut.reason, Some(Refusal::Unsuited(Mismatch::OtherSensor(142))));
    let other_pixels = Encoder::with_settings(&calibrated, Settings::new().pixels(1..));
    assert_eq!(other_pixels.err(), Some(SettingsError::Calibrated));
}

#[test]
fn a_reference_may_have_any_unit_and_wrap_anywhere() {
    let references: [fn(f64) -> f64; 5] = [
        |laps| 3200.0 * laps - 5e5,
        |laps| (1.0 - TAU * laps).rem_euclid(TAU),
        |laps| (977.3 * laps + 400.0).rem_euclid(977.3),
        |laps| (50_000.0 * laps + 40_000.0).rem_euclid(65_536.0),
        |laps| (7.0 * 65_536.0 * laps).rem_euclid(65_536.0),
    ];
    for (case, reference) in references.into_iter().enumerate() {
        let frames = (0..700).map(|frame| 1000.0 + wander(frame));
        let (calibration, _) =
            by_windows(Means::Reference, frames.map(|at| (at, reference(at / 4096.0), 0.0)))
                .unwrap();
        assert!(left_by(&calibration) < 0.12, "case {case}: {}", left_by(&calibration));
    }
}

#[test]
fn lag_and_outliers_are_not_learnt() {
    let mut rng = crate::rng();
    let there = (0..700).map(|frame| (wander(frame), 1.5));
    let back = (0..300).map(|frame| (4270.0 - wander(frame), -1.5));
    let frames = there.chain(back).map(|(at, lag)| match rng.random_range(0..50) {
        0 => (rng.random_range(0.0..4096.0), at + lag, 0.0),
        1 => (at, at + rng.random_range(-900.0..900.0), 0.0),
        _ => (at, at + lag, 0.0),
    });
    let (calibration, report) = by_windows(Means::Reference, frames).unwrap();
    assert!(left_by(&calibration) < 0.12, "{}\n{report}", left_by(&calibration));
    assert!((report.lag.unwrap() / 1_296_000.0 * 4096.0 - 3.0).abs() < 0.2, "{report}");
}

#[test]
fn what_cannot_be_trusted_is_refused() {
    let run = |means, count: u32, frame: &dyn Fn(f64) -> (f64, f64, f64)| {
        by_windows(means, (0..count).map(|at| frame(6.1 * f64::from(at)))).err()
    };
    let gap = run(Means::Reference, 350, &|at| (at, at, 0.0));
    assert!(
        matches!(gap, Some(CalibrationError::Gap { from: 180.0..195.0, to: 0.0..3.0, .. })),
        "{gap:?}"
    );
    let strangers: [fn(f64) -> f64; 4] =
        [|_| 7.0, |at| at * at, |at| 360.0 * (at * at).sin(), |at| at + 500.0 * (at / 900.0).sin()];
    for (case, reference) in strangers.into_iter().enumerate() {
        assert_eq!(
            run(Means::Reference, 900, &|at| (at, reference(at), 0.0)),
            Some(CalibrationError::NotFollowing),
            "case {case}"
        );
    }
    assert_eq!(
        run(Means::Reference, 900, &|at| (at, f64::NAN, 0.0)),
        Some(CalibrationError::NoReference)
    );
    assert!(matches!(
        run(Means::Steady, 1400, &|at| (at, 0.0, at)),
        Some(CalibrationError::FewLaps(2.0..2.2))
    ));
    let clocks: [fn(f64) -> f64; 2] =
        [|at| at + at * at / 3e4, |at| at + 60.0 * (at / 500.0).sin()];
    for clock in clocks {
        assert_eq!(
            run(Means::Steady, 2800, &|at| (at, 0.0, 1e3 * clock(at))),
            Some(CalibrationError::NotSteady)
        );
    }
    assert_eq!(run(Means::Steady, 2800, &|at| (at, 0.0, 1e3 * at)), None);
    let few = run(Means::Unaided, 9, &|at| (at, 0.0, 0.0));
    assert!(
        matches!(few, Some(CalibrationError::FewFixes { placed: 9, frames: 9, .. })),
        "{few:?}"
    );
}

#[test]
fn a_reference_gives_a_strips_true_pitch() {
    let track = strip(1000);
    let truly =
        |position: f64| 1.004 * position + 2.0 * (position / 70.0).sin() * (position / 1000.0);
    for (count, unit, pitch) in
        [(-1e-3, None, Some(1.004)), (0.005, Some(0.005), Some(1.004)), (0.37, None, None)]
    {
        let mut calibrator = Calibrator::new(&track, Settings::new()).unwrap();
        unit.into_iter().for_each(|mm| calibrator.set_reference_unit(mm));
        for index in (0..880).step_by(2) {
            let reference = Some(truly(index as f64) / count + 123.0);
            calibrator
                .add(
                    Frame::Window(&window(track.pattern(), index, 20)),
                    Origin::default(),
                    reference,
                )
                .unwrap();
        }
        let (calibration, report) = calibrator.fit(Means::Reference).unwrap();
        assert_eq!(report.pitch.map(|pitch| (pitch * 1e3).round() / 1e3), pitch, "{report}");
        let mut encoder = Encoder::new(track.clone().calibrated(&calibration).unwrap());
        for index in [0, 111, 555, 870] {
            let mm = encoder.read(word(&track, index, 20)).mm.unwrap();
            let wanted =
                truly(index as f64) / if pitch.is_some() { 1.0 } else { truly(878.0) / 878.0 };
            assert!((mm - wanted).abs() < 0.01, "{count}: {mm} for {wanted}");
        }
    }
}

#[test]
fn a_row_places_its_first_frame_after_a_short_calibration() {
    calibrate_row(500, 0.23);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn a_row_places_its_first_frame_once_calibrated() {
    calibrate_row(3000, 0.103);
}

/// Logs so many frames of a row that is mounted backwards, and then reads each frame by itself.
fn calibrate_row(frames: u32, speed: f64) {
    let track = disc(256);
    let (mut simulator, mut sensor) = (Simulator::new(&track, 1), RowSensor::default());
    sensor.detectors = 10;
    let row = simulator.row(&sensor);
    let mut levels = |at: f64| -> Vec<f32> {
        simulator.row_levels(&row, at % 256.0).into_iter().rev().map(f32::from).collect()
    };
    let mut calibrator = Calibrator::new(&track, Settings::new()).unwrap();
    for frame in 0..frames {
        calibrator
            .add(Frame::Levels(&levels(speed * f64::from(frame))), Origin::default(), None)
            .unwrap();
    }
    let (calibration, _) = calibrator.fit(Means::Unaided).unwrap();
    let blob = track
        .clone()
        .calibrated(&Calibration::from_toml(&calibration.to_toml()).unwrap())
        .unwrap()
        .to_blob();
    let calibrated = Track::from_blob(&blob).unwrap();
    let error = |at: f64| {
        Some(around(Encoder::new(&calibrated).read(Levels(&levels(at))).position? - at, 256.0))
    };
    let errors: Vec<f64> = (0..200).map(|at| 1.277 * f64::from(at)).filter_map(error).collect();
    assert!(errors.len() > 190 && errors.iter().all(|error| error.abs() < 0.4), "{errors:?}");
}

/// `track` with a calibration of its windows, into which these `errors` are edited.
fn with_errors(track: &Track<'static>, errors: &str) -> Result<Track<'static>, CalibrationError> {
    let mut calibrator = Calibrator::new(track, Settings::new())?;
    for index in 0..40 {
        calibrator.add(
            Frame::Window(&window(track.pattern(), index % track.positions(), 40)),
            Origin::default(),
            None,
        )?;
    }
    let text = calibrator.fit(Means::Unaided)?.0.to_toml().replace("errors = []", errors);
    track.clone().calibrated(&Calibration::from_toml(&text)?)
}

#[test]
fn the_angle_rises_through_the_seam_and_speed_is_taken_from_it() {
    for positions in [257, 1000, 1024] {
        let track =
            with_errors(&disc(positions), "errors = [9000, 14000, -3000, -20000, 0, 5000, 8000]")
                .unwrap();
        let settings = Settings::new().max_step(2.0).zero(7.0, Unit::Symbols);
        let (mut encoder, mut last) =
            (Encoder::with_settings(&track, settings).unwrap(), None::<f64>);
        let step = 360.0 / positions as f64;
        for frame in 0..2 * positions {
            let reading = encoder.read_at(word(&track, 7 + frame as i64, 24), 1000 * frame);
            let angle = reading.degrees.unwrap() + 360.0 * reading.turns.unwrap() as f64;
            let Some(last) = last.replace(angle) else {
                assert_eq!(angle, 0.0);
                continue;
            };
            assert!(
                (0.85..1.15).contains(&((angle - last) / step)),
                "{positions}: {last} to {angle}"
            );
            let speed = (angle - last) / step * 1000.0;
            // It is the mean over the last 16 steps.
            assert!(
                (reading.speed.unwrap() / speed - 1.0).abs() < 14.0 / positions as f64,
                "{speed}: {reading:?}"
            );
            assert!(frame != positions || (angle - 360.0).abs() < 1e-9);
        }
    }
}

#[test]
fn nonsense_and_another_tracks_file_are_refused() {
    for errors in [
        "errors = [1, 2]",
        "errors = [0, 9e5, 0]",
        "errors = [0, nan, 0]",
        "errors = []\nslope = 1",
    ] {
        assert!(
            matches!(with_errors(&disc(360), errors), Err(CalibrationError::File(_))),
            "{errors}"
        );
    }
    let later = Calibration::from_toml(&FILE.replace("calibration = 1", "calibration = 3"));
    assert!(later.unwrap_err().to_string().contains("upgrade"));

    // These differ only where the fingerprint does not look.
    let marks = crate::symbols(&crate::track(Shape::strip(1.0, 8.0), 70_000, LineCode::Plain));
    let [one, other] = [0, 1].map(|flip| {
        let mut marks = marks.clone();
        marks[35_000] ^= flip;
        onetrack::Design::new(Shape::strip(1.0, 8.0)).symbols(&marks).unwrap()
    });
    let mut calibrator = Calibrator::new(&one, Settings::new()).unwrap();
    for index in 0..40 {
        calibrator
            .add(Frame::Window(&window(one.pattern(), index, 60)), Origin::default(), None)
            .unwrap();
    }
    let (calibration, _) = calibrator.fit(Means::Unaided).unwrap();
    assert_eq!(one.fingerprint(), other.fingerprint());
    assert!(matches!(other.calibrated(&calibration), Err(CalibrationError::OtherTrack { .. })));
}

#[test]
fn the_frozen_file_and_blob_still_correct_their_disc() {
    let plain = Track::from_toml(include_str!("../frozen/disc-1.toml")).unwrap();
    let from_file = plain.clone().calibrated(&Calibration::from_toml(FILE).unwrap()).unwrap();
    let (mut simulator, mut print) = (Simulator::new(&plain, 1), Print::default());
    (print.off_centre, print.towards) = (0.2, 60.0);
    simulator.set_print(print);
    for track in [from_file, Track::from_blob(BLOB).unwrap()] {
        assert_eq!(
            (track.calibrated_for(), track.fingerprint()),
            (Some(CalibratedFor::Scans), plain.fingerprint())
        );
        for truth in [10.0, 100.5, 222.0, 355.0] {
            let reading =
                Encoder::new(&track).read(Scan(&simulator.scan(&LineSensor::default(), truth)));
            assert!((reading.degrees.unwrap() + 5.0 - truth).abs() < 0.005, "{reading:?}");
        }
    }
    let row = Track::from_blob(include_bytes!("../frozen/row-2.bin")).unwrap();
    let first =
        Encoder::new(&row).read(Levels::<u16>(&[702, 280, 153, 72, 781, 741, 241, 810, 843, 255]));
    assert!((first.position.unwrap() - 100.3).abs() < 0.15, "{first:?}");
    assert_eq!((plain.to_blob()[4], BLOB[4]), (1, 2));
    assert_eq!(Track::from_blob(&BLOB[..BLOB.len() - 1]).err(), Some(StoreError::Damaged));
}

#[test]
fn another_kind_of_sensor_is_not_read_by_a_calibration() {
    let plain = Track::from_toml(include_str!("../frozen/disc-1.toml")).unwrap();
    let scan = Simulator::new(&plain, 1).scan(&LineSensor::default(), 42.5);
    let picture = onetrack::vision::Picture::new(&[0; 64 * 64], 64, 64, 64).unwrap();
    let (of_windows, of_scans) =
        (with_errors(&plain, "errors = []").unwrap(), Track::from_blob(BLOB).unwrap());
    for reading in
        [Encoder::new(of_windows).read(Scan(&scan)), Encoder::new(of_scans).read(picture)]
    {
        assert_eq!(reading.reason, Some(Mismatch::OtherKind.into()));
    }
}
