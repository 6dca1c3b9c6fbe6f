//! Following windows from frame to frame.
//!
//! Positions `p` and `p + n` look alike, so a follower that trusts its last fix can slip to the
//! wrong one and stay there. And detectors do not switch together, so between two symbols a window
//! is a mixture of both, which is some far-off window. So this is a Viterbi search, over the places
//! on each window and between each two. It keeps the best few paths and a bound on all the rest,
//! and reports an index only while the paths that bear it out lead all others by a margin.

use super::{
    Fix, Gap, Refusal,
    advance::{Advance, Head, MAX_LEAP},
    beam::{Beam, Path, Place, Proof},
    cache::Tape,
    fast_path::{Cruise, Sole},
    model::{BIT, Cost, JUMP, Odds},
    recent::{Novelty, Recent},
    search,
    switching::Order,
    verdict::{self, MARGIN},
};
use crate::{
    Pattern,
    frame::{Seen, Window},
    track::Fields,
};

/// Every four symbols beyond `n` make it this much less likely that a window is a mixture at some
/// other place: of the four ways that two neighbouring symbols can be, three allow any one reading.
const REDUNDANCY: Cost = 7 * BIT / 4;
/// A place that explains a window by chance is one where about so many detectors switch.
const BUSY: u32 = 8;
/// Beyond this many places either way, trying each is too slow and says too little.
const MAX_STEP: u64 = 4096;
/// About the most that a sound frame pays for its change of step.
const MAX_TOLL: Cost = 12 * BIT;
/// How many places a frame may compare in full. More get past the head if it has little
/// redundancy or is not the whole window, and with a larger step.
const TRIES: u32 = 8;
const MANY_TRIES: u32 = 32;
const TRIES_FOR_A_SYMBOL: u32 = 2;
/// So many frames in a row that do not continue the last fix are taken as garbled, and passed over.
const MAX_GARBLED: u8 = 2;

#[derive(Clone, Debug)]
pub(super) struct Trellis {
    /// The paths so far, and room for the next; they change roles with each window.
    beams: [Beam; 2],
    current: usize,
    /// Since the paths last moved.
    pub(super) gap: Gap,
    /// How many frames in that gap were passed over.
    garbled: u8,
    /// A blot misleads every window that covers it. So once a fix has been proven, a place that
    /// does not continue it is refused for this many frames.
    patience: usize,
    /// The length of the last window, if it left one path and nothing in doubt.
    cruising: Option<usize>,
    odds: Odds,
    order: Order,
    recent: Recent,
    pub(super) tape: Tape,
}

/// How a fix relates to the last.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Link {
    /// A path leads from the one to the other.
    Continuous,
    /// None does, though the sensor may well have gone so far.
    Unknown,
    /// Likewise; but if it cannot have, the fix is not yet to be believed.
    Suspect,
}

/// A checked fix that needed no search.
#[derive(Clone, Copy)]
pub(crate) struct Routine {
    pub(super) index: u64,
    /// Not zero for a mixture.
    corrected: u32,
}

impl From<Routine> for Fix {
    #[inline]
    fn from(Routine { index, corrected }: Routine) -> Self {
        Self { corrected, checked: true, between: corrected > 0, ..Self::at(index) }
    }
}

impl Trellis {
    pub(super) fn new() -> Self {
        Self {
            beams: [Beam::EMPTY; 2],
            current: 0,
            gap: Gap::default(),
            garbled: 0,
            patience: 0,
            cruising: None,
            odds: Odds::NEW,
            order: Order::default(),
            recent: Recent::default(),
            tape: Tape::EMPTY,
        }
    }

    /// Starts again from a fix that was found some other way.
    pub(super) fn start_at(&mut self, pattern: &Pattern, fix: &Fix) {
        let beam = &mut self.beams[self.current % 2];
        beam.clear(if fix.checked { JUMP } else { MARGIN });
        beam.offer(&Path {
            place: Place { index: fix.index, is_between: false },
            proof: if fix.checked { Proof::Whole } else { Proof::None },
            anchored: true,
            ..Path::BLANK
        });
        self.cruising = None;
        self.patience = if fix.checked { pattern.order() } else { 0 };
        (self.gap, self.garbled, self.recent) = (Gap::default(), 0, Recent::default());
    }

