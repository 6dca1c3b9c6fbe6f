//! Makes one attempt at a scan after another, until one is convincing.

use super::{
    align,
    attempt::{Anchor, Attempt, Fitted, LoadedScan},
    diagnosis,
    edges::Edges,
    lattice::LatticeFinder,
    position::Gap,
    setup::Setup,
    tuning,
    warp::Warp,
};
use crate::{
    Refusal,
    locate::{Candidates, verdict::tuning::MAX_STRAY_CONTRADICTIONS},
};

/// The edges that one pass over the signal looks for.
#[derive(Clone, Copy, PartialEq)]
enum Pass {
    Usual,
    Noisy,
    /// Only a short strip is sought among these, since they are mostly noise.
    Faint,
}

impl Pass {
    const fn threshold(self) -> f32 {
        match self {
            Self::Usual => tuning::EDGE_THRESHOLD,
            Self::Noisy => tuning::NOISY_EDGE_THRESHOLD,
            Self::Faint => tuning::FAINT_EDGE_THRESHOLD,
        }
    }
}

/// How much a refused attempt has to say, from least to most.
#[derive(PartialEq, PartialOrd)]
enum Progress {
    NoLattice,
    NoPlace,
    Fitted { lead_over_chance: f32 },
}

/// Looks for edges in ever coarser views of the signal. Gives the first attempt that is placed, or
/// else the one that got furthest, with the likeliest cause of its refusal.
pub(super) fn search(scan: &mut LoadedScan, edge_room: &mut [f32]) -> Attempt {
    let (setup, pixels) = (scan.setup, scan.signal.len());
    let is_short = align::is_short(setup.pattern, setup.code);
    let mut best = Attempt::NO_CODE;
    for bin in bins(setup, pixels) {
        for pass in [Pass::Usual, Pass::Noisy].into_iter().chain(is_short.then_some(Pass::Faint)) {
            let edges =
                Edges::find(scan.signal, bin, pass.threshold(), scan.scratch.binned(), edge_room);
            let longest_run = setup.longest_run() as f32;
            let finder = LatticeFinder { edges: edges.places, longest_run, pixels };

            // The last scan's lattice is quickest, and is tried only once.
            if bin == 1
                && pass == Pass::Usual
                && let Some(warp) = setup.start.warp.and_then(|earlier| finder.slide(&earlier))
                && keep_better(&mut best, attempt_with_refits(scan, warp, None))
            {
                return best;
            }
            if is_short
                && let Some(warp) = align::find(setup.pattern, setup.code, edges, setup.widths())
                && warp.is_plausible(pixels)
                && keep_better(&mut best, attempt_with_refits(scan, warp, Some(STRIP_START)))
            {
                return best;
            }
            if pass == Pass::Faint {
                continue;
            }
            if keep_better(&mut best, attempt_lattices(scan, finder, tuning::SHORT_STRETCH)) {
                return best;
            }
            if edges.places.len() > tuning::SHORT_STRETCH
                && keep_better(&mut best, attempt_lattices(scan, finder, tuning::LONG_STRETCH))
            {
                return best;
            }
        }
    }
    if let Some(fault) = fault_of_optics(scan, &best) {
        best.result = Err(fault);
    }
    best
}

/// The anchor of every warp that [`align`] finds.
const STRIP_START: Anchor = Anchor { index: 0, cell: 0 };

/// How many pixels are averaged in each view: 1, 2, 4 and so on, while cells could still be seen.
fn bins(setup: &Setup, pixels: usize) -> impl Iterator<Item = usize> + use<> {
    // With wider cells, less than one window would be in view.
    let widest =
        pixels as f32 / setup.code.cells_per_symbol() as f32 / setup.pattern.order() as f32;
    let widest = setup.widths().map_or(widest, |widths| widths.widest);
    let shows_cells =
        move |bin: usize| bin < pixels && tuning::MIN_BINS_PER_CELL * bin as f32 <= widest;
    (0..).map(|power| 1 << power).take_while(move |&bin| bin == 1 || shows_cells(bin))
}

/// Makes `attempt` the `best` if it got further. Says whether the best is now placed.
fn keep_better(best: &mut Attempt, attempt: Attempt) -> bool {
    let progress = |attempt: &Attempt| match (&attempt.fitted, &attempt.warp) {
        (Some(fitted), _) => Progress::Fitted { lead_over_chance: fitted.weight.over_chance },
        (None, Some(_)) => Progress::NoPlace,
        (None, None) => Progress::NoLattice,
    };
    if best.result.is_err() && (attempt.result.is_ok() || progress(&attempt) > progress(best)) {
        *best = attempt;
    }
    best.result.is_ok()
}

/// Tries each lattice that the clearest `stretch` of so many edges suggests.
fn attempt_lattices(scan: &mut LoadedScan, finder: LatticeFinder, stretch: usize) -> Attempt {
    let mut best = Attempt::NO_CODE;
    for local in finder.local_lattices(stretch, scan.setup.widths()).iter().flatten() {
        let Some(warp) = finder.extend(local) else { continue };
        let attempt = attempt_with_refits(scan, warp, None);
        // A verdict weighs only the places on its own lattice, so two can each be convincing.
        if let (Ok(one), Ok(other)) = (best.result, attempt.result)
            && scan.setup.pattern.distance(one.index, other.index).abs() > 1
        {
            let rivals = Candidates::of([one.index, other.index]);
            return Attempt { result: Err(Refusal::Ambiguous(rivals)), ..attempt };
        }
        keep_better(&mut best, attempt);
    }
    best
}

