//! A place near a path that may explain a window, and the symbols that it does not.
//!
//! Sets of symbols are masks here, with the flag of the window's first symbol at the top.

/// A place on a window, or between two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Candidate {
    /// How many half symbols it lies from the path's index. An odd number is between two windows.
    pub(super) halves: i32,
    /// The symbols that differ from the window before it, and from the one after. On a window, both
    /// are those that differ from that one.
    pub(super) misses: [u32; 2],
}

/// The detectors that tell apart the two windows of a mixture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mixture {
    /// Those that already show the second window.
    pub(super) switched: u32,
    /// Those that still show the first.
    pub(super) waiting: u32,
}

impl Candidate {
    /// On the window so many symbols from the path's index.
    #[inline(always)]
    pub(super) const fn on(shift: i32, misses: u32) -> Self {
        Self { halves: 2 * shift, misses: [misses; 2] }
    }

    /// Between that window and the one before it.
    #[inline(always)]
    pub(super) const fn before(shift: i32, misses: [u32; 2]) -> Self {
        Self { halves: 2 * shift - 1, misses }
    }

    /// How many symbols its window lies from the path's index; or the first of its two windows.
    #[inline(always)]
    pub(super) const fn shift(&self) -> i32 {
        self.halves >> 1
    }

    #[inline(always)]
    pub(super) const fn is_between(&self) -> bool {
        self.halves & 1 == 1
    }

    /// The symbols that it does not explain. Between two windows, they are wrong for both.
    #[inline(always)]
    pub(super) const fn errors(&self) -> u32 {
        self.misses[0] & self.misses[1]
    }

    /// The symbols that only one of its two windows explains.
    #[inline(always)]
    pub(super) const fn differing(&self) -> u32 {
        self.misses[0] ^ self.misses[1]
    }

    #[inline(always)]
    pub(super) const fn mixture(&self) -> Mixture {
        let [first, second] = self.misses;
        Mixture { switched: first & !second, waiting: second & !first }
    }
}

impl Mixture {
    pub(super) const NONE: Self = Self { switched: 0, waiting: 0 };

    /// Whether each window explains a symbol that the other does not. If not, one alone is as good.
    #[inline]
    pub(super) const fn needs_both_windows(self) -> bool {
        self.switched != 0 && self.waiting != 0
    }
}

/// How many symbols a mask has. This is many instructions on a small processor, so there is one
/// copy.
#[inline(never)]
pub(super) const fn count(mask: u32) -> u32 {
    mask.count_ones()
}

/// Whether a mask has at most so many symbols. With few allowed, this is quicker than counting.
#[inline(always)]
pub(super) fn has_at_most(mut mask: u32, most: u32) -> bool {
    for _ in 0..most {
        mask &= mask.wrapping_sub(1);
    }
    mask == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mixture_sorts_the_detectors_by_the_window_that_they_show() {
        let (first, second, seen) = (0b1_1001, 0b1_0011, 0b0_0001);
        let candidate = Candidate::before(-1, [seen ^ first, seen ^ second]);
        let Mixture { switched, waiting } = candidate.mixture();
        assert_eq!((switched, waiting, candidate.errors()), (0b0_1000, 0b0_0010, 0b1_0000));
        assert_eq!((candidate.shift(), candidate.is_between()), (-2, true));
    }

    #[test]
    fn has_at_most_agrees_with_counting() {
        for mask in (0..64_u32).map(|bits| bits.rotate_right(3)) {
            for most in 0..8 {
                assert_eq!(has_at_most(mask, most), mask.count_ones() <= most);
            }
        }
    }
}
