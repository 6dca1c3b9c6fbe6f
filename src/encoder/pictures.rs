//! Pictures.

use super::{
    AsTrack, Encoder, Reading,
    input::{Context, Read},
    part::check_kind,
    resolution::Grain,
};
use crate::{
    locate::Mismatch,
    track::CalibratedFor,
    vision::{Picture, Sighting, Target, find_track},
};

impl<T: AsTrack> Encoder<T> {
    /// Searches a picture, and keeps what was seen on the way. It does not count as a frame until
    /// the sighting is read, so threads can search ahead with clones of the encoder.
    ///
    /// # Errors
    /// If no picture can be read with this track.
    pub fn inspect_picture(&mut self, picture: Picture) -> Result<Sighting, Mismatch> {
        check_kind(&self.track, CalibratedFor::Pictures)?;
        let track = self.track.track().ok_or(Mismatch::NoShape)?;
        let mut target = Target::new(track).map_err(|_| Mismatch::NotBinary)?;
        target.mirrored = self.settings.mounting.reversed;
        target.inverted = self.settings.mounting.inverted;
        let pose = &mut self.state.optics.pose;
        let sighting = find_track(&target, picture, pose.as_ref());
        // A camera that is followed stays where it is, so the next search starts from this pose.
        if self.promise.is_given() && sighting.result().is_ok() {
            *pose = sighting.pose().copied();
        }
        Ok(sighting)
    }
}

impl Read for Picture<'_> {
    fn read_by<T: AsTrack>(self, encoder: &mut Encoder<T>, context: Context) -> Reading {
        match encoder.inspect_picture(self) {
            Ok(sighting) => sighting.read_by(encoder, context),
            Err(mismatch) => crate::Refusal::from(mismatch).read_by(encoder, context),
        }
    }
}

impl Read for &Sighting {
    fn read_by<T: AsTrack>(
        self,
        encoder: &mut Encoder<T>,
        Context { micros, .. }: Context,
    ) -> Reading {
        let result = encoder.arrive(micros).and_then(|()| encoder.confirm_view(self.result()?));
        encoder.conclude(result, Grain::Fine, micros)
    }
}
