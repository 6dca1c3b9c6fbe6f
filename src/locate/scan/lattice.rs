//! The lattice of cells on which a scan's edges lie, grown from one that fits a few of them.

use super::{
    periodogram::{self, LocalLattice, PEAKS},
    tuning,
    warp::{Warp, Widths},
};
use crate::math::{Squares, float::nearest};

/// The search for the lattices of one set of edges.
#[derive(Clone, Copy)]
pub(super) struct LatticeFinder<'e> {
    /// In pixels from the scan's middle. Rises and falls alternate.
    pub(super) edges: &'e [f32],
    /// The most equal cells in a row that the track has.
    pub(super) longest_run: f32,
    pub(super) pixels: usize,
}

/// A lattice over the whole scan, and how many edges lie on it.
#[derive(Clone, Copy)]
struct Grown {
    warp: Warp,
    edges: usize,
}

impl LatticeFinder<'_> {
    /// The lattices of the clearest stretch of `length` edges, best first. It is never inlined, so that
    /// the periodogram is off the stack before a fit is on it.
    #[inline(never)]
    pub(super) fn local_lattices(
        self,
        length: usize,
        widths: Option<Widths>,
    ) -> [Option<LocalLattice>; PEAKS] {
        let coherence =
            |found: &[Option<LocalLattice>; PEAKS]| found[0].map_or(0.0, |best| best.coherence);
        // The stretches overlap by up to half, and the middle one is tried first.
        let spare = self.edges.len().saturating_sub(length);
        let count = (1 + spare / (length / 2).max(1)).min(tuning::MAX_STRETCHES);
        let mut best = [None; PEAKS];
        for stretch in (0..count).map(|stretch| (stretch + count / 2) % count) {
            // Each starts at an even-numbered edge, so that its spread has the same sign.
            let start = (spare * stretch).checked_div(count - 1).unwrap_or(spare / 2) & !1;
            let end = (start + length).min(self.edges.len());
            let edges = self.edges.get(start..end).unwrap_or_default();
            if edges.len() < tuning::MIN_EDGES || coherence(&best) >= tuning::CLEAR_COHERENCE {
                break;
            }
            let mut lattices = periodogram::lattices(edges, self.longest_run, widths)
                .map(|lattice| lattice.with_likelier_spread(edges, self.longest_run));
            let found = [lattices.next(), lattices.next(), lattices.next()];
            if coherence(&found) > coherence(&best) {
                best = found;
            }
        }
        best
    }

    /// The lattice of an earlier scan, slid onto these edges.
    pub(super) fn slide(self, earlier: &Warp) -> Option<Warp> {
        let cells = self.edges.iter().map(|&edge| {
            // One step of Newton's method will do, for bends that have held from scan to scan.
            let rough = earlier.unbent_cell(edge);
            rough + (edge - earlier.pixel(rough)) * earlier.width().recip()
        });
        let origin = earlier.origin - periodogram::phase(cells)?;
        let warp = Warp { origin, ends: [None; 2], ..*earlier };
        warp.is_plausible(self.pixels).then_some(warp)
    }

    /// Extends a `local` lattice to all the edges. If it leaves out more than a smudge's own, it may
    /// have bent the wrong way across that, so a stiffer one is tried too.
    pub(super) fn extend(self, local: &LocalLattice) -> Option<Warp> {
        let total = self.edges.len();
        let mut best = self.grow(local, 1.0)?;
        if best.edges + tuning::EDGES_PER_SMUDGE.min(total / tuning::EDGES_PER_STRAY) < total
            && let Some(stiff) = self.grow(local, tuning::STIFFNESS)
            && stiff.edges > best.edges
        {
            best = stiff;
        }
        // Floats are finest near zero, so cell 0 becomes the one at the middle.
        best.warp.origin -= nearest(best.warp.cell(0.0)) as f32;
        let has_most_edges = 2 * best.edges > total;
        (has_most_edges && best.warp.is_plausible(self.pixels)).then_some(best.warp)
    }

    /// Fits to the `local` lattice's own edges, then to ever more, so as to bridge dirt and bend with
    /// perspective.
    fn grow(self, local: &LocalLattice, stiffness: f32) -> Option<Grown> {
        let (edges, half_field) = (self.edges, self.pixels as f32 / 2.0);
        // The border of a smudge lies anywhere, and would bend the lattice just where it must
        // bridge.
        let longest_gap = (self.longest_run + 1.0) * local.width * tuning::MAX_WIDENING;
        let borders_dirt = |number: usize, edge: f32| {
            let is_far =
                |other: Option<&f32>| other.is_some_and(|other| (other - edge).abs() > longest_gap);
            is_far(edges.get(number.wrapping_sub(1))) || is_far(edges.get(number + 1))
        };
        let (mut warp, mut spread) = (Warp::even(0.0, local.border, local.width), local.spread);
        let (mut from, mut to) = (local.from, local.to);
        loop {
            let mut fit = EdgeFit::new(warp.over(warp.cell(from), warp.cell(to)));
            let near = edges.iter().enumerate().skip(edges.partition_point(|&edge| edge < from));
            for (number, &edge) in near.take_while(|&(_, &edge)| edge <= to) {
                let cell = warp.cell(edge - spread * polarity(number));
                let is_on_lattice = (cell - nearest(cell) as f32).abs() < tuning::EDGE_TOLERANCE;
                if is_on_lattice && !borders_dirt(number, edge) {
                    fit.add(nearest(cell), number, edge);
                }
            }
            if fit.count < EdgeFit::UNKNOWNS {
                return None;
            }
            (warp, spread) = fit.solve(half_field / local.width, stiffness);
            if from <= -half_field && to >= half_field {
                return Some(Grown { warp, edges: fit.count });
            }
            let growth = (to - from) / tuning::GROWTH_DIVISOR + local.width;
            from = (from - growth).max(-half_field);
            to = (to + growth).min(half_field);
        }
    }
}

