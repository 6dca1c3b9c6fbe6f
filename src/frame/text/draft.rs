//! Writes the text of some records as part of a layout: what stays is text, and what changes is a field.

use core::{array, ops::Range};

use super::{
    field::Field,
    grammar::{
        self, List, Style, Token,
        table::{rank, words},
    },
    layout::{Layout, Piece},
    time::UNITS,
};

/// So many rows show what a stream's frames look like, and still fit on the stack.
pub(super) const ROWS: usize = 16;
/// More fields than this in a row are counted, as in `{n 5}`, since a template has few parts.
pub(super) const MAX_SET_OUT: usize = 4;

/// The same part of each record, with some repeated if there are few.
pub(super) type Texts<'s> = [&'s [u8]; ROWS];

pub(super) struct Draft {
    pub(super) layout: Layout,
    /// Whether words after `=` stay as they are, because one may name the sensor.
    pub(super) is_exact: bool,
    pub(super) has_commas: bool,
}

impl Draft {
    pub(super) fn new(field: Field) -> Self {
        Self { layout: Layout::new(field), is_exact: false, has_commas: field.style.has_commas }
    }

    fn tokens<'s>(&self, text: &'s [u8]) -> impl Iterator<Item = (Token, Range<usize>)> + use<'s> {
        grammar::tokens(text, Style { has_commas: self.has_commas, ..Style::default() })
    }

    /// The `texts` of the commonest shape, and how many have it. A word and a number look alike.
    pub(super) fn alike<'s>(&self, texts: Texts<'s>) -> (Texts<'s>, usize) {
        let blur = |(token, _)| if let Token::Values(1, _) = token { Token::Word } else { token };
        let shape = |text| self.tokens(text).map(blur);
        let peers = |text| texts.into_iter().filter(move |other| shape(text).eq(shape(other)));
        let usual = texts.into_iter().take(ROWS / 2).max_by_key(|text| peers(text).count());
        let usual = usual.unwrap_or_default();
        let mut alike = peers(usual).cycle();
        (array::from_fn(|_| alike.next().unwrap_or(usual)), peers(usual).count())
    }

    /// Adds free text.
    pub(super) fn text(&mut self, texts: Texts) -> Option<()> {
        let (texts, _) = self.alike(texts);
        let mut each = texts.map(|text| self.tokens(text).map(move |(_, place)| &text[place]));
        let first = texts[0];
        // Where the last token ended, and the word that names the next.
        let (mut end, mut name) = (0, &first[..0]);
        for (token, place) in self.tokens(first) {
            let column: Texts = array::from_fn(|at| each[at].next().unwrap_or_default());
            let (before, after) =
                (first[..end].trim_ascii(), first[place.end..].trim_ascii_start());
            // As in `sensor 1:` and `enc[0]=`.
            let is_in_label = !name.is_empty()
                && !before.ends_with(b":")
                && matches!(after, [b':' | b'=', ..] | [b']', b':' | b'=', ..]);
            // As in `mode=idle`, which may change later.
            let is_state = before.ends_with(b"=")
                && !self.is_exact
                && !matches!(after, [] | [b':' | b'=' | b'(' | b'\'' | b'[', ..]);
            if place.start > end {
                self.layout.push_text(b" ")?;
            }
            self.token(token, column, name, is_in_label || (token == Token::Word && !is_state))?;
            name = match token {
                Token::Word => column[0],
                Token::Mark(b':' | b'=' | b'"' | b'\'' | b'[') => name,
                _ => &[],
            };
            end = place.end;
        }
        let ends_in_blank = first[end..].starts_with(b" ") && first[end..].trim_ascii().is_empty();
        self.layout.push_text(if ends_in_blank { b" " } else { b"" })
    }

    /// Adds one `token`, given its text in each record and the `name` before it.
    fn token(&mut self, token: Token, column: Texts, name: &[u8], may_be_text: bool) -> Option<()> {
        let own = column[0];
        let is_constant = column.iter().all(|&other| other == own);
        let (stem, _) = grammar::split_number(own);
        let is_numbered =
            |word: &&[u8]| word.len() > stem.len() && grammar::split_number(word).0 == stem;
        match token {
            Token::Mark(_) => self.layout.push_text(own),
            Token::Checksum => self.layout.push_text(b"*").and(self.layout.push(Piece::Checksum)),
            Token::Stamp if grammar::stamp(own).ok()?.1.is_some() => self.time(None),
            Token::Stamp => self.layout.push(Piece::Values(1)),
            Token::Values(count @ 2.., style) => self.numbers(own, count, style),
            _ if is_constant && may_be_text => self.layout.push_text(own),
            _ if column.iter().all(|text| is_number(text)) => match time_unit(name) {
                Some(unit) => self.time(Some(unit)),
                None => self.layout.push(Piece::Numbers(1)),
            },
            _ if !is_constant && column.iter().all(is_numbered) => {
                self.layout.push_text(stem).and(self.layout.push(Piece::Numbers(1)))
            }
            _ => self.layout.push(Piece::Values(1)),
        }
    }

    fn numbers(&mut self, text: &[u8], count: usize, style: Style) -> Option<()> {
        if style.is_labelled {
            return None;
        }
        if count > MAX_SET_OUT {
            return self.layout.push(Piece::Numbers(count as u32));
        }
        let mut list = List::new(text, style);
        while list.next().is_some() {
            self.layout.push(Piece::Numbers(1))?;
            if let Some((_, separator)) = grammar::separator(list.rest) {
                self.layout.push_text(&[separator])?;
            }
        }
        Some(())
    }

    /// Adds a stamp, or a count in some `unit`. A layout has one time, and a count is the device's
    /// own, so it takes the place of a stamp.
    pub(super) fn time(&mut self, unit: Option<u32>) -> Option<()> {
        match self.layout.pieces_mut().iter_mut().find(|piece| matches!(piece, Piece::Time(_))) {
            Some(stamp @ Piece::Time(None)) if unit.is_some() => *stamp = Piece::Values(1),
            Some(_) => return self.layout.push(Piece::Values(1)),
            None => {}
        }
        self.layout.push(Piece::Time(unit))
    }
}

