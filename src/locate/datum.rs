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
/// assert_eq!(datum.measure(&pattern, &Fix::at(90)), (10.0, 0));
/// assert_eq!(datum.measure(&pattern, &Fix::at(101)), (1023.0, -1));
/// # Ok::<(), onetrack::sequence::SequenceError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Datum {
    zero: f64,
    direction: Direction,
}

impl Datum {
    /// A datum at position `zero`, in symbols, that counts up in `direction`.
    pub const fn new(zero: f64, direction: Direction) -> Self {
        Self { zero, direction }
    }

    /// The symbols from the zero to `fix`, and the whole turns before them. On a closed track the
    /// first is from 0 to below `P`; on a strip it may be negative, and there are no turns.
    pub fn measure(&self, pattern: &Pattern, fix: &Fix) -> (f64, i64) {
        let turns = fix.motion.map_or(0, |motion| motion.turns);
        let (position, turns) = match self.direction {
            Direction::Forward => (fix.position() - self.zero, turns),
            Direction::Backward => (self.zero - fix.position(), -turns),
        };
        let length = pattern.last_index() as f64 + 1.0;
        if !pattern.is_closed() || (0.0..length).contains(&position) {
            return (position, turns);
        }
        let laps = libm::floor(position / length);
        // Rounding can carry a position just below zero all the way round.
        ((position - laps * length).min(length.next_down()), turns.saturating_add(laps as i64))
    }
}
