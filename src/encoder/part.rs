//! What an encoder reads: a track that it owns, borrows or shares.

#[cfg(feature = "alloc")]
use alloc::boxed::Box;

use crate::{
    LineCode, Pattern, Track,
    locate::Mismatch,
    track::{CalibratedFor, Installation},
};

/// A [`Track`], a reference or a pointer to one, or a bare [`Pattern`].
///
/// An implementation must give the same answers each time.
pub trait AsTrack {
    /// The symbols.
    fn pattern(&self) -> &Pattern<'_>;

    /// How they are marked.
    fn line_code(&self) -> LineCode;

    /// The part, if there is one. Without it there are no degrees, millimetres or pictures.
    fn track(&self) -> Option<&Track<'_>>;
}

/// The calibration that `track` carries.
#[inline(always)]
pub(crate) fn installation(track: &impl AsTrack) -> Option<&Installation<'_>> {
    track.track()?.installation()
}

/// The wires of a row of so many `detectors`; none if they are in order.
#[inline(always)]
pub(super) fn wires(track: &impl AsTrack, detectors: usize) -> Result<&[u8], Mismatch> {
    let wires = installation(track).map_or(&[][..], |known| &known.wires);
    if wires.is_empty() || wires.len() == detectors {
        Ok(wires)
    } else {
        Err(Mismatch::OtherRow(wires.len()))
    }
}

/// Another sensor has another mounting, zero and errors, so its calibration would mislead.
#[inline(always)]
pub(super) fn check_kind(track: &impl AsTrack, kind: CalibratedFor) -> Result<(), Mismatch> {
    match installation(track) {
        Some(known) if known.calibrated_for != kind => Err(Mismatch::OtherKind),
        _ => Ok(()),
    }
}

impl AsTrack for Track<'_> {
    #[inline]
    fn pattern(&self) -> &Pattern<'_> {
        self.pattern()
    }

    #[inline]
    fn line_code(&self) -> LineCode {
        self.line_code()
    }

    #[inline]
    fn track(&self) -> Option<&Track<'_>> {
        Some(self)
    }
}

impl AsTrack for Pattern<'_> {
    fn pattern(&self) -> &Pattern<'_> {
        self
    }

    fn line_code(&self) -> LineCode {
        LineCode::Plain
    }

    fn track(&self) -> Option<&Track<'_>> {
        None
    }
}

macro_rules! through_pointer {
    ($pointer:ty) => {
        impl<T: AsTrack + ?Sized> AsTrack for $pointer {
            #[inline]
            fn pattern(&self) -> &Pattern<'_> {
                T::pattern(self)
            }

            #[inline]
            fn line_code(&self) -> LineCode {
                T::line_code(self)
            }

            #[inline]
            fn track(&self) -> Option<&Track<'_>> {
                T::track(self)
            }
        }
    };
}

through_pointer!(&T);
through_pointer!(&mut T);
#[cfg(feature = "alloc")]
through_pointer!(Box<T>);
#[cfg(all(feature = "alloc", target_has_atomic = "ptr"))]
through_pointer!(alloc::sync::Arc<T>);
