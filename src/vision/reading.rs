//! Reads every cell that a pose puts in view, and decides whether they bear it out.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{Picture, Pose, refine::Refined};
use crate::{
    Fix, Refusal, Track,
    locate::{
        Evidence,
        scan::{
            cells::{self, MAX_SYMBOLS, Place},
            verdict::{self, Tally, WARY_BITS},
        },
    },
};

/// The lead in support by which one way of reading a band beats the other.
pub(super) const DECISIVE: i64 = 6;
/// Cells are read at these places across the band, and must read alike at both.
const ACROSS: [f64; 2] = [-0.35, 0.35];
/// Clutter passes for a symbol now and then, but seldom for this many in a row.
const MIN_STRETCH: usize = 4;
/// The edges of a true fit scatter by less than this share of a cell.
const MAX_SCATTER: f64 = 0.1;
/// In symbols. With more, half a symbol would be within reach of the noise.
const MAX_UNCERTAINTY: f64 = 0.06;
/// The two halves of an edge share their errors of print and of blur, which the fit cannot see.
const CORRELATION: f64 = 1.3;

#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) pose: Pose,
    pub(super) result: Result<Fix, Refusal>,
    /// The symbols that agree with the track, less a multiple of those that contradict it.
    pub(super) support: i64,
    pub(super) cells: Vec<(Range<f64>, Option<bool>)>,
}

/// One symbol in view.
struct Symbol {
    /// From the pose's origin.
    offset: i32,
    expected: u8,
    seen: Option<u8>,
}

impl Reading {
    pub(super) fn new(track: &Track, picture: Picture, fit: &Refined, inverted: bool) -> Self {
        let (symbols, mut tally) = (read(track, picture, fit, inverted), Tally::default());
        symbols.iter().for_each(|symbol| tally.add(symbol.expected, symbol.seen));

        let (code, width) = (track.line_code(), 1.0 / fit.pose.per_symbol());
        let cells = symbols.iter().flat_map(|symbol| {
            (0..).zip(code.cells(symbol.seen.unwrap_or(0))).map(|(i, dark): (u8, _)| {
                let start =
                    fit.pose.origin as f64 + f64::from(symbol.offset) + f64::from(i) * width;
                (start..start + width, symbol.seen.map(|_| dark == 1))
            })
        });
        let support = i64::from(tally.agreed) - 3 * i64::from(tally.contradicted);
        Self {
            pose: fit.pose,
            result: judge(track, picture, fit, &symbols, &tally),
            support,
            cells: cells.collect(),
        }
    }
}

fn read(track: &Track, picture: Picture, fit: &Refined, inverted: bool) -> Vec<Symbol> {
    let (pose, code) = (&fit.pose, track.line_code());
    let (per_symbol, longest) = (code.cells_per_symbol(), code.longest_run(track.pattern()));
    let (first, count) = (-(pose.reach() as i32), (2.0 * pose.reach()) as usize);

    let mut levels = [vec![], vec![]];
    for cell in 0..count * per_symbol {
        let frame = pose.frame(f64::from(first) + (cell as f64 + 0.5) / pose.per_symbol(), 0.0);
        for (levels, across) in levels.iter_mut().zip(ACROSS) {
            let level = picture
                .mean(frame.at + frame.across * across, frame.across * 0.25, 3)
                .filter(|_| pose.shows(&frame));
            levels.push(level.map_or(f32::NAN, |level| if inverted { -level } else { level }));
        }
    }
    let [inner, outer] = levels.each_ref().map(|levels| {
        let mut soft = vec![0.0; levels.len()];
        cells::read(levels, longest, 0.2 * fit.contrast as f32, &mut soft);
        // A lone plain cell has nothing to vouch for it but being fully dark or light.
        soft.chunks(per_symbol)
            .map(|cells| cells::symbol(cells).filter(|_| per_symbol > 1 || cells[0].abs() > 0.3))
            .collect::<Vec<_>>()
    });
    let mut seen: Vec<Option<u8>> =
        inner.iter().zip(outer).map(|(inner, outer)| inner.filter(|_| *inner == outer)).collect();
    seen.chunk_by_mut(|a, b| a == b)
        .filter(|run| run.len() > track.pattern().order())
        .for_each(|run| run.fill(None));
    seen.split_mut(Option::is_none)
        .filter(|stretch| stretch.len() < MIN_STRETCH)
        .for_each(|stretch| stretch.fill(None));

    let place = Place { pattern: track.pattern(), code, index: pose.origin, cell: 0 };
    let marks = place.marks(first * per_symbol as i32).step_by(per_symbol);
    let in_view =
        levels[0].chunks(per_symbol).map(|cells| cells.iter().all(|level| !level.is_nan()));
    let symbols = (first..).zip(seen).zip(marks.zip(in_view));
    symbols
        .filter_map(|((offset, seen), (mark, in_view))| {
            Some(Symbol { offset, expected: mark.filter(|_| in_view)?.into(), seen })
        })
        .collect()
}

