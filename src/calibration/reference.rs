//! The error map against a stage, a stepper or another encoder, whose unit, zero and direction are
//! not known, and which may wrap.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::{
    CalibrationError,
    trajectory::Lap,
    median,
    regression::{Regression, Sites},
};
use crate::math::Squares;

/// The rough slope is taken over one part in so many of the track.
const BASELINE: f64 = 64.0;
/// A reference that jumps by this share of the track, and by so many symbols, has wrapped.
const JUMP: (f64, f64) = (0.01, 3.0);
/// So many wild values in a row are not taken for that.
const WILD: usize = 2;
/// An effect is real, or a value is not the round one, at this many standard errors.
const EVIDENT: f64 = 4.0;
/// Millimetres for each unit that a stage may count in, and how far from it a print may seem.
const UNITS: [f64; 7] = [1.0, 1e-3, 1e-6, 10.0, 1e3, 25.4, 0.0254];
const MISPRINT: f64 = 0.03;

// What else is at work: the reference's scale and its period, the lag between directions, and a
// delay between the two readings.
const SCALE: usize = 0;
const PERIOD: usize = 1;
const LAG: usize = 2;
const EFFECTS: usize = 4;

pub(super) struct Comparison {
    /// In symbols.
    pub(super) regression: Regression,
    /// How much further on the reference is one way than the other, in symbols.
    pub(super) lag: Option<f64>,
    /// Of a strip, in mm, if the reference's unit is known.
    pub(super) pitch: Option<f64>,
}

/// The reference as a line: `slope * travel + period * wraps`.
struct Reference<'l> {
    lap: &'l Lap,
    sites: &'l Sites,
    values: Vec<f64>,
    wraps: Vec<f64>,
    slope: f64,
    period: f64,
}

/// The size of each effect in symbols, with its standard error.
type Effects = [(f64, f64); EFFECTS];

/// Every visit of `lap` has a reference. A strip has this `pitch`, and its reference this `unit`.
pub(super) fn compare(
    lap: &Lap,
    sites: &Sites,
    pitch: f64,
    unit: Option<f64>,
) -> Result<Comparison, CalibrationError> {
    let mut reference = Reference::new(lap, sites).ok_or(CalibrationError::NotFollowing)?;
    // A strip's curve has its own slope.
    let (_, effects) = reference.regress([lap.is_closed, true, true, true]);
    let [scale, period] = [SCALE, PERIOD]
        .map(|at| effects[at])
        .map(|(size, error)| (size * reference.slope, error * reference.slope.abs()));
    let mut is_free = effects.map(|(size, error)| size.abs() > EVIDENT * error);
    if lap.is_closed {
        let whole = (reference.slope + scale.0) * lap.length;
        let round = round(whole, scale.1 * lap.length);
        (reference.slope, is_free[SCALE]) = (round.unwrap_or(whole) / lap.length, round.is_none());
    }
    let round = round(reference.period + period.0, period.1);
    (reference.period, is_free[PERIOD]) = (round.unwrap_or(reference.period), round.is_none());

    let (regression, effects) = reference.regress(is_free);
    let lag = is_free[LAG].then(|| 2.0 * effects[LAG].0.abs());
    if lap.is_closed {
        let regression =
            regression.map(|curve| curve.map(|error| error / (1.0 + effects[SCALE].0)));
        return Ok(Comparison { regression, lag, pitch: None });
    }
    let stretch = 1.0 + regression.curve.slope();
    let each = reference.slope.abs() * stretch;
    let unit = unit
        .or_else(|| UNITS.into_iter().find(|unit| (each * unit / pitch - 1.0).abs() < MISPRINT));
    let gain = unit.map_or(1.0 / stretch, |unit| reference.slope.abs() * unit / pitch);
    let error = |place: f64, value: f64| gain * (place + value) - place;
    let values = sites
        .places
        .iter()
        .zip(&regression.values)
        .map(|(&place, &value)| error(place, value))
        .collect();
    let regression = regression.map(|curve| curve.tracing(|place| error(place, curve.at(place))));
    Ok(Comparison {
        regression: Regression { values, ..regression },
        lag,
        pitch: unit.map(|unit| each * unit),
    })
}

