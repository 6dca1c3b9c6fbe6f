//! Drafts the line that some candidates have in common: the text around them, and any other cells.

use core::{array, ops::Range};

use super::{
    candidate::{Candidate, Rows, Side},
    header::Header,
    tuning::{ROWS, SAME_PREFIX, SAME_SUFFIX},
};
use crate::frame::text::{
    draft::{Draft, MAX_SET_OUT, Texts, is_number, time_unit},
    grammar::{self, table},
    layout::{Layout, Piece},
};

impl Draft {
    /// Adds the line that `rows` have in common.
    pub(super) fn row(mut self, rows: &Rows, header: Option<&Header>) -> Option<Layout> {
        let part = |place: &dyn Fn(&Candidate) -> Range<usize>| -> Texts {
            array::from_fn(|at| &rows[at % rows.len()]).map(|row| &row.record[place(row)])
        };
        let first_cell = |row: &Candidate| row.picked.as_ref().map_or(0, |picked| picked.start);
        let delimiter = rows[0].picked.as_ref().map(|picked| picked.delimiter);
        let names = || header.into_iter().flat_map(Header::names);
        let mut before = 0;
        if let Some(delimiter) = delimiter {
            self.text(part(&|row| 0..first_cell(row)))?;
            let cells = part(&|row| first_cell(row)..row.bounds().start);
            before = self.cells(cells, delimiter, names(), Side::Before)?;
        }
        self.prefix(part(&|row| row.bounds().start..row.place.start), rows[0].label)?;
        self.layout.push(Piece::Frame)?;

        let suffixes = part(&|row| row.place.end..row.bounds().end).map(grammar::trim_separators);
        let so_far = self.layout;
        let is_regular = rows[0].is_list || SAME_SUFFIX.is_reached(self.alike(suffixes).1, ROWS);
        if !is_regular || self.text(suffixes).is_none() {
            self.layout = so_far;
            return self.layout.push(Piece::Rest).map(|()| self.layout);
        }
        if let Some(last @ Piece::Checksum) = self.layout.pieces_mut().last_mut()
            && !rows.most(|row| grammar::nmea_checksum_holds(row.record) == Some(true))
        {
            *last = Piece::Values(1);
        }
        if let Some(delimiter) = delimiter {
            let data = header.filter(|it| it.before == before).map_or(rows[0].length, |it| it.data);
            let cells = part(&|row| row.bounds().end..row.record.len());
            let cells = cells.map(|cells| table::trim_end(cells, delimiter));
            self.cells(cells, delimiter, names().skip(before + data), Side::After)?;
        }
        Some(self.layout)
    }

    /// Adds what comes before the frame. If that has no one form, only its `label` is kept.
    fn prefix(&mut self, prefixes: Texts, label: &[u8]) -> Option<()> {
        let so_far = self.layout;
        if label.is_empty() {
            return self.text(prefixes);
        }
        if SAME_PREFIX.is_reached(self.alike(prefixes).1, ROWS) && self.text(prefixes).is_some() {
            return Some(());
        }
        self.layout = so_far;
        self.layout.push(Piece::Rest)?;
        self.text(prefixes.map(|text| &text[memchr::memmem::rfind(text, label).unwrap_or(0)..]))
    }

    /// Adds the cells of a table on one `side` of its data. Returns how many there are.
    fn cells<'n>(
        &mut self,
        texts: Texts,
        delimiter: u8,
        mut names: impl Iterator<Item = &'n [u8]>,
        side: Side,
    ) -> Option<usize> {
        // The data's own cell is there too, with nothing in it.
        let own = usize::from(delimiter != b' ');
        let mut counts = texts.map(|text| table::cells(text, delimiter).count() - own);
        counts.sort_unstable();
        let count = counts[ROWS / 2];
        let (skipped, leading, trailing): (_, &[u8], &[u8]) = match side {
            Side::Before => (0, &[], &[delimiter]),
            Side::After => (own, &[delimiter], &[]),
        };
        let mut each = texts.map(|text| {
            table::cells(text, delimiter).skip(skipped).map(move |cell| text[cell].trim_ascii())
        });
        for _ in 0..count {
            let column: Texts = array::from_fn(|at| each[at].next().unwrap_or_default());
            let are = |test: fn(&[u8]) -> bool| {
                let is_hole = |cell: &[u8]| cell.is_empty() || grammar::missing(cell).is_ok();
                column.into_iter().any(test)
                    && column.iter().all(|cell| test(cell) || is_hole(cell))
            };
            let unit = names.next().and_then(time_unit).filter(|_| are(is_number));
            let is_time =
                unit.is_some() || are(|cell| matches!(grammar::stamp(cell), Ok(([], Some(_)))));
            let is_set_out = count <= MAX_SET_OUT;
            let previous = self.layout.last_line().iter_mut().nth_back(trailing.len());
            if let Some(Piece::Values(many)) = previous.filter(|_| !is_time && !is_set_out) {
                *many += 1;
                continue;
            }
            self.layout.push_text(leading)?;
            if is_time {
                self.time(unit)?;
            } else if is_set_out && are(is_number) {
                self.layout.push(Piece::Numbers(1))?;
            } else {
                self.layout.push(Piece::Values(1))?;
            }
            self.layout.push_text(trailing)?;
        }
        Some(count)
    }
}

#[cfg(test)]
mod tests {
    use std::format;

    use crate::frame::text::testing::*;

    #[test]
    fn what_stays_is_text_and_what_changes_is_a_field() {
        for (form, wanted) in [
            ("10:00:0$C.5 -> enc[0]=$W", "{time} -> enc[0]={window 8}"),
            ("10:00:0$C.5 millis=$C window=$W", "{_} millis={time ms} window={window 8}"),
            ("mode=idle run$C window: $W", "mode={_} run{n} window: {window 8}"),
            ("$C 7 7 7 7;$W*00", "{n 5};{window 8}*{_}"),
        ] {
            let row = |row| form.replace("$C", &format!("{row}")).replace("$W", window(row, 8));
            assert_eq!(guess(unjudged(), &log(6, row)), wanted);
        }
    }

    #[test]
    fn a_tables_other_cells_are_set_out_or_counted() {
        let rows = log(4, |row| format!("{row},a,b,c,d,e,{},3.3", window(row, 8)));
        let table = format!("millis,a,b,c,d,e,window,volts\n{rows}");
        assert_eq!(guess(unjudged(), &table), "{time ms},{_ 5},{window 8},{n}");
    }
}
