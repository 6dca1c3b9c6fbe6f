//! Settings as a plain struct, in which zero is always the default.

use crate::status::{ONETRACK_BAD_UNIT, Status};

/// What a distance along the track is measured in.
pub type Unit = u8;

/// On any track.
pub const ONETRACK_UNIT_SYMBOLS: Unit = 0;
/// On a disc or a drum.
pub const ONETRACK_UNIT_DEGREES: Unit = 1;
/// On a disc or a drum.
pub const ONETRACK_UNIT_TURNS: Unit = 2;
/// On a strip or a drum.
pub const ONETRACK_UNIT_MM: Unit = 3;

/// How an encoder reads. Start from all zeros, which place each frame by itself, from a sensor that
/// is the right way round. Later releases may add fields at the end.
#[repr(C)]
pub struct Settings {
    /// Follows the sensor, which moves at most this many symbols from one frame to the next.
    /// Following confirms and corrects fixes, and counts turns.
    pub max_step: f64,
    /// Follows the sensor, which moves at most this many `speed_unit` in a second. A frame with no
    /// time needs `max_step` too.
    pub max_speed: f64,
    /// Counts degrees, millimetres and turns from this place, in `zero_unit`.
    pub zero: f64,
    /// A scan's pixels for each symbol, to within 20%, if that is known.
    pub scale: f32,
    /// Predicts from a fix for so many microseconds. Zero is three of the sensor's usual periods.
    pub max_age: u32,
    /// The most wrong symbols in a window that is not followed. Zero is as many as leave one more
    /// sure to be noticed.
    pub max_errors: u8,
    /// Makes a `max_errors` of zero mean none.
    pub limit_errors: bool,
    /// Of `max_speed`.
    pub speed_unit: Unit,
    /// Of `zero`.
    pub zero_unit: Unit,
    /// Counts from the first fix, and not from `zero`.
    pub zero_at_first_fix: bool,
    /// Counts degrees, millimetres, turns and speeds against the track's direction.
    pub count_down: bool,
    /// The sensor runs against the track, or a disc is seen from behind.
    pub reversed: bool,
    /// The sensor gives dark for light.
    pub inverted: bool,
    /// Gives degrees from -180 to below 180, as a joint wants them. `turns` then changes half a lap
    /// from the zero.
    pub signed_degrees: bool,
    /// The turn of the first fix, such as one that was saved before the power went off.
    pub turns: i64,
}

impl Settings {
    #[inline(always)]
    pub(crate) fn to_rust(&self) -> Result<onetrack::Settings, Status> {
        let (speed_unit, zero_unit) = (unit(self.speed_unit)?, unit(self.zero_unit)?);
        let mut settings = onetrack::Settings::new()
            .reversed(self.reversed)
            .inverted(self.inverted)
            .count_down(self.count_down)
            .signed(self.signed_degrees)
            .turns(self.turns);
        if self.max_step != 0.0 {
            settings = settings.max_step(self.max_step);
        }
        if self.max_speed != 0.0 {
            settings = settings.max_speed(self.max_speed, speed_unit);
        }
        if self.zero_at_first_fix {
            settings = settings.zero_at_first_fix();
        } else if self.zero != 0.0 {
            settings = settings.zero(self.zero, zero_unit);
        }
        if self.scale != 0.0 {
            settings = settings.scale(self.scale);
        }
        if self.max_age != 0 {
            settings = settings.max_age(self.max_age.into());
        }
        Ok(if self.limit_errors || self.max_errors != 0 {
            settings.max_errors(self.max_errors.into())
        } else {
            settings
        })
    }
}

const fn unit(unit: Unit) -> Result<onetrack::Unit, Status> {
    match unit {
        ONETRACK_UNIT_SYMBOLS => Ok(onetrack::Unit::Symbols),
        ONETRACK_UNIT_DEGREES => Ok(onetrack::Unit::Degrees),
        ONETRACK_UNIT_TURNS => Ok(onetrack::Unit::Turns),
        ONETRACK_UNIT_MM => Ok(onetrack::Unit::Millimetres),
        _ => Err(ONETRACK_BAD_UNIT),
    }
}
