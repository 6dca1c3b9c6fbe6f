//! Whether the recent past has fitted well enough for a fix to be called checked.
//!
//! Each decoder weighs one frame, or one path, as though the sensor were sound. But a sensor that
//! is backwards, or has a dead detector, also fits some stretches of the track by luck. It gives
//! itself away between them: frames are refused, fixes jump, and one detector keeps being overruled.
//!
//! So each of those adds to a *debt*, which is counted in symbols. The debt is paid by moving over
//! track that has not been seen since, and no fix is checked while it is more than the frame's own
//! spare symbols cover. A sound sensor has refusals too, as when a hand passes. If it comes back at
//! the very index that it left, or is followed to the next, that is no luck, and they are forgiven.

use super::tuning::{
    AMBIGUOUS_DEBT, FAULT_STRETCHES, FIRST_ALLOWANCE, LONG_RUN, LUCKY_WINDOWS, MAX_STRETCHES,
    MISFIT_DEBT,
};
use crate::{Fix, Pattern, Refusal};

/// A stretch is counted up to so many symbols each way, which is far more than any debt.
const MAX_SEEN: i32 = 1 << 16;

/// The account of one sensor.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Trust {
    debt: u32,
    /// What the frames that were refused since the last fix would add to it.
    pending: u32,
    /// Whether one stretch has been longer than luck allows, with nothing added to the debt.
    is_earned: bool,
    /// Whether it is earned, and nothing at all stands against the sensor.
    is_clear: bool,
    has_fix: bool,
    was_checked: bool,
    /// The index of the last fix, and how far the track has been seen to each side of it.
    last: u64,
    behind: i32,
    ahead: i32,
    /// The detector that the last fix overruled.
    overruled: Option<u16>,
    /// The last detector that was overruled twice running, and the index at which that was.
    suspect: Option<(u16, u64)>,
}

/// What the account needs to know of a fix.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub(crate) index: u64,
    /// How many symbols its frame showed.
    pub(crate) symbols: usize,
    /// Whether a path leads to it from the last fix. None if the sensor is not followed.
    pub(crate) is_linked: Option<bool>,
    /// The first detector that it overruled, if it is of a followed row.
    pub(crate) overruled: Option<u16>,
}

impl Trust {
    /// Notes a frame that was refused, and was no repeat of an earlier one.
    #[inline(never)]
    pub(crate) fn note_refusal(&mut self, refusal: &Refusal) {
        self.add_pending(match refusal {
            Refusal::NotOnTrack | Refusal::Lost => MISFIT_DEBT,
            Refusal::Ambiguous(_) => AMBIGUOUS_DEBT,
            Refusal::Unconfirmed if !self.has_fix => AMBIGUOUS_DEBT,
            // A model that was learnt from these very frames has yet to be borne out by others.
            Refusal::Unlearnt => LONG_RUN * MISFIT_DEBT,
            _ => 0,
        });
    }

    /// Notes a frame that did not contradict the track, but did not fit it clearly either.
    pub(crate) const fn note_doubt(&mut self) {
        self.add_pending(AMBIGUOUS_DEBT);
    }

    const fn add_pending(&mut self, debt: u32) {
        self.pending = self.pending.saturating_add(debt);
        self.is_clear &= debt == 0;
    }

    /// Notes a fix that overruled no detector, if nothing stands against the sensor. Returns whether
    /// that is so, as it is for nearly every frame. If not, the fix needs [`Self::note_fix`].
    #[inline(always)]
    pub(crate) const fn lets_through(&mut self, index: u64) -> bool {
        if self.is_clear {
            self.last = index;
        }
        self.is_clear
    }

    /// Whether `fix` may stay checked. Nearly any window is a mixture at some border nearby, so a loose
    /// wire can pass for one after another. Only a whole window clears a doubt.
    #[inline(always)]
    pub(crate) const fn carry_doubt(&mut self, fix: &Fix) -> bool {
        self.was_checked = fix.checked && (self.was_checked || !fix.between);
        self.was_checked
    }

    pub(crate) const fn is_earned(&self) -> bool {
        self.is_earned
    }

    /// Notes any fix. Returns whether it may be called checked.
    #[inline(never)]
    pub(crate) fn note_fix(&mut self, pattern: &Pattern, entry: Entry) -> bool {
        let n = pattern.order() as u32;
        // The symbols that a stretch needs beyond one window, and those that this frame has.
        let luck =
            ((LUCKY_WINDOWS - 1) * n).min(pattern.last_index().min(u32::MAX.into()) as u32 / 2);
        let spare = (entry.symbols as u32).saturating_sub(n);
        let moved = if self.has_fix { step(pattern, self.last, entry.index) } else { 0 };

        let mut charge = self.for_refusals(&entry, moved, n, luck);
        if self.is_at_fault(pattern, &entry) {
            charge = FAULT_STRETCHES * luck;
        }
        if charge > 0 {
            self.debt = (self.debt + charge).min(MAX_STRETCHES * luck);
            (self.behind, self.ahead) = (0, 0);
        } else {
            let seen = self.behind + self.ahead;
            self.behind = (self.behind + moved).clamp(0, MAX_SEEN);
            self.ahead = (self.ahead - moved).clamp(0, MAX_SEEN);
            self.debt = self.debt.saturating_sub((self.behind + self.ahead - seen).max(0) as u32);
        }
        let (is_trusted, seen) = (self.debt <= spare, (self.behind + self.ahead) as u32);
        self.is_earned = is_trusted && (self.is_earned || seen + spare >= luck);
        self.is_clear = self.is_earned && self.debt == 0 && entry.overruled.is_none();
        (self.has_fix, self.last, self.overruled) = (true, entry.index, entry.overruled);
        is_trusted
    }

