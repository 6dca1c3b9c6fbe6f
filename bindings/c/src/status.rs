//! One number for every outcome, and its text.

use core::ffi::{CStr, c_char};

use onetrack::{Refusal, StoreError, encoder::SettingsError, locate::Mismatch};

/// What a call gives: ONETRACK_OK; above zero, why a frame was refused; below zero, a fault of the
/// program or its settings. Later releases may add to both. onetrack_text words each one.
pub type Status = i32;

/// The call did its job. For a frame: one place fits.
pub const ONETRACK_OK: Status = 0;

/// Refused for a reason that has no number of its own.
pub const ONETRACK_UNREADABLE: Status = 1;
/// Several places fit.
pub const ONETRACK_AMBIGUOUS: Status = 2;
/// The frames that follow have yet to confirm the place.
pub const ONETRACK_UNCONFIRMED: Status = 3;
/// No place fits.
pub const ONETRACK_NOT_ON_TRACK: Status = 4;
/// The frame does not continue the motion.
pub const ONETRACK_LOST: Status = 5;
/// The sensor saw too little of the track.
pub const ONETRACK_TOO_FEW_SYMBOLS: Status = 6;
/// The search reached its bound on work.
pub const ONETRACK_WORK_LIMIT: Status = 7;
/// There is no signal to speak of: expose for longer.
pub const ONETRACK_TOO_DARK: Status = 8;
/// Too many pixels are at full scale: expose for less.
pub const ONETRACK_SATURATED: Status = 9;
/// Neighbouring cells run into one another.
pub const ONETRACK_TOO_BLURRED: Status = 10;
/// The noise hides the symbols.
pub const ONETRACK_TOO_NOISY: Status = 11;
/// A cell covers too few pixels.
pub const ONETRACK_TOO_FINE: Status = 12;
/// The edges of the marks are too far out of place.
pub const ONETRACK_RAGGED: Status = 13;
/// No regular marks were found.
pub const ONETRACK_NO_CODE: Status = 14;
/// The middle of the sensor is off the end of a strip.
pub const ONETRACK_OFF_THE_END: Status = 15;
/// Analog detectors have not yet shown their light and dark levels.
pub const ONETRACK_UNLEARNT: Status = 16;
/// A prediction needs two followed fixes that have times.
pub const ONETRACK_NO_SPEED: Status = 17;
/// The last fix is too old to predict from.
pub const ONETRACK_STALE: Status = 18;
/// A drive is to get no reply.
pub const ONETRACK_NO_REPLY: Status = 19;

/// A pointer is null.
pub const ONETRACK_NULL_POINTER: Status = -1;
/// The encoder is not open, or its forecasts were not started or taken.
pub const ONETRACK_NOT_OPEN: Status = -2;
/// A buffer or a workspace is too short.
pub const ONETRACK_SHORT_BUFFER: Status = -3;
/// The bytes are no blob.
pub const ONETRACK_NOT_A_BLOB: Status = -4;
/// The blob is damaged or cut short.
pub const ONETRACK_DAMAGED_BLOB: Status = -5;
/// The blob is from a later release.
pub const ONETRACK_LATER_BLOB: Status = -6;
/// The blob needs onetrack_open, and not onetrack_open_small.
pub const ONETRACK_NOT_SMALL: Status = -7;
/// A unit is unknown, or does not suit the track's shape.
pub const ONETRACK_BAD_UNIT: Status = -8;
/// A number among the settings is out of range.
pub const ONETRACK_BAD_SETTING: Status = -9;
/// `max_step` is half the track or more.
pub const ONETRACK_STEP_TOO_LARGE: Status = -10;
/// `max_errors` was given with `max_step` or `max_speed`.
pub const ONETRACK_ERRORS_WHILE_FOLLOWING: Status = -11;
/// A frame has more symbols or levels than any may have, or other pixels than its calibration.
pub const ONETRACK_BAD_LENGTH: Status = -12;
/// The track cannot be read by this kind of frame.
pub const ONETRACK_WRONG_FRAME: Status = -13;
/// `max_speed` alone needs the time of each frame.
pub const ONETRACK_NEEDS_TIME: Status = -14;
/// The protocol has no such width or address.
pub const ONETRACK_BAD_PROTOCOL: Status = -15;
/// `reversed` or `inverted` contradicts the blob's calibration.
pub const ONETRACK_OTHER_MOUNTING: Status = -16;
/// The blob's calibration is for another kind of sensor, or a row of another length.
pub const ONETRACK_OTHER_SENSOR: Status = -17;
/// `signed_degrees` or `turns` was given for a track that does not go round.
pub const ONETRACK_NO_TURNS: Status = -18;

