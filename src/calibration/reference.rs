//! The error map against a stage, a stepper or another encoder, whose unit, zero and direction are
//! not known, and which may wrap.
//!
//! Medians give the reference's rough scale and its wraps, and so its lead over the track at each
//! frame. That lead is the error curve plus four *effects*: what is left of the scale and of the
//! period, a lag between the two directions, and a delay between the two readings. They are fitted
//! beside the curve. Then those that are not evident are dropped, a scale or a period that may be a
//! round number is taken as one, and the fit is made again.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use super::{
    error::CalibrationError,
    regression::{Regression, Sites},
    statistics::median,
    trajectory::{Sample, Trajectory},
    tuning::{
        BASELINE_PARTS, EVIDENT_SIGMAS, MAX_MISPRINT, RIDGE, STAGE_UNITS, WILD_RUN, WRAP_SHARE,
        WRAP_SYMBOLS,
    },
};
use crate::math::Squares;

// Where each effect is, in an array of them.
const SCALE: usize = 0;
const PERIOD: usize = 1;
const LAG: usize = 2;
const DELAY: usize = 3;
const EFFECTS: usize = 4;

pub(super) struct Comparison {
    /// In symbols.
    pub(super) regression: Regression,
    /// How much further on the reference is one way than the other, in symbols.
    pub(super) lag: Option<f64>,
    /// Of a strip, in mm, if the reference's unit is known.
    pub(super) pitch: Option<f64>,
}

/// The reference as a line: its value at a frame is about `scale * travel + period * wraps`.
struct Reference<'a> {
    samples: &'a [Sample],
    sites: &'a Sites,
    values: Vec<f64>,
    wraps: Vec<f64>,
    scale: f64,
    period: f64,
}

/// A value with its standard error.
#[derive(Clone, Copy, Default)]
struct Estimate {
    value: f64,
    error: f64,
}

/// Every sample of `trajectory` has a reference. A strip has this `pitch`, and its reference this
/// `unit`.
pub(super) fn compare(
    trajectory: &Trajectory,
    sites: &Sites,
    pitch: f64,
    unit: Option<f64>,
) -> Result<Comparison, CalibrationError> {
    let (length, is_closed) = (trajectory.length, trajectory.is_closed);
    let mut reference = Reference::new(trajectory, sites).ok_or(CalibrationError::NotFollowing)?;

    let mut is_free = [true; EFFECTS];
    // A strip's curve has a slope of its own.
    is_free[SCALE] = is_closed;
    let (_, effects) = reference.regress(is_free);

    let mut is_free = effects.map(|effect| effect.value.abs() > EVIDENT_SIGMAS * effect.error);
    let extra_scale = effects[SCALE].times(reference.scale);
    let period = effects[PERIOD].times(reference.scale).plus(reference.period);
    if is_closed {
        let lap = extra_scale.plus(reference.scale).times(length);
        let round_lap = lap.round_number();
        reference.scale = round_lap.unwrap_or(lap.value) / length;
        is_free[SCALE] = round_lap.is_none();
    }
    let round_period = period.round_number();
    reference.period = round_period.unwrap_or(reference.period);
    is_free[PERIOD] = round_period.is_none();
    let (regression, effects) = reference.regress(is_free);

    let lag = is_free[LAG].then(|| 2.0 * effects[LAG].value.abs());
    if !is_closed {
        let (regression, pitch) = reference.along_a_strip(regression, pitch, unit);
        return Ok(Comparison { regression, lag, pitch });
    }
    let stretch = 1.0 + effects[SCALE].value;
    let regression = regression.map(|curve| curve.map(|error| error / stretch));
    Ok(Comparison { regression, lag, pitch: None })
}

impl<'a> Reference<'a> {
    /// None if it does not move with the track.
    fn new(trajectory: &'a Trajectory, sites: &'a Sites) -> Option<Self> {
        let (samples, length) = (&trajectory.samples[..], trajectory.length);
        let values: Vec<f64> = samples.iter().filter_map(|sample| sample.reference).collect();
        let scale = rough_scale(samples, &values, length)?;
        let leads: Vec<f64> = values
            .iter()
            .zip(samples)
            .map(|(value, sample)| value - scale * sample.travel)
            .collect();

        // A wild value jumps and comes back, where a wrap stays, so a running median has only
        // wraps.
        let median_about = |at: usize| {
            let width = 2 * WILD_RUN + 1;
            let first = at.saturating_sub(WILD_RUN).min(leads.len().saturating_sub(width));
            median(leads[first..].iter().copied().take(width))
        };
        let medians: Vec<f64> = (0..leads.len()).map(median_about).collect::<Option<_>>()?;
        let jump = |at: usize| medians[at] - medians[at.saturating_sub(1)];
        let is_wrap = |jump: &f64| (jump / scale).abs() > (WRAP_SHARE * length).max(WRAP_SYMBOLS);
        // A reference that does not wrap may still have gone a lap further than the frames show.
        let period = median((0..leads.len()).map(jump).filter(is_wrap).map(f64::abs))
            .unwrap_or(scale.abs() * length);

        let mut wraps_of_median = 0.0;
        let wraps_at = |at: usize| {
            wraps_of_median += libm::round(jump(at) / period);
            // Noise can carry one value over the wrap and back, which the median does not show.
            wraps_of_median + libm::round((leads[at] - medians[at]) / period)
        };
        let wraps = (0..leads.len()).map(wraps_at).collect();
        Some(Self { samples, sites, values, wraps, scale, period })
    }

