//! Which fault explains a row's frames, the simplest first.

use alloc::{collections::BTreeSet, vec::Vec};

use super::{
    log::RowLog,
    traces::Traces,
    trial::{Guess, Trial},
    tuning::{
        CONVINCING, LEFT_OVER, MIN_DWELL, MOVED_WINDOWS, OPPOSITE, SOUND, STUCK, USUAL_STEP,
        WIDER_STEPS,
    },
    wires::Chain,
};
use crate::{
    Encoder, Pattern, Window,
    advice::Diagnosis,
    encoder::{AsTrack, Mounting, installation},
    track::Wire,
};

/// What a row's frames say of it.
pub(in crate::advice) struct Examination<'e> {
    pattern: &'e Pattern<'e>,
    log: &'e RowLog,
    windows: Vec<Window>,
    /// The row as the user has it.
    given: Guess,
    /// The trial that explains most.
    best: Trial,
    pub(in crate::advice) faults: Vec<Diagnosis>,
}

/// How a row's bits behave, if it has no fault that can be named.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::advice) enum Health {
    /// They have hardly changed.
    Still,
    Sound,
    /// They change, but not as the track would have them.
    Senseless,
}

impl<'e> Examination<'e> {
    /// None unless `log` is of a row that moves over the binary track of `encoder`.
    pub(in crate::advice) fn of(
        log: &'e RowLog,
        encoder: &'e Encoder<impl AsTrack>,
    ) -> Option<Self> {
        let (pattern, settings) = (encoder.track().pattern(), encoder.settings());
        let wires = installation(encoder.track()).map_or(Vec::new(), |known| known.wires.to_vec());
        let frames: f64 = log.repeats.iter().copied().map(f64::from).sum();
        let is_in_motion =
            settings.is_followed() || log.is_analog || frames >= MIN_DWELL * log.len() as f64;
        let suits = pattern.alphabet() == 2
            && log.width >= pattern.order()
            && (wires.is_empty() || wires.len() == log.width);
        if !is_in_motion || !suits {
            return None;
        }
        let step = settings.max_step.unwrap_or(USUAL_STEP);
        let given = Guess { left_out: 0, wires, mounting: settings.mounting, step };
        let windows = log.windows();
        let best = given.clone().tried(pattern, &windows, &log.repeats);
        let mut this = Self { pattern, log, windows, given, best, faults: Vec::new() };
        if this.best.share < SOUND && this.has_moved() {
            let top_speed = settings.top_speed(encoder.track()).ok().flatten();
            this.find_faults(settings.max_step, top_speed);
        }
        Some(this)
    }

    pub(in crate::advice) fn health(&self) -> Health {
        match self.best.share {
            CONVINCING.. => Health::Sound,
            _ if self.has_moved() => Health::Senseless,
            _ => Health::Still,
        }
    }

    /// Each detector beside what the track expects of it.
    pub(in crate::advice) fn traces(&self) -> Traces {
        Traces::new(self.log, &self.windows, &self.expected())
    }

    fn has_moved(&self) -> bool {
        let different: BTreeSet<u64> = self.windows.iter().map(|window| window.bits).collect();
        let enough = (MOVED_WINDOWS * self.pattern.order()) as u64;
        different.len() as u64 >= enough.min(self.pattern.last_index() / 4)
    }

    fn find_faults(&mut self, max_step: Option<f64>, top_speed: Option<f64>) {
        let width = self.log.width;
        let stuck: Vec<Diagnosis> = (0..width).filter_map(|at| self.if_stuck(at)).collect();
        if 2 * stuck.len() > width {
            return;
        }
        let mask = |at: usize| 1 << (width - 1 - at);
        let left_out = (0..width).filter(|&at| self.if_stuck(at).is_some()).map(mask).sum();
        let rest = Guess { left_out, ..self.given.clone() };
        if left_out != 0 {
            (self.best, self.faults) = (self.tried(rest.clone()), stuck);
        }
        if self.best.share >= SOUND {
            return;
        }

        let mountings = Mounting::ALL.map(|mounting| Guess { mounting, ..rest.clone() });
        let steps =
            WIDER_STEPS.map(|factor| Guess { step: factor * rest.step.max(1.0), ..rest.clone() });
        let one_less = (0..width).map(|at| Guess { left_out: left_out | mask(at), ..rest.clone() });
        let chain = Chain::of(&self.windows, &self.log.repeats).filter(|chain| !chain.is_plain());
        let rewirings = chain.iter().flat_map(|chain| {
            Mounting::ALL
                .map(|way| Guess { wires: chain.wires(way.reversed, way.inverted), ..rest.clone() })
        });

        let fault = if self.improve_by(mountings) {
            // A calibration has the mounting in it, so only a new one can mend that.
            let is_calibrated = !self.given.wires.is_empty();
            Some(if is_calibrated {
                Diagnosis::Wiring
            } else {
                Diagnosis::Mounting(self.best.guess.mounting)
            })
        } else if self.improve_by(rewirings) {
            Some(Diagnosis::Wiring)
        } else if self.improve_by(one_less) {
            let detector = width - 1 - (self.best.guess.left_out ^ left_out).ilog2() as usize;
            Some(self.of_one_detector(detector))
        } else if self.improve_by(steps) {
            self.broken_promise(max_step, top_speed)
        } else {
            None
        };
        self.faults.extend(fault);
    }

