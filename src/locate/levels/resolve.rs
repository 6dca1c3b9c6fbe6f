//! The symbols under a row, from shares of ink alone.
//!
//! A detector sees its own symbol and some of each neighbour. So for each of a few positions within
//! a symbol, a Viterbi search along the row finds the symbols that explain the shares best. Each
//! result is then compared with the frame in its best lighting. The best position's symbols are the
//! window, which is sure if those that differ fit far worse.

use super::{
    comparison::{Comparison, Stretch},
    tuning::{PHASES, POSSIBLE_SIGMAS},
    values::{FINE_BITS, ONE},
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
    /// From the one before the first detector's, the latest lowest.
    symbols: u64,
}

pub(super) fn resolve(comparison: &Comparison) -> Resolved {
    let count = comparison.inks.count;
    let phases: [Resolved; PHASES as usize] = core::array::from_fn(|phase| {
        let position = (2 * phase as i32 + 1) * ONE / (2 * PHASES);
        let symbols = at_phase(comparison, position).symbols;
        let misfit = comparison.at(Stretch::of(symbols, count), position).misfit;
        Resolved { window: Window::packed(symbols >> 1, count), misfit, is_sure: false }
    });
    let best = phases.iter().min_by_key(|phase| phase.misfit).unwrap_or(&phases[0]);
    // The next window, seen early, is the same place.
    let is_rival = |other: &&Resolved| {
        !matches!(shift(best.window.bits as u32, other.window.bits as u32, count), Some(-1..=1))
    };
    let limit = comparison.model.misfit_limit(best.misfit, POSSIBLE_SIGMAS);
    let is_sure = phases.iter().filter(is_rival).all(|rival| rival.misfit > limit);
    Resolved { is_sure, ..*best }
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
#[inline(never)]
fn at_phase(comparison: &Comparison, position: i32) -> Survivor {
    let &Comparison { model, inks, edge, .. } = comparison;
    // By the symbol under the detector, and the one after it.
    let mut survivors = [0, 1, 2, 3].map(|symbols| Survivor { misfit: 0, symbols });
    for (&ink, detector) in inks.as_slice().iter().zip(&model.each) {
        let (centre, (least, most)) =
            (position + (detector.skew >> FINE_BITS), detector.response.unclipped());
        let square = |expected: i32| (ink - expected.max(least).min(most)).pow(2);
        // The shares of its light that come from the symbol before its own, and from the one after.
        let (before, after) = (edge.share(-centre), edge.share(centre - ONE));
        let last = survivors;
        for (state, survivor) in survivors.iter_mut().enumerate() {
            let (own, next) = (state >> 1 & 1, state & 1);
            let expected = own as i32 * (ONE - before - after) + next as i32 * after;
            let (after_light, after_dark) = (&last[own], &last[2 + own]);
            let if_light = after_light.misfit + square(expected);
            let if_dark = after_dark.misfit + square(expected + before);
            let symbols =
                if if_light <= if_dark { after_light.symbols } else { after_dark.symbols };
            *survivor =
                Survivor { misfit: if_light.min(if_dark), symbols: symbols << 1 | next as u64 };
        }
    }
    survivors.into_iter().min_by_key(|survivor| survivor.misfit).unwrap_or(survivors[0])
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::locate::{
        levels::{
            fixtures::{IdealRow, ROW},
            values::Values,
        },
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
                let squares = (0..5).map(|at| {
                    let centre = position + (model.each[at].skew >> FINE_BITS);
                    let [before, own, after] = [6, 5, 4].map(|first| symbols >> (first - at) & 1);
                    let past =
                        [ONE - model.edge().share(-centre), model.edge().share(centre - ONE)];
                    let expected =
                        before * ONE + (own - before) * past[0] + (after - own) * past[1];
                    (inks.values[at] - expected).pow(2)
                });
                squares.sum()
            };
            let found = at_phase(&Comparison::new(&model, &inks), position);
            assert_eq!(Some(found.misfit), (0..128).map(misfit).min());
            assert_eq!(found.misfit, misfit(found.symbols as i32));
        }
    }

    #[test]
    fn a_clean_row_is_sure_of_a_window_within_a_symbol_of_its_own() {
        let track = disc(256);
        for position in (0..400).map(|at| 0.637 * f64::from(at)) {
            let inks = ROW.model().inks(&ROW.levels(track.pattern(), position)).unwrap();
            let resolved = resolve(&Comparison::new(&ROW.model(), &inks));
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
