//! Reading an exact number of bytes, from an input that may end too soon.

use std::io::{self, Read};

use anyhow::{Result, bail};

pub(super) const CUT_OFF: &str = "it ends before the picture does; copy or record it again";

/// Copies exactly `count` bytes.
pub(super) fn copy(input: &mut impl Read, count: u64, out: &mut impl io::Write) -> Result<()> {
    if io::copy(&mut input.take(count), out)? < count {
        bail!(CUT_OFF);
    }
    Ok(())
}

pub(super) fn take<const N: usize>(input: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    copy(input, N as u64, &mut &mut bytes[..])?;
    Ok(bytes)
}
