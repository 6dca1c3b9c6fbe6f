//! onetrack for Python. The comments on what is exported become its docstrings.

mod arguments;
mod arrays;
mod calibration;
mod columns;
mod encoder;
mod export;
mod files;
mod frames;
mod input;
mod lap;
mod reading;
mod sequence;
mod simulate;
mod track;

use pyo3::prelude::*;

/// Single-track absolute encoders on De Bruijn sequences.
///
/// A Track is a row of marks in which every window of `order` symbols occurs once. An Encoder turns
/// what a sensor sees of it into a Reading, or many frames into columns.
///
/// >>> import onetrack
/// >>> track = onetrack.Track.disc(360, diameter=80)
/// >>> onetrack.Encoder(track).read("011010011").degrees
/// 131.0
#[pymodule(name = "onetrack")]
mod module {
    #[pymodule_export]
    use crate::{
        calibration::Calibration,
        encoder::Encoder,
        reading::Reading,
        sequence::{next_symbol, previous_symbol, sequence},
        simulate::simulate,
        track::Track,
    };

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python names it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
