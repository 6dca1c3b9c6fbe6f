//! The streaming reader for text logs.

use super::{
    Frame, MAX_WINDOW, Skip,
    encoding::Encoding,
    header::Header,
    listing::{Listing, Row},
    record::Record,
    step,
    vote::{self, QUORUM, Usual, Verdict},
};

/// How many lines vote on what a stream's frames look like.
const BALLOT: usize = 16;

/// A kind of frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Windows of symbols.
    Windows,
    /// Line scans.
    Scans,
    /// The steps of a one-bit head. These are never assumed.
    Steps,
}

/// The base in which packed words are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// Base 2, perhaps without its leading zeros.
    Binary = 2,
    /// Base 10.
    Decimal = 10,
    /// Base 16.
    Hexadecimal = 16,
}

/// What a [`TextReader`] should look for.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextFormat<'a> {
    pub(super) alphabet: u16,
    pub(super) order: usize,
    pub(super) length: Option<usize>,
    pub(super) kind: Option<Kind>,
    pub(super) packed: Option<Radix>,
    pub(super) column: Option<&'a str>,
}

impl<'a> TextFormat<'a> {
    /// Line scans, or windows of at least `order` symbols from `0..alphabet`.
    pub fn new(alphabet: u16, order: usize) -> Self {
        let (alphabet, order) = (alphabet.clamp(2, 256), order.clamp(1, MAX_WINDOW));
        Self { alphabet, order, length: None, kind: None, packed: None, column: None }
    }

    /// Takes only frames of this kind.
    pub fn only(self, kind: Kind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// Takes only windows of this many symbols, up to [`MAX_WINDOW`]. Packed words then have as many.
    pub fn window(self, length: usize) -> Self {
        Self { length: Some(length.clamp(1, MAX_WINDOW)), ..self }
    }

    /// Reads bare numbers as packed words. Those with `0x` or `0b` always are.
    pub fn packed(self, radix: Radix) -> Self {
        Self { packed: Some(radix), ..self }
    }

    /// Takes only the column or the label of this name, or the column of this number, from 1.
    pub fn column(self, name: &'a str) -> Self {
        Self { column: Some(name), ..self }
    }
}

/// Reads frames from a text log, in bounded memory.
///
/// A line is judged against its neighbours, so the first few are held back until the stream's
/// form is clear, or [`Self::flush`] or [`Self::finish`] is called. Frames come in order, and are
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
    format: TextFormat<'a>,
    /// The held lines, up to `start`, and then the line being read.
    text: &'a mut [u8],
    start: usize,
    /// Of the line being read, which is dropped if this passes half the buffer.
    length: usize,
    line: u64,
    after_return: bool,
    /// Whether the line being read has lost bytes.
    broken: bool,
    encoding: Encoding,
    header: Option<Header>,
    listing: Listing,
    usual: Option<Usual>,
    held: [Record; BALLOT],
    held_lines: [u64; BALLOT],
    held_count: usize,
    /// How many of the held lines are out already, and stay only to vote.
    released: usize,
    symbols: [Option<u8>; MAX_WINDOW],
    samples: &'a mut [f32],
}

impl<'a> TextReader<'a> {
    /// A reader of lines up to half as long as `text`, and of scans up to as long as `samples`.
    pub fn new(format: TextFormat<'a>, text: &'a mut [u8], samples: &'a mut [f32]) -> Self {
        Self {
            format,
            text,
            start: 0,
            length: 0,
            line: 1,
            after_return: false,
            broken: false,
            encoding: Encoding::default(),
            header: None,
            listing: Listing::default(),
            usual: None,
            held: Default::default(),
            held_lines: [0; BALLOT],
            held_count: 0,
            released: 0,
            symbols: [None; MAX_WINDOW],
            samples,
        }
    }

