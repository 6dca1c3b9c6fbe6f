use onetrack::{
    Design, Fix, LineCode, Refusal, Scanner, Shape, Track,
    locate::Sample,
    simulate::{LineSensor, Print, Simulator},
};
use rand::RngExt;

use crate::{error, lfsr, track};

fn drum(positions: u64) -> Track<'static> {
    track(Shape::drum(100.0, 8.0), positions, LineCode::Manchester)
}

fn sensor(adjust: impl FnOnce(&mut LineSensor)) -> LineSensor {
    let mut sensor = LineSensor::default();
    adjust(&mut sensor);
    sensor
}

fn locate<S: Sample>(scanner: Scanner, samples: &[S]) -> Result<Fix, Refusal> {
    scanner.locate(samples, &mut vec![0.0; Scanner::workspace_len(samples.len())])
}

/// The error and the stated uncertainty of each scan that is placed, of `count` spread over the
/// track.
fn errors(track: &Track, scanner: Scanner, sensor: LineSensor, count: u32) -> Vec<(f64, f64)> {
    let mut simulator = Simulator::new(track, 1);
    let truths =
        (0..count).map(|i| (f64::from(i) + 0.377) * track.positions() as f64 / f64::from(count));
    let placed = truths
        .filter_map(|truth| Some((locate(scanner, &simulator.scan(&sensor, truth)).ok()?, truth)));
    placed
        .map(|(fix, truth)| (error(track, &fix, truth), fix.evidence.unwrap().uncertainty.into()))
        .collect()
}

#[test]
fn the_uncertainty_is_calibrated() {
    let track = drum(1024);
    for sensor in [
        sensor(|_| {}),
        sensor(|s| s.noise = 25.0),
        sensor(|s| (s.pixels, s.scale, s.blur) = (512, 14.0, 1.5)),
    ] {
        let errors = errors(&track, Scanner::new(&track).unwrap(), sensor, 1001);
        let within = errors.iter().filter(|(error, sigma)| error.abs() <= 2.0 * sigma).count()
            as f64
            / errors.len() as f64;
        assert!(
            errors.len() > 980 && (0.92..0.985).contains(&within),
            "{} placed, {within} within",
            errors.len()
        );
    }
}

#[test]
fn the_faults_of_real_sensors_are_borne() {
    let track = drum(1000);
    for sensor in [
        sensor(|s| (s.dark, s.light, s.noise) = (20.0, 70.0, 0.8)),
        sensor(|s| s.glare = 0.6),
        sensor(|s| s.light = 1400.0),
        sensor(|s| s.blur = 1.1),
        sensor(|s| s.spread = 0.15),
        sensor(|s| s.odd_even = 35.0),
        sensor(|s| s.dead_pixels = 1),
        sensor(|s| s.perspective = 0.05),
        sensor(|s| (s.pixels, s.dirt) = (400, 0.15)),
        sensor(|s| (s.pixels, s.scale, s.blur, s.noise) = (1500, 50.0, 3.0, 60.0)),
    ] {
        let errors = errors(&track, Scanner::new(&track).unwrap(), sensor, 101);
        assert!(
            errors.len() >= 93 && errors.iter().all(|(error, _)| error.abs() < 0.03),
            "{} placed by {sensor:?}",
            errors.len()
        );
    }
}

#[test]
fn plain_tracks_listed_symbols_and_the_ends_of_strips() {
    let listed = Design::new(Shape::disc(100.0, 8.0)).symbols(&lfsr()).unwrap();
    for (track, least) in [(crate::disc(360), 195), (listed, 195), (crate::strip(300), 175)] {
        let errors = errors(
            &track,
            Scanner::new(&track).unwrap().scale(4.4),
            sensor(|s| (s.pixels, s.scale) = (200, 4.0)),
            200,
        );
        assert!(
            errors.len() >= least && errors.iter().all(|(error, _)| error.abs() < 0.05),
            "{} placed",
            errors.len()
        );
    }
}

#[test]
fn the_periodic_error_is_under_0_13_percent() {
    let track = drum(64);
    let errors = errors(
        &track,
        Scanner::new(&track).unwrap(),
        sensor(|s| (s.scale, s.blur, s.noise) = (6.0, 0.4, 0.0)),
        301,
    );
    assert!(errors.len() == 301 && errors.iter().all(|(error, _)| error.abs() < 0.0013));
}

