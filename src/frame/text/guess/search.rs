//! Searches one record for candidates.

use core::ops::Range;

use super::{
    candidate::Candidate,
    header::{self, Header},
    names,
    tuning::MAX_BESIDE_SYMBOLS,
};
use crate::frame::text::field::{Field, Kind, MIN_SCAN, Radix};
use crate::frame::text::grammar::{self, Style, Token};
use crate::frame::{Frame, Layout, MAX_WINDOW, Skip, TextFormat};

/// The candidates of one record. One with more is a table that needs a header.
pub(super) type Found<'s> = [Option<Candidate<'s>>; 3];

/// The rank of a label that says nothing of a sensor.
const UNNAMED: usize = usize::MAX;

/// How the values of `text` are written.
pub(super) fn style(text: &[u8], format: &TextFormat) -> Style {
    let plain = Style::default();
    let longest = |style| grammar::longest_list(text, style);
    let count = |letters: &[u8]| text.iter().filter(|it| letters.contains(&(*it | b' '))).count();
    let words = Style { has_words: true, ..plain };
    if count(b"hlo") >= format.order && longest(words) >= format.order.max(longest(plain) + 1) {
        return words;
    }
    // Commas are decimal points if something else parts the numbers, and none has two.
    let cells = || text.split(|byte| b"; \t|".contains(byte)).map(grammar::unquote);
    let is_number = |cell: &&[u8]| matches!(grammar::real(cell, true), Ok(([], _)));
    let has_commas = text.contains(&b',')
        && cells().filter(is_number).count() >= 2
        && cells().all(|cell| is_number(&cell) || !cell.contains(&b','));
    // One more value may be a label such as `A`.
    let hex = || longest(Style { is_hex: true, ..plain });
    let may_be_hex = text.len() >= 2 * MIN_SCAN - 1 && count(b"abcdef") > 0;
    let is_hex = format.packed == Some(Radix::Hexadecimal)
        || (may_be_hex && hex() >= MIN_SCAN && hex() > longest(plain) + 1);
    Style { is_hex, has_commas, ..plain }
}

/// The candidates of a record whose labels are the surest.
pub(super) fn candidates<'s>(
    record: &'s [u8],
    format: &TextFormat,
    header: Option<&Header>,
) -> Result<Found<'s>, Skip> {
    let is_counted = matches!(record, [b'#', b'0'..=b'9', ..]) && record.contains(&b' ');
    if grammar::is_comment(record) && !is_counted {
        return Err(Skip::Text);
    }
    let picked = header::numbered(record, format)?.or_else(|| header?.pick(record));
    let mut whole = Candidate { record, picked, ..Candidate::default() };
    whole.place = whole.bounds();
    if format.kind != Some(Kind::Steps) {
        return search(&whole, format);
    }
    let Ok(([], (_, direction))) = grammar::step(whole.text().trim_ascii()) else {
        return Err(Skip::Text);
    };
    // A row that has lost the column of its direction must not pass for a step forward.
    let count = (whole.picked.is_some() && direction.is_some()).then_some(2);
    let field = Field { count, ..Field::new(Kind::Steps) };
    Ok([Some(Candidate { field, length: 1, is_trusted: true, ..whole }), None, None])
}

