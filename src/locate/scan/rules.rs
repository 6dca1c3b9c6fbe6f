//! The six rules that a fitted place must pass to become a fix.
//!
//! Two are those of the shared [`Verdict`], and the others guard what its model leaves out.

use super::{estimate::Optics, exposure::Exposure, position::Position, reread::Clarity, tuning};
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

/// All that is known of one place.
pub(super) struct Findings<'f> {
    pub(super) placement: &'f Placement<'f>,
    pub(super) exposure: &'f Exposure,
    pub(super) optics: &'f Optics,
    pub(super) position: &'f Position,
    pub(super) weight: &'f Weight,
    pub(super) clarity: Clarity,
    pub(super) is_scale_known: bool,
}

impl Findings<'_> {
    /// The fix at the scan's middle, or the cause of the first rule that fails.
    pub(super) fn judge(&self) -> Result<Fix, Refusal> {
        let verdict = Verdict { weight: self.weight, unclear: self.unclear() };
        let (needed, middle) = (self.weight.needed, self.position.middle);
        let place = self.placement.position(middle);
        let per_symbol = self.placement.code.cells_per_symbol() as f32;
        let uncertainty = self.position.uncertainty / per_symbol;
        let or_ragged = |cause| match cause {
            Refusal::TooFewSymbols if self.is_ragged() => Refusal::Ragged,
            cause => cause,
        };

        // 1. The cells are this track's, and not chance or another part.
        let was_any_scale_tried = self.is_plain() && !self.is_scale_known;
        let for_scale = if was_any_scale_tried { tuning::UNKNOWN_SCALE_BITS } else { 0.0 };
        verdict.require_lead_over_chance(needed + for_scale).map_err(or_ragged)?;

        // 2. They can be counted across every gap between edges.
        if self.position.doubtful_gap.is_some() {
            return Err(verdict.cause(or_ragged(Refusal::TooFewSymbols)));
        }

        // 3. No other place explains them nearly as well.
        let index = place.map(|(index, _)| index);
        verdict.require_lead_over_other_places(needed, index).map_err(or_ragged)?;

        // 4. They are not what erosion has left of another stretch.
        if self.is_plain() && self.lead_over_erosion() < needed {
            return Err(verdict.cause(self.exposure.clipped_level().unwrap_or(Refusal::TooBlurred)));
        }

        // 5. No mark can have vanished into a flat level, and been held against the true place.
        if let Some(cause) = self.exposure.flat_level()
            && self.has_thin_marks()
        {
            return Err(verdict.cause(cause));
        }

        // 6. The uncertainty rules out an error of half a symbol.
        let sigmas = tuning::MAX_ERROR / uncertainty;
        if sigmas.is_nan() || surprise_given(sigmas * sigmas, self.position.freedom) < needed {
            let cause = if self.is_ragged() { Refusal::Ragged } else { Refusal::TooNoisy };
            return Err(verdict.cause(cause));
        }

        let (index, fraction) = place.ok_or(Refusal::OffTheEnd)?;
        let measured = Measurements {
            uncertainty,
            scale: self.optics.warp.cell_width(middle) * per_symbol,
            contrast: self.clarity.gain * self.exposure.range.abs(),
            blur: self.optics.blur,
        };
        Ok(verdict.fix(index, fraction, measured))
    }

    /// Why the cells are unclear, if they are.
    pub(super) fn unclear(&self) -> Option<Refusal> {
        (self.clarity.scatter > tuning::UNCLEAR_SCATTER).then(|| {
            if self.optics.warp.width() < tuning::FINE_CELL {
                Refusal::TooFine
            } else if self.clarity.modulation < tuning::BLURRED_MODULATION {
                Refusal::TooBlurred
            } else if self.position.raggedness > tuning::RAGGED_EDGE {
                Refusal::Ragged
            } else {
                Refusal::TooNoisy
            }
        })
    }

    fn is_plain(&self) -> bool {
        self.placement.code == LineCode::Plain
    }

    fn is_ragged(&self) -> bool {
        let most = if self.is_plain() { tuning::RAGGED_PLAIN_EDGE } else { tuning::RAGGED_EDGE };
        self.position.raggedness > most
    }

    /// Clipping or ink spread can erode a whole cell from every run of one colour, and what is left of
    /// a plain track is often another stretch of it. Two things tell against that, in bits.
    fn lead_over_erosion(&self) -> f32 {
        let Optics { warp, blur, spread } = self.optics;
        let is_clipped = self.exposure.clipped_level().is_some();
        let is_narrow = warp.width() < tuning::MIN_FAITHFUL_WIDTH;
        let is_blurred = *blur > tuning::MAX_FAITHFUL_BLUR * warp.width();

        // One is a fitted spread that is far from half a cell, if the edges can be believed.
        let sigmas = if is_clipped || is_narrow || is_blurred {
            0.0
        } else {
            (0.5 - spread.abs() / warp.width()) / tuning::SPREAD_ERROR
        };
        // The other is lone cells of both colours, since erosion widens all those of one. Remnants of
        // the other's pass for dirt, so each symbol that contradicts the place counts for erosion.
        let Weight { lone_cells, contradicted, .. } = *self.weight;
        let cells_against = if lone_cells == 0 {
            -(contradicted as f32)
        } else if is_clipped && is_narrow {
            0.0
        } else {
            lone_cells.saturating_sub(contradicted) as f32
        };
        surprise(sigmas * sigmas) + SPECK_BITS * cells_against
    }

    /// Whether the lone marks of one colour are so thin that clipping could hide them.
    fn has_thin_marks(&self) -> bool {
        let Optics { warp, blur, spread } = self.optics;
        let least = (tuning::THIN_MARK_CELLS * warp.width())
            .max(tuning::THIN_MARK_BLURS * blur)
            .max(tuning::THIN_MARK_PIXELS);
        warp.width() - 2.0 * spread.abs() < least
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{
        super::{fixtures, position::Gap, warp::Warp},
        *,
    };
    use crate::locate::Candidates;

    /// What [`Findings`] borrows.
    struct Case {
        code: LineCode,
        is_clipped: bool,
        is_scale_known: bool,
        optics: Optics,
        position: Position,
        weight: Weight,
        clarity: Clarity,
    }

    /// Judges a sound scan at position 50.25 of a plain track, once it has been changed.
    fn judge(change: impl FnOnce(&mut Case)) -> Result<f64, Refusal> {
        let leads =
            Weight { needed: 20.0, over_chance: 22.0, over_places: 22.0, ..Weight::default() };
        let mut case = Case {
            code: LineCode::Plain,
            is_clipped: false,
            is_scale_known: true,
            optics: Optics { warp: Warp::even(0.0, 0.0, 4.0), blur: 0.8, spread: 0.0 },
            position: Position {
                middle: 0.25,
                uncertainty: 0.01,
                freedom: 20.0,
                raggedness: 0.0,
                doubtful_gap: None,
            },
            weight: Weight { rival: Some(58), lone_cells: 3, ..leads },
            clarity: Clarity { modulation: 0.9, scatter: 0.05, gain: 1.0 },
        };
        change(&mut case);
        let top = if case.is_clipped { 40 } else { 64 };
        let samples: [u8; 64] = core::array::from_fn(|at| at.min(top) as u8);
        let track = fixtures::drum(case.code);
        let findings = Findings {
            placement: &Placement { pattern: track.pattern(), code: case.code, index: 50, cell: 0 },
            exposure: &Exposure::measure(&samples, false).unwrap(),
            optics: &case.optics,
            position: &case.position,
            weight: &case.weight,
            clarity: case.clarity,
            is_scale_known: case.is_scale_known,
        };
        findings.judge().map(|fix| fix.position())
    }

    #[test]
    fn the_place_must_lead_chance_and_by_more_at_an_unknown_scale() {
        assert_eq!(judge(|_| {}), Ok(50.25));
        assert_eq!(judge(|case| case.weight.over_chance = 19.0), Err(Refusal::TooFewSymbols));
        assert_eq!(judge(|case| case.is_scale_known = false), Err(Refusal::TooFewSymbols));
        let manchester =
            |case: &mut Case| (case.code, case.is_scale_known) = (LineCode::Manchester, false);
        assert_eq!(judge(manchester), Ok(50.125));
    }

    #[test]
    fn a_doubtful_gap_refuses_and_raggedness_takes_the_blame() {
        let gap = Some(Gap { from: 0, to: 9, has_most_edges_before: true });
        assert_eq!(judge(|case| case.position.doubtful_gap = gap), Err(Refusal::TooFewSymbols));
        let ragged =
            |case: &mut Case| (case.position.doubtful_gap, case.position.raggedness) = (gap, 0.1);
        assert_eq!(judge(ragged), Err(Refusal::Ragged));
    }

    #[test]
    fn a_near_rival_makes_the_scan_ambiguous() {
        let rivals = Refusal::Ambiguous(Candidates::of([50, 58]));
        assert_eq!(judge(|case| case.weight.over_places = 19.0), Err(rivals));
    }

    #[test]
    fn erosion_is_ruled_out_by_lone_cells_or_by_a_spread_that_can_be_believed() {
        let with = |lone_cells, contradicted, is_clipped| {
            judge(|case| {
                case.weight = Weight { lone_cells, contradicted, ..case.weight };
                case.is_clipped = is_clipped;
            })
        };
        assert_eq!(with(0, 0, false), Ok(50.25));
        assert_eq!(with(0, 1, false), Err(Refusal::TooBlurred));
        assert_eq!(with(2, 0, true), Ok(50.25));
        assert_eq!(with(2, 1, true), Err(Refusal::Saturated));
    }

    #[test]
    fn thin_marks_are_refused_only_if_a_level_is_flat() {
        for (width, blur, spread) in [(4.0, 0.2, 1.1), (4.0, 1.7, 0.4), (1.6, 0.2, -0.35)] {
            let thin = |is_clipped| {
                judge(|case| {
                    (case.code, case.is_clipped) = (LineCode::Manchester, is_clipped);
                    case.optics = Optics { warp: Warp::even(0.0, 0.0, width), blur, spread };
                })
            };
            assert_eq!((thin(false), thin(true)), (Ok(50.125), Err(Refusal::Saturated)));
        }
    }

    #[test]
    fn the_uncertainty_must_be_small_and_smaller_if_few_edges_gave_it() {
        let with = |uncertainty, freedom| {
            judge(|case| case.position = Position { uncertainty, freedom, ..case.position })
        };
        assert_eq!(with(0.05, 20.0), Ok(50.25));
        for (uncertainty, freedom) in [(0.07, 20.0), (0.05, 3.0), (f32::NAN, 20.0)] {
            assert_eq!(with(uncertainty, freedom), Err(Refusal::TooNoisy), "{uncertainty}");
        }
    }

    #[test]
    fn unclear_cells_name_a_refusal_but_do_not_make_one() {
        let blurred = Clarity { modulation: 0.3, scatter: 0.2, gain: 1.0 };
        assert_eq!(judge(|case| case.clarity = blurred), Ok(50.25));
        let weak = |case: &mut Case| (case.clarity, case.weight.over_places) = (blurred, 5.0);
        assert_eq!(judge(weak), Err(Refusal::TooBlurred));
    }
}
