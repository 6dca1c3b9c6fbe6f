//! A line sensor: which pixels are real, how each responds, and how the lens lays the track on
//! them.
//!
//! A pixel is real if it swings about as much as most do while the track passes. Each scan is
//! fitted, and each pixel's samples are regressed on the fitted pattern, which gives its gain and
//! offset. The same two numbers also even out the light. The lens is the median of the fits.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use serde::Deserialize;

use super::{
    statistics::{mean, median, rounded},
    tuning::{
        DIRTY_MISS, LIGHTING_STEPS, LIGHTING_SYMBOLS, MIN_PIXEL_SAMPLES, PIXEL_GAINS, REAL_SWINGS,
        USUAL_SWING_QUANTILE,
    },
};
use crate::{Encoder, Track, math::quantile};

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Pixels {
    /// Of a whole scan. The first real pixel, and the one after the last.
    pub(super) length: usize,
    pub(super) pixels: (usize, usize),
    pub(super) scale: f64,
    pub(super) bend: [f64; 2],
    /// Counted in the whole scan.
    pub(super) dead: Vec<usize>,
    /// For each real pixel, what its sample is multiplied by, and what is then added.
    pub(super) gain: Vec<f64>,
    pub(super) offset: Vec<f64>,
}

/// Sums over the frames, for one pixel, of its sample and of the pattern that was fitted there.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    sample: f64,
    fitted: f64,
    squared: f64,
    product: f64,
}

/// The pixels from the first that sees the track to the last, and the dead ones among them.
#[derive(Debug, PartialEq)]
pub(super) struct RealPixels {
    pub(super) range: Range<usize>,
    dead: Vec<usize>,
}

impl RealPixels {
    /// Of `scans`, which are all as long. The range may be `given`.
    pub(super) fn of(scans: &[&[f32]], given: Option<Range<usize>>) -> Self {
        let length = scans.first().map_or(0, |scan| scan.len());
        let swings: Vec<f64> = (0..length).map(|pixel| swing(scans, pixel)).collect();
        let usual = quantile(swings.iter().copied(), USUAL_SWING_QUANTILE).unwrap_or(0.0);
        let is_real = |swing: &f64| REAL_SWINGS.contains(&(swing / usual));
        let Some((first, last)) =
            swings.iter().position(is_real).zip(swings.iter().rposition(is_real))
        else {
            // Nothing has moved, so no pixel can be told from another.
            return Self { range: given.unwrap_or(0..length), dead: Vec::new() };
        };
        let range = given.unwrap_or(first..last + 1);
        let is_dead = |&pixel: &usize| swings.get(pixel).is_some_and(|swing| !is_real(swing));
        Self { dead: range.clone().filter(is_dead).collect(), range }
    }
}

/// How far a pixel's samples are from their mean, on average.
fn swing(scans: &[&[f32]], pixel: usize) -> f64 {
    let samples =
        || scans.iter().map(|scan| f64::from(scan[pixel])).filter(|sample| sample.is_finite());
    let middle = mean(samples());
    mean(samples().map(|sample| (sample - middle).abs()))
}

impl Pixels {
    /// Fits `scans` by `encoder`, which uses just the `real` pixels, and compares each pixel with
    /// the fits.
    pub(super) fn learn(
        encoder: &mut Encoder<&Track>,
        scans: &[&[f32]],
        real: &RealPixels,
    ) -> Option<Self> {
        let mut sums = vec![Sums::default(); real.range.len()];
        let mut lenses = Vec::new();
        for scan in scans {
            let (samples, inspection) = encoder.inspect_scan(scan).ok()?;
            let Some(evidence) = inspection.result().ok().and_then(|fix| fix.evidence) else {
                continue;
            };
            lenses.extend(inspection.bend().map(|bend| [evidence.scale, bend[0], bend[1]]));
            for (pixel, (sums, &sample)) in sums.iter_mut().zip(samples).enumerate() {
                let is_clean = |miss: f32| f64::from(miss.abs() / evidence.contrast) < DIRTY_MISS;
                if inspection.miss(pixel).is_some_and(is_clean)
                    && let Some(fitted) =
                        inspection.fitted(pixel).filter(|fitted| fitted.is_finite())
                {
                    sums.add(sample.into(), fitted.into());
                }
            }
        }
        let [scale, square, cube] =
            [0, 1, 2].map(|at| median(lenses.iter().map(|lens| lens[at].into())));
        let (gain, offset) = even_out(&sums, (LIGHTING_SYMBOLS * scale?) as usize);
        Some(Self {
            length: scans.first()?.len(),
            pixels: (real.range.start, real.range.end),
            scale: rounded(scale?, 4),
            bend: [rounded(square?, 5), rounded(cube?, 5)],
            dead: real.dead.clone(),
            gain,
            offset,
        })
    }
}

