//! Files for making a part, and charts of what a sensor saw.
//!
//! A track and its options give a layout of bands and holes. That gives one list of
//! shapes, which a small writer for each format puts on the page; the solid is built from the
//! same layout.

mod board;
mod chart;
mod choices;
mod dxf;
mod error;
mod figure;
mod font;
mod format;
mod gerber;
mod layout;
mod notes;
mod pdf;
mod png;
mod raster;
mod sheet;
mod stl;
mod svg;

use std::io::Write;

pub use chart::Chart;
pub use choices::Artwork;
pub use error::ArtworkError;
pub use format::{Format, Paper};

use self::{layout::Layout, sheet::Drawing};

impl Artwork<'_> {
    /// Writes the part in `format`.
    ///
    /// # Errors
    /// If the part cannot be made so, in which case nothing is written; or if `out` fails.
    pub fn write(&self, format: Format, mut out: impl Write) -> Result<(), ArtworkError> {
        let has_tones =
            matches!(format, Format::Svg | Format::Pdf | Format::PagedPdf(_) | Format::Png(_));
        if !has_tones && (self.track.pattern().alphabet() > 2 || self.palette.is_some()) {
            return Err(ArtworkError::TwoTone);
        }
        let layout = Layout::new(self)?;
        let drawing = Drawing::new(self, &layout);
        let out: &mut dyn Write = &mut out;
        match format {
            Format::Svg => svg::write_figures(&drawing.sheet, drawing.figures(), out)?,
            Format::Pdf => pdf::write(&drawing, None, out)?,
            Format::PagedPdf(paper) => pdf::write(&drawing, Some(paper), out)?,
            Format::Png(dpi) | Format::OneBitPng(dpi) => {
                png::check_resolution(dpi, layout.finest)?;
                // What passes this has few enough marks to hold them all.
                png::grid(&drawing.sheet, dpi)?;
                let one_bit = matches!(format, Format::OneBitPng(_));
                png::write(&drawing.into_sheet(), dpi, one_bit, None, out)?;
            }
            Format::Dxf | Format::FlattenedDxf => {
                dxf::write(&drawing, format == Format::FlattenedDxf, out)?
            }
            Format::Gerber => gerber::write_copper(&drawing, out)?,
            Format::GerberOutline => gerber::write_outline(&drawing.sheet, out)?,
            Format::Board => board::write(self, &layout, &drawing, out)?,
            Format::Stl(thickness) => {
                stl::write(&layout, thickness, self.mirror, &notes::label(self), out)?
            }
        }
        Ok(out.flush()?)
    }
}
