//! Writes a checkpoint table of order 16 in 4 KiB, for firmware to use in place:
//! `cargo run --example table > table.bin`.

use std::{error::Error, io::Write};

use onetrack::{Sequence, sequence::Checkpoints};

fn main() -> Result<(), Box<dyn Error>> {
    let (sequence, mut table, mut stored) = (Sequence::binary(16)?, [0; 4096], [0; 4120]);
    let checkpoints = Checkpoints::build_in(
        sequence,
        Checkpoints::spacing_for(&sequence, table.len()),
        &mut table,
    )?;
    Ok(std::io::stdout().write_all(checkpoints.to_slice(&mut stored)?)?)
}
