//! Reads a template.

use core::str::FromStr;

use nom::{
    IResult, Parser,
    branch::alt,
    bytes::complete::{is_not, tag, take, take_while_m_n},
    character::complete::char,
    combinator::value,
    sequence::{delimited, preceded},
};

use super::options::{KINDS, SWITCHES};
use crate::frame::{
    MAX_WINDOW,
    text::{
        field::{Field, Kind, Order, Phrase, Spread},
        grammar,
        layout::{Layout, Piece},
        time::UNITS,
    },
};

/// No length or count is more than the samples of the longest scan.
const MAX_COUNT: usize = 1 << 18;

/// What to do about a fault in a template.
type Cure = &'static str;

const FULL: Cure =
    "a template has at most 32 parts and 128 bytes of text; pass over some with {...}";
const FIELDS: Cure = "the fields are {window}, {scan}, {levels}, {step}, {time}, {time ms}, {n}, {_}, \
                      {...}, {index}, {checksum} and {end}";
const OPTIONS: Cure = "a frame takes its length, hex, dec, bin, digits=D, grouped, bytes, low-first, \
                       python, base64, comma, labelled, named, words, words=ZERO,ONE, between=TEXT, \
                       width=D, gaps, ascii, reversed, sorted=FIRST, keep=A..B, every=N, wrapped and \
                       columns; a text has at most 31 bytes";
const PARTS: Cure = "a template has one frame; if that is in parts, give each its own length and \
                     the same options";

/// Why some text is no template for a [`Layout`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at character {at}: {cure}")]
pub struct TemplateError {
    at: usize,
    cure: Cure,
}

#[derive(Clone, Copy)]
enum Item<'a> {
    Byte(u8),
    /// What stands between two braces.
    Field(&'a [u8]),
    LineEnd,
}

fn item(input: &[u8]) -> IResult<&[u8], Item<'_>, ()> {
    let line_end = value(Item::LineEnd, alt((tag("\\n"), tag("\n"))));
    let field = delimited(char('{'), is_not("{}"), char('}')).map(Item::Field);
    alt((line_end, byte.map(Item::Byte), field)).parse(input)
}

/// A byte of text, as itself or as an escape.
fn byte(input: &[u8]) -> IResult<&[u8], u8, ()> {
    let code = take_while_m_n(2, 2, |byte: u8| byte.is_ascii_hexdigit())
        .map_opt(|digits| Some(grammar::integer(digits, 16)? as u8));
    let escape =
        alt((value(b'\t', char('t')), value(b'\\', char('\\')), preceded(char('x'), code)));
    let plain =
        take(1_usize).map_opt(|text: &[u8]| (!b"{}\\".contains(&text[0])).then_some(text[0]));
    alt((value(b'{', tag("{{")), value(b'}', tag("}}")), preceded(char('\\'), escape), plain))
        .parse(input)
}

impl FromStr for Layout {
    type Err = TemplateError;

    fn from_str(template: &str) -> Result<Self, TemplateError> {
        let (mut layout, mut rest) = (Self::new(Field::new(Kind::Windows)), template.as_bytes());
        loop {
            let before = template.get(..template.len() - rest.len()).unwrap_or(template);
            let error = |cure| TemplateError { at: before.chars().count() + 1, cure };
            if rest.is_empty() {
                return layout.finish().map_err(error);
            }
            let found;
            (rest, found) = item(rest).map_err(|_| {
                error("close each field with }, and write {{, }} and \\\\ for those marks")
            })?;
            layout.add(found).map_err(error)?;
        }
    }
}

impl Layout {
    fn add(&mut self, item: Item) -> Result<(), Cure> {
        match item {
            _ if self.end.is_some() => Err("{end} comes last"),
            Item::Byte(byte) => self.push_text(&[byte]).ok_or(FULL),
            Item::LineEnd => {
                self.end_line();
                Ok(())
            }
            Item::Field(_) if self.last_line().last() == Some(&Piece::Rest) => {
                Err("after {...} comes the text that ends it")
            }
            Item::Field(text) => self.add_field(str::from_utf8(text).unwrap_or_default()),
        }
    }

