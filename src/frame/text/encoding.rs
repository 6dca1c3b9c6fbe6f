//! Reduces a raw line to plain bytes, whatever encoding and terminal it came through.
//!
//! Each line is judged alone, so a log may be joined in the middle, or be UTF-8 with UTF-16
//! appended, as PowerShell's `>>` leaves it.

use core::ops::Range;

use nom::{
    IResult, Parser,
    bytes::complete::{tag, take_while},
    character::complete::satisfy,
};

/// Stands for a UTF-16 unit outside ASCII, none of whose bytes may pass for a digit.
const FOREIGN: u8 = 0xff;
const ESCAPE: u8 = 0x1b;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Encoding {
    big_endian: bool,
}

impl Encoding {
    /// Cleans `line` in place, and returns where the result lies.
    pub(super) fn clean(&mut self, line: &mut [u8]) -> Range<usize> {
        // A fold has no early exit, so it is vectorised.
        if line.iter().fold(true, |plain, &byte| plain & (b' '..=b'~').contains(&byte)) {
            return trim(line, 0..line.len());
        }
        let start = match line {
            [0xef, 0xbb, 0xbf, ..] => 3,
            [mark @ 0xfe, 0xff, ..] | [mark @ 0xff, 0xfe, ..] => {
                self.big_endian = *mark == 0xfe;
                2
            }
            _ => 0,
        };
        let length = self.narrow(&mut line[start..]);
        let length = drop_escapes(&mut line[start..start + length]);
        trim(line, start..start + length)
    }

    /// Narrows UTF-16 to one byte a unit, if that is what `line` is. Returns the new length.
    fn narrow(self, line: &mut [u8]) -> usize {
        let inner = &line[trim_by(line, 0..line.len(), |byte| byte == 0)];
        let zeros =
            |parity| inner.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
        // In text that is mostly ASCII, every other byte is zero. One stray zero is not that.
        let (even, odd) = (zeros(0), zeros(1));
        if even.max(odd) * 4 < inner.len() {
            return line.len();
        }
        // A line may start in mid-unit, so the zeros show which bytes are the low ones.
        let first = line.iter().take_while(|&&byte| byte == 0).count() + usize::from(even > odd);
        let mut length = 0;
        for low in (first % 2..line.len()).step_by(2) {
            let high = if self.big_endian { low.checked_sub(1) } else { Some(low + 1) };
            let is_ascii = high.and_then(|high| line.get(high)).is_none_or(|&high| high == 0);
            line[length] = if is_ascii { line[low] } else { FOREIGN };
            length += 1;
        }
        length
    }
}

/// Removes colour and cursor sequences. Returns the new length.
fn drop_escapes(line: &mut [u8]) -> usize {
    let (mut read, mut length) = (0, 0);
    while read < line.len() {
        if let Ok((rest, _)) = control_sequence(&line[read..]) {
            read = line.len() - rest.len();
        } else {
            line[length] = line[read];
            (read, length) = (read + 1, length + 1);
        }
    }
    length
}

fn control_sequence(input: &[u8]) -> IResult<&[u8], (), ()> {
    let parameters = take_while(|byte| (b' '..=b'?').contains(&byte));
    (tag(&[ESCAPE, b'['][..]), parameters, satisfy(|last| ('@'..='~').contains(&last)))
        .map(drop)
        .parse(input)
}

/// Spaces, the zeros of a serial break, and DOS's end-of-file mark carry nothing.
fn trim(line: &[u8], range: Range<usize>) -> Range<usize> {
    trim_by(line, range, |byte| matches!(byte, 0 | b' ' | b'\x0c' | 0x1a))
}

fn trim_by(line: &[u8], range: Range<usize>, blank: impl Fn(u8) -> bool) -> Range<usize> {
    let start = range.start + line[range.clone()].iter().take_while(|&&byte| blank(byte)).count();
    let trailing = line[start..range.end].iter().rev().take_while(|&&byte| blank(byte)).count();
    start..range.end - trailing
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    fn clean(encoding: &mut Encoding, line: &[u8]) -> Vec<u8> {
        let mut line = line.to_vec();
        let place = encoding.clean(&mut line);
        line[place].to_vec()
    }

    #[test]
    fn marks_colours_and_padding_go() {
        for line in
            [&b"  a 1 "[..], b"\xef\xbb\xbfa 1", b"\x1b[0;32ma \x1b[1m1\x1b[0m", b"\0\0a 1\x1a"]
        {
            assert_eq!(clean(&mut Encoding::default(), line), b"a 1");
        }
    }

    /// The low byte of `ı` is that of `1`, and the high byte of `ㄅ` is too.
    #[test]
    fn utf16_is_narrowed_and_no_foreign_letter_becomes_a_digit() {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let wide = |text: &str| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
            let mut encoding = Encoding::default();
            assert_eq!(clean(&mut encoding, &wide("\u{feff}0110")), b"0110");
            assert_eq!(clean(&mut encoding, &wide("0110ıㄅ0110")), b"0110\xff\xff0110");
        }
    }

    #[test]
    fn one_stray_zero_is_not_utf16() {
        assert_eq!(clean(&mut Encoding::default(), b"0110\x000110"), b"0110\x000110");
    }
}
