//! Where the bands and the holes of a part lie, and whether it can be made.
//!
//! Places are given *along* the track in symbols, and *across* it in mm from the code band's
//! middle: outward on a disc, and up on a strip.

use core::f64::consts::{PI, TAU};
use std::{format, vec, vec::Vec};

use super::{
    Artwork, ArtworkError,
    choices::Bolts,
    error::require,
    figure::{Contour, Layer, Mm, Point, point},
};
use crate::Shape;

/// A hundred metres of 25 µm cells.
const MAX_CELLS: u64 = 1 << 22;
const MAX_BOLTS: u32 = 360;

/// A stretch of one tone, from 0 for light. The run over a disc's seam starts before zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Run {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) tone: u8,
}

pub(super) struct Band {
    pub(super) layer: Layer,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) runs: Vec<Run>,
}

#[derive(Clone, Copy)]
pub(super) struct Hole {
    pub(super) centre: Point,
    pub(super) radius: f64,
    /// The height of a flat above the centre.
    pub(super) flat: Option<f64>,
}

pub(super) struct Layout {
    pub(super) shape: Shape,
    pub(super) positions: f64,
    /// Along the code band's middle.
    pub(super) pitch: f64,
    pub(super) kerf: f64,
    pub(super) margin: f64,
    /// The code, and then any clock.
    pub(super) bands: Vec<Band>,
    pub(super) holes: Vec<Hole>,
    /// The narrowest mark or gap as drawn.
    pub(super) finest: f64,
}

impl Layout {
    pub(super) fn new(artwork: &Artwork) -> Result<Self, ArtworkError> {
        let (track, width) = (artwork.track, artwork.track.shape().width());
        let cells = track.positions() * track.line_code().cells_per_symbol() as u64;
        if cells > MAX_CELLS {
            return Err(ArtworkError::TooLarge(format!(
                "the track has {cells} cells, and artwork is limited to {MAX_CELLS}; use fewer \
                 positions"
            )));
        }
        let (k, margin) =
            (track.pattern().alphabet(), artwork.margin.unwrap_or((width / 2.0).clamp(1.0, 4.0)));
        require!(artwork.kerf.is_finite(), "the kerf must be a length");
        require!(
            artwork.kerf == 0.0 || k == 2,
            "kerf needs an alphabet of 2, since other marks have no gaps between them"
        );
        require!(
            margin > artwork.kerf.abs() && margin <= 1e4,
            "the margin must exceed zero and the kerf, and be at most 10 m"
        );
        require!(
            artwork.palette.as_ref().is_none_or(|colours| colours.len() == usize::from(k)),
            "the palette needs {k} colours, one for each symbol"
        );

        let mut layout = Self {
            shape: track.shape(),
            positions: track.positions() as f64,
            pitch: track.pitch(),
            kerf: artwork.kerf,
            margin,
            bands: vec![],
            holes: vec![],
            finest: 0.0,
        };
        let per_symbol = track.line_code().cells_per_symbol();
        let tone = |cell: u8| if artwork.invert { (k - 1) as u8 - cell } else { cell };
        layout.add_band(
            Layer::Code,
            -width / 2.0,
            width / 2.0,
            per_symbol,
            track.cells().map(tone),
        );
        if artwork.clock {
            // In quarters of a symbol, dark for two from the middle of the first cell.
            let dark = 2 / per_symbol..2 / per_symbol + 2;
            let quarters = (0..4 * track.positions() as usize)
                .map(|i| tone(if dark.contains(&(i % 4)) { (k - 1) as u8 } else { 0 }));
            layout.add_band(Layer::Clock, -1.25 * width, -0.75 * width, 4, quarters);
        }
        layout.check_features(artwork, if artwork.clock { 2 } else { per_symbol })?;
        layout.add_holes(artwork)?;
        Ok(layout)
    }

    /// The radius of the code band's middle, on a disc.
    pub(super) fn radius(&self) -> Option<f64> {
        matches!(self.shape, Shape::Disc { .. }).then(|| self.length() / TAU)
    }

    pub(super) fn length(&self) -> f64 {
        self.positions * self.pitch
    }

    /// The lower edge of the lowest band, and the upper of the code.
    pub(super) fn across(&self) -> (f64, f64) {
        (self.bands.last().map_or(0.0, |band| band.low), self.shape.width() / 2.0)
    }

    /// How far a part reaches beyond the ends of its band. A drum's ends must meet.
    pub(super) fn end_margin(&self) -> f64 {
        if matches!(self.shape, Shape::Strip { .. }) { self.margin } else { 0.0 }
    }

    /// The radius within which a disc's holes lie.
    pub(super) fn hub(&self) -> f64 {
        self.holes.iter().map(|hole| hole.centre.length() + hole.radius).fold(0.0, f64::max)
    }

    /// A place on the flat part.
    pub(super) fn place(&self, along: f64, across: f64) -> Point {
        match self.radius() {
            Some(radius) => Point::polar(radius + across, along / self.positions * TAU),
            None => point((along - self.positions / 2.0) * self.pitch, across),
        }
    }

    fn add_band(
        &mut self,
        layer: Layer,
        low: f64,
        high: f64,
        per_symbol: usize,
        tones: impl Iterator<Item = u8>,
    ) {
        let mut runs: Vec<Run> = vec![];
        for (i, tone) in tones.enumerate() {
            let [from, to] = [i, i + 1].map(|border| border as f64 / per_symbol as f64);
            match runs.last_mut() {
                Some(run) if run.tone == tone => run.to = to,
                _ => runs.push(Run { from, to, tone }),
            }
        }
        if let (Some(_), [first, .., last]) = (self.radius(), runs.as_mut_slice())
            && first.tone == last.tone
        {
            first.from = last.from - self.positions;
            runs.pop();
        }
        self.bands.push(Band { layer, low, high, runs });
    }