/// The gain and the offset that bring each pixel to the fit, and the fit to the same light all
/// along. The light at a pixel is that of those within `reach` of it.
fn even_out(sums: &[Sums], reach: usize) -> (Vec<f64>, Vec<f64>) {
    let overall = Light::on(sums);
    // Enough decimals for a thousandth of the swing.
    let decimals = (3 - libm::log10(overall.swing) as i32).clamp(0, 3);
    let stride = reach / LIGHTING_STEPS + 1;
    let light_at = |pixel: usize| {
        Light::on(&sums[pixel.saturating_sub(reach)..(pixel + reach + 1).min(sums.len())])
    };
    let lights: Vec<Light> = (0..sums.len()).step_by(stride).map(light_at).collect();

    let response = |(pixel, own): (usize, &Sums)| {
        let (mean_sample, mean_fitted) = (own.sample / own.count, own.fitted / own.count);
        let covariance = own.product / own.count - mean_sample * mean_fitted;
        let local = &lights[pixel / stride];
        let brightening = overall.swing / local.swing;
        let gain = rounded(brightening * own.variance() / covariance, 3);
        if own.count < MIN_PIXEL_SAMPLES || !PIXEL_GAINS.contains(&gain) {
            return (1.0, 0.0);
        }
        let offset = overall.level + brightening * (mean_fitted - local.level) - gain * mean_sample;
        (gain, rounded(offset, decimals))
    };
    sums.iter().enumerate().map(response).unzip()
}

/// The mean and the standard deviation of the fitted pattern, over some pixels.
struct Light {
    level: f64,
    swing: f64,
}

impl Light {
    fn on(pixels: &[Sums]) -> Self {
        let all = pixels.iter().fold(Sums::default(), Sums::plus);
        Self { level: all.fitted / all.count, swing: libm::sqrt(all.variance()) }
    }
}

impl Sums {
    fn add(&mut self, sample: f64, fitted: f64) {
        *self = self.plus(&Self {
            count: 1.0,
            sample,
            fitted,
            squared: fitted * fitted,
            product: sample * fitted,
        });
    }

    fn plus(self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            sample: self.sample + other.sample,
            fitted: self.fitted + other.fitted,
            squared: self.squared + other.squared,
            product: self.product + other.product,
        }
    }

    /// Of the fitted pattern.
    fn variance(&self) -> f64 {
        self.squared / self.count - (self.fitted / self.count) * (self.fitted / self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::fixtures::noise;

    #[test]
    fn covered_ends_a_counter_and_a_dead_pixel_are_not_real() {
        let sample = |frame: usize, pixel: usize| match pixel {
            0 => 1000.0 * frame as f64,
            1 | 2 | 9 | 19 => 140.0 + 3.0 * noise(20 * frame + pixel),
            _ => 500.0 + 300.0 * noise(20 * frame + pixel),
        };
        let scans: Vec<Vec<f32>> = (0..40)
            .map(|frame| (0..20).map(|pixel| sample(frame, pixel) as f32).collect())
            .collect();
        let scans: Vec<&[f32]> = scans.iter().map(Vec::as_slice).collect();
        assert_eq!(RealPixels::of(&scans, None), RealPixels { range: 3..19, dead: vec![9] });
        assert_eq!(
            RealPixels::of(&scans, Some(2..12)),
            RealPixels { range: 2..12, dead: vec![2, 9] }
        );
        assert_eq!(RealPixels::of(&scans[..1], None), RealPixels { range: 0..20, dead: vec![] });
    }

    /// Of a pixel that gives `sample(fitted)` over so many frames of dark and light in turn.
    fn sums(frames: usize, [dark, light]: [f64; 2], sample: impl Fn(f64) -> f64) -> Sums {
        let mut sums = Sums::default();
        for fitted in [dark, light].into_iter().cycle().take(frames) {
            sums.add(sample(fitted), fitted);
        }
        sums
    }

    #[test]
    fn each_pixel_s_response_is_undone_unless_it_is_dead_or_seldom_clean() {
        let pixel = |frames, gain: f64| sums(frames, [200.0, 800.0], |fitted| gain * fitted + 40.0);
        let (gains, offsets) =
            even_out(&[pixel(16, 0.8), pixel(16, 1.25), pixel(16, 0.01), pixel(14, 0.8)], 9);
        assert_eq!(gains, [1.25, 0.8, 1.0, 1.0]);
        assert_eq!(offsets, [-50.0, -32.0, 0.0, 0.0]);
    }

    #[test]
    fn dim_and_bright_pixels_are_brought_to_the_same_levels() {
        let levels = [[100.0, 300.0], [200.0, 800.0]];
        let (gains, offsets) = even_out(&levels.map(|levels| sums(20, levels, |fitted| fitted)), 0);
        let evened =
            |pixel: usize| levels[pixel].map(|level| gains[pixel] * level + offsets[pixel]);
        let (dim, bright) = (evened(0), evened(1));
        assert!((dim[0] - bright[0]).hypot(dim[1] - bright[1]) < 0.5, "{dim:?}, {bright:?}");
    }
}