#[test]
fn sample_type_mounting_and_a_hint_do_not_move_the_position() {
    let track = drum(1024);
    let (scanner, scan) = (
        Scanner::new(&track).unwrap(),
        Simulator::new(&track, 1).scan(&LineSensor::default(), 1023.9),
    );
    let first = locate(scanner, &scan).unwrap();
    let bytes: Vec<u8> = scan.iter().map(|&sample| (sample / 4) as u8).collect();
    let mut volts: Vec<f32> =
        scan.iter().rev().map(|&sample| 3.3 - 0.003 * f32::from(sample)).collect();
    (volts[5], volts[90]) = (f32::NAN, 1e30);
    for result in [
        Ok(first),
        locate(scanner, &bytes),
        locate(scanner.reversed(true).inverted(true), &volts),
        locate(scanner.like(&first), &scan),
    ] {
        assert!(error(&track, &result.unwrap(), 1023.9).abs() < 0.005);
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let (track, other) = (
        drum(1024),
        Design::new(Shape::drum(100.0, 8.0))
            .line_code(LineCode::Manchester)
            .symbols(&lfsr())
            .unwrap(),
    );
    for (seen, sensor, cause) in [
        (&track, sensor(|s| (s.dark, s.light, s.noise) = (3.0, 3.0, 1.0)), Refusal::TooDark),
        (&track, sensor(|s| (s.dark, s.light) = (1500.0, 4000.0)), Refusal::Saturated),
        (&track, sensor(|s| (s.dark, s.light) = (900.0, 9000.0)), Refusal::Saturated),
        (
            &track,
            sensor(|s| (s.pixels, s.scale, s.blur, s.noise) = (512, 20.0, 9.0, 2.0)),
            Refusal::TooBlurred,
        ),
        (&track, sensor(|s| s.scale = 14.0), Refusal::TooFewSymbols),
        (&other, sensor(|s| s.pixels = 300), Refusal::NotOnTrack),
    ] {
        let mut simulator = Simulator::new(seen, 1);
        let refusals: Vec<_> = (0..21)
            .map(|i| {
                locate(Scanner::new(&track).unwrap(), &simulator.scan(&sensor, 5.9 * f64::from(i)))
                    .err()
            })
            .collect();
        assert!(
            refusals.iter().filter(|&&refusal| refusal == Some(cause)).count() > 14,
            "{cause:?}: {refusals:?}"
        );
    }
    assert_eq!(Scanner::new(&track).unwrap().locate(&[0_u8; 128], &mut []), Err(Refusal::NoRoom));
}

#[test]
fn hopeless_scans_are_never_placed_wrongly() {
    let (mut rng, mut placed) = (crate::rng(), 0);
    for track in [drum(360), crate::disc(1000)] {
        for _ in 0..150 {
            let cell = rng.random_range(2.0..6.0);
            let sensor = sensor(|s| {
                (s.scale, s.blur) = (
                    cell * track.line_code().cells_per_symbol() as f64,
                    cell * rng.random_range(0.1..0.7),
                );
                (s.noise, s.dirt, s.glare) = (
                    rng.random_range(0.0..120.0),
                    rng.random_range(-0.4..0.4),
                    rng.random_range(0.0..0.6),
                );
            });
            let errors = errors(&track, Scanner::new(&track).unwrap(), sensor, 11);
            assert!(errors.iter().all(|(error, _)| error.abs() < 0.5), "{sensor:?}");
            placed += errors.len();
        }
    }
    assert!(placed > 200);
}

#[test]
fn the_clock_does_not_miscount_across_a_wide_smudge() {
    let (track, sensor) =
        (drum(1024), sensor(|s| (s.scale, s.blur, s.dirt, s.dead_pixels) = (4.3, 0.6, 0.33, 3)));
    let (scanner, mut simulator) = (Scanner::new(&track).unwrap(), Simulator::new(&track, 1));
    // Here the track is nearly all ones, so a side that is one symbol out fits somewhere else.
    for truth in (0..4000).map(|i| f64::from(i) / 100.0) {
        let result = locate(scanner, &simulator.scan(&sensor, truth));
        assert!(result.ok().is_none_or(|fix| error(&track, &fix, truth).abs() < 0.5), "{truth}");
    }
}

#[test]
fn the_border_of_a_smudge_does_not_bend_the_clock() {
    let track = drum(1024);
    let errors = errors(
        &track,
        Scanner::new(&track).unwrap(),
        sensor(|s| (s.pixels, s.dirt) = (400, 0.15)),
        2000,
    );
    assert!(errors.len() > 1950 && errors.iter().all(|(error, _)| error.abs() < 0.01));
}

#[test]
fn a_lattice_that_most_edges_fit_may_still_be_bent_beyond_a_smudge() {
    // Simulated at 1211.47, with glare. The smudge starts at the middle, and hides 12 of 80 symbols.
    let samples: Vec<u16> =
        include_str!("smudged-scan.csv").trim().split(',').map(|s| s.parse().unwrap()).collect();
    let track = track(Shape::strip(1.0, 8.0), 4096, LineCode::Manchester);
    let fix = locate(Scanner::new(&track).unwrap(), &samples).unwrap();
    assert!(
        (fix.position() - 1211.47).abs() < 0.01 && fix.evidence.unwrap().symbols > 60,
        "{fix:?}"
    );
}

#[test]
fn an_inspection_shows_the_fit_and_the_erasures() {
    let track = drum(1024);
    let scan = Simulator::new(&track, 1).scan(&sensor(|s| (s.pixels, s.dirt) = (400, 0.1)), 300.0);
    let mut workspace = vec![0.0; Scanner::workspace_len(400)];
    let inspection = Scanner::new(&track).unwrap().inspect(&scan, &mut workspace);
    let near = (0..400)
        .filter(|&pixel| (inspection.fitted(pixel).unwrap() - f32::from(scan[pixel])).abs() < 30.0)
        .count();
    let erased = inspection.cells().filter(|cell| cell.dark.is_none()).count();
    assert!(
        inspection.result().is_ok() && near > 340 && (10..30).contains(&erased),
        "{near} near, {erased} erased"
    );
}

/// The result of each of 300 scans of a drum whose edges are out by so many cells.
fn ragged(cells: f64) -> Vec<Result<(f64, f64), Refusal>> {
    let (track, mut print) = (drum(600), Print::default());
    let mut simulator = Simulator::new(&track, 1);
    print.ragged = cells * track.pitch() / 2.0;
    simulator.set_print(print);
    let read = |truth: f64| {
        let fix =
            locate(Scanner::new(&track).unwrap(), &simulator.scan(&LineSensor::default(), truth))?;
        Ok((error(&track, &fix, truth).abs(), fix.evidence.unwrap().uncertainty.into()))
    };
    (0..300).map(|at| 1.993 * f64::from(at)).map(read).collect()
}

#[test]
fn ragged_edges_are_borne_and_show_in_the_uncertainty() {
    for (cells, least) in [(0.11, 294), (0.164, 270)] {
        let placed: Vec<_> = ragged(cells).into_iter().flatten().collect();
        let within = placed.iter().filter(|(error, sigma)| *error < 2.0 * sigma).count();
        assert!(
            placed.len() >= least && 100 * within > 85 * placed.len(),
            "{within} of {}",
            placed.len()
        );
        assert!(placed.iter().all(|(error, _)| *error < 0.1));
    }
    let worse = ragged(0.26);
    assert!(worse.iter().flatten().all(|(error, _)| *error < 0.5));
    assert!(worse.contains(&Err(Refusal::Ragged)));
}

#[test]
fn ragged_edges_show_in_the_uncertainty_however_sharp_they_are() {
    let track = drum(1024);
    let (mut simulator, mut print) = (Simulator::new(&track, 1), Print::default());
    print.ragged = 0.06 * track.pitch() / 2.0;
    simulator.set_print(print);
    let sensor = sensor(|s| (s.pixels, s.scale, s.blur) = (800, 34.0, 0.8));
    let is_within_two_sigma = |truth: &f64| {
        let fix = locate(Scanner::new(&track).unwrap(), &simulator.scan(&sensor, *truth)).unwrap();
        error(&track, &fix, *truth).abs() < 2.0 * f64::from(fix.evidence.unwrap().uncertainty)
    };
    let within = (0..100).map(|at| 10.13 * f64::from(at)).filter(is_within_two_sigma).count();
    assert!(within >= 88, "{within}");
}

#[test]
fn a_short_strip_is_found_among_what_lies_beside_it() {
    let (track, mut rng) = (crate::strip(70), crate::rng());
    let mut simulator = Simulator::new(&track, 1);
    for truth in (0..20).map(|at| 20.0 + 1.57 * f64::from(at)) {
        let mut scan = simulator.scan(&sensor(|s| (s.pixels, s.scale) = (600, 3.1)), truth);
        for (number, mark) in scan.chunks_mut(5).enumerate() {
            let place = truth + (5.0 * number as f64 - 300.0) / 3.1;
            if !(-6.0..75.0).contains(&place) {
                mark.fill(rng.random_range(0..1000));
            }
        }
        let fix = locate(Scanner::new(&track).unwrap(), &scan).unwrap();
        assert!((fix.position() - truth).abs() < 0.02, "{truth}: {fix:?}");
    }
    let beside = simulator.scan(&sensor(|s| (s.pixels, s.scale) = (600, 3.1)), 72.0);
    assert_eq!(locate(Scanner::new(&track).unwrap(), &beside), Err(Refusal::OffTheEnd));
}

#[test]
fn a_scan_of_a_quarter_of_a_million_pixels_is_placed() {
    let track = drum(100_000);
    let scan = Simulator::new(&track, 1).scan(&sensor(|s| s.pixels = 250_000), 50_000.3);
    let fix = locate(Scanner::new(&track).unwrap(), &scan).unwrap();
    assert!(error(&track, &fix, 50_000.3).abs() < 0.002);
}

#[test]
fn a_short_view_is_not_read_at_half_its_cells_width() {
    let (track, sensor) = (
        drum(1024),
        sensor(|s| {
            (s.pixels, s.scale, s.blur, s.sharpening, s.noise) = (64, 4.62, 0.48, 0.44, 2.0)
        }),
    );
    let errors = errors(&track, Scanner::new(&track).unwrap(), sensor, 3000);
    assert!(errors.iter().all(|(error, _)| error.abs() < 0.5));
}

#[test]
fn cells_of_barely_a_pixel_are_not_blamed_on_the_track() {
    let (track, sensor) = (drum(1024), sensor(|s| (s.scale, s.blur) = (2.15, 0.3)));
    let mut simulator = Simulator::new(&track, 1);
    let read =
        |at| locate(Scanner::new(&track).unwrap(), &simulator.scan(&sensor, 9.7 * f64::from(at)));
    let refusals: Vec<_> = (0..100).map(read).filter_map(Result::err).collect();
    let too_fine = refusals.iter().filter(|&&refusal| refusal == Refusal::TooFine).count();
    let is_optical = |refusal: &Refusal| matches!(refusal, Refusal::TooFine | Refusal::TooNoisy);
    assert!(10 * too_fine > 8 * refusals.len() && refusals.iter().all(is_optical), "{refusals:?}");
}

#[test]
fn thin_bars_that_tone_has_washed_out_are_not_read_as_another_stretch() {
    let track = crate::disc(1000);
    let mut simulator = Simulator::new(&track, 1);
    for (blur, light) in [(0.93, 850.0), (0.34, 1900.0)] {
        let sensor = sensor(|s| {
            (s.scale, s.blur, s.light, s.noise, s.spread, s.gamma) =
                (1.65, blur, light, 4.0, -0.2, 1.9)
        });
        for truth in (0..400).map(|at| 220.0 + 0.113 * f64::from(at)) {
            let fix =
                locate(Scanner::new(&track).unwrap().scale(1.65), &simulator.scan(&sensor, truth));
            assert!(
                fix.ok().is_none_or(|fix| error(&track, &fix, truth).abs() < 0.5),
                "{truth}: {fix:?}"
            );
        }
    }
}

#[test]
fn overexposure_is_seen_though_the_darkest_pixels_are_alike() {
    let track = crate::track(Shape::drum(100.0, 8.0), 1000, LineCode::Plain);
    let (mut simulator, scanner) = (Simulator::new(&track, 1), Scanner::new(&track).unwrap());
    let sensor = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.light, s.noise) = (256, 4.03, 2.478, 1747.0, 2.9);
        (s.spread, s.perspective, s.curvature, s.sharpening) = (-0.1873, 0.0074, 0.0143, 0.11);
    });
    for _ in 0..300 {
        let fix = locate(scanner.scale(4.0), &simulator.scan(&sensor, 244.6315));
        assert!(fix.ok().is_none_or(|fix| error(&track, &fix, 244.6315).abs() < 0.5), "{fix:?}");
    }
}

