//! The layouts that rows of one form may have.

use super::{
    candidate::{self, Candidate, Rows},
    counters::Counters,
    guesser::{Guess, Guesser},
    header::Header,
    names, neighbours, search,
    tuning::MIN_REPEATS,
};
use crate::frame::text::field::{Field, Kind, Order, Radix, Spread};
use crate::frame::text::{draft::Draft, grammar};
use crate::store::CHECKSUM;

impl Guesser<'_, '_, '_> {
    /// Offers each layout that `rows` may have. Their sensor may be one that `takes_turns`.
    pub(super) fn propose(
        &mut self,
        rows: &Rows,
        header: Option<&Header>,
        takes_turns: bool,
        offer: &mut dyn FnMut(Guess),
    ) {
        let Some(rows) = self.frames_of(rows, header) else { return };
        if let Some(wider) = neighbours::widen(&rows, &self.format) {
            if let Some(guess) = self.write_out(&wider.rows, header, takes_turns) {
                offer(Guess { is_joined: wider.is_likely, ..guess });
            }
            if wider.is_sure {
                return;
            }
        }
        let Some(guess) = self.write_out(&rows, header, takes_turns) else { return };
        // Numbers that fall may name a word's bits or the far detectors, and bytes come either way.
        let (field, mut other) = (guess.layout.field, guess);
        other.layout.field.is_low_first = field.has_bytes;
        if field.order == Order::Reversed {
            other.layout.field.order = Order::Forward;
        }
        for guess in [guess, other].into_iter().take(1 + usize::from(other.layout != guess.layout))
        {
            if !field.has_bytes || 2 * self.read_by(&guess.layout).frames > rows.len() {
                offer(guess);
            }
        }
    }

    /// The rows of the usual length, each narrowed to its frame and with the field that they share.
    fn frames_of<'s>(&self, rows: &Rows<'s>, header: Option<&Header>) -> Option<Rows<'s>> {
        if rows.most(|row| row.is_wide(&self.format)) {
            return None;
        }
        let peers = |length| rows.iter().filter(|row| row.length == length).count();
        let usual = rows.iter().max_by_key(|row| (peers(row.length), row.length))?;
        let alike = rows.iter().filter(|row| row.length == usual.length || !row.is_list);
        let (mut alike, mut field) = (Rows::first_of(alike.cloned())?, usual.field);
        field.style.has_commas = alike.iter().any(|row| row.field.style.has_commas);
        if usual.is_list {
            // A dark scan is a list of zeros and ones, so one row does not show the kind.
            let otherwise = self.format.kind.unwrap_or(Kind::Scans);
            let are_windows = rows.most(|row| row.field.kind == Kind::Windows);
            field.kind = if are_windows { Kind::Windows } else { otherwise };
            self.narrow(&mut alike, &mut field, header)?;
        } else if field.packed.is_some() && !field.is_grouped && !field.has_bytes {
            self.study_words(&mut alike, &mut field, usual.length);
        }
        alike.iter_mut().for_each(|row| row.field = field);
        Some(alike)
    }

    fn write_out(&mut self, rows: &Rows, header: Option<&Header>, is_exact: bool) -> Option<Guess> {
        let (format, &Candidate { label, is_list, mut field, .. }) = (self.format, &rows[0]);
        field.count = format.window_length(&field).or(field.count);
        let mut draft = Draft::new(field);
        draft.is_exact = is_exact || format.column.is_some();
        let has_commas = |row: &Candidate| search::style(row.record, &format).has_commas;
        draft.has_commas |= !is_list && rows.iter().any(has_commas);
        Some(Guess {
            label: CHECKSUM.checksum(label),
            letters: candidate::letters(label),
            is_list,
            header: header.map(|header| header.digest),
            ..Guess::of(self.measure(draft.row(rows, header)?)?)
        })
    }

    /// Leaves out of lists the numbers that are no part of the frame, and finds the order of the rest.
    fn narrow(&self, rows: &mut Rows, field: &mut Field, header: Option<&Header>) -> Option<()> {
        let (first, length) = (rows[0].clone(), rows[0].length);
        // A header that names about as many values holds, even if the rows then do not fit it.
        let header = header
            .filter(|it| it.is_named && it.data > 1 && it.data.abs_diff(length) <= length / 4);
        if first.picked.is_none() && !field.style.is_labelled {
            let Counters { before, after } = Counters::of(rows, field.kind, &self.format);
            let before = before.max(header.map_or(0, |header| header.before));
            let last = length.checked_sub(after + 1).filter(|&last| last >= before)?;
            for row in rows.iter_mut() {
                row.place = row.values().nth(before)?.1.start..row.values().nth(last)?.1.end;
                row.length = last + 1 - before;
            }
        }
        // In `cam-532,534`, the dash is no sign.
        let has_dash = |row: &Candidate| {
            row.prefix().last().is_some_and(grammar::is_in_word)
                && memchr::memrchr(b'-', row.text()) == Some(0)
        };
        if rows.iter().all(has_dash) {
            rows.iter_mut().for_each(|row| row.place.start += 1);
        }
        if let Some(header) = header.filter(|it| it.data == length || first.picked.is_none()) {
            field.order = names::order(header.names().skip(header.before).take(header.data));
            field.count = Some(header.data);
        } else if field.style.is_labelled {
            let labels =
                first.values().filter_map(|(_, at)| grammar::label(&first.record[at]).ok());
            field.order = names::order(labels.map(|(_, label)| label));
            field.count = Some(length);
        }
        Some(())
    }

    /// Notes the `width` of words that are padded to one; or that they are no words at all, but the
    /// characters of a log, as a logic analyser lists them.
    fn study_words(&self, rows: &mut Rows, field: &mut Field, width: usize) {
        let codes = || rows.iter().map(|row| u8::try_from(row.word()?).ok());
        let are_characters = rows.len() > self.format.order
            && codes().all(|code| matches!(code, Some(b'0' | b'1' | b'\r' | b'\n')))
            && codes().any(|code| matches!(code, Some(b'\r' | b'\n')));
        let are_marked = rows.iter().all(|row| row.prefix().ends_with(b"0x"));
        if are_characters && (are_marked || field.packed == Some(Radix::Decimal)) {
            rows.iter_mut().for_each(|row| row.place.start -= if are_marked { 2 } else { 0 });
            *field = Field { is_ascii: true, spread: Spread::Wrapped, ..Field::default() };
            return;
        }
        let full = || rows.iter().filter(|row| row.length == width);
        let is_usual = full().count() >= MIN_REPEATS.max(rows.len() - 1);
        if width > 1 && is_usual && full().any(|row| row.text()[0] == b'0') {
            field.digits = width;
        }
    }
}
