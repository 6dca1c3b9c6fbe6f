//! The width of a cell, from the peaks in the periodogram of a few edges.
//!
//! At each frequency, every edge is a unit vector whose angle is its phase. If the edges lie on a
//! lattice of that frequency, the vectors add up. Each edge is thus compared with the lattice, and
//! not with its neighbour, so ragged edges give a clear peak though no run between them is a whole
//! number of cells.

use core::f32::consts::{PI, TAU};

use super::{tuning, warp::Widths};
use crate::math::{float::nearest, vectorised};

/// The most edges of each polarity that are taken at once.
const LANES: usize = 16;
const _: () = assert!(tuning::LONG_STRETCH <= 2 * LANES);
/// How many peaks are kept. Half or twice the true width can outrank it.
pub(super) const PEAKS: usize = 3;

/// An even lattice that fits one stretch of edges. Lengths are in pixels.
#[derive(Clone, Copy, Default)]
pub(super) struct LocalLattice {
    /// From 0 for edges at random, to about 1 for edges that are all on it.
    pub(super) coherence: f32,
    pub(super) width: f32,
    /// A border near the stretch's middle.
    pub(super) border: f32,
    /// How far past their borders the even-numbered edges lie, and the others short of theirs.
    pub(super) spread: f32,
    /// The stretch's first and last edges.
    pub(super) from: f32,
    pub(super) to: f32,
}

/// The lattices that fit `edges`, best first. The first edge counts as even-numbered. A run has at
/// most `longest_run` cells.
pub(super) fn lattices(
    edges: &[f32],
    longest_run: f32,
    widths: Option<Widths>,
) -> impl Iterator<Item = LocalLattice> + use<> {
    let edges = edges.get(..2 * LANES).unwrap_or(edges);
    let (from, to) = (edges.first().copied().unwrap_or(0.0), edges.last().copied().unwrap_or(0.0));
    let (middle, per_edge) = ((from + to) / 2.0, 1.0 / edges.len() as f32);
    let widths = widths.unwrap_or_else(|| likely_widths(edges, longest_run));
    let peaks = highest_peaks(edges, middle, tuning::WIDTH_STEP / (to - from), widths);

    let by_chance = tuning::CHANCE_AMPLITUDE * tuning::CHANCE_AMPLITUDE / per_edge;
    let least_power = (peaks[0].power * tuning::RIVAL_PEAK_SHARE * tuning::RIVAL_PEAK_SHARE)
        .max(by_chance)
        .min(tuning::SUFFICIENT_POWER / (per_edge * per_edge));
    peaks.into_iter().filter(move |peak| peak.power >= least_power).map(move |peak| {
        let ([[a, b], [c, d]], width) = (peak.sums, 1.0 / peak.frequency);
        // The spread is half the angle between the two sums.
        let spread = libm::atan2f(b * c - a * d, a * c + b * d) / 2.0 / TAU * width;
        let border = middle + libm::atan2f(b, a) / TAU * width - spread;
        let coherence = libm::sqrtf(peak.power) * per_edge;
        LocalLattice { coherence, width, border, spread, from, to }
    })
}

/// How far past whole numbers these `cells` lie, if they agree on that.
pub(super) fn phase(cells: impl ExactSizeIterator<Item = f32>) -> Option<f32> {
    let least = cells.len() as f32 * tuning::MIN_SLID_COHERENCE;
    let [cos, sin] =
        cells.map(unit_vector).fold([0.0; 2], |sum, each| [sum[0] + each[0], sum[1] + each[1]]);
    (cos * cos + sin * sin > least * least).then(|| libm::atan2f(sin, cos) / TAU)
}

impl LocalLattice {
    /// Half a cell of spread looks like none. This takes whichever leaves fewer impossible runs.
    pub(super) fn with_likelier_spread(self, edges: &[f32], longest_run: f32) -> Self {
        let half = 0.5_f32.copysign(self.spread) * self.width;
        let other = Self { border: self.border + half, spread: self.spread - half, ..self };
        let is_other_likelier = self.spread.abs() > tuning::AMBIGUOUS_SPREAD * self.width
            && other.impossible_runs(edges, longest_run) < self.impossible_runs(edges, longest_run);
        if is_other_likelier { other } else { self }
    }

    fn impossible_runs(&self, edges: &[f32], longest_run: f32) -> usize {
        let runs = edges.iter().zip(edges.iter().skip(1)).zip([1.0, -1.0].into_iter().cycle());
        runs.map(|((from, to), sign)| nearest((to - from + 2.0 * sign * self.spread) / self.width))
            .filter(|&cells| cells < 1 || cells as f32 > longest_run)
            .count()
    }
}

/// One frequency of the periodogram.
#[derive(Clone, Copy, Default)]
struct Peak {
    /// The square of the sum's length.
    power: f32,
    /// In cells for each pixel.
    frequency: f32,
    /// The sum of the even-numbered edges' vectors, and that of the others.
    sums: [[f32; 2]; 2],
}

