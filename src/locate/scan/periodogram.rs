//! The beat of a few edges: the widths of cell at which they all fall in step.
//!
//! Each edge is compared with the lattice, and not with its neighbour, so ragged edges add up to a
//! clear beat where no run between them is a whole number of cells.

use core::f32::consts::{PI, TAU};

use super::warp::MIN_CELL;
use crate::math::{float::nearest, vectorised};

/// The most edges of each polarity that are taken at once.
const LANES: usize = 16;
/// From one width tried to the next, the stretch's length changes by this share of a cell.
const STEP: f32 = 1.0 / 6.0;
const MAX_STEPS: usize = 1024;
/// Edges at random reach this many times the root of their number, at some width or other.
const CHANCE: f32 = 2.4;
/// Widths are tried while they score this share of the best.
const RIVAL_SHARE: f32 = 0.75;
/// What rises and falls are worth if each keep a beat of their own, as with ink spread.
const APART: f32 = 0.9;

/// A lattice that fits one stretch of edges. All is in pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct Beat {
    /// From 0 for edges at random, to 1 for edges that are all on it.
    pub(super) score: f32,
    pub(super) width: f32,
    /// A border near the stretch's middle, and how far past their borders the even edges lie.
    pub(super) at: f32,
    pub(super) spread: f32,
    pub(super) from: f32,
    pub(super) to: f32,
}

/// The best few beats of `edges`, which start with an even one. A run has at most `longest` cells,
/// and a cell's width is within `widths`, if they are known.
pub(super) fn find(
    edges: &[f32],
    longest: f32,
    widths: Option<(f32, f32)>,
) -> impl Iterator<Item = Beat> + use<> {
    let edges = edges.get(..2 * LANES).unwrap_or(edges);
    let (from, to) = (edges.first().copied().unwrap_or(0.0), edges.last().copied().unwrap_or(0.0));
    let (narrowest, widest) = widths.unwrap_or_else(|| {
        let typical = typical_period(edges);
        (typical / (2.2 * longest).min(longest + 4.0), typical / 1.8)
    });
    // A peak has a lower point on each side.
    let (middle, step) = ((from + to) / 2.0, STEP / (to - from));
    let lowest = 1.0 / widest - step;
    let steps = ((1.0 / narrowest.max(MIN_CELL) - lowest) / step + 2.0) as usize;

    let mut sides = [0, 1]
        .map(|parity| Phasors::new(edges.iter().skip(parity).step_by(2), middle, lowest, step));
    let (none, per_edge) = (Peak::default(), 1.0 / edges.len() as f32);
    let (mut peaks, mut before, mut here) = ([none; 3], f32::MAX, none);
    vectorised(
        #[inline(always)]
        || {
            for at in 0..steps.min(MAX_STEPS) as i32 {
                let sums = [sides[0].sum_and_advance(), sides[1].sum_and_advance()];
                let ([[a, b], [c, d]], frequency) = (sums, lowest + at as f32 * step);
                // Half the true width keeps the beat as well, so the wider is given a slight lead.
                let lead = 1.0 + 0.1 * lowest / frequency;
                let together = (a + c) * (a + c) + (b + d) * (b + d);
                let score =
                    together.max(2.0 * APART * APART * (a * a + b * b + c * c + d * d)) * lead;
                if here.score > before && here.score >= score {
                    peaks.iter_mut().fold(here, |peak, kept| {
                        if peak.score > kept.score { core::mem::replace(kept, peak) } else { peak }
                    });
                }
                (before, here) =
                    (if at == 0 { f32::MAX } else { here.score }, Peak { score, frequency, sums });
            }
        },
    );

    let least = (peaks[0].score * RIVAL_SHARE * RIVAL_SHARE).max(CHANCE * CHANCE / per_edge);
    peaks.into_iter().filter(move |peak| peak.score >= least.min(0.8 / (per_edge * per_edge))).map(
        move |peak| {
            let ([[a, b], [c, d]], width) = (peak.sums, 1.0 / peak.frequency);
            let spread = libm::atan2f(b * c - a * d, a * c + b * d) / 2.0 / TAU * width;
            let at = middle + libm::atan2f(b, a) / TAU * width - spread;
            Beat { score: libm::sqrtf(peak.score) * per_edge, width, at, spread, from, to }
        },
    )
}

