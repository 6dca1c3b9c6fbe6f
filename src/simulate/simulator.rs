//! What every simulated sensor has: the part that it looks at, and random numbers.

use std::vec::Vec;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::print::{Print, PrintedPart};
use crate::Track;

/// A seeded source of misreadings, noise and dirt. The same seed gives the same frames.
///
/// # Try a line sensor without one
///
/// ```
/// use onetrack::{Design, Encoder, LineCode, Scan, Shape, simulate::{LineSensor, Simulator}};
///
/// let track = Design::new(Shape::strip(1.0, 8.0)).line_code(LineCode::Manchester).positions(1000)?;
/// let pixels = Simulator::new(&track, 1).scan(&LineSensor::default(), 123.4);
/// let reading = Encoder::new(&track).read(Scan(&pixels));
/// assert!((reading.mm.unwrap() - 123.4).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Simulator<'t> {
    pub(super) track: &'t Track<'t>,
    pub(super) part: PrintedPart,
    /// How many frames of levels it has given, which is its clock.
    pub(super) frames: u64,
    /// Whether a loose wire is making contact.
    pub(super) has_contact: bool,
    rng: ChaCha8Rng,
}

impl<'t> Simulator<'t> {
    /// A simulator of sensors that look at `track`.
    pub fn new(track: &'t Track<'t>, seed: u64) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(seed);
        Self { track, part: PrintedPart::default(), frames: 0, has_contact: true, rng }
    }

    /// Gives the part these faults. Positions are then the shaft's, and not quite the track's.
    ///
    /// # Panics
    /// If the stretch leaves nothing of the part.
    pub fn set_print(&mut self, print: Print) {
        assert!(print.stretch > -1.0, "no print has this stretch");
        self.part.set_print(print, &mut self.rng);
    }

    /// The place on the track that is under a sensor when the shaft is at `position`.
    pub fn on_track(&self, position: f64) -> f64 {
        self.part.on_track(self.track, position)
    }

    /// Misreads each of `symbols` with probability `error_rate`, and erases it with `erasure_rate`.
    pub fn misread(
        &mut self,
        symbols: impl IntoIterator<Item = u8>,
        error_rate: f64,
        erasure_rate: f64,
    ) -> Vec<Option<u8>> {
        let k = self.track.pattern().alphabet();
        let misread = |symbol: u8| {
            let is_wrong = self.rng.random::<f64>() < error_rate;
            let error = if is_wrong { self.rng.random_range(1..k) } else { 0 };
            let is_seen = self.rng.random::<f64>() >= erasure_rate;
            is_seen.then_some(((u16::from(symbol) + error) % k) as u8)
        };
        symbols.into_iter().map(misread).collect()
    }

    pub(super) fn uniform(&mut self, from: f64, to: f64) -> f64 {
        from + (to - from) * self.rng.random::<f64>()
    }

    pub(super) fn gaussian(&mut self) -> f64 {
        self.rng.sample(StandardNormal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn symbols_are_misread_and_erased_at_the_rates_asked_for() {
        let track = Design::new(Shape::strip(1.0, 8.0)).positions(64).unwrap();
        let seen = Simulator::new(&track, 1).misread([0; 4000], 0.25, 0.2);
        let count = |symbol| seen.iter().filter(|&&seen| seen == symbol).count();
        // Each count is binomial, with a mean of 800 and a standard deviation of 25.
        assert!(count(None).abs_diff(800) < 100 && count(Some(1)).abs_diff(800) < 100);
        assert_eq!(seen, Simulator::new(&track, 1).misread([0; 4000], 0.25, 0.2));
    }
}
