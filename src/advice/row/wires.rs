//! The order and the polarity of a row's wires, from its bits alone.
//!
//! At each step of the track, every detector comes to see what its neighbour saw. So two wires are
//! neighbours if the one agrees with the other's last value, or for opposite polarity disagrees, far
//! more often than not. The strongest such links are joined until they make one chain. Which end of
//! it is the first, and whether all of it is inverted, only the track can say.

use alloc::{vec, vec::Vec};

use super::tuning::{MIN_STEPS, NEARBY_WINDOWS};
use crate::{Window, track::Wire};

/// The wires of a row, from one end to the other.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    wires: Vec<Wire>,
    /// The sum of its links' strengths, of which the most is 1 each.
    pub(super) strength: f32,
}

#[derive(Clone, Copy)]
struct Link {
    ends: [usize; 2],
    /// A correlation. It is negative if the two are of opposite polarity.
    strength: f32,
}

impl Chain {
    /// From `windows`, each of which came so many times in a row. None if they show too few steps.
    pub(super) fn of(windows: &[Window], repeats: &[u32]) -> Option<Self> {
        let (width, steady) = (windows.first()?.length, steady_words(windows, repeats));
        if steady.len() <= MIN_STEPS {
            return None;
        }
        let pairs = (0..width).flat_map(|second| (0..second).map(move |first| [first, second]));
        let mut links: Vec<Link> = pairs.map(|ends| Link::between(ends, &steady, width)).collect();
        links.sort_by(|a, b| b.strength.abs().total_cmp(&a.strength.abs()));

        let mut pieces: Vec<Vec<Wire>> = (0..width).map(|at| vec![Wire::new(at, false)]).collect();
        let joined = links.into_iter().filter(|link| link.join(&mut pieces));
        let strength = joined.map(|link| link.strength.abs()).sum();
        Some(Self { wires: pieces.pop()?, strength })
    }

    /// As a calibration stores them, from the other end if `reversed`, and each the opposite if
    /// `inverted`.
    pub(crate) fn wires(&self, reversed: bool, inverted: bool) -> Vec<u8> {
        let turned = |wire: &Wire| Wire::new(wire.place(), wire.is_inverted() != inverted).0;
        let mut wires: Vec<u8> = self.wires.iter().map(turned).collect();
        if reversed {
            wires.reverse();
        }
        wires
    }

    /// Whether a mounting alone would put it in order.
    pub(crate) fn is_plain(&self) -> bool {
        let is_next = |pair: &[Wire]| {
            pair[0].place().abs_diff(pair[1].place()) == 1
                && pair[0].is_inverted() == pair[1].is_inverted()
        };
        self.wires.windows(2).all(is_next)
    }
}

impl Link {
    /// The track may move either way, so each end is compared with the other's last value.
    fn between(ends: [usize; 2], words: &[u64], width: usize) -> Self {
        let bit = |word: u64, end: usize| word >> (width - 1 - ends[end]) & 1;
        let correlation = |leader: usize| {
            // How many steps had each pair of values.
            let mut counts = [[0.0_f32; 2]; 2];
            for step in words.windows(2) {
                counts[bit(step[0], leader) as usize][bit(step[1], 1 - leader) as usize] += 1.0;
            }
            let [[a, b], [c, d]] = counts;
            (a * d - b * c) / libm::sqrtf((a + b) * (c + d) * (a + c) * (b + d)).max(1.0)
        };
        Self { ends, strength: correlation(0) + correlation(1) }
    }

    /// Makes one piece of the two that end at this link, if there are two such. Returns whether it did.
    fn join(&self, pieces: &mut Vec<Vec<Wire>>) -> bool {
        let ends_at = |piece: &[Wire], end: usize| {
            [piece.first(), piece.last()].into_iter().flatten().any(|wire| wire.place() == end)
        };
        let [Some(first), Some(second)] =
            self.ends.map(|end| pieces.iter().position(|piece| ends_at(piece, end)))
        else {
            return false;
        };
        if first == second {
            return false;
        }
        let (mut head, mut tail) = (pieces[first].clone(), pieces[second].clone());
        if head[0].place() == self.ends[0] {
            head.reverse();
        }
        if tail[0].place() != self.ends[1] {
            tail.reverse();
        }
        let are_opposite = head[head.len() - 1].is_inverted() != tail[0].is_inverted();
        let must_invert = are_opposite != (self.strength < 0.0);
        head.extend(
            tail.iter().map(|wire| Wire::new(wire.place(), wire.is_inverted() != must_invert)),
        );
        pieces[first] = head;
        pieces.remove(second);
        true
    }
}

/// The different windows in turn, less the brief mixtures between them.
fn steady_words(windows: &[Window], repeats: &[u32]) -> Vec<u64> {
    let mut runs: Vec<(u64, u32)> = Vec::new();
    for (window, &repeats) in windows.iter().zip(repeats) {
        match runs.last_mut() {
            Some((bits, frames)) if *bits == window.bits => {
                *frames = frames.saturating_add(repeats)
            }
            _ => runs.push((window.bits, repeats)),
        }
    }
    let is_steady = |&at: &usize| {
        let nearby =
            &runs[at.saturating_sub(NEARBY_WINDOWS)..runs.len().min(at + NEARBY_WINDOWS + 1)];
        nearby.iter().all(|other| other.1 / 2 <= runs[at].1)
    };
    let mut words: Vec<u64> = (0..runs.len()).filter(is_steady).map(|at| runs[at].0).collect();
    words.dedup();
    words
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, seq::SliceRandom};

    use super::*;
    use crate::locate::window::fixtures::{disc, rng, window_at};

    #[test]
    fn any_order_and_polarity_is_undone_up_to_a_mounting_though_the_shaft_turns_back() {
        let (track, mut rng) = (disc(256), rng());
        for width in [8, 9, 16, 30, 64] {
            let mut wires: Vec<u8> = (0..width).map(|at| Wire::new(at, rng.random()).0).collect();
            wires.shuffle(&mut rng);
            let sound: Vec<Window> = (0..300)
                .chain((200..299).rev())
                .map(|index| {
                    Window::from_symbols(&window_at(track.pattern(), index, width)).unwrap()
                })
                .collect();
            let logged: Vec<Window> = sound.iter().map(|window| window.rewired(&wires)).collect();

            let chain = Chain::of(&logged, &[1; 399]).unwrap();
            let undoes = |wires: Vec<u8>| {
                logged.iter().map(|window| window.rewired(&wires)).eq(sound.clone())
            };
            let mountings = [(false, false), (false, true), (true, false), (true, true)];
            assert!(mountings.into_iter().any(|(a, b)| undoes(chain.wires(a, b))), "{width}");
            assert!(!chain.is_plain() && Chain::of(&sound, &[1; 399]).unwrap().is_plain());
        }
    }

    #[test]
    fn brief_windows_between_long_ones_are_mixtures() {
        let windows = [1, 7, 2, 2, 6, 5, 3].map(|bits| Window::packed(bits, 3));
        assert_eq!(steady_words(&windows, &[9, 1, 4, 4, 2, 1, 8]), [1, 2, 3]);
    }
}
