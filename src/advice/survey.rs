//! A count of a run's readings, and what they say about the set-up.

use alloc::{vec, vec::Vec};

use super::{
    Diagnosis,
    diagnosis::MAX_FRAMES,
    history::{Intervals, Losses},
    row::{BLOCK_FRAMES, Examination, Health, RowLog, Traces},
};
use crate::{
    Direction, Encoder, LineCode, Reading, Refusal, Settings,
    encoder::{AsTrack, Mounting, Status, workspace_len},
    frame::{Frame, Origin},
    locate::MAX_DETECTORS,
    vision::{OwnedPicture, Picture},
};

/// Frames that are cut are worth a word if they are one in so many.
const FEW_CUT: u64 = 5;
/// Likewise, scans and pictures that are not on the track.
const FEW_FOREIGN: u64 = 10;
/// It takes so many moves of bare windows to show that another mounting makes them smooth.
const MIN_MOVES: usize = 8;

/// How many of a run's first windows are kept, to see whether its row runs freely.
const MAX_CHANGES: usize = 512;
/// A window that repeats is kept no more often than this.
const MAX_REPEATS: usize = 4;
/// The kept windows are followed with a promise of this many symbols a frame.
const ROW_STEP: u64 = 3;
/// It takes this many mixtures among them to show a row that runs freely.
const MIN_MIXTURES: usize = 3;

/// Watches a run, to diagnose it at the end.
///
/// # Find a sensor that is mounted backwards
///
/// ```
/// use onetrack::{Design, Encoder, Shape, advice::{Diagnosis, Survey}, frame::{Frame, Origin}};
///
/// let track = Design::new(Shape::disc(80.0, 8.0)).positions(360)?;
/// let (mut encoder, mut survey) = (Encoder::new(&track), Survey::default());
/// let mut window: Vec<_> = track.pattern().symbols_from(90).take(40).map(Some).collect();
/// window.reverse();
///
/// survey.keep(Frame::Window(&window), Origin::default());
/// survey.count(&encoder.read(Frame::Window(&window)));
/// assert!(matches!(survey.diagnoses(&encoder)[..], [Diagnosis::Mounting(better)] if better.reversed));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Survey {
    placed: u64,
    unchecked: u64,
    ambiguous: u64,
    unreadable: u64,
    turns_in_doubt: u64,
    /// Each reason for being unreadable, with how often it came.
    reasons: Vec<(Refusal, u64)>,
    frames: Vec<(OwnedFrame, Origin)>,
    /// The first windows, less most repeats, of which a slow shaft gives many.
    changes: Vec<Vec<Option<u8>>>,
    picture: Option<OwnedPicture>,
    /// The block of a row's frames that is being filled, and the worst that is full.
    block: Block,
    worst: Option<Block>,
    losses: Losses,
    intervals: Intervals,
}

/// Some frames of a row, and how many readings were refused or corrected while they came.
#[derive(Clone, Debug, Default)]
struct Block {
    log: RowLog,
    troubles: u64,
}

#[derive(Clone, Debug)]
pub(crate) enum OwnedFrame {
    Window(Vec<Option<u8>>),
    Cells(Vec<Option<u8>>),
    Levels(Vec<f32>),
    Scan(Vec<f32>),
    Step(u8, Direction),
}

impl OwnedFrame {
    pub(crate) fn of(frame: Frame) -> Option<Self> {
        match frame {
            Frame::Window(symbols) => Some(Self::Window(symbols.into())),
            Frame::Cells(cells) => Some(Self::Cells(cells.into())),
            Frame::Levels(levels) => Some(Self::Levels(levels.into())),
            Frame::Scan(samples) => Some(Self::Scan(samples.into())),
            Frame::Step(symbol, direction) => Some(Self::Step(symbol, direction)),
            Frame::Cut => None,
        }
    }

