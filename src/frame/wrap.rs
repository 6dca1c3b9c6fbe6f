//! Where a frame and a line are not the same: lists that run over several lines, as NumPy, JSON and
//! YAML print them, and lines that hold a list of frames.

use core::ops::Range;

use super::token::{Token, Tokens};

/// How a list goes on from one line to the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wrap {
    /// Until its square bracket closes.
    Brackets,
    /// With a dash before each item.
    Dashes,
}

impl Wrap {
    /// How `line` may go on, if it ends within a list, and how many of its bytes to pass over.
    pub(super) fn start(line: &[u8]) -> Option<(Self, usize)> {
        if let Some(skipped) = Self::Dashes.goes_on(&[], line, false) {
            return Some((Self::Dashes, skipped));
        }
        are_values(&line[memchr::memrchr(b'[', line)? + 1..]).then_some((Self::Brackets, 0))
    }

    /// How many bytes of `line` to pass over, if it carries on from the lines `so_far`.
    pub(super) fn goes_on(self, so_far: &[u8], line: &[u8], is_indented: bool) -> Option<usize> {
        match self {
            Self::Dashes => line.strip_prefix(b"- ").filter(|item| are_values(item)).map(|_| 2),
            Self::Brackets => {
                // A stray bracket in garbage must not swallow the frames after it.
                let is_expected =
                    is_indented || so_far.ends_with(b",") || matches!(line, [b']' | b'\t', ..]);
                let values = line.split(|&byte| byte == b']').next()?;
                (is_expected && !line.is_empty() && are_values(values)).then_some(0)
            }
        }
    }

    /// Whether `line` is the last of its list.
    pub(super) fn ends_with(self, line: &[u8]) -> bool {
        self == Self::Brackets && line.contains(&b']')
    }
}

/// Whether the list at `place` shows that it is not whole, by a lone bracket or an ellipsis.
pub(super) fn is_cut(line: &[u8], place: Range<usize>) -> bool {
    let is_padding = |byte: &&u8| b" ,;\t'\"".contains(byte);
    let (before, after) = (&line[..place.start], &line[place.end..]);
    let before = &before[..before.len() - before.iter().rev().take_while(is_padding).count()];
    let after = &after[after.iter().take_while(is_padding).count()..];
    (before.ends_with(b"[") && !after.contains(&b']'))
        || (after.starts_with(b"]") && !before.contains(&b'['))
        || (before.ends_with(b"...") && before.contains(&b'['))
        || after.starts_with(b"...")
}

/// The items of a line that is a list of several lists or objects. It does not borrow the line, so
/// that the reader can go on using its buffer.
#[derive(Clone, Copy)]
pub(super) struct Items {
    from: usize,
    brackets: [u8; 2],
}

impl Items {
    pub(super) fn of(line: &[u8]) -> Option<Self> {
        let from = memchr::memchr(b'[', line)? + 1;
        let brackets =
            [*b"[]", *b"{}"].into_iter().find(|pair| line.get(from) == Some(&pair[0]))?;
        let mut ahead = Self { from, brackets };
        ahead.next(line).and(ahead.next(line)).map(|_| Self { from, brackets })
    }

    pub(super) fn next(&mut self, line: &[u8]) -> Option<Range<usize>> {
        let after = |from: usize, byte: u8| Some(from + memchr::memchr(byte, &line[from..])?);
        let start = after(self.from, self.brackets[0])? + 1;
        self.from = after(start, self.brackets[1])?;
        Some(start..self.from)
    }
}

fn are_values(text: &[u8]) -> bool {
    Tokens::new(text, false).all(|(token, place)| {
        matches!(token, Token::Number | Token::Separator)
            || matches!(&text[place], b"..." | b"'" | b"\"")
    })
}
