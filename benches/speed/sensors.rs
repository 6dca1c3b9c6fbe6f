//! Line scans and pictures, from simulated sensors.

use std::{hint::black_box, process::Command};

use criterion::Criterion;
use onetrack::{
    Design, Encoder, LineCode, Scan, Scanner, Settings, Shape,
    simulate::{Camera, LineSensor, Simulator},
    vision::Picture,
};

pub(crate) fn scans(c: &mut Criterion) {
    for (pixels, positions) in [(128, 1024), (3648, 1 << 16), (36_000, 1 << 16)] {
        let track = Design::new(Shape::drum(100.0, 8.0))
            .line_code(LineCode::Manchester)
            .positions(positions)
            .unwrap();
        let (mut sensor, mut simulator) = (LineSensor::default(), Simulator::new(&track, 1));
        sensor.pixels = pixels;
        let truths = (0..32_768 / pixels + 2).map(|i| 3.987 * i as f64 + 1.0);
        let scans: Vec<_> = truths.map(|truth| (simulator.scan(&sensor, truth), truth)).collect();

        let scanner = Scanner::with_code(track.pattern(), track.line_code()).unwrap();
        let mut workspace = vec![0.0; Scanner::workspace_len(pixels)];
        let first = scanner.locate(&scans[0].0, &mut workspace).unwrap();
        for (name, scanner) in [
            ("any scale", scanner),
            ("scale given", scanner.scale(5.5)),
            ("like the last", scanner.like(&first)),
        ] {
            let errors = scans.iter().filter_map(|(scan, truth)| {
                Some(scanner.locate(scan, &mut workspace).ok()?.position() - truth)
            });
            assert!(errors.filter(|error| error.abs() < 0.01).count() * 100 >= scans.len() * 99);
            let mut scans = scans.iter().cycle();
            c.bench_function(&format!("scan/{pixels} pixels/{name}"), |b| {
                b.iter(|| scanner.locate(&scans.next().unwrap().0, &mut workspace))
            });
        }
    }
}

/// Through an encoder, which starts each scan from where it expects the sensor to be.
pub(crate) fn followed_scans(c: &mut Criterion) {
    let design = Design::new(Shape::drum(100.0, 8.0)).line_code(LineCode::Manchester);
    let track = design.positions(1024).unwrap();
    let mut simulator = Simulator::new(&track, 1);
    let truths = (0..1500).map(|frame| f64::from(frame) * 1024.0 / 1500.0 + 0.1);
    let scans: Vec<_> =
        truths.map(|truth| (simulator.scan(&LineSensor::default(), truth), truth)).collect();
    for (name, quick) in [("followed", false), ("followed, quick", true)] {
        let settings = Settings::new().max_step(3.0).quick(quick);
        let mut encoder = Encoder::with_settings(&track, settings).unwrap();
        for (scan, truth) in &scans {
            assert!((encoder.read(Scan(scan)).position.unwrap() - truth).abs() < 0.01);
        }
        let mut scans = scans.iter().cycle();
        c.bench_function(&format!("scan/128 pixels/{name}"), |b| {
            b.iter(|| encoder.read(Scan(&scans.next().unwrap().0)).position)
        });
    }
}

pub(crate) fn pictures(c: &mut Criterion) {
    let track = Design::new(Shape::disc(100.0, 8.0))
        .line_code(LineCode::Manchester)
        .positions(360)
        .unwrap();
    for (width, height, clutter) in [(1280, 960, false), (1280, 960, true), (4000, 3000, true)] {
        let (mut camera, mut simulator) = (Camera::default(), Simulator::new(&track, 1));
        (camera.width, camera.height, camera.clutter) = (width, height, clutter);
        let photos = [20.0, 123.4].map(|position| simulator.photograph(&camera, position));
        let [earlier, picture] = photos
            .each_ref()
            .map(|photo| Picture::new(&photo.pixels, width, height, width).unwrap());
        let mut cold = Encoder::new(&track);
        let mut following =
            Encoder::with_settings(&track, Settings::new().max_step(120.0)).unwrap();
        assert!(following.read(earlier).is_ok());
        let scene = format!("{width}x{height}{}", if clutter { ", clutter" } else { "" });
        for (name, encoder) in [("cold", &mut cold), ("following", &mut following)] {
            assert!((encoder.read(picture).position.unwrap() - 123.4).abs() < 0.01);
            c.bench_function(&format!("picture/{scene}/{name}"), |b| {
                b.iter(|| encoder.read(black_box(picture)).position)
            });
        }
    }

    // The peer is OpenCV's marker detector, where there is a Python that has it.
    if let Some(python) = std::env::var_os("OPENCV_PYTHON") {
        let status = Command::new(python)
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/marker.py"))
            .status();
        assert!(status.unwrap().success());
    }
}