    fn add_field(&mut self, text: &str) -> Result<(), Cure> {
        let mut words = words(text);
        let name = words.next().unwrap_or_default();
        if let Some(&(_, kind)) = KINDS.iter().find(|(known, _)| *known == name) {
            let mut field = Field::new(kind);
            words.try_for_each(|word| field.set(word)).ok_or(OPTIONS)?;
            return self.add_data(field);
        }
        let many = |word: Option<&str>| match count(word.unwrap_or("1")) {
            Some(count @ 1..) => Ok(count as u32),
            _ => Err(FIELDS),
        };
        let piece = match (name, words.next(), words.next()) {
            ("n", word, None) => Piece::Numbers(many(word)?),
            ("_", word, None) => Piece::Values(many(word)?),
            ("...", None, _) => Piece::Rest,
            ("time", ..) if self.has(|piece| matches!(piece, Piece::Time(_))) => {
                return Err("a template has one time; pass over others with {_}");
            }
            ("time", None, _) => Piece::Time(None),
            ("time", Some(name), None) => {
                let unit = UNITS.iter().find(|(unit, _)| *unit == name);
                Piece::Time(Some(unit.ok_or("a time is in s, ms, us or ns")?.1))
            }
            ("index", None, _) => Piece::Index { is_counted: true },
            ("index", Some("rising"), None) => Piece::Index { is_counted: false },
            ("checksum", None, _) => Piece::Checksum,
            ("end", None, _) => {
                let last = self.last_line().last().copied();
                let mark = self.text(last.as_ref()).last();
                self.end = Some(*mark.ok_or("before {end} comes the mark that ends a record")?);
                return Ok(());
            }
            _ => return Err(FIELDS),
        };
        self.push(piece).ok_or(FULL)
    }

    /// Adds the frame, or a further part of it.
    fn add_data(&mut self, field: Field) -> Result<(), Cure> {
        if !self.has(Piece::is_data) {
            self.field = field;
            return self.push(Piece::Frame).ok_or(FULL);
        }
        let (Some(so_far @ 1..), Some(more @ 1..)) = (self.field.count, field.count) else {
            return Err(PARTS);
        };
        if self.field != (Field { count: self.field.count, ..field }) {
            return Err(PARTS);
        }
        if let Some(first) = self.pieces_mut().iter_mut().find(|piece| **piece == Piece::Frame) {
            *first = Piece::Part(so_far as u32);
        }
        self.field.count = Some(so_far + more);
        self.push(Piece::Part(more as u32)).ok_or(FULL)
    }

    fn finish(mut self) -> Result<Self, Cure> {
        if !self.has(Piece::is_data) {
            return Err("say where the frame is, with {window}, {scan}, {levels} or {step}");
        }
        if self.last_line().is_empty() {
            return Err("\\n goes between two lines, and not after the last");
        }
        if self.marks_frames() && self.field.spread == Spread::Record {
            self.field.spread = Spread::Wrapped;
        }
        self.conflict().map_or(Ok(self), Err)
    }

    /// The first of the frame's options that does not go with the others.
    fn conflict(&self) -> Option<Cure> {
        let field @ Field { kind, count, packed, spread, keep, .. } = self.field;
        let (is_window, is_sorted) =
            (kind == Kind::Windows, matches!(field.order, Order::Sorted(_)));
        let has_parts = self.has(|piece| matches!(piece, Piece::Part(_)));
        let rows_repeat = spread != Spread::Record && self.is_one_line();
        let conflicts = [
            (
                count == Some(0) || (is_window && count > Some(MAX_WINDOW)),
                "a window has from 1 to 1024 symbols",
            ),
            (
                !is_window && (packed.is_some() || field.is_grouped || field.is_ascii),
                "dec, bin, grouped and ascii are for windows",
            ),
            (is_window && spread == Spread::Columns, "columns is for scans and levels"),
            (
                is_window && field.has_bytes && packed.is_none() && field.coding.is_none(),
                "say how the bytes are written, with hex, dec, bin, python or base64",
            ),
            (
                field.is_low_first && !(field.has_bytes || (is_window && has_parts)),
                "low-first is for bytes, or for a window in parts",
            ),
            (
                packed.is_some()
                    && (field.is_named || field.style.has_words || !field.words.is_empty()),
                "named and words are for lists, and not for a packed word",
            ),
            (
                rows_repeat && field.is_word(),
                "a packed word is on one line; or write each line with its part of the word",
            ),
            (
                (spread != Spread::Record || has_parts) && (is_sorted || kind == Kind::Steps),
                "a sorted list or a step is on one line, in one part",
            ),
            (
                has_parts && (rows_repeat || spread == Spread::Columns),
                "for a frame in parts, write each of its lines, with \\n between them",
            ),
            (
                count.is_none() && (is_sorted || keep.is_some()),
                "sorted and keep need the frame's length",
            ),
            (
                keep.is_some_and(|(from, to)| {
                    from >= to || (kind != Kind::Scans && Some(to) > count)
                }),
                "keep=A..B counts from 0, within the frame's length",
            ),
        ];
        conflicts.into_iter().find_map(|(is_conflict, cure)| is_conflict.then_some(cure))
    }
}

