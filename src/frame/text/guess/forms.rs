//! Which of the candidates are the sensor's.
//!
//! A sensor prints the same form again and again. A message that happens to look like a window
//! does not repeat so.

use super::{
    candidate::{Candidate, Form, Rows},
    guesser::{Guess, Guesser, Stage},
    header::{self, Header},
    search::{self, Found},
    tuning::{MAX_FORMS, MAX_RIVALS, MIN_REPEATS, PACKED_SHARE_DIVISOR, ROWS},
};
use crate::frame::text::field::{Field, Kind};

/// How often one form was seen.
#[derive(Clone, Copy)]
struct Tally<'s> {
    form: Form,
    count: usize,
    trusted: usize,
    /// Its first line and its last.
    lines: [u64; 2],
    header: Option<Header<'s>>,
    is_scan: bool,
}

impl Tally<'_> {
    const fn is_trusted(&self) -> bool {
        2 * self.trusted > self.count
    }

    /// Whether it is trusted and has repeated, among a `total` of candidates.
    fn is_established(&self, total: usize) -> bool {
        let is_rare = self.form.packed.is_some() && self.count < total / PACKED_SHARE_DIVISOR;
        self.is_trusted() && self.count >= 2 && !is_rare
    }

    /// Whether it runs alongside the `leader`, with as good a claim. The leader itself does.
    fn rivals(&self, leader: &Self) -> bool {
        let overlaps = self.lines[0] <= leader.lines[1] && self.lines[1] >= leader.lines[0];
        overlaps
            && self.count >= MIN_REPEATS.min(leader.count)
            && (self.is_trusted() || !leader.is_trusted())
    }
}

impl<'s> Guesser<'_, '_, 's> {
    /// The layouts of the form that leads, and of any that rival it. Each has a frame on a line.
    pub(super) fn by_forms(&mut self) -> [Option<Guess>; MAX_RIVALS] {
        let (tallies, mut guesses) = (self.tallies(), [None; MAX_RIVALS]);
        let tallies = || tallies.iter().flatten();
        let total: usize = tallies().map(|tally| tally.count).sum();
        let leader = tallies().max_by_key(|tally| {
            (tally.is_established(total), tally.count, tally.is_trusted(), tally.lines[1])
        });
        let Some(leader) = leader else { return guesses };
        let is_unopposed = self.stage == Stage::Ended && leader.count == total;
        // No message looks like a scan, so two of those are enough.
        let has_repeated = leader.count >= if leader.is_scan { 2 } else { MIN_REPEATS };
        if !(leader.is_trusted() || is_unopposed || has_repeated) {
            return guesses;
        }
        let mut slots = guesses.iter_mut();
        let mut offer = |guess| slots.next().into_iter().for_each(|slot| *slot = Some(guess));
        let rivals = || tallies().filter(|tally| tally.rivals(leader));
        if let Some(rows) = self.joined(rivals().map(|tally| tally.form)) {
            self.propose(&rows, None, false, &mut offer);
        }
        for tally in rivals() {
            let Some(rows) = Rows::first_of(self.members(tally.form)) else { continue };
            let sensors = sensors_in_turn(&rows);
            for turn in 0..sensors {
                let own = rows.iter().skip(turn).step_by(sensors).cloned();
                let Some(rows) = Rows::first_of(own) else { continue };
                self.propose(&rows, tally.header.as_ref(), sensors > 1, &mut |guess| {
                    offer(Guess { is_trusted: tally.is_trusted(), ..guess });
                });
                if let Some(rows) = comma_as_delimiter(&rows) {
                    self.propose(&rows, None, sensors > 1, &mut offer);
                }
            }
        }
        guesses
    }

    /// The first candidates, each with its line and the header above it.
    fn found(
        &self,
    ) -> impl Iterator<Item = (u64, Candidate<'s>, Option<Header<'s>>)> + use<'_, 's> {
        let (format, mut header) = (self.format, None::<Header>);
        let wanted = format.column.filter(|_| !header::is_numbered(&format));
        let each = self.sample.flat_map(move |(line, record)| {
            let mut found =
                search::candidates(record, &format, header.as_ref()).unwrap_or_default();
            let is_window = matches!(&found[0], Some(first) if first.field.kind == Kind::Windows);
            if !is_window && let Some(new) = Header::parse(record, wanted, format.order) {
                header = header.filter(|earlier| !new.supersedes(earlier)).or(Some(new));
                found = Found::default();
            }
            found.into_iter().flatten().map(move |candidate| (line, candidate, header))
        });
        each.filter(|(_, candidate, _)| !candidate.is_cut()).take(MAX_RIVALS * ROWS)
    }

