//! Lets the track decide how a text log is laid out.

use alloc::vec;
use core::panic::RefUnwindSafe;

use crate::{
    Encoder,
    encoder::{AsTrack, installation, workspace_len},
    frame::{Frame, Judge, Placing, TextFormat},
};

impl<T: AsTrack + Sync + RefUnwindSafe> Encoder<T> {
    /// `format`, with this track and mounting to decide where a log could be read in several ways.
    /// A frame that is wrapped over lines, or a flag beside a window, is found only so.
    pub fn judging<'a>(&'a self, mut format: TextFormat<'a>) -> TextFormat<'a> {
        format.judge = Some(self);
        format.samples = installation(self.track()).and_then(|known| Some(known.lens?.length));
        // A range of pixels is counted from the start of the list.
        if format.samples.is_none() && self.settings().pixels.is_some() {
            format.keep_counters()
        } else {
            format
        }
    }
}

impl<T: AsTrack + Sync + RefUnwindSafe> Judge for Encoder<T> {
    fn place(&self, frame: Frame) -> Option<Placing> {
        let (length, pixels) = match frame {
            Frame::Window(symbols) => (symbols.len(), 0),
            Frame::Scan(samples) => (samples.len(), samples.len()),
            _ => return None,
        };
        let mut alone = Encoder::with_settings(self.track(), self.settings().unfollowed()).ok()?;
        let reading = alone.read_in(frame, None, &mut vec![0.0; workspace_len(pixels)]);
        let placing = Placing {
            position: reading.position.unwrap_or(reading.index? as f64),
            span: length as f64 / f64::from(reading.scale.unwrap_or(1.0)),
            is_checked: reading.checked,
        };
        (reading.corrected == 0 || pixels > 0).then_some(placing)
    }

    fn distance(&self, from: f64, to: f64) -> f64 {
        let (start, end) = (from as u64, to as u64);
        self.track().pattern().distance(start, end) as f64 + (to - end as f64)
            - (from - start as f64)
    }
}
