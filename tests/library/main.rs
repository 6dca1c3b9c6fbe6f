//! The library against definitions, published values and naive twins.

mod artwork;
mod calibration;
mod drive;
mod encoder;
mod frames;
mod layouts;
mod levels;
mod motion;
mod pictures;
mod pipeline;
mod quick;
#[allow(deprecated, reason = "it is written against the first release")]
mod released;
mod rows;
mod scans;
mod sensors;
mod sequence;
mod stored;
mod time;
mod tracks;
mod windows;
mod wire;

use onetrack::{Design, Fix, LineCode, Pattern, Shape, Track, Window};
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

/// The same cases on every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn rng() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(1)
}

fn track(shape: Shape, positions: u64, code: LineCode) -> Track<'static> {
    Design::new(shape).line_code(code).positions(positions).unwrap()
}

fn disc(positions: u64) -> Track<'static> {
    track(Shape::disc(100.0, 8.0), positions, LineCode::Plain)
}

fn strip(positions: u64) -> Track<'static> {
    track(Shape::strip(1.0, 8.0), positions, LineCode::Plain)
}

fn symbols(track: &Track) -> Vec<u8> {
    track.pattern().symbols_from(0).take(track.positions() as usize).collect()
}

fn window(pattern: &Pattern, index: u64, length: usize) -> Vec<Option<u8>> {
    pattern.symbols_from(index).take(length).map(Some).collect()
}

/// The window at a place that is not yet taken round the seam.
fn word(track: &Track, at: i64, length: usize) -> Window {
    let index = at.rem_euclid(track.positions() as i64) as u64;
    Window::from_symbols(&window(track.pattern(), index, length)).unwrap()
}

/// How far `fix` is from `truth`, the short way round.
fn error(track: &Track, fix: &Fix, truth: f64) -> f64 {
    let length = track.positions() as f64;
    (fix.position() - truth + length / 2.0).rem_euclid(length) - length / 2.0
}

/// The 127 symbols of a maximal 7-bit LFSR.
fn lfsr() -> Vec<u8> {
    std::iter::successors(Some(1_u8), |state| Some((state >> 1) ^ (0x60 * (state & 1))))
        .map(|state| state & 1)
        .take(127)
        .collect()
}
