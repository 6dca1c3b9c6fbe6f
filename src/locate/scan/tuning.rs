//! Every threshold of the full scan decoder, in the order of its stages, with its unit and the reason
//! for its value. Those of the verdict that pictures share are in
//! [`verdict::tuning`](crate::locate::verdict::tuning).
//!
//! The *range* is a scan's light level less its dark one, and a *reading* runs from -1 for a light
//! cell to 1 for a dark one. "By trial" means that the value was chosen by running simulated scans and
//! real barcodes, and has no derivation. After any change, run the `faults` and `million` tables.

// What the user is told, and tells.

/// In symbols beyond the track's order: the view that makes a Manchester place convincing. By trial.
pub(super) const SPARE_MANCHESTER_SYMBOLS: usize = 3;
/// The same for a plain track. Its symbols are worth a bit each, since any cells could be a code.
pub(super) const SPARE_PLAIN_SYMBOLS: usize = 12;
/// The factor by which the true scale may differ from a given one. The manual promises 20%.
pub(super) const GIVEN_SCALE_TOLERANCE: f32 = 1.25;
/// The same for the scale of the last fix, which only a wobble of the part changes.
pub(super) const RECENT_SCALE_TOLERANCE: f32 = 1.03;

// Exposure.

/// How many samples give the dark and light levels. A fixed number keeps long scans cheap.
pub(super) const LEVEL_PROBES: usize = 64;
/// A level is flat if more than this share of the probes have just its value. Noise makes a few
/// alike by chance.
pub(super) const FLAT_LEVEL_SHARE: f32 = 0.1;
/// The least value that is taken for a converter's full scale, which is that of 8 bits.
pub(super) const MIN_FULL_SCALE: f32 = 255.0;
/// In ranges: how far beyond dark or light a sample is kept. A hot pixel is then an outlier, but
/// cannot swamp a sum.
pub(super) const MAX_OVERSHOOT: f32 = 1.0;

// Edges.

/// In ranges: the least swing that is an edge. It is low enough for blurred cells under dim light.
pub(super) const EDGE_THRESHOLD: f32 = 0.13;
/// In ranges: the threshold that is tried next, which noise seldom crosses. By trial.
pub(super) const NOISY_EDGE_THRESHOLD: f32 = 0.3;
/// In ranges: the last one for a short strip, whose surroundings may take up most of the range.
pub(super) const FAINT_EDGE_THRESHOLD: f32 = 0.04;
/// Pixels are averaged in ever wider bins while the widest likely cell still spans this many.
pub(super) const MIN_BINS_PER_CELL: f32 = 2.0;
/// With fewer edges, too many lattices fit: a warp and an ink spread have five unknowns.
pub(super) const MIN_EDGES: usize = 6;

// The periodogram.

/// In edges: the stretch that is tried first. It is short enough for perspective not to show.
pub(super) const SHORT_STRETCH: usize = 16;
/// In edges: the stretch that is tried next, over which ragged edges average out.
pub(super) const LONG_STRETCH: usize = 32;
/// The most stretches of one length that are tried, which bounds the time of a long scan.
pub(super) const MAX_STRETCHES: usize = 5;
/// No other stretch is tried after one with this coherence, where 1 is perfect. It saves time.
pub(super) const CLEAR_COHERENCE: f32 = 0.9;
/// In cells: the least that a typical dark run and light run span together. It is 2, less a tenth.
pub(super) const MIN_PERIOD: f32 = 1.8;
/// The most that they span, in longest runs. It is 2, and a tenth more.
pub(super) const MAX_PERIOD_IN_RUNS: f32 = 2.2;
/// In cells: nor do they exceed one longest run by more than this, since long runs are rare.
pub(super) const MAX_PERIOD_BEYOND_RUN: f32 = 4.0;
/// In cells: how much a stretch's length changes from one width tried to the next. Its ends are then
/// within a 24th of a cell of the true lattice at the nearest width.
pub(super) const WIDTH_STEP: f32 = 1.0 / 6.0;
/// The most widths that are tried, which bounds the time.
pub(super) const MAX_WIDTH_STEPS: usize = 1024;
/// Half the true width fits the edges as well, so the widest is favoured by this share. By trial.
pub(super) const WIDER_CELL_BONUS: f32 = 0.1;
/// The share of its amplitude that a peak keeps if rises and falls lie on lattices of their own, as
/// with ink spread. That has one more unknown, so it fits more by chance. By trial.
pub(super) const SEPARATE_PHASES_SHARE: f32 = 0.9;
/// Edges at random reach an amplitude of this many times the root of their number, at some width.
pub(super) const CHANCE_AMPLITUDE: f32 = 2.4;
/// A peak with this share of the greatest possible power is kept even so. Few edges could not pass
/// otherwise.
pub(super) const SUFFICIENT_POWER: f32 = 0.8;
/// A lesser peak is tried if it has this share of the best one's amplitude. By trial.
pub(super) const RIVAL_PEAK_SHARE: f32 = 0.75;
/// In cells: a smaller ink spread is believed. Its alternative would be over three eighths of a cell.
pub(super) const AMBIGUOUS_SPREAD: f32 = 1.0 / 8.0;

