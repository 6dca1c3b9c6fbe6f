//! Takes a reference's values out of a text log, and leaves the frames.

use alloc::{collections::BTreeMap, vec::Vec};
use core::ops::Range;

use super::{
    encoding::Encoding,
    grammar::{
        self,
        table::{cells, delimiter, is_wanted, stamp_length},
    },
};

/// A longer line is passed on as it is, for the reader to refuse.
const MAX_LINE: usize = 1 << 23;

/// One column of a log, which holds a reference for each frame. Put it ahead of a
/// [`LogReader`](crate::frame::LogReader), and ask it for the value on each frame's line.
///
/// # Part a stage's angle from the windows
///
/// ```
/// let mut column = onetrack::frame::ReferenceColumn::new("stage", true);
/// assert_eq!(column.feed(b"stage (deg);window\r\n12,5;0110\r\n"), b"window\n0110\n");
/// assert_eq!(column.take(2), Some(12.5));
/// ```
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct ReferenceColumn<'n> {
    name: &'n str,
    is_cut_out: bool,
    /// From 0; and what parts the cells, once a header has shown it.
    column: Option<usize>,
    delimiter: Option<u8>,
    encoding: Encoding,
    pending: Vec<u8>,
    line: u64,
    after_return: bool,
    values: BTreeMap<u64, f64>,
}

/// The reference's part of one line.
#[derive(Default)]
struct Found {
    /// A header has none.
    value: Option<f64>,
    /// With its label, and one delimiter.
    place: Range<usize>,
}

impl<'n> ReferenceColumn<'n> {
    /// `name` is that of a column or of a label, as in `name=12.5`; or a column's number from 1. It is
    /// cut out of each line so that it cannot pass for part of the frame, unless `is_cut_out` is
    /// false because the reader has been told where the frame is.
    pub fn new(name: &'n str, is_cut_out: bool) -> Self {
        Self {
            name,
            is_cut_out,
            column: name.parse::<usize>().ok().and_then(|number| number.checked_sub(1)),
            delimiter: None,
            encoding: Encoding::default(),
            pending: Vec::new(),
            line: 0,
            after_return: false,
            values: BTreeMap::new(),
        }
    }

    /// Reads more of the log, and returns its whole lines for the reader. End the log with a line feed.
    pub fn feed(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut lines = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            let is_empty = matches!(self.pending[..], [] | [0]);
            match byte {
                b'\n' if self.after_return && is_empty => self.pending.clear(),
                b'\n' | b'\r' => self.end_line(&mut lines),
                _ if self.pending.len() == MAX_LINE => lines.push(byte),
                _ => self.pending.push(byte),
            }
            self.after_return = byte == b'\r' || (self.after_return && byte == 0);
        }
        lines
    }

    /// The value on a `line`, counted from 1. Those before it are forgotten.
    pub fn take(&mut self, line: u64) -> Option<f64> {
        while self.values.first_key_value().is_some_and(|(&first, _)| first < line) {
            self.values.pop_first();
        }
        self.values.remove(&line)
    }

    /// All the values that have not been taken, in order.
    pub fn into_values(self) -> Vec<f64> {
        self.values.into_values().collect()
    }

    fn end_line(&mut self, lines: &mut Vec<u8>) {
        let mut line = core::mem::take(&mut self.pending);
        let cleaned = self.encoding.clean(&mut line);
        let line = &line[cleaned];
        self.line += 1;
        let found = self.labelled(line).or_else(|| self.in_column(line)).unwrap_or_default();
        self.values.extend(found.value.map(|value| (self.line, value)));
        let cut = if self.is_cut_out { found.place } else { 0..0 };
        lines.extend([&line[..cut.start], &line[cut.end..], b"\n"].concat());
    }

    /// The value after the first label of this name.
    fn labelled(&self, line: &[u8]) -> Option<Found> {
        if self.column.is_some() {
            return None;
        }
        memchr::memmem::find_iter(line, self.name).find_map(|start| {
            let after = &line[start + self.name.len()..];
            let is_quoted = after.starts_with(b"\"");
            let [b'=' | b':', value @ ..] = grammar::blanks(&after[is_quoted.into()..]) else {
                return None;
            };
            let (rest, value) = grammar::real(grammar::blanks(value), false).ok()?;
            let rest = grammar::separator(rest).map_or(rest, |(rest, _)| rest);
            let start = start.saturating_sub(is_quoted.into());
            let is_in_word = line[..start].last().is_some_and(grammar::is_in_word);
            (!is_in_word)
                .then_some(Found { value: Some(value), place: start..line.len() - rest.len() })
        })
    }

    /// The cell in this column. A header that names the column shows which it is.
    fn in_column(&mut self, line: &[u8]) -> Option<Found> {
        let start = if grammar::is_comment(line) { 1 } else { stamp_length(line) };
        let row = line.get(start..)?;
        if self.name.parse::<usize>().is_err()
            && let Some(column) =
                cells(row, delimiter(row)).position(|cell| is_wanted(&row[cell], self.name))
        {
            (self.column, self.delimiter) = (Some(column), Some(delimiter(row)));
        }
        let delimiter = self.delimiter.unwrap_or_else(|| delimiter(row));
        let cell = cells(row, delimiter).nth(self.column?)?;
        let value = grammar::real(grammar::unquote(&row[cell.clone()]), delimiter != b',').ok();
        let cut = if cell.end < row.len() {
            cell.start..cell.end + 1
        } else {
            cell.start.saturating_sub(1)..cell.end
        };
        let value = value.filter(|(rest, _)| rest.is_empty() && !grammar::is_comment(line));
        Some(Found {
            value: value.map(|(_, value)| value),
            place: start + cut.start..start + cut.end,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reference_is_found_by_header_label_or_number() {
        for (name, log, left) in [
            ("deg", "w,Deg (abs)\r\n0110,1.5\r\n", "w\n0110\n"),
            ("deg", "# deg;w\n\"1,5\";0110\n", "#w\n0110\n"),
            ("deg", "ok\nmaxdeg=9 deg=1.5 w=0110\n", "ok\nmaxdeg=9 w=0110\n"),
            ("deg", "\n{\"deg\": 1.5, \"w\": 6}\n", "\n{\"w\": 6}\n"),
            ("2", "t,ref,w\n10:00:01 -> 7,1.5,0110\n", "t,w\n10:00:01 -> 7,0110\n"),
        ] {
            let mut column = ReferenceColumn::new(name, true);
            let fed: Vec<u8> =
                log.as_bytes().chunks(3).flat_map(|chunk| column.feed(chunk)).collect();
            assert_eq!(str::from_utf8(&fed), Ok(left));
            assert_eq!([column.take(1), column.take(2)], [None, Some(1.5)], "{log}");
        }
    }

    #[test]
    fn taking_a_value_forgets_those_before_it() {
        let mut column = ReferenceColumn::new("1", false);
        assert_eq!(column.feed(b"1,a\n2,b\n3x,c\n4,d\n"), b"1,a\n2,b\n3x,c\n4,d\n");
        assert_eq!(column.take(2), Some(2.0));
        assert_eq!(column.into_values(), [4.0]);
    }
}