    pub(crate) fn frame(&self) -> Frame<'_> {
        match self {
            Self::Window(symbols) => Frame::Window(symbols),
            Self::Cells(cells) => Frame::Cells(cells),
            Self::Levels(levels) => Frame::Levels(levels),
            Self::Scan(samples) => Frame::Scan(samples),
            Self::Step(symbol, direction) => Frame::Step(*symbol, *direction),
        }
    }

    fn samples(&self) -> Option<usize> {
        if let Self::Scan(samples) = self { Some(samples.len()) } else { None }
    }
}

impl Survey {
    /// Keeps a frame to be tried again, if it is among the first, or where a row went worst.
    #[inline]
    pub fn keep(&mut self, frame: Frame, origin: Origin) {
        if self.frames.len() < MAX_FRAMES {
            self.frames.extend(OwnedFrame::of(frame).map(|frame| (frame, origin)));
        }
        self.intervals.count(origin.micros);
        self.block.log.push(frame, origin.micros);
        if self.block.log.len() == BLOCK_FRAMES {
            let full = core::mem::take(&mut self.block);
            if self.worst.as_ref().is_none_or(|worst| full.troubles > worst.troubles) {
                self.worst = Some(full);
            }
        }
        if let (Frame::Window(window), true) = (frame, self.changes.len() < MAX_CHANGES) {
            let repeats =
                self.changes.iter().rev().take(MAX_REPEATS).take_while(|last| *last == window);
            if repeats.count() < MAX_REPEATS {
                self.changes.push(window.into());
            }
        }
    }

    /// Counts the reading of a picture, and keeps the picture if it is the first and was refused.
    pub fn count_picture(&mut self, picture: Picture, reading: &Reading) {
        if self.readings() == 0 && reading.status == Status::Unreadable {
            self.picture = Some(picture.into());
        }
        self.count(reading);
    }

    /// Counts a reading.
    #[inline]
    pub fn count(&mut self, reading: &Reading) {
        self.losses.count(reading);
        self.block.troubles +=
            u64::from(!reading.is_ok() || (reading.corrected > 0 && !reading.between));
        match reading.reason {
            None => {
                self.placed += 1;
                self.unchecked += u64::from(!reading.checked);
                self.turns_in_doubt += u64::from(reading.turns_in_doubt);
            }
            Some(reason) if reason.is_ambiguous() => self.ambiguous += 1,
            Some(reason) => {
                self.unreadable += 1;
                match self.reasons.iter_mut().find(|(kind, _)| *kind == reason) {
                    Some((_, count)) => *count += 1,
                    None => self.reasons.push((reason, 1)),
                }
            }
        }
    }

    /// How many readings were ok.
    pub const fn placed(&self) -> u64 {
        self.placed
    }

    /// How many of those were unchecked.
    pub const fn unchecked(&self) -> u64 {
        self.unchecked
    }

    /// How many were ambiguous.
    pub const fn ambiguous(&self) -> u64 {
        self.ambiguous
    }

    /// How many were unreadable.
    pub const fn unreadable(&self) -> u64 {
        self.unreadable
    }

    /// How many of those that were ok came after turns may have been lost.
    pub const fn turns_in_doubt(&self) -> u64 {
        self.turns_in_doubt
    }

    /// How many readings were counted.
    pub const fn readings(&self) -> u64 {
        self.placed + self.ambiguous + self.unreadable
    }

    /// What is likely wrong with the set-up of `encoder`, which gave the readings. A sound run has
    /// nothing.
    pub fn diagnoses(&self, encoder: &Encoder<impl AsTrack>) -> Vec<Diagnosis> {
        let row = Examination::of(self.worst_row(), encoder);
        let mut found = row.as_ref().map_or(vec![], |row| row.faults.clone());
        if encoder.settings().is_followed() && self.intervals.are_in_bursts() {
            // They also make a promise of speed seem broken.
            found.retain(|fault| !matches!(fault, Diagnosis::MaxSpeed(_)));
            found.push(Diagnosis::Bursts);
        }
        if found.is_empty() {
            found.extend(self.likeliest(encoder, row.as_ref()));
        }
        let samples = self.frames.last().and_then(|(frame, _)| frame.samples());
        let odd =
            samples.filter(|&samples| has_extras(samples) && encoder.settings().pixels.is_none());
        found.extend(odd.map(Diagnosis::OddSample));
        found
    }

