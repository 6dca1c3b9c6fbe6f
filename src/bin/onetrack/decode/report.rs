//! Outcomes as lines for people, JSON or CSV.

use std::{
    fmt,
    io::{self, IsTerminal, Write},
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use onetrack::{Direction, Fix, Refusal, locate::Datum};

use super::{
    Args, Subject,
    placer::{Failure, Outcome},
};
use crate::values::{self, rounded};

/// Every field, in the order of the CSV's columns. JSON has only those that apply.
const FIELDS: [&str; 24] = [
    "status",
    "index",
    "position",
    "degrees",
    "mm",
    "turns",
    "velocity",
    "reacquired",
    "checked",
    "corrected",
    "uncertainty",
    "margin",
    "scale",
    "contrast",
    "blur",
    "symbols",
    "reason",
    "candidates",
    "file",
    "line",
    "frame",
    "counter",
    "micros",
    "missed",
];
const REFRESH: Duration = Duration::from_millis(40);

/// Where a frame came from.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// Whether the frame is a whole file.
    pub(super) is_file: bool,
    pub(super) line: Option<u64>,
    /// Its number from 1, in video or bare samples.
    pub(super) number: Option<u64>,
    pub(super) counter: Option<u32>,
    pub(super) micros: Option<u64>,
    pub(super) missed: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Lines,
    Live,
    Json,
    Csv,
}