    /// Places the next window if it is the usual kind of frame. If not, nothing has changed.
    #[inline]
    pub(super) fn cruise(
        &mut self,
        pattern: &Pattern,
        window: &Window,
        reach: u8,
    ) -> Option<Routine> {
        if self.cruising != Some(window.len())
            || window.len() + 2 * (usize::from(reach) + 1) > u32::BITS as usize
        {
            return None;
        }
        let (path, costs) = (self.beams[self.current % 2].first(), &self.odds.costs);
        // The few frames by the seam, or by a strip's ends, take the long way.
        let (index, back) = (path.place.index, u64::from(reach) + 1);
        let ahead = if pattern.is_closed() { back } else { back + window.len() as u64 };
        if index < back || pattern.last_index() - index < ahead {
            return None;
        }
        let word = self.tape.word_at(pattern, Fields::BINARY, index - back);
        let chunk = window.chunk(Fields::BINARY, 0);
        let cruise =
            Cruise { window: chunk, word, reach: reach.into(), path, costs, order: &self.order };
        let Sole { halves, misses } = cruise.sole()?;

        let place = Place {
            index: index.wrapping_add_signed((halves >> 1).into()),
            is_between: halves & 1 == 1,
        };
        let mut routine = Routine { index: place.index, corrected: 0 };
        if place.is_between {
            let [here, next] = misses.map(u32::count_ones);
            routine.corrected = here.min(next);
            routine.index += u64::from(next < here);
        }
        let step = path.step_to(halves);
        if let Some(last) = path.step.replace(step) {
            self.odds.note_change(step.abs_diff(last).into());
        }
        path.place = place;
        path.flawless = if place.is_between { 0 } else { u8::MAX };
        self.odds.review(reach.into());
        self.odds.note_symbols(window.len() as u32, 0);
        if self.recent.has_changed(chunk) {
            self.odds.note_news(place.is_between, false);
        }
        Some(routine)
    }

    /// Places the next window.
    pub(super) fn follow(
        &mut self,
        pattern: &Pattern,
        window: impl Seen,
    ) -> Result<(Fix, Link), Refusal> {
        let (reach, is_regular) =
            (self.gap.reach().min(pattern.last_index()), self.gap.is_regular());
        if reach > if is_regular { MAX_STEP } else { MAX_LEAP } {
            self.beams[self.current % 2].clear(0);
            self.recent = Recent::default();
        }
        let head = Head::of(pattern, window);
        let novelty = self.recent.note(pattern, window, &head);
        let [first, second] = &mut self.beams;
        let (before, beam) = if self.current == 0 { (&*first, second) } else { (&*second, first) };
        let tries = if (2 * pattern.order()..=head.length).contains(&window.len()) {
            TRIES
        } else {
            MANY_TRIES
        } + if is_regular { TRIES_FOR_A_SYMBOL * reach as u32 } else { 0 };
        let (tape, costs, order) = (&mut self.tape, &self.odds.costs, &self.order);
        Advance { pattern, tape, costs, order, window, head, novelty, is_regular, tries }.run(
            before,
            reach as i32,
            beam,
        );

        let anchor = before.anchor();
        if anchor.is_some_and(|anchor| anchor.proof == Proof::Whole)
            && beam.anchor().is_none()
            && self.garbled < MAX_GARBLED
        {
            self.garbled += 1;
            return Err(if beam.best().is_some() { Refusal::Lost } else { Refusal::NotOnTrack });
        }
        let (last_step, error) = (anchor.and_then(|anchor| anchor.step), costs.error);
        (self.current, self.gap, self.garbled) = (self.current ^ 1, Gap::default(), 0);
        self.patience = self.patience.saturating_sub(1);
        self.odds.review(reach as u32);
        // A window that comes again was not misread by chance.
        if novelty != Novelty::New {
            self.odds.note_symbols(window.len() as u32, 0);
        }
        let best = beam.best().ok_or(Refusal::NotOnTrack)?;
        let fix =
            verdict::judge(pattern, beam, best, error, || search::distance(pattern, window) >= 2)?;
        if !best.anchored {
            return Ok((fix, if self.patience > 0 { Link::Suspect } else { Link::Unknown }));
        }

        if novelty == Novelty::New && !best.rests_on_speck() {
            // From a row that runs freely, what a mixture explains was not misread.
            let errors = beam.least_errors(pattern, fix.index);
            let misread = if self.odds.costs.expects_mixtures() { errors } else { best.errors };
            self.odds.note_symbols(window.len() as u32, misread.into());
            self.odds.note_news(fix.corrected > 0, errors > 0);
            if fix.between && best.proof == Proof::Whole {
                self.order.learn(best.mixture, head.chunk.word);
            }
        }
        if let (Some(before), Some(now)) = (last_step, best.step) {
            self.odds.note_change(now.abs_diff(before).into());
        }
        Ok((fix, Link::Continuous))
    }

