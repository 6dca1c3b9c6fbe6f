//! One entry of the report, and how it reads for people.

use std::fmt;

use onetrack::Fix;

use super::outcome::{Origin, Outcome};
use crate::values::rounded;

/// A fix as the user counts it.
pub(super) struct Measure {
    pub(super) degrees: Option<f64>,
    pub(super) mm: Option<f64>,
    pub(super) turns: Option<i64>,
    pub(super) velocity: Option<f64>,
}

/// All that is reported of one frame. It displays as a line for people.
pub(super) struct Entry<'l> {
    pub(super) origin: &'l Origin,
    pub(super) file: Option<&'l str>,
    pub(super) outcome: &'l Outcome,
    pub(super) measure: Option<Measure>,
}

impl fmt::Display for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file {
            write!(f, "{}: ", file.replace(char::is_control, "\u{fffd}"))?;
        }
        match (self.origin.line, self.origin.number.or(self.origin.counter.map(u64::from))) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (None, Some(number)) => write!(f, "frame {number}: ")?,
            _ => {}
        }
        match (&self.outcome.result, &self.measure) {
            (Ok(fix), Some(measure)) => self.fix(f, fix, measure)?,
            (Err(failure), _) => {
                write!(f, "{}: {failure}", failure.status())?;
                failure
                    .candidates()
                    .iter()
                    .zip([": "].into_iter().chain(std::iter::repeat(", ")))
                    .try_for_each(|(index, gap)| write!(f, "{gap}{index}"))?;
            }
            _ => {}
        }
        if self.origin.missed > 0 { write!(f, "  ({} missed)", self.origin.missed) } else { Ok(()) }
    }
}

impl Entry<'_> {
    fn fix(&self, f: &mut fmt::Formatter<'_>, fix: &Fix, measure: &Measure) -> fmt::Result {
        let decimals = if fix.evidence.is_some() { 4 } else { 3 };
        measure.degrees.iter().try_for_each(|degrees| write!(f, "{degrees:.decimals$}°  "))?;
        measure.mm.iter().try_for_each(|mm| write!(f, "{mm:.decimals$} mm  "))?;
        match fix.evidence {
            Some(evidence) => write!(
                f,
                "position {:.4} ± {}",
                fix.position(),
                rounded(evidence.uncertainty.into(), 1)
            )?,
            None if self.outcome.is_fine => write!(f, "position {:.1}", fix.position())?,
            None => write!(f, "index {}", fix.index)?,
        }
        if let (Some(turns), Some(velocity)) = (measure.turns, measure.velocity) {
            measure.degrees.iter().try_for_each(|_| write!(f, "  turn {turns}"))?;
            write!(f, "  {velocity:+.2}/frame")?;
        }
        if fix.corrected > 0 {
            write!(f, "  ({} corrected)", fix.corrected)?;
        }
        let remarks = [
            (fix.motion.is_some_and(|motion| motion.reacquired), "  (found again)"),
            (!fix.checked, "  (unchecked)"),
        ];
        remarks
            .iter()
            .filter(|(applies, _)| *applies)
            .try_for_each(|(_, remark)| f.write_str(remark))
    }
}
