//! Prints records in the style that was asked for.

use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

use anyhow::Result;
use onetrack::pipeline::Record;

use super::Args;

/// A line that is kept up to date is drawn no more often than this.
const REFRESH: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Lines,
    Live,
    Json,
    Csv,
}

pub(super) struct Printer {
    style: Style,
    pending: Vec<u8>,
    shown: Option<Instant>,
}

impl Printer {
    pub(super) fn new(args: &Args) -> Self {
        let style = if args.json {
            Style::Json
        } else if args.csv {
            Style::Csv
        } else if args.live || (args.input.port.is_some() && io::stdout().is_terminal()) {
            Style::Live
        } else {
            Style::Lines
        };
        let pending = if style == Style::Csv { Record::csv_header().into_bytes() } else { vec![] };
        Self { style, pending, shown: None }
    }

    pub(super) fn write(&mut self, record: &Record) {
        let out = &mut self.pending;
        match self.style {
            Style::Json => record.write_json(out),
            Style::Csv => record.write_csv(out),
            Style::Lines => _ = writeln!(out, "{record}"),
            Style::Live => {
                out.clear();
                // Back to the start of the line, with wrapping off; then clear the rest of it.
                _ = write!(out, "\r\x1b[?7l{record}\x1b[K\x1b[?7h");
            }
        }
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        if self.pending.is_empty()
            || (self.style == Style::Live
                && self.shown.is_some_and(|shown| shown.elapsed() < REFRESH))
        {
            return Ok(());
        }
        let mut out = io::stdout().lock();
        out.write_all(&self.pending)?;
        self.pending.clear();
        self.shown = Some(Instant::now());
        Ok(out.flush()?)
    }

    pub(super) fn finish(&mut self) -> Result<()> {
        // The last record is shown however soon it came after the one before.
        if self.style == Style::Live && (self.shown.take().is_some() || !self.pending.is_empty()) {
            self.pending.push(b'\n');
        }
        self.flush()
    }
}
