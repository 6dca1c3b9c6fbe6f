//! The scan decoder's public face.

#[cfg(feature = "alloc")]
use super::{attempt::Anchor, warp::Warp};
use super::{
    attempt::LoadedScan,
    estimate::Start,
    inspection::Inspection,
    response::Response,
    sample::Sample,
    search::search,
    setup::{Scale, Setup},
    tuning, workspace,
};
#[cfg(feature = "alloc")]
use crate::locate::verdict::Setting;
use crate::{
    Fix, LineCode, Pattern, Refusal, Track, locate::motion::Spot, sequence::SequenceError,
};

/// The decoder of line scans by itself, with no calibration, motion or zero.
///
/// **To read a sensor, give each [`Scan`](crate::Scan) to an [`Encoder`](crate::Encoder).** A scanner
/// ignores any calibration that the track carries: the sensor's mounting, its pixels' gains, its lens
/// and the error map. So its positions can differ from an encoder's, and [`Scanner::new`] is
/// deprecated. The limits and the size of workspace that are given here hold for an encoder too.
///
/// A higher sample is brighter, and pixels run in track order. The position is the one at the
/// middle of the samples.
///
/// # Place a scan with no allocator
///
/// ```
/// use onetrack::{Design, Encoder, LineCode, Scan, Scanner, Shape};
///
/// let track = Design::new(Shape::strip(1.0, 8.0)).line_code(LineCode::Manchester).positions(1024)?;
/// let cells = track.cells().skip(2 * 300).take(48);
/// let pixels: Vec<u8> = cells.flat_map(|dark| [200 - 150 * dark; 3]).collect();
///
/// let mut workspace = [0.0; Scanner::workspace_len(144)];
/// let reading = Encoder::new(&track).read_in(Scan(&pixels), None, &mut workspace);
/// assert!(reading.position.is_some_and(|position| (position - 312.0).abs() < 0.01));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Scanner<'t> {
    setup: Setup<'t>,
}

impl<'t> Scanner<'t> {
    /// The most pixels in one scan.
    pub const MAX_PIXELS: usize = workspace::MAX_PIXELS;
    /// The fewest pixels for each cell that are sure to work.
    pub const MIN_PIXELS_PER_CELL: f32 = 1.6;

    /// How many floats of workspace a scan of this many pixels needs.
    pub const fn workspace_len(pixels: usize) -> usize {
        workspace::ARRAYS * pixels
    }

    /// A scanner that finds the magnification by itself, and ignores the track's calibration.
    ///
    /// # Errors
    /// As [`Self::with_code`].
    #[deprecated(note = "this ignores the track's calibration; give each `Scan` to an `Encoder`")]
    pub fn new(track: &'t Track<'t>) -> Result<Self, SequenceError> {
        Self::with_code(track.pattern(), track.line_code())
    }

    /// A scanner for a bare pattern, which has no shape and no calibration.
    ///
    /// # Errors
    /// If the pattern has more than two symbols: grey levels cannot be told from uneven light.
    pub fn with_code(pattern: &'t Pattern<'t>, code: LineCode) -> Result<Self, SequenceError> {
        if pattern.alphabet() != 2 {
            return Err(SequenceError::NotBinary);
        }
        Ok(Self { setup: Setup::new(pattern, code) })
    }

    /// Gives the pixels for each symbol, to within 20%. That is quicker, and for a plain track
    /// it lets a shorter view be placed.
    pub const fn scale(mut self, pixels_per_symbol: f32) -> Self {
        self.setup.scale =
            Some(Scale { pixels_per_symbol, tolerance: tuning::GIVEN_SCALE_TOLERANCE });
        self
    }

    /// Starts from the scale and blur of an earlier fix, which is quicker still. If the optics
    /// have changed since, the scan is refused; then try again without this.
    pub const fn like(self, fix: &Fix) -> Self {
        let Some(evidence) = fix.evidence else { return self };
        let start = Start { blur: Some(evidence.blur), ..self.setup.start };
        self.after(evidence.scale, start, self.setup.expected)
    }

    /// Says whether the pixels run against the track.
    pub const fn reversed(mut self, reversed: bool) -> Self {
        self.setup.reversed = reversed;
        self
    }

    /// Says whether a higher sample is darker.
    pub const fn inverted(mut self, inverted: bool) -> Self {
        self.setup.inverted = inverted;
        self
    }

    /// Starts from all that the last scan showed of the optics, and tries the `expected` place first.
    pub(crate) const fn after(self, scale: f32, start: Start, expected: Option<Spot>) -> Self {
        let scale = Scale { pixels_per_symbol: scale, tolerance: tuning::RECENT_SCALE_TOLERANCE };
        Self { setup: Setup { scale: Some(scale), start, expected, ..self.setup } }
    }

    /// Evens out the pixels by their `responses`, and expects the lens to have these bends.
    pub(crate) const fn calibrated(self, responses: &'t [Response], lens_bends: [f32; 2]) -> Self {
        Self { setup: Setup { responses, lens_bends, ..self.setup } }
    }

    /// How many symbols a sensor must have in view, with the part-symbols at its ends.
    pub fn symbols_needed(&self) -> usize {
        let spare = match self.setup.code {
            LineCode::Plain => tuning::SPARE_PLAIN_SYMBOLS,
            LineCode::Manchester => tuning::SPARE_MANCHESTER_SYMBOLS,
        };
        self.setup.pattern.order() + spare + 2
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
        let (mut scan, edge_room) = LoadedScan::new(&self.setup, samples, workspace)?;
        let attempt = search(&mut scan, edge_room);
        Ok((attempt.result?, attempt.fitted.map(|fitted| fitted.start).unwrap_or_default()))
    }

    /// As [`Self::locate`], with what was seen on the way: for aligning a sensor.
    pub fn inspect<'w, S: Sample>(
        &self,
        samples: &[S],
        workspace: &'w mut [f32],
    ) -> Inspection<'w> {
        match LoadedScan::new(&self.setup, samples, workspace) {
            Ok((mut scan, edge_room)) => {
                let attempt = search(&mut scan, edge_room);
                Inspection::new(scan.repeat(attempt), scan)
            }
            Err(refusal) => Inspection::empty(refusal),
        }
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
        let setup = Setup { start: Start { blur: Some(blur), ..Start::default() }, ..self.setup };
        match LoadedScan::new(&setup, samples, workspace) {
            Ok((mut scan, _)) => {
                scan.setting = Setting::Sought { either_way };
                let warp = Warp::even(0.0, at - samples.len() as f32 / 2.0, width);
                Inspection::new(scan.attempt(warp, Some(Anchor { index, cell: 0 })), scan)
            }
            Err(refusal) => Inspection::empty(refusal),
        }
    }
}
