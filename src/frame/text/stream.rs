//! Reads records by a layout, and holds them back while there is none that they fit.

use super::{
    field::{Kind, Spread},
    format::TextFormat,
    gather::{Each, Gather, Taken},
    guess::{self, Guess, Guesser, Outcome, Rivals, Stage},
    held::{Held, Sample},
};
use crate::frame::{Frame, Skip};

/// A guess is tried on this many records, and then on twice as many each time.
const FIRST_TRY: usize = 16;
/// So many records with no layout are noise, but for the last few, which may be a header.
const NOISE: usize = 64;
const PREAMBLE: usize = 8;
/// While it has up to this many, a live source gets a guess for every record.
const EAGER: usize = 256;
/// Noise changes, drops or adds up to this many bytes of a line that is still known for a frame.
const MAX_GARBLED: usize = 2;

#[derive(Debug)]
pub(super) struct Stream<'a> {
    held: Held<'a>,
    /// How many of the held records are out already, and how many there were at the last guess.
    released: usize,
    tried: usize,
    pub(super) reading: Reading<'a>,
}

#[derive(Debug)]
pub(super) struct Reading<'a> {
    pub(super) format: TextFormat<'a>,
    pub(super) gather: Gather<'a>,
    pub(super) settled: Option<Guess>,
    /// The layouts that nothing could decide between. No frame is read once there are any.
    pub(super) rivals: Rivals,
    /// Of the last record that was a frame.
    last_length: usize,
}

impl<'a> Stream<'a> {
    pub(super) fn new(format: TextFormat<'a>, room: &'a mut [u8], samples: &'a mut [f32]) -> Self {
        let reading = Reading {
            format,
            gather: Gather::new(&format, samples),
            settled: Guess::given(&format),
            rivals: Rivals::default(),
            last_length: 0,
        };
        Self { held: Held::new(room), released: 0, tried: 0, reading }
    }

    /// Reads a line just as it came, if it is a whole frame and nothing waits before it.
    #[inline]
    pub(super) fn take_usual(&mut self, line: u64, text: &[u8], each: &mut Each) -> bool {
        self.held.count == 0 && self.reading.whole(line, text, each) == Taken::Yes
    }

    /// Whether the user's layout takes this line as it is.
    pub(super) fn is_wanted(&mut self, text: &[u8]) -> bool {
        self.reading.format.layout.is_some_and(|layout| self.reading.gather.fits(layout, text))
    }

    pub(super) fn take(&mut self, line: u64, record: &[u8], each: &mut Each) {
        if let Some(Guess { layout, .. }) = &self.reading.settled {
            let is_final =
                self.reading.format.layout.is_some() || layout.field.spread != Spread::Record;
            if is_final || self.reading.gather.fits(layout, record) {
                if self.held.count > 0 {
                    self.settle(Stage::Resumed, None, each);
                }
                return self.reading.read(line, record, each);
            }
        } else if self.reading.rivals[0].is_some() {
            return self.reading.read(line, record, each);
        }
        if !self.held.push(line, record) {
            self.settle(Stage::Full, Some((line, record)), each);
        } else if self.held.count >= FIRST_TRY && self.held.count.is_power_of_two() {
            self.settle(Stage::Growing, None, each);
        }
    }

    pub(super) fn flush(&mut self, each: &mut Each) {
        // Beyond that, a guess for each eighth more keeps the cost in proportion to the input.
        let interval = if self.tried < EAGER { 0 } else { self.tried / 8 };
        if self.held.count > self.tried + interval {
            self.settle(Stage::Live, None, each);
        }
    }

    pub(super) fn finish(&mut self, each: &mut Each) {
        self.settle(Stage::Ended, None, each);
        if let Some(guess) = &self.reading.settled {
            self.reading.gather.close(&guess.layout, each);
        }
    }

    /// Gives out as many of the held records as can be judged at this `stage`.
    fn settle(&mut self, stage: Stage, overflow: Option<(u64, &[u8])>, each: &mut Each) {
        let (sample, reading) = (self.held.sample(overflow), &mut self.reading);
        let (unread, mut done) = (sample.after(self.released), sample.count);
        match reading.guess(sample, stage) {
            Outcome::Sure(guess) => reading.replay(guess, unread, stage, each),
            Outcome::Likely(guess) => {
                reading.read_by(guess, unread, each);
                self.released = sample.count;
                done = 0;
            }
            Outcome::Doubt(rivals) => {
                reading.rivals = rivals;
                reading.read_all(unread, each);
            }
            _ if stage.is_last() => reading.read_all(unread, each),
            Outcome::Nothing if sample.count >= NOISE => {
                done -= PREAMBLE;
                reading.read_all(sample.first(done).after(self.released), each);
            }
            _ => done = 0,
        }
        self.held.drop_first(done);
        self.released = self.released.saturating_sub(done);
        self.tried = self.held.count;
    }
}

