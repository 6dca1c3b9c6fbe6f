//! The track that suits a sensor best, on a part of a given size.

use core::{f64::consts::PI, ops::Range};

use super::suitability::safe_view;
use crate::{Design, LineCode, Scanner, Shape, Track, track::TrackError};

/// The pixels for each cell that are aimed at, which bear a pixel of blur, as real optics have.
/// Finer cells are taken only to get enough symbols in view, and need sharper focus.
const PIXELS_PER_CELL: f64 = 2.5;
const LEAST_PIXELS_PER_CELL: f64 = 2.0;
/// The blur, in cells, up to which scans are placed.
const MAX_BLUR: f64 = 0.4;
/// How far, in cells, a round part may bend the ends of a straight sensor's view.
const MAX_BEND: f64 = 0.5;
/// How far, in symbols, a row's last detector may be from its place because a whole number of
/// symbols must go round. A row is seldom built better.
const MAX_DRIFT: f64 = 0.1;
/// Bounds on the RMS error in symbols, with noise of up to 2% of the contrast.
const SCAN_ERROR: f64 = 0.01;
const LEVELS_ERROR: f64 = 0.08;

/// Why no track on this part suits the sensor.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SensorError {
    /// The part cannot be made.
    #[error(transparent)]
    Track(#[from] TrackError),
    /// The sensor's count or pitch, or the smallest feature, makes no sense.
    #[error("a sensor needs at least two pixels or detectors, and every length must be above zero")]
    Size,
    /// The sensor sees too few symbols; about so many pixels would do.
    #[error(
        "too few symbols would be in view to check a fix; use a sensor of about {0} pixels, a \
         smaller part, or finer marks"
    )]
    TooFewPixels(usize),
    /// The row cannot tell the positions apart; so many detectors could.
    #[error(
        "a part of this size needs {0} detectors; add some, space them wider, or make it smaller"
    )]
    TooFewDetectors(usize),
    /// The track is no longer than the sensor's view of it.
    #[error(
        "the sensor sees more than the whole track; check that its pitch is in mm, or make the part larger"
    )]
    TooShort,
    /// A straight sensor sees too little of so tight a curve.
    #[error("the band curves away from a straight sensor; use a larger part, or magnify it")]
    TooCurved,
    /// No whole number of symbols at this spacing goes round; it would at this diameter, in mm.
    #[error(
        "the detectors' spacing does not go evenly round the part; make its diameter {0:.3} mm"
    )]
    Uneven(f64),
    /// A row was asked to read Manchester code.
    #[error("a row reads the plain code; leave the Manchester code out")]
    RowCode,
    /// The marks that suit the sensor are this narrow, in mm, which is less than can be made.
    #[error(
        "the marks would be as narrow as {0:.3} mm; allow a smaller feature, or use a coarser sensor or a narrower band"
    )]
    TooFine(f64),
    /// A strip was given for a disc or a drum.
    #[error("a strip is not round; design it by its length")]
    NotRound,
}

/// A sensor to design a track for. Lengths are in mm on the part, so divide a pitch by any
/// magnification.
///
/// # Design a disc for a TSL1401
///
/// ```
/// use onetrack::{LineCode, Shape, advice::SensorSpec};
///
/// let plan = SensorSpec::line(128, 0.0635).design_round(Shape::disc(80.0, 8.0))?;
/// assert_eq!((plan.track.positions(), plan.track.line_code()), (712, LineCode::Manchester));
/// # Ok::<(), onetrack::advice::SensorError>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct SensorSpec {
    pub(super) is_row: bool,
    pub(super) count: usize,
    pitch: f64,
    code: Option<LineCode>,
    min_feature: f64,
}

/// A track for a [`SensorSpec`], and what to expect of the two.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The track.
    pub track: Track<'static>,
    /// The pixels or detectors to read: all, or those in the middle if the band curves away.
    pub used: Range<usize>,
    /// How many symbols those see.
    pub symbols_in_view: f64,
    /// How many symbols must pass the sensor after power-on before a fix can be checked.
    pub symbols_to_check: usize,
    /// The most blur that a line sensor's optics may have, as a standard deviation in pixels.
    pub max_blur: Option<f64>,
    /// A bound on the RMS error of a scan, or of a row's analog levels, in symbols. It is from
    /// simulation, with noise of 2% of the contrast, and knows nothing of errors in the part.
    pub max_rms_error: f64,
}

impl SensorSpec {
    /// A line sensor. It gets the most positions that bear ordinary blur, with enough in view to
    /// check every fix. The code is Manchester, since plain code needs more pixels for that.
    pub const fn line(pixels: usize, pitch: f64) -> Self {
        Self { is_row: false, count: pixels, pitch, code: None, min_feature: 0.0 }
    }

    /// A row of separate detectors. It gets a plain symbol for each `spacing` of the part.
    pub const fn row(detectors: usize, spacing: f64) -> Self {
        Self { is_row: true, ..Self::line(detectors, spacing) }
    }

    /// Insists on a line code. With plain code, a line sensor has a few scans in a thousand refused.
    pub const fn line_code(self, code: LineCode) -> Self {
        Self { code: Some(code), ..self }
    }

    /// Keeps every mark and gap at least this wide, for the process that makes the part.
    pub const fn min_feature(self, size: f64) -> Self {
        Self { min_feature: size, ..self }
    }

    /// Designs a disc or a drum.
    ///
    /// # Errors
    /// If the sensor could not read such a part safely, or `shape` is a strip.
    pub fn design_round(&self, shape: Shape) -> Result<Plan, SensorError> {
        if matches!(shape, Shape::Strip { .. }) {
            return Err(SensorError::NotRound);
        }
        self.design(&Design::new(shape).positions(2)?)
    }

