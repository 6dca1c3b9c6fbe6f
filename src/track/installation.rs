//! A calibration as it is applied: tables of whole numbers, which can stay in flash.

use serde::{Deserialize, Serialize};

use super::Wire;
use crate::store::Bytes;

/// The most positions of a track that is calibrated. A word then holds a place to 1/256 symbol.
pub(crate) const MAX_POSITIONS: u64 = 1 << 24;

/// This is set in the first byte of stored detectors if their curves follow.
pub(crate) const CURVED_ROW: u8 = 0x80;

// The order of the fields and variants below is the format of the blob.

/// What kind of frame a calibration was made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CalibratedFor {
    /// Windows of symbols.
    Windows,
    /// Windows of raw Manchester cells.
    Cells,
    /// The steps of a one-bit head.
    Steps,
    /// The levels of a row of analog detectors.
    Levels,
    /// Line scans.
    Scans,
    /// Pictures.
    Pictures,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Installation<'a> {
    pub(crate) calibrated_for: CalibratedFor,
    pub(crate) reversed: bool,
    pub(crate) inverted: bool,
    #[serde(borrow)]
    pub(crate) map: ErrorMap<'a>,
    pub(crate) lens: Option<Lens>,
    /// For scans, the response of each real pixel. For levels, the detectors.
    #[serde(borrow)]
    pub(crate) responses: Bytes<'a>,
    /// A [`Wire`] for each detector of a row; none if they are in order. It is undone before the
    /// mounting. Only format 3 has it, after the rest.
    #[serde(skip)]
    pub(crate) wires: Bytes<'a>,
}

/// How the track falls on a line sensor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Lens {
    /// Of a whole scan; and of its real pixels, the first and the one after the last.
    pub(crate) length: usize,
    pub(crate) pixels: (usize, usize),
    pub(crate) scale: f32,
    pub(crate) bend: [f32; 2],
}

/// What to add to a place on the track to get the true one. A place is a word of whole symbols and
/// `bits` of fraction.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ErrorMap<'a> {
    pub(crate) bits: u8,
    /// There is an entry for every `2^spacing` places, with straight lines between.
    pub(crate) spacing: u8,
    pub(crate) zero: i64,
    /// Each is an `i32`, with its low byte first.
    #[serde(borrow)]
    pub(crate) entries: Bytes<'a>,
}

impl Installation<'_> {
    /// Whether it can be for a track whose last index is `last`.
    pub(super) fn is_sound(&self, last: u64) -> bool {
        let ErrorMap { bits, spacing, ref entries, .. } = self.map;
        last < MAX_POSITIONS
            && self.wires.len() <= Wire::MAX
            && u32::from(bits) == (last as u32).leading_zeros()
            && (1..32).contains(&spacing)
            && entries.len() / 4
                == (((last as u32 + 1) << bits).wrapping_sub(1) >> spacing) as usize + 2
    }

    /// Whether it holds anything that format 2 has no room for.
    #[cfg(feature = "alloc")]
    pub(super) fn needs_format_3(&self) -> bool {
        let has_curves = self.calibrated_for == CalibratedFor::Levels
            && self.responses.first().is_some_and(|first| first & CURVED_ROW != 0);
        has_curves || !self.wires.is_empty()
    }

    #[cfg(feature = "alloc")]
    pub(super) fn into_owned(self) -> Installation<'static> {
        let Self { calibrated_for, reversed, inverted, map, lens, responses, wires } = self;
        let ErrorMap { bits, spacing, zero, entries } = map;
        let map = ErrorMap { bits, spacing, zero, entries: entries.into_owned() };
        Installation {
            calibrated_for,
            reversed,
            inverted,
            map,
            lens,
            responses: responses.into_owned(),
            wires: wires.into_owned(),
        }
    }
}

impl ErrorMap<'_> {
    /// The true position of a fix, in symbols from the zero. It rises with the fix's own, and by
    /// exactly a lap in each lap.
    #[inline(always)]
    pub(crate) fn position(&self, index: u64, fraction: f32) -> f64 {
        let place = self.place(index, fraction);
        let corrected = (i64::from(place) + i64::from(self.error(place))).wrapping_sub(self.zero);
        // Lowering the exponent divides by a power of two, and leaves zero as it is.
        f64::from_bits((corrected as f64).to_bits().saturating_sub(u64::from(self.bits) << 52))
    }

    /// What is added at a fix, with so many `bits` of fraction.
    #[inline(always)]
    pub(crate) fn correction(&self, index: u64, fraction: f32, bits: u32) -> i64 {
        (i64::from(self.error(self.place(index, fraction))) << bits).wrapping_shr(self.bits.into())
    }

    /// True symbols for each of the track's, about `index`.
    #[inline(always)]
    pub(crate) fn slope(&self, index: u64, fraction: f32) -> f32 {
        let (before, after) = self.entries_about(self.place(index, fraction));
        1.0 + after.wrapping_sub(before) as f32 / 1_u32.wrapping_shl(self.spacing.into()) as f32
    }

    /// The fraction is taken from the float's bits, so that no floating point is needed.
    #[inline(always)]
    fn place(&self, index: u64, fraction: f32) -> u32 {
        let (float, bits) = (fraction.to_bits(), u32::from(self.bits));
        let shift = (126 + u32::BITS - bits).wrapping_sub(float >> 23);
        (index as u32).wrapping_shl(bits) | (float << 8 | 1 << 31).unbounded_shr(shift)
    }

    #[inline(always)]
    fn error(&self, place: u32) -> i32 {
        let (before, after) = self.entries_about(place);
        let share = place.wrapping_shl(u32::BITS - u32::from(self.spacing));
        before
            .wrapping_add(((i64::from(after.wrapping_sub(before)) * i64::from(share)) >> 32) as i32)
    }

    #[inline(always)]
    fn entries_about(&self, place: u32) -> (i32, i32) {
        match self.entries.as_chunks().0.get(place.wrapping_shr(self.spacing.into()) as usize..) {
            Some([before, after, ..]) => (i32::from_le_bytes(*before), i32::from_le_bytes(*after)),
            _ => (0, 0),
        }
    }
}
