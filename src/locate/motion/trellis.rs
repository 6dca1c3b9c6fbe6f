//! Following windows from frame to frame.
//!
//! Positions `p` and `p + n` look alike, so a follower that trusts its last fix can slip to the
//! wrong one and stay there. And detectors do not switch together, so between two symbols a window
//! is a mixture of both, which is some far-off window. So this is a Viterbi search, whose states
//! are the places on each window and between each two. For each frame it advances the beam, asks
//! for a verdict, and learns from a fix that continues the last.

use super::{
    beam::{Beam, Path, Proof, State},
    cache::TrackCache,
    fast_path::{FastFix, FastPath},
    gap::Gap,
    model::Model,
    observation::{Observation, Prefix},
    recent::{Novelty, Recent},
    tuning::{
        COMPARISONS_FOR_A_SYMBOL, FEW_COMPARISONS, JUMP_COST, MANY_COMPARISONS, MARGIN,
        MAX_GARBLED, MAX_LEAP, MAX_STEP,
    },
    verdict,
};
use crate::{
    Pattern,
    frame::{Seen, Window},
    locate::{Fix, Refusal, window::search},
    track::Fields,
};

#[derive(Clone, Debug)]
pub(super) struct Trellis {
    /// The paths so far, and room for the next; they change roles with each window.
    beams: [Beam; 2],
    current: usize,
    /// Since the paths last moved.
    pub(super) gap: Gap,
    /// How many frames in that gap were passed over as garbled.
    garbled: u8,
    /// A blot misleads every window that covers it. So after a checked fix, a place that does not
    /// continue it is suspect for `n` frames. This is how many of them are left.
    suspect_frames: usize,
    /// The length of the last window, if the next may take the fast path.
    fast_length: Option<usize>,
    /// Whether the window just searched for was among the last few.
    pub(super) is_repeat: bool,
    /// The first of its symbols that the best path takes as misread.
    pub(super) overruled: Option<u16>,
    model: Model,
    recent: Recent,
    pub(super) cache: TrackCache,
}

/// How a fix relates to the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Link {
    /// A path leads from the one to the other.
    Continuous,
    /// None does, though the sensor may well have gone so far.
    Unknown,
    /// None does; and if the sensor cannot have gone so far, the fix is not yet to be believed.
    Suspect,
}

impl Trellis {
    pub(super) fn new() -> Self {
        Self {
            beams: [Beam::EMPTY; 2],
            current: 0,
            gap: Gap::default(),
            garbled: 0,
            suspect_frames: 0,
            fast_length: None,
            is_repeat: false,
            overruled: None,
            model: Model::new(),
            recent: Recent::default(),
            cache: TrackCache::EMPTY,
        }
    }

    /// Starts again from a fix that was found some other way.
    pub(super) fn start_at(&mut self, pattern: &Pattern, fix: &Fix) {
        let beam = &mut self.beams[self.current % 2];
        beam.clear(if fix.checked { JUMP_COST } else { MARGIN });
        beam.offer(&Path {
            proof: if fix.checked { Proof::Complete } else { Proof::None },
            is_anchored: true,
            ..Path::starting_at(fix.index, 0)
        });
        self.fast_length = None;
        self.suspect_frames = if fix.checked { pattern.order() } else { 0 };
        self.gap = Gap::default();
        self.garbled = 0;
        self.recent = Recent::default();
    }

    /// Places the next window by the fast path, if that accepts it. If not, nothing has changed.
    /// The frame just before it must have given a fix that was reported.
    #[inline]
    pub(super) fn follow_fast(
        &mut self,
        pattern: &Pattern,
        window: &Window,
        reach: u8,
    ) -> Option<FastFix> {
        let fits_a_word = window.len() + 2 * (usize::from(reach) + 1) <= u32::BITS as usize;
        if self.fast_length != Some(window.len()) || !fits_a_word {
            return None;
        }
        let path = self.beams[self.current % 2].only_path();
        // The few frames by the seam, or by a strip's ends, are left to the full search.
        let (index, back) = (path.state.index, u64::from(reach) + 1);
        let ahead = if pattern.is_closed() { back } else { back + window.len() as u64 };
        if index < back || pattern.last_index() - index < ahead {
            return None;
        }
        let word = self.cache.word_at(pattern, Fields::BINARY, index - back);
        let chunk = window.chunk(Fields::BINARY, 0);
        let candidate =
            FastPath { window: chunk, word, reach: reach.into(), path, model: &self.model }
                .place()?;

        let index = index.wrapping_add_signed(candidate.shift().into());
        let is_between = candidate.is_between();
        let fix = FastFix::new(index, &candidate);
        let step = path.step_to(candidate.halves);
        if let Some(last) = path.step.replace(step) {
            self.model.count_step(last, step);
        }
        self.overruled = None;
        path.state = State { index, is_between };
        path.exact_frames = if is_between { 0 } else { u8::MAX };
        self.model.count_frame(reach.into());
        self.model.count_symbols(window.len() as u32, 0);
        if self.recent.has_changed(chunk) {
            self.model.count_new_window(is_between, false);
        }
        Some(fix)
    }

