//! Chooses among the layouts that are proposed, and says when enough has been seen.

use super::{
    guesser::{Guess, Guesser, Outcome, Stage},
    tuning::{
        ENOUGH_CHANGES, MAX_PADDING, MAX_RIVALS, MAX_WAIT, MAX_WAIT_FOR_PARTS, MIN_NEW_LENGTH,
        MIN_REPEATS, WHOLE_FRAMES,
    },
    wrapped::Listing,
};
use crate::frame::text::field::{Kind, Spread};

impl Guesser<'_, '_, '_> {
    /// A guess for a stream that has no layout yet.
    pub(crate) fn first(&mut self) -> Outcome {
        if let Some(&given) = self.format.layout {
            return match self.measure(given) {
                Some(layout) => self.confirm(Guess::of(layout)),
                None if given.field.spread == Spread::Record => Outcome::Nothing,
                None => Outcome::Early,
            };
        }
        let guesses = self.by_forms();
        let frames = guesses[0].map_or(0, |guess| self.read_by(&guess.layout).frames);
        match self.listing() {
            Some(Listing::Whole(layout)) if !WHOLE_FRAMES.is_reached(frames, self.sample.count) => {
                return self.confirm(Guess::of(layout));
            }
            Some(Listing::Begun) if frames == 0 => return Outcome::Early,
            _ => {}
        }
        // Lines that were not one frame would not decode as one.
        if guesses[0].is_none_or(|guess| guess.is_list) && self.format.packed.is_none() {
            for layout in self.blocks().into_iter().flatten() {
                let trial = self.judge_by(&layout);
                if trial.is_sound().unwrap_or(frames == 0 && trial.frames > 1) {
                    return self.confirm(Guess::of(layout));
                }
            }
        }
        match guesses {
            [None, ..] => Outcome::Nothing,
            [Some(guess), None, ..] => {
                let trimmed = self.trim(guess);
                self.confirm(trimmed)
            }
            _ => self.decide(&guesses),
        }
    }

    /// A guess for records that do not fit `settled`, if they show that the stream has changed.
    pub(crate) fn change_from(&mut self, settled: &Guess) -> Outcome {
        if self.sample.count < MIN_REPEATS {
            return Outcome::Nothing;
        }
        let new = match self.first() {
            Outcome::Likely(new) | Outcome::Sure(new) => new,
            Outcome::Early => return Outcome::Early,
            _ => return Outcome::Nothing,
        };
        let trial = self.read_by(&new.layout);
        let (was, now) = (settled.layout.field, new.layout.field);
        // A label that differs by a number is another sensor's, and so is any that takes turns with it.
        let is_successor =
            new.is_trusted && self.stage != Stage::Resumed && new.letters != settled.letters;
        let is_same_sensor = new.label == settled.label || is_successor;
        let has_fewer_digits = now.kind == Kind::Windows && !new.is_list && now.count < was.count;
        let has_lost_zeros = has_fewer_digits && !trial.has_leading_zero;
        let is_stray_word = now.packed.is_some() && was.packed != now.packed;
        let is_damaged = has_lost_zeros || now.count.is_none() || now.digits < was.digits;
        let needed = if now.count == was.count { MIN_REPEATS } else { MIN_NEW_LENGTH };
        let has_changed = is_same_sensor && !is_stray_word && !is_damaged && trial.frames >= needed;
        if has_changed { Outcome::Sure(new) } else { Outcome::Nothing }
    }

    /// Whether enough has been seen for `guess` to stand.
    fn confirm(&mut self, guess: Guess) -> Outcome {
        let (layout, records) = (guess.layout, self.sample.count);
        let trial = if guess.is_list { self.judge_by(&layout) } else { self.read_by(&layout) };
        if layout.field.spread != Spread::Record {
            let is_enough = trial.frames >= if self.stage == Stage::Live { 2 } else { MIN_REPEATS };
            if !is_enough && !self.stage.is_last() {
                return Outcome::Early;
            }
            if self.format.layout.is_none() && self.passes_over_values(&layout, &trial) {
                return Outcome::Doubt([Some(layout), None, None, None]);
            }
            return Outcome::Sure(guess);
        }
        if trial.are_parts() && self.has_waited() {
            let mut wrapped = layout;
            wrapped.field.spread = Spread::Wrapped;
            wrapped.field.count = layout.field.count.map(|count| count * trial.longest_run);
            return Outcome::Doubt([Some(wrapped), Some(layout), None, None]);
        }
        let is_enough = if trial.may_be_parts() || trial.is_sound() == Some(false) {
            records >= MAX_WAIT_FOR_PARTS
        } else {
            trial.changes >= ENOUGH_CHANGES || records >= MAX_WAIT
        };
        match self.stage {
            stage if stage.is_last() || is_enough => Outcome::Sure(guess),
            Stage::Live if !trial.may_be_parts() => Outcome::Likely(guess),
            _ => Outcome::Early,
        }
    }

    const fn has_waited(&self) -> bool {
        self.stage.is_last() || self.sample.count >= MAX_WAIT
    }

    /// Leaves out symbols at a window's ends that never change, if the track fits far better so.
    fn trim(&mut self, guess: Guess) -> Guess {
        let (field, order) = (guess.layout.field, self.format.order);
        let may_be_padded = field.kind == Kind::Windows && self.format.length.is_none();
        let Some(count) = field.count.filter(|&count| may_be_padded && count > order) else {
            return guess;
        };
        let whole = self.judge_by(&guess.layout);
        // One more frame could fit by chance.
        let (mut best, mut to_beat) = (guess, whole.good + 1);
        if !whole.is_judged || to_beat >= whole.judged() {
            return guess;
        }
        let [most_before, most_after] =
            whole.varied.map(|varied| varied.trailing_zeros().min(MAX_PADDING) as usize);
        // The least that is left out comes first.
        for total in 1..=count - order {
            for before in total.saturating_sub(most_after)..=total.min(most_before) {
                let mut trimmed = guess;
                trimmed.layout.field.keep = Some((before, count - (total - before)));
                let trial = self.judge_by(&trimmed.layout);
                if trial.good > to_beat && trial.is_sound() == Some(true) {
                    best = trimmed;
                    to_beat = trial.good;
                }
            }
        }
        best
    }

    /// The one of several that fits the track, if the track tells against all the others.
    fn decide(&mut self, guesses: &[Option<Guess>; MAX_RIVALS]) -> Outcome {
        let verdicts =
            guesses.map(|guess| guess.map(|it| (it, self.judge_by(&it.layout).is_sound())));
        let mut left =
            verdicts.into_iter().flatten().filter(|(_, verdict)| *verdict != Some(false));
        match (left.next(), left.next()) {
            (Some((guess, Some(true))), None) => self.confirm(guess),
            // Parts that decode as one window are one window.
            (Some((guess, Some(true))), _) if guess.is_joined => self.confirm(guess),
            _ if self.has_waited() => Outcome::Doubt(guesses.map(|guess| Some(guess?.layout))),
            _ => Outcome::Early,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::format;

    use crate::frame::text::testing::*;

    #[test]
    fn the_track_picks_a_window_from_beside_a_flag_or_another_number() {
        let flagged = log(14, |row| format!("1,{}", symbols(row, 8, ",")));
        assert_eq!(guess(judged(), &flagged), "{window 9 keep=1..9}");
        let beside = log(14, |row| format!("a={} b={}", window(row * row * 7, 8), window(row, 8)));
        assert_eq!(guess(judged(), &beside), "a={n} b={window 8}");
        assert_eq!(guess(unjudged(), &beside), "a={window 8} b={n} or a={n} b={window 8}");
    }

    #[test]
    fn parts_that_fit_as_one_window_are_one() {
        let parts = log(6, |row| format!("{},{}", &window(row, 16)[..8], &window(row, 16)[8..]));
        assert_eq!(guess(judged(), &parts), "{window 16 grouped}");
    }

    #[test]
    fn lines_that_carry_on_from_each_other_may_be_one_frame() {
        let line = |row: usize| {
            window(row / 4, 64)[row % 4 * 16..][..16]
                .chars()
                .flat_map(|symbol| [symbol, ' '])
                .collect()
        };
        assert_eq!(guess(judged(), &log(16, line)), "{window 64 wrapped} or {window 16}");
    }
}
