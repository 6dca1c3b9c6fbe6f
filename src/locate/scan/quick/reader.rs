//! Places a signal: by following, if the scan is where it was expected, and otherwise by its edges.

use super::{
    edges::Edges,
    fixed::{BITS, ONE},
    lattice::{self, Lattice},
    shapes,
    signal::Signal,
    step::{self, Fit},
    symbols::Symbols,
    tuning::{self, CHECKED_MARGIN},
};
use crate::{
    Fix, Pattern, Refusal, Window,
    locate::{Evidence, motion::Spot, window::search},
};

/// A scan's place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Located {
    pub(crate) spot: Spot,
    pub(crate) trail: Trail,
    /// By how many symbols, at least, any other place differs.
    margin: u32,
    pub(crate) symbols: u32,
    uncertainty: u32,
    /// In 1024ths of the samples' unit.
    contrast: u32,
}

/// What one scan leaves for the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trail {
    /// In cells for each pixel.
    rate: i32,
    /// How far it lay beyond its expected place. A shaft that gathers speed does so again.
    overshoot: i32,
}

/// Where on the track some symbols start.
#[derive(Clone, Copy)]
struct Match {
    index: u64,
    margin: u32,
}

/// Places a scan, from the last one's `trail` and the `expected` place if they serve.
#[inline(always)]
pub(crate) fn locate(
    signal: &Signal,
    pattern: &Pattern,
    trail: Option<Trail>,
    expected: Option<Spot>,
) -> Result<Located, Refusal> {
    let followed =
        trail.zip(expected).and_then(|(trail, spot)| follow(signal, pattern, trail, spot));
    let mut located = match followed {
        Some(located) => located,
        None => match trail.map(|trail| by_edges(signal, pattern, Some(trail.rate), expected)) {
            Some(Ok(located)) => located,
            _ => by_edges(signal, pattern, None, expected)?,
        },
    };
    if let Some(expected) = expected {
        let whole = pattern.distance(expected.index, located.spot.index).clamp(-2, 2) as i32;
        let beyond =
            whole * ONE + located.spot.fraction(BITS) as i32 - expected.fraction(BITS) as i32;
        // A whole symbol is a jump, which will not be repeated.
        located.trail.overshoot = if beyond.abs() < ONE { beyond } else { 0 };
    }
    Ok(located)
}

/// Lays the track where it is expected. Only a clean scan is placed so, since each segment then vouches
/// for its symbols.
#[inline(never)]
fn follow(signal: &Signal, pattern: &Pattern, trail: Trail, expected: Spot) -> Option<Located> {
    let (values, fraction) = (signal.values(), expected.fraction(BITS) as i32 + trail.overshoot);
    let mut lattice = Lattice { middle: 2 * fraction, rate: trail.rate };
    let (symbols, index) = Symbols::expected(pattern, expected.index, lattice, values.len())?;
    let found = Match { index, margin: search::distance(pattern, symbols.window) };
    // The symbols at the two ends are only glimpsed, so a whole window must lie between them.
    let length = symbols.window.length;
    if length < pattern.order() + 2 || (length as u32) < index_bits(pattern) + tuning::SPARE_SYMBOLS
    {
        return None;
    }
    for _ in 0..tuning::MAX_STEPS {
        let fit = step::take(values, lattice, &symbols)
            .ok()
            .filter(|fit| fit.is_clean && fit.is_whole)?;
        // A change of rate moves a typical pixel, which is a quarter of the scan from its middle.
        let stretched = (fit.lattice.rate - lattice.rate).abs() * values.len() as i32 / 4;
        let moved = (fit.lattice.middle - lattice.middle).abs().max(stretched);
        if moved < tuning::CONVERGED_STEP + fit.uncertainty as i32 {
            return Located::new(signal, pattern, &symbols, found, &fit).ok();
        }
        if moved >= tuning::MAX_REPEATED_STEP || !fit.lattice.has_usable_rate() {
            return None;
        }
        lattice = fit.lattice;
    }
    None
}

/// Reads the symbols from the edges, at the `rate` if that is known, and finds them on the track.
fn by_edges(
    signal: &Signal,
    pattern: &Pattern,
    rate: Option<i32>,
    expected: Option<Spot>,
) -> Result<Located, Refusal> {
    let (lattice, symbols) = read(signal, rate)?;
    let (window, seen) = (symbols.window, symbols.seen());
    let (has_erasures, distance) = (window.erased != 0, search::distance(pattern, window));
    let spare = if has_erasures { tuning::SPARE_SYMBOLS_IF_ERASED } else { tuning::SPARE_SYMBOLS };
    if seen < index_bits(pattern) + spare {
        return Err(Refusal::TooFewSymbols);
    }
    // What lies beyond a strip's end can pass for damaged symbols, and then for another place.
    if !pattern.is_closed() && has_erasures && distance < CHECKED_MARGIN {
        return Err(Refusal::TooFewSymbols);
    }

    // If no two places look alike, and the expected one fits, there is no need to search.
    let as_expected = expected.filter(|_| distance > 0).and_then(|spot| {
        let to_start = (spot.fraction(BITS) as i32 - symbols.to_middle(lattice) + ONE / 2) >> BITS;
        let index = pattern.offset(spot.index, to_start.into())?;
        search::errors_at(pattern, window, index, 0).map(|_| index)
    });
    let found = match as_expected {
        Some(index) => Match { index, margin: distance },
        None => look_up(pattern, window, distance)?,
    };

    let fit = step::take(signal.values(), lattice, &symbols)?;
    let bears_noise = || {
        found.margin >= CHECKED_MARGIN
            && seen >= index_bits(pattern) + tuning::SPARE_SYMBOLS_IF_NOISY
    };
    if !fit.is_clean && !bears_noise() {
        return Err(Refusal::TooNoisy);
    }
    Located::new(signal, pattern, &symbols, found, &fit)
}

