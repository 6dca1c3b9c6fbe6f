//! One step of least squares, from a rough lattice to that of all the pixels.
//!
//! It works on the difference of pixels two apart. That takes out the dark level, most of its slope,
//! and any offset between odd and even pixels, and leaves each segment only a gain and a shift.

use super::{
    fixed::{BITS, ONE},
    lattice::Lattice,
    line::Line,
    shapes::{FULL_LIGHT, FULL_SLOPE, SHAPES, Shape, UNKNOWN},
    symbols::Symbols,
    tuning::{self, MAX_CELLS, SEGMENT_PIXELS},
};
use crate::Refusal;

/// Gains are in 256ths of a signal's unit for each of the table's, and energies in 256s.
const GAIN_BITS: u32 = 8;

pub(super) struct Fit {
    pub(super) lattice: Lattice,
    /// In cells.
    pub(super) uncertainty: u32,
    /// In the signal's units.
    pub(super) contrast: u32,
    pub(super) is_clean: bool,
    /// Whether every segment took part, but for a short last one.
    pub(super) is_whole: bool,
}

/// Sums of products of the differences: of the samples, the pattern, and the pattern's slope.
#[derive(Default)]
struct Sums {
    samples: i32,
    pattern: i32,
    slope: i32,
    samples_by_pattern: i32,
    samples_by_slope: i32,
    pattern_by_slope: i32,
}

/// What one segment says.
struct Solution {
    gain: i32,
    /// By how much the lattice is short.
    miss: i32,
    /// From 1 to 63, as a [`Line`] needs.
    weight: i32,
}

/// Fits `symbols` on this `lattice` to the signal's `values`, and refuses unless they explain them.
#[inline(never)]
pub(super) fn take(values: &[i16], lattice: Lattice, symbols: &Symbols) -> Result<Fit, Refusal> {
    let pixels = values.len() as i32;
    let start = lattice.middle - (((pixels - 1) * lattice.rate) >> 1);
    let mut rows = [UNKNOWN; MAX_CELLS];
    write_rows(symbols, start >> BITS, &mut rows);

    // A segment's differences reach two pixels into the one before.
    let (mut place, mut shapes) = (start & (ONE - 1), [Shape::UNKNOWN; SEGMENT_PIXELS + 2]);
    let (mut line, mut gains) = (Line::default(), 0);
    let (mut total_energy, mut total_misfit) = (0, 0);
    for segment in 0..values.len().div_ceil(SEGMENT_PIXELS) {
        (shapes[0], shapes[1]) = (shapes[SEGMENT_PIXELS], shapes[SEGMENT_PIXELS + 1]);
        draw(&rows, place, lattice.rate, &mut shapes[2..]);
        place += SEGMENT_PIXELS as i32 * lattice.rate;
        let (first, skipped) =
            if segment == 0 { (0, 2) } else { (segment * SEGMENT_PIXELS - 2, 0) };
        let sums = Sums::of(values.get(first..).unwrap_or_default(), &shapes[skipped..]);
        if sums.pattern < tuning::MIN_PATTERN_ENERGY {
            continue;
        }
        let Solution { gain, miss, weight } = sums.solve().ok_or(Refusal::TooNoisy)?;
        let energy = sums.samples >> GAIN_BITS;
        let misfit = energy - ((gain * (sums.samples_by_pattern >> GAIN_BITS)) >> GAIN_BITS);
        if tuning::SEGMENT_MISFIT_DIVISOR * misfit > energy {
            return Err(Refusal::TooNoisy);
        }
        let middle = (segment * SEGMENT_PIXELS + SEGMENT_PIXELS / 2 - 1) as i32;
        line.add(middle - pixels / 2, miss, weight);
        gains += gain;
        total_energy += energy;
        total_misfit += misfit;
    }

    if line.count < tuning::MIN_SEGMENTS || !line.is_centred(pixels / tuning::OFF_CENTRE_DIVISOR) {
        return Err(Refusal::TooFewSymbols);
    }
    let uncertainty = line.uncertainty().ok_or(Refusal::TooNoisy)?;
    if tuning::SCAN_MISFIT_DIVISOR * total_misfit >= total_energy
        || uncertainty >= tuning::MAX_UNCERTAINTY
    {
        return Err(Refusal::TooNoisy);
    }
    Ok(Fit {
        lattice: lattice.corrected(&line).ok_or(Refusal::TooNoisy)?,
        uncertainty,
        contrast: (gains / line.count).unsigned_abs(),
        is_clean: tuning::CLEAN_MISFIT_DIVISOR * total_misfit < total_energy,
        is_whole: line.count as usize >= values.len() / SEGMENT_PIXELS,
    })
}

