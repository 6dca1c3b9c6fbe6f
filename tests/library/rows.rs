//! Rows of detectors that do not switch together, and specks on their tracks.

use onetrack::{
    Design, Encoder, Follower, Locator, Reading, Settings, Shape, Track, Window,
    simulate::{Row, RowSensor, Simulator},
};
use rand::RngExt;

use crate::{disc, lfsr, strip, symbols, window};

pub(crate) fn following<'t>(track: &'t Track) -> Encoder<&'t Track<'t>> {
    Encoder::with_settings(track, Settings::new().max_step(1.0)).unwrap()
}

pub(crate) fn built<'t>(track: &'t Track, detectors: usize, seed: u64) -> (Simulator<'t>, Row) {
    let (mut simulator, mut sensor) = (Simulator::new(track, seed), RowSensor::default());
    sensor.detectors = detectors;
    let row = simulator.row(&sensor);
    (simulator, row)
}

/// How far a reading is from `truth`, the short way round. A window stands for its symbol's middle.
pub(crate) fn error(track: &Track, reading: &Reading, truth: f64) -> Option<f64> {
    let (length, position) =
        (track.positions() as f64, reading.position.unwrap_or(reading.index? as f64 + 0.5));
    Some((position - truth + length / 2.0).rem_euclid(length) - length / 2.0)
}

fn word(bits: &[u8]) -> Window {
    Window::packed(bits.iter().fold(0, |word, &bit| word << 1 | u64::from(bit)), bits.len())
}

/// Creeping, turning back, vibrating as it drifts, and stopping and starting.
const MOTIONS: [fn(f64) -> f64; 4] = [
    |frame| 0.02 * frame,
    |frame| -0.31 * frame,
    |frame| 0.02 * frame + 0.7 * (frame / 5.0).sin(),
    |frame| 30.0 * (frame / 300.0).sin().clamp(-0.8, 0.8),
];

