//! Prints outcomes in the style that was asked for, counted from the user's zero.

use std::{
    io::{self, IsTerminal, Write},
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use onetrack::{
    Direction, Fix,
    locate::{Datum, Travel},
};

use super::{
    Args, Subject,
    entry::{Entry, Measure},
    fields,
    outcome::{Origin, Outcome},
};
use crate::values;

const REFRESH: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Lines,
    Live,
    Json,
    Csv,
}

pub(super) struct Report<'s> {
    subject: &'s Subject,
    style: Style,
    names_files: bool,
    file: String,
    direction: Direction,
    /// None until the first fix, if that is to be the zero.
    zero: Option<f64>,
    first_turns: Option<i64>,
    pending: Vec<u8>,
    shown: Option<Instant>,
}

impl<'s> Report<'s> {
    pub(super) fn new(args: &Args, subject: &'s Subject, names_files: bool) -> Result<Self> {
        let is_live = args.live || (args.port.is_some() && io::stdout().is_terminal());
        let style = [(args.json, Style::Json), (args.csv, Style::Csv), (is_live, Style::Live)]
            .iter()
            .find(|(is, _)| *is)
            .map_or(Style::Lines, |(_, style)| *style);
        if subject.track.is_none() && (args.zero.is_some() || args.count_down) {
            bail!("--zero and --count-down move degrees and mm, which need a track file");
        }
        Ok(Self {
            subject,
            style,
            names_files,
            file: String::new(),
            direction: if args.count_down { Direction::Backward } else { Direction::Forward },
            zero: match (args.zero.as_deref(), &subject.track) {
                (Some("first"), _) => None,
                (Some(place), Some(track)) => Some(
                    values::position(place, track)
                        .context("--zero is neither `first` nor a place")?,
                ),
                _ => Some(0.0),
            },
            first_turns: None,
            pending: if style == Style::Csv { fields::csv_header().into_bytes() } else { vec![] },
            shown: None,
        })
    }

    pub(super) fn start_file(&mut self, path: &Path) {
        self.file = path.display().to_string();
    }

    pub(super) fn write(&mut self, origin: &Origin, outcome: &Outcome) {
        let measure = outcome.result.as_ref().ok().map(|fix| self.measure(fix));
        let file = (self.names_files || origin.is_file).then_some(self.file.as_str());
        let (entry, out) = (Entry { origin, file, outcome, measure }, &mut self.pending);
        match self.style {
            Style::Json => fields::write_json(&entry, out),
            Style::Csv => fields::write_csv(&entry, out),
            Style::Lines => _ = writeln!(out, "{entry}"),
            Style::Live => {
                out.clear();
                // Back to the start of the line, with wrapping off; then clear the rest of it.
                _ = write!(out, "\r\x1b[?7l{entry}\x1b[K\x1b[?7h");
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
        if self.style == Style::Live && self.shown.take().is_some() {
            self.pending.push(b'\n');
        }
        self.flush()
    }

    fn measure(&mut self, fix: &Fix) -> Measure {
        let datum = Datum::new(*self.zero.get_or_insert(fix.position()), self.direction);
        let (Travel { position, turns, .. }, track) =
            (datum.measure(&self.subject.pattern, fix), self.subject.track.as_ref());
        let sign = if self.direction == Direction::Forward { 1.0 } else { -1.0 };
        Measure {
            degrees: track.and_then(|track| track.degrees(position)),
            mm: track.and_then(|track| track.mm(position)),
            turns: fix.motion.map(|_| turns - *self.first_turns.get_or_insert(turns)),
            velocity: fix
                .motion
                .map(|motion| (sign * f64::from(motion.velocity) * 1e4).round() / 1e4 + 0.0),
        }
    }
}
