//! Searches pictures, on all cores where that can be done, and gives them out in order.

use alloc::{collections::VecDeque, format, string::ToString, sync::Arc};
use std::{
    io::Read,
    panic,
    thread::{self, ScopedJoinHandle},
};

use super::{Error, Fault, SharedTrack, Sink, Source, run::Run};
use crate::{
    Encoder,
    frame::Origin,
    media::{self, Grey, Media, Pending},
    vision::Sighting,
};

/// The memory for pictures that are searched side by side. A larger one is searched alone.
const SHARED_MEMORY: u64 = 1 << 29;

/// Where a picture is from.
#[derive(Clone, Copy)]
struct Provenance<'s> {
    source: Source<'s>,
    is_video: bool,
    /// From 1. None for a file of one picture.
    number: Option<u64>,
}

/// A picture that has been decoded, and perhaps searched.
struct Decoded {
    grey: Grey,
    sighting: Option<Sighting>,
}

/// A picture that another thread is working on.
struct Job<'scope, 's> {
    provenance: Provenance<'s>,
    memory: u64,
    worker: ScopedJoinHandle<'scope, media::Result<Decoded>>,
}

impl<T: SharedTrack, S: Sink> Run<'_, T, S> {
    /// Reads files on disk, each of which holds pictures.
    pub(super) fn read_picture_files(
        &mut self,
        files: &[Source],
        names_videos: bool,
    ) -> Result<(), S::Error> {
        let bytes_read = Arc::clone(&self.output.bytes_read);
        let pictures = files.iter().flat_map(|&source| {
            let Media { is_video, pictures } = match source.open(&bytes_read) {
                Ok(file) => Media::of_file(source.name(), file),
                Err(error) => Media::failure(error.into()),
            };
            let mut pictures = pictures.peekable();
            (1..).map_while(move |number| {
                let picture = pictures.next()?;
                let is_alone = number == 1 && !is_video && pictures.peek().is_none();
                let number = (!is_alone).then_some(number);
                Some((Provenance { source, is_video, number }, picture))
            })
        });
        // A follower starts each search from the last, and so cannot work ahead.
        let workers = if self.encoder.settings().is_followed() {
            1
        } else {
            thread::available_parallelism().map_or(1, usize::from)
        };
        self.read_pictures(pictures, workers, names_videos)
    }

    /// Reads a pipe, and gives out each picture before it waits for the next.
    pub(super) fn read_picture_stream(
        &mut self,
        source: Source,
        input: impl Read,
        names_videos: bool,
    ) -> Result<(), S::Error> {
        let Media { is_video, pictures } = Media::of_stream(source.name(), input);
        let provenance = |number| Provenance { source, is_video, number: Some(number) };
        self.read_pictures((1..).map(provenance).zip(pictures), 1, names_videos)
    }

    fn read_pictures<'s>(
        &mut self,
        pictures: impl Iterator<Item = (Provenance<'s>, media::Result<Pending>)>,
        workers: usize,
        names_videos: bool,
    ) -> Result<(), S::Error> {
        thread::scope(|scope| {
            let mut jobs = VecDeque::<Job>::new();
            for (provenance, pending) in pictures {
                let memory = pending.as_ref().map_or(0, |pending| pending.memory);
                while (jobs.len() == workers
                    || jobs.iter().map(|job| job.memory).sum::<u64>() + memory > SHARED_MEMORY)
                    && let Some(oldest) = jobs.pop_front()
                {
                    self.give_picture(oldest.provenance, oldest.wait(), names_videos)?;
                }
                if workers == 1 || memory > SHARED_MEMORY {
                    self.give_picture(provenance, decode::<T>(pending, None), names_videos)?;
                } else {
                    // A lap does its own searching.
                    let encoder = self.lap.is_none().then(|| self.encoder.clone());
                    let worker = scope.spawn(move || decode(pending, encoder));
                    jobs.push_back(Job { provenance, memory, worker });
                }
                if self.is_done() {
                    break;
                }
            }
            jobs.into_iter()
                .try_for_each(|job| self.give_picture(job.provenance, job.wait(), names_videos))
        })
    }

    fn give_picture(
        &mut self,
        Provenance { source, is_video, number }: Provenance,
        decoded: media::Result<Decoded>,
        names_videos: bool,
    ) -> Result<(), S::Error> {
        // Other threads may have worked beyond the last frame that is wanted.
        if self.is_done() {
            return Ok(());
        }
        let name = source.name().display();
        let is_named = (names_videos || !is_video) && !matches!(source, Source::Bytes(_));
        self.output.file = is_named.then(|| name.to_string());
        let origin = Origin { number, ..Origin::default() };
        match decoded {
            Ok(Decoded { grey, sighting }) => {
                self.take_picture(grey.picture(), sighting, origin)?
            }
            Err(error) => {
                self.take_bad_picture(origin)?;
                let frame = number.map(|number| format!("frame {number} of ")).unwrap_or_default();
                let wording = format!("cannot read {frame}{name}: {error}");
                self.output.bad_file(Error::new(Fault::Picture, wording))?;
            }
        }
        self.caught_up()
    }
}

impl Job<'_, '_> {
    fn wait(self) -> media::Result<Decoded> {
        self.worker.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    }
}

/// Decodes a picture, and searches it if there is an encoder to do so.
fn decode<T: SharedTrack>(
    pending: media::Result<Pending>,
    encoder: Option<Encoder<T>>,
) -> media::Result<Decoded> {
    let grey = pending?.decode()?;
    // If the track suits no picture, the run's own encoder finds that out again, and says so.
    let sighting = encoder.and_then(|mut encoder| encoder.inspect_picture(grey.picture()).ok());
    Ok(Decoded { grey, sighting })
}
