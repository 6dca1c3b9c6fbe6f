//! The fit's values for each pixel, and its sums over a segment of them.

#![expect(clippy::needless_range_loop, reason = "lanes read best with their indexes")]

use core::ops::Range;

use super::{position::Edge, render::Model};
use crate::math::{HAS_VECTORS, Squares, float::smaller};

pub(super) const ARRAYS: usize = 8;
/// So many pixels are worked on side by side.
const LANES: usize = if HAS_VECTORS { 8 } else { 1 };

const IN_USE: f32 = 1.0;
const OUTLIER: f32 = 0.5;
const HIDDEN: f32 = -0.5;
const DEAD: f32 = -1.0;
/// An edge that is steeper than this share of the contrast in no pixel is too faint to measure.
const MIN_SLOPE: f32 = 1e-3;

/// The fit's share of the workspace, one value a pixel in each.
pub(super) struct Arrays<'w> {
    state: &'w mut [f32],
    /// The sample less the fitted value; and the same if its segment had not been shifted.
    pub(super) residual: &'w mut [f32],
    unshifted: &'w mut [f32],
    /// The fitted light less dark.
    pub(super) gain: &'w mut [f32],
    pub(super) model: Model<'w>,
}

impl<'w> Arrays<'w> {
    pub(super) fn new(mut next: impl FnMut() -> &'w mut [f32]) -> Self {
        let model = Model { light: next(), by_shift: next(), by_blur: next(), by_spread: next() };
        Self { state: next(), residual: next(), unshifted: next(), gain: next(), model }
    }

    /// Takes out of `signal` the samples that are no number, for good.
    pub(super) fn bury(&mut self, signal: &mut [f32]) {
        self.state.fill(IN_USE);
        let mut last = 0.5;
        for (state, value) in self.state.iter_mut().zip(signal) {
            if value.is_nan() {
                (*state, *value) = (DEAD, last);
            }
            last = *value;
        }
    }

    /// Puts every pixel in use that can be, and forgets any fit.
    pub(super) fn reset(&mut self) {
        self.state
            .iter_mut()
            .for_each(|state| *state = if is(*state, DEAD) { DEAD } else { IN_USE });
        self.gain.fill(0.0);
        self.residual.fill(0.0);
    }

    pub(super) fn hide(&mut self, pixels: Range<usize>) {
        self.state
            .get_mut(pixels)
            .unwrap_or_default()
            .iter_mut()
            .for_each(|state| *state = state.min(HIDDEN));
    }

    pub(super) fn is_alive(&self, pixel: usize) -> bool {
        self.state.get(pixel).is_some_and(|&state| !is(state, DEAD))
    }

    /// Whether a pixel is neither dead, nor at or beside a cell that looks wrong.
    pub(super) fn is_fitted(&self, pixel: usize) -> bool {
        self.state.get(pixel).is_some_and(|state| state.is_sign_positive())
    }

    /// Gives `each` the edges in `field`: the stretches of pixels that slope one way.
    pub(super) fn for_each_edge(&self, field: Range<usize>, mut each: impl FnMut(Edge)) {
        let [slopes, gains, misses, states] =
            [&*self.model.by_shift, self.gain, self.unshifted, self.state]
                .map(|array| array.get(field.clone()).unwrap_or_default());
        let mut here = field.start as f32 + 0.5 - self.state.len() as f32 / 2.0;
        // While an edge is gathered, its pixel and its offset are weighted sums.
        let (mut edge, mut start) = (Edge::NONE, here);
        let mut close = |Edge { pixel, offset, weight, rises }, start: f32| {
            if weight > MIN_SLOPE * MIN_SLOPE {
                each(Edge {
                    pixel: start + pixel / weight,
                    offset: offset / weight,
                    weight,
                    rises,
                });
            }
        };
        for (((&slope, &gain), &miss), &state) in slopes.iter().zip(gains).zip(misses).zip(states) {
            if slope == 0.0 || (slope < 0.0) != edge.rises {
                close(edge, start);
                (edge, start) = (Edge { rises: slope < 0.0, ..Edge::NONE }, here);
            }
            let slope = if is(state, IN_USE) && gain > 0.0 { slope * gain } else { 0.0 };
            edge.weight += slope * slope;
            edge.pixel += slope * slope * (here - start);
            edge.offset += slope * miss;
            here += 1.0;
        }
        close(edge, start);
    }
}

