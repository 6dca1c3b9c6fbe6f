//! One seed taken through the fit, the cells and the verdict: as a flat part, and if need be a bent one.

use alloc::vec::Vec;

use super::{
    cells,
    fit::{Fit, Flatness, fit_pose},
    identify::Seed,
    picture::Picture,
    pose::Pose,
    target::Target,
    tuning, verdict,
};
use crate::{Fix, Refusal, locate::Cell};

/// One pose of the band, with the cells that it shows and the verdict on them.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub(super) pose: Pose,
    pub(super) result: Result<Fix, Refusal>,
    /// In whole bits: how much better the track explains the cells than chance does.
    pub(super) lead: i64,
    /// Their borders are positions on the track.
    pub(super) cells: Vec<Cell>,
}

/// A candidate, with the fit that gave it.
struct Attempt {
    candidate: Candidate,
    fit: Fit,
}

impl Candidate {
    /// A part is taken as flat unless a bent one fits better, since a bend leaves its position in doubt.
    pub(super) fn from_seed(target: &Target, picture: Picture, seed: &Seed) -> Option<Self> {
        let try_bent = |flat_lead: i64, start: Option<&Fit>| {
            if !seed.pose.can_bend() || flat_lead.max(seed.lead) < tuning::MIN_BENT_BITS {
                return None;
            }
            Attempt::new(target, picture, seed, Flatness::Bent { start })
        };
        let Some(flat) = Attempt::new(target, picture, seed, Flatness::Flat) else {
            return try_bent(0, None).map(|bent| bent.candidate);
        };
        let is_strip = !target.track.pattern().is_closed();
        if !flat.suggests_a_bend(is_strip) {
            return Some(flat.candidate);
        }
        let is_good_start = flat.candidate.lead >= seed.lead / tuning::ASTRAY_LEAD_FACTOR;
        Some(match try_bent(flat.candidate.lead, is_good_start.then_some(&flat.fit)) {
            Some(bent) => flat_or_bent(flat, bent, is_strip),
            None => flat.candidate,
        })
    }

    pub(super) fn unread_cells(&self) -> usize {
        self.cells.iter().filter(|cell| cell.dark.is_none()).count()
    }
}

impl Attempt {
    fn new(target: &Target, picture: Picture, seed: &Seed, flatness: Flatness) -> Option<Self> {
        let fit = fit_pose(target, picture, seed, flatness)?;
        let seen = cells::read(target, picture, &fit)?;
        let result = verdict::judge(target.track, picture, &fit, &seen);

        let (pose, mut cells) = (*fit.pose(), seen.cells);
        for cell in &mut cells {
            cell.from += pose.origin as f64;
            cell.to += pose.origin as f64;
        }
        let lead = seen.weight.over_chance as i64;
        Some(Self { candidate: Candidate { pose, result, lead, cells }, fit })
    }

    fn suggests_a_bend(&self, is_strip: bool) -> bool {
        let Self { candidate, fit } = self;
        fit.misfit > tuning::MIN_BENT_MISFIT
            || tuning::BENT_IF_ONE_UNREAD_IN * candidate.unread_cells() > candidate.cells.len()
            // Perspective and distortion can hide much of a strip's bend, so any scatter is suspect.
            || (is_strip && fit.estimate.scatter > tuning::MIN_BENT_STRIP_SCATTER)
    }
}

fn flat_or_bent(flat: Attempt, bent: Attempt, is_strip: bool) -> Candidate {
    let lessens_misfit = flat.fit.misfit > tuning::MIN_BENT_MISFIT
        && bent.fit.misfit < tuning::CLOSER_MISFIT * flat.fit.misfit;
    let lessens_scatter =
        is_strip && bent.fit.estimate.scatter < tuning::CLOSER_SCATTER * flat.fit.estimate.scatter;
    let (flat, bent) = (flat.candidate, bent.candidate);

    // The bent pose explains the cells better.
    if bent.lead - flat.lead > flat.lead.abs() / tuning::LEADS_ALIKE_WITHIN {
        return bent;
    }
    // It explains them about as well, and the edges better.
    let tolerance = tuning::DECISIVE_BITS.max(flat.lead / tuning::LEADS_ALIKE_WITHIN);
    if flat.lead - bent.lead < tolerance && (lessens_misfit || lessens_scatter) {
        return bent;
    }
    if !is_strip {
        return flat;
    }
    match (flat.result, bent.result) {
        // With nothing to choose between them, their difference is part of the uncertainty.
        (Ok(if_flat), Ok(if_bent)) => {
            let error = (if_flat.position() - if_bent.position()) / 2.0;
            Candidate { result: verdict::with_further_error(if_bent, error), ..bent }
        }
        (Err(_), Ok(_)) => bent,
        (_, Err(_)) => flat,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vision::fixtures::Disc;

    #[test]
    fn a_bend_must_explain_more_or_else_on_a_strip_it_widens_the_uncertainty() {
        let disc = Disc::plain();
        let drawn = disc.picture();
        let seed = disc.seed(drawn.picture());
        // The flat attempt is at 7.1, and the bent one at 7.3.
        let attempt = |lead, misfit, fraction| {
            let mut attempt = Attempt::new(&disc.target(), drawn.picture(), &seed, Flatness::Flat);
            let Attempt { candidate, fit } = attempt.as_mut().unwrap();
            candidate.result.as_mut().unwrap().fraction = fraction;
            (candidate.lead, fit.misfit) = (lead, misfit);
            attempt.unwrap()
        };
        let chosen = |lead, misfit, is_strip| {
            flat_or_bent(attempt(80, 0.2, 0.1), attempt(lead, misfit, 0.3), is_strip)
                .result
                .unwrap()
        };
        for (lead, misfit, fraction) in
            [(90, 0.2, 0.1), (91, 0.2, 0.3), (75, 0.05, 0.3), (60, 0.05, 0.1)]
        {
            assert_eq!(chosen(lead, misfit, false).fraction, fraction, "{lead}, {misfit}");
        }
        assert!((chosen(80, 0.2, true).evidence.unwrap().uncertainty - 0.1).abs() < 0.002);
    }
}
