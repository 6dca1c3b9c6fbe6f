//! Chooses between reading one band forward and backward.
//!
//! The code alone tells the two apart only in a long view. A disc's curvature does so in any, since the
//! wrong way round it would be a mirror image.

use super::{sighting::Sighting, tuning};
use crate::{Refusal, locate::Candidates};

/// `mirrored` is whether the user has said that a disc is seen from behind.
pub(super) fn choose(forward: Sighting, backward: Sighting, mirrored: bool) -> Sighting {
    let rank = |way: &Sighting| (way.result.is_ok(), way.progress());
    let (best, other) =
        if rank(&backward) > rank(&forward) { (backward, forward) } else { (forward, backward) };
    let is_as_mounted =
        |way: &Sighting| way.pose().is_some_and(|pose| pose.is_mirrored() == mirrored);

    let lead = best.lead() - other.lead();
    if let (Ok(one), Ok(another)) = (best.result, other.result)
        && lead < tuning::DECISIVE_BITS
    {
        if is_as_mounted(&best) == is_as_mounted(&other) {
            let both = Candidates::of([one.index, another.index]);
            return Sighting { result: Err(Refusal::Ambiguous(both)), ..best };
        }
        // Only a tie is settled by the user's word.
        if is_as_mounted(&other) && lead <= 0 {
            return other;
        }
    }
    if best.result.is_ok() && !is_as_mounted(&best) {
        return Sighting { result: Err(Refusal::Mirrored), ..best };
    }
    best
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;
    use crate::{
        Fix,
        vision::{candidate::Candidate, fixtures::Disc, picture::Picture, pose::Pose},
    };

    fn placed(index: u64, lead: i64, mirrored: bool) -> Sighting {
        let picture = Picture::new(&[0; 4], 2, 2, 2).unwrap();
        let pose = Pose::new(&Disc::plain().track, picture, index, 5.0, mirrored);
        Sighting::of(Candidate { pose, result: Ok(Fix::at(index)), lead, cells: vec![] })
    }

    #[test]
    fn the_code_decides_if_it_can_and_then_the_curvature() {
        let ambiguous = Err(Refusal::Ambiguous(Candidates::of([1, 2])));
        for (one, other, expected) in [
            (placed(1, 30, false), Sighting::refused(Refusal::NotOnTrack), Ok(1)),
            (placed(1, 30, true), Sighting::refused(Refusal::NoCode), Err(Refusal::Mirrored)),
            (placed(1, 36, false), placed(2, 30, false), Ok(1)),
            (placed(1, 35, false), placed(2, 30, false), ambiguous),
            (placed(1, 30, true), placed(2, 30, false), Ok(2)),
            (placed(1, 31, true), placed(2, 30, false), Err(Refusal::Mirrored)),
        ] {
            for (forward, backward) in [(one.clone(), other.clone()), (other, one)] {
                assert_eq!(choose(forward, backward, false).result.map(|fix| fix.index), expected);
            }
        }
    }
}
