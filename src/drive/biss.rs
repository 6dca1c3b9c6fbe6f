//! The single-cycle data of BiSS-C.

use crc::{Algorithm, Crc};

use super::{Answer, DriveError, Health};

/// x^6 + x + 1, sent inverted. It starts from zero, so zeros before the data do not change it.
static CRC: Crc<u8> = Crc::<u8>::new(&Algorithm {
    width: CRC_BITS as u8,
    poly: 0x03,
    init: 0,
    refin: false,
    refout: false,
    xorout: 0x3f,
    check: 0x2e,
    residue: 0x02,
});
const CRC_BITS: u32 = 6;
/// The start bit, and a CDS bit that is always clear, since there are no registers to read.
const HEAD: u64 = 0b10;
const HEAD_BITS: u32 = 2;
const FLAG_BITS: u32 = 2;

/// Frames answers as a single-turn BiSS-C encoder does.
///
/// The line idles high, and changes just after each rising edge of the drive's clock. The first
/// edge is the instant to ask the [`Forecast`](super::Forecast) for. From the second, hold the line
/// low to acknowledge, for one clock or until the frame is ready. Then send the frame, and hold the
/// line low until the clock has been still for 12.5 to 40 microseconds.
///
/// # Frame a position of 22 bits
///
/// ```
/// use onetrack::drive::{Answer, Biss, Health};
///
/// let frame = Biss::new(22)?.frame(Answer::new(422_917 << 10, Health::Good));
/// assert_eq!(frame, 0b10 << 30 | 422_917 << 8 | 0b11 << 6 | 0x1e);
/// # Ok::<(), onetrack::drive::DriveError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Biss {
    bits: u32,
    spoils_errors: bool,
}

impl Biss {
    /// For a position of so many bits.
    ///
    /// # Errors
    /// Unless there are from 1 to 32.
    pub const fn new(bits: u32) -> Result<Self, DriveError> {
        match bits {
            1..=u32::BITS => Ok(Self { bits, spoils_errors: false }),
            _ => Err(DriveError::Bits),
        }
    }

    /// Says whether a frame that has its error bit set also gets a wrong CRC. A VESC needs that: it
    /// takes the position of any frame whose CRC is right, and never looks at the flags.
    #[must_use]
    pub const fn spoil_errors(self, spoils_errors: bool) -> Self {
        Self { spoils_errors, ..self }
    }

    /// How many bits a frame has: ten more than its position.
    pub const fn frame_bits(self) -> u32 {
        HEAD_BITS + self.bits + FLAG_BITS + CRC_BITS
    }

    /// The frame in the low [`Self::frame_bits`] of a word, to be sent from the highest down: start,
    /// CDS, position, error and warning (both active low), and the CRC of the last three.
    #[inline]
    pub fn frame(self, answer: Answer) -> u64 {
        let flags = match answer.health {
            Health::Good => 0b11,
            Health::Warning => 0b10,
            Health::Error => 0b01,
        };
        let data = u64::from(answer.count(self.bits)) << FLAG_BITS | flags;
        let [_, _, _, bytes @ ..] = data.to_be_bytes();
        let is_spoilt = self.spoils_errors && answer.health == Health::Error;
        let crc = CRC.checksum(&bytes) ^ u8::from(is_spoilt);
        (HEAD << (self.bits + FLAG_BITS) | data) << CRC_BITS | u64::from(crc)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_biss_frame_is_one_that_a_real_encoder_sent() {
        // As captured by a VESC, and quoted in its `enc_bissc.c`: idle, acknowledge, frame, time-out.
        let line = "1100000000000000100001100111010000000101110111100000000000000000";
        let frame = Biss::new(22).unwrap().frame(Answer::new(422_917 << 10, Health::Good));
        assert_eq!(std::format!("{frame:b}"), line[16..48]);
    }
}
