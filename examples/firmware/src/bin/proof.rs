//! Gives unknown sensor data to every decoder. That it links proves that none of it can panic.
#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m as _;
use onetrack::{Direction, Follower, Locator, Scanner, Track, locate::Head};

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
    if let Ok(scanner) = black_box(Scanner::new(track)) {
        let result = scanner.locate(black_box::<&[u16]>(&[]), black_box(&mut []));
        _ = black_box(black_box(Follower::new(pattern, 1)).confirm(result));
    }
}

include!("../never_panics.rs");
