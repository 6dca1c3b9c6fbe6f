//! Simulated line scans, through the encoder.

use onetrack::{
    Design, Encoder, LineCode, Reading, Refusal, Scan, Scanner, Settings, Shape, Track,
    locate::Sample,
    simulate::{LineSensor, Print, Simulator},
};
use rand::RngExt;

use crate::{lfsr, track};

fn drum(positions: u64) -> Track<'static> {
    track(Shape::drum(100.0, 8.0), positions, LineCode::Manchester)
}

fn sensor(adjust: impl FnOnce(&mut LineSensor)) -> LineSensor {
    let mut sensor = LineSensor::default();
    adjust(&mut sensor);
    sensor
}

fn read<S: Sample>(track: &Track, settings: Settings, samples: &[S]) -> Reading {
    Encoder::with_settings(track, settings).unwrap().read(Scan(samples))
}

/// How far `position` is from `truth`, the short way round.
fn error(track: &Track, position: f64, truth: f64) -> f64 {
    let length = track.positions() as f64;
    ((position - truth + length / 2.0).rem_euclid(length) - length / 2.0).abs()
}

/// A simulated part, and an encoder that reads it.
struct Rig<'t> {
    track: &'t Track<'t>,
    simulator: Simulator<'t>,
    encoder: Encoder<&'t Track<'t>>,
}

/// What became of some scans.
#[derive(Debug, Default)]
struct Outcome {
    /// The size of each error, with its stated uncertainty.
    placed: Vec<(f64, f64)>,
    refusals: Vec<Refusal>,
}

impl<'t> Rig<'t> {
    fn new(track: &'t Track<'t>) -> Self {
        Self { track, simulator: Simulator::new(track, 1), encoder: Encoder::new(track) }
    }

    fn scale(self, pixels_per_symbol: f32) -> Self {
        let settings = Settings::new().scale(pixels_per_symbol);
        Self { encoder: Encoder::with_settings(self.track, settings).unwrap(), ..self }
    }

    /// With each edge of a Manchester print out by so many cells, RMS.
    fn ragged(mut self, cells: f64) -> Self {
        let mut print = Print::default();
        print.ragged = cells * self.track.pitch() / 2.0;
        self.simulator.set_print(print);
        self
    }

    /// Reads a scan at each of these places. No fix may be wrong.
    fn at(&mut self, sensor: LineSensor, truths: impl IntoIterator<Item = f64>) -> Outcome {
        let mut outcome = Outcome::default();
        for truth in truths {
            let reading = self.encoder.read(Scan(&self.simulator.scan(&sensor, truth)));
            outcome.refusals.extend(reading.reason);
            if let Some(position) = reading.position {
                let error = error(self.track, position, truth);
                assert!(error < 0.5, "{position} for {truth}, by {sensor:?}");
                outcome.placed.push((error, reading.uncertainty.unwrap().into()));
            }
        }
        outcome
    }

    /// The same for `count` places, evenly spread over the track.
    fn all_along(&mut self, sensor: LineSensor, count: u32) -> Outcome {
        let step = self.track.positions() as f64 / f64::from(count);
        self.at(sensor, (0..count).map(|at| (f64::from(at) + 0.377) * step))
    }
}

impl Outcome {
    fn share_of(&self, count: usize) -> f64 {
        count as f64 / (self.placed.len() + self.refusals.len()) as f64
    }

    fn refused_as(&self, cause: Refusal) -> f64 {
        self.share_of(self.refusals.iter().filter(|&&refusal| refusal == cause).count())
    }

    /// Of those that were placed.
    fn within_two_sigma(&self) -> f64 {
        let within = self.placed.iter().filter(|(error, sigma)| *error <= 2.0 * sigma);
        within.count() as f64 / self.placed.len() as f64
    }

    /// At least this `share` were placed, and each to within `tolerance`.
    #[track_caller]
    fn assert_placed(&self, share: f64, tolerance: f64) {
        let placed = self.share_of(self.placed.len());
        let worst = self.placed.iter().map(|(error, _)| *error).fold(0.0, f64::max);
        assert!(placed >= share && worst < tolerance, "{placed} placed, the worst {worst} out");
    }
}

