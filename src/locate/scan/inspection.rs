//! What the scanner saw, for someone who is aligning a sensor.

use super::{
    attempt::{Attempt, Fitted, LoadedScan},
    exposure::Exposure,
    tuning,
    warp::Warp,
};
#[cfg(feature = "alloc")]
use crate::locate::verdict::Weight;
use crate::{Fix, Refusal};

/// A scan's result, with the cells and the fit as far as they were found.
///
/// Places and values are those of the samples as given, before any reversing or inverting.
#[derive(Clone, Copy, Debug)]
pub struct Inspection<'w> {
    result: Result<Fix, Refusal>,
    warp: Option<Warp>,
    fitted: Option<Fitted>,
    exposure: Option<Exposure>,
    reversed: bool,
    signal: &'w [f32],
    residual: &'w [f32],
    readings: &'w [f32],
}

/// A place that was fitted, whether or not it was convincing.
#[cfg(feature = "alloc")]
pub(crate) struct Best {
    /// The first of the inspection's cells is this many after the start of symbol `index`.
    pub(crate) index: u64,
    pub(crate) first: i32,
    pub(crate) weight: Weight,
    pub(crate) blur: f32,
    /// Why its cells are unclear, if they are.
    pub(crate) unclear: Option<Refusal>,
}

/// One cell of a scan or a picture.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// Its lower border: in a scan, where pixel `i` covers `i..i + 1`; in a picture, as a position.
    pub from: f64,
    /// Its upper border.
    pub to: f64,
    /// Whether it was read as dark; `None` if it was erased.
    pub dark: Option<bool>,
}

impl<'w> Inspection<'w> {
    pub(super) fn empty(refusal: Refusal) -> Self {
        Self {
            result: Err(refusal),
            warp: None,
            fitted: None,
            exposure: None,
            reversed: false,
            signal: &[],
            residual: &[],
            readings: &[],
        }
    }

    /// `attempt` must be the last that was made on the `scan`.
    pub(super) fn new(attempt: Attempt, scan: LoadedScan<'_, 'w>) -> Self {
        Self {
            result: attempt.result,
            warp: attempt.warp,
            fitted: attempt.fitted,
            exposure: Some(scan.exposure),
            reversed: scan.setup.reversed,
            signal: scan.signal,
            residual: if attempt.fitted.is_some() { scan.pixels.residual } else { &[] },
            readings: scan.scratch.into_readings(),
        }
    }

    /// The place that came nearest to being convincing, if any was fitted.
    #[cfg(feature = "alloc")]
    pub(crate) fn best(&self) -> Option<Best> {
        let Fitted { anchor, weight, start, unclear, .. } = self.fitted?;
        let first = self.warp?.view(self.signal.len()).start - anchor.cell;
        Some(Best { index: anchor.index, first, weight, blur: start.blur?, unclear })
    }

    /// The bend of the lens, as [`Scanner::calibrated`](super::Scanner::calibrated) takes it.
    #[cfg(feature = "alloc")]
    pub(crate) fn bend(&self) -> Option<[f32; 2]> {
        let warp = self.fitted?.warp;
        let ([.., square, cube], unit) = (warp.terms, warp.unit_bends(self.signal.len()));
        Some([square / unit[0], cube / unit[1]])
    }

    /// What [`Scanner::locate`](super::Scanner::locate) gives.
    ///
    /// # Errors
    /// As that does.
    pub fn result(&self) -> Result<Fix, Refusal> {
        self.result
    }

    /// The fitted pattern's value at a pixel, if a place was found to fit.
    pub fn fitted(&self, pixel: usize) -> Option<f32> {
        let pixel = self.in_track_order(pixel)?;
        let Exposure { dark, range, .. } = self.exposure?;
        Some(dark + range * (self.signal.get(pixel)? - self.residual.get(pixel)?))
    }

    /// By how much a pixel, once evened out, misses that.
    #[cfg(feature = "alloc")]
    pub(crate) fn miss(&self, pixel: usize) -> Option<f32> {
        let pixel = self.in_track_order(pixel)?;
        Some(self.exposure?.range * self.residual.get(pixel)?)
    }

    /// The cells in track order, if a lattice was found.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        let (pixels, sign) = (self.signal.len(), if self.reversed { -1.0 } else { 1.0 });
        let fitted = self.fitted.map(|fitted| fitted.warp);
        self.warp.into_iter().flat_map(move |warp| {
            warp.view(pixels).zip(self.readings).map(move |(cell, &reading)| {
                let [one, other] = [cell, cell + 1].map(|border| {
                    pixels as f32 / 2.0 + sign * fitted.unwrap_or(warp).pixel(border as f32)
                });
                Cell {
                    from: one.min(other).into(),
                    to: one.max(other).into(),
                    dark: (reading.abs() > tuning::MIN_READING).then_some(reading > 0.0),
                }
            })
        })
    }

    fn in_track_order(&self, pixel: usize) -> Option<usize> {
        if self.reversed { self.signal.len().checked_sub(pixel + 1) } else { Some(pixel) }
    }
}
