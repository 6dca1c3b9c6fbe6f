//! Reads every cell that a pose puts in view, and decides whether they bear it out.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{
    Picture, Pose,
    refine::{self, Refined},
    seed::{MIN_BULGE, Seed},
};
use crate::{
    Fix, LineCode, Locator, Refusal, Track,
    locate::{
        Candidates, Evidence,
        scan::cells::{self, MAX_SYMBOLS, Place},
        search,
        tally::{self, Tally, WARY_BITS},
    },
};

/// The lead in support by which one way of reading a band beats the other.
pub(super) const DECISIVE: i64 = 6;
/// Cells are read at these places across the band, and must read alike at both.
const ACROSS: [f64; 2] = [-0.35, 0.35];
/// Clutter passes for a symbol now and then, but seldom for this many in a row.
const MIN_STRETCH: usize = 4;
/// Dirt has few edges. So many among so many cells that do not agree are another part's code.
const STRAYS: (usize, usize) = (8, 32);
/// The edges of a true fit scatter by less than this share of a cell.
const MAX_SCATTER: f64 = 0.1;
/// Perspective can nearly fit so few symbols of a part of another length. Then the scatter must be
/// under this share of a cell and so many pixels.
const GLIMPSE: (u32, f64, f64) = (32, 0.01, 0.25);
/// In symbols. With more, half a symbol would be within reach of the noise. A bend is allowed
/// more, since its share is worked out from the size that it has, and has no long tail.
const MAX_UNCERTAINTY: f64 = 0.06;
const MAX_BENT_UNCERTAINTY: f64 = 0.2;
/// A curl moves a disc's apparent centre by about this many times the misfit that it leaves.
const LEVERAGE: f64 = 2.5;
/// A bend has too much freedom for fewer symbols, and says nothing below this misfit in pixels.
const MIN_BENT_SUPPORT: i64 = 40;
const MIN_BEND: f64 = 0.05;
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
    /// How many plain edges there are in it, if it does not read as the track says.
    strays: usize,
}

impl Reading {
    /// Fits a pose to `seed`, and reads the cells. A disc is taken as flat unless a bent one fits
    /// far better, since a bend leaves its centre in doubt.
    pub(super) fn of_seed(
        track: &Track,
        picture: Picture,
        seed: &Seed,
        inverted: bool,
    ) -> Option<Self> {
        let attempt = |may_bend| {
            let fit = refine::refine(track, picture, seed, may_bend, inverted)?;
            Some((Self::new(track, picture, &fit, inverted), fit.misfit))
        };
        let (flat, misfit) = attempt(false)?;
        let unread = flat.cells.iter().filter(|(_, dark)| dark.is_none()).count();
        let is_doubtful =
            flat.result.is_err() || misfit > MIN_BEND || 16 * unread > flat.cells.len();
        let is_better = |(bent, bent_misfit): &(Self, f64)| {
            let lead = bent.support - flat.support;
            lead > flat.support / 8
                || (lead > -DECISIVE && 2.0 * bent_misfit < misfit && misfit > MIN_BEND)
        };
        let bent = (is_doubtful && flat.support >= MIN_BENT_SUPPORT && flat.pose.can_bend())
            .then(|| attempt(true));
        Some(bent.flatten().filter(is_better).map_or(flat, |(bent, _)| bent))
    }

