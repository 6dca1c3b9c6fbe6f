//! The error curves of real magnetic encoders, and what a calibration leaves of them.
//!
//! Each encoder's count is replayed as a window, on a disc with a position for each count. The even
//! rows of its file make the calibration, against the motor's angle, and the odd rows are measured.

use std::{fs, path::Path};

use onetrack::{
    Design, Encoder, Settings, Shape, Track,
    calibration::{Calibrator, Means},
    frame::{Frame, Origin},
};

const POSITIONS: u64 = 1 << 14;
/// Twice the order, so that the mounting is plain.
const WINDOW: usize = 28;
/// The moteus counts both of its angles in 16 bits, and its motor has so many pairs of poles.
const MOTEUS_COUNTS: f64 = 65_536.0;
const POLE_PAIRS: f64 = 21.0;

/// What an encoder read, and where its motor was.
#[derive(Clone, Copy)]
struct Row {
    index: u64,
    degrees: f64,
}

pub(crate) fn before_and_after() {
    let Some(folder) = crate::public_data("errors", "docs/calibration.md") else { return };
    let track = Design::new(Shape::disc(500.0, 8.0)).positions(POSITIONS).unwrap();
    println!(
        "| Curve | Rows to learn from | RMS before | RMS after | Claimed | Worst harmonic before | After | Lag found |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for (name, rows) in [
        ("mechaduino_isak.csv", mechaduino as fn(&Path) -> Vec<Row>),
        ("mechaduino_kirkegaard.csv", mechaduino),
        ("moteus_sweep.csv", moteus),
    ] {
        let rows = rows(&folder.join(name));
        let mut calibrator = Calibrator::new(&track, Settings::new()).unwrap();
        for row in rows.iter().step_by(2) {
            let window = window(&track, row);
            calibrator.add(Frame::Window(&window), Origin::default(), Some(row.degrees)).unwrap();
        }
        let (calibration, findings) = calibrator.fit(Means::Reference).unwrap();

        let held_out: Vec<Row> = rows.iter().copied().skip(1).step_by(2).collect();
        let before = errors(&track, &held_out);
        let after = errors(&track.clone().calibrated(&calibration).unwrap(), &held_out);
        let degrees = |arcseconds: f64| format!("{:.3}°", arcseconds / 3600.0);
        println!(
            "| `{name}` | {} | {:.3}° | {:.3}° | {} | {:.3}° | {:.3}° | {} |",
            findings.frames,
            rms(&before),
            rms(&after),
            degrees(findings.after.unwrap()),
            worst_harmonic(&before, &held_out),
            worst_harmonic(&after, &held_out),
            findings.lag.map_or("None".into(), degrees),
        );
    }
}

/// The rows of numbers in a CSV file that has this `header`.
fn numbers<const N: usize>(path: &Path, header: &str) -> Vec<[f64; N]> {
    let name = path.display();
    let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut lines = text.lines();
    assert_eq!(lines.next(), Some(header), "the first line of {name}");
    let row = |line: &str| {
        let fields: Option<Vec<f64>> = line.split(',').map(|field| field.parse().ok()).collect();
        fields?.try_into().ok()
    };
    lines
        .map(|line| row(line).unwrap_or_else(|| panic!("{name}: `{line}` is not {N} numbers")))
        .collect()
}

fn mechaduino(path: &Path) -> Vec<Row> {
    let row = |[count, degrees]: [f64; 2]| Row { index: count as u64, degrees };
    numbers(path, "count,reference_deg").into_iter().map(row).collect()
}

/// The motor's angle is its electrical phase, with the wraps counted.
fn moteus(path: &Path) -> Vec<Row> {
    let mut unwrapped = None;
    let row = |[_, phase, count]: [f64; 3]| {
        let phase = unwrapped.map_or(phase, |last| last + shortest(phase - last, MOTEUS_COUNTS));
        unwrapped = Some(phase);
        Row {
            index: (count / MOTEUS_COUNTS * POSITIONS as f64) as u64,
            degrees: 360.0 * phase / MOTEUS_COUNTS / POLE_PAIRS,
        }
    };
    numbers(path, "direction,electrical_phase_u16,encoder_u16").into_iter().map(row).collect()
}

fn window(track: &Track, row: &Row) -> Vec<Option<u8>> {
    track.pattern().symbols_from(row.index).take(WINDOW).map(Some).collect()
}

/// A `difference` of angles, the short way round.
fn shortest(difference: f64, lap: f64) -> f64 {
    (difference + lap / 2.0).rem_euclid(lap) - lap / 2.0
}

/// In degrees, less their mean, since the zero is the user's to choose.
fn errors(track: &Track, rows: &[Row]) -> Vec<f64> {
    let mut encoder = Encoder::new(track);
    let lead = |row: &Row| encoder.read(&window(track, row)[..]).degrees.unwrap() - row.degrees;
    let leads: Vec<f64> = rows.iter().map(lead).collect();
    let errors: Vec<f64> = leads.iter().map(|lead| shortest(lead - leads[0], 360.0)).collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    errors.iter().map(|error| error - mean).collect()
}

fn rms(errors: &[f64]) -> f64 {
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

/// The greatest amplitude among harmonics 1 to 4, where a magnet's errors lie. A motor's own ripple
/// and lag are not among them.
fn worst_harmonic(errors: &[f64], rows: &[Row]) -> f64 {
    let amplitude = |harmonic: f64| {
        let sum = |wave: fn(f64) -> f64| -> f64 {
            let waves = rows.iter().map(|row| wave(harmonic * row.degrees.to_radians()));
            waves.zip(errors).map(|(wave, error)| wave * error).sum()
        };
        2.0 * sum(f64::cos).hypot(sum(f64::sin)) / rows.len() as f64
    };
    [1.0, 2.0, 3.0, 4.0].map(amplitude).into_iter().fold(0.0, f64::max)
}
