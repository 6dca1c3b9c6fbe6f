//! The error map from a shaft that is driven at a steady speed. What repeats with each lap is the
//! track's error, and what changes over several laps is the motor's.

use alloc::vec::Vec;

use super::{
    CalibrationError,
    curve::{Curve, Domain, LIMP},
    trajectory::Lap,
    regression::{Regression, Sites},
};

const MIN_LAPS: f64 = 2.9;
/// The speed may turn once in so many laps, which is too slowly to follow any error of the track.
const LAPS_APART: f64 = 1.5;
/// By what factor it may change in all.
const MAX_DRIFT: f64 = 1.2;

/// Every visit of `lap` has a time.
pub(super) fn compare(lap: &Lap, sites: &Sites) -> Result<Regression, CalibrationError> {
    let times: Vec<f64> = lap.visits.iter().filter_map(|visit| visit.seconds).collect();
    let (laps, start) = (lap.reach() / lap.length, lap.visits[0].travel);
    if !lap.is_closed {
        return Err(CalibrationError::NoLaps);
    }
    if laps < MIN_LAPS {
        return Err(CalibrationError::FewLaps(laps));
    }
    let period = Domain { from: times[0], to: times[times.len() - 1], is_closed: false };
    if period.length() <= 0.0 {
        return Err(CalibrationError::NoTimes);
    }

    let mut shaft = Curve::flat(period, (laps / LAPS_APART) as usize + 2);
    let mut regression = sites.regress(|errors, weights| {
        let points = lap.visits.iter().zip(&times).zip(weights);
        let points = points
            .map(|((visit, &time), &weight)| (time, visit.travel + errors.at(visit.place), weight));
        shaft = Curve::fit(period, shaft.controls.len(), LIMP, points);
        lap.visits.iter().zip(&times).map(|(visit, &time)| shaft.at(time) - visit.travel).collect()
    });
    // The motor's own ripple lasts through a lap, so only whole laps show what it has done.
    let Regression { curve, values, weights, .. } = &regression;
    let number = |at: usize| ((lap.visits[at].travel - start).abs() / lap.length) as usize;
    regression.halves = [0, 1]
        .map(|half| sites.fit(curve.controls.len(), values, weights, |at| number(at) % 2 == half));

    let speeds = shaft.slopes().map(|speed| speed / shaft.slope());
    let is_steady =
        speeds.clone().fold(0.0, f64::max) < MAX_DRIFT * speeds.fold(f64::MAX, f64::min);
    is_steady.then_some(regression).ok_or(CalibrationError::NotSteady)
}
