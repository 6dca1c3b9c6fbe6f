//! Least squares of the known pattern against the pixels.
//!
//! The scan is cut into segments of about ten cells, each with its own dark level and gain, both
//! sloping. That follows any smooth lighting, in time linear in the pixels. With those eliminated,
//! each segment says how far the pattern should shift there, and how blur and ink spread should
//! change; one small system then joins the segments.

use core::ops::Range;

use super::{
    cells::Place,
    clock::BENDS,
    floor,
    render::{Kernel, Model, Optics},
    warp::Warp,
};
use crate::squares::{Squares, dot};

pub(super) const ARRAYS: usize = 8;
const MAX_ROUNDS: usize = 8;
/// A segment has seven unknowns, so it needs several times as many pixels.
const SEGMENT_PIXELS: usize = 32;
const SEGMENT_CELLS: usize = 10;
/// A pixel is an outlier if it misses by this many standard deviations and this share of the gain.
const OUTLIER_SIGMAS: f32 = 4.0;
const OUTLIER_SHARE: f32 = 0.08;
/// The fit is done when a round moves edges, blur and spread by less than this share of an edge's
/// width. The step that is then taken leaves an error of about its square.
const SETTLED: f32 = 0.06;
/// The least blur, in pixels, that keeps the model differentiable.
const MIN_BLUR: f32 = 0.12;
/// Perspective counts once it stands this many variances out of the noise. Always allowing for it
/// would make every position half as noisy again.
const BEND_THRESHOLD: f32 = 4.0;

const IN_USE: f32 = 1.0;
const OUTLIER: f32 = 0.0;
const HIDDEN: f32 = -1.0;

/// The fit's share of the workspace, one value a pixel in each.
pub(super) struct Arrays<'w> {
    /// 1 if the sample is a number.
    pub(super) usable: &'w mut [f32],
    state: &'w mut [f32],
    /// The sample less the fitted value.
    pub(super) residual: &'w mut [f32],
    /// The fitted light less dark.
    pub(super) gain: &'w mut [f32],
    pub(super) model: Model<'w>,
}

impl<'w> Arrays<'w> {
    pub(super) fn new(mut next: impl FnMut() -> &'w mut [f32]) -> Self {
        let model = Model { light: next(), by_shift: next(), by_blur: next(), by_spread: next() };
        Self { usable: next(), state: next(), residual: next(), gain: next(), model }
    }

    /// Whether a pixel was left out, for being at or beside a cell that looks wrong.
    pub(super) fn is_hidden(&self, pixel: usize) -> bool {
        self.state.get(pixel) == Some(&HIDDEN)
    }

    /// The size of the part of the residuals that neighbouring pixels share, which noise has not.
    pub(super) fn misfit(&self) -> f32 {
        let (mut sum, mut count, mut previous) = (0.0, 1.0, 0.0);
        for (residual, &state) in self.residual.iter().zip(self.state.iter()) {
            let residual = if state == HIDDEN { 0.0 } else { residual.clamp(-0.25, 0.25) };
            (sum, count, previous) =
                (sum + residual * previous, count + f32::from(u8::from(state != HIDDEN)), residual);
        }
        libm::sqrtf((sum / count).max(0.0))
    }
}

pub(super) struct Fit {
    pub(super) optics: Optics,
    /// The place at the scan's middle, in cells, and its standard deviation.
    pub(super) middle: f32,
    pub(super) uncertainty: f32,
    /// The standard deviation of a pixel.
    pub(super) noise: f32,
    pub(super) settled: bool,
}

