//! The rules that a fitted pose must pass to give a fix.
//!
//! The two tests of the cells, against chance and against other places, are those of a line scan. The
//! other rules hold the pose to the part's shape, and the position to its uncertainty.

use super::{
    cells::CellsInView,
    fit::Fit,
    picture::Picture,
    position::{Position, is_centre_at_edge},
    tuning,
};
use crate::{
    Fix, LineCode, Refusal, Track,
    locate::verdict::{Measurements, Verdict, Weight},
};

pub(super) fn judge(
    track: &Track,
    picture: Picture,
    fit: &Fit,
    seen: &CellsInView,
) -> Result<Fix, Refusal> {
    let (pose, weight) = (fit.pose(), &seen.weight);
    let is_too_fine = pose.cell_length() < tuning::TOO_FINE_CELL;
    let unclear = seen.unclear.map(|cause| if is_too_fine { Refusal::TooFine } else { cause });
    let verdict = Verdict { weight, unclear };
    let bits = bits_needed(track, weight);

    verdict.require_lead_over_chance(bits)?;
    if pose.disc_centre().is_some() && is_another_disc(track, fit, seen) {
        return Err(Refusal::NotOnTrack);
    }
    verdict.require_lead_over_other_places(bits, Some(pose.origin))?;

    if is_centre_at_edge(picture, fit) {
        return Err(Refusal::OffCentre);
    }
    let position = Position::measure(track, picture, fit, seen);
    // On a bent part the noise includes the doubt about the bend, which the next rule bounds.
    let is_precise = fit.estimate.is_bent() || position.noise < tuning::MAX_NOISE;
    if !is_precise {
        // Edges that give a convincing lead are this noisy only far from where they were seen.
        return Err(Refusal::OffCentre);
    }
    require_certainty(position.uncertainty)?;
    if position.is_above_centre
        && is_small_and_partly_hidden(track, weight)
        && position.uncertainty > tuning::MAX_HIDDEN_UNCERTAINTY
    {
        return Err(verdict.cause(Refusal::NotOnTrack));
    }

    let whole = libm::floor(position.along);
    let index = track.pattern().offset(pose.origin, whole as i64).ok_or(Refusal::OffTheEnd)?;
    let fraction = ((position.along - whole) as f32).min(1.0_f32.next_down());
    let measurements = Measurements {
        uncertainty: position.uncertainty as f32,
        scale: pose.scale() as f32,
        contrast: fit.estimate.contrast as f32,
        blur: fit.blur as f32,
    };
    Ok(verdict.fix(index, fraction, measurements))
}

/// `fix` with one more independent `error` in its uncertainty, unless that makes it too unsure.
pub(super) fn with_further_error(mut fix: Fix, error: f64) -> Result<Fix, Refusal> {
    let evidence = fix.evidence.as_mut().ok_or(Refusal::NotFlat)?;
    evidence.uncertainty = libm::hypotf(evidence.uncertainty, error as f32);
    require_certainty(evidence.uncertainty.into())?;
    Ok(fix)
}

/// The lead that a place must have, over chance and over every other place.
fn bits_needed(track: &Track, weight: &Weight) -> f32 {
    let most_to_ask =
        tuning::SHORT_TRACK_BITS + tuning::BITS_PER_POSITION * track.positions() as f32;
    weight.needed.min(most_to_ask)
}

fn require_certainty(uncertainty: f64) -> Result<(), Refusal> {
    if uncertainty < tuning::MAX_UNCERTAINTY { Ok(()) } else { Err(Refusal::NotFlat) }
}

fn is_small_and_partly_hidden(track: &Track, weight: &Weight) -> bool {
    let unread = weight.unclear + weight.contradicted;
    track.positions() < tuning::SMALL_DISC
        && tuning::HIDDEN_IF_ONE_UNREAD_IN * unread > unread + weight.agreed
}