    /// Designs a strip whose band is at most `length` long.
    ///
    /// # Errors
    /// If the sensor could not read such a part safely.
    pub fn design_strip(&self, length: f64, width: f64) -> Result<Plan, SensorError> {
        self.design(&Design::new(Shape::strip(length / 2.0, width)).positions(2)?)
    }

    /// `blank` is any plain track of the part's size.
    fn design(&self, blank: &Track) -> Result<Plan, SensorError> {
        if !(self.count > 1 && self.pitch > 0.0 && self.min_feature >= 0.0) {
            return Err(SensorError::Size);
        }
        if blank.length() <= self.count as f64 * self.pitch && (self.is_row || !is_round(blank)) {
            return Err(SensorError::TooShort);
        }
        if self.is_row { self.for_row(blank) } else { self.for_line(blank) }
    }

    fn for_line(&self, blank: &Track) -> Result<Plan, SensorError> {
        let code = self.code.unwrap_or(LineCode::Manchester);
        let cells = code.cells_per_symbol() as f64;
        // A disc's marks are narrowest at the band's inner edge.
        let makeable = self.min_feature * blank.pitch() / blank.smallest_mark();
        let fitting = |cell: f64| whole(blank.length() / cells / cell);
        // Rounded up, so that a sensor that is just long enough will do.
        let finest = fitting(LEAST_PIXELS_PER_CELL * self.pitch).saturating_add(1);
        let most = finest.min(fitting(makeable));
        let mut positions = most.min(fitting(PIXELS_PER_CELL * self.pitch));
        if positions < 2 {
            let mark = PIXELS_PER_CELL * self.pitch * blank.smallest_mark() / blank.pitch();
            return Err(if mark < self.min_feature {
                SensorError::TooFine(mark)
            } else {
                SensorError::TooShort
            });
        }
        loop {
            let design = on(blank, blank.length() / positions as f64).line_code(code);
            let track = design.positions(positions)?;
            let pixels = self.count.min(whole(straight_view(&track) / self.pitch) as usize);
            let scale = track.pitch() / self.pitch;
            let needed = safe_view(
                &track,
                Scanner::with_code(track.pattern(), track.line_code()).map_err(TrackError::from)?,
            ) as f64
                * scale;
            if needed <= pixels as f64 {
                // As many are left out at each end, so that the middle stays the sensor's.
                let unused = (self.count - pixels) / 2;
                let used = unused..self.count - unused;
                return Ok(Plan {
                    symbols_in_view: used.len() as f64 / scale,
                    symbols_to_check: 0,
                    max_blur: Some(MAX_BLUR * scale / cells),
                    max_rms_error: SCAN_ERROR,
                    track,
                    used,
                });
            }
            if positions == most {
                return Err(match libm::ceil(needed) as usize {
                    needed if needed > self.count => SensorError::TooFewPixels(needed),
                    _ => SensorError::TooCurved,
                });
            }
            positions = whole(positions as f64 * needed / pixels as f64).clamp(positions + 1, most);
        }
    }

    fn for_row(&self, blank: &Track) -> Result<Plan, SensorError> {
        let symbols = blank.length() / self.pitch;
        let positions = if is_round(blank) { libm::round(symbols) as u64 } else { whole(symbols) };
        let track = on(blank, self.pitch).positions(positions)?;
        let order = track.pattern().order();
        if self.code == Some(LineCode::Manchester) {
            return Err(SensorError::RowCode);
        }
        if track.smallest_mark() < self.min_feature {
            return Err(SensorError::TooFine(track.smallest_mark()));
        }
        if order > self.count {
            return Err(SensorError::TooFewDetectors(order));
        }
        if let Shape::Disc { diameter, .. } | Shape::Drum { diameter, .. } = track.shape()
            && (self.pitch / track.pitch() - 1.0).abs() * (self.count - 1) as f64 > MAX_DRIFT
        {
            return Err(SensorError::Uneven(
                diameter + (positions as f64 - symbols) * self.pitch / PI,
            ));
        }
        Ok(Plan {
            track,
            used: 0..self.count,
            symbols_in_view: self.count as f64,
            symbols_to_check: (2 * order).saturating_sub(self.count),
            max_blur: None,
            max_rms_error: LEVELS_ERROR,
        })
    }
}

fn is_round(track: &Track) -> bool {
    track.pattern().is_closed()
}

/// A design for the same part. Only a strip can be given its `pitch`.
fn on(blank: &Track, pitch: f64) -> Design {
    Design::new(if is_round(blank) {
        blank.shape()
    } else {
        Shape::strip(pitch, blank.shape().width())
    })
}

/// Rounded down, unless a division has only just fallen short.
fn whole(count: f64) -> u64 {
    (count * (1.0 + 1e-12)) as u64
}

/// The longest tangent to the band's middle that stays on the band, and sees its cells evenly.
fn straight_view(track: &Track) -> f64 {
    if !is_round(track) {
        return f64::INFINITY;
    }
    let (radius, half_width) = (track.length() / (2.0 * PI), track.shape().width() / 2.0);
    let cell = track.pitch() / track.line_code().cells_per_symbol() as f64;
    // At x along the tangent, the arc is r atan(x / r): short by x³ / 3r².
    let even = libm::cbrt(3.0 * MAX_BEND * cell * radius * radius);
    let on_band = libm::sqrt(half_width * (2.0 * radius + half_width));
    2.0 * if matches!(track.shape(), Shape::Disc { .. }) { even.min(on_band) } else { even }
}
