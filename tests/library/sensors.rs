//! What a design for a sensor promises, against simulated frames of that sensor.

use std::f64::consts::TAU;

use onetrack::{
    Encoder, Levels, LineCode, Scan, Shape,
    advice::{Plan, SensorError, SensorSpec},
    simulate::{LineSensor, Simulator},
};
use rand::RngExt;

use crate::rows::{built, error, following};

const TSL1401: (usize, f64) = (128, 0.0635);
const TCD1304: (usize, f64) = (3648, 0.008);

fn rms(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

fn disc(diameter: f64) -> Shape {
    Shape::disc(diameter, diameter / 10.0)
}

#[test]
fn a_line_sensor_places_and_checks_every_scan_of_its_track() {
    use LineCode::{Manchester, Plain};
    let mut rng = crate::rng();
    type Part = fn(SensorSpec) -> Result<Plan, SensorError>;
    let cases: [(_, Part, _); 10] = [
        (TSL1401, |sensor| sensor.design_round(disc(80.0)), Manchester),
        (TSL1401, |sensor| sensor.design_round(disc(25.0)), Manchester),
        (TSL1401, |sensor| sensor.design_round(Shape::drum(40.0, 8.0)), Manchester),
        (TSL1401, |sensor| sensor.design_strip(660.0, 8.0), Manchester),
        (TSL1401, |sensor| sensor.design_strip(2000.0, 8.0), Manchester),
        (TSL1401, |sensor| sensor.design_strip(8000.0, 8.0), Manchester),
        (TSL1401, |sensor| sensor.line_code(Plain).design_round(disc(50.0)), Plain),
        ((64, 0.125), |sensor| sensor.design_strip(60.0, 8.0), Manchester),
        (TCD1304, |sensor| sensor.design_round(disc(80.0)), Manchester),
        (TCD1304, |sensor| sensor.min_feature(0.2).design_round(disc(150.0)), Manchester),
    ];
    for (case, ((pixels, pitch), part, code)) in cases.into_iter().enumerate() {
        let Plan { track, used, symbols_in_view, max_blur: blur, max_rms_error: promised, .. } =
            part(SensorSpec::line(pixels, pitch)).unwrap();
        assert_eq!((track.line_code(), used.start + used.end), (code, pixels), "case {case}");
        let mut sensor = LineSensor::default();
        (sensor.pixels, sensor.scale) = (used.len(), track.pitch() / pitch);
        (sensor.blur, sensor.noise) = (blur.unwrap(), 0.02 * (sensor.light - sensor.dark));
        // Along a tangent a disc's cells widen, and a drum's narrow.
        let bend = (used.len() as f64 * pitch / 2.0 / (track.length() / TAU)).powi(2);
        sensor.curvature = match track.shape() {
            Shape::Disc { .. } => -bend,
            Shape::Drum { .. } => bend / 2.0,
            _ => 0.0,
        };
        let (mut simulator, mut encoder) = (Simulator::new(&track, 1), Encoder::new(&track));
        let end = if track.pattern().is_closed() { 0.0 } else { symbols_in_view / 2.0 };
        let errors = [(); 60].map(|()| {
            let truth = rng.random_range(end..track.positions() as f64 - end);
            let reading = encoder.read(Scan(&simulator.scan(&sensor, truth)));
            assert!(!reading.is_ok() || reading.checked, "case {case} at {truth}: {reading:?}");
            error(&track, &reading, truth)
        });
        // Plain code, which is only had by asking, promises no more than nearly all.
        let errors: Vec<f64> = errors.into_iter().flatten().collect();
        assert!(
            errors.len() >= if code == Plain { 58 } else { 60 },
            "case {case}: {}",
            errors.len()
        );
        assert!(rms(&errors) < promised, "case {case}: {}", rms(&errors));
    }
}

#[test]
fn a_line_sensor_gets_the_most_positions_that_are_safe() {
    let sensor = SensorSpec::line(TSL1401.0, TSL1401.1);
    let positions = |length| sensor.design_strip(length, 8.0).unwrap().track.positions();
    // Five pixels are 0.3175 mm. Order 12 needs 26 symbols in view, so 660 / (8.128 / 26).
    assert_eq!([317.5, 317.4, 660.0].map(positions), [1000, 999, 2112]);
    let coarse = SensorSpec::line(TCD1304.0, TCD1304.1).min_feature(0.2).design_round(disc(150.0));
    assert!((0.2..0.2003).contains(&coarse.unwrap().track.smallest_mark()));
}

#[test]
fn a_row_follows_its_track_by_bits_and_by_levels() {
    for (detectors, spacing, shape) in
        [(8, 2.54, None), (8, 1.0, Some(disc(80.0))), (16, 0.5, Some(disc(60.0)))]
    {
        let sensor = SensorSpec::row(detectors, spacing);
        let plan = shape
            .map_or_else(|| sensor.design_strip(600.0, 8.0), |shape| sensor.design_round(shape));
        let Plan { track, symbols_to_check, max_rms_error: promised, .. } = plan.unwrap();
        assert!((track.pitch() / spacing - 1.0).abs() <= 0.5 / track.positions() as f64);
        let (mut simulator, row) = built(&track, detectors, 1);
        let (mut by_bits, mut by_levels) = (following(&track), following(&track));
        let (mut errors, mut first_checked) = (vec![], None);
        for moved in (0..1500).map(|frame| 0.13 * f64::from(frame)) {
            let truth = 20.5 + moved;
            let bits: Vec<_> = simulator.row_bits(&row, truth).into_iter().map(Some).collect();
            let reading = by_bits.read(&bits[..]);
            if reading.is_ok() && reading.checked {
                first_checked.get_or_insert(moved);
                assert!(error(&track, &reading, truth).unwrap().abs() < 1.5);
            }
            let levels = simulator.row_levels(&row, truth);
            errors.extend(error(&track, &by_levels.read(Levels(&levels)), truth));
        }
        let first_checked = first_checked.unwrap();
        assert!(first_checked <= symbols_to_check as f64, "{detectors}: {first_checked}");
        assert!(errors.len() > 1200 && rms(&errors) < promised, "{detectors}: {}", rms(&errors));
    }
}

#[test]
fn a_refusal_names_a_cure_that_works() {
    let Err(SensorError::TooFewPixels(pixels)) =
        SensorSpec::line(48, 0.125).design_strip(300.0, 8.0)
    else {
        panic!("48 pixels are too few")
    };
    assert!(SensorSpec::line(pixels, 0.125).design_strip(300.0, 8.0).is_ok());
    let row = SensorSpec::row(8, 5.0);
    let Err(SensorError::Uneven(diameter)) = row.design_round(Shape::drum(32.5, 8.0)) else {
        panic!("20.4 symbols go round")
    };
    let even = row.design_round(Shape::drum(diameter, 8.0)).unwrap();
    assert!((even.track.pitch() - 5.0).abs() < 1e-9);

    let line = SensorSpec::line(TSL1401.0, TSL1401.1);
    for (plan, refusal) in [
        (row.design_strip(1285.0, 8.0), SensorError::TooFewDetectors(9)),
        (row.design_strip(30.0, 8.0), SensorError::TooShort),
        (row.line_code(LineCode::Manchester).design_strip(300.0, 8.0), SensorError::RowCode),
        (row.min_feature(6.0).design_strip(300.0, 8.0), SensorError::TooFine(5.0)),
        (
            SensorSpec::line(128, 0.5).min_feature(200.0).design_strip(256.0, 8.0),
            SensorError::TooFine(1.25),
        ),
        (line.design_round(Shape::strip(1.0, 8.0)), SensorError::NotRound),
        (line.design_strip(8.0, 8.0), SensorError::TooShort),
        (line.design_round(disc(6.0)), SensorError::TooCurved),
        (SensorSpec::line(128, f64::NAN).design_strip(300.0, 8.0), SensorError::Size),
    ] {
        assert_eq!(plan.err(), Some(refusal));
    }
}
