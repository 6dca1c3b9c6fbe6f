//! The fraction of a symbol: where the track's own symbols best explain the shares of ink.
//!
//! The misfit is worked out on a grid of positions, and its likeliest points are refined by
//! halving the step. Where no border is in view the misfit is flat. So the position is not its
//! lowest point but the middle of the interval in which it is nearly as low, whose width gives the
//! uncertainty.

use super::{
    comparison::{Comparison, Lighting, Stretch, Trial},
    detectors::{is_close_to_model, is_within_model},
    tuning::{GRID_STEP, LIKELY_SIGMAS, MAX_ERROR, MAX_RESIDUAL, PLATEAU_SIGMAS, POSSIBLE_SIGMAS},
    values::ONE,
};
use crate::locate::{Fix, Refusal};

/// The grid runs from the symbol before the window's to the one after. Where the row has a border
/// at only one end, the position can be in either.
const GRID_START: i32 = -ONE;
const GRID_END: i32 = 2 * ONE;
const GRID_POINTS: usize = ((GRID_END - GRID_START) / GRID_STEP + 1) as usize;

#[derive(Debug, PartialEq)]
pub(super) struct Fitted {
    /// From the start of the window's first symbol.
    pub(super) position: i32,
    pub(super) uncertainty: i32,
    /// The least sum of squares.
    pub(super) misfit: i32,
    pub(super) lighting: Lighting,
}

/// The first and the last of some positions.
#[derive(Clone, Copy)]
struct Interval {
    from: i32,
    to: i32,
}

/// The misfit as the row slides along a stretch.
struct MisfitCurve<'a> {
    comparison: &'a Comparison<'a>,
    stretch: Stretch,
}

/// Fits the `stretch` of a window that gave `fix`.
pub(super) fn fit(comparison: &Comparison, stretch: Stretch, fix: &Fix) -> Result<Fitted, Refusal> {
    let (curve, Comparison { model, inks, .. }) = (MisfitCurve { comparison, stretch }, comparison);
    let mut grid: [Trial; GRID_POINTS] =
        core::array::from_fn(|point| curve.at(GRID_START + point as i32 * GRID_STEP));
    let lowest = curve.lowest(&mut grid);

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

    let [likely_limit, possible_limit] =
        [LIKELY_SIGMAS, POSSIBLE_SIGMAS].map(|sigmas| model.misfit_limit(lowest.misfit, sigmas));
    let likely = curve.widened(Interval::on(&grid, lowest, likely_limit), likely_limit);
    let middle = (likely.from + likely.to) / 2;
    let mut possible = Interval::on(&grid, lowest, possible_limit);
    // Its true ends are less than a step further out, and matter only if they could be too far.
    if (middle - possible.from).max(possible.to - middle) + GRID_STEP > MAX_ERROR {
        possible = curve.widened(possible, possible_limit);
    }
    // The positions that are near enough to every possible one.
    let safe = Interval { from: possible.to - MAX_ERROR, to: possible.from + MAX_ERROR };
    if safe.from > safe.to {
        return Err(Refusal::TooNoisy);
    }
    let position = middle.max(safe.from).min(safe.to);
    let uncertainty = (likely.to - likely.from) / (2 * LIKELY_SIGMAS) + (position - middle).abs();
    Ok(Fitted { position, uncertainty, misfit: lowest.misfit, lighting: lowest.lighting })
}

impl Interval {
    /// From the first point of `grid` at which the misfit is within `limit`, to the last.
    fn on(grid: &[Trial], lowest: Trial, limit: i32) -> Self {
        let inside = grid.iter().filter(|trial| trial.misfit <= limit).map(|trial| trial.position);
        Self {
            from: inside.clone().fold(lowest.position, i32::min),
            to: inside.fold(lowest.position, i32::max),
        }
    }
}

impl MisfitCurve<'_> {
    fn at(&self, position: i32) -> Trial {
        self.comparison.at(self.stretch, position)
    }

    /// The least misfit. Each point of `grid` that is searched about moves to the minimum beside it.
    fn lowest(&self, grid: &mut [Trial]) -> Trial {
        let apart = |trial: &Trial, other: Trial| (trial.position - other.position).abs();
        // A narrow minimum can lie between two points, so the two lowest are refined.
        let first =
            self.refine(grid.iter_mut().min(), Trial { misfit: i32::MAX, ..Trial::default() });
        let others = grid.iter_mut().filter(|trial| apart(trial, first) > 2 * GRID_STEP);
        let lowest = self.refine(others.min(), first);

        // A narrow detector gives a plateau within a symbol, with such a minimum at each end of it.
        let plateau = self.comparison.model.misfit_limit(lowest.misfit, PLATEAU_SIGMAS);
        let far_end = grid
            .iter_mut()
            .filter(|trial| trial.misfit <= plateau && apart(trial, lowest) > MAX_ERROR)
            .max_by_key(|trial| apart(trial, lowest));
        self.refine(far_end, lowest)
    }

    /// Moves any `point` to the minimum beside it. Returns that, or the `best` so far if it is lower.
    fn refine(&self, point: Option<&mut Trial>, best: Trial) -> Trial {
        let Some(point) = point else { return best };
        for step in [GRID_STEP / 2, GRID_STEP / 4, GRID_STEP / 8] {
            let beside = self.at(point.position - step).min(self.at(point.position + step));
            if beside.misfit < point.misfit {
                *point = beside;
            }
        }
        best.min(*point)
    }

    /// Moves each end of `interval` out to where the misfit reaches `limit`.
    fn widened(&self, interval: Interval, limit: i32) -> Interval {
        let moved = |mut end: i32, direction: i32| {
            for step in [GRID_STEP / 2, GRID_STEP / 4, GRID_STEP / 8, GRID_STEP / 16] {
                if self.at(end + direction * step).misfit <= limit {
                    end += direction * step;
                }
            }
            end
        };
        Interval { from: moved(interval.from, -1), to: moved(interval.to, 1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        levels::fixtures::{IdealRow, ROW, real, stretch},
        window::fixtures::disc,
    };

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
        fit(&Comparison::new(&model, &inks), stretch(track.pattern(), fix.index), &fix)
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
    fn one_end_of_a_plateau_is_never_taken_for_the_other() {
        let row = IdealRow { count: 8, aperture: 0.4, halo: 0.02, ..ROW };
        for position in (0..2000).map(|at| 200.0 + 0.004 * f64::from(at)) {
            let noise = |inks: &mut [i32]| (inks[0], inks[7]) = (inks[0] + 20, inks[7] - 30);
            if let Ok(fitted) = fitted(row, position, Fix::at(position as u64), noise) {
                let error = real(fitted.position) - position.fract();
                assert!(error.abs() < 0.5, "{position}: {fitted:?}");
            }
        }
    }

    #[test]
    fn a_poor_fit_needs_a_checked_window_or_a_corrected_symbol() {
        let speck = |inks: &mut [i32]| inks[4] = ONE - inks[4];
        let bare = Fix::at(100);
        let fixes = [bare, Fix { checked: true, ..bare }, Fix { corrected: 1, ..bare }];
        assert_eq!(fixes.map(|fix| fitted(ROW, 100.2, fix, speck).is_ok()), [false, true, true]);
    }
}
