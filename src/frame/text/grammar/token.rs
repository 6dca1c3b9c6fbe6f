//! A whole record as stamps, lists, words and marks.

use core::ops::Range;

use nom::{
    Parser,
    branch::alt,
    bytes::complete::{is_a, take, take_while_m_n},
    character::complete::{char, hex_digit1, one_of, u8 as small},
    combinator::{eof, opt, peek, recognize, value as fixed, verify},
    sequence::{preceded, terminated},
};

use super::{
    marks::{Parsed, blanks, boundary, split_number, word},
    stamp::stamp,
    value::{List, Style, label, missing, radix},
};
use crate::Direction;

/// Fewer numbered names in a row are more likely sensors than one sensor's detectors.
const MIN_LABELLED: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    /// A clock or a date.
    Stamp,
    /// So many values, or one word of digits.
    Values(usize, Style),
    Word,
    /// `*5A` at the end of a record.
    Checksum,
    /// Any other byte.
    Mark(u8),
}

/// The tokens of a record, up to any comment, each with its place.
pub(crate) fn tokens(
    record: &[u8],
    style: Style,
) -> impl Iterator<Item = (Token, Range<usize>)> + Clone {
    let mut rest = record;
    core::iter::from_fn(move || {
        let input = blanks(rest);
        // `Frame #12:` is counted, and has no comment.
        let follows_blank = input.len() < rest.len();
        if (follows_blank && input.starts_with(b"# ")) || input.starts_with(b"//") {
            return None;
        }
        let token;
        (rest, token) = self::token(input, style).ok()?;
        Some((token, record.len() - input.len()..record.len() - rest.len()))
    })
}

/// How many values the longest list in `record` has.
pub(crate) fn longest_list(record: &[u8], style: Style) -> usize {
    let length = |(token, _)| if let Token::Values(count, _) = token { count } else { 0 };
    tokens(record, style).map(length).max().unwrap_or(0)
}

fn token(input: &[u8], style: Style) -> Parsed<'_, Token> {
    let digits = alt((recognize((radix, hex_digit1, opt(word))), is_a("0123456789?_")));
    let name = verify(word, |word: &[u8]| word[0].is_ascii_alphabetic());
    alt((
        fixed(Token::Stamp, stamp),
        |input| values(input, Style { is_labelled: true, ..style }),
        // Hexadecimal may start with a letter, but before `:` it is a name.
        fixed(Token::Word, terminated(name, peek(one_of(":=")))),
        |input| values(input, style),
        fixed(Token::Values(1, style), (digits, boundary)),
        fixed(Token::Word, word),
        fixed(
            Token::Checksum,
            (char('*'), take_while_m_n(2, 2, |byte: u8| byte.is_ascii_hexdigit()), eof),
        ),
        take(1_usize).map(|mark: &[u8]| Token::Mark(mark[0])),
    ))
    .parse(input)
}

/// A list. A value between two kinds of separator belongs to the longer list.
fn values(input: &[u8], style: Style) -> Parsed<'_, Token> {
    let stem = |text| label(text).ok().map(|(_, name)| split_number(name).0);
    let (mut list, mut count) = (List::new(input, style), 0);
    // The input from the last value on, after that value, and after the one before it.
    let (mut from_last, mut after_last, mut after_previous) = (input, input, input);
    while let Some((_, text)) = list.next() {
        let from_here = &input[input.len() - list.rest.len() - text.len()..];
        let is_foreign = if style.is_labelled {
            stem(from_here) != stem(input)
        } else {
            stamp(from_here).is_ok()
        };
        // `9'b1` is one word.
        let is_verilog = list.rest.starts_with(b"'") && radix(from_here).is_ok();
        if is_foreign || is_verilog {
            break;
        }
        count += 1;
        from_last = from_here;
        after_previous = core::mem::replace(&mut after_last, list.rest);
    }
    let last_starts_a_longer_list = count > 1 && List::new(from_last, style).nth(count).is_some();
    if last_starts_a_longer_list {
        count -= 1;
        after_last = after_previous;
    }
    let least = if style.is_labelled { MIN_LABELLED } else { 1 };
    if count < least {
        return Err(nom::Err::Error(()));
    }
    Ok((after_last, Token::Values(count, style)))
}

/// Whether `text` starts with `#`, `%` or `//`, and is no spreadsheet's `#N/A`.
pub(crate) fn is_comment(text: &[u8]) -> bool {
    matches!(text, [b'#' | b'%', ..] | [b'/', b'/', ..]) && missing(text).is_err()
}

/// `1`, `1 +`, `0-`, `1,fwd`, `0,-1` and the like. As a level, 1 is forward and 0 backward.
pub(crate) fn step(input: &[u8]) -> Parsed<'_, (u8, Option<Direction>)> {
    let any = |words: [&'static str; 6]| {
        verify(recognize((opt(one_of("+-")), opt(word))), move |text: &[u8]| {
            words.iter().any(|word| text.eq_ignore_ascii_case(word.as_bytes()))
        })
    };
    let direction = alt((
        fixed(Direction::Forward, any(["+", "+1", "1", "f", "fwd", "forward"])),
        fixed(Direction::Backward, any(["-", "-1", "0", "b", "back", "backward"])),
    ));
    let direction = preceded(opt(is_a(" ,;\t")), direction);
    let prompt = opt((stamp, is_a(" ,;\t->")));
    preceded(prompt, (small, alt((direction.map(Some), fixed(None, eof))))).parse(input)
}

#[cfg(test)]
mod tests {
    use std::{format, string::String, vec::Vec};

    use super::*;

    /// Each token's text, after the length of a list or the first letter of any other kind.
    fn parts(record: &str) -> Vec<String> {
        let describe = |(token, place): (Token, Range<usize>)| match token {
            Token::Values(count, _) => format!("{count} {}", &record[place]),
            Token::Mark(_) => record[place].into(),
            other => format!("{} {}", &format!("{other:?}")[..1], &record[place]),
        };
        tokens(record.as_bytes(), Style::default()).map(describe).collect()
    }

    #[test]
    fn a_record_is_stamps_lists_words_and_marks() {
        assert_eq!(parts("10:00:01.5 > w: 1, 0 # ok"), ["S 10:00:01.5", ">", "W w", ":", "2 1, 0"]);
        assert_eq!(parts("$A,7*5A"), ["$", "W A", ",", "1 7", "C *5A"]);
        assert_eq!(parts("5 9'b101"), ["1 5", "1 9'b101"]);
    }

    #[test]
    fn a_value_between_two_separators_joins_the_longer_list() {
        assert_eq!(parts("9\t1 2 3"), ["1 9", "\t", "3 1 2 3"]);
        assert_eq!(parts("1 2 3\t9"), ["3 1 2 3", "\t", "1 9"]);
    }

    #[test]
    fn four_numbered_names_make_a_list() {
        assert_eq!(parts("s0:1 s1:0 s2:1 s3:1 v0:5")[0], "4 s0:1 s1:0 s2:1 s3:1");
        assert_eq!(parts("s0:1 s1:0 s2:1")[0], "W s0");
    }

    #[test]
    fn a_step_is_a_symbol_and_perhaps_a_direction() {
        let read = |text: &str| step(text.as_bytes()).ok().map(|(_, step)| step);
        assert_eq!(read("1"), Some((1, None)));
        assert_eq!(read("0,FWD"), Some((0, Some(Direction::Forward))));
        assert_eq!(read("10:00:01 -> 1 -1"), Some((1, Some(Direction::Backward))));
        assert_eq!(read("1 left"), None);
    }
}