// The lattice and its warp.

/// In pixels: narrower cells alias with the pixels.
pub(super) const MIN_CELL_WIDTH: f32 = 1.0;
/// In cells: how far from a border an edge may lie and be fitted to it. It is twice the raggedness
/// that the manual allows.
pub(super) const EDGE_TOLERANCE: f32 = 0.35;
/// In cells: the scatter that is expected of an edge, which weighs the edges against the bends.
pub(super) const EDGE_SCATTER: f32 = 0.1;
/// As shares of half the field: the standard deviations of the warp's square and cube terms, before
/// any edge is seen. They are those of a slight tilt and a cheap lens.
pub(super) const EXPECTED_BENDS: [f32; 2] = [0.05, 0.03];
/// How many times less bend a stiff lattice expects, which keeps it straight across a smudge.
pub(super) const STIFFNESS: f32 = 10.0;
/// A stiff lattice is tried if more edges than this are left out. One smudge spoils its own two, and
/// one beside each.
pub(super) const EDGES_PER_SMUDGE: usize = 4;
/// It is also tried if more than one edge in so many is left out, which matters in a short scan.
pub(super) const EDGES_PER_STRAY: usize = 8;
/// The factor by which perspective may widen the cells, when a gap between edges is taken for dirt.
pub(super) const MAX_WIDENING: f32 = 1.2;
/// A lattice grows at each end by one part in so many of its length, so that it is never extrapolated
/// far. By trial.
pub(super) const GROWTH_DIVISOR: f32 = 3.0;
/// The least coherence of the edges with the last scan's lattice, for that to be used again.
pub(super) const MIN_SLID_COHERENCE: f32 = 0.5;
/// The factor by which cells at an end of the view may differ from the usual width. It allows for a
/// label on a bottle.
pub(super) const MAX_TAPER: f32 = 2.5;

// Aligning a short strip.

/// The most cells of a strip that is aligned at every place, which bounds the time.
pub(super) const MAX_SHORT_STRIP_CELLS: u64 = 512;
/// The most borders between dark and light that it may have, which bounds a buffer on the stack.
pub(super) const MAX_SHORT_STRIP_BORDERS: usize = 192;
/// The most edges from which alignments start, which bounds the time.
pub(super) const MAX_ALIGNMENT_STARTS: usize = 16;
/// In cells: the standard deviation of an edge about its border, in a photographed print. By trial.
pub(super) const ALIGNED_EDGE_SCATTER: f32 = 0.17;
/// As a share: that of the change in width from one cell to the next, on a curved part. By trial.
pub(super) const WIDTH_DRIFT: f32 = 0.015;
/// As a share: that of the first width, which comes from only three edges.
pub(super) const FIRST_WIDTH_ERROR: f32 = 0.12;
/// In cells: that of the ink spread, before any edge is seen. By trial.
pub(super) const FIRST_SPREAD_ERROR: f32 = 0.15;
/// In cells: the usual distance between rises in a code, which gives the chance of one anywhere.
pub(super) const CELLS_PER_RISE: f32 = 4.0;
/// The probability that a border shows no edge, as when blur has merged a thin mark. By trial.
pub(super) const LOST_EDGE_PROBABILITY: f32 = 0.1;
/// In bits: the cost of an edge that has no border. By trial.
pub(super) const STRAY_EDGE_BITS: f32 = 1.5;
/// How many edges of the right polarity are considered for a border, so two specks can be passed.
pub(super) const EDGES_PER_BORDER: isize = 3;
/// In bits: an alignment stops when it falls this far below its best, which three lost edges do.
pub(super) const MAX_ALIGNMENT_DROP: f32 = 7.0;
/// In bits: the least score that is worth a fit. It is a little under what the verdict will ask.
pub(super) const MIN_ALIGNMENT_BITS: f32 = 16.0;