    /// What the refusals before `entry` add to the debt.
    fn for_refusals(&mut self, entry: &Entry, moved: i32, n: u32, luck: u32) -> u32 {
        let pending = core::mem::take(&mut self.pending);
        let is_long = pending >= LONG_RUN * MISFIT_DEBT;
        let is_back = self.has_fix && moved == 0 && (self.is_earned || !is_long);
        match entry.is_linked {
            _ if is_back || pending == 0 => 0,
            _ if is_long => luck,
            _ if !self.has_fix => pending.saturating_sub(FIRST_ALLOWANCE).min(luck),
            // A slow row gives many mixtures between one symbol and the next.
            Some(true) if moved.abs() <= 1 => 0,
            Some(true) => pending.min(luck),
            Some(false) => luck,
            // Frames that stand by themselves may lie anywhere, but not while they are in debt.
            None if self.debt > 0 && moved.unsigned_abs() == n => luck,
            None => 0,
        }
    }

    /// Whether one detector has been overruled twice running at two places. Noise seldom strikes one
    /// twice running, and a speck does so at only one place.
    fn is_at_fault(&mut self, pattern: &Pattern, entry: &Entry) -> bool {
        let Some(detector) = entry.overruled.filter(|_| entry.overruled == self.overruled) else {
            return false;
        };
        self.suspect.replace((detector, entry.index)).is_some_and(|(suspect, index)| {
            suspect == detector && step(pattern, index, entry.index).abs() > 1
        })
    }
}

/// The move between two indexes, up to `n`. A leap counts for no more, since a frame that is not
/// followed may land anywhere by luck.
#[inline(never)]
fn step(pattern: &Pattern, from: u64, to: u64) -> i32 {
    let n = pattern.order() as i64;
    pattern.distance(from, to).max(-n).min(n) as i32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::window::fixtures::disc;

    /// Of a disc of 256, whose order is 8, a stretch beyond luck has so many more than a window.
    const LUCK: u64 = 32;

    /// Notes the fix of a followed row of 8 at `index`.
    fn note(trust: &mut Trust, index: u64, is_linked: bool, overruled: Option<u16>) -> bool {
        let entry = Entry { index, symbols: 8, is_linked: Some(is_linked), overruled };
        trust.note_fix(disc(256).pattern(), entry)
    }

    /// An account that has seen the track from 0 to 100.
    fn earned() -> Trust {
        let mut trust = Trust::default();
        assert!((0..=100).all(|index| note(&mut trust, index, true, None)) && trust.is_earned());
        trust
    }

    /// How far the sensor must go on from `start` to be trusted.
    fn repayment(trust: &mut Trust, start: u64) -> Option<u64> {
        (1..120).find(|step| note(trust, start + step, true, None))
    }

    #[test]
    fn a_jump_is_trusted_only_after_more_track_than_luck_gives() {
        let mut trust = earned();
        trust.note_refusal(&Refusal::Lost);
        assert!(!note(&mut trust, 10, false, None));
        assert_eq!(repayment(&mut trust, 10), Some(LUCK));
    }

    #[test]
    fn rocking_over_the_same_symbols_pays_nothing() {
        let mut trust = earned();
        trust.note_refusal(&Refusal::Lost);
        assert!(!note(&mut trust, 10, false, None));
        assert!((0..500).all(|frame| !note(&mut trust, 10 + frame % 5, true, None)));
    }

    #[test]
    fn refusals_are_forgiven_if_the_sensor_is_back_where_it_was() {
        let mut trust = earned();
        (0..1000).for_each(|_| trust.note_refusal(&Refusal::NotOnTrack));
        assert!(note(&mut trust, 100, true, None));
    }

    #[test]
    fn mixtures_are_forgiven_if_the_sensor_is_followed_to_the_next_index_and_no_further() {
        for (index, is_trusted) in [(101, true), (102, false)] {
            let mut trust = earned();
            (0..5).for_each(|_| trust.note_doubt());
            assert_eq!(note(&mut trust, index, true, None), is_trusted);
        }
    }

    #[test]
    fn a_frame_with_symbols_to_spare_covers_the_debt_itself() {
        let mut trust = earned();
        trust.note_refusal(&Refusal::Lost);
        let entry = Entry { index: 10, symbols: 40, is_linked: Some(false), overruled: None };
        assert!(trust.note_fix(disc(256).pattern(), entry));
    }

    #[test]
    fn a_mixture_keeps_a_check_but_only_a_whole_window_earns_one() {
        let mut trust = earned();
        let mut carry =
            |checked, between| trust.carry_doubt(&Fix { checked, between, ..Fix::at(9) });
        assert!(carry(true, false) && carry(true, true));
        assert!(!carry(false, false) && !carry(true, true) && !carry(true, true));
        assert!(carry(true, false));
    }

    #[test]
    fn one_detector_that_is_overruled_at_two_places_is_at_fault_and_a_speck_is_not() {
        let mut trust = earned();
        assert!((0..9).all(|_| note(&mut trust, 101, true, Some(3))));
        assert!(note(&mut trust, 102, true, None) && note(&mut trust, 103, true, Some(3)));
        assert!(!note(&mut trust, 103, true, Some(3)));
        assert_eq!(repayment(&mut trust, 103), Some(u64::from(FAULT_STRETCHES) * LUCK));
    }
}