/// Makes a test of a function of a count, for a few scans, and a long one that CI runs.
macro_rules! quick_and_long {
    ($sweep:ident, $quick:literal, $long:literal) => {
        mod $sweep {
            #[test]
            fn quick() {
                super::$sweep($quick);
            }

            #[test]
            #[ignore = "a long sweep, which CI runs"]
            fn long() {
                super::$sweep($long);
            }
        }
    };
}

#[test]
fn the_uncertainty_is_about_right() {
    let outcome = Rig::new(&drum(1024)).all_along(sensor(|s| s.noise = 25.0), 150);
    outcome.assert_placed(0.98, 0.02);
    assert!((0.9..0.995).contains(&outcome.within_two_sigma()), "{}", outcome.within_two_sigma());
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn the_uncertainty_is_calibrated() {
    let track = drum(1024);
    for sensor in [
        sensor(|_| {}),
        sensor(|s| s.noise = 25.0),
        sensor(|s| (s.pixels, s.scale, s.blur) = (512, 14.0, 1.5)),
    ] {
        let outcome = Rig::new(&track).all_along(sensor, 1001);
        outcome.assert_placed(0.98, 0.5);
        let within = outcome.within_two_sigma();
        assert!((0.92..0.985).contains(&within), "{within} by {sensor:?}");
    }
}

quick_and_long!(the_faults_of_real_sensors_are_borne, 13, 101);
fn the_faults_of_real_sensors_are_borne(count: u32) {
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
        println!("{sensor:?}");
        Rig::new(&track).all_along(sensor, count).assert_placed(0.92, 0.03);
    }
}

quick_and_long!(plain_tracks_listed_symbols_and_the_ends_of_strips, 40, 200);
fn plain_tracks_listed_symbols_and_the_ends_of_strips(count: u32) {
    let listed = Design::new(Shape::disc(100.0, 8.0)).symbols(&lfsr()).unwrap();
    let sensor = sensor(|s| (s.pixels, s.scale) = (200, 4.0));
    for (track, share) in [(crate::disc(360), 0.975), (listed, 0.975), (crate::strip(300), 0.875)] {
        Rig::new(&track).scale(4.4).all_along(sensor, count).assert_placed(share, 0.05);
    }
}

#[test]
fn the_periodic_error_is_under_0_13_percent() {
    let sensor = sensor(|s| (s.scale, s.blur, s.noise) = (6.0, 0.4, 0.0));
    Rig::new(&drum(64)).all_along(sensor, 301).assert_placed(1.0, 0.0013);
}

