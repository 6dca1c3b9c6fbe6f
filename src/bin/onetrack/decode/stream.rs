//! Byte streams to frames: text, binary frames, or bare samples.

use std::io::{ErrorKind, Read};

use anyhow::{Context, Result, bail};
use onetrack::{
    Scanner,
    frame::{Frame, Skip, TextReader, WireEncoder, WireFrame, WireReader},
};

use super::{
    Args, advice,
    args::{Kind, Raw},
    outcome::Origin,
    session::Session,
};

const CHUNK: usize = 1 << 16;
/// Longer lines are skipped. This is 16 characters for each pixel of the longest scan.
const MAX_LINE: usize = 16 * Scanner::MAX_PIXELS;
/// After this much with no line end, there will be none.
const ENDLESS: usize = 4 * MAX_LINE;

/// The memory that a [`Stream`] borrows. Pages that are never used are never mapped.
pub(super) struct Buffers {
    text: Vec<u8>,
    wire: Vec<u8>,
    samples: [Vec<f32>; 2],
}

/// Reads as both text and binary frames, until one of them gives a frame.
pub(super) struct Stream<'b> {
    text: Option<TextReader<'b>>,
    wire: Option<WireReader<'b>>,
    raw: Option<(Raw, Vec<u8>)>,
    /// Lines that were skipped before the stream was known to be text.
    early_lines: Vec<(u64, Skip)>,
    raw_scans: u64,
    /// Whether the bare scan being read has lost samples.
    raw_is_cut: bool,
}

/// A count of bytes that were thrown away, and of the ends of frames among them.
#[derive(Default)]
pub(super) struct Loss {
    pub(super) bytes: usize,
    line_feeds: u64,
    returns: u64,
    zeros: u64,
}

impl Loss {
    pub(super) fn add(&mut self, bytes: &[u8]) {
        self.bytes += bytes.len();
        for (count, end) in
            [(&mut self.line_feeds, b'\n'), (&mut self.returns, b'\r'), (&mut self.zeros, 0)]
        {
            *count += memchr::memchr_iter(end, bytes).count() as u64;
        }
    }
}

impl Buffers {
    pub(super) fn new() -> Self {
        let samples = [(); 2].map(|()| vec![0.0; Scanner::MAX_PIXELS]);
        Self {
            text: vec![0; 2 * MAX_LINE],
            wire: vec![0; WireEncoder::buffer_size(Scanner::MAX_PIXELS)],
            samples,
        }
    }
}

pub(super) fn read(
    mut input: impl Read,
    is_live: bool,
    args: &Args,
    session: &mut Session,
) -> Result<()> {
    let (mut buffers, mut chunk) = (Buffers::new(), vec![0; CHUNK]);
    let mut stream = Stream::new(args, session, &mut buffers);
    while !session.is_done() {
        match input.read(&mut chunk) {
            Ok(0) => break,
            Ok(length) => stream.feed(&chunk[..length], session)?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error).context("cannot read the input"),
        }
        if is_live {
            stream.release(session)?;
        }
        session.flush()?;
    }
    stream.finish(session)
}

/// Reads one `-w` argument, which must be a frame.
pub(super) fn read_argument(window: &str, args: &Args, session: &mut Session) -> Result<()> {
    let (mut text, mut samples) = (vec![0; 2 * window.len() + 2], vec![0.0; window.len()]);
    let (mut reader, mut result, mut skipped) = (
        TextReader::new(args.text_format(&session.subject.pattern), &mut text, &mut samples),
        Ok(()),
        Some(Skip::Text),
    );
    let mut each = |_, frame: Result<Frame, Skip>| {
        skipped = frame.err();
        if frame.is_ok() && result.is_ok() {
            result = session.take(Origin::default(), frame);
        }
    };
    reader.feed(window.as_bytes(), &mut each);
    reader.finish(&mut each);
    match skipped {
        Some(skip) => {
            bail!("{window:.70} is no window: {}", advice::explain(skip, args, session.subject))
        }
        None => result,
    }
}

impl<'b> Stream<'b> {
    pub(super) fn new(args: &'b Args, session: &Session, buffers: &'b mut Buffers) -> Self {
        let Buffers { text, wire, samples: [text_samples, wire_samples] } = buffers;
        let format = args.text_format(&session.subject.pattern);
        Self {
            text: (args.raw.is_none() && args.kind != Some(Kind::Binary))
                .then(|| TextReader::new(format, text, text_samples)),
            wire: (args.raw.is_none() && args.kind.is_none_or(|kind| kind == Kind::Binary))
                .then(|| WireReader::new(wire, wire_samples)),
            raw: args.raw.map(|raw| (raw, vec![])),
            early_lines: vec![],
            raw_scans: 0,
            raw_is_cut: false,
        }
    }

