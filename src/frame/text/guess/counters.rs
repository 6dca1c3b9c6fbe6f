//! Times and counters at the ends of a list, where no header names them.
//!
//! Taken for a pixel, one would shift every position by half a pixel, and nothing would show it.

use super::{
    candidate::Rows,
    tuning::{
        BEYOND_PEAK, COUNTING, MAX_BESIDE_SAMPLES as DEPTH, NO_SYMBOLS, ROUND_PIXELS, ROWS,
        TIMER_JITTER,
    },
};
use crate::frame::text::{field::Kind, format::TextFormat};

/// How many numbers of each list come before the frame, and after it.
#[derive(Clone, Copy)]
pub(super) struct Counters {
    pub(super) before: usize,
    pub(super) after: usize,
}

/// How sure it is that a column is no part of the frame.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Suspicion {
    Likely,
    Sure,
}

/// The columns at one end of the lists, from the outside in.
type Columns = [[f32; ROWS]; DEPTH];

impl Counters {
    /// Judges by `rows`, which all have one length.
    pub(super) fn of(rows: &Rows, kind: Kind, format: &TextFormat) -> Self {
        let (length, count) = (rows[0].length, rows.len());
        let are_all_samples =
            format.keeps_counters || format.samples == Some(length) || length <= 2 * DEPTH;
        if kind != Kind::Windows && are_all_samples {
            return Self { before: 0, after: 0 };
        }
        let (mut first, mut last) = (Columns::default(), Columns::default());
        let (mut peak, mut steepest) = (0.0_f32, 0.0_f32);
        for (at, row) in rows.iter().enumerate() {
            first.iter_mut().zip(row.numbers()).for_each(|(column, value)| column[at] = value);
            let tail = row.numbers().skip(length.saturating_sub(DEPTH));
            let columns = last.iter_mut().take(length).rev();
            columns.zip(tail).for_each(|(column, value)| column[at] = value);
            let middle = row.numbers().take(length.saturating_sub(DEPTH)).skip(DEPTH);
            peak = middle.clone().fold(peak, |peak, value| peak.max(value.abs()));
            steepest = steps(middle).fold(steepest, |steepest, step| steepest.max(step.abs()));
        }
        let suspect = |columns: &Columns, depth: usize| {
            let column = &columns[depth][..count];
            if kind == Kind::Windows {
                let others = column.iter().filter(|&&value| !format.is_symbol(value)).count();
                return NO_SYMBOLS.is_reached(others, count).then_some(Suspicion::Sure);
            }
            let reach = (DEPTH - depth) as f32 * steepest;
            let mut pairs = column.iter().zip(columns[DEPTH - 1]);
            let is_apart = pairs.any(|(value, inner)| (value - inner).abs() > reach);
            suspicion(column, peak, is_apart, length - 1 - depth)
        };
        // Whatever stands outside a counter is no part of the frame either.
        let at_least = |least| {
            let number = |end| (1..=DEPTH).rfind(|&n| suspect(end, n - 1) >= Some(least));
            Self { before: number(&first).unwrap_or(0), after: number(&last).unwrap_or(0) }
        };
        let (sure, likely) = (at_least(Suspicion::Sure), at_least(Suspicion::Likely));
        if kind != Kind::Scans {
            return likely;
        }
        // A setting, such as the exposure, may follow a counter.
        let next = first.get(likely.before).filter(|_| likely.before > 0 && count > 1);
        let has_setting = next.is_some_and(|next| next[..count].iter().all(|&it| it == next[0]));
        let with_setting = Self { before: likely.before + usize::from(has_setting), ..likely };
        // Sensors have a round number of pixels, so a mere suspicion must leave one: even where
        // the count was odd, and rounder still where it was even already.
        let pixels = |counters: &Self| length - counters.before - counters.after;
        let round = if pixels(&sure).is_multiple_of(2) { ROUND_PIXELS } else { 2 };
        let suspected = [with_setting, likely, Self { after: sure.after, ..likely }];
        let rounder = suspected.into_iter().filter(|it| pixels(it).is_multiple_of(round));
        rounder.max_by_key(|it| pixels(it).trailing_zeros()).unwrap_or(sure)
    }
}

fn steps(values: impl Iterator<Item = f32> + Clone) -> impl Iterator<Item = f32> + Clone {
    values.clone().zip(values.skip(1)).map(|(before, after)| after - before)
}

/// Whether `column` goes up by ones. One such step shows it only at the start of a count.
pub(super) fn counts(mut column: impl Iterator<Item = f32> + Clone) -> bool {
    let steps = steps(column.clone());
    let (ones, all) = (steps.clone().filter(|&step| step == 1.0).count(), steps.count());
    ones > 0 && COUNTING.is_reached(ones, all) && (all > 1 || column.all(|value| value <= 2.0))
}

/// `peak` is the largest sample in the other columns. A column may give how many `follow` it.
///
/// On a slow axis a pixel rises too. But it has noise, and is never further from the pixels beside it
/// than the optics allow, which is what `is_apart` denies.
fn suspicion(column: &[f32], peak: f32, is_apart: bool, follow: usize) -> Option<Suspicion> {
    let (rows, last) = (column.len(), column[column.len() - 1]);
    let mut steps = steps(column.iter().copied());
    let least = steps.clone().fold(f32::MAX, f32::min);
    let rises = rows > 1 && least > 0.0;
    let is_beyond_any_converter = least >= 0.0 && last > f32::from(u16::MAX);
    if last > BEYOND_PEAK * peak && (rises || is_beyond_any_converter) {
        return Some(Suspicion::Sure);
    }
    let is_even = rows > 3 && steps.all(|step| step - least < least * TIMER_JITTER);
    let is_timer = rises && rows > 2 && (is_apart || is_even);
    let is_length = rows > 1 && column.iter().all(|&value| value == follow as f32);
    (counts(column.iter().copied()) || is_timer || is_length).then_some(Suspicion::Likely)
}

#[cfg(test)]
mod tests {
    use std::{format, string::String};

    use crate::frame::text::testing::*;

    fn guessed(pixels: usize, before: impl Fn(usize) -> String) -> String {
        guess(
            unjudged(),
            &log(8, |row| format!("{},{}", before(row), join(&scan(row, pixels), ","))),
        )
    }

    #[test]
    fn a_counter_a_timer_and_a_length_are_no_pixels() {
        assert_eq!(guessed(32, |row| format!("{}", 400 + row)), "{n},{scan 32}");
        assert_eq!(guessed(32, |row| format!("{}", 400 + 10 * row)), "{n},{scan 32}");
        assert_eq!(guessed(32, |_| "32".into()), "{n},{scan 32}");
    }

    #[test]
    fn only_a_sure_counter_may_leave_an_odd_number_of_pixels() {
        assert_eq!(guessed(31, |row| format!("{}", 400 + row)), "{scan 32}");
        assert_eq!(guessed(31, |row| format!("{}", 4000 + row)), "{n},{scan 31}");
    }
}
