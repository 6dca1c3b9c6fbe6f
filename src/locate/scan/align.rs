//! Aligns the borders of a short strip with a scan's edges, trying every place in turn.
//!
//! Knowing which border comes next, this needs no lattice. So it bears a curved part, thin marks
//! that were lost, and whatever lies beside the strip. It pairs one edge with one border, and extends
//! that alignment each way while the track explains the edges better than chance does.

use core::f32::consts::LOG2_E;

use super::{
    edges::Edges,
    lattice::EdgeFit,
    tuning::{self, MAX_SHORT_STRIP_BORDERS},
    warp::{Warp, Widths},
};
use crate::{LineCode, Pattern, locate::placement::Placement, math::float::log2};

/// A normal density at its peak, for a standard deviation of 1.
const NORMAL_PEAK: f32 = 0.4;
/// The bits by which it falls for each squared standard deviation.
const NORMAL_BITS: f32 = 0.72;
const _: () = assert!((NORMAL_BITS - LOG2_E / 2.0).abs() < 0.002);

/// Whether a scan may well see both ends of the track.
pub(super) fn is_short(pattern: &Pattern, code: LineCode) -> bool {
    let most_symbols = tuning::MAX_SHORT_STRIP_CELLS / code.cells_per_symbol() as u64;
    !pattern.is_closed() && pattern.last_index() < most_symbols
}

/// The warp that best lays the strip on `edges`. Its cell 0 is the strip's first.
pub(super) fn find(
    pattern: &Pattern,
    code: LineCode,
    edges: Edges,
    widths: Option<Widths>,
) -> Option<Warp> {
    let cells = (pattern.last_index() as usize + 1) * code.cells_per_symbol();
    let marks = Placement { pattern, code, index: 0, cell: 0 }.marks(0);
    let mut room = [0; MAX_SHORT_STRIP_BORDERS];
    let borders = borders(marks.take(cells + 1), &mut room)?;
    let widths = widths.unwrap_or(Widths { narrowest: tuning::MIN_CELL_WIDTH, widest: f32::MAX });
    let warp = best_alignment(edges, borders, widths)?.warp()?;
    Some(Warp { ends: [Some(-1), Some(cells as i32 + 1)], ..warp })
}

/// The cells at which `marks` change colour, on light paper; unless there is no `room` for them.
fn borders(marks: impl Iterator<Item = Option<bool>>, room: &mut [i16]) -> Option<&[i16]> {
    let (mut count, mut was_dark) = (0, false);
    for (cell, mark) in (0..).zip(marks) {
        let is_dark = mark == Some(true);
        if is_dark != was_dark {
            *room.get_mut(count)? = cell;
            count += 1;
        }
        was_dark = is_dark;
    }
    room.get(..count)
}

fn best_alignment<'a>(
    edges: Edges<'a>,
    borders: &'a [i16],
    widths: Widths,
) -> Option<Alignment<'a>> {
    let (mut best, mut best_bits) = (None, tuning::MIN_ALIGNMENT_BITS);
    let count = edges.places.len();
    for edge in (0..count).step_by(count / tuning::MAX_ALIGNMENT_STARTS + 1) {
        // The strip's first border is a fall, so its odd-numbered ones are rises.
        let rises = edges.first_rises != (edge % 2 == 1);
        for border in (usize::from(rises)..borders.len()).step_by(2) {
            let Some(pair) = Pair::new(edges.places, borders, edge, border) else { continue };
            if !(widths.narrowest..widths.widest).contains(&pair.width) {
                continue;
            }
            // Most pairs fail at once, and are not worth extending the other way.
            let ahead = pair.extend(1, usize::MAX, &mut |_| {});
            if ahead.bits <= tuning::STRAY_EDGE_BITS {
                continue;
            }
            let behind = pair.extend(-1, usize::MAX, &mut |_| {});
            if ahead.bits + behind.bits > best_bits {
                best_bits = ahead.bits + behind.bits;
                best = Some(Alignment { pair, ahead: ahead.borders, behind: behind.borders });
            }
        }
    }
    best
}

/// A pair, and over how many borders it extends each way.
struct Alignment<'a> {
    pair: Pair<'a>,
    ahead: usize,
    behind: usize,
}

