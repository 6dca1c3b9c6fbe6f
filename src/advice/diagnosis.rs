//! Why frames are refused: trying them again under other settings.

use crate::{
    Encoder, Reading, Refusal, Settings,
    encoder::{AsTrack, Input, Mounting},
    locate::Detectors,
};

/// No more frames than this are tried again.
pub(super) const MAX_FRAMES: usize = 64;
/// Settings that place this share of the frames are sound.
const SOUND: f32 = 0.9;
/// Another mounting must place this share, and so many times what the given one does.
const CONVINCING: f32 = 0.8;
const ADVANTAGE: f32 = 1.2;
/// A bare window fits some other way by chance, so fewer different ones prove nothing.
const MIN_BARE_PLACES: u32 = 6;
/// Windows that are read backwards or inverted jump by more than this share of the track.
const WILD: f64 = 0.125;

/// What is likely wrong with a set-up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Diagnosis {
    /// The frames fit the track better with this mounting. If it is right, any fix so far is wrong.
    Mounting(Mounting),
    /// The sensor moves about this many symbols a frame, which is more than was promised.
    MaxStep(f64),
    /// The sensor moves about this many symbols a second, which is more than was promised.
    MaxSpeed(f64),
    /// Most scans of a plain track are refused, and its rough scale would help.
    NoScale,
    /// Most windows are not on this Manchester track, and may be its raw cells.
    Cells,
    /// No scan is placed, and they are short enough to be the levels of a row of detectors.
    Levels,
    /// Some scans or pictures are placed, and many others are clearly not on the track. Tracks share
    /// long stretches, so this may be another part, and then every fix is wrong.
    OtherTrack,
    /// The windows are from detectors that run freely, and are not followed. Between two symbols
    /// they give some far-off window.
    FreeRunning,
    /// Most frames are refused for this reason, and no setting is known to mend it.
    Mostly(Refusal),
    /// The scans have this many samples, more than a round number. Each counter, checksum or dummy
    /// that passes for a pixel moves every position by half a pixel.
    OddSample(usize),
    /// One detector of a row has stopped changing.
    Stuck {
        /// Counted from 1, in the order of the frame.
        detector: usize,
        /// Whether it gives a 1 or a high level.
        is_high: bool,
    },
    /// One detector of a row often disagrees with the track, and the rest do not.
    Unreliable {
        /// Counted from 1, in the order of the frame.
        detector: usize,
    },
    /// A row fits the track with its wires in another order, or with some of them inverted. A
    /// calibration learns that.
    Wiring,
    /// The detectors of a row change, but in no order and no mounting as the track would have them.
    Spacing,
    /// A row's levels cannot be learnt, although as bits they fit the track.
    NoisyLevels,
    /// The track is lost near this index each time that it passes. This may be another part, and
    /// then any fix may be wrong.
    Jump(u64),
    /// Many frames have nearly the same time, so speeds are wrong.
    Bursts,
    /// Turns may have been lost.
    TurnsInDoubt,
}

/// Frames with their times, and room to read them in.
struct Trial<'t, T, F> {
    encoder: &'t Encoder<T>,
    frames: &'t [(F, Option<u64>)],
    workspace: &'t mut [f32],
}

impl<T: AsTrack> Encoder<T> {
    /// Reads some `frames`, each with its time if it has one, afresh under other settings, and says
    /// if a promise or the mounting is at fault. The first 64 are used. Scans need a `workspace`
    /// as for [`Self::read_in`].
    ///
    /// With an allocator, a `Survey` keeps the frames and finds more.
    pub fn diagnose<F: Input + Copy>(
        &self,
        frames: &[(F, Option<u64>)],
        workspace: &mut [f32],
    ) -> Option<Diagnosis> {
        let frames = frames.get(..MAX_FRAMES).unwrap_or(frames);
        let mut trial = Trial { encoder: self, frames, workspace };
        let (share, _) = trial.placed(self.settings());
        if share >= SOUND || frames.is_empty() {
            return None;
        }
        trial
            .broken_promise(self.settings())
            .or_else(|| trial.better_mounting(self.settings(), share))
    }
}

