//! What a misread symbol, a mixture and a change of speed cost, as learnt from the sensor.
//!
//! Each is counted in the frames that were placed, and its cost is the logarithm of how rare it has
//! been. The counts are halved from time to time, so that the costs follow a sensor that changes.

use super::{
    beam::Path,
    candidate::Candidate,
    switching::SwitchOrder,
    tuning::{
        BIT, Cost, DISORDER_COST, FIRST_CHANGE_COSTS, FIRST_ERROR_COST, FIRST_MIXING_COST,
        FRAME_MEMORY, FREE_RUNNING_COST, MAX_CHANGE_COST, MAX_MIXING_COST, MAX_ROUNDING_COST,
        MIN_ERROR_COST, MIXTURES_FOR_AN_ERROR, PRIOR_CHANGES, PRIOR_ERRORS, PRIOR_FRAMES,
        PRIOR_MIXTURE_QUARTERS, PRIOR_SYMBOLS, RARE_MIXTURE_PENALTY, SPECK_COST, SWITCH_COST,
        SYMBOL_MEMORY, UPDATE_PERIOD,
    },
};

/// Mixtures are counted in quarters, so that none at all is rarer than one.
const QUARTERS: u32 = 4;

#[derive(Clone, Debug)]
pub(super) struct Model {
    /// Of one misread symbol.
    pub(super) error_cost: Cost,
    /// Of a frame's being a mixture at all.
    mixing_cost: Cost,
    /// Of a step that differs from the last by 0, 1, 2, and more; above that of the likeliest.
    change_costs: [Cost; 4],
    pub(super) order: SwitchOrder,

    symbols: u32,
    errors: u32,
    /// The windows that were new, and the mixtures among them beyond those that chance would give.
    new_windows: u32,
    mixture_quarters: u32,
    changes: [u32; 4],
    /// Frames so far. It may wrap.
    frames: u32,
}

impl Model {
    pub(super) fn new() -> Self {
        Self {
            error_cost: FIRST_ERROR_COST,
            mixing_cost: FIRST_MIXING_COST,
            change_costs: FIRST_CHANGE_COSTS,
            order: SwitchOrder::default(),
            symbols: PRIOR_SYMBOLS,
            errors: PRIOR_ERRORS,
            new_windows: PRIOR_FRAMES,
            mixture_quarters: PRIOR_MIXTURE_QUARTERS,
            changes: PRIOR_CHANGES,
            frames: 0,
        }
    }

    /// Of one mixture of two windows that differ in so many symbols.
    #[inline]
    pub(super) const fn mixture_cost(&self, differing: u32) -> Cost {
        self.mixing_cost + differing * SWITCH_COST
    }

    /// Of the least mixture that there is: one detector has switched, and one has not.
    #[inline]
    pub(super) const fn least_mixture_cost(&self) -> Cost {
        self.mixture_cost(2)
    }

    /// Of a `candidate` between two windows, where the detectors show `word`.
    #[inline(always)]
    pub(super) const fn cost_between(
        &self,
        candidate: &Candidate,
        differing: u32,
        word: u32,
    ) -> Cost {
        let is_disordered = self.order.is_broken_by(candidate.mixture(), word);
        self.mixture_cost(differing) + if is_disordered { DISORDER_COST } else { 0 }
    }

    /// Of the change of step that would take `path` to `candidate`.
    #[inline(always)]
    pub(super) fn change_cost(&self, path: &Path, candidate: &Candidate) -> Cost {
        let Some(last) = path.step else { return 0 };
        self.change_costs[size_of_change(last, path.step_to(candidate.halves))]
    }

    /// What is left to pay for a speck, once it has been paid for as an error.
    #[inline]
    pub(super) const fn rest_of_speck_cost(&self) -> Cost {
        SPECK_COST.saturating_sub(self.error_cost)
    }

    /// Whether the sensor has shown that it runs freely, so that a mixture is likelier than an
    /// error.
    #[inline]
    pub(super) const fn expects_mixtures(&self) -> bool {
        self.least_mixture_cost() < self.error_cost
    }

    #[inline]
    pub(super) fn count_symbols(&mut self, symbols: u32, errors: u32) {
        self.symbols = self.symbols.saturating_add(symbols);
        self.errors = self.errors.saturating_add(errors);
    }

    /// Counts a window that was not among the last few.
    #[inline]
    pub(super) fn count_new_window(&mut self, is_mixture: bool, has_errors: bool) {
        self.new_windows += 1;
        if has_errors {
            let by_chance = MIXTURES_FOR_AN_ERROR * QUARTERS;
            self.mixture_quarters = self.mixture_quarters.saturating_sub(by_chance);
        } else if is_mixture {
            self.mixture_quarters += QUARTERS;
        }
    }

    /// Counts a step that came straight after the `last`.
    #[inline]
    pub(super) fn count_step(&mut self, last: i16, step: i16) {
        self.changes[size_of_change(last, step)] += 1;
    }

    /// Counts a frame of a sensor that can step up to `reach`, and updates the costs if they are
    /// due.
    #[inline(always)]
    pub(super) fn count_frame(&mut self, reach: u32) {
        self.frames = self.frames.wrapping_add(1);
        // `is_power_of_two` counts bits, which is slow on a small processor.
        let is_power_of_two = self.frames & self.frames.wrapping_sub(1) == 0;
        if is_power_of_two || self.frames.is_multiple_of(UPDATE_PERIOD) {
            self.update(reach);
        }
    }

