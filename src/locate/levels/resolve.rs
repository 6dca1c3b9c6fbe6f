//! The symbols under a row, from shares of ink alone.
//!
//! A detector sees its own symbol and some of each neighbour. So for each of a few positions within
//! a symbol, a Viterbi search along the row finds the symbols that explain the shares best. The
//! best position's symbols are the window, which is sure if those that differ fit far worse.

use super::{
    detectors::Detectors,
    tuning::{PHASES, POSSIBLE_SIGMAS},
    values::{ONE, Values},
};
use crate::Window;

#[derive(Clone, Copy)]
pub(super) struct Resolved {
    /// The symbol under each detector's centre.
    pub(super) window: Window,
    /// The sum of the squares of what it leaves unexplained.
    pub(super) misfit: i32,
    /// Whether the symbols of any other place do far worse.
    pub(super) is_sure: bool,
}

/// The best symbols so far that end in a given two.
#[derive(Clone, Copy)]
struct Survivor {
    misfit: i32,
    /// All but the last, the latest lowest.
    symbols: u32,
}

pub(super) fn resolve(detectors: &Detectors, inks: &Values) -> Resolved {
    let phases: [Survivor; PHASES as usize] = core::array::from_fn(|phase| {
        at_phase(detectors, inks, (2 * phase as i32 + 1) * ONE / (2 * PHASES))
    });
    let best = phases.into_iter().min_by_key(|phase| phase.misfit).unwrap_or(phases[0]);
    // The next window, seen early, is the same place.
    let is_rival =
        |other: &Survivor| !matches!(shift(best.symbols, other.symbols, inks.count), Some(-1..=1));
    let rival = phases.into_iter().filter(is_rival).map(|rival| rival.misfit).min();
    Resolved {
        window: Window::packed(best.symbols.into(), inks.count),
        misfit: best.misfit,
        is_sure: rival
            .is_none_or(|rival| rival > detectors.misfit_limit(best.misfit, POSSIBLE_SIGMAS)),
    }
}

/// The least move, of up to two symbols, that can turn one window of `count` into another.
pub(super) fn shift(from: u32, to: u32, count: usize) -> Option<i32> {
    let follows = |first: u32, second: u32, by: u32| {
        (first ^ second >> by).trailing_zeros() + by >= count as u32
    };
    [0, 1, -1, 2, -2_i32].into_iter().find(|&by| {
        if by >= 0 { follows(from, to, by as u32) } else { follows(to, from, by.unsigned_abs()) }
    })
}

/// The best symbols if the first detector's centre is at `position`.
fn at_phase(detectors: &Detectors, inks: &Values, position: i32) -> Survivor {
    let edge = detectors.edge();
    // By the symbol under the detector, and the one after it.
    let mut survivors = [Survivor { misfit: 0, symbols: 0 }; 4];
    for (&ink, centre) in inks.as_slice().iter().zip(detectors.centres(position)) {
        // The shares of its light that come from the symbol before its own, and from the one after.
        let (before, after) = (ONE - edge.share(centre), edge.share(centre - ONE));
        let last = survivors;
        for (state, survivor) in survivors.iter_mut().enumerate() {
            let (own, next) = (state >> 1 & 1, state & 1);
            let residual = ink - own as i32 * (ONE - before - after) - next as i32 * after;
            let (after_light, after_dark) = (last[own], last[2 + own]);
            let if_light = after_light.misfit + residual.pow(2);
            let if_dark = after_dark.misfit + (residual - before).pow(2);
            let symbols =
                if if_light <= if_dark { after_light.symbols } else { after_dark.symbols };
            *survivor =
                Survivor { misfit: if_light.min(if_dark), symbols: symbols << 1 | own as u32 };
        }
    }
    survivors.into_iter().min_by_key(|survivor| survivor.misfit).unwrap_or(survivors[0])
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::locate::{
        levels::fixtures::{IdealRow, ROW},
        window::fixtures::{disc, rng, window_at},
    };

    #[test]
    fn the_search_finds_the_least_misfit_of_all_symbols() {
        let (model, mut rng) =
            (IdealRow { count: 5, skew: 0.2, aperture: 1.2, ..ROW }.model(), rng());
        for _ in 0..100 {
            let inks =
                Values { values: core::array::from_fn(|_| rng.random_range(0..ONE)), count: 5 };
            let position = rng.random_range(0..ONE);
            // Five symbols under the row, and one beyond each end.
            let misfit = |symbols: i32| -> i32 {
                let squares = (0..5).zip(model.centres(position)).map(|(at, centre)| {
                    let [before, own, after] = [6, 5, 4].map(|first| symbols >> (first - at) & 1);
                    let past = [model.edge().share(centre), model.edge().share(centre - ONE)];
                    let expected =
                        before * ONE + (own - before) * past[0] + (after - own) * past[1];
                    (inks.values[at] - expected).pow(2)
                });
                squares.sum()
            };
            let found = at_phase(&model, &inks, position);
            assert_eq!(Some(found.misfit), (0..128).map(misfit).min());
            let ends = [0, 1, 64, 65].map(|ends| misfit((found.symbols as i32) << 1 | ends));
            assert!(ends.contains(&found.misfit));
        }
    }

    #[test]
    fn a_clean_row_is_sure_of_a_window_within_a_symbol_of_its_own() {
        let track = disc(256);
        for position in (0..400).map(|at| 0.637 * f64::from(at)) {
            let inks = ROW.model().inks(&ROW.levels(track.pattern(), position)).unwrap();
            let resolved = resolve(&ROW.model(), &inks);
            let near = [-1, 0, 1].map(|by| {
                Window::from_symbols(&window_at(track.pattern(), position as i64 + by, 10))
            });
            assert!(resolved.is_sure && near.contains(&Some(resolved.window)), "{position}");
        }
    }

    #[test]
    fn the_shift_is_the_least_that_makes_two_windows_overlap() {
        let window = |at: i32| 0b1110_1001_1000_u32 >> (3 - at) & 0x3f;
        assert_eq!(
            [-2, -1, 0, 1, 2].map(|by| shift(window(0), window(by), 6)),
            [-2, -1, 0, 1, 2].map(Some)
        );
        assert_eq!(shift(window(0), window(3), 6), None);
        assert_eq!(shift(0b11_1111, 0b11_1111, 6), Some(0));
    }
}
