//! The RS-485 protocol of CUI's AMT21 encoders.

use super::{Answer, DriveError, Health};

const POSITION_BITS: u32 = 14;
/// The low bits of a request choose a command. With both clear, it asks for the position.
const COMMAND_MASK: u8 = 0b11;

/// Replies as a 14-bit single-turn AMT21 does: at 2 Mbaud, with 8 data bits, no parity and one stop
/// bit.
///
/// The protocol has no error flag, so an error gets no reply, and the drive times out. Nor do the
/// commands to count turns, to reset and to set the zero.
///
/// # Reply to a poll
///
/// ```
/// use onetrack::drive::{Amt21, Answer, Health};
///
/// let answer = Answer::new(0x21ab << 18, Health::Good);
/// assert_eq!(Amt21::DEFAULT.reply(0x54, answer), Some([0xab, 0x61]));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Amt21 {
    address: u8,
}

impl Amt21 {
    /// At the address that an AMT21 is sold with, 0x54.
    pub const DEFAULT: Self = Self { address: 0x54 };

    /// At another address.
    ///
    /// # Errors
    /// Unless it is a multiple of 4.
    pub const fn new(address: u8) -> Result<Self, DriveError> {
        if address & COMMAND_MASK == 0 { Ok(Self { address }) } else { Err(DriveError::Address) }
    }

    /// The bytes to send, in order, on receiving the byte `request`.
    #[inline]
    pub const fn reply(self, request: u8, answer: Answer) -> Option<[u8; 2]> {
        if request != self.address || matches!(answer.health, Health::Error) {
            return None;
        }
        let position = answer.count(POSITION_BITS) as u16;
        // The top two bits give the odd bits and the even bits each an odd parity.
        let mut pairs = position ^ position >> 8;
        pairs ^= pairs >> 4;
        pairs ^= pairs >> 2;
        Some((!pairs << POSITION_BITS | position).to_le_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_amt21_position_has_odd_parity_in_its_odd_bits_and_its_even_bits() {
        for position in 0..1 << 14 {
            let reply = Amt21::DEFAULT.reply(0x54, Answer::new(position << 18, Health::Warning));
            let word = u32::from(u16::from_le_bytes(reply.unwrap()));
            let parities = [0x5555, 0xaaaa].map(|half| (word & half).count_ones() % 2);
            assert_eq!((word & 0x3fff, parities), (position, [1, 1]));
        }
    }

    #[test]
    fn an_amt21_is_silent_unless_it_is_asked_and_sure() {
        let (amt21, good) = (Amt21::new(0x60).unwrap(), Answer::new(0, Health::Good));
        assert!((0..=255).all(|request| amt21.reply(request, good).is_some() == (request == 0x60)));
        assert_eq!(amt21.reply(0x60, Answer::LOST), None);
    }
}
