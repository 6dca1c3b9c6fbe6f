//! One whole number for each detector of a row, and the units that they are in.

use crate::{
    locate::{Refusal, Sample},
    track::Wire,
};

/// The most detectors in a row.
pub const MAX_DETECTORS: usize = 32;

/// All ink, or one symbol: shares of ink and distances along the track are in 1024ths.
pub(super) const ONE: i32 = 1 << 10;
/// What is learnt a little at a time has this many more bits, so that small updates add up.
pub(super) const FINE_BITS: u32 = 8;
/// Levels are in 1024ths of the sensor's own unit. Within this, two can be subtracted in 32 bits.
pub(super) const MAX_LEVEL: i32 = 1 << 29;

/// Levels, or shares of ink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values {
    pub(super) values: [i32; MAX_DETECTORS],
    pub(super) count: usize,
}

impl Values {
    /// The levels of a frame, in the order of any `wires` and the right way round, unless one is out
    /// of range or no number.
    pub(crate) fn levels<S: Sample>(
        samples: &[S],
        wires: &[u8],
        reversed: bool,
        inverted: bool,
    ) -> Result<Self, Refusal> {
        let mut levels =
            Self { values: [0; MAX_DETECTORS], count: samples.len().min(MAX_DETECTORS) };
        for (at, slot) in levels.values.iter_mut().enumerate().take(samples.len()) {
            let wire = Wire(wires.get(at).copied().unwrap_or(at as u8));
            let level = (samples.get(wire.place()).and_then(|sample| sample.in_1024ths()))
                .filter(|level| level.unsigned_abs() < MAX_LEVEL as u32)
                .ok_or(Refusal::Saturated)?;
            *slot = if inverted != wire.is_inverted() { -level } else { level };
        }
        if reversed {
            levels.values.get_mut(..levels.count).unwrap_or_default().reverse();
        }
        Ok(levels)
    }

    pub(super) fn as_slice(&self) -> &[i32] {
        self.values.get(..self.count).unwrap_or_default()
    }
}