#[test]
fn no_checked_fix_is_far_off_in_one_run_of_each_motion() {
    follow_rows(4);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn no_checked_fix_is_far_off_however_the_shaft_moves() {
    follow_rows(24);
}

/// Follows so many new rows of each size, by each motion in turn.
fn follow_rows(runs: u64) {
    for (positions, detectors, share) in
        [(256, 8, 0.93), (1024, 10, 0.95), (1024, 20, 0.99), (360, 40, 0.99)]
    {
        let (track, mut rng, mut placed, mut checked) = (disc(positions), crate::rng(), 0, 0);
        for (seed, motion) in (0..runs).zip(MOTIONS.iter().cycle()) {
            let ((mut simulator, row), mut encoder) =
                (built(&track, detectors, seed), following(&track));
            let start = rng.random_range(0.0..positions as f64);
            for truth in (0..2500).map(|frame| start + motion(frame.into())) {
                let reading = encoder.read(word(&simulator.row_bits(&row, truth)));
                let is_near =
                    error(&track, &reading, truth).is_some_and(|error| error.abs() <= 2.0);
                assert!(
                    is_near || !reading.checked,
                    "{detectors} detectors, seed {seed}, at {truth}"
                );
                (placed, checked) =
                    (placed + u32::from(is_near), checked + u32::from(reading.checked));
            }
        }
        let frames = 2500.0 * runs as f64;
        assert!(
            f64::from(placed) >= share * frames && f64::from(checked) > frames / 2.0,
            "{detectors}: {placed}, {checked}"
        );
    }
}

#[test]
fn flickering_between_two_symbols_from_power_on_proves_nothing() {
    for detectors in [8, 16] {
        let track = disc(256);
        for boundary in 0..256 {
            let ((mut simulator, row), mut encoder) =
                (built(&track, detectors, boundary), following(&track));
            for frame in 0..60 {
                let truth = boundary as f64 + 0.04 * f64::from(frame).sin();
                let reading = encoder.read(word(&simulator.row_bits(&row, truth)));
                assert!(
                    !reading.checked || error(&track, &reading, truth).unwrap().abs() <= 2.0,
                    "at {boundary}"
                );
            }
        }
    }
}

#[test]
fn a_few_specks_give_no_checked_wrong_fix() {
    pass_specks(13);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn no_speck_gives_a_checked_wrong_fix() {
    pass_specks(1);
}

/// Passes a speck at one place in so many, each on a track of its own.
fn pass_specks(spacing: usize) {
    let track = disc(1024);
    // Switched on well before the speck, and with it in view; creeping, and a symbol a frame.
    for (lead, dwell) in [(30, 9), (30, 1), (5, 3)] {
        for speck in (40..1000).step_by(spacing) {
            let (mut marks, mut encoder) = (symbols(&track), following(&track));
            marks[speck] ^= 1;
            for at in (speck - lead..speck + 14).flat_map(|at| vec![at; dwell]) {
                let reading = encoder.read(word(&marks[at..at + 10]));
                assert!(
                    !reading.checked || reading.index == Some(at as u64),
                    "speck {speck}, lead {lead}, at {at}"
                );
            }
        }
    }
}

/// A Viterbi search that keeps every place on a window and between two, at fixed costs: 1 for a
/// new window that is a mixture, 4 for each symbol that nothing explains.
struct Plain {
    marks: Vec<u8>,
    /// By twice the index, and one more for between.
    costs: Vec<u32>,
    seen: Vec<Vec<u8>>,
}

impl Plain {
    fn follow(&mut self, bits: &[u8]) {
        let (places, is_news) =
            (self.costs.len(), !self.seen.iter().rev().take(16).any(|seen| seen == bits));
        let cost = |place: usize| {
            let mark = |at: usize| self.marks[(place / 2 + at) % self.marks.len()];
            let wrong = (0..)
                .zip(bits)
                .filter(|&(at, &bit)| bit != mark(at) && bit != mark(at + place % 2));
            let before =
                (0..=6).map(|step| self.costs[(place + places + step - 3) % places]).min().unwrap();
            before + 4 * wrong.count() as u32 + u32::from(is_news && place % 2 == 1)
        };
        self.costs = (0..places).map(cost).collect();
        self.seen.extend(is_news.then(|| bits.to_vec()));
    }

    /// The indexes that the cheapest places touch.
    fn best(&self) -> Vec<u64> {
        let least = *self.costs.iter().min().unwrap();
        let best = (0..self.costs.len()).filter(|&place| self.costs[place] == least);
        best.flat_map(|place| [place / 2, place.div_ceil(2) % self.marks.len()])
            .map(|index| index as u64)
            .collect()
    }
}

#[test]
fn the_follower_agrees_with_one_that_keeps_every_state_in_a_few_runs() {
    compare_with_plain(3);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn the_follower_agrees_with_one_that_keeps_every_state() {
    compare_with_plain(12);
}

/// No checked fix may be far from the plain search's best. Their costs differ, so other fixes may.
fn compare_with_plain(runs: u64) {
    let (track, mut sure, mut agreed) = (disc(200), 0, 0);
    for (seed, motion) in (0..runs).zip(MOTIONS.iter().cycle()) {
        let ((mut simulator, row), mut encoder) =
            (built(&track, 8 + seed as usize, seed), following(&track));
        let mut plain = Plain { marks: symbols(&track), costs: vec![0; 400], seen: vec![] };
        for frame in 0..700 {
            let bits = simulator.row_bits(&row, 16.5 * seed as f64 + motion(frame.into()));
            let reading = encoder.read(word(&bits));
            plain.follow(&bits);
            let best = plain.best();
            let is_near =
                |index| best.iter().any(|&best| track.pattern().distance(best, index).abs() <= 1);
            assert!(
                !reading.checked || is_near(reading.index.unwrap()),
                "seed {seed}, frame {frame}"
            );
            if frame > 300 && best.iter().all(|&other| other.abs_diff(best[0]) <= 2) {
                sure += 1;
                agreed += u32::from(reading.index.is_some_and(|index| best.contains(&index)));
            }
        }
    }
    assert!(3 * u64::from(sure) > 1000 * runs && agreed * 100 >= sure * 98, "{agreed} of {sure}");
}

#[test]
fn every_kind_of_track_and_window_is_followed_from_end_to_end() {
    let design = Design::new(Shape::disc(100.0, 8.0));
    let others = [3, 7, 200].map(|k| design.alphabet(k).positions(300).unwrap());
    for track in
        [strip(300), disc(5000), design.symbols(&lfsr()).unwrap()].into_iter().chain(others)
    {
        let n = track.pattern().order();
        for length in [n, 3 * n, 70] {
            let mut follower = Follower::new(track.pattern(), 2);
            let ends = if track.pattern().is_closed() {
                track.positions() + 50
            } else {
                301 - length as u64
            };
            for (frame, at) in
                (0..ends).chain((0..ends).rev()).map(|at| at % track.positions()).enumerate()
            {
                let mut seen = window(track.pattern(), at, length);
                if length > n && frame % 9 == 8 {
                    seen[frame % length] = if frame % 2 == 0 { None } else { Some(255) };
                }
                let index = follower.follow(&seen).map(|fix| fix.index);
                assert!(
                    index == Ok(at) || (index.is_err() && frame < 3),
                    "{length} of {n}, frame {frame}: {index:?}"
                );
            }
        }
    }
}

#[test]
fn an_lfsr_s_real_distance_is_used() {
    // The taps of x^11 + x^9 + 1, by XNOR: too long a track for all its pairs to be compared.
    let states = std::iter::successors(Some(0_u16), |state| {
        Some((state << 1 | !(state >> 10 ^ state >> 8) & 1) & 0x7ff)
    });
    let long: Vec<u8> = states.map(|state| state as u8 & 1).take(2047).collect();
    for (marks, length) in [(lfsr(), 24), (lfsr()[..100].to_vec(), 30), (long, 42)] {
        let shape =
            if marks.len() == 100 { Shape::strip(1.0, 8.0) } else { Shape::disc(100.0, 8.0) };
        let blob = Design::new(shape).symbols(&marks).unwrap().to_blob();
        let track = Track::from_blob(&blob).unwrap();
        let windows: Vec<_> = (0..track.positions())
            .map(|at| window(track.pattern(), at, length))
            .filter(|seen| seen.len() == length)
            .collect();
        let words: Vec<u64> = windows
            .iter()
            .map(|seen| seen.iter().fold(0, |word, bit| word << 1 | u64::from(bit.unwrap())))
            .collect();
        let pairs = (0..words.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let distance = pairs.map(|(a, b)| (words[a] ^ words[b]).count_ones()).min().unwrap();
        assert!(
            distance >= 4 && distance as usize > length / track.pattern().order(),
            "{distance}"
        );

        for (at, mut seen) in (0..).zip(windows).step_by(7) {
            for errors in 1..=distance / 2 {
                seen[5 * errors as usize] = seen[5 * errors as usize].map(|bit| bit ^ 1);
                let fix = Locator::new(track.pattern()).locate(&seen).ok();
                assert_eq!(
                    fix.map(|fix| (fix.index, fix.corrected)),
                    (errors < distance / 2).then_some((at, errors))
                );
            }
        }
    }
}
