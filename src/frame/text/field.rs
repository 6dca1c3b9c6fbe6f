//! How the frame itself is written: its kind, its length and the options of its template field.

use super::grammar::Style;

/// The fewest numbers that make a line scan.
pub(super) const MIN_SCAN: usize = 16;

/// A kind of frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Windows of symbols.
    Windows,
    /// Line scans.
    Scans,
    /// The steps of a one-bit head. These are never assumed.
    Steps,
    /// The readings of a row of analog detectors. These are never assumed.
    Levels,
}

/// The base in which packed words are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// Base 2, perhaps without its leading zeros.
    Binary = 2,
    /// Base 10.
    Decimal = 10,
    /// Base 16.
    Hexadecimal = 16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Field {
    pub(super) kind: Kind,
    /// How many values a frame has, in all its parts.
    pub(super) count: Option<usize>,
    pub(super) style: Style,
    /// The base in which a window is written, if it is one number.
    pub(super) packed: Option<Radix>,
    /// How many digits that number has at least.
    pub(super) digits: usize,
    /// How many digits each value of a list has, so that nothing need part them. Zero for any.
    pub(super) width: usize,
    /// Whether a cell with no number in it is a missing value.
    pub(super) has_gaps: bool,
    /// Whether separators part a window's digits.
    pub(super) is_grouped: bool,
    /// How the frame's raw bytes were made into text, if they are not written as numbers.
    pub(super) coding: Option<Coding>,
    /// Whether a packed window, or each sample, is written a byte at a time.
    pub(super) has_bytes: bool,
    /// Whether the least significant of those bytes, or of a window's parts, comes first.
    pub(super) is_low_first: bool,
    /// Whether each symbol is the code of its digit.
    pub(super) is_ascii: bool,
    /// Whether each value follows a name of any form, and its `:` or `=`.
    pub(super) is_named: bool,
    /// The words for 0, 1 and so on, with commas between them. Empty if the values are numbers.
    pub(super) words: Phrase,
    /// What stands between two values. Empty for the usual separators, and `...` for any text.
    pub(super) between: Phrase,
    pub(super) order: Order,
    pub(super) spread: Spread,
    /// The values that are used, from the first to before the second. Past a scan's end, pixels
    /// are dead.
    pub(super) keep: Option<(usize, usize)>,
    /// Of those, one in so many is used, from the first on.
    pub(super) every: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    /// As in `b'z\x01'`.
    Python,
    Base64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    Forward,
    Reversed,
    /// Numbered from this, and then sorted as text: 0, 1, 10, 11, 2.
    Sorted(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spread {
    /// A frame is one record.
    Record,
    /// A frame runs over several records.
    Wrapped,
    /// Each record has one value of every frame.
    Columns,
}

/// A little text that needs no allocator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Phrase {
    bytes: [u8; 31],
    length: u8,
}

impl Default for Field {
    fn default() -> Self {
        Self::new(Kind::Windows)
    }
}

impl Field {
    pub(super) fn new(kind: Kind) -> Self {
        Self {
            kind,
            count: None,
            style: Style::default(),
            packed: None,
            digits: 0,
            width: 0,
            has_gaps: false,
            is_grouped: false,
            coding: None,
            has_bytes: false,
            is_low_first: false,
            is_ascii: false,
            is_named: false,
            words: Phrase::default(),
            between: Phrase::default(),
            order: Order::Forward,
            spread: Spread::Record,
            keep: None,
            every: 1,
        }
    }

    /// Whether a window is one number, and so has no length of its own.
    pub(super) fn is_word(&self) -> bool {
        self.packed.is_some() || (self.has_bytes && self.kind == Kind::Windows)
    }

    /// Whether a list is written in a way that the grammar alone does not read.
    #[inline]
    pub(super) const fn is_spelt(&self) -> bool {
        let has_text = !self.words.is_empty() || !self.between.is_empty();
        let is_raw = self.has_bytes || self.coding.is_some();
        has_text || is_raw || self.is_named || self.has_gaps || self.width > 0
    }
}

impl Order {
    /// Where each of `count` values belongs, if they are sorted from `first`.
    pub(super) fn sorted(first: usize, count: usize) -> impl Iterator<Item = usize> {
        let end = first + count;
        // The next number in a dictionary has one more zero; or else it drops last digits until
        // one can be raised.
        let next = move |&number: &usize| {
            if number > 0 && 10 * number < end {
                return Some(10 * number);
            }
            let mut prefix = number;
            while prefix % 10 == 9 || prefix + 1 >= end {
                prefix = Some(prefix / 10).filter(|&shorter| shorter > 0)?;
            }
            Some(prefix + 1)
        };
        core::iter::successors(Some(0), next).filter_map(move |number| number.checked_sub(first))
    }
}

impl Phrase {
    /// Between two values, `...` stands for any text that has no digit.
    pub(super) const ANY: Self = {
        let mut bytes = [0; 31];
        (bytes[0], bytes[1], bytes[2]) = (b'.', b'.', b'.');
        Self { bytes, length: 3 }
    };

    /// Adds `text`, unless there is no room for it.
    pub(super) fn push(&mut self, text: &[u8]) -> Option<()> {
        self.bytes[self.length.into()..].get_mut(..text.len())?.copy_from_slice(text);
        self.length += text.len() as u8;
        Some(())
    }

    pub(super) fn text(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    pub(super) const fn is_empty(&self) -> bool {
        self.length == 0
    }
}

#[cfg(test)]
mod tests {
    use std::{string::ToString, vec::Vec};

    use super::*;

    #[test]
    fn the_sorted_order_is_that_of_the_numbers_as_text() {
        for (first, count) in [(0, 1), (0, 12), (1, 9), (1, 128), (2, 19), (95, 20), (0, 1001)] {
            let mut places: Vec<usize> = (0..count).collect();
            places.sort_by_key(|place| (first + place).to_string());
            assert_eq!(Order::sorted(first, count).collect::<Vec<_>>(), places);
        }
    }
}