#[derive(Clone, Copy)]
enum Value<'v> {
    /// Text that needs no escaping.
    Word(&'static str),
    Text(&'v str),
    Whole(u64),
    Signed(i64),
    Real(f64),
    Flag(bool),
    List(&'v [u64]),
}

/// A fix as the user counts it.
struct Measure {
    degrees: Option<f64>,
    mm: Option<f64>,
    turns: Option<i64>,
    velocity: Option<f64>,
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
            zero: args.zero.as_deref().map_or(Ok(Some(0.0)), |place| zero(place, subject))?,
            first_turns: None,
            pending: if style == Style::Csv {
                format!("{}\n", FIELDS.join(",")).into_bytes()
            } else {
                vec![]
            },
            shown: None,
        })
    }

    pub(super) fn start_file(&mut self, path: &Path) {
        self.file = path.display().to_string();
    }

    pub(super) fn write(&mut self, origin: &Origin, outcome: &Outcome) {
        let measure = outcome.result.as_ref().ok().map(|fix| self.measure(fix));
        let file = (self.names_files || origin.is_file).then_some(self.file.as_str());
        let (out, mut column) = (&mut self.pending, 0);
        match self.style {
            Style::Json => {
                fields(origin, file, outcome, measure.as_ref(), |name, value| {
                    out.extend_from_slice(if std::mem::replace(&mut column, 1) == 0 {
                        b"{\""
                    } else {
                        b",\""
                    });
                    out.extend_from_slice(name.as_bytes());
                    out.extend_from_slice(b"\":");
                    value.write_json(out);
                });
                out.extend_from_slice(b"}\n");
            }
            Style::Csv => {
                fields(origin, file, outcome, measure.as_ref(), |name, value| {
                    while FIELDS[column] != name {
                        out.push(b',');
                        column += 1;
                    }
                    value.write_csv(out);
                });
                out.extend(FIELDS[column + 1..].iter().map(|_| b',').chain([b'\n']));
            }
            Style::Lines => _ = writeln!(out, "{}", Line { origin, file, outcome, measure }),
            Style::Live => {
                out.clear();
                // Back to the start of the line, with wrapping off; then clear the rest of it.
                _ = write!(
                    out,
                    "\r\x1b[?7l{}\x1b[K\x1b[?7h",
                    Line { origin, file, outcome, measure }
                );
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
        let ((position, turns), track) =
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

/// The position in symbols of `--zero`; none for the first fix.
fn zero(place: &str, subject: &Subject) -> Result<Option<f64>> {
    let (track, number) = (subject.track.as_ref(), values::with_unit(place));
    let position = match number.as_ref().map(|(value, unit)| (*value, unit.as_str())) {
        _ if place == "first" => return Ok(None),
        Some((symbols, "")) => Some(symbols),
        Some((degrees, "deg" | "°")) => {
            track.and_then(|track| Some(degrees / track.degrees(1.0)?))
        }
        _ => track.and_then(|track| Some(values::signed_length(place).ok()? / track.mm(1.0)?)),
    };
    if position.is_none_or(|position| position.abs() > 1e13) {
        bail!(
            "--zero takes a position in symbols, `first`, degrees on a disc or drum (90deg), or a length on a strip or drum (12mm)"
        );
    }
    Ok(position)
}

impl Failure {
    pub(super) fn status(&self) -> &'static str {
        if matches!(self, Self::Refused(refusal) if refusal.is_ambiguous()) {
            "ambiguous"
        } else {
            "unreadable"
        }
    }

    fn candidates(&self) -> &[u64] {
        if let Self::Refused(Refusal::Ambiguous(candidates)) = self {
            candidates.as_slice()
        } else {
            &[]
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(refusal) => refusal.fmt(f),
            Self::Cut => f.write_str("cut: shortened, or not as long as the frames about it"),
            Self::BadFile => f.write_str("the file is not a readable picture"),
        }
    }
}

/// Gives `each` the fields that apply, in the order of [`FIELDS`].
#[inline]
fn fields(
    origin: &Origin,
    file: Option<&str>,
    outcome: &Outcome,
    measure: Option<&Measure>,
    mut each: impl FnMut(&'static str, Value),
) {
    let mut maybe =
        |name, value: Option<Value>| value.into_iter().for_each(|value| each(name, value));
    match &outcome.result {
        Ok(fix) => {
            maybe("status", Some(Value::Word("ok")));
            maybe("index", Some(Value::Whole(fix.index)));
            maybe("position", outcome.is_fine.then(|| Value::Real(tidy(fix.position()))));
            if let Some(measure) = measure {
                maybe("degrees", measure.degrees.map(tidy).map(Value::Real));
                maybe("mm", measure.mm.map(tidy).map(Value::Real));
                maybe("turns", measure.turns.map(Value::Signed));
                maybe("velocity", measure.velocity.map(Value::Real));
            }
            maybe(
                "reacquired",
                fix.motion.filter(|motion| motion.reacquired).map(|_| Value::Flag(true)),
            );
            maybe("checked", Some(Value::Flag(fix.checked)));
            maybe("corrected", Some(Value::Whole(fix.corrected.into())));
            if let Some(evidence) = fix.evidence {
                let values = [
                    evidence.uncertainty,
                    evidence.margin,
                    evidence.scale,
                    evidence.contrast,
                    evidence.blur,
                ];
                for (name, value) in
                    ["uncertainty", "margin", "scale", "contrast", "blur"].into_iter().zip(values)
                {
                    maybe(name, Some(Value::Real(rounded(value.into(), 4))));
                }
                maybe("symbols", Some(Value::Whole(evidence.symbols.into())));
            }
        }
        Err(failure) => {
            maybe("status", Some(Value::Word(failure.status())));
            maybe("reason", Some(Value::Text(&failure.to_string())));
            maybe(
                "candidates",
                Some(failure.candidates()).filter(|list| !list.is_empty()).map(Value::List),
            );
        }
    }
    maybe("file", file.map(Value::Text));
    maybe("line", origin.line.map(Value::Whole));
    maybe("frame", origin.number.map(Value::Whole));
    maybe("counter", origin.counter.map(|counter| Value::Whole(counter.into())));
    maybe("micros", origin.micros.map(Value::Whole));
    maybe("missed", (origin.missed > 0).then_some(Value::Whole(origin.missed.into())));
}

/// Rounds off the last few digits, which are only the noise of floating point.
fn tidy(value: f64) -> f64 {
    if (1e-3..1e6).contains(&value.abs()) { (value * 1e9).round() / 1e9 } else { value }
}

impl Value<'_> {
    #[inline]
    fn write_json(self, out: &mut Vec<u8>) {
        // Writing to a vector cannot fail.
        match self {
            Self::Word(word) => [b"\"", word.as_bytes(), b"\""]
                .into_iter()
                .for_each(|part| out.extend_from_slice(part)),
            Self::Text(text) => _ = serde_json::to_writer(out, text),
            Self::Whole(number) => {
                out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes())
            }
            Self::Signed(number) => _ = serde_json::to_writer(out, &number),
            Self::Real(number) => _ = serde_json::to_writer(out, &number),
            Self::Flag(flag) => _ = serde_json::to_writer(out, &flag),
            Self::List(list) => _ = serde_json::to_writer(out, list),
        }
    }

    fn write_csv(self, out: &mut Vec<u8>) {
        match self {
            Self::Word(word) => out.extend(word.bytes()),
            Self::Text(text) => {
                // A spreadsheet would run a file name that starts like a formula.
                let guard =
                    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
                _ = write!(out, "\"{guard}{}\"", text.replace('"', "\"\""));
            }
            Self::List(list) => {
                out.extend(list.iter().map(u64::to_string).collect::<Vec<_>>().join(" ").bytes())
            }
            number => number.write_json(out),
        }
    }
}

/// An outcome for people.
struct Line<'l> {
    origin: &'l Origin,
    file: Option<&'l str>,
    outcome: &'l Outcome,
    measure: Option<Measure>,
}

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file {
            write!(f, "{}: ", file.replace(char::is_control, "\u{fffd}"))?;
        }
        match (self.origin.line, self.origin.number.or(self.origin.counter.map(u64::from))) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (None, Some(number)) => write!(f, "frame {number}: ")?,
            _ => {}
        }
        match (&self.outcome.result, &self.measure) {
            (Ok(fix), Some(measure)) => self.fix(f, fix, measure)?,
            (Err(failure), _) => {
                write!(f, "{}: {failure}", failure.status())?;
                failure
                    .candidates()
                    .iter()
                    .zip([": "].into_iter().chain(std::iter::repeat(", ")))
                    .try_for_each(|(index, gap)| write!(f, "{gap}{index}"))?;
            }
            _ => {}
        }
        if self.origin.missed > 0 { write!(f, "  ({} missed)", self.origin.missed) } else { Ok(()) }
    }
}

