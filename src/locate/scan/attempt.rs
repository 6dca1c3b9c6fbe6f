//! One attempt to place a scan: from a warp, through the fit, to the verdict.

use core::ops::Range;

use super::{
    cells,
    estimate::Start,
    exposure::Exposure,
    fit,
    position::{self, Gap, Residuals},
    reread::{self, Reread},
    rules::Findings,
    sample::Sample,
    setup::Setup,
    tuning,
    warp::Warp,
    workspace::{FirstReading, Pixels, Scratch, Workspace},
};
use crate::{
    Fix, Refusal,
    locate::{
        placement::Placement,
        verdict::{Setting, Weight, weigh},
    },
    math::float::nearest,
};

/// A scan in its [`Workspace`], ready for attempts.
pub(super) struct LoadedScan<'s, 'w> {
    pub(super) setup: &'s Setup<'s>,
    pub(super) setting: Setting,
    pub(super) exposure: Exposure,
    pub(super) signal: &'w mut [f32],
    marks: &'w mut [f32],
    pub(super) pixels: Pixels<'w>,
    pub(super) scratch: Scratch<'w>,
}

/// A place on the track: symbol `index` starts at `cell` of a warp.
#[derive(Clone, Copy, Debug)]
pub(super) struct Anchor {
    pub(super) index: u64,
    pub(super) cell: i32,
}

/// How far an attempt got.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub(super) result: Result<Fix, Refusal>,
    /// The warp whose cells were read.
    pub(super) warp: Option<Warp>,
    pub(super) fitted: Option<Fitted>,
}

/// What the fit made of a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fitted {
    pub(super) anchor: Anchor,
    pub(super) warp: Warp,
    pub(super) start: Start,
    pub(super) weight: Weight,
    pub(super) doubtful_gap: Option<Gap>,
    /// Why its cells are unclear, if they are.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only pictures ask"))]
    pub(super) unclear: Option<Refusal>,
}

impl Attempt {
    pub(super) const NO_CODE: Self =
        Self { result: Err(Refusal::NoCode), warp: None, fitted: None };
}

impl<'s, 'w> LoadedScan<'s, 'w> {
    /// Loads `samples` into the lent `floats`. Also gives the room for their edges, which outlast an
    /// attempt.
    pub(super) fn new<S: Sample>(
        setup: &'s Setup<'s>,
        samples: &[S],
        floats: &'w mut [f32],
    ) -> Result<(Self, &'w mut [f32]), Refusal> {
        if samples.len() < 2 * tuning::MIN_EDGES {
            return Err(Refusal::TooFewSymbols);
        }
        let Workspace { signal, edges, marks, mut pixels, scratch } =
            Workspace::new(floats, samples.len()).ok_or(Refusal::NoRoom)?;
        let exposure = Exposure::measure(samples, setup.inverted)?;
        exposure.scale(samples, setup.responses, signal);
        if setup.reversed {
            signal.reverse();
        }
        pixels.replace_dead(signal);
        let setting = Setting::Mounted;
        Ok((Self { setup, setting, exposure, signal, marks, pixels, scratch }, edges))
    }

    /// Reads the cells of `warp`, and fits the track at the `anchor`, or else at the place that they
    /// name.
    pub(super) fn attempt(&mut self, warp: Warp, anchor: Option<Anchor>) -> Attempt {
        self.try_to_fit(warp, anchor).unwrap_or_else(|cause| match cause {
            Refusal::NoCode => Attempt::NO_CODE,
            cause => Attempt { result: Err(cause), warp: Some(warp), fitted: None },
        })
    }

    /// Leaves the workspace as `attempt` did, since later ones have used it.
    pub(super) fn repeat(&mut self, attempt: Attempt) -> Attempt {
        let Some(warp) = attempt.warp else { return attempt };
        let anchor = attempt.fitted.map(|fitted| fitted.anchor);
        Attempt { result: attempt.result, ..self.attempt(warp, anchor) }
    }

