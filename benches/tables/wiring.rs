//! Sensors that are wired or mounted wrongly, and detectors that are far from linear.

use std::sync::atomic::Ordering;

use onetrack::{
    Design, Encoder, LineCode, Settings, Shape, Track,
    advice::{Diagnosis, Survey},
    frame::{Frame, Origin},
    simulate::{Fault, LineSensor, Response, RowSensor, Simulator},
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const POSITIONS: u64 = 256;
const FRAMES: usize = 4000;
const RUNS: u64 = 20;
/// A fix that is further off than so many symbols is wrong.
const FAR: f64 = 2.0;
/// A row is judged once it has gone so many symbols. A shorter stretch may lie on the track in
/// another mounting too, and no decoder could tell.
const FIRST_STRETCH: f64 = 40.0;

#[derive(Clone, Copy)]
enum Sensor {
    Bits(usize),
    Levels(RowSensor),
    Line { quick: bool },
}

/// A sensor, any fault, and the frame at which that sets in.
#[derive(Clone, Copy)]
struct Case(Sensor, Option<Fault>, usize);

#[derive(Default)]
struct Tally {
    frames: u32,
    placed: u32,
    checked: u32,
    /// Wrong and checked, in the first stretch and after it.
    wrong_at_first: u32,
    wrong: u32,
    /// Of the fixes that are not wrong.
    errors: Vec<f64>,
    within_two_sigma: u32,
    /// Runs whose diagnosis was the fault, or was none for a sound sensor.
    named: u32,
}

pub(crate) fn faults() {
    println!(
        "| Sensor | Fault | Placed | Checked | Wrong and checked | The same, in the first 40 symbols | Rightly diagnosed |"
    );
    println!("|---|---|---|---|---|---|---|");
    let faults = [
        ("none", None, 0),
        ("backwards", Some(Fault::Backwards), 0),
        ("active low", Some(Fault::ActiveLow), 0),
        ("one wire inverted", Some(Fault::Inverted(5)), 0),
        ("two wires swapped", Some(Fault::Swapped(2, 3)), 0),
        ("the last never wired", Some(Fault::StuckHigh(7)), 0),
        ("the first dies", Some(Fault::StuckLow(0)), FRAMES / 2),
        ("a wire works loose", Some(Fault::Loose(3)), FRAMES / 4),
    ];
    for (name, sensor, count) in [
        ("8 detectors, bits", Sensor::Bits(8), faults.len()),
        ("16 detectors, bits", Sensor::Bits(16), faults.len()),
        ("8 detectors, levels", Sensor::Levels(RowSensor::default()), faults.len()),
        ("line sensor", Sensor::Line { quick: false }, 2),
        ("line sensor, quick", Sensor::Line { quick: true }, 2),
    ] {
        for &(fault_name, fault, onset) in &faults[..count] {
            let tally = Case(sensor, fault, onset).tally();
            println!(
                "| {name} | {fault_name} | {:.0}% | {:.0}% | {} | {} | {} of {RUNS} |",
                tally.percent(tally.placed),
                tally.percent(tally.checked),
                tally.wrong,
                tally.wrong_at_first,
                tally.named,
            );
        }
    }
}

pub(crate) fn responses() {
    println!("| Detectors | Placed | Wrong and checked | RMS error, symbols | Within 2σ |");
    println!("|---|---|---|---|---|");
    for (name, response, flicker, wobble) in [
        ("linear", Response::Linear, 0.0, 0.0),
        ("saturating", Response::Saturating, 0.0, 0.0),
        ("clipping", Response::Clipping, 0.0, 0.0),
        ("discharge times", Response::Discharge, 0.0, 0.0),
        ("mains flicker of a sixth", Response::Linear, 1.0 / 6.0, 0.0),
        ("a gain that swings by 30%", Response::Linear, 0.0, 0.3),
    ] {
        let mut sensor = RowSensor::default();
        (sensor.response, sensor.flicker, sensor.wobble) = (response, flicker, wobble);
        let tally = Case(Sensor::Levels(sensor), None, 0).tally();
        let (count, squares) = (tally.errors.len() as f64, tally.errors.iter().map(|x| x * x));
        println!(
            "| {name} | {:.0}% | {} | {:.3} | {:.0}% |",
            tally.percent(tally.placed),
            tally.wrong + tally.wrong_at_first,
            (squares.sum::<f64>() / count).sqrt(),
            100.0 * f64::from(tally.within_two_sigma) / count,
        );
    }
}

impl Tally {
    fn percent(&self, count: u32) -> f64 {
        100.0 * f64::from(count) / f64::from(self.frames)
    }
}

impl Case {
    fn tally(self) -> Tally {
        let is_line = matches!(self.0, Sensor::Line { .. });
        let code = if is_line { LineCode::Manchester } else { LineCode::Plain };
        let design = Design::new(Shape::disc(100.0, 8.0)).line_code(code);
        let (track, mut tally) = (design.positions(POSITIONS).unwrap(), Tally::default());
        (0..RUNS).for_each(|run| self.run(&track, crate::seed() * 1000 + run, &mut tally));
        // Only a row that is at fault from the start is excused its first stretch.
        let is_excused = !is_line && self.1.is_some();
        if tally.wrong > 0 || (tally.wrong_at_first > 0 && !is_excused) {
            crate::IS_ANY_WRONG.store(true, Ordering::Relaxed);
        }
        tally
    }

    /// A new sensor is switched on anywhere, over a shaft that turns unevenly for two laps or so.
    fn run(self, track: &Track, seed: u64, tally: &mut Tally) {
        let Self(sensor, fault, onset) = self;
        let mut row_sensor = RowSensor::default();
        let (mut settings, mut pace) = (Settings::new().max_step(1.0), 1);
        match sensor {
            Sensor::Bits(detectors) => row_sensor.detectors = detectors,
            Sensor::Levels(given) => {
                row_sensor = given;
                settings = settings.inverted(given.response == Response::Discharge);
            }
            Sensor::Line { quick } => (settings, pace) = (settings.max_step(3.0).quick(quick), 8),
        }
        let mut simulator = Simulator::new(track, seed);
        let row = simulator.row(&row_sensor);
        let mut encoder = Encoder::with_settings(track, settings).unwrap();
        let (mut survey, length) = (Survey::default(), POSITIONS as f64);
        let start = ChaCha8Rng::seed_from_u64(seed).random_range(0.0..length);

        for frame in (0..FRAMES).step_by(pace) {
            let travel = 0.15 * frame as f64 + 30.0 * (1.0 - (frame as f64 / 300.0).cos());
            let truth = (start + travel) % length;
            let (mut values, full_scale) = match sensor {
                Sensor::Bits(_) => {
                    (simulator.row_bits(&row, truth).into_iter().map(u16::from).collect(), 1)
                }
                Sensor::Levels(given) => {
                    (simulator.row_levels(&row, truth), given.response.full_scale())
                }
                Sensor::Line { .. } => (simulator.scan(&LineSensor::default(), truth), 1023),
            };
            if let Some(fault) = fault.filter(|_| frame >= onset) {
                simulator.spoil(&mut values, fault, full_scale);
            }
            let bits: Vec<_> = values.iter().map(|&value| Some(value as u8)).collect();
            let samples: Vec<_> = values.into_iter().map(f32::from).collect();
            let frame = match sensor {
                Sensor::Bits(_) => Frame::Window(&bits),
                Sensor::Levels(_) => Frame::Levels(&samples),
                Sensor::Line { .. } => Frame::Scan(&samples),
            };
            survey.keep(frame, Origin::default());
            let reading = encoder.read(frame);
            survey.count(&reading);

            tally.frames += 1;
            let Some(index) = reading.index else { continue };
            let position = reading.position.unwrap_or(index as f64 + 0.5);
            let error = (position - truth + length / 2.0).rem_euclid(length) - length / 2.0;
            tally.placed += 1;
            tally.checked += u32::from(reading.checked);
            if error.abs() <= FAR {
                let sigma = f64::from(reading.uncertainty.unwrap_or(0.0));
                tally.within_two_sigma += u32::from(error.abs() <= 2.0 * sigma);
                tally.errors.push(error);
            } else if reading.checked && travel <= FIRST_STRETCH {
                tally.wrong_at_first += 1;
            } else if reading.checked {
                eprintln!("wrong: {position} at {truth} with {fault:?}, seed {seed}");
                tally.wrong += 1;
            }
        }
        let found = survey.diagnoses(&encoder);
        tally.named += u32::from(match fault {
            Some(fault) => found.iter().any(|diagnosis| names(diagnosis, fault)),
            None => found.is_empty(),
        });
    }
}

fn names(diagnosis: &Diagnosis, fault: Fault) -> bool {
    match (*diagnosis, fault) {
        (Diagnosis::Mounting(better), Fault::Backwards) => better.reversed && !better.inverted,
        (Diagnosis::Mounting(better), Fault::ActiveLow) => better.inverted && !better.reversed,
        (Diagnosis::Wiring, Fault::Inverted(_) | Fault::Swapped(..)) => true,
        (Diagnosis::Stuck { detector, is_high: true }, Fault::StuckHigh(at))
        | (Diagnosis::Stuck { detector, is_high: false }, Fault::StuckLow(at))
        | (Diagnosis::Unreliable { detector }, Fault::Loose(at)) => detector == at + 1,
        _ => false,
    }
}
