//! The other places that come nearest to explaining what was seen.
//!
//! The clear symbols form a window, and the window decoder lists every place that differs from it
//! in only a few. Each of those is weighed in full. Any other place must pay for more clear symbols
//! than that, which bounds the lead over it.

use core::ops::{ControlFlow, Range};

use super::{
    observations::Observations,
    symbols::{by_symbol, trimmed},
    tuning::{
        CHECKED_MARGIN, CLEAR_SYMBOL_BITS, FAINT_CELL_BITS, MAX_RIVAL_ERRORS, MAX_SYMBOLS,
        RUN_SEARCH_DISTANCE, SPECK_BITS, WORK_LIMIT,
    },
};
use crate::{
    locate::{placement::Placement, window::search},
    math::float::least_with,
};

/// The search for the place that best rivals one placement, over a stretch of the cells.
pub(super) struct RivalSearch<'r> {
    placement: &'r Placement<'r>,
    stretch: Range<usize>,
    /// The logarithm of the stretch's likelihood under the placement.
    own: f32,
    /// The search stops at a rival that is within so many bits.
    needed: f32,
    /// Whether the cells are turned end for end, so that no place found is the placement itself.
    is_backward: bool,
    /// The least lead over any other place so far, in bits.
    pub(super) lead: f32,
    /// The index at the middle of the view, by the best rival that was weighed in full.
    pub(super) best: Option<u64>,
}

/// The least that a place must pay for differing from a window of clear symbols, in bits.
struct LeastCosts {
    /// For the Manchester pairs whose cells are alike, which no place explains.
    invalid_pairs: f32,
    /// For each of the three symbols that are cheapest to differ in, cheapest first.
    cheapest: [f32; 3],
}

impl LeastCosts {
    /// For differing in more symbols than `errors`.
    fn beyond(&self, errors: u32) -> f32 {
        let symbols = (0..=errors as usize).map(|rank| self.cheapest[rank.min(2)]);
        self.invalid_pairs + symbols.sum::<f32>()
    }
}

impl<'r> RivalSearch<'r> {
    pub(super) fn new(
        placement: &'r Placement<'r>,
        stretch: Range<usize>,
        own: f32,
        needed: f32,
    ) -> Self {
        Self { placement, stretch, own, needed, is_backward: false, lead: f32::MAX, best: None }
    }

    /// Searches with the symbols starting at each cell of a symbol in turn. `costs` are the bits
    /// that it costs to differ at each cell.
    pub(super) fn run(&mut self, cells: &Observations, costs: &[f32]) {
        let per_symbol = self.placement.code.cells_per_symbol();
        // A lead beyond this would change neither the verdict nor whether the fix is checked.
        let enough = self.needed.max(CHECKED_MARGIN * SPECK_BITS * per_symbol as f32);
        for start in self.stretch.start..self.stretch.start + per_symbol {
            let mut buffer = [None; MAX_SYMBOLS];
            let Some(least) = self.read_clear_symbols(cells, costs, start, enough, &mut buffer)
            else {
                continue;
            };
            // A shift cannot panic as a division could, and a symbol has one cell or two.
            let (skipped, window) = trimmed(&buffer, self.stretch.len() >> (per_symbol - 1));
            let first = cells.first + (start + skipped * per_symbol) as i32;
            let over_the_rest = self.weigh_near_places(cells, window, first, &least, enough);
            self.lead = self.lead.min(over_the_rest);
            if per_symbol == 1 {
                self.search_under_runs(cells, window, first);
            }
        }
    }

    /// Searches for places that fit the cells from last to first. Leaves them as they were.
    #[cfg(feature = "alloc")]
    pub(super) fn run_backwards(&mut self, cells: &mut Observations, costs: &mut [f32]) {
        let length = cells.darkness.len();
        self.stretch = length - self.stretch.end..length - self.stretch.start;
        self.is_backward = true;
        cells.reverse();
        costs.reverse();
        self.run(cells, costs);
        cells.reverse();
        costs.reverse();
    }

