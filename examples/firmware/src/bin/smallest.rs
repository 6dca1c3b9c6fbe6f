//! The least that decodes: a checkpoint table in flash, and packed windows.
#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m as _;
use onetrack::sequence::Checkpoints;

#[cortex_m_rt::entry]
fn main() -> ! {
    let table = Checkpoints::from_bytes(black_box(include_bytes!("../../data/table.bin")));
    loop {
        if let Ok(checkpoints) = &table {
            _ = black_box(checkpoints.index_of_packed(black_box(0)));
        }
    }
}

include!("../never_panics.rs");
