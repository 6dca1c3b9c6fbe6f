//! All that is known of a row, and the two halves of reading one of its frames.
//!
//! The first half gives the frame's symbols. The caller places those as a window, and the second
//! half then gives the fraction and learns from the frame. While frames do not fit, a new model is
//! built up beside the old, and it takes over once it has been proven.

use super::{
    comparison::{Comparison, Stretch},
    detectors::{Detectors, is_within_model},
    envelope::{self, Envelope},
    fit,
    learning::Learner,
    resolve::{self, Resolved},
    tuning::TRUSTED_RUN,
    values::{ONE, Values},
};
use crate::{
    Pattern, Window,
    locate::{Evidence, Fix, Refusal},
};

#[derive(Clone, Debug)]
pub(crate) struct Row {
    model: Option<Detectors>,
    /// The makings of a new model, for when there is none or it does not fit.
    envelope: Envelope,
    learner: Learner,
    /// Whether the last frame fitted the track, and how many in a row had before it.
    has_fitted: bool,
    run: u8,
}

/// A frame whose symbols are known, but not yet their place.
pub(crate) struct Symbols {
    pub(crate) window: Window,
    inks: Values,
}

/// A frame's place, from that of its window.
#[derive(Clone, Copy)]
pub(crate) struct Located {
    pub(crate) index: u64,
    /// Both have [`Self::FRACTION_BITS`] bits.
    pub(crate) fraction: u32,
    uncertainty: u32,
}

impl Located {
    pub(crate) const FRACTION_BITS: u32 = ONE.ilog2();
}

impl Row {
    pub(crate) const NEW: Self = Self {
        model: None,
        envelope: Envelope::NEW,
        learner: Learner::NEW,
        has_fitted: false,
        run: 0,
    };

    pub(crate) const fn detectors(&self) -> Option<&Detectors> {
        self.model.as_ref()
    }

    /// Takes a model that was learnt before, and goes on improving it.
    pub(crate) fn adopt(&mut self, detectors: Detectors) {
        *self = Self { model: Some(detectors.within_bounds()), ..Self::NEW };
    }

    /// The symbols that `levels` show, on a track of order `n`.
    pub(crate) fn symbols(&mut self, levels: &Values, n: usize) -> Result<Symbols, Refusal> {
        let has_fitted = core::mem::take(&mut self.has_fitted);
        self.run = if has_fitted { self.run.saturating_add(1) } else { 0 };
        if self.run >= TRUSTED_RUN {
            self.envelope.forget();
        } else {
            self.seek_model(levels, n);
        }

        let model = self.model.as_ref().ok_or(Refusal::Unlearnt)?;
        let inks = model.inks(levels).ok_or(Refusal::NoCode)?;
        let resolved = resolve::resolve(&Comparison::new(model, &inks));
        if !is_within_model(resolved.misfit, inks.count) {
            return Err(Refusal::NoCode);
        }
        if !resolved.is_sure {
            return Err(Refusal::TooNoisy);
        }
        Ok(Symbols { window: resolved.window, inks })
    }

    /// Takes a frame into the makings of a new model, and adopts that once it is proven.
    #[inline(never)]
    fn seek_model(&mut self, levels: &Values, n: usize) {
        let mut rough = self.envelope.widen(levels);
        let Some((resolved, cost)) = resolve_by(&rough, levels) else { return };
        let fits = is_within_model(resolved.misfit, levels.count);
        if self.envelope.is_proven_by(fits.then_some(resolved), n) {
            (self.model, self.learner) = (Some(rough), Learner::NEW);
        } else if self.run == 0 {
            let cost_by =
                |other: &Detectors| resolve_by(other, levels).map_or(cost, |(_, cost)| cost);
            self.envelope.challenge(&mut rough, cost, cost_by);
        }
    }

    /// The position of a frame whose window gave `fix`. It also learns from the frame. `word_at`
    /// gives 32 symbols of the track.
    pub(crate) fn locate(
        &mut self,
        pattern: &Pattern,
        symbols: &Symbols,
        fix: &Fix,
        word_at: impl FnMut(u64) -> u32,
    ) -> Result<Located, Refusal> {
        let model = self.model.as_mut().ok_or(Refusal::Unlearnt)?;
        let stretch = Stretch::about(pattern, fix.index, word_at);
        let fitted = fit::fit(&Comparison::new(model, &symbols.inks), stretch, fix)?;
        let whole = fitted.position.div_euclid(ONE);
        let index = pattern.offset(fix.index, whole.into()).ok_or(Refusal::NotOnTrack)?;
        let fraction = fitted.position.rem_euclid(ONE) as u32;
        let variance = fitted.uncertainty.pow(2) + model.own_error().pow(2);
        let uncertainty = variance.unsigned_abs().isqrt();

        self.has_fitted = true;
        // A speck would be learnt as a fault of the detector that is over it.
        if fix.corrected == 0 {
            self.learner.learn(model, pattern, index, &symbols.inks, stretch, &fitted);
        }
        if !model.is_learnt() {
            return Err(Refusal::Unlearnt);
        }
        Ok(Located { index, fraction, uncertainty })
    }

    /// `fix`, moved to where its levels put it. Any two places differ in `distance` of its symbols.
    #[inline]
    pub(crate) fn finish(&self, fix: Fix, located: Located, distance: u32) -> Fix {
        let real = |value: u32| value as f32 / ONE as f32;
        let evidence = self.model.as_ref().map(|model| Evidence {
            uncertainty: real(located.uncertainty),
            margin: distance.saturating_sub(2 * fix.corrected) as f32,
            scale: 1.0,
            contrast: real(model.contrast()),
            blur: real(model.blur()),
            symbols: model.count() as u32,
        });
        Fix {
            index: located.index,
            fraction: real(located.fraction),
            between: false,
            evidence,
            ..fix
        }
    }
}

/// What `model` makes of a frame, and how unlikely that makes its levels.
#[inline(never)]
fn resolve_by(model: &Detectors, levels: &Values) -> Option<(Resolved, i32)> {
    let inks = model.inks(levels)?;
    let resolved = resolve::resolve(&Comparison::new(model, &inks));
    Some((resolved, envelope::cost(model, &inks, resolved.misfit)))
}
