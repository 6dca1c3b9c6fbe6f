//! Where a frame and a line are not the same: lists that run over several lines, as NumPy, JSON and
//! YAML print them, and lines that hold a list of frames.

use core::ops::Range;

use super::{
    format::TextFormat,
    grammar::{self, Style, Token, table},
};

const BRACKETS: [[u8; 2]; 3] = [*b"[]", *b"{}", *b"()"];
/// With up to this many digits, a number such as 1011 may as well be a sample as a window.
const SAMPLE_DIGITS: usize = 4;

/// How a list goes on from one line to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wrap {
    /// Until this bracket closes it.
    Brackets(u8),
    /// With a dash before each item.
    Dashes,
}

impl Wrap {
    /// How `line` may go on, if it ends within a list, and how many of its bytes to pass over.
    pub(super) fn start(line: &[u8], format: &TextFormat) -> Option<(Self, usize)> {
        // A second dash starts a list within a list.
        let outer = if line.starts_with(b"- - ") { 2 } else { 0 };
        if let Some(skipped) = Self::Dashes.goes_on(&[], &line[outer..], false, format) {
            return Some((Self::Dashes, outer + skipped));
        }
        let at = memchr::memrchr3(b'[', b'{', b'(', line)?;
        let [_, close] = BRACKETS.into_iter().find(|&[open, _]| open == line[at])?;
        are_values(&line[at + 1..]).then_some((Self::Brackets(close), 0))
    }

    /// How many bytes of `line` to pass over, if it carries on from the lines `so_far`.
    pub(super) fn goes_on(
        self,
        so_far: &[u8],
        line: &[u8],
        is_indented: bool,
        format: &TextFormat,
    ) -> Option<usize> {
        let Self::Brackets(close) = self else {
            let item = line.strip_prefix(b"- ")?;
            return (are_values(item) && !is_window(item, format)).then_some(2);
        };
        let stamp = table::stamp_length(line);
        let rest = &line[stamp..];
        let values = rest.split(|&byte| byte == close).next()?;
        // A stray bracket in garbage must not swallow the frames after it.
        let has_just_opened =
            matches!(so_far, [b'[' | b'{'] | [.., b' ' | b'=' | b':', b'[' | b'{']);
        let is_indented = is_indented || matches!(rest, [b'\t', ..] | [b' ', b' ', ..]);
        let only_closes = values.trim_ascii().is_empty();
        let is_expected = has_just_opened || so_far.ends_with(b",") || is_indented || only_closes;
        let is_frame = is_window(values.strip_suffix(b",").unwrap_or(values), format);
        (is_expected && !line.is_empty() && are_values(values) && !is_frame).then_some(stamp)
    }

    /// Whether `line` is the last of its list.
    pub(super) fn ends_with(self, line: &[u8]) -> bool {
        matches!(self, Self::Brackets(close) if line.contains(&close))
    }
}

/// Whether `line` is plainly one record: it starts with a digit, and opens no bracket.
#[inline]
pub(super) fn is_simple(line: &[u8]) -> bool {
    line.first().is_some_and(u8::is_ascii_digit)
        && memchr::memchr3(b'[', b'{', b'(', line).is_none()
}

/// Whether the list at `place` shows that it is not whole, by a lone bracket or an ellipsis.
pub(super) fn is_cut(line: &[u8], place: Range<usize>) -> bool {
    let is_padding = |byte: &&u8| b" ,;\t'\"".contains(byte);
    let (before, after) = (&line[..place.start], &line[place.end..]);
    let before = &before[..before.len() - before.iter().rev().take_while(is_padding).count()];
    let after = &after[after.iter().take_while(is_padding).count()..];
    let is_lone = |[open, close]: [u8; 2]| {
        (before.ends_with(&[open]) && !after.contains(&close))
            || (after.starts_with(&[close]) && !before.contains(&open))
            || (before.ends_with(b"...") && before.contains(&open))
    };
    BRACKETS.into_iter().any(is_lone) || after.starts_with(b"...")
}

