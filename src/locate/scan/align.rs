//! Lays the borders of a short strip along a scan's edges, at every place in turn.
//!
//! Knowing which border comes next, this needs no lattice. So it bears a curved part, thin marks
//! that were lost, and whatever lies beside the strip.

use super::{
    lattice::EdgeFit,
    warp::{MIN_CELL, Warp},
};
use crate::{LineCode, Pattern, locate::placement::Placement, math::float::log2};

/// A strip is short if it has no more cells than this, nor more borders between dark and light.
const MAX_CELLS: u64 = 512;
const MAX_BORDERS: usize = 192;
/// Walks start from no more edges than this.
const MAX_STARTS: usize = 16;
/// In cells: how far an edge is from its border, and how much a cell's width changes from one to
/// the next. Then what is not known at the start of the width, and of the spread.
const SCATTER: f32 = 0.17;
const DRIFT: f32 = 0.015;
const UNKNOWN: [f32; 2] = [0.12, 0.15];
/// The share of borders that show no edge.
const LOST: f32 = 0.1;
/// In bits: what an edge with no border costs, how far below its best a walk gives up, and the
/// least that is worth a fit.
const STRAY: f32 = 1.5;
const PATIENCE: f32 = 7.0;
const MIN_SCORE: f32 = 16.0;

/// Whether a scan may well see both ends of the track.
pub(super) fn is_short(pattern: &Pattern, code: LineCode) -> bool {
    !pattern.is_closed() && pattern.last_index() < MAX_CELLS / code.cells_per_symbol() as u64
}

/// The best place for `edges`, of which the first rises or falls; a cell's width is within `widths`.
pub(super) fn find<'p>(
    pattern: &'p Pattern<'p>,
    code: LineCode,
    (edges, first_rises): (&[f32], bool),
    widths: Option<(f32, f32)>,
) -> Option<(Placement<'p>, Warp)> {
    let place = Placement { pattern, code, index: 0, cell: 0 };
    let cells = (pattern.last_index() as usize + 1) * code.cells_per_symbol();
    let (mut borders, mut count, mut was_dark) = ([0; MAX_BORDERS], 0, false);
    for (cell, mark) in (0..).zip(place.marks(0).take(cells + 1)) {
        if core::mem::replace(&mut was_dark, mark == Some(true)) != was_dark {
            *borders.get_mut(count)? = cell;
            count += 1;
        }
    }
    let (borders, (narrowest, widest)) =
        (borders.get(..count)?, widths.unwrap_or((MIN_CELL, f32::MAX)));

    // The strip's first border is a fall.
    let mut best = (MIN_SCORE, None);
    for edge in (0..edges.len()).step_by(edges.len() / MAX_STARTS + 1) {
        for border in (usize::from(first_rises != (edge % 2 == 1))..count).step_by(2) {
            let walk = Walk::new(edges, borders, edge, border);
            let Some(walk) = walk.filter(|walk| (narrowest..widest).contains(&walk.width)) else {
                continue;
            };
            let ahead = walk.go(1, usize::MAX, &mut |_, _| {});
            let behind =
                if ahead.0 > STRAY { walk.go(-1, usize::MAX, &mut |_, _| {}) } else { continue };
            if ahead.0 + behind.0 > best.0 {
                best = (ahead.0 + behind.0, Some((walk, ahead.1, behind.1)));
            }
        }
    }

    let (walk, ahead, behind) = best.1?;
    let cell = |border: usize| borders.get(border).map(|&cell| f32::from(cell));
    let (from, to) = (cell(walk.border.checked_sub(behind)?)?, cell(walk.border + ahead)?);
    let mut fit = EdgeFit::new(
        Warp::even(cell(walk.border)?, *edges.get(walk.edge)?, walk.width).over(from, to),
    );
    for (way, steps) in [(1, ahead), (-1, behind)] {
        walk.go(way, steps, &mut |cell, (number, pixel)| fit.add(cell.into(), number, pixel));
    }
    let (warp, _) = fit.solve((to - from) / 2.0, 1.0);
    Some((place, Warp { ends: [Some(-1), Some(cells as i32 + 1)], ..warp }))
}

/// One edge taken for one border.
#[derive(Clone, Copy)]
struct Walk<'w> {
    edges: &'w [f32],
    borders: &'w [i16],
    edge: usize,
    border: usize,
    width: f32,
}

