//! A pose and its covariance, by robust least squares with a prior on each unknown.

use alloc::vec::Vec;

use super::{
    edges::Edge,
    statistics::{median, robust_deviation},
};
use crate::{
    math::{Point, Squares, point},
    vision::{
        identify::Seed,
        pose::{
            BandPoint, Pose,
            terms::{AFFINE, BENDS, DISTORTION, PERSPECTIVE, TERMS, WIDTH},
        },
        tuning,
    },
};

/// The pose's terms, and then the two biases of an edge.
const UNKNOWNS: usize = TERMS + 2;
/// An equation has a coefficient for each, and then the residual.
const COLUMNS: usize = UNKNOWNS + 1;
/// The step of a numerical derivative, for terms of order one.
const DERIVATIVE_STEP: f64 = 1e-7;

pub(crate) struct Estimate {
    pub(crate) pose: Pose,
    /// The median contrast of the edges, and how far those between cells scatter, in pixels.
    pub(crate) contrast: f64,
    pub(crate) scatter: f64,
    /// In pixels: the size of each of [`Edge::biases`].
    biases: [f64; 2],
    prior_means: [f64; UNKNOWNS],
    prior_deviations: [f64; UNKNOWNS],
    /// The normal equations of the last step, which hold the covariance.
    squares: Squares<COLUMNS, f64>,
    /// The pose with all the distortion that was found, and how likely that is to be real.
    with_full_distortion: Option<(Pose, f64)>,
}

impl Estimate {
    /// The pose that suits a seed's control points.
    pub(super) fn from_seed(seed: &Seed, may_bend: bool) -> Self {
        let mut estimate = Self {
            pose: seed.pose,
            contrast: 0.0,
            scatter: 0.0,
            biases: [0.0; 2],
            prior_means: [0.0; UNKNOWNS],
            prior_deviations: prior_deviations(may_bend),
            squares: Squares::EMPTY,
            with_full_distortion: None,
        };
        let edges = control_edges(seed);
        for _ in 0..tuning::FIRST_POSE_STEPS {
            estimate.step(&edges, |_, _| tuning::CONTROL_POINT_WEIGHT);
        }
        // The affine terms may be anything. The others are still best expected at zero.
        estimate.prior_means[AFFINE].copy_from_slice(&estimate.pose.terms.0[AFFINE]);
        estimate
    }

    /// Goes on from where an `earlier` fit ended.
    pub(super) fn resume_from(&mut self, earlier: &Self) {
        self.pose = earlier.pose;
        self.biases = earlier.biases;
    }

    pub(crate) fn is_bent(&self) -> bool {
        self.prior_deviations[BENDS.start] > tuning::FIXED_PRIOR
    }

    /// Fits the pose to `edges`, in one step for each of the `floors` that are added to their scatter.
    pub(super) fn adjust(&mut self, edges: &[Edge], floors: &[f64]) {
        self.contrast = median(edges.iter().map(|edge| edge.contrast));
        for floor in floors {
            let scatter_of = |is_rim: bool| {
                let edges = edges.iter().filter(|edge| edge.is_rim == is_rim);
                robust_deviation(edges.map(|edge| self.residual(edge))) + floor
            };
            let (of_borders, of_rims) = (scatter_of(false), scatter_of(true));
            let usual_contrast = self.contrast;
            self.scatter = of_borders;
            self.step(edges, |edge, residual| {
                let scatter = if edge.is_rim { of_rims } else { of_borders };
                weight(residual, scatter, edge.contrast / usual_contrast)
            });
        }
    }

