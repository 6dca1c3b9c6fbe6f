//! Lays the band out straight, as a line sensor would see it, and weighs its cells as a scan's are.

use alloc::{vec, vec::Vec};

use super::{
    fit::Fit,
    picture::Picture,
    pose::Pose,
    target::Target,
    tuning::{self, SAMPLES_PER_CELL},
};
use crate::{
    Refusal, Scanner,
    locate::{Cell, verdict::Weight},
};

/// The cells that a pose puts in view, and how well they bear its place out.
#[derive(Default)]
pub(super) struct CellsInView {
    pub(super) weight: Weight,
    /// Why the cells are unclear, if they are.
    pub(super) unclear: Option<Refusal>,
    /// In symbols from the pose's origin.
    pub(super) cells: Vec<Cell>,
    /// For each, how far past where the pose has it the scanner's own fit puts it, in symbols.
    pub(super) shifts: Vec<f64>,
    /// The most edges in any one stretch that was not read.
    pub(super) unread_edges: usize,
}

/// The brightness of the band's inner and outer lane at one place, if that is in view.
type Lanes = Option<(f32, f32)>;

pub(super) fn read(target: &Target, picture: Picture, fit: &Fit) -> Option<CellsInView> {
    let pose = fit.pose();
    let colour_change = tuning::COLOUR_CHANGE * fit.estimate.contrast as f32;
    let (lanes, origin) = unroll(pose, picture)?;
    let scan = merge_lanes(&lanes, colour_change);

    let blur_in_cells = libm::hypot(fit.blur, tuning::SAMPLING_BLUR) / pose.cell_length();
    let blur = blur_in_cells * SAMPLES_PER_CELL as f64;
    // Unless the band's curve shows which way it runs, places that fit it backwards are rivals too.
    let either_way = !fit.is_curved;
    let mut workspace = vec![0.0; Scanner::workspace_len(scan.len())];
    let inspection = target.scanner().verify(
        &scan,
        (pose.origin, origin),
        (SAMPLES_PER_CELL as f32, blur as f32),
        either_way,
        &mut workspace,
    );
    let best = inspection.best()?;

    let samples_per_symbol = SAMPLES_PER_CELL as f64 * pose.cells_per_symbol();
    let to_symbols = |sample: f64| (sample - f64::from(origin)) / samples_per_symbol;
    let to_sample = |along: f64| (along * samples_per_symbol + f64::from(origin)) as usize;
    let (mut cells, mut shifts) = (vec![], vec![]);
    for (number, cell) in (best.first..).zip(inspection.cells()) {
        let middle = ((cell.from + cell.to) / 2.0) as usize;
        if lanes.get(middle).is_some_and(Option::is_some) {
            let (from, to) = (to_symbols(cell.from), to_symbols(cell.to));
            cells.push(Cell { from, to, ..cell });
            shifts.push(from - f64::from(number) / pose.cells_per_symbol());
        }
    }
    let unread_edges = cells
        .split(|cell| cell.dark.is_some())
        .filter_map(|unread| {
            scan.get(to_sample(unread.first()?.from)..to_sample(unread.last()?.to))
        })
        .map(|unread| count_edges(unread, colour_change))
        .fold(0, usize::max);
    Some(CellsInView { weight: best.weight, unclear: best.unclear, cells, shifts, unread_edges })
}

