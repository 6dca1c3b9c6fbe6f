//! Student's distribution, which a miss follows when its standard deviation is only an estimate.

use super::tuning::{MAX_FREEDOM, MIN_DENSITY};
use crate::math::float::{larger, log2, smaller};

/// The density at its peak for a scatter of 1, to within 2%.
const PEAK: f32 = 0.4;

/// How much less likely than no miss a miss of so many squared standard deviations is, in bits.
pub(crate) fn surprise(squared: f32) -> f32 {
    surprise_given(squared, MAX_FREEDOM)
}

/// The same, if the standard deviation was estimated with so many degrees of `freedom`.
pub(crate) fn surprise_given(squared: f32, freedom: f32) -> f32 {
    let freedom = larger(smaller(freedom, MAX_FREEDOM), 1.0);
    (freedom + 1.0) / 2.0 * log2(1.0 + squared / freedom)
}

/// The density of a `miss`: `PEAK / scatter * falloff^8`, with one division.
#[inline(always)]
pub(crate) fn density(miss: f32, scatter: f32) -> f32 {
    const { assert!(MAX_FREEDOM == 15.0, "the power is (MAX_FREEDOM + 1) / 2") };
    let falloff_per_scatter = scatter / (scatter * scatter + miss * miss / MAX_FREEDOM);
    let falloff = falloff_per_scatter * scatter;
    let cube = falloff * falloff * falloff;
    larger(PEAK * falloff_per_scatter * falloff * cube * cube, MIN_DENSITY)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_density_has_unit_area_and_the_published_tail() {
        let area = |reach: f32| {
            let step = reach / 500.0;
            (0..500).map(|at| 2.0 * step * density((at as f32 + 0.5) * step, 0.1)).sum::<f32>()
        };
        assert!((area(2.0) - 1.0).abs() < 0.025);
        // Tables give 2.131 as the two-sided 95% point for 15 degrees of freedom.
        assert!((area(0.2131) / area(2.0) - 0.95).abs() < 0.001);
    }

    #[test]
    fn surprise_is_the_fall_of_the_density_in_bits() {
        for sigmas in [0.5_f32, 1.0, 3.0, 6.0] {
            let fall = libm::log2f(density(0.0, 0.1) / density(0.1 * sigmas, 0.1));
            assert!((surprise(sigmas * sigmas) - fall).abs() < 0.08, "{sigmas}");
        }
    }

    #[test]
    fn a_deviation_from_few_samples_makes_a_miss_less_surprising() {
        // With one degree of freedom the distribution is Cauchy's, `1 / (1 + x^2)`.
        assert!((surprise_given(63.0, 1.0) - 6.0).abs() < 0.01);
        assert_eq!(surprise_given(63.0, -2.0), surprise_given(63.0, 1.0));
        assert!(surprise(63.0) > 18.0);
    }
}
