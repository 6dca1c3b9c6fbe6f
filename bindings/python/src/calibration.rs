//! A calibration, its figures and its file.

use std::path::PathBuf;

use onetrack::{artwork::Chart, calibration::Findings, files::Replace};
use pyo3::prelude::*;

use crate::files;

/// What was learnt of one installation: its mounting, its sensor and its errors.
///
/// Make one with Encoder.calibrate, and use it with Track.calibrated. A new one prints as its
/// report, and shows in a notebook as its errors. One that was loaded has none of these figures.
#[pyclass(module = "onetrack", frozen)]
pub(crate) struct Calibration {
    pub(crate) inner: onetrack::calibration::Calibration,
    pub(crate) report: Option<Findings>,
}

#[pymethods]
impl Calibration {
    /// Reads a calibration file.
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        let text = files::text(&path, &files::read(&path)?)?;
        let inner = onetrack::calibration::Calibration::from_toml(&text);
        Ok(Self { inner: inner.map_err(|why| files::wrong_content(&path, why))?, report: None })
    }

    /// Writes the calibration file, in place of any other file but a track.
    fn save(&self, path: PathBuf) -> PyResult<()> {
        files::write_bytes(&path, Replace::AllButTracks, self.inner.to_toml().as_bytes())
    }

    /// The RMS error without it: in arcseconds, or on a strip in micrometres.
    #[getter]
    fn before(&self) -> Option<f64> {
        self.report.as_ref()?.before
    }

    /// The RMS error to expect with it, as far as its means can see.
    #[getter]
    fn after(&self) -> Option<f64> {
        self.report.as_ref()?.after
    }

    /// How far the part's centre is from the shaft's, in mm.
    #[getter]
    fn off_centre(&self) -> Option<f64> {
        self.report.as_ref()?.off_centre
    }

    /// Towards which mark, in the track's own degrees.
    #[getter]
    fn towards(&self) -> Option<f64> {
        self.report.as_ref()?.towards
    }

    /// A strip's true pitch in mm, if the reference's unit is known.
    #[getter]
    fn pitch(&self) -> Option<f64> {
        self.report.as_ref()?.pitch
    }

    fn __str__(&self) -> String {
        self.report.as_ref().map_or_else(|| self.inner.to_toml(), Findings::to_string)
    }

    /// The errors before and after, for a notebook.
    fn _repr_svg_(&self) -> Option<String> {
        let mut svg = vec![];
        Chart::of_errors(self.report.as_ref()?)?.write_svg(&mut svg).ok()?;
        String::from_utf8(svg).ok()
    }
}
