//! The first model of a row, and the proof that it sees a track and not noise or drift.
//!
//! Each detector's least and greatest level are taken as dark and light. They are kept over two
//! epochs, each twice as long as the last, so a glitch is forgotten in time however slowly the
//! shaft turns. All the detectors are taken to have one curve and one aperture, from a short list
//! of guesses. While frames fit poorly, each of the other guesses challenges that one in turn, and
//! one that does better takes over.
//!
//! The model is proven once the windows that it gives have slid along far enough, or have leapt
//! often enough while fitting closely. Windows that do neither take some of that evidence back.

use super::{
    detectors::{Detectors, is_close_to_model},
    resolve::{self, Resolved},
    response::Curve,
    tuning::{
        CHALLENGER_LEAD, COST_OF_A_BEND, FIRST_EPOCH, FIRST_GUESSES, LOG_BITS, PROVING_LEAPS,
        PROVING_TRAVEL, ROUGH_NOISE,
    },
    values::{FINE_BITS, MAX_DETECTORS, ONE, Values},
};

#[derive(Clone, Debug)]
pub(super) struct Envelope {
    /// Each detector's least and greatest level, in the last epoch and in this one.
    extremes: [[(i32, i32); MAX_DETECTORS]; 2],
    /// How many detectors there are; 0 to start afresh.
    count: usize,
    frames: u32,
    /// Which of [`FIRST_GUESSES`] is in use, which is being tried, and by how much that has done better.
    guess: usize,
    challenger: usize,
    lead: i32,
    /// The least range of any detector when those were last started afresh.
    judged_contrast: u32,
    /// The last window that fitted.
    window: u32,
    /// The symbols that the windows have slid by, net.
    travel: i32,
    /// How many windows have moved further than a slide, and yet fitted closely.
    leaps: usize,
    /// The detectors that those windows have shown light, and dark.
    shown_light: u32,
    shown_dark: u32,
}

impl Envelope {
    pub(super) const NEW: Self = Self {
        extremes: [[(0, 0); MAX_DETECTORS]; 2],
        count: 0,
        frames: 0,
        guess: 0,
        challenger: 1,
        lead: 0,
        judged_contrast: 0,
        window: 0,
        travel: 0,
        leaps: 0,
        shown_light: 0,
        shown_dark: 0,
    };

    pub(super) const fn forget(&mut self) {
        self.count = 0;
    }

    /// Takes in a frame, and gives the model so far.
    pub(super) fn widen(&mut self, levels: &Values) -> Detectors {
        let now = levels.values.map(|level| (level, level));
        if self.count != levels.count {
            *self = Self { extremes: [now; 2], count: levels.count, ..Self::NEW };
        }
        self.frames = self.frames.wrapping_add(1);
        if self.frames >= FIRST_EPOCH && self.frames.is_power_of_two() {
            self.extremes = [self.extremes[1], now];
        }
        for ((least, greatest), &level) in self.extremes[1].iter_mut().zip(levels.as_slice()) {
            (*least, *greatest) = (level.min(*least), level.max(*greatest));
        }
        let mut model = Detectors::rough(self.count, |at| {
            let [before, now] = self.extremes.each_ref().map(|epoch| epoch[at % MAX_DETECTORS]);
            (before.0.min(now.0), before.1.max(now.1))
        });
        // A curve that was chosen while some detector had seen only noise says nothing.
        if model.contrast() / 2 > self.judged_contrast {
            (self.guess, self.lead, self.judged_contrast) = (0, 0, model.contrast());
        }
        shape(&mut model, self.guess);
        model
    }

    /// Tries the challenger on a frame to which `model`, of the guess in use, gave this `cost`. It is
    /// tried again for as long as it leads.
    pub(super) fn challenge(
        &mut self,
        model: &mut Detectors,
        cost: i32,
        cost_by: impl FnOnce(&Detectors) -> i32,
    ) {
        let count = self.count as i32;
        shape(model, self.challenger);
        self.lead +=
            cost - cost_by(model) - count * (bending(self.challenger) - bending(self.guess));
        if self.lead > CHALLENGER_LEAD * count {
            (self.guess, self.lead) = (self.challenger, 0);
        }
        if self.lead <= 0 {
            (self.challenger, self.lead) = ((self.challenger + 1) % FIRST_GUESSES.len(), 0);
        }
    }

