//! Whole files, through the library's pipeline: logs, pictures and video.

use std::{ffi::CString, path::PathBuf};

use numpy::PyArray1;
use onetrack::{
    Encoder,
    advice::Dialect,
    frame::{self, MAX_WINDOW, Radix},
    pipeline::{self, Cause, Fault, Form, Lap, Pipeline, Progress, Record, Sink, Source},
};
use pyo3::{
    exceptions::PyUserWarning,
    prelude::*,
    pybacked::PyBackedBytes,
    types::{PyDict, PyList, PyString, PyTuple},
};

use crate::{
    arguments::{Options, choice, wrong, wrong_type},
    columns::Columns,
    files,
    frames::{Kind, Pulse},
    track::Shared,
};

/// Files or bytes, and what the user says of them.
pub(crate) struct Input {
    /// The argument that gave it.
    name: &'static str,
    content: Content,
    options: pipeline::Options,
}

enum Content {
    Paths(Vec<PathBuf>),
    Bytes(PyBackedBytes),
}

/// Collects the records of a run as columns.
struct Table {
    readings: Columns,
    lines: Vec<f64>,
    counters: Vec<f64>,
    frames: Vec<f64>,
    /// The rows that have a file's name, and that name.
    files: Vec<(usize, String)>,
    /// Why pictures could not be read.
    warnings: Vec<String>,
    pulse: Pulse,
}

/// What ends a run early.
enum Stop {
    Fault(pipeline::Error),
    Interrupt(PyErr),
}

impl Input {
    /// Whether `value` names files or holds their bytes, and so is no array of frames.
    pub(crate) fn is_one(value: &Bound<PyAny>) -> bool {
        let is_path = |value: &Bound<PyAny>| value.hasattr("__fspath__").unwrap_or(false);
        // Text in a list may be windows, unless it is the name of a file.
        let is_file = |value: Bound<PyAny>| {
            is_path(&value) || value.extract::<PathBuf>().is_ok_and(|path| path.is_file())
        };
        let is_list = value.is_instance_of::<PyList>() || value.is_instance_of::<PyTuple>();
        value.is_instance_of::<PyString>()
            || value.extract::<PyBackedBytes>().is_ok()
            || is_path(value)
            || (is_list && value.get_item(0).is_ok_and(is_file))
    }

    /// Takes from `options` those that describe a file.
    pub(crate) fn new(
        name: &'static str,
        value: &Bound<PyAny>,
        options: &Options,
    ) -> PyResult<Self> {
        let content = (value.extract().ok().map(Content::Bytes))
            .or_else(|| Some(Content::Paths(vec![value.extract().ok()?])))
            .or_else(|| value.extract().ok().map(Content::Paths))
            .ok_or_else(|| wrong_type(name, "expected a path, a list of paths, or bytes"))?;
        Ok(Self { name, content, options: pipeline_options(options)? })
    }

    /// A column for each field of the records.
    pub(crate) fn read<'py>(
        &self,
        py: Python<'py>,
        encoder: &mut Encoder<Shared>,
    ) -> PyResult<Bound<'py, PyDict>> {
        self.run(py, encoder, None)?.into_dict(py)
    }

    /// Gives the frames to `lap`.
    pub(crate) fn record(
        &self,
        py: Python,
        mut encoder: Encoder<Shared>,
        lap: &mut Lap,
    ) -> PyResult<()> {
        self.run(py, &mut encoder, Some(lap)).map(drop)
    }

    /// Reads to the end while other threads may run Python, and gives each hint as a warning.
    fn run(
        &self,
        py: Python,
        encoder: &mut Encoder<Shared>,
        lap: Option<&mut Lap>,
    ) -> PyResult<Table> {
        let sources = match &self.content {
            Content::Paths(paths) => paths.iter().map(|path| Source::File(path)).collect(),
            Content::Bytes(bytes) => vec![Source::Bytes(bytes)],
        };
        let mut table = Table::new();
        let summary = py.detach(|| {
            let mut pipeline = Pipeline::new(encoder, self.options.clone(), &mut table)?;
            if let Some(lap) = lap {
                pipeline = pipeline.recording(lap);
            }
            pipeline.read(&sources)?;
            Ok(pipeline.finish())
        });
        let summary = summary.map_err(|stop| match stop {
            Stop::Fault(error) => exception(self.name, &error),
            Stop::Interrupt(error) => error,
        })?;
        table.warnings.drain(..).try_for_each(|warning| warn(py, warning))?;
        for hint in summary.hints {
            if matches!(hint.cause, Cause::Layouts(_)) {
                return Err(wrong("format", hint));
            }
            warn(py, hint.to_string())?;
        }
        Ok(table)
    }
}

