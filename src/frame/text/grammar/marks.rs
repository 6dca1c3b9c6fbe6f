//! Words, and the blanks, quotes and delimiters between them.

use nom::{
    IResult, Parser, bytes::complete::take_while1, character::complete::one_of, combinator::not,
};

/// What is left of the input, and what was read. An error says nothing more.
pub(super) type Parsed<'a, T> = IResult<&'a [u8], T, ()>;

pub(crate) fn word(input: &[u8]) -> Parsed<'_, &[u8]> {
    take_while1(|byte| is_in_word(&byte)).parse(input)
}

/// Noise on the wire belongs to the word that it falls in. STX and ETX are marks.
#[inline]
pub(crate) const fn is_in_word(byte: &u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'.' | b'?' | 0x7f.. | 0 | 1 | 4..=8 | 10..=31)
}

/// Succeeds where no word goes on.
pub(super) fn boundary(input: &[u8]) -> Parsed<'_, ()> {
    not(word).parse(input)
}

pub(super) fn quote(input: &[u8]) -> Parsed<'_, char> {
    one_of("\"'").parse(input)
}

pub(crate) fn unquote(text: &[u8]) -> &[u8] {
    match text.trim_ascii() {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        bare => bare,
    }
}

/// What follows any spaces, and line ends as Python prints them in `b'0110\r\n'`.
#[inline]
pub(crate) const fn blanks(mut input: &[u8]) -> &[u8] {
    while let [b' ', rest @ ..] | [b'\\', b'r' | b'n', rest @ ..] | [0xc2, 0xa0, rest @ ..] = input
    {
        input = rest;
    }
    input
}

#[inline]
pub(crate) const fn is_delimiter(byte: &u8) -> bool {
    matches!(byte, b',' | b';' | b'\t' | b'|')
}

/// What follows the separator at the start of `input`, and which it is: a delimiter, or a space.
#[inline]
pub(crate) fn separator(input: &[u8]) -> Option<(&[u8], u8)> {
    match blanks(input) {
        [delimiter, rest @ ..] if is_delimiter(delimiter) => Some((blanks(rest), *delimiter)),
        rest => (rest.len() < input.len()).then_some((rest, b' ')),
    }
}

/// `text` without the separators that any record may end in.
pub(crate) fn trim_separators(text: &[u8]) -> &[u8] {
    let last = text.iter().rposition(|byte| !is_delimiter(byte) && *byte != b' ');
    &text[..last.map_or(0, |last| last + 1)]
}

/// What `p17` shares with `p18`, and its own digits.
pub(crate) fn split_number(name: &[u8]) -> (&[u8], &[u8]) {
    let digits = name.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    name.split_at(name.len() - digits)
}

/// Whether `$…*5A` ends in the exclusive or of the bytes between those marks, as NMEA 0183 has it.
pub(crate) fn nmea_checksum_holds(sentence: &[u8]) -> Option<bool> {
    let [body @ .., b'*', high, low] = sentence else { return None };
    let body = &body[body.iter().position(|byte| b"$!".contains(byte))? + 1..];
    let stated = 16 * char::from(*high).to_digit(16)? + char::from(*low).to_digit(16)?;
    Some(stated == u32::from(body.iter().fold(0, |sum, byte| sum ^ byte)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_separator_is_one_delimiter_with_any_blanks_or_blanks_alone() {
        assert_eq!(separator(b" ,  7"), Some((&b"7"[..], b',')));
        assert_eq!(separator(b",,7"), Some((&b",7"[..], b',')));
        assert_eq!(separator("\u{a0} 7".as_bytes()), Some((&b"7"[..], b' ')));
        assert_eq!(separator(b"-7"), None);
    }

    #[test]
    fn noise_stays_in_its_word_but_stx_and_etx_do_not() {
        assert_eq!(word(b"01\x01\xff1\x03"), Ok((&b"\x03"[..], &b"01\x01\xff1"[..])));
        assert!(word(b"\x0201").is_err());
    }

    /// The sentence that descriptions of NMEA 0183 commonly give.
    #[test]
    fn the_checksum_is_that_of_nmea() {
        let sentence = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47";
        assert_eq!(nmea_checksum_holds(sentence), Some(true));
        assert_eq!(nmea_checksum_holds(b"$GPGGA,123519*47"), Some(false));
        assert_eq!(nmea_checksum_holds(b"GPGGA,123519*47"), None);
    }
}