/// Apart, so that the edges are off the stack before the search is on it.
#[inline(never)]
fn read(signal: &Signal, rate: Option<i32>) -> Result<(Lattice, Symbols), Refusal> {
    let mut edges = Edges::EMPTY;
    edges.find(signal);
    let lattice = Lattice::find(&edges, rate).ok_or(Refusal::NoCode)?;
    Ok((lattice, Symbols::read(&edges, lattice)?))
}

/// How many symbols it takes to name a place.
fn index_bits(pattern: &Pattern) -> u32 {
    u64::BITS - pattern.last_index().leading_zeros()
}

/// The one place of `window`. Any two places differ in `distance` of its symbols.
#[inline(never)]
fn look_up(pattern: &Pattern, window: Window, distance: u32) -> Result<Match, Refusal> {
    // Allowing one error finds any place that is within the margin.
    let errors = u32::from(distance < CHECKED_MARGIN);
    let matches = search::search(pattern, window, errors, tuning::WORK_LIMIT)
        .map_err(|_| Refusal::TooFewSymbols)?;
    let index = matches.best().filter(|best| best.errors == 0).ok_or(Refusal::NotOnTrack)?.index;
    // One symbol may decide only if none is erased, and so none is beside dirt.
    match matches.as_slice().len() {
        1 => Ok(Match { index, margin: distance.max(CHECKED_MARGIN) }),
        _ if window.erased == 0 => Ok(Match { index, margin: 1 }),
        _ => Err(matches.ambiguity()),
    }
}

impl Located {
    fn new(
        signal: &Signal,
        pattern: &Pattern,
        symbols: &Symbols,
        found: Match,
        fit: &Fit,
    ) -> Result<Self, Refusal> {
        let to_middle = symbols.to_middle(fit.lattice);
        let index =
            pattern.offset(found.index, (to_middle >> BITS).into()).ok_or(Refusal::OffTheEnd)?;
        Ok(Self {
            spot: Spot::new(index, (to_middle & (ONE - 1)) as u32, BITS),
            trail: Trail { rate: lattice::usable(fit.lattice.rate), overshoot: 0 },
            margin: found.margin,
            symbols: symbols.seen(),
            uncertainty: fit.uncertainty / 2,
            contrast: fit.contrast.wrapping_shl(signal.shift),
        })
    }

    /// The fix, less all that is finer than a symbol.
    pub(crate) const fn coarse(&self) -> Fix {
        Fix { checked: self.margin >= CHECKED_MARGIN, ..Fix::at(self.spot.index) }
    }

    /// This alone has floating point, which firmware pays for only if it uses the result.
    #[inline]
    pub(crate) fn fix(&self) -> Fix {
        let width = ONE as f32 / self.trail.rate as f32;
        let evidence = Evidence {
            uncertainty: self.uncertainty as f32 / ONE as f32,
            margin: self.margin as f32,
            scale: 2.0 * width,
            contrast: self.contrast as f32 / 1024.0,
            blur: shapes::BLUR * width,
            symbols: self.symbols,
        };
        Fix { fraction: self.spot.real_fraction(), evidence: Some(evidence), ..self.coarse() }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::{super::fixtures, *};
    use crate::{Design, LineCode, Shape, Track, locate::scan::fixtures::drum};

    /// Follows to a scan at `truth`, which was expected at symbol `index` and 0.3 more.
    fn followed(track: &Track, truth: f32, index: u64) -> Option<f64> {
        let trail = Trail { rate: fixtures::lattice(0.0).rate, overshoot: 0 };
        let expected = Spot::new(index, ONE as u32 * 3 / 10, BITS);
        let signal = fixtures::signal(&fixtures::samples(track, truth));
        follow(&signal, track.pattern(), trail, expected).map(|located| located.fix().position())
    }

    #[test]
    fn following_agrees_with_the_edges_and_gives_up_at_any_other_place() {
        let track = drum(LineCode::Manchester);
        let signal = fixtures::signal(&fixtures::samples(&track, 30.33));
        let alone = locate(&signal, track.pattern(), None, None).unwrap().fix().position();
        assert!((alone - 30.33).abs() < 0.002, "{alone}");
        assert!((followed(&track, 30.33, 30).unwrap() - alone).abs() < 0.002);
        for index in (0..256).filter(|&index| index != 30) {
            assert_eq!(followed(&track, 30.33, index), None, "{index}");
        }
    }

    #[test]
    fn a_track_whose_windows_are_longer_than_the_view_is_not_followed() {
        // Forty symbols come twice, so a view of 21 cannot tell position 20 from 84.
        let pattern = drum(LineCode::Manchester);
        let stretch = |from, count| pattern.pattern().symbols_from(from).take(count);
        let symbols: Vec<u8> =
            stretch(100, 64).chain(stretch(100, 40)).chain(stretch(200, 24)).collect();
        let design = Design::new(Shape::drum(100.0, 8.0)).line_code(LineCode::Manchester);
        assert_eq!(followed(&design.symbols(&symbols).unwrap(), 84.3, 20), None);
    }
}
