//! Every threshold of making a calibration, each with the reason for its value.
//!
//! After a change, run the tables `calibration` and `curves` of `cargo bench --bench tables`. The
//! limits on what a stored calibration may hold belong to its format, and are in `tables.rs`.

use core::ops::Range;

// The log.

/// A log is kept in memory. These are far beyond need, and keep it to about a gigabyte.
pub(super) const MAX_FRAMES: usize = 1 << 22;
pub(super) const MAX_SAMPLES: usize = 1 << 28;
/// The cover of the track is shown in so many parts, which fit on a line of a terminal.
pub(super) const SECTORS: usize = 48;

// The mounting.

/// The mounting is first sought in so many frames, and again each time that they have doubled. So
/// the cover is shown early, and all the searches together take time in step with the log.
pub(super) const FIRST_REVIEW: usize = 16;
/// A mounting is tried on so many runs of scans. They are spread over the log, since one stretch of
/// a track can read the same in two mountings.
pub(super) const TRIAL_RUNS: usize = 16;
/// Each run has so many scans, which is the fewest that give two steps to compare.
pub(super) const TRIAL_RUN_SCANS: usize = 3;
/// Other frames are quick to read, and a row must first be learnt, so they get one run this long.
pub(super) const TRIAL_FRAMES: usize = 1 << 14;

// The sensor.

/// So many scans show which pixels are real, and give each one's response to a twentieth of its
/// noise.
pub(super) const PIXEL_SCANS: usize = 512;
/// A fit follows each pixel a little, and so hides some of its unevenness. The next finds the rest.
pub(super) const PIXEL_ROUNDS: usize = 2;
/// A row is learnt a little at a time, so its log is read again and again.
pub(super) const ROW_ROUNDS: usize = 6;
/// The usual swing of a pixel is that of this quantile, which is a real one's even if half are
/// covered.
pub(super) const USUAL_SWING_QUANTILE: f64 = 0.75;
/// A real pixel swings, as the track passes, by between these shares of the usual. A covered or
/// dead one hardly swings, and a counter swings more.
pub(super) const REAL_SWINGS: Range<f64> = 0.2..4.0;
/// A pixel that misses the fit by this share of the contrast is under dirt, in that frame. Noise
/// and uneven gain stay well below it.
pub(super) const DIRTY_MISS: f64 = 0.35;
/// A pixel with fewer clean samples is left as it is, since its gain would be mostly noise.
pub(super) const MIN_PIXEL_SAMPLES: f64 = 16.0;
/// So is one whose gain comes out beyond these, which no working pixel needs.
pub(super) const PIXEL_GAINS: Range<f64> = 0.1..10.0;
/// The light is measured over so many symbols to each side, which takes in both dark and light
/// marks.
pub(super) const LIGHTING_SYMBOLS: f64 = 2.0;
/// It changes slowly, so it is measured only so many times over that distance.
pub(super) const LIGHTING_STEPS: usize = 16;

// The trajectory.

/// The fewest different places, which leaves five for each control of the coarsest curve.
pub(super) const MIN_FIXES: usize = 32;
/// The standard deviation of a place that is known only to a symbol: one over the root of 12.
pub(super) const WINDOW_UNCERTAINTY: f64 = 0.289;
/// A sensor is at rest while it stays within one part in so many of the track, which is far finer
/// than any curve.
pub(super) const REST_PARTS: f64 = 8192.0;
/// It is also at rest within so many times its uncertainty, since noise alone moves it that far.
pub(super) const REST_SIGMAS: f64 = 3.0;
/// Only so many frames of a rest are kept, so that it does not outweigh the lap. They are the last,
/// which have settled.
pub(super) const KEPT_AT_REST: usize = 8;
/// No gap may be over one part in so many of what is covered. That is a quarter of a wave of the
/// fourth harmonic, which a curve can still bridge.
pub(super) const GAP_PARTS: f64 = 16.0;
/// A fix is a stray if going by way of it adds one part in so many of the track to each leg. A log
/// that moved so far in a frame would have gaps.
pub(super) const STRAY_PARTS: f64 = GAP_PARTS;
/// So much of a strip must be covered, since its pitch is carried on over the rest.
pub(super) const LEAST_OF_A_STRIP: f64 = 0.25;

// The curve.

