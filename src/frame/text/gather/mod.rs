//! From the rows that fit a layout to frames, whether a frame is one row or many.

mod partial;

use self::partial::Partial;
use super::{
    field::{Kind, MIN_SCAN, Order, Spread},
    fit::{Row, Values},
    format::TextFormat,
    layout::{Layout, Piece},
    time::{Time, Timeline},
};
use crate::frame::{Frame, MAX_WINDOW, Skip};

/// Takes a line's number, its time in microseconds, and its frame or why it has none.
pub(crate) type Each<'e> = dyn FnMut(u64, Option<u64>, Result<Frame, Skip>) + 'e;

/// What became of a record.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Taken {
    /// It was a frame, or part of one.
    Yes,
    /// It had a frame's worth of values, and then did not fit.
    Broken,
    No,
}

#[derive(Debug)]
pub(crate) struct Gather<'a> {
    values: Values<'a>,
    pub(super) timeline: Timeline,
    /// The frame whose rows are still coming.
    partial: Option<Partial>,
}

impl<'a> Gather<'a> {
    pub(super) fn new(format: &TextFormat, samples: &'a mut [f32]) -> Self {
        let &TextFormat { alphabet, order, .. } = format;
        let values = Values { alphabet, order, symbols: [None; MAX_WINDOW], samples };
        Self { values, timeline: Timeline::default(), partial: None }
    }

    /// Whether `record` fits any line of `layout`. Nothing is read.
    pub(super) fn fits(&mut self, layout: &Layout, record: &[u8]) -> bool {
        layout.lines().any(|pieces| self.row(layout, pieces, record).is_some())
    }

    /// Whether `record` fits a line of `layout` that has values. Nothing is read.
    pub(super) fn has_values(&mut self, layout: &Layout, record: &[u8]) -> bool {
        layout
            .lines()
            .any(|pieces| self.row(layout, pieces, record).is_some_and(|row| row.count > 0))
    }

    /// Reads one record, and gives out any frame that it completes.
    pub(super) fn take(
        &mut self,
        layout: &Layout,
        line: u64,
        record: &[u8],
        each: &mut Each,
    ) -> Taken {
        match layout.field.spread {
            Spread::Record => self.whole(layout, line, record, each),
            _ => self.part(layout, line, record, each),
        }
    }

    /// As [`Self::take`], where a frame is known to be one record.
    #[inline]
    pub(super) fn whole(
        &mut self,
        layout: &Layout,
        line: u64,
        record: &[u8],
        each: &mut Each,
    ) -> Taken {
        let (least, mut row) = (self.least(layout), Row::default());
        let fits = layout.fit(layout.pieces(), record, &mut row, &mut self.values, 0);
        if row.count < least {
            return Taken::No;
        }
        if !fits {
            return Taken::Broken;
        }
        if row.is_damaged {
            each(line, None, Err(Skip::Damaged));
        } else if let Some((direction, symbol)) = row.direction.zip(self.values.symbols[0]) {
            let micros = row.time.map(|time| self.timeline.place(time));
            each(line, micros, Ok(Frame::Step(symbol, direction)));
        } else {
            self.emit(layout, line, row.time, 0, row.count, each);
        }
        Taken::Yes
    }

    /// The fewest values that could be a frame.
    #[inline]
    fn least(&self, layout: &Layout) -> usize {
        match layout.field.kind {
            Kind::Steps => 1,
            Kind::Scans => MIN_SCAN,
            Kind::Windows | Kind::Levels => self.values.order,
        }
    }

    /// Fits `record` to one line, with its values after those of any partial frame.
    fn row(&mut self, layout: &Layout, pieces: &[Piece], record: &[u8]) -> Option<Row> {
        let (from, mut row) = (self.partial.map_or(0, |partial| partial.count), Row::default());
        layout.fit(pieces, record, &mut row, &mut self.values, from).then_some(row)
    }

    /// The line of the template that `record` fits, whether that starts a frame, and its row.
    fn find_line(&mut self, layout: &Layout, record: &[u8]) -> Option<(usize, bool, Row)> {
        let partial = self.partial;
        let mut fit = |pieces| self.row(layout, pieces, record).filter(|row| !row.is_damaged);
        if layout.is_one_line() {
            return Some((0, false, fit(layout.pieces())?));
        }
        let mut fit_line = |(at, is_new)| Some((at, is_new, fit(layout.lines().nth(at)?)?));
        if let Some(partial) = &partial {
            for likely in partial.likely_lines(layout) {
                if let Some(found) = likely.and_then(&mut fit_line) {
                    return Some(found);
                }
            }
        }
        partial::other_lines(layout, partial).find_map(fit_line)
    }

