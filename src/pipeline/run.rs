//! Takes frames from any source, and sees that each is read and given out in order.

use alloc::{format, vec::Vec};
use core::panic::RefUnwindSafe;

use super::{Error, Fault, Lap, Options, Reports, Sink, output::Output, record::View};
use crate::{
    Direction, Encoder, Refusal, Window,
    encoder::AsTrack,
    frame::{Frame, Origin, Report},
    vision::{Picture, Sighting},
};

/// A track that several encoders can read at once: best a reference to one, or an `Arc`.
pub trait SharedTrack: AsTrack + Clone + Send + Sync + RefUnwindSafe {}

impl<T: AsTrack + Clone + Send + Sync + RefUnwindSafe> SharedTrack for T {}

pub(super) struct Run<'p, T, S> {
    pub(super) encoder: &'p mut Encoder<T>,
    /// If there is one, it takes the frames, and none is read or given out.
    pub(super) lap: Option<&'p mut Lap>,
    pub(super) output: Output<'p, S>,
    pub(super) options: Options,
    /// Windows that wait to be decoded side by side, and where each came from.
    batch: Vec<Window>,
    batch_origins: Vec<Origin>,
}

impl<'p, T: SharedTrack, S: Sink> Run<'p, T, S> {
    pub(super) fn new(encoder: &'p mut Encoder<T>, options: Options, sink: &'p mut S) -> Self {
        let output = Output::new(sink, options.dialect, &encoder.settings());
        Self { encoder, lap: None, output, options, batch: Vec::new(), batch_origins: Vec::new() }
    }

    pub(super) fn frames(&self) -> u64 {
        self.output.tally.counts.frames
    }

    pub(super) fn is_done(&self) -> bool {
        self.options.max_frames.is_some_and(|most| self.frames() >= most)
    }

    /// Takes a frame of a log, with any reference from its line. Call [`Self::read_batch`] after
    /// the last that has come.
    pub(super) fn take_frame(
        &mut self,
        frame: Frame,
        origin: Origin,
        reference: Option<f64>,
    ) -> Result<(), S::Error> {
        self.count_frame(&origin);
        let frame = if self.options.has_cells() { frame.into_cells() } else { frame };
        if let Some(lap) = &mut self.lap {
            return Ok(lap.add_logged(frame, origin, reference)?);
        }
        self.output.tally.survey.keep(frame, origin);
        if let Some(window) = self.for_batch(frame, &origin) {
            self.batch.push(window);
            self.batch_origins.push(origin);
            return Ok(());
        }
        self.read_batch()?;
        let view = if let Frame::Scan(samples) = frame { Some(View::Scan(samples)) } else { None };
        self.output.tally.counts.scans += u64::from(view.is_some());
        self.output.give(&origin, &self.encoder.read((frame, origin)), view)
    }

    /// Takes a device's own reading.
    pub(super) fn take_report(&mut self, report: &Report, origin: Origin) -> Result<(), S::Error> {
        if let Some(lap) = &mut self.lap {
            lap.has_reports = true;
            return Ok(());
        }
        if self.options.reports == Reports::Skip {
            return Ok(());
        }
        if let Some(setting) = self.setting_that_moves_fixes() {
            let wording = format!(
                "{setting} cannot change a device's own readings; leave it out, or read the port \
                 with {}",
                self.options.dialect.names().request_scans
            );
            return Err(Error::new(Fault::Options, wording).into());
        }
        self.count_frame(&origin);
        self.read_batch()?;
        self.output.give(&origin, &self.encoder.relay(report, origin), None)
    }

    /// Takes a picture, which another thread may have searched already.
    pub(super) fn take_picture(
        &mut self,
        picture: Picture,
        sighting: Option<Sighting>,
        origin: Origin,
    ) -> Result<(), S::Error> {
        self.count_frame(&origin);
        self.output.tally.counts.pictures += 1;
        if let Some(lap) = &mut self.lap {
            return Ok(lap.add_picture(picture, origin)?);
        }
        let sighting = sighting.map_or_else(|| self.encoder.inspect_picture(picture), Ok);
        let sighting = sighting.map_err(|why| Error::unsuited(why, self.options.dialect))?;
        let reading = self.encoder.read((&sighting, origin));
        self.output.give(&origin, &reading, Some(View::Picture(picture, &sighting)))
    }

    /// A picture that cannot be read still counts as a frame, so that the rest keep their places.
    pub(super) fn take_bad_picture(&mut self, origin: Origin) -> Result<(), S::Error> {
        self.count_frame(&origin);
        match &mut self.lap {
            Some(lap) => Ok(lap.add(Frame::Cut, origin)?),
            None => self.output.give(&origin, &self.encoder.read(Refusal::BadPicture), None),
        }
    }

    /// Gives out the windows that have waited.
    pub(super) fn read_batch(&mut self) -> Result<(), S::Error> {
        if self.batch.is_empty() {
            return Ok(());
        }
        let (mut origins, mut result) = (self.batch_origins.drain(..), Ok(()));
        self.encoder.read_each(&self.batch, |reading| {
            if let (Some(origin), Ok(())) = (origins.next(), &result) {
                result = self.output.give(&origin, &reading, None);
            }
        });
        self.batch.clear();
        result
    }

    pub(super) fn caught_up(&mut self) -> Result<(), S::Error> {
        self.output.caught_up(self.lap.as_ref().and_then(|lap| lap.coverage()))
    }

    fn count_frame(&mut self, origin: &Origin) {
        self.output.tally.counts.frames += 1;
        self.output.tally.note_losses(origin);
    }

    /// The frame as a packed word, if it is a window of bits whose reading depends on nothing else.
    fn for_batch(&self, frame: Frame, origin: &Origin) -> Option<Window> {
        let Frame::Window(symbols) = frame else { return None };
        let stands_alone = !self.encoder.settings().is_followed()
            && origin.line.is_some()
            && origin.micros.is_none();
        let is_binary = self.encoder.track().pattern().alphabet() == 2;
        if stands_alone && is_binary && !self.options.one_by_one {
            Window::from_symbols(symbols)
        } else {
            None
        }
    }

    /// The name of a setting that the user gave, and that acts only on raw frames.
    fn setting_that_moves_fixes(&self) -> Option<&'static str> {
        let (names, given) = (self.options.dialect.names(), self.encoder.settings());
        // What a calibration says of the sensor, the device has applied itself.
        let usual = Encoder::new(self.encoder.track()).settings();
        let settings = [
            (given.mounting.reversed != usual.mounting.reversed, names.reversed),
            (given.mounting.inverted != usual.mounting.inverted, names.inverted),
            (given.pixels != usual.pixels, names.pixels),
            (given.has_zero(), names.zero),
            (given.direction == Direction::Backward, names.count_down),
            (given.signed, names.signed),
            (given.turns != 0, names.turns),
            (self.options.reports == Reports::Refuse, names.calibration),
        ];
        settings.into_iter().find_map(|(is_given, name)| is_given.then_some(name))
    }
}
