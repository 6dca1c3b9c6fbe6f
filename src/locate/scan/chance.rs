//! The chance of what a row of cells looks like, under several explanations side by side.
//!
//! A cell reads as the explanation has it, give or take the scatter that noise, ragged edges and tone
//! leave; or else it lies under dirt, dark or light, which comes in patches.

use super::{lanes, larger, smaller};

/// The chance that a patch of dirt starts at a cell, and that it ends there.
pub(super) const DIRT_STARTS: f32 = 1.0 / 256.0;
pub(super) const DIRT_ENDS: f32 = 0.1;
/// So this is what one clear cell is worth, in bits, since a speck could turn it.
pub(super) const SPECK: f32 = 10.8;
/// Dark dirt is no lighter than this, and light dirt no darker than the rest.
pub(super) const GREY: f32 = 0.3;
/// No cell is surer than this, so a float's range holds the chance of a few.
const MIN_DENSITY: f32 = 1e-6;
const RESCALE_EVERY: u32 = 4;
/// Each standard deviation is only an estimate, so misses follow Student's distribution. It is granted
/// no more degrees of freedom than this.
const FREEDOM: f32 = 15.0;

/// How surprising a miss of so many squared standard deviations is, in bits.
pub(super) fn surprise(squared: f32) -> f32 {
    surprise_given(squared, FREEDOM)
}

/// The same, if the deviation was estimated with so many degrees of `freedom`.
pub(super) fn surprise_given(squared: f32, freedom: f32) -> f32 {
    let freedom = larger(smaller(freedom, FREEDOM), 1.0);
    (freedom + 1.0) / 2.0 * log2(1.0 + squared / freedom)
}

/// The density of that distribution.
#[inline(always)]
pub(super) fn density(miss: f32, scatter: f32) -> f32 {
    let share = scatter / (scatter * scatter + miss * miss / FREEDOM);
    let root = share * scatter;
    let cube = root * root * root;
    larger(0.4 * share * root * cube * cube, MIN_DENSITY)
}

/// To within 0.01, from the bits of the float.
#[inline]
pub(super) fn log2(value: f32) -> f32 {
    let fraction = f32::from_bits(value.to_bits() & 0x007f_ffff | 1.0_f32.to_bits()) - 1.0;
    ((value.to_bits() >> 23) as i32 - 127) as f32 + fraction * (1.3466 - 0.3466 * fraction)
}

/// The density of one cell's look if it is clean, and if it is under dirt; each for light, then dark.
#[derive(Clone, Copy)]
pub(super) struct Look {
    pub(super) clean: [f32; 2],
    dirty: [f32; 2],
}

impl Look {
    /// A cell with no `darkness` may be under anything.
    #[inline(always)]
    pub(super) fn new(darkness: f32, clean: [f32; 2]) -> Self {
        let dirty = |clean: f32, is_unlike: bool| larger(clean, if is_unlike { 0.0 } else { 1.0 });
        Self {
            clean,
            dirty: [dirty(clean[0], darkness > 1.0 - GREY), dirty(clean[1], darkness < GREY)],
        }
    }

    /// If it is clean and dark or light, or either.
    #[inline(always)]
    pub(super) fn as_marked(&self, is_dark: Option<bool>) -> f32 {
        is_dark.map_or((self.clean[0] + self.clean[1]) / 2.0, |is_dark| {
            self.clean[usize::from(is_dark)]
        })
    }
}

/// For each of `N` explanations, the chance of the looks so far, by the state of the last cell.
#[derive(Clone, Copy)]
pub(super) struct Chance<const N: usize> {
    /// Clean, under light dirt, and under dark.
    states: [[f32; N]; 3],
    /// What has been scaled out of them.
    exponents: [i32; N],
    cells: u32,
}

impl<const N: usize> Chance<N> {
    /// A patch may have started before the view does.
    pub(super) const START: Self = Self {
        states: [[1.0; N], [DIRT_STARTS / DIRT_ENDS; N], [DIRT_STARTS / DIRT_ENDS; N]],
        exponents: [0; N],
        cells: 0,
    };

    /// Takes one more cell, whose look has these densities if it is clean.
    #[inline(always)]
    pub(super) fn take(&mut self, look: &Look, densities: [f32; N]) {
        let [clean, light, dark] = self.states;
        let bare: [f32; N] = lanes(
            #[inline(always)]
            |at| clean[at] + DIRT_ENDS * (light[at] + dark[at]),
        );
        let dirty = |state: [f32; N], density: f32| {
            lanes(
                #[inline(always)]
                |at| ((1.0 - DIRT_ENDS) * state[at] + DIRT_STARTS * bare[at]) * density,
            )
        };
        self.states = [
            lanes(
                #[inline(always)]
                |at| (1.0 - 2.0 * DIRT_STARTS) * densities[at] * bare[at],
            ),
            dirty(light, look.dirty[0]),
            dirty(dark, look.dirty[1]),
        ];
        self.cells += 1;
        if self.cells.is_multiple_of(RESCALE_EVERY) {
            self.rescale();
        }
    }

    /// Makes the last two explanations the halves of one.
    #[inline(always)]
    pub(super) fn merge_last_two(&mut self) {
        for state in &mut self.states {
            let mean = (state[N - 2] + state[N - 1]) / 2.0;
            (state[N - 2], state[N - 1]) = (mean, mean);
        }
    }

    /// The chance that the last cell is under dirt, by the first explanation.
    #[inline(always)]
    pub(super) fn dirt(&self) -> f32 {
        (self.states[1][0] + self.states[2][0]) / self.totals()[0]
    }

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

    /// The last two share their scale, so that they can be merged.
    #[inline(always)]
    fn rescale(&mut self) {
        let mut exponents = self.totals().map(|total| (total.to_bits() >> 23).clamp(1, 253));
        if let [.., one, other] = &mut exponents[..] {
            let larger = u32::max(*one, *other);
            (*one, *other) = (larger, larger);
        }
        let factors = exponents.map(|exponent| f32::from_bits((254 - exponent) << 23));
        self.states = self.states.map(|state| {
            lanes(
                #[inline(always)]
                |at| state[at] * factors[at],
            )
        });
        self.exponents = lanes(
            #[inline(always)]
            |at| self.exponents[at] + exponents[at] as i32 - 127,
        );
    }
}
