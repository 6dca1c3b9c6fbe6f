//! From the evidence to a fix, or to the true cause of a refusal.

use super::{fit::Fit, position::Survey, render::Optics, reread::Clarity, exposure::Exposure};
use crate::{
    Fix, LineCode, Refusal,
    locate::{
        placement::Placement,
        verdict::{
            Measurements, Verdict, Weight,
            student::{surprise, surprise_given},
            tuning::SPECK_BITS,
        },
    },
};

/// How much a spread of ink, or of light, is expected to vary from what the fit finds, in cells.
const SPREAD: f32 = 0.045;
/// In pixels. Clipping can make a narrower cell of any run, or of none.
const WASHED_OUT: f32 = 2.5;
/// In cells. With more blur, or with cells as narrow as that, tone alone can move an edge by half a cell.
const SOFT: f32 = 0.4;
/// What it costs, in bits, to have tried a plain track at every scale.
const ANY_SCALE: f32 = 6.0;
/// These only name the cause of a refusal. Cells are unclear beyond this scatter; and then too fine
/// below so many pixels, too blurred below this modulation, and ragged beyond so many cells.
const UNCLEAR: f32 = 0.15;
pub(super) const FINE: f32 = 1.5;
const BLURRED: f32 = 0.4;
const RAGGED: f32 = 0.12;

/// All that is known of one place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub(super) weight: Weight,
    pub(super) survey: Survey,
    pub(super) clarity: Clarity,
}

impl Case {
    /// The fix at the scan's middle, if its place is convincing against every other explanation.
    pub(super) fn judge(
        &self,
        place: &Placement,
        fit: &Fit,
        exposure: &Exposure,
        is_scaled: bool,
    ) -> Result<Fix, Refusal> {
        let (weight, warp, is_plain) =
            (&self.weight, &fit.optics.warp, place.code == LineCode::Plain);
        let (middle, uncertainty) = (self.survey.middle, self.survey.uncertainty);
        let (per_symbol, position) = (place.code.cells_per_symbol() as f32, place.position(middle));
        let uncertainty = uncertainty / per_symbol;

        // Clipping or ink spread can take a whole cell off every run of one colour. What is left
        // of a plain track is often another stretch of it, but with no lone cells of the other colour
        // and with what is left of its own for dirt.
        let cut_off = exposure.cut_off();
        let is_soft = warp.width() < WASHED_OUT || fit.optics.blur > SOFT * warp.width();
        let to_go = if cut_off.is_some() || is_soft {
            0.0
        } else {
            (0.5 - fit.optics.spread.abs() / warp.width()) / SPREAD
        };
        let is_washed_out = cut_off.is_some() && warp.width() < WASHED_OUT;
        let cells_against = match weight.lone_cells {
            0 => -(weight.contradicted as f32),
            _ if is_washed_out => 0.0,
            lone => lone.saturating_sub(weight.contradicted) as f32,
        };
        let over_erosion = surprise(to_go * to_go) + SPECK_BITS * cells_against;
        let verdict = Verdict { weight, unclear: self.unclear(fit) };
        // Plain runs are counted by their length, which half as much raggedness puts in doubt.
        let is_ragged = self.survey.raggedness > if is_plain { RAGGED / 2.0 } else { RAGGED };
        let or_ragged = |cause| match cause {
            Refusal::TooFewSymbols if is_ragged => Refusal::Ragged,
            cause => cause,
        };

        let for_scale = if is_plain && !is_scaled { ANY_SCALE } else { 0.0 };
        verdict.require_lead_over_chance(weight.needed + for_scale).map_err(or_ragged)?;
        if self.survey.doubt.is_some() {
            return Err(verdict.cause(or_ragged(Refusal::TooFewSymbols)));
        }
        verdict
            .require_lead_over_other_places(weight.needed, position.map(|(index, _)| index))
            .map_err(or_ragged)?;
        if is_plain && over_erosion < weight.needed {
            return Err(verdict.cause(cut_off.unwrap_or(Refusal::TooBlurred)));
        }
        if let Some(cause) = exposure.flat_level()
            && has_thin_marks(&fit.optics)
        {
            return Err(verdict.cause(cause));
        }
        let sigmas = 0.5 / uncertainty;
        if surprise_given(sigmas * sigmas, self.survey.freedom) < weight.needed {
            return Err(verdict.cause(if is_ragged { Refusal::Ragged } else { Refusal::TooNoisy }));
        }

        let (index, fraction) = position.ok_or(Refusal::OffTheEnd)?;
        let measured = Measurements {
            uncertainty,
            scale: warp.cell_width(middle) * per_symbol,
            contrast: self.clarity.gain * exposure.range.abs(),
            blur: fit.optics.blur,
        };
        Ok(verdict.fix(index, fraction, measured))
    }

    /// Why the cells are unclear, if they are.
    pub(super) fn unclear(&self, fit: &Fit) -> Option<Refusal> {
        (self.clarity.scatter > UNCLEAR).then(|| match fit.optics.warp.width() {
            ..FINE => Refusal::TooFine,
            _ if self.clarity.modulation < BLURRED => Refusal::TooBlurred,
            _ if self.survey.raggedness > RAGGED => Refusal::Ragged,
            _ => Refusal::TooNoisy,
        })
    }
}

/// Whether lone marks of one colour could be lost in a level that is cut off, so that the true place
/// would be blamed for their absence. One that is under a pixel wide can fall between two. One that
/// has lost half its cell, or a third of its height to blur, can sink where the light is uneven.
fn has_thin_marks(&Optics { warp, blur, spread }: &Optics) -> bool {
    warp.width() - 2.0 * spread.abs() < (warp.width() / 2.0).max(2.0 * blur).max(1.0)
}
