//! Fits a pose to the band's edges, spreading out from where the code was first read.

use alloc::{vec, vec::Vec};

use super::{
    Picture,
    edges::{self, Border, Edge, Probe},
    pose::{BENDS, DISTORTION, Pose, TERMS},
    seed::{MIN_BULGE, Seed, Station},
};
use crate::{
    Track,
    locate::placement::Placement,
    math::{Point, Squares, point},
};

/// The pose's terms, the two biases of an edge, and the observation.
const COLUMNS: usize = TERMS + 3;
/// How far each unknown is expected to lie from its first value. A tilt of 30 degrees gives
/// perspective of about 0.25.
#[rustfmt::skip]
const EXPECTED: [f64; TERMS + 2] = [
    0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.3, 0.3, 0.4, // The camera's matrix.
    0.06, FIXED, 0.6,                                      // Distortion, and the band's width.
    FIXED, FIXED, FIXED, FIXED, FIXED, FIXED,              // Bends.
    1.0, 0.5,                                              // The biases, in pixels.
];
const FIXED: f64 = 1e-9;
/// What is expected of each bend where one is allowed, as a share of a disc's radius.
const BENT: f64 = 0.01;
const MAX_ROUNDS: usize = 16;
/// Borders are taken in blocks of this many. Only so many blocks are measured while the pose
/// spreads, and at the end.
const BLOCK: usize = 12;
const ROUGH_BLOCKS: usize = 16;
const FINE_BLOCKS: usize = 64;
/// Pixels added to the edges' scatter, step by step. While the pose spreads, the newest edges miss
/// by most and must not be taken for outliers; nor is the pose as sure as the scatter suggests.
const ROUGH: [f64; 3] = [2.0, 0.6, 0.2];
const FINE: [f64; 2] = [0.05, 0.003];
/// The spreading is done once a round moves the band by less than this many pixels.
const SETTLED: f64 = 0.5;
/// How many times narrower each look for an edge is than the last.
const NARROWING: f64 = 3.0;
/// For normal errors.
const MEDIAN_TO_DEVIATION: f64 = 1.483;
/// Distortion counts once it stands this many variances out of the noise. From the second figure
/// on, it adds to the uncertainty.
const DISTORTION_THRESHOLD: f64 = 7.0;
const DOUBT_THRESHOLD: f64 = 4.0;
/// A block is measured once the pose places it to within this share of a cell.
const SURE: f64 = 0.15;
/// An edge that misses by this many standard deviations has no weight.
const CUTOFF: f64 = 4.7;
/// Further off than this share of a cell, an edge is not just roughly measured.
const DISPLACED: f64 = 0.16;
const MIN_EDGES: usize = 12;
/// The misfit is judged over stretches of this many edges. Up to this many pixels of it come of
/// how the edges fall on the pixels, and average out.
const STRETCH: usize = 24;
const SLIGHT_MISFIT: f64 = 0.02;

/// The misfit at one place is judged by so many edges in each row. Noise alone scatters them by up
/// to so many pixels.
const NEAREST: usize = 8;
pub(super) const SLIGHT_SCATTER: f64 = 0.04;

/// A pose that is fitted to edges.
pub(super) struct Refined {
    pub(super) pose: Pose,
    pub(super) blur: f64,
    /// The median contrast of the edges, and how far they scatter in pixels.
    pub(super) contrast: f64,
    pub(super) scatter: f64,
    /// How far whole stretches of edges lie off the pose, in pixels. That does not average out.
    pub(super) misfit: f64,
    /// On a track with few borders, the share of plain edges that lie well off theirs.
    pub(super) displaced: f64,
    /// Whether the edges that were seen bend enough to show which way a disc's track runs.
    pub(super) is_curved: bool,
    /// The pose with all the distortion that was found, and how likely that is to be real.
    doubted: (Pose, f64),
    biases: [f64; 2],
    /// What the terms are drawn toward, and how far from that each unknown is expected.
    first: [f64; TERMS],
    expected: [f64; TERMS + 2],
    squares: Squares<COLUMNS, f64>,
    /// The borders between cells, as last measured.
    edges: Vec<Edge>,
    /// The first and the last place on the track that were measured.
    extent: [f64; 2],
}

/// How freely the part is taken to lie.
#[derive(Clone, Copy)]
pub(super) enum Lie<'l> {
    Flat,
    /// Starting from where a flat fit ended, if one did.
    Bent(Option<&'l Refined>),
}

