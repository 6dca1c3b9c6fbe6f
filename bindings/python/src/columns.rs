//! Many readings, as a column for each field.

use numpy::PyArray1;
use onetrack::{Reading, Refusal, encoder::Status};
use pyo3::{
    IntoPyObjectExt,
    prelude::*,
    types::{PyDict, PyString},
};

const FLAGS: [&str; 5] = ["ok", "checked", "reacquired", "between", "turns_in_doubt"];
/// Counts are among these, since only a real number can be missing. All that a track has fit exactly.
const REALS: [&str; 15] = [
    "index",
    "position",
    "degrees",
    "mm",
    "turns",
    "seconds",
    "speed",
    "velocity",
    "corrected",
    "uncertainty",
    "margin",
    "scale",
    "contrast",
    "blur",
    "symbols",
];

pub(crate) struct Columns {
    rows: usize,
    expected: usize,
    flags: [Vec<bool>; FLAGS.len()],
    /// Each ends at the last row that has a value.
    reals: [Vec<f64>; REALS.len()],
    /// The rows that were refused.
    refusals: Vec<(usize, Status, Refusal)>,
}

impl Columns {
    pub(crate) fn new(expected: usize) -> Self {
        let flags = FLAGS.map(|_| Vec::with_capacity(expected));
        Self { rows: 0, expected, flags, reals: Default::default(), refusals: vec![] }
    }

    /// The fault of the program that has kept every frame so far from being placed, if any.
    pub(crate) fn mismatch(&self) -> Option<onetrack::locate::Mismatch> {
        match self.refusals.last() {
            Some(&(_, _, Refusal::Unsuited(mismatch))) if self.refusals.len() == self.rows => {
                Some(mismatch)
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, reading: &Reading) {
        let flags = [
            reading.is_ok(),
            reading.checked,
            reading.reacquired,
            reading.between,
            reading.turns_in_doubt,
        ];
        for (column, flag) in self.flags.iter_mut().zip(flags) {
            column.push(flag);
        }
        let reals: [_; REALS.len()] = [
            reading.index.map(|index| index as f64),
            reading.position,
            reading.degrees,
            reading.mm,
            reading.turns.map(|turns| turns as f64),
            reading.seconds,
            reading.speed,
            reading.velocity,
            reading.is_ok().then_some(reading.corrected.into()),
            reading.uncertainty.map(f64::from),
            reading.margin.map(f64::from),
            reading.scale.map(f64::from),
            reading.contrast.map(f64::from),
            reading.blur.map(f64::from),
            reading.symbols.map(f64::from),
        ];
        for (column, real) in self.reals.iter_mut().zip(reals) {
            let Some(real) = real else { continue };
            if column.len() < self.rows || column.is_empty() {
                column.reserve(self.expected.saturating_sub(column.len()));
                column.resize(self.rows, f64::NAN);
            }
            column.push(real);
        }
        if let Some(reason) = reading.reason {
            self.refusals.push((self.rows, reading.status, reason));
        }
        self.rows += 1;
    }

    pub(crate) fn into_dict<'py>(self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (columns, numpy) = (PyDict::new(py), py.import("numpy")?);
        // A column that is all one value takes no memory, and so no time.
        let constant = |value: Bound<'py, PyAny>, dtype: &str| {
            let value = numpy.call_method1("array", (value, dtype))?;
            numpy.call_method1("broadcast_to", (value, self.rows))
        };
        let of_refusals = |usual: Bound<'py, PyAny>, value: Describe| {
            let column = constant(usual, "O")?;
            if self.refusals.is_empty() {
                return Ok(column);
            }
            let column = column.call_method0("copy")?;
            for (row, status, refusal) in &self.refusals {
                column.set_item(row, value(py, *status, refusal)?)?;
            }
            PyResult::Ok(column)
        };

        let (ok, none) =
            (PyString::new(py, Status::Ok.name()).into_any(), py.None().into_bound(py));
        columns.set_item("status", of_refusals(ok, status)?)?;
        for (name, mut column) in REALS.into_iter().zip(self.reals) {
            if column.is_empty() {
                columns.set_item(name, constant(f64::NAN.into_bound_py_any(py)?, "f8")?)?;
            } else {
                column.resize(self.rows, f64::NAN);
                columns.set_item(name, PyArray1::from_vec(py, column))?;
            }
        }
        for (name, column) in FLAGS.into_iter().zip(self.flags) {
            columns.set_item(name, PyArray1::from_vec(py, column))?;
        }
        columns.set_item("reason", of_refusals(none.clone(), reason)?)?;
        columns.set_item("candidates", of_refusals(none, candidates)?)?;
        Ok(columns)
    }
}

type Describe = fn(Python, Status, &Refusal) -> PyResult<Py<PyAny>>;

fn status(py: Python, status: Status, _: &Refusal) -> PyResult<Py<PyAny>> {
    PyString::intern(py, status.name()).into_py_any(py)
}

fn reason(py: Python, _: Status, refusal: &Refusal) -> PyResult<Py<PyAny>> {
    PyString::intern(py, &refusal.to_string()).into_py_any(py)
}

fn candidates(py: Python, _: Status, refusal: &Refusal) -> PyResult<Py<PyAny>> {
    match refusal {
        Refusal::Ambiguous(candidates) => candidates.as_slice().into_py_any(py),
        _ => Ok(py.None()),
    }
}
