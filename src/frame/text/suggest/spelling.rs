//! How the values in some lines are spelt, and where they stand.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};
use core::{cmp::Reverse, ops::Range};

use crate::frame::{
    MAX_WINDOW,
    text::{
        field::{Coding, Field, Kind, Phrase, Radix},
        fit::{Row, Values},
        format::TextFormat,
        grammar::{self, Style},
        layout::{Layout, Piece},
    },
};

/// A frame starts within this many bytes of its line's start, which bounds the search.
const MAX_START: usize = 256;
/// The spelling is chosen on this many bytes of the last lines, which are past any boot message.
const SAMPLE_BYTES: usize = 1 << 14;
/// No single number has so many digits, so they are many values with nothing between them.
const MIN_RUN: usize = 32;
/// A packed word shares its list with a time and a counter at most.
const MAX_NUMBERS: usize = 3;
/// What people write for a dark mark or a high pin, which is a 1.
const ONES: &str = "black b dark d h t x # * █";

/// The longest list in a line.
#[derive(Clone, Default)]
pub(super) struct List {
    pub(super) place: Range<usize>,
    pub(super) count: usize,
}

/// Finds the lists of one spelling.
pub(super) struct Finder {
    layout: Layout,
    values: Values<'static>,
}

impl Finder {
    pub(super) fn new(field: Field, format: &TextFormat) -> Self {
        let &TextFormat { alphabet, order, .. } = format;
        let values = Values { alphabet, order, symbols: [None; MAX_WINDOW], samples: &mut [] };
        Self { layout: Layout::new(field), values }
    }

    /// The last of the longest lists in `line`.
    pub(super) fn find(&mut self, line: &[u8]) -> List {
        let (mut best, mut start) = (List::default(), 0);
        while start < line.len().min(MAX_START) {
            if let Ok((rest, Some(_))) = grammar::stamp(&line[start..]) {
                start = line.len() - rest.len();
            }
            let Some(list) = self.read(line, start) else {
                start += 1;
                continue;
            };
            // Its last value may be the first of a longer list with another separator.
            let last = list.place.end
                - line[list.place.clone()]
                    .iter()
                    .rev()
                    .take_while(|byte| byte.is_ascii_digit())
                    .count();
            start = if list.count > 1 && last > start { last } else { list.place.end };
            if list.count >= best.count {
                best = list;
            }
        }
        best
    }

    fn read(&mut self, line: &[u8], start: usize) -> Option<List> {
        let field = self.layout.field;
        let (before, input) = line.split_at(start);
        let is_within = |test: fn(&u8) -> bool| {
            before.last().is_some_and(test) && input.first().is_some_and(test)
        };
        let is_in_value =
            is_within(|&byte| byte.is_ascii_digit() || byte == b'.') || before.ends_with(b"0x");
        let is_in_name = is_within(u8::is_ascii_alphabetic)
            || (field.is_named && !input.first()?.is_ascii_alphanumeric());
        if is_in_value || is_in_name || input.starts_with(b" ") {
            return None;
        }
        let mut row = Row::default();
        let rest = self.layout.read_values(
            &[Piece::Frame],
            input,
            &mut row,
            &mut self.values,
            0,
            field.count,
        )?;
        let list = List { place: start..line.len() - rest.len(), count: row.count };
        Some(self.with_glued_value(line, &list).unwrap_or(list))
    }

    /// `list` with one more value, if a letter is glued to that, as in `532,534E` or `532mV,534mV`.
    fn with_glued_value(&mut self, line: &[u8], list: &List) -> Option<List> {
        let rest = &line[list.place.end..];
        let letter = list.place.end
            + rest
                .windows(2)
                .position(|two| two[0].is_ascii_digit() && two[1].is_ascii_alphabetic())?
            + 1;
        let (mut row, input) = (Row::default(), &line[list.place.start..letter]);
        let rest =
            self.layout.read_values(&[Piece::Frame], input, &mut row, &mut self.values, 0, None)?;
        let is_one_more = rest.is_empty() && row.count == list.count + 1;
        is_one_more.then_some(List { place: list.place.start..letter, count: row.count })
    }
}

/// The spellings that are worth a try, in turn: as a list of values, and as one packed word.
pub(super) fn spellings(lines: &[&[u8]], format: &TextFormat) -> Vec<Field> {
    let average = lines.iter().map(|line| line.len()).sum::<usize>() / lines.len().max(1);
    let lines = &lines[lines.len().saturating_sub(2 + SAMPLE_BYTES / (average + 1))..];
    let values = |field: Field| {
        let mut finder = Finder::new(field, format);
        let total: usize = lines.iter().map(|line| finder.find(line).count).sum();
        // Any text has some letters in a row, and numbers with something between them.
        if !field.words.is_empty() {
            total / 4
        } else if field.between == Phrase::ANY {
            total * 2 / 3
        } else {
            total
        }
    };
    // A number that stays the same is more likely part of a label.
    let different_words = |field: Field| {
        let mut finder = Finder::new(field, format);
        let short = lines.iter().filter(|line| {
            field.has_bytes || grammar::longest_list(line, field.style) <= MAX_NUMBERS
        });
        let words =
            short.map(|line| &line[finder.find(line).place]).filter(|word| !word.is_empty());
        words.collect::<BTreeSet<_>>().len()
    };
    let (symbols, symbol_count) = best(lists(Kind::Windows, lines, format), values);
    let (samples, sample_count) = best(lists(Kind::Levels, lines, format), values);
    // Symbols are samples too, and a time or a counter beside them adds a few to those.
    let are_symbols = format.kind.is_some() || 2 * symbol_count >= sample_count;
    let (word, _) = best(words(format), different_words);
    let choices = match format.packed {
        _ if format.wants_samples() => [samples, None],
        Some(_) => [word, None],
        None if are_symbols => [symbols, word],
        None => [samples, word],
    };
    choices.into_iter().flatten().collect()
}