pub(super) fn refine(
    track: &Track,
    picture: Picture,
    seed: &Seed,
    lie: Lie,
    inverted: bool,
) -> Option<Refined> {
    let (mut from, mut to) = (seed.pins.first()?.0, seed.pins.last()?.0);
    let mut fit = Refined::pinned(seed, matches!(lie, Lie::Bent(_)));
    if let Lie::Bent(Some(flat)) = lie {
        (fit.pose, fit.biases, [from, to]) = (flat.pose, flat.biases, flat.extent);
    }
    let place = Placement {
        pattern: track.pattern(),
        code: track.line_code(),
        index: fit.pose.origin,
        cell: 0,
    };
    let borders = edges::borders(&place, &fit.pose);
    let blocks: Vec<&[Border]> = borders.chunks(BLOCK).collect();
    let mut edges = vec![];

    let probe = Probe { picture, inverted, reach: f64::MAX, rows: 2 };
    let overlaps =
        |block: &&[Border]| block[block.len() - 1].position >= from && block[0].position <= to;
    let mut chosen: Vec<bool> = blocks.iter().map(overlaps).collect();
    for _ in 0..MAX_ROUNDS {
        measure(&probe, &fit.pose, &blocks, &chosen, ROUGH_BLOCKS, &mut edges)?;
        let moved = fit.adjust(&edges, &ROUGH);
        let mut has_grown = false;
        for (block, chosen) in blocks.iter().zip(&mut chosen).filter(|(_, chosen)| !**chosen) {
            *chosen = fit.is_sure_of(&block[block.len() / 2], picture);
            has_grown |= *chosen;
        }
        if !has_grown && moved < SETTLED {
            break;
        }
    }
    let mut measured =
        blocks.iter().zip(&chosen).filter(|(_, chosen)| **chosen).flat_map(|(block, _)| *block);
    fit.extent = [measured.next()?.position, measured.next_back()?.position];
    // A narrow look is less noisy and less troubled by shading, now that the edges are known.
    let probe = Probe { reach: 2.2 * fit.blur + 1.0, ..probe };
    // A wide look places an edge only to within one of its samples, so close in by stages.
    let mut reach = fit.pose.cell() / 2.0;
    while reach > NARROWING * probe.reach && reach.is_finite() {
        reach /= NARROWING;
        measure(&Probe { reach, ..probe }, &fit.pose, &blocks, &chosen, ROUGH_BLOCKS, &mut edges)?;
        fit.adjust(&edges, &ROUGH);
    }
    measure(&probe, &fit.pose, &blocks, &chosen, ROUGH_BLOCKS, &mut edges)?;
    fit.adjust(&edges, &FINE);
    measure(&Probe { rows: 10, ..probe }, &fit.pose, &blocks, &chosen, FINE_BLOCKS, &mut edges)?;
    fit.adjust(&edges, &FINE);
    fit.doubt_distortion(&edges);
    fit.misfit = fit.misfit_of(&edges);
    let [from, by, to] =
        [0, 1, 2].map(|third| fit.pose.pixel_at(&edges[(edges.len() - 1) * third / 2].along, 0.0));
    fit.is_curved =
        fit.pose.centre().is_some() && (by - from).cross((to - from).unit()).abs() > MIN_BULGE;
    fit.edges = edges.iter().filter(|edge| !edge.is_rim).copied().collect();
    if blocks.len() <= ROUGH_BLOCKS {
        edges.clear();
        Probe { reach: f64::MAX, ..probe }.measure(&fit.pose, &borders, &mut edges);
        fit.displaced = fit.share_displaced(&edges);
    }
    fit.pose.is_plausible().then_some(fit)
}

/// Measures the chosen blocks, or an even share of them, into `edges`. Fails if they have too few.
fn measure(
    probe: &Probe,
    pose: &Pose,
    blocks: &[&[Border]],
    chosen: &[bool],
    most: usize,
    edges: &mut Vec<Edge>,
) -> Option<()> {
    let chosen = blocks.iter().zip(chosen).filter(|(_, chosen)| **chosen);
    let every = chosen.clone().count().div_ceil(most).max(1);
    edges.clear();
    chosen.step_by(every).for_each(|(block, _)| probe.measure(pose, block, edges));
    (edges.len() >= MIN_EDGES).then_some(())
}

impl Refined {
    /// The standard deviation of anything that is worked out from the pose.
    pub(super) fn deviation(&self, of: impl Fn(&Pose) -> f64) -> f64 {
        const NUDGE: f64 = 1e-7;
        let (value, mut gradient) = (of(&self.pose), [0.0; COLUMNS]);
        for (term, slope) in gradient.iter_mut().enumerate().take(TERMS) {
            let mut nudged = self.pose;
            nudged.terms[term] += NUDGE;
            *slope = (of(&nudged) - value) / NUDGE;
        }
        let (doubt, odds) = (of(&self.doubted.0) - value, self.doubted.1);
        libm::sqrt(self.squares.covariance(gradient, gradient) + odds * doubt * doubt)
    }

