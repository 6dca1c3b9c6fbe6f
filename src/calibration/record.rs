//! A calibration as people read it, table by table of its file.

use alloc::{string::String, vec::Vec};

use serde::Deserialize;

use super::pixels::Pixels;
use crate::{locate::levels::Description, track::CalibratedFor};

/// All that was learnt of one installation, in the units of its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub(super) track: Identity,
    pub(super) sensor: Setup,
    pub(super) scan: Option<Pixels>,
    pub(super) row: Option<Description>,
    pub(super) map: Map,
}

/// Which track it is for.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Identity {
    pub(super) fingerprint: String,
    pub(super) positions: u64,
    /// A checksum of every mark, since the fingerprint leaves out the middle of a long track.
    pub(super) marks: String,
}

/// What the sensor is, and how it sits.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Setup {
    pub(super) frames: CalibratedFor,
    pub(super) reversed: bool,
    pub(super) inverted: bool,
}

/// What to add to a reading: in arcseconds round a lap, and in micrometres along a strip.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Map {
    /// In degrees or mm, after correction.
    pub(super) zero: f64,
    /// For a strip: the pitch that the errors are from, and the positions that they span.
    pub(super) pitch: Option<f64>,
    pub(super) span: Option<(f64, f64)>,
    /// The control points of a curve; none if no errors were measured.
    pub(super) errors: Vec<f64>,
}
