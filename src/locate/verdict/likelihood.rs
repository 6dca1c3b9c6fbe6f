//! The probability of what a row of cells looks like, under several explanations side by side.
//!
//! A cell is either clean, and looks as the explanation has it, give or take some scatter; or it
//! lies under dark or light dirt, which comes in patches. That is a hidden Markov model with three
//! states, and [`Likelihoods`] is its forward algorithm.

use super::tuning::{DIRT_ENDS, DIRT_STARTS, GREY};
use crate::math::float::{lanes, larger, log2};

/// The likelihoods are scaled back to about 1 after so many cells, before a float can underflow.
const RESCALE_EVERY: u32 = 4;
/// The layout of an `f32`.
const MANTISSA_BITS: u32 = 23;
const EXPONENT_BIAS: u32 = 127;

/// The density of one cell's darkness in each case. Each pair is for light, then dark.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    /// If the cell is clean, and of that colour.
    pub(super) clean: [f32; 2],
    /// If it is under dirt of that colour.
    dirty: [f32; 2],
}

impl Observation {
    /// Dirt may look like a clean cell of its colour, or like any grey. A cell whose `darkness` is
    /// NaN may be under either kind.
    #[inline(always)]
    pub(super) fn new(darkness: f32, clean: [f32; 2]) -> Self {
        let dirty = |clean: f32, is_unlike: bool| larger(clean, if is_unlike { 0.0 } else { 1.0 });
        Self {
            clean,
            dirty: [dirty(clean[0], darkness > 1.0 - GREY), dirty(clean[1], darkness < GREY)],
        }
    }

    /// The density if the cell is clean and has this colour; or for `None`, either colour.
    #[inline(always)]
    pub(super) fn if_marked(&self, is_dark: Option<bool>) -> f32 {
        is_dark.map_or((self.clean[0] + self.clean[1]) / 2.0, |is_dark| {
            self.clean[usize::from(is_dark)]
        })
    }
}

/// For each of `N` explanations, the probability of the observations so far.
#[derive(Clone, Copy)]
pub(super) struct Likelihoods<const N: usize> {
    /// Jointly with the last cell being clean, under light dirt, and under dark dirt.
    states: [[f32; N]; 3],
    /// The powers of two that have been scaled out of them.
    exponents: [i32; N],
    cells: u32,
}

impl<const N: usize> Likelihoods<N> {
    /// Before any cell. A patch of dirt may have started before the view does.
    pub(super) const START: Self = Self {
        states: [[1.0; N], [DIRT_STARTS / DIRT_ENDS; N], [DIRT_STARTS / DIRT_ENDS; N]],
        exponents: [0; N],
        cells: 0,
    };

    /// Takes one more cell. `if_clean` is its density under each explanation, if it is clean.
    #[inline(always)]
    pub(super) fn observe(&mut self, cell: &Observation, if_clean: [f32; N]) {
        let [clean, light, dark] = self.states;
        // No patch of dirt carries over from the last cell.
        let uncovered: [f32; N] = lanes(
            #[inline(always)]
            |at| clean[at] + DIRT_ENDS * (light[at] + dark[at]),
        );
        let dirty = |before: [f32; N], density: f32| {
            lanes(
                #[inline(always)]
                |at| ((1.0 - DIRT_ENDS) * before[at] + DIRT_STARTS * uncovered[at]) * density,
            )
        };
        self.states = [
            lanes(
                #[inline(always)]
                |at| (1.0 - 2.0 * DIRT_STARTS) * if_clean[at] * uncovered[at],
            ),
            dirty(light, cell.dirty[0]),
            dirty(dark, cell.dirty[1]),
        ];
        self.cells += 1;
        if self.cells.is_multiple_of(RESCALE_EVERY) {
            self.rescale();
        }
    }

    /// Replaces each of the last two explanations by their mean. Doing so after every symbol, with
    /// one explanation for a 0 and one for a 1, gives the likelihood of symbols at random.
    #[inline(always)]
    pub(super) fn merge_last_two(&mut self) {
        for state in &mut self.states {
            let mean = (state[N - 2] + state[N - 1]) / 2.0;
            (state[N - 2], state[N - 1]) = (mean, mean);
        }
    }

