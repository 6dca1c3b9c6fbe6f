//! Whether a log can be learnt from, and whether the errors that were measured are to be believed.

use alloc::vec::Vec;

use super::{
    error::CalibrationError,
    means::Means,
    regression::{Regression, is_too_steep},
    statistics::deviation,
    trajectory::{Sample, Trajectory},
    tuning::{
        ALLOWED_SCATTER, HARMLESS_SIGMAS, MAX_ERROR_SHARE, MAX_OUTLIER_SHARE, MAX_RELATIVE_ERROR,
        MAX_SCATTER_SHARE, MIN_FIXES,
    },
};
use crate::Refusal;

/// The samples, if most frames gave one and there are enough.
pub(super) fn placed(results: &[Result<Sample, Refusal>]) -> Result<Vec<Sample>, CalibrationError> {
    let samples: Vec<Sample> = results.iter().flatten().copied().collect();
    if 2 * samples.len() < results.len()
        && let Some(refusal) = majority(results.iter().filter_map(|result| result.err()))
    {
        return Err(CalibrationError::Unplaced(refusal));
    }
    if samples.len() < MIN_FIXES {
        return Err(CalibrationError::FewFixes { placed: samples.len(), frames: results.len() });
    }
    Ok(samples)
}

/// Boyer and Moore's vote, which finds the refusal that is in the majority if any is.
fn majority(refusals: impl Iterator<Item = Refusal>) -> Option<Refusal> {
    let leader = refusals.fold(None, |leader, refusal| match leader {
        Some((leader, lead)) if leader == refusal => Some((leader, lead + 1)),
        Some((leader, lead @ 1..)) => Some((leader, lead - 1)),
        _ => Some((refusal, 1_usize)),
    });
    leader.map(|(refusal, _)| refusal)
}

/// Refuses errors that no track has, or that are as doubtful as they are large.
pub(super) fn judge(
    means: Means,
    trajectory: &Trajectory,
    regression: &Regression,
) -> Result<(), CalibrationError> {
    let size = deviation(regression.curve.values());
    if !is_plausible(means, trajectory, regression, size) {
        return Err(match means {
            Means::Reference => CalibrationError::NotFollowing,
            Means::Steady => CalibrationError::NotSteady,
            Means::Unaided => CalibrationError::Noisy,
        });
    }
    let error = regression.standard_error();
    let is_sure =
        error <= MAX_RELATIVE_ERROR * size || error <= HARMLESS_SIGMAS * trajectory.noise();
    if !is_sure {
        // What differs from one lap to the next is the motor's doing.
        return Err(if means == Means::Steady {
            CalibrationError::NotSteady
        } else {
            CalibrationError::Noisy
        });
    }
    Ok(())
}

/// Whether a track could have these errors, whose RMS is `size`. What is no number fails each test.
fn is_plausible(means: Means, trajectory: &Trajectory, regression: &Regression, size: f64) -> bool {
    let (frames, length) = (trajectory.samples.len() as f64, trajectory.length);
    let has_few_outliers = regression.outliers() as f64 <= MAX_OUTLIER_SHARE * frames;
    let is_small = size <= MAX_ERROR_SHARE * length;
    // With no aid the scatter is that of the scale, in pixels, which says nothing here.
    let is_tight = means == Means::Unaided
        || regression.scatter <= (MAX_SCATTER_SHARE * length).max(ALLOWED_SCATTER);
    has_few_outliers && is_small && is_tight && !is_too_steep(&regression.curve)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::{
        CalibrationError::{Noisy, NotFollowing, NotSteady},
        curve::{Curve, Domain},
        fixtures::{sample, strip, trajectory},
    };

    /// For a reference, a steady speed and no aid, along a strip of 1000 with 100 frames. The curve
    /// has this `slope`, and each half is off it by `half_slope`.
    fn verdicts(
        slope: f64,
        half_slope: f64,
        outliers: usize,
        scatter: f64,
    ) -> [Option<CalibrationError>; 3] {
        let flat = Curve::flat(Domain { from: 0.0, to: 1000.0, is_closed: false }, 6);
        let line = |slope: f64| flat.tracing(|place| slope * place);
        let regression = Regression {
            curve: line(slope),
            halves: [line(slope - half_slope), line(slope + half_slope)],
            values: Vec::new(),
            weights: (0..100).map(|at| f64::from(u8::from(at >= outliers))).collect(),
            scatter,
        };
        let trajectory = trajectory(&strip(1000), (0..100).map(|at| sample(10.0 * f64::from(at))));
        [Means::Reference, Means::Steady, Means::Unaided]
            .map(|means| judge(means, &trajectory, &regression).err())
    }

    #[test]
    fn each_limit_refuses_by_itself() {
        let implausible = [Some(NotFollowing), Some(NotSteady), Some(Noisy)];
        assert_eq!(verdicts(0.1, 0.049, 20, 10.0), [None, None, None]);
        assert_eq!(verdicts(0.1, 0.0, 21, 0.0), implausible);
        // A unit that is a fifth out is not too steep, but too large.
        assert_eq!(verdicts(0.2, 0.0, 0, 0.0), implausible);
        assert_eq!(verdicts(f64::NAN, 0.0, 0, 0.0), implausible);
        assert_eq!(verdicts(0.1, 0.0, 0, 10.1), [Some(NotFollowing), Some(NotSteady), None]);
        assert_eq!(verdicts(0.1, 0.051, 0, 0.0), [Some(Noisy), Some(NotSteady), Some(Noisy)]);
    }

    #[test]
    fn a_part_with_no_error_passes_while_the_doubt_is_within_its_noise() {
        assert_eq!(verdicts(0.0, 6e-5, 0, 0.0), [None, None, None]);
        assert_eq!(verdicts(0.0, 8e-5, 0, 0.0)[0], Some(Noisy));
    }

    #[test]
    fn the_majority_is_found_wherever_it_stands() {
        let (dark, cut, lost) = (Refusal::TooDark, Refusal::Cut, Refusal::Lost);
        for turn in 0..5 {
            let mut refusals = [dark, dark, dark, cut, lost];
            refusals.rotate_left(turn);
            assert_eq!(majority(refusals.into_iter()), Some(dark));
        }
    }
}
