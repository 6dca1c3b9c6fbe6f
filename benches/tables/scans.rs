//! Line scans against noise, blur, faults and sub-pixel phase.

use onetrack::{
    Design, Encoder, LineCode, Scan, Scanner, Settings, Shape, Track,
    simulate::{LineSensor, Print, Simulator},
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Score;

fn drum(positions: u64, code: LineCode) -> Track<'static> {
    Design::new(Shape::drum(100.0, 8.0)).line_code(code).positions(positions).unwrap()
}

fn strip(positions: u64, code: LineCode) -> Track<'static> {
    Design::new(Shape::strip(1.0, 8.0)).line_code(code).positions(positions).unwrap()
}

/// A sensor, and the standard deviation of each edge of the part in cells.
struct Rig {
    sensor: LineSensor,
    ragged: f64,
}

/// How the scans of one rig are read.
#[derive(Clone, Copy)]
struct Mode {
    quick: bool,
    followed: bool,
}

const FULL: Mode = Mode { quick: false, followed: false };
const QUICK: Mode = Mode { quick: true, ..FULL };
/// A rig that is followed gives so many scans, and promises at most this step.
const RUN: usize = 20;
const MAX_STEP: f64 = 3.0;

/// Scores `count` scans at random places. Only a plain track is told its scale, and 10% wrongly.
fn run(
    track: &Track,
    count: u64,
    seed: u64,
    mode: Mode,
    adjust: impl Fn(&mut Rig, &mut ChaCha8Rng),
) -> Score {
    let (per_symbol, mut score) = (track.line_code().cells_per_symbol() as f64, Score::default());
    let (mut rng, mut workspace) = (ChaCha8Rng::seed_from_u64(seed), vec![]);
    while score.frames < count {
        let (mut rig, mut print) =
            (Rig { sensor: LineSensor::default(), ragged: 0.0 }, Print::default());
        rig.sensor.scale = rng.random_range(2.5..3.0) * per_symbol;
        adjust(&mut rig, &mut rng);
        print.ragged = rig.ragged * track.pitch() / per_symbol;
        // Each rig has a print of its own.
        let mut simulator = Simulator::new(track, rng.random());
        simulator.set_print(print);

        let mut settings = Settings::new().quick(mode.quick);
        if track.line_code() == LineCode::Plain {
            settings = settings.scale((rig.sensor.scale * rng.random_range(0.9..1.1)) as f32);
        }
        if mode.followed {
            settings = settings.max_step(MAX_STEP);
        }
        let mut encoder = Encoder::with_settings(track, settings).unwrap();
        workspace.resize(Scanner::workspace_len(rig.sensor.pixels), 0.0);
        for position in journey(track, if mode.followed { RUN } else { 1 }, &mut rng) {
            let samples = simulator.scan(&rig.sensor, position);
            let reading = encoder.read_in(Scan(&samples), None, &mut workspace);
            if !score.add_reading(track, &reading, position) {
                eprintln!("  by {:?}, ragged {}", rig.sensor, rig.ragged);
            }
        }
    }
    score
}

/// Steady steps from a random place, with jerks; and now and then a leap of `n` symbols, to where the
/// track looks most like what is expected.
fn journey(track: &Track, frames: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let (length, order) = (track.positions() as f64, track.pattern().order() as f64);
    let (mut positions, mut step) = (vec![rng.random_range(0.0..length)], 0.0);
    for frame in 1..frames {
        if rng.random_bool(0.15) {
            step = rng.random_range(-MAX_STEP..MAX_STEP);
        }
        let leap = if rng.random_bool(0.1) { order.copysign(step) } else { 0.0 };
        positions.push((positions[frame - 1] + step + leap).rem_euclid(length));
    }
    positions
}

pub(crate) fn against_noise_and_blur() {
    let (track, blurs) = (drum(1024, LineCode::Manchester), [0.3, 0.8, 1.1, 1.4, 2.0]);
    println!(
        "| Noise, of contrast | {} |\n|---|---|---|---|---|---|",
        blurs.map(|blur| format!("Blur {blur} px")).join(" | ")
    );
    for percent in [1.0, 2.0, 4.0, 8.0, 16.0] {
        let cell = |blur| {
            let score = run(&track, 4000, 1, FULL, |Rig { sensor, .. }, _| {
                (sensor.noise, sensor.blur) = (7.0 * percent, blur)
            });
            format!("{:.1} / {:.1} / {}", score.placed(), 100.0 - score.placed(), score.wrong)
        };
        println!("| {percent}% | {} |", blurs.map(cell).join(" | "));
    }
}

