//! The encoder's prediction as a straight line in whole numbers.

use crate::{Reading, Track};

/// An [`Answer`]'s phase counts this many parts of the track.
const PARTS: f64 = (1_u64 << u32::BITS) as f64;

/// How far an [`Answer`] can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[expect(clippy::exhaustive_enums, reason = "a drive is told no more than these")]
pub enum Health {
    /// The position is right.
    Good,
    /// The position is right, but the sensor needs attention.
    Warning,
    /// The position is lost, unchecked or stale, and must not be used.
    Error,
}

/// What a drive is told at one instant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Answer {
    /// From the zero, in 2^32 parts of a turn, or of a strip's length. It wraps below the zero.
    pub phase: u32,
    /// Whether to believe it.
    pub health: Health,
}

impl Answer {
    /// For a device that has no track.
    pub const LOST: Self = Self::new(0, Health::Error);

    /// An answer that comes from no [`Forecast`].
    pub const fn new(phase: u32, health: Health) -> Self {
        Self { phase, health }
    }

    /// The nearest of 2^`bits` counts. More than 32 bits are taken as 32.
    #[inline]
    pub const fn count(self, bits: u32) -> u32 {
        match bits {
            0 => 0,
            1..32 => self.phase.wrapping_add(1 << (31 - bits)) >> (32 - bits),
            _ => self.phase,
        }
    }
}

/// The last reading, carried on at its speed as [`Encoder::predict`](crate::Encoder::predict) would.
///
/// It is small and `Copy`, to be handed to an interrupt. [`Self::at`] has no loop, no division and
/// no floating point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Forecast {
    /// The phase of a degree, or on a strip of a millimetre.
    phase_of_unit: f64,
    /// The `rate` of one symbol a second.
    rate_of_speed: f64,
    lifetime: u32,
    /// The time of the last reading that was placed, good or not. It may wrap.
    placed: u32,
    /// The time and place of the last good reading.
    micros: u64,
    phase: u32,
    /// In 2^64 parts of the track for each microsecond.
    rate: i64,
    health: Health,
}

impl Forecast {
    /// A forecast for readings of `track`, each of which serves for `lifetime` microseconds.
    ///
    /// That must cover the time from one frame to the end of decoding the next. Keep it short: an
    /// acceleration `a` puts an answer of age `t` out by about `a * t * t`.
    pub fn new(track: &Track, lifetime: u32) -> Self {
        let whole = if track.pattern().is_closed() { 360.0 } else { track.length() };
        Self {
            phase_of_unit: PARTS / whole,
            rate_of_speed: PARTS * PARTS / 1e6 / track.positions() as f64,
            lifetime,
            placed: 0,
            micros: 0,
            phase: 0,
            rate: 0,
            health: Health::Error,
        }
    }

    /// Takes the reading of a frame that was taken at `micros`. Give it refusals too.
    ///
    /// Answers are errors from now on unless the reading is checked, has a speed, and comes within
    /// the lifetime of the fix before it. So the encoder must follow, and be given times. They are
    /// warnings if symbols had to be corrected.
    #[inline]
    pub fn update(&mut self, reading: &Reading, micros: u64) {
        // After a gap, the speed is only the mean across it.
        let is_recent = (micros as u32).wrapping_sub(self.placed) <= self.lifetime;
        if reading.is_ok() {
            self.placed = micros as u32;
        }
        let (Some(place), Some(speed), true) =
            (reading.degrees.or(reading.mm), reading.speed, reading.checked && is_recent)
        else {
            self.health = Health::Error;
            return;
        };
        self.micros = micros;
        self.phase = (place * self.phase_of_unit) as i64 as u32;
        self.rate = (speed * self.rate_of_speed) as i64;
        let is_damaged = reading.corrected > 0 && !reading.between;
        self.health = if is_damaged { Health::Warning } else { Health::Good };
    }

    /// Turns good answers into warnings until the next update, as when the light is failing.
    pub const fn warn(&mut self) {
        if matches!(self.health, Health::Good) {
            self.health = Health::Warning;
        }
    }

    /// The answer at `micros`, by the clock of the frames. One of 32 bits may wrap, so long as there
    /// is an update in every hour: a refusal, if no frame comes.
    ///
    /// An error holds the place where the last good reading ran out, so that a drive which is slow
    /// to heed it sees no jump.
    #[inline]
    pub const fn at(&self, micros: u64) -> Answer {
        let is_narrow = (micros | self.micros) >> u32::BITS == 0;
        let age = micros.wrapping_sub(self.micros);
        let age = if is_narrow { age as u32 as u64 } else { age };
        let (age, health) = if age <= self.lifetime as u64 {
            (age as u32, self.health)
        } else {
            (self.lifetime, Health::Error)
        };
        let moved = self.rate.wrapping_mul(age as i64) >> u32::BITS;
        Answer { phase: self.phase.wrapping_add(moved as u32), health }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_the_nearest_and_wraps() {
        let count = |phase, bits| Answer::new(phase, Health::Good).count(bits);
        assert_eq!([0x007f_ffff, 0x0080_0000, 0xff80_0000].map(|phase| count(phase, 8)), [0, 1, 0]);
        assert_eq!(
            [0, 1, 32, 99].map(|bits| count(0x8000_0001, bits)),
            [0, 1, 0x8000_0001, 0x8000_0001]
        );
    }
}