/// The field with the highest `score`, and that. A later one must beat a plainer one by an eighth.
fn best(fields: Vec<Field>, score: impl Fn(Field) -> usize) -> (Option<Field>, usize) {
    let (mut best, mut highest) = (None, 0);
    for field in fields {
        let score = score(field);
        if score > highest + highest / 8 {
            (best, highest) = (Some(field), score);
        }
    }
    (best, highest)
}

/// The ways to spell a list, the plainest first.
fn lists(kind: Kind, lines: &[&[u8]], format: &TextFormat) -> Vec<Field> {
    let (plain, text) = (Field::new(kind), lines.join(&b'\n'));
    let styled = |style| Field { style, ..plain };
    let mut fields = vec![plain, styled(Style { has_commas: true, ..plain.style })];
    fields.extend([Field { is_named: true, ..plain }, Field { has_gaps: true, ..plain }]);
    let gaps =
        text.split(u8::is_ascii_digit).filter(|gap| !gap.is_empty() && !gap.contains(&b'\n'));
    fields.extend(commonest(gaps, 1).map(|between| Field { between, ..plain }));
    let python = Field { coding: Some(Coding::Python), ..plain };
    if kind == Kind::Windows {
        let pin_words = styled(Style { has_words: true, ..plain.style });
        fields.extend([Field { is_grouped: true, ..plain }, pin_words, python]);
        let words = text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty());
        let characters = text.chunk_by(|_, next| next & 0xc0 == 0x80);
        let glyphs = characters.filter(|it| !b" \n,0123456789".contains(&it[0]));
        let size = format.alphabet.into();
        let alphabets = [commonest(words, size), commonest(glyphs, size)];
        fields.extend(alphabets.into_iter().flatten().map(|words| Field { words, ..plain }));
        return fields;
    }
    let hex = styled(Style { is_hex: true, ..plain.style });
    let has_run =
        |is_in: fn(&u8) -> bool| text.split(|byte| !is_in(byte)).any(|run| run.len() >= MIN_RUN);
    let run = if has_run(|byte| byte.is_ascii_digit())
        && !text.iter().any(|byte| (b'a'..=b'f').contains(&(byte | b' ')))
    {
        // Converters of 10 and 12 bits count to four digits.
        Field { width: 4, ..plain }
    } else if has_run(u8::is_ascii_hexdigit) {
        Field { width: 2, ..hex }
    } else if has_run(u8::is_ascii_alphanumeric) && !text.contains(&b'\\') {
        Field { coding: Some(Coding::Base64), ..plain }
    } else {
        python
    };
    fields.push(hex);
    // The numbers in names such as `px[17]=` would pass for values.
    if text.iter().filter(|byte| b":=".contains(byte)).count() < format.order * lines.len() {
        fields.push(Field { between: Phrase::ANY, ..plain });
    }
    // A window's own digits are a run too.
    fields.extend(Some(run).filter(|_| text.iter().any(|byte| (b'2'..=b'9').contains(byte))));
    fields
}

/// The ways to spell a packed word: in as many bytes as can be, or else as one number.
fn words(format: &TextFormat) -> Vec<Field> {
    let radixes = [Radix::Binary, Radix::Decimal, Radix::Hexadecimal];
    let radixes =
        radixes.into_iter().filter(|&radix| format.packed.is_none_or(|given| given == radix));
    let word = |count, has_bytes| {
        radixes.clone().map(move |radix| Field {
            packed: Some(radix),
            count: Some(count),
            has_bytes,
            ..Field::default()
        })
    };
    let usual = format.length.unwrap_or(format.order);
    let whole_bytes = [32, 24, 16]
        .into_iter()
        .filter(|&bits| bits >= usual && format.length.is_none() && format.alphabet == 2);
    let lengths: Vec<usize> = whole_bytes.chain([usual]).collect();
    let in_bytes =
        lengths.iter().filter(|&&length| length > 8).flat_map(|&length| word(length, true));
    let python = Field { coding: Some(Coding::Python), has_bytes: true, ..Field::default() };
    let in_python = lengths.iter().map(|&length| Field { count: Some(length), ..python });
    in_python
        .chain(in_bytes)
        .chain(lengths.iter().rev().flat_map(|&length| word(length, false)))
        .collect()
}

/// The `count` commonest of `items`, any of [`ONES`] last, and with commas between them.
fn commonest<'t>(items: impl Iterator<Item = &'t [u8]>, count: usize) -> Option<Phrase> {
    let mut tally = BTreeMap::new();
    items.for_each(|item| *tally.entry(item).or_insert(0) += 1);
    let mut items: Vec<&[u8]> = tally.keys().copied().collect();
    items.sort_by_key(|item| Reverse(tally[item]));
    let chosen = items.get_mut(..count)?;
    chosen.sort_by_key(|&item| {
        (ONES.split(' ').any(|one| item.eq_ignore_ascii_case(one.as_bytes())), item)
    });
    let mut phrase = Phrase::default();
    phrase.push(&chosen.join(&b',')).map(|()| phrase)
}
