//! Layouts whose frames run over several records.

use super::{
    candidate::{Candidate, Rows, letters},
    guesser::Guesser,
    header, neighbours, search,
    trial::Trial,
    tuning::{MAX_HEADINGS, MAX_LISTING_NUMBERS, MAX_WAIT, ROUND_PIXELS, ROWS},
};
use crate::frame::text::{
    draft::Draft,
    field::{Field, Kind, Spread},
    grammar::{self, Token},
    layout::{Layout, Piece},
};

#[expect(clippy::large_enum_variant, reason = "there is no allocator")]
pub(super) enum Listing {
    Whole(Layout),
    /// A frame has begun, and none has ended.
    Begun,
}

impl<'s> Guesser<'_, '_, 's> {
    /// A value on each line: after its pixel's number; or, if the lines are known to be scans, after
    /// a time or alone.
    pub(super) fn listing(&mut self) -> Option<Listing> {
        if self.format.packed.is_some() {
            return None;
        }
        let rows = self.rows(|row| {
            let (_, place) = row.values().last().filter(|_| row.length <= MAX_LISTING_NUMBERS)?;
            Some(Candidate { place, length: 1, ..row })
        })?;
        let plain = Draft::new(rows[0].field).row(&rows, None)?;
        let are_scans = self.format.kind == Some(Kind::Scans);
        let indexed = |is_counted| {
            let mut layout = plain;
            let mut numbers = layout.pieces_mut().iter_mut().filter(|it| **it == Piece::Numbers(1));
            let index = numbers.next_back().filter(|_| are_scans || numbers.next().is_none())?;
            *index = Piece::Index { is_counted };
            Some(layout)
        };
        let rising = indexed(false).filter(|_| are_scans && rows[0].picked.is_none());
        // One run of bits under a counter is a one-bit head's log, and no window.
        let least = if plain.kind() == Kind::Windows { 2 } else { 1 };
        let mut has_begun = false;
        for layout in [indexed(true), rising, are_scans.then_some(plain)].into_iter().flatten() {
            let trial = self.read_by(&layout);
            has_begun |= trial.is_open && trial.cut < ROWS / 2;
            if let Some(layout) = self.measure(layout).filter(|_| trial.frames >= least) {
                return Some(Listing::Whole(layout));
            }
        }
        has_begun.then_some(Listing::Begun)
    }

    /// A list on each line, with other lines or a short one between frames; and then the same
    /// after each line that could be a heading.
    pub(super) fn blocks(&mut self) -> [Option<Layout>; 1 + MAX_HEADINGS] {
        let mut layouts = [None; 1 + MAX_HEADINGS];
        let rows = self.rows(|row| (row.length > MAX_LISTING_NUMBERS).then_some(row));
        let Some(rows) = rows else { return layouts };
        let field = rows[0].field;
        // Nobody prints an odd number of pixels on each line.
        let wider = neighbours::widen(&rows, &self.format).filter(|_| rows[0].length % 2 == 1);
        let rows = wider.map_or(rows, |wider| wider.rows);
        let records = self.sample.map(|(_, record)| record);
        let above = records.take_while(|&it| it != rows[0].record).filter(|it| !it.is_empty());
        let headings = above.clone().skip(above.count().saturating_sub(MAX_HEADINGS)).map(Some);
        for (slot, heading) in layouts.iter_mut().zip([None].into_iter().chain(headings)) {
            let mut draft = Draft::new(field);
            if heading.is_none_or(|heading| draft.text([heading; ROWS]).is_some()) {
                draft.layout.end_line();
                let layout = draft.row(&rows, None).and_then(|layout| self.measure(layout));
                *slot =
                    layout.filter(|it| rows.iter().all(|row| it.field.count > Some(row.length)));
            }
        }
        layouts
    }

