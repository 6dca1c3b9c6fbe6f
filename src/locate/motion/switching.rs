//! Which detectors of a row switch early, and which late, learnt from the mixtures that it gives.
//!
//! Where the track is busy, many places can explain a mixture. But only at the true one have the
//! early detectors switched and the late ones not.

/// Each sighting moves a score by this much, and by 1/32 of itself back, so it stays within 64.
const PULL: i8 = 2;
const MEMORY: i8 = 32;
/// A score this far from zero is twice what chance gives, and marks a detector as early or late.
const SURE: i8 = 14;

/// The head of a window, as a mixture of the window at one index and the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mixture {
    /// The flags of the detectors that show the next window, and of those that still show the first.
    pub(super) switched: u32,
    pub(super) waiting: u32,
}

impl Mixture {
    /// From the symbols that differ from each of the two.
    #[inline]
    pub(super) const fn of([misses, next_misses]: [u32; 2]) -> Self {
        Self { switched: misses & !next_misses, waiting: next_misses & !misses }
    }

    /// Whether each window explains a symbol that the other does not.
    #[inline]
    pub(super) const fn is_mixed(self) -> bool {
        self.switched != 0 && self.waiting != 0
    }

    /// The flags of the detectors that are going dark, given the `word` that they show. A threshold
    /// that is off centre makes a detector early one way and late the other.
    #[inline]
    const fn darkening(self, word: u32) -> u32 {
        self.switched & word | self.waiting & !word
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Order {
    /// For going light and for going dark: each flag's score, and the flags that are sure.
    scores: [[i8; u32::BITS as usize]; 2],
    early: [u32; 2],
    late: [u32; 2],
}

impl Order {
    /// Whether a late detector has switched while an early one has not.
    #[inline]
    pub(super) const fn is_broken_by(&self, mixture: Mixture, word: u32) -> bool {
        let dark = mixture.darkening(word);
        let (early, late) = (
            self.early[1] & dark | self.early[0] & !dark,
            self.late[1] & dark | self.late[0] & !dark,
        );
        mixture.switched & late != 0 && mixture.waiting & early != 0
    }

    /// Takes a mixture whose place is sure.
    #[inline(never)]
    pub(super) fn learn(&mut self, mixture: Mixture, word: u32) {
        let (dark, mut left) = (mixture.darkening(word), mixture.switched | mixture.waiting);
        let (mut flag, mut at) = (1 << 31, 0);
        while left != 0 {
            if left & flag != 0 {
                let way = usize::from(dark & flag != 0);
                let score = &mut self.scores[way][at % u32::BITS as usize];
                *score += if mixture.switched & flag != 0 { PULL } else { -PULL } - *score / MEMORY;
                self.early[way] = self.early[way] & !flag | if *score >= SURE { flag } else { 0 };
                self.late[way] = self.late[way] & !flag | if *score <= -SURE { flag } else { 0 };
                left &= !flag;
            }
            (flag, at) = (flag >> 1, at + 1);
        }
    }
}
