//! Tables: which columns of a row hold the sensor's data.

use core::ops::{Range, RangeInclusive};

use super::{names, tuning::MAX_LISTING_NUMBERS};
use crate::frame::text::grammar::table::{self, cells, delimiter, stamp_length, trim_end};
use crate::frame::text::{TextFormat, field::MIN_SCAN, grammar};
use crate::{frame::Skip, store::CHECKSUM};

/// Where a row's data lies, by a header or by the numbers of its columns.
#[derive(Clone)]
pub(super) struct Picked {
    /// Where the first cell starts.
    pub(super) start: usize,
    pub(super) data: Range<usize>,
    pub(super) delimiter: u8,
}

/// What a header line says about the rows below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header<'s> {
    line: &'s [u8],
    pub(super) digest: u32,
    delimiter: u8,
    /// Columns before the data, of it, and after it.
    pub(super) before: usize,
    pub(super) data: usize,
    after: usize,
    /// Whether a name marks the data, and it is not just what is left over.
    pub(super) is_named: bool,
    /// Whether one column may spread over many cells, as a list that is not quoted does.
    stretches: bool,
}

impl<'s> Header<'s> {
    /// Reads `line` as a header, if it tells data from other columns.
    pub(super) fn parse(line: &'s [u8], wanted: Option<&str>, order: usize) -> Option<Self> {
        let (record, line) = (line, &line[preamble(line)..]);
        let delimiter = delimiter(line);
        let line = trim_end(line, delimiter);
        let names = || cells(line, delimiter).map(|cell| &line[cell]);
        if !are_names(names()) {
            return None;
        }
        let count = names().count();
        let around = |data: Range<usize>, is_named| Self {
            line,
            digest: CHECKSUM.checksum(record),
            delimiter,
            before: data.start,
            data: data.len(),
            after: count - data.end,
            is_named,
            // A title can name a sensor too, but then it does not go on about time.
            stretches: is_named
                && data.len() == 1
                && (wanted.is_some() || names().take(data.start.min(1)).all(names::is_bookkeeping)),
        };

        if let Some(wanted) = wanted {
            let first = names().position(|name| table::is_wanted(name, wanted))?;
            let length =
                names().skip(first).take_while(|name| table::is_wanted(name, wanted)).count();
            return Some(around(first..first + length, true));
        }
        let numbered = longest_family(names());
        if numbered.len() >= order.clamp(2, MIN_SCAN) {
            return Some(around(numbered, true));
        }
        let ranks = names().map(names::data_rank);
        if let Some((_, column)) = ranks.zip(0..).filter(|(rank, _)| rank.is_some()).min() {
            // Words with spaces between are more often a title, unless they are about time too.
            let is_table = delimiter != b' ' || names().any(names::is_bookkeeping);
            return (count > 1 && is_table).then(|| around(column..column + 1, true));
        }
        let first = names().position(|name| !names::is_bookkeeping(name))?;
        // In `A,B,...,I`, the last is no index.
        let are_letters = names().skip(first).all(|name| grammar::unquote(name).len() == 1);
        let is_data = |name| are_letters || !names::is_bookkeeping(name);
        let (last, _) = names().enumerate().filter(|&(_, name)| is_data(name)).last()?;
        (last + 1 - first < count).then(|| around(first..last + 1, false))
    }

    /// Whether this header should replace `earlier`, and is not just a row of units below it.
    pub(super) fn supersedes(&self, earlier: &Self) -> bool {
        self.is_named || !earlier.is_named
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'s [u8]> + Clone {
        let line = self.line;
        cells(line, self.delimiter).map(move |cell| &line[cell])
    }

    /// The data in `row`, if the row fits this header. One named column may hold a whole list.
    pub(super) fn pick(&self, row: &[u8]) -> Option<Picked> {
        let start = preamble(row);
        let trimmed = trim_end(&row[start..], self.delimiter);
        let count = cells(trimmed, self.delimiter).count().checked_sub(self.before)?;
        // Empty cells at the end of a row are not counted.
        let length = count.saturating_sub(self.after).max(count.min(self.data));
        let fits = length == self.data || (self.stretches && length > 1);
        columns(row, self.delimiter, self.before + 1..=self.before + length).filter(|_| fits)
    }
}