/// How far past whole numbers these `cells` lie, if they keep a clear beat.
pub(super) fn phase(cells: impl ExactSizeIterator<Item = f32>) -> Option<f32> {
    let least = cells.len() as f32 / 2.0;
    let [cos, sin] =
        cells.map(unit).fold([0.0; 2], |sum, turn| [sum[0] + turn[0], sum[1] + turn[1]]);
    (cos * cos + sin * sin > least * least).then(|| libm::atan2f(sin, cos) / TAU)
}

impl Beat {
    /// Half a cell of spread looks like none. This takes whichever leaves fewer impossible runs.
    pub(super) fn with_likelier_spread(self, edges: &[f32], longest: f32) -> Self {
        let half = 0.5_f32.copysign(self.spread) * self.width;
        let other = Self { at: self.at + half, spread: self.spread - half, ..self };
        let faults = |beat: &Self| {
            let run = |((from, to), sign): ((&f32, &f32), f32)| {
                nearest((to - from + 2.0 * sign * beat.spread) / beat.width)
            };
            let runs = edges
                .iter()
                .zip(edges.iter().skip(1))
                .zip([1.0, -1.0].into_iter().cycle())
                .map(run);
            runs.filter(|&run| run < 1 || run as f32 > longest).count()
        };
        if 8.0 * self.spread.abs() > self.width && faults(&other) < faults(&self) {
            other
        } else {
            self
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Peak {
    score: f32,
    /// In cells for each pixel.
    frequency: f32,
    sums: [[f32; 2]; 2],
}

/// For each edge, its phase at one frequency as a complex number, and the turn to the next.
struct Phasors {
    now: [[f32; LANES]; 2],
    turn: [[f32; LANES]; 2],
}

impl Phasors {
    fn new<'e>(
        edges: impl Iterator<Item = &'e f32>,
        middle: f32,
        frequency: f32,
        step: f32,
    ) -> Self {
        let mut phasors = Self { now: [[0.0; LANES]; 2], turn: [[0.0; LANES]; 2] };
        for (lane, edge) in (0..LANES).zip(edges) {
            [phasors.now[0][lane], phasors.now[1][lane]] = unit((edge - middle) * frequency);
            [phasors.turn[0][lane], phasors.turn[1][lane]] = unit((edge - middle) * step);
        }
        phasors
    }

    #[inline(always)]
    fn sum_and_advance(&mut self) -> [f32; 2] {
        let ([re, im], [cos, sin]) = (self.now, &self.turn);
        for lane in 0..LANES {
            self.now[0][lane] = re[lane] * cos[lane] - im[lane] * sin[lane];
            self.now[1][lane] = re[lane] * sin[lane] + im[lane] * cos[lane];
        }
        [sum(&re), sum(&im)]
    }
}

/// In an order that vectorises.
#[inline(always)]
fn sum(values: &[f32; LANES]) -> f32 {
    let quarter =
        |lane: usize| (values[lane] + values[lane + 4]) + (values[lane + 8] + values[lane + 12]);
    (quarter(0) + quarter(2)) + (quarter(1) + quarter(3))
}

/// The cosine and sine of so many turns, by the series for half the angle.
#[inline(always)]
fn unit(turns: f32) -> [f32; 2] {
    let half = PI * (turns - nearest(turns) as f32);
    let q = half * half;
    let sin = half * (1.0 + q * (-1.0 / 6.0 + q * (1.0 / 120.0 - q * (1.0 / 5040.0))));
    let cos = 1.0 + q * (-1.0 / 2.0 + q * (1.0 / 24.0 - q * (1.0 / 720.0)));
    [cos * cos - sin * sin, 2.0 * sin * cos]
}

/// The median distance from an edge to the next but one.
fn typical_period(edges: &[f32]) -> f32 {
    let periods = || edges.windows(3).map(|three| three[2] - three[0]);
    let rank = |period: f32| periods().filter(|&other| other < period).count();
    periods().filter(|&period| 2 * rank(period) + 2 <= edges.len()).fold(0.0, f32::max)
}
