//! The position from each edge's offset from the fit, with how sure that is, and whether the count
//! of cells holds across each gap.
//!
//! A ragged edge moves all its pixels alike, so the pixels' own noise would understate it.

use core::ops::Range;

use super::{fit::Fit, segment::Arrays, warp::BENDS};
use crate::{
    locate::verdict::{CONVINCING_BITS, student::surprise},
    math::{Squares, float::nearest},
};

/// In cells. A count of two or fewer is read, and not measured.
const MIN_GAP: f32 = 2.5;
/// No warp is quite a cubic. Across a gap, and beyond the last edge, it errs by this share of the
/// edges' span, times the square of the distance in spans.
const UNSEEN: [f32; 2] = [0.01, 0.05];
/// Perspective counts once it stands this many variances out of the noise. Always allowing for it
/// would make every position half as noisy again.
const BEND_THRESHOLD: f32 = 4.0;
/// If it makes more than this share of the variance, the edges lie to one side and it always counts.
const LOPSIDED: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub(super) struct Survey {
    /// The cell at the scan's middle, and its standard deviation.
    pub(super) middle: f32,
    pub(super) uncertainty: f32,
    /// How many edges there are beyond what the place, the scale and the spread use up. A few can
    /// agree by chance, however ragged the print.
    pub(super) freedom: f32,
    /// Of a typical edge, in cells, beyond what noise explains.
    pub(super) raggedness: f32,
    /// Cells between two edges that could as well be one more or fewer, and whether most edges
    /// come before them.
    pub(super) doubt: Option<([i32; 2], bool)>,
}

/// One edge: where it is, how far it lies off the fit, and how much it tells.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) pixel: f32,
    pub(super) offset: f32,
    pub(super) weight: f32,
    pub(super) rises: bool,
}

impl Edge {
    pub(super) const NONE: Self = Self { pixel: 0.0, offset: 0.0, weight: 0.0, rises: false };
}

/// The edges' problem in the warp's four terms and the spread, solved.
struct Solved<'s> {
    fit: &'s Fit,
    squares: Squares<6>,
    /// Of an edge of unit weight, and the sum of the weights.
    variance: f32,
    weight: f32,
    /// From the first edge to the last.
    span: Range<f32>,
}

pub(super) fn survey(fit: &Fit, field: Range<usize>, arrays: &Arrays) -> Survey {
    let (warp, noise) = (&fit.optics.warp, fit.noise.overall * fit.noise.overall);
    let (mut squares, mut count, mut shared, mut widest) = (Squares::EMPTY, 0.0, 0.0, 0.0_f32);
    let (mut first, mut last) = (None, None::<Edge>);
    arrays.for_each_edge(field.clone(), |edge| {
        let row = row(fit, &edge);
        squares.add(&row, edge.weight);
        first.get_or_insert(edge.pixel);
        count += 1.0;
        if let Some(last) = last.replace(Edge { offset: row[5], ..edge }) {
            shared += last.offset * row[5] * last.weight.min(edge.weight);
            widest = widest.max(edge.pixel - last.pixel);
        }
    });
    // Each segment has fitted its own lighting, and that moves edges too.
    let (weight, total) = (squares.0[0][0], squares.0[5][5]);
    let own = (total / (count - 2.0 - 2.0 * fit.segments).max(count / 4.0).max(1.0)).max(noise);
    // Neighbours that lie off alike, beyond what chance gives, do not average out.
    let alike = (shared / (total + noise) - 1.0 / libm::sqrtf(count)).clamp(0.0, 0.9);
    let variance = own * (1.0 + alike) / (1.0 - alike);

    for ((term, bend), share) in (2..).zip(fit.bends).zip(BENDS) {
        let expected = share * field.len() as f32 / 2.0;
        squares.prior(term, -bend, variance / (expected * expected));
    }
    squares.eliminate(0..5);
    let span = first.unwrap_or(f32::NAN)..last.map_or(f32::NAN, |last| last.pixel);
    let solved = Solved { fit, squares, variance, weight, span };
    let (middle, uncertainty) = solved.middle();
    Survey {
        middle,
        uncertainty,
        freedom: count - 3.0,
        raggedness: libm::sqrtf((own - noise) * count / weight) / warp.width(),
        doubt: if widest < MIN_GAP * warp.width() { None } else { solved.doubt(field, arrays) },
    }
}

