//! The second opinion: do the pixels show the pattern at this place, and at no other?
//!
//! Each symbol is read again as what the fit leaves unexplained there. A symbol counts as seen
//! only if its opposite is ruled out far beyond the noise.

use core::ops::Range;

use super::{
    Workspace,
    cells::{MAX_SYMBOLS, Place, WORK_LIMIT, trimmed},
    fit::Fit,
    floor,
    render::Kernel,
    signal::Levels,
};
use crate::{
    Fix, LineCode, Pattern, Refusal,
    locate::{Evidence, search},
};

/// How many more symbols must agree than the track's size could explain by chance.
pub(super) const SPARE_BITS: u32 = 3;
/// As many more where symbols disagree, or a plain track's scale is free: both give chance room.
pub(crate) const WARY_BITS: u32 = 12;
/// A symbol is seen if its opposite is this many standard deviations away.
const SIGMAS: f32 = 5.5;
/// However low the noise, a symbol that is this far toward its opposite has dirt on it.
const MIN_AGREEMENT: f32 = 0.35;
/// With less of their contrast left by the blur, alternating cells cannot be read.
const MIN_MODULATION: f32 = 0.2;
/// With more, half a symbol would be within reach of the noise.
const MAX_UNCERTAINTY: f32 = 0.06;

/// How the symbols in view compare with the track.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) agreed: u32,
    pub(crate) contradicted: u32,
    pub(crate) erased: u32,
    /// How many separate stretches are erased.
    gaps: u32,
    /// Whether two neighbours that agree are equal, and whether two differ.
    neighbours: [bool; 2],
    previous: Option<u8>,
    in_gap: bool,
}

impl Tally {
    /// Counts the next symbol, which the track has as `symbol`.
    pub(crate) fn add(&mut self, symbol: u8, seen: Option<u8>) {
        match seen {
            Some(seen) if seen == symbol => self.agreed += 1,
            Some(_) => self.contradicted += 1,
            None => {
                (self.erased, self.gaps) = (self.erased + 1, self.gaps + u32::from(!self.in_gap))
            }
        }
        let agreeing = seen.filter(|&seen| seen == symbol);
        if let (Some(before), Some(now)) = (self.previous, agreeing) {
            self.neighbours[usize::from(before != now)] = true;
        }
        (self.previous, self.in_gap) = (agreeing, seen.is_none());
    }

    /// Whether so much agreement is no accident, with `spare` bits in hand.
    ///
    /// The place was chosen from the whole track, and each exception from all the symbols.
    pub(crate) fn check(&self, pattern: &Pattern, spare: u32) -> Result<(), Refusal> {
        let total = self.agreed + self.contradicted + self.erased;
        let track_bits = u64::BITS - pattern.last_index().leading_zeros();
        let exceptions =
            self.contradicted * (2 + (total / self.contradicted.max(1)).max(1).ilog2()) + self.gaps;
        let spare = spare.max(if self.contradicted > 0 { WARY_BITS } else { 0 });
        if 5 * self.contradicted > self.agreed
            || (self.contradicted > 0 && self.agreed < track_bits + exceptions + spare)
        {
            Err(Refusal::NotOnTrack)
        } else if self.agreed < track_bits + exceptions + spare || self.neighbours != [true; 2] {
            // Without both kinds of neighbour, plain stripes would fit at another phase or scale.
            Err(Refusal::TooFewSymbols)
        } else {
            Ok(())
        }
    }
}

/// By how many symbols at least any other place fits `window` worse than `index` does, where it
/// has `errors` errors.
pub(crate) fn margin(
    pattern: &Pattern,
    window: &[Option<u8>],
    index: u64,
    errors: u32,
) -> Result<u32, Refusal> {
    let certain = search::clean_blocks(window, pattern.order()).saturating_sub(2 * errors);
    if certain >= 2 {
        return Ok(certain);
    }
    // Where dirt has turned one symbol it may have turned another, so one is then no margin.
    for lead in [2, 1].into_iter().take(if errors > 0 { 1 } else { 2 }) {
        match search::search(pattern, window, errors + lead - 1, WORK_LIMIT) {
            Ok(matches) if matches.as_slice().iter().all(|found| found.index == index) => {
                return Ok(lead);
            }
            Ok(matches) if lead == 1 || errors > 0 => return Err(matches.ambiguity()),
            _ => {}
        }
    }
    Err(Refusal::TooNoisy)
}

