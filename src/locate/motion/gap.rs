//! How far the sensor may have moved, by what its user has promised.
//!
//! The promise is a step for each frame, a top speed, or both. It turns the frames or the time
//! since the last frame into a gap. Gaps add up while frames are refused, and their *reach* is the
//! most by which the index can have changed.

use super::spot::{FRACTION_BITS, SYMBOL};
use crate::{Pattern, locate::Mismatch};

/// A top speed is kept for 2^20 microseconds, so that a shift divides by it.
const TIME_BITS: u32 = 20;
/// The fast path slides a window along one word of 32 symbols, so it never reaches further than
/// this.
const MAX_FAST_REACH: u64 = 16;

/// The most that the sensor moves.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Promise {
    /// In one frame, and in 2^20 microseconds; both in fractions of a symbol.
    step: Option<u64>,
    speed: Option<u64>,
}

/// What lies between two frames.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Gap {
    /// 1 if the one came straight after the other.
    pub(super) frames: u32,
    /// How far the sensor may have moved, in fractions of a symbol. The greatest value is no bound.
    travel: u64,
    /// Whether it took far longer than frames usually do.
    is_pause: bool,
}

impl Promise {
    /// At most `step` symbols a frame, and `speed` symbols a second.
    #[inline(always)]
    pub(crate) fn new(step: Option<f64>, speed: Option<f64>) -> Self {
        // Rounded up, in a way that the compiler can work out.
        let fixed_point = |symbols: f64| {
            let down = (symbols * SYMBOL as f64) as u64;
            down.saturating_add(u64::from((down as f64) < symbols * SYMBOL as f64))
        };
        Self {
            step: step.map(fixed_point),
            speed: speed.map(|speed| fixed_point(speed * f64::from(1 << TIME_BITS) / 1e6)),
        }
    }

    pub(super) const fn of_step(symbols: u32) -> Self {
        Self { step: Some((symbols as u64) << FRACTION_BITS), speed: None }
    }

    pub(crate) const fn is_given(&self) -> bool {
        self.step.is_some() || self.speed.is_some()
    }

    /// By how much an index can change in one frame that has no time.
    #[inline]
    pub(crate) fn reach_of_a_frame(&self) -> u64 {
        self.gap(1, None, false).reach()
    }

    /// Whether a frame can be held to it.
    pub(crate) const fn check(&self, has_time: bool) -> Result<(), Mismatch> {
        if self.speed.is_some() && self.step.is_none() && !has_time {
            Err(Mismatch::NoTime)
        } else {
            Ok(())
        }
    }

    /// The gap of so many frames, which took `micros` if that is known. Time says more than a
    /// count, since it also sees frames that were lost without a trace.
    #[inline]
    pub(crate) fn gap(&self, frames: u32, micros: Option<u64>, is_pause: bool) -> Gap {
        let travel = match (self.speed.zip(micros), self.step) {
            (Some((speed, micros)), _) => {
                let travel = (u128::from(speed) * u128::from(micros)) >> TIME_BITS;
                // A stamp is good only to its last digit, so the sensor may move between equal
                // ones.
                u64::try_from(travel + 1).unwrap_or(u64::MAX)
            }
            (None, Some(step)) if frames == 1 => step,
            (None, Some(step)) => step.saturating_mul(frames.into()),
            (None, None) => u64::MAX,
        };
        Gap { frames, travel, is_pause }
    }
}

impl Gap {
    #[inline]
    pub(super) fn extend(&mut self, more: Self) {
        self.frames = self.frames.saturating_add(more.frames);
        self.travel = self.travel.saturating_add(more.travel);
        self.is_pause |= more.is_pause;
    }

    /// By how much an index can have changed.
    #[inline]
    pub(super) const fn reach(&self) -> u64 {
        if self.travel == u64::MAX { u64::MAX } else { self.travel.div_ceil(SYMBOL as u64) }
    }

    /// The reach, if this is the usual gap between frames and is small enough for the fast path.
    #[inline]
    pub(crate) const fn fast_reach(&self) -> Option<u8> {
        let is_small = self.travel <= MAX_FAST_REACH << FRACTION_BITS;
        if self.is_regular() && is_small {
            Some(((self.travel as u32 + SYMBOL as u32 - 1) >> FRACTION_BITS) as u8)
        } else {
            None
        }
    }

    /// Whether the sensor can have gone from one index to another. They are both rounded down, so
    /// one symbol more is allowed.
    pub(super) fn spans(&self, pattern: &Pattern, from: u64, to: u64) -> bool {
        pattern.distance(from, to).unsigned_abs() <= self.reach().saturating_add(1)
    }

    /// Whether a step across it should be like the last one.
    #[inline]
    pub(super) const fn is_regular(&self) -> bool {
        self.frames == 1 && !self.is_pause
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::window::fixtures::disc;

    #[test]
    fn the_reach_is_the_promised_travel_rounded_up() {
        let both = Promise::new(Some(1.5), Some(1000.0));
        let reach = |frames, micros| both.gap(frames, micros, false).reach();
        assert_eq!([reach(1, None), reach(2, None), reach(3, None)], [2, 3, 5]);
        assert_eq!([reach(1, Some(0)), reach(1, Some(9500)), reach(9, Some(500))], [1, 10, 1]);
        assert_eq!(Promise::default().gap(1, Some(5), false).reach(), u64::MAX);
    }

    #[test]
    fn gaps_add_up_before_they_are_rounded_and_never_overflow() {
        let (step, mut gap) = (Promise::new(Some(0.25), None).gap(1, None, false), Gap::default());
        (0..8).for_each(|_| gap.extend(step));
        assert_eq!((gap.reach(), gap.is_regular()), (2, false));
        gap.extend(Promise::of_step(u32::MAX).gap(u32::MAX, None, false));
        assert_eq!((gap.reach(), gap.frames), (u64::MAX, u32::MAX));
    }

    #[test]
    fn the_fast_reach_is_the_reach_of_a_usual_and_small_gap() {
        for quarters in 0..80 {
            let promise = Promise::new(Some(f64::from(quarters) / 4.0), None);
            let gap = promise.gap(1, None, false);
            assert_eq!(
                gap.fast_reach().map(u64::from),
                Some(gap.reach()).filter(|_| quarters <= 64)
            );
            assert_eq!(promise.gap(1, None, true).fast_reach(), None);
            assert_eq!(promise.gap(2, None, false).fast_reach(), None);
        }
    }

    #[test]
    fn a_gap_spans_one_symbol_more_than_its_reach_across_the_seam() {
        let (track, gap) = (disc(100), Promise::of_step(2).gap(1, None, false));
        let spans = [95, 96, 2, 3].map(|to| gap.spans(track.pattern(), 99, to));
        assert_eq!(spans, [false, true, true, false]);
    }
}
