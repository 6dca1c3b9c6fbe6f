//! Following by itself, with no calibration, mounting, zero or time.

use super::{gap::Promise, tracker::Tracker};
use crate::{
    Pattern,
    frame::Seen,
    locate::{Fix, Refusal},
};

/// Uses continuity to confirm, correct and disambiguate fixes, and counts turns.
///
/// **It knows nothing of a calibration.** Its fixes are places among the track's own marks, with no
/// error map, mounting or zero applied. To read a sensor, use an [`Encoder`](crate::Encoder) with
/// [`Settings::max_step`](crate::Settings::max_step), which follows in the same way and applies
/// them.
///
/// # Follow a shaft through a misread frame
///
/// ```
/// use onetrack::{Decoder, Follower, Pattern, Sequence};
///
/// let pattern = Pattern::from(Decoder::counting(Sequence::binary(10)?));
/// let window = |index| pattern.symbols_from(index).take(10).map(Some).collect::<Vec<_>>();
/// let mut follower = Follower::new(&pattern, 2);
/// (500..505).for_each(|index| _ = follower.follow(&window(index)));
///
/// let mut misread = window(505);
/// misread[3] = misread[3].map(|symbol| symbol ^ 1);
/// assert_eq!(follower.follow(&misread)?.index, 505);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Follower<'p> {
    pattern: &'p Pattern<'p>,
    promise: Promise,
    tracker: Tracker,
}

impl<'p> Follower<'p> {
    /// A follower of a sensor that moves at most `max_step` symbols from one frame to the next.
    /// Turns can be counted only if that is less than half the track.
    pub fn new(pattern: &'p Pattern<'p>, max_step: u32) -> Self {
        Self { pattern, promise: Promise::of_step(max_step), tracker: Tracker::new() }
    }

    /// Notes frames that were lost on the way, in which the sensor may have moved.
    pub fn miss(&mut self, frames: u32) {
        self.tracker.pass(self.promise.gap(frames, None, false));
    }

    /// Places the next window.
    ///
    /// # Errors
    /// Until a place is confirmed, while another is nearly as likely, and when the track is lost.
    pub fn follow(&mut self, window: &[Option<u8>]) -> Result<Fix, Refusal> {
        let word = window.to_word().filter(|_| self.pattern.alphabet() == 2);
        if let Some((word, reach)) = word.zip(self.promise.gap(1, None, false).fast_reach())
            && let Some(fix) = self.tracker.follow_fast(self.pattern, &word, reach)
        {
            return Ok(self.with_motion(fix.into()));
        }
        self.miss(1);
        let fix = match word {
            Some(word) => self.tracker.follow(self.pattern, word),
            None => self.tracker.follow(self.pattern, window),
        }?;
        Ok(self.with_motion(fix))
    }

    /// Checks the next result that was found some other way, as from a scan or a picture, against
    /// the motion so far.
    ///
    /// # Errors
    /// The refusal given, or that the fix jumps too far. A jump is believed once the next agrees.
    pub fn confirm(&mut self, result: Result<Fix, Refusal>) -> Result<Fix, Refusal> {
        self.miss(1);
        let fix = self.tracker.confirm(self.pattern, result?)?;
        Ok(self.with_motion(fix))
    }

    fn with_motion(&self, fix: Fix) -> Fix {
        Fix { motion: Some(self.tracker.odometer().motion()), ..fix }
    }
}
