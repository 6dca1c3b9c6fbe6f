//! The track file: short, commented TOML.

use alloc::{
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use serde::{Deserialize, Serialize};

use super::{Design, LineCode, Shape, Track, TrackError, pattern::Source, spans::Span};
use crate::sequence::{Prefer, Sequence, SequenceError};

const FORMAT: i64 = 1;
const SYMBOLS_PER_LINE: usize = 64;

/// What stands beside each key.
const COMMENTS: [(&str, &str); 11] = [
    ("format", "version of this file's layout"),
    ("diameter", "mm, at the outer edge of the code"),
    ("pitch", "mm for each symbol"),
    ("width", "mm across the code band"),
    ("bore", "mm, the hole for the shaft"),
    ("code", "plain: one cell a symbol; manchester: two"),
    ("positions", "symbols on the track"),
    ("alphabet", "k, the number of different symbols"),
    ("order", "n, the symbols that identify a position"),
    ("prefer", "which De Bruijn sequence"),
    ("spans", "[start, length] of each stretch taken from it"),
];

/// Why a track file cannot be read. The message names the key or the line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FileError(String);

impl From<TrackError> for FileError {
    fn from(error: TrackError) -> Self {
        Self(match error {
            TrackError::Sequence(SequenceError::Alphabet) => format!("`alphabet`: {error}"),
            TrackError::Sequence(SequenceError::Order(_)) => format!("`order`: {error}"),
            TrackError::Sequence(_) => format!("`symbols`: {error}"),
            TrackError::Collision(..) => {
                format!("`order` does not suit `spans` or `symbols`: {error}")
            }
            _ => error.to_string(),
        })
    }
}

/// Read first, so that a later format is named as such and not by its unknown keys.
#[derive(Deserialize)]
struct Version {
    format: Option<i64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: i64,
    shape: ShapeName,
    diameter: Option<f64>,
    pitch: Option<f64>,
    width: f64,
    bore: Option<f64>,
    code: LineCode,
    positions: u64,
    alphabet: u16,
    order: usize,
    prefer: Option<Prefer>,
    spans: Option<Vec<(u64, u64)>>,
    symbols: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ShapeName {
    Disc,
    Strip,
    Drum,
}

impl Track<'_> {
    /// Reads and validates a track file.
    ///
    /// # Errors
    /// If the text is not a track file, or describes no possible track.
    pub fn from_toml(text: &str) -> Result<Self, FileError> {
        let syntax = |error: toml::de::Error| FileError(error.to_string().trim_end().into());
        match toml::from_str::<Version>(text).map_err(syntax)?.format {
            Some(FORMAT) => toml::from_str::<File>(text).map_err(syntax)?.into_track(),
            Some(other) => Err(FileError(format!(
                "`format` is {other}, but this release reads {FORMAT}; upgrade onetrack"
            ))),
            None => Err(FileError(
                "`format` is missing, so this is not a track file; make one with `onetrack design`"
                    .into(),
            )),
        }
    }

    /// The text of the track file.
    pub fn to_toml(&self) -> String {
        let body =
            toml::to_string(&File::of(self)).expect("every field of a valid track fits TOML");
        let mut text = format!(
            "# A onetrack encoder track, fingerprint {:08x}.\n\
             # Keep this file with the part. Sizes may be edited; the other keys define the marks.\n",
            self.fingerprint()
        );
        for line in body.lines() {
            let key = line.split_once(" = ").map(|(key, _)| key);
            text += &match COMMENTS.iter().find(|(commented, _)| Some(*commented) == key) {
                Some((_, comment)) => format!("{line:<22} # {comment}\n"),
                None => format!("{line}\n"),
            };
        }
        text
    }
}

impl File {
    fn of(track: &Track) -> Self {
        let (shape, diameter, pitch, bore) = match track.shape {
            Shape::Disc { diameter, bore, .. } => (ShapeName::Disc, Some(diameter), None, bore),
            Shape::Strip { pitch, .. } => (ShapeName::Strip, None, Some(pitch), None),
            Shape::Drum { diameter, .. } => (ShapeName::Drum, Some(diameter), None, None),
        };
        let alphabet = track.pattern.alphabet();
        let (prefer, spans, symbols) = match &track.pattern.source {
            Source::Spans(cut) => {
                let spans =
                    cut.spans().map(|span| (span.first, span.last - span.first + 1)).collect();
                (Some(cut.decoder.sequence().prefer()), Some(spans), None)
            }
            Source::Listed(listed) => (None, None, Some(write_symbols(&listed.symbols, alphabet))),
        };
        Self {
            format: FORMAT,
            shape,
            diameter,
            pitch,
            width: track.shape.width(),
            bore,
            code: track.code,
            positions: track.positions(),
            alphabet,
            order: track.pattern.order(),
            prefer,
            spans,
            symbols,
        }
    }

    fn into_track(self) -> Result<Track<'static>, FileError> {
        let design = Design::new(self.shape()?)
            .line_code(self.code)
            .alphabet(self.alphabet)
            .order(self.order);
        let track = match (&self.symbols, self.prefer, &self.spans) {
            (Some(symbols), None, None) => {
                design.symbols(&read_symbols(symbols, self.alphabet)?)?
            }
            (None, Some(prefer), Some(spans)) => {
                let sequence =
                    Sequence::new(self.alphabet, self.order, prefer).map_err(TrackError::from)?;
                let span = |&(first, length): &(u64, u64)| {
                    Some(Span { first, last: first.checked_add(length.checked_sub(1)?)? })
                };
                let spans: Option<Vec<Span>> = spans.iter().map(span).collect();
                design.cut(sequence, &spans.ok_or(TrackError::Spans)?)?
            }
            _ => {
                return Err(FileError(
                    "a track needs either `prefer` and `spans`, or `symbols` alone".into(),
                ));
            }
        };
        if track.positions() != self.positions {
            return Err(FileError(format!(
                "`positions` is {}, but `spans` or `symbols` hold {}; for another count, design a \
                 new track",
                self.positions,
                track.positions()
            )));
        }
        Ok(track)
    }

    fn shape(&self) -> Result<Shape, FileError> {
        let width = self.width;
        match (self.shape, self.diameter, self.pitch, self.bore) {
            (ShapeName::Disc, Some(diameter), None, bore) => {
                Ok(Shape::Disc { diameter, width, bore })
            }
            (ShapeName::Drum, Some(diameter), None, None) => Ok(Shape::Drum { diameter, width }),
            (ShapeName::Strip, None, Some(pitch), None) => Ok(Shape::Strip { pitch, width }),
            (ShapeName::Strip | ShapeName::Drum, .., Some(_)) => {
                Err(TrackError::BoreNeedsDisc.into())
            }
            (ShapeName::Strip, ..) => {
                Err(FileError("a strip needs a `pitch`, and no `diameter`".into()))
            }
            _ => Err(FileError("a disc or drum needs a `diameter`, and no `pitch`".into())),
        }
    }
}

/// Bare digits for up to ten symbols, and numbers with spaces above that.
fn write_symbols(symbols: &[u8], alphabet: u16) -> String {
    let separator = if alphabet <= 10 { "" } else { " " };
    let line = |symbols: &[u8]| {
        symbols.iter().map(u8::to_string).collect::<Vec<_>>().join(separator) + "\n"
    };
    symbols.chunks(SYMBOLS_PER_LINE).map(line).collect()
}

fn read_symbols(text: &str, alphabet: u16) -> Result<Vec<u8>, FileError> {
    let mut symbols = vec![];
    for word in text.split_whitespace() {
        for number in word.as_bytes().chunks(if alphabet <= 10 { 1 } else { word.len() }) {
            let number = String::from_utf8_lossy(number);
            symbols.push(number.parse().map_err(|_| {
                FileError(format!("`symbols` holds {number:?}, which is not a symbol"))
            })?);
        }
    }
    Ok(symbols)
}
