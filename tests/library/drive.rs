//! Forecasts against the encoder's own prediction, and frames against the protocols' definitions.

use onetrack::{
    Encoder, LineCode, Refusal, Scan, Settings, Shape, Track, Unit,
    drive::{Amt21, Answer, Biss, DriveError, Forecast, Health},
    simulate::{LineSensor, Simulator},
};
use proptest::prelude::*;

const PARTS: f64 = (1_u64 << 32) as f64;
const FOLLOW: Settings = Settings::new().max_speed(5000.0, Unit::Symbols);

/// Follows a disc at two symbols a millisecond, for windows at 0, 1 and 2 ms after `start`.
fn locked<'t>(track: &'t Track, start: u64) -> (Encoder<&'t Track<'t>>, Forecast) {
    let (mut encoder, mut forecast) =
        (Encoder::with_settings(track, FOLLOW).unwrap(), Forecast::new(track, 3000));
    for frame in 0..3 {
        let micros = start + 1000 * frame as u64;
        forecast.update(&encoder.read_at(crate::word(track, 60 + 2 * frame, 24), micros), micros);
    }
    (encoder, forecast)
}

#[test]
fn a_forecast_is_the_prediction_on_any_shape_through_the_seam_and_the_zero() {
    let moved = FOLLOW.zero(503.0, Unit::Symbols);
    for (shape, settings, start, step) in [
        (Shape::disc(120.0, 6.0), FOLLOW, 990.0, 1.7),
        (Shape::drum(100.0, 8.0), moved.count_down(true), 510.0, -0.9),
        (Shape::strip(0.35, 8.0), moved, 490.0, 2.3),
    ] {
        let track = crate::track(shape, 1000, LineCode::Manchester);
        let mut encoder = Encoder::with_settings(&track, settings.max_age(2500)).unwrap();
        let (mut simulator, mut forecast) =
            (Simulator::new(&track, 1), Forecast::new(&track, 2500));
        for frame in 0..12 {
            let scan = simulator.scan(&LineSensor::default(), start + step * frame as f64);
            forecast.update(&encoder.read_at(Scan(&scan), 1000 * frame), 1000 * frame);
            for micros in [0, 1, 777, 2500, 2501].map(|age| 1000 * frame + age) {
                let (answer, predicted) = (forecast.at(micros), encoder.predict(micros));
                assert_eq!(answer.health == Health::Good, predicted.checked, "{micros}");
                assert_eq!(predicted.checked, frame > 0 && micros - 1000 * frame <= 2500);
                let share = predicted.degrees.map(|degrees| degrees / 360.0);
                if let Some(share) = share.or(predicted.mm.map(|mm| mm / track.length())) {
                    let error = answer.phase.wrapping_sub((share * PARTS) as i64 as u32) as i32;
                    assert!(error.abs() <= 4, "{shape:?} at {micros}: {error}");
                }
            }
        }
    }
}

#[test]
fn what_is_lost_unchecked_or_stale_is_an_error_and_holds_its_place() {
    let track = crate::disc(256);
    assert_eq!(Forecast::new(&track, 3000).at(0), Answer::LOST);
    let (mut encoder, good) = locked(&track, 0);
    let seen =
        |forecast: Forecast, micros| (forecast.at(micros).count(8), forecast.at(micros).health);
    assert_eq!(seen(good, 5000), (70, Health::Good));
    for micros in [5001, 1_000_000, 1999, (1 << 32) + 2500, u64::MAX] {
        assert_eq!(seen(good, micros), (70, Health::Error), "{micros}");
    }

    let refused = encoder.read_at(Refusal::TooDark, 3000);
    let unchecked = encoder.predict(3000);
    let unfollowed = Encoder::new(&track).read_at(crate::word(&track, 66, 24), 3000);
    assert!(unchecked.is_ok() && unfollowed.checked);
    for reading in [refused, unchecked, unfollowed] {
        let mut forecast = good;
        forecast.update(&reading, 3000);
        forecast.warn();
        assert_eq!(seen(forecast, 3000), (66, Health::Error));
    }
}

#[test]
fn a_speed_from_across_a_gap_is_not_believed() {
    let track = crate::disc(256);
    let (mut encoder, mut forecast) = locked(&track, 0);
    // Unseen, the shaft slows from two symbols a millisecond to one.
    for (index, micros, health) in [(79, 12_000, Health::Error), (80, 13_000, Health::Good)] {
        let reading = encoder.read_at(crate::word(&track, index, 24), micros);
        assert!(reading.checked && reading.speed.is_some());
        forecast.update(&reading, micros);
        assert_eq!(forecast.at(micros + 1000).health, health);
        assert_eq!(encoder.predict(micros + 1000).checked, health == Health::Good);
    }
}

#[test]
fn a_warning_lasts_for_one_reading() {
    let track = crate::disc(256);
    let (mut encoder, mut forecast) = locked(&track, 0);
    forecast.warn();
    assert_eq!(forecast.at(2000).health, Health::Warning);
    for (frame, flipped, health) in [(3, false, Health::Good), (4, true, Health::Warning)] {
        let mut window = crate::window(track.pattern(), 60 + 2 * frame, 24);
        // A symbol like both its neighbours cannot be taken for one that is out of step.
        let at =
            1 + window.windows(3).position(|run| run[0] == run[1] && run[1] == run[2]).unwrap();
        window[at] = window[at].map(|symbol| symbol ^ u8::from(flipped));
        forecast.update(&encoder.read_at(&window[..], 1000 * frame), 1000 * frame);
        assert_eq!(forecast.at(1000 * frame).health, health);
    }
}

#[test]
fn a_clock_may_wrap_at_32_bits_or_run_on() {
    let track = crate::disc(256);
    let (_, forecast) = locked(&track, (1 << 32) - 2500);
    for micros in [500, (1 << 32) + 500] {
        assert_eq!((forecast.at(micros).count(8), forecast.at(micros).health), (66, Health::Good));
    }
}

/// What long division by x^6 + x + 1 leaves.
fn remainder(bits: u64) -> u64 {
    (6..64).rev().fold(bits, |rest, bit| rest ^ ((rest >> bit & 1) * (0x43 << (bit - 6))))
}

#[test]
fn settings_beyond_a_protocol_are_refused() {
    assert_eq!([0, 33].map(Biss::new), [Err(DriveError::Bits); 2]);
    assert_eq!([0x55, 0x56].map(Amt21::new), [Err(DriveError::Address); 2]);
}

proptest! {
    #![proptest_config(crate::seeded(2000))]

    #[test]
    fn biss_frames_are_as_defined(
        phase: u32,
        bits in 1..=32_u32,
        spoils: bool,
        (health, flags) in prop::sample::select(
            &[(Health::Good, 0b11), (Health::Warning, 0b10), (Health::Error, 0b01)][..]
        ),
    ) {
        let biss = Biss::new(bits)?.spoil_errors(spoils);
        let frame = biss.frame(Answer::new(phase, health));
        let nearest = (f64::from(phase) / PARTS * 2_f64.powi(bits as i32)).round() as u64;
        prop_assert_eq!(frame >> 6, (0b10 << bits | (nearest % (1 << bits))) << 2 | flags);
        prop_assert_eq!(frame.ilog2() + 1, biss.frame_bits());
        let checked = (frame ^ 0x3f) % (1 << (bits + 8));
        prop_assert_eq!(remainder(checked) != 0, spoils && health == Health::Error);
    }
}