    /// Reads more of the stream. `each` gets the number of every line that is not blank, with its
    /// frame or why it has none.
    pub fn feed(&mut self, mut bytes: &[u8], each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        while let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) {
            self.append(&bytes[..end]);
            // The zero is the other half of a UTF-16 return.
            let is_empty =
                self.length == 0 || (self.length == 1 && self.text.get(self.start) == Some(&0));
            if self.after_return && is_empty && bytes[end] == b'\n' {
                self.length = 0;
            } else {
                self.end_line(each);
            }
            self.after_return = bytes[end] == b'\r';
            bytes = &bytes[end + 1..];
        }
        self.append(bytes);
    }

    /// Gives out what can be judged without more lines. Call it before waiting on a live source.
    pub fn flush(&mut self, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        if let Some(usual) =
            self.usual.clone().or_else(|| Usual::elect(&self.held[..self.held_count], false))
        {
            self.release(Some(&usual), each);
        }
    }

    /// Ends the stream: reads a last line that has no line end, and gives out all that is held.
    pub fn finish(mut self, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        self.end_line(each);
        let was_listing = self.end_listing(each);
        self.settle(!was_listing, each);
    }

    /// Says that bytes were lost here, so that the line they were in is not read.
    pub fn interrupt(&mut self) {
        (self.broken, self.after_return) = (true, false);
    }

    /// The bytes so far of the line being read, to tell when a source sends no line ends at all.
    pub fn pending(&self) -> usize {
        self.length
    }

    fn append(&mut self, bytes: &[u8]) {
        let end = self.length.saturating_add(bytes.len());
        if end <= self.text.len() / 2 {
            self.text[self.start..][self.length..end].copy_from_slice(bytes);
        }
        self.length = end;
    }

    fn end_line(&mut self, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        let (number, start, length) = (self.line, self.start, core::mem::take(&mut self.length));
        self.line += 1;
        if core::mem::take(&mut self.broken) {
            return each(number, Err(Skip::Damaged));
        }
        if length > self.text.len() / 2 {
            return each(number, Err(Skip::Long));
        }
        let cleaned = self.encoding.clean(&mut self.text[start..start + length]);
        let place = start + cleaned.start..start + cleaned.end;
        let (line, format) = (&self.text[place.clone()], &self.format);
        if line.iter().all(|byte| b"\t,;".contains(byte)) {
            self.end_listing(each);
            return;
        }
        if format.kind == Some(Kind::Steps) {
            let step = step::parse(line).filter(|&(symbol, _)| u16::from(symbol) < format.alphabet);
            return each(
                number,
                step.map(|(symbol, direction)| Frame::Step(symbol, direction)).ok_or(Skip::Text),
            );
        }

        let mut record = Record::parse(line, format, self.header.as_ref());
        if record.as_ref().map_or(true, Record::is_scan)
            && let Some(header) = Header::parse(line, format.column, format.order)
        {
            self.header =
                self.header.filter(|earlier| !header.supersedes(earlier)).or(Some(header));
            record = Err(Skip::Text);
        }
        let may_be_row =
            format.packed.is_none() && format.kind != Some(Kind::Windows) && self.usual.is_none();
        let row = may_be_row.then(|| Row::parse(line, format.kind == Some(Kind::Scans))).flatten();
        if row.is_none_or(|row| !self.listing.continues_with(row)) {
            self.end_listing(each);
        }
        if let Some(row) = row {
            self.listing.push(row, number, record.is_ok(), self.samples);
            if record.is_err() || !self.listing.is_windows() {
                return;
            }
        }
        match record {
            Ok(mut record) => {
                record.place = place.start + record.place.start..place.start + record.place.end;
                self.take(number, record, each);
            }
            Err(skip) => each(number, Err(skip)),
        }
    }

    /// Whether there was a listing that made a frame.
    fn end_listing(&mut self, each: &mut impl FnMut(u64, Result<Frame, Skip>)) -> bool {
        let (first, rows) = (self.listing.first_line, self.listing.rows);
        if rows == 0 {
            return false;
        }
        let listing = self.listing.end(self.samples);
        match listing {
            Ok(frame) => each(first, Ok(frame)),
            Err((skip, rows)) => (first..).take(rows).for_each(|line| each(line, Err(skip))),
        }
        listing.is_ok()
    }

    fn take(&mut self, line: u64, record: Record, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        match &self.usual {
            Some(usual) if usual.fits(&record) => {
                let verdict = usual.judge(&record, self.format.order);
                if self.held_count > 0 {
                    self.settle(false, each);
                }
                self.emit(line, &record, verdict, each);
            }
            Some(usual) if !usual.yields_to(&record) => each(line, Err(Skip::Unnamed)),
            _ => self.hold(line, record, each),
        }
    }

    fn hold(&mut self, line: u64, record: Record, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        self.start = record.place.end;
        (self.held[self.held_count], self.held_lines[self.held_count]) = (record, line);
        self.held_count += 1;

        let held = &self.held[..self.held_count];
        let agree = |pair: &[Record]| {
            vote::same_form(&pair[0], &pair[1]) && pair[0].length == pair[1].length
        };
        let latest = held.last_chunk::<QUORUM>().filter(|latest| latest.windows(2).all(agree));
        if let (Some(_), Some(latest)) = (&self.usual, latest) {
            // The sensor's output has changed, as where two logs were joined.
            self.usual = Usual::elect(latest, false);
            self.settle(false, each);
        } else if held.len() == BALLOT || self.start > self.text.len() / 2 {
            self.settle(false, each);
        }
    }

    /// Gives out all that is held, after a vote if there has been none.
    fn settle(&mut self, at_end: bool, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        let usual =
            self.usual.take().or_else(|| Usual::elect(&self.held[..self.held_count], at_end));
        self.release(usual.as_ref(), each);
        (self.usual, self.start, self.held_count, self.released) = (usual, 0, 0, 0);
    }

    fn release(&mut self, usual: Option<&Usual>, each: &mut impl FnMut(u64, Result<Frame, Skip>)) {
        for i in self.released..self.held_count {
            let record = self.held[i].clone();
            let verdict = usual.map_or_else(
                || vote::alone(&record),
                |usual| usual.judge(&record, self.format.order),
            );
            self.emit(self.held_lines[i], &record, verdict, each);
        }
        self.released = self.held_count;
    }

    fn emit(
        &mut self,
        line: u64,
        record: &Record,
        verdict: Verdict,
        each: &mut impl FnMut(u64, Result<Frame, Skip>),
    ) {
        let frame = match verdict {
            Verdict::Window if self.format.length.is_some_and(|length| length != record.length) => {
                Ok(Frame::Cut)
            }
            Verdict::Window => {
                self.symbols.get_mut(..record.length).ok_or(Skip::Long).map(|symbols| {
                    record.read_symbols(self.text, &self.format, symbols);
                    Frame::Window(symbols)
                })
            }
            Verdict::Scan => {
                self.samples.get_mut(..record.length).ok_or(Skip::Long).map(|samples| {
                    record.read_samples(self.text, samples);
                    Frame::Scan(samples)
                })
            }
            Verdict::Cut => Ok(Frame::Cut),
            Verdict::Skip(skip) => Err(skip),
        };
        each(line, frame);
    }
}
