//! Which index the paths agree on, and whether they agree well enough to report it.
//!
//! The index is that of the best path, or of the nearer end of its mixture. Its lead is how much
//! more the cheapest rival costs, where a rival is any path that ends elsewhere, listed or not. It
//! is reported if the lead reaches a margin. It is checked if the path is proven too, and would
//! keep that margin even if one symbol had been misread.

use super::{
    beam::{Beam, Path},
    tuning::{Cost, FIRST_FRAMES, FIRST_MARGIN, MARGIN, SPECK_COST, SPECK_MARGIN},
};
use crate::{
    Pattern,
    locate::{Candidates, Fix, Refusal},
};

/// How one index stands against its rivals.
struct Standing {
    index: u64,
    /// How many symbols of the frame differ from the window there.
    misses: u16,
    lead: Cost,
    /// Whether it would still lead by the margin if one symbol had been misread, or were a speck.
    survives_an_error: bool,
}

/// The fix that `best` gives, if it may be reported. `detects_an_error` says whether the window is
/// long enough to show one by itself.
#[inline]
pub(super) fn judge(
    pattern: &Pattern,
    beam: &Beam,
    best: &Path,
    error_cost: Cost,
    detects_an_error: impl FnOnce() -> bool,
) -> Result<Fix, Refusal> {
    let Standing { index, misses, lead, survives_an_error } =
        Standing::of_best(pattern, beam, best, error_cost);
    if best.is_anchored {
        let margin = if best.depends_on_speck() { SPECK_MARGIN } else { MARGIN };
        if lead < margin {
            return Err(refusal(beam, best.cost + margin));
        }
    } else {
        // The last fix is given up only once no path continues it.
        if beam.best_anchored().is_some() {
            return Err(Refusal::Lost);
        }
        let is_confirmed = lead >= MARGIN
            && (lead >= FIRST_MARGIN || best.exact_frames >= FIRST_FRAMES || detects_an_error());
        if !is_confirmed {
            return Err(Refusal::Unconfirmed);
        }
    }
    Ok(Fix {
        corrected: misses.into(),
        checked: survives_an_error && best.is_proven(),
        between: best.state.is_between,
        ..Fix::at(index)
    })
}

/// Why there is no fix, when a rival costs less than `limit`.
#[cold]
fn refusal(beam: &Beam, limit: Cost) -> Refusal {
    if beam.bound < limit {
        return Refusal::Lost;
    }
    let near = beam.paths().iter().filter(|path| path.cost < limit);
    Refusal::Ambiguous(Candidates::of(near.map(|path| path.state.index)))
}

impl Standing {
    /// Of the index of `best`. For a mixture that is the nearer end, unless only the other has a
    /// lead of the margin.
    #[inline(always)]
    fn of_best(pattern: &Pattern, beam: &Beam, best: &Path, error_cost: Cost) -> Self {
        let first = Self::of(pattern, beam, best, best.state.index, error_cost);
        if best.state.is_between
            && let Some(next) = pattern.offset(best.state.index, 1)
        {
            let second = Self::of(pattern, beam, best, next, error_cost);
            let (first_leads, second_leads) = (first.lead >= MARGIN, second.lead >= MARGIN);
            let is_better = if first_leads == second_leads {
                second.misses < first.misses
            } else {
                second_leads
            };
            if is_better {
                return second;
            }
        }
        first
    }

    fn of(pattern: &Pattern, beam: &Beam, best: &Path, index: u64, error_cost: Cost) -> Self {
        let mut lead = beam.bound.saturating_sub(best.cost);
        let mut survives_an_error = lead > error_cost + MARGIN;
        for path in beam.paths() {
            // The windows on either side of a mixture are no rivals of it.
            let agrees = path.state.touches(pattern, index)
                || (!path.state.is_between && best.state.touches(pattern, path.state.index));
            if agrees {
                continue;
            }
            let behind = path.cost.saturating_sub(best.cost);
            // Any window could be a mixture somewhere. One that is exact again and again is worth
            // reporting in spite of that, though not as checked.
            if !path.state.is_between || best.exact_frames < FIRST_FRAMES {
                lead = lead.min(behind);
            }
            let one_fault = if path.is_speck_paid { SPECK_COST } else { error_cost };
            survives_an_error &= behind > MARGIN + one_fault;
        }
        let misses = best.misses[usize::from(index != best.state.index)];
        Self { index, misses, lead, survives_an_error }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        motion::{
            beam::{Proof, State},
            tuning::JUMP_COST,
        },
        window::fixtures::disc,
    };