    /// How far the band is likely to lie off the pose at `pixel`, which is level with `along`, by the
    /// edges nearest to that. A real part is wrinkled, and its errors of print and tone are not noise.
    pub(super) fn local_misfit(&self, pixel: Point, along: f64) -> f64 {
        let axes = self.pose.axes(along, 0.0);
        let [inner, outer] = [false, true].map(|is_outer| {
            let mut side: Vec<&Edge> =
                self.edges.iter().filter(|edge| (edge.across > 0.0) == is_outer).collect();
            let distance = |edge: &Edge| (edge.seen - axes.at).cross(axes.across).abs();
            side.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
            median(side.iter().take(NEAREST).map(|edge| self.miss(edge)))
        });
        // In units of the distance from the band's middle to either row of edges.
        let across =
            (pixel - axes.at).dot(axes.across) / axes.across.dot(axes.across) / edges::ACROSS[1];
        let miss = (inner + outer + across * (outer - inner)) / 2.0;
        let leverage = libm::hypot(1.0, across) / libm::sqrt(NEAREST as f64);
        libm::hypot(
            evident(miss, self.scatter * leverage),
            evident(self.scatter, SLIGHT_SCATTER) * leverage / 2.0,
        )
    }

    pub(super) fn is_bent(&self) -> bool {
        self.expected[BENDS.start] > FIXED
    }

    fn pinned(seed: &Seed, may_bend: bool) -> Self {
        let &Seed { pose, ref pins, blur, .. } = seed;
        let mut fit = Self {
            pose,
            blur,
            contrast: 0.0,
            scatter: 0.0,
            misfit: 0.0,
            displaced: 0.0,
            is_curved: false,
            doubted: (pose, 0.0),
            biases: [0.0; 2],
            first: [0.0; TERMS],
            expected: EXPECTED,
            squares: Squares::EMPTY,
            edges: vec![],
            extent: [0.0; 2],
        };
        if may_bend {
            fit.expected[BENDS].fill(BENT);
        }
        let mut edges = vec![];
        for &(along, Station { middle, half }) in pins {
            for (across, normal) in [-1.0, 1.0].into_iter().flat_map(|across| {
                [point(1.0, 0.0), point(0.0, 1.0)].map(|normal| (across, normal))
            }) {
                edges.push(Edge {
                    along: pose.along(along),
                    across,
                    seen: middle + half * across,
                    normal,
                    biases: [0.0; 2],
                    contrast: 1.0,
                    is_rim: true,
                });
            }
        }
        for _ in 0..6 {
            fit.step(&edges, |_, _| 0.25);
        }
        // The linear terms may be anything; the others are still best expected at zero.
        fit.first[..8].copy_from_slice(&fit.pose.terms[..8]);
        fit
    }

    fn is_sure_of(&self, border: &Border, picture: Picture) -> bool {
        let axes = self.pose.axes_at(&border.along, 0.0);
        let deviation = |direction: Point| {
            let row =
                padded(self.pose.gradient(&border.along, 0.0, direction.unit()).1, [0.0; 2], 0.0);
            libm::sqrt(self.squares.covariance(row, row))
        };
        let cell = axes.along.length() / self.pose.per_symbol();
        picture.contains(axes.at, -(BLOCK as f64) * cell)
            && self.pose.shows(&axes)
            && deviation(axes.across.left()) < SURE * cell
            && deviation(axes.along.left()) < SURE * axes.across.length()
    }

    /// Fits the pose to `edges`, in one step for each of `floors`. Returns about how far it moved.
    fn adjust(&mut self, edges: &[Edge], floors: &[f64]) -> f64 {
        self.contrast = median(edges.iter().map(|edge| edge.contrast));
        let before = self.pose;
        for floor in floors {
            let scatter = |is_rim| {
                let misses = edges
                    .iter()
                    .filter(|edge| edge.is_rim == is_rim)
                    .map(|edge| self.miss(edge).abs());
                MEDIAN_TO_DEVIATION * median(misses) + floor
            };
            let (scatters, contrast) = ([scatter(false), scatter(true)], self.contrast);
            self.scatter = scatters[0];
            // Tukey's weight, which lets go of whatever is covered.
            self.step(edges, |edge, miss| {
                let scatter = scatters[usize::from(edge.is_rim)];
                let inside = (1.0 - miss * miss / (CUTOFF * CUTOFF * scatter * scatter)).max(0.0);
                let root = inside * (edge.contrast / contrast).min(1.0) / scatter;
                root * root
            });
        }
        let at = |pose: &Pose, edge: &Edge| pose.pixel_at(&edge.along, edge.across);
        edges
            .iter()
            .step_by(16)
            .map(|edge| (at(&self.pose, edge) - at(&before, edge)).length())
            .fold(0.0, f64::max)
    }

