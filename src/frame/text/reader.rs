//! The streaming reader for text logs.

use core::ops::Range;

use super::{
    encoding::Encoding,
    format::TextFormat,
    gather::Each,
    grammar,
    layout::Layout,
    stream::Stream,
    wrap::{self, Items, Wrap},
};
use crate::frame::{Frame, Skip};

/// Devices that start a record with STX may send no line ends.
const ETX: u8 = 3;

/// Reads frames from a text log, in bounded memory.
///
/// Unless a [`Layout`] is given, the first records are held back until one has been guessed from
/// them, or [`Self::flush`] or [`Self::finish`] is called. Frames come in order, and are
/// the same however the input is split.
///
/// # Read a serial log
///
/// ```
/// use onetrack::frame::{Frame, TextFormat, TextReader};
///
/// let mut text = [0; 256];
/// let mut reader = TextReader::new(TextFormat::new(2, 4), &mut text, &mut []);
/// let mut lines = Vec::new();
/// let mut note = |line, frame: Result<Frame, _>| lines.extend(frame.ok().map(|_| line));
/// reader.feed(b"booting\r\n12:00:01.250 -> window: 0110\r\n", &mut note);
/// reader.finish(&mut note);
/// assert_eq!(lines, [2]);
/// ```
#[derive(Debug)]
pub struct TextReader<'a> {
    /// The record being read, which is dropped if its `length` passes the buffer's.
    text: &'a mut [u8],
    length: usize,
    line: u64,
    open: Option<OpenList>,
    /// What ended the last record.
    last_end: u8,
    /// Whether the line being read has lost bytes.
    broken: bool,
    encoding: Encoding,
    stream: Stream<'a>,
}

/// A list that the next line may carry on.
#[derive(Clone, Copy, Debug)]
struct OpenList {
    wrap: Wrap,
    first_line: u64,
    /// How much of the reader's text it is.
    length: usize,
}

impl<'a> TextReader<'a> {
    /// A reader of lines up to half as long as `text`, and of scans up to as long as `samples`.
    pub fn new(format: TextFormat<'a>, text: &'a mut [u8], samples: &'a mut [f32]) -> Self {
        let (text, room) = text.split_at_mut(text.len() / 2);
        let (encoding, stream) = (Encoding::default(), Stream::new(format, room, samples));
        Self {
            text,
            length: 0,
            line: 1,
            open: None,
            last_end: b'\n',
            broken: false,
            encoding,
            stream,
        }
    }

    /// Reads more of the stream. `each` gets the number of every line that is not blank, with its
    /// frame or why it has none.
    pub fn feed(&mut self, bytes: &[u8], mut each: impl FnMut(u64, Result<Frame, Skip>)) {
        self.feed_timed(bytes, &mut |line, _, frame| each(line, frame));
    }

    /// Gives out what can be judged without more lines. Call it before waiting on a live source.
    pub fn flush(&mut self, mut each: impl FnMut(u64, Result<Frame, Skip>)) {
        self.flush_timed(&mut |line, _, frame| each(line, frame));
    }

    /// Ends the stream: reads a last line that has no line end, and gives out all that is held.
    pub fn finish(mut self, mut each: impl FnMut(u64, Result<Frame, Skip>)) {
        self.finish_timed(&mut |line, _, frame| each(line, frame));
    }

    /// Says that bytes were lost here, so that the line they were in is not read.
    pub fn interrupt(&mut self) {
        self.broken = true;
        self.last_end = b'\n';
        self.stream.reading.gather.damage();
    }

    /// The bytes so far of the line being read, to tell when a source sends no line ends at all.
    pub fn pending(&self) -> usize {
        self.length
    }

    /// The layout that the stream is read by, once it is settled.
    pub fn layout(&self) -> Option<&Layout> {
        self.stream.reading.settled.as_ref().map(|guess| &guess.layout)
    }

    /// If no frame is read because several layouts would do, those.
    #[cfg(any(feature = "alloc", test))]
    pub(crate) fn rivals(&self) -> impl Iterator<Item = &Layout> {
        self.stream.reading.rivals.iter().flatten()
    }

