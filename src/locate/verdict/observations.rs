//! What each cell in view looks like, and how likely that is under one explanation.

use core::ops::Range;

use super::{
    likelihood::{Likelihoods, Observation},
    tuning::{DIRT_ENDS, DIRT_STARTS, GREY, READABLE_CELL_BITS, SPECK_BESIDE_DIRT, SPECK_BITS},
};
use crate::math::float::{larger, log2};

/// A row of cells, with one value for each cell in each slice.
pub(crate) struct Observations<'o> {
    /// The number of the first cell.
    pub(crate) first: i32,
    /// From 0 for light to 1 for dark; NaN if there was nothing to see.
    pub(crate) darkness: &'o mut [f32],
    /// The density of that darkness if the cell is clean and light.
    pub(crate) if_light: &'o mut [f32],
    /// The same if it is clean and dark.
    pub(crate) if_dark: &'o mut [f32],
    /// What the fit leaves unexplained of each pixel, as a share of the contrast.
    pub(crate) roughness: f32,
}

impl Observations<'_> {
    /// Overwrites each darkness with how the cell reads: from -1 for light to 1 for dark, and 0 if it
    /// is unclear or dirty. `costs` are those that [`weigh`](super::weigh) left.
    pub(crate) fn turn_into_readings(self, costs: &[f32]) {
        for (value, &cost) in self.darkness.iter_mut().zip(costs) {
            *value = if cost > READABLE_CELL_BITS { 2.0 * *value - 1.0 } else { 0.0 };
        }
    }

    #[inline(always)]
    pub(super) fn all(&self) -> impl DoubleEndedIterator<Item = Observation> + ExactSizeIterator {
        self.within(0..usize::MAX)
    }

    #[inline(always)]
    fn within(
        &self,
        cells: Range<usize>,
    ) -> impl DoubleEndedIterator<Item = Observation> + ExactSizeIterator {
        let cells = cells.start..cells.end.min(self.darkness.len());
        let [darkness, light, dark] = [&*self.darkness, self.if_light, self.if_dark]
            .map(|array| array.get(cells.clone()).unwrap_or_default());
        darkness
            .iter()
            .zip(light)
            .zip(dark)
            .map(|((&darkness, &light), &dark)| Observation::new(darkness, [light, dark]))
    }

    /// The logarithm of the likelihood of these `cells`, if they have these `marks`. A mark of
    /// `None` may be of either colour.
    pub(super) fn bits(
        &self,
        cells: Range<usize>,
        marks: impl Iterator<Item = Option<bool>>,
    ) -> f32 {
        let mut likelihood = Likelihoods::START;
        self.within(cells)
            .zip(marks)
            .for_each(|(cell, mark)| likelihood.observe(&cell, [cell.if_marked(mark)]));
        likelihood.bits()[0]
    }

    /// The same for random cells of twice the width, which is what a lattice of half the true width
    /// would show. It is `f32::MIN` where so many pairs differ that this is plainly not the case.
    pub(super) fn bits_if_twice_as_wide(&self) -> f32 {
        let from_phase = |phase: usize| {
            let pairs = self.darkness.get(phase..).unwrap_or_default().chunks_exact(2);
            let unequal = pairs.filter(|pair| (pair[0] - pair[1]).abs() > 1.0 - GREY).count();
            if SPECK_BITS * unequal as f32 > self.darkness.len() as f32 {
                return f32::MIN;
            }
            let mut light_or_dark = Likelihoods::START;
            for (number, cell) in (phase..).zip(self.all()) {
                light_or_dark.observe(&cell, cell.clean);
                if number % 2 == 1 {
                    light_or_dark.merge_last_two();
                }
            }
            light_or_dark.bits()[0]
        };
        from_phase(0).max(from_phase(1))
    }

    /// Replaces the probability of dirt just before each cell by about how many bits it costs a
    /// rival to differ from the `expected` mark there. That is little if the cell is faint, or is
    /// beside dirt. It runs backwards, to find the probability of dirt just after each cell too.
    pub(super) fn turn_dirt_into_costs(&self, expected: &[f32], values: &mut [f32]) {
        let mut backward = Likelihoods::START;
        for ((cell, &mark), value) in self.all().zip(expected).zip(values).rev() {
            let own = cell.if_marked(Some(mark > 0.5));
            let opposite = cell.if_marked(Some(mark < 0.5));
            let (dirt_before, dirt_after) = (*value, backward.dirt());
            let speck =
                (dirt_before + DIRT_STARTS) * (dirt_after + DIRT_STARTS) * SPECK_BESIDE_DIRT;
            let odds = opposite / own + larger(speck, DIRT_STARTS * DIRT_ENDS);
            *value = larger(-log2(odds), 0.0);
            backward.observe(&cell, [own]);
        }
    }

    /// Turns the row end for end.
    #[cfg(feature = "alloc")]
    pub(super) fn reverse(&mut self) {
        self.darkness.reverse();
        self.if_light.reverse();
        self.if_dark.reverse();
    }
}
