//! What a fitted pose leaves unexplained. Scattered residuals are noise, but a run of them is a fault in
//! the model: the part is curled or wrinkled, or it is another part.

use alloc::vec::Vec;

use super::{
    edges::Edge,
    estimate::Estimate,
    statistics::{beyond_noise, median, robust_deviation},
};
use crate::{math::Point, vision::tuning};

/// How far whole stretches of edges lie off the pose, in pixels, from their `residuals` in order. This
/// does not average out.
pub(super) fn misfit(residuals: &[f64]) -> f64 {
    let stretches = residuals.chunks_exact(tuning::MISFIT_STRETCH);
    let offset = robust_deviation(stretches.map(|stretch| median(stretch.iter().copied())));
    // Neighbours differ by the noise alone, and the median of a stretch keeps a share of that.
    let noise = robust_deviation(residuals.windows(2).map(|pair| pair[1] - pair[0]));
    let from_noise = 2.0 * noise * noise / tuning::MISFIT_STRETCH as f64;
    let from_sampling = tuning::SAMPLING_MISFIT * tuning::SAMPLING_MISFIT;
    libm::sqrt((offset * offset - from_noise - from_sampling).max(0.0))
}

/// How far the band is likely to lie off the pose at `pixel`, which is level with `along`, by the
/// nearest of the `edges`. A real part is wrinkled, and its errors of print and tone are not noise.
pub(super) fn local_misfit(estimate: &Estimate, edges: &[Edge], pixel: Point, along: f64) -> f64 {
    let axes = estimate.pose.axes(along, 0.0);
    let distance = |edge: &Edge| (edge.seen - axes.at).cross(axes.across).abs();
    let [inner, outer] = [false, true].map(|is_outer| {
        let mut side: Vec<&Edge> =
            edges.iter().filter(|edge| (edge.across > 0.0) == is_outer).collect();
        side.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        median(side.iter().take(tuning::LOCAL_EDGES).map(|edge| estimate.residual(edge)))
    });
    // The residual is extrapolated to the pixel, on a scale from -1 at the inner edges to 1 at the outer.
    let across =
        (pixel - axes.at).dot(axes.across) / axes.across.dot(axes.across) / tuning::BORDER_ACROSS;
    let residual = (inner + outer + across * (outer - inner)) / 2.0;
    let noise_gain = libm::hypot(1.0, across) / libm::sqrt(tuning::LOCAL_EDGES as f64);

    let seen = beyond_noise(residual, estimate.scatter * noise_gain);
    let roughness = beyond_noise(estimate.scatter, tuning::NOISE_SCATTER);
    libm::hypot(seen, roughness * noise_gain * tuning::SHARED_SCATTER)
}

/// The share of the clear edges between cells that lie well off their borders.
pub(super) fn displaced_share(estimate: &Estimate, edges: &[Edge]) -> f64 {
    let min_contrast = tuning::MIN_DISPLACED_CONTRAST * estimate.contrast;
    let clear = edges.iter().filter(|edge| !edge.is_rim && edge.contrast > min_contrast);
    let is_displaced = |edge: &&Edge| {
        let symbol = estimate.pose.axes_at(&edge.point, edge.across).along.length();
        let limit = tuning::DISPLACED_OFFSET * symbol / estimate.pose.cells_per_symbol();
        estimate.residual(edge).abs() > limit
    };
    clear.clone().filter(is_displaced).count() as f64 / clear.count().max(1) as f64
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn a_slow_wave_is_a_misfit_and_noise_of_the_same_size_is_none() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let noise: Vec<f64> = (0..2400).map(|_| rng.random_range(-0.3..0.3)).collect();
        let wave: Vec<f64> = (0..2400).map(|i| 0.3 * (f64::from(i) / 100.0).sin()).collect();
        assert!(misfit(&noise) < 0.02);
        // The median size of a sine is its amplitude over the square root of 2.
        assert!((misfit(&wave) - 1.483 * 0.3 / 2_f64.sqrt()).abs() < 0.02);
    }
}