/// The pixels of one segment.
pub(super) struct Segment<'s> {
    columns: [&'s [f32]; 5],
    state: &'s mut [f32],
    residual: &'s mut [f32],
    unshifted: &'s mut [f32],
    gain: &'s mut [f32],
}

/// Some neighbouring pixels of a segment, one in each lane.
struct Block {
    start: usize,
    /// Dark level, its slope, gain, its slope, shift, blur, spread, and the sample.
    rows: [[f32; LANES]; 8],
    state: [f32; LANES],
    /// False for those that the last block had too.
    is_new: [bool; LANES],
}

/// What the residuals of a segment add up to.
#[derive(Default)]
pub(super) struct Sums {
    /// The pixels in use: their number, and their residuals squared and with alternate signs.
    pub(super) used: f32,
    pub(super) squared: f32,
    pub(super) zigzag: f32,
    /// Their slopes squared, and their squared residuals weighted by those.
    pub(super) steep: f32,
    pub(super) steep_squared: f32,
    /// How many pixels came into or out of use.
    pub(super) changes: f32,
}

impl<'s> Segment<'s> {
    pub(super) fn new(
        pixels: Range<usize>,
        signal: &'s [f32],
        arrays: &'s mut Arrays,
    ) -> Option<Self> {
        let Model { light, by_shift, by_blur, by_spread } = &arrays.model;
        let part = |column: &'s [f32]| column.get(pixels.clone());
        Some(Self {
            columns: [
                part(light)?,
                part(by_shift)?,
                part(by_blur)?,
                part(by_spread)?,
                part(signal)?,
            ],
            state: arrays.state.get_mut(pixels.clone())?,
            residual: arrays.residual.get_mut(pixels.clone())?,
            unshifted: arrays.unshifted.get_mut(pixels.clone())?,
            gain: arrays.gain.get_mut(pixels)?,
        })
    }

    /// The pixels from `first` on. Near the end the lanes start early.
    #[inline(always)]
    fn block(&self, first: usize) -> Option<Block> {
        let start = first.min(self.state.len().checked_sub(LANES)?);
        let part = |column: &[f32]| column.get(start..)?.first_chunk().copied();
        let [light, shift, blur, spread, sample] = self.columns;
        let (light, step) = (part(light)?, 2.0 / self.state.len() as f32);
        let (mut t, mut lit, mut is_new) = ([0.0; LANES], [0.0; LANES], [false; LANES]);
        for lane in 0..LANES {
            let pixel = start as i32 + lane as i32;
            t[lane] = (pixel as f32 + 0.5) * step - 1.0;
            (lit[lane], is_new[lane]) = (light[lane] * t[lane], pixel >= first as i32);
        }
        let rows =
            [[1.0; LANES], t, light, lit, part(shift)?, part(blur)?, part(spread)?, part(sample)?];
        (first < self.state.len()).then_some(Block {
            start,
            rows,
            state: part(self.state)?,
            is_new,
        })
    }