impl Alignment<'_> {
    fn warp(&self) -> Option<Warp> {
        let pair = &self.pair;
        let cell = |border: usize| pair.borders.get(border).map(|&cell| f32::from(cell));
        let from = cell(pair.border.checked_sub(self.behind)?)?;
        let to = cell(pair.border + self.ahead)?;
        let even = Warp::even(cell(pair.border)?, *pair.edges.get(pair.edge)?, pair.width);
        let mut fit = EdgeFit::new(even.over(from, to));
        for (way, borders) in [(1, self.ahead), (-1, self.behind)] {
            pair.extend(way, borders, &mut |edge| {
                fit.add(edge.cell.into(), edge.number, edge.pixel)
            });
        }
        let (warp, _spread) = fit.solve((to - from) / 2.0, 1.0);
        Some(warp)
    }
}

/// One edge taken for one border, each by its number.
#[derive(Clone, Copy)]
struct Pair<'a> {
    edges: &'a [f32],
    borders: &'a [i16],
    edge: usize,
    border: usize,
    /// Of a cell, by the next two edges and borders.
    width: f32,
}

/// An edge that was found for the border before `cell`.
struct MatchedEdge {
    cell: i16,
    number: usize,
    pixel: f32,
}

/// The most bits by which the track has explained the edges, and after how many borders.
#[derive(Clone, Copy)]
struct Extension {
    bits: f32,
    borders: usize,
}

impl<'a> Pair<'a> {
    fn new(edges: &'a [f32], borders: &'a [i16], edge: usize, border: usize) -> Option<Self> {
        let &[from, _, to] = edges.get(edge..)?.first_chunk()?;
        let &[first, _, last] = borders.get(border..)?.first_chunk()?;
        Some(Self { edges, borders, edge, border, width: (to - from) / f32::from(last - first) })
    }

    /// Goes one `way`, 1 or -1, for up to `most` borders, and gives `each` the edges that it matches.
    fn extend(&self, way: isize, most: usize, each: &mut dyn FnMut(MatchedEdge)) -> Extension {
        let border =
            |step: usize| self.borders.get(self.border.wrapping_add_signed(way * step as isize));
        let lost_bits = log2(tuning::LOST_EDGE_PROBABILITY);
        let (mut edge, mut bits) = (self.edge, 0.0);
        let mut best = Extension { bits, borders: 0 };
        let mut filter = Filter::new(self.edges.get(edge).copied().unwrap_or(0.0), self.width);
        for step in 1..=most.min(MAX_SHORT_STRIP_BORDERS) {
            let (Some(&last), Some(&cell)) = (border(step - 1), border(step)) else { break };
            // Whether this border has the opposite polarity to the pair's.
            let is_opposite = step % 2 == 1;
            let (expected, variance) = filter.advance(f32::from(cell - last), is_opposite);

            // Of the edges of the right polarity that are still to come, take the nearest.
            let next = if (edge.abs_diff(self.edge) % 2 == 1) == is_opposite { 2 } else { 1 };
            let candidate = |skipped: isize| {
                let number = edge.wrapping_add_signed(way * (next + 2 * skipped));
                Some((self.edges.get(number)? - expected, number, skipped))
            };
            let nearest = (0..tuning::EDGES_PER_BORDER)
                .map_while(candidate)
                .reduce(|a, b| if b.0.abs() < a.0.abs() { b } else { a });
            let Some((miss, number, skipped)) = nearest else { break };

            let odds =
                NORMAL_PEAK * tuning::CELLS_PER_RISE * filter.width() / libm::sqrtf(variance);
            let found_bits = log2(odds)
                - NORMAL_BITS * miss * miss / variance
                - 2.0 * tuning::STRAY_EDGE_BITS * skipped as f32;
            if found_bits > lost_bits {
                filter.correct(miss, variance, is_opposite);
                each(MatchedEdge { cell, number, pixel: expected + miss });
                edge = number;
            }
            bits += found_bits.max(lost_bits);
            if bits > best.bits {
                best = Extension { bits, borders: step };
            } else if bits <= best.bits - tuning::MAX_ALIGNMENT_DROP {
                break;
            }
        }
        best
    }
}

/// A Kalman filter of three things: a border's pixel, the cells' width, and how far ink spread
/// displaces the edges of the opposite polarity to the first.
struct Filter {
    mean: [f32; 3],
    covariance: [[f32; 3]; 3],
}