    #[inline(never)]
    fn update(&mut self, reach: u32) {
        self.halve_old_counts();
        self.error_cost = rarity(self.errors.saturating_add(1), self.symbols).max(MIN_ERROR_COST);

        let mixing = rarity(self.mixture_quarters, QUARTERS * self.new_windows);
        let penalty = RARE_MIXTURE_PENALTY * mixing.saturating_sub(FREE_RUNNING_COST);
        self.mixing_cost = (mixing + penalty).min(MAX_MIXING_COST);

        // The chance of each size of change is shared among the steps that have that size.
        let ways = [1, 2, 2, 2 * reach.saturating_sub(2).max(1)];
        let mut least = Cost::MAX;
        for ((cost, count), ways) in self.change_costs.iter_mut().zip(self.changes).zip(ways) {
            *cost = rarity(count + 1, 2 * FRAME_MEMORY) + log2(ways);
            least = least.min(*cost);
        }
        for cost in &mut self.change_costs {
            *cost = (*cost - least).min(MAX_CHANGE_COST);
        }
        self.change_costs[1] = self.change_costs[1].min(MAX_ROUNDING_COST);
    }

    #[inline(always)]
    fn halve_old_counts(&mut self) {
        while self.symbols > SYMBOL_MEMORY {
            self.symbols /= 2;
            self.errors /= 2;
        }
        if self.new_windows >= FRAME_MEMORY {
            self.new_windows /= 2;
            self.mixture_quarters = self.mixture_quarters.div_ceil(2);
        }
        while self.changes.iter().sum::<u32>() > FRAME_MEMORY {
            self.changes.iter_mut().for_each(|count| *count /= 2);
        }
    }
}

/// 0, 1, 2, or 3 for anything more.
#[inline]
fn size_of_change(last: i16, step: i16) -> usize {
    u32::from(step.abs_diff(last)).min(3) as usize
}

/// The cost of something that happened `count` times in `total`.
#[inline(always)]
fn rarity(count: u32, total: u32) -> Cost {
    log2(total).saturating_sub(log2(count))
}

/// In quarters of a bit, which are the two bits of `value` after its leading one.
#[inline(never)]
fn log2(value: u32) -> Cost {
    let whole = value.max(1).ilog2();
    whole * BIT + (value << (31 - whole) >> 29) % BIT
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts so many windows of 16 symbols. One in `errors` has an error, and one in `mixtures` is
    /// a mixture.
    fn teach(model: &mut Model, frames: u32, errors: u32, mixtures: u32) {
        for frame in 1..=frames {
            let has_error = frame.is_multiple_of(errors);
            model.count_symbols(16, has_error.into());
            model.count_new_window(frame.is_multiple_of(mixtures), has_error);
            model.count_frame(1);
        }
    }

    const NEVER: u32 = u32::MAX;

    #[test]
    fn the_logarithm_is_low_by_at_most_about_a_third_of_a_bit() {
        for value in (1..5000).chain([u32::MAX]) {
            let low_by = f64::from(value).log2() - f64::from(log2(value)) / f64::from(BIT);
            assert!((0.0..0.335).contains(&low_by), "{value}: {low_by}");
        }
    }

    #[test]
    fn the_cost_of_an_error_follows_its_rate_as_that_changes() {
        let mut model = Model::new();
        for (one_in, bits) in [(4, 6), (64, 10), (1, 4)] {
            teach(&mut model, 8000, one_in, NEVER);
            assert!(model.error_cost.abs_diff(bits * BIT) <= 2, "{bits}: {}", model.error_cost);
        }
    }

    #[test]
    fn an_error_is_never_free_and_never_as_dear_as_a_speck() {
        let mut model = Model::new();
        for _ in 0..10_000 {
            model.count_symbols(16, 0);
            model.count_frame(1);
            assert!(model.error_cost <= 14 * BIT && model.rest_of_speck_cost() > 0);
        }
        model.count_symbols(100_000, 50_000);
        model.update(1);
        assert_eq!(model.error_cost, MIN_ERROR_COST);
    }

    #[test]
    fn mixtures_are_expected_only_of_a_row_that_runs_freely() {
        // The last has only as many mixtures as its errors would give by chance.
        for (errors, mixtures, is_free) in
            [(NEVER, 4, true), (NEVER, NEVER, false), (31, 10, false)]
        {
            let mut model = Model::new();
            teach(&mut model, 1000, errors, mixtures);
            assert_eq!(model.expects_mixtures(), is_free, "{errors}, {mixtures}");
        }
    }

    #[test]
    fn a_smooth_shaft_may_still_round_its_step_or_be_knocked() {
        let mut model = Model::new();
        for _ in 0..2000 {
            model.count_step(2, 2);
            model.count_frame(5);
        }
        let path = Path { step: Some(2), ..Path::starting_at(9, 0) };
        let costs = [2, 3, 0, -5].map(|step| model.change_cost(&path, &Candidate::on(step, 0)));
        assert_eq!(costs, [0, MAX_ROUNDING_COST, MAX_CHANGE_COST, MAX_CHANGE_COST]);
    }
}