    /// Takes what the model made of that frame, if it fitted. Returns whether the model is now
    /// proven, on a track of order `n`.
    pub(super) fn is_proven_by(&mut self, resolved: Option<Resolved>, n: usize) -> bool {
        let Some(Resolved { window, misfit, .. }) = resolved else {
            self.leaps /= 2;
            return false;
        };
        let bits = window.bits as u32;
        let last = core::mem::replace(&mut self.window, bits);
        match resolve::shift(last, bits, self.count) {
            Some(by) => self.travel = self.travel.saturating_add(by),
            None if is_close_to_model(misfit, self.count) => {
                self.leaps = self.leaps.saturating_add(1)
            }
            None => {
                self.travel -= self.travel.signum();
                self.leaps = self.leaps.saturating_sub(1);
            }
        }

        // After a glitch, one detector seems never to change, and its range is not to be adopted.
        if self.travel == 0 && self.leaps == 0 {
            (self.shown_light, self.shown_dark) = (0, 0);
        } else {
            self.shown_light |= !bits;
            self.shown_dark |= bits;
        }
        let has_moved = self.travel.unsigned_abs() as usize >= PROVING_TRAVEL * n
            || self.leaps >= PROVING_LEAPS * n;
        let is_proven = has_moved
            && (self.shown_light & self.shown_dark).trailing_ones() as usize >= self.count;
        // If the model turns out poorly, the next needs a proof of its own.
        if is_proven {
            (self.travel, self.leaps) = (0, 0);
        }
        is_proven
    }
}

/// How unlikely a frame's levels are, if `model` makes these `inks` of them and leaves this `misfit`.
///
/// The misfit alone cannot choose between curves, since a wrong one can squeeze most shares of ink
/// to one end. So it is taken back into levels, by the curve's slope at each share.
pub(super) fn cost(model: &Detectors, inks: &Values, misfit: i32) -> i32 {
    let (mut halves, mut slopes) = (0, 0);
    for (detector, &ink) in model.each.iter().zip(inks.as_slice()) {
        // A level at the very end may have been clipped, and then says less: it counts for half.
        let (least, most) = detector.response.unclipped();
        let weight = if ink == least || ink == most { 1 } else { 2 };
        halves += weight;
        slopes += weight * (log2(detector.response.curve.slope(ink)) - log2(most - least));
    }
    let noise = log2(misfit / (halves / 2).max(1) + ROUGH_NOISE.pow(2)) / 2;
    (halves * noise + slopes) / 2
}

/// With [`LOG_BITS`] bits of fraction, which are those of `value` after its leading one.
#[inline(never)]
fn log2(value: i32) -> i32 {
    let (value, whole) = (value.max(1) as u32, value.max(1).ilog2());
    (whole << LOG_BITS | value << (31 - whole) << 1 >> (32 - LOG_BITS)) as i32
}

/// Gives `model` the curve and the aperture of this `guess`.
fn shape(model: &mut Detectors, guess: usize) {
    let [half, clip, aperture] = FIRST_GUESSES.get(guess).copied().unwrap_or_default();
    model.bend(Curve { half: half << FINE_BITS, clip: clip << FINE_BITS });
    model.aperture = aperture << FINE_BITS;
}

/// What a `guess` is charged for each detector, if its curve is bent.
fn bending(guess: usize) -> i32 {
    let [half, ..] = FIRST_GUESSES.get(guess).copied().unwrap_or_default();
    if half == ONE / 2 { 0 } else { COST_OF_A_BEND }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Window,
        locate::window::fixtures::{disc, window_at},
    };

    /// The frame that proves a model, from the windows at `index(frame)` with their `stuck` bits
    /// dark.
    fn proven_at(index: fn(i64) -> i64, misfit: i32, stuck: u64) -> Option<i64> {
        let (track, mut envelope) = (disc(256), Envelope { count: 12, ..Envelope::NEW });
        (0..200).find(|&frame| {
            let bits =
                Window::from_symbols(&window_at(track.pattern(), index(frame), 12)).unwrap().bits;
            let window = Window::packed(bits | stuck, 12);
            envelope.is_proven_by(Some(Resolved { window, misfit, is_sure: true }), 8)
        })
    }

    #[test]
    fn a_model_is_proven_by_2n_symbols_of_sliding_or_4n_close_leaps() {
        let loose = 12 * 120 * 120;
        assert_eq!(proven_at(|frame| 100 + frame, loose, 0), Some(16));
        assert_eq!(proven_at(|frame| 200 - frame / 3, loose, 0), Some(48));
        assert_eq!(proven_at(|frame| 100 + 37 * frame, 0, 0), Some(31));
        assert_eq!(proven_at(|frame| 100 + 37 * frame, loose, 0), None);
    }

    #[test]
    fn shaking_proves_nothing_and_nor_does_a_row_with_a_stuck_detector() {
        assert_eq!(proven_at(|frame| 100 + frame % 2, 0, 0), None);
        assert_eq!(proven_at(|frame| 100 + frame, 0, 1 << 5), None);
    }

    #[test]
    fn a_glitch_is_forgotten_after_two_epochs() {
        let mut envelope = Envelope::NEW;
        for frame in 1..400 {
            let level: u16 = if frame == 3 { 60_000 } else { 100 + frame % 2 * 800 };
            let model = envelope.widen(&Values::levels(&[level], &[], false, false).unwrap());
            let light = if (3..256).contains(&frame) { 60_000 } else { 900 };
            assert_eq!(model.each[0].response.light, 1024 * light, "frame {frame}");
        }
    }
}
