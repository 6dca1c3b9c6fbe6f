//! The loops of `costs.h` as a Rust firmware would have them, using the fields that C gets.
#![no_std]

#[path = "../../src/panic.rs"]
mod panic;

use core::{hint::black_box, slice};

use onetrack::{Encoder, Reading, Settings, Track, Window, encoder::QuickScan};

unsafe extern "C" {
    safe fn lap();
}

/// # Safety
/// Each pointer must lead to as many items as the number after it.
#[inline(always)]
unsafe fn follow<F>(
    (blob, size): (*const u8, usize),
    (frames, count): (*const F, usize),
    read: impl Fn(&mut Encoder<Track>, &F, u64) -> bool,
) -> usize {
    // SAFETY: by the caller's promise.
    let (blob, frames) =
        unsafe { (slice::from_raw_parts(blob, size), slice::from_raw_parts(frames, count)) };
    let Ok(track) = Track::from_small_blob(blob) else { return 0 };
    let Ok(mut encoder) = Encoder::with_settings(track, Settings::new().max_step(3.0)) else {
        return 0;
    };
    lap();
    let mut placed = 0;
    for (at, frame) in frames.iter().enumerate() {
        placed += usize::from(read(&mut encoder, frame, (1000 * at) as u64));
    }
    lap();
    placed
}

#[inline(always)]
fn take(reading: Reading) -> bool {
    let Reading { checked, reacquired, between, index, position, degrees, mm, turns, .. } = reading;
    let Reading { speed, seconds, corrected, uncertainty, contrast, scale, blur, .. } = reading;
    black_box(&(checked, reacquired, between, index, position, degrees, mm, turns));
    black_box(&(speed, seconds, corrected, uncertainty, contrast, scale, blur));
    black_box(reading.turns_in_doubt);
    reading.is_ok()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn follow_places(
    blob: *const u8,
    size: usize,
    windows: *const u64,
    count: usize,
) -> usize {
    let read = |encoder: &mut Encoder<Track>, bits: &u64, _| {
        let reading = encoder.read(Window::packed(*bits, 20));
        black_box(&(reading.index, reading.checked));
        reading.is_ok()
    };
    // SAFETY: by C's promise.
    unsafe { follow((blob, size), (windows, count), read) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn follow_windows(
    blob: *const u8,
    size: usize,
    windows: *const u64,
    count: usize,
) -> usize {
    let read = |encoder: &mut Encoder<Track>, bits: &u64, micros| {
        take(encoder.read_at(Window::packed(*bits, 20), micros))
    };
    // SAFETY: by C's promise.
    unsafe { follow((blob, size), (windows, count), read) }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn follow_quick_scans(
    blob: *const u8,
    size: usize,
    scans: *const [u16; 128],
    count: usize,
) -> usize {
    let read = |encoder: &mut Encoder<Track>, scan: &[u16; 128], micros| {
        take(encoder.read_at(QuickScan(scan), micros))
    };
    // SAFETY: by C's promise.
    unsafe { follow((blob, size), (scans, count), read) }
}
