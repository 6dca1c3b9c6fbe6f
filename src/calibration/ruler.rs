//! The error map from the scans alone.
//!
//! A disc passes a fixed sensor at a rate that is set by the shaft, however it is printed or
//! centred. So the pixels that each symbol covers, summed round the lap, measure the true angle.

use alloc::vec::Vec;

use super::{
    curve::Curve,
    trajectory::Lap,
    mean,
    regression::{Regression, Sites},
};

/// Every visit of `lap` has a scale.
pub(super) fn measure(lap: &Lap, sites: &Sites) -> Regression {
    let scales: Vec<f64> = lap.visits.iter().filter_map(|visit| visit.scale).collect();
    sites.regress(|_, _| scales.clone()).map(errors)
}

fn errors(scales: &Curve) -> Curve {
    let (usual, count) = (mean(scales.values()), scales.places().count());
    let step = scales.domain.length() / count as f64;
    let sums = scales.values().scan(0.0, |sum, scale| {
        let gained = (scale / usual - 1.0) * step;
        *sum += gained;
        Some(*sum - gained / 2.0)
    });
    let sums: Vec<f64> = sums.collect();
    scales.tracing(|place| sums[((place / step) as usize).min(count - 1)])
}