impl<'l> Reference<'l> {
    fn new(lap: &'l Lap, sites: &'l Sites) -> Option<Self> {
        let values: Vec<f64> = lap.visits.iter().filter_map(|visit| visit.reference).collect();
        let moved = |from: usize, to: usize| lap.visits[to].travel - lap.visits[from].travel;
        let mut from = 0;
        let slopes = (1..values.len()).filter_map(|to| {
            let is_far = moved(from, to).abs() >= (lap.length / BASELINE).max(1.0);
            let from = is_far.then(|| core::mem::replace(&mut from, to))?;
            Some((values[to] - values[from]) / moved(from, to))
        });
        let slope = median(slopes).filter(|slope| slope.is_normal())?;

        // A wild value jumps and comes back, where a wrap stays. A reference that does not wrap may
        // still have gone a lap further than the frames show.
        let leads: Vec<f64> = values
            .iter()
            .zip(&lap.visits)
            .map(|(value, visit)| value - slope * visit.travel)
            .collect();
        let level = |at: usize| {
            let first = at.saturating_sub(WILD).min(leads.len().saturating_sub(2 * WILD + 1));
            median(leads[first..].iter().copied().take(2 * WILD + 1))
        };
        let levels: Vec<f64> = (0..leads.len()).map(level).collect::<Option<_>>()?;
        let jumps = (0..levels.len()).map(|at| levels[at] - levels[at.saturating_sub(1)]);
        let is_wrap = |jump: &f64| (jump / slope).abs() > (JUMP.0 * lap.length).max(JUMP.1);
        let period =
            median(jumps.clone().filter(is_wrap).map(f64::abs)).unwrap_or(slope.abs() * lap.length);
        let wraps =
            jumps.zip(leads.iter().zip(&levels)).scan(0.0, |wraps, (jump, (lead, level))| {
                *wraps += libm::round(jump / period);
                Some(*wraps + libm::round((lead - level) / period))
            });
        Some(Self { lap, sites, wraps: wraps.collect(), values, slope, period })
    }

    /// The reference's lead over the track in symbols, less the effects that are free.
    fn regress(&self, is_free: [bool; EFFECTS]) -> (Regression, Effects) {
        let visits = &self.lap.visits;
        let lead = |at: usize| {
            (self.values[at] - self.period * self.wraps[at]) / self.slope - visits[at].travel
        };
        let leads: Vec<f64> = (0..visits.len()).map(|at| lead(at) - lead(0)).collect();
        let causes: [Vec<f64>; EFFECTS] = core::array::from_fn(|effect| {
            let all = visits
                .iter()
                .zip(&self.wraps)
                .map(|(visit, &wraps)| [visit.travel, wraps, visit.way, visit.pace]);
            all.map(|causes| if is_free[effect] { causes[effect] } else { 0.0 }).collect()
        });
        let mut effects = Effects::default();
        let regression = self.sites.regress(|curve, weights| {
            effects = self.effects(curve.controls.len(), &leads, &causes, weights);
            let explained = |at: usize| {
                causes.iter().zip(effects).map(|(cause, (size, _))| size * cause[at]).sum::<f64>()
            };
            (0..leads.len()).map(|at| leads[at] - explained(at)).collect()
        });
        (regression, effects)
    }

    /// Least squares among what a curve of so many controls cannot follow.
    fn effects(
        &self,
        count: usize,
        leads: &[f64],
        causes: &[Vec<f64>; EFFECTS],
        weights: &[f64],
    ) -> Effects {
        let rest = |values: &[f64]| {
            self.sites.misses(&self.sites.fit(count, values, weights, |_| true), values)
        };
        let (leads, [a, b, c, d]) = (rest(leads), causes.each_ref().map(|cause| rest(cause)));
        let mut squares = Squares::<{ EFFECTS + 1 }, f64>::EMPTY;
        (0..leads.len())
            .for_each(|at| squares.add(&[a[at], b[at], c[at], d[at], leads[at]], weights[at]));
        // A cause that never changes is all in the curve, but for rounding.
        for (effect, cause) in causes.iter().enumerate() {
            squares.prior(
                effect,
                0.0,
                1e-12 * cause.iter().map(|cause| cause * cause).sum::<f64>(),
            );
        }
        squares.eliminate(0..EFFECTS);
        let variance = squares.residual() / (leads.len() - count) as f64;
        core::array::from_fn(|effect| {
            let alone = core::array::from_fn(|at| f64::from(u8::from(at == effect)));
            (squares.solution()[effect], libm::sqrt(variance * squares.covariance(alone, alone)))
        })
    }
}

/// The round number that `value` may be, given its standard `error`: a turn in radians or in parts
/// of a degree, the counts of an encoder or a stepper, or any number of two figures.
fn round(value: f64, error: f64) -> Option<f64> {
    let size = value.abs();
    let times_a_power = |factor: f64, base: f64| {
        factor * libm::pow(base, libm::round(libm::log(size / factor) / libm::log(base)))
    };
    let last_figure = libm::pow(10.0, libm::floor(libm::log10(size)) - 1.0);
    let candidates = [
        TAU,
        times_a_power(360.0, 60.0),
        times_a_power(1.0, 2.0),
        times_a_power(200.0, 2.0),
        libm::round(size / last_figure) * last_figure,
    ];
    let nearest =
        candidates.into_iter().min_by(|a, b| (a - size).abs().total_cmp(&(b - size).abs()))?;
    ((nearest - size).abs() <= EVIDENT * error).then_some(nearest.copysign(value))
}
