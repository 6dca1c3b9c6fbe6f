//! The symbols on a part, and where a window of them lies.

use super::{
    Fields, TrackError,
    listed::Listed,
    ring::Ring,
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
    fields: Fields,
    lookups: Lookups,
}

/// The two ways into a track that placing windows takes. They are chosen as the track is opened,
/// so that firmware with a small one links no other decoder.
#[derive(Clone, Copy, Debug)]
struct Lookups {
    word_at: fn(&Pattern, u64) -> u32,
    index_of: fn(&Pattern, &[u8]) -> Option<u64>,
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
        let word_at = |pattern: &Pattern, index| match &pattern.source {
            Source::Spans(spans) if pattern.fields == Fields::BINARY => spans.bits_at(index),
            _ => (0..pattern.fields.count())
                .zip(pattern.symbols_from(index))
                .fold(0, |word, (at, symbol)| word | pattern.fields.place(symbol, at).unwrap_or(0)),
        };
        Self::with(
            source,
            closed,
            Lookups { word_at, index_of: |pattern, window| pattern.index_of(window) },
        )
    }

    /// For spans whose table is small.
    pub(super) fn small(spans: Spans<'a>, closed: bool) -> Self {
        let word_at = |pattern: &Pattern, index| {
            pattern.spans().map_or(0, |spans| spans.small_bits_at(index))
        };
        let index_of = |pattern: &Pattern, window: &[u8]| {
            let spans = pattern.spans()?;
            let word = window.iter().try_fold(0, |word, &symbol| {
                (symbol <= 1).then_some(word << 1 | u32::from(symbol))
            })?;
            spans.place(word.into(), spans.decoder.small()?.small_index_of(word))
        };
        Self::with(Source::Spans(spans), closed, Lookups { word_at, index_of })
    }

    fn spans(&self) -> Option<&Spans<'a>> {
        match &self.source {
            Source::Spans(spans) => Some(spans),
            Source::Listed(_) => None,
        }
    }

    fn with(source: Source<'a>, closed: bool, lookups: Lookups) -> Self {
        let last = match &source {
            Source::Spans(spans) => spans.last_index(),
            Source::Listed(listed) => listed.symbols.len() as u64 - 1,
        };
        let mut pattern = Self { source, last, closed, fields: Fields::BINARY, lookups };
        pattern.fields = Fields::of(pattern.alphabet());
        pattern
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
        self.spans().map(|spans| &spans.decoder)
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

    #[inline]
    pub(crate) const fn fields(&self) -> Fields {
        self.fields
    }

    /// As many symbols from `index` on as fill a word. Past a strip's end they have no meaning.
    pub(crate) fn word_at(&self, index: u64) -> u32 {
        (self.lookups.word_at)(self, index)
    }

    /// As [`Self::index_of`], for a window that is known to have `n` symbols.
    pub(crate) fn look_up(&self, window: &[u8]) -> Option<u64> {
        (self.lookups.index_of)(self, window)
    }

    /// Any two places differ in at least this many of `length` symbols.
    #[inline]
    pub(crate) fn least_difference(&self, length: usize) -> u32 {
        // They differ in every block of `n`, and a prefer-max sequence has little more to offer.
        let blocks = length.checked_div(self.order()).unwrap_or(0) as u32;
        match &self.source {
            Source::Spans(_) => blocks,
            Source::Listed(listed) => listed.distances.at(length).max(blocks),
        }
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
            _ => self.closed.then(|| self.round_the_seam(index, by)),
        }
    }

    /// Subtracts whole laps, since there are seldom any and a small processor has no division.
    fn round_the_seam(&self, index: u64, by: i64) -> u64 {
        let (lap, mut left) = (self.last.wrapping_add(1), by.unsigned_abs());
        while left > self.last {
            left -= lap << (lap.leading_zeros() - left.leading_zeros()).saturating_sub(1);
        }
        let forward = if by < 0 && left > 0 { lap.wrapping_sub(left) } else { left };
        match forward.checked_sub(self.last.saturating_sub(index)) {
            Some(beyond @ 1..) => beyond - 1,
            _ => index + forward,
        }
    }

    /// The signed distance from one index to another, the short way round if closed.
    #[inline]
    pub fn distance(&self, from: u64, to: u64) -> i64 {
        let (direct, lap) = (to.wrapping_sub(from), self.last.wrapping_add(1));
        let half = self.last / 2;
        let shortest = match to.checked_sub(from) {
            _ if !self.closed => direct,
            // Half a lap counts as forward.
            Some(ahead) if ahead > self.last - half => direct.wrapping_sub(lap),
            None if from - to > half => direct.wrapping_add(lap),
            _ => direct,
        };
        shortest as i64
    }

    /// Whether a window of `length` symbols at `index` lies wholly on the track.
    #[inline]
    pub(crate) fn holds(&self, index: u64, length: usize) -> bool {
        self.closed
            || self
                .last
                .checked_sub(index)
                .is_some_and(|after| after >= length.saturating_sub(1) as u64)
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
    Listed(Ring<'s>),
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
