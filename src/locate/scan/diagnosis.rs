//! The faults of the optics that show in a signal, with no help from the track. They only name the
//! cause of a refusal.

use super::{
    edges::for_each_swing,
    exposure::Exposure,
    tuning::{self, BALANCE_BLOCK},
};
use crate::{Refusal, math::float::larger};

/// Whether the signal is too dark, too fine or too noisy to show any cells.
pub(super) fn fault_of_signal(signal: &[f32], exposure: &Exposure) -> Option<Refusal> {
    if exposure.has_few_counts() {
        return Some(Refusal::TooDark);
    }
    let (over_one, over_two) = (change_over(signal, 1), change_over(signal, 2));
    if change_over_blocks(signal) < tuning::BALANCED_SHARE * larger(over_one, over_two) {
        return Some(Refusal::TooFine);
    }
    let is_noise =
        over_two < tuning::NOISE_GROWTH * over_one && over_one > tuning::MIN_NOISE_ENERGY;
    is_noise.then_some(Refusal::TooNoisy)
}

/// Whether much of the signal lingers at mid-grey, as it does where blur has merged short cells.
/// While every cell can be made out, all edges are about as steep.
pub(super) fn has_merged_cells(signal: &[f32]) -> bool {
    let (mut grey, mut swings, mut quickest) = (0, 0, signal.len());
    for_each_swing(signal, tuning::NOISY_EDGE_THRESHOLD, |swing| {
        let is_whole = swing.start > 0 && swing.start + swing.values.len() < signal.len();
        if is_whole {
            let limit = tuning::GREY_SHARE * (swing.to - swing.from).abs();
            let is_grey = |&&value: &&f32| (2.0 * value - swing.from - swing.to).abs() < limit;
            let pixels = swing.values.iter().filter(is_grey).count();
            grey += pixels;
            swings += 1;
            quickest = quickest.min(pixels);
        }
    });
    tuning::PIXELS_PER_GREY * grey > signal.len()
        && 4 * grey > tuning::SLOW_SWING_QUARTERS * swings * (quickest + 1)
}

/// Whether the signal's edges are long ramps, and not steps.
pub(super) fn has_soft_edges(signal: &[f32]) -> bool {
    let mean = signal.iter().sum::<f32>() / signal.len() as f32;
    let squares = signal.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>();
    // Pixels that are far apart are unrelated, and differ by twice the variance.
    let greatest = 2.0 * squares / signal.len() as f32;
    let lag = (1..)
        .map(|step: usize| step + step * step / 4)
        .take_while(|&lag| tuning::MIN_LAGS_IN_VIEW * lag < signal.len())
        .take_while(|&lag| change_over(signal, lag) < tuning::RAMP_START_SHARE * greatest)
        .last();
    lag.is_some_and(|lag| {
        change_over(signal, 2 * lag) > tuning::RAMP_GROWTH * change_over(signal, lag)
            && change_over(signal, 4 * lag) > tuning::RAMP_END_SHARE * greatest
    })
}

/// The mean squared difference between pixels that are `lag` apart.
fn change_over(signal: &[f32], lag: usize) -> f32 {
    let pairs = signal.iter().zip(signal.iter().skip(lag));
    pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f32>() / signal.len() as f32
}

/// The mean squared second difference of sums over blocks, which sloping light does not add to. It is
/// scaled to equal the change over one pixel for noise. It is NaN if the signal is too short.
fn change_over_blocks(signal: &[f32]) -> f32 {
    let weight = |at: usize| if at / BALANCE_BLOCK == 1 { -2.0 } else { 1.0 };
    let (mut squares, mut count) = (0.0, 0.0);
    for blocks in signal.windows(3 * BALANCE_BLOCK) {
        let bend: f32 = blocks.iter().enumerate().map(|(at, value)| weight(at) * value).sum();
        squares += bend * bend;
        count += 1.0;
    }
    squares / (count * (3 * BALANCE_BLOCK) as f32)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use rand::{RngExt, SeedableRng};

    use super::{super::fixtures, *};
    use crate::LineCode;

    fn code(width: f32, blur: f64) -> Vec<f32> {
        let marks =
            fixtures::marks(&fixtures::drum(LineCode::Manchester), 200, (260.0 / width) as _);
        fixtures::light(&marks, |cell| width * cell - 130.0, blur, 256)
    }

    fn fault(signal: &[f32]) -> Option<Refusal> {
        fault_of_signal(signal, &Exposure::measure(signal, false).unwrap())
    }

    #[test]
    fn noise_is_told_from_cells_of_a_pixel_and_from_a_sound_code() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let noise: Vec<f32> = (0..256).map(|_| rng.random()).collect();
        assert_eq!(fault(&noise), Some(Refusal::TooNoisy));
        assert_eq!(fault(&code(1.07, 0.3)), Some(Refusal::TooFine));
        assert_eq!(fault(&code(5.0, 0.8)), None);
    }

    #[test]
    fn a_range_of_a_few_counts_is_too_dark() {
        let counts: Vec<f32> =
            code(5.0, 0.8).iter().map(|light| libm::roundf(9.0 * light)).collect();
        assert_eq!(fault(&counts), Some(Refusal::TooDark));
    }

    #[test]
    fn blur_shows_as_soft_edges_and_then_as_merged_cells() {
        let (sharp, soft, merged) = (code(10.0, 0.3), code(10.0, 3.0), code(5.0, 4.5));
        assert!(!has_soft_edges(&sharp) && !has_merged_cells(&sharp));
        assert!(has_soft_edges(&soft) && !has_merged_cells(&soft));
        assert!(has_merged_cells(&merged));
    }
}
