//! The first model of a row, and the proof that it sees a track and not noise or drift.
//!
//! Each detector's least and greatest level are taken as dark and light. They are kept over two
//! epochs, each twice as long as the last, so a glitch is forgotten in time however slowly the
//! shaft turns. Between them, all the detectors are taken to have one curve, from a short list. While
//! frames fit it poorly, they are also tried with its neighbours, and one that does better takes over.
//!
//! The model is proven once the windows that it gives have slid along far enough, or have leapt
//! often enough while fitting closely. Frames that do neither take some of that evidence back.

use super::{
    detectors::{Detectors, is_close_to_model},
    resolve::{self, Resolved},
    response::Curve,
    tuning::{
        COST_OF_A_BEND, FIRST_EPOCH, FIRST_HALVES, LOG_BITS, NEIGHBOUR_LEAD, PROVING_LEAPS,
        PROVING_TRAVEL, ROUGH_NOISE,
    },
    values::{MAX_DETECTORS, ONE, Values},
};

/// The middle one of [`FIRST_HALVES`].
const STRAIGHT: usize = FIRST_HALVES.len() / 2;

#[derive(Clone, Debug)]
pub(super) struct Envelope {
    /// Each detector's least and greatest level, in the last epoch and in this one.
    extremes: [[(i32, i32); MAX_DETECTORS]; 2],
    /// How many detectors there are; 0 to start afresh.
    count: usize,
    frames: u32,
    /// Which of [`FIRST_HALVES`] is in use, and by how much each of its neighbours has lately fitted
    /// better.
    curve: usize,
    leads: [i32; 2],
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
        curve: STRAIGHT,
        leads: [0; 2],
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
        model.bend(curve(self.curve));
        model
    }

    /// Tries one neighbour of the curve in use, on a frame to which that gave this `cost`.
    pub(super) fn try_another_curve(&mut self, cost: i32, cost_by: impl FnOnce(Curve) -> i32) {
        let side = self.frames as usize % 2;
        let other = (self.curve + 2 * side).saturating_sub(1).min(FIRST_HALVES.len() - 1);
        let bend = |curve: usize| curve.abs_diff(STRAIGHT) as i32;
        let for_bending = (bend(other) - bend(self.curve)) * self.count as i32 * COST_OF_A_BEND;
        self.leads[side] = (self.leads[side] + cost - cost_by(curve(other)) - for_bending).max(0);
        if self.leads[side] > NEIGHBOUR_LEAD * self.count as i32 {
            (self.curve, self.leads) = (other, [0; 2]);
        }
    }

    /// Takes what the model made of that frame, if it fitted. Returns whether the model is now
    /// proven, on a track of order `n`.
    pub(super) fn is_proven_by(&mut self, resolved: Option<Resolved>, n: usize) -> bool {
        let Some(Resolved { window, misfit, .. }) = resolved else {
            self.travel /= 2;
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
        let weight = if ink == 0 || ink == ONE { 1 } else { 2 };
        halves += weight;
        slopes += weight * log2(detector.response.curve.slope(ink));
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

fn curve(number: usize) -> Curve {
    FIRST_HALVES.get(number).map_or(Curve::STRAIGHT, |&half| Curve::bent(half))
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