    /// As [`Self::take`], where a frame runs over several records.
    fn part(&mut self, layout: &Layout, line: u64, record: &[u8], each: &mut Each) -> Taken {
        let found = self.find_line(layout, record);
        let Some((at, is_new, row)) = found else {
            // Where the template marks the frames, a message among the rows does no harm.
            if !layout.marks_frames() || (layout.is_one_line() && record.is_empty()) {
                self.close(layout, each);
            }
            return Taken::No;
        };
        if let Some(partial) = &mut self.partial
            && (is_new || partial.ends_before(layout, &row))
        {
            // The record's values must go to the start of the buffer, so it is read again.
            self.close(layout, each);
            return self.part(layout, line, record, each);
        }
        let partial = self.partial.get_or_insert_with(|| Partial::new(line, at, &row));
        partial.add(layout, at, &row);
        if partial.ends_with(layout, &row) {
            self.close(layout, each);
        }
        Taken::Yes
    }

    /// Ends any frame whose rows were still coming.
    pub(super) fn close(&mut self, layout: &Layout, each: &mut Each) {
        let Some(partial) = self.partial.take().filter(|partial| partial.count > 0) else { return };
        let frames = if layout.field.spread == Spread::Columns { partial.width } else { 1 };
        let count = partial.count / frames;
        let is_whole =
            partial.is_whole(layout) && layout.field.count.is_none_or(|whole| whole == count);
        if !is_whole || count < self.least(layout) {
            return each(partial.line, None, Ok(Frame::Cut));
        }
        if frames == 1 {
            return self.emit(layout, partial.line, partial.time, 0, count, each);
        }
        // Each column in turn is copied to the room after the rows.
        for column in 0..frames {
            if let Some((rows, spare)) = self.values.samples.split_at_mut_checked(partial.count) {
                for (to, from) in spare.iter_mut().zip(rows[column..].iter().step_by(frames)) {
                    *to = *from;
                }
            }
            self.emit(layout, partial.line, None, partial.count, count, each);
        }
    }

    /// Forgets any such frame, and says if there was one.
    pub(super) fn abandon(&mut self) -> bool {
        self.partial.take().is_some_and(|partial| partial.count > 0)
    }

    /// Says that bytes were lost from any such frame.
    pub(super) const fn damage(&mut self) {
        if let Some(partial) = &mut self.partial {
            partial.is_cut = true;
        }
    }

    /// Gives out the `count` values at `from` as a frame.
    #[inline(always)]
    fn emit(
        &mut self,
        layout: &Layout,
        line: u64,
        time: Option<Time>,
        from: usize,
        count: usize,
        each: &mut Each,
    ) {
        let Values { symbols, samples, order, .. } = &mut self.values;
        let frame = match layout.field.kind {
            Kind::Windows => match arranged(layout, symbols.get_mut(from..), count, None) {
                Ok(window) if window.len() < *order => Err(Skip::Short),
                window => window.map(Frame::Window),
            },
            Kind::Levels => {
                arranged(layout, samples.get_mut(from..), count, f32::NAN).map(Frame::Levels)
            }
            _ => arranged(layout, samples.get_mut(from..), count, f32::NAN).map(Frame::Scan),
        };
        each(line, time.map(|time| self.timeline.place(time)), frame);
    }
}

/// The values that are kept of the first `count`, in the track's order. Any beyond are `missing`.
#[inline(always)]
fn arranged<'v, T: Copy>(
    layout: &Layout,
    values: Option<&'v mut [T]>,
    count: usize,
    missing: T,
) -> Result<&'v [T], Skip> {
    let field = &layout.field;
    let (from, to) = field.keep.unwrap_or((0, count));
    let values = values.and_then(|values| values.get_mut(..count.max(to))).ok_or(Skip::Long)?;
    values[count..].fill(missing);
    if field.is_low_first && field.kind == Kind::Windows {
        reverse_parts(layout, &mut values[..count]);
    }
    if field.order == Order::Reversed {
        values[..count].reverse();
    }
    let kept = &mut values[from..to];
    Ok(if field.every > 1 { thinned(kept, field.every) } else { kept })
}

