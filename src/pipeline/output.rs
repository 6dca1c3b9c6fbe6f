//! The last stage: counts each reading, and hands it to the sink as a record.

use alloc::{string::String, sync::Arc};
use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Error, Progress, Record, Sink, record::View, tally::Tally};
use crate::{Reading, Refusal, Settings, advice::Dialect, frame::Origin};

pub(super) struct Output<'p, S> {
    sink: &'p mut S,
    dialect: Dialect,
    end_of_turn: f64,
    pub(super) tally: Tally,
    /// The name of the file being read, if records are to have it.
    pub(super) file: Option<String>,
    /// Shared with whatever reads the input.
    pub(super) bytes_read: Arc<AtomicU64>,
}

impl<'p, S: Sink> Output<'p, S> {
    pub(super) fn new(sink: &'p mut S, dialect: Dialect, settings: &Settings) -> Self {
        Self {
            sink,
            dialect,
            end_of_turn: if settings.signed { 180.0 } else { 360.0 },
            tally: Tally::default(),
            file: None,
            bytes_read: Arc::default(),
        }
    }

    #[inline]
    pub(super) fn give(
        &mut self,
        origin: &Origin,
        reading: &Reading,
        view: Option<View>,
    ) -> Result<(), S::Error> {
        let survey = &mut self.tally.survey;
        // Until a frame has been placed, this is a fault of the settings. Later it is only one more
        // refusal, such as that of a line which has lost its time.
        if let (Some(Refusal::Unsuited(mismatch)), 0) = (reading.reason, survey.placed()) {
            return Err(Error::unsuited(mismatch, self.dialect).into());
        }
        match view {
            Some(View::Picture(picture, _)) => survey.count_picture(picture, reading),
            _ => survey.count(reading),
        }
        let (file, end_of_turn) = (self.file.as_deref(), self.end_of_turn);
        self.sink.record(&Record { file, origin, reading, view, end_of_turn })
    }

    pub(super) fn caught_up(&mut self, coverage: Option<&[bool]>) -> Result<(), S::Error> {
        self.sink.caught_up(&Progress { bytes: self.bytes_read.load(Relaxed), coverage })
    }

    pub(super) fn bad_file(&mut self, error: Error) -> Result<(), S::Error> {
        self.tally.counts.bad_files += 1;
        self.sink.bad_file(error)
    }
}
