//! Where the records of a pipeline go.

use super::{Error, Record};

/// Takes what a [`Pipeline`](super::Pipeline) gives out, in order. An error from it ends the run.
///
/// Any closure of a `&Record` is a sink.
pub trait Sink {
    /// What ends a run: the sink's own fault, or the pipeline's.
    type Error: From<Error>;

    /// Takes the record of the next frame.
    fn record(&mut self, record: &Record) -> Result<(), Self::Error>;

    /// Hears that all the input so far has been given out, before the pipeline waits for more.
    /// This is the time to flush output, show progress or stop.
    fn caught_up(&mut self, _progress: &Progress) -> Result<(), Self::Error> {
        Ok(())
    }

    /// Hears of a file or a picture that cannot be read. If this succeeds, the run goes on with
    /// the next. By default it does not.
    fn bad_file(&mut self, error: Error) -> Result<(), Self::Error> {
        Err(error.into())
    }
}

/// How far a run has got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'p> {
    /// How many bytes of the input have been read.
    pub bytes: u64,
    /// Once a [`Lap`](super::Lap) has a frame: for each of some equal parts of the track, whether
    /// one has been placed there.
    pub coverage: Option<&'p [bool]>,
}

impl<F: FnMut(&Record)> Sink for F {
    type Error = Error;

    fn record(&mut self, record: &Record) -> Result<(), Error> {
        self(record);
        Ok(())
    }
}
