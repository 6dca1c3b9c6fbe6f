//! One Gauss-Newton step of the fit, gathered over its segments.

use core::ops::Range;

use super::{
    fit::{Fit, Noise},
    render::{Kernel, Optics},
    segment::{Arrays, Segment, Sums},
    warp::BENDS,
};
use crate::math::Squares;

/// A pixel is an outlier if it misses by this many standard deviations and this share of the gain.
const OUTLIER_SIGMAS: f32 = 4.0;
const OUTLIER_SHARE: f32 = 0.08;
/// The fit is done when a round moves edges, blur and spread by less than this share of an edge's
/// width. The step that is then taken leaves an error of about its square.
const SETTLED: f32 = 0.06;
/// The least blur, in pixels, that keeps the model differentiable.
pub(super) const MIN_BLUR: f32 = 0.12;

pub(super) struct Round {
    optics: Optics,
    /// From the round before.
    noise: Option<Noise>,
    /// In the warp's four terms, the blur and the spread.
    joint: Squares<7>,
    sums: Sums,
    /// How many segments took part.
    segments: f32,
}

impl Round {
    pub(super) fn new(optics: Optics, noise: Option<Noise>) -> Self {
        Self { optics, noise, joint: Squares::EMPTY, sums: Sums::default(), segments: 0.0 }
    }

    #[inline(always)]
    pub(super) fn add_segment(
        &mut self,
        pixels: Range<usize>,
        signal: &[f32],
        arrays: &mut Arrays,
    ) {
        let Some(mut segment) = Segment::new(pixels.clone(), signal, arrays) else { return };
        let (mut local, centroid, count) = segment.squares();
        local.eliminate(0..4);
        let geometry = local;
        // A segment with no edge could take any shift, and one of equal stripes any blur for its
        // gain.
        (4..7).for_each(|unknown| local.prior(unknown, 0.0, 0.02));
        local.eliminate(4..7);
        let solution = local.solution();
        let gain = (solution[2] + solution[3] * centroid).max(0.0);

        // The first round starts from a guess at the blur, so it misses by more than the noise.
        let limit = self.noise.map_or(3.0 * OUTLIER_SHARE * gain, |noise| {
            (OUTLIER_SIGMAS * noise.at_edges).max(OUTLIER_SHARE * gain)
        });
        let sums = segment.judge(&solution, limit, self.noise.is_some());
        self.sums.changes += sums.changes;
        if count < 10.0 {
            return;
        }

        // A segment that fits far worse than the others has dirt in it, and counts for less.
        let variance = local.residual() / (count - 7.0);
        let weight = self
            .noise
            .map_or(1.0, |Noise { overall, .. }| (2.5 * overall * overall / variance).min(1.0));
        self.sums.used += sums.used;
        self.sums.squared += weight * sums.squared;
        self.sums.steep += sums.steep;
        self.sums.steep_squared += weight * sums.steep_squared;
        self.sums.zigzag += sums.zigzag * if pixels.start.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.segments += 1.0;

        let middle = (pixels.start + pixels.end) as f32 / 2.0 - signal.len() as f32 / 2.0;
        let basis = self
            .optics
            .warp
            .basis(self.optics.warp.cell(middle + centroid * pixels.len() as f32 / 2.0));
        self.join(
            &geometry,
            [basis[0], basis[1], basis[2], basis[3], 1.0, 1.0].map(|factor| factor * gain),
            weight,
        );
    }

    /// Adds a segment's problem in shift, blur and spread, each joint unknown acting through
    /// `factors`.
    fn join(&mut self, geometry: &Squares<8>, factors: [f32; 6], weight: f32) {
        const LOCAL: [usize; 6] = [4, 4, 4, 4, 5, 6];
        for i in 0..6 {
            for j in i..6 {
                self.joint.0[i][j] +=
                    weight * factors[i] * factors[j] * geometry.0[LOCAL[i]][LOCAL[j]];
            }
            self.joint.0[i][6] += weight * factors[i] * geometry.0[LOCAL[i]][7];
        }
    }

    pub(super) fn odd_even(&self) -> f32 {
        self.sums.zigzag / self.sums.used.max(1.0)
    }

    pub(super) fn solve(mut self, pixels: usize, bends: [f32; 2], rounds: usize) -> Fit {
        let Optics { mut warp, blur, spread } = self.optics;
        let (width, half_field) = (warp.width(), pixels as f32 / 2.0);
        let freedom = (self.sums.used - 7.0 * self.segments).max(1.0);
        // Below this, the kernel's shape and the rounding of floats outweigh the noise.
        let local_variance = (self.sums.squared / freedom).max(1e-6);

        let weight = |deviation: f32| local_variance / (deviation * deviation);
        for unknown in [0, 1, 4, 5] {
            self.joint.prior(unknown, 0.0, weight(width / 2.0));
        }
        for ((term, bend), expected) in (2..).zip(bends).zip(BENDS) {
            self.joint.prior(term, -bend, weight(expected * half_field));
        }
        self.joint.eliminate(0..6);
        let step = self.joint.solution();
        warp.terms.iter_mut().zip(step).for_each(|(term, step)| *term += step);
        let optics = Optics {
            warp,
            blur: (blur + step[4]).max(blur / 2.0).min(blur * 2.0).max(MIN_BLUR).min(width),
            spread: (spread + step[5]).max(-0.45 * width).min(0.45 * width),
        };

        let edge_width = blur + 1.0 / Kernel::REACH;
        let moved = step[0]
            .abs()
            .max((step[1] + step[3]).abs() / 2.0)
            .max((optics.blur - blur).abs())
            .max((optics.spread - spread).abs())
            .max(4.0 * edge_width * self.odd_even().abs());
        // Later rounds ask less: a pixel may flit in and out of being an outlier for ever, and the
        // blur of a sharp scan is barely determined.
        let patience = rounds.saturating_sub(2) as f32;
        let settled = self.noise.is_some()
            && moved < SETTLED * edge_width * (1.0 + patience / 2.0)
            && self.sums.changes <= self.sums.used / 200.0 + patience;
        let at_edges = local_variance.max(self.sums.steep_squared / self.sums.steep);
        let noise = Noise { overall: libm::sqrtf(local_variance), at_edges: libm::sqrtf(at_edges) };
        let segments = self.segments;
        let bends = [bends[0] + step[2], bends[1] + step[3]];
        Fit { optics, noise, segments, settled, step: [step[0], step[1], step[2], step[3]], bends }
    }
}
