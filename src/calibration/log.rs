//! The frames that were given, kept to be read again as more is learnt.
//!
//! Reading the log gives a sample or a refusal for each frame. A log may have a few frames of
//! another kind or length, so its kind is that of most.

use alloc::{boxed::Box, vec::Vec};

use super::{
    error::CalibrationError,
    statistics::median,
    trajectory::Sample,
    tuning::{MAX_FRAMES, MAX_SAMPLES, WINDOW_UNCERTAINTY},
};
use crate::{
    Encoder, Reading, Refusal, advice::OwnedFrame, encoder::AsTrack, frame::Origin,
    track::CalibratedFor,
};

#[derive(Clone, Debug, Default)]
pub(super) struct Log {
    pub(super) entries: Vec<Entry>,
    /// How many symbols, levels or pixels they hold in all.
    pub(super) values: usize,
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

    pub(super) fn read(&self, encoder: &mut Encoder<impl AsTrack>) -> Reading {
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
        self.values += entry.form().map_or(0, |(_, length)| length);
        if self.entries.len() == MAX_FRAMES || self.values > MAX_SAMPLES {
            return Err(CalibrationError::LongLog);
        }
        self.entries.push(entry);
        Ok(())
    }

    /// The kind of most frames.
    pub(super) fn kind(&self) -> Option<CalibratedFor> {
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

    /// For each entry, the sample that `encoder` makes of it, or why there is none.
    pub(super) fn read(&self, encoder: &mut Encoder<impl AsTrack>) -> Vec<Result<Sample, Refusal>> {
        let sample = |entry: &Entry| {
            let reading = entry.read(encoder);
            Ok(Sample {
                place: place(&reading).ok_or(reading.reason.unwrap_or(Refusal::NoCode))?,
                uncertainty: reading.uncertainty.map_or(WINDOW_UNCERTAINTY, f64::from),
                scale: entry.scan().and(encoder.last_scale().or(reading.scale)).map(f64::from),
                seconds: reading.seconds,
                reference: entry.reference.filter(|reference| reference.is_finite()),
                ..Sample::default()
            })
        };
        self.entries.iter().map(sample).collect()
    }
}