    /// The reference's lead over the track in symbols, less the effects that are free.
    fn regress(&self, is_free: [bool; EFFECTS]) -> (Regression, [Estimate; EFFECTS]) {
        let frames = 0..self.samples.len();
        let lead = |at: usize| {
            (self.values[at] - self.period * self.wraps[at]) / self.scale - self.samples[at].travel
        };
        let leads: Vec<f64> = frames.clone().map(|at| lead(at) - lead(0)).collect();
        let causes: [Vec<f64>; EFFECTS] = core::array::from_fn(|effect| {
            let cause = |at| if is_free[effect] { self.causes_at(at)[effect] } else { 0.0 };
            frames.clone().map(cause).collect()
        });

        let mut effects = [Estimate::default(); EFFECTS];
        let regression = self.sites.regress(|curve, weights| {
            effects = self.fit_effects(curve.controls.len(), &leads, &causes, weights);
            let explained = |at: usize| -> f64 {
                causes.iter().zip(effects).map(|(cause, effect)| effect.value * cause[at]).sum()
            };
            frames.clone().map(|at| leads[at] - explained(at)).collect()
        });
        (regression, effects)
    }

    /// What each effect is in proportion to, at one frame.
    fn causes_at(&self, at: usize) -> [f64; EFFECTS] {
        let mut causes = [0.0; EFFECTS];
        causes[SCALE] = self.samples[at].travel;
        causes[PERIOD] = self.wraps[at];
        causes[LAG] = self.samples[at].direction;
        causes[DELAY] = self.samples[at].velocity;
        causes
    }

    /// Least squares among what a curve of so many `controls` cannot follow, of the leads and of
    /// each cause. That gives the effects as if they had been fitted together with the curve.
    fn fit_effects(
        &self,
        controls: usize,
        leads: &[f64],
        causes: &[Vec<f64>; EFFECTS],
        weights: &[f64],
    ) -> [Estimate; EFFECTS] {
        let beyond_curve = |values: &[f64]| {
            self.sites.residuals(&self.sites.fit(controls, values, weights, |_| true), values)
        };
        let observed = beyond_curve(leads);
        let columns = causes.each_ref().map(|cause| beyond_curve(cause));
        let mut squares = Squares::<{ EFFECTS + 1 }, f64>::EMPTY;
        for (at, &weight) in weights.iter().enumerate() {
            let row = core::array::from_fn(|effect| columns.get(effect).unwrap_or(&observed)[at]);
            squares.add(&row, weight);
        }
        // A cause that never changes is all in the curve, but for rounding.
        for (effect, cause) in causes.iter().enumerate() {
            squares.prior(
                effect,
                0.0,
                RIDGE * cause.iter().map(|cause| cause * cause).sum::<f64>(),
            );
        }
        squares.eliminate(0..EFFECTS);

        let variance = squares.residual() / (leads.len() - controls) as f64;
        core::array::from_fn(|effect| {
            let alone = core::array::from_fn(|at| f64::from(u8::from(at == effect)));
            let error = libm::sqrt(variance * squares.covariance(alone, alone));
            Estimate { value: squares.solution()[effect], error }
        })
    }

    /// The errors of a strip that was designed with this `pitch`, and its true pitch. If the unit
    /// of the reference is neither given nor recognised, the strip is taken to be as long as
    /// designed.
    fn along_a_strip(
        &self,
        regression: Regression,
        pitch: f64,
        unit: Option<f64>,
    ) -> (Regression, Option<f64>) {
        let stretch = 1.0 + regression.curve.slope();
        let units_for_a_symbol = self.scale.abs() * stretch;
        let suits = |unit: &f64| (units_for_a_symbol * unit / pitch - 1.0).abs() < MAX_MISPRINT;
        let unit = unit.or_else(|| STAGE_UNITS.into_iter().find(suits));

        let gain = unit.map_or(1.0 / stretch, |unit| self.scale.abs() * unit / pitch);
        let error = |place: f64, lead: f64| gain * (place + lead) - place;
        let leads = self.sites.places.iter().zip(&regression.values);
        let values = leads.map(|(&place, &lead)| error(place, lead)).collect();
        let regression =
            regression.map(|curve| curve.tracing(|place| error(place, curve.at(place))));
        (Regression { values, ..regression }, unit.map(|unit| units_for_a_symbol * unit))
    }
}

