//! From the analog levels of a row of detectors to a position, in whole numbers throughout.
//!
//! 1. [`detectors`] scales each level to the share of ink that its detector sees.
//! 2. [`resolve`] finds the symbols that explain those shares, with no help from the track.
//! 3. That window is placed like any other.
//! 4. [`fit`] slides the track's own symbols under the row, which gives the fraction.
//!
//! [`envelope`] finds the first rough model of the detectors, and [`learning`] improves it.

#[cfg(feature = "alloc")]
mod description;
mod detectors;
mod envelope;
mod fit;
mod learning;
mod resolve;

#[cfg(feature = "alloc")]
pub(crate) use description::Description;
pub use detectors::Detectors;

use self::{envelope::Envelope, fit::Stretch, learning::Tuning, resolve::Resolved};
use super::{Evidence, Fix, Refusal, Sample};
use crate::{Pattern, Window};

/// The most detectors in a row.
pub const MAX_DETECTORS: usize = 32;

/// Shares of ink, and distances along the track, are in 1024ths.
const ONE: i32 = 1 << 10;
/// Levels are kept in 1024ths of the sensor's own unit, and to within this.
const MAX_LEVEL: i32 = 1 << 29;
/// Levels that miss the model by more than this share, as an RMS, do not show the track.
const MAX_MISFIT: i32 = ONE * 15 / 100;
/// Where nothing else bears a frame out, it must fit this many times better.
const CLOSELY: i32 = 2;
/// Noise makes a wrong place look this many standard deviations better about once in a million.
const POSSIBLE: i32 = 5;
/// Until it has been corrected so often, a model can take one window for another.
const MIN_LESSONS: u8 = 32;
/// A wrong model fits now and then, so a new one is sought until so many frames in a row fit.
const TRUSTED_RUN: u8 = 16;

/// One value for each detector.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values {
    values: [i32; MAX_DETECTORS],
    count: usize,
}

impl Values {
    /// The levels of a frame, the right way round, unless one is out of range or no number.
    pub(crate) fn levels<S: Sample>(
        samples: &[S],
        reversed: bool,
        inverted: bool,
    ) -> Result<Self, Refusal> {
        let mut levels =
            Self { values: [0; MAX_DETECTORS], count: samples.len().min(MAX_DETECTORS) };
        for (slot, sample) in levels.values.iter_mut().zip(samples) {
            let level = sample
                .in_1024ths()
                .filter(|level| level.unsigned_abs() < MAX_LEVEL as u32)
                .ok_or(Refusal::Saturated)?;
            *slot = if inverted { -level } else { level };
        }
        if reversed {
            levels.values.get_mut(..levels.count).unwrap_or_default().reverse();
        }
        Ok(levels)
    }

    fn as_slice(&self) -> &[i32] {
        self.values.get(..self.count).unwrap_or_default()
    }
}

/// All that is known of a row.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    known: Option<Detectors>,
    /// The makings of a new model, for when there is none or it no longer fits.
    envelope: Envelope,
    tuning: Tuning,
    /// Whether the last frame fitted the track, and how many in a row had before it.
    has_fitted: bool,
    run: u8,
}

/// A frame whose symbols are known, but not yet their place.
pub(crate) struct Glimpse {
    pub(crate) window: Window,
    inks: Values,
}

/// A frame's place, from that of its window.
#[derive(Clone, Copy)]
pub(crate) struct Located {
    pub(crate) index: u64,
    /// Both in 1024ths of a symbol.
    pub(crate) fraction: u32,
    uncertainty: u32,
}

impl Located {
    pub(crate) const FRACTION_BITS: u32 = ONE.ilog2();
}

impl Row {
    pub(crate) const NEW: Self = Self {
        known: None,
        envelope: Envelope::NEW,
        tuning: Tuning::NEW,
        has_fitted: false,
        run: 0,
    };

    pub(crate) const fn detectors(&self) -> Option<&Detectors> {
        self.known.as_ref()
    }

    /// Takes a model that was learnt before, and goes on improving it.
    pub(crate) fn adopt(&mut self, detectors: Detectors) {
        *self = Self { known: Some(detectors.within_bounds()), ..Self::NEW };
    }

    /// The symbols that `levels` show, on a track of order `n`.
    pub(crate) fn glimpse(&mut self, levels: &Values, n: usize) -> Result<Glimpse, Refusal> {
        let view = |detectors: &Detectors| {
            let inks = detectors.inks(levels)?;
            Some((resolve::resolve(detectors, &inks), inks))
                .filter(|(resolved, _)| fits(resolved.misfit, inks.count))
        };
        self.run =
            if core::mem::take(&mut self.has_fitted) { self.run.saturating_add(1) } else { 0 };
        if self.run >= TRUSTED_RUN {
            self.envelope.forget();
        } else {
            let rough = self.envelope.widen(levels);
            if self.envelope.is_proven_by(view(&rough).map(|(resolved, _)| resolved), n) {
                self.adopt(rough);
            }
        }
        let (Resolved { window, is_sure, .. }, inks) =
            view(self.known.as_ref().ok_or(Refusal::Unlearnt)?).ok_or(Refusal::NoCode)?;
        if is_sure { Ok(Glimpse { window, inks }) } else { Err(Refusal::TooNoisy) }
    }

    /// The position of a glimpse whose window gave `fix`, and learns from it. `word_at` gives 32
    /// symbols of the track.
    pub(crate) fn locate(
        &mut self,
        pattern: &Pattern,
        glimpse: &Glimpse,
        fix: &Fix,
        word_at: impl FnMut(u64) -> u32,
    ) -> Result<Located, Refusal> {
        let detectors = self.known.as_mut().ok_or(Refusal::Unlearnt)?;
        let stretch = Stretch::about(pattern, fix.index, word_at);
        let fitted = fit::fit(detectors, &glimpse.inks, stretch, fix)?;
        let index = pattern
            .offset(fix.index, fitted.position.div_euclid(ONE).into())
            .ok_or(Refusal::NotOnTrack)?;
        let fraction = fitted.position.rem_euclid(ONE);
        let uncertainty =
            (fitted.uncertainty.pow(2) + detectors.doubt().pow(2)).unsigned_abs().isqrt();
        self.has_fitted = true;
        if fix.corrected == 0 {
            self.tuning.learn(detectors, pattern, index, &glimpse.inks, stretch, &fitted);
        }
        if !fix.checked && detectors.lessons < MIN_LESSONS {
            return Err(Refusal::Unlearnt);
        }
        Ok(Located { index, fraction: fraction as u32, uncertainty })
    }

    /// `fix`, moved to where its levels put it. Any two places differ in `distance` of its symbols.
    #[inline]
    pub(crate) fn finish(&self, fix: Fix, located: Located, distance: u32) -> Fix {
        let real = |value: u32| value as f32 / ONE as f32;
        let evidence = self.known.as_ref().map(|detectors| Evidence {
            uncertainty: real(located.uncertainty),
            margin: distance.saturating_sub(2 * fix.corrected) as f32,
            scale: 1.0,
            contrast: real(detectors.contrast()),
            blur: real(detectors.blur()),
            symbols: detectors.count() as u32,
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

/// Whether so large a sum of squares, over so many detectors, is within the model's reach.
const fn fits(misfit: i32, count: usize) -> bool {
    misfit <= MAX_MISFIT * MAX_MISFIT * count as i32
}
