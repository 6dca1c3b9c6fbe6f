//! Laps, and the mean step, from a series of fixes.
//!
//! Each move is taken the short way round, and one across the seam counts a turn. The velocity is
//! the mean of the first few steps, and from then on a moving average that forgets exponentially.

use super::{
    gap::Gap,
    spot::{FRACTION_BITS, SYMBOL, Spot},
    tuning::VELOCITY_FRAMES,
};
use crate::{Pattern, locate::Motion};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Odometer {
    pub(super) last: Option<Spot>,
    /// Since the last fix.
    pub(super) gap: Gap,
    turns: i64,
    /// From the first fix to the last, in fractions of a symbol. It may wrap.
    travel: i64,
    /// In fractions of a symbol for each frame.
    velocity: i64,
    /// How many steps the velocity is the mean of, until it becomes a moving average.
    steps: u8,
    /// Whether the last fix failed to continue the one before it.
    reacquired: bool,
    /// Whether any fix has, on a track that has laps to lose.
    turns_in_doubt: bool,
}

impl Odometer {
    /// Moves on to `spot`, which is continuous with the last unless the track was lost.
    pub(super) fn record(&mut self, pattern: &Pattern, spot: Spot, is_continuous: bool) {
        self.reacquired = self.last.is_some() && !is_continuous;
        self.turns_in_doubt |= self.reacquired && pattern.is_closed();
        match self.move_to(pattern, spot) {
            Some(moved) if is_continuous && self.gap.frames > 1 => {
                self.average_in(moved / i64::from(self.gap.frames));
            }
            Some(moved) if is_continuous => self.average_in(moved),
            _ => (self.velocity, self.steps) = (0, 0),
        }
        self.gap = Gap::default();
    }

    /// The same, for a spot that continues the last in the very next frame, clear of the seam.
    #[inline]
    pub(super) fn record_next(&mut self, spot: Spot) {
        self.reacquired = false;
        if let Some(last) = self.last.replace(spot) {
            let moved = self.add_travel(spot.index.wrapping_sub(last.index) as i64, last, spot);
            self.average_in(moved);
        }
    }

    /// Returns how far that is from any last spot.
    fn move_to(&mut self, pattern: &Pattern, spot: Spot) -> Option<i64> {
        let last = self.last.replace(spot)?;
        let symbols = pattern.distance(last.index, spot.index);
        // Only across the seam does the index go one way and the sensor the other.
        if (symbols < 0) != (spot.index < last.index) {
            self.turns += symbols.signum();
        }
        Some(self.add_travel(symbols, last, spot))
    }

    /// Adds the move between two spots whose indexes are so many `symbols` apart, and returns it.
    #[inline(always)]
    fn add_travel(&mut self, symbols: i64, from: Spot, to: Spot) -> i64 {
        let fraction = i64::from(to.fraction) - i64::from(from.fraction);
        let moved = (symbols << FRACTION_BITS).wrapping_add(fraction);
        self.travel = self.travel.wrapping_add(moved);
        moved
    }

    fn average_in(&mut self, step: i64) {
        let change = step.wrapping_sub(self.velocity);
        let share = if self.steps < VELOCITY_FRAMES {
            self.steps += 1;
            change / i64::from(self.steps)
        } else {
            // A small processor divides slowly, so the usual case is a shift.
            change >> VELOCITY_FRAMES.ilog2()
        };
        self.velocity = self.velocity.wrapping_add(share);
    }

    /// Where the sensor is now, if it has kept its velocity.
    pub(crate) fn expected(&self, pattern: &Pattern) -> Option<Spot> {
        let last = self.last?;
        let moved = self.velocity.wrapping_mul(self.gap.frames.into());
        let ahead = moved.wrapping_add(last.fraction.into());
        Some(Spot {
            index: pattern.offset(last.index, ahead >> FRACTION_BITS)?,
            fraction: (ahead & (SYMBOL - 1)) as u32,
        })
    }

    /// What led to the last fix.
    #[inline]
    pub(crate) fn motion(&self) -> Motion {
        Motion {
            turns: self.turns,
            velocity: self.velocity as f32 / SYMBOL as f32,
            reacquired: self.reacquired,
            turns_in_doubt: self.turns_in_doubt,
        }
    }

