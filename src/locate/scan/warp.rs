//! Where the cells fall on the pixels.

use core::ops::Range;

use crate::math::float::{floor, larger, nearest, smaller};

/// In pixels. Narrower cells than the first alias with them.
pub(super) const MIN_CELL: f32 = 1.0;
pub(super) const NARROW: f32 = 3.2;
/// By what factor perspective or a curve may change the cells' width.
const MAX_TAPER: f32 = 2.5;
/// What is expected of the square and the cube, as shares of half the field.
pub(super) const BENDS: [f32; 2] = [0.05, 0.03];

/// A cubic from cells to pixels, which are counted from the scan's middle. The square allows for
/// perspective, and the cube for a lens's distortion and for a curved part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    /// The cubic is in `(cell - origin) * per_cell`, which runs from about -1 to 1.
    pub(super) origin: f32,
    pub(super) per_cell: f32,
    pub(super) terms: [f32; 4],
    /// The cells before and from which nothing is read, as off the ends of a strip.
    pub(super) ends: [Option<i32>; 2],
}

impl Warp {
    /// Cells of one `width`, with cell `origin` at pixel `at`.
    pub(super) const fn even(origin: f32, at: f32, width: f32) -> Self {
        Self { origin, per_cell: 1.0, terms: [at, width, 0.0, 0.0], ends: [None; 2] }
    }

    /// The same cubic, in terms that run from -1 to 1 over these cells.
    pub(super) fn over(&self, from: f32, to: f32) -> Self {
        let (origin, reach) = ((from + to) / 2.0, (to - from) / 2.0);
        let (v, step, [.., c, d]) = (self.basis(origin)[1], reach * self.per_cell, self.terms);
        let bends = [(c + 3.0 * d * v) * step * step, d * step * step * step];
        let terms = [self.pixel(origin), self.cell_width(origin) * reach, bends[0], bends[1]];
        Self { origin, per_cell: 1.0 / reach, terms, ..*self }
    }

    /// The square and the cube, less those of a lens with this `bend`. That is in shares of half a scan
    /// of so many pixels.
    pub(super) fn beyond(&self, bend: [f32; 2], pixels: usize) -> [f32; 2] {
        let ([square, cube], usual) = (bend, self.unit_bends(pixels));
        [self.terms[2] - square * usual[0], self.terms[3] - cube * usual[1]]
    }

    /// The square and the cube for a bend of 1.
    pub(super) fn unit_bends(&self, pixels: usize) -> [f32; 2] {
        let share = 2.0 * self.terms[1] / pixels as f32;
        [self.terms[1] * share, self.terms[1] * share * share]
    }

    /// Of a typical cell, in pixels.
    pub(super) fn width(&self) -> f32 {
        self.terms[1] * self.per_cell
    }

    #[inline]
    pub(super) fn basis(&self, cell: f32) -> [f32; 4] {
        let v = (cell - self.origin) * self.per_cell;
        [1.0, v, v * v, v * v * v]
    }

    #[inline]
    pub(super) fn pixel(&self, cell: f32) -> f32 {
        let (v, [a, b, c, d]) = ((cell - self.origin) * self.per_cell, self.terms);
        a + v * (b + v * (c + v * d))
    }

    #[inline]
    pub(super) fn cell_width(&self, cell: f32) -> f32 {
        let [_, v, square, _] = self.basis(cell);
        (self.terms[1] + 2.0 * self.terms[2] * v + 3.0 * self.terms[3] * square) * self.per_cell
    }

    /// The inverse of [`Self::pixel`], by Newton's method.
    #[inline]
    pub(super) fn cell(&self, pixel: f32) -> f32 {
        let closer = |cell, _| cell + (pixel - self.pixel(cell)) / self.cell_width(cell);
        (0..2).fold(self.roughly(pixel), closer)
    }

    /// The same, but for the bends.
    #[inline]
    pub(super) fn roughly(&self, pixel: f32) -> f32 {
        self.origin + (pixel - self.terms[0]) * self.width().recip()
    }

    /// The cells whose middles are in a scan of this many pixels.
    pub(super) fn view(&self, pixels: usize) -> Range<i32> {
        let reach = pixels as f32 / 2.0 - 0.5;
        let end = |end: Option<i32>, side: f32| {
            end.filter(|&end| side * self.pixel(end as f32) < reach)
                .unwrap_or_else(|| nearest(self.cell(side * reach)))
        };
        end(self.ends[0], -1.0)..end(self.ends[1], 1.0)
    }

    /// The pixels that are read, from the scan's start.
    pub(super) fn field(&self, pixels: usize) -> Range<usize> {
        let pixel = |end: i32| (self.pixel(end as f32) + pixels as f32 / 2.0).max(0.0) as usize;
        self.ends[0].map_or(0, pixel).min(pixels)..self.ends[1].map_or(pixels, pixel).min(pixels)
    }

    /// Whether the cells keep their order, and much the same width, across the scan.
    pub(super) fn is_mild(&self, pixels: usize) -> bool {
        let (view, usual) = (self.view(pixels), self.width());
        let is_alike = |cell: i32| {
            (usual / MAX_TAPER..usual * MAX_TAPER).contains(&self.cell_width(cell as f32))
        };
        let is_near = |cell: i32| (cell as f32 - self.origin).abs() < pixels as f32;
        usual > MIN_CELL
            && !view.is_empty()
            && [view.start, view.end].into_iter().all(|cell| is_near(cell) && is_alike(cell))
    }

    /// Whether some cell in view lies over a fifth of its width from where `other` has it.
    pub(super) fn strays_from(&self, other: &Self, pixels: usize) -> bool {
        let (view, limit) = (self.view(pixels), self.width() / 5.0);
        let mut cells = (0..=6).map(|sixth| view.start as f32 + (sixth * view.len()) as f32 / 6.0);
        cells.any(|cell| (self.pixel(cell) - other.pixel(cell)).abs() > limit)
    }

    /// The mean of `values`, one a pixel, over the middle half of a cell.
    #[inline(always)]
    pub(super) fn middle_of(&self, cell: i32, values: &[f32]) -> f32 {
        let centre = cell as f32 + 0.5;
        let at = self.pixel(centre) + values.len() as f32 / 2.0;
        // Half of a narrow cell is about a pixel, whose mean lies between two samples.
        let before = floor(at - 0.5);
        if let (..NARROW, Some(&[one, other])) =
            (self.width(), values.get(before as usize..).and_then(|rest| rest.first_chunk()))
        {
            return one + (other - one) * (at - 0.5 - before as f32);
        }
        mean_about(values, at, larger(self.cell_width(centre) / 4.0, 0.5))
    }
}

/// The mean of `values` within `reach` of the place `at`; no number if that is beyond them.
fn mean_about(values: &[f32], at: f32, reach: f32) -> f32 {
    let end = (values.len() as f32).next_down();
    let (from, to) = (larger(at - reach, 0.0), smaller(at + reach, end));
    let (first, last) = (from as u32, to as u32);
    let (Some(covered), true) = (values.get(first as usize..=last as usize), from < to) else {
        return f32::NAN;
    };
    // All the pixels touched, less the parts of the outer two that lie beyond.
    let beyond = |value: Option<&f32>, share: f32| value.map_or(0.0, |value| value * share);
    let excess = beyond(covered.first(), from - first as f32)
        + beyond(covered.last(), (last + 1) as f32 - to);
    (covered.iter().sum::<f32>() - excess) / (to - from)
}
