//! Where the cells fall on the pixels.

use core::ops::Range;

use super::tuning;
use crate::math::float::{floor, larger, nearest, smaller};

/// The widths that a cell may have, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Widths {
    pub(super) narrowest: f32,
    pub(super) widest: f32,
}

/// A cubic from cells to pixels, which are counted from the scan's middle. Its square and cube terms
/// are its *bends*. The square allows for perspective, and the cube for a lens's distortion and for a
/// curved part.
#[derive(Clone, Copy, Debug)]
pub(super) struct Warp {
    /// The cubic is in `(cell - origin) * per_cell`, which runs from about -1 to 1.
    pub(super) origin: f32,
    pub(super) per_cell: f32,
    /// In pixels, from the constant to the cube.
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
        let [.., square, cube] = self.terms;
        let (shift, zoom) = (self.basis(origin)[1], reach * self.per_cell);
        let terms = [
            self.pixel(origin),
            self.cell_width(origin) * reach,
            (square + 3.0 * cube * shift) * zoom * zoom,
            cube * zoom * zoom * zoom,
        ];
        Self { origin, per_cell: 1.0 / reach, terms, ..*self }
    }

    /// Adds the first four of `steps` to the terms.
    #[inline(always)]
    pub(super) fn correct(&mut self, steps: &[f32]) {
        for (term, step) in self.terms.iter_mut().zip(steps) {
            *term += step;
        }
    }

    /// The bends, less those of the `lens`, which are shares of half a scan of so many pixels.
    pub(super) fn bends_beyond(&self, lens: [f32; 2], pixels: usize) -> [f32; 2] {
        let units = self.unit_bends(pixels);
        [self.terms[2] - lens[0] * units[0], self.terms[3] - lens[1] * units[1]]
    }

    /// The square and cube terms that would each move an end of the scan by half its length.
    pub(super) fn unit_bends(&self, pixels: usize) -> [f32; 2] {
        let share = 2.0 * self.terms[1] / pixels as f32;
        [self.terms[1] * share, self.terms[1] * share * share]
    }

    /// Of a typical cell, in pixels.
    pub(super) fn width(&self) -> f32 {
        self.terms[1] * self.per_cell
    }

    /// What each term is multiplied by at `cell`.
    #[inline]
    pub(super) fn basis(&self, cell: f32) -> [f32; 4] {
        let v = (cell - self.origin) * self.per_cell;
        [1.0, v, v * v, v * v * v]
    }

    #[inline]
    pub(super) fn pixel(&self, cell: f32) -> f32 {
        let v = (cell - self.origin) * self.per_cell;
        let [a, b, c, d] = self.terms;
        a + v * (b + v * (c + v * d))
    }

    #[inline]
    pub(super) fn cell_width(&self, cell: f32) -> f32 {
        let [_, v, square, _] = self.basis(cell);
        (self.terms[1] + 2.0 * self.terms[2] * v + 3.0 * self.terms[3] * square) * self.per_cell
    }

    /// The inverse of [`Self::pixel`], by two steps of Newton's method.
    #[inline]
    pub(super) fn cell(&self, pixel: f32) -> f32 {
        let closer = |cell, _| cell + (pixel - self.pixel(cell)) / self.cell_width(cell);
        (0..2).fold(self.unbent_cell(pixel), closer)
    }

    /// The same, if there were no bends.
    #[inline]
    pub(super) fn unbent_cell(&self, pixel: f32) -> f32 {
        self.origin + (pixel - self.terms[0]) * self.width().recip()
    }

    /// The cells that are read: those whose middles are in a scan of this many pixels.
    pub(super) fn view(&self, pixels: usize) -> Range<i32> {
        let reach = pixels as f32 / 2.0 - 0.5;
        let limit = |end: Option<i32>, side: f32| match end {
            Some(end) if side * self.pixel(end as f32) < reach => end,
            _ => nearest(self.cell(side * reach)),
        };
        limit(self.ends[0], -1.0)..limit(self.ends[1], 1.0)
    }

    /// The pixels that are read, counted from the scan's start.
    pub(super) fn field(&self, pixels: usize) -> Range<usize> {
        let pixel = |end: i32| (self.pixel(end as f32) + pixels as f32 / 2.0).max(0.0) as usize;
        self.ends[0].map_or(0, pixel).min(pixels)..self.ends[1].map_or(pixels, pixel).min(pixels)
    }

    /// Whether the cells keep their order, and much the same width, across the scan.
    pub(super) fn is_plausible(&self, pixels: usize) -> bool {
        let (view, usual) = (self.view(pixels), self.width());
        let widths = usual / tuning::MAX_TAPER..usual * tuning::MAX_TAPER;
        let is_sound = |cell: i32| {
            (cell as f32 - self.origin).abs() < pixels as f32
                && widths.contains(&self.cell_width(cell as f32))
        };
        usual > tuning::MIN_CELL_WIDTH
            && !view.is_empty()
            && [view.start, view.end].into_iter().all(is_sound)
    }

    /// Whether some cell in view lies far from where `other` has it.
    pub(super) fn has_moved_from(&self, other: &Self, pixels: usize) -> bool {
        /// Two cubics cannot part much between the ends of this many equal parts.
        const PARTS: usize = 6;
        let (view, limit) = (self.view(pixels), self.width() * tuning::MAX_LATTICE_MOVE);
        (0..=PARTS)
            .map(|part| view.start as f32 + (part * view.len()) as f32 / PARTS as f32)
            .any(|cell| (self.pixel(cell) - other.pixel(cell)).abs() > limit)
    }

    /// The mean of `values`, one a pixel, over the middle half of a cell.
    #[inline(always)]
    pub(super) fn middle_of(&self, cell: i32, values: &[f32]) -> f32 {
        let centre = cell as f32 + 0.5;
        let at = self.pixel(centre) + values.len() as f32 / 2.0;
        let before = floor(at - 0.5);
        if self.width() < tuning::NARROW_CELL
            && let Some(&[one, other, ..]) = values.get(before as usize..)
        {
            return one + (other - one) * (at - 0.5 - before as f32);
        }
        mean_about(values, at, larger(self.cell_width(centre) / 4.0, 0.5))
    }
}

