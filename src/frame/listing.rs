//! Scans listed one pixel a line, as "pixel number, value" or as the value alone.

use super::{
    Frame, Kind, MIN_SCAN, Skip, TextFormat, header,
    token::{self, Token, Tokens},
};

/// A line of a listing.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pixel: Option<u128>,
    value: f32,
}

impl Row {
    /// Reads two numbers, of which the first is whole. Where the user has said that the lines are
    /// scans, the value may instead stand alone, come after a time, or be in a column by number.
    pub(super) fn parse(line: &[u8], format: &TextFormat) -> Option<Self> {
        // Longer than any few numbers, and worth rejecting before the line is read again.
        if line.len() > 80 {
            return None;
        }
        let is_told = format.kind == Some(Kind::Scans);
        let line = match format.column.and_then(header::numbers).filter(|_| is_told) {
            Some(numbers) => &line[header::columns(line, numbers)?],
            None => line,
        };
        let tokens = Tokens::new(line, token::has_decimal_commas(line));
        if tokens.clone().any(|(token, _)| !matches!(token, Token::Number | Token::Separator)) {
            return None;
        }
        let mut numbers = tokens.numbers().map(|(text, _)| text);
        let (pixel, value) = match [(); 4].map(|()| numbers.next()) {
            [Some(value), None, ..] if is_told => (None, value),
            [Some(time), Some(value), None, _] if is_told && token::integer(time, 10).is_none() => {
                (None, value)
            }
            [Some(pixel), Some(value), None, _] => (Some(token::integer(pixel, 10)?), value),
            [Some(_frame), Some(pixel), Some(value), None] if is_told => {
                (Some(token::integer(pixel, 10)?), value)
            }
            _ => return None,
        };
        Some(Self { pixel, value: token::sample(value) })
    }
}

/// The listing so far. Its samples gather in the reader's buffer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Listing {
    pub(super) first_line: u64,
    pub(super) rows: usize,
    /// How many of the rows also read as a counter and a window.
    windows: usize,
    first_pixel: Option<u128>,
    /// The length of the last whole listing.
    usual: Option<usize>,
}

impl Listing {
    pub(super) fn continues_with(&self, row: Row) -> bool {
        self.rows > 0
            && row.pixel == self.first_pixel.and_then(|first| first.checked_add(self.rows as u128))
    }

    pub(super) fn push(&mut self, row: Row, line: u64, is_window: bool, samples: &mut [f32]) {
        if self.rows == 0 {
            (self.first_line, self.first_pixel, self.windows) = (line, row.pixel, 0);
        }
        if let Some(sample) = samples.get_mut(self.rows) {
            *sample = row.value;
        }
        self.rows += 1;
        self.windows += usize::from(is_window);
    }

    /// Whether the rows so far are better read as windows.
    pub(super) fn is_windows(&self) -> bool {
        2 * self.windows >= self.rows
    }

    /// Ends the listing. Returns its scan, or else why each of so many rows is skipped.
    pub(super) fn end<'s>(&mut self, samples: &'s [f32]) -> Result<Frame<'s>, (Skip, usize)> {
        let is_scan = self.rows >= MIN_SCAN && !self.is_windows();
        let rows = core::mem::take(&mut self.rows);
        match samples.get(..rows) {
            _ if !is_scan => Err((Skip::Number, rows.saturating_sub(self.windows))),
            None => Err((Skip::Long, rows)),
            // A listing that starts late or ends early has lost pixels.
            Some(_) if self.first_pixel.is_some_and(|first| first > 1) => Ok(Frame::Cut),
            Some(_) if self.usual.replace(rows).is_some_and(|usual| usual != rows) => {
                Ok(Frame::Cut)
            }
            Some(scan) => Ok(Frame::Scan(scan)),
        }
    }
}