pub(crate) fn against_faults() {
    type Fault = fn(&mut LineSensor);
    let (manchester, plain) = (drum(1024, LineCode::Manchester), drum(1000, LineCode::Plain));
    let short = strip(60, LineCode::Plain);
    let faults: [(&str, &Track, f64, Fault); 20] = [
        ("None", &manchester, 0.0, |_| {}),
        ("Contrast of 50 counts", &manchester, 0.0, |s| {
            (s.dark, s.light, s.noise) = (20.0, 70.0, 0.8)
        }),
        ("Glare of 60% at one end", &manchester, 0.0, |s| s.glare = 0.6),
        ("Overexposed by half", &manchester, 0.0, |s| s.light = 1500.0),
        ("Overexposed sixfold", &manchester, 0.0, |s| (s.dark, s.light) = (900.0, 6000.0)),
        ("Ink spread of 0.15 cell", &manchester, 0.0, |s| s.spread = 0.15),
        ("Each edge 0.11 cell out, RMS", &manchester, 0.11, |_| {}),
        ("Each edge 0.16 cell out", &manchester, 0.164, |_| {}),
        ("Gamma of 2.2, and sharpening", &manchester, 0.0, |s| {
            (s.gamma, s.sharpening) = (2.2, 0.7)
        }),
        ("Odd/even offset of 5%", &manchester, 0.0, |s| s.odd_even = 35.0),
        ("A dead pixel", &manchester, 0.0, |s| s.dead_pixels = 1),
        ("Perspective of 5%", &manchester, 0.0, |s| s.perspective = 0.05),
        ("Cells 15% narrower at the ends", &manchester, 0.0, |s| s.curvature = 0.15),
        ("1.6 pixels a cell, blur of 0.5", &manchester, 0.0, |s| (s.scale, s.blur) = (3.2, 0.5)),
        ("Smudge over 15%", &manchester, 0.0, |s| s.dirt = 0.15),
        ("Smudge over 15% of 512 pixels", &manchester, 0.0, |s| (s.pixels, s.dirt) = (512, 0.15)),
        ("3648 pixels, 10% noise", &manchester, 0.0, |s| {
            (s.pixels, s.scale, s.blur, s.noise) = (3648, 60.0, 4.0, 70.0)
        }),
        ("Plain code", &plain, 0.0, |_| {}),
        ("Plain code, smudge over 15% of 256 pixels", &plain, 0.0, |s| {
            (s.pixels, s.dirt) = (256, 0.15)
        }),
        ("A plain strip of 60, in 400 pixels", &short, 0.0, |s| s.pixels = 400),
    ];
    println!("| Fault | Quick | {}", Score::HEADINGS.replace("\n", "\n|---"));
    for (name, track, ragged, fault) in faults {
        let [score, quick] = [FULL, QUICK].map(|mode| {
            run(track, 2000, 2, mode, |rig, _| {
                fault(&mut rig.sensor);
                rig.ragged = ragged;
            })
        });
        let quick = if quick.errors.is_empty() {
            String::new()
        } else {
            format!("{:.1}%, {:.5}", quick.placed(), quick.rms())
        };
        println!("| {name} | {quick} | {score}");
    }
}

/// The worst error of noiseless scans across one symbol. Whole numbers of pixels to a cell are
/// the hardest, since every edge then falls alike on its pixel.
pub(crate) fn against_phase() {
    let (track, blurs) = (drum(1024, LineCode::Manchester), [0.2, 0.4, 0.8]);
    println!(
        "| Pixels a symbol | {} |\n|---|---|---|---|",
        blurs.map(|blur| format!("Blur {blur} px")).join(" | ")
    );
    for scale in [5.0, 5.5, 6.0, 8.0] {
        let cell = |blur| {
            let (mut sensor, mut simulator, mut score) =
                (LineSensor::default(), Simulator::new(&track, 3), Score::default());
            (sensor.scale, sensor.blur, sensor.noise) = (scale, blur, 0.0);
            for position in (0..200).map(|step| 500.0 + f64::from(step) / 200.0) {
                let reading = Encoder::new(&track).read(Scan(&simulator.scan(&sensor, position)));
                score.add_reading(&track, &reading, position);
            }
            assert_eq!(score.errors.len(), 200, "{:?}", score.refusals);
            format!(
                "{:.3}%",
                100.0 * score.errors.iter().fold(0.0, |worst, error| error.abs().max(worst))
            )
        };
        println!("| {scale} | {} |", blurs.map(cell).join(" | "));
    }
}