/// The words of a field. A colon parts them as a space does, except in an option's own text.
fn words(field: &str) -> impl Iterator<Item = &str> {
    let words = field.split(' ').flat_map(|word| {
        let has_text = word.starts_with("words=") || word.starts_with("between=");
        word.split(move |mark| mark == ':' && !has_text)
    });
    words.filter(|word| !word.is_empty())
}

fn count(text: &str) -> Option<usize> {
    text.parse().ok().filter(|&count| count <= MAX_COUNT)
}

fn phrase(text: &str) -> Option<Phrase> {
    let (mut phrase, mut rest) = (Phrase::default(), text.as_bytes());
    while !rest.is_empty() {
        let (after, byte) = byte(rest).ok()?;
        phrase.push(&[byte])?;
        rest = after;
    }
    (!phrase.is_empty()).then_some(phrase)
}

impl Field {
    /// Sets the option or the length that `word` gives, if it is one.
    fn set(&mut self, word: &str) -> Option<()> {
        match word.split_once('=') {
            Some(("digits", digits)) => self.digits = count(digits)?,
            Some(("width", width)) => self.width = count(width)?,
            Some(("every", every)) => self.every = count(every).filter(|&every| every > 0)?,
            Some(("sorted", first)) => self.order = Order::Sorted(count(first)?),
            Some(("words", words)) => self.words = phrase(words)?,
            Some(("between", text)) => self.between = phrase(text)?,
            Some(("keep", range)) => {
                let (from, to) = range.split_once("..")?;
                self.keep = Some((count(from)?, count(to)?));
            }
            _ => match SWITCHES.iter().find(|switch| switch.name == word) {
                Some(switch) => (switch.set)(self),
                None => self.count = Some(count(word)?),
            },
        }
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use std::string::ToString;

    use super::*;

    #[test]
    fn the_parts_of_a_frame_add_up_over_its_lines() {
        let layout: Layout = "GO\\n\\n{scan 24};{scan 8}\nb {scan 16}".parse().unwrap();
        assert_eq!((layout.field.count, layout.field.spread), (Some(48), Spread::Wrapped));
        assert!(layout.lines().map(<[Piece]>::len).eq([1, 3, 2]));
        assert_eq!(layout.lines().last().unwrap()[1], Piece::Part(16));
    }

    #[test]
    fn a_colon_parts_options_but_may_stand_between_values() {
        assert_eq!("{window:12:hex}".parse::<Layout>(), "{window 12 hex}".parse());
        assert_eq!("{scan between=:}".parse::<Layout>().unwrap().field.between.text(), b":");
    }

    #[test]
    fn each_fault_names_its_cure() {
        for (template, cure) in [
            ("é{windw}", "at character 2: the fields are"),
            ("{n 0}{window}", "the fields are"),
            ("{window octal}", "a frame takes its length"),
            ("{window words=}", "a frame takes its length"),
            ("{window 4}{window}", "its own length"),
            ("{window 4 hex} {window 4}", "the same options"),
            ("{window}\\n", "between two lines"),
            ("{window}#{end}!", "comes last"),
            ("{window}{end}", "before {end}"),
            ("{time} {time s} {window}", "one time"),
            ("{scan dec}", "are for windows"),
            ("{window columns}", "for scans and levels"),
            ("{window bytes}", "how the bytes are written"),
            ("{window hex low-first}", "low-first is for bytes"),
            ("{window hex named}", "for lists"),
            ("{window hex wrapped}", "on one line"),
            ("GO\\n{step}", "on one line"),
            ("{index}:{scan 8};{scan 8}", "each of its lines"),
            ("{window sorted=0}", "need the frame's length"),
        ] {
            let error = template.parse::<Layout>().unwrap_err().to_string();
            assert!(error.contains(cure), "{template}: {error}");
        }
    }
}
