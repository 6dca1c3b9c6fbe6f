//! The likeliest path of a whole log along the track, to count which detector disagrees with it.
//!
//! The follower must answer at once and with little memory, so a faulty detector soon throws it off.
//! This Viterbi search may look at every frame first, and keeps many more paths.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};

use super::{
    trial::{Guess, Location},
    tuning::{BEAM_WIDTH, JUMP_COST, MAX_REACH, MISS_COST, MIXTURE_COST, SUSPECT_COST},
};
use crate::{Pattern, Window};

/// Where each frame of a log lies, and how it disagrees with the track there.
pub(super) struct Alignment {
    pub(super) places: Vec<Option<Location>>,
    /// For each frame, a mask of the detectors that disagree.
    misses: Vec<u64>,
    /// The same, less those that may only have switched early or late.
    clear_misses: Vec<u64>,
    pub(super) jumps: usize,
}

/// The end of a path.
#[derive(Clone, Copy)]
struct Node {
    place: Location,
    cost: u32,
    misses: u64,
    /// Which of the last frame's paths it continues, and whether by a jump.
    parent: usize,
    is_jump: bool,
}

struct Search<'s> {
    pattern: &'s Pattern<'s>,
    guess: &'s Guess,
    suspects: u64,
    /// What the row should give at each index that has been tried.
    words: BTreeMap<u64, Option<u64>>,
}

impl Alignment {
    /// Of `windows` that are read by `guess`. The detectors in the mask `suspects` count for little.
    pub(super) fn of(pattern: &Pattern, guess: &Guess, windows: &[Window], suspects: u64) -> Self {
        let mut search = Search { pattern, guess, suspects, words: BTreeMap::new() };
        let mut beams: Vec<Vec<Node>> = Vec::new();
        for &window in windows {
            beams.push(search.advance(beams.last().map_or(&[], Vec::as_slice), window));
        }

        let mut path: Vec<Option<Node>> = Vec::new();
        for beam in beams.iter().rev() {
            let at = path.last().copied().flatten().map_or(0, |next| next.parent);
            path.push(beam.get(at).copied());
        }
        path.reverse();
        Self {
            places: path.iter().map(|node| Some((*node)?.place)).collect(),
            misses: path.iter().map(|node| node.map_or(0, |node| node.misses)).collect(),
            clear_misses: path
                .iter()
                .map(|node| node.map_or(0, |node| node.misses & !search.near_a_border(node.place)))
                .collect(),
            jumps: path.iter().flatten().filter(|node| node.is_jump).count(),
        }
    }

    /// In how many frames any detector of this `mask` disagrees.
    pub(super) fn disagreements(&self, mask: u64) -> usize {
        self.misses.iter().filter(|&misses| misses & mask != 0).count()
    }

    /// At how many indexes it does so away from any border, where switching early or late cannot be
    /// the cause.
    pub(super) fn faulty_places(&self, mask: u64) -> usize {
        let frames = self.places.iter().zip(&self.clear_misses);
        let faulty = frames.filter(|&(_, misses)| misses & mask != 0);
        faulty.filter_map(|(&place, _)| Some(place?.index)).collect::<BTreeSet<u64>>().len()
    }
}

