//! Continuity: holding each frame, of whatever kind, to the motion so far.
//!
//! Every frame starts by letting a gap pass. A window is then placed by the trellis. A fix that was
//! found by itself is accepted if it is within reach of the last, or of one that was refused just
//! before it, and the trellis starts again from there. Either way, the odometer records the result.

use super::{
    fast_path::FastFix,
    gap::Gap,
    odometer::Odometer,
    spot::Spot,
    trellis::{Link, Trellis},
};
use crate::{
    Pattern,
    frame::{Seen, Window},
    locate::{Fix, Refusal, levels::Located},
};

/// The one state of motion, which every kind of frame reads and moves on. It holds no track.
#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    trellis: Trellis,
    odometer: Odometer,
    /// The index of a fix that was refused until another agrees with it, and the gap since.
    unconfirmed: Option<(u64, Gap)>,
    /// Whether a path leads to the last fix from the one before. Being within reach is not enough.
    is_linked: bool,
}

impl Tracker {
    pub(crate) fn new() -> Self {
        let (trellis, odometer) = (Trellis::new(), Odometer::default());
        Self { trellis, odometer, unconfirmed: None, is_linked: false }
    }

    pub(crate) const fn is_linked(&self) -> bool {
        self.is_linked
    }

    /// The first detector that the last search overruled, unless a mixture explains it.
    pub(crate) const fn overruled(&self) -> Option<u16> {
        self.trellis.overruled
    }

    /// Whether this frame was a window that had come before, and so says nothing new.
    pub(crate) const fn is_repeat(&self) -> bool {
        self.trellis.is_repeat
    }

    pub(crate) const fn odometer(&self) -> &Odometer {
        &self.odometer
    }

    /// Lets the sensor move. Every frame comes after a gap, whatever becomes of it.
    pub(crate) fn pass(&mut self, gap: Gap) {
        self.trellis.gap.extend(gap);
        self.trellis.is_repeat = false;
        self.odometer.gap.extend(gap);
        if let Some((_, since)) = &mut self.unconfirmed {
            since.extend(gap);
        }
    }

    /// Stands in for [`Self::pass`] and [`Self::follow`], if the [fast path](super::fast_path)
    /// accepts this word of a binary track. If not, nothing has changed.
    #[inline(never)]
    pub(crate) fn follow_fast(
        &mut self,
        pattern: &Pattern,
        window: &Window,
        reach: u8,
    ) -> Option<FastFix> {
        if self.odometer.is_behind() {
            return None;
        }
        let fix = self.trellis.follow_fast(pattern, window, reach)?;
        self.odometer.record_next(Spot::at(fix.index));
        Some(fix)
    }

    /// Places a window by the motion so far.
    pub(crate) fn follow(&mut self, pattern: &Pattern, window: impl Seen) -> Result<Fix, Refusal> {
        let (fix, is_continuous) = self.search(pattern, window)?;
        self.report(pattern, window.len(), &fix, Spot::at(fix.index), is_continuous);
        Ok(fix)
    }

    /// As [`Self::follow`], for a window whose place `refine` makes finer. It gets the window's fix
    /// and a way to the track's symbols.
    pub(crate) fn follow_finely(
        &mut self,
        pattern: &Pattern,
        window: Window,
        refine: impl FnOnce(&Fix, &mut dyn FnMut(u64) -> u32) -> Result<Located, Refusal>,
    ) -> Result<(Fix, Located), Refusal> {
        let (fix, is_continuous) = self.search(pattern, window)?;
        let mut word_at = |index| self.trellis.cache.word_at(pattern, pattern.fields(), index);
        let located = refine(&fix, &mut word_at)?;
        let spot = Spot::new(located.index, located.fraction, Located::FRACTION_BITS);
        self.report(pattern, window.len(), &fix, spot, is_continuous);
        Ok((fix, located))
    }

    /// The fix of a window, and whether it continues the last.
    fn search(&mut self, pattern: &Pattern, window: impl Seen) -> Result<(Fix, bool), Refusal> {
        if window.len() < pattern.order() {
            return Err(Refusal::TooFewSymbols);
        }
        let (fix, link) = self.trellis.follow(pattern, window)?;
        self.is_linked = link == Link::Continuous;
        let is_continuous = link == Link::Continuous || self.odometer.can_reach(pattern, fix.index);
        if link == Link::Suspect && !is_continuous {
            return Err(Refusal::Lost);
        }
        Ok((fix, is_continuous && self.odometer.can_count_turns(pattern)))
    }