/// Tracks of one order share long stretches. A pose can fit such a stretch of another disc, but beyond
/// it the pose drifts off the cells, and within it the edges fit less closely.
fn is_another_disc(track: &Track, fit: &Fit, seen: &CellsInView) -> bool {
    let (cell, scatter, weight) = (fit.pose().cell_length(), fit.estimate.scatter, &seen.weight);
    let is_flawless = weight.unclear + weight.contradicted == 0;
    let allowance = |if_flawless: f64| if is_flawless { if_flawless } else { 1.0 };

    // An unread stretch holds another code.
    if seen.unread_edges >= tuning::FOREIGN_EDGES {
        return true;
    }
    // Many edges lie well off their borders.
    if fit.displaced_share > tuning::MAX_DISPLACED * allowance(tuning::FLAWLESS_DISPLACED_FACTOR) {
        return true;
    }
    if track.positions() >= tuning::SMALL_DISC {
        return false;
    }
    // Whole Manchester symbols are the wrong way round.
    if track.line_code() == LineCode::Manchester && weight.contradicted > tuning::MAX_TURNED_SYMBOLS
    {
        return true;
    }
    // The cells leave room for doubt, and the edges do not fit closely.
    let close = tuning::CLOSE_SCATTER_CELLS * cell + tuning::CLOSE_SCATTER_PIXELS;
    (weight.contradicted > 0 || weight.agreed < tuning::FEW_SYMBOLS)
        && scatter > close * allowance(tuning::FLAWLESS_SCATTER_FACTOR)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        locate::{Candidates, verdict::CONVINCING_BITS},
        vision::{cells, fixtures::Disc},
    };

    /// The verdict on a clean disc of 32 Manchester symbols, after a `change` to what was measured.
    fn judge_changed(change: impl Fn(&mut Fit, &mut CellsInView)) -> Result<Fix, Refusal> {
        let disc = Disc::new(32, LineCode::Manchester);
        let drawn = disc.picture();
        let mut fit = disc.fit(drawn.picture());
        let mut seen = cells::read(&disc.target(), drawn.picture(), &fit).unwrap();
        change(&mut fit, &mut seen);
        judge(&disc.track, drawn.picture(), &fit, &seen)
    }

    #[test]
    fn the_bits_needed_are_those_that_the_manual_gives() {
        let clean = Weight { needed: CONVINCING_BITS, ..Weight::default() };
        for (positions, bits) in [(8, 12.0), (16, 14.0), (24, 16.0), (40, 20.0), (360, 20.0)] {
            assert_eq!(bits_needed(&Disc::new(positions, LineCode::Plain).track, &clean), bits);
        }
        let rough = Weight { needed: 27.0, ..clean };
        assert_eq!(bits_needed(&Disc::new(360, LineCode::Plain).track, &rough), 27.0);
    }

    #[test]
    fn both_leads_must_reach_the_bits_needed() {
        let with_leads = |over_chance, over_places| {
            judge_changed(|_, seen| {
                seen.weight = Weight { over_chance, over_places, rival: Some(20), ..seen.weight };
            })
        };
        assert!((with_leads(18.0, 18.0).unwrap().position() - 7.3).abs() < 0.005);
        assert_eq!(with_leads(17.9, 18.0), Err(Refusal::TooFewSymbols));
        assert_eq!(with_leads(18.0, 17.9), Err(Refusal::Ambiguous(Candidates::of([5, 20]))));
    }

    #[test]
    fn each_sign_of_another_disc_is_enough_by_itself() {
        let signs: [fn(&mut Fit, &mut CellsInView); 5] = [
            |_, seen| seen.unread_edges = 8,
            |fit, _| fit.displaced_share = 0.2,
            |_, seen| seen.weight.contradicted = 2,
            |fit, seen| (fit.estimate.scatter, seen.weight.contradicted) = (0.15, 1),
            |fit, seen| (fit.estimate.scatter, seen.weight.agreed) = (0.3, 31),
        ];
        for (number, sign) in signs.into_iter().enumerate() {
            assert_eq!(judge_changed(sign), Err(Refusal::NotOnTrack), "sign {number}");
        }
    }

    #[test]
    fn a_centre_on_the_edge_of_the_picture_is_off_centre() {
        let mut disc = Disc::new(32, LineCode::Manchester);
        disc.centre.y = 72.5;
        let drawn = disc.picture();
        let judge_top_rows = |height: usize| {
            let picture = Picture::new(&drawn.pixels, Disc::SIDE, height, Disc::SIDE).unwrap();
            let fit = disc.fit(picture);
            let mut seen = cells::read(&disc.target(), picture, &fit).unwrap();
            // Half of so small a disc would not convince.
            seen.weight = Weight { over_chance: 30.0, over_places: 30.0, ..seen.weight };
            judge(&disc.track, picture, &fit, &seen).map(|fix| fix.index)
        };
        assert_eq!([73, 76].map(judge_top_rows), [Err(Refusal::OffCentre), Ok(7)]);
    }

    #[test]
    fn a_misfit_widens_the_uncertainty_until_the_part_is_refused() {
        let with_misfit = |misfit, unclear| {
            judge_changed(|fit, seen| (fit.misfit, seen.weight.unclear) = (misfit, unclear))
        };
        let fix = with_misfit(0.5, 0).unwrap();
        assert!((0.1..0.13).contains(&fix.evidence.unwrap().uncertainty));
        assert_eq!(with_further_error(fix, 0.18), Err(Refusal::NotFlat));
        assert_eq!(with_misfit(1.0, 0), Err(Refusal::NotFlat));
        assert_eq!(with_misfit(0.5, 6), Err(Refusal::NotOnTrack));
    }
}
