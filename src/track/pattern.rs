//! The symbols on a part, and where a window of them lies.

use super::{
    TrackError,
    listed::{Listed, ListedSymbols},
    spans::{SpanSymbols, Spans},
};
use crate::sequence::{Decoder, SequenceError, ShiftRule};

/// The symbols of a track, in which every window of `n` is unique, with the means to find one.
///
/// A pattern has no size or shape. A [`Decoder`] converts into the pattern of its whole sequence.
#[derive(Clone, Debug)]
pub struct Pattern<'a> {
    pub(super) source: Source<'a>,
    last: u64,
    closed: bool,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there may be no allocator to box it with")]
pub(super) enum Source<'a> {
    Spans(Spans<'a>),
    Listed(Listed<'a>),
}

impl<'a> From<Decoder<'a>> for Pattern<'a> {
    fn from(decoder: Decoder<'a>) -> Self {
        Self::new(Source::Spans(Spans::whole(decoder)), true)
    }
}

impl<'a> Pattern<'a> {
    pub(super) fn new(source: Source<'a>, closed: bool) -> Self {
        let last = match &source {
            Source::Spans(spans) => spans.last_index(),
            Source::Listed(listed) => listed.symbols.len() as u64 - 1,
        };
        Self { source, last, closed }
    }

    /// The number of different symbols, `k`.
    #[inline]
    pub fn alphabet(&self) -> u16 {
        match &self.source {
            Source::Spans(spans) => spans.decoder.sequence().alphabet(),
            Source::Listed(listed) => listed.alphabet,
        }
    }

    /// The number of symbols that identify a position, `n`.
    #[inline]
    pub fn order(&self) -> usize {
        match &self.source {
            Source::Spans(spans) => spans.decoder.sequence().order(),
            Source::Listed(listed) => listed.order,
        }
    }

    /// The index of the last symbol.
    pub fn last_index(&self) -> u64 {
        self.last
    }

    /// Whether the first symbol follows the last, as on a disc or drum.
    pub fn is_closed(&self) -> bool {
        self.closed
    }

    /// The decoder of the sequence that the pattern is cut from; none for a user's own symbols.
    pub fn decoder(&self) -> Option<&Decoder<'a>> {
        match &self.source {
            Source::Spans(spans) => Some(&spans.decoder),
            Source::Listed(_) => None,
        }
    }

    pub(super) fn with_decoder<'d>(&self, decoder: Decoder<'d>) -> Result<Pattern<'d>, TrackError> {
        match &self.source {
            Source::Spans(spans) if spans.decoder.sequence() == decoder.sequence() => {
                Ok(Pattern::new(Source::Spans(spans.with_decoder(decoder)), self.closed))
            }
            _ => Err(TrackError::OtherSequence),
        }
    }

    /// The index of a window of exactly `n` symbols, if it is on the track.
    ///
    /// For longer or damaged windows there is [`Locator`](crate::Locator).
    #[inline]
    pub fn index_of(&self, window: &[u8]) -> Option<u64> {
        match &self.source {
            Source::Spans(spans) => {
                spans.index_of(spans.decoder.sequence().packing().pack(window).ok()?)
            }
            Source::Listed(listed) => listed.index_of(window),
        }
    }

    /// Gives `each` the index of every packed window in turn, if it is on the track; see
    /// [`Decoder::index_of_each`].
    ///
    /// # Errors
    /// If the pattern is not cut from a sequence whose alphabet is a power of two, or a word is
    /// wider than a window.
    pub fn for_each_index(
        &self,
        words: &[u64],
        mut each: impl FnMut(Option<u64>),
    ) -> Result<(), SequenceError> {
        let Source::Spans(spans) = &self.source else { return Err(SequenceError::NotPackable) };
        let mut buffer = [0; 256];
        for words in words.chunks(buffer.len()) {
            let indexes = &mut buffer[..words.len()];
            indexes.copy_from_slice(words);
            spans.decoder.index_of_each(indexes)?;
            words
                .iter()
                .zip(indexes)
                .for_each(|(&word, index)| each(spans.place(word.into(), *index)));
        }
        Ok(())
    }

    /// The symbols from `index` on: round and round if the pattern is closed, to its end if not.
    /// There are none from past the last index.
    pub fn symbols_from(&self, index: u64) -> impl Iterator<Item = u8> + Clone + use<'_> {
        let start = index.min(self.last);
        let stream = match &self.source {
            Source::Spans(spans) => Stream::Spans(spans.symbols_from(start)),
            Source::Listed(listed) => Stream::Listed(listed.symbols_from(start as usize)),
        };
        let left = match self.last.checked_sub(index) {
            None => Some(0),
            Some(after) => (!self.closed).then(|| after + 1),
        };
        PatternSymbols { stream, left }
    }

    /// The shift rule, if it holds everywhere: on a whole sequence.
    pub(crate) fn shift_rule(&self) -> Option<ShiftRule> {
        match &self.source {
            Source::Spans(spans) if spans.whole => {
                ShiftRule::new(self.alphabet(), spans.decoder.sequence().prefer()).ok()
            }
            _ => None,
        }
    }

    /// The index `by` symbols from `index`: round the seam if closed, and none off a strip's ends.
    #[inline]
    pub(crate) fn offset(&self, index: u64, by: i64) -> Option<u64> {
        match index.checked_add_signed(by) {
            Some(moved) if moved <= self.last => Some(moved),
            _ => self
                .closed
                .then(|| (i128::from(index) + i128::from(by)).rem_euclid(self.len()) as u64),
        }
    }

    /// The signed distance from one index to another, the short way round if closed.
    pub fn distance(&self, from: u64, to: u64) -> i64 {
        let (direct, len) = (i128::from(to) - i128::from(from), self.len());
        let shortest = match direct {
            _ if !self.closed => direct,
            _ if 2 * direct > len => direct - len,
            _ if 2 * direct <= -len => direct + len,
            _ => direct,
        };
        shortest as i64
    }

    /// Whether a window of `length` symbols at `index` lies wholly on the track.
    #[inline]
    pub(crate) fn holds(&self, index: u64, length: usize) -> bool {
        self.closed || index.saturating_add(length as u64) <= self.last + 1
    }

    fn len(&self) -> i128 {
        i128::from(self.last) + 1
    }

    #[cfg(feature = "alloc")]
    pub(super) fn into_owned(self) -> Pattern<'static> {
        let source = match self.source {
            Source::Spans(spans) => Source::Spans(spans.into_owned()),
            Source::Listed(listed) => Source::Listed(listed.into_owned()),
        };
        Pattern::new(source, self.closed)
    }
}

#[derive(Clone)]
struct PatternSymbols<'s> {
    stream: Stream<'s>,
    /// How many symbols there are still, unless they never end.
    left: Option<u64>,
}

#[derive(Clone)]
enum Stream<'s> {
    Spans(SpanSymbols<'s>),
    Listed(ListedSymbols<'s>),
}

impl Iterator for PatternSymbols<'_> {
    type Item = u8;

    #[inline]
    fn next(&mut self) -> Option<u8> {
        if let Some(left) = &mut self.left {
            *left = left.checked_sub(1)?;
        }
        match &mut self.stream {
            Stream::Spans(symbols) => symbols.next(),
            Stream::Listed(symbols) => symbols.next(),
        }
    }
}