// The first reading of the cells.

/// In pixels: half of a narrower cell is about one pixel, so its level is interpolated.
pub(super) const NARROW_CELL: f32 = 3.2;
/// In ranges: less contrast than this near a cell is dirt or bare paper. By trial.
pub(super) const MIN_CONTRAST: f32 = 0.08;
/// About what share of a cell's light comes from each neighbour, and is taken out again. By trial.
pub(super) const SHARPENING: f32 = 0.2;
/// A reading nearer to 0 than this says nothing of a cell or a symbol. By trial.
pub(super) const MIN_READING: f32 = 0.2;
/// A view in which places differ in at least this many symbols can have errors corrected.
pub(super) const CORRECTING_DISTANCE: u32 = 3;
/// Such a view is searched again with one error in so many symbols. By trial.
pub(super) const SYMBOLS_PER_ERROR: u32 = 8;
/// Up to one part in so many of a window is dropped as lying beyond a strip's end. By trial.
pub(super) const END_CUT_DIVISOR: usize = 3;
/// The expected place is given up if one cell in so many reads otherwise. A look-alike that passes is
/// still caught by the verdict.
pub(super) const CELLS_PER_MISREAD: usize = 16;

// The fit.

/// So many cells on each side of the view blur into it, at the greatest blur that is fitted.
pub(super) const CELLS_BEYOND_VIEW: i32 = 3;
/// In cells from the start of one that reads wrongly: the pixels that are left out. They are its own
/// and its neighbours', and a little more since the end is rounded down.
pub(super) const HIDDEN_CELLS: core::ops::Range<f32> = -1.0..2.3;
/// The usual least pixels in a segment. It has seven unknowns, so it needs several times as many.
pub(super) const SEGMENT_PIXELS: usize = 32;
/// The usual least cells in a segment: enough for both colours, and few enough for even light.
pub(super) const SEGMENT_CELLS: usize = 10;
/// A segment is longer than the track's longest run, if that is up to this, so that it has an edge.
pub(super) const MAX_SPANNED_RUN: usize = 2 * SEGMENT_CELLS;
/// A short scan is still cut into this many segments, which give a shift, a scale and a bend.
pub(super) const MIN_SEGMENTS: usize = 3;
/// But no segment has fewer pixels than this, which leaves five to spare.
pub(super) const MIN_SEGMENT_PIXELS: usize = 12;
/// A segment with fewer pixels in use than this takes no part, since it would fit anything.
pub(super) const MIN_PIXELS_IN_USE: f32 = 10.0;
/// The first guess at the blur is this many pixels, and [`FIRST_BLUR_CELLS`] more. By trial.
pub(super) const FIRST_BLUR_PIXELS: f32 = 0.4;
/// In cells. The guess is then near the middle of the blurs that can be read.
pub(super) const FIRST_BLUR_CELLS: f32 = 0.15;
/// In pixels: the least blur, which keeps the model differentiable.
pub(super) const MIN_BLUR: f32 = 0.12;
/// The factor by which one iteration may change the blur, since the model is far from linear in it.
pub(super) const MAX_BLUR_STEP: f32 = 2.0;
/// In cells: the greatest ink spread. At a half, a lone mark would vanish from the model.
pub(super) const MAX_SPREAD: f32 = 0.45;
/// In pixels' worth: how firmly a segment's dark level, its slope, its gain and the slope of that are
/// held to zero. They matter only where all is one colour, and then the dark level takes the light.
pub(super) const LIGHTING_PRIORS: [f32; 4] = [1e-4, 3e-3, 1e-3, 3e-3];
/// The same for its shift, blur and spread. A segment with no edge could take any shift, and one of
/// equal stripes could trade blur for gain.
pub(super) const GEOMETRY_PRIOR: f32 = 0.02;
/// In cells: the standard deviation of one iteration's step, which damps it. A longer one would
/// reach the next edge.
pub(super) const EXPECTED_STEP: f32 = 0.5;
/// In standard deviations: an outlier misses by more than this, as noise does once in 16,000 pixels.
pub(super) const OUTLIER_SIGMAS: f32 = 4.0;
/// It also misses by this share of the contrast, which is more than a wrong shape of blur explains.
pub(super) const OUTLIER_SHARE: f32 = 0.08;
/// The same in the first iteration, which starts from a guess and knows no noise.
pub(super) const FIRST_OUTLIER_SHARE: f32 = 3.0 * OUTLIER_SHARE;
/// A segment with over this many times the scan's variance has dirt in it, and counts for less.
/// Noise alone seldom gives as much.
pub(super) const DIRTY_SEGMENT_VARIANCE: f32 = 2.5;
/// In ranges squared: below this variance, the kernel's shape and rounding outweigh the noise.
pub(super) const MIN_VARIANCE: f32 = 1e-6;
/// The fit has converged when a step is under this share of an edge's width. Taking that step leaves
/// an error of about its square.
pub(super) const CONVERGED_STEP: f32 = 0.06;
/// An offset between odd and even pixels counts as a step of this many edges' widths for each range.
pub(super) const ODD_EVEN_STEP: f32 = 4.0;
/// Nor has it converged while over one pixel in so many comes into or out of use. By trial.
pub(super) const PIXELS_PER_CHANGE: f32 = 200.0;
/// After so many iterations, each allows one more such pixel and [`LATE_TOLERANCE`] more step. A pixel
/// may be an outlier in every other iteration, and the blur of a sharp scan is barely determined.
pub(super) const STRICT_ITERATIONS: usize = 2;
/// As a share of [`CONVERGED_STEP`]. By trial.
pub(super) const LATE_TOLERANCE: f32 = 0.5;
/// The most iterations, which bounds the time.
pub(super) const MAX_ITERATIONS: usize = 8;
/// In cells: if the fit moves the lattice further, the first reading was off, and is made again.
pub(super) const MAX_LATTICE_MOVE: f32 = 0.2;
/// The most times that one place is fitted again: once for such a move, and for a gap on each side.
pub(super) const MAX_REFITS: usize = 3;

