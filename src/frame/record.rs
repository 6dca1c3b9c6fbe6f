//! Finds the frame in one line.
//!
//! A line is a row of *runs*: numbers in a list, each run perhaps under a label. Stamps count for
//! nothing. The frame is the one run, or the one number, that has the size and the symbols of a
//! window or a scan. It is *trusted* if it stands alone or has a sensor's name; any other must
//! win the vote of its neighbours.

use core::ops::Range;

use super::{
    Kind, MAX_WINDOW, MIN_SCAN, Skip, TextFormat,
    header::{self, Header},
    names,
    token::{self, Token, Tokens},
};
use crate::seal::CHECKSUM;

/// How many other numbers, such as a time and a counter, may stand at each end of a list of symbols.
const MAX_FLANKING: usize = 2;

/// How a frame is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Notation {
    /// One character a symbol.
    #[default]
    Digits,
    /// One number a symbol.
    Symbols,
    /// One number for the whole window, in this radix.
    Packed(u32),
    /// A packed word with too many bits. It is no frame, but it votes.
    Wide,
    /// One number a pixel.
    Samples,
}

/// A possible frame.
#[derive(Clone, Debug, Default)]
pub(super) struct Record {
    /// Where its values are written.
    pub(super) place: Range<usize>,
    pub(super) notation: Notation,
    pub(super) decimal_comma: bool,
    /// In symbols or pixels.
    pub(super) length: usize,
    /// A digest of its label and its company on the line, equal for lines from one `print`.
    pub(super) form: u32,
    pub(super) trusted: bool,
    /// Whether it is digits that start with a 1, as all do when leading zeros were dropped.
    pub(super) starts_with_one: bool,
}

impl Record {
    /// Finds the frame in `line`, which is a row of the table under `header` if it fits it.
    pub(super) fn parse(
        line: &[u8],
        format: &TextFormat,
        header: Option<&Header>,
    ) -> Result<Self, Skip> {
        if let (None, None, None, None | Some(Kind::Windows)) =
            (header, format.column, format.packed, format.kind)
            && let Ok(record) = digits(line, 0..line.len(), format)
        {
            return Ok(Self { trusted: true, ..record });
        }
        if line.first().is_some_and(|first| b"#%".contains(first)) {
            return Err(Skip::Text);
        }
        let numbered = format.column.and_then(|column| column.parse().ok());
        let cell =
            numbered.map_or_else(|| header?.data(line), |number| header::column(line, number));
        let Some(cell) = cell else {
            return in_line(line, format, token::has_decimal_commas(line));
        };
        let text = &line[cell.clone()];
        let decimal_comma =
            header.is_none_or(|header| header.delimiter != b',') && token::has_decimal_commas(text);
        let record = in_line(text, &TextFormat { column: None, ..*format }, decimal_comma)?;
        let place = cell.start + record.place.start..cell.start + record.place.end;
        Ok(Self { place, form: !record.form, trusted: true, ..record })
    }

    pub(super) fn is_scan(&self) -> bool {
        self.notation == Notation::Samples
    }

    pub(super) fn is_packed(&self) -> bool {
        matches!(self.notation, Notation::Packed(_) | Notation::Wide)
    }

    /// Writes the window into `symbols`, which has the record's length.
    pub(super) fn read_symbols(
        &self,
        text: &[u8],
        format: &TextFormat,
        symbols: &mut [Option<u8>],
    ) {
        let text = &text[self.place.clone()];
        match self.notation {
            Notation::Packed(radix) => {
                let (word, bits) =
                    (token::integer(text, radix).unwrap_or(0), format.alphabet.ilog2());
                for (i, symbol) in (0..).zip(symbols.iter_mut().rev()) {
                    *symbol =
                        Some((word.unbounded_shr(i * bits) % u128::from(format.alphabet)) as u8);
                }
            }
            Notation::Symbols => {
                for (symbol, (number, _)) in
                    symbols.iter_mut().zip(Tokens::new(text, self.decimal_comma).numbers())
                {
                    *symbol = symbol_of(number, format).flatten();
                }
            }
            _ => {
                for (symbol, &digit) in
                    symbols.iter_mut().zip(text.iter().filter(|byte| !is_grouping(**byte)))
                {
                    *symbol = (digit != b'?').then(|| digit - b'0');
                }
            }
        }
    }