impl Line<'_> {
    fn fix(&self, f: &mut fmt::Formatter<'_>, fix: &Fix, measure: &Measure) -> fmt::Result {
        let decimals = if fix.evidence.is_some() { 4 } else { 3 };
        measure.degrees.iter().try_for_each(|degrees| write!(f, "{degrees:.decimals$}°  "))?;
        measure.mm.iter().try_for_each(|mm| write!(f, "{mm:.decimals$} mm  "))?;
        match fix.evidence {
            Some(evidence) => write!(
                f,
                "position {:.4} ± {}",
                fix.position(),
                rounded(evidence.uncertainty.into(), 1)
            )?,
            None if self.outcome.is_fine => write!(f, "position {:.1}", fix.position())?,
            None => write!(f, "index {}", fix.index)?,
        }
        if let (Some(turns), Some(velocity)) = (measure.turns, measure.velocity) {
            measure.degrees.iter().try_for_each(|_| write!(f, "  turn {turns}"))?;
            write!(f, "  {velocity:+.2}/frame")?;
        }
        if fix.corrected > 0 {
            write!(f, "  ({} corrected)", fix.corrected)?;
        }
        let remarks = [
            (fix.motion.is_some_and(|motion| motion.reacquired), "  (found again)"),
            (!fix.checked, "  (unchecked)"),
        ];
        remarks
            .iter()
            .filter(|(applies, _)| *applies)
            .try_for_each(|(_, remark)| f.write_str(remark))
    }
}
