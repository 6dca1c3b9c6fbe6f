//! How surprising a misread symbol, a mixture and a change of speed are, learnt from the sensor.

/// A negative logarithm of probability, in quarters of a bit.
pub(super) type Cost = u32;
pub(super) const BIT: Cost = 4;

/// The cost of breaking the promised step. It leaves room to overrule two symbols in one frame.
pub(super) const JUMP: Cost = 25 * BIT;
/// A misread symbol is never taken as rarer than 1 in 16,000, nor commoner than 1 in 8.
const ERROR_COSTS: (Cost, Cost) = (3 * BIT, 14 * BIT);
/// A speck on the track, however many windows it is seen in.
pub(super) const SPECK: Cost = 16 * BIT;
/// A row that runs freely gives a mixture in one new window of eight, or more.
const FREE_RUNNING: Cost = 3 * BIT;
/// Low enough that a mixture is still listed, so that a row which starts to give them is found out.
const MAX_MIXING_COST: Cost = 18 * BIT;
/// A late detector seldom switches before an early one.
const DISORDER: Cost = 7 * BIT;
/// Detectors switch in a fairly fixed order, so each that may do so adds half a bit to a mixture.
const SWITCH: Cost = BIT / 2;
/// A shaft can be knocked at any time, however smoothly it has run.
const MAX_CHANGE_COST: Cost = 8 * BIT;
/// Steps are whole symbols, so at any steady speed they differ by one now and then.
const MAX_ROUNDING_COST: Cost = 3 * BIT;
/// Mixtures are counted in quarters, so that none at all is rarer than one.
const MIXTURE: u32 = 4;
/// Counts are halved at these totals, so that the odds follow a sensor that changes.
const SYMBOL_MEMORY: u32 = 1 << 14;
const FRAME_MEMORY: u32 = 1 << 10;
/// The costs are worked out after 1, 2, 4 frames and so on, and then once in so many.
const REVIEW: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(super) struct Odds {
    symbols: u32,
    errors: u32,
    frames: u32,
    /// The frames that a mixture explains, beyond those that chance would give.
    mixtures: u32,
    /// How often the step changed from one frame to the next by 0, 1, 2, and more.
    changes: [u32; 4],
    /// Fixes so far. It may wrap.
    age: u32,
    pub(super) costs: Costs,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Costs {
    pub(super) error: Cost,
    /// Of a frame's being a mixture at all.
    mixing: Cost,
    /// Of each change of step, above that of the likeliest.
    changes: [Cost; 4],
}

impl Costs {
    /// Of one mixture of two windows that differ in so many symbols.
    #[inline]
    pub(super) const fn mixture(&self, differing: u32) -> Cost {
        self.mixing + differing * SWITCH
    }

    /// The same, if its detectors may have switched out of their order.
    #[inline]
    pub(super) const fn mixture_of(&self, differing: u32, is_disordered: bool) -> Cost {
        self.mixture(differing) + if is_disordered { DISORDER } else { 0 }
    }

    /// Of taking a symbol that was misread, and now is again, for a speck.
    #[inline]
    pub(super) const fn speck(&self) -> Cost {
        SPECK.saturating_sub(self.error)
    }

    /// Whether the sensor runs freely, as far as it has shown, so that a mixture is no surprise.
    #[inline]
    pub(super) const fn expects_mixtures(&self) -> bool {
        self.mixture(2) < self.error
    }

    /// Of a step that differs from the last by so many symbols.
    #[inline]
    pub(super) fn change(&self, change: u32) -> Cost {
        self.changes[class(change)]
    }
}

impl Odds {
    /// Until the sensor shows otherwise, one symbol in a hundred is wrong, and one frame in four
    /// is a mixture.
    pub(super) const NEW: Self = Self {
        symbols: 200,
        errors: 1,
        frames: 2,
        mixtures: 2,
        changes: [2, 2, 1, 1],
        age: 0,
        costs: Costs { error: 26, mixing: 2 * BIT, changes: [0, BIT, 6, 6] },
    };

    #[inline]
    pub(super) fn note_symbols(&mut self, symbols: u32, errors: u32) {
        self.symbols = self.symbols.saturating_add(symbols);
        self.errors = self.errors.saturating_add(errors);
    }

    /// Counts a window that was not among the last few.
    #[inline]
    pub(super) fn note_news(&mut self, is_mixture: bool, has_errors: bool) {
        self.frames += 1;
        // Of symbols that are misread by chance, three in four pass for a mixture. So each that
        // does not must undo three that did, and with room to spare.
        if has_errors {
            self.mixtures = self.mixtures.saturating_sub(8 * MIXTURE);
        } else if is_mixture {
            self.mixtures += MIXTURE;
        }
    }

    #[inline]
    pub(super) fn note_change(&mut self, change: u32) {
        self.changes[class(change)] += 1;
    }

    /// Brings the costs up to date if they are due, for a sensor that can step up to `reach`.
    #[inline(always)]
    pub(super) fn review(&mut self, reach: u32) {
        self.age = self.age.wrapping_add(1);
        if self.age & self.age.wrapping_sub(1) == 0 || self.age.is_multiple_of(REVIEW) {
            self.recount(reach);
        }
    }

    #[inline(never)]
    fn recount(&mut self, reach: u32) {
        while self.symbols > SYMBOL_MEMORY {
            (self.symbols, self.errors) = (self.symbols / 2, self.errors / 2);
        }
        if self.frames >= FRAME_MEMORY {
            (self.frames, self.mixtures) = (self.frames / 2, self.mixtures.div_ceil(2));
        }
        while self.changes.iter().sum::<u32>() > FRAME_MEMORY {
            self.changes.iter_mut().for_each(|count| *count /= 2);
        }
        let rarity = |count: u32, total: u32| log2(total).saturating_sub(log2(count));
        self.costs.error =
            rarity(self.errors.saturating_add(1), self.symbols).clamp(ERROR_COSTS.0, ERROR_COSTS.1);
        // Mixtures that are so rare are likelier to have been pairs of errors, and count for less.
        let mixing = rarity(self.mixtures, MIXTURE * self.frames);
        self.costs.mixing = (mixing + 2 * mixing.saturating_sub(FREE_RUNNING)).min(MAX_MIXING_COST);

        let (ways, mut least) = ([1, 2, 2, 2 * reach.saturating_sub(2).max(1)], Cost::MAX);
        for ((cost, count), ways) in self.costs.changes.iter_mut().zip(self.changes).zip(ways) {
            *cost = rarity(count + 1, 2 * FRAME_MEMORY) + log2(ways);
            least = least.min(*cost);
        }
        self.costs.changes.iter_mut().for_each(|cost| *cost = (*cost - least).min(MAX_CHANGE_COST));
        self.costs.changes[1] = self.costs.changes[1].min(MAX_ROUNDING_COST);
    }
}

#[inline]
fn class(change: u32) -> usize {
    change.min(3) as usize
}

/// In quarters of a bit, by the three leading bits of `value`.
#[inline(never)]
fn log2(value: u32) -> Cost {
    let whole = value.max(1).ilog2();
    whole * BIT + (value << (31 - whole) >> 29) % BIT
}