pub(super) fn is_number(text: &[u8]) -> bool {
    matches!(grammar::value(text, Style { has_commas: true, ..Style::default() }), Ok(([], _)))
}

/// The unit of a time, in nanoseconds, if `name` means one and states that.
pub(super) fn time_unit(name: &[u8]) -> Option<u32> {
    const TIMES: &str = "time timestamp stamp t ts elapsed uptime tick ticks zeit epoch unix";
    const SPELLINGS: [&str; 4] = [
        "s sec secs seconds",
        "ms msec millis milliseconds",
        "us usec µs μs micros microseconds",
        "ns nsec nanos nanoseconds",
    ];
    let unit =
        |word: &[u8]| Some(UNITS[SPELLINGS.iter().position(|it| rank(it, word).is_some())?].1);
    let is_time = |word: &[u8]| rank(TIMES, word).is_some();
    let mut words = words(name);
    match (words.next()?, words.next(), words.next()) {
        (first, Some(second), None) => unit(second).filter(|_| is_time(first)),
        // As `millis`; but `s` could be anything.
        (only, None, _) if only.len() > 1 && unit(only).is_some() => unit(only),
        // As `timeMs`.
        (only, None, _) => {
            let (first, second) = only.split_at(only.iter().rposition(u8::is_ascii_uppercase)?);
            unit(second).filter(|_| is_time(first) && first.iter().any(u8::is_ascii_lowercase))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_must_state_its_unit() {
        let unit = |name: &str| time_unit(name.as_bytes());
        assert_eq!(["millis", "time (ms)", "t_ms", "timeMs"].map(unit), [Some(1_000_000); 4]);
        assert_eq!(["time", "s", "exposure (ms)", "TS", "TMs"].map(unit), [None; 5]);
    }
}