    fn tried(&self, guess: Guess) -> Trial {
        guess.tried(self.pattern, &self.windows, &self.log.repeats)
    }

    /// Takes the best of some `guesses`, if it explains far more than any before. Returns whether it does.
    fn improve_by(&mut self, guesses: impl IntoIterator<Item = Guess>) -> bool {
        let needed = CONVINCING.max(1.0 - LEFT_OVER * (1.0 - self.best.share));
        let trials = guesses.into_iter().map(|guess| self.tried(guess));
        match trials.max_by(|a, b| a.share.total_cmp(&b.share)) {
            Some(best) if best.share >= needed => self.best = best,
            _ => return false,
        }
        true
    }

    fn if_stuck(&self, detector: usize) -> Option<Diagnosis> {
        let shift = self.log.width - 1 - detector;
        let seen = self.windows.iter().filter(|window| window.erased >> shift & 1 == 0);
        let darks = seen.clone().filter(|window| window.bits >> shift & 1 == 1).count();
        let share = darks as f64 / seen.count() as f64;
        // A dark bit is a 1, but a dark level is low.
        let is_high = (share > 0.5) != self.log.is_analog;
        (share.max(1.0 - share) >= STUCK)
            .then_some(Diagnosis::Stuck { detector: detector + 1, is_high })
    }

    /// The fault of a detector without which the rest are sound.
    fn of_one_detector(&self, detector: usize) -> Diagnosis {
        let shift = self.log.width - 1 - detector;
        // For each frame that is clearly placed: what it showed, and whether that was wrong.
        let shown: Vec<(bool, bool)> = (self.windows.iter().zip(self.expected()))
            .filter_map(|(seen, expected)| Some((seen.bits >> shift & 1, expected? >> shift & 1)))
            .map(|(seen, expected)| (seen == 1, seen != expected))
            .collect();
        let is_opposite =
            shown.iter().filter(|shown| shown.1).count() as f64 > OPPOSITE * shown.len() as f64;
        // One that has died on the way has shown the same ever since it was first wrong.
        let since: Vec<bool> =
            shown.iter().skip_while(|shown| !shown.1).map(|shown| shown.0).collect();
        match since.first() {
            _ if is_opposite => Diagnosis::Wiring,
            Some(&is_dark) if since.iter().all(|&later| later == is_dark) => {
                Diagnosis::Stuck { detector: detector + 1, is_high: is_dark != self.log.is_analog }
            }
            _ => Diagnosis::Unreliable { detector: detector + 1 },
        }
    }

    /// The greatest step or speed of the best trial, if that is more than was promised.
    fn broken_promise(&self, max_step: Option<f64>, top_speed: Option<f64>) -> Option<Diagnosis> {
        let (mut step, mut speed) = (0.0_f64, 0.0_f64);
        for (places, times) in self.best.places.windows(2).zip(self.log.micros.windows(2)) {
            let [Some(from), Some(to)] = places else { continue };
            let moved = self.pattern.distance(from.index, to.index).unsigned_abs() as f64;
            step = step.max(moved);
            if let &[Some(first), Some(next)] = times
                && next > first
            {
                // Whole symbols may overstate a move by one.
                speed = speed.max((moved - 1.0) * 1e6 / (next - first) as f64);
            }
        }
        match top_speed {
            Some(promised) if speed > 0.0 => {
                (speed > promised).then_some(Diagnosis::MaxSpeed(speed))
            }
            _ => (step > max_step?).then_some(Diagnosis::MaxStep(step)),
        }
    }

    /// For each frame that the best trial puts clearly on a window, the bits that the row would then
    /// give if it were as the user has it.
    fn expected(&self) -> Vec<Option<u64>> {
        let width = self.log.width;
        // Undoing the wires is wiring by their inverse.
        let mut inverse = self.given.wires.clone();
        for (at, wire) in self.given.wires.iter().map(|&wire| Wire(wire)).enumerate() {
            inverse
                .get_mut(wire.place())
                .into_iter()
                .for_each(|slot| *slot = Wire::new(at, wire.is_inverted()).0);
        }
        let logged_at = |index: u64| {
            let symbols = self.pattern.symbols_from(index).take(width);
            let bits = symbols.fold(0, |bits, symbol| bits << 1 | u64::from(symbol));
            let mounted = self.given.mounting.word(Window::packed(bits, width));
            if inverse.is_empty() { mounted.bits } else { mounted.rewired(&inverse).bits }
        };
        let clear = self.best.places.iter().map(|place| place.filter(|place| !place.is_between));
        clear.map(|place| Some(logged_at(place?.index))).collect()
    }
}
