//! What an encoder is told once: its sensor, its motion and its zero.

use core::ops::{Bound, RangeBounds};

use super::{AsTrack, Mounting, part::installation};
use crate::{Direction, locate::motion::Promise};

/// A place further off than this many symbols would lose its fraction.
const MAX_DISTANCE: f64 = 1e13;

/// What a distance along the track is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Unit {
    /// On any track.
    Symbols,
    /// On a disc or a drum.
    Degrees,
    /// On a disc or a drum.
    Turns,
    /// On a strip or a drum.
    Millimetres,
}

impl Unit {
    /// So many of this unit, in symbols of `track`.
    ///
    /// # Errors
    /// If the track's shape has no such unit, or the distance is beyond all use.
    #[inline]
    pub fn to_symbols(self, value: f64, track: &impl AsTrack) -> Result<f64, SettingsError> {
        let symbol = match self {
            Self::Symbols => Some(1.0),
            Self::Degrees => track.track().and_then(|track| track.nominal_degrees(1.0)),
            Self::Turns => {
                track.track().and_then(|track| Some(track.nominal_degrees(1.0)? / 360.0))
            }
            Self::Millimetres => track.track().and_then(|track| track.nominal_mm(1.0)),
        };
        let symbols = value / symbol.ok_or(SettingsError::Unit)?;
        if symbols.abs() <= MAX_DISTANCE { Ok(symbols) } else { Err(SettingsError::Distance) }
    }
}

/// Why [`Settings`] do not suit a track.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SettingsError {
    /// The track's shape has no such unit.
    #[error("degrees and turns need a disc or a drum, and lengths a strip or a drum; use symbols")]
    Unit,
    /// A distance is no number, or is beyond all use.
    #[error("a distance must be a number of at most 1e13 symbols")]
    Distance,
    /// A promise is below zero, or no number.
    #[error("`max_step` and `max_speed` must be zero or more")]
    Promise,
    /// The step is half the track or more. The most that it may be is given here.
    #[error("`max_step` must be at most {0}, under half the track, or turns cannot be counted")]
    StepTooLarge(u64),
    /// A limit on errors was given with a promise.
    #[error("a followed window has no `max_errors`, since the motion decides; leave one out")]
    ErrorsWhileFollowing,
    /// The range of pixels is empty.
    #[error("`pixels` must start below its end")]
    Pixels,
    /// The scale is out of range.
    #[error("`scale` must be from 1 to 100,000 pixels a symbol")]
    Scale,
    /// A zero or a direction was given for a pattern with no shape.
    #[error("a zero and counting down move degrees and mm, which need a track; give one")]
    NoShape,
    /// Signed angles or a first turn were asked for, and the track does not go round.
    #[error("signed angles and turns need a disc or a drum; leave those settings out")]
    NoTurns,
    /// The mounting or the pixels are not those of the track's calibration.
    #[error("the calibration has another mounting or other pixels; leave those settings out")]
    Calibrated,
}