fn search<'s>(whole: &Candidate<'s>, format: &TextFormat) -> Result<Found<'s>, Skip> {
    let (text, start) = (whole.text(), whole.place.start);
    let wanted = format.column.filter(|_| whole.picked.is_none());

    let (mut found, mut count) = (Found::default(), 0);
    let (mut best_rank, mut skip) = (UNNAMED, Skip::Text);
    let (mut label, mut previous) = (0..0, None);
    let (mut has_words, mut lists) = (false, 0);
    for (token, place) in grammar::tokens(text, style(text, format)) {
        match token {
            Token::Values(1, _) if is_stamp(text, place.clone(), format) => {}
            Token::Values(length, style) => {
                lists += 1;
                let list = Candidate {
                    place: start + place.start..start + place.end,
                    label: &text[core::mem::take(&mut label)],
                    field: Field { style, ..Field::default() },
                    length,
                    ..whole.clone()
                };
                let Some(rank) = rank(&list, wanted) else { continue };
                list.readings(format, &mut |reading| match reading {
                    Ok(candidate) if rank <= best_rank => {
                        if rank < best_rank {
                            (found, count, best_rank) = (Found::default(), 0, rank);
                        }
                        if let Some(slot) = found.get_mut(count) {
                            *slot = Some(Candidate { ordinal: count, ..candidate });
                        }
                        count += 1;
                    }
                    Err(why) if list.label.is_empty() || rank != UNNAMED => skip = skip.max(why),
                    _ => {}
                });
            }
            Token::Word if previous == Some(Token::Word) => label.end = place.end,
            Token::Word => (label, has_words) = (place, true),
            Token::Mark(b',' | b';' | b'|') => label = 0..0,
            _ => {}
        }
        previous = Some(token);
    }
    let is_named = best_rank != UNNAMED || whole.picked.is_some();
    for candidate in found.iter_mut().flatten() {
        // Any small number is a packed word, so here only a name can tell it from a message.
        if candidate.field.packed.is_some() && has_words && !is_named {
            let is_message = candidate.label.is_empty() || lists > 1;
            return Err(if is_message { Skip::Text } else { Skip::Unnamed });
        }
        // A counter that starts at 0 makes a list look a symbol or two longer than the order.
        let spare = candidate.length.saturating_sub(format.order);
        let may_be_counted = candidate.is_list && (1..=MAX_BESIDE_SYMBOLS).contains(&spare);
        candidate.is_trusted &= is_named || (!has_words && lists == 1 && !may_be_counted);
    }
    match count {
        0 if has_words && lists > 1 => Err(Skip::Text),
        0 => Err(skip),
        _ if count > found.len() => Err(Skip::Several),
        _ => Ok(found),
    }
}

/// Whether the rest of `text` hangs on the number at `place`: `12: `, `0.5 -> `, `[12.5] data`.
fn is_stamp(text: &[u8], place: Range<usize>, format: &TextFormat) -> bool {
    let after = text[place.end..].trim_ascii_start();
    matches!(after, [b':' | b'>', _, ..] | [b'-', b'>', ..] | [b']' | b')', b' ', _, ..])
        && format.digits(&text[place]).is_err()
}

/// How surely the label of `list` is the sensor's, from 0; none if another is `wanted`.
fn rank(list: &Candidate, wanted: Option<&str>) -> Option<usize> {
    let own_rank = names::data_rank(list.label);
    let Some(wanted) = wanted else { return Some(own_rank.unwrap_or(UNNAMED)) };
    let mut words = list.label.split(|&byte| byte == b' ').chain([list.label]);
    if words.any(|word| word.eq_ignore_ascii_case(wanted.as_bytes())) {
        return Some(0);
    }
    // As `left` picks `[left] window=`, and `enc[1]` picks itself.
    let prefix = list.prefix();
    let is_apart = |byte: Option<&u8>| !byte.is_some_and(u8::is_ascii_alphanumeric);
    let is_mentioned = memchr::memmem::find_iter(prefix, wanted)
        .any(|at| is_apart(prefix[..at].last()) && is_apart(prefix.get(at + wanted.len())));
    let is_plain_word = wanted.bytes().all(|byte| byte.is_ascii_alphabetic());
    (is_mentioned && (own_rank.is_some() || !is_plain_word)).then_some(1)
}

