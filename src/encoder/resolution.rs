//! How finely a fix gives its place, which decides how its speed is measured.

use crate::Fix;

/// Two fine fixes at one place seldom differ by more than this many times their uncertainty.
const SIGMAS: f32 = 4.0;

/// How finely a kind of frame gives its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Grain {
    /// From so many symbols.
    Symbol(usize),
    /// From so many Manchester cells.
    Cell(usize),
    /// From as many symbols as the fix's evidence says.
    Fine,
}

/// A fix, with how finely its frame gave it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed {
    pub(super) fix: Fix,
    pub(super) grain: Grain,
}

impl Placed {
    /// In symbols.
    #[inline]
    pub(super) fn resolution(&self) -> f32 {
        match (self.grain, self.fix.evidence) {
            (Grain::Fine, Some(evidence)) => SIGMAS * evidence.uncertainty,
            (Grain::Cell(_), _) => 0.5,
            _ => 1.0,
        }
    }

    /// How many symbols its frame showed.
    #[inline(always)]
    pub(super) fn symbols(&self) -> usize {
        match self.grain {
            Grain::Symbol(symbols) => symbols,
            Grain::Cell(cells) => cells / 2,
            Grain::Fine => self.fix.evidence.map_or(0, |evidence| evidence.symbols as usize),
        }
    }
}