    fn new(track: &Track, picture: Picture, fit: &Refined, inverted: bool) -> Self {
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
    let first_sight = seen.clone();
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
    let is_edge = |cell: &usize| {
        let steps = levels.each_ref().map(|row| {
            row.get(cell + 1).map_or(0.0, |next| f64::from(next - row[*cell]) / fit.contrast)
        });
        steps.iter().all(|&step| step > 0.35) || steps.iter().all(|&step| step < -0.35)
    };
    let symbol = |(i, (mark, in_view)): (usize, (Option<bool>, bool))| {
        let expected = u8::from(mark.filter(|_| in_view)?);
        let strays = (i * per_symbol..(i + 1) * per_symbol)
            .filter(|_| first_sight[i] != Some(expected))
            .filter(is_edge)
            .count();
        Some(Symbol { offset: first + i as i32, expected, seen: seen[i], strays })
    };
    marks.zip(in_view).enumerate().filter_map(symbol).collect()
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
    let span = STRAYS.1 / track.line_code().cells_per_symbol();
    let has_strays = symbols
        .windows(span)
        .any(|near| near.iter().map(|symbol| symbol.strays).sum::<usize>() >= STRAYS.0);
    let cell = scale / pose.per_symbol();
    let is_glimpse = tally.erased > 0 && tally.agreed < GLIMPSE.0;
    let max_scatter =
        (MAX_SCATTER * cell).min(if is_glimpse { GLIMPSE.1 * cell + GLIMPSE.2 } else { f64::MAX });
    if (has_strays && pose.centre().is_some())
        || fit.scatter > max_scatter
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
    let margin = tally::margin(pattern, window, start, 0)?;
    // Bloom can take a cell off every run of a plain track, and leave what looks like another stretch.
    let may_be_eroded = track.line_code() == LineCode::Plain && tally.lone != [true; 2];
    if tally.contradicted > 0 && (margin < 2 || may_be_eroded) {
        return Err(Refusal::NotOnTrack);
    }

    if !is_curved(pose, symbols) {
        check_direction(track, symbols, start)?;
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
    let noise =
        CORRELATION * fit.deviation(|pose| wrapped(pose.reference(above_centre) - reference));
    let warp = if above_centre { LEVERAGE } else { 1.0 } * fit.misfit / scale;
    let uncertainty = libm::hypot(noise, warp);
    if is_inside(doubt) != is_inside(-doubt) || !(fit.is_bent() || noise < MAX_UNCERTAINTY) {
        return Err(Refusal::OffCentre);
    }
    if !(0.0..MAX_BENT_UNCERTAINTY).contains(&uncertainty) {
        return Err(Refusal::NotFlat);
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

/// Whether the stretch that was seen bends enough to show which way a disc's track runs.
fn is_curved(pose: &Pose, symbols: &[Symbol]) -> bool {
    let seen: Vec<f64> = symbols
        .iter()
        .filter(|symbol| symbol.seen.is_some())
        .map(|symbol| symbol.offset.into())
        .collect();
    let [from, by, to] =
        [0, 1, 2].map(|third| pose.frame(seen[(seen.len() - 1) * third / 2], 0.0).at);
    pose.centre().is_some() && (by - from).cross((to - from).unit()).abs() > MIN_BULGE
}

/// Refuses if what was seen fits the track backwards too, or nearly, whether or not a reading that
/// way got as far as this one.
fn check_direction(track: &Track, symbols: &[Symbol], index: u64) -> Result<(), Refusal> {
    let count_seen =
        |stretch: &&[Symbol]| stretch.iter().filter(|symbol| symbol.seen.is_some()).count();
    let stretches = symbols
        .chunk_by(|a, b| b.offset == a.offset + 1)
        .flat_map(|stretch| stretch.chunks(MAX_SYMBOLS));
    let stretch = stretches.max_by_key(count_seen).unwrap_or_default();
    let errors = stretch
        .iter()
        .filter(|symbol| symbol.seen.is_some_and(|seen| seen != symbol.expected))
        .count() as u32;
    let turned = u8::from(track.line_code() == LineCode::Manchester);
    let backwards: Vec<Option<u8>> =
        stretch.iter().rev().map(|symbol| symbol.seen.map(|seen| seen ^ turned)).collect();
    let rivals = search::search(
        track.pattern(),
        cells::trimmed(&backwards).1,
        errors + errors.min(1),
        Locator::DEFAULT_WORK_LIMIT,
    )?;
    rivals
        .best()
        .map_or(Ok(()), |rival| Err(Refusal::Ambiguous(Candidates::of([index, rival.index]))))
}
