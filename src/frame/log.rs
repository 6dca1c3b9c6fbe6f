//! A stream of frames in any container: text, binary frames or bare samples, with its losses counted.

use alloc::{vec, vec::Vec};

use super::{
    Frame, Layout, Report, Skip, TextFormat, TextReader, WireEncoder, WireReader,
    text::{Each, Opening},
    wire::{Arrival, Content},
};

/// The most samples that the reader takes in one scan.
const MAX_SAMPLES: usize = 1 << 18;
/// Longer lines are skipped. This is 16 characters for each sample of the longest scan.
const MAX_LINE: usize = 16 * MAX_SAMPLES;
/// After this much with no line end, there will be none.
const ENDLESS: usize = 4 * MAX_LINE;
/// After so many skipped lines with no frame, more say nothing new.
const MAX_REMEMBERED: usize = 1 << 16;

/// How frames are laid out in a stream of bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Container {
    /// Text or binary frames, whichever first gives a frame.
    #[default]
    Any,
    /// Lines of text.
    Text,
    /// What a [`WireEncoder`] sends.
    Binary,
    /// Scans of so many samples each, with nothing between them.
    Samples(SampleType, usize),
}

/// How a bare sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleType {
    /// One byte.
    U8,
    /// Two bytes, the low one first.
    U16Le,
    /// Two bytes, the high one first.
    U16Be,
    /// A float, the low byte first.
    F32Le,
}

/// Where a frame stood in its stream, and what was lost just before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Origin {
    /// Its line, from 1, in text.
    pub line: Option<u64>,
    /// Its number, from 1, among bare samples.
    pub number: Option<u64>,
    /// The device's number for it, in a binary frame.
    pub counter: Option<u32>,
    /// Its time, if it has one. That of a text log starts anywhere, and runs on over any wrap.
    pub micros: Option<u64>,
    /// How many frames the counter skipped.
    pub missed: u32,
    /// How many lines were garbled or dropped, each of which may have been a frame.
    pub garbled: u32,
    /// Whether the counter started again, as after a reset.
    pub restarted: bool,
}

/// One item of a stream.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Logged<'a> {
    /// A frame, or why these bytes were none.
    pub frame: Result<Frame<'a>, Skip>,
    /// Where it stood.
    pub origin: Origin,
    /// What was sent in place of a frame, if that is [`Skip::Report`].
    pub report: Option<&'a Report>,
}

/// What is known of a stream once it has ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Ending {
    /// The layout that text was last read by.
    pub layout: Option<Layout>,
    /// If it was not read because several layouts would do, those.
    pub rivals: Vec<Layout>,
    /// How many bytes were left over after the last whole scan of bare samples.
    pub leftover: usize,
    opening: Opening,
}

impl Ending {
    /// A template to start from, which reads lines that were skipped near the start of a text log.
    ///
    /// Only the look of the lines suggests it, and no track has checked it. So show it to the user,
    /// and do not read by it unasked. It is worked out at each call.
    pub fn suggested_layout(&self) -> Option<Layout> {
        self.opening.suggest(self.layout.as_ref())
    }
}

/// A stream that can hold no frames of the kind sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the input has run for 16 MiB without ending a line or a frame")]
#[non_exhaustive]
pub struct Endless;

/// A count of bytes that were thrown away unread, and of the ends of frames among them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dropped {
    bytes: usize,
    line_feeds: u64,
    returns: u64,
    zeros: u64,
}

/// The memory that a [`LogReader`] borrows. Pages that are never used are never mapped.
#[derive(Debug)]
pub struct LogBuffers {
    text: Vec<u8>,
    wire: Vec<u8>,
    samples: [Vec<f32>; 2],
}

/// Reads a file, a pipe or a port in chunks of any size.
///
/// # Decode a log
///
/// ```
/// use onetrack::{Design, Encoder, Shape, frame::{Container, LogBuffers, LogReader, Logged, TextFormat}};
///
/// let mut encoder = Encoder::new(Design::new(Shape::disc(80.0, 8.0)).positions(16)?);
/// let (mut buffers, mut angles) = (LogBuffers::default(), vec![]);
/// let mut reader = LogReader::new(Container::Any, TextFormat::new(2, 4), &mut buffers);
/// let mut each = |item: Logged| {
///     if let Ok(frame) = item.frame {
///         angles.push(encoder.read((frame, item.origin)).degrees);
///     }
/// };
/// reader.feed(b"booting\n0110\n1100\n", &mut each)?;
/// reader.finish(&mut each);
/// assert_eq!(angles, [Some(90.0), Some(112.5)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LogReader<'b> {
    /// Both of these read, until one of them gives a frame.
    text: Option<TextReader<'b>>,
    wire: Option<WireReader<'b>>,
    bare: Option<BareScans>,
    lines: Lines,
}

