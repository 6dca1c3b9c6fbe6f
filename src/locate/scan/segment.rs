//! The least-squares sums over one segment of the pixels.
//!
//! With `t` running from -1 to 1 along the segment, a sample is modelled as
//! `dark + dark_slope * t + (gain + gain_slope * t) * light`, plus a multiple of each of the light's
//! derivatives by shift, blur and spread.

#![expect(clippy::needless_range_loop, reason = "lanes read best with their indexes")]

use core::ops::Range;

use super::{
    render::Model,
    tuning,
    workspace::{
        Pixels,
        state::{IN_USE, OUTLIER, is},
    },
};
use crate::math::{HAS_VECTORS, Squares, float::smaller};

/// So many pixels are worked on side by side.
const LANES: usize = if HAS_VECTORS { 8 } else { 1 };

// The columns of a segment's problem. The first four unknowns are its lighting.
const DARK_SLOPE: usize = 1;
pub(super) const GAIN: usize = 2;
pub(super) const GAIN_SLOPE: usize = 3;
pub(super) const SHIFT: usize = 4;
pub(super) const BLUR: usize = 5;
pub(super) const SPREAD: usize = 6;
pub(super) const SAMPLE: usize = 7;
pub(super) const COLUMNS: usize = 8;
pub(super) const LIGHTING: Range<usize> = 0..SHIFT;
pub(super) const GEOMETRY: Range<usize> = SHIFT..SAMPLE;
pub(super) const UNKNOWNS: f32 = SAMPLE as f32;

/// The pixels of one segment.
pub(super) struct Segment<'s> {
    light: &'s [f32],
    by_shift: &'s [f32],
    by_blur: &'s [f32],
    by_spread: &'s [f32],
    signal: &'s [f32],
    pixels: Pixels<'s>,
}

/// Some neighbouring pixels of a segment, one in each lane.
struct Block {
    start: usize,
    columns: [[f32; LANES]; COLUMNS],
    state: [f32; LANES],
    /// False for those that the last block had too.
    is_new: [bool; LANES],
}

/// The normal equations of a segment.
pub(super) struct Problem {
    pub(super) squares: Squares<COLUMNS>,
    /// Where its edges lie on average, from -1 to 1.
    pub(super) centroid: f32,
    pub(super) pixels_in_use: f32,
}

/// What the residuals of the pixels in use add up to.
#[derive(Default)]
pub(super) struct Sums {
    pub(super) count: f32,
    pub(super) squared: f32,
    /// Those of even pixels, less those of odd ones.
    pub(super) alternating: f32,
    /// The squared slopes of the light, which weight the edges.
    pub(super) edge_weight: f32,
    /// The squared residuals with those weights.
    pub(super) edge_squared: f32,
    /// How many pixels came into or out of use.
    pub(super) changes: f32,
}

impl<'s> Segment<'s> {
    #[inline]
    pub(super) fn new(
        range: Range<usize>,
        signal: &'s [f32],
        model: &'s Model,
        pixels: &'s mut Pixels,
    ) -> Option<Self> {
        Some(Self {
            light: model.light.get(range.clone())?,
            by_shift: model.by_shift.get(range.clone())?,
            by_blur: model.by_blur.get(range.clone())?,
            by_spread: model.by_spread.get(range.clone())?,
            signal: signal.get(range.clone())?,
            pixels: Pixels {
                state: pixels.state.get_mut(range.clone())?,
                residual: pixels.residual.get_mut(range.clone())?,
                unshifted: pixels.unshifted.get_mut(range.clone())?,
                gain: pixels.gain.get_mut(range)?,
            },
        })
    }

    /// The pixels from `first` on. Near the end the lanes start early.
    #[inline(always)]
    fn block(&self, first: usize) -> Option<Block> {
        let length = self.pixels.len();
        let start = first.min(length.checked_sub(LANES)?);
        let part = |column: &[f32]| column.get(start..)?.first_chunk().copied();
        let (light, step) = (part(self.light)?, 2.0 / length as f32);
        let (mut t, mut light_by_t, mut is_new) = ([0.0; LANES], [0.0; LANES], [false; LANES]);
        for lane in 0..LANES {
            let pixel = start as i32 + lane as i32;
            t[lane] = (pixel as f32 + 0.5) * step - 1.0;
            light_by_t[lane] = light[lane] * t[lane];
            is_new[lane] = pixel >= first as i32;
        }
        let columns = [
            [1.0; LANES],
            t,
            light,
            light_by_t,
            part(self.by_shift)?,
            part(self.by_blur)?,
            part(self.by_spread)?,
            part(self.signal)?,
        ];
        (first < length).then_some(Block {
            start,
            columns,
            state: part(self.pixels.state)?,
            is_new,
        })
    }

    #[inline(always)]
    pub(super) fn problem(&self) -> Problem {
        /// Keeps the centroid of a segment with no edge at its middle.
        const TINY: f32 = 1e-6;
        let (mut sums, mut moment) = ([[[0.0; LANES]; COLUMNS]; COLUMNS], [0.0; LANES]);
        let mut first = 0;
        while let Some(Block { columns, state, is_new, .. }) = self.block(first) {
            for lane in 0..LANES {
                let weight = if is_new[lane] & is(state[lane], IN_USE) { 1.0 } else { 0.0 };
                for i in 0..COLUMNS {
                    for j in i..COLUMNS {
                        sums[i][j][lane] += weight * columns[i][lane] * columns[j][lane];
                    }
                }
                let (slope, t) = (columns[SHIFT][lane], columns[DARK_SLOPE][lane]);
                moment[lane] += weight * slope * slope * t;
            }
            first += LANES;
        }
        let mut squares = Squares::EMPTY;
        for i in 0..COLUMNS {
            for j in i..COLUMNS {
                squares.0[i][j] = total(sums[i][j]);
            }
        }
        let centroid = total(moment) / (squares.0[SHIFT][SHIFT] + TINY);
        let pixels_in_use = squares.0[0][0];
        for unknown in LIGHTING {
            squares.prior(unknown, 0.0, tuning::LIGHTING_PRIORS[unknown]);
        }
        Problem { squares, centroid, pixels_in_use }
    }