/// The meaning of a status in English, with its cure. The text lasts for ever, and is never null.
#[unsafe(no_mangle)]
pub extern "C" fn onetrack_text(status: Status) -> *const c_char {
    text(status).as_ptr()
}

const fn text(status: Status) -> &'static CStr {
    match status {
        ONETRACK_OK => c"ok",
        ONETRACK_UNREADABLE => c"unreadable",
        ONETRACK_AMBIGUOUS => c"several places fit",
        ONETRACK_UNCONFIRMED => c"not yet confirmed by the frames that follow",
        ONETRACK_NOT_ON_TRACK => c"not on this track",
        ONETRACK_LOST => c"lost the track: the frame does not continue the motion",
        ONETRACK_TOO_FEW_SYMBOLS => c"too few symbols in view",
        ONETRACK_WORK_LIMIT => c"too damaged to search within the work limit",
        ONETRACK_TOO_DARK => c"too dark, or no contrast",
        ONETRACK_SATURATED => c"saturated",
        ONETRACK_TOO_BLURRED => c"too blurred",
        ONETRACK_TOO_NOISY => c"too noisy",
        ONETRACK_TOO_FINE => c"too few pixels for each cell",
        ONETRACK_RAGGED => c"the marks are too ragged",
        ONETRACK_NO_CODE => c"no code in view",
        ONETRACK_OFF_THE_END => c"the middle of the view is off the end of the strip",
        ONETRACK_UNLEARNT => c"the detectors' levels are not known yet; move the track along",
        ONETRACK_NO_SPEED => c"no speed is known yet; follow the sensor, and give each frame's time",
        ONETRACK_STALE => c"the last fix is too old",
        ONETRACK_NO_REPLY => c"no reply: the position is not good, or was not asked for",
        ONETRACK_NULL_POINTER => c"a pointer is null",
        ONETRACK_NOT_OPEN => c"not ready; open the encoder and start any forecasts, and check what those give",
        ONETRACK_SHORT_BUFFER => c"too little room; see ONETRACK_WORKSPACE or ONETRACK_FRAME_SIZE",
        ONETRACK_NOT_A_BLOB => c"the bytes are no blob; make one with `onetrack export -o track.h`",
        ONETRACK_DAMAGED_BLOB => c"the blob is damaged; check its size, or export it again",
        ONETRACK_LATER_BLOB => c"the blob is from a later release; upgrade the library",
        ONETRACK_NOT_SMALL => c"the blob needs more than the small decoder; use onetrack_open",
        ONETRACK_BAD_UNIT => c"degrees and turns need a disc or a drum, and mm a strip or a drum",
        ONETRACK_BAD_SETTING => c"max_step, max_speed, zero or scale is out of range",
        ONETRACK_STEP_TOO_LARGE => c"max_step must be under half the track",
        ONETRACK_ERRORS_WHILE_FOLLOWING => c"a followed window has no max_errors; leave one out",
        ONETRACK_BAD_LENGTH => c"a window has at most 64 symbols, a row 32 levels, and a scan its calibration's pixels",
        ONETRACK_WRONG_FRAME => c"the track must be binary; for levels, plain; for a quick scan, Manchester and within 256 pixels",
        ONETRACK_NEEDS_TIME => c"max_speed needs the time of each frame; give times, or a max_step",
        ONETRACK_BAD_PROTOCOL => c"BiSS-C has 1 to 32 bits, and an AMT21's address is a multiple of 4",
        ONETRACK_OTHER_MOUNTING => c"the calibration has another mounting; clear reversed and inverted",
        ONETRACK_OTHER_SENSOR => c"the calibration is for another kind of sensor; calibrate this one",
        ONETRACK_NO_TURNS => c"signed_degrees and turns need a disc or a drum; clear them",
        _ => c"no such status",
    }
}

