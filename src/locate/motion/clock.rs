//! A device's time stamps, as a time that never runs backward.
//!
//! The intervals between stamps are summed. A stamp of 32 bits that has wrapped gives its true
//! interval, and one that was set back gives none. The last three intervals give the usual period.

use super::tuning::PAUSE_PERIODS;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    /// The last stamp, unless the device has been reset since.
    stamp: Option<u64>,
    /// Microseconds from the first stamp to the last.
    elapsed: u64,
    /// The last few times from one frame to the next, the latest first; 0 until there are so many.
    periods: [u64; 3],
}

impl Clock {
    /// Takes a frame's stamp. Returns the time since the last, unless the clock was set back.
    pub(crate) fn tick(&mut self, stamp: u64) -> Option<u64> {
        let interval = self.until(stamp).and_then(|interval| u64::try_from(interval).ok());
        self.stamp = Some(stamp);
        self.elapsed = self.elapsed.saturating_add(interval?);
        if let Some(period @ 1..) = interval {
            self.periods = [period, self.periods[0], self.periods[1]];
        }
        interval
    }

    /// Says that the next stamp has nothing to do with the last.
    pub(crate) fn restart(&mut self) {
        self.stamp = None;
    }

    /// The time of the last frame, from the first.
    pub(crate) const fn elapsed(&self) -> u64 {
        self.elapsed
    }

    /// The time from the last stamp to `stamp`. Many devices count in 32 bits, which wrap every
    /// 72 minutes; a stamp that has fallen by over half of that has wrapped.
    pub(crate) fn until(&self, stamp: u64) -> Option<i64> {
        let last = self.stamp?;
        let direct = stamp.wrapping_sub(last) as i64;
        let has_wrapped = last <= u32::MAX.into() && (-(1 << 32)..-(1 << 31)).contains(&direct);
        Some(if has_wrapped { direct + (1 << 32) } else { direct })
    }

    /// The usual time from one frame to the next: the median of three, which one pause cannot move.
    pub(crate) fn period(&self) -> u64 {
        match self.periods {
            [only, 0, _] => only,
            [a, b, c] => a.min(b).max(a.max(b).min(c)),
        }
    }

    pub(crate) fn is_pause(&self, interval: u64) -> bool {
        interval > self.period().saturating_mul(PAUSE_PERIODS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrap_gives_the_true_interval_and_a_reset_gives_none() {
        let mut clock = Clock::default();
        let stamps = [(1 << 32) - 30, (1 << 32) - 10, 15, 5, 12, 1 << 33, 7];
        let intervals = [None, Some(20), Some(25), None, Some(7), Some((1 << 33) - 12), None];
        assert_eq!(stamps.map(|stamp| clock.tick(stamp)), intervals);
        assert_eq!(clock.elapsed(), intervals.iter().flatten().sum::<u64>());
    }

    #[test]
    fn the_period_is_the_median_of_the_last_three_intervals() {
        for intervals in [[9, 10, 500], [9, 500, 10], [500, 10, 9], [10, 9, 500], [10, 500, 9]] {
            let (mut clock, mut stamp) = (Clock::default(), 0);
            // Frames that share a stamp say nothing of the period.
            for interval in [0, 77].into_iter().chain(intervals).chain([0]) {
                stamp += interval;
                clock.tick(stamp);
            }
            assert_eq!((clock.period(), clock.is_pause(20), clock.is_pause(21)), (10, false, true));
        }
    }
}
