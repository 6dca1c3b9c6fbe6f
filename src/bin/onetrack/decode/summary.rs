//! The count at the end of a run.

use std::collections::BTreeMap;

use onetrack::frame::Skip;

use super::{
    Args, Subject,
    advice::{self, Kept},
    outcome::{Failure, Outcome},
};
use crate::{note, values::counted};

#[derive(Default)]
pub(super) struct Summary {
    pub(super) placed: u64,
    unchecked: u64,
    ambiguous: u64,
    unreadable: u64,
    /// Each kind of failure, with how often it came.
    pub(super) failures: Vec<(Failure, u64)>,
    /// Each kind of skip, with how often it came and the line of the first.
    pub(super) skips: BTreeMap<Skip, (u64, Option<u64>)>,
    /// By the counter of binary frames.
    pub(super) missed: u64,
    pub(super) restarts: u64,
    /// Frames thrown away to keep up with a port.
    pub(super) dropped: u64,
    /// Bytes after the last whole scan of bare samples.
    pub(super) leftover: u64,
    pub(super) pictures: u64,
    /// Whether the first picture is placed with dark and light swapped.
    pub(super) fits_inverted: bool,
    pub(super) kept: Kept,
}

impl Summary {
    pub(super) fn skip(&mut self, skip: Skip, line: Option<u64>) {
        let (count, first) = self.skips.entry(skip).or_insert((0, line));
        (*count, *first) = (*count + 1, line.min(*first));
    }

    pub(super) fn count(&mut self, outcome: &Outcome) {
        match &outcome.result {
            Ok(fix) => {
                (self.placed, self.unchecked) =
                    (self.placed + 1, self.unchecked + u64::from(!fix.checked))
            }
            Err(failure) if failure.status() == "ambiguous" => self.ambiguous += 1,
            Err(failure) => {
                self.unreadable += 1;
                match self.failures.iter_mut().find(|(kind, _)| kind == failure) {
                    Some((_, count)) => *count += 1,
                    None => self.failures.push((failure.clone(), 1)),
                }
            }
        }
    }

    pub(super) fn frames(&self) -> u64 {
        self.placed + self.ambiguous + self.unreadable
    }

    pub(super) fn print(&self, args: &Args, subject: &Subject, advises: bool, has_plotted: bool) {
        let frames = self.frames();
        let tally = self.tally(frames);
        if (frames > 1 && args.windows.is_empty()) || tally.len() > 1 || (frames == 0 && advises) {
            note(tally.join("; "));
        }
        if !advises {
            return;
        }
        advice::hints(self, args, subject, has_plotted)
            .for_each(|hint| note(format_args!("hint: {hint}")));
    }

    fn tally(&self, frames: u64) -> Vec<String> {
        let mut outcomes = format!("{}: {} placed", counted(frames, "frame"), self.placed);
        for (count, text) in [
            (self.unchecked, " ({} unchecked)"),
            (self.ambiguous, ", {} ambiguous"),
            (self.unreadable, ", {} unreadable"),
        ] {
            outcomes.extend((count > 0).then(|| text.replace("{}", &count.to_string())));
        }
        let skipped = |is_line: bool| {
            self.skips
                .values()
                .filter(|(_, line)| line.is_some() == is_line)
                .map(|(count, _)| count)
                .sum::<u64>()
        };
        let others = [
            (skipped(true), "other line", "skipped"),
            (skipped(false), "damaged frame", "skipped"),
            (self.missed, "frame", "missing by the counter"),
            (self.restarts, "restart", "of the counter"),
            (self.dropped, "frame", "dropped to keep up"),
            (self.leftover, "byte", "left over, so check the N of --raw"),
        ];
        let others = others
            .into_iter()
            .filter(|&(count, ..)| count > 0)
            .map(|(count, noun, what)| format!("{} {what}", counted(count, noun)));
        [outcomes].into_iter().chain(others).collect()
    }
}
