//! From the pixels of a line sensor to a position.
//!
//! 1. [`exposure`] scales the samples and finds their edges.
//! 2. [`periodogram`] and [`lattice`] find the lattice of cells on which the edges lie, [`cells`] reads them,
//!    and the window decoder names a place. For a short strip, [`align`] can name one too.
//! 3. [`fit`] fits the pattern at that place to the pixels, which gives the position.
//! 4. [`reread`] and [`position`] measure what the fit leaves over, the shared [`verdict`](super::verdict) weighs the place
//!    against every other explanation, and [`rules`] refuses unless it is convincing.
//!
//! [`quick`] does without floating point, for scans that are clean.

mod align;
mod periodogram;
mod cells;
mod lattice;
mod fit;
mod inspection;
pub(crate) mod quick;
mod position;
mod render;
mod reread;
pub(crate) mod response;
mod iteration;
mod search;
mod segment;
mod exposure;
mod rules;
mod warp;

pub(crate) use fit::Start;
pub use inspection::{Cell, Inspection};
pub use exposure::Sample;

use self::{response::Response, search::Search};
use super::{Fix, Refusal, motion::Spot};
use crate::{LineCode, Pattern, Track, sequence::SequenceError};

/// How far the true scale may be from one that the user gives, and from that of the last fix.
const ROUGH: f32 = 1.25;
const RECENT: f32 = 1.03;
/// The symbols beyond `n` that make a place convincing, with Manchester and with plain code.
const SPARE_SYMBOLS: [usize; 2] = [3, 12];

/// Places line scans of a binary track, to a small fraction of a symbol.
///
/// A higher sample is brighter, and pixels run in track order. The position is the one at the
/// middle of the samples.
///
/// # Place a scan
///
/// ```
/// use onetrack::{Design, LineCode, Scanner, Shape};
///
/// let track = Design::new(Shape::strip(1.0, 8.0)).line_code(LineCode::Manchester).positions(1024)?;
/// let cells = track.cells().skip(2 * 300).take(48);
/// let pixels: Vec<u8> = cells.flat_map(|dark| [200 - 150 * dark; 3]).collect();
///
/// let mut workspace = [0.0; Scanner::workspace_len(144)];
/// let fix = Scanner::new(&track)?.locate(&pixels, &mut workspace)?;
/// assert!((fix.position() - 312.0).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Scanner<'t> {
    pattern: &'t Pattern<'t>,
    code: LineCode,
    /// Pixels for each symbol, and the factor by which that may be off.
    scale: Option<(f32, f32)>,
    start: Start,
    /// Where the middle is likely to be.
    expected: Option<Spot>,
    reversed: bool,
    inverted: bool,
    /// Of each pixel, and the lens's bend, if the sensor is calibrated.
    responses: &'t [Response],
    bend: [f32; 2],
}

impl<'t> Scanner<'t> {
    /// The most pixels in one scan.
    pub const MAX_PIXELS: usize = 1 << 18;
    /// The fewest pixels for each cell that are sure to work.
    pub const MIN_PIXELS_PER_CELL: f32 = 1.6;

    /// How many floats of workspace a scan of this many pixels needs.
    pub const fn workspace_len(pixels: usize) -> usize {
        (3 + segment::ARRAYS) * pixels
    }

    /// A scanner that finds the magnification by itself.
    ///
    /// # Errors
    /// If the track has more than two symbols: grey levels cannot be told from uneven light.
    pub fn new(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        Self::with_code(track.pattern(), track.line_code())
    }

    /// A scanner for a pattern with no shape.
    ///
    /// # Errors
    /// As [`Self::new`].
    pub fn with_code(pattern: &'t Pattern<'t>, code: LineCode) -> Result<Self, SequenceError> {
        if pattern.alphabet() != 2 {
            return Err(SequenceError::NotBinary);
        }
        Ok(Self {
            pattern,
            code,
            scale: None,
            start: Start::default(),
            expected: None,
            reversed: false,
            inverted: false,
            responses: &[],
            bend: [0.0; 2],
        })
    }

