//! Readings to the reports that a device sends, and back.
//!
//! A report has the fields of a placed reading, or else a number for the reason. The host passes it
//! on as it is, since the device has already applied its own track and settings.

#[cfg(feature = "alloc")]
use crate::{
    Encoder,
    encoder::{AsTrack, Status},
    frame::Origin,
};
use crate::{
    Reading, Refusal,
    frame::{Outcome, Report, ReportedFix},
    locate::{Candidates, Mismatch},
};

/// A reason's number is its place here, which is part of the format. Any other goes as the first.
fn reasons() -> [Refusal; 19] {
    [
        Refusal::NotOnTrack,
        Refusal::Ambiguous(Candidates::default()),
        Refusal::Unconfirmed,
        Refusal::Lost,
        Refusal::TooFewSymbols,
        Refusal::TooDark,
        Refusal::Saturated,
        Refusal::TooBlurred,
        Refusal::TooNoisy,
        Refusal::NoCode,
        Refusal::TooFine,
        Refusal::Ragged,
        Refusal::OffTheEnd,
        Refusal::WorkLimit,
        Refusal::Cut,
        Refusal::NoSpeed,
        Refusal::Stale,
        Refusal::Unlearnt,
        Refusal::Unsuited(Mismatch::OnDevice),
    ]
}

impl From<&Reading> for Report {
    /// Keeps the place, the motion, the flags and the uncertainty, or else the reason.
    #[inline]
    fn from(reading: &Reading) -> Self {
        let Some(index) = reading.index else {
            let kind = reading.reason.as_ref().map(core::mem::discriminant);
            let number =
                reasons().iter().position(|reason| Some(core::mem::discriminant(reason)) == kind);
            return Self(Outcome::Refused(number.unwrap_or(0) as u8));
        };
        let fix = ReportedFix {
            index,
            fraction: reading.position.map(|position| (position - index as f64) as f32),
            degrees: reading.degrees,
            mm: reading.mm,
            turns: reading.turns,
            speed: reading.speed.map(|speed| speed as f32),
            uncertainty: reading.uncertainty,
            corrected: reading.corrected,
            checked: reading.checked,
            reacquired: reading.reacquired,
            between: reading.between,
        };
        Self(if reading.turns_in_doubt { Outcome::TurnsInDoubt(fix) } else { Outcome::Placed(fix) })
    }
}

#[cfg(feature = "alloc")]
impl<T: AsTrack> Encoder<T> {
    /// The reading in a device's report, by the device's own track and settings.
    ///
    /// This encoder gives only the `seconds`. To it, this is a frame that gave no fix.
    pub fn relay(&mut self, report: &Report, origin: Origin) -> Reading {
        let number = if let Outcome::Refused(number) = report.0 { number } else { 0 };
        let reason = reasons().get(usize::from(number)).copied().unwrap_or(Refusal::NotOnTrack);
        let refused = self.read((reason, origin));
        let (Outcome::Placed(fix) | Outcome::TurnsInDoubt(fix)) = report.0 else { return refused };
        Reading {
            status: Status::Ok,
            reason: None,
            index: Some(fix.index),
            position: fix.fraction.map(|fraction| fix.index as f64 + f64::from(fraction)),
            degrees: fix.degrees,
            mm: fix.mm,
            turns: fix.turns,
            speed: fix.speed.map(f64::from),
            uncertainty: fix.uncertainty,
            corrected: fix.corrected,
            checked: fix.checked,
            reacquired: fix.reacquired,
            between: fix.between,
            turns_in_doubt: matches!(report.0, Outcome::TurnsInDoubt(_)),
            ..refused
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn each_reason_comes_back_and_any_other_comes_as_the_first() {
        let mut encoder = Encoder::new(Design::new(Shape::disc(80.0, 8.0)).positions(16).unwrap());
        let listed = reasons().map(|reason| (reason, reason));
        for (sent, received) in listed.into_iter().chain([(Refusal::NotFlat, Refusal::NotOnTrack)])
        {
            let report = Report::from(&encoder.read(sent));
            assert_eq!(encoder.relay(&report, Origin::default()).reason, Some(received));
        }
        let unknown = encoder.relay(&Report(Outcome::Refused(200)), Origin::default());
        assert_eq!(unknown.reason, Some(Refusal::NotOnTrack));
    }
}
