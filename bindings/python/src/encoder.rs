//! The encoder, and its settings as keywords.

use std::sync::Arc;

use onetrack::{Refusal, Settings, Window, encoder};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arguments::{Options, distance, micros, refused, within, wrong},
    calibration::Calibration,
    columns::Columns,
    frames::{Frames, Item, Kind},
    input::Input,
    lap,
    reading::Reading,
    track::{Shared, Track},
};

type Inner = onetrack::Encoder<Shared>;

/// Turns the frames of one sensor into readings.
///
/// By default each frame is placed by itself. `max_step` (symbols a frame) or `max_speed` (a
/// second) promises how fast the sensor moves; the encoder then follows it, which confirms and
/// corrects fixes, and gives turns and speed.
///
/// max_speed, zero: symbols, or a pair such as (50, "turns"), (90, "degrees") or (12, "mm").
///     Degrees, mm and turns count from `zero`, which may also be "first", for the first fix.
/// count_down: count them against the track's direction.
/// signed: give degrees from -180 to below 180, as a joint wants them.
/// turns: the turn of the first fix, such as one that was saved before the power went off.
/// reversed, inverted: the sensor runs against the track; it gives dark for light.
/// max_errors: the most wrong symbols in a window that is not followed.
/// pixels: (start, stop), to use only those of each scan.
/// scale: a scan's pixels for each symbol, to within 20%.
/// quick: read scans in whole numbers, as a small processor would.
/// max_age: for how many seconds a fix serves `predict`.
///
/// If the track is calibrated, that gives the mounting, the pixels and any `kind` of frame.
///
/// Reading releases the GIL. Give each thread an encoder of its own.
#[pyclass(module = "onetrack")]
pub(crate) struct Encoder {
    inner: Inner,
    /// As they were given, without what a calibration adds.
    settings: Settings,
}

#[pymethods]
impl Encoder {
    #[new]
    #[pyo3(signature = (
        track, *, max_step=None, max_speed=None, zero=None, count_down=false, reversed=false,
        inverted=false, max_errors=None, pixels=None, scale=None, quick=false, max_age=None,
        signed=false, turns=0,
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords")]
    fn new(
        track: &Track,
        max_step: Option<f64>,
        max_speed: Option<&Bound<PyAny>>,
        zero: Option<&Bound<PyAny>>,
        count_down: bool,
        reversed: bool,
        inverted: bool,
        max_errors: Option<u32>,
        pixels: Option<[usize; 2]>,
        scale: Option<f32>,
        quick: bool,
        max_age: Option<f64>,
        signed: bool,
        turns: i64,
    ) -> PyResult<Self> {
        let on_track = |name, value| {
            let (number, unit) = distance(name, value)?;
            unit.to_symbols(number, &track.0).map_err(|why| wrong(name, why))?;
            PyResult::Ok((number, unit))
        };
        let mut settings = Settings::new()
            .count_down(count_down)
            .reversed(reversed)
            .inverted(inverted)
            .signed(signed)
            .turns(turns)
            .quick(quick);
        if let Some(step) = max_step {
            settings = settings.max_step(step);
        }
        if let Some(speed) = max_speed {
            let (speed, unit) = on_track("max_speed", speed)?;
            settings = settings.max_speed(speed, unit);
        }
        match zero {
            Some(zero) if zero.extract::<&str>().is_ok_and(|word| word == "first") => {
                settings = settings.zero_at_first_fix();
            }
            Some(zero) => {
                let (place, unit) = on_track("zero", zero)?;
                settings = settings.zero(place, unit);
            }
            None => {}
        }
        if let Some(errors) = max_errors {
            settings = settings.max_errors(errors);
        }
        if let Some([start, stop]) = pixels {
            settings = settings.pixels(start..stop);
        }
        if let Some(scale) = scale {
            settings = settings.scale(scale);
        }
        if let Some(seconds) = max_age {
            settings =
                settings.max_age((within("max_age", seconds, 0.0..=1e9)? * 1e6).round() as u64);
        }
        let inner = Inner::with_settings(Arc::clone(&track.0), settings).map_err(refused)?;
        Ok(Self { inner, settings })
    }

    /// The track that it reads.
    #[getter]
    fn track(&self) -> Track {
        Track(Arc::clone(self.inner.track()))
    }

    /// Reads the next frame, which was taken at `seconds` by any clock, if that is known.
    ///
    /// With no `kind`, a 1-D array is a "scan", and a 2-D or 3-D one a "picture", grey or colour.
    /// A "window" is an array of bools, digits such as "0110?0", or a whole number of `length` bits
    /// with the first symbol highest. Say kind="window" for an array of symbols, in which NaN or a
    /// negative number is an erasure. The other kinds are "levels" of a row of analog detectors,
    /// raw Manchester "cells", and a one-bit head's "step", as (symbol, 1) or (symbol, -1).
    ///
    /// A frame that cannot be placed gives a reading that is not `ok`, and raises nothing.
    #[pyo3(signature = (frame, seconds=None, *, kind=None, length=None))]
    fn read(
        &mut self,
        frame: &Bound<PyAny>,
        seconds: Option<&Bound<PyAny>>,
        kind: Option<&str>,
        length: Option<usize>,
    ) -> PyResult<Reading> {
        let mut last = None;
        Frames::new(frame, false, seconds, kind, self.usual_kind(), length)?.for_each(|item| {
            read_item(&mut self.inner, item, |reading| last = Some(reading));
            Ok(())
        })?;
        let reading = last.expect("one frame gives one reading");
        match reading.reason {
            Some(Refusal::Unsuited(mismatch)) => Err(wrong("frame", mismatch)),
            _ => Ok(Reading(reading)),
        }
    }