#[test]
fn marks_that_vanish_between_clipped_pixels_do_not_vouch_for_a_place() {
    // The cells beat with the pixels once in `n` symbols, which is how look-alike places differ.
    let track = drum(50_000);
    for (dark, light, spread, gamma) in [(150.0, 2264.0, -0.072, 2.33), (-1110.0, 850.0, 0.22, 0.7)]
    {
        let sensor = sensor(|s| {
            (s.pixels, s.scale, s.blur, s.noise) = (256, 4.062, 0.19, 21.0);
            (s.dark, s.light, s.spread, s.gamma) = (dark, light, spread, gamma);
        });
        let errors = errors(&track, Scanner::new(&track).unwrap(), sensor, 150);
        assert!(errors.iter().all(|(error, _)| error.abs() < 0.5), "{errors:?}");
    }
}

#[test]
fn blurred_marks_that_sink_into_crushed_black_do_not_count_against_their_place() {
    let track = drum(360);
    let (mut simulator, scanner) = (Simulator::new(&track, 1), Scanner::new(&track).unwrap());
    let black = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.dark, s.noise) = (256, 10.044, 2.849, -678.0, 8.4);
        (s.glare, s.dirt, s.spread) = (0.19, 0.0616, 0.118);
    });
    let both = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.dark, s.light) = (256, 9.384, 2.013, -1125.0, 1748.0);
        (s.noise, s.glare, s.dirt, s.spread, s.sharpening) = (24.0, 0.15, 0.08, 0.246, 0.24);
    });
    for (sensor, truth) in [(black, 78.008), (both, 199.9357)].repeat(100) {
        let fix = locate(scanner, &simulator.scan(&sensor, truth));
        assert!(fix.ok().is_none_or(|fix| error(&track, &fix, truth).abs() < 0.5), "{fix:?}");
    }
}
