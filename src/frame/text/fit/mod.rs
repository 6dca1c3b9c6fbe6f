//! Holds one record to a layout, strictly.
//!
//! The pieces of a line are read in turn, and the record fits if nothing is left over. The frame's
//! own piece is read by [`values`], which turns to [`packed`] for a window that is one number and to
//! [`spelt`] for a list in an unusual spelling. Both take raw bytes from [`coded`]. The other fields
//! are read by [`extras`].

mod coded;
mod extras;
mod packed;
mod row;
mod spelt;
mod values;

pub(super) use row::{Row, Values};

use super::{
    field::Spread,
    grammar::{self, blanks, is_delimiter, is_in_word},
    layout::{Layout, Piece},
};

impl Layout {
    /// Reads `record` by the `pieces` of one line into `row`, and puts its values at `from`. Says
    /// if it fits.
    #[inline(always)]
    pub(super) fn fit(
        &self,
        pieces: &[Piece],
        record: &[u8],
        row: &mut Row,
        values: &mut Values,
        from: usize,
    ) -> bool {
        let is_whole = self.field.spread == Spread::Record || self.field.is_word();
        let length = self.field.count.filter(|_| is_whole);
        self.walk(pieces, record, row, values, from, length).is_some()
            || (length.is_none() && self.fit_shorter(pieces, record, row, values, from))
    }

    /// A list of no set length takes the numbers after it too. This tries again without them.
    fn fit_shorter(
        &self,
        pieces: &[Piece],
        record: &[u8],
        row: &mut Row,
        values: &mut Values,
        from: usize,
    ) -> bool {
        let after = pieces.iter().skip_while(|piece| !piece.is_data()).map(|piece| match *piece {
            Piece::Numbers(count) | Piece::Values(count) => count as usize,
            Piece::Time(_) | Piece::Index { .. } => 1,
            _ => 0,
        });
        let after: usize = after.sum();
        let Some(length) = row.count.checked_sub(after).filter(|_| after > 0) else { return false };
        let mut again = Row::default();
        let fits = self.walk(pieces, record, &mut again, values, from, Some(length)).is_some();
        if fits {
            *row = again;
        }
        fits
    }

    /// Reads each piece in turn. The row must have just `length` values, if that is given.
    fn walk(
        &self,
        pieces: &[Piece],
        record: &[u8],
        row: &mut Row,
        values: &mut Values,
        from: usize,
        length: Option<usize>,
    ) -> Option<()> {
        if grammar::is_comment(record) && !self.may_start_with(pieces, record[0]) {
            return None;
        }
        let mut rest = record;
        for (at, piece) in pieces.iter().enumerate() {
            rest = match *piece {
                Piece::Text(..) => text(self.text(Some(piece)), record, rest)?,
                Piece::Frame => self.read_values(&pieces[at..], rest, row, values, from, length)?,
                Piece::Part(_) => self.read_part(pieces, at, rest, row, values, (from, length))?,
                // A plain clock is the commonest field, so it is read here.
                Piece::Time(None) => match grammar::clock(blanks(rest)) {
                    Ok((rest, time)) => {
                        row.time = time;
                        rest
                    }
                    Err(_) => extras::read(self, pieces, at, record, rest, row)?,
                },
                _ => extras::read(self, pieces, at, record, rest, row)?,
            };
        }
        // Any record may end in separators, and then a comment.
        let separators =
            rest.iter().take_while(|&byte| is_delimiter(byte) || *byte == b' ').count();
        let end = &rest[separators..];
        (blanks(end).is_empty() || (separators > 0 && grammar::is_comment(end))).then_some(())
    }

    /// Whether the template itself gives a meaning to a comment's `mark` at the start of a line.
    fn may_start_with(&self, pieces: &[Piece], mark: u8) -> bool {
        self.text(pieces.first()).first() == Some(&mark) || self.field.words.text().contains(&mark)
    }

    /// Reads the part `pieces[at]`, after the values that `row` has already.
    #[inline(never)]
    fn read_part<'r>(
        &self,
        pieces: &[Piece],
        at: usize,
        input: &'r [u8],
        row: &mut Row,
        values: &mut Values,
        (from, length): (usize, Option<usize>),
    ) -> Option<&'r [u8]> {
        let Piece::Part(own) = pieces[at] else { return None };
        // A list that has a line to itself may run on over further lines.
        let is_alone = pieces.iter().filter(|piece| piece.is_data()).count() == 1;
        let may_wrap = is_alone && !self.field.is_word();
        let length = if may_wrap { length } else { Some(own as usize) };
        let before = core::mem::take(&mut row.count);
        let rest = self.read_values(&pieces[at..], input, row, values, from + before, length);
        row.count += before;
        rest
    }
}

/// What follows `wanted`. Blanks may differ, so long as no word is split or joined.
#[inline]
fn text<'r>(wanted: &[u8], record: &[u8], mut rest: &'r [u8]) -> Option<&'r [u8]> {
    if let Some(rest) = rest.strip_prefix(wanted) {
        return Some(rest);
    }
    for &byte in wanted {
        let follows_word = record[..record.len() - rest.len()].last().is_some_and(is_in_word);
        rest = match byte {
            b' ' if follows_word && rest.first().is_some_and(is_in_word) => return None,
            b' ' => rest.trim_ascii_start(),
            _ if follows_word && is_in_word(&byte) => rest.strip_prefix(&[byte])?,
            _ => blanks(rest).strip_prefix(&[byte])?,
        };
    }
    Some(rest)
}

#[cfg(test)]
mod tests {
    use crate::frame::text::testing::read_by;

    #[test]
    fn blanks_may_differ_but_words_stay_apart() {
        let log = "enc a=0110\nenc   a = 0110 ,, # fine\nenca=0110\nen c a=0110\n";
        let read = read_by("enc a={window 4}", log);
        assert_eq!(read[..2], ["0110"; 2]);
        assert!(read.len() == 4 && !read[2..].contains(&"0110".into()), "{read:?}");
    }

    #[test]
    fn a_list_of_no_set_length_leaves_the_numbers_after_it() {
        assert_eq!(read_by("{levels},{n 2}", "1,2,3,4,5,98,99\n"), ["1 2 3 4 5"]);
    }

    #[test]
    fn parts_on_one_line_are_joined_and_none_may_borrow_from_another() {
        let read = read_by("a={levels 2} b={levels 3}", "a=1,2 b=3,4,5\na=1,2,3 b=4,5\n");
        assert!(read.len() == 2 && read[0] == "1 2 3 4 5" && read[1] != read[0], "{read:?}");
    }

    #[test]
    fn a_comment_is_no_frame_unless_the_template_starts_so() {
        assert_eq!(read_by("{...} 0 {window 4}", "# 0 0110\n"), ["Text"]);
        assert_eq!(read_by("#{n} {window 4}", "#7 0110\n"), ["0110"]);
    }
}