/// The fix, if the evidence bears it out. Leaves in the workspace how each cell reads.
pub(super) fn judge(
    place: &Place,
    fit: &Fit,
    view: Range<i32>,
    scale_is_known: bool,
    levels: &Levels,
    workspace: &mut Workspace,
) -> Result<Fix, Refusal> {
    let (warp, per_symbol) = (&fit.optics.warp, place.code.cells_per_symbol());
    let reader = Reader::new(fit, per_symbol);
    let first = view.start + place.symbol_at(view.start).1;
    let (mut marks, mut tally, mut too_noisy) = (place.marks(first), Tally::default(), 0);

    // Rivals are sought in the stretch that named the place.
    let (mut window, mut errors) = ([None; MAX_SYMBOLS], 0);
    let window_start = place
        .symbol_at(first)
        .0
        .max(place.symbol_at(view.end).0.min(MAX_SYMBOLS as i32) - MAX_SYMBOLS as i32);
    workspace.cells.fill(0.0);
    for cell in (first..=view.end - per_symbol as i32).step_by(per_symbol) {
        let mark = marks.next().flatten();
        marks.by_ref().take(per_symbol - 1).for_each(drop);
        let Some(dark) = mark else { continue };
        let (seen, is_noisy) = reader.symbol(cell, dark, workspace);
        tally.add(dark.into(), seen.map(u8::from));
        too_noisy += u32::from(is_noisy);
        if let Some(slot) = window.get_mut((place.symbol_at(cell).0 - window_start) as usize) {
            *slot = seen.map(u8::from);
            errors += u32::from(seen == Some(!dark));
        }
        let cells = workspace.cells.iter_mut().skip((cell - view.start) as usize).take(per_symbol);
        cells.zip([1.0, -1.0]).for_each(|(soft, sign)| {
            *soft = seen.map_or(0.0, |dark| if dark { sign } else { -sign })
        });
    }

    let uncertainty = fit.uncertainty / per_symbol as f32;
    if reader.modulation < MIN_MODULATION {
        return Err(Refusal::TooBlurred);
    }
    match tally.check(place.pattern, if scale_is_known { SPARE_BITS } else { WARY_BITS }) {
        Err(Refusal::TooFewSymbols) if 2 * too_noisy > tally.erased => {
            return Err(if reader.modulation < 0.4 {
                Refusal::TooBlurred
            } else {
                Refusal::TooNoisy
            });
        }
        checked => checked?,
    }
    if !(fit.settled && uncertainty < MAX_UNCERTAINTY) {
        return Err(Refusal::TooNoisy);
    }
    let (skipped, window) = trimmed(&window);
    let start = place
        .pattern
        .offset(place.index, i64::from(window_start) + skipped as i64)
        .ok_or(Refusal::NotOnTrack)?;
    let margin = margin(place.pattern, window, start, errors)?;

    let position = (fit.middle - place.cell as f32) / per_symbol as f32;
    let whole = floor(position);
    let index = place.pattern.offset(place.index, whole.into()).ok_or(Refusal::NotOnTrack)?;
    // In two steps, to keep the fraction's precision in a long scan.
    let fraction =
        (fit.middle - (place.cell + whole * per_symbol as i32) as f32) / per_symbol as f32;
    let gains = workspace.fit.gain.iter().step_by(8);
    let evidence = Evidence {
        uncertainty,
        margin: margin as f32,
        scale: warp.cell_width(fit.middle) * per_symbol as f32,
        contrast: gains.clone().sum::<f32>() / gains.len() as f32 * levels.range.abs(),
        blur: fit.optics.blur,
        symbols: tally.agreed,
    };
    // Turning a Manchester symbol takes a dark speck and a light one side by side.
    let checked = margin >= 2
        || (place.code == LineCode::Manchester
            && tally.agreed as usize >= place.pattern.order() + WARY_BITS as usize);
    Ok(Fix {
        fraction: fraction.clamp(0.0, 1.0_f32.next_down()),
        corrected: tally.contradicted,
        checked,
        evidence: Some(evidence),
        ..Fix::at(index)
    })
}

/// Reads symbols from the fit's residuals.
struct Reader<'f> {
    fit: &'f Fit,
    per_symbol: usize,
    /// The share of their contrast that alternating cells keep: the least that turning one changes.
    modulation: f32,
    /// The noise in a symbol's agreement, where the gain is 1.
    noise: f32,
}

impl<'f> Reader<'f> {
    fn new(fit: &'f Fit, per_symbol: usize) -> Self {
        let width = fit.optics.warp.cell_width(0.0);
        // The pixels blur too, and so does averaging over half a cell.
        let blur =
            libm::sqrtf(fit.optics.blur * fit.optics.blur + (1.0 + width * width / 4.0) / 12.0);
        let share =
            |cells: f32| 2.0 * Kernel::step((cells * width / (blur * Kernel::REACH)).min(1.0));
        let modulation = 2.0 * share(0.5) - 2.0 * share(1.5) + 1.0;
        let pixels = per_symbol as f32 * (width / 2.0 + 0.4).max(1.3);
        Self {
            fit,
            per_symbol,
            modulation,
            noise: 2.0 * fit.noise / (modulation * libm::sqrtf(pixels)),
        }
    }

    /// Whether the symbol at `cell` is seen to start dark, where the track says `dark`; and, if it
    /// is not seen, whether noise is to blame.
    fn symbol(&self, cell: i32, dark: bool, workspace: &Workspace) -> (Option<bool>, bool) {
        let (warp, arrays) = (&self.fit.optics.warp, &workspace.fit);
        let pixel = (warp.pixel(cell as f32 + 0.5) + arrays.gain.len() as f32 / 2.0) as usize;
        let gain = arrays.gain.get(pixel).copied().unwrap_or(0.0);
        // 1 where the cell is as the track says, and -1 or less where it is the opposite.
        let agreement = |cell, dark| {
            let lighter = warp.middle_of(cell, arrays.residual) / (gain * self.modulation);
            1.0 - 2.0 * if dark { lighter } else { -lighter }
        };
        let first = agreement(cell, dark);
        let second = if self.per_symbol == 2 { agreement(cell + 1, !dark) } else { first };
        let needed = (SIGMAS * self.noise / gain - 1.0).max(MIN_AGREEMENT);
        let mean = (first + second) / 2.0;
        let is_clear = gain > 0.05 && mean.abs() > needed && first * second > 0.0;
        (
            is_clear.then_some(dark == (mean > 0.0)),
            !is_clear && gain > 0.05 && needed > MIN_AGREEMENT,
        )
    }
}