/// Writes the row of [`SHAPES`] for each cell from `first` on that is known, with both its neighbours.
#[inline(never)]
fn write_rows(symbols: &Symbols, first: i32, rows: &mut [u8; MAX_CELLS]) {
    let unused = u64::BITS - symbols.window.length as u32;
    let [mut bits, mut erased] =
        [symbols.window.bits, symbols.window.erased].map(|word| word.unbounded_shl(unused));
    // The two cells of the symbol before, unless they are not known.
    let mut before = None::<u8>;
    for at in (symbols.first_cell - first..).step_by(2).take(symbols.window.length) {
        let own = (erased >> 63 == 0).then_some(if bits >> 63 == 1 { 0b01_u8 } else { 0b10 });
        if let (Some(before), Some(own)) = (before, own) {
            let four = before << 2 | own;
            for (at, three) in [(at - 1, four >> 1), (at, four & 0b111)] {
                if let Some(row) = rows.get_mut(at as usize) {
                    *row = three;
                }
            }
        }
        before = own;
        bits <<= 1;
        erased <<= 1;
    }
}

/// Looks up the shape at each pixel, from the one at `place` on.
#[inline(never)]
fn draw(rows: &[u8; MAX_CELLS], mut place: i32, rate: i32, shapes: &mut [Shape]) {
    for shape in shapes {
        let row = rows.get((place >> BITS) as usize).map_or(UNKNOWN, |&row| row.min(UNKNOWN));
        let step = (place >> (BITS - u8::BITS)) as u8;
        *shape = SHAPES[usize::from(row)][usize::from(step)];
        place += rate;
    }
}

impl Sums {
    #[inline(never)]
    fn of(mut values: &[i16], mut shapes: &[Shape]) -> Self {
        let mut sums = Self::default();
        while let ([earlier, _, value, ..], [was, _, now, ..]) = (values, shapes) {
            if was.is_known() && now.is_known() {
                let sample = i32::from(*value) - i32::from(*earlier);
                let pattern = i32::from(now.light) - i32::from(was.light);
                let slope = i32::from(now.slope) - i32::from(was.slope);
                sums.samples += sample * sample;
                sums.pattern += pattern * pattern;
                sums.slope += slope * slope;
                sums.samples_by_pattern += sample * pattern;
                sums.samples_by_slope += sample * slope;
                sums.pattern_by_slope += pattern * slope;
            }
            (values, shapes) = (&values[1..], &shapes[1..]);
        }
        sums
    }

    /// Fits the gain, and then the shift to what that leaves. Each bound keeps a product in a word.
    fn solve(&self) -> Option<Solution> {
        /// Twice the gain of a pattern that fills the signal's range.
        const MAX_GAIN: i32 = 8 << GAIN_BITS;
        const MAX_LEFT_OVER: i32 = 1 << 20;
        /// Turns the light that a slope explains into a place, less five bits.
        const PER_SLOPE: i32 = (FULL_SLOPE / FULL_LIGHT * (ONE >> 5) as f64 + 0.5) as i32;

        let gain = (self.samples_by_pattern << GAIN_BITS)
            .checked_div(self.pattern)
            .filter(|gain| (1..MAX_GAIN).contains(gain))?;
        let times_gain = |sum: i32| (gain * (sum >> (GAIN_BITS / 2))) >> (GAIN_BITS / 2);
        let left_over = self.samples_by_slope - times_gain(self.pattern_by_slope);
        let per_shift = times_gain(self.slope);
        let miss = (left_over.clamp(-MAX_LEFT_OVER, MAX_LEFT_OVER) * PER_SLOPE)
            .checked_div(per_shift >> 5)?;
        // A shift's variance goes as one over the squared slopes of the samples.
        let weight = (gain * (per_shift >> 10)) >> 15;
        Some(Solution { gain, miss: miss.clamp(-ONE / 4, ONE / 4), weight: weight.clamp(1, 63) })
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{super::fixtures, *};
    use crate::{LineCode, locate::scan::fixtures::drum};

    /// Steps from a lattice that is 0.05 cell short, on a scan at 130.3. Some symbols are flipped or
    /// erased.
    fn step(flipped: u64, erased: u64) -> Result<Fit, Refusal> {
        let (track, lattice) = (drum(LineCode::Manchester), fixtures::lattice(0.55));
        let (mut symbols, _) =
            Symbols::expected(track.pattern(), 130, lattice, fixtures::PIXELS).unwrap();
        symbols.window.bits ^= flipped;
        symbols.window = symbols.window.erased(erased);
        take(fixtures::signal(&fixtures::samples(&track, 130.3)).values(), lattice, &symbols)
    }

    #[test]
    fn one_step_takes_out_four_fifths_of_an_error() {
        let fit = step(0, 0).unwrap();
        assert!((fit.lattice.middle - fixtures::lattice(0.6).middle).abs() < ONE / 100);
        assert!(
            fit.is_clean && fit.is_whole && fit.contrast.abs_diff(800) < 60,
            "{}",
            fit.contrast
        );
    }

    #[test]
    fn any_one_wrong_symbol_is_noticed() {
        for symbol in 1..20 {
            assert_eq!(step(1 << symbol, 0).err(), Some(Refusal::TooNoisy), "{symbol}");
        }
    }

    #[test]
    fn erased_symbols_are_left_out_unless_the_rest_lie_to_one_side() {
        assert!(!step(0, 0x1f00).unwrap().is_whole);
        assert_eq!(step(0, 0x7ff).err(), Some(Refusal::TooFewSymbols));
    }
}
