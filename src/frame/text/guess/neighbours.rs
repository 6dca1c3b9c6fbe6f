//! Numbers next to a list that the grammar does not read as part of it: one that is glued to a
//! letter, as in `S532,534`, or those beyond a gap or another separator, as in `532,,363`.
//!
//! If they belong to the frame, to leave them out would shift every position. So they are taken in
//! where that is sure, and where it is only possible, both layouts are offered.

use super::{
    candidate::{Candidate, Rows, Side},
    counters::counts,
    tuning::{ROUND_PIXELS, ROWS},
};
use crate::frame::text::{
    field::{Field, Kind, Phrase},
    format::TextFormat,
    grammar::{self, List, Token},
};

/// Rows that have taken in their neighbours.
pub(super) struct Wider<'s> {
    pub(super) rows: Rows<'s>,
    /// Whether the narrower list need not be considered; or need not if the track fits this one.
    pub(super) is_sure: bool,
    pub(super) is_likely: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// It is glued to one letter, as to a start mark.
    Letter,
    /// It is glued to several, which may make a name such as `CH1`.
    Name,
    /// A cell with no number lies between it and the list.
    Gap,
    /// Other text than the list's separator does.
    Text,
}

#[derive(Clone, Copy)]
struct Neighbour {
    value: f32,
    link: Link,
    /// Where the list would start or end with it, and how many more values it would have.
    edge: usize,
    added: usize,
}

pub(super) fn widen<'s>(rows: &Rows<'s>, format: &TextFormat) -> Option<Wider<'s>> {
    let Candidate { field: Field { kind, count, .. }, length, is_list, .. } = rows[0];
    let known = if kind == Kind::Windows { format.length } else { format.samples };
    if !is_list || count.is_some() || known == Some(length) {
        return None;
    }
    let unit = if kind == Kind::Scans { ROUND_PIXELS } else { known.unwrap_or(format.order) };
    let is_round = |length: usize| length.is_multiple_of(unit);
    let (are_windows, range) = (kind == Kind::Windows, rows.range());
    let could_be_value = |it| if are_windows { format.is_symbol(it) } else { range.contains(&it) };
    // `likely` takes only the glued numbers that pass for values, and `all` any that might be.
    let (mut likely, mut all, mut is_any_constant) = (rows.clone(), rows.clone(), false);
    for side in [Side::Before, Side::After] {
        let found: [_; ROWS] = core::array::from_fn(|at| neighbour(rows.get(at)?, side));
        let values = found.iter().flatten().map(|neighbour| neighbour.value);
        let Some(first) = found.iter().flatten().next() else { continue };
        if 2 * values.clone().count() <= rows.len() || (!are_windows && counts(values.clone())) {
            continue;
        }
        let fits = values.clone().all(could_be_value);
        let is_glued = matches!(first.link, Link::Letter | Link::Name);
        let is_constant = values.clone().all(|value| value == first.value);
        let is_whole_scan = kind == Kind::Scans && is_round(length);
        let is_label = is_constant && (first.link == Link::Name || is_whole_scan);
        if fits && is_glued && !is_label {
            take_in(&mut likely, &found, side);
            is_any_constant |= is_constant;
        }
        // A sensor's first or last pixel may be dead, and so unlike the next.
        if !is_round(length) && (fits || (is_glued && !are_windows)) {
            take_in(&mut all, &found, side);
        }
    }
    let longest = |rows: &Rows| rows.iter().map(|row| row.length).max().unwrap_or(0);
    let is_likely = longest(&all) <= longest(&likely) || !is_round(longest(&all));
    let wider = if is_likely { likely } else { all };
    let count = Some(longest(&wider)).filter(|&count| count > length)?;
    Some(Wider {
        rows: Rows::first_of(wider.iter().filter(|row| row.length == count).cloned())?,
        is_sure: is_likely && kind == Kind::Scans && is_round(count),
        is_likely: is_likely && are_windows && !is_any_constant,
    })
}

fn take_in(rows: &mut Rows, found: &[Option<Neighbour>], side: Side) {
    for (row, neighbour) in rows.iter_mut().zip(found) {
        let Some(Neighbour { link, edge, added, .. }) = *neighbour else { continue };
        row.place = if side == Side::Before { edge..row.place.end } else { row.place.start..edge };
        row.length += added;
        row.field.count = Some(row.length);
        row.field.has_gaps |= link == Link::Gap;
        if link == Link::Text {
            row.field.between = Phrase::ANY;
        }
    }
}

