//! Tries one reading of a scan after another, until one is convincing.

use super::{
    Scanner, align, cells,
    lattice::{self, Edges},
    fit::{self, BEYOND, Start},
    position, reread, segment,
    exposure::{self, Exposure, Sample},
    rules::{self, Case},
    warp::Warp,
};
use crate::{
    Fix, Refusal,
    locate::{
        Candidates,
        placement::Placement,
        verdict::{Setting, Weight, weigh},
    },
    math::float::nearest,
};

/// Edges are sought with these thresholds, as shares of the scan's range. The first finds faint
/// and blurred cells, and the second rides out noise.
const THRESHOLDS: [f32; 2] = [0.13, 0.3];
/// A short strip may have little of the range to itself.
const FAINT: f32 = 0.04;
/// A place is fitted again, from where its fit ended, at most this often.
const MAX_REFITS: usize = 3;
/// The expected place is given up if one cell in so many reads otherwise.
const MISREAD: usize = 16;

/// A symbol's index, and the cell at which it starts.
type Anchor = (u64, i32);

/// One scan in the lent workspace, which has an array of a value a pixel for each use.
pub(super) struct Search<'s, 'w> {
    pub(super) scanner: &'s Scanner<'s>,
    pub(super) setting: Setting,
    pub(super) exposure: Exposure,
    /// The samples, scaled to run from about 0 to 1.
    pub(super) signal: &'w mut [f32],
    edges: &'w mut [f32],
    /// After an attempt, for each cell in view, from -1 for light to 1 for dark.
    pub(super) cells: &'w mut [f32],
    pub(super) arrays: segment::Arrays<'w>,
}

/// How far one reading got.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub(super) result: Result<Fix, Refusal>,
    /// The lattice whose cells were read.
    pub(super) warp: Option<Warp>,
    pub(super) fitted: Option<Fitted>,
}

/// What the fit made of a place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fitted {
    pub(super) anchor: Anchor,
    pub(super) warp: Warp,
    pub(super) start: Start,
    pub(super) weight: Weight,
    /// The same warp, less one side of a gap across which the cells cannot be counted.
    surer: Option<Warp>,
    /// Why its cells are unclear, if they are.
    #[cfg_attr(not(feature = "alloc"), expect(dead_code, reason = "only pictures ask"))]
    pub(super) unclear: Option<Refusal>,
}

impl Attempt {
    const fn refused(cause: Refusal, warp: Option<Warp>) -> Self {
        Self { result: Err(cause), warp, fitted: None }
    }

    /// Ranks refusals by how much they say.
    fn progress(&self) -> f32 {
        let unfitted = if self.warp.is_some() { f32::MIN / 2.0 } else { f32::MIN };
        self.fitted.map_or(unfitted, |fitted| fitted.weight.over_chance)
    }
}

impl<'s, 'w> Search<'s, 'w> {
    pub(super) fn new<S: Sample>(
        scanner: &'s Scanner<'s>,
        samples: &[S],
        floats: &'w mut [f32],
    ) -> Result<Self, Refusal> {
        let pixels = samples.len();
        if pixels < lattice::MIN_EDGES * 2 {
            return Err(Refusal::TooFewSymbols);
        }
        if pixels > Scanner::MAX_PIXELS || floats.len() < Scanner::workspace_len(pixels) {
            return Err(Refusal::NoRoom);
        }
        let mut chunks = floats.chunks_exact_mut(pixels);
        let mut next = || chunks.next().unwrap_or_default();
        let (signal, edges, cells) = (next(), next(), next());
        let mut arrays = segment::Arrays::new(next);
        let exposure = exposure::load(samples, scanner, signal)?;
        arrays.bury(signal);
        Ok(Self { scanner, setting: Setting::Mounted, exposure, signal, edges, cells, arrays })
    }

