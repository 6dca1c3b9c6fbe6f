//! The fraction of a symbol: where the track's own symbols best explain the shares of ink.
//!
//! The misfit is worked out on a grid of positions, and its two lowest points are refined by
//! halving the step. Where no border is in view the misfit is flat. So the position is not its
//! lowest point but the middle of the interval in which it is nearly as low, whose width gives the
//! uncertainty.

use super::{
    detectors::{Detectors, Edge, is_close_to_model, is_within_model},
    tuning::{GRID_STEP, LIKELY_SIGMAS, MAX_ERROR, MAX_RESIDUAL, POSSIBLE_SIGMAS},
    values::{ONE, Values},
};
use crate::{
    Pattern,
    locate::{Fix, Refusal},
};

/// The grid runs from the symbol before the window's to the one after. Where the row has a border
/// at only one end, the position can be in either.
const GRID_START: i32 = -ONE;
const GRID_END: i32 = 2 * ONE;
const GRID_POINTS: usize = ((GRID_END - GRID_START) / GRID_STEP + 1) as usize;
/// From there a detector sees up to this many symbols either side of its own.
const SURROUND: u32 = 2;

/// The symbols of a window and those about it, the first at the top.
#[derive(Clone, Copy)]
pub(super) struct Stretch(u64);

#[derive(Debug, PartialEq)]
pub(super) struct Fitted {
    /// From the start of the window's first symbol.
    pub(super) position: i32,
    pub(super) uncertainty: i32,
    /// The least sum of squares.
    pub(super) misfit: i32,
}

/// The misfit at one position. They are ordered by that.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Trial {
    misfit: i32,
    position: i32,
}

/// The first and the last of some positions.
#[derive(Clone, Copy)]
struct Interval {
    from: i32,
    to: i32,
}

/// The misfit as the row slides along a stretch.
struct MisfitCurve<'a> {
    model: &'a Detectors,
    edge: Edge,
    inks: &'a Values,
    stretch: Stretch,
}

impl Stretch {
    /// About the window at `index`. Beyond a strip's ends there is bare paper.
    pub(super) fn about(
        pattern: &Pattern,
        index: u64,
        mut word_at: impl FnMut(u64) -> u32,
    ) -> Self {
        let before = if pattern.is_closed() { SURROUND } else { index.min(SURROUND.into()) as u32 };
        let mut word = |by: i64| {
            let Some(start) = pattern.offset(index, by - i64::from(before)) else { return 0 };
            let past_the_end = if pattern.is_closed() {
                0
            } else {
                31_u64.saturating_sub(pattern.last_index() - start)
            };
            u64::from(word_at(start) >> past_the_end << past_the_end)
        };
        Self((word(0) << 32 | word(32)) >> (SURROUND - before))
    }

    /// The five symbols about each detector in turn, the first highest.
    pub(super) fn surroundings(self) -> impl Iterator<Item = u32> {
        core::iter::successors(Some(self.0), |symbols| Some(symbols << 1))
            .map(|symbols| (symbols >> (u64::BITS - (2 * SURROUND + 1))) as u32)
    }
}

/// The share of ink at `centre`, from the start of the middle one of five `symbols`. It is that of
/// the first symbol, changed at each border by the share of the light that comes from beyond it.
#[inline]
pub(super) fn expected_ink(edge: Edge, symbols: u32, centre: i32) -> i32 {
    let mut ink = (symbols >> 4) as i32 * ONE;
    let borders = symbols ^ symbols >> 1;
    for bit in 0..4 {
        if borders >> bit & 1 == 1 {
            let share = edge.share(centre - (2 - bit) * ONE);
            ink += if symbols >> bit & 1 == 1 { share } else { -share };
        }
    }
    ink
}