impl Reading<'_> {
    /// Reads `record` if the settled layout has a frame on a line, and this is one.
    #[inline]
    fn whole(&mut self, line: u64, record: &[u8], each: &mut Each) -> Taken {
        let taken = match &self.settled {
            Some(Guess { layout, .. }) if layout.field.spread == Spread::Record => {
                self.gather.whole(layout, line, record, each)
            }
            _ => Taken::No,
        };
        if taken == Taken::Yes {
            self.last_length = record.len();
        }
        taken
    }

    fn guess(&mut self, sample: Sample, stage: Stage) -> Outcome {
        let mut guesser = Guesser { format: self.format, gather: &mut self.gather, sample, stage };
        match &self.settled {
            _ if sample.count == 0 => Outcome::Nothing,
            Some(settled) => guesser.change_from(settled),
            None => guesser.first(),
        }
    }

    /// Reads one record by the settled layout, or says why it is no frame.
    fn read(&mut self, line: u64, record: &[u8], each: &mut Each) {
        let taken = match &self.settled {
            Some(guess) if guess.is_header(record) => return each(line, None, Err(Skip::Text)),
            Some(Guess { layout, .. }) if layout.field.spread != Spread::Record => {
                self.gather.take(layout, line, record, each)
            }
            _ => self.whole(line, record, each),
        };
        if taken == Taken::Yes || record.is_empty() {
            return;
        }
        let layout = self.settled.as_ref().map(|guess| &guess.layout);
        // Any small number is a packed word, so one proves nothing.
        if taken == Taken::Broken && layout.is_some_and(|layout| layout.field.packed.is_none()) {
            return each(line, None, Ok(Frame::Cut));
        }
        let verdict = match guess::classify_misfit(record, &self.format, layout) {
            Ok(_) | Err(Skip::Unnamed) if self.rivals[0].is_some() => Err(Skip::Several),
            Err(Skip::Text | Skip::Number) if self.is_garbled(record) => Err(Skip::Damaged),
            verdict => verdict,
        };
        each(line, None, verdict);
    }

    /// Tells a frame that was garbled from a message: it is about as long as the last, and has
    /// nearly a frame's digits.
    fn is_garbled(&self, record: &[u8]) -> bool {
        let digits = record.iter().filter(|byte| byte.is_ascii_digit()).count();
        let needed = if self.format.kind == Some(Kind::Steps) { 0 } else { self.format.order };
        let is_as_long =
            self.last_length > 0 && self.last_length.abs_diff(record.len()) <= MAX_GARBLED;
        is_as_long && digits + MAX_GARBLED >= needed
    }

    fn read_all(&mut self, sample: Sample, each: &mut Each) {
        sample.for_each(|(line, record)| self.read(line, record, each));
    }

    /// Reads `sample` by a layout that is not to last.
    fn read_by(&mut self, guess: Guess, sample: Sample, each: &mut Each) {
        let settled = self.settled.replace(guess);
        self.read_all(sample, each);
        self.gather.close(&guess.layout, each);
        self.settled = settled;
    }

    /// Reads the records that gave `guess`, among which the layout may yet change.
    fn replay(&mut self, guess: Guess, mut sample: Sample, stage: Stage, each: &mut Each) {
        if stage == Stage::Resumed {
            return self.read_by(guess, sample, each);
        }
        self.settled = Some(guess);
        if guess.layout.field.spread != Spread::Record || self.format.layout.is_some() {
            return self.read_all(sample, each);
        }
        // What stands above a table is no part of it.
        let mut may_change = guess.header.is_none();
        while sample.count > 0 {
            let leading = sample.take_while(|(_, record)| !self.gather.fits(&guess.layout, record));
            let misfits = sample.first(leading.count());
            let stage = if misfits.count < sample.count { Stage::Resumed } else { stage };
            match may_change.then(|| self.guess(misfits, stage)) {
                Some(Outcome::Sure(other)) if stage == Stage::Resumed => {
                    self.read_by(other, misfits, each)
                }
                Some(Outcome::Sure(other)) => {
                    self.settled = Some(other);
                    self.read_all(misfits, each);
                }
                _ => self.read_all(misfits, each),
            }
            sample = sample.after(misfits.count);
            if let Some((line, record)) = sample.next() {
                self.read(line, record, each);
            }
            may_change = true;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::format;

    use crate::frame::text::testing::*;

    #[test]
    fn a_settled_layout_changes_only_when_another_has_repeated() {
        let (short, long) = (
            |rows| log(rows, |row| window(row, 8).into()),
            |rows| log(rows, |row| window(row, 16).into()),
        );
        let cuts = |log: std::string::String| {
            read(unjudged(), &log).items.iter().filter(|item| *item == "Cut").count()
        };
        assert_eq!(cuts(short(20) + &long(4)), 4);
        assert_eq!(cuts(short(20) + &long(5)), 0);
    }

    #[test]
    fn a_garbled_frame_is_told_from_a_message() {
        let log = format!("{}01x0z101\nmotor on\n", log(20, |row| window(row, 8).into()));
        assert_eq!(read(unjudged(), &log).items[20..], ["Damaged", "Text"]);
    }
}
