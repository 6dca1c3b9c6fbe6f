//! The order of a fit: spread along the band, close in on the edges, and see what is left over.

use alloc::{vec, vec::Vec};

use super::{
    edges::{self, Border, Edge, EdgeFinder},
    estimate::Estimate,
    residuals,
};
use crate::{
    math::Point,
    vision::{
        identify::Seed,
        picture::Picture,
        pose::Pose,
        target::Target,
        tuning::{self, FINE_BLOCKS, FINE_SCATTER_FLOORS, ROUGH_BLOCKS, ROUGH_SCATTER_FLOORS},
    },
};

/// A pose that is fitted to the band's edges, and how well it fits.
pub(crate) struct Fit {
    pub(crate) estimate: Estimate,
    /// In pixels.
    pub(crate) blur: f64,
    /// How far whole stretches of edges lie off the pose, in pixels.
    pub(crate) misfit: f64,
    /// On a track with few borders, the share of clear edges that lie well off theirs.
    pub(crate) displaced_share: f64,
    /// Whether the edges that were seen bend enough to show which way a disc's track runs.
    pub(crate) is_curved: bool,
    /// The edges between cells, as last measured.
    edges: Vec<Edge>,
    /// The first and the last place along the track that were measured.
    extent: [f64; 2],
}

/// Whether the part may be bent.
#[derive(Clone, Copy)]
pub(crate) enum Flatness<'f> {
    Flat,
    /// The fit starts where a flat one ended, if that is given.
    Bent {
        start: Option<&'f Fit>,
    },
}

/// There is no fit if too few edges are where the seed has them.
pub(crate) fn fit_pose(
    target: &Target,
    picture: Picture,
    seed: &Seed,
    flatness: Flatness,
) -> Option<Fit> {
    let mut extent = [seed.control_points.first()?.0, seed.control_points.last()?.0];
    let mut estimate = Estimate::from_seed(seed, matches!(flatness, Flatness::Bent { .. }));
    if let Flatness::Bent { start: Some(flat) } = flatness {
        estimate.resume_from(&flat.estimate);
        extent = flat.extent;
    }
    let borders = edges::borders(target.track, &estimate.pose);
    let blocks = borders.chunks(tuning::BLOCK_BORDERS).map(|borders| Block::new(borders, extent));
    let mut fitter = Fitter { estimate, blocks: blocks.collect(), edges: vec![] };

    let wide = EdgeFinder {
        picture,
        inverted: target.inverted,
        reach: f64::MAX,
        rows: tuning::ROUGH_EDGE_ROWS,
    };
    fitter.spread(&wide)?;
    let extent = fitter.extent()?;
    fitter.close_in(&wide, seed.blur)?;

    let Fitter { estimate, blocks, mut edges } = fitter;
    if !estimate.pose.is_plausible() {
        return None;
    }
    let is_curved = is_curved(&estimate.pose, &edges);
    edges.retain(|edge| !edge.is_rim);
    let residuals: Vec<f64> = edges.iter().map(|edge| estimate.residual(edge)).collect();
    // A narrow search misses displaced edges, so they need a wide one over every border.
    let mut displaced_share = 0.0;
    if blocks.len() <= ROUGH_BLOCKS {
        let mut all_edges = Vec::with_capacity(4 * borders.len());
        wide.measure(&estimate.pose, &borders, &mut all_edges);
        displaced_share = residuals::displaced_share(&estimate, &all_edges);
    }
    let misfit = residuals::misfit(&residuals);
    Some(Fit { estimate, blur: seed.blur, misfit, displaced_share, is_curved, edges, extent })
}

impl Fit {
    pub(crate) fn pose(&self) -> &Pose {
        &self.estimate.pose
    }

    /// How far the band is likely to lie off the pose at `pixel`, which is level with `along`.
    pub(crate) fn local_misfit(&self, pixel: Point, along: f64) -> f64 {
        residuals::local_misfit(&self.estimate, &self.edges, pixel, along)
    }
}

/// Consecutive borders, which are measured together.
struct Block<'b> {
    borders: &'b [Border],
    /// Whether the pose is good enough here to find the right edges.
    is_reached: bool,
}

impl<'b> Block<'b> {
    fn new(borders: &'b [Border], [from, to]: [f64; 2]) -> Self {
        let is_reached = borders[borders.len() - 1].along >= from && borders[0].along <= to;
        Self { borders, is_reached }
    }
}

/// A fit in progress.
struct Fitter<'b> {
    estimate: Estimate,
    blocks: Vec<Block<'b>>,
    /// As last measured.
    edges: Vec<Edge>,
}