/// The first of `values`, and one in `every` after it.
#[cold]
fn thinned<T: Copy>(values: &mut [T], every: usize) -> &[T] {
    let count = values.len().div_ceil(every);
    for at in 0..count {
        values[at] = values[at * every];
    }
    &values[..count]
}

/// Puts the last part first, and leaves the values within each part in their order.
#[cold]
fn reverse_parts<T>(layout: &Layout, mut values: &mut [T]) {
    for piece in layout.pieces() {
        if let &Piece::Part(length) = piece {
            values.rotate_left(length as usize);
            let left = values.len() - length as usize;
            values = &mut values[..left];
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::frame::text::testing::read_by;

    /// The frames of a log whose lines are parted by `/`.
    fn frames(template: &str, log: &str) -> std::vec::Vec<std::string::String> {
        let mut items = read_by(template, &log.replace('/', "\n"));
        items
            .retain(|item| item == "Cut" || item.starts_with(|first: char| first.is_ascii_digit()));
        items
    }

    #[test]
    fn unmarked_rows_end_when_full_or_short_or_interrupted() {
        let log = "1 2/3 4/5 6/1 2/3/1 2/oops/1 2/3 4/5 6";
        assert_eq!(frames("{levels 6 wrapped}", log), ["1 2 3 4 5 6", "Cut", "Cut", "1 2 3 4 5 6"]);
    }

    #[test]
    fn a_heading_starts_a_frame_and_other_lines_are_passed_over() {
        let log = "3 4/GO/1 2/note/3 4/GO/1 2/GO/1 2/3 4/5 6";
        assert_eq!(frames("GO\n{levels 4}", log), ["Cut", "1 2 3 4", "Cut", "Cut"]);
    }

    #[test]
    fn headings_may_stand_between_the_parts() {
        let template = "A\n{levels 3}\n{n}\n{levels 2}\nsum {n}";
        assert_eq!(
            frames(template, "A/1 2/3/77/4 5/sum 15/A/5 4 3/78/2/1/sum 15"),
            ["1 2 3 4 5", "5 4 3 2 1"]
        );
    }

    #[test]
    fn a_frame_that_lost_or_repeated_any_line_is_never_read_wrongly() {
        let (template, lines) =
            ("A\n{levels 4}\nB\n{levels 2}\nEND", ["A", "1 2", "3 4", "B", "5 6", "END"]);
        let (whole, wanted) = (lines.join("/"), "1 2 3 4 5 6");
        for at in 0..lines.len() {
            let lost = [&lines[..at], &lines[at + 1..]].concat().join("/");
            let read = frames(template, &[&*whole, &lost, &whole].join("/"));
            assert_eq!(read, [wanted, "Cut", wanted], "{lost}");
            let twice = [&lines[..=at], &lines[at..]].concat().join("/");
            let read = frames(template, &[&*twice, &whole].join("/"));
            assert!(
                read.iter().all(|it| it == wanted || it == "Cut") && read[read.len() - 1] == wanted
            );
        }
    }

    #[test]
    fn a_part_that_is_short_is_not_made_up_by_the_next() {
        assert_eq!(frames("a {levels 3}\nb {levels 2}", "a 1 2/b 3 4/b 5"), ["Cut"]);
    }

    #[test]
    fn a_footer_alone_ends_a_frame() {
        assert_eq!(
            frames("{levels}\nEND", "1 2/3 4/END/5 6/7 8/END/1 2/3 4"),
            ["1 2 3 4", "5 6 7 8", "Cut"]
        );
    }

    #[test]
    fn a_word_may_come_low_part_first_over_lines() {
        let template = "lo {window 4 hex low-first}\nmid {window 2 hex low-first}\nhi {window 1 hex low-first}";
        assert_eq!(frames(template, "lo 3/mid 1/hi 1/mid 2/hi 0"), ["1010011", "Cut"]);
    }

    #[test]
    fn an_index_shows_a_lost_row() {
        let log = "0: 1 2/2: 3 4/0: 1 2/4: 3 4/0: 5 6/2: 7 8";
        assert_eq!(frames("{index}: {levels 4}", log), ["1 2 3 4", "Cut", "Cut", "5 6 7 8"]);
    }

    #[test]
    fn columns_are_frames() {
        assert_eq!(frames("{levels columns}", "1 5/2 6/3 7/4 8"), ["1 2 3 4", "5 6 7 8"]);
    }
}