/// How an [`Encoder`](super::Encoder) reads. By default each frame is placed by itself, from a
/// sensor that is the right way round.
///
/// # A motor of up to 3000 rpm, with its zero at a quarter turn
///
/// ```
/// use onetrack::{Settings, Unit};
///
/// const MOTOR: Settings = Settings::new().max_speed(50.0, Unit::Turns).zero(90.0, Unit::Degrees);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Settings {
    pub(crate) mounting: Mounting,
    pub(super) max_errors: Option<u32>,
    /// The first pixel to use, and the one after the last.
    pub(crate) pixels: Option<(usize, Option<usize>)>,
    pub(crate) scale: Option<f32>,
    pub(crate) quick: bool,
    pub(crate) max_step: Option<f64>,
    max_speed: Option<(f64, Unit)>,
    pub(super) max_age: Option<u64>,
    zero: Zero,
    pub(crate) direction: Direction,
    pub(crate) signed: bool,
    /// The turn of the first fix.
    pub(crate) turns: i64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Zero {
    Start,
    At(f64, Unit),
    FirstFix,
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

impl Settings {
    /// The default settings.
    pub const fn new() -> Self {
        Self {
            mounting: Mounting::ALL[0],
            max_errors: None,
            pixels: None,
            scale: None,
            quick: false,
            max_step: None,
            max_speed: None,
            max_age: None,
            zero: Zero::Start,
            direction: Direction::Forward,
            signed: false,
            turns: 0,
        }
    }

    /// Says whether the sensor runs against the track, or a disc is seen from behind.
    pub const fn reversed(self, reversed: bool) -> Self {
        Self { mounting: Mounting { reversed, ..self.mounting }, ..self }
    }

    /// Says whether the sensor gives dark for light.
    pub const fn inverted(self, inverted: bool) -> Self {
        Self { mounting: Mounting { inverted, ..self.mounting }, ..self }
    }

    /// Accepts a window with up to this many wrong symbols, if only one place does. The default is
    /// as many as leave one more sure to be noticed.
    pub const fn max_errors(self, errors: u32) -> Self {
        Self { max_errors: Some(errors), ..self }
    }

    /// Uses only these pixels of each scan. The position is the one at their middle.
    pub fn pixels(self, range: impl RangeBounds<usize>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&first) => first,
            Bound::Excluded(before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(last) => Some(last.saturating_add(1)),
            Bound::Excluded(&end) => Some(end),
            Bound::Unbounded => None,
        };
        Self { pixels: Some((start, end)), ..self }
    }

    /// Gives a scan's pixels for each symbol, to within 20%. That is quicker, and for a plain
    /// track it lets a shorter view be placed.
    pub const fn scale(self, pixels_per_symbol: f32) -> Self {
        Self { scale: Some(pixels_per_symbol), ..self }
    }

    /// Says whether scans are read in whole numbers, as a small processor would. That is for up to
    /// 256 pixels that see a Manchester track square-on, at two or more for each cell.
    pub const fn quick(self, quick: bool) -> Self {
        Self { quick, ..self }
    }

    /// Follows the sensor, which moves at most this many symbols from one frame to the next.
    /// Following confirms and corrects fixes, and counts turns.
    pub const fn max_step(self, symbols: f64) -> Self {
        Self { max_step: Some(symbols), ..self }
    }

    /// Follows the sensor, which moves at most this far in a second. A pause then widens the
    /// search by the right amount. A frame with no time needs [`Self::max_step`] too.
    pub const fn max_speed(self, per_second: f64, unit: Unit) -> Self {
        Self { max_speed: Some((per_second, unit)), ..self }
    }

    /// Predicts from a fix for this many microseconds. The default is three of the sensor's usual
    /// periods.
    pub const fn max_age(self, micros: u64) -> Self {
        Self { max_age: Some(micros), ..self }
    }

    /// Counts degrees, millimetres and turns from this place.
    pub const fn zero(self, place: f64, unit: Unit) -> Self {
        Self { zero: Zero::At(place, unit), ..self }
    }

    /// Counts degrees, millimetres and turns from the first fix.
    pub const fn zero_at_first_fix(self) -> Self {
        Self { zero: Zero::FirstFix, ..self }
    }

    /// Says whether degrees, millimetres, turns and speeds count against the track's direction.
    pub const fn count_down(self, count_down: bool) -> Self {
        Self {
            direction: if count_down { Direction::Backward } else { Direction::Forward },
            ..self
        }
    }

    /// Says whether degrees run from -180 to below 180, as a joint wants them. `turns` then changes
    /// half a lap from the zero, and a drum's millimetres have either sign too.
    pub const fn signed(self, signed: bool) -> Self {
        Self { signed, ..self }
    }

    /// Puts the first fix on this turn, such as one that was saved before the power went off.
    pub const fn turns(self, turns: i64) -> Self {
        Self { turns, ..self }
    }

    /// The same with no promise, so that each frame is placed by itself.
    pub(crate) const fn unfollowed(self) -> Self {
        Self { max_step: None, max_speed: None, ..self }
    }

    /// Whether the sensor is followed.
    pub(crate) const fn is_followed(&self) -> bool {
        self.max_step.is_some() || self.max_speed.is_some()
    }

    /// Whether the user has chosen a zero.
    #[cfg(feature = "pipeline")]
    pub(crate) fn has_zero(&self) -> bool {
        self.zero != Zero::Start
    }

    // These are inlined so that firmware with constant settings does the arithmetic as it builds.

    /// The top speed in symbols a second, if one is promised.
    #[inline(always)]
    pub(crate) fn top_speed(&self, track: &impl AsTrack) -> Result<Option<f64>, SettingsError> {
        self.max_speed.map(|(speed, unit)| unit.to_symbols(speed, track)).transpose()
    }

    /// The zero in symbols; none if it is to be the first fix.
    #[inline(always)]
    pub(crate) fn zero_on(&self, track: &impl AsTrack) -> Result<Option<f64>, SettingsError> {
        let is_moved = self.zero != Zero::Start || self.direction == Direction::Backward;
        let has_laps = track.track().is_some() && track.pattern().is_closed();
        match self.zero {
            _ if is_moved && track.track().is_none() => Err(SettingsError::NoShape),
            _ if (self.signed || self.turns != 0) && !has_laps => Err(SettingsError::NoTurns),
            Zero::Start => Ok(Some(0.0)),
            Zero::At(place, Unit::Symbols) => {
                Unit::Symbols.to_symbols(place, track).map(|place| Some(corrected(place, track)))
            }
            Zero::At(place, unit) => unit.to_symbols(place, track).map(Some),
            Zero::FirstFix => Ok(None),
        }
    }

    #[inline(always)]
    pub(super) fn promise_on(&self, track: &impl AsTrack) -> Result<Promise, SettingsError> {
        let (pattern, speed) = (track.pattern(), self.top_speed(track)?);
        if !(self.max_step.is_none_or(|step| step >= 0.0) && speed.is_none_or(|speed| speed >= 0.0))
        {
            return Err(SettingsError::Promise);
        }
        let (promise, most) = (Promise::new(self.max_step, speed), pattern.last_index() / 2);
        if pattern.is_closed() && self.max_step.is_some() && promise.reach_of_a_frame() > most {
            return Err(SettingsError::StepTooLarge(most));
        }
        if promise.is_given() && self.max_errors.is_some() {
            return Err(SettingsError::ErrorsWhileFollowing);
        }
        Ok(promise)
    }

    /// The same, with what the calibration of `track` knows of the sensor.
    #[inline(always)]
    pub(super) fn installed_on(self, track: &impl AsTrack) -> Self {
        let Some(known) = installation(track) else { return self };
        Self {
            mounting: Mounting { reversed: known.reversed, inverted: known.inverted },
            pixels: known.lens.map(|lens| (lens.pixels.0, Some(lens.pixels.1))).or(self.pixels),
            scale: self.scale.or(known.lens.map(|lens| lens.scale)),
            ..self
        }
    }

    #[inline(always)]
    pub(super) fn check_calibration(&self, track: &impl AsTrack) -> Result<(), SettingsError> {
        let (given, known) = (self.mounting, self.installed_on(track));
        let length = installation(track).and_then(|known| Some(known.lens?.length));
        let pixels = self.pixels.map(|(start, end)| (start, end.or(length)));
        let differs = (given.reversed && !known.mounting.reversed)
            || (given.inverted && !known.mounting.inverted)
            || (pixels.is_some() && pixels != known.pixels);
        if differs { Err(SettingsError::Calibrated) } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn check_scans(&self) -> Result<(), SettingsError> {
        match (self.pixels, self.scale) {
            (Some((start, Some(end))), _) if start >= end => Err(SettingsError::Pixels),
            (_, Some(scale)) if !(1.0..=1e5).contains(&scale) => Err(SettingsError::Scale),
            _ => Ok(()),
        }
    }
}

/// Where a position on `track` truly is, by any calibration that it carries.
#[inline(always)]
pub(crate) fn corrected(position: f64, track: &impl AsTrack) -> f64 {
    let Some(known) = installation(track) else { return position };
    let (pattern, whole) = (track.pattern(), libm::floor(position));
    let nearest_end = if position < 0.0 { 0 } else { pattern.last_index() };
    let index = pattern.offset(0, whole as i64).unwrap_or(nearest_end);
    let fraction = ((position - whole) as f32).min(1.0_f32.next_down());
    known.map.position(index, fraction) + (whole - index as f64)
}
