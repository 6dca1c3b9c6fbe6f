//! Where the cells fall on the pixels.

use core::ops::Range;

use super::{larger, nearest};

/// A cubic from cells to pixels, both counted from near the scan's middle. The square allows for
/// perspective, and the cube for a lens's distortion and for a chord across a disc.
#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    /// The cubic is in `(cell - origin) * per_cell`, which runs from about -1 to 1.
    pub(super) origin: f32,
    pub(super) per_cell: f32,
    pub(super) terms: [f32; 4],
}

impl Warp {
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
        let linear = self.origin + (pixel - self.terms[0]) / (self.terms[1] * self.per_cell);
        (0..2).fold(linear, |cell, _| cell + (pixel - self.pixel(cell)) / self.cell_width(cell))
    }

    /// The cells whose middles are in a scan of this many pixels.
    pub(super) fn view(&self, pixels: usize) -> Range<i32> {
        let reach = pixels as f32 / 2.0 - 0.5;
        nearest(self.cell(-reach))..nearest(self.cell(reach))
    }

    /// Whether the cells keep their order, and much the same width, across the scan.
    pub(super) fn is_mild(&self, pixels: usize) -> bool {
        let (view, middle) = (self.view(pixels), self.cell_width(self.origin));
        let is_alike =
            |cell: i32| (0.5 * middle..2.0 * middle).contains(&self.cell_width(cell as f32));
        middle > 1.0
            && view.start > -(pixels as i32)
            && view.end < pixels as i32
            && is_alike(view.start)
            && is_alike(view.end)
    }

    /// Whether some cell in view lies over a fifth of its width from where `other` has it.
    pub(super) fn strays_from(&self, other: &Self, pixels: usize) -> bool {
        let (view, limit) = (self.view(pixels), self.cell_width(0.0) / 5.0);
        let mut cells = (0..=6).map(|sixth| view.start as f32 + (sixth * view.len()) as f32 / 6.0);
        cells.any(|cell| (self.pixel(cell) - other.pixel(cell)).abs() > limit)
    }

    /// The mean of `values`, one a pixel, over the middle half of a cell.
    #[inline]
    pub(super) fn middle_of(&self, cell: i32, values: &[f32]) -> f32 {
        let centre = cell as f32 + 0.5;
        let (at, reach) = (
            self.pixel(centre) + values.len() as f32 / 2.0,
            larger(self.cell_width(centre) / 4.0, 0.5),
        );
        let end = (values.len() as f32).next_down();
        let (from, to) = (larger(at - reach, 0.0), -larger(-at - reach, -end));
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
}
