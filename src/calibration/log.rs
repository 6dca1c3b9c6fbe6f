//! The frames that were given, kept to be read again as more is learnt.

use alloc::{boxed::Box, vec, vec::Vec};

use super::{
    CalibrationError,
    trajectory::{COARSE, Visit},
    median,
};
use crate::{
    Encoder, Reading, Refusal, Settings, Track, advice::OwnedFrame, encoder::Mounting,
    frame::Origin, track::CalibratedFor,
};

const MAX_FRAMES: usize = 1 << 22;
const MAX_SAMPLES: usize = 1 << 28;
/// A mounting is tried on so many runs of so many scans, or on one long run of other frames.
const SCAN_TRIAL: (usize, usize) = (16, 3);
const TRIAL: usize = 1 << 14;

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pub(super) entries: Vec<Entry>,
    samples: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) frame: Kept,
    pub(super) origin: Origin,
    pub(super) reference: Option<f64>,
}

#[derive(Clone, Debug)]
pub(super) enum Kept {
    Frame(OwnedFrame),
    /// A picture is too large to keep, and is read once.
    Picture(Box<Reading>),
    Cut,
}

impl Entry {
    /// Its kind of sensor, and how many values it has.
    fn form(&self) -> Option<(CalibratedFor, usize)> {
        Some(match &self.frame {
            Kept::Frame(OwnedFrame::Window(symbols)) => (CalibratedFor::Windows, symbols.len()),
            Kept::Frame(OwnedFrame::Cells(cells)) => (CalibratedFor::Cells, cells.len()),
            Kept::Frame(OwnedFrame::Step(..)) => (CalibratedFor::Steps, 1),
            Kept::Frame(OwnedFrame::Levels(levels)) => (CalibratedFor::Levels, levels.len()),
            Kept::Frame(OwnedFrame::Scan(samples)) => (CalibratedFor::Scans, samples.len()),
            Kept::Picture(_) => (CalibratedFor::Pictures, 1),
            Kept::Cut => return None,
        })
    }

    fn scan(&self) -> Option<&[f32]> {
        if let Kept::Frame(OwnedFrame::Scan(samples)) = &self.frame { Some(samples) } else { None }
    }

    pub(super) fn read(&self, encoder: &mut Encoder<impl crate::encoder::AsTrack>) -> Reading {
        match &self.frame {
            Kept::Frame(frame) => encoder.read((frame.frame(), self.origin)),
            Kept::Picture(reading) => **reading,
            Kept::Cut => encoder.read((Refusal::Cut, self.origin)),
        }
    }
}

/// The position or the index.
pub(super) fn place(reading: &Reading) -> Option<f64> {
    Some(reading.position.unwrap_or(reading.index? as f64))
}

impl Log {
    pub(super) fn push(&mut self, entry: Entry) -> Result<(), CalibrationError> {
        self.samples += entry.form().map_or(0, |(_, length)| length);
        if self.entries.len() == MAX_FRAMES || self.samples > MAX_SAMPLES {
            return Err(CalibrationError::LongLog);
        }
        self.entries.push(entry);
        Ok(())
    }

    /// The kind of most frames.
    pub(super) fn sensor(&self) -> Option<CalibratedFor> {
        let kinds = || self.entries.iter().filter_map(|entry| Some(entry.form()?.0));
        let usual = median(kinds().map(|kind| f64::from(kind as u8)))?;
        kinds().find(|&kind| f64::from(kind as u8) == usual)
    }

    /// At most so many scans of the usual length, from among the entries that are wanted.
    pub(super) fn scans(
        &self,
        most: usize,
        mut is_wanted: impl FnMut(usize) -> bool,
    ) -> Vec<&[f32]> {
        let all =
            || self.entries.iter().enumerate().filter_map(|(at, entry)| Some((at, entry.scan()?)));
        let length = median(all().map(|(_, scan)| scan.len() as f64));
        let usual = all().filter(|&(at, scan)| Some(scan.len() as f64) == length && is_wanted(at));
        let scans: Vec<&[f32]> = usual.map(|(_, scan)| scan).collect();
        scans.iter().copied().step_by(scans.len().div_ceil(most).max(1)).collect()
    }

    /// `settings`, in the mounting that places most frames and moves them most smoothly. What they
    /// say of it already is kept, and the simplest wins a tie.
    pub(super) fn mounted(&self, track: &Track, settings: Settings) -> Settings {
        let (count, given) = (self.entries.len(), settings.mounting);
        let runs: Vec<&[Entry]> = match self.sensor() {
            Some(CalibratedFor::Pictures) => return settings,
            Some(CalibratedFor::Scans) => {
                let parts = self.entries.chunks(count.div_ceil(SCAN_TRIAL.0).max(SCAN_TRIAL.1));
                parts.map(|part| &part[..part.len().min(SCAN_TRIAL.1)]).collect()
            }
            _ => vec![&self.entries[count.saturating_sub(TRIAL) / 2..][..count.min(TRIAL)]],
        };
        let allowed = |mounting: &Mounting| {
            mounting.reversed >= given.reversed && mounting.inverted >= given.inverted
        };
        let trials = Mounting::ALL.into_iter().filter(allowed).rev();
        trials
            .map(|mounting| settings.reversed(mounting.reversed).inverted(mounting.inverted))
            .max_by_key(|&settings| {
                runs.iter().map(|run| merit(track, settings, run)).sum::<usize>()
            })
            .unwrap_or(settings)
    }

    /// For each entry, the visit that `encoder` makes of it, or why there is none.
    pub(super) fn read(&self, encoder: &mut Encoder<&Track>) -> Vec<Result<Visit, Refusal>> {
        let visit = |entry: &Entry| {
            let reading = entry.read(encoder);
            Ok(Visit {
                place: place(&reading).ok_or(reading.reason.unwrap_or(Refusal::NoCode))?,
                uncertainty: reading.uncertainty.map_or(COARSE, f64::from),
                scale: entry.scan().and(encoder.last_scale().or(reading.scale)).map(f64::from),
                seconds: reading.seconds,
                reference: entry.reference.filter(|reference| reference.is_finite()),
                ..Visit::default()
            })
        };
        self.entries.iter().map(visit).collect()
    }
}

/// One for each frame that is placed, and one more if it carries on from the last. Any bare window
/// is somewhere in every mounting, so only its motion tells.
fn merit(track: &Track, settings: Settings, run: &[Entry]) -> usize {
    let Ok(mut encoder) = Encoder::with_settings(track, settings) else { return 0 };
    let indexes: Vec<u64> = run.iter().filter_map(|entry| entry.read(&mut encoder).index).collect();
    let steps: Vec<i64> =
        indexes.windows(2).map(|pair| track.pattern().distance(pair[0], pair[1])).collect();
    let is_smooth =
        |pair: &&[i64]| (pair[1] - pair[0]).abs() <= 1 + pair[0].abs().min(pair[1].abs()) / 2;
    indexes.len() + steps.windows(2).filter(is_smooth).count()
}
