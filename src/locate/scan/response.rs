//! What evens out the pixels of one sensor.

use super::sample::Sample;

const GAIN_BITS: u32 = 12;

/// A pixel's gain in 4096ths, and then its offset in 1024ths of a sample, each with its low byte
/// first. A pixel with no gain is dead.
pub(crate) type Response = [u8; 6];

#[cfg(feature = "alloc")]
pub(crate) fn response(gain: f64, offset: f64) -> Response {
    let [a, b] = (libm::round(gain * f64::from(1 << GAIN_BITS)) as u16).to_le_bytes();
    let [c, d, e, f] = (libm::round(offset * 1024.0) as i32).to_le_bytes();
    [a, b, c, d, e, f]
}

#[inline(always)]
const fn parts(&[a, b, c, d, e, f]: &Response) -> (i32, i32) {
    (u16::from_le_bytes([a, b]) as i32, i32::from_le_bytes([c, d, e, f]))
}

/// What an even sensor would have given; no number for a dead pixel.
#[inline(always)]
pub(super) fn evened(sample: f32, response: &Response) -> f32 {
    match parts(response) {
        (0, _) => f32::NAN,
        (gain, offset) => sample * (gain as f32 / (1 << GAIN_BITS) as f32) + offset as f32 / 1024.0,
    }
}

/// The same in 1024ths, with no floating point.
#[inline(always)]
pub(super) fn evened_whole(sample: impl Sample, response: &Response) -> Option<i32> {
    let (level, (gain, offset)) = (sample.in_1024ths()?, parts(response));
    let (high, low) = (level >> GAIN_BITS, level & ((1 << GAIN_BITS) - 1));
    (gain > 0).then(|| {
        high.wrapping_mul(gain).wrapping_add((low * gain) >> GAIN_BITS).wrapping_add(offset)
    })
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;

    #[test]
    fn both_forms_apply_the_gain_and_then_the_offset() {
        let response = response(1.25, -3.5);
        for sample in [0_u16, 7, 1023, u16::MAX] {
            let wanted = 1.25 * f32::from(sample) - 3.5;
            assert_eq!(evened(sample.into(), &response), wanted);
            assert_eq!(evened_whole(sample, &response), Some((1024.0 * wanted) as i32));
        }
    }

    #[test]
    fn a_pixel_with_no_gain_is_dead() {
        assert!(evened(500.0, &response(0.0, 1.0)).is_nan());
        assert_eq!(evened_whole(500_u16, &response(0.0, 1.0)), None);
    }
}