    /// Writes the scan into `samples`, which has the record's length.
    pub(super) fn read_samples(&self, text: &[u8], samples: &mut [f32]) {
        let numbers = Tokens::new(&text[self.place.clone()], self.decimal_comma).numbers();
        samples
            .iter_mut()
            .zip(numbers)
            .for_each(|(sample, (number, _))| *sample = token::sample(number));
    }
}

/// Numbers in a list.
#[derive(Clone, Default)]
struct Run {
    place: Range<usize>,
    count: usize,
    /// The words just before it.
    label: Range<usize>,
}

/// The possible frames of one line, as its runs go by.
struct Choice<'a> {
    line: &'a [u8],
    format: &'a TextFormat<'a>,
    decimal_comma: bool,
    best: Option<(Record, Range<usize>)>,
    /// How sure the label of `best` is, and whether another frame's is as sure.
    rank: usize,
    tied: bool,
    /// Why the other runs are no frames.
    skip: Skip,
    runs: u32,
}

fn in_line(line: &[u8], format: &TextFormat, decimal_comma: bool) -> Result<Record, Skip> {
    let mut choice = Choice {
        line,
        format,
        decimal_comma,
        best: None,
        rank: usize::MAX,
        tied: false,
        skip: Skip::Text,
        runs: 0,
    };
    let (mut run, mut previous, mut has_words) = (Run::default(), Token::Bracket, false);
    for (mut token, place) in Tokens::new(line, decimal_comma) {
        // Hexadecimal may have letters in it, but a name that is all such letters is still a name.
        let is_label = line.get(place.end).is_some_and(|next| b":=".contains(next));
        if format
            .packed
            .is_some_and(|radix| token::integer(&line[place.clone()], radix as u32).is_some())
            && !is_label
        {
            token = Token::Number;
        }
        match token {
            Token::Number if run.count == 0 => (run.place, run.count) = (place, 1),
            Token::Number => (run.place.end, run.count) = (place.end, run.count + 1),
            // Two separators in a row are a missing value, which ends the list.
            Token::Separator if previous == Token::Number => {}
            Token::Word if previous == Token::Word => run.label.end = place.end,
            Token::Assign | Token::Bracket | Token::Stamp if run.count == 0 => {}
            _ => {
                choice.consider(&core::mem::take(&mut run));
                run.label = if token == Token::Word { place } else { 0..0 };
            }
        }
        has_words |= matches!(token, Token::Word | Token::Junk);
        previous = token;
    }
    choice.consider(&run);
    choice.finish(has_words)
}