    /// Places the next window by the full search.
    pub(super) fn follow(
        &mut self,
        pattern: &Pattern,
        window: impl Seen,
    ) -> Result<(Fix, Link), Refusal> {
        let (reach, is_regular) =
            (self.gap.reach().min(pattern.last_index()), self.gap.is_regular());
        let max_reach = if is_regular { MAX_STEP } else { MAX_LEAP };
        if reach > max_reach {
            self.beams[self.current % 2].clear(0);
            self.recent = Recent::default();
        }

        let prefix = Prefix::of(pattern, window);
        let novelty = self.recent.note(pattern, window, prefix.chunk);
        self.is_repeat = novelty != Novelty::New;
        let [first, second] = &mut self.beams;
        let (before, beam) = if self.current == 0 { (&*first, second) } else { (&*second, first) };
        let is_selective = (2 * pattern.order()..=prefix.length).contains(&window.len());
        let mut observation = Observation {
            pattern,
            cache: &mut self.cache,
            model: &self.model,
            window,
            prefix,
            novelty,
            is_regular,
            comparisons_left: comparisons(is_selective, is_regular, reach as u32),
        };
        observation.advance(before, reach as i32, beam);

        // A garbled frame leaves the old beam as the current one, and the gap goes on growing.
        let anchor = before.best_anchored();
        let has_lost_proven_fix =
            anchor.is_some_and(Path::is_proven) && beam.best_anchored().is_none();
        if has_lost_proven_fix && self.garbled < MAX_GARBLED {
            self.garbled += 1;
            return Err(if beam.best().is_some() { Refusal::Lost } else { Refusal::NotOnTrack });
        }
        let last_step = anchor.and_then(|anchor| anchor.step);
        self.current ^= 1;
        self.gap = Gap::default();
        self.garbled = 0;
        self.suspect_frames = self.suspect_frames.saturating_sub(1);

        // The verdict must weigh an error as the paths did, before the costs are updated.
        let error_cost = self.model.error_cost;
        self.model.count_frame(reach as u32);
        if novelty != Novelty::New {
            // A window that comes again was not misread by chance.
            self.model.count_symbols(window.len() as u32, 0);
        }
        let best = beam.best().ok_or(Refusal::NotOnTrack)?;
        let detects_an_error = || search::distance(pattern, window) >= 2;
        let fix = verdict::judge(pattern, beam, best, error_cost, detects_an_error)?;
        self.overruled = best.speck.filter(|_| best.errors > 0 || best.depends_on_speck());
        if !best.is_anchored {
            return Ok((fix, if self.suspect_frames > 0 { Link::Suspect } else { Link::Unknown }));
        }

        // A speck is the track's fault, and says nothing of the sensor.
        if novelty == Novelty::New && !best.depends_on_speck() {
            // From a row that runs freely, what a mixture explains was not misread.
            let unexplained = beam.least_errors(pattern, fix.index);
            let misread = if self.model.expects_mixtures() { unexplained } else { best.errors };
            self.model.count_symbols(window.len() as u32, misread.into());
            self.model.count_new_window(fix.corrected > 0, unexplained > 0);
            if fix.between && best.is_proven() {
                self.model.order.learn(best.mixture, prefix.chunk.word);
            }
        }
        if let (Some(last), Some(step)) = (last_step, best.step) {
            self.model.count_step(last, step);
        }
        Ok((fix, Link::Continuous))
    }

    /// Says that the fix which [`Self::follow`] gave, for a window of `length`, has been reported.
    pub(super) fn anchor_to(&mut self, pattern: &Pattern, fix: &Fix, length: usize) {
        let beam = &mut self.beams[self.current % 2];
        beam.anchor_to(pattern, fix.index);
        let has_no_rival =
            matches!(beam.paths(), [path] if path.speck.is_none()) && beam.bound == JUMP_COST;
        // The fast path does not look for two errors, so they must cost more than one and the
        // margin.
        let are_errors_rare = self.model.error_cost > MARGIN;
        self.fast_length = (fix.checked && has_no_rival && are_errors_rare).then_some(length);
        if fix.checked || self.suspect_frames > 0 {
            self.suspect_frames = pattern.order();
        }
    }
}

