//! The last few different windows, since one that repeats or flickers back is no new evidence.
//!
//! Each is kept as a digest of 32 bits, in a ring. Two windows that share a digest are taken for
//! one, which only withholds a frame's evidence.

use super::tuning::RECENT_WINDOWS;
use crate::{
    Pattern,
    frame::{Chunk, Seen},
};

/// An odd number whose bits are well mixed: 2^32 over the golden ratio.
const MIXER: u32 = 0x9e37_79b9;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Recent {
    digests: [u32; RECENT_WINDOWS],
    /// The slot that is overwritten next.
    next: usize,
    /// The digest of the very last window.
    last: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Novelty {
    New,
    /// It was among the last few.
    Again,
    /// It was the very last.
    Same,
}

impl Recent {
    /// Takes a window that starts with `prefix`, and says how new it is.
    #[inline]
    pub(super) fn note(&mut self, pattern: &Pattern, window: impl Seen, prefix: Chunk) -> Novelty {
        let fields = pattern.fields();
        let (mut digest, mut first) = (digest(prefix), fields.count());
        while first < window.len() {
            digest = (digest.rotate_left(5) ^ window.chunk(fields, first).word).wrapping_mul(MIXER);
            first += fields.count();
        }
        if digest != self.last && self.digests.contains(&digest) {
            self.last = digest;
            return Novelty::Again;
        }
        if self.push(digest) { Novelty::New } else { Novelty::Same }
    }

    /// Takes a window that fits one chunk, and says only whether it differs from the last.
    #[inline]
    pub(super) fn has_changed(&mut self, window: Chunk) -> bool {
        self.push(digest(window))
    }

    #[inline]
    fn push(&mut self, digest: u32) -> bool {
        let has_changed = core::mem::replace(&mut self.last, digest) != digest;
        if has_changed {
            self.digests[self.next % RECENT_WINDOWS] = digest;
            self.next = (self.next + 1) % RECENT_WINDOWS;
        }
        has_changed
    }
}

#[inline]
const fn digest(chunk: Chunk) -> u32 {
    chunk.word.wrapping_mul(MIXER) ^ chunk.seen
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::{
        Window,
        locate::window::fixtures::{disc, rng},
    };

    #[test]
    fn novelty_is_that_of_keeping_the_windows_themselves() {
        let (track, mut rng) = (disc(64), rng());
        // The long windows differ only after their first chunk.
        for length in [6, 40] {
            let (mut recent, mut kept, mut last) = (Recent::default(), Vec::new(), None);
            for _ in 0..500 {
                let bits = rng.random_range(0..24);
                let wanted = if last.replace(bits) == Some(bits) {
                    Novelty::Same
                } else if kept.iter().rev().take(RECENT_WINDOWS).any(|&old| old == bits) {
                    Novelty::Again
                } else {
                    kept.push(bits);
                    Novelty::New
                };
                let window = Window::packed(bits, length);
                let prefix = window.chunk(track.pattern().fields(), 0);
                assert_eq!(recent.note(track.pattern(), window, prefix), wanted);
            }
        }
    }
}
