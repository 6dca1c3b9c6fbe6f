//! The one way from a whole input to its readings.
//!
//! ```text
//! file, pipe or port -> frames or pictures -> Encoder -> records -> Sink
//!                                                     -> counts  -> Summary, with hints
//! ```
//!
//! A [`Pipeline`] finds out what an input holds, reads its frames in order, and gives a [`Record`]
//! of each to a [`Sink`]. At the end it gives a [`Summary`] of what was placed and what was lost,
//! with a [`Hint`] for whatever looks wrong. The command and the Python package are both this, with
//! a sink of their own.
//!
//! # From a log to CSV
//!
//! ```
//! use onetrack::{Design, Encoder, Shape, pipeline::{Options, Pipeline, Record, Source}};
//!
//! let track = Design::new(Shape::disc(80.0, 8.0)).positions(16)?;
//! let (mut encoder, mut csv) = (Encoder::new(&track), Record::csv_header().into_bytes());
//! let mut sink = |record: &Record| record.write_csv(&mut csv);
//!
//! let mut pipeline = Pipeline::new(&mut encoder, Options::default(), &mut sink)?;
//! pipeline.read(&[Source::Bytes(b"booting\n0110\n1100\n")])?;
//! let summary = pipeline.finish();
//!
//! assert_eq!(summary.to_string(), "2 frames: 2 placed (2 unchecked); 1 other line skipped");
//! assert!(String::from_utf8(csv)?.contains("\nok,4,,90.0,"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod fields;
mod hint;
mod lap;
mod options;
mod output;
mod pictures;
mod record;
mod review;
mod run;
mod serial;
mod sink;
mod source;
mod stream;
mod summary;
mod tally;

use alloc::{
    format,
    string::{String, ToString},
    vec,
};
use core::sync::atomic::Ordering::Relaxed;
use std::io::{Cursor, ErrorKind, Read};

pub use error::{Error, Fault};
pub use hint::{Cause, Hint};
pub use lap::{Lap, References};
pub use options::{Form, Options, Reports};
pub use record::{Record, View};
pub use run::SharedTrack;
pub use serial::Serial;
pub use sink::{Progress, Sink};
pub use source::Source;
pub use summary::Summary;

use self::{run::Run, stream::Stream};
#[doc(hidden)]
pub use crate::media::is_named_as_picture;
use crate::{
    Encoder, Track,
    advice::Traces,
    frame::{Frame, LogBuffers, LogReader, Origin, ReferenceColumn, Skip, TextReader},
};

/// How many bytes of a log are read at once.
const CHUNK: usize = 1 << 16;

/// Reads whole inputs with an encoder, for a sink.
pub struct Pipeline<'p, T, S> {
    run: Run<'p, T, S>,
    setup: Setup<T>,
}

/// What the reader of a log borrows, apart from the run that it changes.
struct Setup<T> {
    options: Options,
    /// Tries frames where text could be read in several ways.
    judge: Encoder<T>,
    reference_column: Option<String>,
    /// None until a log needs them.
    buffers: Option<LogBuffers>,
}

impl<'p, T: SharedTrack, S: Sink> Pipeline<'p, T, S> {
    /// A pipeline that has read nothing yet. The encoder goes on from any frames that it has read.
    ///
    /// # Errors
    /// If the options do not suit the track.
    pub fn new(
        encoder: &'p mut Encoder<T>,
        options: Options,
        sink: &'p mut S,
    ) -> Result<Self, Error> {
        let options = options.completed(encoder.track().track().and_then(Track::calibrated_for));
        options.check(encoder.track().pattern())?;
        if options.has_cells() {
            encoder.check_cells().map_err(|why| Error::unsuited(why, options.dialect))?;
        }
        let judge = encoder.clone();
        let run = Run::new(encoder, options.clone(), sink);
        Ok(Self { run, setup: Setup { options, judge, reference_column: None, buffers: None } })
    }

    /// Gives the frames to `lap`, for a calibration. The sink then gets no records.
    #[must_use]
    pub fn recording(mut self, lap: &'p mut Lap) -> Self {
        self.setup.reference_column = lap.column().map(String::from);
        self.run.lap = Some(lap);
        self
    }