    /// Fails if there is no place to fit.
    fn try_to_fit(&mut self, warp: Warp, anchor: Option<Anchor>) -> Result<Attempt, Refusal> {
        let (setup, length) = (self.setup, self.signal.len());
        let Setup { pattern, code, .. } = *setup;

        let seen = warp.view(length);
        let FirstReading { levels, readings } =
            self.scratch.first_reading(seen.len()).ok_or(Refusal::NoCode)?;
        for (level, cell) in levels.iter_mut().zip(seen.clone()) {
            *level = warp.middle_of(cell, self.signal);
        }
        cells::read(levels, setup.longest_run(), readings);
        let placement = match anchor.or_else(|| expected_anchor(setup, &warp, seen.start, readings))
        {
            Some(Anchor { index, cell }) => Placement { pattern, code, index, cell },
            None => cells::find(pattern, code, readings, seen.start)?,
        };

        let warp = cells::clip_to_strip(&placement, warp, seen.clone());
        let (view, field) = (warp.view(length), warp.field(length));
        let (with_margins, marks) =
            write_marks(&placement, &view, self.marks).ok_or(Refusal::TooFine)?;
        let readings = readings.get(view.start.abs_diff(seen.start) as usize..).unwrap_or_default();
        self.pixels.reset();
        fit::hide_wrong_cells(&warp, view.start, marks, readings, &mut self.pixels);

        let mut model = self.scratch.model();
        let fit = fit::refine(setup, with_margins, warp, self.signal, &mut model, &mut self.pixels);
        let edges = Residuals { field, slopes: model.by_shift, pixels: &self.pixels };
        let position = position::measure(&fit, edges.field.len(), &edges);

        let room = self.scratch.second_reading(view.len());
        let Reread { mut cells, clarity, spare: costs } =
            reread::read(&fit, view.start, marks, &self.pixels, room);
        let weight = weigh(&mut cells, &placement, marks, self.setting, costs);
        cells.turn_into_readings(costs);

        let findings = Findings {
            placement: &placement,
            exposure: &self.exposure,
            optics: &fit.optics,
            position: &position,
            weight: &weight,
            clarity,
            is_scale_known: setup.scale.is_some(),
        };
        let fitted = Fitted {
            anchor: Anchor { index: placement.index, cell: placement.cell },
            warp: fit.optics.warp,
            start: Start::after(&fit),
            weight,
            doubtful_gap: position.doubtful_gap,
            unclear: findings.unclear(),
        };
        Ok(Attempt { result: findings.judge(), warp: Some(warp), fitted: Some(fitted) })
    }
}

/// Writes the track's cells into `room`: 1 for dark, and NaN off a strip. Gives those of `view` with
/// the margins that blur into it, and without them.
#[inline(always)]
fn write_marks<'m>(
    placement: &Placement,
    view: &Range<i32>,
    room: &'m mut [f32],
) -> Option<(&'m [f32], &'m [f32])> {
    const MARGIN: usize = tuning::CELLS_BEYOND_VIEW as usize;
    let marks = room.get_mut(..view.len() + 2 * MARGIN)?;
    for (mark, is_dark) in marks.iter_mut().zip(placement.marks(view.start - MARGIN as i32)) {
        *mark = is_dark.map_or(f32::NAN, |is_dark| f32::from(u8::from(is_dark)));
    }
    Some((marks, marks.get(MARGIN..MARGIN + view.len())?))
}

/// The place that the motion so far leads to, if the `readings` from cell `first` on agree with it.
/// That saves a search of the track.
fn expected_anchor(setup: &Setup, warp: &Warp, first: i32, readings: &[f32]) -> Option<Anchor> {
    let (Setup { pattern, code, .. }, spot) = (*setup, setup.expected?);
    let cell = nearest(warp.cell(0.0) - spot.real_fraction() * code.cells_per_symbol() as f32);
    let marks = Placement { pattern, code, index: spot.index, cell }.marks(first);
    let misread =
        readings.iter().zip(marks).filter(|&(&read, mark)| mark != Some(read > 0.0)).count();
    (tuning::CELLS_PER_MISREAD * misread < readings.len())
        .then_some(Anchor { index: spot.index, cell })
}
