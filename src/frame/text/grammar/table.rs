//! The cells of a table's row, and the names of its columns.

use core::ops::Range;

use super::{
    marks::unquote,
    token::{Token, tokens},
    value::Style,
};

/// A serial monitor's stamp, with a date and its arrow, is no longer than this.
const MAX_STAMP: usize = 48;

/// The length of the stamp that a serial monitor puts before every line, as in `10:01:10.101 -> `.
pub(crate) fn stamp_length(line: &[u8]) -> usize {
    let mut tokens = tokens(&line[..line.len().min(MAX_STAMP)], Style::default());
    let mut next = tokens.find(|(token, _)| !matches!(token, Token::Stamp | Token::Values(1, _)));
    if let Some((Token::Mark(b'-'), _)) = next {
        next = tokens.next();
    }
    if let Some((Token::Mark(b'>'), arrow)) = next { arrow.end } else { 0 }
}

/// What parts the cells of `row`. A semicolon or a tab beats a comma, which may be a decimal point.
pub(crate) fn delimiter(row: &[u8]) -> u8 {
    let parts_it = |&delimiter: &u8| cells(trim_end(row, delimiter), delimiter).nth(1).is_some();
    b";\t,|".iter().copied().find(parts_it).unwrap_or(b' ')
}

/// `row` without any empty cells at its end.
pub(crate) fn trim_end(row: &[u8], delimiter: u8) -> &[u8] {
    let last = row.iter().rposition(|&byte| byte != delimiter && byte != b' ');
    &row[..last.map_or(0, |last| last + 1)]
}

/// The place of each cell. Any number of spaces make one delimiter.
pub(crate) fn cells(row: &[u8], delimiter: u8) -> impl Iterator<Item = Range<usize>> + Clone {
    let cell = move |start: usize| Some(start..start + cell_length(row.get(start..)?, delimiter));
    let cells = core::iter::successors(cell(0), move |last| cell(last.end + 1));
    cells.filter(move |cell| delimiter != b' ' || !cell.is_empty())
}

/// How far a cell runs. A delimiter within quotes or square brackets does not end it.
pub(crate) fn cell_length(text: &[u8], delimiter: u8) -> usize {
    let (mut is_quoted, mut is_bracketed) = (false, false);
    let is_within = |&&byte: &&u8| {
        is_quoted ^= byte == b'"';
        is_bracketed = byte == b'[' || (is_bracketed && byte != b']');
        byte != delimiter || is_quoted || is_bracketed
    };
    text.iter().take_while(is_within).count()
}

/// Whether `name` is the one that the user asked for, give or take case, quotes, a unit and a number.
pub(crate) fn is_wanted(name: &[u8], wanted: &str) -> bool {
    let spellings = [unquote(name), without_unit(name), stem(name)];
    spellings.iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()))
}

/// What the name `p_17 (mV)` shares with `p_18 (mV)`.
pub(crate) fn stem(name: &[u8]) -> &[u8] {
    let name = without_unit(name);
    let last = name.iter().rposition(|byte| !byte.is_ascii_digit() && !b" _".contains(byte));
    &name[..last.map_or(0, |last| last + 1)]
}

/// The `time` of `"time (s)"` or `time [s]`.
pub(crate) fn without_unit(name: &[u8]) -> &[u8] {
    unquote(name).split(|byte| b"([".contains(byte)).next().unwrap_or_default().trim_ascii()
}

/// The words of a name, which any digit or mark parts.
pub(crate) fn words(name: &[u8]) -> impl Iterator<Item = &[u8]> {
    name.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic())
        .filter(|word| !word.is_empty())
}

/// Where `word` stands in a `list` with spaces between, whatever its case.
pub(crate) fn rank(list: &str, word: &[u8]) -> Option<usize> {
    list.split(' ').position(|listed| listed.as_bytes().eq_ignore_ascii_case(word))
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    fn split(row: &str) -> Vec<&str> {
        cells(row.as_bytes(), delimiter(row.as_bytes())).map(|cell| &row[cell]).collect()
    }

    #[test]
    fn quotes_brackets_and_decimal_commas_stay_in_their_cells() {
        assert_eq!(split("1,\"2,3\",[4,5],,6"), ["1", "\"2,3\"", "[4,5]", "", "6"]);
        assert_eq!(split("0,5;3,3"), ["0,5", "3,3"]);
        assert_eq!(split("a   b"), ["a", "b"]);
    }

    #[test]
    fn a_monitors_stamp_ends_in_an_arrow() {
        assert_eq!(stamp_length(b"10:01:10.101 -> a,b"), 15);
        assert_eq!(stamp_length(b"10:01:10.101,a,b"), 0);
    }

    #[test]
    fn a_name_is_matched_loosely_but_whole() {
        assert!(is_wanted(b"\"Stage (deg)\"", "stage") && is_wanted(b"p_17", "p"));
        assert!(!is_wanted(b"stages", "stage"));
    }
}