/// What is known of the lines that gave no frame.
#[derive(Debug, Default)]
struct Lines {
    /// Those skipped before the stream was known to be text.
    early: Vec<(u64, Skip)>,
    /// Those that were frames once. A reader reports them ahead of frames that it holds back.
    garbled: Vec<u64>,
    /// How many were dropped unread since the last frame.
    dropped: u32,
    opening: Opening,
}

#[derive(Debug)]
struct BareScans {
    sample: SampleType,
    /// Of a scan, in bytes.
    size: usize,
    pending: Vec<u8>,
    count: u64,
    /// Whether the scan being read has lost samples.
    is_cut: bool,
    /// How many scans were dropped unread since the last.
    dropped: u32,
}

impl Default for LogBuffers {
    fn default() -> Self {
        Self {
            text: vec![0; 2 * MAX_LINE],
            wire: vec![0; WireEncoder::buffer_size(MAX_SAMPLES)],
            samples: [vec![0.0; MAX_SAMPLES], vec![0.0; MAX_SAMPLES]],
        }
    }
}

impl Dropped {
    /// Counts `bytes` as thrown away.
    pub fn add(&mut self, bytes: &[u8]) {
        let count = |end| memchr::memchr_iter(end, bytes).count() as u64;
        self.bytes += bytes.len();
        self.line_feeds += count(b'\n');
        self.returns += count(b'\r');
        self.zeros += count(0);
    }

    /// Whether nothing was thrown away.
    pub const fn is_empty(&self) -> bool {
        self.bytes == 0
    }
}

impl<'b> LogReader<'b> {
    /// A reader of `container`, which looks for `format` in any text.
    pub fn new(container: Container, format: TextFormat<'b>, buffers: &'b mut LogBuffers) -> Self {
        let LogBuffers { text, wire, samples: [text_samples, wire_samples] } = buffers;
        let may_be = |kind| container == kind || container == Container::Any;
        Self {
            text: may_be(Container::Text).then(|| TextReader::new(format, text, text_samples)),
            wire: may_be(Container::Binary).then(|| WireReader::new(wire, wire_samples)),
            bare: match container {
                Container::Samples(sample, count) => Some(BareScans::new(sample, count)),
                _ => None,
            },
            lines: Lines { opening: Opening::new(&format), ..Lines::default() },
        }
    }

    /// Reads more of the stream. `each` gets its frames in order, and what was skipped.
    ///
    /// # Errors
    /// If nothing in the stream ever ends.
    pub fn feed(&mut self, bytes: &[u8], mut each: impl FnMut(Logged)) -> Result<(), Endless> {
        if let Some(bare) = &mut self.bare {
            bare.feed(bytes, &mut each);
        }
        self.feed_wire(bytes, &mut each);
        if self.text.is_some() {
            self.lines.opening.extend(bytes);
        }
        self.with_text(&mut each, |reader, each| reader.feed_timed(bytes, each));
        let pending = self.text.as_ref().map(TextReader::pending);
        match pending.or(self.wire.as_ref().map(WireReader::pending)) {
            Some(pending) if pending > ENDLESS => Err(Endless),
            _ => Ok(()),
        }
    }

    /// Gives out what can be judged without more bytes. Call it before waiting on a live source.
    pub fn flush(&mut self, mut each: impl FnMut(Logged)) {
        self.with_text(&mut each, |reader, each| reader.flush_timed(each));
    }

    /// Says that bytes were thrown away here. Returns about how many frames they held.
    pub fn interrupt(&mut self, dropped: &Dropped, each: impl FnMut(Logged)) -> u64 {
        if let Some(bare) = &mut self.bare {
            return bare.interrupt(dropped.bytes);
        }
        // Binary frames find the gap by their counter.
        let Some(text) = &mut self.text else { return dropped.zeros / 2 };
        text.interrupt();
        self.flush(each);
        let lines = dropped.line_feeds.max(dropped.returns);
        self.lines.dropped = plus(self.lines.dropped, lines + 1);
        lines
    }

    /// Ends the stream, and gives out all that is held.
    pub fn finish(mut self, mut each: impl FnMut(Logged)) -> Ending {
        self.feed_wire(&[0], &mut each);
        let leftover = self.bare.map_or(0, |bare| bare.pending.len());
        let Some(mut reader) = self.text else { return Ending { leftover, ..Ending::default() } };
        self.lines.release_early(&mut each);
        reader.finish_timed(&mut |line, micros, frame| each(self.lines.item(line, micros, frame)));
        let opening = self.lines.opening;
        let mut rivals = Vec::new();
        for rival in reader.rivals() {
            if !rivals.contains(rival) {
                rivals.push(*rival);
            }
        }
        rivals.extend(opening.beyond(&rivals));
        Ending { layout: reader.layout().copied(), rivals, leftover, opening }
    }

