//! One log on its way from bytes to frames: text, binary frames or bare samples.

use alloc::{borrow::Cow, format};

use super::{Error, Fault, SharedTrack, Sink, run::Run};
use crate::frame::{Dropped, LogReader, Logged, ReferenceColumn};

pub(super) struct Stream<'s, 'p, T, S> {
    reader: LogReader<'s>,
    pub(super) items: Items<'s, 'p, T, S>,
}

/// Takes what the reader gives out.
pub(super) struct Items<'s, 'p, T, S> {
    pub(super) run: &'s mut Run<'p, T, S>,
    /// Takes a lap's references out of the text before the reader sees it.
    references: Option<ReferenceColumn<'s>>,
    /// How many of a device's own readings have come, given out or not.
    pub(super) reports: u64,
    /// A USB device cannot take back the packet that it offered when its port was last open, so
    /// the first reading from a port may be old.
    pub(super) skips_first_report: bool,
}

impl<'s, 'p, T: SharedTrack, S: Sink> Stream<'s, 'p, T, S> {
    pub(super) const fn new(
        reader: LogReader<'s>,
        references: Option<ReferenceColumn<'s>>,
        run: &'s mut Run<'p, T, S>,
    ) -> Self {
        Self { reader, items: Items { run, references, reports: 0, skips_first_report: false } }
    }

    pub(super) fn feed(&mut self, bytes: &[u8]) -> Result<(), S::Error> {
        let bytes = match &mut self.items.references {
            Some(column) => Cow::Owned(column.feed(bytes)),
            None => Cow::Borrowed(bytes),
        };
        self.items.take_all(|each| self.reader.feed(&bytes, each))?.map_err(|endless| {
            let raw = self.items.run.options.dialect.names().raw;
            Error::new(Fault::NoFrames, format!("{endless}; if it is bare samples, use {raw}"))
                .into()
        })
    }

    /// Gives out the frames that the reader holds back while it waits for their neighbours.
    pub(super) fn flush(&mut self) -> Result<(), S::Error> {
        self.items.take_all(|each| self.reader.flush(each))
    }

    /// Says that bytes were lost here. Returns about how many frames they held.
    pub(super) fn interrupt(&mut self, dropped: &Dropped) -> Result<u64, S::Error> {
        self.items.take_all(|each| self.reader.interrupt(dropped, each))
    }

    pub(super) fn finish(mut self) -> Result<(), S::Error> {
        // The column holds back a last line that has no end.
        if self.items.references.is_some() {
            self.feed(b"\n")?;
        }
        let ending = self.items.take_all(|each| self.reader.finish(each))?;
        self.items.run.output.tally.note_ending(ending);
        self.items.run.caught_up()
    }
}

impl<T: SharedTrack, S: Sink> Items<'_, '_, T, S> {
    /// Takes whatever `read` gives out, as far as the first error or the last frame that is wanted.
    fn take_all<R>(
        &mut self,
        read: impl FnOnce(&mut dyn FnMut(Logged)) -> R,
    ) -> Result<R, S::Error> {
        let mut result = Ok(());
        let value = read(&mut |item| {
            if result.is_ok() && !self.run.is_done() {
                result = self.take(item);
            }
        });
        result.and(self.run.read_batch()).map(|()| value)
    }

    fn take(&mut self, item: Logged) -> Result<(), S::Error> {
        let origin = item.origin;
        match (item.report, item.frame) {
            (Some(report), _) => {
                self.reports += 1;
                if self.skips_first_report && self.reports == 1 {
                    return Ok(());
                }
                self.run.take_report(report, origin)
            }
            (None, Ok(frame)) => {
                let column = self.references.as_mut().zip(origin.line);
                self.run.take_frame(
                    frame,
                    origin,
                    column.and_then(|(column, line)| column.take(line)),
                )
            }
            (None, Err(skip)) => {
                self.run.output.tally.note_skip(skip, origin.line);
                Ok(())
            }
        }
    }
}
