//! One Gauss-Newton iteration of the fit, gathered over its segments.

use core::ops::Range;

use super::{
    estimate::{Fit, Noise, Optics},
    render::{Kernel, Model},
    segment::{self, Problem, Segment, Sums},
    tuning,
    workspace::Pixels,
};
use crate::math::Squares;

/// The unknowns that all segments share are the warp's four terms, the blur and the spread. Each acts
/// on a segment through one of its own.
const ACTS_THROUGH: [usize; SHARED] = [
    segment::SHIFT,
    segment::SHIFT,
    segment::SHIFT,
    segment::SHIFT,
    segment::BLUR,
    segment::SPREAD,
];
const SHARED: usize = 6;
const BENDS: [usize; 2] = [2, 3];
const ALL_BUT_BENDS: [usize; 4] = [0, 1, 4, 5];

pub(super) struct Iteration {
    optics: Optics,
    /// From the iteration before.
    noise: Option<Noise>,
    /// The problem in the shared unknowns.
    joint: Squares<{ SHARED + 1 }>,
    sums: Sums,
    /// How many segments took part.
    segments: f32,
}

impl Iteration {
    pub(super) fn new(optics: Optics, noise: Option<Noise>) -> Self {
        Self { optics, noise, joint: Squares::EMPTY, sums: Sums::default(), segments: 0.0 }
    }

    /// Fits one `range` of the pixels by itself, and adds what it says of the shared unknowns.
    #[inline(always)]
    pub(super) fn add_segment(
        &mut self,
        range: Range<usize>,
        signal: &[f32],
        model: &Model,
        pixels: &mut Pixels,
    ) {
        let Some(mut segment) = Segment::new(range.clone(), signal, model, pixels) else { return };
        let Problem { mut squares, centroid, pixels_in_use } = segment.problem();
        squares.eliminate(segment::LIGHTING);
        let geometry = squares;
        segment::GEOMETRY.for_each(|unknown| squares.prior(unknown, 0.0, tuning::GEOMETRY_PRIOR));
        squares.eliminate(segment::GEOMETRY);
        let solution = squares.solution();
        let gain = (solution[segment::GAIN] + solution[segment::GAIN_SLOPE] * centroid).max(0.0);

        let limit = match self.noise {
            Some(noise) => {
                (tuning::OUTLIER_SIGMAS * noise.at_edges).max(tuning::OUTLIER_SHARE * gain)
            }
            None => tuning::FIRST_OUTLIER_SHARE * gain,
        };
        let sums = segment.note_residuals(&solution, limit, self.noise.is_some());
        self.sums.changes += sums.changes;
        if pixels_in_use < tuning::MIN_PIXELS_IN_USE {
            return;
        }

        let variance = squares.residual() / (pixels_in_use - segment::UNKNOWNS);
        let weight = self.noise.map_or(1.0, |Noise { overall, .. }| {
            (tuning::DIRTY_SEGMENT_VARIANCE * overall * overall / variance).min(1.0)
        });
        let parity = if range.start.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.sums.count += sums.count;
        self.sums.squared += weight * sums.squared;
        self.sums.edge_weight += sums.edge_weight;
        self.sums.edge_squared += weight * sums.edge_squared;
        self.sums.alternating += sums.alternating * parity;
        self.segments += 1.0;

        // The segment's shift is that of the warp where its edges are.
        let middle = (range.start + range.end) as f32 / 2.0 - signal.len() as f32 / 2.0;
        let warp = &self.optics.warp;
        let [one, v, square, cube] =
            warp.basis(warp.cell(middle + centroid * range.len() as f32 / 2.0));
        self.join(&geometry, [one, v, square, cube, 1.0, 1.0].map(|factor| factor * gain), weight);
    }

