//! A window that is one number, written whole, in groups of digits or a byte at a time.

use super::spelt::{self, SpeltList};
use crate::frame::text::{field::Field, grammar};

impl Field {
    /// Reads all of `symbols`, the first most significant. `glued` may follow the last digit.
    pub(super) fn read_packed<'r>(
        &self,
        input: &'r [u8],
        glued: &[u8],
        alphabet: u16,
        symbols: &mut [Option<u8>],
    ) -> Option<&'r [u8]> {
        let bits = alphabet.is_power_of_two().then(|| alphabet.ilog2())?;
        if self.has_bytes {
            return self.read_bytes(input, bits, symbols);
        }
        let radix = self.packed?;
        let (rest, word) =
            self.read_word(input, glued, radix as u32, bits * symbols.len() as u32)?;
        for (at, symbol) in (0..).zip(symbols.iter_mut().rev()) {
            *symbol = Some((word.unbounded_shr(at * bits) % u128::from(alphabet)) as u8);
        }
        Some(rest)
    }

    /// A number of up to `width` bits. A negative one is in two's complement.
    fn read_word<'r>(
        &self,
        input: &'r [u8],
        glued: &[u8],
        radix: u32,
        width: u32,
    ) -> Option<(&'r [u8], u128)> {
        let least =
            if self.is_grouped { width.div_ceil(radix.ilog2()) as usize } else { self.digits };
        let is_negative = radix == 10 && input.starts_with(b"-");
        let (mut rest, mut word, mut digits) = (&input[is_negative.into()..], 0_u128, 0);
        loop {
            let marked = grammar::radix(rest).ok().filter(|&(_, marked)| marked == radix);
            let start = marked.map_or(rest, |(start, _)| start);
            let (_, mut group) = grammar::word(start).ok()?;
            if !glued.is_empty() {
                group = &group[..memchr::memmem::rfind(group, glued).unwrap_or(group.len())];
            }
            if word > 0 {
                word = word.checked_mul(u128::from(radix).checked_pow(group.len() as u32)?)?;
            }
            word = word.checked_add(grammar::integer(group, radix)?)?;
            digits += group.len();
            rest = &start[group.len()..];
            if digits >= least {
                break;
            }
            rest = spelt::next_group(self, rest)?;
        }
        if !is_negative {
            return (word.unbounded_shr(width) == 0).then_some((rest, word));
        }
        let is_in_range = word.checked_sub(1)?.unbounded_shr(width - 1) == 0;
        (is_in_range && width <= u128::BITS).then_some((rest, word.wrapping_neg()))
    }

    /// Reads as many bytes as hold `symbols` of so many `bits` each. Any spare bits must be zeros.
    fn read_bytes<'r>(
        &self,
        input: &'r [u8],
        bits: u32,
        symbols: &mut [Option<u8>],
    ) -> Option<&'r [u8]> {
        let bits = bits as usize;
        let count = (bits * symbols.len()).div_ceil(8);
        symbols.fill(Some(0));
        let mut list = SpeltList::new(self, input, &[], count);
        for at in 0..count {
            let byte = list.next_byte()?;
            let lowest = 8 * if self.is_low_first { at } else { count - 1 - at };
            for bit in (0..8).filter(|bit| byte >> bit & 1 == 1).map(|bit| lowest + bit) {
                *symbols.iter_mut().nth_back(bit / bits)?.as_mut()? |= 1 << (bit % bits);
            }
        }
        Some(list.rest)
    }
}

#[cfg(test)]
mod tests {
    use std::format;

    use crate::frame::text::{
        TextFormat,
        testing::{read, read_by},
    };

    #[test]
    fn a_word_is_its_binary_digits_however_it_is_written() {
        for word in [0_u16, 0x0709, 0x7a79, 0x8000, 0xe00e, 0xffff] {
            let [high, low] = word.to_be_bytes();
            for (template, record) in [
                ("{window 16 hex}", format!("0x{word:x}")),
                ("{window 16 hex}E", format!("{word:X}E")),
                ("{window 16 dec}", format!("{}", word as i16)),
                ("{window 16 bin}", format!("{word:b}")),
                ("{window 16 hex grouped}", format!("{high:02X} {low:02X}")),
                ("[{window 16 hex bytes}]", format!("[{high:#x}, {low:#x}]")),
                ("{window 16 hex bytes between=:}", format!("{high:x}:{low:x}")),
                ("{window 16 dec bytes low-first}", format!("{low},{high}")),
                ("{window 16 bin bytes low-first}", format!("{low:b} {high:b}")),
                ("{window 16 hex bytes low-first}", format!("{low:02x}{high:02x}")),
                ("H{window 8 dec}L{window 8 dec}", format!("H{high}L{low}")),
                ("{window 8 dec low-first}/{window 8 dec low-first}", format!("{low}/{high}")),
            ] {
                assert_eq!(read_by(template, &record), [format!("{word:016b}")], "{template}");
            }
        }
    }

    #[test]
    fn a_word_that_is_too_wide_or_has_lost_a_digit_is_no_window() {
        for (template, record) in [
            ("{window 12 hex}", "1000"),
            ("{window 12 dec}", "-2049"),
            ("{window 12 hex digits=3}", "7A"),
            ("{window 12 hex bytes}", "17 79"),
            ("{window 16 hex bytes}", "7A9"),
            ("{window 16 hex bytes}", "7A"),
            ("{window 16 hex bytes}", "7A 79 01"),
            ("{window 16 dec bytes}", "256,1"),
        ] {
            let read = read_by(template, record);
            assert!(read.len() == 1 && !read[0].starts_with(['0', '1']), "{record}: {read:?}");
        }
    }

    #[test]
    fn a_symbol_may_straddle_two_bytes() {
        let layout = "{window 5 hex bytes}".parse().unwrap();
        let format = TextFormat::new(8, 3).layout(&layout);
        assert_eq!(read(format, "7A 79").items, [format!("{:o}", 0x7a79)]);
    }
}
