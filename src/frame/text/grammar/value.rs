//! Numbers and booleans as programs print them, and lists of them.

use nom::{
    Parser,
    branch::alt,
    bytes::complete::{is_a, tag, tag_no_case, take_while_m_n},
    character::complete::{char, digit1, hex_digit1, one_of},
    combinator::{opt, peek, recognize, value as fixed, verify},
    number::complete::recognize_float,
    sequence::{delimited, preceded, terminated},
};

use super::marks::{Parsed, blanks, boundary, is_in_word, quote, separator, word};

/// What sketches print for a pin's state, each pair as 0 and 1.
const PIN_WORDS: [[&str; 2]; 3] = [["low", "high"], ["off", "on"], ["l", "h"]];

/// How the values of a list are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Style {
    pub(crate) is_hex: bool,
    /// Whether a comma is the decimal point.
    pub(crate) has_commas: bool,
    /// Whether each has a numbered name, as in `s0:1`.
    pub(crate) is_labelled: bool,
    /// Whether each is one of the [`PIN_WORDS`], and not a number.
    pub(crate) has_words: bool,
}

impl Style {
    /// Whether `byte` can be part of a number with no sign.
    pub(crate) const fn is_digit(self, byte: u8) -> bool {
        byte.is_ascii_digit() || byte == b'.' || (self.is_hex && byte.is_ascii_hexdigit())
    }
}

/// A number or a boolean; bare, quoted, or as `np.uint8(1)`. One that is missing is not a number.
#[inline]
pub(crate) fn value(input: &[u8], style: Style) -> Parsed<'_, f32> {
    // Nearly every value is a few plain digits.
    let (mut whole, mut rest) = (0_u32, input);
    while let ([digit @ b'0'..=b'9', after @ ..], ..100_000_000) = (rest, whole) {
        (whole, rest) = (10 * whole + u32::from(digit - b'0'), after);
    }
    let is_whole = rest.len() < input.len() && !rest.first().is_some_and(is_in_word);
    if is_whole && style == Style::default() {
        return Ok((rest, whole as f32));
    }
    any_value(input, style)
}

fn any_value(input: &[u8], style: Style) -> Parsed<'_, f32> {
    let input = if style.is_labelled { blanks(label(input)?.0) } else { input };
    let bare = |input| bare(input, style);
    let typed = (tag("np."), word, char('('));
    alt((bare, delimited(quote, bare, quote), delimited(typed, bare, char(')')))).parse(input)
}

fn bare(input: &[u8], style: Style) -> Parsed<'_, f32> {
    if style.has_words {
        let erased = fixed(f32::NAN, (missing, boundary));
        return alt((word.map_opt(pin_state), erased)).parse(input);
    }
    let hex = || hex_digit1.map_opt(|digits| Some(integer(digits, 16)? as f32));
    let number = alt((
        preceded(tag_no_case("0x"), hex()),
        verify(hex(), |_| style.is_hex),
        (|input| real(input, style.has_commas)).map(|real| real as f32),
    ));
    let boolean = alt((fixed(1.0, tag_no_case("true")), fixed(0.0, tag_no_case("false"))));
    let boolean = delimited(opt(tag("np.")), boolean, opt(char('_')));
    terminated(alt((number, boolean, fixed(f32::NAN, missing))), boundary).parse(input)
}

fn pin_state(word: &[u8]) -> Option<f32> {
    let is_word = |known: &&str| word.eq_ignore_ascii_case(known.as_bytes());
    PIN_WORDS.iter().find_map(|pair| pair.iter().position(is_word)).map(|state| state as f32)
}

/// What people, C, Arduino, Python, JSON and spreadsheets write for no value.
pub(crate) fn missing(input: &[u8]) -> Parsed<'_, &[u8]> {
    let printed =
        alt((tag_no_case("nan"), tag_no_case("inf"), tag("ovf"), tag("null"), tag("None")));
    let error = (char('#'), one_of("DNRV"), is_a("ADEFILMUV/0"), opt(one_of("!?")));
    alt((tag("?"), preceded(opt(char('-')), printed), recognize(error))).parse(input)
}

/// A decimal number, whose point may be a comma if `has_commas`.
pub(crate) fn real(input: &[u8], has_commas: bool) -> Parsed<'_, f64> {
    let parse = |text: &[u8]| str::from_utf8(text).ok()?.parse().ok();
    let with_point = |text: &[u8]| {
        let mut buffer = [0; 48];
        let pointed = buffer.get_mut(..text.len())?;
        for (to, &from) in pointed.iter_mut().zip(text) {
            *to = if from == b',' { b'.' } else { from };
        }
        parse(pointed)
    };
    // nom gives up on every other reading at an `e` with no exponent, as in the hex of `0ea4`.
    let float = |input| recognize_float::<_, ()>(input).map_err(|_| nom::Err::Error(()));
    let comma = recognize((opt(char('-')), digit1, char(','), peek(digit1), float));
    alt((verify(comma, |_: &[u8]| has_commas).map_opt(with_point), float.map_opt(parse)))
        .parse(input)
}

