//! Readings as plain structs.

use crate::status::{self, ONETRACK_OK, Status};

/// What a frame gave. A real number that does not apply is NaN, and any other field is then zero.
/// Unless `status` is ONETRACK_OK, only `seconds` can apply. Later releases may add fields at the end.
#[repr(C)]
pub struct Reading {
    /// What the call returned.
    pub status: Status,
    /// Whether anything vouches for the fix. If not, one misread symbol could have moved it without
    /// a sign.
    pub checked: bool,
    /// Set on the first fix after the track was lost. `turns` then assumes the shortest way round.
    pub reacquired: bool,
    /// When following windows: whether the sensor was between two symbols, and saw some of each.
    pub between: bool,
    /// For a window, the index of its first symbol. Otherwise the position, rounded down.
    pub index: u64,
    /// In symbols from the start of the track, for levels and scans.
    pub position: f64,
    /// From the zero, on a disc or a drum: from 0 to below 360, unless `signed_degrees` is set.
    pub degrees: f64,
    /// From the zero, on a strip or a drum.
    pub mm: f64,
    /// When following: net crossings of the zero since the first fix.
    pub turns: i64,
    /// When following frames that have times: symbols a second, once two fixes give it.
    pub speed: f64,
    /// For a frame that has a time: since the first that had one.
    pub seconds: f64,
    /// How many symbols were read wrongly and overruled.
    pub corrected: u32,
    /// For levels and scans: the standard deviation of the position, in symbols.
    pub uncertainty: f32,
    /// For levels and scans: light less dark, in the samples' units.
    pub contrast: f32,
    /// For scans: pixels for each symbol.
    pub scale: f32,
    /// For scans: the standard deviation of the optical blur, in pixels.
    pub blur: f32,
    /// Whether turns may have been lost since the encoder was opened, in a jump or in a gap that
    /// left time for half a lap. It stays set until the encoder is opened again.
    pub turns_in_doubt: bool,
}

/// The part of a reading that takes no floating point. It is all zeros for a frame that is refused.
/// Later releases may add fields at the end.
#[repr(C)]
#[derive(Default)]
pub struct Place {
    /// The index of the window's first symbol. Neither the zero nor a calibration moves it.
    pub index: u64,
    /// As in onetrack_reading.
    pub checked: bool,
}

impl Reading {
    pub(crate) const fn blank(status: Status) -> Self {
        Self {
            status,
            checked: false,
            reacquired: false,
            between: false,
            index: 0,
            position: f64::NAN,
            degrees: f64::NAN,
            mm: f64::NAN,
            turns: 0,
            speed: f64::NAN,
            seconds: f64::NAN,
            corrected: 0,
            uncertainty: f32::NAN,
            contrast: f32::NAN,
            scale: f32::NAN,
            blur: f32::NAN,
            turns_in_doubt: false,
        }
    }

    #[inline(always)]
    pub(crate) fn of(reading: &onetrack::Reading) -> Self {
        Self {
            status: reading.reason.as_ref().map_or(ONETRACK_OK, status::of_refusal),
            checked: reading.checked,
            reacquired: reading.reacquired,
            between: reading.between,
            index: reading.index.unwrap_or(0),
            position: reading.position.unwrap_or(f64::NAN),
            degrees: reading.degrees.unwrap_or(f64::NAN),
            mm: reading.mm.unwrap_or(f64::NAN),
            turns: reading.turns.unwrap_or(0),
            speed: reading.speed.unwrap_or(f64::NAN),
            seconds: reading.seconds.unwrap_or(f64::NAN),
            corrected: reading.corrected,
            uncertainty: reading.uncertainty.unwrap_or(f32::NAN),
            contrast: reading.contrast.unwrap_or(f32::NAN),
            scale: reading.scale.unwrap_or(f32::NAN),
            blur: reading.blur.unwrap_or(f32::NAN),
            turns_in_doubt: reading.turns_in_doubt,
        }
    }
}
