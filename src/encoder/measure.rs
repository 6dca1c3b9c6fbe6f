//! From a fix to a reading: trust, motion, the error map, the zero and units; and the reading at a
//! later instant.
//!
//! Every result is entered in the account of trust, which may withhold `checked`. A followed fix
//! that has a time then goes to the speedometer. The error map then gives its true
//! position, and the datum counts that from the zero. A prediction moves the last fix on at its
//! speed, and measures the result in the same way.

use super::{
    AsTrack, Encoder, Reading, Status,
    part::installation,
    resolution::{Grain, Placed},
};
use crate::{
    Direction, Fix, Refusal,
    locate::{
        Datum, Motion, Travel,
        motion::{Entry, FRACTION_BITS},
    },
    track::installation::ErrorMap,
};

/// A fix serves for predicting for this many of the sensor's periods: one late frame, and one lost.
const MAX_AGE_PERIODS: u64 = 3;

// A reading's floating point is a pure function of the state, inlined into the caller. So firmware
// pays for only the fields that it uses.
impl<T: AsTrack> Encoder<T> {
    /// The reading that a frame taken at `micros` would give, if the speed holds.
    ///
    /// It is unchecked if a frame has been refused since the last fix, or if that fix ended a long
    /// gap, across which the speed is only a mean. It is refused until there is a speed,
    /// and once that fix is older than [`Settings::max_age`](super::Settings::max_age).
    pub fn predict(&self, micros: u64) -> Reading {
        let clock = &self.state.clock;
        let instant =
            clock.until(micros).map(|ahead| (clock.elapsed() as i64).saturating_add(ahead));
        let reading = self.extrapolated(instant).unwrap_or_else(Reading::refused);
        Reading { seconds: instant.map(|instant| instant as f64 / 1e6), ..reading }
    }

    fn extrapolated(&self, instant: Option<i64>) -> Result<Reading, Refusal> {
        let (state, pattern) = (&self.state, self.track.pattern());
        let last = state.last.ok_or(Refusal::NoSpeed)?;
        let speed = state.speedometer.speed(last.resolution()).ok_or(Refusal::NoSpeed)?;
        let age = instant.ok_or(Refusal::Stale)?.saturating_sub(state.speedometer.latest() as i64);
        let usual_max_age = state.clock.period().saturating_mul(MAX_AGE_PERIODS);
        let max_age = self.settings.max_age.unwrap_or(usual_max_age);
        if age.unsigned_abs() > max_age {
            return Err(Refusal::Stale);
        }

        // A coarse fix stands for the middle of its step, so it moves to the nearest step.
        let moved = f64::from(speed / self.slope(&last.fix)) * age as f64 / 1e6;
        let step = f64::from(last.resolution());
        let moved =
            if last.grain == Grain::Fine { moved } else { libm::round(moved / step) * step };
        let ahead = f64::from(last.fix.fraction) + moved;
        let whole = libm::floor(ahead);
        let index = pattern.offset(last.fix.index, whole as i64).ok_or(Refusal::NotOnTrack)?;
        let laps =
            (last.fix.index as f64 + whole - index as f64) / (pattern.last_index() as f64 + 1.0);

        let odometer = state.tracker.odometer();
        let turns = odometer.motion().turns.saturating_add(libm::round(laps) as i64);
        let fix = Fix {
            index,
            fraction: ((ahead - whole) as f32).min(1.0_f32.next_down()),
            checked: last.fix.checked
                && !odometer.is_behind()
                && state.speedometer.interval() <= max_age,
            motion: Some(Motion { turns, ..odometer.motion() }),
            ..last.fix
        };
        Ok(self.measure(&fix, last.grain, Some(speed)))
    }

    /// Ends a frame that has been held to the motion if the encoder follows.
    #[inline(always)]
    pub(super) fn conclude(
        &mut self,
        result: Result<Fix, Refusal>,
        grain: Grain,
        micros: Option<u64>,
    ) -> Reading {
        self.conclude_as(self.promise.is_given(), result, grain, micros)
    }