    /// Gives the pixels for each symbol, to within 20%. That is quicker, and for a plain track
    /// it lets a shorter view be placed.
    pub const fn scale(self, pixels_per_symbol: f32) -> Self {
        Self { scale: Some((pixels_per_symbol, ROUGH)), ..self }
    }

    /// Starts from the scale and blur of an earlier fix, which is quicker still. If the optics
    /// have changed since, the scan is refused; then try again without this.
    pub const fn like(self, fix: &Fix) -> Self {
        match fix.evidence {
            Some(evidence) => {
                let start = Start { blur: Some(evidence.blur), ..self.start };
                Self { scale: Some((evidence.scale, RECENT)), start, ..self }
            }
            None => self,
        }
    }

    /// Says whether the pixels run against the track.
    pub const fn reversed(self, reversed: bool) -> Self {
        Self { reversed, ..self }
    }

    /// Says whether a higher sample is darker.
    pub const fn inverted(self, inverted: bool) -> Self {
        Self { inverted, ..self }
    }

    /// Starts from all that the last scan showed of the optics, and tries the `expected` place first.
    pub(crate) const fn after(self, scale: f32, start: Start, expected: Option<Spot>) -> Self {
        Self { scale: Some((scale, RECENT)), start, expected, ..self }
    }

    /// Evens out the pixels by their `responses`, and expects the lens to have this `bend`.
    pub(crate) const fn calibrated(self, responses: &'t [Response], bend: [f32; 2]) -> Self {
        Self { responses, bend, ..self }
    }

    /// How many symbols a sensor must have in view, with the part-symbols at its ends.
    pub fn symbols_needed(&self) -> usize {
        self.pattern.order() + SPARE_SYMBOLS[usize::from(self.code == LineCode::Plain)] + 2
    }

    /// Finds the position at the middle of `samples`.
    ///
    /// # Errors
    /// With the cause, unless exactly one place fits. [`Refusal::NoRoom`] means more than
    /// [`Self::MAX_PIXELS`] samples, or a workspace shorter than [`Self::workspace_len`].
    pub fn locate<S: Sample>(&self, samples: &[S], workspace: &mut [f32]) -> Result<Fix, Refusal> {
        self.measure(samples, workspace).map(|(fix, _)| fix)
    }

    /// As [`Self::locate`], with where the next fit can start.
    pub(crate) fn measure<S: Sample>(
        &self,
        samples: &[S],
        workspace: &mut [f32],
    ) -> Result<(Fix, Start), Refusal> {
        let attempt = Search::new(self, samples, workspace)?.run();
        Ok((attempt.result?, attempt.fitted.map(|fitted| fitted.start).unwrap_or_default()))
    }

    /// As [`Self::locate`], with what was seen on the way: for aligning a sensor.
    pub fn inspect<'w, S: Sample>(
        &self,
        samples: &[S],
        workspace: &'w mut [f32],
    ) -> Inspection<'w> {
        Search::new(self, samples, workspace).map_or_else(Inspection::empty, |mut search| {
            let attempt = search.run();
            Inspection::new(search.again(attempt), search)
        })
    }

    /// Weighs the evidence that `samples` show the track from symbol `index`, with so many of them
    /// to each cell and this `blur`. `index` starts at the sample `at`.
    #[cfg(feature = "alloc")]
    pub(crate) fn verify<'w>(
        &self,
        samples: &[f32],
        (index, at): (u64, f32),
        (width, blur): (f32, f32),
        either_way: bool,
        workspace: &'w mut [f32],
    ) -> Inspection<'w> {
        let scanner = Self { start: Start { blur: Some(blur), ..Start::default() }, ..*self };
        Search::new(&scanner, samples, workspace).map_or_else(Inspection::empty, |mut search| {
            search.setting = super::verdict::Setting::Sought { either_way };
            let warp = warp::Warp::even(0.0, at - samples.len() as f32 / 2.0, width);
            Inspection::new(search.attempt_once(warp, Some((index, 0))), search)
        })
    }
}
