//! Times and counters beside the samples of a scan, where no header names them.
//!
//! Taken for a pixel, one would shift every position by half a pixel, and nothing would show it.

use super::{
    BALLOT, MIN_SCAN,
    record::Record,
    token::{self, Tokens},
};

/// How many columns at each end are suspected.
const SUSPECTS: usize = 2;
/// A pixel may rise steadily over a few scans by chance, but seldom over this many.
const STEADY_SCANS: usize = 5;

/// How many numbers of each line come before the samples, and after them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Flanks(usize, usize);

/// How sure it is that a column is no pixel.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Suspicion {
    None,
    Likely,
    Sure,
}

impl Flanks {
    /// Judges by `scans`, which are written in `text` and all have `length` numbers.
    pub(super) fn of<'r>(
        scans: impl Iterator<Item = &'r Record>,
        text: &[u8],
        length: usize,
    ) -> Self {
        if length < MIN_SCAN + 2 * SUSPECTS {
            return Self::default();
        }
        // The first columns and then the last, each from the outside in.
        let (mut columns, mut peak, mut count) = ([[0.0; BALLOT]; 2 * SUSPECTS], 0.0_f32, 0);
        for scan in scans.take(BALLOT) {
            let numbers = Tokens::new(&text[scan.place.clone()], scan.decimal_comma).numbers();
            for (i, value) in numbers.map(|(number, _)| token::sample(number)).enumerate() {
                match (i, length.saturating_sub(i + 1)) {
                    (..SUSPECTS, _) => columns[i][count] = value,
                    (_, from_end @ ..SUSPECTS) => columns[SUSPECTS + from_end][count] = value,
                    _ => peak = peak.max(value.abs()),
                }
            }
            count += 1;
        }
        let suspicions: [Suspicion; 2 * SUSPECTS] =
            core::array::from_fn(|i| suspicion(&columns[i][..count], peak, length - 1 - i));
        let flanks = |least| {
            let count = |end: &[Suspicion]| end.iter().take_while(|&&of| of >= least).count();
            Self(count(&suspicions[..SUSPECTS]), count(&suspicions[SUSPECTS..]))
        };
        // Sensors have an even number of pixels.
        let likely @ Self(before, after) = flanks(Suspicion::Likely);
        if (length - before - after).is_multiple_of(2) { likely } else { flanks(Suspicion::Sure) }
    }

    pub(super) fn strip(self, numbers: &[f32]) -> &[f32] {
        numbers.get(self.0..numbers.len().saturating_sub(self.1)).unwrap_or(numbers)
    }
}

/// `peak` is the largest sample in the other columns. A column may give how many `follow` it.
fn suspicion(column: &[f32], peak: f32, follow: usize) -> Suspicion {
    let Some(&last) = column.last() else { return Suspicion::None };
    let steps = || column.windows(2).map(|pair| pair[1] - pair[0]);
    let (least, most) = (steps().fold(f32::MAX, f32::min), steps().fold(0.0, f32::max));
    let rises = column.len() > 1 && least > 0.0;
    let counts = steps().all(|step| step == 1.0) && (column.len() > 2 || last <= 2.0);
    let is_steady = column.len() >= STEADY_SCANS && most <= 2.0 * least;
    if last > 2.0 * peak && (rises || (least >= 0.0 && last > f32::from(u16::MAX))) {
        Suspicion::Sure
    } else if (rises && (counts || is_steady))
        || (column.len() > 1 && column.iter().all(|&value| value == follow as f32))
    {
        Suspicion::Likely
    } else {
        Suspicion::None
    }
}