impl Candidate<'_> {
    /// Gives `each` what this list could be: one frame, or one in each of its values.
    fn readings(&self, format: &TextFormat, each: &mut dyn FnMut(Result<Self, Skip>)) {
        let trusted = |candidate| Self { is_trusted: true, ..candidate };
        if let Some(kind) = self.list_kind(format) {
            let field = Field { kind, ..self.field };
            each(Ok(trusted(Self { field, is_list: true, ..self.clone() })));
        } else if format.wants_samples() {
            each(Err(Skip::Number));
        } else if self.length == 1 {
            each(self.single(self.place.clone(), format).map(trusted));
        } else if let Some(window) = self.in_groups(format).or_else(|| self.in_bytes(format)) {
            each(Ok(window));
        } else {
            self.values().for_each(|(_, place)| each(self.single(place, format)));
        }
    }

    /// The kind of frame that has one value for each of this list's.
    fn list_kind(&self, format: &TextFormat) -> Option<Kind> {
        let is_long = self.length >= format.fewest_samples();
        match format.kind {
            kind if format.wants_samples() => kind.filter(|_| is_long),
            _ if format.packed.is_some() => None,
            _ if self.has_symbols(format) => Some(Kind::Windows),
            kind => (kind.is_none() && is_long).then_some(Kind::Scans),
        }
    }

    /// Whether this is a list of symbols, with perhaps a few other numbers at its ends.
    fn has_symbols(&self, format: &TextFormat) -> bool {
        let is_symbol = |value: &f32| format.is_symbol(*value);
        let before = self.numbers().take_while(|value| !is_symbol(value)).count();
        let length = self.numbers().skip(before).take_while(is_symbol).count();
        before.max(self.length.saturating_sub(before + length)) <= MAX_BESIDE_SYMBOLS
            && (format.order..=MAX_WINDOW).contains(&length)
    }

    /// This list as the digits of one window.
    fn in_groups(&self, format: &TextFormat) -> Option<Self> {
        let size = self.values().map(|(_, place)| place.len()).max()?;
        let field = Field { is_grouped: true, packed: format.packed, ..Field::default() };
        if let Some(radix) = format.packed {
            let length = size * self.length;
            let bits = (radix as usize).ilog2() as usize * length;
            let is_whole = radix != Radix::Decimal && Some(bits) == format.length;
            return is_whole.then(|| Self { field, length, is_trusted: true, ..self.clone() });
        }
        // Digits are set in fours, fives or eights for the eye.
        let length = format.digits(self.text()).ok()?;
        let is_grouped = matches!(size, 4 | 5 | 8) && size < format.order;
        is_grouped.then(|| Self { field, length, ..self.clone() })
    }

    /// This list as the bytes of one packed word, if it has just as many.
    fn in_bytes(&self, format: &TextFormat) -> Option<Self> {
        let is_marked = self.values().all(|(_, place)| self.record[place].starts_with(b"0x"));
        // Bare numbers may as well be a counter and a word, unless the user has given a length.
        let radix =
            if is_marked { Radix::Hexadecimal } else { format.length.and(format.packed)? };
        let are_bytes = self.length == format.word_bits().div_ceil(8)
            && self.numbers().all(|value| value < 256.0);
        let field = Field { has_bytes: true, packed: Some(radix), ..Field::default() };
        are_bytes.then(|| Self { field, ..self.clone() })
    }

    /// The number at `place` as a whole window.
    fn single(&self, place: Range<usize>, format: &TextFormat) -> Result<Self, Skip> {
        let text = grammar::unquote(&self.record[place.clone()]);
        let end = place.end - (place.len() - text.len()) / 2;
        // Beyond the order, only the digits can show a window's length.
        let shows_length = |digits: &[u8]| {
            format.alphabet == 2 && digits.len() > format.order && format.length.is_none()
        };
        let (digits, packed) = match grammar::radix(text) {
            Ok((digits, 16)) => (digits, Some(Radix::Hexadecimal)),
            _ if format.packed == Some(Radix::Hexadecimal) => (text, format.packed),
            Ok((digits, _)) if shows_length(digits) => (digits, format.packed),
            Ok((digits, _)) => (digits, Some(Radix::Binary)),
            Err(_) => (text, format.packed),
        };
        let length = match packed {
            None => format.digits(digits)?,
            Some(_) if !format.alphabet.is_power_of_two() => return Err(Skip::Text),
            Some(radix) => {
                let sign = usize::from(radix == Radix::Decimal && digits.starts_with(b"-"));
                grammar::integer(&digits[sign..], radix as u32).ok_or(Skip::Text)?;
                digits.len() - sign
            }
        };
        let field = Field { packed, ..Field::default() };
        Ok(Self { place: end - digits.len()..end, field, length, ..self.clone() })
    }
}