/// Fits the `stretch` of a window that gave `fix`.
pub(super) fn fit(
    model: &Detectors,
    inks: &Values,
    stretch: Stretch,
    fix: &Fix,
) -> Result<Fitted, Refusal> {
    let curve = MisfitCurve { model, edge: model.edge(), inks, stretch };
    let mut grid: [Trial; GRID_POINTS] =
        core::array::from_fn(|point| curve.at(GRID_START + point as i32 * GRID_STEP));
    // A narrow minimum can lie between two points, so the two lowest are refined.
    let first = curve.refine_lowest(&mut grid, None);
    let lowest = curve.refine_lowest(&mut grid, Some(first)).min(first);

    // A symbol that was corrected may be a speck, which two detectors see.
    let over_specks = 2 * fix.corrected.min(inks.count as u32) as i32;
    let misfit = lowest.misfit - over_specks * MAX_RESIDUAL.pow(2);
    let fits = if fix.checked {
        is_within_model(misfit, inks.count)
    } else {
        is_close_to_model(misfit, inks.count)
    };
    if !fits {
        return Err(Refusal::TooNoisy);
    }

    let within = |sigmas| curve.interval(&grid, lowest, model.misfit_limit(lowest.misfit, sigmas));
    let (likely, possible) = (within(LIKELY_SIGMAS), within(POSSIBLE_SIGMAS));
    // The positions that are near enough to every possible one.
    let safe = Interval { from: possible.to - MAX_ERROR, to: possible.from + MAX_ERROR };
    if safe.from > safe.to {
        return Err(Refusal::TooNoisy);
    }
    let middle = (likely.from + likely.to) / 2;
    let position = middle.max(safe.from).min(safe.to);
    let uncertainty = (likely.to - likely.from) / (2 * LIKELY_SIGMAS) + (position - middle).abs();
    Ok(Fitted { position, uncertainty, misfit: lowest.misfit })
}