#[test]
fn sample_type_mounting_and_a_hint_do_not_move_the_position() {
    let track = drum(1024);
    let scan = Simulator::new(&track, 1).scan(&LineSensor::default(), 1023.9);
    let bytes: Vec<u8> = scan.iter().map(|&sample| (sample / 4) as u8).collect();
    let mut volts: Vec<f32> =
        scan.iter().rev().map(|&sample| 3.3 - 0.003 * f32::from(sample)).collect();
    (volts[5], volts[90]) = (f32::NAN, 1e30);

    let scanner = Scanner::with_code(track.pattern(), track.line_code()).unwrap();
    let mut workspace = [0.0; Scanner::workspace_len(128)];
    let first = scanner.locate(&scan, &mut workspace).unwrap();
    for position in [
        read(&track, Settings::new(), &scan).position,
        read(&track, Settings::new(), &bytes).position,
        read(&track, Settings::new().reversed(true).inverted(true), &volts).position,
        scanner.like(&first).locate(&scan, &mut workspace).ok().map(|fix| fix.position()),
    ] {
        assert!(error(&track, position.unwrap(), 1023.9) < 0.005);
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let track = drum(1024);
    let design = Design::new(Shape::drum(100.0, 8.0)).line_code(LineCode::Manchester);
    let other = design.symbols(&lfsr()).unwrap();
    let blurred = sensor(|s| (s.pixels, s.scale, s.blur, s.noise) = (512, 20.0, 9.0, 2.0));
    for (seen, sensor, cause) in [
        (&track, sensor(|s| (s.dark, s.light, s.noise) = (3.0, 3.0, 1.0)), Refusal::TooDark),
        (&track, sensor(|s| (s.dark, s.light) = (1500.0, 4000.0)), Refusal::Saturated),
        (&track, sensor(|s| (s.dark, s.light) = (900.0, 9000.0)), Refusal::Saturated),
        (&track, blurred, Refusal::TooBlurred),
        (&track, sensor(|s| s.scale = 14.0), Refusal::TooFewSymbols),
        (&other, sensor(|s| s.pixels = 300), Refusal::NotOnTrack),
    ] {
        let mut rig = Rig { simulator: Simulator::new(seen, 1), ..Rig::new(&track) };
        let outcome = rig.at(sensor, (0..21).map(|at| 5.9 * f64::from(at)));
        assert!(outcome.refused_as(cause) > 0.7, "{cause:?}: {outcome:?}");
    }
    let no_room = Encoder::new(&track).read_in(Scan(&[0_u8; 128]), None, &mut []);
    assert_eq!(no_room.reason, Some(Refusal::NoRoom));
}

quick_and_long!(hopeless_scans_are_never_placed_wrongly, 6, 150);
fn hopeless_scans_are_never_placed_wrongly(sensors: usize) {
    let (mut rng, mut placed) = (crate::rng(), 0);
    for track in [drum(360), crate::disc(1000)] {
        for _ in 0..sensors {
            let cell = rng.random_range(2.0..6.0);
            let sensor = sensor(|s| {
                s.scale = cell * track.line_code().cells_per_symbol() as f64;
                s.blur = cell * rng.random_range(0.1..0.7);
                s.noise = rng.random_range(0.0..120.0);
                s.dirt = rng.random_range(-0.4..0.4);
                s.glare = rng.random_range(0.0..0.6);
            });
            placed += Rig::new(&track).all_along(sensor, 11).placed.len();
        }
    }
    assert!(3 * placed > 4 * sensors, "{placed}");
}

quick_and_long!(cells_are_not_miscounted_across_a_wide_smudge, 100, 4000);
fn cells_are_not_miscounted_across_a_wide_smudge(count: u32) {
    let sensor = sensor(|s| (s.scale, s.blur, s.dirt, s.dead_pixels) = (4.3, 0.6, 0.33, 3));
    // Here the track is nearly all ones, so a side that is one symbol out fits somewhere else.
    let truths = (0..count).map(|at| 40.0 * f64::from(at) / f64::from(count));
    Rig::new(&drum(1024)).at(sensor, truths).assert_placed(0.45, 0.05);
}

quick_and_long!(the_border_of_a_smudge_does_not_bend_the_lattice, 50, 2000);
fn the_border_of_a_smudge_does_not_bend_the_lattice(count: u32) {
    let sensor = sensor(|s| (s.pixels, s.dirt) = (400, 0.15));
    Rig::new(&drum(1024)).all_along(sensor, count).assert_placed(0.9755, 0.01);
}

#[test]
fn a_lattice_that_most_edges_fit_may_still_be_bent_beyond_a_smudge() {
    // Simulated at 1211.47, with glare. The smudge starts at the middle, and hides 12 of 80 symbols.
    let samples: Vec<u16> =
        include_str!("smudged-scan.csv").trim().split(',').map(|s| s.parse().unwrap()).collect();
    let track = track(Shape::strip(1.0, 8.0), 4096, LineCode::Manchester);
    let reading = read(&track, Settings::new(), &samples);
    assert!((reading.position.unwrap() - 1211.47).abs() < 0.01, "{reading:?}");
    assert!(reading.symbols.unwrap() > 60, "{reading:?}");
}

#[test]
fn an_inspection_shows_the_fit_and_the_erasures() {
    let track = drum(1024);
    let scan = Simulator::new(&track, 1).scan(&sensor(|s| (s.pixels, s.dirt) = (400, 0.1)), 300.0);
    let mut encoder = Encoder::new(&track);
    let (_, inspection) = encoder.inspect_scan(&scan).unwrap();
    let near = (0..400)
        .filter(|&pixel| (inspection.fitted(pixel).unwrap() - f32::from(scan[pixel])).abs() < 30.0)
        .count();
    let erased = inspection.cells().filter(|cell| cell.dark.is_none()).count();
    assert!(
        inspection.result().is_ok() && near > 340 && (10..30).contains(&erased),
        "{near} near, {erased} erased"
    );
}

quick_and_long!(ragged_edges_are_borne_and_show_in_the_uncertainty, 50, 300);
fn ragged_edges_are_borne_and_show_in_the_uncertainty(count: u32) {
    let track = drum(600);
    let outcome = |cells| {
        let truths = (0..count).map(|at| 597.9 * f64::from(at) / f64::from(count));
        Rig::new(&track).ragged(cells).at(LineSensor::default(), truths)
    };
    for (cells, share) in [(0.11, 0.98), (0.164, 0.9)] {
        let outcome = outcome(cells);
        outcome.assert_placed(share, 0.1);
        assert!(outcome.within_two_sigma() > 0.85, "{}", outcome.within_two_sigma());
    }
    assert!(outcome(0.26).refusals.contains(&Refusal::Ragged));
}

#[test]
fn ragged_edges_show_in_the_uncertainty_however_sharp_they_are() {
    let sensor = sensor(|s| (s.pixels, s.scale, s.blur) = (800, 34.0, 0.8));
    let truths = (0..100).map(|at| 10.13 * f64::from(at));
    let outcome = Rig::new(&drum(1024)).ragged(0.06).at(sensor, truths);
    outcome.assert_placed(1.0, 0.5);
    assert!(outcome.within_two_sigma() >= 0.88, "{}", outcome.within_two_sigma());
}

#[test]
fn a_short_strip_is_found_among_what_lies_beside_it() {
    let (track, mut rng) = (crate::strip(70), crate::rng());
    let mut simulator = Simulator::new(&track, 1);
    let sensor = sensor(|s| (s.pixels, s.scale) = (600, 3.1));
    for truth in (0..20).map(|at| 20.0 + 1.57 * f64::from(at)) {
        let mut scan = simulator.scan(&sensor, truth);
        for (number, mark) in scan.chunks_mut(5).enumerate() {
            let place = truth + (5.0 * number as f64 - 300.0) / 3.1;
            if !(-6.0..75.0).contains(&place) {
                mark.fill(rng.random_range(0..1000));
            }
        }
        let reading = read(&track, Settings::new(), &scan);
        assert!((reading.position.unwrap() - truth).abs() < 0.02, "{truth}: {reading:?}");
    }
    let beside = read(&track, Settings::new(), &simulator.scan(&sensor, 72.0));
    assert_eq!(beside.reason, Some(Refusal::OffTheEnd));
}

#[test]
fn a_scan_of_a_quarter_of_a_million_pixels_is_placed() {
    let sensor = sensor(|s| s.pixels = 250_000);
    Rig::new(&drum(100_000)).at(sensor, [50_000.3]).assert_placed(1.0, 0.002);
}

quick_and_long!(a_short_view_is_not_read_at_half_its_cells_width, 150, 3000);
fn a_short_view_is_not_read_at_half_its_cells_width(count: u32) {
    let track = drum(1024);
    let mut sensor = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.sharpening, s.noise) = (64, 4.62, 0.48, 0.44, 2.0);
    });
    // Under 14 symbols are in view, so nearly all are refused. With twice that, they must be placed.
    Rig::new(&track).all_along(sensor, count);
    sensor.pixels = 128;
    Rig::new(&track).all_along(sensor, 30).assert_placed(1.0, 0.01);
}