    fn feed_wire(&mut self, bytes: &[u8], each: &mut impl FnMut(Logged)) {
        let Some(reader) = &mut self.wire else { return };
        reader.feed_any(bytes, |wire| {
            // A frame with a true checksum is no accident.
            if matches!(wire, Ok(_) | Err(Skip::Version)) {
                self.text = None;
            }
            if self.text.is_none() {
                let origin = wire.as_ref().map(Origin::of).unwrap_or_default();
                let (frame, report) = match wire.as_ref().map(|wire| &wire.content) {
                    Ok(&Content::Frame(frame)) => (Ok(frame), None),
                    Ok(Content::Report(report)) => (Err(Skip::Report), Some(report)),
                    Err(&skip) => (Err(skip), None),
                };
                each(Logged { frame, origin, report });
            }
        });
    }

    fn with_text(
        &mut self,
        each: &mut impl FnMut(Logged),
        read: impl FnOnce(&mut TextReader, &mut Each),
    ) {
        let Some(reader) = &mut self.text else { return };
        read(reader, &mut |line, micros, frame| {
            let item = self.lines.item(line, micros, frame);
            match frame {
                Err(skip) if self.wire.is_some() && self.lines.early.len() < MAX_REMEMBERED => {
                    self.lines.early.push((line, skip));
                }
                Err(_) => each(item),
                Ok(_) => {
                    self.wire = None;
                    self.lines.release_early(each);
                    each(item);
                }
            }
        });
    }
}

impl Origin {
    fn of(wire: &Arrival) -> Self {
        let &Arrival { counter, micros, missed, restarted, .. } = wire;
        Self { counter: Some(counter), micros, missed, restarted, ..Self::default() }
    }

    fn line(line: u64) -> Self {
        Self { line: Some(line), ..Self::default() }
    }
}

impl Lines {
    fn item<'f>(
        &mut self,
        line: u64,
        micros: Option<u64>,
        frame: Result<Frame<'f>, Skip>,
    ) -> Logged<'f> {
        self.opening.note(line, &frame);
        let mut origin = Origin { micros, ..Origin::line(line) };
        match frame {
            Ok(_) => {
                let before = self.garbled.partition_point(|&garbled| garbled < line);
                self.garbled.drain(..before);
                origin.garbled = plus(core::mem::take(&mut self.dropped), before as u64);
            }
            Err(Skip::Short | Skip::Damaged | Skip::Long)
                if self.garbled.len() < MAX_REMEMBERED =>
            {
                self.garbled.push(line);
            }
            Err(_) => {}
        }
        Logged { frame, origin, report: None }
    }

    fn release_early(&mut self, each: &mut impl FnMut(Logged)) {
        for (line, skip) in self.early.drain(..) {
            each(Logged { frame: Err(skip), origin: Origin::line(line), report: None });
        }
    }
}

impl SampleType {
    const fn size(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16Le | Self::U16Be => 2,
            Self::F32Le => 4,
        }
    }

    fn read(self, bytes: &[u8]) -> f32 {
        match self {
            Self::U8 => bytes[0].into(),
            Self::U16Le => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16Be => u16::from_be_bytes([bytes[0], bytes[1]]).into(),
            Self::F32Le => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]),
        }
    }
}

impl BareScans {
    fn new(sample: SampleType, count: usize) -> Self {
        let size = sample.size().saturating_mul(count.max(1));
        Self { sample, size, pending: vec![], count: 0, is_cut: false, dropped: 0 }
    }

    fn feed(&mut self, bytes: &[u8], each: &mut impl FnMut(Logged)) {
        self.pending.extend(bytes);
        for scan in self.pending.chunks_exact(self.size) {
            self.count += 1;
            let samples: Vec<f32> = scan
                .chunks_exact(self.sample.size())
                .map(|bytes| self.sample.read(bytes))
                .collect();
            let frame = if self.is_cut { Frame::Cut } else { Frame::Scan(&samples) };
            let origin =
                Origin { number: Some(self.count), garbled: self.dropped, ..Origin::default() };
            (self.is_cut, self.dropped) = (false, 0);
            each(Logged { frame: Ok(frame), origin, report: None });
        }
        self.pending.drain(..self.pending.len() - self.pending.len() % self.size);
    }

    /// Bare samples have no delimiter, so the place within a scan must be kept.
    fn interrupt(&mut self, bytes: usize) -> u64 {
        let total = self.pending.len() + bytes;
        let scans = (total / self.size) as u64;
        self.pending.resize(total % self.size, 0);
        self.is_cut = !self.pending.is_empty();
        self.dropped = plus(self.dropped, scans + 1);
        scans
    }
}

fn plus(count: u32, more: u64) -> u32 {
    count.saturating_add(more.try_into().unwrap_or(u32::MAX))
}
