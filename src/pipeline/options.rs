//! What the user knows of an input that its content may not show.

use alloc::{format, string::String};

use super::{Error, Fault};
use crate::{
    Pattern, Scanner,
    advice::Dialect,
    frame::{Container, Kind, Layout, Radix, SampleType, TextFormat},
    track::CalibratedFor,
};

/// The fewest samples in a bare scan. No track could be placed from fewer.
const MIN_SAMPLES: usize = 16;

/// How a [`Pipeline`](super::Pipeline) takes its input. By default it judges by the content.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// What the bytes hold.
    pub form: Form,
    /// Takes only frames of this kind from text. Levels and steps are never guessed, unless the
    /// track is calibrated for them.
    pub kind: Option<Kind>,
    /// Whether windows are raw Manchester cells. By default they are if the track is calibrated
    /// for cells.
    pub cells: Option<bool>,
    /// How text is laid out, where a guess will not do.
    pub layout: Option<Layout>,
    /// Takes only the column or the label of this name, or columns by number from 1: `3`, or `3-11`.
    pub column: Option<String>,
    /// Reads each number as a whole window, written in this base.
    pub packed: Option<Radix>,
    /// The symbols, or the cells, in every window.
    pub window: Option<usize>,
    /// Stops after this many frames.
    pub max_frames: Option<u64>,
    /// What becomes of a device's own readings.
    pub reports: Reports,
    /// Decodes each window with the track's own decoder. Otherwise bare windows are decoded side
    /// by side, which is faster and gives the same.
    pub one_by_one: bool,
    /// Whose names for the settings are used in hints and errors.
    pub dialect: Dialect,
}

/// What the bytes of an input hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// Pictures, video, text or binary frames, as the first bytes and the name show.
    #[default]
    Any,
    /// Pictures or video.
    Pictures,
    /// Text, binary frames or bare samples.
    Log(Container),
}

/// What becomes of the readings that a device has made itself, and sends in place of frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reports {
    /// They are passed on, unless the encoder has a mounting, pixels or a zero, which cannot change
    /// them. That is an error.
    #[default]
    Relay,
    /// They are an error, because the user has asked for a calibration that they would not have.
    Refuse,
    /// They are passed over, since the device is asked for its scans.
    Skip,
}

impl Form {
    /// Bare scans, described by their type of sample and their length, such as `u16le:128`.
    ///
    /// # Errors
    /// If `text` is no such description.
    pub fn raw(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (name, count) = text.split_once(':')?;
            let sample = match name {
                "u8" => SampleType::U8,
                "u16le" => SampleType::U16Le,
                "u16be" => SampleType::U16Be,
                "f32le" => SampleType::F32Le,
                _ => return None,
            };
            let count = count.parse().ok()?;
            (MIN_SAMPLES..=Scanner::MAX_PIXELS)
                .contains(&count)
                .then_some(Self::Log(Container::Samples(sample, count)))
        };
        parse().ok_or_else(|| {
            let wording = format!(
                "expected u8:N, u16le:N, u16be:N or f32le:N, with N from {MIN_SAMPLES} to {}",
                Scanner::MAX_PIXELS
            );
            Error::new(Fault::Options, wording)
        })
    }
}

impl Options {
    /// The same, with all that follows from them and from what the track was calibrated for.
    pub(super) fn completed(mut self, calibrated_for: Option<CalibratedFor>) -> Self {
        if self.form == Form::Any && self.kind.is_some() {
            self.form = Form::Log(Container::Any);
        }
        self.cells.get_or_insert(calibrated_for == Some(CalibratedFor::Cells));
        self.kind = self.kind.or(match calibrated_for {
            Some(CalibratedFor::Levels) => Some(Kind::Levels),
            Some(CalibratedFor::Steps) => Some(Kind::Steps),
            _ => None,
        });
        self
    }

    pub(super) fn check(&self, pattern: &Pattern) -> Result<(), Error> {
        let (names, shortest) = (self.dialect.names(), self.shortest_window(pattern));
        let wording = if self.packed.is_some() && !pattern.alphabet().is_power_of_two() {
            format!("{} needs an alphabet that is a power of two", names.packed)
        } else if self.window.is_some_and(|length| length < shortest) {
            format!("{} must be at least {shortest}", names.window)
        } else {
            return Ok(());
        };
        Err(Error::new(Fault::Options, wording))
    }

    pub(super) fn has_cells(&self) -> bool {
        self.cells == Some(true)
    }

    /// The fewest values that make a window.
    pub(super) fn shortest_window(&self, pattern: &Pattern) -> usize {
        pattern.order() * if self.has_cells() { 2 } else { 1 }
    }

    /// How frames are laid out in an input that holds no pictures.
    pub(super) fn container(&self) -> Container {
        match self.form {
            Form::Log(container) if container != Container::Any => container,
            _ if self.layout.is_some() => Container::Text,
            _ => Container::Any,
        }
    }

    pub(super) fn text_format(&self, pattern: &Pattern) -> TextFormat<'_> {
        let mut format = TextFormat::new(pattern.alphabet(), self.shortest_window(pattern));
        if let Some(kind) = self.kind {
            format = format.only(kind);
        }
        if let Some(radix) = self.packed {
            format = format.packed(radix);
        }
        if let Some(length) = self.window {
            format = format.window(length);
        }
        if let Some(name) = &self.column {
            format = format.column(name);
        }
        self.layout.as_ref().map_or(format, |layout| format.layout(layout))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bare_samples_are_described_by_type_and_count() {
        let samples = Container::Samples(SampleType::U16Be, 128);
        assert_eq!(Form::raw("u16be:128").unwrap(), Form::Log(samples));
        for text in ["u8", "u8:15", "u8:262145", "u24:128", "u8:x", ":128"] {
            assert!(matches!(Form::raw(text).unwrap_err().fault, Fault::Options), "{text}");
        }
    }

    #[test]
    fn a_calibration_gives_the_kind_unless_the_user_has() {
        let of_levels = Options::default().completed(Some(CalibratedFor::Levels));
        assert_eq!((of_levels.kind, of_levels.form), (Some(Kind::Levels), Form::Any));
        assert!(Options::default().completed(Some(CalibratedFor::Cells)).has_cells());

        let told = Options { kind: Some(Kind::Windows), cells: Some(false), ..Options::default() };
        assert_eq!(told.clone().completed(Some(CalibratedFor::Levels)).kind, Some(Kind::Windows));
        assert!(!told.completed(Some(CalibratedFor::Cells)).has_cells());
    }
}
