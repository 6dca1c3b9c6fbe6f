//! The frames of a lap, each with its reference, on their way to a calibration.

use alloc::{format, string::String, vec::Vec};

use super::{Error, Fault};
use crate::{
    advice::{Dialect, words::counted},
    calibration::{Calibration, Calibrator, Findings, Means},
    frame::{Frame, Origin},
    vision::Picture,
};

/// Where the reference of each frame is: what a stage, a stepper or another encoder read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum References {
    /// There is none.
    None,
    /// On the frame's line of text, in the column or under the label of this name or number.
    Column(String),
    /// One for each frame, in order. NaN is none.
    Listed(Vec<f64>),
}

/// Collects frames for a calibration, from a [`Pipeline`](super::Pipeline) or one at a time.
#[derive(Debug)]
pub struct Lap {
    calibrator: Calibrator,
    references: References,
    dialect: Dialect,
    frames: usize,
    /// Whether a device sent its own readings, from which nothing can be learnt.
    pub(super) has_reports: bool,
}

impl Lap {
    /// A lap with no frames yet.
    pub const fn new(calibrator: Calibrator, references: References, dialect: Dialect) -> Self {
        Self { calibrator, references, dialect, frames: 0, has_reports: false }
    }

    /// Takes the next frame.
    ///
    /// # Errors
    /// If the lap has grown past all need.
    pub fn add(&mut self, frame: Frame, origin: Origin) -> Result<(), Error> {
        self.add_logged(frame, origin, None)
    }

    /// The same for a picture.
    ///
    /// # Errors
    /// As [`Self::add`].
    pub fn add_picture(&mut self, picture: Picture, origin: Origin) -> Result<(), Error> {
        let reference = self.next_reference(None);
        let added = self.calibrator.add_picture(picture, origin, reference);
        added.map_err(|error| Error::calibration(error, self.dialect))
    }

    /// Learns the sensor and the errors.
    ///
    /// # Errors
    /// If the frames will not do. The error says what would.
    pub fn fit(self, means: Means) -> Result<(Calibration, Findings), Error> {
        let listed_reference = self.dialect.names().listed_reference;
        if self.frames == 0 {
            let why = match self.references {
                _ if self.has_reports => "; these are a device's readings, so log its scans".into(),
                References::Column(_) => {
                    format!("; only text has columns, so binary frames need a {listed_reference}")
                }
                _ => String::new(),
            };
            return Err(Error::new(Fault::NoFrames, format!("no frames were found{why}")));
        }
        if let References::Listed(values) = &self.references
            && values.len() != self.frames
        {
            let wording = format!(
                "the {listed_reference} has {} for {}; give it one for each frame",
                counted(values.len() as u64, "value"),
                counted(self.frames as u64, "frame")
            );
            return Err(Error::new(Fault::References, wording));
        }
        self.calibrator.fit(means).map_err(|error| Error::calibration(error, self.dialect))
    }

    /// Takes the next frame, with what stood in the references' column on its line.
    pub(super) fn add_logged(
        &mut self,
        frame: Frame,
        origin: Origin,
        logged: Option<f64>,
    ) -> Result<(), Error> {
        let reference = self.next_reference(logged);
        let added = self.calibrator.add(frame, origin, reference);
        added.map_err(|error| Error::calibration(error, self.dialect))
    }

    pub(super) fn column(&self) -> Option<&str> {
        if let References::Column(name) = &self.references { Some(name) } else { None }
    }

    pub(super) fn coverage(&self) -> Option<&[bool]> {
        (self.frames > 0).then(|| self.calibrator.coverage())
    }

    fn next_reference(&mut self, logged: Option<f64>) -> Option<f64> {
        let reference = match &self.references {
            References::Listed(values) => values.get(self.frames).copied(),
            _ => logged,
        };
        self.frames += 1;
        reference.filter(|value| value.is_finite())
    }
}
