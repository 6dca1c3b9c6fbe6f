//! Single-track absolute encoders on De Bruijn sequences.
//!
//! A [`Track`] is a row of marks in which every `n` symbols in a row occur once, so a sensor that
//! sees `n` of them knows where it is. An [`Encoder`] takes the track and any [`Settings`] once.
//! Then each frame from the sensor goes in, and a [`Reading`] comes out: a place with its evidence,
//! or the reason that there is none.
//!
//! # From bits to an angle
//!
//! ```
//! use onetrack::{Design, Encoder, Shape, Window};
//!
//! let mut encoder = Encoder::new(Design::new(Shape::disc(80.0, 8.0)).positions(360)?);
//! let reading = encoder.read(Window::packed(0b0_1101_0011, 9));
//! assert_eq!(reading.degrees, Some(131.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # From a line scan, or a picture
//!
//! ```
//! use onetrack::{Encoder, Scan, Track, vision::Picture};
//! # use onetrack::simulate::{Camera, LineSensor, Simulator};
//! # let text = include_str!("../examples/wheel.toml");
//! # let track = Track::from_toml(text)?;
//! # let pixels = Simulator::new(&track, 1).scan(&LineSensor::default(), 42.5);
//! # let grey = Simulator::new(&track, 1).photograph(&Camera::default(), 42.5).pixels;
//!
//! let mut encoder = Encoder::new(Track::from_toml(text)?);
//! let by_scan = encoder.read(Scan(&pixels));
//! let by_camera = encoder.read(Picture::new(&grey, 1280, 960, 1280)?);
//! assert!((by_scan.degrees.unwrap() - by_camera.degrees.unwrap()).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to look
//!
//! | To | Use | Feature |
//! |---|---|---|
//! | read any frame | [`Encoder::read`], [`encoder::Input`] | pictures: `alloc` |
//! | follow motion, and ask between frames | [`Settings::max_speed`], [`Encoder::predict`] | |
//! | answer a motor drive | [`drive::Forecast`], [`drive::Biss`], [`drive::Amt21`] | |
//! | make the angle true | `calibration::Calibrator`, `Track::calibrated` | `alloc`; none to apply it |
//! | learn why frames are refused | [`Encoder::diagnose`], `advice::Survey` | the latter: `alloc` |
//! | read a log, a picture or a video, as the command does | `pipeline::Pipeline` | `pipeline` |
//! | get the frames of a log or a serial stream | `frame::LogReader`; or [`frame::TextReader`], [`frame::WireReader`] | the first: `alloc` |
//! | open a firmware blob | [`Track::from_blob`] | |
//! | read or write a track file | `Track::from_toml`, `Track::to_toml` | `std` |
//! | design a track | `Design` | `alloc` |
//! | make the part | `artwork::Artwork` | `artwork` |
//! | do without hardware | `simulate::Simulator` | `simulate` |
//! | step, stream or index a sequence | [`sequence::ShiftRule`], [`Sequence`], [`Decoder`] | |
//!
//! The decoders inside an encoder, such as [`Locator`], [`Follower`] and [`Scanner`], know nothing
//! of a calibration, a mounting or a zero. Read a sensor with an [`Encoder`], which applies them.
//!
//! With default features off, the crate needs neither `std` nor an allocator.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

pub mod advice;
#[cfg(feature = "artwork")]
pub mod artwork;
#[cfg(feature = "alloc")]
pub mod calibration;
pub mod drive;
pub mod encoder;
#[cfg(feature = "files")]
#[doc(hidden)]
pub mod files;
pub mod frame;
#[cfg(feature = "pipeline")]
mod json;
pub mod locate;
mod math;
#[cfg(feature = "pipeline")]
mod media;
#[cfg(feature = "pipeline")]
pub mod pipeline;
mod relay;
pub mod sequence;
#[cfg(feature = "simulate")]
pub mod simulate;
mod store;
pub mod track;
#[cfg(feature = "alloc")]
pub mod vision;

/// The version of `bitvec` whose slices [`Decoder`] and [`sequence::Symbols`] take.
pub use bitvec;
pub use encoder::{Encoder, Levels, Reading, Scan, Settings, Unit};
pub use frame::Window;
pub use locate::{Fix, Follower, Locator, Refusal, Scanner};
pub use sequence::{Decoder, Direction, Prefer, Sequence};
pub use store::StoreError;
#[cfg(feature = "alloc")]
pub use track::Design;
pub use track::{LineCode, Pattern, Shape, Track};
