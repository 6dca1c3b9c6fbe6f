//! Prints the measured tables of the manual, from simulated sensors with fixed seeds, and from
//! public data in the folder that `ONETRACK_DATA` names.
//!
//! `cargo bench --bench tables -- NAME` prints one of them. It fails if any scan or picture is
//! placed wrongly, or if a faulty sensor gives a wrong fix that is checked.

mod barcodes;
mod calibration;
mod curves;
mod decoders;
mod pictures;
mod rows;
mod scans;
mod windows;
mod wiring;

use std::{
    collections::BTreeMap,
    fmt,
    path::PathBuf,
    process::ExitCode,
    sync::atomic::{AtomicBool, Ordering},
};

use onetrack::{Fix, Reading, Refusal, Track};

/// A window may be misread beyond what it can show. A scan or a picture must never be wrong.
static IS_ANY_WRONG: AtomicBool = AtomicBool::new(false);

fn main() -> ExitCode {
    let tables: &[(&str, fn())] = &[
        ("decoders", decoders::time_against_memory),
        ("windows", windows::against_error_rate),
        ("rows", rows::bits),
        ("levels", rows::levels),
        ("responses", wiring::responses),
        ("wiring", wiring::faults),
        ("grid", scans::against_noise_and_blur),
        ("faults", scans::against_faults),
        ("phase", scans::against_phase),
        ("million", scans::million),
        ("quick", scans::quick_million),
        ("calibration", calibration::budget),
        ("curves", curves::before_and_after),
        ("pictures", pictures::against_scenes),
        ("other-discs", pictures::against_other_discs),
        ("barcodes", barcodes::photographs_and_rows),
    ];
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for &(name, print) in tables {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            print();
        }
    }
    ExitCode::from(u8::from(IS_ANY_WRONG.load(Ordering::Relaxed)))
}

/// `SEED` in the environment, to run a sweep on frames that were not used in development.
fn seed() -> u64 {
    std::env::var("SEED").map_or(40, |seed| seed.parse().expect("SEED is a number"))
}

/// The subfolder `name` of the public data, which is not part of the project. Without any data it
/// says what is needed and which `page` of the manual lists it, and the table is skipped.
fn public_data(name: &str, page: &str) -> Option<PathBuf> {
    let Some(root) = std::env::var_os("ONETRACK_DATA") else {
        println!(
            "Skipped: set ONETRACK_DATA to a folder that holds `{name}/`, as {page} describes."
        );
        return None;
    };
    let folder = PathBuf::from(root).join(name);
    assert!(folder.is_dir(), "{} is no folder; {page} says what it must hold", folder.display());
    Some(folder)
}

/// Results against the truth.
#[derive(Default)]
struct Score {
    frames: u64,
    /// Marked ok, and off by over half a symbol.
    wrong: u64,
    /// Of the others that were placed.
    errors: Vec<f64>,
    within_two_sigma: u64,
    refusals: BTreeMap<String, u64>,
}

impl Score {
    fn add(&mut self, track: &Track, result: Result<Fix, Refusal>, truth: f64) {
        let sigma = |fix: &Fix| fix.evidence.map(|evidence| evidence.uncertainty);
        self.count(track, result.map(|fix| (fix.position(), sigma(&fix))), truth);
    }

    /// Says whether it is right, or refused.
    fn add_reading(&mut self, track: &Track, reading: &Reading, truth: f64) -> bool {
        let placed = (reading.position.unwrap_or_default(), reading.uncertainty);
        self.count(track, reading.reason.map_or(Ok(placed), Err), truth)
    }

    fn count(
        &mut self,
        track: &Track,
        result: Result<(f64, Option<f32>), Refusal>,
        truth: f64,
    ) -> bool {
        self.frames += 1;
        let (position, sigma) = match result {
            Ok(placed) => placed,
            Err(refusal) => {
                *self.refusals.entry(refusal.to_string()).or_default() += 1;
                return true;
            }
        };
        let length = track.positions() as f64;
        let error = (position - truth + length / 2.0).rem_euclid(length) - length / 2.0;
        if error.abs() <= 0.5 {
            self.errors.push(error);
            self.within_two_sigma +=
                u64::from(sigma.is_some_and(|sigma| error.abs() <= 2.0 * f64::from(sigma)));
            return true;
        }
        self.wrong += 1;
        if let Some(sigma) = sigma {
            eprintln!("wrong: {position} ± {sigma} at {truth}, of {length}");
            IS_ANY_WRONG.store(true, Ordering::Relaxed);
        }
        false
    }

    fn percent(&self, count: u64) -> f64 {
        100.0 * count as f64 / self.frames as f64
    }

    fn placed(&self) -> f64 {
        self.percent(self.errors.len() as u64)
    }

    fn rms(&self) -> f64 {
        (self.errors.iter().map(|error| error * error).sum::<f64>() / self.errors.len() as f64)
            .sqrt()
    }

    const HEADINGS: &str = "Placed | Wrong | RMS error, symbols | Within 2σ | Commonest refusal |\n|---|---|---|---|---|---|";
}

impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.1}% | {} | ", self.placed(), self.wrong)?;
        match self.errors.len() {
            0 => write!(f, " | | ")?,
            placed => write!(
                f,
                "{:.5} | {:.0}% | ",
                self.rms(),
                100.0 * self.within_two_sigma as f64 / placed as f64
            )?,
        }
        write!(
            f,
            "{} |",
            self.refusals.iter().max_by_key(|(_, count)| **count).map_or("", |(cause, _)| cause)
        )
    }
}