impl<T: AsTrack, F: Input + Copy> Trial<'_, T, F> {
    fn replay(&mut self, settings: Settings, mut each: impl FnMut(Reading)) {
        let Ok(mut encoder) = Encoder::with_settings(self.encoder.track(), settings) else {
            return;
        };
        if let Some(detectors) = self.detectors_for(settings) {
            encoder.set_detectors(detectors);
        }
        for &(frame, micros) in self.frames {
            each(encoder.read_in(frame, micros, self.workspace));
        }
    }

    /// The row's detectors, as they would be with the mounting of `settings`. Little is learnt of a
    /// row that is mounted wrongly, so they first learn from the frames.
    fn detectors_for(&mut self, settings: Settings) -> Option<Detectors> {
        let (given, tried) = (self.encoder.settings().mounting, settings.mounting);
        let (reversed, inverted) =
            (given.reversed != tried.reversed, given.inverted != tried.inverted);
        let detectors = self.encoder.detectors()?.remounted(reversed, inverted);
        let mut learner = Encoder::with_settings(self.encoder.track(), settings).ok()?;
        learner.set_detectors(detectors);
        for &(frame, micros) in self.frames {
            _ = learner.read_in(frame, micros, self.workspace);
        }
        learner.detectors().copied()
    }

    /// The share of the frames that is placed, and whether that is beyond chance.
    fn placed(&mut self, settings: Settings) -> (f32, bool) {
        // A bit for each place of a bare window, of which a few may share one.
        let (mut placed, mut bare_places) = (0_u16, 0_u64);
        self.replay(settings, |reading| {
            placed += u16::from(reading.is_ok());
            if let (Some(index), false, None) =
                (reading.index, reading.checked, reading.uncertainty)
            {
                bare_places |= 1 << (index as u32 % 61);
            }
        });
        let is_proof = bare_places == 0 || bare_places.count_ones() >= MIN_BARE_PLACES;
        (f32::from(placed) / self.frames.len() as f32, is_proof)
    }

    fn better_mounting(&mut self, settings: Settings, given: f32) -> Option<Diagnosis> {
        let mut best = None;
        let mut to_beat = given * ADVANTAGE;
        for mounting in Mounting::ALL.into_iter().filter(|&other| other != settings.mounting) {
            let (share, is_proof) =
                self.placed(settings.reversed(mounting.reversed).inverted(mounting.inverted));
            if is_proof && share >= CONVINCING && share > to_beat {
                (best, to_beat) = (Some(Diagnosis::Mounting(mounting)), share);
            }
        }
        best
    }

    /// A follower that is promised too little refuses frames that are sound.
    fn broken_promise(&mut self, settings: Settings) -> Option<Diagnosis> {
        let top_speed = settings.top_speed(self.encoder.track()).ok()?;
        if !settings.is_followed() {
            return None;
        }
        let (pattern, mut previous) = (self.encoder.track().pattern(), None::<Reading>);
        let (mut steps, mut count, mut seconds) = ([0; MAX_FRAMES], 0_usize, None);
        self.replay(settings.unfollowed(), |reading| {
            let before = previous.replace(reading).and_then(|previous| previous.index);
            if let (Some(from), Some(to), Some(step)) =
                (before, reading.index, steps.get_mut(count))
            {
                *step = pattern.distance(from, to).unsigned_abs();
                count += 1;
            }
            seconds = reading.seconds;
        });
        let steps = steps.get_mut(..count)?;
        steps.sort_unstable();
        let (typical, high) = (*steps.get(count / 2)? as f64, *steps.get(count * 3 / 4)? as f64);
        if high > 2.0 * typical || high >= WILD * pattern.last_index() as f64 {
            return None;
        }
        match top_speed.zip(seconds.filter(|&seconds| seconds > 0.0)) {
            Some((promised, seconds)) => {
                let speed = typical * (self.frames.len() - 1) as f64 / seconds;
                (speed > promised).then_some(Diagnosis::MaxSpeed(speed))
            }
            None => (typical > settings.max_step?).then_some(Diagnosis::MaxStep(typical)),
        }
    }
}
