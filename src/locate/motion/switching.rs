//! Which detectors of a row switch early, and which late, learnt from the mixtures that it gives.
//!
//! Where the track is busy, many places can explain a mixture. But only at the true one have the
//! early detectors switched and the late ones not. So each detector has a score, which rises when
//! it is seen to have switched and falls when it is seen waiting. A threshold that is off centre
//! makes a detector early one way and late the other, so going light and going dark are scored
//! apart.

use super::{
    candidate::Mixture,
    tuning::{SCORE_MEMORY, SCORE_STEP, SURE_SCORE},
};

const TO_LIGHT: usize = 0;
const TO_DARK: usize = 1;
const FLAGS: usize = u32::BITS as usize;

/// Each field has an element for going light, and one for going dark.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SwitchOrder {
    scores: [[i8; FLAGS]; 2],
    /// The masks of the detectors whose scores are sure.
    early: [u32; 2],
    late: [u32; 2],
}

impl SwitchOrder {
    /// Whether a late detector has switched while an early one has not. They show `word`.
    #[inline]
    pub(super) const fn is_broken_by(&self, mixture: Mixture, word: u32) -> bool {
        let to_dark = going_dark(mixture, word);
        let early = self.early[TO_DARK] & to_dark | self.early[TO_LIGHT] & !to_dark;
        let late = self.late[TO_DARK] & to_dark | self.late[TO_LIGHT] & !to_dark;
        mixture.switched & late != 0 && mixture.waiting & early != 0
    }

    /// Takes a mixture whose place is sure.
    #[inline(never)]
    pub(super) fn learn(&mut self, mixture: Mixture, word: u32) {
        let to_dark = going_dark(mixture, word);
        let mut unscored = mixture.switched | mixture.waiting;
        let (mut flag, mut at) = (1 << 31, 0);
        while unscored != 0 {
            if unscored & flag != 0 {
                let way = if to_dark & flag != 0 { TO_DARK } else { TO_LIGHT };
                let step = if mixture.switched & flag != 0 { SCORE_STEP } else { -SCORE_STEP };
                let score = &mut self.scores[way][at % FLAGS];
                *score += step - *score / SCORE_MEMORY;
                set(&mut self.early[way], flag, *score >= SURE_SCORE);
                set(&mut self.late[way], flag, *score <= -SURE_SCORE);
                unscored &= !flag;
            }
            (flag, at) = (flag >> 1, at + 1);
        }
    }
}

/// The detectors that have turned dark, or are still light and about to.
#[inline]
const fn going_dark(mixture: Mixture, word: u32) -> u32 {
    mixture.switched & word | mixture.waiting & !word
}

#[inline(always)]
const fn set(mask: &mut u32, flag: u32, is_set: bool) {
    *mask = *mask & !flag | if is_set { flag } else { 0 };
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: u32 = 1 << 31;
    const SECOND: u32 = 1 << 27;
    const USUAL: Mixture = Mixture { switched: FIRST, waiting: SECOND };
    const OPPOSITE: Mixture = Mixture { switched: SECOND, waiting: FIRST };

    #[test]
    fn an_order_is_learnt_from_seven_mixtures_and_for_their_direction_alone() {
        let mut order = SwitchOrder::default();
        // Both detectors go dark, so the one that has switched shows a 1.
        for _ in 0..7 {
            assert!(!order.is_broken_by(OPPOSITE, SECOND));
            order.learn(USUAL, FIRST);
        }
        assert!(order.is_broken_by(OPPOSITE, SECOND));
        assert!(!order.is_broken_by(USUAL, FIRST));
        assert!(!order.is_broken_by(OPPOSITE, FIRST), "going light has not been seen");
    }

    #[test]
    fn an_order_that_changes_is_learnt_again_however_long_it_held() {
        let mut order = SwitchOrder::default();
        (0..1000).for_each(|_| order.learn(USUAL, FIRST));
        (0..40).for_each(|_| order.learn(OPPOSITE, SECOND));
        assert!(order.is_broken_by(USUAL, FIRST) && !order.is_broken_by(OPPOSITE, SECOND));
    }
}