/// The exception for `error`, which is put down to the argument `name`.
pub(crate) fn exception(name: &str, error: &pipeline::Error) -> PyErr {
    match &error.fault {
        Fault::Io(path, cause) => files::failed(path, cause),
        Fault::References => wrong("reference", error),
        _ => wrong(name, error),
    }
}

fn warn(py: Python, text: String) -> PyResult<()> {
    let text = CString::new(text.replace('\0', "\u{fffd}"))?;
    PyErr::warn(py, &py.get_type::<PyUserWarning>(), &text, 1)
}

fn pipeline_options(given: &Options) -> PyResult<pipeline::Options> {
    const RADIXES: &[(&str, Radix)] =
        &[("dec", Radix::Decimal), ("hex", Radix::Hexadecimal), ("bin", Radix::Binary)];
    let word = |name| given.take::<String>(name);
    let kind = word("kind")?.map(|kind| Kind::named(&kind)).transpose()?;
    let layout = |template: String| template.parse().map_err(|why| wrong("format", why));
    let raw = word("raw")?.map(|raw| Form::raw(&raw).map_err(|why| wrong("raw", why)));

    let mut options = pipeline::Options::default();
    options.dialect = Dialect::Python;
    options.layout = word("format")?.map(layout).transpose()?;
    options.column = word("column")?;
    options.packed = word("packed")?.map(|base| choice("packed", &base, RADIXES)).transpose()?;
    options.window = given.number("length", 1..=MAX_WINDOW)?;
    options.cells = kind.map(|kind| kind == Kind::Cells);
    options.kind = match kind {
        Some(Kind::Window | Kind::Cells) => Some(frame::Kind::Windows),
        Some(Kind::Levels) => Some(frame::Kind::Levels),
        Some(Kind::Scan) => Some(frame::Kind::Scans),
        Some(Kind::Step) => Some(frame::Kind::Steps),
        Some(Kind::Picture) | None => None,
    };

    let is_described = kind.is_some_and(|kind| kind != Kind::Cells)
        || options.column.is_some()
        || options.packed.is_some();
    if is_described && options.layout.is_some() {
        return Err(wrong("format", "it says all; leave out `kind`, `column` and `packed`"));
    }
    options.form = match raw {
        Some(_) if is_described || options.layout.is_some() => {
            return Err(wrong("raw", "it says all; leave out the other options"));
        }
        Some(form) => form?,
        None if kind == Some(Kind::Picture) => Form::Pictures,
        None => Form::Any,
    };
    Ok(options)
}

impl Table {
    fn new() -> Self {
        Self {
            readings: Columns::new(0),
            lines: vec![],
            counters: vec![],
            frames: vec![],
            files: vec![],
            warnings: vec![],
            pulse: Pulse::new(),
        }
    }

    fn into_dict(self, py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
        let files = py.import("numpy")?.call_method1("full", (self.lines.len(), py.None(), "O"))?;
        for (row, name) in &self.files {
            files.set_item(row, PyString::intern(py, name))?;
        }
        let columns = self.readings.into_dict(py)?;
        columns.set_item("line", PyArray1::from_vec(py, self.lines))?;
        columns.set_item("counter", PyArray1::from_vec(py, self.counters))?;
        columns.set_item("file", files)?;
        columns.set_item("frame", PyArray1::from_vec(py, self.frames))?;
        Ok(columns)
    }
}

impl Sink for Table {
    type Error = Stop;

    fn record(&mut self, record: &Record) -> Result<(), Stop> {
        let real = |number: Option<u64>| number.map_or(f64::NAN, |number| number as f64);
        self.files.extend(record.file.map(|name| (self.lines.len(), name.into())));
        self.readings.push(record.reading);
        self.lines.push(real(record.origin.line));
        self.counters.push(real(record.origin.counter.map(u64::from)));
        self.frames.push(real(record.origin.number));
        Ok(())
    }

    fn caught_up(&mut self, _: &Progress) -> Result<(), Stop> {
        self.pulse.check().map_err(Stop::Interrupt)
    }

    /// A damaged picture has its row, and the others are still worth having.
    fn bad_file(&mut self, error: pipeline::Error) -> Result<(), Stop> {
        if !matches!(error.fault, Fault::Picture) {
            return Err(error.into());
        }
        self.warnings.push(error.to_string());
        Ok(())
    }
}

impl From<pipeline::Error> for Stop {
    fn from(error: pipeline::Error) -> Self {
        Self::Fault(error)
    }
}
