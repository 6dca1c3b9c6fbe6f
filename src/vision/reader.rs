//! The picture decoder without an encoder, for programs that were written against it.

use super::{picture::Picture, pose::Pose, search::find_track, sighting::Sighting, target::Target};
use crate::{Fix, Refusal, Track, sequence::SequenceError};

/// The picture decoder by itself, which ignores any calibration that the track carries.
///
/// Read pictures with [`Encoder::read`](crate::Encoder::read) instead.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct PictureReader<'t> {
    target: Target<'t>,
    /// Where the band lay in an earlier picture.
    earlier: Option<Pose>,
}

impl<'t> PictureReader<'t> {
    /// A reader of pictures of `track`. Its sizes need only be rough.
    ///
    /// # Errors
    /// If the track has more than two symbols.
    #[deprecated(
        note = "it ignores a calibration; use `Encoder::read` or `Encoder::inspect_picture`"
    )]
    pub fn new(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        Ok(Self { target: Target::new(track)?, earlier: None })
    }

    /// Says whether a disc is seen from behind, so that its track runs anticlockwise.
    pub const fn mirrored(mut self, mirrored: bool) -> Self {
        self.target.mirrored = mirrored;
        self
    }

    /// Says whether dark cells appear light.
    pub const fn inverted(mut self, inverted: bool) -> Self {
        self.target.inverted = inverted;
        self
    }

    /// Looks first where the band lay in an earlier picture from the same camera, which spares the
    /// search. The track may have moved any distance along itself.
    pub const fn like(self, earlier: &Pose) -> Self {
        Self { earlier: Some(*earlier), ..self }
    }

    /// Finds the track in `picture`, and its position.
    ///
    /// # Errors
    /// With the cause, unless exactly one place fits.
    pub fn locate(&self, picture: Picture) -> Result<Fix, Refusal> {
        self.inspect(picture).result()
    }

    /// As [`Self::locate`], with the pose and what was seen on the way.
    pub fn inspect(&self, picture: Picture) -> Sighting {
        find_track(&self.target, picture, self.earlier.as_ref())
    }
}