/// Samples the band evenly over all of it that is in view. Also gives the number of the sample at which
/// the pose's origin starts.
fn unroll(pose: &Pose, picture: Picture) -> Option<(Vec<Lanes>, f32)> {
    let samples_per_symbol = SAMPLES_PER_CELL as f64 * pose.cells_per_symbol();
    let before_origin = (pose.reach() * samples_per_symbol) as usize;
    let count = (2.0 * pose.reach() * samples_per_symbol) as usize;
    let sample = |number: usize| {
        let along = (number as f64 + 0.5 - before_origin as f64) / samples_per_symbol;
        let axes = pose.axes(along, 0.0);
        if !pose.is_readable(&axes) {
            return None;
        }
        let (min_rows, max_rows) = tuning::LANE_ROWS;
        let rows = ((axes.across.length() / 2.0) as u32).clamp(min_rows, max_rows);
        let lane = |across: f64| {
            picture.mean(axes.at + axes.across * across, axes.across * tuning::LANE_SPAN, rows)
        };
        Some((lane(-tuning::LANE_ACROSS)?, lane(tuning::LANE_ACROSS)?))
    };
    let mut lanes: Vec<Lanes> = (0..count).map(sample).collect();

    let margin = tuning::MARGIN_CELLS * SAMPLES_PER_CELL;
    let first = lanes.iter().position(Option::is_some)?.saturating_sub(margin);
    lanes.truncate(lanes.iter().rposition(Option::is_some)? + margin);
    lanes.drain(..first);
    Some((lanes, before_origin as f32 - first as f32))
}

/// The mean of the two lanes, or NaN where they differ so much that something must cover one.
fn merge_lanes(lanes: &[Lanes], colour_change: f32) -> Vec<f32> {
    let mut scan = Vec::with_capacity(lanes.len());
    for stretch in lanes.chunks(tuning::SHADING_CELLS * SAMPLES_PER_CELL) {
        // The light may differ across the band, so only a difference beyond the usual one counts.
        let differences = stretch.iter().flatten().map(|(inner, outer)| inner - outer);
        let shading = differences.clone().sum::<f32>() / differences.count() as f32;
        scan.extend(stretch.iter().map(|&lanes| match lanes {
            Some((inner, outer)) if (inner - outer - shading).abs() < colour_change => {
                (inner + outer) / 2.0
            }
            _ => f32::NAN,
        }));
    }
    scan
}

/// How often `levels` swing by more than `threshold`.
fn count_edges(levels: &[f32], threshold: f32) -> usize {
    let (mut least, mut most) = (f32::NAN, f32::NAN);
    let mut count = 0;
    for &level in levels {
        (least, most) = (least.min(level), most.max(level));
        if most - least > threshold {
            (least, most) = (level, level);
            count += 1;
        }
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        LineCode,
        vision::fixtures::{DARK, Disc, LIGHT},
    };

    #[test]
    fn each_cell_reads_as_it_is_drawn_and_those_that_are_half_covered_are_unread() {
        let disc = Disc::new(32, LineCode::Manchester);
        let drawn = disc.picture_with(|at, across| {
            (24.0..26.0).contains(&at).then_some(if across > 0.0 { DARK } else { LIGHT })
        });
        let fit = disc.fit(drawn.picture());
        let seen = read(&disc.target(), drawn.picture(), &fit).unwrap();

        let marks: Vec<u8> = disc.track.cells().collect();
        assert!(seen.cells.len() >= 62 && seen.weight.contradicted == 0 && seen.unread_edges <= 2);
        for cell in seen.cells {
            let at = (fit.pose().origin as f64 + (cell.from + cell.to) / 2.0).rem_euclid(32.0);
            let expected = (!(24.0..26.0).contains(&at)).then(|| marks[(2.0 * at) as usize] == 1);
            assert_eq!(cell.dark, expected, "{at}");
        }
    }

    #[test]
    fn a_covered_lane_is_erased_but_uneven_light_is_not() {
        let mut lanes = [Some((200.0, 100.0)); 20];
        (lanes[3], lanes[7]) = (None, Some((40.0, 100.0)));
        for (number, level) in merge_lanes(&lanes, 60.0).into_iter().enumerate() {
            assert!(if [3, 7].contains(&number) { level.is_nan() } else { level == 150.0 });
        }
    }

    #[test]
    fn a_slow_edge_counts_once_and_ripples_and_erasures_do_not() {
        let levels = [0.0, 2.0, 0.0, 4.0, 7.0, 10.0, f32::NAN, 9.0, 10.0, 1.0];
        assert_eq!(count_edges(&levels, 6.0), 2);
    }
}
