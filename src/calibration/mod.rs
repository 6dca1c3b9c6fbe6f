//! What one installation has learnt about itself: its mounting, its sensor, and its errors.
//!
//! A [`Calibrator`] takes the frames of a lap, and gives a [`Calibration`] with its [`Findings`]. A
//! track that is [calibrated](crate::Track::calibrated) carries it, in its firmware blob too, and
//! an [`Encoder`](crate::Encoder) applies it with no allocator.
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
//! for position in (0..600).step_by(4) {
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

// A fit goes through these files in turn:
//
// 1. `log` keeps the frames, and `sensor` learns from them the mounting, and the `pixels` or the
//    row.
// 2. `trajectory` counts the laps of their fixes, thins out rests, and checks the cover.
// 3. One of the `means` gives each fix an error: `reference`, `steady` or `ruler`.
// 4. `regression` fits a `curve` to those, and `verdict` says whether to believe it.
// 5. `findings` words the result. It is a `record`, which `file` stores and `tables` puts on a
//    track.
//
// `tuning` has every threshold.

mod calibrator;
mod curve;
mod error;
#[cfg(feature = "std")]
mod file;
mod findings;
#[cfg(test)]
mod fixtures;
mod log;
mod means;
mod pixels;
mod record;
mod reference;
mod regression;
mod ruler;
mod sensor;
mod statistics;
mod steady;
mod tables;
mod trajectory;
mod tuning;
mod verdict;

pub use calibrator::Calibrator;
pub use error::CalibrationError;
pub use findings::Findings;
pub use means::Means;
pub use record::Calibration;
