//! What can be wrong between a sensor and its log.

use super::simulator::Simulator;

/// The chance in each frame that a loose wire parts, and that it makes contact again.
const PARTING: f64 = 0.01;
const MEETING: f64 = 0.03;

/// A fault of the mounting or the wiring. Detectors are counted from 0, in the frame's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fault {
    /// The sensor runs against the track.
    Backwards,
    /// Every value is the opposite of what it should be.
    ActiveLow,
    /// One detector's value is the opposite of what it should be.
    Inverted(usize),
    /// A detector always reads zero.
    StuckLow(usize),
    /// A detector always reads full scale.
    StuckHigh(usize),
    /// A detector reads full scale in bursts, a quarter of the time, as when a pull-up takes over.
    Loose(usize),
    /// Two wires have changed places.
    Swapped(usize, usize),
}

impl Fault {
    /// The last detector that it names, or 0.
    pub fn last_detector(self) -> usize {
        match self {
            Self::Backwards | Self::ActiveLow => 0,
            Self::Inverted(at) | Self::StuckLow(at) | Self::StuckHigh(at) | Self::Loose(at) => at,
            Self::Swapped(first, second) => first.max(second),
        }
    }
}

impl Simulator<'_> {
    /// Gives `frame` a `fault`. Its values are bits, levels or pixels, from zero to `full_scale`.
    ///
    /// # Panics
    /// If the fault is of a detector that the frame does not have.
    pub fn spoil(&mut self, frame: &mut [u16], fault: Fault, full_scale: u16) {
        let invert = |value: &mut u16| *value = full_scale.saturating_sub(*value);
        match fault {
            Fault::Backwards => frame.reverse(),
            Fault::ActiveLow => frame.iter_mut().for_each(invert),
            Fault::Inverted(detector) => invert(&mut frame[detector]),
            Fault::StuckLow(detector) => frame[detector] = 0,
            Fault::StuckHigh(detector) => frame[detector] = full_scale,
            Fault::Loose(detector) => {
                let chance = if self.has_contact { PARTING } else { MEETING };
                self.has_contact ^= self.uniform(0.0, 1.0) < chance;
                if !self.has_contact {
                    frame[detector] = full_scale;
                }
            }
            Fault::Swapped(first, second) => frame.swap(first, second),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn each_fault_does_what_it_is_named_for() {
        let track = Design::new(Shape::strip(1.0, 8.0)).positions(64).unwrap();
        let mut simulator = Simulator::new(&track, 1);
        let mut spoilt = |fault| {
            let mut frame = [1, 2, 3];
            simulator.spoil(&mut frame, fault, 9);
            frame
        };
        assert_eq!(spoilt(Fault::Backwards), [3, 2, 1]);
        assert_eq!(spoilt(Fault::ActiveLow), [8, 7, 6]);
        assert_eq!(spoilt(Fault::Inverted(0)), [8, 2, 3]);
        assert_eq!(
            [Fault::StuckLow(1), Fault::StuckHigh(2)].map(&mut spoilt),
            [[1, 0, 3], [1, 2, 9]]
        );
        assert_eq!(spoilt(Fault::Swapped(0, 1)), [2, 1, 3]);
        let parted = (0..20_000).filter(|_| spoilt(Fault::Loose(1)) == [1, 9, 3]).count();
        assert!((4000..6000).contains(&parted), "{parted}");
    }
}
