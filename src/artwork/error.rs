//! Why a part cannot be drawn.

use std::string::String;

/// Why artwork was not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ArtworkError {
    /// The sizes contradict one another. The text says how, and what would work.
    #[error("{0}")]
    Geometry(String),
    /// A mark or a gap is narrower than the process can make. The text says what would work.
    #[error("{0}")]
    TooFine(String),
    /// The part exceeds what the format, the paper or this library can hold.
    #[error("{0}")]
    TooLarge(String),
    /// Grey levels or colours were asked of a format with two tones.
    #[error(
        "this format has only dark and light; an alphabet above 2 or a palette needs SVG, PDF or \
         a PNG that is not 1-bit"
    )]
    TwoTone,
    /// The destination failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Refuses with a [`ArtworkError::Geometry`] unless the condition holds. A NaN never holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(ArtworkError::Geometry(std::format!($($message)+)));
        }
    };
}
pub(super) use require;
