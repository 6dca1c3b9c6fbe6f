//! Which fields of a record are the frame, and which the time.

use super::field::{Field, Kind};

const MAX_PIECES: usize = 32;
const MAX_TEXT: usize = 128;

/// How the records of a text log are laid out. It is read from a template, and prints as one.
///
/// Text in a template stands for itself, and a space for any blanks. `\t`, `\x02`, `\\`, `{{` and
/// `}}` are escapes. The frame is one of `{window}`, `{scan}`, `{levels}` and `{step}`, with its
/// length and options after the name. The other fields are `{time}`, `{time ms}`, `{n}` for a
/// number, `{_}` for any one value, `{...}` for any text, `{index}`, `{checksum}` and `{end}`.
/// A template may have several lines, parted by `\n`, and the frame several parts. The manual's page
/// on logs has it all.
///
/// # Read a sentence with a checksum
///
/// ```
/// use onetrack::frame::{Layout, TextFormat, TextReader};
///
/// let layout: Layout = "$ENC,{time ms},{window 4}*{checksum}".parse()?;
/// let (mut text, mut whole) = ([0; 256], vec![]);
/// let mut reader = TextReader::new(TextFormat::new(2, 4).layout(&layout), &mut text, &mut []);
/// reader.feed(b"$ENC,20,0110*4A\n$ENC,20,0111*4A\n", |_, frame| whole.push(frame.is_ok()));
/// assert_eq!(whole, [true, false]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pieces: [Piece; MAX_PIECES],
    count: u8,
    /// Bit `i` is set if a line ends just before piece `i`.
    breaks: u64,
    /// The bytes of every [`Piece::Text`], and how many there are.
    text: [u8; MAX_TEXT],
    length: u8,
    pub(super) field: Field,
    /// A byte that ends a record as a line end does.
    pub(super) end: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// From and to these bytes of the layout's text.
    Text(u8, u8),
    /// So many numbers, which are passed over.
    Numbers(u32),
    /// So many values of any kind, likewise.
    Values(u32),
    /// Anything, up to the next text.
    Rest,
    /// A stamp, or a count of so many nanoseconds.
    Time(Option<u32>),
    /// The number of a row's value within its frame; or any key that rises through a frame.
    Index {
        is_counted: bool,
    },
    Checksum,
    /// The whole frame.
    Frame,
    /// So many values of a frame that has several parts.
    Part(u32),
}

impl Piece {
    pub(super) const fn is_data(&self) -> bool {
        matches!(self, Self::Frame | Self::Part(_))
    }
}

impl Layout {
    /// The kind of frame that it reads.
    pub const fn kind(&self) -> Kind {
        self.field.kind
    }

    /// If it leaves out symbols at the ends of a window, how many there are with those.
    #[cfg(feature = "pipeline")]
    pub(crate) fn untrimmed_window(&self) -> Option<usize> {
        self.field.count.filter(|_| self.kind() == Kind::Windows && self.field.keep.is_some())
    }

    pub(super) const fn new(field: Field) -> Self {
        Self {
            pieces: [Piece::Rest; MAX_PIECES],
            count: 0,
            breaks: 0,
            text: [0; MAX_TEXT],
            length: 0,
            field,
            end: None,
        }
    }

    /// The pieces of all its lines.
    #[inline]
    pub(super) fn pieces(&self) -> &[Piece] {
        &self.pieces[..self.count.into()]
    }

    pub(super) fn pieces_mut(&mut self) -> &mut [Piece] {
        &mut self.pieces[..self.count.into()]
    }

    pub(super) const fn is_one_line(&self) -> bool {
        self.breaks == 0
    }

    pub(super) const fn line_count(&self) -> usize {
        1 + self.breaks.count_ones() as usize
    }

    /// The pieces of each line.
    pub(super) fn lines(&self) -> impl Iterator<Item = &[Piece]> + Clone {
        let (mut start, mut ends) = (0, self.breaks | 1 << self.count);
        core::iter::from_fn(move || {
            let line = self.pieces.get(start..ends.trailing_zeros() as usize)?;
            start += line.len();
            ends &= ends - 1;
            Some(line)
        })
    }

    /// The pieces of the line that is being written.
    pub(super) fn last_line(&mut self) -> &mut [Piece] {
        let start = self.breaks.checked_ilog2().unwrap_or(0) as usize;
        &mut self.pieces_mut()[start..]
    }

    /// The bytes of `piece`, if it is text.
    #[inline]
    pub(super) fn text(&self, piece: Option<&Piece>) -> &[u8] {
        match piece {
            Some(&Piece::Text(from, to)) => &self.text[from.into()..to.into()],
            _ => &[],
        }
    }

    pub(super) fn has(&self, test: fn(&Piece) -> bool) -> bool {
        self.pieces().iter().any(test)
    }

    /// Whether a heading, a footer or an index shows where one frame ends and the next begins.
    pub(super) fn marks_frames(&self) -> bool {
        !self.is_one_line() || self.has(|piece| matches!(piece, Piece::Index { .. }))
    }

    pub(super) fn mentions(&self, word: &[u8]) -> bool {
        memchr::memmem::find(&self.text, word).is_some()
    }

    /// This and [`Self::push_text`] give none if the layout is full.
    pub(super) fn push(&mut self, piece: Piece) -> Option<()> {
        *self.pieces.get_mut(usize::from(self.count))? = piece;
        self.count += 1;
        Some(())
    }

    pub(super) fn push_text(&mut self, text: &[u8]) -> Option<()> {
        let from = self.length;
        self.text.get_mut(from.into()..)?.get_mut(..text.len())?.copy_from_slice(text);
        self.length += text.len() as u8;
        let end = self.length;
        match self.last_line().last_mut() {
            _ if text.is_empty() => {}
            Some(Piece::Text(_, to)) => *to = end,
            _ => self.push(Piece::Text(from, end))?,
        }
        Some(())
    }

    /// Starts another line, unless this one is empty. Something must follow.
    pub(super) const fn end_line(&mut self) {
        if self.count > 0 {
            self.breaks |= 1 << self.count;
        }
    }
}