    /// The probability that the last cell is under dirt, by the first explanation.
    #[inline(always)]
    pub(super) fn dirt(&self) -> f32 {
        (self.states[1][0] + self.states[2][0]) / self.totals()[0]
    }

    /// The logarithm of each likelihood.
    pub(super) fn bits(&self) -> [f32; N] {
        let totals = self.totals();
        lanes(
            #[inline(always)]
            |at| self.exponents[at] as f32 + log2(totals[at]),
        )
    }

    #[inline(always)]
    fn totals(&self) -> [f32; N] {
        lanes(
            #[inline(always)]
            |at| self.states[0][at] + self.states[1][at] + self.states[2][at],
        )
    }

    /// Divides each likelihood by its own power of two. The last two share theirs, so that they can
    /// be merged.
    #[inline(always)]
    fn rescale(&mut self) {
        // Within these bounds, the inverse of a power is a normal float too.
        let mut biased = self
            .totals()
            .map(|total| (total.to_bits() >> MANTISSA_BITS).clamp(1, 2 * EXPONENT_BIAS - 1));
        if let [.., one, other] = &mut biased[..] {
            let larger = u32::max(*one, *other);
            (*one, *other) = (larger, larger);
        }
        let inverses =
            biased.map(|exponent| f32::from_bits((2 * EXPONENT_BIAS - exponent) << MANTISSA_BITS));
        self.states = self.states.map(|state| {
            lanes(
                #[inline(always)]
                |at| state[at] * inverses[at],
            )
        });
        self.exponents = lanes(
            #[inline(always)]
            |at| self.exponents[at] + biased[at] as i32 - EXPONENT_BIAS as i32,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::{student::density, tuning::SPECK_BITS},
        *,
    };

    fn observed(darkness: f32) -> Observation {
        Observation::new(darkness, [density(darkness, 0.08), density(1.0 - darkness, 0.08)])
    }

    fn bits(cells: impl Iterator<Item = (f32, bool)>) -> f32 {
        let mut likelihood = Likelihoods::START;
        for (darkness, is_dark) in cells {
            let cell = observed(darkness);
            likelihood.observe(&cell, [cell.if_marked(Some(is_dark))]);
        }
        likelihood.bits()[0]
    }

    /// The sum over every way in which the cells could be clean (0) or dirty (1 and 2).
    fn sum_over_paths(state: usize, cells: &[(f32, bool)]) -> f64 {
        let Some((&(darkness, is_dark), rest)) = cells.split_first() else { return 1.0 };
        let (cell, starts) = (observed(darkness), f64::from(DIRT_STARTS));
        let densities = [cell.clean[usize::from(is_dark)], cell.dirty[0], cell.dirty[1]];
        let uncovered = if state == 0 { 1.0 } else { f64::from(DIRT_ENDS) };
        let through = |next: usize| {
            let afresh = uncovered * if next == 0 { 1.0 - 2.0 * starts } else { starts };
            let carried = if next == state { 1.0 - uncovered } else { 0.0 };
            (afresh + carried) * f64::from(densities[next]) * sum_over_paths(next, rest)
        };
        (0..3).map(through).sum()
    }

    #[test]
    fn the_forward_algorithm_sums_over_every_pattern_of_dirt() {
        let darkness = [0.05, 0.9, 0.5, 1.0, 0.95, 0.0, 0.2, 0.8, 0.1];
        let cells: [_; 9] = core::array::from_fn(|at| (darkness[at], at % 2 == 1));
        let dirty_before = f64::from(DIRT_STARTS / DIRT_ENDS);
        let total = sum_over_paths(0, &cells)
            + dirty_before * (sum_over_paths(1, &cells) + sum_over_paths(2, &cells));
        assert!((f64::from(bits(cells.into_iter())) - libm::log2(total)).abs() < 0.01);
    }

    #[test]
    fn one_wrong_cell_costs_about_a_speck_however_long_the_row() {
        let row = |wrong: usize| {
            bits((0..5000).map(move |at| ((at % 2) as f32, (at % 2 == 1) != (at == wrong))))
        };
        let cost = row(usize::MAX) - row(2500);
        assert!((cost - SPECK_BITS).abs() < 0.7, "{cost}");
    }
}
