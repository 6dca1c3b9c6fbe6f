//! The counts that are kept as a run goes.

use alloc::{collections::BTreeMap, vec::Vec};

use super::Summary;
use crate::{
    advice::Survey,
    frame::{Ending, Layout, Origin, Skip},
};

/// One kind of line or binary frame that gave no record.
#[derive(Clone, Copy)]
pub(super) struct Skipped {
    pub(super) count: u64,
    /// None for binary frames.
    pub(super) first_line: Option<u64>,
}

#[derive(Default)]
pub(super) struct Tally {
    /// The counts that nothing else here keeps.
    pub(super) counts: Summary,
    /// Counts the readings, and keeps the first frames to try them again.
    pub(super) survey: Survey,
    pub(super) skips: BTreeMap<Skip, Skipped>,
    /// The layouts of the first log that was not read because several would do.
    pub(super) rivals: Vec<Layout>,
    /// The end of the first log in which lines were skipped, which can suggest a template for them.
    pub(super) first_with_skips: Option<Ending>,
}

impl Tally {
    /// Counts what was lost just before an item of a stream.
    pub(super) fn note_losses(&mut self, origin: &Origin) {
        self.counts.missed += u64::from(origin.missed);
        self.counts.restarts += u64::from(origin.restarted);
    }

    pub(super) fn note_skip(&mut self, skip: Skip, line: Option<u64>) {
        let skipped = self.skips.entry(skip).or_insert(Skipped { count: 0, first_line: line });
        skipped.count += 1;
        // A reader may report a line ahead of earlier ones that it still holds.
        skipped.first_line = skipped.first_line.min(line);
        match line {
            Some(_) => self.counts.skipped_lines += 1,
            None => self.counts.damaged_frames += 1,
        }
    }

    pub(super) fn note_ending(&mut self, ending: Ending) {
        self.counts.leftover += ending.leftover as u64;
        let layouts = &mut self.counts.layouts;
        layouts.extend(ending.layout.filter(|layout| !layouts.contains(layout)));
        if self.rivals.is_empty() {
            self.rivals.clone_from(&ending.rivals);
        }
        if self.counts.skipped_lines > 0 {
            self.first_with_skips.get_or_insert(ending);
        }
    }

    /// All but the hints.
    pub(super) fn summary(&self) -> Summary {
        Summary {
            placed: self.survey.placed(),
            unchecked: self.survey.unchecked(),
            ambiguous: self.survey.ambiguous(),
            unreadable: self.survey.unreadable(),
            turns_in_doubt: self.survey.turns_in_doubt(),
            ..self.counts.clone()
        }
    }
}
