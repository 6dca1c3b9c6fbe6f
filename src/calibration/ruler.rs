//! The error map from the scans alone.
//!
//! A disc passes a fixed sensor at a rate that is set by the shaft, however it is printed or
//! centred. So the pixels that each symbol covers, summed round the lap, measure the true angle. A
//! curve is fitted to that scale, and the error is the integral of its excess over the mean.

use alloc::vec::Vec;

use super::{
    curve::Curve,
    regression::{Regression, Sites},
    statistics::mean,
    trajectory::Trajectory,
};

/// Every sample of `trajectory` has a scale.
pub(super) fn measure(trajectory: &Trajectory, sites: &Sites) -> Regression {
    let scales: Vec<f64> = trajectory.samples.iter().filter_map(|sample| sample.scale).collect();
    sites.regress(|_, _| scales.clone()).map(integrate)
}

/// By the midpoint rule, up to the middle of each of the curve's own steps.
fn integrate(scales: &Curve) -> Curve {
    let (mean_scale, steps) = (mean(scales.values()), scales.places().count());
    let step = scales.domain.length() / steps as f64;
    let mut sum = 0.0;
    let error_at_middle = |scale: f64| {
        let gained = (scale / mean_scale - 1.0) * step;
        sum += gained;
        sum - gained / 2.0
    };
    let errors: Vec<f64> = scales.values().map(error_at_middle).collect();
    scales.tracing(|place| errors[((place / step) as usize).min(steps - 1)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::{
        fixtures::{disc, misfit, sample, trajectory, true_error},
        trajectory::Sample,
    };

    #[test]
    fn the_error_is_the_one_whose_slope_the_scale_shows() {
        let samples = (0..200).map(|frame| 5.0 * f64::from(frame)).map(|place| {
            let true_width = 1.0 + true_error(place + 0.5) - true_error(place - 0.5);
            Sample { scale: Some(5.5 * true_width), ..sample(place) }
        });
        let trajectory = trajectory(&disc(1000), samples);
        let error = misfit(&measure(&trajectory, &trajectory.sites().unwrap()).curve, true_error);
        assert!(error < 1e-3, "{error}");
    }
}
