//! A calibration as people read it, table by table of its file.

use alloc::{string::String, vec::Vec};

use serde::Deserialize;

use super::pixels::Pixels;
use crate::{
    locate::levels::Description,
    track::{CalibratedFor, Wire},
};

/// All that was learnt of one installation, in the units of its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub(super) track: Identity,
    pub(super) sensor: Setup,
    pub(super) wiring: Option<Wiring>,
    pub(super) scan: Option<Pixels>,
    pub(super) row: Option<Description>,
    pub(super) map: Map,
}

impl Calibration {
    /// One that knows only the sensor's kind and how it sits.
    pub(super) fn bare(track: Identity, sensor: Setup, wiring: Option<Wiring>) -> Self {
        Self { track, sensor, wiring, scan: None, row: None, map: Map::default() }
    }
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

/// How a row is wired. Each number is a place in the frame, counted from 1.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wiring {
    /// That of each detector, in the order in which they lie.
    pub(super) order: Vec<usize>,
    /// Those whose polarity is the opposite of the rest's.
    pub(super) inverted: Vec<usize>,
}

impl Wiring {
    pub(super) fn of(wires: &[u8]) -> Self {
        let wires = wires.iter().map(|&wire| Wire(wire));
        let number = |wire: Wire| wire.place() + 1;
        let mut inverted: Vec<usize> =
            wires.clone().filter(|wire| wire.is_inverted()).map(number).collect();
        inverted.sort_unstable();
        Self { order: wires.map(number).collect(), inverted }
    }

    /// None unless the order has each place of a row once, and only those are inverted.
    pub(super) fn wires(&self) -> Option<Vec<u8>> {
        let places = 1..=self.order.len();
        let is_sound = self.order.len() <= Wire::MAX
            && places.clone().all(|place| self.order.contains(&place))
            && self.inverted.iter().all(|place| places.contains(place));
        let wire = |place: &usize| Wire::new(place - 1, self.inverted.contains(place)).0;
        is_sound.then(|| self.order.iter().map(wire).collect())
    }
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