/// Everything at random and at once, from clean to hopeless. `SEED` chooses another million.
pub(crate) fn million() {
    use LineCode::{Manchester, Plain};
    let followed = Mode { followed: true, ..FULL };
    sweep(&[
        (drum(1024, Manchester), FULL, 300_000),
        (drum(1024, Manchester), followed, 50_000),
        (drum(1000, Plain), FULL, 150_000),
        (drum(1000, Plain), followed, 50_000),
        (drum(360, Manchester), FULL, 150_000),
        (drum(50_000, Manchester), FULL, 150_000),
        (strip(60, Plain), FULL, 50_000),
        (strip(300, Manchester), FULL, 50_000),
        (strip(600, Plain), FULL, 50_000),
    ]);
}

/// The same, in whole numbers.
pub(crate) fn quick_million() {
    let followed = Mode { followed: true, ..QUICK };
    sweep(&[
        (drum(1024, LineCode::Manchester), QUICK, 250_000),
        (drum(1024, LineCode::Manchester), followed, 250_000),
        (strip(360, LineCode::Manchester), QUICK, 250_000),
        (strip(360, LineCode::Manchester), followed, 250_000),
    ]);
}

fn sweep(rows: &[(Track, Mode, u64)]) {
    println!("| Track | {}", Score::HEADINGS);
    let row = |&(ref track, mode, count): &(Track, Mode, u64)| {
        let per_symbol = track.line_code().cells_per_symbol() as f64;
        let score = run(track, count, crate::seed(), mode, |rig, rng| {
            // The quick path refuses nearly all of the worst, which would try it little.
            let severity = if mode.quick { rng.random::<f64>().powi(2) } else { 1.0 };
            spoil(rig, per_symbol, severity, rng);
        });
        let shape = if track.pattern().is_closed() { "Drum" } else { "Strip" };
        let (positions, code) = (track.positions(), track.line_code().name());
        let how = if mode.followed { ", followed" } else { "" };
        format!("| {shape} of {positions}, {code}{how}, {count} scans | {score}")
    };
    std::thread::scope(|scope| {
        let rows: Vec<_> = rows.iter().map(|each| scope.spawn(move || row(each))).collect();
        rows.into_iter().for_each(|row| println!("{}", row.join().unwrap()));
    });
}

/// Gives the rig each fault two times in five, at up to this share of its worst.
fn spoil(Rig { sensor, ragged }: &mut Rig, per_symbol: f64, severity: f64, rng: &mut ChaCha8Rng) {
    let mut sometimes =
        |most: f64| if rng.random_bool(0.4) { rng.random_range(0.0..most) } else { 0.0 };
    let mut fault = |worst: f64| severity * sometimes(worst);
    (sensor.glare, sensor.dirt, sensor.odd_even, sensor.dead_pixels) =
        (fault(0.8), fault(0.4), fault(50.0), fault(4.0) as usize);
    (sensor.spread, sensor.perspective) = (fault(0.25) - fault(0.25), fault(0.1));
    // Either the light is clipped, or the dark.
    let excess = fault(1500.0) - fault(1200.0);
    (sensor.dark, sensor.light) = (sensor.dark + excess.min(0.0), sensor.light + excess.max(0.0));
    (*ragged, sensor.gamma, sensor.sharpening, sensor.curvature) =
        (fault(0.2), 1.0 + fault(1.4), fault(1.0), fault(0.2));
    sensor.scale *= 0.6 + sometimes(1.5) + sometimes(0.5) + sometimes(0.4);
    sensor.pixels = [64, 128, 128, 256][rng.random_range(0..4)];
    sensor.blur = sensor.scale / per_symbol * rng.random_range(0.05..0.7);
    sensor.noise = 2.0 * 100_f64.powf(severity.sqrt() * rng.random::<f64>());
}
