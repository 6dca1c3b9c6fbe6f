//! Lists that only a template can describe: with words of their own, with names, in bytes, at a
//! fixed width, or with any text between their values or glued to the last.

use super::coded::CodedBytes;
use crate::frame::text::{
    field::{Field, Phrase, Radix},
    grammar::{self, blanks, is_delimiter},
};

/// A value with its label is no longer than this, which bounds the search for where it ends.
const MAX_VALUE: usize = 64;

pub(super) struct SpeltList<'l, 'r> {
    field: &'l Field,
    /// What may follow the last value with nothing between.
    glued: &'l [u8],
    pub(super) rest: &'r [u8],
    coded: Option<CodedBytes<'r>>,
    /// How many values have been read, and how many bytes.
    count: usize,
    bytes: usize,
    most: usize,
}

impl<'l, 'r> SpeltList<'l, 'r> {
    /// A list of up to `most` values at the start of `rest`.
    pub(super) fn new(field: &'l Field, rest: &'r [u8], glued: &'l [u8], most: usize) -> Self {
        let coded = field.coding.map(|coding| CodedBytes::new(coding, rest));
        Self { field, glued, rest, coded, count: 0, bytes: 0, most }
    }

    /// The input from the next value on, past any separator and name.
    fn start(&self) -> Option<&'r [u8]> {
        let field = self.field;
        let mut input = self.rest;
        if self.count > 0 {
            // Words and values of one width need nothing between them.
            let may_touch = !field.words.is_empty() || field.width > 0;
            input = after_separator(field, input).or(may_touch.then_some(input))?;
        }
        if field.is_named {
            let end = input.iter().position(|byte| b":=".contains(byte) || is_delimiter(byte))?;
            input = (!is_delimiter(&input[end])).then(|| blanks(&input[end + 1..]))?;
        }
        Some(input)
    }

    /// Reads one byte of a list of them.
    pub(super) fn next_byte(&mut self) -> Option<u8> {
        let (rest, byte) = match &mut self.coded {
            Some(coded) => coded.next().map(|byte| (coded.rest, byte))?,
            None => byte(self.field, self.rest, self.bytes == 0)?,
        };
        self.rest = rest;
        self.bytes += 1;
        Some(byte)
    }

    /// Reads a sample of 16 bits.
    fn next_pair(&mut self) -> Option<u16> {
        let pair = [self.next_byte()?, self.next_byte()?];
        Some(if self.field.is_low_first {
            u16::from_le_bytes(pair)
        } else {
            u16::from_be_bytes(pair)
        })
    }

    /// The longest of the field's words that `input` starts with, as its symbol.
    fn word(&self, input: &'r [u8]) -> Option<(&'r [u8], f32)> {
        let quote = usize::from(matches!(input, [b'"' | b'\'', ..]));
        let words = self.field.words.text().split(|&byte| byte == b',');
        let (word, symbol) = core::iter::once((&b"?"[..], f32::NAN))
            .chain(words.zip((0_u8..).map(f32::from)))
            .filter(|(word, _)| !word.is_empty() && input[quote..].starts_with(word))
            .max_by_key(|(word, _)| word.len())?;
        Some((input[quote + word.len()..].strip_prefix(&input[..quote])?, symbol))
    }

    fn fixed_width(&self, input: &'r [u8]) -> Option<(&'r [u8], f32)> {
        let (digits, rest) = input.split_at_checked(self.field.width)?;
        let radix = if self.field.style.is_hex { 16 } else { 10 };
        Some((rest, grammar::integer(digits, radix)? as f32))
    }

    /// A cell with no digit, between two that have values.
    fn gap(&self, input: &'r [u8]) -> Option<(&'r [u8], f32)> {
        if !self.field.has_gaps || self.count == 0 {
            return None;
        }
        let (cell, rest) = input.split_at(input.iter().position(is_delimiter)?);
        let has_digit = |text: &[u8]| text.iter().any(u8::is_ascii_digit);
        (!has_digit(cell) && has_digit(rest)).then_some((rest, f32::NAN))
    }

    /// A value of the grammar, which may end in mid-word where the template's own text begins.
    fn number(&self, input: &'r [u8]) -> Option<(&'r [u8], f32)> {
        let style = self.field.style;
        if self.field.between == Phrase::ANY {
            let sign = usize::from(input.starts_with(b"-"));
            let end = sign + input[sign..].iter().take_while(|&&byte| style.is_digit(byte)).count();
            let (_, value) = grammar::value(&input[..end], style).ok()?;
            return Some((&input[end..], value));
        }
        let before = |text: &[u8], end: usize| {
            if text.is_empty() || !input[end..].starts_with(text) {
                return None;
            }
            let (rest, value) = grammar::value(&input[..end], style).ok()?;
            rest.is_empty().then_some((&input[end..], value))
        };
        let ends = 1..input.len().min(MAX_VALUE);
        let before_next = || ends.clone().find_map(|end| before(self.field.between.text(), end));
        let before_glued = || ends.clone().rev().find_map(|end| before(self.glued, end));
        let plain = || grammar::value(input, style).ok();
        // A glued `E` is a hexadecimal digit too, so it has the first claim only on the last value.
        if self.count + 1 == self.most {
            before_glued().or_else(before_next).or_else(plain)
        } else {
            before_next().or_else(plain).or_else(before_glued)
        }
    }
}