#[test]
fn cells_of_barely_a_pixel_are_not_blamed_on_the_track() {
    let track = drum(1024);
    let at_scale = |scale| {
        let truths = (0..100).map(|at| 9.7 * f64::from(at));
        Rig::new(&track).at(sensor(|s| (s.scale, s.blur) = (scale, 0.3)), truths)
    };
    let refusals = at_scale(2.15).refusals;
    let too_fine = refusals.iter().filter(|&&refusal| refusal == Refusal::TooFine).count();
    let is_optical = |refusal: &Refusal| matches!(refusal, Refusal::TooFine | Refusal::TooNoisy);
    assert!(10 * too_fine > 8 * refusals.len() && refusals.iter().all(is_optical), "{refusals:?}");
    at_scale(2.0 * f64::from(Scanner::MIN_PIXELS_PER_CELL)).assert_placed(1.0, 0.02);
}

// Each of the rigs below is refused for the most part. So that refusing everything does not pass, the
// same rig must be placed once its fault is mended.

quick_and_long!(thin_bars_that_tone_has_washed_out_are_not_read_as_another_stretch, 20, 400);
fn thin_bars_that_tone_has_washed_out_are_not_read_as_another_stretch(count: u32) {
    let track = crate::disc(1000);
    let mut rig = Rig::new(&track).scale(1.65);
    let truths = |count| (0..count).map(move |at| 220.0 + 45.2 * f64::from(at) / f64::from(count));
    for (blur, light) in [(0.93, 850.0), (0.34, 1900.0)] {
        let washed_out = sensor(|s| {
            (s.scale, s.blur, s.light, s.noise) = (1.65, blur, light, 4.0);
            (s.spread, s.gamma) = (-0.2, 1.9);
        });
        rig.at(washed_out, truths(count));
    }
    let mended = sensor(|s| (s.scale, s.blur, s.noise) = (1.65, 0.34, 4.0));
    rig.at(mended, truths(20)).assert_placed(0.9, 0.05);
}