/// The nearest number on one `side` of a list.
fn neighbour(row: &Candidate, side: Side) -> Option<Neighbour> {
    let (record, style, is_before) = (row.record, row.field.style, side == Side::Before);
    let (_, separator) = grammar::separator(&record[row.values().next()?.1.end..])?;
    let bounds = row.bounds();
    let outside = if is_before { bounds.start..row.place.start } else { row.place.end..bounds.end };
    let mut tokens = grammar::tokens(&record[outside.clone()], style)
        .map(|(token, place)| (token, outside.start + place.start..outside.start + place.end))
        .filter(|(_, place)| record[place.clone()].iter().any(u8::is_ascii_digit));
    let (token, place) = if is_before { tokens.last() } else { tokens.next() }?;
    let between =
        &record[if is_before { place.end..row.place.start } else { row.place.end..place.start }];
    let text = &record[place.clone()];
    if let Token::Values(count, style) = token {
        let is_gap = separator != b' ' && memchr::memchr_iter(separator, between).count() == 2;
        let (nth, edge) = if is_before { (count - 1, place.start) } else { (0, place.end) };
        let (value, _) = List::new(text, style).nth(nth).filter(|_| !style.is_labelled)?;
        let link = if is_gap { Link::Gap } else { Link::Text };
        return Some(Neighbour { value, link, edge, added: count + usize::from(is_gap) });
    }
    // A count, a colon and a pixel pass for a clock such as `12:34`, but for no longer one.
    let is_time = token == Token::Stamp && text.len() > "12:34".len();
    if is_time || grammar::separator(between) != Some((&[], separator)) {
        return None;
    }
    let mut runs = text.split(|&byte| !style.is_digit(byte));
    let digits = if is_before { runs.next_back() } else { runs.next() }?;
    let (_, value) = grammar::value(digits, style).ok()?;
    let edge = if is_before { place.end - digits.len() } else { place.start + digits.len() };
    let link = if text.len() > digits.len() + 1 { Link::Name } else { Link::Letter };
    Some(Neighbour { value, link, edge, added: 1 })
}

#[cfg(test)]
mod tests {
    use std::{format, string::String};

    use crate::frame::text::testing::*;

    /// Eight scans, each with `$S` in `form` for its samples and `$C` for its number.
    fn scans(pixels: usize, form: &str) -> String {
        log(8, |row| {
            form.replace("$S", &join(&scan(row, pixels), ",")).replace("$C", &format!("{row}"))
        })
    }

    #[test]
    fn a_letter_does_not_swallow_a_pixel() {
        for form in ["S$S", "$SE", "DATA$SEND", "$C,S$S", "\u{1}$S\u{4}", "cam-$S", "$SX$C"] {
            let wanted = (0..8).map(|row| join(&scan(row, 32), " "));
            assert!(read(unjudged(), &scans(32, form)).items.into_iter().eq(wanted), "{form}");
        }
    }

    #[test]
    fn a_count_and_a_pixel_are_no_clock() {
        let row = |row| {
            format!(
                "{row}:{}",
                join(&scan(row, 32).iter().map(|it| it / 10).collect::<std::vec::Vec<_>>(), ",")
            )
        };
        assert_eq!(guess(unjudged(), &log(8, row)), "{n}:{scan 32}");
    }

    #[test]
    fn names_counts_and_times_stay_outside() {
        for form in [
            "CH400,$S",
            "A400,$S",
            "F40$C,$S",
            "T9$C00,$S",
            "$S,400ms",
            "12:30,$S",
            "4$C0,OK,$S",
            "4$C0;$S",
        ] {
            let guessed = guess(unjudged(), &scans(32, form));
            assert!(
                guessed.contains("{scan 32}") && !guessed.contains(" or "),
                "{form}: {guessed}"
            );
        }
        for form in ["F40$C,$S", "9$C00;$S", "10:00:0$C,$S"] {
            let guessed = guess(unjudged(), &scans(31, form));
            assert!(
                guessed.contains("{scan 31}") && !guessed.contains(" or "),
                "{form}: {guessed}"
            );
        }
    }

    #[test]
    fn a_number_that_may_be_a_pixel_is_a_doubt() {
        for (pixels, form, wanted) in [
            (33, "S$S", "S{scan 33} or S{n},{scan 32}"),
            (31, "S9000,$S", "S{scan 32} or S9000,{scan 31}"),
            (30, "4$C0,,$S", "{scan 32 gaps} or {n},,{scan 30}"),
            (30, "$S,---,4$C0", "{scan 32 gaps} or {scan 30},---,{n}"),
            (31, "4$C0;$S", "{scan 32 between=...} or {n};{scan 31}"),
        ] {
            assert_eq!(guess(unjudged(), &scans(pixels, form)), wanted);
        }
    }

    #[test]
    fn the_track_tells_a_glued_symbol_from_a_name() {
        let guessed = |mark: &str, length, speed| {
            guess(judged(), &log(14, |row| format!("{mark}{}", symbols(speed * row, length, ","))))
        };
        assert_eq!(guessed("S", 12, 1), "S{window 12}");
        assert_eq!(guessed("A0,", 8, 1), "A0,{window 8}");
        assert_eq!(guessed("CH1,", 8, 0), "CH1,{window 8}");
        // At rest, the track has nothing to go by.
        assert!(guessed("S", 9, 0).starts_with("S{window 9} or "));
        assert!(guessed("START", 16, 0).starts_with("START{window 16} or "));
    }
}
