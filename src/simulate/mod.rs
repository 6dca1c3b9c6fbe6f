//! Simulated sensors. They share no code with the decoders, so they can test them.
//!
//! A [`Simulator`] holds a track, the faults of its [`Print`], and a seeded source of noise. It gives
//! the frames of a [`RowSensor`], a [`LineSensor`] or a [`Camera`], and can spoil them with
//! a [`Fault`] of the wiring.

mod blur;
mod camera;
mod fault;
mod ink;
mod line;
mod print;
mod render;
mod row;
mod scene;
mod simulator;
mod view;

pub use camera::{Camera, Photograph};
pub use fault::Fault;
pub use line::LineSensor;
pub use print::Print;
pub use row::{Response, Row, RowSensor};
pub use simulator::Simulator;
