//! The fields beside a frame: times, indexes, checksums, and what is only passed over.

use super::row::{Index, Row};
use crate::frame::text::{
    grammar::{self, List, Style, blanks, is_delimiter, is_in_word, table},
    layout::{Layout, Piece},
    time::Time,
};

/// Reads `pieces[at]` from the `rest` of `record`, and returns what follows it.
pub(super) fn read<'r>(
    layout: &Layout,
    pieces: &[Piece],
    at: usize,
    record: &[u8],
    rest: &'r [u8],
    row: &mut Row,
) -> Option<&'r [u8]> {
    let previous = pieces[..at].last();
    let (before, after) =
        (layout.text(previous).trim_ascii_start(), layout.text(pieces.get(at + 1)));
    // The mark after a cell, or before the last one, shows what parts the cells.
    let delimiter = after.first().or(before.last()).copied().filter(is_delimiter);
    let has_commas = !before.ends_with(b",") && delimiter != Some(b',');
    let input = blanks(rest);
    match pieces[at] {
        Piece::Time(Some(nanos)) => {
            let Some((rest, count)) = number(input, has_commas) else {
                return hole(input, delimiter);
            };
            row.time = Some(Time::counted(count, nanos));
            Some(rest)
        }
        Piece::Time(None) => {
            let Ok((rest, time)) = grammar::stamp(input) else { return hole(input, delimiter) };
            row.time = time;
            Some(rest)
        }
        Piece::Index { is_counted } => {
            let (rest, value) = number(input, has_commas)?;
            row.index = Some(Index { value, is_counted });
            Some(rest)
        }
        Piece::Numbers(count) => {
            let has_commas = has_commas && (count == 1 || layout.field.style.has_commas);
            let mut list = List::new(input, Style { has_commas, ..Style::default() });
            match list.nth(count as usize - 1) {
                Some(_) => Some(list.rest),
                None if count > 1 => None,
                None => hole(input, delimiter).or_else(|| before_unit(input, has_commas, after)),
            }
        }
        Piece::Values(count) => {
            let mut rest = any_value(input, delimiter)?;
            for _ in 1..count {
                rest = any_value(grammar::separator(rest)?.0, delimiter)?;
            }
            Some(rest)
        }
        Piece::Checksum => {
            let rest = input.get(2..)?;
            row.is_damaged = !grammar::nmea_checksum_holds(&record[..record.len() - rest.len()])?;
            Some(rest)
        }
        // `{...}` must not hide the end of a frame that is too long.
        _ if previous.is_some_and(Piece::is_data) && list_goes_on(rest) => None,
        _ => up_to(after, rest),
    }
}

/// A number, perhaps in double quotes.
fn number(input: &[u8], has_commas: bool) -> Option<(&[u8], f64)> {
    let quote = usize::from(input.starts_with(b"\""));
    let (rest, number) = grammar::real(&input[quote..], has_commas).ok()?;
    Some((rest.strip_prefix(&input[..quote])?, number))
}

/// What follows a number that the template's `text` is glued to, as in `{n}mV`.
fn before_unit<'r>(input: &'r [u8], has_commas: bool, text: &[u8]) -> Option<&'r [u8]> {
    text.first().filter(|&first| is_in_word(first))?;
    Some(number(input, has_commas)?.0)
}

/// What follows a cell that is empty or has a missing value. A word there makes it another kind
/// of row.
fn hole(input: &[u8], delimiter: Option<u8>) -> Option<&[u8]> {
    if input.is_empty() || input.first() == delimiter.as_ref() {
        return delimiter.map(|_| input);
    }
    grammar::missing(input).ok().map(|(rest, _)| rest)
}

/// What follows a cell, if there is a `delimiter`; or else a stamp, a quoted text or a word.
fn any_value(input: &[u8], delimiter: Option<u8>) -> Option<&[u8]> {
    if let Some(delimiter) = delimiter {
        return Some(&input[table::cell_length(input, delimiter)..]);
    }
    if let Ok((rest, _)) = grammar::stamp(input) {
        return Some(rest);
    }
    match input {
        [b'"', inner @ ..] => Some(&inner[memchr::memchr(b'"', inner)? + 1..]),
        [b'-' | b'+', word @ ..] | word => Some(grammar::word(word).ok()?.0),
    }
}

fn list_goes_on(rest: &[u8]) -> bool {
    let next = grammar::separator(rest).map(|(next, _)| grammar::value(next, Style::default()));
    rest.first().is_some_and(is_in_word) || matches!(next, Some(Ok(_)))
}

/// `rest` from where the first word of `text` stands in it, but not within another word.
fn up_to<'r>(text: &[u8], rest: &'r [u8]) -> Option<&'r [u8]> {
    let Some(word) = text.trim_ascii().split(|&byte| byte == b' ').find(|word| !word.is_empty())
    else {
        return Some(&[]);
    };
    let is_apart = |&at: &usize| at == 0 || !is_in_word(&rest[at - 1]) || !is_in_word(&word[0]);
    Some(&rest[memchr::memmem::find_iter(rest, word).find(is_apart)?..])
}

#[cfg(test)]
mod tests {
    use crate::frame::text::testing::read_by;

    #[test]
    fn each_field_passes_over_its_own_text() {
        for (template, record) in [
            ("{n},{n},{window 4}", ",nan,0110"),
            ("{n};{window 4}", "3,3;0110"),
            ("{n}mV {window 4}", "3.3mV 0110"),
            ("{_ 2},{window 4}", "\"a,b\",[1,2],0110"),
            ("{_} {_} {window 4}", "10:00:01 -x7 0110"),
            ("{...}w={window 4}", "raw=1111 w=0110"),
            ("{time s},{window 4}", "\"1.5\",0110"),
        ] {
            assert_eq!(read_by(template, record), ["0110"], "{template}");
        }
    }

    #[test]
    fn any_text_does_not_hide_a_frame_that_is_too_long() {
        let log = "1,2,3,4 ok\n1,2,3,4,5 ok\n1,2,3,4x\n";
        assert_eq!(read_by("{levels 4}{...}", log)[..2], ["1 2 3 4", "Cut"]);
        assert_ne!(read_by("{levels 4}{...}", log)[2], "1 2 3 4");
    }
}