/// Fits the pattern at `place`, starting from the lattice `warp` whose cells read as `soft`.
pub(super) fn refine(
    signal: &mut [f32],
    place: &Place,
    warp: Warp,
    soft: &[f32],
    blur: Option<f32>,
    arrays: &mut Arrays,
) -> Fit {
    let (pixels, width) = (signal.len(), warp.cell_width(0.0));
    let view = warp.view(pixels);
    hide_wrong_cells(place, &warp, view.clone(), soft, arrays);

    // The cells just outside the view blur into it. Off a strip's ends there is paper.
    let drawn = view.start - 3..view.end + 3;
    let marks = place.marks(drawn.start).map(|mark| mark == Some(true));
    let cells = SEGMENT_CELLS.max(place.code.longest_run(place.pattern) + 2);
    let segments = (pixels / SEGMENT_PIXELS.max((cells as f32 * width) as usize))
        .max(3)
        .min(pixels / 12)
        .max(1);

    let mut optics =
        Optics { warp, blur: blur.unwrap_or(0.4 + 0.15 * width).max(MIN_BLUR), spread: 0.0 };
    let (mut noise, mut rounds) = (None, 0);
    loop {
        arrays.model.draw(&optics, drawn.clone(), marks.clone());
        let mut round = Round::new(optics, noise);
        for segment in 0..segments {
            round.add_segment(
                segment * pixels / segments..(segment + 1) * pixels / segments,
                signal,
                arrays,
            );
        }
        // Sensors with two readout channels offset the odd pixels against the even.
        let offset = round.odd_even();
        for [even, odd] in signal.as_chunks_mut().0 {
            (*even, *odd) = (*even - offset, *odd + offset);
        }
        rounds += 1;
        let fit = round.solve(pixels, rounds);
        if fit.settled || rounds == MAX_ROUNDS || !fit.optics.warp.is_mild(pixels) {
            return fit;
        }
        (optics, noise) = (fit.optics, Some(fit.noise));
    }
}

/// Leaves out of the fit each cell that does not look as the track says, with its neighbours.
fn hide_wrong_cells(
    place: &Place,
    warp: &Warp,
    view: Range<i32>,
    soft: &[f32],
    arrays: &mut Arrays,
) {
    let pixels = arrays.state.len();
    arrays
        .state
        .iter_mut()
        .zip(arrays.usable.iter())
        .for_each(|(state, &usable)| *state = if usable > 0.0 { IN_USE } else { HIDDEN });
    for ((cell, mark), &soft) in view.clone().zip(place.marks(view.start)).zip(soft) {
        if !mark.is_some_and(|dark| if dark { soft > 0.0 } else { soft < 0.0 }) {
            let border = |cell: f32| {
                (floor(warp.pixel(cell) + pixels as f32 / 2.0).max(0) as usize).min(pixels)
            };
            arrays
                .state
                .get_mut(border(cell as f32 - 1.0)..border(cell as f32 + 2.3))
                .unwrap_or_default()
                .fill(HIDDEN);
        }
    }
}

/// One Gauss-Newton step, gathered over the segments.
struct Round {
    optics: Optics,
    /// From the round before.
    noise: Option<f32>,
    /// In the warp's four terms, the blur and the spread.
    joint: Squares<7>,
    /// Over the pixels in use: their number, and their residuals squared and with alternate signs.
    used: f32,
    squared: f32,
    zigzag: f32,
    /// The squared residuals weighted as the position weights them, and those weights.
    at_edges: (f32, f32),
    /// How many segments took part, and how many pixels came into or out of use.
    segments: f32,
    changes: u32,
}

impl Round {
    fn new(optics: Optics, noise: Option<f32>) -> Self {
        Self {
            optics,
            noise,
            joint: Squares::EMPTY,
            used: 0.0,
            squared: 0.0,
            zigzag: 0.0,
            at_edges: (0.0, 0.0),
            segments: 0.0,
            changes: 0,
        }
    }

    fn add_segment(&mut self, pixels: Range<usize>, signal: &[f32], arrays: &mut Arrays) {
        let Some(mut segment) = Segment::new(pixels.clone(), signal, arrays) else { return };
        let (mut local, centroid, count) = segment.squares();
        local.eliminate(0..4);
        let geometry = local;
        // A segment with no edge could take any shift, and one of equal stripes any blur for its gain.
        (4..7).for_each(|unknown| local.prior(unknown, 0.0, 0.02));
        local.eliminate(4..7);
        let solution = local.solution();
        let gain = (solution[2] + solution[3] * centroid).max(0.0);

        // The first round starts from a guess at the blur, so it misses by more than the noise.
        let limit = self.noise.map_or(3.0 * OUTLIER_SHARE * gain, |noise| {
            (OUTLIER_SIGMAS * noise).max(OUTLIER_SHARE * gain)
        });
        let sums = segment.judge(&solution, limit, self.noise.is_some());
        self.changes += sums.changes;
        if count < 10.0 {
            return;
        }

        // A segment that fits far worse than the others has dirt in it, and counts for less.
        let variance = local.residual() / (count - 7.0);
        let weight = self.noise.map_or(1.0, |noise| (2.5 * noise * noise / variance).min(1.0));
        self.used += sums.used;
        self.squared += weight * sums.squared;
        self.zigzag += sums.zigzag * if pixels.start.is_multiple_of(2) { 1.0 } else { -1.0 };
        self.at_edges = (
            self.at_edges.0 + weight * gain * gain * sums.at_edges.0,
            self.at_edges.1 + gain * gain * sums.at_edges.1,
        );
        self.segments += 1.0;

        let middle = (pixels.start + pixels.end) as f32 / 2.0 - signal.len() as f32 / 2.0;
        let basis = self
            .optics
            .warp
            .basis(self.optics.warp.cell(middle + centroid * pixels.len() as f32 / 2.0));
        self.join(
            &geometry,
            [basis[0], basis[1], basis[2], basis[3], 1.0, 1.0].map(|factor| factor * gain),
            weight,
        );
        self.joint.0[6][6] += weight * (geometry.0[7][7] - local.residual());
    }

