//! What the unit tests of the text reader share.

use std::{
    format,
    string::{String, ToString},
    sync::LazyLock,
    vec,
    vec::Vec,
};

use super::{
    format::TextFormat,
    judge::{Judge, Placing},
    layout::Layout,
    reader::TextReader,
};
use crate::frame::{Frame, Skip};

/// A window as its digits, samples with spaces between them, and anything else by its name.
pub(super) fn describe(frame: Result<Frame, Skip>) -> String {
    match frame {
        Ok(Frame::Window(symbols)) => {
            symbols.iter().map(|symbol| symbol.map_or("?".into(), |it| it.to_string())).collect()
        }
        Ok(Frame::Scan(samples) | Frame::Levels(samples)) => join(samples, " "),
        Ok(other) => format!("{other:?}"),
        Err(skip) => format!("{skip:?}"),
    }
}

pub(super) fn join(values: &[impl ToString], separator: &str) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

/// Samples that are the same at every call, and that neither rise nor repeat with `row`.
pub(super) fn scan(row: usize, pixels: usize) -> Vec<usize> {
    (0..pixels)
        .map(|pixel| 200 + (pixel * pixel * 37 + row * row * 211 + row * pixel) % 499)
        .collect()
}

/// What a whole log gives.
pub(super) struct Read {
    /// Each frame or skipped line.
    pub(super) items: Vec<String>,
    /// The layout that it was read by, or else those that it could have been.
    pub(super) layouts: Vec<String>,
}

pub(super) fn read(format: TextFormat, log: &str) -> Read {
    let (mut text, mut samples, mut items) = (vec![0; 1 << 16], [0.0; 256], vec![]);
    let mut reader = TextReader::new(format, &mut text, &mut samples);
    let each = &mut |_, _, frame: Result<Frame, Skip>| items.push(describe(frame));
    reader.feed_timed(log.as_bytes(), each);
    reader.finish_timed(each);
    let layouts = reader.layout().into_iter().chain(reader.rivals()).map(ToString::to_string);
    Read { layouts: layouts.collect(), items }
}

/// What a live source has given out once `log` has come, with a pause after each line.
pub(super) fn live(format: TextFormat, log: &str) -> Vec<String> {
    let (mut text, mut samples, mut items) = (vec![0; 1 << 16], [0.0; 256], vec![]);
    let mut reader = TextReader::new(format, &mut text, &mut samples);
    for line in log.split_inclusive('\n') {
        reader.feed(line.as_bytes(), |_, frame| items.push(describe(frame)));
        reader.flush(|_, frame| items.push(describe(frame)));
    }
    items
}

/// What `log` gives by a template, for a binary track of order 4.
pub(super) fn read_by(template: &str, log: &str) -> Vec<String> {
    let layout: Layout = template.parse().unwrap();
    read(TextFormat::new(2, 4).layout(&layout), log).items
}

/// The layout that is guessed for `log`; or its rivals, with ` or ` between them.
pub(super) fn guess(format: TextFormat, log: &str) -> String {
    read(format, log).layouts.join(" or ")
}

/// A log of so many rows.
pub(super) fn log(rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).map(|at| row(at) + "\n").collect()
}

/// The prefer-max sequence of order 8, by its greedy rule, and then its start again.
static TRACK: LazyLock<String> = LazyLock::new(|| {
    let mut track = "1".repeat(8);
    while track.len() < 256 {
        let with_one = format!("{}1", &track[track.len() - 7..]);
        track.push(if track.contains(&with_one) { '0' } else { '1' });
    }
    track.repeat(2)
});

/// The window of a shaft that moves by three symbols for each `row`.
pub(super) fn window(row: usize, length: usize) -> &'static str {
    &TRACK[(40 + 3 * row) % 256..][..length]
}

/// That window as a list.
pub(super) fn symbols(row: usize, length: usize, separator: &str) -> String {
    join(&window(row, length).chars().collect::<Vec<_>>(), separator)
}

/// A format for that track, with nothing to judge by.
pub(super) fn unjudged() -> TextFormat<'static> {
    TextFormat::new(2, 8)
}

/// A format that judges windows by searching the track for them.
pub(super) fn judged() -> TextFormat<'static> {
    TextFormat { judge: Some(&Search), ..unjudged() }
}

struct Search;

impl Judge for Search {
    fn place(&self, frame: Frame) -> Option<Placing> {
        let window = describe(Ok(frame));
        let (position, span) = (TRACK.find(&window)? as f64, window.len() as f64);
        Some(Placing { position, span, is_checked: window.len() >= 16 })
    }

    fn distance(&self, from: f64, to: f64) -> f64 {
        (to - from + 128.0).rem_euclid(256.0) - 128.0
    }
}