    pub(super) fn feed(&mut self, bytes: &[u8], session: &mut Session) -> Result<()> {
        if let Some((raw, pending)) = &mut self.raw {
            pending.extend(bytes);
            for scan in pending.chunks_exact(raw.size * raw.count) {
                self.raw_scans += 1;
                let samples: Vec<f32> = scan.chunks_exact(raw.size).map(raw.read).collect();
                let frame = if std::mem::take(&mut self.raw_is_cut) {
                    Frame::Cut
                } else {
                    Frame::Scan(&samples)
                };
                session.take(
                    Origin { number: Some(self.raw_scans), ..Origin::default() },
                    Ok(frame),
                )?;
            }
            pending.drain(..pending.len() - pending.len() % (raw.size * raw.count));
        }
        self.feed_wire(bytes, session)?;
        self.with_text(session, |reader, each| reader.feed(bytes, each))?;
        if self
            .text
            .as_ref()
            .map(TextReader::pending)
            .or(self.wire.as_ref().map(WireReader::pending))
            .is_some_and(|pending| pending > ENDLESS)
        {
            bail!(
                "the input has run for 16 MiB without ending a line or a frame; if it is bare \
                 samples, use --raw"
            );
        }
        Ok(())
    }

    /// Gives out the lines that were held to be judged by their neighbours, if they can be.
    pub(super) fn release(&mut self, session: &mut Session) -> Result<()> {
        self.with_text(session, |reader, each| reader.flush(each))
    }

    /// Says that bytes were lost here. Returns about how many frames they held.
    pub(super) fn interrupt(&mut self, lost: &Loss, session: &mut Session) -> Result<u64> {
        let frames = if let Some((raw, pending)) = &mut self.raw {
            // Bare samples have no delimiter, so the place within a scan must be kept.
            let (size, total) = (raw.size * raw.count, pending.len() + lost.bytes);
            pending.resize(total % size, 0);
            self.raw_is_cut = !pending.is_empty();
            (total / size) as u64
        } else if self.text.is_some() {
            self.text.iter_mut().for_each(TextReader::interrupt);
            lost.line_feeds.max(lost.returns)
        } else {
            // Binary frames find the gap by their counter.
            return Ok(lost.zeros / 2);
        };
        self.release(session)?;
        session.placer.miss(u32::try_from(frames + 1).unwrap_or(u32::MAX));
        Ok(frames)
    }

    pub(super) fn finish(mut self, session: &mut Session) -> Result<()> {
        self.feed_wire(&[0], session)?;
        if let Some(reader) = self.text.take() {
            let mut result = Ok(());
            self.early_lines
                .drain(..)
                .for_each(|(line, skip)| session.summary.skip(skip, Some(line)));
            reader.finish(|line, frame| {
                keep_first_error(&mut result, || take_line(line, frame, session))
            });
            result?;
        }
        session.summary.leftover += self.raw.map_or(0, |(_, pending)| pending.len() as u64);
        session.flush()
    }

    fn feed_wire(&mut self, bytes: &[u8], session: &mut Session) -> Result<()> {
        let (Some(reader), mut result) = (&mut self.wire, Ok(())) else { return Ok(()) };
        reader.feed(bytes, |frame| {
            // A frame with a true checksum is no accident.
            if matches!(frame, Ok(_) | Err(Skip::Version)) {
                self.text = None;
            }
            if self.text.is_none() {
                keep_first_error(&mut result, || take_wire(frame, session));
            }
        });
        result
    }

    fn with_text(
        &mut self,
        session: &mut Session,
        read: impl FnOnce(&mut TextReader, &mut dyn FnMut(u64, Result<Frame, Skip>)),
    ) -> Result<()> {
        let (Some(reader), mut result) = (&mut self.text, Ok(())) else { return Ok(()) };
        read(reader, &mut |line, frame| match frame {
            Err(skip) if self.wire.is_some() && self.early_lines.len() < CHUNK => {
                session.note_loss(line, skip);
                self.early_lines.push((line, skip));
            }
            _ => {
                self.wire.take_if(|_| frame.is_ok());
                keep_first_error(&mut result, || take_line(line, frame, session));
            }
        });
        result
    }
}

fn keep_first_error(result: &mut Result<()>, step: impl FnOnce() -> Result<()>) {
    if result.is_ok() {
        *result = step();
    }
}

fn take_line(line: u64, frame: Result<Frame, Skip>, session: &mut Session) -> Result<()> {
    session.take(Origin { line: Some(line), ..Origin::default() }, frame)
}

fn take_wire(frame: Result<WireFrame, Skip>, session: &mut Session) -> Result<()> {
    let wire = match frame {
        Ok(wire) => wire,
        Err(skip) => return session.take(Origin::default(), Err(skip)),
    };
    if wire.missed > 0 || wire.restarted {
        session.placer.miss(if wire.restarted { u32::MAX } else { wire.missed });
        session.summary.missed += u64::from(wire.missed);
        session.summary.restarts += u64::from(wire.restarted);
    }
    session.take(
        Origin {
            counter: Some(wire.counter),
            micros: wire.micros,
            missed: wire.missed,
            ..Origin::default()
        },
        Ok(wire.frame),
    )
}