/// The mean of `values` within `reach` of the place `at`; NaN if that is beyond them.
fn mean_about(values: &[f32], at: f32, reach: f32) -> f32 {
    let end = (values.len() as f32).next_down();
    let (from, to) = (larger(at - reach, 0.0), smaller(at + reach, end));
    let (first, last) = (from as u32, to as u32);
    let Some(covered) = values.get(first as usize..=last as usize).filter(|_| from < to) else {
        return f32::NAN;
    };
    // All the pixels touched, less the parts of the outer two that lie beyond.
    let beyond = |value: Option<&f32>, share: f32| value.map_or(0.0, |value| value * share);
    let excess = beyond(covered.first(), from - first as f32)
        + beyond(covered.last(), (last + 1) as f32 - to);
    (covered.iter().sum::<f32>() - excess) / (to - from)
}

#[cfg(test)]
mod tests {
    use super::*;

    const BENT: Warp =
        Warp { origin: 2.0, per_cell: 0.05, terms: [1.5, 100.0, 6.0, -3.0], ends: [None; 2] };

    #[test]
    fn the_inverse_the_slope_and_a_change_of_terms_agree_with_the_cubic() {
        let rescaled = BENT.over(-7.0, 30.0);
        for cell in (-18..22).map(|cell| cell as f32 + 0.3) {
            let v = (cell - 2.0) / 20.0;
            let pixel = 1.5 + 100.0 * v + 6.0 * v * v - 3.0 * v * v * v;
            assert!((BENT.pixel(cell) - pixel).abs() < 1e-4);
            assert!((rescaled.pixel(cell) - pixel).abs() < 1e-4);
            assert!((BENT.cell(pixel) - cell).abs() < 1e-3);
            let across = BENT.pixel(cell + 0.5) - BENT.pixel(cell - 0.5);
            assert!((BENT.cell_width(cell) - across).abs() < 1e-3);
        }
    }

    #[test]
    fn the_view_is_the_cells_whose_middles_are_seen() {
        for pixels in [50, 77, 128, 181] {
            let is_seen =
                |cell: &i32| BENT.pixel(*cell as f32 + 0.5).abs() < pixels as f32 / 2.0 - 0.5;
            assert!(BENT.view(pixels).eq((-30..30).filter(is_seen)), "{pixels}");
        }
    }

    #[test]
    fn only_an_end_that_is_in_sight_shortens_the_view() {
        let warp = Warp { ends: [Some(-3), Some(40)], ..Warp::even(0.0, 0.0, 5.0) };
        assert_eq!((warp.view(100), warp.field(100)), (-3..10, 35..100));
    }

    #[test]
    fn cells_that_fold_back_or_alias_are_not_plausible() {
        assert!(BENT.is_plausible(200));
        assert!(!Warp { terms: [0.0, 100.0, 40.0, 0.0], ..BENT }.is_plausible(200));
        assert!(!Warp::even(0.0, 0.0, 0.9).is_plausible(200));
        assert!(!Warp::even(0.0, 0.0, f32::NAN).is_plausible(200));
    }

    #[test]
    fn the_middle_of_a_cell_is_a_mean_over_parts_of_pixels() {
        let values: [f32; 40] = core::array::from_fn(|at| (at * at % 11) as f32);
        let warp = Warp::even(0.0, 0.3, 7.4);
        for cell in -2..2 {
            let point = |step: i32| cell as f32 + 0.25 + (step as f32 + 0.5) / 2000.0;
            let sum: f32 = (0..1000).map(|i| values[(warp.pixel(point(i)) + 20.0) as usize]).sum();
            assert!((warp.middle_of(cell, &values) - sum / 1000.0).abs() < 0.02, "{cell}");
        }
        assert!(warp.middle_of(9, &values).is_nan());
        // A narrow cell's middle is at 21.0, between the middles of two pixels.
        assert_eq!(
            Warp::even(0.0, 0.0, 2.0).middle_of(0, &values),
            (values[20] + values[21]) / 2.0
        );
    }
}
