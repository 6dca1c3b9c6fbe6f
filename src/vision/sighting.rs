//! What was found in one picture.

use alloc::{vec, vec::Vec};

use super::{candidate::Candidate, detect::Bar, pose::Pose};
use crate::{Fix, Refusal, locate::Cell};

/// What was found in one picture, as [`Encoder::inspect_picture`](crate::Encoder::inspect_picture)
/// gives it. The encoder then reads it as it would the picture.
#[derive(Clone, Debug)]
pub struct Sighting {
    pub(super) result: Result<Fix, Refusal>,
    pub(super) candidate: Option<Candidate>,
    pub(super) bars: Vec<Bar>,
}

/// How far a search got, which ranks refusals by how much they say. Earlier fields count first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Progress {
    lead: i64,
    has_cause: bool,
    has_pose: bool,
}

impl Sighting {
    /// The fix, with its evidence. It is the track's own position, before any calibration or zero.
    ///
    /// # Errors
    /// With the cause, unless exactly one place fits.
    pub fn result(&self) -> Result<Fix, Refusal> {
        self.result
    }

    /// Where the band lies, if one was found. It is to be trusted only with a fix.
    pub fn pose(&self) -> Option<&Pose> {
        self.candidate.as_ref().map(|candidate| &candidate.pose)
    }

    /// The cells in view, in track order.
    pub fn cells(&self) -> impl Iterator<Item = Cell> {
        self.candidate.iter().flat_map(|candidate| candidate.cells.iter().copied())
    }

    /// After a refusal, the two ends of each bar in the rows that were tried, in pixels.
    #[cfg_attr(not(feature = "artwork"), expect(dead_code, reason = "only overlays draw them"))]
    pub(crate) fn bars(&self) -> impl Iterator<Item = [[f64; 2]; 2]> {
        let ends = |bar: &Bar| [bar.middle - bar.half(), bar.middle + bar.half()];
        self.bars.iter().map(move |bar| ends(bar).map(|end| [end.x, end.y]))
    }

    pub(super) fn of(candidate: Candidate) -> Self {
        Self { result: candidate.result, candidate: Some(candidate), bars: vec![] }
    }

    pub(super) fn refused(refusal: Refusal) -> Self {
        Self { result: Err(refusal), candidate: None, bars: vec![] }
    }

    /// In whole bits over chance.
    pub(super) fn lead(&self) -> i64 {
        self.candidate.as_ref().map_or(0, |candidate| candidate.lead)
    }

    pub(super) fn progress(&self) -> Progress {
        Progress {
            lead: self.lead().max(0),
            has_cause: self.result != Err(Refusal::NoCode),
            has_pose: self.candidate.is_some(),
        }
    }
}