/// The way in which a spread moves the edge of this number.
fn polarity(number: usize) -> f32 {
    if number.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// A correction to a warp, and an ink spread, fitted to edges whose borders are known.
#[derive(Clone, Copy)]
pub(super) struct EdgeFit {
    warp: Warp,
    squares: Squares<{ Self::UNKNOWNS + 1 }>,
    count: usize,
}

impl EdgeFit {
    /// The warp's four terms, and the spread.
    const UNKNOWNS: usize = 5;

    pub(super) fn new(warp: Warp) -> Self {
        Self { warp, squares: Squares::EMPTY, count: 0 }
    }

    /// The edge of this `number`, at `pixel`, is the border before `cell`.
    pub(super) fn add(&mut self, cell: i32, number: usize, pixel: f32) {
        let [one, v, square, cube] = self.warp.basis(cell as f32);
        let miss = pixel - self.warp.pixel(cell as f32);
        self.squares.add(&[one, v, square, cube, polarity(number), miss], 1.0);
        self.count += 1;
    }

    /// The corrected warp, and the spread. `half_field` is in cells.
    pub(super) fn solve(mut self, half_field: f32, stiffness: f32) -> (Warp, f32) {
        // The terms span this share of the field, and so should show less of its bends.
        let share = 1.0 / (self.warp.per_cell * half_field);
        let [square, cube] = tuning::EXPECTED_BENDS;
        for (term, bend, expected) in [
            (2, self.warp.terms[2], square * share * share),
            (3, self.warp.terms[3], cube * share * share * share),
        ] {
            let ratio = stiffness * tuning::EDGE_SCATTER / (expected * half_field);
            self.squares.prior(term, -bend, ratio * ratio);
        }
        self.squares.eliminate(0..Self::UNKNOWNS);
        let solution @ [.., spread, _] = self.squares.solution();
        self.warp.correct(&solution);
        (self.warp, spread)
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::{super::fixtures, *};
    use crate::LineCode;

    /// 80 cells in perspective, across 400 pixels.
    fn border(cell: f32) -> f32 {
        let unbent = 5.0 * (cell - 40.3);
        unbent + 2e-4 * unbent * unbent
    }

    fn edges() -> Vec<f32> {
        let marks = fixtures::marks(&fixtures::drum(LineCode::Manchester), 200, 80);
        fixtures::edges(&marks, border)
    }

    fn finder(edges: &[f32]) -> LatticeFinder<'_> {
        LatticeFinder { edges, longest_run: 2.0, pixels: 400 }
    }

    fn lattice(edges: &[f32]) -> Warp {
        let local = finder(edges).local_lattices(tuning::SHORT_STRETCH, None)[0].unwrap();
        finder(edges).extend(&local).unwrap()
    }

    /// Every border is on the lattice, and none is gained or lost.
    fn assert_counts_every_cell(warp: &Warp, shift: f32) {
        let first = nearest(warp.cell(border(2.0) + shift));
        for cell in 0..76 {
            let miss = warp.pixel((first + cell) as f32) - border(cell as f32 + 2.0) - shift;
            assert!(miss.abs() < 0.15, "cell {cell} is {miss} out");
        }
    }

    #[test]
    fn the_lattice_bends_with_perspective() {
        let warp = lattice(&edges());
        assert_counts_every_cell(&warp, 0.0);
        assert!(warp.cell(0.0).abs() <= 0.5);
    }

    #[test]
    fn a_smudge_is_bridged_and_its_borders_are_ignored() {
        let mut edges = edges();
        edges.drain(34..42);
        edges[33] += 1.5;
        edges[34] -= 1.5;
        assert_counts_every_cell(&lattice(&edges), 0.0);
    }

    #[test]
    fn an_earlier_lattice_slides_onto_edges_that_have_moved() {
        let moved: Vec<f32> = edges().iter().map(|edge| edge + 1.2).collect();
        assert_counts_every_cell(&finder(&moved).slide(&lattice(&edges())).unwrap(), 1.2);
        assert!(finder(&moved).slide(&Warp::even(0.0, 0.0, 6.1)).is_none());
    }

    #[test]
    fn an_edge_fit_recovers_the_width_and_the_spread() {
        let mut fit = EdgeFit::new(Warp::even(0.0, 0.0, 4.0).over(-10.0, 10.0));
        for (number, cell) in (-10..10).enumerate() {
            fit.add(cell, number, 0.7 + 4.1 * cell as f32 + 0.3 * polarity(number));
        }
        let (warp, spread) = fit.solve(10.0, 1.0);
        for (found, wanted) in [(warp.pixel(0.0), 0.7), (warp.width(), 4.1), (spread, 0.3)] {
            assert!((found - wanted).abs() < 1e-3, "{found} for {wanted}");
        }
    }
}