impl Choice<'_> {
    fn consider(&mut self, run: &Run) {
        if run.count == 0 {
            return;
        }
        self.runs += 1;
        let (line, format) = (self.line, self.format);
        let numbers = Tokens::new(&line[run.place.clone()], self.decimal_comma).numbers();
        let numbers = numbers.map(|(text, place)| {
            let start = run.place.start + place.start + (place.len() - text.len()) / 2;
            (text, start..start + text.len())
        });
        if run.count == 1 {
            let place = numbers
                .map(|(_, place)| place)
                .next()
                .filter(|_| format.packed.is_none() || line[run.place.start] == b'"');
            return self.offer(single(line, place.unwrap_or(run.place.clone()), format), run, 0);
        }
        if format.packed.is_none() && format.kind != Some(Kind::Scans) {
            if let Some((record, flanking)) = symbol_list(numbers.clone(), run, format) {
                return self.offer(Ok(record), run, flanking);
            }
            if run.count < MIN_SCAN && is_grouped(&line[run.place.clone()]) {
                return self.offer(digits(line, run.place.clone(), format), run, 1);
            }
        }
        if run.count >= MIN_SCAN && format.packed.is_none() && format.kind != Some(Kind::Windows) {
            let record = Record {
                place: run.place.clone(),
                notation: Notation::Samples,
                length: run.count,
                ..Record::default()
            };
            return self.offer(Ok(record), run, 0);
        }
        for (i, (_, place)) in numbers.enumerate() {
            self.offer(single(line, place, format), run, (run.count << 8) + i);
        }
    }

    /// Weighs a possible frame. `company` describes the rest of its run, and is 0 if there is none.
    fn offer(&mut self, record: Result<Record, Skip>, run: &Run, company: usize) {
        let label = &self.line[run.label.clone()];
        let rank = match self.format.column {
            Some(wanted) if !ends_with_name(label, wanted) => return,
            Some(_) => 0,
            None => names::data_rank(label).unwrap_or(usize::MAX),
        };
        match record {
            Err(skip) if label.is_empty() || rank != usize::MAX => self.skip = self.skip.max(skip),
            Err(_) => {}
            Ok(_) if self.best.is_some() && rank >= self.rank => self.tied |= rank == self.rank,
            Ok(record) => {
                let form = if label.is_empty() {
                    company as u32
                } else {
                    CHECKSUM.checksum(label) ^ company as u32
                };
                let record = Record {
                    form,
                    trusted: company == 0,
                    decimal_comma: self.decimal_comma,
                    ..record
                };
                (self.best, self.rank, self.tied) =
                    (Some((record, run.label.clone())), rank, false);
            }
        }
    }

    fn finish(self, has_words: bool) -> Result<Record, Skip> {
        let (record, label) =
            self.best.ok_or(if has_words && self.runs > 1 { Skip::Text } else { self.skip })?;
        let (named, alone) = (self.rank != usize::MAX, !has_words && self.runs == 1);
        if record.is_packed() && has_words && !named {
            // Any small number is a packed word, so here only a name can tell it from a message.
            return Err(if label.is_empty() || self.runs > 1 { Skip::Text } else { Skip::Unnamed });
        }
        if self.tied {
            return Err(Skip::Several);
        }
        let company = if named || alone { 0 } else { self.runs << 24 };
        // A counter that starts at 0 makes a list look a symbol or two longer than the order.
        let spare = record.length.saturating_sub(self.format.order);
        let may_be_counted =
            record.notation == Notation::Symbols && (1..=MAX_FLANKING).contains(&spare);
        Ok(Record {
            form: record.form ^ company,
            trusted: record.trusted && (named || (alone && !may_be_counted)),
            ..record
        })
    }
}

fn ends_with_name(label: &[u8], wanted: &str) -> bool {
    label.eq_ignore_ascii_case(wanted.as_bytes())
        || label
            .rsplit(|&byte| byte == b' ')
            .next()
            .is_some_and(|last| last.eq_ignore_ascii_case(wanted.as_bytes()))
}

/// One number as a whole window.
fn single(line: &[u8], place: Range<usize>, format: &TextFormat) -> Result<Record, Skip> {
    let text = &line[place.clone()];
    let after_prefix = place.start + 2..place.end;
    let is_prefixed = |radix| token::strip_radix(text, radix).is_some();
    match format.packed.map(|radix| radix as u32) {
        _ if format.kind == Some(Kind::Scans) => Err(Skip::Number),
        _ if is_prefixed(16) => packed(line, after_prefix, 16, format),
        Some(16) => packed(line, place, 16, format),
        None if is_prefixed(2) && format.alphabet == 2 && after_prefix.len() > format.order => {
            digits(line, after_prefix, format)
        }
        _ if is_prefixed(2) => packed(line, after_prefix, 2, format),
        Some(radix) => packed(line, place, radix, format),
        None if format.order == 1 && symbol_of(text, format).is_some() => {
            Ok(Record { place, notation: Notation::Symbols, length: 1, ..Record::default() })
        }
        None => digits(line, place, format),
    }
}

