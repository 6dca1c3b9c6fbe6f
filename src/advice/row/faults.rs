//! Which fault explains a row's frames, the simplest first.

use alloc::{collections::BTreeSet, vec::Vec};

use super::{
    alignment::Alignment,
    log::RowLog,
    traces::Traces,
    trial::{Guess, Trial},
    tuning::{
        BLAME, CONVINCING, HIGH_MOVE, LEFT_OVER, MIN_DWELL, MIN_FAULTY_PLACES, MOVED_WINDOWS,
        OPPOSITE, SOUND, USUAL_STEP, WIDER_STEPS,
    },
    wires::Chain,
};
use crate::{
    Encoder, Pattern, Window,
    advice::Diagnosis,
    encoder::{AsTrack, Mounting, installation},
    math::quantile,
};

/// What a row's frames say of it.
pub(crate) struct Examination<'e> {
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
    pub(crate) fn of(log: &'e RowLog, encoder: &'e Encoder<impl AsTrack>) -> Option<Self> {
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
        let given = Guess { width: log.width, wires, mounting: settings.mounting, step };
        let windows = log.windows();
        let best = given.clone().tried(pattern, &windows, &log.repeats);
        let mut this = Self { pattern, log, windows, given, best, faults: Vec::new() };
        if this.best.share < SOUND && this.has_moved(&this.windows) {
            let top_speed = settings.top_speed(encoder.track()).ok().flatten();
            this.find_faults(settings.max_step, top_speed);
        }
        Some(this)
    }

    pub(in crate::advice) fn health(&self) -> Health {
        match self.best.share {
            CONVINCING.. => Health::Sound,
            _ if self.has_moved(&self.windows) => Health::Senseless,
            _ => Health::Still,
        }
    }

    /// The first detector that is stuck, counted from 1.
    pub(crate) fn stuck(&self) -> Option<usize> {
        self.faults.iter().find_map(|fault| match fault {
            Diagnosis::Stuck { detector, .. } => Some(*detector),
            _ => None,
        })
    }

    /// Each detector beside what the track expects of it.
    pub(in crate::advice) fn traces(&self) -> Traces {
        Traces::new(self.log, &self.windows, &self.expected())
    }

    /// Whether the track has passed further than any run of one symbol, in these `windows`.
    fn has_moved(&self, windows: &[Window]) -> bool {
        let different: BTreeSet<u64> = windows.iter().map(|window| window.bits).collect();
        let enough = (MOVED_WINDOWS * self.pattern.order()) as u64;
        different.len() as u64 >= enough.min(self.pattern.last_index() / 4)
    }

    fn find_faults(&mut self, max_step: Option<f64>, top_speed: Option<f64>) {
        let stuck = (0..self.log.width).filter(|&detector| self.is_stuck(detector));
        let stuck: Vec<usize> = stuck.collect();
        if !stuck.is_empty() {
            self.blame_stuck(&stuck);
            return;
        }

        let given = self.given.clone();
        let mountings = Mounting::ALL.map(|mounting| Guess { mounting, ..given.clone() });
        let steps =
            WIDER_STEPS.map(|factor| Guess { step: factor * given.step.max(1.0), ..given.clone() });
        let is_calibrated = !given.wires.is_empty();
        let chain = Chain::of(&self.windows, &self.log.repeats)
            .filter(|chain| is_calibrated || !chain.is_plain());
        let rewirings = chain.iter().flat_map(|chain| {
            Mounting::ALL.map(|way| Guess {
                wires: chain.wires(way.reversed, way.inverted),
                ..given.clone()
            })
        });

        let fault = if self.improve_by(mountings) {
            // A calibration has the mounting in it, so only a new one can mend that.
            Some(if is_calibrated {
                Diagnosis::Wiring
            } else {
                Diagnosis::Mounting(self.best.guess.mounting)
            })
        } else if self.improve_by(rewirings) {
            Some(Diagnosis::Wiring)
        } else if let Some(fault) = self.blame_one() {
            Some(fault)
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

    const fn mask(&self, detector: usize) -> u64 {
        1 << (self.log.width - 1 - detector)
    }

    fn is_dark_at_last(&self, detector: usize) -> bool {
        self.windows.last().is_some_and(|last| last.bits & self.mask(detector) != 0)
    }

    /// Whether the log ends with the detector unchanged for longer than the track allows.
    fn is_stuck(&self, detector: usize) -> bool {
        let (mask, is_dark) = (self.mask(detector), self.is_dark_at_last(detector));
        let differs = |window: &Window| (window.bits & mask != 0) != is_dark;
        let since = &self.windows[self.windows.iter().rposition(differs).map_or(0, |at| at + 1)..];
        since.iter().all(|window| window.erased & mask == 0) && self.has_moved(since)
    }

    /// Names these detectors, unless they are so many that the frames are likely of no row at all.
    fn blame_stuck(&mut self, detectors: &[usize]) {
        if 2 * detectors.len() > self.log.width {
            return;
        }
        for &detector in detectors {
            // A dark bit is a 1, but a dark level is low.
            let is_high = self.is_dark_at_last(detector) != self.log.is_analog;
            self.faults.push(Diagnosis::Stuck { detector: detector + 1, is_high });
        }
        let suspects = detectors.iter().map(|&detector| self.mask(detector)).sum();
        self.best.places = self.aligned(suspects).places;
    }

    /// The fault of the one detector that disagrees with the track far more than any other, if one does.
    fn blame_one(&mut self) -> Option<Diagnosis> {
        let first = self.aligned(0);
        let detector = (0..self.log.width).max_by_key(|&at| first.faulty_places(self.mask(at)))?;
        let suspect = self.mask(detector);
        let aligned = self.aligned(suspect);
        let others = (0..self.log.width).filter(|&other| other != detector);
        let worst_other = others.map(|other| aligned.faulty_places(self.mask(other))).max()?;
        let needed = MIN_FAULTY_PLACES.max(BLAME * (worst_other + aligned.jumps));
        if aligned.faulty_places(suspect) < needed {
            return None;
        }
        let share = aligned.disagreements(suspect) as f64 / self.windows.len() as f64;
        self.best.places = aligned.places;
        Some(if share > OPPOSITE {
            Diagnosis::Wiring
        } else {
            Diagnosis::Unreliable { detector: detector + 1 }
        })
    }

    fn aligned(&self, suspects: u64) -> Alignment {
        Alignment::of(self.pattern, &self.given, &self.windows, suspects)
    }

    /// The step or the speed of the best trial, where that is more than was promised.
    fn broken_promise(&self, max_step: Option<f64>, top_speed: Option<f64>) -> Option<Diagnosis> {
        let (mut steps, mut speeds) = (Vec::new(), Vec::new());
        for (places, times) in self.best.places.windows(2).zip(self.log.micros.windows(2)) {
            let [Some(from), Some(to)] = places else { continue };
            let moved = self.pattern.distance(from.index, to.index).unsigned_abs() as f64;
            steps.push(moved);
            if let &[Some(first), Some(next)] = times
                && next > first
            {
                // Whole symbols may overstate a move by one.
                speeds.push((moved - 1.0) * 1e6 / (next - first) as f64);
            }
        }
        match top_speed {
            Some(promised) if !speeds.is_empty() => {
                beyond(promised, speeds).map(Diagnosis::MaxSpeed)
            }
            _ => beyond(max_step?, steps).map(Diagnosis::MaxStep),
        }
    }

    /// For each frame that the best trial puts clearly on a window, the bits that the row would then
    /// give if it were as the user has it.
    fn expected(&self) -> Vec<Option<u64>> {
        let clear = self.best.places.iter().map(|place| place.filter(|place| !place.is_between));
        clear.map(|place| self.given.word_at(self.pattern, place?.index)).collect()
    }
}

/// One of the greatest `moves` that are more than was `promised`.
fn beyond(promised: f64, moves: Vec<f64>) -> Option<f64> {
    quantile(moves.into_iter().filter(|&moved| moved > promised), HIGH_MOVE)
}