    /// Narrows the priors to what the edges have shown, and fits again.
    ///
    /// Round a ring, distortion is much like perspective. So always allowing for it would make a good
    /// lens's positions several times as noisy, and only as much is kept as is evident.
    pub(super) fn narrow_priors(&mut self, edges: &[Edge]) {
        let [first, second] = DISTORTION;
        let found = self.pose.terms.0[first];
        let deviation = self.deviation(|pose| pose.terms.0[first]);
        let variances = |count: f64| count * deviation * deviation;
        let evident_square = (found * found - variances(tuning::EVIDENT_DISTORTION)).max(0.0);
        self.prior_deviations[first] =
            libm::sqrt(evident_square.max(variances(tuning::MIN_DISTORTION_PRIOR)));
        self.prior_deviations[second] =
            libm::sqrt(evident_square) * tuning::SECOND_DISTORTION_SHARE + tuning::FIXED_PRIOR;
        let probability = (1.0 - variances(tuning::POSSIBLE_DISTORTION) / (found * found)).max(0.0);
        self.with_full_distortion = Some((self.pose, probability));

        if self.is_bent() {
            // The bends that look like perspective are expected to be as large as those that do not.
            let squares: f64 = self.pose.terms.0[BENDS].iter().map(|bend| bend * bend).sum();
            let typical = libm::sqrt(squares / tuning::OBSERVABLE_BENDS);
            // Staying above the fixed prior keeps the estimate bent.
            self.prior_deviations[BENDS].fill(typical + 2.0 * tuning::FIXED_PRIOR);
        }
        let [.., last_floor] = tuning::FINE_SCATTER_FLOORS;
        self.adjust(edges, &[last_floor]);
    }

    /// The standard deviation of any `quantity` that is worked out from the pose.
    pub(crate) fn deviation(&self, quantity: impl Fn(&Pose) -> f64) -> f64 {
        let value = quantity(&self.pose);
        let mut gradient = [0.0; COLUMNS];
        for (term, slope) in gradient[..TERMS].iter_mut().enumerate() {
            let mut nudged = self.pose;
            nudged.terms.0[term] += DERIVATIVE_STEP;
            *slope = (quantity(&nudged) - value) / DERIVATIVE_STEP;
        }
        let mut variance = self.squares.covariance(gradient, gradient);
        if let Some((pose, probability)) = &self.with_full_distortion {
            let shift = quantity(pose) - value;
            variance += probability * shift * shift;
        }
        libm::sqrt(variance)
    }

    /// The standard deviation, in pixels along `direction`, of where the pose puts the band's middle.
    pub(super) fn prediction_error(&self, point: &BandPoint, direction: Point) -> f64 {
        let (_, gradient) = self.pose.gradient(point, 0.0, direction.unit());
        let row = equation(gradient, [0.0; 2], 0.0);
        libm::sqrt(self.squares.covariance(row, row))
    }

    /// How far along its normal an edge was seen from where it is expected, in pixels.
    pub(super) fn residual(&self, edge: &Edge) -> f64 {
        self.residual_from(edge, self.pose.pixel_at(&edge.point, edge.across))
    }

    fn residual_from(&self, edge: &Edge, expected: Point) -> f64 {
        (edge.seen - expected).dot(edge.normal)
            - edge.biases[0] * self.biases[0]
            - edge.biases[1] * self.biases[1]
    }

    /// One Gauss-Newton step. `weight` is given each edge and its residual.
    fn step(&mut self, edges: &[Edge], weight: impl Fn(&Edge, f64) -> f64) {
        let mut squares = Squares::EMPTY;
        for edge in edges {
            let (expected, mut gradient) =
                self.pose.gradient(&edge.point, edge.across, edge.normal);
            if !self.is_bent() {
                // Zeros are skipped, which spares a flat fit the time.
                gradient[BENDS].fill(0.0);
            }
            let residual = self.residual_from(edge, expected);
            squares.add_sparse(&equation(gradient, edge.biases, residual), weight(edge, residual));
        }
        for (number, unknown) in self.pose.terms.0.iter().chain(&self.biases).enumerate() {
            let deviation = self.prior_deviations[number];
            squares.prior(
                number,
                self.prior_means[number] - unknown,
                1.0 / (deviation * deviation),
            );
        }
        squares.eliminate(0..UNKNOWNS);
        let unknowns = self.pose.terms.0.iter_mut().chain(&mut self.biases);
        for (unknown, change) in unknowns.zip(squares.solution()) {
            *unknown += change;
        }
        self.squares = squares;
    }
}

