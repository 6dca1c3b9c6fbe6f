//! The user's zero and counting direction.

use super::Fix;
use crate::{Direction, Pattern};

/// Where a machine's zero lies on the track, and which way it counts.
///
/// # Count backwards from position 100
///
/// ```
/// use onetrack::{Decoder, Direction, Fix, Pattern, Sequence, locate::Datum};
///
/// let pattern = Pattern::from(Decoder::counting(Sequence::binary(10)?));
/// let datum = Datum::new(100.0, Direction::Backward);
/// let [before, beyond] = [90, 101].map(|index| datum.measure(&pattern, &Fix::at(index)));
/// assert_eq!((before.position, before.turns), (10.0, 0));
/// assert_eq!((beyond.position, beyond.turns), (1023.0, -1));
/// # Ok::<(), onetrack::sequence::SequenceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Datum {
    zero: f64,
    direction: Direction,
}

/// A fix as a [`Datum`] counts it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Travel {
    /// Symbols from the zero: from 0 to below `P` on a closed track, and of either sign on a strip.
    pub position: f64,
    /// The whole turns before those. A strip has none.
    pub turns: i64,
}

impl Travel {
    /// The same, from the nearest zero: from `-P/2` to below `P/2` on a closed track.
    #[inline(always)]
    pub(crate) fn signed(self, pattern: &Pattern) -> Self {
        let length = pattern.last_index() as f64 + 1.0;
        if pattern.is_closed() && self.position >= length / 2.0 {
            Self { position: self.position - length, turns: self.turns.saturating_add(1) }
        } else {
            self
        }
    }
}

impl Datum {
    /// A datum at position `zero`, in symbols, that counts up in `direction`.
    pub const fn new(zero: f64, direction: Direction) -> Self {
        Self { zero, direction }
    }

    /// How far `fix` is from the zero.
    #[inline(always)]
    pub fn measure(&self, pattern: &Pattern, fix: &Fix) -> Travel {
        self.measure_at(pattern, fix, fix.position())
    }

    /// The same, for a fix that truly lies at `position`. That may be a little over the seam.
    #[inline(always)]
    pub(crate) fn measure_at(&self, pattern: &Pattern, fix: &Fix, position: f64) -> Travel {
        let turns = fix.motion.map_or(0, |motion| motion.turns);
        let (position, turns) = match self.direction {
            Direction::Forward => (position - self.zero, turns),
            Direction::Backward => (self.zero - position, -turns),
        };
        let length = pattern.last_index() as f64 + 1.0;
        if !pattern.is_closed() || (0.0..length).contains(&position) {
            return Travel { position, turns };
        }
        // A floor by hand, which the compiler can drop along with an unused result.
        let laps = (position / length) as i64;
        let laps = laps.saturating_sub((laps as f64 * length > position).into());
        // Rounding can carry a position just below zero all the way round.
        let position = (position - laps as f64 * length).min(length.next_down());
        Travel { position, turns: turns.saturating_add(laps) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::window::fixtures::{disc, strip};

    #[test]
    fn travel_is_the_distance_from_the_zero_in_laps_and_a_remainder() {
        let (disc, strip, fix) = (disc(100), strip(100), Fix::at(0));
        for (direction, sign) in [(Direction::Forward, 1.0), (Direction::Backward, -1.0)] {
            for position in (-8..420).map(|quarters| f64::from(quarters) / 4.0) {
                let (datum, distance) = (Datum::new(30.5, direction), sign * (position - 30.5));
                let turns = distance.div_euclid(100.0) as i64;
                let round = Travel { position: distance.rem_euclid(100.0), turns };
                assert_eq!(datum.measure_at(disc.pattern(), &fix, position), round);
                let signed = round.signed(disc.pattern());
                assert_eq!(signed.position + 100.0 * signed.turns as f64, distance);
                assert!((-50.0..50.0).contains(&signed.position));
                let straight = Travel { position: distance, turns: 0 };
                assert_eq!(datum.measure_at(strip.pattern(), &fix, position), straight);
            }
        }
    }

    #[test]
    fn a_position_just_below_the_zero_stays_short_of_a_whole_lap() {
        let travel =
            Datum::new(1e-20, Direction::Forward).measure(disc(100).pattern(), &Fix::at(0));
        assert_eq!(travel, Travel { position: 100_f64.next_down(), turns: -1 });
    }
}