    pub(crate) fn feed_timed(&mut self, mut bytes: &[u8], each: &mut Each) {
        let mark = self.stream.reading.format.layout.and_then(|layout| layout.end).unwrap_or(ETX);
        while let Some(at) = memchr::memchr3(b'\n', b'\r', mark, bytes) {
            let (end, joined) = (bytes[at], self.joined());
            let text = &bytes[..at + usize::from(end == mark)];
            let is_plain = self.length == 0 && !self.broken && text.len() <= self.text.len();
            let mut is_line = end != mark;
            if !(is_plain && !text.is_empty() && self.stream.take_usual(self.line, text, each)) {
                self.append(text);
                // The zero is the other half of a UTF-16 return.
                let is_empty = matches!(self.text.get(joined..self.length), Some([] | [0]));
                let follows_return = self.last_end == b'\r' && end == b'\n';
                if is_empty && (self.last_end == mark || follows_return) {
                    // This only completes the end of the last record.
                    self.length = joined;
                    is_line = self.last_end == mark;
                } else {
                    self.end_line(each);
                }
            }
            let is_pair = end == b'\r' && bytes.get(at + 1) == Some(&b'\n');
            self.line += u64::from(is_line);
            self.last_end = if is_pair { b'\n' } else { end };
            bytes = &bytes[at + 1 + usize::from(is_pair)..];
        }
        self.append(bytes);
    }

    pub(crate) fn flush_timed(&mut self, each: &mut Each) {
        self.stream.flush(each);
    }

    pub(crate) fn finish_timed(&mut self, each: &mut Each) {
        self.end_line(each);
        if let Some(open) = self.open.take() {
            self.read_line(open.first_line, 0..open.length, each);
        }
        self.stream.finish(each);
    }

    fn append(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if let Some(room) = self.text.get_mut(self.length..end) {
            room.copy_from_slice(bytes);
        }
        self.length = end;
    }

    /// How much of the record being read came from the lines before it.
    fn joined(&self) -> usize {
        self.open.map_or(0, |open| open.length)
    }

    fn end_line(&mut self, each: &mut Each) {
        let (number, format) = (self.line, self.stream.reading.format);
        let length = core::mem::take(&mut self.length);
        let (middle, open) = (self.joined(), self.open.take());
        if core::mem::take(&mut self.broken) {
            return each(number, None, Err(Skip::Damaged));
        }
        let Some(line) = self.text.get_mut(middle..length) else {
            return each(number, None, Err(Skip::Long));
        };
        // As for a line that came in one piece.
        if open.is_none() && !line.is_empty() && self.stream.take_usual(number, line, each) {
            return;
        }
        let cleaned = self.encoding.clean(line);
        let place = middle + cleaned.start..middle + cleaned.end;
        if let Some(OpenList { wrap, first_line: first, .. }) = open {
            let (so_far, line) = (self.text[..middle].trim_ascii(), &self.text[place.clone()]);
            match wrap.goes_on(so_far, line, cleaned.start > 0, &format) {
                Some(skipped) if wrap.ends_with(line) => {
                    self.text.copy_within(place.start + skipped..place.end, middle);
                    return self.read_line(first, 0..middle + place.len() - skipped, each);
                }
                Some(skipped) => {
                    return self.join(wrap, first, middle, place.start + skipped..place.end);
                }
                None => self.read_line(first, 0..middle, each),
            }
        }
        let line = &self.text[place.clone()];
        if wrap::is_simple(line) {
            return self.stream.take(number, line, each);
        }
        match Wrap::start(line, &format).filter(|_| !self.stream.is_wanted(line)) {
            Some((wrap, skipped)) => self.join(wrap, number, 0, place.start + skipped..place.end),
            None => self.read_line(number, place, each),
        }
    }

    /// Moves `part` of an open list to `end`, where the rest of it ends, with a space after it.
    fn join(&mut self, wrap: Wrap, first: u64, end: usize, part: Range<usize>) {
        self.text.copy_within(part.clone(), end);
        self.length = end + part.len();
        self.append(b" ");
        let open = OpenList { wrap, first_line: first, length: self.length };
        self.open = (self.length <= self.text.len()).then_some(open);
    }

    fn read_line(&mut self, number: u64, place: Range<usize>, each: &mut Each) {
        let line = &self.text[place];
        match Items::of(line, &self.stream.reading.format).filter(|_| !self.stream.is_wanted(line))
        {
            Some(items) => items.for_each(|item| self.stream.take(number, item, each)),
            None if line.iter().all(grammar::is_delimiter) => self.stream.take(number, &[], each),
            None => self.stream.take(number, line, each),
        }
    }
}