    /// Keeps only as much distortion as is evident. Round a ring it is much like perspective, so
    /// always allowing for it would make a good lens's positions several times as noisy.
    /// Bends, if there are any, are expected to be as large as those found.
    fn doubt_distortion(&mut self, edges: &[Edge]) {
        let [first, second] = DISTORTION;
        let (found, deviation) = (self.pose.terms[first], self.deviation(|pose| pose.terms[first]));
        let evident = (found * found - DISTORTION_THRESHOLD * deviation * deviation).max(0.0);
        self.expected[first] = libm::sqrt(evident.max(0.02 * deviation * deviation));
        self.expected[second] = libm::sqrt(evident) / 2.0 + FIXED;
        self.doubted =
            (self.pose, (1.0 - DOUBT_THRESHOLD * deviation * deviation / (found * found)).max(0.0));
        if self.is_bent() {
            // Only about two of the bends differ from perspective, and the rest must be as large.
            let squares: f64 = self.pose.terms[BENDS].iter().map(|bend| bend * bend).sum();
            self.expected[BENDS].fill(libm::sqrt(squares / 2.0) + 2.0 * FIXED);
        }
        self.adjust(edges, &FINE[1..]);
    }

    fn misfit_of(&self, edges: &[Edge]) -> f64 {
        let misses: Vec<f64> =
            edges.iter().filter(|edge| !edge.is_rim).map(|edge| self.miss(edge)).collect();
        // Neighbours differ by the noise alone, and the median of a stretch keeps a share of that.
        let noise =
            MEDIAN_TO_DEVIATION * median(misses.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
        let offsets =
            misses.chunks_exact(STRETCH).map(|stretch| median(stretch.iter().copied()).abs());
        let offset = MEDIAN_TO_DEVIATION * median(offsets);
        libm::sqrt(
            (offset * offset
                - 2.0 * noise * noise / STRETCH as f64
                - SLIGHT_MISFIT * SLIGHT_MISFIT)
                .max(0.0),
        )
    }

    fn share_displaced(&self, edges: &[Edge]) -> f64 {
        let plain = edges.iter().filter(|edge| !edge.is_rim && edge.contrast > 0.6 * self.contrast);
        let is_displaced = |edge: &&Edge| {
            let symbol = self.pose.axes_at(&edge.along, edge.across).along.length();
            self.miss(edge).abs() > DISPLACED * symbol / self.pose.per_symbol()
        };
        plain.clone().filter(is_displaced).count() as f64 / plain.count().max(1) as f64
    }

    fn miss(&self, edge: &Edge) -> f64 {
        self.miss_from(edge, self.pose.pixel_at(&edge.along, edge.across))
    }

    fn miss_from(&self, edge: &Edge, expected: Point) -> f64 {
        (edge.seen - expected).dot(edge.normal)
            - edge.biases[0] * self.biases[0]
            - edge.biases[1] * self.biases[1]
    }

    /// One Gauss-Newton step.
    fn step(&mut self, edges: &[Edge], weight: impl Fn(&Edge, f64) -> f64) {
        let mut squares = Squares::EMPTY;
        for edge in edges {
            let (expected, mut gradient) =
                self.pose.gradient(&edge.along, edge.across, edge.normal);
            if !self.is_bent() {
                gradient[BENDS].fill(0.0);
            }
            let miss = self.miss_from(edge, expected);
            squares.add_sparse(&padded(gradient, edge.biases, miss), weight(edge, miss));
        }
        let unknowns = self.pose.terms.iter_mut().chain(&mut self.biases);
        let mut unknowns: Vec<&mut f64> = unknowns.collect();
        for (i, (unknown, expected)) in unknowns.iter().zip(self.expected).enumerate() {
            squares.prior(
                i,
                self.first.get(i).unwrap_or(&0.0) - **unknown,
                1.0 / (expected * expected),
            );
        }
        squares.eliminate(0..COLUMNS - 1);
        unknowns.iter_mut().zip(squares.solution()).for_each(|(unknown, step)| **unknown += step);
        self.squares = squares;
    }
}

/// As much of `value` as `noise` does not explain.
pub(super) fn evident(value: f64, noise: f64) -> f64 {
    libm::sqrt((value * value - noise * noise).max(0.0))
}

fn padded(gradient: [f64; TERMS], biases: [f64; 2], miss: f64) -> [f64; COLUMNS] {
    let mut row = [miss; COLUMNS];
    row[..TERMS].copy_from_slice(&gradient);
    row[TERMS..TERMS + 2].copy_from_slice(&biases);
    row
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
