//! The symbols in view. Each has an edge at its middle, which rises for a 1.

use super::{
    edges::Edges,
    fixed::{BITS, ONE},
    lattice::Lattice,
    tuning,
};
use crate::{Pattern, Refusal, Window, frame::Seen};

/// So many symbols about the middle are read, since they fill a word.
const MAX_SYMBOLS: i32 = u64::BITS as i32;

pub(super) struct Symbols {
    pub(super) window: Window,
    /// The cell of the lattice at which the window starts.
    pub(super) first_cell: i32,
}

/// The edges at every other border. Each word has a bit for each, the first most significant.
#[derive(Clone, Copy, Default)]
struct Borders {
    has_edge: u64,
    rises: u64,
    /// Its edge is off the lattice, or it has two.
    doubtful: u64,
    count: u32,
}

impl Symbols {
    /// What so many `pixels` would show of the track, if cell 0 of `lattice` starts symbol `index`;
    /// and the index of the first. There are none if a strip ends in view.
    pub(super) fn expected(
        pattern: &Pattern,
        index: u64,
        lattice: Lattice,
        pixels: usize,
    ) -> Option<(Self, u64)> {
        let (first, last) = in_view(lattice, pixels, 1);
        let start = pattern.offset(index, first.into())?;
        let length = usize::try_from(last + 1 - first).ok()?;
        pattern.offset(index, last.into())?;
        let later = if length > 32 { pattern.word_at(pattern.offset(start, 32)?) } else { 0 };
        let bits = (u64::from(pattern.word_at(start)) << 32 | u64::from(later))
            .unbounded_shr(u64::BITS - length as u32);
        Some((Self { window: Window::packed(bits, length), first_cell: 2 * first }, start))
    }

    #[inline(never)]
    pub(super) fn read(edges: &Edges, lattice: Lattice) -> Result<Self, Refusal> {
        let mut by_parity = [Borders::default(); 2];
        let (mut strays, mut rises) = (0, edges.first_rises);
        for &edge in edges.places() {
            let (border, beyond) = lattice.border(edge);
            let (borders, bit) = (&mut by_parity[border as usize % 2], bit_of(border >> 1));
            let is_stray = beyond.abs() >= tuning::EDGE_TOLERANCE;
            strays += usize::from(is_stray);
            borders.doubtful |= if is_stray { bit } else { borders.has_edge & bit };
            borders.has_edge |= bit;
            borders.rises |= if rises { bit } else { 0 };
            borders.count += 1;
            rises = !rises;
        }
        if tuning::EDGES_PER_STRAY * strays > edges.places().len() {
            return Err(Refusal::NoCode);
        }
        // Every middle has an edge, and a border between unlike symbols has none.
        if by_parity[0].count.abs_diff(by_parity[1].count) < tuning::MIN_DOUBLE_RUNS {
            return Err(Refusal::TooFewSymbols);
        }
        let parity = usize::from(by_parity[1].count > by_parity[0].count);
        let middles = by_parity[parity];

        let (first, last) = in_view(lattice, edges.pixels, parity as i32);
        let length = usize::try_from(last + 1 - first).map_err(|_| Refusal::TooFewSymbols)?;
        let aligned = |bits: u64| bits.unbounded_shr((MAX_SYMBOLS / 2 - 1 - last) as u32);
        let unread = Window::packed(aligned(!middles.has_edge | middles.doubtful), length).bits;
        // The border of a smudge passes for an edge, so its neighbours go too.
        let window = Window::packed(aligned(middles.rises), length)
            .erased(unread | unread << 1 | unread >> 1);
        Ok(Self { window, first_cell: 2 * first + parity as i32 - 1 })
    }

    /// How many are not erased.
    pub(super) fn seen(&self) -> u32 {
        (self.window.length - self.window.erasures()) as u32
    }

    /// How far the middle of a scan with this `lattice` is from their start, in symbols.
    pub(super) const fn to_middle(&self, lattice: Lattice) -> i32 {
        (lattice.middle - self.first_cell * ONE) >> 1
    }
}

/// The first and the last symbol in view, if their middles are the borders of this `parity`.
fn in_view(lattice: Lattice, pixels: usize, parity: i32) -> (i32, i32) {
    let reach = pixels as i32 * lattice.rate / 2 - tuning::END_MARGIN;
    let symbol = |cell: i32| {
        ((cell - parity * ONE) >> (BITS + 1)).clamp(-MAX_SYMBOLS / 2 - 1, MAX_SYMBOLS / 2 - 1)
    };
    (symbol(lattice.middle - reach) + 1, symbol(lattice.middle + reach))
}

/// The bit of a symbol, which is counted from the middle.
#[inline]
fn bit_of(symbol: i32) -> u64 {
    1_u64.unbounded_shl((MAX_SYMBOLS / 2 - 1 - symbol) as u32)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{super::fixtures, *};
    use crate::{LineCode, locate::scan::fixtures::drum};

    /// Reads a scan at position 130.3.
    fn read(spoil: impl FnOnce(&mut [f32])) -> Result<Window, Refusal> {
        let mut samples = fixtures::samples(&drum(LineCode::Manchester), 130.3);
        spoil(&mut samples);
        let mut edges = Edges::EMPTY;
        edges.find(&fixtures::signal(&samples));
        Ok(Symbols::read(&edges, fixtures::lattice(0.6))?.window)
    }

    #[test]
    fn the_symbols_read_and_those_expected_are_the_tracks() {
        let track = drum(LineCode::Manchester);
        let (expected, first) =
            Symbols::expected(track.pattern(), 130, fixtures::lattice(0.6), fixtures::PIXELS)
                .unwrap();
        // The view reaches 11.03 symbols each way, and a middle must be 0.375 inside it.
        let symbols = track.pattern().symbols_from(120).take(21);
        let wanted = Window::packed(symbols.fold(0, |word, bit| word << 1 | u64::from(bit)), 21);
        assert_eq!((first, expected.window, read(|_| {})), (120, wanted, Ok(wanted)));
    }

    #[test]
    fn a_smudge_is_erased_with_its_neighbours_and_misreads_nothing() {
        let (clean, smudged) =
            (read(|_| {}).unwrap(), read(|scan| scan[40..52].fill(100.0)).unwrap());
        assert!((3..=6).contains(&smudged.erased.count_ones()), "{smudged:?}");
        assert_eq!(smudged, clean.erased(smudged.erased));
    }

    #[test]
    fn even_stripes_do_not_say_where_symbols_start() {
        let stripe = |at: usize| {
            libm::sinf(core::f32::consts::PI * ((at as f32 - 63.5) / fixtures::WIDTH + 0.6))
        };
        let result = read(|scan| (0..).zip(scan).for_each(|(at, sample)| *sample = stripe(at)));
        assert_eq!(result, Err(Refusal::TooFewSymbols));
    }
}