    /// Adds a segment's problem in shift, blur and spread, each joint unknown acting through `factors`.
    fn join(&mut self, geometry: &Squares<8>, factors: [f32; 6], weight: f32) {
        const LOCAL: [usize; 6] = [4, 4, 4, 4, 5, 6];
        for i in 0..6 {
            for j in i..6 {
                self.joint.0[i][j] +=
                    weight * factors[i] * factors[j] * geometry.0[LOCAL[i]][LOCAL[j]];
            }
            self.joint.0[i][6] += weight * factors[i] * geometry.0[LOCAL[i]][7];
        }
    }

    fn odd_even(&self) -> f32 {
        self.zigzag / self.used.max(1.0)
    }

    fn solve(mut self, pixels: usize, rounds: usize) -> Fit {
        let Optics { mut warp, blur, spread } = self.optics;
        let (width, half_field) = (warp.cell_width(0.0), pixels as f32 / 2.0);
        let freedom = (self.used - 7.0 * self.segments).max(1.0);
        // Below this, the kernel's shape and the rounding of floats outweigh the noise.
        let local_variance = (self.squared / freedom).max(1e-6);

        let weight = |deviation: f32| local_variance / (deviation * deviation);
        for unknown in [0, 1, 4, 5] {
            self.joint.prior(unknown, 0.0, weight(width / 2.0));
        }
        for ((term, bend), expected) in (2..).zip([warp.terms[2], warp.terms[3]]).zip(BENDS) {
            self.joint.prior(term, -bend, weight(expected * half_field));
        }
        self.joint.eliminate(0..6);
        let step = self.joint.solution();
        warp.terms.iter_mut().zip(step).for_each(|(term, step)| *term += step);
        let optics = Optics {
            warp,
            blur: (blur + step[4]).max(blur / 2.0).min(blur * 2.0).max(MIN_BLUR).min(width),
            spread: (spread + step[5]).max(-0.45 * width).min(0.45 * width),
        };

        // The noise that matters is at the edges, and in how far the segments disagree.
        let pooled = (self.squared + self.joint.residual())
            / (freedom + (3.0 * self.segments - 6.0).max(0.0));
        let at_edges = self.at_edges.0 / self.at_edges.1 * self.used / freedom;
        let disagreement = self.joint.residual() / (3.0 * self.segments + 4.0);
        let variance = pooled.max(at_edges).max(disagreement).max(1e-6);
        let (middle, uncertainty) = self.middle(&warp, variance);

        let edge_width = blur + 1.0 / Kernel::REACH;
        let moved = step[0]
            .abs()
            .max((step[1] + step[3]).abs() / 2.0)
            .max((optics.blur - blur).abs())
            .max((optics.spread - spread).abs())
            .max(4.0 * edge_width * self.odd_even().abs());
        // Later rounds ask less: a pixel may flit in and out of being an outlier for ever, and the
        // blur of a sharp scan is barely determined.
        let patience = rounds.saturating_sub(2) as f32;
        let settled = rounds > 1
            && moved < SETTLED * edge_width * (1.0 + patience / 2.0)
            && self.changes as f32 <= self.used / 200.0 + patience;
        Fit {
            optics,
            middle,
            uncertainty: uncertainty / width,
            noise: libm::sqrtf(local_variance),
            settled,
        }
    }