impl Fitter<'_> {
    /// Takes in more blocks for as long as the pose can predict them.
    fn spread(&mut self, finder: &EdgeFinder) -> Option<()> {
        for _ in 0..tuning::MAX_SPREADING_ROUNDS {
            let before = self.estimate.pose;
            self.measure_and_adjust(finder, ROUGH_BLOCKS, &ROUGH_SCATTER_FLOORS)?;
            let mut has_grown = false;
            for block in self.blocks.iter_mut().filter(|block| !block.is_reached) {
                let middle = &block.borders[block.borders.len() / 2];
                block.is_reached = can_predict(&self.estimate, middle, finder.picture);
                has_grown |= block.is_reached;
            }
            if !has_grown && self.move_since(&before) < tuning::SETTLED_MOVE {
                break;
            }
        }
        Some(())
    }

    /// Searches ever more narrowly, which is less noisy and less troubled by shading.
    fn close_in(&mut self, wide: &EdgeFinder, blur: f64) -> Option<()> {
        let fine_reach = tuning::FINE_REACH_PER_BLUR * blur + tuning::FINE_REACH_PIXELS;
        let mut reach = self.estimate.pose.cell_length() / 2.0;
        while reach > tuning::REACH_NARROWING * fine_reach && reach.is_finite() {
            reach /= tuning::REACH_NARROWING;
            let narrower = EdgeFinder { reach, ..*wide };
            self.measure_and_adjust(&narrower, ROUGH_BLOCKS, &ROUGH_SCATTER_FLOORS)?;
        }
        let narrow = EdgeFinder { reach: fine_reach, ..*wide };
        self.measure_and_adjust(&narrow, ROUGH_BLOCKS, &FINE_SCATTER_FLOORS)?;
        let thorough = EdgeFinder { rows: tuning::FINE_EDGE_ROWS, ..narrow };
        self.measure_and_adjust(&thorough, FINE_BLOCKS, &FINE_SCATTER_FLOORS)?;
        self.estimate.narrow_priors(&self.edges);
        Some(())
    }

    /// Measures an even share of the blocks that are reached, and fits the pose to their edges. Fails
    /// if they have too few.
    fn measure_and_adjust(
        &mut self,
        finder: &EdgeFinder,
        max_blocks: usize,
        floors: &[f64],
    ) -> Option<()> {
        let reached = self.blocks.iter().filter(|block| block.is_reached);
        let stride = reached.clone().count().div_ceil(max_blocks).max(1);
        self.edges.clear();
        for block in reached.step_by(stride) {
            finder.measure(&self.estimate.pose, block.borders, &mut self.edges);
        }
        (self.edges.len() >= tuning::MIN_EDGES).then(|| self.estimate.adjust(&self.edges, floors))
    }

    /// About how far the band has moved from where it was `before`, at most, in pixels.
    fn move_since(&self, before: &Pose) -> f64 {
        let moved = |edge: &Edge| {
            let now = self.estimate.pose.pixel_at(&edge.point, edge.across);
            (now - before.pixel_at(&edge.point, edge.across)).length()
        };
        self.edges.iter().step_by(tuning::MOVE_STRIDE).map(moved).fold(0.0, f64::max)
    }

    fn extent(&self) -> Option<[f64; 2]> {
        let reached = self.blocks.iter().filter(|block| block.is_reached);
        let mut borders = reached.flat_map(|block| block.borders);
        Some([borders.next()?.along, borders.next_back()?.along])
    }
}

/// Whether the block about `border` may be in view, and the pose is sure enough of where.
fn can_predict(estimate: &Estimate, border: &Border, picture: Picture) -> bool {
    let axes = estimate.pose.axes_at(&border.point, 0.0);
    let cell = axes.along.length() / estimate.pose.cells_per_symbol();
    let is_sure = |direction: Point, length: f64| {
        estimate.prediction_error(&border.point, direction) < tuning::MAX_PREDICTION_ERROR * length
    };
    picture.contains(axes.at, -(tuning::BLOCK_BORDERS as f64) * cell)
        && estimate.pose.is_readable(&axes)
        && is_sure(axes.across.left(), cell)
        && is_sure(axes.along.left(), axes.across.length())
}

/// Whether the pose is a disc's, and the middle one of the `edges` stands off the chord of the rest.
fn is_curved(pose: &Pose, edges: &[Edge]) -> bool {
    let last = edges.len() - 1;
    let [from, middle, to] = [0, last / 2, last].map(|edge| pose.pixel_at(&edges[edge].point, 0.0));
    let bulge = (middle - from).cross((to - from).unit());
    pose.disc_centre().is_some() && bulge.abs() > tuning::MIN_BULGE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        LineCode,
        math::point,
        vision::fixtures::{Disc, LIGHT},
    };

    #[test]
    fn a_rough_seed_on_a_third_of_a_disc_leads_to_a_close_fit_all_round_it() {
        let disc = Disc::new(32, LineCode::Manchester);
        let fit = disc.fit(disc.picture().picture());
        for position in [0.0, 8.0, 16.0, 24.0] {
            let [x, y] = fit.pose().pixel(position, 1.0);
            assert!((point(x, y) - disc.pixel(position, 1.0)).length() < 0.1, "{position}");
        }
        assert!(fit.extent[1] - fit.extent[0] > 30.0 && fit.is_curved);
        assert!(fit.misfit < tuning::MIN_BENT_MISFIT && fit.displaced_share == 0.0);
    }

    #[test]
    fn a_band_that_fits_only_inside_out_gives_no_fit() {
        let disc = Disc::plain();
        let drawn = disc.picture();
        let mut seed = disc.seed(drawn.picture());
        seed.pose = Pose::new(&disc.track, drawn.picture(), seed.pose.origin, 7.0, true);
        for (_, section) in &mut seed.control_points {
            section.half = section.half * -1.0;
        }
        assert!(fit_pose(&disc.target(), drawn.picture(), &seed, Flatness::Flat).is_none());
    }

    #[test]
    fn blank_paper_gives_no_fit() {
        let disc = Disc::plain();
        let drawn = disc.picture_with(|_, _| Some(LIGHT));
        let seed = disc.seed(drawn.picture());
        assert!(fit_pose(&disc.target(), drawn.picture(), &seed, Flatness::Flat).is_none());
    }
}