// The position and its uncertainty.

/// In ranges for each pixel: an edge that is nowhere steeper is too faint to measure.
pub(super) const MIN_EDGE_SLOPE: f32 = 1e-3;
/// At least this share of the edges, or of the cells, count as degrees of freedom, however many
/// unknowns the segments have. Priors hold some of those.
pub(super) const MIN_FREEDOM_SHARE: f32 = 0.25;
/// The greatest correlation between neighbouring edges' offsets, which keeps the variance finite.
pub(super) const MAX_EDGE_CORRELATION: f32 = 0.9;
/// Perspective is allowed for once it stands this many variances out of the noise. Always allowing
/// for it would make every position half as noisy again.
pub(super) const EVIDENT_BEND: f32 = 4.0;
/// If it makes more than this share of the variance, the edges lie to one side, and it is always
/// allowed for. By trial.
pub(super) const LOPSIDED_SHARE: f32 = 0.7;
/// In cells: the shortest gap between edges whose count is checked. One or two cells are read.
pub(super) const MIN_GAP: f32 = 2.5;
/// No warp is quite a cubic. Across a gap it errs by this share of the edges' span, times the square
/// of the gap in spans. By trial.
pub(super) const INTERPOLATION_ERROR: f32 = 0.01;
/// The same beyond the last edge, where only one side holds it.
pub(super) const EXTRAPOLATION_ERROR: f32 = 0.05;

// The second reading of the cells.

/// In ranges: where the fit finds less contrast than this, a cell is not seen. By trial.
pub(super) const MIN_GAIN: f32 = 0.08;
/// The share of the contrast that no fit explains: real blur has another shape, and tone is curved.
pub(super) const MODEL_ERROR: f32 = 0.03;
/// As a share of the contrast: a cell that misses by more is nearer the other colour. It is wrong, and
/// adds no more than this to the scatter.
pub(super) const MAX_CELL_MISS: f32 = 0.5;
/// How many pixels' noise a narrow cell averages, being interpolated between two.
pub(super) const NARROW_CELL_PIXELS: f32 = 1.5;
/// How many a wider one averages beyond half its width, since it takes parts of two more.
pub(super) const PART_PIXELS: f32 = 0.4;

