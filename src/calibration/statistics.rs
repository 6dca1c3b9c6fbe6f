//! Means, medians and rounding.

use crate::math::quantile;

/// To so many decimals, which then print as they are.
pub(super) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = libm::pow(10.0, decimals.into());
    // Adding zero turns a negative zero into a plain one.
    libm::round(value * scale) / scale + 0.0
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// The root of the mean square about the mean.
pub(super) fn deviation(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let middle = mean(values.clone());
    libm::sqrt(mean(values.map(|value| (value - middle) * (value - middle))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_give_the_textbook_s_values() {
        let values = || [9.0, 4.0, 2.0, 4.0, 5.0, 7.0, 4.0, 5.0].into_iter();
        assert_eq!((mean(values()), deviation(values())), (5.0, 2.0));
        assert_eq!(
            [0.0, 0.75, 1.0].map(|share| quantile(values(), share)),
            [2.0, 7.0, 9.0].map(Some)
        );
        assert_eq!((median(values().take(3)), median(values().take(0))), (Some(4.0), None));
    }

    #[test]
    fn a_rounded_value_prints_short_and_with_no_negative_zero() {
        assert_eq!(std::format!("{:?}", [rounded(0.1 + 0.2, 3), rounded(-1e-9, 3)]), "[0.3, 0.0]");
    }
}
