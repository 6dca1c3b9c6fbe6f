//! Following a row's bits under one guess at what is wrong with it.

use alloc::vec::Vec;

use super::tuning::{LUCKY_WINDOWS, MAX_REPEATS};
use crate::{Encoder, Pattern, Reading, Refusal, Settings, Window, encoder::Mounting, track::Wire};

/// How the frames are to be read.
#[derive(Clone, Debug)]
pub(super) struct Guess {
    /// How many detectors there are.
    pub(super) width: usize,
    pub(super) wires: Vec<u8>,
    pub(super) mounting: Mounting,
    pub(super) step: f64,
}

/// What came of a guess.
#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub(super) guess: Guess,
    /// For each frame, where it lies, if that is in a stretch too long for luck.
    pub(super) places: Vec<Option<Location>>,
    /// The share of the frames that are in such stretches, and have no symbol overruled.
    pub(super) share: f64,
}

/// Where one frame lies: on the window at `index`, or between that and the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Location {
    pub(super) index: u64,
    pub(super) is_between: bool,
}

impl Guess {
    /// Follows `windows`, each of which came so many times in a row.
    pub(super) fn tried(self, pattern: &Pattern, windows: &[Window], repeats: &[u32]) -> Trial {
        let Mounting { reversed, inverted } = self.mounting;
        let step = self.step.min((pattern.last_index() / 2) as f64);
        let settings = Settings::new().reversed(reversed).inverted(inverted).max_step(step);
        let mut trial = Trial { guess: self, places: Vec::new(), share: 0.0 };
        let Ok(mut encoder) = Encoder::with_settings(pattern, settings) else { return trial };

        let mut read = |(window, &repeats): (&Window, &u32)| {
            let window = rewired(*window, &trial.guess.wires);
            (1..repeats.min(MAX_REPEATS)).for_each(|_| _ = encoder.read(window));
            encoder.read(window)
        };
        let readings: Vec<Reading> = windows.iter().zip(repeats).map(&mut read).collect();

        let is_break = |reading: &Reading| {
            reading.reacquired
                || matches!(
                    reading.reason,
                    Some(Refusal::Lost | Refusal::NotOnTrack | Refusal::Unconfirmed)
                )
        };
        let (width, mut fitting) = (trial.guess.width, 0);
        for stretch in readings.chunk_by(|first, next| !is_break(first) && !is_break(next)) {
            let is_long =
                extent(pattern, stretch) + width as i64 >= LUCKY_WINDOWS * pattern.order() as i64;
            for reading in stretch {
                let index = reading.index.filter(|_| is_long);
                trial
                    .places
                    .push(index.map(|index| Location { index, is_between: reading.between }));
                let is_overruled = reading.corrected > 0 && !reading.between;
                fitting += usize::from(is_long && !is_overruled && !is_break(reading));
            }
        }
        trial.share = fitting as f64 / windows.len().max(1) as f64;
        trial
    }

    /// Where the first `n` detectors put a `window` of the log.
    pub(super) fn index_of(&self, pattern: &Pattern, window: Window) -> Option<u64> {
        let bits = self.mounting.word(rewired(window, &self.wires)).bits;
        let first = Window::packed(bits >> (self.width - pattern.order()), pattern.order());
        Encoder::new(pattern).read(first).index
    }

    /// The bits that the row should log at `index`, unless it would be off the track.
    pub(super) fn word_at(&self, pattern: &Pattern, index: u64) -> Option<u64> {
        // Undoing the wires is wiring by their inverse.
        let mut inverse = self.wires.clone();
        for (at, wire) in self.wires.iter().map(|&wire| Wire(wire)).enumerate() {
            *inverse.get_mut(wire.place())? = Wire::new(at, wire.is_inverted()).0;
        }
        let symbols = pattern.symbols_from(index).take(self.width);
        let bits = symbols.fold(0, |bits, symbol| bits << 1 | u64::from(symbol));
        let logged = rewired(self.mounting.word(Window::packed(bits, self.width)), &inverse);
        pattern.holds(index, self.width).then_some(logged.bits)
    }
}

fn rewired(window: Window, wires: &[u8]) -> Window {
    if wires.is_empty() { window } else { window.rewired(wires) }
}

/// How many symbols lie between the furthest two of some `readings` that follow one another.
fn extent(pattern: &Pattern, readings: &[Reading]) -> i64 {
    let indexes: Vec<u64> = readings.iter().filter_map(|reading| reading.index).collect();
    let (mut travel, mut least, mut most) = (0_i64, 0, 0);
    for step in indexes.windows(2) {
        travel = travel.saturating_add(pattern.distance(step[0], step[1]));
        (least, most) = (least.min(travel), most.max(travel));
    }
    most.saturating_sub(least).min(i32::MAX.into())
}
