//! Every threshold of the quick reader, in the order of its stages, with its unit and the reason for
//! its value.
//!
//! Lengths are in [`ONE`]ths of a cell. "By trial" means that the value was chosen by running simulated
//! scans, and has no derivation. After any change, run the `faults` and `quick` tables, and
//! `.ci/firmware`.

use core::ops::RangeInclusive;

use super::fixed::ONE;

// Limits, which size the buffers on the stack.

/// The most pixels in a scan. An edge's place then fits 16 bits.
pub(crate) const MAX_PIXELS: usize = 256;
/// The most edges that are kept: one for each cell of two pixels.
pub(super) const MAX_EDGES: usize = MAX_PIXELS / 2;
/// In cells for each pixel: from 32 pixels a cell, to a tenth under the two that the manual asks for.
pub(super) const RATES: RangeInclusive<i32> = ONE / 32..=ONE * 11 / 20;
/// No scan has more cells in view at those rates, with a few beyond.
pub(super) const MAX_CELLS: usize = 160;
/// In decodes of a window: the most that a search may take, which bounds the time of the worst frame.
pub(super) const WORK_LIMIT: u64 = 64;

// The edges and their lattice.

/// An edge swings by at least one part in so many of the scan's range, much as in the full decoder.
pub(super) const SWING_DIVISOR: i32 = 7;
/// The fewest edges that a lattice is fitted to. It has two unknowns. By trial.
pub(super) const MIN_EDGES: i32 = 8;
/// The least that an edge can be from the next but one, on average: two cells, less a margin.
pub(super) const MIN_PERIOD: i32 = ONE * 15 / 8;
/// The most: four cells, and one more for a smudge among them.
pub(super) const MAX_PERIOD: i32 = ONE * 5;
/// A rate is sought in steps of one part in so many, so that the nearest is within about 1%.
pub(super) const RATE_STEPS: i32 = 48;
/// A period's miss counts this many times as much as a run's, since ink spread does not change it.
pub(super) const PERIOD_WEIGHT: i32 = 2;
/// A phase is sought in so many steps, so that the nearest is within a 16th of a cell.
pub(super) const PHASE_STEPS: i32 = 8;
/// It is judged by the edges within this of the middle, over which 1% comes to an eighth of a cell.
pub(super) const PHASE_REACH: i32 = 12 * ONE;
/// How far from a border an edge may lie, much as in the full decoder.
pub(super) const EDGE_TOLERANCE: i32 = ONE * 3 / 8;
/// If more than one edge in so many lies further, the lattice is bent or is none. That is half as many
/// as would at random.
pub(super) const EDGES_PER_STRAY: usize = 8;

// The symbols.

/// Only runs of two cells show which borders are the middles of symbols. It takes this many, since dirt
/// can make one.
pub(super) const MIN_DOUBLE_RUNS: u32 = 2;
/// A symbol is in view if its middle is this far inside, so that all of its edge is seen.
pub(super) const END_MARGIN: i32 = ONE * 3 / 4;
/// How many more symbols must be seen than it takes to name a place. Each halves the chance that
/// another part fits. By trial, as are the next two.
pub(super) const SPARE_SYMBOLS: u32 = 3;
/// The same if some are erased, since those beside dirt are less sure.
pub(super) const SPARE_SYMBOLS_IF_ERASED: u32 = 6;
/// The same if the scan is not clean.
pub(super) const SPARE_SYMBOLS_IF_NOISY: u32 = 9;
/// In symbols: with this margin over every other place, one misreading cannot move a fix.
pub(super) const CHECKED_MARGIN: u32 = 2;

// The step of least squares.

/// The pixels in a segment, which has a gain of its own. It spans a few cells, under even light.
pub(super) const SEGMENT_PIXELS: usize = 16;
/// In squared 255ths of the contrast: a segment whose pattern changes by less has under a whole edge,
/// and says nothing.
pub(super) const MIN_PATTERN_ENERGY: i32 = 1 << 15;
/// The fewest segments that must take part. Two fix the line, and two more give its uncertainty.
pub(super) const MIN_SEGMENTS: i32 = 4;
/// They must be centred to within one part in so many of the scan, since the line is not to be
/// extrapolated. By trial.
pub(super) const OFF_CENTRE_DIVISOR: i32 = 6;
/// The pattern must explain all but one part in so many of each segment's changes. One wrong symbol
/// leaves more. By trial.
pub(super) const SEGMENT_MISFIT_DIVISOR: i32 = 4;
/// The same for the whole scan, in which noise averages out.
pub(super) const SCAN_MISFIT_DIVISOR: i32 = 6;
/// The same for a scan that counts as clean.
pub(super) const CLEAN_MISFIT_DIVISOR: i32 = 32;
/// Segments that disagree by more lie on a curve, whose middle is not the line's. By trial.
pub(super) const MAX_UNCERTAINTY: u32 = ONE as u32 / 30;

// Following.

/// A step leaves up to a fifth of its length as error, so it must be this short, or lost in the noise.
pub(super) const CONVERGED_STEP: i32 = ONE / 100;
/// A longer step is taken again only if it is under this, since the next must then converge.
pub(super) const MAX_REPEATED_STEP: i32 = ONE / 10;
/// The most steps from the expected place. Finding the edges is quicker than more.
pub(super) const MAX_STEPS: usize = 2;