    pub(super) const fn travel(&self) -> i64 {
        self.travel
    }

    pub(super) const fn has_fix(&self) -> bool {
        self.last.is_some()
    }

    pub(super) const fn is_reacquired(&self) -> bool {
        self.reacquired
    }

    /// Whether any frame has come since the last fix.
    pub(crate) const fn is_behind(&self) -> bool {
        self.gap.frames > 0
    }

    /// Whether there is a last fix, and the sensor can have gone from there to `index`.
    #[inline(always)]
    pub(super) fn can_reach(&self, pattern: &Pattern, index: u64) -> bool {
        self.last.is_some_and(|last| self.gap.spans(pattern, last.index, index))
    }

    /// Whether the sensor cannot have gone half way round since the last fix.
    #[inline]
    pub(super) fn can_count_turns(&self, pattern: &Pattern) -> bool {
        !pattern.is_closed() || self.gap.reach() <= pattern.last_index() / 2
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::locate::{
        motion::gap::Promise,
        window::fixtures::{disc, rng, strip},
    };

    /// The spot so many quarters of a symbol along a disc of 100.
    fn spot(quarters: i64) -> Spot {
        Spot::new((quarters >> 2).rem_euclid(100) as u64, (quarters & 3) as u32, 2)
    }

    fn wait(odometer: &mut Odometer, frames: u32) {
        odometer.gap.extend(Promise::of_step(1).gap(frames, None, false));
    }

    #[test]
    fn turns_travel_and_velocity_are_those_of_the_unwrapped_walk() {
        let (track, mut rng, mut odometer) = (disc(100), rng(), Odometer::default());
        let (mut quarters, mut velocity) = (0, 0.0);
        odometer.record(track.pattern(), spot(0), false);
        for steps in 1..2000 {
            let (moved, frames) = (rng.random_range(-190..=190), rng.random_range(1..4));
            quarters += moved;
            velocity += (moved as f32 / 4.0 / frames as f32 - velocity) / steps.min(8) as f32;
            wait(&mut odometer, frames);
            odometer.record(track.pattern(), spot(quarters), true);

            let motion = odometer.motion();
            assert_eq!(motion.turns, quarters.div_euclid(400));
            assert_eq!(odometer.travel(), quarters * SYMBOL / 4);
            assert!((motion.velocity - velocity).abs() < 1e-3 && !motion.reacquired);
        }
    }

    #[test]
    fn recording_the_next_frame_is_the_same_as_recording_any() {
        let (track, mut any, mut next) = (disc(100), Odometer::default(), Odometer::default());
        for quarters in (0..30).map(|frame| 40 + frame * frame % 17) {
            wait(&mut any, 1);
            any.record(track.pattern(), spot(quarters), true);
            next.record_next(spot(quarters));
            assert_eq!((next.motion(), next.travel()), (any.motion(), any.travel()));
        }
    }

    #[test]
    fn the_expected_spot_keeps_the_velocity_which_a_loss_forgets() {
        let (track, mut odometer) = (disc(100), Odometer::default());
        odometer.record(track.pattern(), spot(385), false);
        odometer.record(track.pattern(), spot(390), true);
        wait(&mut odometer, 3);
        let expected = odometer.expected(track.pattern()).unwrap();
        assert_eq!((expected.index, expected.real_fraction()), (1, 0.25));

        odometer.record(track.pattern(), spot(40), false);
        let lost = Motion { turns: 1, velocity: 0.0, reacquired: true, turns_in_doubt: true };
        assert_eq!(odometer.motion(), lost);
        odometer.record(track.pattern(), spot(40), true);
        assert_eq!(odometer.motion(), Motion { reacquired: false, ..lost });
    }

    #[test]
    fn turns_are_counted_across_less_than_half_a_lap() {
        for (track, frames, can_count) in
            [(disc(100), 49, true), (disc(100), 50, false), (strip(100), 500, true)]
        {
            let mut odometer = Odometer::default();
            wait(&mut odometer, frames);
            assert_eq!(odometer.can_count_turns(track.pattern()), can_count);
        }
    }
}
