//! Which cells of the track lie under the cells of a scan or a picture.

use crate::{LineCode, Pattern, math::float::floor};

/// One way to lay the track along a numbered row of cells: symbol `index` starts at cell `cell`.
#[derive(Clone, Copy)]
pub(crate) struct Placement<'p> {
    pub(crate) pattern: &'p Pattern<'p>,
    pub(crate) code: LineCode,
    pub(crate) index: u64,
    pub(crate) cell: i32,
}

impl<'p> Placement<'p> {
    /// The index of the symbol that covers the point `cell` of the row, and how far into the symbol
    /// that is. There is none off the ends of a strip.
    pub(crate) fn position(&self, cell: f32) -> Option<(u64, f32)> {
        let per_symbol = self.code.cells_per_symbol() as f32;
        let whole = floor((cell - self.cell as f32) / per_symbol);
        // The fraction is worked out afresh, to keep its precision in a long row.
        let fraction = (cell - (self.cell as f32 + whole as f32 * per_symbol)) / per_symbol;
        let index = self.pattern.offset(self.index, whole.into())?;
        Some((index, fraction.clamp(0.0, 1.0_f32.next_down())))
    }

    /// The symbol that covers `cell`, counted from `self.index`, and which of its cells that is.
    pub(crate) fn symbol_at(&self, cell: i32) -> (i32, i32) {
        let cells = cell.saturating_sub(self.cell);
        let has_two_cells = i32::from(self.code == LineCode::Manchester);
        (cells >> has_two_cells, cells & has_two_cells)
    }

    /// Whether each cell from `cell` on is dark, without end; `None` off the ends of a strip.
    pub(crate) fn marks(&self, cell: i32) -> impl Iterator<Item = Option<bool>> + Clone + use<'p> {
        let placement = *self;
        // The track is read 32 symbols at a time. `held` says which of them are in `word`.
        let (mut word, mut held) = (0, 0..0);
        (cell..).map(move |cell| {
            let pattern = placement.pattern;
            let (symbol, within) = placement.symbol_at(cell);
            if !held.contains(&symbol) {
                let index = pattern.offset(placement.index, symbol.into())?;
                let count = if pattern.holds(index, 32) {
                    32
                } else {
                    (pattern.last_index() - index) as i32 + 1
                };
                word = pattern.word_at(index);
                held = symbol..symbol + count;
            }
            // A symbol's first cell is dark for a 1, and its second for a 0.
            let bit = word.wrapping_shl((symbol - held.start) as u32) >> 31;
            Some(bit != within as u32)
        })
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::{Design, Shape, Track};

    fn track(shape: Shape, code: LineCode) -> Track<'static> {
        Design::new(shape).line_code(code).positions(100).unwrap()
    }

    #[test]
    fn the_marks_of_a_disc_are_its_cells_through_the_seam() {
        for code in [LineCode::Plain, LineCode::Manchester] {
            let track = track(Shape::disc(100.0, 8.0), code);
            let cells: Vec<u8> = track.cells().collect();
            let placement = Placement { pattern: track.pattern(), code, index: 90, cell: 7 };
            let start = 90 * code.cells_per_symbol() - 10;
            for (at, mark) in placement.marks(-3).take(300).enumerate() {
                assert_eq!(mark, Some(cells[(start + at) % cells.len()] == 1), "{at}");
            }
        }
    }

    #[test]
    fn a_strip_has_no_marks_and_no_position_beyond_its_ends() {
        let code = LineCode::Manchester;
        let track = track(Shape::strip(1.0, 8.0), code);
        let placement = Placement { pattern: track.pattern(), code, index: 1, cell: 2 };
        let marks: Vec<_> = placement.marks(-1).take(202).collect();
        assert_eq!((marks[0], marks[201]), (None, None));
        assert!(marks[1..201].iter().copied().eq(track.cells().map(|cell| Some(cell == 1))));

        assert_eq!(placement.position(-0.1), None);
        assert_eq!(placement.position(0.5), Some((0, 0.25)));
        assert_eq!(placement.position(199.0), Some((99, 0.5)));
        assert_eq!(placement.position(200.0), None);
    }
}