    /// The segment's problem, where its edges lie on average from -1 to 1, and its pixels in use.
    #[inline(always)]
    pub(super) fn squares(&self) -> (Squares<8>, f32, f32) {
        let (mut sums, mut moment, mut first) = ([[[0.0; LANES]; 8]; 8], [0.0; LANES], 0);
        while let Some(Block { rows, state, is_new, .. }) = self.block(first) {
            for lane in 0..LANES {
                let weight = if is_new[lane] & is(state[lane], IN_USE) { 1.0 } else { 0.0 };
                for i in 0..8 {
                    for j in i..8 {
                        sums[i][j][lane] += weight * rows[i][lane] * rows[j][lane];
                    }
                }
                moment[lane] += weight * rows[4][lane] * rows[4][lane] * rows[1][lane];
            }
            first += LANES;
        }
        let mut squares = Squares::EMPTY;
        for i in 0..8 {
            for j in i..8 {
                squares.0[i][j] = total(sums[i][j]);
            }
        }
        let (centroid, count) = (total(moment) / (squares.0[4][4] + 1e-6), squares.0[0][0]);
        // Where all is one colour, these keep the lighting level and the gain at nothing.
        for (unknown, weight) in [(0, 1e-4), (1, 3e-3), (2, 1e-3), (3, 3e-3)] {
            squares.prior(unknown, 0.0, weight);
        }
        (squares, centroid, count)
    }

    /// Notes each pixel's residual and gain, and sets aside those that miss by more than `limit`.
    /// Those still count in the sums, at a discount, unless `drops_outliers`.
    #[inline(always)]
    pub(super) fn judge(&mut self, solution: &[f32; 8], limit: f32, drops_outliers: bool) -> Sums {
        let [dark, dark_slope, gain, gain_slope, by_shift, by_blur, by_spread, _] = *solution;
        let [mut used, mut squared, mut zigzag, mut changes] = [[0.0; LANES]; 4];
        let ([mut steep, mut steep_squared], mut first) = ([[0.0; LANES]; 2], 0);
        while let Some(Block { start, rows, mut state, is_new }) = self.block(first) {
            let [_, t, light, _, shift, blur, spread, sample] = rows;
            let [mut gains, mut unshifted, mut residual] = [[0.0; LANES]; 3];
            for lane in 0..LANES {
                gains[lane] = gain + gain_slope * t[lane];
                let lit = dark + dark_slope * t[lane] + gains[lane] * light[lane];
                unshifted[lane] =
                    sample[lane] - (lit + by_blur * blur[lane] + by_spread * spread[lane]);
                residual[lane] = unshifted[lane] - by_shift * shift[lane];

                let (miss, was) = (residual[lane].abs(), state[lane]);
                let is_fitted = is_new[lane] & was.is_sign_positive();
                let verdict = if miss <= limit { IN_USE } else { OUTLIER };
                state[lane] = if is_fitted { verdict } else { was };
                changes[lane] += if is(state[lane], was) { 0.0 } else { 1.0 };
                let counts = is_fitted & ((miss <= limit) | !drops_outliers);
                let counted = |value: f32| if counts { value } else { 0.0 };
                let is_even = (start as i32 + lane as i32) % 2 == 0;
                used[lane] += counted(1.0);
                let (square, weight) =
                    (miss * smaller(miss, 2.0 * limit), counted(shift[lane] * shift[lane]));
                squared[lane] += counted(square);
                steep[lane] += weight;
                steep_squared[lane] += weight * square;
                zigzag[lane] += counted(if is_even { residual[lane] } else { -residual[lane] });
            }
            let store = |array: &mut [f32], values: [f32; LANES]| {
                if let Some(block) = array.get_mut(start..).and_then(<[f32]>::first_chunk_mut) {
                    *block = values;
                }
            };
            store(self.state, state);
            store(self.gain, gains);
            store(self.unshifted, unshifted);
            store(self.residual, residual);
            first += LANES;
        }
        Sums {
            used: total(used),
            squared: total(squared),
            zigzag: total(zigzag),
            steep: total(steep),
            steep_squared: total(steep_squared),
            changes: total(changes),
        }
    }
}

/// In an order that vectorises.
#[inline(always)]
fn total(mut values: [f32; LANES]) -> f32 {
    let mut half = LANES / 2;
    while half > 0 {
        for lane in 0..half {
            values[lane] += values[lane + half];
        }
        half /= 2;
    }
    values[0]
}

/// Compares states as integers, which a microcontroller does in a third of the time.
#[inline(always)]
fn is(state: f32, other: f32) -> bool {
    state.to_bits() == other.to_bits()
}