    /// Adds a segment's problem in shift, blur and spread, on which the shared unknowns act by these
    /// `factors`.
    fn join(
        &mut self,
        geometry: &Squares<{ segment::COLUMNS }>,
        factors: [f32; SHARED],
        weight: f32,
    ) {
        for i in 0..SHARED {
            let row = &geometry.0[ACTS_THROUGH[i]];
            for j in i..SHARED {
                self.joint.0[i][j] += weight * factors[i] * factors[j] * row[ACTS_THROUGH[j]];
            }
            self.joint.0[i][SHARED] += weight * factors[i] * row[segment::SAMPLE];
        }
    }

    /// By how much even pixels lie above the fit, and odd ones below it.
    pub(super) fn odd_even_offset(&self) -> f32 {
        self.sums.alternating / self.sums.count.max(1.0)
    }

    /// Takes the step. The warp covers a `field` of so many pixels, and has these `bends` beyond the
    /// lens's. This is iteration `number`, from 1.
    pub(super) fn solve(mut self, field: usize, bends: [f32; 2], number: usize) -> Fit {
        let Optics { mut warp, blur, spread } = self.optics;
        let (width, half_field) = (warp.width(), field as f32 / 2.0);
        let freedom = (self.sums.count - segment::UNKNOWNS * self.segments).max(1.0);
        let variance = (self.sums.squared / freedom).max(tuning::MIN_VARIANCE);

        let weight = |deviation: f32| variance / (deviation * deviation);
        for unknown in ALL_BUT_BENDS {
            self.joint.prior(unknown, 0.0, weight(tuning::EXPECTED_STEP * width));
        }
        for ((unknown, bend), share) in BENDS.into_iter().zip(bends).zip(tuning::EXPECTED_BENDS) {
            self.joint.prior(unknown, -bend, weight(share * half_field));
        }
        self.joint.eliminate(0..SHARED);
        let [shift, stretch, square, cube, more_blur, more_spread, _] = self.joint.solution();
        let step = [shift, stretch, square, cube];
        warp.correct(&step);

        // `clamp` could panic, and would pass NaN on.
        let within = |value: f32, least: f32, most: f32| value.max(least).min(most);
        let stepped_blur =
            within(blur + more_blur, blur / tuning::MAX_BLUR_STEP, blur * tuning::MAX_BLUR_STEP);
        let most_spread = tuning::MAX_SPREAD * width;
        let optics = Optics {
            warp,
            blur: within(stepped_blur, tuning::MIN_BLUR, width),
            spread: within(spread + more_spread, -most_spread, most_spread),
        };
        let edge_variance = variance.max(self.sums.edge_squared / self.sums.edge_weight);
        Fit {
            optics,
            noise: Noise { overall: libm::sqrtf(variance), at_edges: libm::sqrtf(edge_variance) },
            segments: self.segments,
            has_converged: self.has_converged(step, &optics, number),
            step,
            bends: [bends[0] + square, bends[1] + cube],
        }
    }

    /// Whether this iteration's `step` to the `next` optics is small enough to be the last.
    #[inline(always)]
    fn has_converged(&self, step: [f32; 4], next: &Optics, number: usize) -> bool {
        // Outliers are only dropped once the noise is known.
        if self.noise.is_none() {
            return false;
        }
        let [shift, stretch, _, cube] = step;
        let edge_width = self.optics.blur + 1.0 / Kernel::REACH;
        let moved = (shift.abs())
            .max((stretch + cube).abs() / 2.0)
            .max((next.blur - self.optics.blur).abs())
            .max((next.spread - self.optics.spread).abs())
            .max(tuning::ODD_EVEN_STEP * edge_width * self.odd_even_offset().abs());
        let late = number.saturating_sub(tuning::STRICT_ITERATIONS) as f32;
        moved < tuning::CONVERGED_STEP * edge_width * (1.0 + tuning::LATE_TOLERANCE * late)
            && self.sums.changes <= self.sums.count / tuning::PIXELS_PER_CHANGE + late
    }
}
