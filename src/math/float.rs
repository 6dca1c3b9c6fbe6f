//! Operations on `f32` that stay inline where the standard ones would call a function.

/// `array::from_fn`, but always inlined, so that a build for size can see that no index is out of
/// bounds.
#[inline(always)]
pub(crate) fn lanes<T: Copy + Default, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut lanes = [T::default(); N];
    for (at, lane) in lanes.iter_mut().enumerate() {
        *lane = value(at);
    }
    lanes
}

/// The nearest whole number. Baseline x86-64 and Cortex-M have no instruction for `round`.
#[inline(always)]
pub(crate) fn nearest(value: f32) -> i32 {
    (value + 0.5_f32.copysign(value)) as i32
}

/// The greatest whole number that is not above `value`.
#[inline(always)]
pub(crate) fn floor(value: f32) -> i32 {
    let truncated = value as i32;
    truncated.saturating_sub(i32::from(truncated as f32 > value))
}

/// `a.max(b)`, for which Cortex-M4 has to call a function. If either is NaN, it gives `b`.
#[inline(always)]
pub(crate) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `a.min(b)`, in the same way.
#[inline(always)]
pub(crate) fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// Adds `value` to the three least values so far, which are in rising order. NaN is passed over.
#[inline(always)]
pub(crate) fn least_with([first, second, third]: [f32; 3], value: f32) -> [f32; 3] {
    [
        smaller(value, first),
        smaller(larger(first, value), second),
        smaller(larger(second, value), third),
    ]
}

/// The logarithm of a positive number to within 0.01: its exponent, and a parabola in its mantissa.
#[inline]
pub(crate) fn log2(value: f32) -> f32 {
    let fraction = f32::from_bits(value.to_bits() & 0x007f_ffff | 1.0_f32.to_bits()) - 1.0;
    ((value.to_bits() >> 23) as i32 - 127) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_libm() {
        for value in (-400..400).map(|eighths| eighths as f32 / 8.0) {
            assert_eq!(nearest(value), libm::roundf(value) as i32, "{value}");
            assert_eq!(floor(value), libm::floorf(value) as i32, "{value}");
        }
    }

    #[test]
    fn the_logarithm_is_within_a_hundredth() {
        for value in (-3000..3000).map(|step| libm::exp2f(step as f32 * 0.0137)) {
            assert!((log2(value) - libm::log2f(value)).abs() < 0.01, "{value}");
        }
    }

    #[test]
    fn the_least_three_are_kept_in_order_without_nan() {
        let values = [5.0, f32::NAN, 2.0, 9.0, -1.0, 2.0, f32::NAN, 7.0];
        assert_eq!(values.into_iter().fold([f32::INFINITY; 3], least_with), [-1.0, 2.0, 2.0]);
    }
}
