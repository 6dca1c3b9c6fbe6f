//! Speed, from fixes that have times.
//!
//! The speed is the slope from an earlier fix to the last, over as long a baseline as a steady
//! speed explains to within the fixes' resolution. So coarse fixes are averaged, and fine ones
//! follow a change at once. Only changes of position are kept, which lets the same few fixes
//! measure a shaft that takes minutes over a symbol.

use super::{odometer::Odometer, spot::SYMBOL, tuning::SPEED_BASELINE};

/// Both ends of the longest baseline, and one before it, which may be the first fix.
const SAMPLES: usize = SPEED_BASELINE + 2;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Speedometer {
    /// A ring that holds `count` of them, in which `newest` is the last change of position.
    samples: [Sample; SAMPLES],
    newest: usize,
    count: usize,
    /// The time of the last fix, and how long after the one before it that was.
    latest: u64,
    interval: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Sample {
    micros: u64,
    travel: i64,
}

impl Speedometer {
    /// Takes the fix that `odometer` has just recorded, at `micros`. It truly lies further on by
    /// `correction`.
    pub(crate) fn note(&mut self, odometer: &Odometer, correction: i64, micros: u64) {
        let travel = odometer.travel().wrapping_add(correction);
        if odometer.is_reacquired() {
            self.forget();
        }
        if self.sample(0).is_none_or(|newest| newest.travel != travel) {
            self.newest = if self.newest < SAMPLES - 1 { self.newest + 1 } else { 0 };
            self.samples[self.newest] = Sample { micros, travel };
            self.count = (self.count + 1).min(SAMPLES);
        }
        self.interval = micros.saturating_sub(self.latest);
        self.latest = micros;
    }

    #[inline]
    pub(crate) fn forget(&mut self) {
        self.count = 0;
    }

    /// The time of the last fix.
    pub(crate) const fn latest(&self) -> u64 {
        self.latest
    }

    /// The time between the last two fixes. The speed is no more recent than that.
    pub(crate) const fn interval(&self) -> u64 {
        self.interval
    }

    /// In symbols a second, for fixes that are good to `resolution` symbols; none until two fixes
    /// have different times.
    #[inline]
    pub(crate) fn speed(&self, resolution: f32) -> Option<f32> {
        let newest = self.sample(0)?;
        // The first fix was no change, and may lie anywhere in its step. It serves only at need.
        let longest = if self.count > 2 { self.count - 2 } else { self.count - 1 };
        let mut speed = None;
        // The steady speeds that would explain every baseline so far.
        let (mut least, mut most) = (f32::NEG_INFINITY, f32::INFINITY);
        for back in (0..=SPEED_BASELINE.ilog2()).map(|power| (1 << power).min(longest)) {
            let earlier = self.sample(back)?;
            let Some(micros @ 1..) = newest.micros.checked_sub(earlier.micros) else { continue };
            let per_second = 1e6 / micros as f32;
            let symbols = newest.travel.wrapping_sub(earlier.travel) as f32 / SYMBOL as f32;
            let slope = symbols * per_second;
            if !(least..=most).contains(&slope) {
                break;
            }
            speed = Some(slope);
            least = least.max(slope - resolution * per_second);
            most = most.min(slope + resolution * per_second);
        }
        // A sensor that has not changed for so long is no faster than one step in that time.
        let Some(rest @ 1..) = self.latest.checked_sub(newest.micros) else { return speed };
        let limit = resolution * 1e6 / rest as f32;
        Some(speed.unwrap_or(0.0).max(-limit).min(limit))
    }

    /// The sample so many changes of position before the newest.
    fn sample(&self, back: usize) -> Option<Sample> {
        let at = self.newest.checked_sub(back).unwrap_or_else(|| self.newest + SAMPLES - back);
        self.samples.get(at).copied().filter(|_| back < self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The speed after so many fixes, one each millisecond, at the `position` of each in symbols.
    fn speed(fixes: u64, resolution: f32, position: impl Fn(f64) -> f64) -> Option<f32> {
        let mut speedometer = Speedometer::default();
        for millis in 0..fixes {
            let travel = (position(millis as f64) * SYMBOL as f64) as i64;
            speedometer.note(&Odometer::default(), travel, 1000 * millis);
        }
        speedometer.speed(resolution)
    }

    #[test]
    fn whole_symbols_give_a_steady_speed_to_one_part_in_sixteen() {
        for truth in [37.0, -730.0, 1370.0, 9100.0] {
            for fixes in 600..620 {
                let speed = speed(fixes, 1.0, |millis| (truth * millis / 1000.0).floor()).unwrap();
                assert!((f64::from(speed) / truth - 1.0).abs() < 1.0 / 16.0, "{truth}: {speed}");
            }
        }
    }

    #[test]
    fn fine_fixes_follow_a_reversal_at_once() {
        assert_eq!(speed(32, 0.01, |millis| 30.0 - (millis - 30.0).abs()), Some(-1000.0));
    }

    #[test]
    fn the_first_fix_serves_only_until_there_are_two_changes() {
        // It starts just short of a border, so its first change comes early.
        let position = |millis: f64| (0.95 + millis / 10.0).floor();
        assert_eq!(
            [1, 2, 12].map(|fixes| speed(fixes, 1.0, position)),
            [None, Some(1000.0), Some(100.0)]
        );
    }

    #[test]
    fn at_rest_the_speed_is_one_step_in_the_time_since() {
        assert_eq!(speed(521, 1.0, |millis| millis.min(20.0)), Some(2.0));
    }
}