    /// Tries ever coarser views of the signal, until one gives a place that is convincing.
    pub(super) fn run(&mut self) -> Attempt {
        let (&Scanner { pattern, code, scale, .. }, pixels) = (self.scanner, self.signal.len());
        let per_symbol = code.cells_per_symbol() as f32;
        let widths = scale.map(|(scale, tolerance)| {
            (scale / per_symbol / tolerance, scale / per_symbol * tolerance)
        });
        let widest = widths
            .map_or(pixels as f32 / per_symbol / pattern.order() as f32, |(_, widest)| widest);
        let bins = (0..)
            .map(|power| 1 << power)
            .take_while(|&bin| bin == 1 || (bin < pixels && 2.0 * bin as f32 <= widest));
        let is_short = align::is_short(pattern, code);

        let mut furthest = Attempt::refused(Refusal::NoCode, None);
        for bin in bins {
            for threshold in THRESHOLDS.into_iter().chain(is_short.then_some(FAINT)) {
                let (count, first_rises) =
                    exposure::find_edges(self.signal, bin, threshold, self.cells, self.edges);
                let earlier =
                    self.scanner.start.warp.filter(|_| (bin, threshold) == (1, THRESHOLDS[0]));
                if let Some(warp) = earlier.and_then(|earlier| self.edges(count).slid(&earlier)) {
                    keep_further(&mut furthest, self.attempt(warp, None));
                }
                let is_open = is_short && furthest.result.is_err();
                let found = is_open.then(|| {
                    align::find(pattern, code, (self.edges(count).places, first_rises), widths)
                });
                if let Some((place, warp)) =
                    found.flatten().filter(|(_, warp)| warp.is_mild(pixels))
                {
                    keep_further(
                        &mut furthest,
                        self.attempt(warp, Some((place.index, place.cell))),
                    );
                }
                for (stretch, fewest) in lattice::STRETCHES.into_iter().zip([0, lattice::STRETCHES[0]])
                {
                    if furthest.result.is_err() && count > fewest && threshold != FAINT {
                        keep_further(&mut furthest, self.by_lattices(count, stretch, widths));
                    }
                }
                if furthest.result.is_ok() {
                    return furthest;
                }
            }
        }
        Attempt { result: self.cause(&furthest).map_or(furthest.result, Err), ..furthest }
    }