impl Search<'_> {
    /// The best paths that go on from the `last` to `window`, the best first.
    fn advance(&mut self, last: &[Node], window: Window) -> Vec<Node> {
        let reach = libm::ceil(self.guess.step).min(MAX_REACH) as i64;
        // For each index: the least cost of coming there, the parent, and whether that is a jump.
        let mut arrivals: BTreeMap<u64, (u32, usize, bool)> = BTreeMap::new();
        let mut offer = |index: u64, arrival| {
            let known = arrivals.entry(index).or_insert(arrival);
            *known = arrival.min(*known);
        };
        for (parent, node) in last.iter().enumerate() {
            for step in -reach..=reach {
                if let Some(index) = self.pattern.offset(node.place.index, step) {
                    offer(index, (node.cost + step.unsigned_abs() as u32, parent, false));
                }
            }
        }
        if let Some(index) = self.guess.index_of(self.pattern, window) {
            offer(
                index,
                (last.first().map_or(0, |best| best.cost + JUMP_COST), 0, !last.is_empty()),
            );
        }

        let mut nodes = Vec::new();
        for (index, (cost, parent, is_jump)) in arrivals {
            for place in [false, true].map(|is_between| Location { index, is_between }) {
                if let Some((misses, own_cost)) = self.compare(window, place) {
                    nodes.push(Node { place, cost: cost + own_cost, misses, parent, is_jump });
                }
            }
        }
        nodes.sort_by_key(|node| node.cost);
        nodes.truncate(BEAM_WIDTH);
        nodes
    }

    /// The detectors of `window` that disagree with `place`, and the cost of being there.
    fn compare(&mut self, window: Window, place: Location) -> Option<(u64, u32)> {
        let word = self.word_at(place.index)?;
        let (mut switching, mut cost) = (0, 0);
        if place.is_between {
            switching = word ^ self.word_at(self.pattern.offset(place.index, 1)?)?;
            cost = MIXTURE_COST + switching.count_ones();
        }
        let misses = (window.bits ^ word) & !(switching | window.erased);
        cost += MISS_COST * (misses & !self.suspects).count_ones();
        cost += SUSPECT_COST * (misses & self.suspects).count_ones();
        Some((misses, cost))
    }

    /// The detectors that change on a step either way from `place`.
    fn near_a_border(&mut self, place: Location) -> u64 {
        let [before, own, after] =
            [-1, 0, 1].map(|step| self.word_at(self.pattern.offset(place.index, step)?));
        let changes = |other: Option<u64>| own.zip(other).map_or(0, |(own, other)| own ^ other);
        changes(before) | changes(after)
    }

    fn word_at(&mut self, index: u64) -> Option<u64> {
        *self.words.entry(index).or_insert_with(|| self.guess.word_at(self.pattern, index))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        encoder::Mounting,
        locate::window::fixtures::{disc, window_at},
    };

    #[test]
    fn a_bare_row_is_followed_through_a_detector_s_bad_spells_and_only_that_one_disagrees() {
        let track = disc(256);
        let guess = Guess { width: 8, wires: Vec::new(), mounting: Mounting::default(), step: 1.0 };
        let truth = |frame: i64| (30 + frame) % 256;
        let windows: Vec<Window> = (0..400)
            .map(|frame| {
                let sound = Window::from_symbols(&window_at(track.pattern(), truth(frame), 8));
                Window::packed(sound.unwrap().bits | if frame % 20 > 12 { 0x10 } else { 0 }, 8)
            })
            .collect();

        let found = Alignment::of(track.pattern(), &guess, &windows, 0x10);
        assert_eq!((found.disagreements(!0x10), found.jumps), (0, 0));
        assert!(found.disagreements(0x10) > 40 && found.faulty_places(0x10) > 10);
        for (frame, place) in (0..).zip(found.places) {
            let off = track.pattern().distance(truth(frame) as u64, place.unwrap().index);
            assert!(off.abs() <= 1, "frame {frame}");
        }
    }

    #[test]
    fn a_detector_that_switches_early_is_nowhere_at_fault() {
        let track = disc(256);
        let guess =
            Guess { width: 16, wires: Vec::new(), mounting: Mounting::default(), step: 1.0 };
        let word = |index| guess.word_at(track.pattern(), index).unwrap();
        let early = |index| word(index) & !0x10 | word(index + 1) & 0x10;
        let frames = (30..200).flat_map(|index| [word(index), early(index)]);
        let windows: Vec<Window> = frames.map(|bits| Window::packed(bits, 16)).collect();

        let found = Alignment::of(track.pattern(), &guess, &windows, 0x10);
        assert!(found.disagreements(0x10) > 40);
        assert_eq!(found.faulty_places(u64::MAX), 0);
    }
}