    fn members(&self, form: Form) -> impl Iterator<Item = Candidate<'s>> + use<'_, 's> {
        self.found().map(|(_, candidate, _)| candidate).filter(move |it| it.form() == form)
    }

    fn tallies(&self) -> [Option<Tally<'s>>; MAX_FORMS] {
        let mut tallies = [None::<Tally>; MAX_FORMS];
        for (line, candidate, header) in self.found() {
            let (form, is_scan) = (candidate.form(), candidate.field.kind != Kind::Windows);
            let own = tallies.iter().position(|tally| tally.is_some_and(|it| it.form == form));
            // A new form takes an empty place, or else that of the rarest.
            let rarest = (0..MAX_FORMS).min_by_key(|&at| tallies[at].map(|tally| tally.count));
            let Some(at) = own.or(rarest) else { continue };
            let new = Tally { form, count: 0, trusted: 0, lines: [line; 2], header, is_scan };
            let tally = tallies[at].insert(own.and_then(|at| tallies[at]).unwrap_or(new));
            tally.count += 1;
            tally.trusted += usize::from(candidate.is_trusted);
            tally.lines[1] = line;
        }
        tallies
    }

    /// Windows of digits that stand side by side, from the first of `forms` to the last, as one.
    fn joined(&self, mut forms: impl Iterator<Item = Form>) -> Option<Rows<'s>> {
        let pairs = self.members(forms.next()?).zip(self.members(forms.last()?));
        Rows::first_of(pairs.map_while(|(first, last)| {
            let is_pair =
                core::ptr::eq(first.record, last.record) && first.place.end <= last.place.start;
            let are_digits = !first.is_list && first.field.packed.is_none();
            let field = Field { is_grouped: true, ..first.field };
            let place = first.place.start..last.place.end;
            (is_pair && are_digits).then_some(Candidate { place, field, ..first })
        }))
    }
}

/// How many sensors take turns in `rows`.
fn sensors_in_turn(rows: &Rows) -> usize {
    let repeats_after = |&period: &usize| {
        let mut pairs = rows.iter().zip(rows.iter().skip(period));
        rows.len() >= 2 * period && pairs.all(|(earlier, later)| earlier.sensor() == later.sensor())
    };
    (1..=MAX_RIVALS).find(repeats_after).unwrap_or(1)
}

/// The lists of `rows` with their one decimal comma taken for a delimiter, if it could be one:
/// after a time that rises, or after the last value.
fn comma_as_delimiter<'s>(rows: &Rows<'s>) -> Option<Rows<'s>> {
    let (mut parted, mut last_time) = (rows.clone(), f32::MIN);
    for row in parted.iter_mut() {
        let mut commas = memchr::memchr_iter(b',', row.text()).map(|at| row.place.start + at);
        let comma =
            commas.next().filter(|_| row.field.style.has_commas && commas.next().is_none())?;
        let (column, (value, _)) =
            row.values().enumerate().find(|(_, (_, place))| place.contains(&comma))?;
        if column == 0 && libm::truncf(value) > last_time {
            last_time = libm::truncf(value);
            row.place.start = comma + 1;
        } else if column > 0 && column + 1 == row.length {
            row.place.end = comma;
        } else {
            return None;
        }
        row.field.style.has_commas = false;
    }
    (rows.len() >= MIN_REPEATS).then_some(parted)
}

#[cfg(test)]
mod tests {
    use std::format;

    use crate::frame::text::testing::*;

    #[test]
    fn sensors_that_take_turns_are_rivals() {
        let turns = log(8, |row| format!("enc{}: {}", row % 2, window(row, 8)));
        assert_eq!(guess(unjudged(), &turns), "enc0: {window 8} or enc1: {window 8}");
    }

    #[test]
    fn a_message_that_comes_once_is_no_rival() {
        let windows = log(3, |row| format!("spindle: {}", window(row, 8)));
        assert_eq!(
            guess(unjudged(), &format!("{windows}gpio: 00000011\n{windows}")),
            "spindle: {window 8}"
        );
    }
}