    fn edges(&self, count: usize) -> Edges<'_> {
        let longest_run = self.scanner.code.longest_run(self.scanner.pattern) as f32;
        Edges {
            places: self.edges.get(..count).unwrap_or_default(),
            longest_run,
            pixels: self.signal.len(),
        }
    }

    /// The fault of the optics, if one says more than the furthest attempt does.
    fn cause(&self, furthest: &Attempt) -> Option<Refusal> {
        let is_borne_out = furthest.fitted.is_some_and(|fitted| {
            fitted.weight.over_chance > 0.0 && fitted.weight.contradicted < 2
        });
        let is_fine = furthest.warp.is_some_and(|warp| warp.width() < rules::FINE);
        match exposure::diagnose(self.signal, &self.exposure) {
            cause @ Some(Refusal::Saturated) => cause,
            _ if is_borne_out => None,
            // Noise has a fine beat too.
            cause @ Some(Refusal::TooNoisy | Refusal::TooDark | Refusal::TooFine) => cause,
            _ if is_fine => Some(Refusal::TooFine),
            _ if exposure::has_merged_cells(self.signal) => Some(Refusal::TooBlurred),
            // Soft edges are no fault if the cells could be told apart.
            cause => cause.filter(|_| furthest.warp.is_none()),
        }
    }

    /// Tries each lattice that a stretch of the first `count` edges suggests. Only one may be placed.
    fn by_lattices(&mut self, count: usize, stretch: usize, widths: Option<(f32, f32)>) -> Attempt {
        let (pattern, edges) = (self.scanner.pattern, self.edges(count));
        let lattices = edges.beats(stretch, widths).map(|beat| edges.lattice(&beat?));

        let mut furthest = Attempt::refused(Refusal::NoCode, None);
        for attempt in lattices.into_iter().flatten().map(|warp| self.attempt(warp, None)) {
            if let (Ok(one), Ok(other)) = (furthest.result, attempt.result)
                && pattern.distance(one.index, other.index).abs() > 1
            {
                return Attempt {
                    result: Err(Refusal::Ambiguous(Candidates::of([one.index, other.index]))),
                    ..attempt
                };
            }
            keep_further(&mut furthest, attempt);
        }
        furthest
    }

    /// Fits a place. If that moves the lattice far, sound cells may have been left out as dirt, and
    /// if a gap is in doubt, one side of it must be. Then it starts again.
    fn attempt(&mut self, warp: Warp, anchor: Option<Anchor>) -> Attempt {
        let (pixels, mut attempt) = (self.signal.len(), self.attempt_once(warp, anchor));
        for refit in 0..MAX_REFITS {
            let (Some(fitted), Some(last)) = (attempt.fitted, attempt.warp) else { break };
            let has_strayed = refit == 0 && fitted.warp.strays_from(&last, pixels);
            let next = if has_strayed {
                Some(fitted.warp)
            } else {
                fitted.surer.filter(|_| fitted.weight.over_chance > 0.0)
            };
            let Some(next) = next.filter(|next| next.is_mild(pixels)) else { break };
            attempt =
                self.attempt_once(next, if has_strayed { anchor } else { Some(fitted.anchor) });
        }
        attempt
    }

    /// Leaves the workspace as `attempt` did, since later ones have used it.
    pub(super) fn again(&mut self, attempt: Attempt) -> Attempt {
        let anchor = attempt.fitted.map(|fitted| fitted.anchor);
        attempt.warp.map_or(attempt, |warp| Attempt {
            result: attempt.result,
            ..self.attempt_once(warp, anchor)
        })
    }

    /// Reads the cells of one lattice, and fits the pattern at the `anchor` or at the place that they name.
    pub(super) fn attempt_once(&mut self, warp: Warp, anchor: Option<Anchor>) -> Attempt {
        self.try_attempt(warp, anchor).unwrap_or_else(|cause| {
            Attempt::refused(cause, Some(warp).filter(|_| cause != Refusal::NoCode))
        })
    }

    fn try_attempt(&mut self, warp: Warp, anchor: Option<Anchor>) -> Result<Attempt, Refusal> {
        let (&Scanner { pattern, code, start, scale, bend, .. }, pixels) =
            (self.scanner, self.signal.len());
        let (seen, longest_run) = (warp.view(pixels), code.longest_run(pattern));
        let levels = self.arrays.model.light.get_mut(..seen.len()).ok_or(Refusal::NoCode)?;
        levels
            .iter_mut()
            .zip(seen.clone())
            .for_each(|(level, cell)| *level = warp.middle_of(cell, self.signal));
        let soft = self.cells.get_mut(..seen.len()).ok_or(Refusal::NoCode)?;
        cells::read(levels, longest_run, soft);
        let place = match anchor.or_else(|| expected(self.scanner, &warp, seen.start, soft)) {
            Some((index, cell)) => Placement { pattern, code, index, cell },
            None => cells::find(pattern, code, soft, seen.start)?,
        };

        // From here on, `cells` holds the track's own.
        let warp = cells::bound(&place, warp, seen.clone());
        let view = warp.view(pixels);
        let soft = self.arrays.model.by_blur.get_mut(..view.len()).ok_or(Refusal::NoCode)?;
        soft.iter_mut()
            .zip(self.cells.iter().skip(view.start.abs_diff(seen.start) as usize))
            .for_each(|(to, from)| *to = *from);
        let marks =
            self.cells.get_mut(..view.len() + 2 * BEYOND as usize).ok_or(Refusal::TooFine)?;
        for (mark, dark) in marks.iter_mut().zip(place.marks(view.start - BEYOND)) {
            *mark = dark.map_or(f32::NAN, |dark| f32::from(u8::from(dark)));
        }
        let own =
            marks.get(BEYOND as usize..BEYOND as usize + view.len()).ok_or(Refusal::NoCode)?;
        self.arrays.reset();
        fit::hide_wrong_cells(&warp, view.clone(), own, &mut self.arrays);

        let fit =
            fit::refine(self.signal, marks, warp, longest_run, (start, bend), &mut self.arrays);
        let survey = position::survey(&fit, warp.field(pixels), &self.arrays);
        let (mut looks, costs, clarity) = reread::read(&fit, view, own, &mut self.arrays);
        let case =
            Case { weight: weigh(&mut looks, &place, own, self.setting, costs), survey, clarity };
        looks.write_readings(costs, self.cells);

        let surer = survey.doubt.map(|([before, after], keeps_first)| {
            let [first, last] = fit.optics.warp.ends;
            Warp {
                ends: if keeps_first { [first, Some(before + 1)] } else { [Some(after - 1), last] },
                ..fit.optics.warp
            }
        });
        let result = case.judge(&place, &fit, &self.exposure, scale.is_some());
        let start = Start {
            warp: Some(fit.optics.warp),
            blur: Some(fit.optics.blur),
            spread: fit.optics.spread,
            noise: Some(fit.noise),
        };
        let fitted = Fitted {
            anchor: (place.index, place.cell),
            warp: fit.optics.warp,
            start,
            weight: case.weight,
            surer,
            unclear: case.unclear(&fit),
        };
        Ok(Attempt { result, warp: Some(warp), fitted: Some(fitted) })
    }
}

fn keep_further(furthest: &mut Attempt, attempt: Attempt) {
    if furthest.result.is_err()
        && (attempt.result.is_ok() || attempt.progress() > furthest.progress())
    {
        *furthest = attempt;
    }
}

/// The place that `scanner` expects, if the cells `soft`, which start at `first`, read so.
fn expected(scanner: &Scanner, warp: &Warp, first: i32, soft: &[f32]) -> Option<Anchor> {
    let (&Scanner { pattern, code, .. }, spot) = (scanner, scanner.expected?);
    let cell = nearest(warp.cell(0.0) - spot.real_fraction() * code.cells_per_symbol() as f32);
    let marks = Placement { pattern, code, index: spot.index, cell }.marks(first);
    let misread = soft.iter().zip(marks).filter(|&(&soft, mark)| mark != Some(soft > 0.0)).count();
    (MISREAD * misread < soft.len()).then_some((spot.index, cell))
}
