//! Scans in whole numbers, against the full fit.

use onetrack::{
    Encoder, LineCode, Refusal, Scan, Settings, Shape, Track,
    encoder::QuickScan,
    locate::Mismatch,
    simulate::{LineSensor, Simulator},
};
use rand::RngExt;

fn drum() -> Track<'static> {
    crate::track(Shape::drum(100.0, 8.0), 1000, LineCode::Manchester)
}

fn error(position: Option<f64>, truth: f64) -> Option<f64> {
    Some((position? - truth + 500.0).rem_euclid(1000.0) - 500.0)
}

#[test]
fn it_is_nearly_as_fine_as_the_full_fit_through_the_seam_and_jerks() {
    let (track, settings) = (drum(), Settings::new().max_step(3.0));
    let (mut simulator, mut rng) = (Simulator::new(&track, 1), crate::rng());
    let [mut quick, mut full] = [(); 2].map(|()| Encoder::with_settings(&track, settings).unwrap());
    let (mut truth, mut squares) = (900.0, [0.0; 2]);
    for frame in 0..400 {
        truth += if frame % 7 == 0 { rng.random_range(-2.5..2.5) } else { 0.83 };
        let scan = simulator.scan(&LineSensor::default(), truth);
        let readings = [quick.read(QuickScan(&scan)), full.read(Scan(&scan))];
        assert_eq!(readings[0].turns, readings[1].turns);
        for (squares, reading) in squares.iter_mut().zip(readings) {
            *squares += error(reading.position, truth).unwrap().powi(2);
        }
    }
    assert!(squares[0] < 1.6 * squares[1] && squares[1] < 400.0 * 1e-6, "{squares:?}");
}

#[test]
fn any_mounting_sample_and_scale_will_do() {
    let track = drum();
    for (pixels, scale) in [(128, 4.2), (128, 7.5), (200, 9.0), (256, 4.4)] {
        let mut sensor = LineSensor::default();
        (sensor.pixels, sensor.scale, sensor.blur) = (pixels, scale, scale / 7.0);
        let scan = Simulator::new(&track, 1).scan(&sensor, 321.7);
        let volts: Vec<f32> =
            scan.iter().rev().map(|&sample| 3.3 - 0.003 * f32::from(sample)).collect();
        let wide: Vec<u16> = scan.iter().map(|sample| sample << 6).collect();
        let upside_down = Settings::new().quick(true).reversed(true).inverted(true);
        for reading in [
            Encoder::new(&track).read(QuickScan(&wide)),
            Encoder::with_settings(&track, upside_down).unwrap().read(Scan(&volts)),
        ] {
            assert!(
                error(reading.position, 321.7).is_some_and(|error| error.abs() < 0.004),
                "{scale}: {reading:?}"
            );
        }
    }
}

#[test]
fn what_is_in_doubt_is_refused_and_nothing_overflows() {
    read_doubtful_scans(400);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn what_is_in_doubt_is_refused_in_thousands_of_scans() {
    read_doubtful_scans(3000);
}

fn read_doubtful_scans(count: usize) {
    let (track, mut rng) = (drum(), crate::rng());
    let (mut simulator, mut placed) = (Simulator::new(&track, 1), 0);
    for _ in 0..count {
        let (mut sensor, truth) = (LineSensor::default(), rng.random_range(0.0..1000.0));
        (sensor.pixels, sensor.scale) = (rng.random_range(16..=256), rng.random_range(3.0..12.0));
        (sensor.noise, sensor.dirt, sensor.perspective) = (
            150.0 * rng.random::<f64>().powi(3),
            rng.random_range(-0.4..0.4),
            0.1 * rng.random::<f64>().powi(4),
        );
        let reading = Encoder::new(&track).read(QuickScan(&simulator.scan(&sensor, truth)));
        assert!(error(reading.position, truth).is_none_or(|error| error.abs() < 0.5), "{sensor:?}");
        placed += usize::from(reading.is_ok());
    }
    assert!(15 * placed > 2 * count, "{placed}");
}

#[test]
fn it_says_what_it_cannot_read() {
    let unsuited = Some(Refusal::Unsuited(Mismatch::NotQuick));
    assert_eq!(Encoder::new(drum()).read(QuickScan(&[0_u8; 257])).reason, unsuited);
    assert_eq!(Encoder::new(crate::disc(256)).read(QuickScan(&[0_u8; 128])).reason, unsuited);
}
