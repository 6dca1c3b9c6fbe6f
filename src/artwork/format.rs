//! The formats that a part can be written in.

use crate::Track;

/// A file format, with the choices that only it has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Format {
    /// SVG in mm, with fills and no strokes.
    Svg,
    /// PDF on one page that fits the part.
    Pdf,
    /// PDF on this paper. A long strip is split over pages, with joining marks.
    PagedPdf(Paper),
    /// PNG with anti-aliased edges, at these dots per inch.
    Png(f64),
    /// PNG of one bit a pixel, at these dots per inch.
    OneBitPng(f64),
    /// DXF R12, with arcs as bulges.
    Dxf,
    /// DXF R12, with arcs as straight pieces that stray by at most a micrometre.
    FlattenedDxf,
    /// The copper, as Gerber X2.
    Gerber,
    /// The board's outline and holes, as Gerber X2.
    GerberOutline,
    /// Binary STL of this thickness in mm, with the light cells as slots.
    Stl(f64),
    /// A two-layer circuit board, as a ZIP archive: copper, solder mask, silk screen and outline
    /// in Gerber X2, and any round holes in Excellon.
    Board,
}

impl Format {
    /// The thickness of an STL in mm, unless the user gives one.
    #[doc(hidden)]
    pub const USUAL_THICKNESS: f64 = 2.0;

    /// Dots per inch for a PNG of `track`: the least multiple of 600 that gives each mark four dots.
    #[doc(hidden)]
    pub fn usual_dpi(track: &Track) -> f64 {
        (4.0 * 25.4 / track.smallest_mark() / 600.0).ceil() * 600.0
    }
}

/// A size of paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Paper {
    /// 210 by 297 mm.
    A4,
    /// 8.5 by 11 inches.
    Letter,
}