    /// Reads many frames, one along each step of the first axis, as `read` would in turn.
    ///
    /// Returns an array for each field of a Reading, by name, as pandas.DataFrame takes them.
    /// A number that does not apply is NaN. A column with nothing to tell may be read-only.
    #[pyo3(signature = (frames, seconds=None, *, kind=None, length=None))]
    fn read_all<'py>(
        &mut self,
        frames: &Bound<'py, PyAny>,
        seconds: Option<&Bound<'py, PyAny>>,
        kind: Option<&str>,
        length: Option<usize>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (py, frames) =
            (frames.py(), Frames::new(frames, true, seconds, kind, self.usual_kind(), length)?);
        let (mut columns, name) = (Columns::new(frames.count()), frames.name());
        frames.for_each(|item| {
            read_item(&mut self.inner, item, |reading| columns.push(&reading));
            columns.mismatch().map_or(Ok(()), |mismatch| Err(wrong(name, mismatch)))
        })?;
        columns.into_dict(py)
    }

    /// Reads whatever `onetrack decode` does: a log of text or binary frames, a picture or a video.
    /// `file` is a path, a list of paths, or the bytes of one file.
    ///
    /// Returns the columns of `read_all`, with each frame's `line`, `counter`, `file` and `frame`
    /// where it has them. A set-up that looks wrong gives a warning, and so does a damaged picture.
    /// The layout of a log and any times are found unaided. Where a guess will not do:
    ///
    /// kind: "window", "scan" or "picture"; or "cells", "levels" or "step", which are never guessed.
    /// format: a template, such as "{time ms},{n},{window 18}".
    /// column: the name of the frame's column or label, or numbers from 1, such as "3-11".
    /// packed: "dec", "hex" or "bin", if each number is a whole window.
    /// length: the symbols in each window.
    /// raw: the type and the length of bare scans, such as "u16le:128".
    #[pyo3(signature = (file, **options))]
    fn read_file<'py>(
        &mut self,
        file: &Bound<'py, PyAny>,
        options: Option<Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        self.read_input("file", file, Options(options))
    }

    /// Another name for `read_file`.
    #[pyo3(signature = (log, **options))]
    fn read_log<'py>(
        &mut self,
        log: &Bound<'py, PyAny>,
        options: Option<Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyDict>> {
        self.read_input("log", log, Options(options))
    }

    /// Learns the mounting, the sensor and the errors from a lap or more, and gives a Calibration.
    ///
    /// `frames` and `seconds` are as for `read_all`; or `frames` is a file, as for `read_file`. The
    /// options are theirs too. This encoder's settings are taken as known, and its zero is kept.
    /// It is not itself changed. The errors are measured by one of:
    ///
    /// reference: what a stage, a stepper or another encoder read at each frame, in any unit; or for
    ///     a log, that column's name. On a strip, reference_unit is the mm in one of its counts.
    /// steady: the frames have times, over three laps or more at a steady speed.
    /// Neither: scans of a disc, turned by hand, measure it by themselves.
    ///
    /// If the frames will not do, a ValueError says what would.
    #[pyo3(signature = (frames, seconds=None, *, reference=None, steady=false, **options))]
    fn calibrate(
        &self,
        frames: &Bound<PyAny>,
        seconds: Option<&Bound<PyAny>>,
        reference: Option<&Bound<PyAny>>,
        steady: bool,
        options: Option<Bound<PyDict>>,
    ) -> PyResult<Calibration> {
        let options = Options(options);
        lap::calibrate(&self.inner, self.settings, frames, seconds, reference, steady, options)
    }

    /// The reading that a frame taken at `seconds` would give, if the speed holds.
    ///
    /// It is refused until a followed sensor has a speed, and once its last fix is too old.
    fn predict(&self, seconds: f64) -> PyResult<Reading> {
        let micros =
            micros(seconds)?.ok_or_else(|| wrong("seconds", "expected a time, not NaN"))?;
        Ok(Reading(self.inner.predict(micros)))
    }

    /// Notes frames that were lost on the way, in which the sensor may have moved.
    #[pyo3(signature = (frames=1))]
    fn miss(&mut self, frames: u32) {
        self.inner.miss(frames);
    }

    /// Notes that the sensor was reset: its clock starts again, and it may now be anywhere.
    fn restart(&mut self) {
        self.inner.restart();
    }
}

impl Encoder {
    fn usual_kind(&self) -> Option<Kind> {
        Kind::calibrated_for(self.inner.track())
    }

    /// Reads the argument `name`.
    fn read_input<'py>(
        &mut self,
        name: &'static str,
        value: &Bound<'py, PyAny>,
        options: Options,
    ) -> PyResult<Bound<'py, PyDict>> {
        let input = Input::new(name, value, &options)?;
        options.finish("a file")?;
        input.read(value.py(), &mut self.inner)
    }
}

#[inline]
fn read_item(encoder: &mut Inner, item: Item, mut each: impl FnMut(onetrack::Reading)) {
    match item {
        Item::Frame(frame, micros) => each(read_at(encoder, frame, micros)),
        Item::Picture(picture, micros) => each(read_at(encoder, picture, micros)),
        Item::Words(words, length) => {
            let windows = Vec::from_iter(words.iter().map(|&word| Window::packed(word, length)));
            encoder.read_each(&windows, each);
        }
    }
}

fn read_at(
    encoder: &mut Inner,
    frame: impl encoder::Input,
    micros: Option<u64>,
) -> onetrack::Reading {
    match micros {
        Some(micros) => encoder.read_at(frame, micros),
        None => encoder.read(frame),
    }
}