    #[inline(always)]
    pub(super) fn conclude_as(
        &mut self,
        is_followed: bool,
        result: Result<Fix, Refusal>,
        grain: Grain,
        micros: Option<u64>,
    ) -> Reading {
        let seconds = micros.map(|_| self.state.clock.elapsed() as f64 / 1e6);
        let state = &mut self.state;
        let mut fix = match result {
            Ok(fix) => fix,
            Err(refusal) => {
                if !state.tracker.is_repeat() {
                    state.trust.note_refusal(&refusal);
                }
                return Reading { seconds, ..Reading::refused(refusal) };
            }
        };
        let overruled = if fix.corrected > 0 { state.tracker.overruled() } else { None };
        if overruled.is_some() || !state.trust.lets_through(fix.index) {
            let entry = Entry {
                index: fix.index,
                symbols: Placed { fix, grain }.symbols(),
                is_linked: is_followed.then(|| state.tracker.is_linked()),
                overruled,
            };
            fix.checked &= state.trust.note_fix(self.track.pattern(), entry);
        }
        fix.checked = state.trust.carry_doubt(&fix);

        let placed = Placed { fix, grain };
        state.first.get_or_insert(fix);
        let mut speed = None;
        if is_followed && micros.is_some() {
            state.last = Some(placed);
            let correction = installation(&self.track)
                .map_or(0, |known| known.map.correction(fix.index, fix.fraction, FRACTION_BITS));
            state.speedometer.note(state.tracker.odometer(), correction, state.clock.elapsed());
            speed = state.speedometer.speed(placed.resolution());
        } else if is_followed {
            state.speedometer.forget();
        }
        let motion = is_followed.then(|| state.tracker.odometer().motion());
        Reading { seconds, ..self.measure(&Fix { motion, ..fix }, grain, speed) }
    }

    #[inline(always)]
    fn map(&self) -> Option<&ErrorMap<'_>> {
        installation(&self.track).map(|known| &known.map)
    }

    /// Where `fix` truly is, in symbols.
    #[inline(always)]
    fn true_position(&self, fix: &Fix) -> f64 {
        match self.map() {
            Some(map) => map.position(fix.index, fix.fraction),
            None => fix.position(),
        }
    }

    /// True symbols for each of the track's, at `fix`.
    #[inline(always)]
    fn slope(&self, fix: &Fix) -> f32 {
        match self.map() {
            Some(map) => map.slope(fix.index, fix.fraction),
            None => 1.0,
        }
    }

    /// How far `fix` truly is from the zero.
    #[inline(always)]
    fn travel(&self, datum: Datum, fix: &Fix) -> Travel {
        let travel = datum.measure_at(self.track.pattern(), fix, self.true_position(fix));
        if self.settings.signed { travel.signed(self.track.pattern()) } else { travel }
    }

    #[inline(always)]
    fn measure(&self, fix: &Fix, grain: Grain, speed: Option<f32>) -> Reading {
        let (track, evidence) = (self.track.track(), fix.evidence);
        let first = self.state.first.as_ref().unwrap_or(fix);
        let zero = match self.zero {
            Some(zero) => zero,
            None => self.true_position(first),
        };
        let datum = Datum::new(zero, self.settings.direction);
        let travel = self.travel(datum, fix);
        let turns = travel.turns.saturating_sub(self.travel(datum, first).turns);
        let velocity = fix.motion.map_or(0.0, |motion| motion.velocity) * self.slope(fix);
        let (degrees, mm) = match track {
            Some(track) => {
                (track.nominal_degrees(travel.position), track.nominal_mm(travel.position))
            }
            None => (None, None),
        };
        // Adding zero turns a negative zero into a plain one.
        let counted = |rate: f32| match self.settings.direction {
            Direction::Forward => f64::from(rate),
            Direction::Backward => -f64::from(rate) + 0.0,
        };
        Reading {
            index: Some(fix.index),
            position: (!matches!(grain, Grain::Symbol(_))).then(|| fix.position()),
            degrees,
            mm,
            turns: fix.motion.and(Some(turns.saturating_add(self.settings.turns))),
            velocity: fix.motion.and(Some(counted(velocity))),
            reacquired: fix.motion.is_some_and(|motion| motion.reacquired),
            turns_in_doubt: fix.motion.is_some_and(|motion| motion.turns_in_doubt),
            checked: fix.checked,
            corrected: fix.corrected,
            between: fix.between,
            uncertainty: evidence.map(|evidence| evidence.uncertainty),
            margin: evidence.map(|evidence| evidence.margin),
            scale: evidence.map(|evidence| evidence.scale),
            contrast: evidence.map(|evidence| evidence.contrast),
            blur: evidence.map(|evidence| evidence.blur),
            symbols: evidence.map(|evidence| evidence.symbols),
            speed: speed.map(counted),
            ..Reading::blank(Status::Ok)
        }
    }
}
