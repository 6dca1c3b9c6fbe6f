//! The curve that the frames bear out: without their outliers, and as fine as predicts them best.
//!
//! This is iteratively reweighted least squares. A coarse curve is fitted, each frame is weighted
//! by how far it misses that, and the fit is repeated. When the weights have settled, the number of
//! controls is chosen by cross-validation, and they settle again.

use alloc::{vec, vec::Vec};

use super::{
    curve::{Curve, Domain, Point},
    statistics::{deviation, median},
    tuning::{
        BRIDGING_STIFFNESS, CHOICES, CONTROL_COUNTS, CONTROLS_IN_A_GAP, FIRST_CONTROLS, FOLDS,
        MAX_TRUE_SLOPE, OUTLIER_MEDIANS, POINTS_FOR_A_CONTROL, REWEIGHTINGS,
    },
};

/// Where some frames were placed.
pub(super) struct Sites {
    pub(super) domain: Domain,
    pub(super) places: Vec<f64>,
    /// The frames of one group share their errors, so they are held out together.
    pub(super) groups: Vec<usize>,
    /// The widest stretch with no frame.
    pub(super) widest_gap: f64,
    /// The least that a frame is expected to miss by, however well the rest fit.
    pub(super) least_median: f64,
}

pub(super) struct Regression {
    pub(super) curve: Curve,
    /// The same from each of two halves of the frames.
    pub(super) halves: [Curve; 2],
    /// For each frame, what was fitted and how much it counted.
    pub(super) values: Vec<f64>,
    pub(super) weights: Vec<f64>,
    /// How far the curve misses frames that were held out, as an RMS.
    pub(super) scatter: f64,
}

impl Sites {
    /// Fits the value that `measure` gives for each frame. That gets the curve and the weights so
    /// far, to take out whatever else is at work.
    pub(super) fn regress(
        &self,
        mut measure: impl FnMut(&Curve, &[f64]) -> Vec<f64>,
    ) -> Regression {
        let mut controls = FIRST_CONTROLS.min(self.most_controls()).max(CONTROL_COUNTS[0]);
        let mut curve = Curve::flat(self.domain, controls);
        let mut weights = vec![1.0; self.places.len()];
        let mut values = Vec::new();
        for round in 0..=CHOICES {
            for step in 1..=REWEIGHTINGS {
                values = measure(&curve, &weights);
                if step == REWEIGHTINGS && round < CHOICES {
                    controls = self.best_controls(&values, &weights).unwrap_or(controls);
                }
                curve = self.fit(controls, &values, &weights, |_| true);
                weights = biweights(&self.residuals(&curve, &values), self.least_median);
            }
        }
        let half = |half| self.fit(controls, &values, &weights, |at| self.groups[at] % 2 == half);
        let halves = [0, 1].map(half);
        let scatter = self.scatter(controls, &values, &weights);
        Regression { curve, halves, values, weights, scatter }
    }

    /// The curve of so many `controls` through the frames that it `keeps`.
    pub(super) fn fit(
        &self,
        controls: usize,
        values: &[f64],
        weights: &[f64],
        keeps: impl Fn(usize) -> bool,
    ) -> Curve {
        let points = (0..self.places.len()).filter(|&at| keeps(at)).map(|at| Point {
            place: self.places[at],
            value: values[at],
            weight: weights[at],
        });
        Curve::fit(self.domain, controls, BRIDGING_STIFFNESS, points)
    }

    pub(super) fn residuals(&self, curve: &Curve, values: &[f64]) -> Vec<f64> {
        self.places.iter().zip(values).map(|(&place, value)| value - curve.at(place)).collect()
    }

    fn most_controls(&self) -> usize {
        let by_points = self.places.len() / POINTS_FOR_A_CONTROL;
        let by_gap = (CONTROLS_IN_A_GAP * self.domain.length() / self.widest_gap) as usize;
        by_points.min(by_gap)
    }

    /// The number of controls that scatters least, of those whose curves a track could have.
    fn best_controls(&self, values: &[f64], weights: &[f64]) -> Option<usize> {
        let scatters = (CONTROL_COUNTS.into_iter())
            .filter(|&controls| controls <= self.most_controls())
            .filter(|&controls| !is_too_steep(&self.fit(controls, values, weights, |_| true)))
            .map(|controls| (controls, self.scatter(controls, values, weights)));
        scatters.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(controls, _)| controls)
    }

    /// The RMS by which each frame is missed by a curve that was fitted without its fold.
    fn scatter(&self, controls: usize, values: &[f64], weights: &[f64]) -> f64 {
        let fold_of = |at: usize| self.groups[at] % FOLDS;
        let curves: [Curve; FOLDS] = core::array::from_fn(|fold| {
            self.fit(controls, values, weights, |at| fold_of(at) != fold)
        });
        let squares = (0..values.len()).map(|at| {
            let residual = values[at] - curves[fold_of(at)].at(self.places[at]);
            weights[at] * residual * residual
        });
        libm::sqrt(squares.sum::<f64>() / weights.iter().sum::<f64>())
    }
}

