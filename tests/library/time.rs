//! Seconds, speed and prediction, against known motions.

use onetrack::{
    Encoder, LineCode, Refusal, Scan, Settings, Shape, Track, Unit,
    simulate::{LineSensor, Simulator},
};
use rand::RngExt;

use crate::{disc, strip, word};

fn timed<'t>(track: &'t Track, top_speed: f64) -> Encoder<&'t Track<'t>> {
    Encoder::with_settings(track, Settings::new().max_speed(top_speed, Unit::Symbols)).unwrap()
}

#[test]
fn windows_give_the_speed_of_a_fast_shaft_and_of_a_creeping_one() {
    let (track, mut rng) = (disc(360), crate::rng());
    for speed in [80.0, -200.0, 0.9] {
        let (mut encoder, mut micros, mut worst) = (timed(&track, 250.0), 0, 0.0_f64);
        for frame in 0..2000 {
            micros += rng.random_range(12_000..28_000);
            let at = (300.5 + speed * micros as f64 / 1e6).floor() as i64;
            let reading = encoder.read_at(word(&track, at, 18), micros);
            assert_eq!(reading.index, Some(at.rem_euclid(360) as u64));
            if frame > 200 {
                worst = worst.max((reading.speed.unwrap() / speed - 1.0).abs());
            }
        }
        assert!(worst < 0.06, "{speed}: {worst}");
    }
}

#[test]
fn the_speed_needs_two_fixes_and_dies_away_at_rest() {
    let track = disc(360);
    let mut encoder = timed(&track, 2000.0);
    let speeds: Vec<_> = (0..1020)
        .map(|frame| encoder.read_at(word(&track, frame.min(19), 18), frame as u64 * 1000).speed)
        .collect();
    assert_eq!([speeds[0], speeds[1], speeds[1019]], [None, Some(1000.0), Some(1.0)]);
}

#[test]
fn a_pause_widens_the_search_by_just_its_length() {
    let track = strip(2000);
    for (landing, is_within_reach) in [(139, true), (145, false)] {
        let mut encoder = timed(&track, 1000.0);
        (0..40).for_each(|at| _ = encoder.read_at(word(&track, at, 33), at as u64 * 1000));
        let reading = encoder.read_at(word(&track, landing, 33), 139_000);
        assert_eq!(reading.is_ok() && !reading.reacquired, is_within_reach, "{reading:?}");
    }
}

#[test]
fn frames_that_are_refused_do_not_widen_it_further() {
    let track = disc(360);
    let mut encoder = timed(&track, 10.0);
    (0..5).for_each(|frame| _ = encoder.read_at(word(&track, 7, 18), frame * 1000));
    (5..1000).for_each(|frame| _ = encoder.read_at(Refusal::TooDark, frame * 1000));
    let reading = encoder.read_at(word(&track, 15, 18), 1_000_000);
    assert_eq!((reading.index, reading.reacquired), (Some(15), false));
}

#[test]
fn seconds_run_on_over_a_wrap_and_a_restart() {
    let track = disc(360);
    let mut encoder = timed(&track, 10.0);
    let mut seconds = |micros, restarts| {
        if restarts {
            encoder.restart();
        }
        encoder.read_at(word(&track, 7, 18), micros).seconds.unwrap()
    };
    let stamps = [
        ((1 << 32) - 250_000, false),
        (250_000, false),
        (750_000, false),
        (0, true),
        (500_000, false),
    ];
    assert_eq!(
        stamps.map(|(micros, restarts)| seconds(micros, restarts)),
        [0.0, 0.5, 1.0, 1.0, 1.5]
    );
}

#[test]
fn scans_predict_a_swinging_shaft_across_the_seam() {
    let track = crate::track(Shape::disc(80.0, 8.0), 360, LineCode::Manchester);
    let (mut simulator, mut encoder) = (Simulator::new(&track, 1), timed(&track, 2000.0));
    let truth = |micros: u64| 355.0 + 20.0 * (micros as f64 / 50_000.0).sin();
    for micros in (0..300).map(|frame| frame * 1000) {
        let scan = simulator.scan(&LineSensor::default(), truth(micros) % 360.0);
        assert!(encoder.read_at(Scan(&scan), micros).is_ok());
        let ahead = encoder.predict(micros + 900);
        if micros == 0 {
            assert_eq!(ahead.reason, Some(Refusal::NoSpeed));
        } else {
            // Holding the last fix would be out by up to 0.36.
            let error =
                360.0 * ahead.turns.unwrap() as f64 + ahead.degrees.unwrap() - truth(micros + 900);
            assert!(error.abs() < 0.02, "{micros}: {error}");
        }
    }
}

#[test]
fn a_prediction_says_when_it_is_in_doubt_or_too_old() {
    let track = strip(100);
    let run = |settings: Settings| {
        let mut encoder = Encoder::with_settings(&track, settings.max_step(2.0)).unwrap();
        (0..10).for_each(|at| _ = encoder.read_at(word(&track, 20 - at, 21), at as u64 * 1000));
        encoder
    };
    let mut encoder = run(Settings::new());
    let ahead = encoder.predict(12_000);
    assert_eq!((ahead.index, ahead.checked, ahead.seconds), (Some(8), true, Some(0.012)));
    assert_eq!(encoder.predict(12_001).reason, Some(Refusal::Stale));
    _ = encoder.read_at(Refusal::TooDark, 10_000);
    assert!(encoder.predict(10_500).is_ok() && !encoder.predict(10_500).checked);
    encoder.restart();
    assert!(!encoder.predict(10_500).is_ok());

    let patient = run(Settings::new().max_age(50_000));
    assert_eq!([20_000, 21_000].map(|micros| patient.predict(micros).index), [Some(0), None]);
}
