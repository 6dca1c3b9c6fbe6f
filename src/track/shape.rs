//! The form and size of a part.

use core::{f64::consts::PI, ops::RangeInclusive};

use super::TrackError;

/// From a nanometre to a thousand kilometres, in mm.
const SIZES: RangeInclusive<f64> = 1e-6..=1e9;

/// What carries the code band. Sizes are in mm.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Shape {
    /// Seen from the marked side, symbol 0 starts at twelve o'clock and the track runs clockwise.
    #[non_exhaustive]
    Disc {
        /// Of the band's outer edge.
        diameter: f64,
        /// Of the band, radially.
        width: f64,
        /// The diameter of the hole for the shaft.
        bore: Option<f64>,
    },
    /// Symbol 0 starts at the left end.
    #[non_exhaustive]
    Strip {
        /// The length of one symbol.
        pitch: f64,
        /// Across the band.
        width: f64,
    },
    /// A strip that closes on itself.
    #[non_exhaustive]
    Drum {
        /// Of the marked surface.
        diameter: f64,
        /// Of the band, along the axis.
        width: f64,
    },
}

impl Shape {
    /// A disc with no bore.
    pub const fn disc(diameter: f64, width: f64) -> Self {
        Self::Disc { diameter, width, bore: None }
    }

    /// A disc with a hole for its shaft.
    pub const fn bored_disc(diameter: f64, width: f64, bore: f64) -> Self {
        Self::Disc { diameter, width, bore: Some(bore) }
    }

    /// A strip.
    pub const fn strip(pitch: f64, width: f64) -> Self {
        Self::Strip { pitch, width }
    }

    /// A drum.
    pub const fn drum(diameter: f64, width: f64) -> Self {
        Self::Drum { diameter, width }
    }

    /// The width of the code band.
    pub const fn width(&self) -> f64 {
        let (Self::Disc { width, .. } | Self::Strip { width, .. } | Self::Drum { width, .. }) =
            *self;
        width
    }

    /// The name used in track files.
    pub const fn name(&self) -> &'static str {
        match self {
            Self::Disc { .. } => "disc",
            Self::Strip { .. } => "strip",
            Self::Drum { .. } => "drum",
        }
    }

    pub(super) const fn is_closed(&self) -> bool {
        !matches!(self, Self::Strip { .. })
    }

    pub(super) fn length(&self, positions: u64) -> f64 {
        match *self {
            Self::Disc { diameter, width, .. } => PI * (diameter - width),
            Self::Strip { pitch, .. } => pitch * positions as f64,
            Self::Drum { diameter, .. } => PI * diameter,
        }
    }

    pub(super) fn check(&self) -> Result<(), TrackError> {
        let size =
            |name, mm: f64| if SIZES.contains(&mm) { Ok(()) } else { Err(TrackError::Size(name)) };
        match *self {
            Self::Disc { diameter, .. } | Self::Drum { diameter, .. } => {
                size("diameter", diameter)?
            }
            Self::Strip { pitch, .. } => size("pitch", pitch)?,
        }
        size("width", self.width())?;
        if let Self::Disc { diameter, width, bore } = *self {
            let inside = diameter - 2.0 * width;
            if inside <= 0.0 {
                return Err(TrackError::BandTooWide);
            }
            if let Some(bore) = bore {
                size("bore", bore)?;
                if bore >= inside {
                    return Err(TrackError::BoreTooWide);
                }
            }
        }
        Ok(())
    }
}
