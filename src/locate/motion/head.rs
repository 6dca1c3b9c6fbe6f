//! A head that reads one symbol at each clock edge.
//!
//! The last `n` symbols are kept in a shift register, which is decoded once when it is full. After
//! that the index is counted, and each symbol is checked: against the register if the head is going
//! back over it, and against the track if it is new. One that disagrees starts it all again.

use super::{odometer::Odometer, spot::Spot};
use crate::{
    Direction, Pattern,
    locate::{Fix, Refusal},
    sequence::MAX_ORDER,
};

/// Gathers single symbols into an absolute position, and checks each later one against the track.
///
/// The clock edge lies in the middle of a symbol, so a head that turns back reads the same symbol
/// again. The fix is the symbol under the head. It is `checked` once `n` more symbols have agreed.
///
/// A missed edge shows at the next symbol that differs from the one before it, and until then the
/// index is one behind. The head then starts afresh, and reports again after `2n` steps.
///
/// **It knows nothing of a calibration.** Its fixes are places among the track's own marks, with no
/// error map, mounting or zero applied. To read a sensor, give each [`Step`](crate::encoder::Step)
/// to an [`Encoder`](crate::Encoder), which applies them.
///
/// # Read a track bit by bit
///
/// ```
/// use onetrack::{Decoder, Direction, Pattern, Sequence, locate::Head};
///
/// let pattern = Pattern::from(Decoder::counting(Sequence::binary(4)?)); // 1111011001010000
/// let mut head = Head::new(&pattern);
/// let fixes = [0, 1, 1, 0].map(|symbol| head.push(symbol, Direction::Forward));
/// assert_eq!(fixes[3]?.index, 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Head<'p> {
    pattern: &'p Pattern<'p>,
    register: Register,
    odometer: Odometer,
}

/// The symbols that a head has passed, and their place. It holds no track.
#[derive(Clone, Debug)]
pub(crate) struct Register {
    /// Up to `n` symbols about the head, in track order.
    window: [u8; MAX_ORDER],
    length: usize,
    /// Where the head is in `window`.
    at: usize,
    direction: Direction,
    /// The index of `window`, once it is full and on the track.
    start: Option<u64>,
    /// How many new symbols have agreed since then.
    agreed: usize,
    /// Whether there has been a fault since the last fix.
    is_recovering: bool,
}

impl<'p> Head<'p> {
    /// A head that has seen nothing yet.
    pub fn new(pattern: &'p Pattern<'p>) -> Self {
        Self { pattern, register: Register::NEW, odometer: Odometer::default() }
    }

    /// Takes the symbol read at a clock edge that was crossed in `direction`.
    ///
    /// # Errors
    /// Until enough symbols have been seen, and when one contradicts the track.
    pub fn push(&mut self, symbol: u8, direction: Direction) -> Result<Fix, Refusal> {
        let (fix, is_continuous) = self.register.push(self.pattern, symbol, direction)?;
        self.odometer.record(self.pattern, Spot::at(fix.index), is_continuous);
        Ok(Fix { motion: Some(self.odometer.motion()), ..fix })
    }

    /// Starts afresh, because edges are known to have been missed.
    pub fn miss(&mut self) {
        self.register.miss();
    }
}

impl Register {
    pub(crate) const NEW: Self = Self {
        window: [0; MAX_ORDER],
        length: 0,
        at: 0,
        direction: Direction::Forward,
        start: None,
        agreed: 0,
        is_recovering: false,
    };

    /// The fix after one more edge, and whether it continues the last.
    pub(crate) fn push(
        &mut self,
        pattern: &Pattern,
        symbol: u8,
        direction: Direction,
    ) -> Result<(Fix, bool), Refusal> {
        let has_turned = core::mem::replace(&mut self.direction, direction) != direction;
        let ahead = match direction {
            _ if has_turned => Some(self.at),
            Direction::Forward => Some(self.at + 1),
            Direction::Backward => self.at.checked_sub(1),
        };
        let agrees = match ahead.and_then(|at| Some((at, *self.seen().get(at)?))) {
            Some((at, remembered)) => {
                self.at = at;
                remembered == symbol
            }
            None => self.extend(pattern, symbol),
        };
        if !agrees {
            self.miss();
            self.extend(pattern, symbol);
            return Err(Refusal::Lost);
        }

        let start = self.start.ok_or(Refusal::TooFewSymbols)?;
        let checked = self.agreed >= pattern.order();
        if self.is_recovering && !checked {
            return Err(Refusal::Unconfirmed);
        }
        let index = pattern.offset(start, self.at as i64).ok_or(Refusal::NotOnTrack)?;
        let is_continuous = !core::mem::take(&mut self.is_recovering);
        Ok((Fix { checked, ..Fix::at(index) }, is_continuous))
    }