/// The items of a line that is a list of several lists, objects or quoted windows.
#[derive(Clone)]
pub(super) struct Items<'a> {
    rest: &'a [u8],
    brackets: [u8; 2],
}

impl<'a> Items<'a> {
    pub(super) fn of(line: &'a [u8], format: &TextFormat) -> Option<Self> {
        let rest = &line[memchr::memchr(b'[', line)? + 1..];
        let first = rest.trim_ascii_start().first()?;
        let brackets =
            BRACKETS.into_iter().chain([*b"\"\"", *b"''"]).find(|[open, _]| open == first)?;
        let mut ahead = Self { rest, brackets };
        let (item, _) = (ahead.next()?, ahead.next()?);
        let is_quoted = brackets[0] == brackets[1];
        (!is_quoted || is_window(item, format)).then_some(Self { rest, brackets })
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let [open, close] = self.brackets;
        let (inside, mut depth) = (&self.rest[memchr::memchr(open, self.rest)? + 1..], 1_usize);
        let length = memchr::memchr2_iter(open, close, inside).find(|&at| {
            depth = if inside[at] == close { depth - 1 } else { depth + 1 };
            depth == 0
        })?;
        self.rest = &inside[length + 1..];
        Some(&inside[..length])
    }
}

fn are_values(text: &[u8]) -> bool {
    grammar::tokens(text, Style::default()).all(|(token, place)| {
        matches!(token, Token::Values(..) | Token::Mark(b',' | b';' | b'\t' | b'|' | b'\'' | b'"'))
            || &text[place] == b"..."
    })
}

/// Whether an item is a frame by itself.
fn is_window(item: &[u8], format: &TextFormat) -> bool {
    let item = grammar::unquote(item);
    item.len() > SAMPLE_DIGITS && format.digits(item) == Ok(item.len())
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;

    fn format() -> TextFormat<'static> {
        TextFormat::new(2, 5)
    }

    #[test]
    fn an_open_bracket_or_a_dash_starts_a_list() {
        let start = |line: &str| Wrap::start(line.as_bytes(), &format());
        assert_eq!(start("x = array([1, 2,"), Some((Wrap::Brackets(b']'), 0)));
        assert_eq!(start("- - 1"), Some((Wrap::Dashes, 4)));
        assert_eq!([start("[1, 2]"), start("(see below"), start("- 01101")], [None; 3]);
    }

    #[test]
    fn a_stray_bracket_does_not_swallow_the_next_line() {
        let goes_on = |so_far: &str, line: &str| {
            Wrap::Brackets(b']').goes_on(so_far.as_bytes(), line.as_bytes(), false, &format())
        };
        assert_eq!(goes_on("[1,", "10:00:01 -> 2, 3]"), Some(11));
        assert_eq!(
            [goes_on("junk[", "2, 3"), goes_on("[", "01101"), goes_on("[", "ready")],
            [None; 3]
        );
    }

    #[test]
    fn a_lone_bracket_or_an_ellipsis_shows_a_cut_list() {
        let cut = |line: &str| {
            let start = line.find("1,2").unwrap();
            is_cut(line.as_bytes(), start..start + 3)
        };
        assert_eq!(["[1,2", "1,2]", "[1,2, ...]", "[..., 1,2]"].map(cut), [true; 4]);
        assert_eq!(["[1,2]", "wait... 1,2"].map(cut), [false; 2]);
    }

    #[test]
    fn a_list_of_frames_gives_its_items() {
        let items = |line: &'static str| {
            let items = Items::of(line.as_bytes(), &format()).into_iter().flatten();
            items.map(|item| str::from_utf8(item).unwrap()).collect::<Vec<_>>()
        };
        assert_eq!(items("[{a: {b}}, {c}]"), ["a: {b}", "c"]);
        assert_eq!(items("['01101', '11010']"), ["01101", "11010"]);
        assert!(items("['0', '1']").is_empty() && items("[[1, 2]]").is_empty());
    }
}