/// The value of bare digits, which underscores may group.
pub(crate) fn integer(text: &[u8], radix: u32) -> Option<u128> {
    text.first().filter(|&&first| first != b'_')?;
    text.iter().filter(|&&byte| byte != b'_').try_fold(0_u128, |value, &byte| {
        value.checked_mul(radix.into())?.checked_add(char::from(byte).to_digit(radix)?.into())
    })
}

/// What marks a word's radix in C, Arduino or Verilog.
pub(crate) fn radix(input: &[u8]) -> Parsed<'_, u32> {
    let letter = || alt((fixed(16, one_of("xXh")), fixed(2, one_of("bB"))));
    let sized = preceded(alt((recognize((digit1, char('\''))), tag("0"))), letter());
    let four_bits = take_while_m_n(4, 4, |byte| b"01".contains(&byte));
    let arduino = fixed(2, (char('B'), peek(four_bits)));
    alt((sized, arduino)).parse(input)
}

/// A name that ends in a number, and its `:` or `=`.
pub(crate) fn label(input: &[u8]) -> Parsed<'_, &[u8]> {
    let is_numbered =
        |name: &[u8]| name[0].is_ascii_alphabetic() && name[name.len() - 1].is_ascii_digit();
    delimited(opt(quote), verify(word, is_numbered), (opt(quote), one_of(":="))).parse(input)
}

/// The values at the start of some text, for as long as one kind of separator parts them. Each
/// comes with its own text.
#[derive(Clone)]
pub(crate) struct List<'a> {
    pub(crate) rest: &'a [u8],
    style: Style,
    is_started: bool,
    separator: Option<u8>,
}

impl<'a> List<'a> {
    pub(crate) const fn new(rest: &'a [u8], style: Style) -> Self {
        Self { rest, style, is_started: false, separator: None }
    }
}

impl<'a> Iterator for List<'a> {
    type Item = (f32, &'a [u8]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let input = match (self.rest, self.separator) {
            // Nearly every value is a digit straight after the separator.
            ([mark, next @ ..], Some(known))
                if *mark == known && next.first().is_some_and(u8::is_ascii_digit) =>
            {
                next
            }
            (first, _) if !self.is_started => first,
            (rest, _) => {
                let (next, found) = separator(rest)?;
                (*self.separator.get_or_insert(found) == found).then_some(next)?
            }
        };
        self.is_started = true;
        let (rest, value) = value(input, self.style).ok()?;
        self.rest = rest;
        Some((value, &input[..input.len() - rest.len()]))
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    const PLAIN: Style =
        Style { is_hex: false, has_commas: false, is_labelled: false, has_words: false };

    fn whole(text: &str, style: Style) -> Option<f32> {
        value(text.as_bytes(), style)
            .ok()
            .filter(|(rest, _)| rest.is_empty())
            .map(|(_, value)| value)
    }

    #[test]
    fn decimals_are_what_the_standard_library_reads() {
        for text in ["0", "007", "65535", "999999999", "4294967296", "-3.25", "+.5", "1e-3", "5."] {
            assert_eq!(whole(text, PLAIN), text.parse().ok(), "{text}");
        }
    }

    #[test]
    fn each_style_reads_its_own_spelling() {
        for (text, style, wanted) in [
            ("0x1F", PLAIN, 31.0),
            ("'12'", PLAIN, 12.0),
            ("np.uint8(7)", PLAIN, 7.0),
            ("np.True_", PLAIN, 1.0),
            ("0ea4", Style { is_hex: true, ..PLAIN }, 3748.0),
            ("3,5", Style { has_commas: true, ..PLAIN }, 3.5),
            ("s12: 9", Style { is_labelled: true, ..PLAIN }, 9.0),
            ("HIGH", Style { has_words: true, ..PLAIN }, 1.0),
            ("\"off\"", Style { has_words: true, ..PLAIN }, 0.0),
        ] {
            assert_eq!(whole(text, style), Some(wanted), "{text}");
        }
    }

    #[test]
    fn part_of_a_word_is_no_value() {
        for text in ["12a", "1.2.3", "S5", "information", "HIGH", "1\u{1}"] {
            assert!(value(text.as_bytes(), PLAIN).is_err(), "{text}");
        }
    }

    #[test]
    fn a_missing_value_is_not_a_number() {
        for text in ["?", "nan", "-inf", "ovf", "null", "None", "#N/A", "#DIV/0!"] {
            assert!(whole(text, PLAIN).is_some_and(f32::is_nan), "{text}");
        }
    }

    #[test]
    fn a_list_ends_where_its_separator_changes() {
        let mut list = List::new(b"1, 2 ,3;4", PLAIN);
        assert_eq!(list.by_ref().map(|(value, _)| value).collect::<Vec<_>>(), [1.0, 2.0, 3.0]);
        assert_eq!(list.rest, b";4");
    }

    #[test]
    fn a_radix_is_marked_as_in_c_arduino_or_verilog() {
        let marked = |text: &str| radix(text.as_bytes()).ok().map(|(_, radix)| radix);
        let found = ["0x7", "0b1", "B0110", "12'h7a", "BEEF", "17"].map(marked);
        assert_eq!(found, [Some(16), Some(2), Some(2), Some(16), None, None]);
        assert_eq!(
            [integer(b"1_0", 2), integer(b"_1", 2), integer(b"2", 2)],
            [Some(2), None, None]
        );
    }
}
