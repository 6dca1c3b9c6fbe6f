//! Single-track absolute encoders on De Bruijn sequences.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(feature = "artwork")]
pub mod artwork;
mod bytes;
pub mod frame;
pub mod locate;
#[cfg(feature = "alloc")]
mod plane;
mod seal;
pub mod sequence;
#[cfg(feature = "simulate")]
pub mod simulate;
mod squares;
pub mod track;
#[cfg(feature = "alloc")]
pub mod vision;

pub use locate::{Fix, Follower, Locator, Refusal, Scanner};
pub use seal::StoreError;
pub use sequence::{Decoder, Direction, Prefer, Sequence};
#[cfg(feature = "alloc")]
pub use track::Design;
pub use track::{LineCode, Pattern, Shape, Track};
