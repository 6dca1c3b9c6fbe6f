//! The lattice of cells on which a scan's edges lie, grown from the beat of a few.

use super::{
    periodogram::{self, Beat},
    warp::{BENDS, Warp},
};
use crate::math::{Squares, float::nearest};

/// With fewer edges, too many lattices fit.
pub(super) const MIN_EDGES: usize = 6;
/// A beat is sought in so many edges: a few bear perspective, and more bear raggedness.
pub(super) const STRETCHES: [usize; 2] = [16, 32];
const MAX_STRETCHES: usize = 5;
/// No other stretch is looked at after one with so clear a beat.
const CLEAR: f32 = 0.9;
/// How far from the lattice an edge may lie, in cells.
const TOLERANCE: f32 = 0.35;
/// How much wider perspective may make the cells than those that seed the lattice.
const MAX_STRETCH: f32 = 1.2;
/// How many times less bend a stiff lattice expects.
const STIFF: f32 = 10.0;
/// The edges that one smudge spoils: its own two, and one beside each.
const SMUDGED: usize = 4;
/// What is expected of an edge's scatter, in cells.
const SCATTER: f32 = 0.1;

/// The edges of a scan, in pixels from its middle. Rises and falls alternate.
#[derive(Clone, Copy)]
pub(super) struct Edges<'e> {
    pub(super) places: &'e [f32],
    /// The most equal cells in a row that the track has.
    pub(super) longest_run: f32,
    pub(super) pixels: usize,
}

impl Edges<'_> {
    /// The beats of the clearest stretch of `length` edges, best first.
    pub(super) fn beats(self, length: usize, widths: Option<(f32, f32)>) -> [Option<Beat>; 3] {
        let (spare, mut best) = (self.places.len().saturating_sub(length), [None::<Beat>; 3]);
        let count = (1 + spare / (length / 2).max(1)).min(MAX_STRETCHES);
        let score = |beats: &[Option<Beat>; 3]| beats[0].map_or(0.0, |beat| beat.score);
        for stretch in (0..count).map(|stretch| (stretch + count / 2) % count) {
            let start = (spare * stretch).checked_div(count - 1).unwrap_or(spare / 2) & !1;
            let edges = self.places.get(start..(start + length).min(self.places.len()));
            let Some(edges) =
                edges.filter(|edges| edges.len() >= MIN_EDGES && score(&best) < CLEAR)
            else {
                break;
            };
            let mut found = periodogram::find(edges, self.longest_run, widths)
                .map(|beat| beat.with_likelier_spread(edges, self.longest_run));
            let beats = [found.next(), found.next(), found.next()];
            best = if score(&beats) > score(&best) { beats } else { best };
        }
        best
    }

    /// The lattice of an earlier scan, slid onto these edges.
    pub(super) fn slid(self, earlier: &Warp) -> Option<Warp> {
        let cells = self.places.iter().map(|&edge| {
            // One step of Newton's method will do, for bends that have held from scan to scan.
            let rough = earlier.roughly(edge);
            rough + (edge - earlier.pixel(rough)) * earlier.width().recip()
        });
        let origin = earlier.origin - periodogram::phase(cells)?;
        Some(Warp { origin, ends: [None; 2], ..*earlier }).filter(|warp| warp.is_mild(self.pixels))
    }

    /// Fits a lattice to all the edges. If it leaves out more than a smudge's own, it may have bent
    /// the wrong way across that, so a stiffer one is tried too. Most edges fit any lattice by chance.
    pub(super) fn lattice(self, beat: &Beat) -> Option<Warp> {
        let mut best = self.grow(beat, 1.0)?;
        if best.1 + SMUDGED.min(self.places.len() / 8) < self.places.len() {
            best = self.grow(beat, STIFF).filter(|stiff| stiff.1 > best.1).unwrap_or(best);
        }
        let (mut warp, count) = best;
        // Floats are finest near zero, so cell 0 becomes the one at the middle.
        warp.origin -= nearest(warp.cell(0.0)) as f32;
        (2 * count > self.places.len() && warp.is_mild(self.pixels)).then_some(warp)
    }

    /// Fits to the beat's own edges, then to ever more, so as to bridge dirt and bend with
    /// perspective. Gives the lattice, and how many edges lie on it.
    fn grow(self, beat: &Beat, stiffness: f32) -> Option<(Warp, usize)> {
        let (edges, half_field) = (self.places, self.pixels as f32 / 2.0);
        // The border of a smudge lies anywhere, and would bend the lattice just where it must
        // bridge.
        let longest = (self.longest_run + 1.0) * beat.width * MAX_STRETCH;
        let bounds_dirt = |i: usize, edge: f32| {
            let is_far =
                |other: Option<&f32>| other.is_some_and(|other| (other - edge).abs() > longest);
            is_far(edges.get(i.wrapping_sub(1))) || is_far(edges.get(i + 1))
        };
        let (mut warp, mut spread) = (Warp::even(0.0, beat.at, beat.width), beat.spread);
        let (mut from, mut to) = (beat.from, beat.to);
        loop {
            let mut fit = EdgeFit::new(warp.over(warp.cell(from), warp.cell(to)));
            let near = edges.iter().enumerate().skip(edges.partition_point(|&edge| edge < from));
            for (i, &edge) in near.take_while(|&(_, &edge)| edge <= to) {
                let cell = warp.cell(edge - spread * polarity(i));
                if (cell - nearest(cell) as f32).abs() < TOLERANCE && !bounds_dirt(i, edge) {
                    fit.add(nearest(cell), i, edge);
                }
            }
            if fit.count < MIN_EDGES - 1 {
                return None;
            }
            (warp, spread) = fit.solve(half_field / beat.width, stiffness);
            if from <= -half_field && to >= half_field {
                return Some((warp, fit.count));
            }
            let growth = (to - from) / 3.0 + beat.width;
            (from, to) = ((from - growth).max(-half_field), (to + growth).min(half_field));
        }
    }
}

fn polarity(edge: usize) -> f32 {
    if edge.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// A correction to a warp, and an ink spread, fitted to numbered edges.
#[derive(Clone, Copy)]
pub(super) struct EdgeFit {
    warp: Warp,
    squares: Squares<6>,
    count: usize,
}

impl EdgeFit {
    pub(super) fn new(warp: Warp) -> Self {
        Self { warp, squares: Squares::EMPTY, count: 0 }
    }

    pub(super) fn add(&mut self, cell: i32, number: usize, pixel: f32) {
        let ([one, v, square, cube], miss) =
            (self.warp.basis(cell as f32), pixel - self.warp.pixel(cell as f32));
        self.squares.add(&[one, v, square, cube, polarity(number), miss], 1.0);
        self.count += 1;
    }

    /// `half_field` is in cells.
    pub(super) fn solve(mut self, half_field: f32, stiffness: f32) -> (Warp, f32) {
        let share = 1.0 / (self.warp.per_cell * half_field);
        let [.., square, cube] = self.warp.terms;
        for (term, bend, expected) in
            [(2, square, BENDS[0] * share * share), (3, cube, BENDS[1] * share * share * share)]
        {
            let ratio = stiffness * SCATTER / (expected * half_field);
            self.squares.prior(term, -bend, ratio * ratio);
        }
        self.squares.eliminate(0..5);
        let step = self.squares.solution();
        self.warp.terms.iter_mut().zip(step).for_each(|(term, step)| *term += step);
        (self.warp, step[4])
    }
}
