//! The stretches of a track that were last looked at, so that a frame seldom regenerates any.

use crate::{Pattern, track::Fields};

/// With one bit a symbol, this holds the whole of a track of 1024.
const LINES: usize = 32;

/// A line is a word of symbols that starts a whole number of words along the track.
#[derive(Clone, Debug)]
pub(super) struct Tape {
    /// For each slot, one more than the index at which its line starts; 0 if it has none.
    tags: [u64; LINES],
    words: [u32; LINES],
}

impl Tape {
    pub(super) const EMPTY: Self = Self { tags: [0; LINES], words: [0; LINES] };

    /// What [`Pattern::word_at`] gives. Where its `fields` are a constant, so are the shifts here.
    #[inline(always)]
    pub(super) fn word_at(&mut self, pattern: &Pattern, fields: Fields, index: u64) -> u32 {
        let within = index as usize & (fields.count() - 1);
        let start = index - within as u64;
        let (first, shift) = (self.line(pattern, fields, start), fields.bits(within));
        if shift == 0 {
            return first;
        }
        first << shift
            | self.line(pattern, fields, start.wrapping_add(fields.count() as u64))
                >> (u32::BITS - shift)
    }

    /// The line that starts at `start`, which may be just past the end of the track.
    #[inline(always)]
    fn line(&mut self, pattern: &Pattern, fields: Fields, start: u64) -> u32 {
        let slot = (start as usize >> fields.log_count()) % LINES;
        if self.tags[slot] != start | 1 {
            self.load(pattern, start, slot);
        }
        self.words[slot]
    }

    #[cold]
    fn load(&mut self, pattern: &Pattern, start: u64, slot: usize) {
        let index = match start.checked_sub(pattern.last_index()) {
            Some(beyond @ 1..) => pattern.offset(pattern.last_index(), beyond as i64),
            _ => Some(start),
        };
        self.words[slot % LINES] = index.map_or(0, |index| pattern.word_at(index));
        self.tags[slot % LINES] = start | 1;
    }
}