impl Regression {
    /// The standard error of the curve, by how its halves differ.
    pub(super) fn standard_error(&self) -> f64 {
        let [even, odd] = &self.halves;
        deviation(even.values().zip(odd.values()).map(|(even, odd)| (even - odd) / 2.0))
    }

    pub(super) fn outliers(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight == 0.0).count()
    }

    /// The same after a `change` to each curve, where that is one of unit or of meaning.
    pub(super) fn map(self, change: impl Fn(&Curve) -> Curve) -> Self {
        Self { curve: change(&self.curve), halves: self.halves.each_ref().map(change), ..self }
    }
}

/// Whether `curve` is anywhere too steep to be a track's error, or is no number.
pub(super) fn is_too_steep(curve: &Curve) -> bool {
    !curve.slopes().all(|slope| slope.abs() < MAX_TRUE_SLOPE)
}

/// Tukey's weights, which fall smoothly to zero at the limit for an outlier.
fn biweights(residuals: &[f64], least_median: f64) -> Vec<f64> {
    let median = median(residuals.iter().map(|residual| residual.abs())).unwrap_or(0.0);
    let limit = OUTLIER_MEDIANS * median.max(least_median);
    let weight = |residual: &f64| {
        let share = residual / limit;
        let root = (1.0 - share * share).max(0.0);
        root * root
    };
    residuals.iter().map(weight).collect()
}

#[cfg(test)]
mod tests {
    use core::f64::consts::TAU;

    use super::*;
    use crate::calibration::fixtures::{disc, misfit, noise, sample, trajectory, true_error};

    /// Of the `value` at each frame and place, for so many frames evenly round a disc of 1000.
    fn regressed(frames: usize, value: impl Fn(usize, f64) -> f64) -> Regression {
        let samples = (0..frames).map(|frame| sample(1000.0 * frame as f64 / frames as f64));
        let sites = trajectory(&disc(1000), samples).sites().unwrap();
        sites.regress(|_, _| (0..frames).map(|at| value(at, sites.places[at])).collect())
    }

    #[test]
    fn the_weights_are_tukey_s() {
        let weights = biweights(&[0.0, 1.0, -1.0, 1.0, 4.5, -9.0, 100.0], 0.0);
        assert_eq!([weights[0], weights[4], weights[5], weights[6]], [1.0, 0.5625, 0.0, 0.0]);
        assert_eq!(biweights(&[0.0, 0.0, 4.5], 1.0)[2], 0.5625);
    }

    #[test]
    fn outliers_are_left_out_and_the_errors_that_are_claimed_are_real() {
        let wild = |frame: usize| if frame % 10 == 3 { 30.0 } else { 0.0 };
        let found =
            regressed(400, |frame, place| true_error(place) + 0.1 * noise(frame) + wild(frame));
        let error = misfit(&found.curve, true_error);
        assert!(found.outliers() == 40 && error < 0.02, "{}, {error}", found.outliers());
        // Even noise of up to 0.1 has a deviation of 0.058.
        assert!((0.05..0.066).contains(&found.scatter), "{}", found.scatter);
        assert!((0.5..2.0).contains(&(found.standard_error() / error)));
    }

    #[test]
    fn the_curve_is_as_fine_as_the_errors_but_never_too_steep() {
        let controls = |size: f64| {
            let ripple =
                |frame, place: f64| size * (20.0 * TAU * place / 1000.0).sin() + 0.1 * noise(frame);
            regressed(400, ripple).curve.controls.len()
        };
        let [flat, fine, steep] = [0.0, 0.5, 5.0].map(controls);
        assert!(flat <= 12 && fine >= 64 && steep <= 32, "{flat}, {fine}, {steep}");
    }

    #[test]
    fn a_bump_that_the_first_curve_takes_for_outliers_is_followed_in_the_end() {
        let bump = |place: f64| (-((place - 500.0) / 30.0).powi(2)).exp();
        let found = regressed(600, |frame, place| bump(place) + 0.03 * noise(frame));
        let error = misfit(&found.curve, bump);
        assert!(found.outliers() == 0 && error < 0.012, "{}, {error}", found.outliers());
    }
}
