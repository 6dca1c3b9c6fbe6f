//! Times, and one line of time through the wraps of a clock.

pub(super) const SECOND: i64 = 1_000_000;
pub(super) const HOUR: i64 = 3600 * SECOND;
pub(super) const DAY: i64 = 24 * HOUR;

/// The units of a time that is a number, in nanoseconds.
pub(super) const UNITS: [(&str, u32); 4] =
    [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1000), ("ns", 1)];

/// Microseconds on a clock that starts again after `period` of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Time {
    pub(super) micros: i64,
    /// Zero for a clock with a date, which never starts again.
    pub(super) period: i64,
}

impl Time {
    /// A count, which may be of 32 bits, in units of `nanos`.
    pub(super) fn counted(count: f64, nanos: u32) -> Self {
        let micros = |count: f64| libm::round(count * f64::from(nanos) / 1e3) as i64;
        Self { micros: micros(count), period: micros(f64::from(u32::MAX) + 1.0) }
    }
}

/// Turns the times of a log into microseconds that run on over midnight and a counter's wrap.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timeline {
    /// The last time, as the log gave it and as it was placed.
    last: Option<(i64, u64)>,
}

impl Timeline {
    /// Far from any clock of 32 bits, and with room before it.
    const START: u64 = 1 << 48;

    #[inline]
    pub(super) fn place(&mut self, Time { micros, period }: Time) -> u64 {
        let (last, placed) = self.last.unwrap_or((micros, Self::START));
        let step = micros.saturating_sub(last);
        // A clock that goes back from anywhere but the last eighth of its period was reset.
        let has_wrapped = (-period..period / 8 - period).contains(&step);
        let placed = placed.saturating_add_signed(if has_wrapped { step + period } else { step });
        self.last = Some((micros, placed));
        placed
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step(from: Time, to: Time) -> i64 {
        let mut timeline = Timeline::default();
        let first = timeline.place(from);
        timeline.place(to) as i64 - first as i64
    }

    #[test]
    fn time_runs_on_over_midnight_and_over_a_wrap_of_32_bits() {
        let clock = |micros| Time { micros, period: DAY };
        assert_eq!(step(clock(DAY - SECOND), clock(SECOND)), 2 * SECOND);
        let millis = |count| Time::counted(count, 1_000_000);
        assert_eq!(step(millis(4_294_967_295.0), millis(2.0)), 3000);
    }

    #[test]
    fn a_reset_goes_back() {
        let millis = |count| Time::counted(count, 1_000_000);
        assert_eq!(step(millis(5000.0), millis(0.0)), -5 * SECOND);
    }
}
