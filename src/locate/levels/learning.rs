//! Improving the model of a row from the frames that it has placed.
//!
//! Levels, skews and the halo follow what the fit leaves over. The aperture cannot, since a wrong
//! one only bends the fraction and leaves nothing over. But a shaft that turns steadily spends
//! equal time on each part of a symbol, and the aperture is corrected until its positions do.

use super::{
    Detectors, ONE, Values,
    detectors::{FINE, SETTLED},
    fit::{Fitted, Stretch, expected},
};
use crate::Pattern;

/// A frame teaches nothing new until the shaft has moved this far.
const MIN_MOVE: i64 = ONE as i64 / 16;
/// A slope is taken over twice this distance.
const SLOPE_STEP: i32 = ONE / 16;
/// Positions within this of a border are counted against the rest.
const NEAR_BORDER: i32 = ONE / 5;
/// The aperture is corrected from this many frames, if they fall in this many eighths of a symbol.
/// With fewer, the frames keep time with the symbols.
const MIN_FRAMES: u32 = 48;
const MIN_EIGHTHS: u32 = 5;

#[derive(Clone, Debug)]
pub(super) struct Tuning {
    /// The last frame's index and fraction.
    last: Option<(u64, i32)>,
    /// The travel since the last lesson, and within the symbol that is being timed.
    since_lesson: i64,
    since_lap: i64,
    /// That symbol's frames, and the number in the one before, signed by its direction.
    lap: Census,
    last_lap: i64,
    /// The frames of the symbols that were passed at a steady speed.
    steady: Census,
}

#[derive(Clone, Copy, Debug)]
struct Census {
    frames: u32,
    near_border: u32,
    /// A bit for each eighth of a symbol that has been seen.
    eighths: u8,
}

impl Census {
    const EMPTY: Self = Self { frames: 0, near_border: 0, eighths: 0 };

    const fn add(&mut self, other: Self) {
        self.frames = self.frames.saturating_add(other.frames);
        self.near_border = self.near_border.saturating_add(other.near_border);
        self.eighths |= other.eighths;
    }
}

impl Tuning {
    pub(super) const NEW: Self = Self {
        last: None,
        since_lesson: 0,
        since_lap: 0,
        lap: Census::EMPTY,
        last_lap: 0,
        steady: Census::EMPTY,
    };

    /// Takes a frame that was `fitted` to `stretch`, and lies in symbol `index`.
    pub(super) fn learn(
        &mut self,
        detectors: &mut Detectors,
        pattern: &Pattern,
        index: u64,
        inks: &Values,
        stretch: Stretch,
        fitted: &Fitted,
    ) {
        let fraction = fitted.position.rem_euclid(ONE);
        let Some((last_index, last_fraction)) = self.last.replace((index, fraction)) else {
            return;
        };
        let moved = pattern.distance(last_index, index).clamp(-2, 2) * i64::from(ONE)
            + i64::from(fraction - last_fraction);
        self.since_lesson += moved;
        if self.since_lesson.abs() >= MIN_MOVE {
            self.since_lesson = 0;
            follow_residuals(detectors, inks, stretch, fitted);
        }
        self.count(moved, fraction);
        if self.steady.frames >= MIN_FRAMES {
            even_out(detectors, core::mem::replace(&mut self.steady, Census::EMPTY));
        }
        detectors.bound();
    }

    fn count(&mut self, moved: i64, fraction: i32) {
        let near_border = !(NEAR_BORDER..ONE - NEAR_BORDER).contains(&fraction);
        self.lap.add(Census {
            frames: 1,
            near_border: near_border.into(),
            eighths: 1 << (fraction * 8 / ONE % 8),
        });
        self.since_lap += moved;
        if self.since_lap.abs() < ONE.into() {
            return;
        }
        let lap = core::mem::replace(&mut self.lap, Census::EMPTY);
        let frames = i64::from(lap.frames) * self.since_lap.signum();
        // To within a quarter, and one frame for rounding.
        if frames.signum() == self.last_lap.signum()
            && (frames - self.last_lap).abs() <= 1 + frames.abs() / 4
        {
            self.steady.add(lap);
        }
        self.last_lap = frames;
        self.since_lap %= i64::from(ONE);
    }
}

/// One step of least mean squares: a sixteenth of the way at first, and in the end a sixty-fourth.
fn follow_residuals(detectors: &mut Detectors, inks: &Values, stretch: Stretch, fitted: &Fitted) {
    let (edge, caution) = (detectors.edge(), 4 + u32::from(detectors.lessons) / 100);
    let (mut first_skew, mut halo) = (None, 0);
    for ((detector, &ink), symbols) in
        detectors.each.iter_mut().zip(inks.as_slice()).zip(stretch.surroundings())
    {
        let centre = fitted.position + (detector.skew >> FINE);
        let model = expected(edge, symbols, centre);
        let residual = ink - model;
        // The residual as a level, shared between dark and light by how much of each is in view.
        let level = (i64::from(detector.light - detector.dark) * i64::from(residual))
            >> (ONE.ilog2() + caution);
        let dark_part = (level * i64::from(model)) >> ONE.ilog2();
        detector.dark -= dark_part as i32;
        detector.light -= (level - dark_part) as i32;

        let rise = expected(edge, symbols, centre + SLOPE_STEP)
            - expected(edge, symbols, centre - SLOPE_STEP);
        let skew = (residual * rise * ((1 << FINE) / (2 * SLOPE_STEP))) >> caution;
        // The first detector defines the position, so the others move in its stead.
        detector.skew += skew - *first_skew.get_or_insert(skew);
        halo += residual
            * (expected(edge.with_halo(ONE), symbols, centre)
                - expected(edge.with_halo(0), symbols, centre));
    }
    detectors.halo += halo >> (ONE.ilog2() - FINE + caution);
    // The fit has used up one of the residuals.
    let variance = fitted.misfit.checked_div(inks.count as i32 - 1).unwrap_or(0);
    detectors.variance += (variance - detectors.variance) >> 4;
    detectors.lessons = detectors.lessons.saturating_add(1);
}

/// Too many positions near a border mean that the detectors see more than the model has them see.
fn even_out(detectors: &mut Detectors, census: Census) {
    if census.eighths.count_ones() < MIN_EIGHTHS {
        return;
    }
    let share = (u64::from(census.near_border) * ONE as u64)
        .checked_div(census.frames.into())
        .unwrap_or(0) as i32;
    let excess = (share * ONE / (2 * NEAR_BORDER) - ONE).clamp(-ONE / 2, ONE / 2);
    let caution = 1 + u32::from(detectors.aperture_lessons / SETTLED).min(3);
    detectors.aperture += ((detectors.aperture >> ONE.ilog2()) * excess) >> caution;
    detectors.aperture_lessons = detectors.aperture_lessons.saturating_add(1);
}
