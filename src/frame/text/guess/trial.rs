//! Reads the sample by a layout: how long its frames are, and what the track makes of them.

use super::{
    guesser::{Guesser, Stage},
    tuning::{MAX_SEAM, MIN_CHANGES, ROWS, SOUND},
};
use crate::frame::text::{
    field::Spread,
    judge::{Judge, Placing},
};
use crate::frame::{Frame, Kind, Layout, Skip};

#[derive(Clone, Copy, Default)]
pub(super) struct Trial {
    pub(super) frames: usize,
    pub(super) cut: usize,
    /// Whether a frame was still open at the end, and whether one was too long for the buffers.
    pub(super) is_open: bool,
    is_long: bool,
    /// The first few lengths, each with how many frames have it.
    lengths: [(usize, usize); 8],
    /// How many frames differ from the one before.
    pub(super) changes: usize,
    last_digest: Option<u32>,
    /// A bit for each of a window's first symbols, and for each of its last, with the outermost
    /// lowest: as they were in the first window, and whether they have been otherwise.
    first_ends: Option<[u32; 2]>,
    pub(super) varied: [u32; 2],
    pub(super) has_leading_zero: bool,
    /// Whether the track was asked. The rest count among the frames that it [judged](Self::judged).
    pub(super) is_judged: bool,

    checked: usize,
    /// Those that are checked, or within their own span of the last.
    pub(super) good: usize,
    /// Those that start where the last ended, as the lines of one frame do.
    continuing: usize,
    /// How many make one stretch so: now, and at most.
    run: usize,
    pub(super) longest_run: usize,
    last_placing: Option<Placing>,
}

impl Trial {
    pub(super) fn judged(&self) -> usize {
        self.changes.min(ROWS)
    }

    /// Whether the frames fit the track; none if it cannot tell.
    pub(super) fn is_sound(&self) -> Option<bool> {
        let can_tell = self.is_judged && (self.checked > 0 || self.judged() >= MIN_CHANGES);
        can_tell.then(|| SOUND.is_reached(self.good, self.judged()))
    }

    /// Whether half the lines start where the last ended.
    pub(super) fn may_be_parts(&self) -> bool {
        self.continuing > 0 && 2 * self.continuing >= self.judged()
    }

    /// Whether they also go back at times, as at a new frame. A steady motion never does.
    pub(super) fn are_parts(&self) -> bool {
        let goes_back = self.continuing + 1 < self.judged();
        self.may_be_parts() && self.continuing > 1 && goes_back
    }

    fn note(&mut self, frame: Frame, judge: Option<&dyn Judge>) {
        let (length, digest) = match frame {
            Frame::Window(symbols) => (symbols.len(), self.note_window(symbols)),
            // Noise makes every scan differ.
            Frame::Scan(samples) | Frame::Levels(samples) => (samples.len(), self.frames as u32),
            Frame::Step(..) => return self.frames += 1,
            _ => return self.cut += 1,
        };
        self.frames += 1;
        if let Some(slot) =
            self.lengths.iter_mut().find(|(known, count)| *known == length || *count == 0)
        {
            *slot = (length, slot.1 + 1);
        }
        if self.last_digest.replace(digest) != Some(digest) {
            self.changes += 1;
            if let Some(judge) = judge.filter(|_| self.changes <= ROWS) {
                self.note_placing(judge.place(frame), judge);
            }
        }
    }

    /// Returns a digest of the window.
    fn note_window(&mut self, symbols: &[Option<u8>]) -> u32 {
        let push = |word: u32, symbol: &Option<u8>| word << 1 | u32::from(*symbol != Some(0));
        let ends = [symbols.iter().rev().fold(0, push), symbols.iter().fold(0, push)];
        let first = *self.first_ends.get_or_insert(ends);
        self.varied = [0, 1].map(|end| self.varied[end] | (ends[end] ^ first[end]));
        self.has_leading_zero |= symbols[0] == Some(0);
        let codes = symbols.iter().map(|symbol| symbol.map_or(256, u32::from));
        codes.fold(0, |digest, code| digest.wrapping_mul(257).wrapping_add(code))
    }

    fn note_placing(&mut self, placing: Option<Placing>, judge: &dyn Judge) {
        let last = core::mem::replace(&mut self.last_placing, placing);
        let Some(now) = placing else { return self.run = 1 };
        let step = last.map(|last| judge.distance(last.position, now.position).abs());
        let is_near = step.map_or(self.changes == 1, |step| step < now.span);
        let continues = step.is_some_and(|step| (step - now.span).abs() < MAX_SEAM);

        self.checked += usize::from(now.is_checked);
        self.good += usize::from(now.is_checked || is_near);
        self.continuing += usize::from(continues);
        self.run = if continues { self.run + 1 } else { 1 };
        self.longest_run = self.longest_run.max(self.run);
    }
}

impl Guesser<'_, '_, '_> {
    /// A trial that does not ask the track.
    pub(super) fn read_by(&mut self, layout: &Layout) -> Trial {
        self.try_out(layout, None)
    }

    /// A trial that does, if there is one and it can place such frames.
    pub(super) fn judge_by(&mut self, layout: &Layout) -> Trial {
        let can_be_placed = matches!(layout.field.kind, Kind::Windows | Kind::Scans);
        self.try_out(layout, self.format.judge.filter(|_| can_be_placed))
    }

    fn try_out(&mut self, layout: &Layout, judge: Option<&dyn Judge>) -> Trial {
        let mut trial = Trial { is_judged: judge.is_some(), ..Trial::default() };
        let each = &mut |_, _, frame: Result<Frame, Skip>| match frame {
            Ok(frame) => trial.note(frame, judge),
            Err(skip) => trial.is_long |= skip == Skip::Long,
        };
        let timeline = self.gather.timeline;
        for (line, record) in self.sample {
            self.gather.take(layout, line, record, each);
        }
        if matches!(self.stage, Stage::Resumed | Stage::Ended) {
            self.gather.close(layout, each);
        }
        self.gather.timeline = timeline;
        Trial { is_open: self.gather.abandon(), ..trial }
    }

    /// `layout` with the length of its frames, if the sample shows one or they need none.
    pub(super) fn measure(&mut self, mut layout: Layout) -> Option<Layout> {
        if layout.field.count.is_some() || layout.field.kind == Kind::Steps {
            return Some(layout);
        }
        let trial = self.read_by(&layout);
        let lengths = trial.lengths.into_iter();
        let (usual, count) = lengths.clone().max_by_key(|&(length, count)| (count, length))?;
        let is_window = layout.field.kind == Kind::Windows && layout.field.spread == Spread::Record;
        layout.field.count = match trial.frames {
            0 => return trial.is_long.then_some(layout),
            // Leading zeros were dropped, so only the longest are whole.
            MIN_CHANGES.. if is_window && !trial.has_leading_zero => {
                lengths.map(|(length, _)| length).max()
            }
            // Windows that were written by hand have any length.
            frames if is_window => (count > 1 && 2 * count > frames).then_some(usual),
            frames if count > 1 || (frames == 1 && self.stage.is_last()) => Some(usual),
            _ => return None,
        };
        Some(layout)
    }
}
