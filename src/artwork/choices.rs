//! How a part is to be made.

use std::vec::Vec;

use crate::Track;

/// A track, and how it is to be made. Lengths are in mm. The same choices give the same bytes.
///
/// # Write a disc as SVG
///
/// ```
/// use onetrack::{Design, Shape, artwork::{Artwork, Format}};
///
/// let track = Design::new(Shape::bored_disc(80.0, 6.0, 8.0)).positions(360)?;
/// let mut svg = Vec::new();
/// Artwork::new(&track).min_feature(0.2).write(Format::Svg, &mut svg)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Artwork<'t> {
    pub(super) track: &'t Track<'t>,
    pub(super) kerf: f64,
    pub(super) invert: bool,
    pub(super) mirror: bool,
    pub(super) bare: bool,
    pub(super) clock: bool,
    pub(super) centre_mark: bool,
    pub(super) masked: bool,
    pub(super) margin: Option<f64>,
    pub(super) flat: Option<f64>,
    pub(super) bolts: Option<Bolts>,
    pub(super) min_feature: Option<f64>,
    pub(super) palette: Option<Vec<[u8; 3]>>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Bolts {
    pub(super) count: u32,
    pub(super) hole: f64,
    pub(super) circle: f64,
}

impl<'t> Artwork<'t> {
    /// The track as designed, with its zero mark, label and scale bar.
    pub const fn new(track: &'t Track<'t>) -> Self {
        Self {
            track,
            kerf: 0.0,
            invert: false,
            mirror: false,
            bare: false,
            clock: false,
            centre_mark: false,
            masked: false,
            margin: None,
            flat: None,
            bolts: None,
            min_feature: None,
            palette: None,
        }
    }

    /// Draws each mark this much wider, half at each edge: positive where the process eats into
    /// marks, negative where ink spreads. The outline and the holes keep their sizes.
    pub fn kerf(self, kerf: f64) -> Self {
        Self { kerf, ..self }
    }

    /// Swaps dark and light within the bands.
    pub fn inverted(self, invert: bool) -> Self {
        Self { invert, ..self }
    }

    /// Mirrors everything left to right, for film that is used emulsion down.
    pub fn mirrored(self, mirror: bool) -> Self {
        Self { mirror, ..self }
    }

    /// Leaves out the zero mark, the label and the scale bar.
    pub fn bare(self, bare: bool) -> Self {
        Self { bare, ..self }
    }

    /// Adds a clock band beside the code, which turns dark in the middle of each symbol's first
    /// cell.
    pub fn clock(self, clock: bool) -> Self {
        Self { clock, ..self }
    }

    /// Adds a cross at a disc's centre.
    pub fn centre_mark(self, centre_mark: bool) -> Self {
        Self { centre_mark, ..self }
    }

    /// Leaves a [`Format::Board`](super::Format::Board)'s solder mask over the bands, which are otherwise bare.
    pub fn masked(self, masked: bool) -> Self {
        Self { masked, ..self }
    }

    /// Sets how far the part reaches beyond the band; by default half its width, from 1 to 4 mm.
    pub fn margin(self, margin: f64) -> Self {
        Self { margin: Some(margin), ..self }
    }

    /// Gives the bore a flat at twelve o'clock, this far from the bore's far side.
    pub fn flat(self, across: f64) -> Self {
        Self { flat: Some(across), ..self }
    }

    /// Adds `count` holes of diameter `hole`, on a circle of diameter `circle`, from twelve
    /// o'clock.
    pub fn bolts(self, count: u32, hole: f64, circle: f64) -> Self {
        Self { bolts: Some(Bolts { count, hole, circle }), ..self }
    }

    /// Refuses a part with a mark or a gap narrower than this.
    pub fn min_feature(self, size: f64) -> Self {
        Self { min_feature: Some(size), ..self }
    }

    /// Gives each symbol's red, green and blue, in place of greys from white to black.
    pub fn palette(self, colours: &[[u8; 3]]) -> Self {
        Self { palette: Some(colours.to_vec()), ..self }
    }
}
