//! Figures to rows of pixels, one row at a time, by the exact area that each pixel has covered.

use std::{vec, vec::Vec};

use super::figure::{Colour, Figure, Layer, Point, Sheet, point};

/// How far a flattened arc may stray, in pixels.
const TOLERANCE: f64 = 0.02;

/// A straight edge in pixels, y down, from its top to its bottom.
struct Side {
    top: Point,
    bottom: Point,
    /// 1 where an area starts as x rises, and -1 where it ends.
    winding: f32,
    colour: Colour,
}

/// Figures that are painted together, so that neighbours meet without a seam.
struct Coat {
    /// Those not yet reached, the highest last.
    waiting: Vec<Side>,
    active: Vec<Side>,
}

pub(super) struct Raster {
    coats: Vec<Coat>,
    /// For each pixel, how much coverage and each premultiplied colour grow there.
    deltas: Vec<[f32; 4]>,
    row: f64,
}

impl Raster {
    pub(super) fn new(sheet: &Sheet, width: u32, height: u32, per_mm: f64) -> Self {
        let in_pixels = |at: Point| {
            point(
                (f64::from(width) / 2.0 + at.x * per_mm).clamp(0.0, width.into()),
                f64::from(height) / 2.0 - at.y * per_mm,
            )
        };
        let coat = |figures: &[Figure]| {
            let mut waiting = vec![];
            for (figure, contour) in figures
                .iter()
                .flat_map(|figure| figure.area.iter().map(move |contour| (figure, contour)))
            {
                let corners: Vec<Point> =
                    contour.flattened(TOLERANCE / per_mm).map(in_pixels).collect();
                for (&from, &to) in corners
                    .iter()
                    .zip(corners.iter().cycle().skip(1))
                    .filter(|(from, to)| from.y != to.y)
                {
                    let (top, bottom, winding) =
                        if to.y < from.y { (to, from, 1.0) } else { (from, to, -1.0) };
                    waiting.push(Side { top, bottom, winding, colour: figure.colour });
                }
            }
            waiting.sort_by(|a, b| b.top.y.total_cmp(&a.top.y));
            Coat { waiting, active: vec![] }
        };
        let together = |a: &Figure, b: &Figure| {
            a.colour == b.colour || (a.layer == Layer::Code && b.layer == Layer::Code)
        };
        Self {
            coats: sheet.figures.chunk_by(together).map(coat).collect(),
            deltas: vec![[0.0; 4]; width as usize + 2],
            row: 0.0,
        }
    }

    /// Paints the next row over `pixels`, which have `channels` bytes each: grey, or red, green and
    /// blue.
    pub(super) fn paint_row(&mut self, pixels: &mut [u8], channels: usize) {
        let (top, bottom) = (self.row, self.row + 1.0);
        self.row = bottom;
        for coat in &mut self.coats {
            while let Some(side) = coat.waiting.pop_if(|side| side.top.y < bottom) {
                coat.active.push(side);
            }
            coat.active.retain(|side| side.bottom.y > top);
            if coat.active.is_empty() {
                continue;
            }
            coat.active.iter().for_each(|side| side.cover(top, &mut self.deltas));

            let mut sums = [0.0; 4];
            for (pixel, delta) in pixels.chunks_exact_mut(channels).zip(&mut self.deltas) {
                sums.iter_mut().zip(core::mem::take(delta)).for_each(|(sum, delta)| *sum += delta);
                let [coverage, colour @ ..] = sums;
                if coverage > 1e-3 {
                    // Strokes overlap, and then cover no more than all.
                    let (over, under) = (1.0 / coverage.max(1.0), (1.0 - coverage).max(0.0));
                    pixel.iter_mut().zip(colour).for_each(|(level, ink)| {
                        *level = (ink * over + f32::from(*level) * under + 0.5) as u8
                    });
                }
            }
            self.deltas.iter_mut().rev().take(2).for_each(|delta| *delta = [0.0; 4]);
        }
    }
}

impl Side {
    /// Adds what lies to the right of this side, within the row that starts at `row`.
    fn cover(&self, row: f64, deltas: &mut [[f32; 4]]) {
        let (from, to) = (self.top.y.max(row), self.bottom.y.min(row + 1.0));
        let x_at = |y: f64| {
            self.top.x
                + (self.bottom.x - self.top.x) * (y - self.top.y) / (self.bottom.y - self.top.y)
        };
        let (left, right) = (x_at(from).min(x_at(to)).max(0.0), x_at(from).max(x_at(to)));
        let [red, green, blue] = self.colour.map(f32::from);
        for column in left as usize..=(right as usize).min(deltas.len() - 2) {
            let (start, end) = (left.max(column as f64), right.min(column as f64 + 1.0));
            let height =
                (to - from) * if right > left { (end - start) / (right - left) } else { 1.0 };
            let beyond = (start + end) / 2.0 - column as f64;
            for (delta, share) in deltas[column..].iter_mut().zip([1.0 - beyond, beyond]) {
                let area = (height * share) as f32 * self.winding;
                delta
                    .iter_mut()
                    .zip([1.0, red, green, blue])
                    .for_each(|(delta, level)| *delta += area * level);
            }
        }
    }
}