    const ERROR_COST: Cost = 30;
    const NEW: Path = Path::starting_at(10, 0);
    const PROVEN: Path = Path { is_anchored: true, proof: Proof::Complete, ..NEW };

    /// The index and whether it is checked, for a bare window. The first path is the best.
    fn verdict(paths: &[Path], bound: Cost) -> Result<(u64, bool), Refusal> {
        let beam = Beam::of(paths, bound);
        let fix = judge(disc(64).pattern(), &beam, &paths[0], ERROR_COST, || false)?;
        Ok((fix.index, fix.checked))
    }

    #[test]
    fn a_fix_needs_the_margin_and_a_checked_one_an_error_more() {
        let ambiguous = Refusal::Ambiguous(Candidates::of([10, 20]));
        for (lead, by_rival, by_bound) in [
            (MARGIN - 1, Err(ambiguous), Err(Refusal::Lost)),
            (MARGIN, Ok((10, false)), Ok((10, false))),
            (MARGIN + ERROR_COST, Ok((10, false)), Ok((10, false))),
            (MARGIN + ERROR_COST + 1, Ok((10, true)), Ok((10, true))),
        ] {
            assert_eq!(verdict(&[PROVEN, Path::starting_at(20, lead)], JUMP_COST), by_rival);
            assert_eq!(verdict(&[PROVEN], lead), by_bound);
        }
        assert_eq!(verdict(&[Path { proof: Proof::None, ..PROVEN }], JUMP_COST), Ok((10, false)));
    }

    #[test]
    fn a_speck_needs_a_wider_margin_on_either_side() {
        let on_speck = Path { is_speck_paid: true, misses: [1; 2], ..PROVEN };
        assert_eq!(verdict(&[on_speck], SPECK_MARGIN - 1), Err(Refusal::Lost));
        assert_eq!(verdict(&[on_speck], SPECK_MARGIN), Ok((10, false)));
        let rival = Path { is_speck_paid: true, ..Path::starting_at(20, MARGIN + SPECK_COST) };
        assert_eq!(verdict(&[PROVEN, rival], JUMP_COST), Ok((10, false)));
    }

    #[test]
    fn a_first_fix_needs_a_long_lead_or_exact_frames_and_no_anchored_rival() {
        assert_eq!(verdict(&[NEW], FIRST_MARGIN - 1), Err(Refusal::Unconfirmed));
        assert_eq!(verdict(&[NEW], FIRST_MARGIN), Ok((10, false)));
        assert_eq!(verdict(&[Path { exact_frames: FIRST_FRAMES, ..NEW }], MARGIN), Ok((10, false)));
        let old = Path { is_anchored: true, ..Path::starting_at(20, JUMP_COST - 1) };
        assert_eq!(verdict(&[NEW, old], JUMP_COST), Err(Refusal::Lost));
    }

    #[test]
    fn a_mixture_gives_its_nearer_end_unless_only_the_other_is_sure() {
        let between =
            |index, misses| Path { state: State { index, is_between: true }, misses, ..PROVEN };
        let index = |paths: &[Path]| verdict(paths, JUMP_COST).map(|(index, _)| index);
        assert_eq!(index(&[between(10, [1, 3]), Path::starting_at(11, 1)]), Ok(10));
        assert_eq!(index(&[between(10, [3, 1])]), Ok(11));
        assert_eq!(index(&[between(10, [3, 1]), between(9, [2, 2])]), Ok(10));
    }
}