/// What to report of a record that does not fit `layout`: a cut frame, if it has a candidate of
/// that kind and no word of its own, or else why it is no frame.
pub(crate) fn classify_misfit(
    record: &[u8],
    format: &TextFormat,
    layout: Option<&Layout>,
) -> Result<Frame<'static>, Skip> {
    let [first, ..] = candidates(record, format, None)?;
    let first = first.ok_or(Skip::Text)?;
    let is_like = |layout: &Layout| {
        layout.field.packed == first.field.packed
            && grammar::tokens(&record[..first.place.start], Style::default())
                .all(|(token, place)| token != Token::Word || layout.mentions(&record[place]))
    };
    match layout {
        _ if first.is_wide(format) => Err(Skip::WideWord),
        Some(layout) if is_like(layout) => Ok(Frame::Cut),
        Some(_) if !first.is_trusted => Err(Skip::Text),
        None if first.is_list && (first.is_cut() || first.is_trusted) => Ok(Frame::Cut),

        _ => Err(Skip::Unnamed),
    }
}

#[cfg(test)]
mod tests {
    use std::{format, string::ToString};

    use super::*;
    use crate::frame::text::testing::*;

    fn first<'r>(record: &'r str, format: TextFormat) -> Result<&'r str, Skip> {
        let [first, ..] = candidates(record.as_bytes(), &format, None)?;
        Ok(&record[first.unwrap().place])
    }

    #[test]
    fn the_surest_label_wins_unless_another_is_asked_for() {
        let record = "gpio=00000011 raw=11110000 window=01101001";
        assert_eq!(first(record, unjudged()), Ok("01101001"));
        assert_eq!(first(record, unjudged().column("GPIO")), Ok("00000011"));
    }

    #[test]
    fn a_record_with_no_candidate_says_why() {
        for (record, why) in [
            ("ready", Skip::Text),
            ("0110", Skip::Short),
            ("421", Skip::Number),
            ("status 0x1F", Skip::Unnamed),
            ("0x1,0x2,0x3,0x4", Skip::Several),
        ] {
            assert_eq!(first(record, unjudged()), Err(why), "{record}");
        }
    }

    #[test]
    fn pin_states_in_words_are_symbols() {
        for (zero, one) in [("LOW", "HIGH"), ("off", "on"), ("L", "H")] {
            let row = |row| symbols(row, 8, " ").replace('0', zero).replace('1', one);
            let read = read(unjudged(), &log(4, |at| format!("t={at}, {}", row(at))));
            assert!(read.items.iter().eq((0..4).map(|row| window(row, 8))), "{:?}", read.items);
        }
    }

    #[test]
    fn a_word_in_bytes_is_read_in_the_order_that_fits_the_track() {
        let bytes = |row| u16::from_str_radix(window(row, 16), 2).unwrap().to_be_bytes();
        let high_first =
            log(6, |row| format!("window {:#x?}", bytes(row)).replace(['\n', ' '], ""));
        let low_first = log(6, |row| format!("{} {}", bytes(row)[1], bytes(row)[0]));
        let format = judged().window(16);
        for (format, log) in [(format, &high_first), (format.packed(Radix::Decimal), &low_first)] {
            let wanted = (0..6).map(|row| window(row, 16).to_string());
            assert!(read(format, log).items.into_iter().eq(wanted), "{log}");
        }
        assert_eq!(read(unjudged().window(16), &high_first).layouts.len(), 2);
    }
}