    /// Writes the clear symbols from cell `start` on into `window`. Gives up if invalid pairs alone
    /// cost every place `enough`, as they do when Manchester is read out of phase.
    #[inline(always)]
    fn read_clear_symbols(
        &self,
        cells: &Observations,
        costs: &[f32],
        start: usize,
        enough: f32,
        window: &mut [Option<u8>; MAX_SYMBOLS],
    ) -> Option<LeastCosts> {
        let per_symbol = self.placement.code.cells_per_symbol();
        let [darkness, costs] = [&*cells.darkness, costs]
            .map(|row| by_symbol(row.get(start..self.stretch.end).unwrap_or_default(), per_symbol));
        let mut least = LeastCosts { invalid_pairs: 0.0, cheapest: [f32::MAX; 3] };
        for (symbol, (darkness, costs)) in window.iter_mut().zip(darkness.zip(costs)) {
            // Whether each cell says that the symbol is a 1, which is dark and then light.
            let mut says_one = (darkness.iter().zip(costs).zip([true, false]))
                .filter(|((_, cost), _)| **cost > FAINT_CELL_BITS)
                .map(|((&darkness, _), dark_in_a_one)| (darkness > 0.5) == dark_in_a_one);
            let (is_one, cost) = (says_one.next(), costs.iter().sum::<f32>());
            if says_one.next().is_some_and(|second| Some(second) != is_one) {
                least.invalid_pairs += costs.iter().fold(SPECK_BITS, |low, &cost| low.min(cost));
                if least.invalid_pairs >= enough {
                    return None;
                }
            } else if cost >= CLEAR_SYMBOL_BITS {
                *symbol = is_one.map(u8::from);
                least.cheapest = least_with(least.cheapest, cost);
            }
        }
        Some(least)
    }

    /// Weighs the places that are near `window`, which starts at cell `first`. Returns the least
    /// lead over all those that it did not weigh.
    #[inline(always)]
    fn weigh_near_places(
        &mut self,
        cells: &Observations,
        window: &[Option<u8>],
        first: i32,
        least: &LeastCosts,
        enough: f32,
    ) -> f32 {
        // In the placement's own phase, the track's design may rule out any near place.
        let is_own_phase = !self.is_backward && self.placement.symbol_at(first).1 == 0;
        let distance =
            if is_own_phase { search::distance(self.placement.pattern, window) } else { 0 };
        let by_design = distance.checked_sub(1).map(|errors| least.beyond(errors));
        if let Some(lead) = by_design.filter(|&lead| lead >= enough) {
            return lead;
        }
        // If a search would take too long, one with fewer errors still proves a smaller lead.
        let wanted = (0..MAX_RIVAL_ERRORS).find(|&errors| least.beyond(errors) >= enough);
        (0..=wanted.unwrap_or(MAX_RIVAL_ERRORS))
            .rev()
            .find(|&errors| self.weigh_places(cells, window, first, errors))
            .map_or(least.invalid_pairs, |errors| least.beyond(errors))
    }

    /// One patch of dirt can make a whole run of plain cells, whatever lies under it. So this
    /// searches again with each run erased in turn.
    fn search_under_runs(&mut self, cells: &Observations, window: &[Option<u8>], first: i32) {
        let pattern = self.placement.pattern;
        if search::distance(pattern, window) > RUN_SEARCH_DISTANCE {
            return;
        }
        let mut start = 0;
        while let Some(rest @ [symbol, ..]) = window.get(start..) {
            let run = start..start + rest.iter().take_while(|&next| next == symbol).count();
            start = run.end;
            if run.len() == 1 || symbol.is_none() {
                continue;
            }
            let mut buffer = [None; MAX_SYMBOLS];
            for (at, (slot, symbol)) in buffer.iter_mut().zip(window).enumerate() {
                *slot = symbol.filter(|_| !run.contains(&at));
            }
            let without_run = buffer.get(..window.len()).unwrap_or_default();
            let may_have_rival = self.is_backward || search::distance(pattern, without_run) < 2;
            if may_have_rival && !self.weigh_places(cells, without_run, first, 1) {
                // A rival that could not be sought pays for the patch, and perhaps for no more.
                self.lead = self.lead.min(SPECK_BITS);
            }
        }
    }

    /// Weighs each place at which `window`, which starts at cell `first`, has up to so many
    /// `errors`. Says whether the limit on work allowed finding them all.
    fn weigh_places(
        &mut self,
        cells: &Observations,
        window: &[Option<u8>],
        first: i32,
        errors: u32,
    ) -> bool {
        let pattern = self.placement.pattern;
        let (symbols, within) = self.placement.symbol_at(first);
        let own_index = pattern
            .offset(self.placement.index, symbols.into())
            .filter(|_| within == 0 && !self.is_backward);
        let mut weigh = |index| {
            if Some(index) != own_index
                && search::errors_at(pattern, window, index, errors).is_some()
            {
                self.weigh_rival(cells, Placement { index, cell: first, ..*self.placement });
            }
            let is_decided = self.lead < self.needed && self.best.is_some();
            if is_decided { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        search::propose(pattern, window, errors, WORK_LIMIT, &mut weigh).is_ok()
    }

    fn weigh_rival(&mut self, cells: &Observations, rival: Placement) {
        let marks = rival.marks(cells.first + self.stretch.start as i32);
        let lead = self.own - cells.bits(self.stretch.clone(), marks);
        if lead < self.lead {
            let middle = cells.first + cells.darkness.len() as i32 / 2;
            self.lead = lead;
            self.best = rival.position(middle as f32).map(|(index, _)| index);
        }
    }
}