/// The status of a call that has nothing else to return.
#[inline(always)]
pub(crate) fn of(call: impl FnOnce() -> Result<(), Status>) -> Status {
    call().err().unwrap_or(ONETRACK_OK)
}

pub(crate) const fn of_refusal(refusal: &Refusal) -> Status {
    match refusal {
        Refusal::Ambiguous(_) => ONETRACK_AMBIGUOUS,
        Refusal::Unconfirmed => ONETRACK_UNCONFIRMED,
        Refusal::NotOnTrack => ONETRACK_NOT_ON_TRACK,
        Refusal::Lost => ONETRACK_LOST,
        Refusal::TooFewSymbols => ONETRACK_TOO_FEW_SYMBOLS,
        Refusal::WorkLimit => ONETRACK_WORK_LIMIT,
        Refusal::TooDark => ONETRACK_TOO_DARK,
        Refusal::Saturated => ONETRACK_SATURATED,
        Refusal::TooBlurred => ONETRACK_TOO_BLURRED,
        Refusal::TooNoisy => ONETRACK_TOO_NOISY,
        Refusal::TooFine => ONETRACK_TOO_FINE,
        Refusal::Ragged => ONETRACK_RAGGED,
        Refusal::NoCode => ONETRACK_NO_CODE,
        Refusal::OffTheEnd => ONETRACK_OFF_THE_END,
        Refusal::Unlearnt => ONETRACK_UNLEARNT,
        Refusal::NoSpeed => ONETRACK_NO_SPEED,
        Refusal::Stale => ONETRACK_STALE,
        Refusal::NoRoom => ONETRACK_SHORT_BUFFER,
        Refusal::Unsuited(Mismatch::NoTime) => ONETRACK_NEEDS_TIME,
        Refusal::Unsuited(
            Mismatch::WindowLength
            | Mismatch::TooManyLevels
            | Mismatch::Pixels(_)
            | Mismatch::OtherSensor(_),
        ) => ONETRACK_BAD_LENGTH,
        Refusal::Unsuited(Mismatch::OtherKind | Mismatch::OtherRow(_)) => ONETRACK_OTHER_SENSOR,
        Refusal::Unsuited(_) => ONETRACK_WRONG_FRAME,
        _ => ONETRACK_UNREADABLE,
    }
}

pub(crate) const fn of_store(error: StoreError) -> Status {
    match error {
        StoreError::BufferTooSmall => ONETRACK_SHORT_BUFFER,
        StoreError::WindowTooLong => ONETRACK_BAD_LENGTH,
        StoreError::WrongFormat => ONETRACK_NOT_A_BLOB,
        StoreError::UnknownVersion(_) => ONETRACK_LATER_BLOB,
        StoreError::NotSmall => ONETRACK_NOT_SMALL,
        _ => ONETRACK_DAMAGED_BLOB,
    }
}

pub(crate) const fn of_settings(error: SettingsError) -> Status {
    match error {
        SettingsError::Unit => ONETRACK_BAD_UNIT,
        SettingsError::NoTurns => ONETRACK_NO_TURNS,
        SettingsError::Calibrated => ONETRACK_OTHER_MOUNTING,
        SettingsError::StepTooLarge(_) => ONETRACK_STEP_TOO_LARGE,
        SettingsError::ErrorsWhileFollowing => ONETRACK_ERRORS_WHILE_FOLLOWING,
        _ => ONETRACK_BAD_SETTING,
    }
}