    /// Reads each source to its end, as one run of frames. If there are several, each record has
    /// the name of its file, as that of a still picture always has.
    ///
    /// # Errors
    /// If the sink fails, if a source breaks off, or if no such frames can be read.
    pub fn read(&mut self, mut sources: &[Source]) -> Result<(), S::Error> {
        let (names_files, form) = (sources.len() > 1, self.run.options.form);
        while let (Some(&first), false) = (sources.first(), self.run.is_done()) {
            // Picture files that stand together are searched side by side.
            let pictures = sources.iter().take_while(|file| file.is_picture_file(form)).count();
            let (next, rest) = sources.split_at(pictures.max(1));
            let bytes_before = self.run.output.bytes_read.load(Relaxed);
            if pictures > 0 {
                self.run.read_picture_files(next, names_files)?;
            } else {
                self.read_source(first, names_files)?;
            }
            // Not every file is read straight through.
            let size: u64 = next.iter().filter_map(|source| source.size()).sum();
            self.run.output.bytes_read.fetch_max(bytes_before + size, Relaxed);
            sources = rest;
        }
        Ok(())
    }

    /// Reads one window as a person would type it, such as `01?0`.
    ///
    /// # Errors
    /// If it is no window, or the sink fails.
    pub fn read_window(&mut self, text: &str) -> Result<(), S::Error> {
        let Self { run, setup: Setup { options, judge, .. } } = self;
        let pattern = judge.track().pattern();
        let (mut line, mut samples) = (vec![0; 2 * text.len() + 2], vec![0.0; text.len()]);
        let mut reader = TextReader::new(options.text_format(pattern), &mut line, &mut samples);
        let (mut result, mut skipped) = (Ok(()), Some(Skip::Text));
        let mut each = |_, frame: Result<Frame, Skip>| {
            skipped = frame.err();
            if let (Ok(frame), Ok(()), false) = (frame, &result, run.is_done()) {
                result = run.take_frame(frame, Origin::default(), None);
            }
        };
        reader.feed(text.as_bytes(), &mut each);
        reader.finish(&mut each);
        let Some(skip) = skipped else { return result };
        let why = review::explain(skip, true, options, pattern);
        Err(Error::new(Fault::NoFrames, format!("{text:.70} is no window: {why}")).into())
    }

    /// Starts to read a serial port that was opened just now. Its name and speed are for hints.
    pub fn serial(&mut self, device: &str, baud: u32) -> Serial<'_, 'p, T, S> {
        Serial::new(self.stream(), device, baud)
    }

    /// Whether as many frames have come as were wanted.
    pub fn is_done(&self) -> bool {
        self.run.is_done()
    }

    /// The counts so far, with no hints. Use it after an error, which says more than a hint would.
    pub fn counts(&self) -> Summary {
        self.run.output.tally.summary()
    }

    /// If the frames so far were of a row of detectors, each one beside what the track expects of it.
    pub fn traces(&self) -> Option<Traces> {
        self.run.output.tally.survey.traces(self.run.encoder)
    }

    /// Ends the run. To find its hints, the first frames may be tried again in other ways.
    pub fn finish(self) -> Summary {
        let mut summary = self.counts();
        if summary.bad_files == 0 {
            summary.hints =
                review::hints(&self.run.output.tally, &self.run.options, self.run.encoder);
        }
        summary
    }

    /// Reads a source that is not known to hold pictures.
    fn read_source(&mut self, source: Source, names_files: bool) -> Result<(), S::Error> {
        let name = source.name();
        let mut input = match source.open(&self.run.output.bytes_read) {
            Ok(input) => input,
            Err(error) => return self.run.output.bad_file(Error::io(name, error)),
        };
        let (start, has_pictures) =
            source::sniff(&mut input, self.run.options.form).map_err(|why| Error::io(name, why))?;
        let mut input = Cursor::new(start).chain(input);
        if has_pictures {
            return self.run.read_picture_stream(source, input, names_files);
        }

        self.run.output.file = names_files.then(|| name.display().to_string());
        let (is_live, mut chunk) = (source.size().is_none(), vec![0; CHUNK]);
        let mut stream = self.stream();
        while !stream.items.run.is_done() {
            match input.read(&mut chunk) {
                Ok(0) => break,
                Ok(length) => stream.feed(&chunk[..length])?,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::io(name, error).into()),
            }
            // A pipe's next bytes may be long in coming, so no frame waits for them.
            if is_live {
                stream.flush()?;
            }
            stream.items.run.caught_up()?;
        }
        stream.finish()
    }

    fn stream(&mut self) -> Stream<'_, 'p, T, S> {
        let Setup { options, judge, reference_column, buffers } = &mut self.setup;
        let format = judge.judging(options.text_format(judge.track().pattern()));
        let reader = LogReader::new(options.container(), format, buffers.get_or_insert_default());
        // A user who says where the frame is counts the columns as they stand in the log.
        let is_cut_out = options.layout.is_none() && options.column.is_none();
        let references =
            reference_column.as_ref().map(|name| ReferenceColumn::new(name, is_cut_out));
        Stream::new(reader, references, &mut self.run)
    }
}
