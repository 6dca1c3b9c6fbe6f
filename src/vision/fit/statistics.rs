//! Measures of spread that outliers do not sway.

use crate::math::quantile;

/// The standard deviation of normal errors over the median of their sizes.
const MEDIAN_TO_DEVIATION: f64 = 1.483;

/// The upper median, or 0 if there are no values.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    quantile(values, 0.5).unwrap_or(0.0)
}

/// The standard deviation of `errors` about zero.
pub(super) fn robust_deviation(errors: impl Iterator<Item = f64>) -> f64 {
    MEDIAN_TO_DEVIATION * median(errors.map(f64::abs))
}

/// As much of `value` as `noise` does not explain, if the two add as variances do.
pub(crate) fn beyond_noise(value: f64, noise: f64) -> f64 {
    libm::sqrt((value * value - noise * noise).max(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_deviation_is_one_if_the_median_error_is_the_normal_quartile() {
        let errors = [0.1, -0.3, -0.6745, 2.0, 1e9];
        assert!((robust_deviation(errors.into_iter()) - 1.0).abs() < 1e-3);
        assert_eq!(robust_deviation([].into_iter()), 0.0);
    }

    #[test]
    fn noise_is_taken_off_in_quadrature() {
        assert_eq!([beyond_noise(-5.0, 3.0), beyond_noise(2.0, 3.0)], [4.0, 0.0]);
    }
}
