//! Which way round the sensor sits, and undoing that.

use crate::{
    Direction, Pattern,
    frame::{Seen, Window},
};

/// How a sensor is mounted. Readings are as if it were the right way round.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Mounting {
    /// The sensor runs against the track, or a disc is seen from behind.
    pub reversed: bool,
    /// The sensor gives dark for light.
    pub inverted: bool,
}

/// A window, as a sensor that is the right way round would have seen it.
#[derive(Clone, Copy)]
pub(super) struct Upright<S> {
    window: S,
    mounting: Mounting,
    top: u8,
}

impl Mounting {
    /// All four, the simplest first.
    pub(crate) const ALL: [Self; 4] = [
        Self { reversed: false, inverted: false },
        Self { reversed: true, inverted: false },
        Self { reversed: false, inverted: true },
        Self { reversed: true, inverted: true },
    ];

    #[inline]
    pub(crate) const fn word(self, window: Window) -> Window {
        let window = if self.reversed { window.reversed() } else { window };
        if self.inverted { window.inverted() } else { window }
    }

    pub(super) fn window<S>(self, pattern: &Pattern, window: S) -> Upright<S> {
        Upright { window, mounting: self, top: top(pattern) }
    }

    pub(super) fn step(
        self,
        pattern: &Pattern,
        symbol: u8,
        direction: Direction,
    ) -> (u8, Direction) {
        let is_forward = (direction == Direction::Forward) != self.reversed;
        (
            self.symbol(top(pattern), symbol),
            if is_forward { Direction::Forward } else { Direction::Backward },
        )
    }

    /// A symbol outside the alphabet stays outside it.
    const fn symbol(self, top: u8, symbol: u8) -> u8 {
        if self.inverted { top.wrapping_sub(symbol) } else { symbol }
    }
}

fn top(pattern: &Pattern) -> u8 {
    (pattern.alphabet() - 1) as u8
}

impl<S: Seen> Seen for Upright<S> {
    fn len(self) -> usize {
        self.window.len()
    }

    fn symbol(self, at: usize) -> Option<u8> {
        let at = if self.mounting.reversed { self.len().checked_sub(at + 1)? } else { at };
        Some(self.mounting.symbol(self.top, self.window.symbol(at)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Decoder, Prefer, Sequence};

    #[test]
    fn a_packed_word_is_turned_as_its_symbols_are() {
        let pattern = Decoder::counting(Sequence::binary(4).unwrap()).into();
        let seen = [Some(1), Some(1), None, Some(0), Some(1)];
        let expected = [
            seen,
            [Some(1), Some(0), None, Some(1), Some(1)],
            [Some(0), Some(0), None, Some(1), Some(0)],
            [Some(0), Some(1), None, Some(0), Some(0)],
        ];
        for (mounting, expected) in Mounting::ALL.into_iter().zip(expected) {
            let upright = mounting.window(&pattern, &seen[..]);
            assert_eq!(core::array::from_fn(|at| upright.symbol(at)), expected);
            let word = Window::from_symbols(&seen).map(|word| mounting.word(word));
            assert_eq!(word, Window::from_symbols(&expected));
        }
    }

    #[test]
    fn inverting_never_brings_a_bad_symbol_into_the_alphabet() {
        let pattern = Decoder::counting(Sequence::new(3, 2, Prefer::Max).unwrap()).into();
        let both = Mounting { reversed: true, inverted: true };
        assert_eq!(both.step(&pattern, 0, Direction::Forward), (2, Direction::Backward));
        assert!((3..=255).all(|bad| both.step(&pattern, bad, Direction::Forward).0 >= 3));
    }
}