    /// Says that the fix which [`Self::follow`] gave, for a window of `length`, has been reported.
    pub(super) fn anchor_to(&mut self, pattern: &Pattern, fix: &Fix, length: usize) {
        let beam = &mut self.beams[self.current % 2];
        beam.anchor_to(pattern, fix.index);
        // Two errors must cost more than a lead needs, since cruising does not look for them.
        let is_alone = matches!(beam.paths(), [path] if path.speck.is_none()) && beam.floor == JUMP;
        self.cruising =
            (fix.checked && is_alone && self.odds.costs.error > MARGIN).then_some(length);
        if fix.checked || self.patience > 0 {
            self.patience = pattern.order();
        }
    }
}

impl<S: Seen> Advance<'_, S> {
    /// Fills `beam` with the paths that continue those of `before`, or start afresh.
    fn run(&mut self, before: &Beam, reach: i32, beam: &mut Beam) {
        let costs = self.costs;
        // A sound frame must cost less than this, or resting in a mixture would wear its lead away.
        let dearest = costs.mixture(BUSY.max(self.window.len() as u32 * 3 / 4));
        beam.clear(before.floor + MAX_TOLL + dearest.min(2 * costs.error));
        self.extend_all(before, reach, beam);
        // No other place has a window that fits exactly, and a proven fix may be in a mixture.
        let is_settled = beam.best().is_some_and(|best| {
            let is_expected =
                best.proof == Proof::Whole && costs.expects_mixtures() && best.errors == 0;
            best.anchored
                && best.cost < before.floor
                && if best.place.is_between { is_expected } else { best.misses[0] == 0 }
        });
        let least_errors = if is_settled { 0 } else { self.search(before.floor, beam) };
        if let Some(best) = beam.best() {
            beam.floor = beam.floor.min(before.floor + self.elsewhere(best, least_errors));
        }
        beam.rebase(JUMP);
    }

    /// What the window costs at a place that is not listed, where it has at least `least_errors`
    /// unless it is a mixture.
    #[inline]
    fn elsewhere(&self, best: &Path, least_errors: u32) -> Cost {
        let toll = Cost::from(best.toll);
        // If it is a mixture here, it may as well be one anywhere. A window that comes again
        // proves nothing, but it does restore a fix that was proven and fits it exactly.
        let restores = best.anchored && best.proof == Proof::Whole && best.misses[0] == 0;
        if best.place.is_between || !(self.novelty == Novelty::New || restores) {
            return toll;
        }
        let errors = search::distance(self.pattern, self.window)
            .saturating_sub(best.misses[0].into())
            .max(least_errors);
        let spare =
            (self.window.len() - self.window.erasures()).saturating_sub(self.pattern.order());
        toll + (self.costs.mixture(BUSY) + spare as Cost * REDUNDANCY / 4)
            .min(errors * self.costs.error)
    }
}