fn judge(
    track: &Track,
    picture: Picture,
    fit: &Refined,
    symbols: &[Symbol],
    tally: &Tally,
) -> Result<Fix, Refusal> {
    let (pose, pattern) = (&fit.pose, track.pattern());
    // Many rows of bars are tried in a picture, and a small part has few symbols to spare.
    tally.check(pattern, WARY_BITS.min(track.positions() as u32 / 2))?;
    let scale = pose.frame(0.0, 0.0).along.length();
    // A part with a similar code fits over a stretch, and then drifts off the cells.
    if fit.scatter > MAX_SCATTER * scale / pose.per_symbol()
        || (pattern.is_closed() && 2 * tally.agreed < tally.erased)
    {
        return Err(Refusal::NotOnTrack);
    }

    // The stretch with no contradiction that has the most symbols seen is held against all rivals.
    let are_joined = |a: &Symbol, b: &Symbol| {
        b.offset == a.offset + 1
            && [a, b].iter().all(|symbol| symbol.seen.is_none_or(|seen| seen == symbol.expected))
    };
    let stretches = symbols.chunk_by(are_joined).flat_map(|stretch| stretch.chunks(MAX_SYMBOLS));
    let stretch = stretches
        .max_by_key(|stretch| stretch.iter().filter(|symbol| symbol.seen.is_some()).count())
        .ok_or(Refusal::NoCode)?;
    let window: Vec<Option<u8>> = stretch.iter().map(|symbol| symbol.seen).collect();
    let (skipped, window) = cells::trimmed(&window);
    let start =
        pattern.offset(pose.origin, stretch[skipped].offset.into()).ok_or(Refusal::NotOnTrack)?;
    let margin = verdict::margin(pattern, window, start, 0)?;
    if margin < 2 && tally.contradicted > 0 {
        return Err(Refusal::NotOnTrack);
    }

    // The reference jumps when the centre crosses the picture's edge, so that must be beyond doubt.
    let centre = pose.disc_centre();
    let centre_deviation =
        |axis: usize| fit.deviation(|pose| pose.centre().map_or(0.0, |centre| centre[axis]));
    let doubt = centre.map_or(0.0, |_| 4.0 * centre_deviation(0).max(centre_deviation(1)));
    let is_inside = |inset: f64| centre.is_some_and(|centre| picture.contains(centre, inset - 0.5));
    let above_centre = is_inside(0.0);
    let reference = pose.reference(above_centre);
    let wrapped = |change: f64| {
        change - track.positions() as f64 * libm::round(change / track.positions() as f64)
    };
    let uncertainty =
        CORRELATION * fit.deviation(|pose| wrapped(pose.reference(above_centre) - reference));
    if is_inside(doubt) != is_inside(-doubt) || !(0.0..MAX_UNCERTAINTY).contains(&uncertainty) {
        return Err(Refusal::OffCentre);
    }

    let whole = libm::floor(reference);
    let index = pattern.offset(pose.origin, whole as i64).ok_or(Refusal::OffCentre)?;
    let evidence = Evidence {
        uncertainty: uncertainty as f32,
        margin: margin as f32,
        scale: scale as f32,
        contrast: fit.contrast as f32,
        blur: fit.blur as f32,
        symbols: tally.agreed,
    };
    let fraction = ((reference - whole) as f32).min(1.0_f32.next_down());
    Ok(Fix {
        fraction,
        corrected: tally.contradicted,
        checked: margin >= 2,
        evidence: Some(evidence),
        ..Fix::at(index)
    })
}
