//! onetrack for C. The comments on public items become those of `include/onetrack.h`.
#![no_std]

mod drive;
mod encoder;
mod frames;
mod panic;
mod read;
mod reading;
mod settings;
mod status;
mod storage;

use status::{ONETRACK_NULL_POINTER, Status};

/// The header's `ONETRACK_UNTIMED`.
const UNTIMED: u64 = u64::MAX;

// The header's other macros restate these.
const _: () = assert!(onetrack::encoder::workspace_len(1000) == 11 * 1000);
const _: () = assert!(onetrack::frame::WireEncoder::buffer_size(1000) == 2036 + 2032 / 254);

fn time(micros: u64) -> Option<u64> {
    (micros != UNTIMED).then_some(micros)
}

/// The array that C gives as a pointer and a count.
///
/// # Safety
/// Unless it is null, `first` must lead to `count` items that last for `'a`.
unsafe fn array<'a, T>(first: *const T, count: usize) -> Result<&'a [T], Status> {
    // SAFETY: by the caller's promise.
    unsafe { core::ptr::slice_from_raw_parts(first, count).as_ref() }.ok_or(ONETRACK_NULL_POINTER)
}

/// As [`array`], for items that nothing else uses meanwhile.
unsafe fn array_mut<'a, T>(first: *mut T, count: usize) -> Result<&'a mut [T], Status> {
    // SAFETY: by the caller's promise.
    unsafe { core::ptr::slice_from_raw_parts_mut(first, count).as_mut() }
        .ok_or(ONETRACK_NULL_POINTER)
}