quick_and_long!(overexposure_is_seen_though_the_darkest_pixels_are_alike, 30, 300);
fn overexposure_is_seen_though_the_darkest_pixels_are_alike(count: usize) {
    let track = track(Shape::drum(100.0, 8.0), 1000, LineCode::Plain);
    let mut rig = Rig::new(&track).scale(4.0);
    let mut sensor = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.light, s.noise) = (256, 4.03, 2.478, 1747.0, 2.9);
        (s.spread, s.perspective, s.curvature, s.sharpening) = (-0.1873, 0.0074, 0.0143, 0.11);
    });
    let outcome = rig.at(sensor, vec![244.6315; count]);
    assert!(outcome.refused_as(Refusal::Saturated) > 0.9, "{outcome:?}");
    (sensor.light, sensor.blur) = (850.0, 1.2);
    rig.at(sensor, [244.6315; 10]).assert_placed(1.0, 0.05);
}

quick_and_long!(marks_that_vanish_between_clipped_pixels_do_not_vouch_for_a_place, 20, 150);
fn marks_that_vanish_between_clipped_pixels_do_not_vouch_for_a_place(count: u32) {
    // The cells beat with the pixels once in `n` symbols, which is how look-alike places differ.
    let track = drum(50_000);
    let mended = sensor(|s| (s.pixels, s.scale, s.blur, s.noise) = (256, 4.062, 0.19, 21.0));
    for fault in [(150.0, 2264.0, -0.072, 2.33), (-1110.0, 850.0, 0.22, 0.7)] {
        let mut clipped = mended;
        (clipped.dark, clipped.light, clipped.spread, clipped.gamma) = fault;
        Rig::new(&track).all_along(clipped, count);
    }
    Rig::new(&track).all_along(mended, 20).assert_placed(1.0, 0.02);
}

quick_and_long!(marks_that_sink_into_crushed_black_do_not_count_against_their_place, 15, 100);
fn marks_that_sink_into_crushed_black_do_not_count_against_their_place(count: usize) {
    let track = drum(360);
    let mut rig = Rig::new(&track);
    let black = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.dark, s.noise) = (256, 10.044, 2.849, -678.0, 8.4);
        (s.glare, s.dirt, s.spread) = (0.19, 0.0616, 0.118);
    });
    let both = sensor(|s| {
        (s.pixels, s.scale, s.blur, s.dark, s.light) = (256, 9.384, 2.013, -1125.0, 1748.0);
        (s.noise, s.glare, s.dirt, s.spread, s.sharpening) = (24.0, 0.15, 0.08, 0.246, 0.24);
    });
    let rigs = [(black, 78.008), (both, 199.9357)];
    for (sensor, truth) in rigs.repeat(count) {
        rig.at(sensor, [truth]);
    }
    for (mut sensor, truth) in rigs {
        (sensor.dark, sensor.light, sensor.blur) = (150.0, 850.0, 1.5);
        rig.at(sensor, [truth; 10]).assert_placed(0.8, 0.02);
    }
}
