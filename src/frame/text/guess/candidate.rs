//! A part of one record that could be a frame.

use core::ops::{Deref, DerefMut, Range, RangeInclusive};

use super::{
    header::Picked,
    tuning::{MAX_PREFIX, RANGE_MARGIN, ROWS},
};
use crate::frame::text::grammar::{self, List, Style, Token};
use crate::frame::text::{Radix, TextFormat, field::Field, wrap};
use crate::store::CHECKSUM;

/// A list, or one number, with the size and the symbols of a window or a scan.
#[derive(Clone, Default)]
pub(super) struct Candidate<'s> {
    pub(super) record: &'s [u8],
    pub(super) place: Range<usize>,
    pub(super) picked: Option<Picked>,
    /// The words just before it.
    pub(super) label: &'s [u8],
    pub(super) field: Field,
    /// In values; or in digits, for a packed word.
    pub(super) length: usize,
    /// Which of its record's candidates it is.
    pub(super) ordinal: usize,
    pub(super) is_list: bool,
    /// Whether it stands alone or has a sensor's name. Any other must repeat to be believed.
    pub(super) is_trusted: bool,
}

/// What the candidates that one `print` writes have in common.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    letters: u32,
    ordinal: usize,
    is_list: bool,
    is_in_parts: bool,
    pub(super) packed: Option<Radix>,
    /// For a row of a table, whether it starts with a word.
    starts_with_word: Option<bool>,
}

/// The first candidates of one form. There is at least one.
#[derive(Clone)]
pub(super) struct Rows<'s> {
    rows: [Candidate<'s>; ROWS],
    count: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Before,
    After,
}

/// A digest of a label less its digits, which may be a counter's.
pub(super) fn letters(label: &[u8]) -> u32 {
    let mut digest = CHECKSUM.digest();
    label.split(u8::is_ascii_digit).for_each(|letters| digest.update(letters));
    digest.finalize()
}

impl<'s> Candidate<'s> {
    pub(super) fn text(&self) -> &'s [u8] {
        &self.record[self.place.clone()]
    }

    /// The part of the record that it was sought in.
    pub(super) fn bounds(&self) -> Range<usize> {
        self.picked.as_ref().map_or(0..self.record.len(), |picked| picked.data.clone())
    }

    /// The values of a list, each with its place in the record.
    pub(super) fn values(&self) -> impl Iterator<Item = (f32, Range<usize>)> + Clone + use<'s> {
        let (mut list, end) = (List::new(self.text(), self.field.style), self.place.end);
        core::iter::from_fn(move || {
            let (value, text) = list.next()?;
            Some((value, end - list.rest.len() - text.len()..end - list.rest.len()))
        })
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = f32> + Clone + use<'s> {
        self.values().map(|(value, _)| value)
    }

    pub(super) fn form(&self) -> Form {
        let first_cell = self.picked.as_ref().map(|picked| self.record.get(picked.start));
        Form {
            letters: letters(self.label),
            ordinal: self.ordinal,
            is_list: self.is_list,
            is_in_parts: self.field.is_grouped || self.field.has_bytes,
            packed: self.field.packed,
            starts_with_word: first_cell.map(|first| first.is_some_and(u8::is_ascii_alphabetic)),
        }
    }

    /// What stands just before it.
    pub(super) fn prefix(&self) -> &'s [u8] {
        &self.record[self.place.start.saturating_sub(MAX_PREFIX)..self.place.start]
    }

    /// All from the first word up to the frame, which tells one sensor from another.
    pub(super) fn sensor(&self) -> &'s [u8] {
        let mut tokens = grammar::tokens(self.prefix(), Style::default());
        let first_word = tokens.find(|(token, _)| *token == Token::Word);
        first_word.map_or(&[], |(_, word)| &self.prefix()[word.start..])
    }

    /// Whether the record itself shows that part of it is missing.
    pub(super) fn is_cut(&self) -> bool {
        self.is_list && wrap::is_cut(self.record, self.place.clone())
    }

    /// Its value, if it is a packed word.
    pub(super) fn word(&self) -> Option<u128> {
        grammar::integer(self.text(), self.field.packed? as u32)
    }

    /// Whether it is a packed word with more bits than a window.
    pub(super) fn is_wide(&self, format: &TextFormat) -> bool {
        self.word().is_some_and(|word| word.unbounded_shr(format.word_bits() as u32) > 0)
    }
}

impl<'s> Rows<'s> {
    pub(super) fn first_of(candidates: impl Iterator<Item = Candidate<'s>>) -> Option<Self> {
        let mut rows: [Candidate; ROWS] = Default::default();
        let count = rows.iter_mut().zip(candidates).map(|(row, next)| *row = next).count();
        (count > 0).then_some(Self { rows, count })
    }

    /// The values that a frame like these could have.
    pub(super) fn range(&self) -> RangeInclusive<f32> {
        let values = || self.iter().flat_map(Candidate::numbers);
        let (low, high) = (values().fold(f32::MAX, f32::min), values().fold(f32::MIN, f32::max));
        low - (high - low) * RANGE_MARGIN..=high + (high - low) * RANGE_MARGIN
    }

    /// Whether more than half pass `test`.
    pub(super) fn most(&self, test: impl Fn(&Candidate) -> bool) -> bool {
        2 * self.iter().filter(|row| test(row)).count() > self.count
    }
}

impl<'s> Deref for Rows<'s> {
    type Target = [Candidate<'s>];

    fn deref(&self) -> &Self::Target {
        &self.rows[..self.count]
    }
}

impl DerefMut for Rows<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.rows[..self.count]
    }
}