    /// If the run was of a row of detectors, each one beside what the track expects of it.
    pub fn traces(&self, encoder: &Encoder<impl AsTrack>) -> Option<Traces> {
        Some(Examination::of(self.worst_row(), encoder)?.traces())
    }

    fn worst_row(&self) -> &RowLog {
        let full = self.worst.as_ref().filter(|full| full.troubles >= self.block.troubles);
        &full.unwrap_or(&self.block).log
    }

    /// The one fault that explains most, if a `row` has none of its own.
    fn likeliest(
        &self,
        encoder: &Encoder<impl AsTrack>,
        row: Option<&Examination>,
    ) -> Option<Diagnosis> {
        let by_trial = if self.placed < self.readings() { self.by_trial(encoder) } else { None };
        // The first few frames may fit another mounting by luck, which a whole block of them cannot.
        let is_mounted_rightly = row.is_some_and(|row| row.health() == Health::Sound);
        by_trial
            .filter(|found| !(is_mounted_rightly && matches!(found, Diagnosis::Mounting(_))))
            .or_else(|| self.smoother_mounting(encoder))
            .or_else(|| self.runs_freely(encoder).then_some(Diagnosis::FreeRunning))
            .or_else(|| self.is_other_track(encoder).then_some(Diagnosis::OtherTrack))
            .or_else(|| self.losses.recurring(encoder.track().pattern()).map(Diagnosis::Jump))
            .or_else(|| self.may_be_levels(encoder).then_some(Diagnosis::Levels))
            .or_else(|| self.why_levels_fail(row?))
            .or_else(|| self.by_reasons(encoder))
            .or_else(|| (self.turns_in_doubt > 0).then_some(Diagnosis::TurnsInDoubt))
    }

    fn why_levels_fail(&self, row: &Examination) -> Option<Diagnosis> {
        let is_levels = matches!(self.frames.first(), Some((OwnedFrame::Levels(_), _)));
        match row.health() {
            _ if !is_levels || 2 * self.placed >= self.readings() => None,
            Health::Sound => Some(Diagnosis::NoisyLevels),
            Health::Senseless => Some(Diagnosis::Spacing),
            Health::Still => None,
        }
    }

    fn by_trial(&self, encoder: &Encoder<impl AsTrack>) -> Option<Diagnosis> {
        if let Some(picture) = &self.picture {
            let alone =
                Encoder::with_settings(encoder.track(), encoder.settings().unfollowed()).ok()?;
            return alone.diagnose(&[(picture.picture(), None)], &mut []);
        }
        let frames: Vec<_> =
            self.frames.iter().map(|(frame, origin)| ((frame.frame(), *origin), None)).collect();
        let longest =
            self.frames.iter().filter_map(|(frame, _)| frame.samples()).max().unwrap_or(0);
        encoder.diagnose(&frames, &mut vec![0.0; workspace_len(longest)])
    }

    /// Bare windows are placed however they are mounted, but move smoothly only in the right way.
    fn smoother_mounting(&self, encoder: &Encoder<impl AsTrack>) -> Option<Diagnosis> {
        let (pattern, mut windows) = (encoder.track().pattern(), Vec::from_iter(&self.changes));
        windows.dedup();
        let moves = windows
            .len()
            .checked_sub(1)
            .filter(|&moves| moves >= MIN_MOVES && self.unchecked == self.placed)?;
        let smooth = |mounting: Mounting| {
            let mut alone = Encoder::new(encoder.track()).remounted(mounting);
            let indexes: Vec<_> =
                windows.iter().map(|window| alone.read(&window[..]).index).collect();
            let step = |pair: &[Option<u64>]| Some(pattern.distance(pair[0]?, pair[1]?));
            let steps: Vec<_> = indexes.windows(2).map(step).collect();
            // A steady step is smooth however large it is.
            let is_steady = |pair: &&[Option<i64>]| {
                pair[0].zip(pair[1]).is_some_and(|(first, next)| first.abs_diff(next) <= 2)
            };
            steps.windows(2).filter(is_steady).count() + 1
        };
        let (given, better) = (
            smooth(encoder.settings().mounting),
            Mounting::ALL.into_iter().max_by_key(|&other| smooth(other))?,
        );
        (10 * smooth(better) >= 9 * moves && 3 * given < 2 * moves)
            .then_some(Diagnosis::Mounting(better))
    }