impl<'w> Walk<'w> {
    fn new(edges: &'w [f32], borders: &'w [i16], edge: usize, border: usize) -> Option<Self> {
        let (&[from, _, to], &[first, _, last]) =
            (edges.get(edge..)?.first_chunk()?, borders.get(border..)?.first_chunk()?);
        Some(Self { edges, borders, edge, border, width: (to - from) / f32::from(last - first) })
    }

    /// Goes one `way` for up to so many borders, and gives `each` those that have an edge. Returns
    /// the most bits by which the track has explained the edges, and after how many borders.
    fn go(
        &self,
        way: isize,
        steps: usize,
        each: &mut dyn FnMut(i16, (usize, f32)),
    ) -> (f32, usize) {
        let (mut edge, mut score, mut best) = (self.edge, 0.0, (0.0, 0));
        let border =
            |step: usize| self.borders.get(self.border.wrapping_add_signed(way * step as isize));
        let mut filter = Filter::new(self.edges.get(edge).copied().unwrap_or(0.0), self.width);
        for step in 1..=steps.min(MAX_BORDERS) {
            let (Some(&last), Some(&cell), true) =
                (border(step - 1), border(step), score > best.0 - PATIENCE)
            else {
                break;
            };
            let is_other = step % 2 == 1;
            let (expected, variance) = filter.advance(f32::from(cell - last), is_other);

            // Of the edges of the right polarity that are still to come, the nearest.
            let next = if (edge.abs_diff(self.edge) % 2 == 1) == is_other { 2 } else { 1 };
            let miss = |skipped: isize| {
                let number = edge.wrapping_add_signed(way * (next + 2 * skipped));
                Some((self.edges.get(number)? - expected, number, skipped))
            };
            let nearest =
                (0..3).map_while(miss).reduce(|a, b| if b.0.abs() < a.0.abs() { b } else { a });
            let Some((miss, number, skipped)) = nearest else { break };
            // A code has an edge of each polarity about every four cells.
            let density = 0.4 * 4.0 * filter.mean[1] / libm::sqrtf(variance);
            let found =
                log2(density) - 0.72 * miss * miss / variance - 2.0 * STRAY * skipped as f32;
            if found > log2(LOST) {
                filter.correct(miss, variance, is_other);
                each(cell, (number, expected + miss));
                edge = number;
            }
            score += found.max(log2(LOST));
            best = if score > best.0 { (score, step) } else { best };
        }
        best
    }
}

/// A Kalman filter of a border's pixel, the cells' width, and how far edges of the other polarity
/// lie from where the first would.
struct Filter {
    mean: [f32; 3],
    covariance: [[f32; 3]; 3],
}

impl Filter {
    fn new(at: f32, width: f32) -> Self {
        let [place, size, spread] =
            [SCATTER, UNKNOWN[0], 2.0 * UNKNOWN[1]].map(|cells| cells * cells * width * width);
        Self {
            mean: [at, width, 0.0],
            covariance: [[place, 0.0, 0.0], [0.0, size, 0.0], [0.0, 0.0, spread]],
        }
    }

    /// Moves on by so many cells. Returns where the edge there is expected, and the variance of that.
    fn advance(&mut self, cells: f32, is_other: bool) -> (f32, f32) {
        let (width, other, p) = (self.mean[1], f32::from(u8::from(is_other)), &mut self.covariance);
        self.mean[0] += cells * width;
        p[0] = core::array::from_fn(|column| p[0][column] + cells * p[1][column]);
        p.iter_mut().for_each(|row| row[0] += cells * row[1]);
        p[1][1] += cells.abs() * DRIFT * DRIFT * width * width;
        let variance =
            p[0][0] + other * (2.0 * p[0][2] + p[2][2]) + SCATTER * SCATTER * width * width;
        (self.mean[0] + other * self.mean[2], variance)
    }

    fn correct(&mut self, miss: f32, variance: f32, is_other: bool) {
        let shared = self.covariance.map(|row| row[0] + f32::from(u8::from(is_other)) * row[2]);
        for ((mean, row), gain) in self
            .mean
            .iter_mut()
            .zip(&mut self.covariance)
            .zip(shared.map(|shared| shared / variance))
        {
            *mean += gain * miss;
            row.iter_mut().zip(shared).for_each(|(entry, shared)| *entry -= gain * shared);
        }
    }
}