/// A term that is not named here stays fixed.
fn prior_deviations(may_bend: bool) -> [f64; UNKNOWNS] {
    let mut deviations = [tuning::FIXED_PRIOR; UNKNOWNS];
    deviations[AFFINE].fill(tuning::AFFINE_PRIOR);
    deviations[PERSPECTIVE].copy_from_slice(&tuning::PERSPECTIVE_PRIOR);
    deviations[DISTORTION[0]] = tuning::DISTORTION_PRIOR;
    deviations[WIDTH] = tuning::WIDTH_PRIOR;
    if may_bend {
        deviations[BENDS].fill(tuning::BEND_PRIOR);
    }
    deviations[TERMS..].copy_from_slice(&tuning::BIAS_PRIORS);
    deviations
}

/// Both ends of each control point, as edges that are seen in `x` and in `y`.
fn control_edges(seed: &Seed) -> Vec<Edge> {
    let mut edges = Vec::with_capacity(4 * seed.control_points.len());
    for &(along, section) in &seed.control_points {
        let band_point = seed.pose.band_point(along);
        for across in [-1.0, 1.0] {
            edges.extend([point(1.0, 0.0), point(0.0, 1.0)].map(|normal| Edge {
                point: band_point,
                across,
                seen: section.middle + section.half * across,
                normal,
                biases: [0.0; 2],
                contrast: 1.0,
                is_rim: true,
            }));
        }
    }
    edges
}

/// One over an edge's variance, which is greater for a faint edge, times Tukey's biweight, which lets
/// go of whatever is covered.
#[inline]
fn weight(residual: f64, scatter: f64, relative_contrast: f64) -> f64 {
    let cutoff_squared = tuning::OUTLIER_CUTOFF * tuning::OUTLIER_CUTOFF * scatter * scatter;
    let inlier = (1.0 - residual * residual / cutoff_squared).max(0.0);
    let root = inlier * relative_contrast.min(1.0) / scatter;
    root * root
}

fn equation(gradient: [f64; TERMS], biases: [f64; 2], residual: f64) -> [f64; COLUMNS] {
    let mut row = [residual; COLUMNS];
    row[..TERMS].copy_from_slice(&gradient);
    row[TERMS..UNKNOWNS].copy_from_slice(&biases);
    row
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::vision::fixtures::Disc;

    /// Fits the seed to true edges all round the disc, each moved along its normal by `error`.
    fn fitted(disc: &Disc, seed: &Seed, mut error: impl FnMut(usize) -> f64) -> Estimate {
        let edge = |number: usize| {
            let along = (number / 4) as f64;
            let position = seed.pose.origin as f64 + along;
            let (across, is_rim) = ([-1.0, 1.0][number % 2], number % 4 < 2);
            let outward = disc.section(position).half.unit();
            let normal = if is_rim { outward } else { outward.left() };
            let seen = disc.pixel(position, across) + normal * error(number);
            let point = seed.pose.band_point(along);
            Edge { point, across, seen, normal, biases: [0.0; 2], contrast: 1.0, is_rim }
        };
        let edges: Vec<Edge> = (0..200).map(edge).collect();
        let mut estimate = Estimate::from_seed(seed, false);
        estimate.adjust(&edges, &tuning::ROUGH_SCATTER_FLOORS);
        estimate.adjust(&edges, &tuning::FINE_SCATTER_FLOORS);
        estimate
    }

    #[test]
    fn outliers_do_not_move_the_pose() {
        let disc = Disc::plain();
        let seed = disc.seed(disc.picture().picture());
        let estimate = fitted(&disc, &seed, |number| if number % 9 == 0 { 2.0 } else { 0.0 });
        assert!((estimate.pose.disc_centre().unwrap() - disc.centre).length() < 1e-3);
    }

    #[test]
    fn the_stated_deviation_is_that_of_repeated_fits() {
        let disc = Disc::plain();
        let seed = disc.seed(disc.picture().picture());
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let centre_x = |pose: &Pose| pose.centre().unwrap()[0];
        let squared_score = |_| {
            // The sum of four uniform errors is nearly normal.
            let estimate =
                fitted(&disc, &seed, |_| (0..4).map(|_| rng.random_range(-0.1..0.1)).sum());
            ((centre_x(&estimate.pose) - disc.centre.x) / estimate.deviation(centre_x)).powi(2)
        };
        let rms = ((0..40).map(squared_score).sum::<f64>() / 40.0).sqrt();
        assert!((0.7..1.3).contains(&rms), "{rms}");
    }
}
