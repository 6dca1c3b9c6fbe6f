//! What one installation has learnt about itself: its mounting, its sensor, and its errors.
//!
//! A [`Calibrator`] takes the frames of a lap, and gives a [`Calibration`] with its [`Findings`]. A
//! track that is [calibrated](Track::calibrated) carries it, in its firmware blob too, and an
//! [`Encoder`](crate::Encoder) applies it with no allocator.
//!
//! # Make a disc that is off centre true, by turning it
//!
//! ```
//! use onetrack::{Design, Encoder, LineCode, Scan, Settings, Shape, frame::{Frame, Origin}};
//! use onetrack::calibration::{Calibrator, Means};
//! use onetrack::simulate::{LineSensor, Print, Simulator};
//!
//! let track = Design::new(Shape::disc(76.0, 6.0)).line_code(LineCode::Manchester).positions(600)?;
//! let (mut simulator, mut print) = (Simulator::new(&track, 1), Print::default());
//! print.off_centre = 0.1;
//! simulator.set_print(print);
//!
//! let mut calibrator = Calibrator::new(&track, Settings::new())?;
//! for position in 0..600 {
//!     let scan = simulator.scan(&LineSensor::default(), position.into());
//!     let samples: Vec<f32> = scan.into_iter().map(f32::from).collect();
//!     calibrator.add(Frame::Scan(&samples), Origin::default(), None)?;
//! }
//! let (calibration, report) = calibrator.fit(Means::Unaided)?;
//! assert!((report.off_centre.unwrap() - 0.1).abs() < 0.002);
//!
//! let mut encoder = Encoder::new(track.clone().calibrated(&calibration)?);
//! let reading = encoder.read(Scan(&simulator.scan(&LineSensor::default(), 150.0)));
//! assert!((reading.degrees.unwrap() - 90.0).abs() < 0.005);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod calibrator;
mod curve;
mod error;
#[cfg(feature = "std")]
mod file;
mod findings;
mod trajectory;
mod log;
mod pixels;
mod reference;
mod regression;
mod ruler;
mod steady;
mod tables;

use alloc::{string::String, vec::Vec};

use serde::Deserialize;

pub use calibrator::{Calibrator, Means};
pub use error::CalibrationError;
pub use findings::Findings;

use self::pixels::Pixels;
use crate::{Track, locate::levels::Description, track::CalibratedFor};

/// All that was learnt of one installation, in the units of its file.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    track: Identity,
    sensor: Seat,
    scan: Option<Pixels>,
    row: Option<Description>,
    map: Map,
}

/// Which track it is for.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Identity {
    fingerprint: String,
    positions: u64,
    /// A checksum of every mark, since the fingerprint leaves out the middle of a long track.
    marks: String,
}

/// What the sensor is, and how it sits.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Seat {
    frames: CalibratedFor,
    reversed: bool,
    inverted: bool,
}

/// What to add to a reading: in arcseconds round a lap, and in micrometres along a strip.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Map {
    /// In degrees or mm, after correction.
    zero: f64,
    /// For a strip: the pitch that the errors are from, and the positions that they span.
    pitch: Option<f64>,
    span: Option<(f64, f64)>,
    /// The control points of a curve; none if no errors were measured.
    errors: Vec<f64>,
}

impl Track<'_> {
    /// The same track, carrying `calibration` in place of any other.
    ///
    /// # Errors
    /// If it is for another track, or has been edited into nonsense.
    pub fn calibrated(self, calibration: &Calibration) -> Result<Self, CalibrationError> {
        let identity = Identity::of(&self)?;
        if identity != calibration.track {
            let Identity { fingerprint, positions, .. } = calibration.track.clone();
            return Err(CalibrationError::OtherTrack { fingerprint, positions });
        }
        calibration.install(self)
    }
}

/// To so many decimals, which then print as they are.
fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = libm::pow(10.0, decimals.into());
    // Adding zero turns a negative zero into a plain one.
    libm::round(value * scale) / scale + 0.0
}

/// The value that so large a `share` of `values` are below.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let at = ((values.len() as f64 * share) as usize).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable_by(at, f64::total_cmp).1)
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}

/// The root of the mean square about the mean.
fn deviation(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let middle = mean(values.clone());
    libm::sqrt(mean(values.map(|value| (value - middle) * (value - middle))))
}