/// Makes an attempt, and makes it again while its fit suggests a better warp.
fn attempt_with_refits(scan: &mut LoadedScan, warp: Warp, anchor: Option<Anchor>) -> Attempt {
    let pixels = scan.signal.len();
    let mut attempt = scan.attempt(warp, anchor);
    for refit in 0..tuning::MAX_REFITS {
        let (Some(fitted), Some(read)) = (&attempt.fitted, &attempt.warp) else { break };
        let (warp, anchor) = if refit == 0 && fitted.warp.has_moved_from(read, pixels) {
            // Sound cells may have been misread, and left out as dirt.
            (fitted.warp, anchor)
        } else if let Some(gap) = fitted.doubtful_gap
            && fitted.weight.over_chance > 0.0
        {
            (larger_side(fitted.warp, gap), Some(fitted.anchor))
        } else {
            break;
        };
        if !warp.is_plausible(pixels) {
            break;
        }
        attempt = scan.attempt(warp, anchor);
    }
    attempt
}

/// `warp`, cut short one cell into a `gap` across which the cells cannot be counted.
fn larger_side(mut warp: Warp, gap: Gap) -> Warp {
    if gap.has_most_edges_before {
        warp.ends[1] = Some(gap.from + 1);
    } else {
        warp.ends[0] = Some(gap.to - 1);
    }
    warp
}

/// The fault of the optics, if one says more than the refusal of the `best` attempt does.
fn fault_of_optics(scan: &LoadedScan, best: &Attempt) -> Option<Refusal> {
    if scan.exposure.is_saturated() {
        return Some(Refusal::Saturated);
    }
    // If the track was made out, its own refusal says most.
    if let Some(Fitted { weight, .. }) = &best.fitted
        && weight.over_chance > 0.0
        && weight.contradicted <= MAX_STRAY_CONTRADICTIONS
    {
        return None;
    }
    // This comes first because noise has a fine lattice too.
    if let Some(fault) = diagnosis::fault_of_signal(scan.signal, &scan.exposure) {
        return Some(fault);
    }
    if best.warp.is_some_and(|warp| warp.width() < tuning::FINE_CELL) {
        return Some(Refusal::TooFine);
    }
    // Soft edges are no fault if the cells could be told apart.
    let is_blurred = diagnosis::has_merged_cells(scan.signal)
        || (best.warp.is_none() && diagnosis::has_soft_edges(scan.signal));
    is_blurred.then_some(Refusal::TooBlurred)
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use alloc::{vec, vec::Vec};

    use rand::{RngExt, SeedableRng};

    use super::{
        super::{fixtures, workspace::ARRAYS},
        *,
    };
    use crate::{Design, LineCode, Shape, Track, locate::motion::Spot};

    /// Places a scan of `marks` with cells of this `width`, under light that slopes a little.
    fn position(setup: &Setup, marks: &[f32], width: f32) -> Result<f64, Refusal> {
        let pixels = (width * marks.len() as f32) as usize;
        let border = |cell| width * (cell - marks.len() as f32 / 2.0);
        let light = fixtures::light(marks, border, 0.8, pixels);
        let samples: Vec<f32> =
            (0_u16..).zip(light).map(|(at, light)| light + 1e-4 * f32::from(at)).collect();
        let mut floats = vec![0.0; ARRAYS * pixels];
        let (mut scan, edge_room) = LoadedScan::new(setup, &samples, &mut floats)?;
        search(&mut scan, edge_room).result.map(|fix| fix.position())
    }

    #[test]
    fn the_place_that_was_expected_is_never_taken_on_trust() {
        let track = fixtures::drum(LineCode::Manchester);
        let marks = fixtures::marks(&track, 20, 80);
        // Those that are a window's length away look most alike.
        for index in [30, 31, 22, 38, 200] {
            let expected = Some(Spot::new(index, 0, 16));
            let setup = Setup { expected, ..Setup::new(track.pattern(), LineCode::Manchester) };
            let result = position(&setup, &marks, 3.3);
            assert!(result.is_ok_and(|at| (at - 30.0).abs() < 0.01), "{index}: {result:?}");
        }
    }

    #[test]
    fn a_stretch_that_the_track_also_has_at_twice_the_size_is_ambiguous() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let stretch: Vec<u8> = (0..70).map(|_| rng.random_range(0..2)).collect();
        let with = |rest: Vec<u8>| {
            Design::new(Shape::drum(100.0, 8.0)).symbols(&[stretch.clone(), rest].concat()).unwrap()
        };
        let read = |track: Track| {
            let marks = fixtures::marks(&track, 5, 60);
            position(&Setup::new(track.pattern(), LineCode::Plain), &marks, 7.3)
        };
        let unrelated = with((0..140).map(|_| rng.random_range(0..2)).collect());
        assert!(read(unrelated).is_ok_and(|at| (at - 35.0).abs() < 0.01));
        let doubled = read(with(stretch.iter().flat_map(|&symbol| [symbol; 2]).collect()));
        assert!(matches!(doubled, Err(Refusal::Ambiguous(_))), "{doubled:?}");
    }
}
