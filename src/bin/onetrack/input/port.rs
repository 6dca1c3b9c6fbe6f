//! The one way to open a serial port: locked, emptied, and read without ever building a backlog.
//!
//! One thread empties the port into an inbox. If whoever takes from that falls behind, the oldest
//! bytes are thrown away and counted.

use std::{
    collections::VecDeque,
    io::{self, ErrorKind},
    path::Path,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Error, Result, anyhow};
use onetrack::frame::{Dropped, SCAN_REQUEST};
use serial2::{IntoSettings, KeepSettings, SerialPort};

use crate::interrupt::Listener;

/// Bytes that have waited longer than this, or beyond this many, are dropped.
const MAX_AGE: Duration = Duration::from_millis(500);
const MAX_WAITING: usize = 1 << 20;
const POLL: Duration = Duration::from_millis(50);
/// A device has this long to heed a request before it is asked again.
const RETRY: Duration = Duration::from_millis(250);

/// An open port. While it lives, Ctrl-C ends its input and not the process.
pub(super) struct Port {
    serial: Arc<SerialPort>,
    shared: Arc<Shared>,
    ctrl_c: Listener,
    asked: Option<Instant>,
}

/// One chunk with its time of arrival, what was dropped before it, and whether it is the last.
#[derive(Default)]
pub(super) struct Delivery {
    pub(super) chunk: Option<(Instant, Vec<u8>)>,
    pub(super) lost: Dropped,
    pub(super) end: Option<End>,
}

/// Why no more will come.
pub(super) enum End {
    Interrupted,
    Closed(io::Error),
}

#[derive(Default)]
struct Inbox {
    chunks: VecDeque<(Instant, Vec<u8>)>,
    waiting: usize,
    lost: Dropped,
    /// Why the port has closed.
    end: Option<io::Error>,
}

#[derive(Default)]
struct Shared {
    inbox: Mutex<Inbox>,
    arrived: Condvar,
}

impl Port {
    pub(super) fn open(device: &Path, baud: u32) -> Result<Self> {
        let (serial, shared) = (Arc::new(claim(device, baud)?), Arc::new(Shared::default()));
        let (port, filled) = (Arc::clone(&serial), Arc::clone(&shared));
        thread::spawn(move || filled.fill(&port));
        Ok(Self { serial, shared, ctrl_c: Listener::new(), asked: None })
    }

    /// Asks for raw scans. Call it only on hearing a report: no other device expects to be written to.
    pub(super) fn ask_for_scans(&mut self) {
        if self.asked.is_none_or(|asked| asked.elapsed() > RETRY) {
            // If this is lost, more reports will come.
            _ = self.serial.write_all(SCAN_REQUEST);
            self.asked = Some(Instant::now());
        }
    }

    /// Waits a little for bytes, and takes one chunk: the rest can still be dropped if that is
    /// slow.
    pub(super) fn take(&self) -> Delivery {
        if self.ctrl_c.take() {
            return Delivery { end: Some(End::Interrupted), ..Delivery::default() };
        }
        let waited = self.shared.arrived.wait_timeout_while(self.shared.lock(), POLL, |inbox| {
            inbox.chunks.is_empty() && inbox.end.is_none()
        });
        let (mut inbox, _) = waited.unwrap_or_else(PoisonError::into_inner);
        inbox.drop_stale();
        let chunk = inbox.chunks.pop_front();
        inbox.waiting -= chunk.as_ref().map_or(0, |(_, bytes)| bytes.len());
        let end = if inbox.chunks.is_empty() { inbox.end.take() } else { None };
        Delivery { chunk, lost: std::mem::take(&mut inbox.lost), end: end.map(End::Closed) }
    }
}

fn claim(device: &Path, baud: u32) -> Result<SerialPort> {
    // Nothing is changed until the port is ours, so as not to disturb another reader.
    let mut port = SerialPort::open(device, KeepSettings)
        .and_then(|port| lock(&port).map(|()| port))
        .map_err(|error| refusal(device, &error))?;
    let mut settings = port.get_configuration()?;
    baud.apply_to_settings(&mut settings)
        .and_then(|()| port.set_configuration(&settings))
        .map_err(|error| {
            anyhow!("{} does not take --baud {baud} ({error}); try 115200", device.display())
        })?;
    port.set_read_timeout(Duration::from_secs(3600))?;
    port.set_write_timeout(POLL)?;
    // What was queued before now says where the sensor once was.
    port.discard_input_buffer()?;
    // Many USB boards send nothing until these are raised; a port without them does not care.
    _ = (port.set_dtr(true), port.set_rts(true));
    Ok(port)
}

/// Takes the lock that serial terminals respect. It lasts as long as the process has the port.
#[cfg(unix)]
fn lock(port: &SerialPort) -> io::Result<()> {
    use rustix::{
        fs::{FlockOperation, flock},
        io::Errno,
    };
    match flock(port, FlockOperation::NonBlockingLockExclusive) {
        Err(Errno::WOULDBLOCK) => Err(ErrorKind::ResourceBusy.into()),
        // A port that has no locks can still be read.
        _ => Ok(()),
    }
}

/// Windows opens a port for one program at a time.
#[cfg(not(unix))]
fn lock(_: &SerialPort) -> io::Result<()> {
    Ok(())
}

fn refusal(device: &Path, error: &io::Error) -> Error {
    let cause = match error.kind() {
        ErrorKind::NotFound => format!("there is no such device; {}", available()),
        ErrorKind::ResourceBusy => {
            "another program is using it; close that, such as a serial monitor".into()
        }
        ErrorKind::PermissionDenied => format!(
            "{error}; check that it is not in use, and that you may use it (on Linux, the dialout \
             group)"
        ),
        _ if device.is_file() => "it is a file and no port; leave out --port".into(),
        _ => format!("{error}; {}", available()),
    };
    anyhow!("cannot open {}: {cause}", device.display())
}

fn available() -> String {
    let ports = SerialPort::available_ports().unwrap_or_default();
    let mut names: Vec<_> = ports.iter().map(|port| port.display().to_string()).collect();
    names.sort();
    if names.is_empty() {
        return "no serial ports were found, so check that it is plugged in".into();
    }
    format!("the serial ports here are {}", names.join(", "))
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fill(&self, port: &SerialPort) {
        let mut buffer = [0; 4096];
        let end = loop {
            match port.read(&mut buffer) {
                Ok(0) => break io::Error::other("end of input"),
                Ok(length) => {
                    let mut inbox = self.lock();
                    inbox.chunks.push_back((Instant::now(), buffer[..length].to_vec()));
                    inbox.waiting += length;
                    inbox.drop_stale();
                }
                Err(error)
                    if matches!(
                        error.kind(),
                        ErrorKind::TimedOut | ErrorKind::Interrupted | ErrorKind::WouldBlock
                    ) => {}
                Err(error) => break error,
            }
            self.arrived.notify_one();
        };
        self.lock().end = Some(end);
        self.arrived.notify_one();
    }
}

impl Inbox {
    fn drop_stale(&mut self) {
        while self
            .chunks
            .front()
            .is_some_and(|(arrival, _)| arrival.elapsed() > MAX_AGE || self.waiting > MAX_WAITING)
            && let Some((_, bytes)) = self.chunks.pop_front()
        {
            self.waiting -= bytes.len();
            self.lost.add(&bytes);
        }
    }
}
