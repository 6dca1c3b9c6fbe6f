//! Why an input could not be read, in the user's own terms.

use alloc::{
    format,
    string::{String, ToString},
};
use std::{
    io,
    path::{Path, PathBuf},
};

use crate::{Refusal, advice::Dialect, calibration::CalibrationError, locate::Mismatch};

/// A fault with its wording, which names the cause and the cure.
#[derive(Debug, thiserror::Error)]
#[error("{wording}")]
pub struct Error {
    /// What kind of fault it is.
    pub fault: Fault,
    wording: String,
}

/// The kinds of [`Error`].
#[derive(Debug)]
#[non_exhaustive]
pub enum Fault {
    /// The options do not suit the track, or the input.
    Options,
    /// This file could not be opened or read.
    Io(PathBuf, io::Error),
    /// A picture is damaged, or in a format that is not read.
    Picture,
    /// The input holds no frames, or a window that was given by itself is none.
    NoFrames,
    /// No such frame can be read with this track and these settings.
    Unsuited(Mismatch),
    /// There are more or fewer references than frames.
    References,
    /// The frames give no calibration.
    Calibration(CalibrationError),
}

impl Error {
    pub(super) const fn new(fault: Fault, wording: String) -> Self {
        Self { fault, wording }
    }

    pub(super) fn io(path: &Path, error: io::Error) -> Self {
        let wording = match error.kind() {
            io::ErrorKind::IsADirectory => {
                format!("{} is a folder; name the files in it", path.display())
            }
            _ => format!("cannot read {}: {error}", path.display()),
        };
        Self::new(Fault::Io(path.into(), error), wording)
    }

    pub(super) fn unsuited(mismatch: Mismatch, dialect: Dialect) -> Self {
        let names = dialect.names();
        let wording = match mismatch {
            Mismatch::NotManchester => format!("{} needs a Manchester track", names.cells),
            Mismatch::Pixels(count) => {
                format!(
                    "the scans have only {count} pixels; keep {} within 0..{count}",
                    names.pixels
                )
            }
            Mismatch::NotQuick => format!(
                "{} needs a Manchester track and at most 256 pixels; choose some with {}, or leave \
                 it out",
                names.quick, names.pixels
            ),
            Mismatch::NoShape => {
                "a picture needs a track file, for its shape; make one with `onetrack design`"
                    .into()
            }
            Mismatch::NoTime => format!(
                "{} needs the time of each frame, and these have none; give {}",
                names.max_speed, names.max_step
            ),
            other => other.to_string(),
        };
        Self::new(Fault::Unsuited(mismatch), wording)
    }

    pub(super) fn calibration(error: CalibrationError, dialect: Dialect) -> Self {
        let names = dialect.names();
        let wording = match error {
            CalibrationError::NoReference => {
                format!("{error}; pictures and binary frames need a {}", names.listed_reference)
            }
            CalibrationError::NoTimes => format!(
                "{error}; a {} with {{time ms}} says where it is in a log, and pictures have none",
                names.format
            ),
            CalibrationError::Unplaced(why)
                if !matches!(why, Refusal::Unsuited(_) | Refusal::Unlearnt) =>
            {
                format!("{error}; a row of analog detectors needs {}", names.as_levels)
            }
            _ => error.to_string(),
        };
        Self::new(Fault::Calibration(error), wording)
    }
}