impl MisfitCurve<'_> {
    #[inline(never)]
    fn at(&self, position: i32) -> Trial {
        let views = self.stretch.surroundings().zip(self.model.centres(position));
        let residuals = (self.inks.as_slice().iter().zip(views))
            .map(|(ink, (symbols, centre))| ink - expected_ink(self.edge, symbols, centre));
        let misfit = residuals.map(|residual| residual.abs().min(MAX_RESIDUAL).pow(2)).sum();
        Trial { misfit, position }
    }

    /// Moves the lowest point of `grid` to the minimum beside it; or the lowest that is not beside
    /// `other`, if that is given.
    fn refine_lowest(&self, grid: &mut [Trial], other: Option<Trial>) -> Trial {
        let is_apart = |trial: &&mut Trial| {
            other.is_none_or(|other| (trial.position - other.position).abs() > 2 * GRID_STEP)
        };
        let Some(lowest) = grid.iter_mut().filter(is_apart).min() else {
            return Trial::default();
        };
        for step in [GRID_STEP / 2, GRID_STEP / 4, GRID_STEP / 8] {
            let (before, after) =
                (self.at(lowest.position - step), self.at(lowest.position + step));
            *lowest = before.min(after).min(*lowest);
        }
        *lowest
    }

    /// From the first position at which the misfit is within `limit`, to the last.
    fn interval(&self, grid: &[Trial], lowest: Trial, limit: i32) -> Interval {
        let inside = grid.iter().filter(|trial| trial.misfit <= limit).map(|trial| trial.position);
        let widened = |mut end: i32, direction: i32| {
            for step in [GRID_STEP / 2, GRID_STEP / 4, GRID_STEP / 8, GRID_STEP / 16] {
                if self.at(end + direction * step).misfit <= limit {
                    end += direction * step;
                }
            }
            end
        };
        Interval {
            from: widened(inside.clone().fold(lowest.position, i32::min), -1),
            to: widened(inside.fold(lowest.position, i32::max), 1),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        levels::fixtures::{IdealRow, ROW, real},
        window::fixtures::{disc, strip, window_at},
    };

    fn stretch(pattern: &Pattern, index: u64) -> Stretch {
        Stretch::about(pattern, index, |index| pattern.word_at(index))
    }

    #[test]
    fn a_stretch_goes_round_a_seam_and_has_paper_beyond_a_strip() {
        for track in [disc(50), strip(50)] {
            let pattern = track.pattern();
            let symbol = |at: i64| {
                let is_marked = pattern.is_closed() || (0..50).contains(&at);
                u32::from(is_marked && window_at(pattern, at, 1) == [Some(1)])
            };
            for index in 0..50 {
                for (own, found) in
                    (index..index + 32).zip(stretch(pattern, index as u64).surroundings())
                {
                    assert_eq!(
                        found,
                        (own - 2..=own + 2).fold(0, |five, at| five << 1 | symbol(at))
                    );
                }
            }
        }
    }

    #[test]
    fn the_expected_ink_is_the_mean_over_the_aperture_and_the_halo() {
        let track = disc(64);
        for (aperture, halo) in [(0.3, 0.0), (0.75, 0.3), (1.7, 0.7)] {
            let row = IdealRow { aperture, halo, ..ROW };
            for centre in (-ONE..=2 * ONE).step_by(61) {
                let inks = row.inks(track.pattern(), 20.0 + real(centre));
                for (ink, symbols) in
                    inks.into_iter().zip(stretch(track.pattern(), 20).surroundings())
                {
                    let expected = expected_ink(row.model().edge(), symbols, centre);
                    assert!((real(expected) - ink).abs() < 0.005, "{expected} for {ink}");
                }
            }
        }
    }

    /// Fits the row at `position`, after a `change` to its shares of ink.
    fn fitted(
        row: IdealRow,
        position: f64,
        fix: Fix,
        change: fn(&mut [i32]),
    ) -> Result<Fitted, Refusal> {
        let (track, model) = (disc(256), row.model());
        let mut inks = model.inks(&row.levels(track.pattern(), position)).unwrap();
        change(&mut inks.values);
        fit(&model, &inks, stretch(track.pattern(), fix.index), &fix)
    }

    #[test]
    fn the_position_is_found_within_twice_its_uncertainty_from_either_neighbouring_window() {
        for position in (0..200).map(|at| 100.0 + 0.173 * f64::from(at)) {
            for index in [position - 0.4, position + 0.4].map(|near| near as u64) {
                let fitted = fitted(ROW, position, Fix::at(index), |_| {}).unwrap();
                let error = index as f64 + real(fitted.position) - position;
                assert!(
                    error.abs() < 2.0 * real(fitted.uncertainty) && fitted.uncertainty < ONE / 10,
                    "{position}: {fitted:?}"
                );
            }
        }
    }

    #[test]
    fn where_no_border_is_in_view_the_position_is_the_middle_of_the_flat() {
        let row = IdealRow { aperture: 0.4, halo: 0.0, ..ROW };
        let fitted = fitted(row, 100.25, Fix::at(100), |_| {}).unwrap();
        assert!((real(fitted.position) - 0.5).abs() < 0.01, "{fitted:?}");
        assert!((real(fitted.uncertainty) - 0.6 / 4.0).abs() < 0.01, "{fitted:?}");
        // With too wide a flat, no position is near enough to all of it.
        let narrow = IdealRow { aperture: 0.1, ..row };
        assert_eq!(self::fitted(narrow, 100.25, Fix::at(100), |_| {}), Err(Refusal::TooNoisy));
    }

    #[test]
    fn a_poor_fit_needs_a_checked_window_or_a_corrected_symbol() {
        let speck = |inks: &mut [i32]| inks[4] = ONE - inks[4];
        let bare = Fix::at(100);
        let fixes = [bare, Fix { checked: true, ..bare }, Fix { corrected: 1, ..bare }];
        assert_eq!(fixes.map(|fix| fitted(ROW, 100.2, fix, speck).is_ok()), [false, true, true]);
    }
}