    /// Notes each pixel's residual and gain, and marks as outliers those that miss by more than
    /// `limit`. They still count in the sums, at a discount, unless `drops_outliers`.
    #[inline(always)]
    pub(super) fn note_residuals(
        &mut self,
        solution: &[f32; COLUMNS],
        limit: f32,
        drops_outliers: bool,
    ) -> Sums {
        let [dark, dark_slope, gain, gain_slope, shift, blur, spread, _] = *solution;
        let [mut count, mut squared, mut alternating, mut changes] = [[0.0; LANES]; 4];
        let [mut edge_weight, mut edge_squared] = [[0.0; LANES]; 2];
        let mut first = 0;
        while let Some(Block { start, columns, mut state, is_new }) = self.block(first) {
            let [_, t, light, _, by_shift, by_blur, by_spread, sample] = columns;
            let [mut gains, mut unshifted, mut residual] = [[0.0; LANES]; 3];
            for lane in 0..LANES {
                gains[lane] = gain + gain_slope * t[lane];
                let lit = dark + dark_slope * t[lane] + gains[lane] * light[lane];
                unshifted[lane] =
                    sample[lane] - (lit + blur * by_blur[lane] + spread * by_spread[lane]);
                residual[lane] = unshifted[lane] - shift * by_shift[lane];

                let (miss, old_state) = (residual[lane].abs(), state[lane]);
                let is_fitted = is_new[lane] & old_state.is_sign_positive();
                let new_state = if miss <= limit { IN_USE } else { OUTLIER };
                state[lane] = if is_fitted { new_state } else { old_state };
                changes[lane] += if is(state[lane], old_state) { 0.0 } else { 1.0 };

                let counts = is_fitted & ((miss <= limit) | !drops_outliers);
                let counted = |value: f32| if counts { value } else { 0.0 };
                let is_even = (start as i32 + lane as i32) % 2 == 0;
                // A far miss counts in proportion to its size, and not to its square.
                let square = miss * smaller(miss, 2.0 * limit);
                let weight = counted(by_shift[lane] * by_shift[lane]);
                count[lane] += counted(1.0);
                squared[lane] += counted(square);
                edge_weight[lane] += weight;
                edge_squared[lane] += weight * square;
                alternating[lane] +=
                    counted(if is_even { residual[lane] } else { -residual[lane] });
            }
            let store = |array: &mut [f32], values: [f32; LANES]| {
                if let Some(block) = array.get_mut(start..).and_then(<[f32]>::first_chunk_mut) {
                    *block = values;
                }
            };
            store(self.pixels.state, state);
            store(self.pixels.gain, gains);
            store(self.pixels.unshifted, unshifted);
            store(self.pixels.residual, residual);
            first += LANES;
        }
        Sums {
            count: total(count),
            squared: total(squared),
            alternating: total(alternating),
            edge_weight: total(edge_weight),
            edge_squared: total(edge_squared),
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

#[cfg(test)]
mod tests {
    use super::{
        super::workspace::{ARRAYS, Workspace},
        *,
    };

    /// The segment's length is no multiple of the lanes, and one of its pixels is hidden.
    #[test]
    fn the_sums_in_lanes_are_those_of_one_pixel_at_a_time() {
        let mut floats: [f32; ARRAYS * 30] =
            core::array::from_fn(|at| libm::sinf((at * at) as f32));
        let Workspace { signal, mut pixels, mut scratch, .. } =
            Workspace::new(&mut floats, 30).unwrap();
        let model = scratch.model();
        pixels.replace_dead(signal);
        pixels.hide(24..25);

        let solution = [0.1, 0.2, 0.9, -0.1, 0.3, -0.2, 0.1, -1.0];
        let (mut naive, mut misses) = (Squares::<COLUMNS>::EMPTY, [f32::NAN; 30]);
        for at in (4..27).filter(|&at| at != 24) {
            let (t, light) = ((at as f32 - 15.0) * 2.0 / 23.0, model.light[at]);
            let (shift, blur, spread) =
                (model.by_shift[at], model.by_blur[at], model.by_spread[at]);
            let row = [1.0, t, light, light * t, shift, blur, spread, signal[at]];
            naive.add(&row, 1.0);
            misses[at] = row.iter().zip(solution).map(|(a, b)| a * b).sum::<f32>().abs();
        }

        let mut segment = Segment::new(4..27, signal, &model, &mut pixels).unwrap();
        let problem = segment.problem();
        assert_eq!(problem.pixels_in_use, 22.0);
        for (i, j) in (0..COLUMNS).flat_map(|i| (i..COLUMNS).map(move |j| (i, j))) {
            assert!((problem.squares.0[i][j] - naive.0[i][j]).abs() < 0.004, "{i}, {j}");
        }

        let sums = segment.note_residuals(&solution, 1.0, true);
        let inliers = || misses.iter().filter(|&&miss| miss <= 1.0);
        assert_eq!((sums.count, sums.changes), (inliers().count() as f32, 22.0 - sums.count));
        assert!(sums.changes > 0.0);
        assert!((sums.squared - inliers().map(|miss| miss * miss).sum::<f32>()).abs() < 1e-4);
    }
}
