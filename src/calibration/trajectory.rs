//! The fixes of a log as one journey: its laps counted, its rests thinned, and its cover checked.
//!
//! A lone fix that is far from both of its neighbours is dropped. Each step between the others is
//! taken the short way round, which gives the travel. The fixes that stay near one place form a
//! rest, of which only the last few are kept. A moving sensor has a rest of one fix at each frame.

use alloc::vec::Vec;

use super::{
    curve::Domain,
    error::CalibrationError,
    regression::Sites,
    statistics::median,
    tuning::{
        GAP_PARTS, KEPT_AT_REST, LEAST_MEDIAN, LEAST_OF_A_STRIP, REST_PARTS, REST_SIGMAS,
        STRAY_PARTS, WINDOW_UNCERTAINTY,
    },
};
use crate::Track;

/// One frame that was placed. Distances are in symbols.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub(super) place: f64,
    pub(super) uncertainty: f64,
    /// Pixels for each symbol, in a scan.
    pub(super) scale: Option<f64>,
    pub(super) seconds: Option<f64>,
    pub(super) reference: Option<f64>,

    // These are set by `Trajectory::new`.
    /// The place, with whole laps counted.
    pub(super) travel: f64,
    /// For each frame.
    pub(super) velocity: f64,
    /// The way that it last moved, as 1 or -1; 0 until it has.
    pub(super) direction: f64,
    /// The number of its rest.
    pub(super) rest: usize,
}

pub(super) struct Trajectory {
    pub(super) samples: Vec<Sample>,
    /// Of the track, in symbols.
    pub(super) length: f64,
    pub(super) is_closed: bool,
}

impl Trajectory {
    pub(super) fn new(track: &Track, samples: &[Sample]) -> Self {
        let mut trajectory = Self {
            samples: Vec::new(),
            length: track.positions() as f64,
            is_closed: track.pattern().is_closed(),
        };
        let kept = (0..samples.len()).filter(|&at| !trajectory.is_stray(samples, at));
        let mut samples: Vec<Sample> = kept.map(|at| samples[at]).collect();
        trajectory.count_laps(&mut samples);
        trajectory.find_rests(&mut samples);
        for rest in samples.chunk_by(|a, b| a.rest == b.rest) {
            trajectory.samples.extend(&rest[rest.len().saturating_sub(KEPT_AT_REST)..]);
        }
        trajectory
    }

    /// The short way from one place to another.
    fn step(&self, from: f64, to: f64) -> f64 {
        let laps = if self.is_closed { libm::round((to - from) / self.length) } else { 0.0 };
        to - from - laps * self.length
    }

    /// A misread window can be anywhere, and a jump to it and back might count as a lap.
    fn is_stray(&self, samples: &[Sample], at: usize) -> bool {
        let Some([before, own, after]) =
            at.checked_sub(1).and_then(|before| samples[before..].first_chunk())
        else {
            return false;
        };
        let distance = |from: &Sample, to: &Sample| self.step(from.place, to.place).abs();
        let shorter_leg = distance(before, own).min(distance(own, after));
        shorter_leg > distance(before, after) + self.length / STRAY_PARTS
    }

    /// Sets each sample's travel and velocity.
    fn count_laps(&self, samples: &mut [Sample]) {
        let mut last = None::<Sample>;
        for sample in &mut *samples {
            sample.travel = match last {
                Some(last) => last.travel + self.step(last.place, sample.place),
                None => sample.place,
            };
            last = Some(*sample);
        }
        for at in 0..samples.len() {
            let before = samples[at.saturating_sub(1)].travel;
            let after = samples[(at + 1).min(samples.len() - 1)].travel;
            samples[at].velocity = (after - before) / 2.0;
        }
    }

    /// Sets each sample's rest and direction.
    fn find_rests(&self, samples: &mut [Sample]) {
        let mut start_of_rest = samples.first().map_or(0.0, |first| first.travel);
        let (mut rest, mut direction) = (0, 0.0);
        for sample in samples {
            let moved = sample.travel - start_of_rest;
            if moved.abs() > (self.length / REST_PARTS).max(REST_SIGMAS * sample.uncertainty) {
                start_of_rest = sample.travel;
                rest += 1;
                direction = moved.signum();
            }
            sample.rest = rest;
            sample.direction = direction;
        }
    }