    /// Starts afresh, because edges are known to have been missed.
    #[inline]
    pub(crate) fn miss(&mut self) {
        self.length = 0;
        self.at = 0;
        self.start = None;
        self.agreed = 0;
        self.is_recovering = true;
    }

    fn seen(&self) -> &[u8] {
        self.window.get(..self.length).unwrap_or_default()
    }

    /// Adds a new symbol at the leading end of the window. Returns whether the track has it there.
    fn extend(&mut self, pattern: &Pattern, symbol: u8) -> bool {
        let (n, forward) = (pattern.order(), self.direction == Direction::Forward);
        let rule = pattern.shift_rule().filter(|_| self.start.is_some());
        let expected = rule
            .map(|rule| if forward { rule.next(self.seen()) } else { rule.previous(self.seen()) });

        self.shift_in(symbol, n, forward);

        let Some(start) = self.start else {
            self.start = pattern.index_of(self.seen());
            return self.start.is_some() || self.length < n;
        };
        self.start = pattern.offset(start, if forward { 1 } else { -1 });
        self.agreed = (self.agreed + 1).min(n);
        if self.start.is_none() {
            return false;
        }
        match expected {
            Some(expected) => expected == Ok(symbol),
            // The shift rule does not hold at a cut, or for a user's own symbols; the decoder does.
            None => pattern.index_of(self.seen()) == self.start,
        }
    }

    /// Puts `symbol` at the leading end of a window of up to `n`, and moves the head there.
    #[inline(always)]
    fn shift_in(&mut self, symbol: u8, n: usize, forward: bool) {
        let was_full = self.length == n;
        self.length = (self.length + 1).min(n);
        self.at = if forward { self.length.saturating_sub(1) } else { 0 };
        let window = self.window.get_mut(..self.length).unwrap_or_default();
        if !forward {
            for i in (1..window.len()).rev() {
                window[i] = window[i - 1];
            }
        } else if was_full {
            for i in 1..window.len() {
                window[i - 1] = window[i];
            }
        }
        if let Some(slot) = window.get_mut(self.at) {
            *slot = symbol;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::locate::window::fixtures::{disc, window_at};

    #[test]
    fn a_head_is_placed_after_n_steps_and_checked_after_2n_either_way() {
        // The first track is a whole sequence, and the second has cuts. Both are of order 6.
        for track in [disc(64), disc(50)] {
            for (direction, step) in [(Direction::Forward, 1), (Direction::Backward, -1)] {
                let (pattern, mut register) = (track.pattern(), Register::NEW);
                for steps in 1..=80_i64 {
                    let index = (7 + step * steps).rem_euclid(track.positions() as i64);
                    let symbol = window_at(pattern, index, 1)[0].unwrap();
                    let fix = register.push(pattern, symbol, direction).ok();
                    let wanted = (steps >= 6).then_some((index as u64, steps >= 12));
                    assert_eq!(fix.map(|(fix, _)| (fix.index, fix.checked)), wanted);
                }
            }
        }
    }

    #[test]
    fn after_a_wrong_symbol_nothing_is_reported_until_it_is_checked() {
        let (track, mut register) = (disc(64), Register::NEW);
        let symbols = window_at(track.pattern(), 0, 40).into_iter().flatten().enumerate();
        let results: Vec<_> = symbols
            .map(|(at, symbol)| symbol ^ u8::from(at == 10))
            .map(|symbol| register.push(track.pattern(), symbol, Direction::Forward))
            .collect();
        assert_eq!(results[10], Err(Refusal::Lost));
        let (at, first) = (10..40).find_map(|at| Some((at, results[at].ok()?))).unwrap();
        assert_eq!(first, (Fix { checked: true, ..Fix::at(at as u64) }, false));
    }
}