/// The reference's units for each symbol: the median over many short stretches of the travel.
fn rough_scale(samples: &[Sample], values: &[f64], length: f64) -> Option<f64> {
    let baseline = (length / BASELINE_PARTS).max(1.0);
    let (mut slopes, mut from) = (Vec::new(), 0);
    for to in 1..values.len() {
        let moved = samples[to].travel - samples[from].travel;
        if moved.abs() >= baseline {
            slopes.push((values[to] - values[from]) / moved);
            from = to;
        }
    }
    median(slopes.into_iter()).filter(|slope| slope.is_normal())
}

impl Estimate {
    fn times(self, factor: f64) -> Self {
        Self { value: self.value * factor, error: self.error * factor.abs() }
    }

    fn plus(self, term: f64) -> Self {
        Self { value: self.value + term, ..self }
    }

    /// The round number that it may be: a turn in radians or in parts of a degree, the counts of an
    /// encoder or a stepper, or any number of two figures.
    fn round_number(self) -> Option<f64> {
        let size = self.value.abs();
        let times_a_power = |factor: f64, base: f64| {
            factor * libm::pow(base, libm::round(libm::log(size / factor) / libm::log(base)))
        };
        let second_figure = libm::pow(10.0, libm::floor(libm::log10(size)) - 1.0);
        let candidates = [
            TAU,
            times_a_power(360.0, 60.0),
            times_a_power(1.0, 2.0),
            times_a_power(200.0, 2.0),
            libm::round(size / second_figure) * second_figure,
        ];
        let distance = |candidate: &f64| (candidate - size).abs();
        let nearest = candidates.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        (distance(&nearest) <= EVIDENT_SIGMAS * self.error).then_some(nearest.copysign(self.value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::fixtures::{disc, misfit, noise, sample, trajectory, true_error};

    #[test]
    fn a_value_is_rounded_only_within_its_error() {
        let rounded = |value, error| Estimate { value, error }.round_number();
        for round in [TAU, -360.0, 1_296_000.0, 16_384.0, 51_200.0, 2500.0] {
            assert_eq!(rounded(round * 1.0001, round.abs() * 3e-5), Some(round));
            assert_eq!(rounded(round * 1.0001, round.abs() * 2e-5), None);
        }
    }

    #[test]
    fn the_curve_is_found_beside_a_wrap_a_lag_and_a_delay() {
        // There and back, at a speed that changes.
        let travel = |frame: f64| 1300.0 * (frame / 130.0).sin() + 10.0 * (frame / 9.0).sin();
        for (lag, delay) in [(0.0, 0.0), (0.6, 0.0), (0.0, 0.1)] {
            let samples = (0..400).map(|frame| {
                let [before, now, after] = [-1.0, 0.0, 1.0].map(|by| travel(frame as f64 + by));
                let behind = lag / 2.0 * (now - before).signum() + delay * (after - before) / 2.0;
                let truly = now + true_error(now) - behind + 0.02 * noise(frame);
                Sample { reference: Some((77.0 - 0.9773 * truly).rem_euclid(600.0)), ..sample(now) }
            });
            let trajectory = trajectory(&disc(1000), samples);
            let found = compare(&trajectory, &trajectory.sites().unwrap(), 1.0, None).unwrap();
            let error = misfit(&found.regression.curve, true_error);
            assert!(error < 0.01, "{lag}, {delay}: {error}");
            assert_eq!(found.lag.is_some(), lag > 0.0);
            assert!((found.lag.unwrap_or(0.0) - lag).abs() < 0.01, "{:?}", found.lag);
        }
    }

    #[test]
    fn wild_values_are_no_wrap_and_a_value_that_wraps_early_is() {
        let value = |frame: u32| match frame {
            30 | 31 => 10.0 * f64::from(frame) + 200.0,
            57 => 570.0 - 600.0,
            _ => 10.0 * f64::from(frame) % 600.0,
        };
        let samples = (0..100).map(|frame| Sample {
            reference: Some(value(frame)),
            ..sample(10.0 * f64::from(frame))
        });
        let trajectory = trajectory(&disc(1000), samples);
        let sites = trajectory.sites().unwrap();
        let reference = Reference::new(&trajectory, &sites).unwrap();
        assert_eq!((reference.scale, reference.period), (1.0, 600.0));
        let wanted = (0..100).map(|frame| if frame == 57 || frame >= 60 { -1.0 } else { 0.0 });
        assert_eq!(reference.wraps, wanted.collect::<Vec<_>>());
    }
}