impl Filter {
    fn new(at: f32, width: f32) -> Self {
        let deviations = [
            tuning::ALIGNED_EDGE_SCATTER,
            tuning::FIRST_WIDTH_ERROR,
            2.0 * tuning::FIRST_SPREAD_ERROR,
        ];
        let [place, size, spread] = deviations.map(|cells| cells * cells * width * width);
        Self {
            mean: [at, width, 0.0],
            covariance: [[place, 0.0, 0.0], [0.0, size, 0.0], [0.0, 0.0, spread]],
        }
    }

    const fn width(&self) -> f32 {
        self.mean[1]
    }

    /// Moves on by so many cells. Returns where the edge there is expected, and the variance of that.
    fn advance(&mut self, cells: f32, is_opposite: bool) -> (f32, f32) {
        let (width, opposite) = (self.width(), f32::from(u8::from(is_opposite)));
        self.mean[0] += cells * width;
        let p = &mut self.covariance;
        p[0] = core::array::from_fn(|column| p[0][column] + cells * p[1][column]);
        p.iter_mut().for_each(|row| row[0] += cells * row[1]);
        p[1][1] += cells.abs() * tuning::WIDTH_DRIFT * tuning::WIDTH_DRIFT * width * width;
        let scatter = tuning::ALIGNED_EDGE_SCATTER * tuning::ALIGNED_EDGE_SCATTER * width * width;
        let variance = p[0][0] + opposite * (2.0 * p[0][2] + p[2][2]) + scatter;
        (self.mean[0] + opposite * self.mean[2], variance)
    }

    fn correct(&mut self, miss: f32, variance: f32, is_opposite: bool) {
        let opposite = f32::from(u8::from(is_opposite));
        let with_edge = self.covariance.map(|row| row[0] + opposite * row[2]);
        let gains = with_edge.map(|covariance| covariance / variance);
        for ((mean, row), gain) in self.mean.iter_mut().zip(&mut self.covariance).zip(gains) {
            *mean += gain * miss;
            for (entry, covariance) in row.iter_mut().zip(with_edge) {
                *entry -= gain * covariance;
            }
        }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::{super::fixtures, *};
    use crate::{Design, Shape};

    /// The cells widen by a fifth along the strip.
    fn border(cell: f32) -> f32 {
        -130.0 + 4.0 * cell + 0.007 * cell * cell
    }

    /// Aligns a strip of 60 with its edges, once they have been changed.
    fn align(change: impl FnOnce(&mut Vec<f32>)) -> Option<Warp> {
        let track = Design::new(Shape::strip(1.0, 8.0)).positions(60).unwrap();
        let on_paper = [&[0.0][..], &fixtures::marks(&track, 0, 60), &[0.0]].concat();
        let mut places = fixtures::edges(&on_paper, |cell| border(cell - 1.0));
        change(&mut places);
        find(track.pattern(), LineCode::Plain, Edges { places: &places, first_rises: false }, None)
    }

    #[test]
    fn a_curved_strip_is_found_among_other_marks_with_one_of_its_own_lost() {
        let warp = align(|edges| {
            edges.drain(14..16);
            edges.splice(0..0, [-190.0, -171.0, -166.0, -150.0]);
            edges.extend([160.0, 163.0]);
        });
        let warp = warp.unwrap();
        for cell in (5..55).map(|cell| cell as f32) {
            assert!((warp.pixel(cell) - border(cell)).abs() < 0.3, "{cell}");
        }
        assert_eq!(warp.ends, [Some(-1), Some(61)]);
    }

    #[test]
    fn a_few_edges_are_not_worth_a_fit() {
        assert!(align(|edges| edges.truncate(7)).is_none());
    }

    #[test]
    fn the_filter_learns_the_width_and_the_spread() {
        let mut filter = Filter::new(0.0, 4.4);
        for step in 1..40_u8 {
            let is_opposite = step % 2 == 1;
            let edge = 8.0 * f32::from(step) + if is_opposite { 0.9 } else { 0.0 };
            let (expected, variance) = filter.advance(2.0, is_opposite);
            filter.correct(edge - expected, variance, is_opposite);
        }
        assert!((filter.width() - 4.0).abs() < 0.01 && (filter.mean[2] - 0.9).abs() < 0.05);
    }
}