    /// How far apart its furthest samples are, in laps.
    pub(super) fn laps(&self) -> f64 {
        let travels = || self.samples.iter().map(|sample| sample.travel);
        (travels().fold(f64::MIN, f64::max) - travels().fold(f64::MAX, f64::min)) / self.length
    }

    /// The uncertainty of a typical frame.
    pub(super) fn noise(&self) -> f64 {
        median(self.samples.iter().map(|sample| sample.uncertainty)).unwrap_or(WINDOW_UNCERTAINTY)
    }

    /// Its places, if they cover enough of the track.
    pub(super) fn sites(&self) -> Result<Sites, CalibrationError> {
        let places: Vec<f64> = self.samples.iter().map(|sample| sample.place).collect();
        let mut sorted = places.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        let (Some(&first), Some(&last)) = (sorted.first(), sorted.last()) else {
            return Err(CalibrationError::ShortTravel);
        };
        let (from, to) = if self.is_closed { (0.0, self.length) } else { (first, last) };
        let domain = Domain { from, to, is_closed: self.is_closed };

        if self.is_closed {
            sorted.push(first + self.length);
        }
        let widest = sorted.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
        let (gap_start, gap_end) = widest.map_or((first, last), |pair| (pair[0], pair[1]));
        let widest_gap = gap_end - gap_start;
        // Windows of a small disc cannot be closer than a symbol.
        let has_gap = widest_gap > (domain.length() / GAP_PARTS).max(1.0);
        if has_gap && self.is_closed {
            let degrees = |place: f64| 360.0 * (place % self.length) / self.length;
            return Err(CalibrationError::Gap { from: degrees(gap_start), to: degrees(gap_end) });
        }
        if has_gap || domain.length() < LEAST_OF_A_STRIP * self.length {
            return Err(CalibrationError::ShortTravel);
        }
        Ok(Sites {
            domain,
            places,
            groups: self.samples.iter().map(|sample| sample.rest).collect(),
            widest_gap,
            least_median: LEAST_MEDIAN * self.noise(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::fixtures::{disc, noise, sample, strip, trajectory};

    #[test]
    fn laps_are_counted_both_ways_and_a_stray_fix_is_dropped() {
        let travels: Vec<f64> =
            (0..100).chain((-40..99).rev()).map(|at| 25.0 * f64::from(at)).collect();
        let mut samples: Vec<Sample> = travels.iter().copied().map(sample).collect();
        // Half a lap away, so that there and back would both count as forward.
        samples.insert(50, sample(travels[49] + 490.0));
        let found = trajectory(&disc(1000), samples);
        assert_eq!(found.samples.iter().map(|sample| sample.travel).collect::<Vec<_>>(), travels);
        assert_eq!(found.laps(), 3.475);
        let motion = |at: usize| (found.samples[at].velocity, found.samples[at].direction);
        assert_eq!([50, 99, 100].map(motion), [(25.0, 1.0), (0.0, 1.0), (-25.0, -1.0)]);
    }

    #[test]
    fn a_rest_keeps_its_last_frames_however_noisy_the_sensor() {
        // The second jitters by more than its share of the track.
        for (jitter, uncertainty) in [(0.05, 0.001), (0.3, 0.25)] {
            let at_rest = (0..100).map(|frame| Sample {
                uncertainty,
                seconds: Some(frame as f64),
                ..sample(500.0 + jitter * noise(frame))
            });
            let found = trajectory(&disc(1000), at_rest.chain([sample(510.0)]));
            assert_eq!((found.samples.len(), found.samples[0].seconds), (9, Some(92.0)));
            assert_eq!((found.samples[7].rest, found.samples[8].rest), (0, 1));
        }
    }

    #[test]
    fn a_disc_may_have_no_wide_gap_and_a_strip_must_be_a_quarter_covered() {
        let cover = |track: Track, from: u32, to: u32| {
            trajectory(&track, (from..=to).map(|at| sample(at.into())))
                .sites()
                .map(|sites| sites.widest_gap)
        };
        assert_eq!(cover(disc(1000), 30, 968), Ok(62.0));
        assert_eq!(
            cover(disc(1000), 250, 750),
            Err(CalibrationError::Gap { from: 270.0, to: 90.0 })
        );
        assert_eq!(cover(disc(12), 0, 11), Ok(1.0));
        assert_eq!(cover(strip(1000), 100, 350), Ok(1.0));
        assert_eq!(cover(strip(1000), 100, 349), Err(CalibrationError::ShortTravel));
    }
}