/// What a bend costs, beside the points on one control. It carries a curve over a gap.
pub(super) const BRIDGING_STIFFNESS: f64 = 1e-3;
/// The same, where every control has points and the curve must not be biased.
pub(super) const LEAST_STIFFNESS: f64 = 1e-9;
/// The numbers of controls that are tried: from enough for the first two harmonics, to as many as
/// still give a table of a few kilobytes. Counts that were closer would predict much alike.
pub(super) const CONTROL_COUNTS: [usize; 14] =
    [6, 8, 12, 16, 20, 24, 32, 48, 64, 96, 128, 192, 256, 384];
/// The number to start from. It follows the large errors, and cannot bend to an outlier.
pub(super) const FIRST_CONTROLS: usize = 12;
/// A control needs so many points, so that some are left when a fold is held out.
pub(super) const POINTS_FOR_A_CONTROL: usize = 3;
/// No more than so many controls may lie in a gap, where only the stiffness holds them.
pub(super) const CONTROLS_IN_A_GAP: f64 = 4.0;
/// Cross-validation holds out one part in so many. The rest then fits nearly as well as the whole.
pub(super) const FOLDS: usize = 5;
/// The weights settle in so many steps, before each choice of the number of controls and after it.
pub(super) const REWEIGHTINGS: usize = 4;
/// That number is chosen so many times. The first curve takes the top of a bump for outliers, so
/// only the second choice sees all of it.
pub(super) const CHOICES: usize = 2;
/// A point that misses by this many times the median has no weight. That is 6 standard deviations.
pub(super) const OUTLIER_MEDIANS: f64 = 9.0;
/// The median is taken as at least this share of a frame's uncertainty. Where most frames fit
/// exactly, as whole symbols can, the rest would otherwise all be outliers.
pub(super) const LEAST_MEDIAN: f64 = 0.5;
/// A steeper error is no track's. It may be the ripple of a motor that serves as the reference.
pub(super) const MAX_TRUE_SLOPE: f64 = 0.25;

// A reference.

/// Its rough scale is taken over one part in so many of the track: long beside the noise, and short
/// enough that most such stretches have no wrap.
pub(super) const BASELINE_PARTS: f64 = 64.0;
/// It has wrapped if it jumps by this share of the track, which no error does between two frames.
pub(super) const WRAP_SHARE: f64 = 0.01;
/// The jump must be of so many symbols too, since the windows of a small disc jump by one.
pub(super) const WRAP_SYMBOLS: f64 = 3.0;
/// So many wild values in a row are not taken for a wrap.
pub(super) const WILD_RUN: usize = 2;
/// An effect is real, or a value is not the round one, at this many standard errors. Chance gives
/// that less than once in ten thousand.
pub(super) const EVIDENT_SIGMAS: f64 = 4.0;
/// Each effect is drawn towards zero with this share of its own weight. That is far above rounding
/// error and far below any evidence, so it settles only an effect that the log cannot show.
pub(super) const RIDGE: f64 = 1e-12;
/// Millimetres for each unit that a stage may count in.
pub(super) const STAGE_UNITS: [f64; 7] = [1.0, 1e-3, 1e-6, 10.0, 1e3, 25.4, 0.0254];
/// A unit is recognised if the print is then within this share of its size, as a printer's is.
pub(super) const MAX_MISPRINT: f64 = 0.03;

// A steady speed.

/// Three laps, less a little for where the log starts and ends. Fewer cannot tell drift from error.
pub(super) const MIN_LAPS: f64 = 2.9;
/// The speed may turn once in so many laps, which is too slowly to follow any error of the track.
pub(super) const LAPS_FOR_A_CONTROL: f64 = 1.5;
/// By what factor it may change in all. A motor that changes more has not come up to speed.
pub(super) const MAX_DRIFT: f64 = 1.2;

// The verdict.

/// With more of the frames as outliers, the curve describes only some of the log.
pub(super) const MAX_OUTLIER_SHARE: f64 = 0.2;
/// An RMS error of more of the track is no fault of print or centring. It may be a wrong unit.
pub(super) const MAX_ERROR_SHARE: f64 = 0.03;
/// Frames that scatter about the curve by more of the track were not read with their reference.
pub(super) const MAX_SCATTER_SHARE: f64 = 0.01;
/// So many symbols of scatter are allowed on any track, since windows are whole symbols.
pub(super) const ALLOWED_SCATTER: f64 = 1.0;
/// A curve makes the reading truer if its standard error is within this share of its size.
pub(super) const MAX_RELATIVE_ERROR: f64 = 0.5;
/// It does little harm if that is within so many times a frame's own uncertainty. So a part that is
/// already true can still have its sensor calibrated.
pub(super) const HARMLESS_SIGMAS: f64 = 2.0;
