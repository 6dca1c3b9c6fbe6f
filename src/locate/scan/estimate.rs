//! What a fit finds, and what it leaves for the next scan.

use super::warp::Warp;

/// The geometry and the optics, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Optics {
    pub(super) warp: Warp,
    /// The standard deviation of the blur, before the pixels average it.
    pub(super) blur: f32,
    /// How far dark marks grow at each edge.
    pub(super) spread: f32,
}

/// The standard deviation of a pixel, as a share of the scan's range.
#[derive(Clone, Copy, Debug)]
pub(super) struct Noise {
    pub(super) overall: f32,
    /// Ragged edges make this far more. Their pixels are no outliers: to leave them out would fit
    /// the few edges that happen to agree, and call the result sure.
    pub(super) at_edges: f32,
}

/// The result of an iteration of the fit.
pub(super) struct Fit {
    pub(super) optics: Optics,
    pub(super) noise: Noise,
    /// How many segments took part.
    pub(super) segments: f32,
    pub(super) has_converged: bool,
    /// What the iteration added to the warp's terms.
    pub(super) step: [f32; 4],
    /// The warp's square and cube, beyond what the lens is known to have.
    pub(super) bends: [f32; 2],
}

/// What an earlier scan through the same optics showed, in pixels.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Start {
    pub(super) warp: Option<Warp>,
    pub(super) blur: Option<f32>,
    pub(super) spread: f32,
    pub(super) noise: Option<Noise>,
}

impl Start {
    pub(super) const fn after(fit: &Fit) -> Self {
        let Optics { warp, blur, spread } = fit.optics;
        Self { warp: Some(warp), blur: Some(blur), spread, noise: Some(fit.noise) }
    }

    /// The pixels for each cell, by a straight line through them all. That is surer than at any one.
    #[cfg(feature = "alloc")]
    pub(crate) fn mean_width(&self) -> Option<f32> {
        /// The slope of the line that best fits a cube from -1 to 1.
        const CUBE: f32 = 0.6;
        self.warp.map(|warp| (warp.terms[1] + CUBE * warp.terms[3]) * warp.per_cell)
    }
}