    /// Makes the fix of a window of `length` the one that later frames continue.
    fn report(
        &mut self,
        pattern: &Pattern,
        length: usize,
        fix: &Fix,
        spot: Spot,
        is_continuous: bool,
    ) {
        self.trellis.anchor_to(pattern, fix, length);
        self.odometer.record(pattern, spot, is_continuous);
        self.unconfirmed = None;
    }

    /// Checks a fix that was found by itself against the motion so far. A jump is believed once
    /// the next fix agrees with it.
    pub(crate) fn confirm(&mut self, pattern: &Pattern, fix: Fix) -> Result<Fix, Refusal> {
        self.confirm_at(pattern, &fix, Spot::of(&fix)).map(|()| fix)
    }

    /// The same, for a fix whose fraction is only in `spot`.
    pub(crate) fn confirm_at(
        &mut self,
        pattern: &Pattern,
        fix: &Fix,
        spot: Spot,
    ) -> Result<(), Refusal> {
        // After a gap of half a lap, the last fix says nothing.
        let has_history = self.odometer.has_fix() && self.odometer.can_count_turns(pattern);
        let is_continuous = has_history && self.odometer.can_reach(pattern, fix.index);
        let confirms_jump =
            self.unconfirmed.is_some_and(|(index, since)| since.spans(pattern, index, fix.index));
        if is_continuous || confirms_jump || (fix.checked && !has_history) {
            self.accept(pattern, fix, spot, is_continuous);
            return Ok(());
        }
        self.unconfirmed = Some((fix.index, Gap::default()));
        Err(if has_history { Refusal::Lost } else { Refusal::Unconfirmed })
    }

    /// Takes the fix of a one-bit head, which has checked its own continuity.
    pub(crate) fn step(&mut self, pattern: &Pattern, fix: &Fix, is_continuous: bool) {
        let is_next = |last: Spot| pattern.distance(last.index, fix.index).unsigned_abs() <= 1;
        let is_continuous = is_continuous && self.odometer.last.is_some_and(is_next);
        self.accept(pattern, fix, Spot::at(fix.index), is_continuous);
    }

    /// Makes a fix that was found by itself the one that later frames continue.
    fn accept(&mut self, pattern: &Pattern, fix: &Fix, spot: Spot, is_continuous: bool) {
        self.odometer.record(pattern, spot, is_continuous);
        self.trellis.start_at(pattern, fix);
        self.is_linked = is_continuous;
        self.unconfirmed = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        motion::gap::Promise,
        window::fixtures::{disc, window_at},
    };

    fn after(frames: u32) -> Gap {
        Promise::of_step(2).gap(frames, None, false)
    }

    #[test]
    fn a_checked_fix_is_believed_at_once_only_if_the_last_says_nothing() {
        let (track, mut tracker) = (disc(360), Tracker::new());
        let results = [(1, 10), (1, 100), (1, 14), (500, 100)].map(|(frames, index)| {
            tracker.pass(after(frames));
            let fix = tracker.confirm(track.pattern(), Fix { checked: true, ..Fix::at(index) });
            fix.map(|_| tracker.odometer().motion().reacquired)
        });
        assert_eq!(results, [Ok(false), Err(Refusal::Lost), Ok(false), Ok(true)]);
    }

    #[test]
    fn a_bare_window_continues_a_fix_of_another_kind() {
        let (track, mut tracker) = (disc(1024), Tracker::new());
        let pattern = track.pattern();
        tracker.confirm(pattern, Fix { checked: true, ..Fix::at(700) }).unwrap();
        tracker.pass(after(1));
        let fix = tracker.follow(pattern, &window_at(pattern, 701, 10)[..]);
        assert_eq!(fix.map(|fix| fix.index), Ok(701));
    }

    #[test]
    fn the_fast_path_is_not_taken_across_a_refused_frame() {
        let (track, mut tracker) = (disc(1024), Tracker::new());
        let pattern = track.pattern();
        let word = |index| Window::from_symbols(&window_at(pattern, index, 20)).unwrap();
        for index in 690..700 {
            tracker.pass(after(1));
            tracker.follow(pattern, word(index)).unwrap();
        }
        assert_eq!(tracker.follow_fast(pattern, &word(700), 2).map(|fix| fix.index), Some(700));
        tracker.pass(after(1));
        assert!(tracker.follow_fast(pattern, &word(701), 2).is_none());
    }
}
