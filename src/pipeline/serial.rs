//! A stream from a serial port: one that starts in the middle, may lose bytes, and never ends.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::{mem, time::Duration};

use super::{Cause, Hint, Reports, SharedTrack, Sink, stream::Stream};
use crate::{
    advice::{Names, words::counted},
    frame::Dropped,
};

/// The first lines wait this long for their neighbours, since the first may have lost its start.
const SETTLING: Duration = Duration::from_millis(250);
/// A device that is silent for this long after the port opens was not in the middle of a line.
const QUIET: Duration = Duration::from_millis(20);
/// How long the user waits for a first frame before being told what has come instead.
const HINT_AFTER: Duration = Duration::from_millis(1500);
/// How many of the latest bytes are judged for that hint, and how many characters it shows.
const JUDGED_BYTES: usize = 256;
const SHOWN_CHARACTERS: usize = 60;
/// The least share of printable bytes in text. In random bytes it is two in five.
const MIN_PRINTABLE: f64 = 0.75;

/// Reads what a serial port sends. The caller owns the port and the clock: every time here is
/// counted from when the port was opened.
///
/// Get one from [`Pipeline::serial`](super::Pipeline::serial).
pub struct Serial<'s, 'p, T, S> {
    stream: Stream<'s, 'p, T, S>,
    device: String,
    baud: u32,
    first_arrival: Option<Duration>,
    /// Whether the device has sent a reading of its own since the caller last asked.
    has_new_report: bool,
    /// What has come while there is no frame: how many bytes, and the latest of them.
    bytes: u64,
    latest: Vec<u8>,
    has_hinted: bool,
}

impl<'s, 'p, T: SharedTrack, S: Sink> Serial<'s, 'p, T, S> {
    pub(super) fn new(mut stream: Stream<'s, 'p, T, S>, device: &str, baud: u32) -> Self {
        stream.items.skips_first_report = true;
        Self {
            stream,
            device: device.to_string(),
            baud,
            first_arrival: None,
            has_new_report: false,
            bytes: 0,
            latest: Vec::new(),
            has_hinted: false,
        }
    }

    /// Whether as many frames have come as were wanted.
    pub fn is_done(&self) -> bool {
        self.stream.items.run.is_done()
    }

    /// Reads the bytes that came at `arrival`.
    ///
    /// # Errors
    /// If the sink fails, or no such frames can be read.
    pub fn receive(&mut self, bytes: &[u8], arrival: Duration) -> Result<(), S::Error> {
        if self.first_arrival.is_none() {
            // Any hint so far was about silence, and what has broken it may need another.
            (self.first_arrival, self.has_hinted) = (Some(arrival), false);
            // The tail of a packed word is a packed word too, and nothing would show the cut.
            if self.stream.items.run.options.packed.is_some() && arrival < QUIET {
                self.stream.interrupt(&Dropped::default())?;
            }
        }
        let reports = self.stream.items.reports;
        self.stream.feed(bytes)?;
        self.has_new_report |= self.stream.items.reports > reports;

        if self.stream.items.run.frames() == 0 {
            self.bytes += bytes.len() as u64;
            self.latest.extend(bytes);
            self.latest.drain(..self.latest.len().saturating_sub(JUDGED_BYTES));
        }
        Ok(())
    }

    /// Notes bytes that were thrown away to keep up.
    ///
    /// # Errors
    /// As [`Self::receive`].
    pub fn lose(&mut self, dropped: &Dropped) -> Result<(), S::Error> {
        let frames = self.stream.interrupt(dropped)?;
        self.stream.items.run.output.tally.counts.dropped += frames;
        Ok(())
    }

    /// Whether to send [`SCAN_REQUEST`](crate::frame::SCAN_REQUEST) now. It is so only after a
    /// device's own reading, since no other device expects to be written to.
    pub fn needs_scan_request(&mut self) -> bool {
        let run = &self.stream.items.run;
        let wants_scans = run.options.reports == Reports::Skip || run.lap.is_some();
        mem::take(&mut self.has_new_report) && wants_scans
    }

    /// Gives out what need wait no longer. Call it often, whether or not bytes have come. If no
    /// frame has come in good time, it says once what has come instead.
    ///
    /// # Errors
    /// As [`Self::receive`].
    pub fn catch_up(&mut self, now: Duration) -> Result<Option<Hint>, S::Error> {
        if self.first_arrival.is_some_and(|first| now > first + SETTLING) {
            self.stream.flush()?;
        }
        self.stream.items.run.caught_up()?;
        let is_late = now >= self.first_arrival.unwrap_or_default() + HINT_AFTER;
        if !is_late || self.has_hinted || self.stream.items.run.frames() > 0 {
            return Ok(None);
        }
        self.has_hinted = true;
        Ok(Some(self.hint()))
    }

    /// Ends the stream, whose last line may have lost its end.
    ///
    /// # Errors
    /// As [`Self::receive`].
    pub fn close(mut self) -> Result<(), S::Error> {
        self.stream.flush()?;
        self.stream.interrupt(&Dropped::default())?;
        self.stream.finish()
    }

    fn hint(&self) -> Hint {
        let Names { baud, raw, format, request_scans, .. } =
            self.stream.items.run.options.dialect.names();
        let (device, speed, bytes) = (&self.device, self.baud, counted(self.bytes, "byte"));
        let is_printable = |byte: &&u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let printable = self.latest.iter().filter(is_printable).count();

        let (cause, wording) = if self.stream.items.reports > 1 {
            let wording = format!(
                "{device} sends its own readings, and no scans when asked; leave out {request_scans}"
            );
            (Cause::NoScans, wording)
        } else if self.bytes == 0 {
            let wording = format!(
                "nothing has come from {device} yet; check that the device is sending, and that \
                 its speed is {baud} {speed}"
            );
            (Cause::Silence, wording)
        } else if (printable as f64) < MIN_PRINTABLE * self.latest.len() as f64 {
            let wording = format!(
                "{bytes} from {device}, neither text nor frames; if its speed is not {speed}, give \
                 the right {baud}, such as 9600; for bare samples use {raw}"
            );
            (Cause::Noise, wording)
        } else {
            let text = String::from_utf8_lossy(&self.latest);
            let line = text.lines().max_by_key(|line| line.len()).unwrap_or_default();
            let wording = format!(
                "{bytes} from {device}, but no frame yet in lines like {:?}; describe a frame's \
                 line with {format}, or if this is garbled, check {baud} {speed}",
                line.chars().take(SHOWN_CHARACTERS).collect::<String>()
            );
            (Cause::UnknownText, wording)
        };
        Hint::new(cause, wording)
    }
}