fn packed(
    line: &[u8],
    place: Range<usize>,
    radix: u32,
    format: &TextFormat,
) -> Result<Record, Skip> {
    let word = token::integer(&line[place.clone()], radix)
        .filter(|_| format.alphabet.is_power_of_two())
        .ok_or(Skip::Text)?;
    let length = format.length.unwrap_or(format.order);
    Ok(match word.unbounded_shr(format.alphabet.ilog2() * length as u32) {
        0 => Record { place, notation: Notation::Packed(radix), length, ..Record::default() },
        _ => Record { place, notation: Notation::Wide, length: 0, ..Record::default() },
    })
}

fn digits(line: &[u8], place: Range<usize>, format: &TextFormat) -> Result<Record, Skip> {
    let text = &line[place.clone()];
    let count = |test: &dyn Fn(u8) -> bool| text.iter().filter(|&&byte| test(byte)).count();
    let radix = if format.alphabet <= 10 { format.alphabet as u8 } else { 0 };
    let length =
        text.iter().map(|&byte| usize::from(byte.wrapping_sub(b'0') < radix || byte == b'?')).sum();
    if length < text.len() && !(length + count(&is_grouping) == text.len() && is_grouped(text)) {
        return Err(if count(&|byte| byte.is_ascii_digit()) == text.len() {
            Skip::Number
        } else {
            Skip::Text
        });
    }
    match length {
        _ if text.iter().all(|&byte| byte == b'?')
            && length != format.length.unwrap_or(format.order) =>
        {
            Err(Skip::Text)
        }
        _ if length < format.order => Err(Skip::Short),
        _ if length > MAX_WINDOW => Err(Skip::Long),
        _ => Ok(Record { place, length, starts_with_one: text[0] == b'1', ..Record::default() }),
    }
}

fn is_grouping(byte: u8) -> bool {
    byte == b' ' || byte == b'_'
}

/// Whether `text` is digits set in fours, fives or eights for the eye, one end perhaps shorter.
fn is_grouped(text: &[u8]) -> bool {
    let groups = || text.split(|&byte| is_grouping(byte)).map(<[u8]>::len);
    let size = groups().max().unwrap_or(0);
    let is_even = groups().skip(1).all(|length| length == size)
        || groups().rev().skip(1).all(|length| length == size);
    matches!(size, 4 | 5 | 8)
        && is_even
        && text.iter().all(|&byte| byte.is_ascii_digit() || byte == b'?' || is_grouping(byte))
}

/// A number as a symbol or an erasure, if it is either.
fn symbol_of(number: &[u8], format: &TextFormat) -> Option<Option<u8>> {
    match number {
        b"?" => Some(None),
        // With a leading zero, it is the digits of a window.
        [b'0', b'0'..=b'9', ..] => None,
        _ => {
            let value = token::sample(number);
            (f32::from(value as u8) == value && value < f32::from(format.alphabet))
                .then_some(Some(value as u8))
        }
    }
}

/// The run as a list of symbols, with how many other numbers flank them.
fn symbol_list<'a>(
    numbers: impl Iterator<Item = (&'a [u8], Range<usize>)>,
    run: &Run,
    format: &TextFormat,
) -> Option<(Record, usize)> {
    let (mut place, mut before, mut length, mut after) = (0..0, 0, 0, 0);
    for (number, at) in numbers {
        match (symbol_of(number, format), length, after) {
            (Some(_), 0, _) => (place, length) = (at, 1),
            (Some(_), _, 0) => (place.end, length) = (at.end, length + 1),
            (None, 0, _) if before < MAX_FLANKING => before += 1,
            (None, 1.., _) if after < MAX_FLANKING => after += 1,
            _ => return None,
        }
    }
    // Quotes about the first and the last symbol belong to the list.
    let place = if before + after == 0 { run.place.clone() } else { place };
    let record = Record { place, notation: Notation::Symbols, length, ..Record::default() };
    (format.order..=MAX_WINDOW)
        .contains(&length)
        .then_some((record, before * (MAX_FLANKING + 1) + after))
}
