//! Finds a track in a grey picture. An [`Encoder`](crate::Encoder) does so for each [`Picture`] that
//! it reads, and needs to be told nothing about the camera.
//!
//! # Read a camera's buffer
//!
//! ```
//! use onetrack::{Design, Encoder, Shape, simulate::{Camera, Simulator}, vision::Picture};
//!
//! let track = Design::new(Shape::disc(100.0, 8.0)).positions(256)?;
//! let photo = Simulator::new(&track, 1).photograph(&Camera::default(), 64.0);
//!
//! let picture = Picture::new(&photo.pixels, photo.width, photo.height, photo.width)?;
//! let reading = Encoder::new(&track).read(picture);
//! assert!((reading.degrees.unwrap() - 90.0).abs() < 0.002);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! If a disc's centre is in the picture, the position is the one straight above that centre.
//! Otherwise it is the one level with the picture's middle.
//!
//! # How it works
//!
//! The code band is a row of bars, whatever its shape, so one method serves discs, strips and drums.
//! Each stage is a private module.
//!
//! 1. `detect` finds straight edges, and groups those that could be a band's.
//! 2. `identify` names the place on the track that such a group shows.
//! 3. `fit` fits a [`Pose`] to the edges that the track has there, and spreads outward for as long as
//!    the pose can predict the next ones.
//! 4. `cells` reads every cell in view, and weighs them as evidence for that place.
//! 5. `position` takes the position from the pose, with its uncertainty.
//! 6. `verdict` refuses unless all of its rules hold.
//!
//! `candidate` runs stages 3 to 6 for a flat part, and if need be for a bent one. `direction` chooses
//! between reading a band forward and backward. `search` tries one group after another, from a
//! coarse copy of the picture to the full one. Every threshold is in `tuning`.

mod candidate;
mod cells;
mod depth;
mod detect;
mod direction;
mod fit;
#[cfg(test)]
mod fixtures;
mod identify;
mod picture;
mod pose;
mod position;
mod pyramid;
mod reader;
mod search;
mod sighting;
mod target;
mod tuning;
mod verdict;

pub(crate) use picture::OwnedPicture;
pub use picture::{Picture, PictureError};
pub use pose::Pose;
pub use reader::PictureReader;
pub(crate) use search::find_track;
pub use sighting::Sighting;
pub(crate) use target::Target;
