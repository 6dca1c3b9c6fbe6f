//! From a weight of evidence to a fix, or to the true cause of a refusal.

use super::{
    tuning::{MAX_STRAY_CONTRADICTIONS, UNCLEAR_PER_CONTRADICTION},
    weight::Weight,
};
use crate::{
    Fix, Refusal,
    locate::{Candidates, Evidence},
};

/// The two tests that every scan and picture must pass, and the fix that it then gets.
///
/// A decoder calls [`Self::require_lead_over_chance`] and [`Self::require_lead_over_other_places`]
/// among its own rules, and ends with [`Self::fix`]. The bits that it asks for are usually
/// [`Weight::needed`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict<'v> {
    pub(crate) weight: &'v Weight,
    /// Why the cells are unclear, if they are. That is then the cause of a failed test.
    pub(crate) unclear: Option<Refusal>,
}

/// What a decoder has measured by itself, in the units of [`Evidence`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Measurements {
    pub(crate) uncertainty: f32,
    pub(crate) scale: f32,
    pub(crate) contrast: f32,
    pub(crate) blur: f32,
}

impl Verdict<'_> {
    /// Refuses unless the place leads by so many `bits` over no code, and over another part.
    pub(crate) fn require_lead_over_chance(&self, bits: f32) -> Result<(), Refusal> {
        let Weight { over_chance, contradicted, unclear, .. } = *self.weight;
        if over_chance >= bits {
            return Ok(());
        }
        let is_foreign = contradicted > MAX_STRAY_CONTRADICTIONS
            || UNCLEAR_PER_CONTRADICTION * contradicted > unclear;
        Err(self.cause(if is_foreign { Refusal::NotOnTrack } else { Refusal::TooFewSymbols }))
    }

    /// Refuses unless the place leads every other by so many `bits`. Its `index`, if it has one, is
    /// listed beside the rival's.
    pub(crate) fn require_lead_over_other_places(
        &self,
        bits: f32,
        index: Option<u64>,
    ) -> Result<(), Refusal> {
        if self.weight.over_places >= bits {
            return Ok(());
        }
        Err(self.cause(match (index, self.weight.rival) {
            (Some(index), Some(rival)) => Refusal::Ambiguous(Candidates::of([index, rival])),
            _ => Refusal::TooFewSymbols,
        }))
    }

    /// The refusal to give for a failed test: why the cells are unclear, or else its own `symptom`.
    pub(crate) fn cause(&self, symptom: Refusal) -> Refusal {
        self.unclear.unwrap_or(symptom)
    }

    /// The fix of a place that has passed every test, at a `fraction` below 1 of symbol `index`.
    pub(crate) fn fix(&self, index: u64, fraction: f32, measured: Measurements) -> Fix {
        let Measurements { uncertainty, scale, contrast, blur } = measured;
        let Weight { margin, agreed, contradicted, .. } = *self.weight;
        Fix {
            fraction,
            corrected: contradicted,
            checked: self.weight.is_checked(),
            evidence: Some(Evidence {
                uncertainty,
                margin,
                scale,
                contrast,
                blur,
                symbols: agreed,
            }),
            ..Fix::at(index)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clear(weight: &Weight) -> Verdict<'_> {
        Verdict { weight, unclear: None }
    }

    #[test]
    fn the_bits_asked_for_decide_each_test() {
        let weight = Weight { over_chance: 15.0, over_places: 13.0, ..Weight::default() };
        let verdict = clear(&weight);
        assert_eq!(verdict.require_lead_over_chance(15.0), Ok(()));
        assert_eq!(verdict.require_lead_over_chance(20.0), Err(Refusal::TooFewSymbols));
        assert_eq!(verdict.require_lead_over_other_places(12.0, None), Ok(()));
        assert_eq!(verdict.require_lead_over_other_places(14.0, None), Err(Refusal::TooFewSymbols));
    }

    #[test]
    fn a_lead_that_is_no_number_is_refused() {
        let weight = Weight { over_chance: f32::NAN, over_places: f32::NAN, ..Weight::default() };
        assert!(clear(&weight).require_lead_over_chance(0.0).is_err());
        assert!(clear(&weight).require_lead_over_other_places(0.0, Some(1)).is_err());
    }

    #[test]
    fn contradictions_that_dirt_does_not_explain_name_another_track() {
        for (contradicted, unclear, cause) in [
            (0, 0, Refusal::TooFewSymbols),
            (1, 4, Refusal::TooFewSymbols),
            (1, 3, Refusal::NotOnTrack),
            (2, 30, Refusal::NotOnTrack),
        ] {
            let weight = Weight { contradicted, unclear, ..Weight::default() };
            assert_eq!(clear(&weight).require_lead_over_chance(20.0), Err(cause));
        }
    }

    #[test]
    fn a_rival_is_listed_unless_the_cells_are_unclear() {
        let weight = Weight { rival: Some(3), ..Weight::default() };
        assert_eq!(
            clear(&weight).require_lead_over_other_places(20.0, Some(13)),
            Err(Refusal::Ambiguous(Candidates::of([3, 13])))
        );
        let blurred = Verdict { weight: &weight, unclear: Some(Refusal::TooBlurred) };
        assert_eq!(
            blurred.require_lead_over_other_places(20.0, Some(13)),
            Err(Refusal::TooBlurred)
        );
        assert_eq!(blurred.require_lead_over_chance(20.0), Err(Refusal::TooBlurred));
    }

    #[test]
    fn a_fix_is_checked_only_if_it_would_survive_a_misread_symbol() {
        let measured = Measurements { uncertainty: 0.01, scale: 5.0, contrast: 700.0, blur: 0.8 };
        for (margin, checked) in [(1.0, false), (2.0, true)] {
            let weight = Weight { margin, agreed: 22, contradicted: 1, ..Weight::default() };
            let fix = clear(&weight).fix(7, 0.25, measured);
            assert_eq!((fix.position(), fix.checked, fix.corrected), (7.25, checked, 1));
            assert_eq!(fix.evidence.map(|evidence| evidence.symbols), Some(22));
        }
    }
}
