//! An entry's fields, as JSON or CSV.

use std::io::Write;

use super::entry::Entry;
use crate::values::rounded;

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

pub(super) fn csv_header() -> String {
    format!("{}\n", FIELDS.join(","))
}

pub(super) fn write_csv(entry: &Entry, out: &mut Vec<u8>) {
    let mut column = 0;
    fields(entry, |name, value| {
        while FIELDS[column] != name {
            out.push(b',');
            column += 1;
        }
        value.write_csv(out);
    });
    out.extend(FIELDS[column + 1..].iter().map(|_| b',').chain([b'\n']));
}

pub(super) fn write_json(entry: &Entry, out: &mut Vec<u8>) {
    let mut before = b'{';
    fields(entry, |name, value| {
        out.extend_from_slice(&[std::mem::replace(&mut before, b','), b'"']);
        out.extend_from_slice(name.as_bytes());
        out.extend_from_slice(b"\":");
        value.write_json(out);
    });
    out.extend_from_slice(b"}\n");
}

/// Gives `each` the fields that apply, in the order of [`FIELDS`].
#[inline]
fn fields(entry: &Entry, mut each: impl FnMut(&'static str, Value)) {
    let &Entry { origin, file, outcome, ref measure } = entry;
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
