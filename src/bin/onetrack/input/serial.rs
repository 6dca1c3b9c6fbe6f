//! Passes what a serial port sends to a pipeline.

use std::{
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use onetrack::pipeline::{Pipeline, SharedTrack, Sink};

use super::port::{Delivery, End, Port};
use crate::terminal::note;

/// A reader that keeps falling behind is told so no more often than this.
const WARNING_PERIOD: Duration = Duration::from_secs(5);

/// Reads until the pipeline has had enough, the user presses Ctrl-C, or the port closes.
pub(super) fn read(
    device: &Path,
    baud: u32,
    pipeline: &mut Pipeline<impl SharedTrack, impl Sink<Error = anyhow::Error>>,
) -> Result<()> {
    let (mut port, opened) = (Port::open(device, baud)?, Instant::now());
    let mut serial = pipeline.serial(&device.to_string_lossy(), baud);
    let mut warned = None::<Instant>;
    let end = loop {
        let Delivery { chunk, lost, end } = port.take();
        if !lost.is_empty() {
            serial.lose(&lost)?;
            if warned.is_none_or(|warned| warned.elapsed() >= WARNING_PERIOD) {
                note("warning: frames arrive faster than they are taken; dropping the oldest");
                warned = Some(Instant::now());
            }
        }
        if let Some((arrival, bytes)) = chunk {
            serial.receive(&bytes, arrival - opened)?;
        }
        if serial.needs_scan_request() {
            port.ask_for_scans();
        }
        if let Some(hint) = serial.catch_up(opened.elapsed())? {
            note(format_args!("hint: {hint}"));
        }
        match end {
            _ if serial.is_done() => return Ok(()),
            Some(end) => break end,
            None => {}
        }
    };
    serial.close()?;
    match end {
        End::Closed(error) if !pipeline.is_done() => bail!(
            "{} was unplugged or closed ({error}); reconnect it, and start again",
            device.display()
        ),
        _ => Ok(()),
    }
}
