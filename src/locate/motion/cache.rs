//! The words of a track that were last looked at, so that a frame seldom has to generate any.
//!
//! This is a direct-mapped cache. A line is a word of symbols that starts a whole number of words
//! along the track, and any other word is put together from two lines.

use super::tuning::CACHED_WORDS;
use crate::{Pattern, track::Fields};

#[derive(Clone, Debug)]
pub(super) struct TrackCache {
    /// For each slot, one more than the index at which its line starts; 0 if it has none.
    tags: [u64; CACHED_WORDS],
    words: [u32; CACHED_WORDS],
}

impl TrackCache {
    pub(super) const EMPTY: Self = Self { tags: [0; CACHED_WORDS], words: [0; CACHED_WORDS] };

    /// What [`Pattern::word_at`] gives. Where its `fields` are a constant, so are the shifts here.
    #[inline(always)]
    pub(super) fn word_at(&mut self, pattern: &Pattern, fields: Fields, index: u64) -> u32 {
        let within_line = index as usize & (fields.count() - 1);
        let start = index - within_line as u64;
        let first = self.line(pattern, fields, start);
        let shift = fields.bits(within_line);
        if shift == 0 {
            return first;
        }
        let second = self.line(pattern, fields, start.wrapping_add(fields.count() as u64));
        first << shift | second >> (u32::BITS - shift)
    }

    /// The line that starts at `start`, which may be just past the end of the track.
    #[inline(always)]
    fn line(&mut self, pattern: &Pattern, fields: Fields, start: u64) -> u32 {
        let slot = (start as usize >> fields.log_count()) % CACHED_WORDS;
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
        self.words[slot % CACHED_WORDS] = index.map_or(0, |index| pattern.word_at(index));
        self.tags[slot % CACHED_WORDS] = start | 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::window::fixtures::{disc, ternary_disc};

    #[test]
    fn a_cached_word_is_the_track_s_own_through_evictions_and_the_seam() {
        for track in [disc(20), disc(1500), ternary_disc(700)] {
            let (pattern, mut cache) = (track.pattern(), TrackCache::EMPTY);
            // The stride shares no factor with any of the lengths, so it visits every index.
            for index in (0..track.positions()).map(|at| at * 1021 % track.positions()) {
                assert_eq!(cache.word_at(pattern, pattern.fields(), index), pattern.word_at(index));
            }
        }
    }
}