#[inline]
fn row(fit: &Fit, edge: &Edge) -> [f32; 6] {
    let warp = &fit.optics.warp;
    let basis @ [one, v, square, cube] = warp.basis(warp.roughly(edge.pixel));
    // The pixels were compared with the warp before its last step.
    let moved: f32 = basis.iter().zip(fit.step).map(|(factor, step)| factor * step).sum();
    [one, v, square, cube, if edge.rises { 1.0 } else { -1.0 }, edge.offset - moved]
}

impl Solved<'_> {
    /// With as much perspective as is evident.
    fn middle(&self) -> (f32, f32) {
        let (warp, solution) = (&self.fit.optics.warp, self.squares.solution());
        let [a, b, c, d] = warp.basis(warp.roughly(0.0));
        let (place, bend) = ([a, b, c, d, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
        let offset: f32 =
            place.iter().zip(solution).map(|(factor, unknown)| factor * unknown).sum();
        let [of_place, together, of_bend] = [(place, place), (place, bend), (bend, bend)]
            .map(|(a, b)| self.variance * self.squares.covariance(a, b));

        // What allowing for the bend has done to the position, and to its variance.
        let found = self.fit.bends[0] + solution[2];
        let (shift, cost) = (together / of_bend * found, together * together / of_bend);
        let dropped = if cost > LOPSIDED * of_place {
            0.0
        } else {
            (BEND_THRESHOLD * of_bend / (found * found)).min(1.0)
        };
        let unseen = self.unseen(self.span.start.max(-self.span.end).max(0.0), UNSEEN[1]);
        let variance =
            of_place - dropped * cost + dropped * (1.0 - dropped) * shift * shift + unseen;
        (warp.cell(dropped * shift - offset), libm::sqrtf(variance) / warp.width())
    }

    /// The variance that the cubic adds over so many pixels with no edge.
    fn unseen(&self, pixels: f32, share: f32) -> f32 {
        let error = share * pixels * pixels / (self.span.end - self.span.start);
        error * error
    }

    /// The gap across which a step of a cell, in all the edges before it, would fit best, unless
    /// none fits convincingly worse than no step.
    fn doubt(&self, field: Range<usize>, arrays: &Arrays) -> Option<([i32; 2], bool)> {
        let (warp, width, solution) =
            (&self.fit.optics.warp, self.fit.optics.warp.width(), self.squares.solution());
        let (mut before, mut pull, mut last, mut worst) =
            ([0.0; 6], 0.0_f32, None::<f32>, (CONVINCING_BITS, None));
        arrays.for_each_edge(field, |edge| {
            if let Some(last) =
                last.replace(edge.pixel).filter(|last| edge.pixel - last >= MIN_GAP * width)
            {
                let firmness =
                    (before[0] - self.squares.covariance(before, before)).max(f32::MIN_POSITIVE);
                let variance = self.variance / firmness + self.unseen(edge.pixel - last, UNSEEN[0]);
                let bits =
                    surprise(((width - 2.0 * pull.abs() / firmness) * width / variance).max(0.0));
                if bits < worst.0 {
                    let gap = [last, edge.pixel].map(|pixel| nearest(warp.cell(pixel)));
                    worst = (bits, Some((gap, 2.0 * before[0] > self.weight)));
                }
            }
            let row = row(self.fit, &edge);
            pull += edge.weight
                * row.iter().zip(solution).map(|(factor, unknown)| factor * unknown).sum::<f32>();
            before.iter_mut().zip(row).for_each(|(sum, factor)| *sum += edge.weight * factor);
        });
        worst.1
    }
}
