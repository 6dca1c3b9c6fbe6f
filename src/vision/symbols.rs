//! Lays the band out straight, as a line sensor would see it, and weighs its cells as a scan's are.

use alloc::{vec, vec::Vec};

use super::{Picture, refine::Refined};
use crate::{
    Refusal, Scanner,
    locate::{Cell, verdict::Weight},
};

/// The band is read at these places across it. Where they differ by this share of the contrast,
/// something covers it.
const ACROSS: [f64; 2] = [-0.35, 0.35];
const UNLIKE: f32 = 0.6;
/// Each cell gets this many samples.
const SAMPLES: usize = 3;
/// Cells this far beyond the band's last in view are still laid out, to blur into it.
const MARGIN: usize = 2 * SAMPLES;

pub(super) struct Reading {
    pub(super) weight: Weight,
    /// Why the cells are unclear, if they are.
    pub(super) unclear: Option<Refusal>,
    /// In symbols from the pose's origin.
    pub(super) cells: Vec<Cell>,
    /// For each, how far past where the pose has it the fit of all the samples puts it, in symbols.
    pub(super) drifts: Vec<f64>,
    /// The most edges in any one stretch that was not read.
    pub(super) strays: usize,
}

/// If the band could be running `either_way`, places that fit it backwards are rivals too.
pub(super) fn read(
    scanner: &Scanner,
    picture: Picture,
    fit: &Refined,
    either_way: bool,
) -> Option<Reading> {
    let (pose, per_symbol) = (&fit.pose, SAMPLES as f64 * fit.pose.per_symbol());
    let (before, count) =
        ((pose.reach() * per_symbol) as usize, (2.0 * pose.reach() * per_symbol) as usize);
    let sample = |at: usize| {
        let axes = pose.axes((at as f64 + 0.5 - before as f64) / per_symbol, 0.0);
        let rows = ((axes.across.length() / 2.0) as u32).clamp(3, 8);
        let [inner, outer] = ACROSS
            .map(|across| picture.mean(axes.at + axes.across * across, axes.across * 0.3, rows));
        Some((inner?, outer?)).filter(|_| pose.shows(&axes))
    };
    let both: Vec<Option<(f32, f32)>> = (0..count).map(sample).collect();
    let first = both.iter().position(Option::is_some)?.saturating_sub(MARGIN);
    let both = &both[first..(both.iter().rposition(Option::is_some)? + MARGIN).min(count)];

    // Light may differ across the band, so only what differs from the cells about it counts.
    let difference = |near: &[Option<(f32, f32)>]| {
        let differences = near.iter().flatten().map(|(inner, outer)| inner - outer);
        differences.clone().sum::<f32>() / differences.count() as f32
    };
    let level = |pair: &Option<(f32, f32)>, usual: f32| {
        pair.filter(|(inner, outer)| (inner - outer - usual).abs() < UNLIKE * fit.contrast as f32)
            .map_or(f32::NAN, |(inner, outer)| (inner + outer) / 2.0)
    };
    let profile: Vec<f32> = both
        .chunks(16 * SAMPLES)
        .map(|near| (near, difference(near)))
        .flat_map(|(near, usual)| near.iter().map(move |pair| level(pair, usual)))
        .collect();

    let (start, mut workspace) =
        (before as f32 - first as f32, vec![0.0; Scanner::workspace_len(profile.len())]);
    let blur = libm::hypot(fit.blur, 0.5) / pose.cell() * SAMPLES as f64;
    let inspection = scanner.verify(
        &profile,
        (pose.origin, start),
        (SAMPLES as f32, blur as f32),
        either_way,
        &mut workspace,
    );
    let best = inspection.best()?;
    let in_symbols = |sample: f64| (sample - f64::from(start)) / per_symbol;
    let is_in_view =
        |cell: &Cell| both.get(((cell.from + cell.to) / 2.0) as usize).is_some_and(Option::is_some);
    let place = |(number, cell): (i32, Cell)| {
        let (from, to) = (in_symbols(cell.from), in_symbols(cell.to));
        (Cell { from, to, ..cell }, from - f64::from(number) / pose.per_symbol())
    };
    let (cells, drifts): (Vec<Cell>, _) = (best.first..)
        .zip(inspection.cells())
        .filter(|(_, cell)| is_in_view(cell))
        .map(place)
        .unzip();
    let sample_at = |place: f64| (place * per_symbol + f64::from(start)) as usize;
    let strays = cells
        .split(|cell| cell.dark.is_some())
        .filter_map(|unread| {
            profile.get(sample_at(unread.first()?.from)..sample_at(unread.last()?.to))
        })
        .map(|unread| edges(unread, UNLIKE * fit.contrast as f32))
        .fold(0, usize::max);
    Some(Reading { weight: best.weight, unclear: best.unclear, cells, drifts, strays })
}

/// How often `levels` swing by more than `threshold`.
fn edges(levels: &[f32], threshold: f32) -> usize {
    let (mut least, mut most, mut count) = (f32::NAN, f32::NAN, 0);
    for &level in levels {
        (least, most) = (least.min(level), most.max(level));
        if most - least > threshold {
            (least, most, count) = (level, level, count + 1);
        }
    }
    count
}