/// The columns that `format` picks by number; none if it picks none so.
///
/// # Errors
/// A row that lacks one of them is no frame.
pub(super) fn numbered(row: &[u8], format: &TextFormat) -> Result<Option<Picked>, Skip> {
    let Some(numbers) = format.column.and_then(numbers) else { return Ok(None) };
    columns(row, delimiter(&row[preamble(row)..]), numbers).map(Some).ok_or(Skip::Text)
}

pub(super) fn is_numbered(format: &TextFormat) -> bool {
    format.column.and_then(numbers).is_some()
}

/// The columns that `3`, `3-11` or `3..11` means, counted from 1.
fn numbers(text: &str) -> Option<RangeInclusive<usize>> {
    let (first, last) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    Some(first.parse().ok()?..=last.parse().ok()?)
}

fn columns(row: &[u8], delimiter: u8, numbers: RangeInclusive<usize>) -> Option<Picked> {
    let start = preamble(row);
    let cell = |number: usize| {
        cells(trim_end(&row[start..], delimiter), delimiter).nth(number.checked_sub(1)?)
    };
    let data = start + cell(*numbers.start())?.start..start + cell(*numbers.end())?.end;
    (!numbers.is_empty()).then_some(Picked { start, data, delimiter })
}

/// The length of a serial monitor's stamp, or of a comment mark.
fn preamble(line: &[u8]) -> usize {
    let marks = line.iter().take_while(|byte| b"#%".contains(byte)).count();
    if grammar::is_comment(line) { marks } else { stamp_length(line) }
}

/// Names hold no list and start with no digit, except that pixels may be named by their numbers.
fn are_names<'a>(cells: impl Iterator<Item = &'a [u8]>) -> bool {
    let mut numbers: Option<RangeInclusive<u128>> = None;
    for cell in cells.map(grammar::unquote) {
        let is_list = cell.iter().filter(|byte| b", ".contains(byte)).count() >= MIN_SCAN - 1;
        if is_list || cell.contains(&b'=') || matches!(cell, [b'+' | b'-' | b'.' | b'?', ..]) {
            return false;
        }
        if cell.first().is_some_and(u8::is_ascii_digit) {
            numbers = match (grammar::integer(cell, 10), numbers) {
                (Some(first @ (0 | 1)), None) => Some(first..=first),
                (Some(next), Some(run)) if next == run.end() + 1 => Some(*run.start()..=next),
                _ => return false,
            };
        }
    }
    numbers.is_none_or(|run| run.count() > MAX_LISTING_NUMBERS)
}

/// The longest run of columns whose names differ only in their numbers.
fn longest_family<'a>(names: impl Iterator<Item = &'a [u8]>) -> Range<usize> {
    let (mut longest, mut start, mut previous) = (0..0, 0, None);
    for (column, name) in names.enumerate() {
        let stem = (!name.is_empty()).then(|| table::stem(name));
        if stem.is_none() || stem != previous {
            start = column;
        }
        if column + 1 - start > longest.len() {
            longest = start..column + 1;
        }
        previous = stem;
    }
    longest
}

#[cfg(test)]
mod tests {
    use super::*;

    fn data<'r>(header: &str, row: &'r str) -> Option<&'r str> {
        Some(&row[Header::parse(header.as_bytes(), None, 3)?.pick(row.as_bytes())?.data])
    }

    #[test]
    fn a_family_beats_a_name_which_beats_what_is_left_over() {
        assert_eq!(data("raw,p0,p1,p2,volts", "a,b,c,d,e"), Some("b,c,d"));
        assert_eq!(data("time;left;window;right", "a;b;c;d"), Some("c"));
        assert_eq!(data("# time left right count", "a b c d"), Some("b c"));
    }

    #[test]
    fn titles_settings_and_data_are_no_headers() {
        for line in ["encoder test", "time,gain=3", "time,5,6,7,8", "t,-1", "0,1,2"] {
            assert_eq!(Header::parse(line.as_bytes(), None, 3), None, "{line}");
        }
    }
}
