//! A frame whose rows are still coming: which line of the template is due, and when it is over.

use crate::frame::text::{
    field::Spread,
    fit::Row,
    layout::{Layout, Piece},
    time::Time,
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Partial {
    /// The line of the log where it began.
    pub(super) line: u64,
    pub(super) time: Option<Time>,
    /// How many values it has, and how many its first row had.
    pub(super) count: usize,
    pub(super) width: usize,
    pub(super) is_cut: bool,
    /// The line of the template that its last record fitted, and any index there.
    at: usize,
    index: Option<f64>,
}

/// Whether the line `at` of the template has no values.
fn is_heading(layout: &Layout, at: usize) -> bool {
    layout.lines().nth(at).is_some_and(|pieces| !pieces.iter().any(Piece::is_data))
}

/// How many values a frame in parts has by the end of the line `at`. None if it has one part.
fn due(layout: &Layout, at: usize) -> Option<usize> {
    let length = |piece: &Piece| if let &Piece::Part(length) = piece { length as usize } else { 0 };
    let has_parts = layout.has(|piece| matches!(piece, Piece::Part(_)));
    has_parts.then(|| layout.lines().take(at + 1).flatten().map(length).sum())
}

/// The lines to try when no likely one fits, each with whether it would start a new frame. The
/// first line does, and any other is out of turn. A heading that has been passed is only a message.
pub(super) fn other_lines(
    layout: &Layout,
    partial: Option<Partial>,
) -> impl Iterator<Item = (usize, bool)> {
    let is_ahead = move |at| partial.is_some_and(|partial| at > partial.at);
    let may_fit = move |&at: &usize| at == 0 || !is_heading(layout, at) || is_ahead(at);
    (0..layout.line_count()).filter(may_fit).map(|at| (at, at == 0))
}

impl Partial {
    /// The lines of the template that the next record is likely to fit, in order, each with whether
    /// it would start a new frame. A heading comes before values, since a lone number fits both.
    pub(super) fn likely_lines(&self, layout: &Layout) -> [Option<(usize, bool)>; 4] {
        let is_full = due(layout, self.at).map(|due| self.count >= due);
        let is_open = !is_heading(layout, self.at) && is_full != Some(true);
        let may_move_on = !is_open || is_full.is_none();
        let next = Some(self.at + 1).filter(|&next| next < layout.line_count() && may_move_on);
        [
            next.filter(|&next| is_heading(layout, next)).map(|next| (next, false)),
            is_heading(layout, 0).then_some((0, true)),
            next.map(|next| (next, false)),
            is_open.then_some((self.at, false)),
        ]
    }

    /// An empty frame, for a first `row` that fits the line `at` of the template.
    pub(super) fn new(line: u64, at: usize, row: &Row) -> Self {
        // Values are counted from 0 or from 1.
        let is_late =
            at > 0 || row.index.is_some_and(|index| index.is_counted && index.value > 1.0);
        Self { line, at, is_cut: is_late, ..Self::default() }
    }

    /// Whether the index of `row` does not follow on from the last. If it leaps ahead, rows were
    /// lost, and the frame is cut.
    pub(super) fn ends_before(&mut self, layout: &Layout, row: &Row) -> bool {
        let (Some(last), Some(index)) = (self.index, row.index) else { return false };
        let step = if layout.field.spread == Spread::Columns { 1.0 } else { self.width as f64 };
        let ends = if index.is_counted { index.value != last + step } else { index.value < last };
        self.is_cut |= ends && index.value > last;
        ends
    }

    /// Adds a `row` that fits the line `at` of the template.
    pub(super) fn add(&mut self, layout: &Layout, at: usize, row: &Row) {
        if at != self.at {
            let is_filled = due(layout, self.at).is_none_or(|due| due == self.count);
            self.is_cut |= at != self.at + 1 || !is_filled;
        }
        if self.count == 0 {
            self.width = row.count;
        }
        let is_ragged = row.count > 0 && row.count != self.width;
        self.is_cut |= is_ragged && layout.field.spread == Spread::Columns;
        self.count += row.count;
        self.time = self.time.or(row.time);
        self.index = row.index.filter(|_| row.count > 0).map(|index| index.value);
        self.at = at;
    }

    /// Whether `row`, which was just added, is known to be the last. If the start of the next frame
    /// will be marked, that is waited for, since only it shows a frame that is too long.
    pub(super) fn ends_with(&self, layout: &Layout, row: &Row) -> bool {
        let is_full = layout.field.count.is_some_and(|count| self.count >= count);
        if !layout.marks_frames() {
            return layout.field.spread == Spread::Wrapped && (is_full || row.count != self.width);
        }
        let is_last_line = self.at > 0 && self.at + 1 == layout.line_count();
        is_last_line && (row.count == 0 || (is_full && !is_heading(layout, 0)))
    }

    /// Whether it has had every line of the template in turn.
    pub(super) const fn is_whole(&self, layout: &Layout) -> bool {
        !self.is_cut && self.at + 1 == layout.line_count()
    }
}
