//! Gives unknown sensor data to every decoder. That it links proves that none of it can panic.
#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m as _;
use onetrack::{
    Direction, Encoder, Follower, Levels, Locator, Scan, Settings, Track, Window,
    encoder::{Cells, QuickScan, Step},
    locate::Head,
};

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        if let Some(track) = black_box(None::<&Track>) {
            decode(track);
        }
    }
}

fn decode(track: &Track) {
    let (pattern, window) = (track.pattern(), black_box::<&[Option<u8>]>(&[]));
    _ = black_box(black_box(Locator::new(pattern)).locate(window));
    _ = black_box(black_box(Locator::new(pattern)).locate_cells(window, black_box(&mut [])));
    _ = black_box(black_box(Follower::new(pattern, 1)).follow(window));
    _ = black_box(black_box(Head::new(pattern)).push(black_box(0), black_box(Direction::Forward)));

    let Ok(encoder) = &mut Encoder::with_settings(track, black_box(Settings::new())) else {
        return;
    };
    let (encoder, word) = (black_box(encoder), black_box(Window::packed(0, 0)));
    _ = black_box(encoder.read_at(word, black_box(0)));
    _ = black_box(encoder.read(Cells(word)));
    _ = black_box(encoder.read(window));
    _ = black_box(encoder.read(Levels(black_box::<&[u16]>(&[]))));
    _ = black_box(encoder.read(black_box(Step(0, Direction::Forward))));
    _ = black_box(encoder.read_in(
        Scan(black_box::<&[u16]>(&[])),
        black_box(None),
        black_box(&mut []),
    ));
    _ = black_box(encoder.read(QuickScan(black_box::<&[u16]>(&[]))));
    _ = black_box(encoder.predict(black_box(0)));
}

include!("../never_panics.rs");