impl Iterator for SpeltList<'_, '_> {
    type Item = f32;

    fn next(&mut self) -> Option<f32> {
        if self.field.has_bytes {
            return self.next_pair().map(f32::from);
        }
        if self.coded.is_some() {
            return self.next_byte().map(f32::from);
        }
        let (rest, value) = if !self.field.words.is_empty() {
            self.word(self.start()?)?
        } else if self.field.width > 0 {
            self.fixed_width(self.start()?)?
        } else {
            let input = self.start()?;
            self.number(input).or_else(|| self.gap(input))?
        };
        self.rest = rest;
        self.count += 1;
        Some(value)
    }
}

/// What follows the field's own text between two values, or else one of the usual separators.
fn after_separator<'r>(field: &Field, input: &'r [u8]) -> Option<&'r [u8]> {
    if field.between.is_empty() {
        return Some(grammar::separator(input)?.0);
    }
    if field.between == Phrase::ANY {
        let digit = input.iter().position(|&byte| byte != b'.' && field.style.is_digit(byte))?;
        // A dash that is all there is between two values is no sign.
        let is_negative = digit > 1 && input[digit - 1] == b'-';
        return (digit > 0).then(|| &input[digit - usize::from(is_negative)..]);
    }
    let mut marks = field.between.text().iter().filter(|&&byte| byte != b' ');
    marks.try_fold(input, |rest, &mark| blanks(rest).strip_prefix(&[mark])).map(blanks)
}

/// What follows the mark between two groups of a window's digits.
#[inline]
pub(super) fn next_group<'r>(field: &Field, rest: &'r [u8]) -> Option<&'r [u8]> {
    match rest {
        [b'_', next @ ..] => Some(next),
        _ if field.is_grouped => after_separator(field, rest),
        _ => None,
    }
}

/// One byte of a list. It may lack its leading zeros only if it stands apart from the one before.
fn byte<'r>(field: &Field, input: &'r [u8], is_first: bool) -> Option<(&'r [u8], u8)> {
    let of_samples = if field.style.is_hex { Radix::Hexadecimal } else { Radix::Decimal };
    let radix = field.packed.unwrap_or(of_samples);
    let apart = if is_first { Some(input) } else { after_separator(field, input) };
    let input = apart.unwrap_or(input);
    // In hexadecimal, `0b` is a byte and no mark.
    let (marked, radix) = (grammar::radix(input).ok(), radix as u32);
    let input = marked.filter(|&(_, marked)| marked == radix).map_or(input, |(rest, _)| rest);
    let width = u32::from(u8::MAX).ilog(radix) as usize + 1;
    let digits = input.iter().take(width).take_while(|&&byte| char::from(byte).is_digit(radix));
    let (digits, rest) = input.split_at(digits.count());
    let byte = grammar::integer(digits, radix)?.try_into().ok()?;
    (apart.is_some() || digits.len() == width).then_some((rest, byte))
}

#[cfg(test)]
mod tests {
    use crate::frame::text::testing::read_by;

    #[test]
    fn symbols_may_be_any_words() {
        for (template, record) in [
            ("{window words}", "HIGH LOW ? HIGH"),
            ("{window words=.,#}", "#.?#"),
            ("{window words=░,█}", "█░?█"),
            ("[{window words=no,not}]", "['not', 'no', ?, 'not']"),
            ("{window named words=W,B}", "left=B mid=W aux=? right=B"),
            ("{window between=.}", "1.0.?.1"),
            ("S{window}E", "S1,0,?,1E"),
            ("{window gaps}", "1,0,,1,,"),
            ("{window gaps}", "1;0;n/a;1"),
        ] {
            assert_eq!(read_by(template, record), ["10?1"], "{template}");
        }
    }

    #[test]
    fn samples_may_have_any_text_around_them() {
        for (template, record) in [
            ("S{levels}E", "S14,30,526,7E"),
            ("{levels 4 hex}E", "E 1E 20E 7E"),
            ("{levels between=mV,}mV", "14mV, 30 mV,526mV, 7mV"),
            ("[{levels between=][}]", "[14][30][526][7]"),
            ("{levels between=-}", "14-30-526-7"),
            ("a{levels between=...}z", "a14b30-526 and 7z"),
            ("({levels 8 between=... keep=1..8 every=2})", "(0,14) (1,30) (2,526) (3,7)"),
            ("{levels named}", "ch[0]=14 ch[1]=30 2:526 far right: 7"),
            ("{levels hex width=3}", "00e01e20e007"),
            ("{levels hex bytes low-first}", "0e 00 1e 00 0e 02 07 00"),
            ("{levels bytes}", "0,14,0,30,2,14,0,7"),
        ] {
            assert_eq!(read_by(template, record), ["14 30 526 7"], "{template}");
        }
    }

    #[test]
    fn a_lost_digit_or_byte_never_shifts_the_rest() {
        assert_eq!(read_by("{levels hex width=2}", "0e1e2e3e4e\n0e1e23e4e\n")[1], "Cut");
        assert_eq!(read_by("{levels 5 bytes}", "0,1,0,2,3,0,4,0,5"), ["Cut"]);
    }
}