    /// Whether following would place most windows, and find several to be mixtures that no one
    /// misread symbol explains, and few to be misread.
    fn runs_freely(&self, encoder: &Encoder<impl AsTrack>) -> bool {
        let (settings, half) = (encoder.settings(), encoder.track().pattern().last_index() / 2);
        let followed = Settings::new()
            .reversed(settings.mounting.reversed)
            .inverted(settings.mounting.inverted)
            .max_step(ROW_STEP.min(half) as f64);
        let (false, Ok(mut follower)) =
            (settings.is_followed(), Encoder::with_settings(encoder.track(), followed))
        else {
            return false;
        };
        let (mut placed, mut mixtures, mut misread) = (0, 0, 0);
        for reading in self.changes.iter().map(|window| follower.read(&window[..])) {
            placed += usize::from(reading.is_ok());
            mixtures += usize::from(reading.between && reading.corrected > 1);
            misread += usize::from(!reading.between && reading.corrected > 0);
        }
        2 * placed > self.changes.len() && mixtures >= MIN_MIXTURES.max(misread)
    }

    /// A misread symbol takes a window off the track too, so windows do not tell.
    fn is_other_track(&self, encoder: &Encoder<impl AsTrack>) -> bool {
        let is_weighed = self.frames.iter().all(|(frame, _)| frame.samples().is_some());
        let foreign = self.reasons.iter().find(|(reason, _)| *reason == Refusal::NotOnTrack);
        is_weighed
            && !encoder.settings().quick
            && self.placed > 0
            && foreign.is_some_and(|&(_, count)| are_many_foreign(count, self.readings()))
    }

    fn may_be_levels(&self, encoder: &Encoder<impl AsTrack>) -> bool {
        let samples = self.frames.first().and_then(|(frame, _)| frame.samples());
        self.placed == 0
            && encoder.track().line_code() == LineCode::Plain
            && samples.is_some_and(|samples| samples <= MAX_DETECTORS)
    }

    fn by_reasons(&self, encoder: &Encoder<impl AsTrack>) -> Option<Diagnosis> {
        let is_common = |&&(reason, count): &&(Refusal, u64)| {
            2 * count > self.readings()
                || (reason == Refusal::Cut && count > 2 && FEW_CUT * count > self.readings())
        };
        let &(reason, _) = self.reasons.iter().find(is_common)?;
        let (first, code) =
            (self.frames.first().map(|(frame, _)| frame), encoder.track().line_code());
        Some(match (reason, first, code) {
            (Refusal::Cut | Refusal::Unsuited(_), ..) => Diagnosis::Mostly(reason),
            (_, Some(OwnedFrame::Scan(_)), LineCode::Plain)
                if encoder.settings().scale.is_none() =>
            {
                Diagnosis::NoScale
            }
            (Refusal::NotOnTrack, Some(OwnedFrame::Window(_)), LineCode::Manchester) => {
                Diagnosis::Cells
            }
            _ => Diagnosis::Mostly(reason),
        })
    }
}

/// Whether more scans or pictures are not on the track than dirt and noise explain.
pub(crate) const fn are_many_foreign(foreign: u64, frames: u64) -> bool {
    foreign > 2 && FEW_FOREIGN * foreign > frames
}

/// Line sensors have a multiple of 16 pixels, or of 50 for some long ones. A few more are likely a
/// header or a checksum, and a long CCD has dozens of dummies.
fn has_extras(samples: usize) -> bool {
    !samples.is_multiple_of(50) && matches!((samples % 16, samples), (1..=3, _) | (1.., 1024..))
}
