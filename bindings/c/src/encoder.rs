//! An encoder's storage, and opening it.

use core::mem::MaybeUninit;

use onetrack::{StoreError, Track, drive::Forecast, encoder::SettingsError};

use crate::{
    array,
    settings::Settings,
    status::{self, ONETRACK_NOT_OPEN, ONETRACK_NULL_POINTER, Status},
    storage::Slot,
};

/// The size of an onetrack_encoder in words of 8 bytes. It may grow in later releases.
pub const ONETRACK_ENCODER_WORDS: usize = 600;

/// Turns the frames of one sensor into readings. Make it `static`, or clear it before it is opened.
/// It may be copied or moved, and needs no closing.
#[repr(C)]
pub struct Encoder {
    opaque: [MaybeUninit<u64>; ONETRACK_ENCODER_WORDS],
}

/// What an [`Encoder`] holds once it is open.
pub(crate) struct Open {
    /// The blob lasts as long, by C's promise.
    pub(crate) encoder: onetrack::Encoder<Track<'static>>,
    /// None unless a drive is to be answered.
    pub(crate) forecast: Option<Forecast>,
}

impl Open {
    #[inline(always)]
    pub(crate) fn of(encoder: Option<&Encoder>) -> Result<&Self, Status> {
        let words = &encoder.ok_or(ONETRACK_NULL_POINTER)?.opaque;
        // SAFETY: only `open` fills them.
        unsafe { Slot::get(words) }.ok_or(ONETRACK_NOT_OPEN)
    }

    #[inline(always)]
    pub(crate) fn of_mut(encoder: Option<&mut Encoder>) -> Result<&mut Self, Status> {
        let words = &mut encoder.ok_or(ONETRACK_NULL_POINTER)?.opaque;
        // SAFETY: only `open` fills them.
        unsafe { Slot::get_mut(words) }.ok_or(ONETRACK_NOT_OPEN)
    }
}

/// Opens `encoder` on the `size` bytes of `blob`, and forgets all that it has read before.
///
/// Any calibration in it is applied: the mounting, the sensor, the errors and the zero.
///
/// The blob is used where it lies, at any alignment, and must stay there unchanged. `settings` are
/// copied, and may be null for the defaults. After a failure the encoder is not open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn onetrack_open(
    encoder: Option<&mut Encoder>,
    blob: *const u8,
    size: usize,
    settings: Option<&Settings>,
) -> Status {
    // SAFETY: by C's promise.
    open(encoder, unsafe { array(blob, size) }, settings, Track::from_blob)
}

/// As onetrack_open, for a binary track of order 26 or less that has checkpoints, as `export` gives
/// by default. Firmware that then reads only windows or quick scans links no other decoder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn onetrack_open_small(
    encoder: Option<&mut Encoder>,
    blob: *const u8,
    size: usize,
    settings: Option<&Settings>,
) -> Status {
    // SAFETY: by C's promise.
    open(encoder, unsafe { array(blob, size) }, settings, Track::from_small_blob)
}

fn open(
    encoder: Option<&mut Encoder>,
    blob: Result<&'static [u8], Status>,
    settings: Option<&Settings>,
    from_blob: fn(&'static [u8]) -> Result<Track<'static>, StoreError>,
) -> Status {
    status::of(|| {
        let words = &mut encoder.ok_or(ONETRACK_NULL_POINTER)?.opaque;
        Slot::<Open>::empty(words);
        let track = from_blob(blob?).map_err(status::of_store)?;
        let settings = settings.map_or(Ok(onetrack::Settings::new()), Settings::to_rust)?;
        match build(track, settings) {
            Ok(encoder) => Slot::fill(words, Open { encoder, forecast: None }),
            Err(error) => return Err(status::of_settings(error)),
        }
        Ok(())
    })
}

/// Inlined, this would put a second copy of the encoder on the stack.
#[inline(never)]
fn build(
    track: Track<'static>,
    settings: onetrack::Settings,
) -> Result<onetrack::Encoder<Track<'static>>, SettingsError> {
    onetrack::Encoder::with_settings(track, settings)
}

/// Notes frames that were lost on the way, in which the sensor may have moved.
#[unsafe(no_mangle)]
pub extern "C" fn onetrack_miss(encoder: Option<&mut Encoder>, frames: u32) -> Status {
    status::of(|| Open::of_mut(encoder).map(|open| open.encoder.miss(frames)))
}