    fn check_features(&mut self, artwork: &Artwork, per_symbol: usize) -> Result<(), ArtworkError> {
        let ((low, _), kerf, width) = (self.across(), self.kerf.abs(), self.shape.width());
        let inner = self.radius().map(|radius| radius + low);
        require!(
            inner.is_none_or(|inner| inner > kerf),
            "there is no room for a clock ring inside the code; narrow the band"
        );
        let cell =
            inner.map_or(self.length(), |inner| TAU * inner) / self.positions / per_symbol as f64;
        let across = if artwork.clock { width / 8.0 } else { width };
        require!(
            kerf < cell.min(across),
            "a kerf of {} mm would leave nothing of a mark or gap of {:.4} mm; use less kerf, or \
             larger cells",
            Mm(kerf),
            Mm(cell.min(across))
        );
        self.finest = cell - kerf;

        let Some(least) = artwork.min_feature else { return Ok(()) };
        require!(
            least > 0.0 && least.is_finite(),
            "the smallest feature must be a length above zero"
        );
        let (needed, across) = (least + kerf, if artwork.clock { width / 4.0 } else { width });
        if across < needed {
            return Err(ArtworkError::TooFine(format!(
                "the band is too narrow for features of {} mm; make it {} mm wide",
                Mm(least),
                Mm(width * needed / across)
            )));
        }
        // Rounding must not refuse a cell of exactly the size asked for.
        if cell < needed * (1.0 - 1e-9) {
            let round_up = |mm: f64, steps: f64| Mm((mm * steps).ceil() / steps);
            let around = needed * per_symbol as f64 * self.positions / PI;
            let size = match self.shape {
                Shape::Disc { .. } => {
                    format!(
                        "a diameter of {} mm at a width of {} mm",
                        round_up(around + width - 2.0 * low, 10.0),
                        Mm(width)
                    )
                }
                Shape::Drum { .. } => format!("a diameter of {} mm", round_up(around, 10.0)),
                Shape::Strip { .. } => {
                    format!("a pitch of {} mm", round_up(needed * per_symbol as f64 - 1e-9, 1e4))
                }
            };
            return Err(ArtworkError::TooFine(format!(
                "the smallest mark or gap is {:.4} mm, but the process needs {} mm; use {size}, \
                 or at most {} positions in the same length",
                Mm(self.finest),
                Mm(least),
                (self.positions * cell / needed).floor()
            )));
        }
        Ok(())
    }

    fn add_holes(&mut self, artwork: &Artwork) -> Result<(), ArtworkError> {
        let (Shape::Disc { bore, .. }, Some(radius)) = (self.shape, self.radius()) else {
            require!(
                artwork.flat.is_none() && artwork.bolts.is_none() && !artwork.centre_mark,
                "only a disc has a flat, bolts or a centre mark; leave them out"
            );
            return Ok(());
        };
        require!(
            bore.is_some() || artwork.flat.is_none(),
            "a flat needs a bore; give the track one"
        );
        let bore = bore.unwrap_or(0.0);
        require!(
            artwork.flat.is_none_or(|flat| flat > bore / 2.0 && flat < bore),
            "a flat is measured from the bore's far side, so it must be between {} and {} mm",
            Mm(bore / 2.0),
            Mm(bore)
        );
        if bore > 0.0 {
            self.holes.push(Hole {
                centre: Point::default(),
                radius: bore / 2.0,
                flat: artwork.flat.map(|flat| flat - bore / 2.0),
            });
        }
        let wall = artwork.min_feature.unwrap_or(0.0) + 1e-3;
        if let Some(Bolts { count, hole, circle }) = artwork.bolts {
            require!(
                (1..=MAX_BOLTS).contains(&count) && hole > 0.0 && circle > 0.0,
                "there must be 1 to {MAX_BOLTS} bolts, with sizes above zero"
            );
            require!(
                circle - hole >= bore + 2.0 * wall,
                "the bolt holes reach the bore or the centre; their circle must exceed {} mm",
                Mm(bore + hole + 2.0 * wall)
            );
            require!(
                count == 1 || circle * libm::sin(PI / f64::from(count)) >= hole + wall,
                "the bolt holes run into one another; use fewer, or a larger circle"
            );
            let centres = (0..count)
                .map(|i| Point::polar(circle / 2.0, TAU * f64::from(i) / f64::from(count)));
            self.holes.extend(centres.map(|centre| Hole {
                centre,
                radius: hole / 2.0,
                flat: None,
            }));
        }
        let room = radius + self.across().0 - self.kerf.abs() / 2.0 - wall;
        require!(
            self.holes.is_empty() || self.hub() <= room,
            "the bore or the bolt holes reach the band; keep them within a diameter of {:.2} mm",
            Mm(2.0 * room)
        );
        Ok(())
    }
}

impl Hole {
    /// The hole's edge, moved outward by `grow`.
    pub(super) fn contour(&self, grow: f64) -> Contour {
        let radius = self.radius + grow;
        match self.flat {
            Some(flat) => {
                let corner = libm::acos((flat + grow) / radius);
                Contour::default().arc(radius, corner, TAU - corner)
            }
            None => Contour::circle(self.centre, radius),
        }
    }
}