    /// The cell at the scan's middle and its uncertainty in pixels, with as much perspective as is evident.
    fn middle(&self, warp: &Warp, variance: f32) -> (f32, f32) {
        let middle = warp.cell(0.0);
        let [a, b, c, d] = warp.basis(middle);
        let (place, bend) = ([a, b, c, d, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0]);
        let (together, of_bend) =
            (self.joint.covariance(place, bend), self.joint.covariance(bend, bend));

        // What allowing for the bend has done to the position, and to its variance.
        let (shift, cost) = (together / of_bend * warp.terms[2], together * together / of_bend);
        let kept =
            (1.0 - BEND_THRESHOLD * variance * of_bend / (warp.terms[2] * warp.terms[2])).max(0.0);
        let spread = variance * (self.joint.covariance(place, place) - (1.0 - kept) * cost)
            + kept * (1.0 - kept) * shift * shift;
        (warp.cell((1.0 - kept) * shift), libm::sqrtf(spread))
    }
}

/// The pixels of one segment.
struct Segment<'s> {
    columns: [&'s [f32]; 5],
    state: &'s mut [f32],
    residual: &'s mut [f32],
    gain: &'s mut [f32],
}

/// What the residuals of a segment add up to; see [`Round`].
#[derive(Default)]
struct Sums {
    used: f32,
    squared: f32,
    zigzag: f32,
    at_edges: (f32, f32),
    changes: u32,
}

impl<'s> Segment<'s> {
    fn new(pixels: Range<usize>, signal: &'s [f32], arrays: &'s mut Arrays) -> Option<Self> {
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
            gain: arrays.gain.get_mut(pixels)?,
        })
    }

    /// For each pixel: dark level, its slope, gain, its slope, shift, blur, spread, and the sample.
    #[inline(always)]
    fn rows(columns: [&[f32]; 5]) -> impl Iterator<Item = [f32; 8]> {
        let [light, by_shift, by_blur, by_spread, signal] = columns;
        let step = 2.0 / signal.len() as f32;
        let mut t = -1.0 - step / 2.0;
        light.iter().zip(by_shift).zip(by_blur).zip(by_spread).zip(signal).map(
            move |((((&light, &shift), &blur), &spread), &sample)| {
                t += step;
                [1.0, t, light, light * t, shift, blur, spread, sample]
            },
        )
    }

    /// The segment's problem, where its edges lie on average from -1 to 1, and its pixels in use.
    fn squares(&self) -> (Squares<8>, f32, f32) {
        let (mut squares, mut moment) = (Squares::EMPTY, 0.0);
        for (row, _) in
            Self::rows(self.columns).zip(self.state.iter()).filter(|&(_, &state)| state == IN_USE)
        {
            squares.add(&row, 1.0);
            moment += row[4] * row[4] * row[1];
        }
        let (centroid, count) = (moment / (squares.0[4][4] + 1e-6), squares.0[0][0]);
        // Where all is one colour, these keep the lighting level and the gain at nothing.
        for (unknown, weight) in [(0, 1e-4), (1, 3e-3), (2, 1e-3), (3, 3e-3)] {
            squares.prior(unknown, 0.0, weight);
        }
        (squares, centroid, count)
    }

    /// Notes each pixel's residual and gain, and sets aside those that miss by more than `limit`.
    fn judge(&mut self, solution: &[f32; 8], limit: f32, count_outliers_out: bool) -> Sums {
        let (mut sums, mut sign) = (Sums::default(), -1.0);
        let outputs = self.state.iter_mut().zip(self.residual.iter_mut()).zip(self.gain.iter_mut());
        for (row, ((state, residual), gain)) in Self::rows(self.columns).zip(outputs) {
            (*residual, *gain, sign) =
                (-dot(&row, solution), solution[2] + solution[3] * row[1], -sign);
            if *state == HIDDEN {
                continue;
            }
            let new_state = if residual.abs() <= limit { IN_USE } else { OUTLIER };
            sums.changes += u32::from(core::mem::replace(state, new_state) != new_state);
            if new_state == IN_USE || !count_outliers_out {
                let (squared, edge) =
                    (residual.abs().min(2.0 * limit) * residual.abs(), row[4] * row[4]);
                (sums.used, sums.squared, sums.zigzag) =
                    (sums.used + 1.0, sums.squared + squared, sums.zigzag + sign * *residual);
                sums.at_edges = (sums.at_edges.0 + edge * squared, sums.at_edges.1 + edge);
            }
        }
        sums
    }
}
