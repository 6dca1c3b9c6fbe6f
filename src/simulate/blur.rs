//! Gaussian blur.

use std::{vec, vec::Vec};

/// The taps of a Gaussian of standard deviation `sigma`, from one end to the other.
pub(super) fn gaussian_taps(sigma: f64) -> Vec<f64> {
    let reach = (4.0 * sigma).ceil() as i32;
    let tap = |offset: i32| (-0.5 * (f64::from(offset) / sigma.max(1e-9)).powi(2)).exp();
    let taps: Vec<f64> = (-reach..=reach).map(tap).collect();
    let sum: f64 = taps.iter().sum();
    taps.iter().map(|tap| tap / sum).collect()
}

/// Blurs a picture by `sigma` pixels. Its outermost pixels are taken to go on for ever.
pub(super) fn blurred(picture: &[f32], width: usize, height: usize, sigma: f64) -> Vec<f32> {
    let taps: Vec<f32> = gaussian_taps(sigma).iter().map(|&tap| tap as f32).collect();
    let columns = blur_rows_and_transpose(picture, width, &taps);
    blur_rows_and_transpose(&columns, height, &taps)
}

fn blur_rows_and_transpose(values: &[f32], width: usize, taps: &[f32]) -> Vec<f32> {
    let height = values.len() / width;
    let reach = taps.len() / 2;
    let mut transposed = vec![0.0; values.len()];
    for (y, row) in values.chunks_exact(width).enumerate() {
        let padded: Vec<f32> =
            (0..width + 2 * reach).map(|x| row[x.saturating_sub(reach).min(width - 1)]).collect();
        for (x, near) in padded.windows(taps.len()).enumerate() {
            transposed[x * height + y] =
                near.iter().zip(taps).map(|(value, tap)| value * tap).sum();
        }
    }
    transposed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_keeps_its_light_and_spreads_by_sigma_along_each_axis() {
        let mut picture = [0.0; 21 * 15];
        picture[7 * 21 + 9] = 1.0;
        let blurred = blurred(&picture, 21, 15, 1.5);
        let moment = |weight: fn(i32, i32) -> i32| -> f32 {
            (0..)
                .zip(&blurred)
                .map(|(i, light)| light * weight(i % 21 - 9, i / 21 - 7) as f32)
                .sum()
        };
        assert!((moment(|_, _| 1) - 1.0).abs() < 1e-5);
        assert!((moment(|x, _| x * x) - 2.25).abs() < 0.01);
        assert!((moment(|_, y| y * y) - 2.25).abs() < 0.01);
    }

    #[test]
    fn no_blur_is_one_tap() {
        assert_eq!(gaussian_taps(0.0), [1.0]);
    }
}