    /// Whether most frames have a line that `layout` does not read, but which looks like more of it:
    /// a first row with a label, say, or a last one with an end mark.
    pub(super) fn passes_over_values(&mut self, layout: &Layout, trial: &Trial) -> bool {
        let Field { kind, style, count: Some(count), .. } = layout.field else { return false };
        let Some(range) = self.rows(Some).map(|rows| rows.range()) else { return false };
        let is_round = |count: usize| kind == Kind::Scans && count.is_multiple_of(ROUND_PIXELS);
        let holds_values = |record: &[u8]| {
            let runs = record.split(|&byte| !style.is_digit(byte));
            let numbers = runs.filter_map(|run| grammar::value(run, style).ok());
            let like = numbers.filter(|(_, number)| range.contains(number)).count();
            let is_row = like.min(grammar::longest_list(record, style)) > MAX_LISTING_NUMBERS;
            // Each end may have lost as many.
            is_row || (!is_round(count) && (is_round(count + like) || is_round(count + 2 * like)))
        };
        let others = self.sample.filter(|(_, record)| !self.gather.has_values(layout, record));
        let is_indexed = layout.has(|piece| matches!(piece, Piece::Index { .. }));
        !is_indexed
            && others.filter(|(_, record)| holds_values(record)).count() >= trial.frames.div_ceil(2)
    }

    /// The first rows of the commonest form, each the last list of a record as `shape` leaves it.
    fn rows(&self, shape: impl Fn(Candidate<'s>) -> Option<Candidate<'s>>) -> Option<Rows<'s>> {
        let format = &self.format;
        let row = |(_, record): (u64, &'s [u8])| {
            if grammar::is_comment(record) || format.kind == Some(Kind::Steps) {
                return None;
            }
            let picked = header::numbered(record, format).ok()?;
            let row = Candidate { record, picked, is_list: true, ..Candidate::default() };
            let (text, start) = (&record[row.bounds()], row.bounds().start);
            let tokens = grammar::tokens(text, search::style(text, format));
            let last = tokens.filter(|(token, _)| !matches!(token, Token::Mark(_))).last()?;
            let (Token::Values(length, style), place) = last else { return None };
            let field = Field { style, spread: Spread::Wrapped, ..Field::default() };
            shape(Candidate { place: start + place.start..start + place.end, field, length, ..row })
        };
        let rows = self.sample.take(MAX_WAIT).filter_map(row);
        // Most rows are alike, so the one in the middle stands for them.
        let usual = letters(rows.clone().nth(rows.clone().count() / 2)?.sensor());
        let mut rows = Rows::first_of(rows.filter(|row| letters(row.sensor()) == usual))?;
        let are_symbols = rows.iter().flat_map(Candidate::numbers).all(|it| format.is_symbol(it));
        let kind = format.kind.unwrap_or(if are_symbols { Kind::Windows } else { Kind::Scans });
        rows.iter_mut().for_each(|row| row.field.kind = kind);
        Some(rows)
    }
}

#[cfg(test)]
mod tests {
    use std::{format, string::String};

    use crate::frame::text::testing::*;

    /// Four scans of 32 pixels, each for the `$S` of `form` in rows of `width`.
    fn scans(width: usize, form: &str) -> String {
        let rows =
            |row| scan(row, 32).chunks(width).map(|it| join(it, ",")).collect::<std::vec::Vec<_>>();
        log(4, |row| {
            form.replace("$S", &rows(row).join("\n")).replace("$C", &format!("{}", 400 + row))
        })
    }

    #[test]
    fn headings_and_remarks_stand_between_frames() {
        for form in ["$S\n", "Frame $C\n$S", "$S\nmin=300 max=600 mean=400 mid=445"] {
            assert_eq!(guess(unjudged(), &scans(8, form)), "{scan 32 wrapped}", "{form}");
        }
    }

    #[test]
    fn a_row_with_a_mark_is_not_left_out_of_its_frame() {
        let told = unjudged().only(crate::frame::Kind::Scans);
        for (format, width, form) in [
            (unjudged(), 8, "data: $S"),
            (unjudged(), 8, "$S END"),
            (told, 1, "S$S"),
            (told, 1, "<$S>"),
        ] {
            let read = read(format, &scans(width, form));
            assert!(
                read.items.iter().all(|item| !item.contains(' ')),
                "{form}: {:?}",
                read.layouts
            );
        }
    }
}