/// How many candidates a frame may compare in full. Its prefix `is_selective` if that is the whole
/// window, and has `2n` symbols.
#[inline(always)]
const fn comparisons(is_selective: bool, is_regular: bool, reach: u32) -> u32 {
    let for_the_window = if is_selective { FEW_COMPARISONS } else { MANY_COMPARISONS };
    let for_the_step = if is_regular { COMPARISONS_FOR_A_SYMBOL * reach } else { 0 };
    for_the_window + for_the_step
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use rand::RngExt;

    use super::*;
    use crate::locate::{
        motion::gap::Promise,
        window::fixtures::{disc, flipped, rng, window_at},
    };

    /// Follows one frame by the full search, and reports any fix that is not suspect.
    fn search(
        trellis: &mut Trellis,
        pattern: &Pattern,
        window: &[Option<u8>],
    ) -> Result<(Fix, Link), Refusal> {
        trellis.gap.extend(Promise::of_step(2).gap(1, None, false));
        let (fix, link) = trellis.follow(pattern, window)?;
        if link != Link::Suspect {
            trellis.anchor_to(pattern, &fix, window.len());
        }
        Ok((fix, link))
    }

    /// A trellis that has followed windows of 30 symbols up to index 100.
    fn locked(pattern: &Pattern) -> Trellis {
        let mut trellis = Trellis::new();
        for index in 90..=100 {
            search(&mut trellis, pattern, &window_at(pattern, index, 30)).unwrap();
        }
        trellis
    }

    #[test]
    fn two_garbled_frames_are_passed_over_and_a_third_loses_the_path() {
        let track = disc(1024);
        let pattern = track.pattern();
        for (garbled, is_continuous) in [(2, true), (3, false)] {
            let mut trellis = locked(pattern);
            for frame in 0..garbled {
                _ = search(&mut trellis, pattern, &window_at(pattern, 600 + 70 * frame, 30));
            }
            let result = search(&mut trellis, pattern, &window_at(pattern, 101 + garbled, 30));
            let result = result.map(|(fix, link)| (fix.index as i64, link));
            assert_eq!(
                result == Ok((101 + garbled, Link::Continuous)),
                is_continuous,
                "{result:?}"
            );
        }
    }

    #[test]
    fn a_jump_is_suspect_for_as_long_as_a_blot_could_be_in_view() {
        let track = disc(1024);
        let (pattern, mut trellis) = (track.pattern(), locked(track.pattern()));
        let links: Vec<_> = (600..620)
            .filter_map(|index| {
                Some((index, search(&mut trellis, pattern, &window_at(pattern, index, 30)).ok()?.1))
            })
            .collect();
        let believed = links.iter().position(|&(_, link)| link != Link::Suspect).unwrap();
        // Two frames are passed over as garbled, and the tenth after them is believed.
        let wanted = [(610, Link::Suspect), (611, Link::Unknown), (612, Link::Continuous)];
        assert_eq!(links[believed - 1..][..3], wanted);
    }

    #[test]
    fn the_fast_path_gives_the_search_s_fix_unless_a_place_with_two_errors_is_near() {
        let (track, mut rng) = (disc(1024), rng());
        let (pattern, mut compared) = (track.pattern(), 0);
        let marks: Vec<_> = window_at(pattern, 0, 1100);
        // A window's length, how far its detectors are out of place, and its frames with an error.
        for (length, skew, errors) in
            [(10, 0.0, 0.05), (10, 0.1, 0.0), (20, 0.0, 0.2), (24, 0.1, 0.02)]
        {
            let offsets: Vec<f64> = (0..length).map(|_| rng.random_range(-skew..=skew)).collect();
            let (mut trellis, mut position, mut speed) = (Trellis::new(), 500.0, 0.4);
            let mut was_reported = false;
            for frame in 0..3000 {
                if rng.random_bool(0.02) {
                    speed = rng.random_range(-1.9..1.9);
                }
                position = f64::clamp(position + speed, 1.0, 1020.0);
                let seen = |at: usize| marks[(position + offsets[at]) as usize + at];
                let mut window: Vec<_> = (0..length).map(seen).collect();
                if rng.random_bool(errors) {
                    window = flipped(window, rng.random_range(0..length));
                }

                let mut twin = trellis.clone();
                let searched = search(&mut twin, pattern, &window);
                let is_reported = searched.is_ok_and(|(_, link)| link != Link::Suspect);
                let word = Window::from_symbols(&window).unwrap();
                let Some(fast) =
                    was_reported.then(|| trellis.follow_fast(pattern, &word, 2)).flatten()
                else {
                    (trellis, was_reported) = (twin, is_reported);
                    continue;
                };
                let has_two_errors =
                    twin.beams[twin.current].paths().iter().any(|path| path.errors >= 2);
                assert!(
                    (fast.index as f64 + 0.5 - position).abs() < 1.0,
                    "{length}, frame {frame}"
                );
                assert!(
                    searched == Ok((fast.into(), Link::Continuous)) || has_two_errors,
                    "{length}, frame {frame}"
                );
                compared += 1;
            }
        }
        assert!(compared > 3000, "{compared}");
    }
}
