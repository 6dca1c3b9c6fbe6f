//! A record's fields, as JSON or CSV.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use std::io::Write;

use super::Record;
use crate::{
    advice::words::{rounded, short_of},
    encoder::Value,
    json::{self, Json},
};

/// The CSV's columns, in the order in which they were released. JSON has only those that apply.
const COLUMNS: [&str; 28] = [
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
    "seconds",
    "speed",
    "between",
    "turns_in_doubt",
];

#[derive(Clone, Copy)]
enum Field<'v> {
    Value(Value<'v>),
    /// The user's own text.
    Text(&'v str),
}

impl Record<'_> {
    /// The first line of a CSV file. Later releases add columns only at its end.
    pub fn csv_header() -> String {
        format!("{}\n", COLUMNS.join(","))
    }

    /// Appends a line of CSV, in which a field that does not apply is empty.
    pub fn write_csv(&self, out: &mut Vec<u8>) {
        let mut row = [None; COLUMNS.len()];
        for_each_field(self, |name, field| {
            let column = COLUMNS.iter().position(|&column| column == name);
            row[column.expect("every field has a column")] = Some(field);
        });
        for (column, field) in row.into_iter().enumerate() {
            out.extend((column > 0).then_some(b','));
            field.into_iter().for_each(|field| field.write_csv(out));
        }
        out.push(b'\n');
    }

    /// Appends a line of JSON: an object with the fields that apply.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let mut is_first = true;
        for_each_field(self, |name, field| {
            json::start_field(name, core::mem::take(&mut is_first), out);
            field.write_json(out);
        });
        out.extend_from_slice(b"}\n");
    }
}

/// Gives `each` the fields that apply: the reading's, and then where its frame came from.
#[inline]
fn for_each_field<'e>(record: &Record<'e>, mut each: impl FnMut(&'static str, Field<'e>)) {
    let &Record { file, origin, reading, .. } = record;
    reading.for_each_field(|name, value| {
        if let Some(value) = value {
            each(name, Field::Value(tidy(name, value, record.end_of_turn)));
        }
    });
    if let Some(file) = file {
        each("file", Field::Text(file));
    }
    let numbers = [
        ("line", origin.line),
        ("frame", origin.number),
        ("counter", origin.counter.map(u64::from)),
        ("micros", origin.counter.and(origin.micros)),
        ("missed", (origin.missed > 0).then_some(origin.missed.into())),
    ];
    for (name, number) in numbers {
        if let Some(number) = number {
            each(name, Field::Value(Value::Whole(number)));
        }
    }
}

/// Rounds off the digits that are only noise.
#[inline]
fn tidy<'v>(name: &str, value: Value<'v>, end_of_turn: f64) -> Value<'v> {
    Value::Real(match (name, value) {
        ("velocity", Value::Real(step)) => (step * 1e4).round() / 1e4 + 0.0,
        ("speed", Value::Real(speed)) => rounded(speed, 6),
        (_, Value::Real(real)) if (1e-3..1e6).contains(&real.abs()) => {
            // Rounding must not start the next turn or symbol, which `turns` and `index` have not.
            let limit = match name {
                "degrees" => end_of_turn,
                "position" => real.floor() + 1.0,
                _ => f64::INFINITY,
            };
            (short_of(limit, real, 9) * 1e9).round() / 1e9
        }
        (_, Value::Rough(rough)) => rounded(rough.into(), 4),
        _ => return value,
    })
}

impl Field<'_> {
    #[inline]
    fn write_json(self, out: &mut Vec<u8>) {
        match self {
            Self::Text(text) | Self::Value(Value::Word(text)) => text.write_json(out),
            Self::Value(Value::Whole(number)) => number.write_json(out),
            Self::Value(Value::Signed(number)) => number.write_json(out),
            Self::Value(Value::Real(number)) => number.write_json(out),
            Self::Value(Value::Rough(number)) => f64::from(number).write_json(out),
            Self::Value(Value::Flag(flag)) => flag.write_json(out),
            Self::Value(Value::Reason(reason)) => reason.to_string().as_str().write_json(out),
            Self::Value(Value::Indexes(indexes)) => indexes.write_json(out),
        }
    }

    fn write_csv(self, out: &mut Vec<u8>) {
        match self {
            Self::Value(Value::Word(word)) => out.extend(word.bytes()),
            Self::Value(Value::Reason(reason)) => Field::Text(&reason.to_string()).write_csv(out),
            Self::Value(Value::Indexes(list)) => {
                out.extend(list.iter().map(u64::to_string).collect::<Vec<_>>().join(" ").bytes())
            }
            Self::Value(_) => self.write_json(out),
            Self::Text(text) => {
                // A spreadsheet would run a file name that starts like a formula.
                let guard =
                    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
                _ = write!(out, "\"{guard}{}\"", text.replace('"', "\"\""));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::{Design, Encoder, Shape, Window, frame::Origin};

    #[test]
    fn the_end_of_a_turn_is_not_rounded_up_to_the_next() {
        let track = Design::new(Shape::disc(80.0, 8.0)).positions(360).unwrap();
        let mut reading = Encoder::new(track).read(Window::packed(0b0_1101_0011, 9));
        for (end, last) in [(360.0, 359), (180.0, 179)] {
            let nearly = Some(end - 1e-11);
            (reading.degrees, reading.position, reading.uncertainty) = (nearly, nearly, Some(0.01));
            let (origin, reading) = (&Origin::default(), &reading);
            let record = Record { file: None, origin, reading, view: None, end_of_turn: end };
            let line = record.to_string();
            assert!(line.starts_with(&format!("{last}.9999°  position {last}.9999 ")), "{line}");

            let mut json = vec![];
            record.write_json(&mut json);
            let json = String::from_utf8(json).unwrap();
            let fields = format!(r#""position":{last}.999999999,"degrees":{last}.999999999"#);
            assert!(json.contains(&fields), "{json}");
        }
    }
}
