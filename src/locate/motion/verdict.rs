//! Which index the paths agree on, and whether they agree well enough to report it.

use super::{
    Candidates, Fix, Refusal,
    beam::{Beam, Path, Proof},
    model::{BIT, Cost, SPECK},
};
use crate::Pattern;

/// The lead that a place needs to be reported while it continues the last fix.
pub(super) const MARGIN: Cost = 6 * BIT;
/// A speck looks just like a jump to a place that differs in one symbol, so it needs more.
const SPECK_MARGIN: Cost = 12 * BIT;
/// The lead that it needs with nothing to continue, unless so many frames in a row agree. Near
/// places branch off the best path afresh in each frame, so they may never fall that far behind.
const FIRST_MARGIN: Cost = 18 * BIT;
const FIRST_FRAMES: u8 = 3;

/// How one index stands against the paths that do not bear it out.
struct Standing {
    index: u64,
    misses: u16,
    lead: Cost,
    /// Whether it would still lead if one symbol had been misread, or were a speck.
    is_firm: bool,
}

/// The fix that `best` gives, if it may be reported. An error costs `error`, and `checks_itself`
/// says whether the window is long enough to show one.
#[inline]
pub(super) fn judge(
    pattern: &Pattern,
    beam: &Beam,
    best: &Path,
    error: Cost,
    checks_itself: impl FnOnce() -> bool,
) -> Result<Fix, Refusal> {
    let mut chosen = Standing::of(pattern, beam, best, best.place.index, error);
    if best.place.is_between
        && let Some(next) = pattern.offset(best.place.index, 1)
    {
        // The nearer end of a mixture, unless only the other is sure.
        let other = Standing::of(pattern, beam, best, next, error);
        let is_better = if (other.lead >= MARGIN) == (chosen.lead >= MARGIN) {
            other.misses < chosen.misses
        } else {
            other.lead >= MARGIN
        };
        if is_better {
            chosen = other;
        }
    }
    let Standing { index, misses, lead, is_firm } = chosen;
    let needed = if best.rests_on_speck() { SPECK_MARGIN } else { MARGIN };
    if !best.anchored {
        if beam.anchor().is_some() {
            return Err(Refusal::Lost);
        }
        if lead < MARGIN
            || !(lead >= FIRST_MARGIN || best.flawless >= FIRST_FRAMES || checks_itself())
        {
            return Err(Refusal::Unconfirmed);
        }
    } else if lead < needed {
        return Err(doubt(beam, best, needed));
    }
    let checked = is_firm && best.proof == Proof::Whole;
    Ok(Fix { corrected: misses.into(), checked, between: best.place.is_between, ..Fix::at(index) })
}

#[cold]
fn doubt(beam: &Beam, best: &Path, needed: Cost) -> Refusal {
    if beam.floor < best.cost + needed {
        return Refusal::Lost;
    }
    let near = beam.paths().iter().filter(|path| path.cost < best.cost + needed);
    Refusal::Ambiguous(Candidates::of(near.map(|path| path.place.index)))
}

impl Standing {
    fn of(pattern: &Pattern, beam: &Beam, best: &Path, index: u64, error: Cost) -> Self {
        let mut lead = beam.floor.saturating_sub(best.cost);
        let mut is_firm = lead > error + MARGIN;
        for path in beam.paths() {
            // The windows on either side of a mixture are no rivals of it.
            let is_ally = path.place.touches(pattern, index)
                || (!path.place.is_between && best.place.touches(pattern, path.place.index));
            if !is_ally {
                let behind = path.cost.saturating_sub(best.cost);
                // Any window could be a mixture somewhere, but one that is exact again and again is
                // worth reporting.
                if !path.place.is_between || best.flawless < FIRST_FRAMES {
                    lead = lead.min(behind);
                }
                is_firm &= behind > MARGIN + if path.is_speck_paid { SPECK } else { error };
            }
        }
        Self { index, misses: best.misses[usize::from(index != best.place.index)], lead, is_firm }
    }
}
