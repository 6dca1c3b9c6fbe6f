//! The error map from a shaft that is driven at a steady speed.
//!
//! What repeats with each lap is the track's error, and what changes over several laps is the
//! motor's. So the shaft's travel is a second curve, in time, which is too coarse to follow
//! anything within a lap. The two curves are fitted in turn, each to what the other leaves.

use alloc::vec::Vec;

use super::{
    curve::{Curve, Domain, Point},
    error::CalibrationError,
    regression::{Regression, Sites},
    trajectory::Trajectory,
    tuning::{LAPS_FOR_A_CONTROL, LEAST_STIFFNESS, MAX_DRIFT, MIN_LAPS},
};

/// Every sample of `trajectory` has a time, and there are some.
pub(super) fn compare(
    trajectory: &Trajectory,
    sites: &Sites,
) -> Result<Regression, CalibrationError> {
    let (samples, laps) = (&trajectory.samples, trajectory.laps());
    if !trajectory.is_closed {
        return Err(CalibrationError::NoLaps);
    }
    if laps < MIN_LAPS {
        return Err(CalibrationError::FewLaps(laps));
    }
    let times: Vec<f64> = samples.iter().filter_map(|sample| sample.seconds).collect();
    let duration = Domain { from: times[0], to: times[times.len() - 1], is_closed: false };
    if duration.length() <= 0.0 {
        return Err(CalibrationError::NoTimes);
    }

    // An open curve has two controls beyond its ends.
    let controls = (laps / LAPS_FOR_A_CONTROL) as usize + 2;
    let mut shaft = Curve::flat(duration, controls);
    let mut regression = sites.regress(|errors, weights| {
        let true_travel = |at: usize| Point {
            place: times[at],
            value: samples[at].travel + errors.at(samples[at].place),
            weight: weights[at],
        };
        shaft =
            Curve::fit(duration, controls, LEAST_STIFFNESS, (0..samples.len()).map(true_travel));
        samples.iter().zip(&times).map(|(sample, &time)| shaft.at(time) - sample.travel).collect()
    });
    if !is_steady(&shaft) {
        return Err(CalibrationError::NotSteady);
    }

    // The motor's own ripple lasts through a lap, so only whole laps show what it has done.
    let Regression { curve, values, weights, .. } = &regression;
    let lap_of =
        |at: usize| ((samples[at].travel - samples[0].travel).abs() / trajectory.length) as usize;
    let half = |half| sites.fit(curve.controls.len(), values, weights, |at| lap_of(at) % 2 == half);
    regression.halves = [0, 1].map(half);
    Ok(regression)
}

fn is_steady(shaft: &Curve) -> bool {
    let speeds = shaft.slopes().map(|speed| speed / shaft.slope());
    let fastest = speeds.clone().fold(0.0, f64::max);
    let slowest = speeds.fold(f64::MAX, f64::min);
    fastest < MAX_DRIFT * slowest
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::{
        fixtures::{disc, misfit, sample, trajectory, true_error},
        trajectory::Sample,
    };

    /// Over four laps, of a shaft that reaches each true travel at the `time` given.
    fn compared(time: fn(f64) -> f64) -> Result<Regression, CalibrationError> {
        let samples = (0..400).map(|frame| 10.3 * f64::from(frame)).map(|travel| Sample {
            seconds: Some(time(travel + true_error(travel))),
            ..sample(travel)
        });
        let trajectory = trajectory(&disc(1000), samples);
        compare(&trajectory, &trajectory.sites().unwrap())
    }

    #[test]
    fn the_track_s_error_is_told_from_a_slow_drift() {
        let found = compared(|travel| travel + 1e-6 * travel * travel).unwrap();
        let error = misfit(&found.curve, true_error);
        assert!(error < 0.01 && found.standard_error() < 0.01, "{error}");
    }

    #[test]
    fn a_motor_that_hunts_shows_in_the_standard_error() {
        let found = compared(|travel| travel + (travel / 110.0).sin()).unwrap();
        assert!(found.standard_error() > misfit(&found.curve, true_error));
    }

    #[test]
    fn a_speed_that_changes_by_a_quarter_or_a_clock_that_stands_is_refused() {
        let slowing = compared(|travel| travel + 3e-5 * travel * travel);
        assert_eq!(slowing.err(), Some(CalibrationError::NotSteady));
        assert_eq!(compared(|_| 5.0).err(), Some(CalibrationError::NoTimes));
    }
}