/// The highest local maxima among frequencies a `step` apart, highest first.
#[inline(always)]
fn highest_peaks(edges: &[f32], middle: f32, step: f32, widths: Widths) -> [Peak; PEAKS] {
    const SEPARATE: f32 = 2.0 * tuning::SEPARATE_PHASES_SHARE * tuning::SEPARATE_PHASES_SHARE;
    // The range reaches a step further each way, since a peak has a lower point on each side.
    let lowest = 1.0 / widths.widest - step;
    let highest = 1.0 / widths.narrowest.max(tuning::MIN_CELL_WIDTH);
    let steps = ((highest - lowest) / step + 2.0) as usize;

    let mut phasors = [0, 1]
        .map(|parity| Phasors::new(edges.iter().skip(parity).step_by(2), middle, lowest, step));
    let mut peaks = [Peak::default(); PEAKS];
    let (mut power_before, mut last) = (f32::MAX, Peak::default());
    vectorised(
        #[inline(always)]
        || {
            for at in 0..steps.min(tuning::MAX_WIDTH_STEPS) as i32 {
                let frequency = lowest + at as f32 * step;
                let sums = [phasors[0].sum_and_advance(), phasors[1].sum_and_advance()];
                let [[a, b], [c, d]] = sums;
                let together = (a + c) * (a + c) + (b + d) * (b + d);
                let separately = SEPARATE * (a * a + b * b + c * c + d * d);
                let bonus = 1.0 + tuning::WIDER_CELL_BONUS * lowest / frequency;
                let power = together.max(separately) * bonus;
                if last.power > power_before && last.power >= power {
                    insert(&mut peaks, last);
                }
                power_before = if at == 0 { f32::MAX } else { last.power };
                last = Peak { power, frequency, sums };
            }
        },
    );
    peaks
}

/// Puts `peak` in its rank, and drops the lowest.
#[inline(always)]
fn insert(peaks: &mut [Peak; PEAKS], mut peak: Peak) {
    for kept in peaks {
        if peak.power > kept.power {
            core::mem::swap(kept, &mut peak);
        }
    }
}

/// For each edge, its vector at one frequency, and the rotation that takes it to the next.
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
            [phasors.now[0][lane], phasors.now[1][lane]] = unit_vector((edge - middle) * frequency);
            [phasors.turn[0][lane], phasors.turn[1][lane]] = unit_vector((edge - middle) * step);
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
fn unit_vector(turns: f32) -> [f32; 2] {
    let half = PI * (turns - nearest(turns) as f32);
    let q = half * half;
    let sin = half * (1.0 + q * (-1.0 / 6.0 + q * (1.0 / 120.0 - q * (1.0 / 5040.0))));
    let cos = 1.0 + q * (-1.0 / 2.0 + q * (1.0 / 24.0 - q * (1.0 / 720.0)));
    [cos * cos - sin * sin, 2.0 * sin * cos]
}

/// The widths that suit the median distance from an edge to the next but one.
fn likely_widths(edges: &[f32], longest_run: f32) -> Widths {
    let periods = || edges.windows(3).map(|three| three[2] - three[0]);
    let rank = |period: f32| periods().filter(|&other| other < period).count();
    let median =
        periods().filter(|&period| 2 * rank(period) + 2 <= edges.len()).fold(0.0, f32::max);
    let most_cells =
        (tuning::MAX_PERIOD_IN_RUNS * longest_run).min(longest_run + tuning::MAX_PERIOD_BEYOND_RUN);
    Widths { narrowest: median / most_cells, widest: median / tuning::MIN_PERIOD }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The borders at which a stretch of Manchester cells changes colour.
    const BORDERS: [u8; 16] = [0, 1, 3, 4, 5, 7, 9, 10, 11, 13, 14, 15, 17, 19, 20, 21];

    /// Cells of 4.3 pixels from pixel -40. `offset` gives each edge's own error, in cells.
    fn edges(offset: impl Fn(usize) -> f32) -> [f32; 16] {
        core::array::from_fn(|at| 4.3 * (f32::from(BORDERS[at]) + offset(at)) - 40.0)
    }

    fn assert_true_lattice(found: LocalLattice, spread: f32) {
        let cells = (found.border + 40.0) / 4.3;
        assert!((found.width - 4.3).abs() < 0.05, "{}", found.width);
        assert!((cells - libm::roundf(cells)).abs() < 0.05, "{cells}");
        assert!((found.spread / 4.3 - spread).abs() < 0.05, "{}", found.spread);
    }

    #[test]
    fn the_series_gives_the_cosine_and_sine() {
        for turns in (-300..300).map(|step| step as f32 * 0.0137) {
            let [cos, sin] = unit_vector(turns);
            assert!((cos - libm::cosf(TAU * turns)).abs() < 0.002);
            assert!((sin - libm::sinf(TAU * turns)).abs() < 0.002);
        }
    }

    #[test]
    fn the_best_peak_is_the_true_lattice_though_the_edges_are_ragged() {
        let ragged = edges(|at| [0.1, -0.1, -0.1, 0.1][at % 4]);
        assert_true_lattice(lattices(&ragged, 2.0, None).next().unwrap(), 0.0);
    }

    #[test]
    fn a_spread_of_over_a_quarter_of_a_cell_is_told_by_the_runs() {
        for spread in [0.15, -0.15, 0.32, -0.32] {
            let edges = edges(|at| if at % 2 == 0 { spread } else { -spread });
            let widths = Some(Widths { narrowest: 3.5, widest: 5.0 });
            let best = lattices(&edges, 2.0, widths).next().unwrap();
            assert_true_lattice(best.with_likelier_spread(&edges, 2.0), spread);
        }
    }

    #[test]
    fn widths_that_leave_out_the_true_one_give_no_lattice() {
        let widths = Some(Widths { narrowest: 4.8, widest: 5.4 });
        assert_eq!(lattices(&edges(|_| 0.0), 2.0, widths).count(), 0);
    }

    #[test]
    fn a_phase_is_found_across_the_wrap_and_not_in_scatter() {
        assert!((phase([0.95, 2.15, -3.95].into_iter()).unwrap() - 0.05).abs() < 0.002);
        assert_eq!(phase([0.0, 1.25, 2.5, 3.75].into_iter()), None);
    }
}
