//! Does nothing. The sizes of the other programs are taken against this one's.
#![no_std]
#![no_main]

use cortex_m as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        core::hint::spin_loop();
    }
}

include!("../never_panics.rs");
