//! Searches pictures, on all cores where that can be done, and reports them in order.

use std::{
    collections::VecDeque,
    fs::File,
    io::Read,
    panic,
    path::{Path, PathBuf},
    thread::{self, ScopedJoinHandle},
};

use anyhow::{Result, anyhow};
use image::GrayImage;
use indicatif::ProgressBar;
use onetrack::{
    Encoder,
    frame::Origin,
    locate::Mismatch,
    media::{self, Format, Pending, Sniffed},
    vision::{Picture, Sighting},
};

use super::{Args, Subject, args::Kind, session::Session, settings};

/// The memory for pictures that are read side by side. A larger one is read alone.
const SHARED_MEMORY: u64 = 1 << 29;

/// A picture that has been read, and searched unless a calibrator will; or why it could not be read.
type Searched = Result<(GrayImage, Option<Result<Sighting, Mismatch>>)>;

/// Where a picture is from.
#[derive(Clone, Copy)]
struct Place<'p> {
    path: &'p Path,
    is_video: bool,
    /// None for a file of one picture.
    number: Option<u64>,
}

/// What an input holds, by its first bytes and the user's word.
pub(super) fn sniff(start: &[u8], args: &Args) -> Sniffed {
    match args.kind {
        Some(Kind::Pictures) => Sniffed::Pictures(Format::OtherStill),
        None if args.raw.is_none() => media::sniff(start),
        _ => Sniffed::Other,
    }
}

/// Whether `path` is a file on disk that holds pictures, or is named as one.
pub(super) fn is_picture_file(path: &Path, args: &Args) -> bool {
    let mut start = vec![];
    let is_named_so = args.kind.is_none() && args.raw.is_none() && media::is_named_as_picture(path);
    path.is_file()
        && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok()
        && (is_named_so || matches!(sniff(&start, args), Sniffed::Pictures(_)))
}

pub(super) fn read_files(
    paths: &[PathBuf],
    bar: &ProgressBar,
    session: &mut Session,
) -> Result<()> {
    let pictures = paths.iter().flat_map(|path| {
        let (format, pictures) = match File::open(path) {
            Ok(file) => media::open(path, bar.wrap_read(file)),
            Err(error) => media::failure(error.into()),
        };
        let mut pictures = pictures.peekable();
        (1..).map_while(move |number| {
            let (picture, is_video) = (pictures.next()?, format == Format::Y4m);
            let is_alone = number == 1 && !is_video && pictures.peek().is_none();
            Some((Place { path, is_video, number: (!is_alone).then_some(number) }, picture))
        })
    });
    // A follower starts each picture from the last.
    let cores = thread::available_parallelism().map_or(1, usize::from);
    read(pictures, if session.args.follow { 1 } else { cores }, session)
}

/// Reads a pipe, and reports each picture before it waits for the next.
pub(super) fn read_stream(path: &Path, input: impl Read, session: &mut Session) -> Result<()> {
    let (format, pictures) = media::open(path, input);
    let place = |number| Place { path, is_video: format == Format::Y4m, number: Some(number) };
    read((1..).map(place).zip(pictures), 1, session)
}

fn read<'p>(
    pictures: impl Iterator<Item = (Place<'p>, Result<Pending>)>,
    workers: usize,
    session: &mut Session,
) -> Result<()> {
    thread::scope(|scope| {
        let mut running: VecDeque<(Place, u64, ScopedJoinHandle<Searched>)> = VecDeque::new();
        let report_oldest = |running: &mut VecDeque<_>, session: &mut Session| {
            let Some((place, _, worker)) = running.pop_front() else { return Ok(()) };
            let searched = ScopedJoinHandle::join(worker);
            report(place, searched.unwrap_or_else(|cause| panic::resume_unwind(cause)), session)
        };
        let is_searched = session.recorder.is_none();
        for (place, picture) in pictures {
            let memory = picture.as_ref().map_or(0, |picture| picture.memory);
            while !running.is_empty()
                && (running.len() == workers
                    || running.iter().map(|job| job.1).sum::<u64>() + memory > SHARED_MEMORY)
            {
                report_oldest(&mut running, session)?;
            }
            if workers == 1 || memory > SHARED_MEMORY {
                report(
                    place,
                    search(is_searched.then_some(&mut session.encoder), picture),
                    session,
                )?;
            } else {
                let mut scout = is_searched.then(|| session.encoder.clone());
                running.push_back((
                    place,
                    memory,
                    scope.spawn(move || search(scout.as_mut(), picture)),
                ));
            }
            if session.is_done() {
                break;
            }
        }
        (0..running.len()).try_for_each(|_| report_oldest(&mut running, session))
    })
}

fn search(encoder: Option<&mut Encoder<&Subject>>, pending: Result<Pending>) -> Searched {
    let grey = pending?.decode()?;
    let picture = picture(&grey)?;
    let sighting = encoder.map(|encoder| encoder.inspect_picture(picture));
    Ok((grey, sighting))
}

fn picture(grey: &GrayImage) -> Result<Picture<'_>> {
    Ok(Picture::new(grey, grey.width() as usize, grey.height() as usize, grey.width() as usize)?)
}

fn report(place: Place, searched: Searched, session: &mut Session) -> Result<()> {
    // Some were searched ahead.
    if session.is_done() {
        return Ok(());
    }
    session.start_file(place.path, !place.is_video);
    let mut origin = Origin::default();
    origin.number = place.number;
    match searched {
        Ok((grey, sighting)) => {
            let sighting = sighting.transpose().map_err(settings::fault)?;
            session.take_picture(origin, Some((picture(&grey)?, sighting.as_ref())))
        }
        Err(error) => {
            session.take_picture(origin, None)?;
            let frame =
                place.number.map(|number| format!("frame {number} of ")).unwrap_or_default();
            session.bad_file(&anyhow!("cannot read {frame}{}: {error}", place.path.display()))
        }
    }
}
