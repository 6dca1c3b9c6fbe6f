//! Gerber X2: copper as regions, and the board's profile as a second file.

use std::{format, io::Write, writeln};

use super::{
    ArtworkError,
    figure::{Contour, Layer, Point, Sheet, ToolPath},
};

/// Coordinates have four digits before the point, and six after.
const MAX_COORDINATE: f64 = 9999.0;
const UNITS_PER_MM: f64 = 1e6;
/// A flatter arc is written as a line. If its ends were to round together, it would be a full
/// circle.
const MIN_SAGITTA: f64 = 1e-5;

pub(super) fn write_copper(sheet: &Sheet, out: &mut dyn Write) -> Result<(), ArtworkError> {
    header(sheet, "Copper,L1,Top", "NonConductor", out)?;
    let copper = sheet
        .figures
        .iter()
        .filter(|figure| !matches!(figure.layer, Layer::Outline | Layer::Aside));
    for contour in copper.flat_map(|figure| &figure.area) {
        writeln!(out, "G36*")?;
        trace(contour, out)?;
        writeln!(out, "G37*")?;
    }
    Ok(writeln!(out, "M02*")?)
}

pub(super) fn write_outline(sheet: &Sheet, out: &mut dyn Write) -> Result<(), ArtworkError> {
    header(sheet, "Profile,NP", "Profile", out)?;
    for figure in &sheet.figures {
        if let Some(ToolPath::Closed(contour)) = &figure.path {
            trace(contour, out)?;
        }
    }
    Ok(writeln!(out, "M02*")?)
}

fn header(
    sheet: &Sheet,
    function: &str,
    aperture: &str,
    out: &mut dyn Write,
) -> Result<(), ArtworkError> {
    if sheet.size.x.max(sheet.size.y) / 2.0 > MAX_COORDINATE {
        return Err(ArtworkError::TooLarge(format!(
            "the part is {} mm long, and Gerber is limited to 19,998 mm; use DXF or SVG",
            sheet.size.x
        )));
    }
    writeln!(out, "G04 {}*", sheet.title)?;
    writeln!(
        out,
        "%TF.FileFunction,{function}*%\n%TF.FilePolarity,Positive*%\n%TF.SameCoordinates,Original*%"
    )?;
    writeln!(
        out,
        "%FSLAX46Y46*%\n%MOMM*%\n%LPD*%\n%TA.AperFunction,{aperture}*%\n%ADD10C,0.100000*%\nD10*\nG75*"
    )?;
    Ok(())
}

fn trace(contour: &Contour, out: &mut dyn Write) -> std::io::Result<()> {
    let units = |at: Point| [at.x, at.y].map(|mm| (mm * UNITS_PER_MM).round() as i64);
    let [x, y] = units(contour.0[0].0);
    writeln!(out, "X{x}Y{y}D02*")?;
    for edge in contour.edges() {
        let [x, y] = units(edge.to);
        if edge.sagitta() < MIN_SAGITTA {
            writeln!(out, "G01*\nX{x}Y{y}D01*")?;
        } else {
            let ([x0, y0], [i, j]) = (units(edge.from), units(edge.centre()));
            writeln!(
                out,
                "G0{}*\nX{x}Y{y}I{}J{}D01*",
                if edge.sweep < 0.0 { 2 } else { 3 },
                i - x0,
                j - y0
            )?;
        }
    }
    Ok(())
}