// The rules.

/// In bits: the cost of having tried a plain track at every scale, as if there were 64.
pub(super) const UNKNOWN_SCALE_BITS: f32 = 6.0;
/// In cells: the standard deviation of the true ink spread about the fitted one. By trial.
pub(super) const SPREAD_ERROR: f32 = 0.045;
/// In pixels: with narrower cells, clipping or tone can make a lone cell of any run, or of none.
pub(super) const MIN_FAITHFUL_WIDTH: f32 = 2.5;
/// In cells: with more blur, tone alone can move an edge by half a cell. By trial.
pub(super) const MAX_FAITHFUL_BLUR: f32 = 0.4;
/// In pixels: a narrower mark can fall between two clipped pixels.
pub(super) const THIN_MARK_PIXELS: f32 = 1.0;
/// In cells: a mark that has lost more than half its cell may be lost where the light is uneven.
pub(super) const THIN_MARK_CELLS: f32 = 0.5;
/// In standard deviations of the blur: so may a narrower mark, which has lost a third of its height.
pub(super) const THIN_MARK_BLURS: f32 = 2.0;
/// In symbols: a greater error makes a fix wrong, so the uncertainty must rule it out.
pub(super) const MAX_ERROR: f32 = 0.5;

// Naming the cause of a refusal. These never decide whether a scan is placed, and are all by trial.

/// As a share of the contrast: cells that scatter more are unclear.
pub(super) const UNCLEAR_SCATTER: f32 = 0.15;
/// In pixels: narrower cells are too fine. It is just under what the manual promises to read.
pub(super) const FINE_CELL: f32 = 1.5;
/// Alternating cells that keep less of their contrast than this are too blurred.
pub(super) const BLURRED_MODULATION: f32 = 0.4;
/// In cells: edges that scatter more are ragged.
pub(super) const RAGGED_EDGE: f32 = 0.12;
/// The same for a plain track, whose runs are counted by their length.
pub(super) const RAGGED_PLAIN_EDGE: f32 = RAGGED_EDGE / 2.0;
/// A scan is saturated if more than this share is at its brightest. Only half of a code is light.
pub(super) const SATURATED_SHARE: f32 = 0.6;
/// Whole-number samples that span no more than this are too dark.
pub(super) const DARK_COUNTS: f32 = 12.0;
/// In pixels: Manchester cells of about a pixel cancel over a block of this many, and noise does not.
pub(super) const BALANCE_BLOCK: usize = 8;
/// They keep about a third of the energy that noise would, and noise seldom keeps under this share.
pub(super) const BALANCED_SHARE: f32 = 0.45;
/// Noise changes as much over one pixel as over two, and a sharp edge twice as much over two. Below
/// this ratio the signal is noise.
pub(super) const NOISE_GROWTH: f32 = 1.3;
/// In ranges squared: but only if it changes by this much, which is noise of a tenth of the range.
pub(super) const MIN_NOISE_ENERGY: f32 = 0.02;
/// A ramp changes four times as much over twice the distance. Above this ratio, edges are ramps.
pub(super) const RAMP_GROWTH: f32 = 2.7;
/// That is judged at the longest lag whose change is under this share of the greatest.
pub(super) const RAMP_START_SHARE: f32 = 0.3;
/// At four times that lag, marks have changed by this share, and a slope of light has not.
pub(super) const RAMP_END_SHARE: f32 = 0.6;
/// A scan must hold this many such lags, or it shows too few ramps to tell.
pub(super) const MIN_LAGS_IN_VIEW: usize = 16;
/// This middle share of a swing is grey.
pub(super) const GREY_SHARE: f32 = 0.6;
/// Cells have merged if over one pixel in so many is grey,
pub(super) const PIXELS_PER_GREY: usize = 4;
/// and the mean swing is grey for over this many quarters of the quickest one's time.
pub(super) const SLOW_SWING_QUARTERS: usize = 5;
