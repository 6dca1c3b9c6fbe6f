//! Every threshold of the picture decoder, stage by stage, with its unit and the reason for its value.
//!
//! "By trial" means that a value has no derivation: it works on simulated pictures and on photographs
//! of barcodes. After changing one, run the `pictures` and `barcodes` tables of the benchmarks and the
//! long tests. The thresholds that pictures share with line scans are in `locate::verdict::tuning`.

use core::{f64::consts::PI, ops::Range};

use crate::locate::verdict::CONVINCING_BITS;

// The picture.

/// In levels of 255: a picture that spans fewer is blank, since noise alone spans about so many.
pub(super) const MIN_LEVEL_RANGE: u8 = 12;
/// In pixels: the side of a patch that is wider than a sensor's defects, and fits within a mark.
pub(super) const DEFECT_PATCH: usize = 3;
/// As a share of the range that whole patches reach: how far finer marks may go beyond it.
pub(super) const FINE_MARK_HEADROOM: f32 = 0.5;

// The search. These bound the time of a refusal.

/// In pixels: the search starts on a copy no longer than this, where most bands still show.
pub(super) const COARSEST_SIDE: usize = 400;
/// In pixels: a copy with a shorter side is not halved, since no band would be left of it.
pub(super) const MIN_HALVED_SIDE: usize = 32;
/// So many of the likeliest rows of bars are scanned in each copy. By trial.
pub(super) const MAX_ROWS_SCANNED: usize = 24;
/// So many of the rows whose gaps match the track best are fitted. By trial.
pub(super) const MAX_GAP_MATCHES: usize = 12;
/// In bits for each symbol of a window: a flawless reading that leads chance by this much ends the
/// search even if it is mirrored. About four windows are needed to tell a track's direction.
pub(super) const CONCLUSIVE_BITS_PER_ORDER: i64 = 4;
/// In bits: the lead by which one reading of a band beats another, which is odds of 64 to one.
pub(super) const DECISIVE_BITS: i64 = 6;

// Detecting bars.

/// The least gradient of an edge, by Scharr's kernel. It is a step of about 8 levels.
pub(super) const MIN_GRADIENT: i16 = 90;
/// An edge's gradient must also be this many times the lower quartile's, which is that of the noise.
pub(super) const GRADIENT_OVER_NOISE: i16 = 5;
/// It need never be more than this, since in a picture full of marks the quartile is not noise.
pub(super) const MAX_GRADIENT_NEEDED: i16 = 500;
/// The noise is sampled at up to this many places each way, which is enough for a quartile.
pub(super) const NOISE_GRID: usize = 32;
/// A bar ends where its gradient turns by over 25 degrees, as it does at the corner of a mark.
pub(super) const MIN_BAR_COSINE_SQUARED: f32 = 0.82;
/// In pixels: shorter edges are too common in noise, and have no direction to speak of.
pub(super) const MIN_BAR_LENGTH: u32 = 4;
/// A row or a set of spokes needs this many bars, which is more than its cubic or conic has terms.
pub(super) const MIN_BARS: usize = 6;

// Detecting rows.

/// Neighbours differ in length by at most this factor, which allows for corners lost to blur.
pub(super) const NEIGHBOUR_LENGTH_FACTOR: f64 = 1.4;
/// A gap may be this many times the track's longest run, since the band's width may be a rough guess.
pub(super) const GAP_ALLOWANCE: f64 = 2.5;
/// In lengths of a bar: the bounds on that gap. Glare may leave only part of a long bar, and a wider
/// search would take too long.
pub(super) const MAX_GAP_BOUNDS: (f64, f64) = (1.5, 24.0);
/// In pixels: two bars that are closer than this are one edge found twice.
pub(super) const MIN_GAP: f64 = 1.0;
/// In radians: how far from parallel noise can turn short bars. By trial.
pub(super) const NEIGHBOUR_SKEW: f64 = 0.25;
/// A tilt may enlarge the angle of a disc's longest run by this factor.
pub(super) const RUN_ANGLE_ALLOWANCE: f64 = 1.3;
/// In radians: just under a right angle, at which a mark's rim would pass for its next side.
pub(super) const MAX_NEIGHBOUR_ANGLE: f64 = 1.5;
/// For their gap, a disc's bars may turn this many times as far as its rough sizes imply.
pub(super) const TURN_ALLOWANCE: f64 = 3.0;
/// How far neighbours may be offset along their length: a share of the longer for ends that blur has
/// cut, a share of their gap for a slanted view, and a pixel for rounding. By trial.
pub(super) const OFFSET_PER_LENGTH: f64 = 0.15;
pub(super) const OFFSET_PER_GAP: f64 = 0.25;
pub(super) const OFFSET_PIXELS: f64 = 1.0;
/// So many bars in so many must face the other way from the last. In a code all do, but some edges are
/// missed.
pub(super) const MIN_ALTERNATING: (usize, usize) = (2, 3);
/// Two periods of a row are uneven if they differ by this share, which is more than a gear's do.
pub(super) const UNEVEN_PERIOD: f64 = 0.15;

// Detecting the spokes of a small disc.

/// As a share of a circle: if a disc's longest run turns through more, its bars may not form a row.
pub(super) const MIN_SPOKE_TURN: f64 = 1.0 / 16.0;
/// So many of the longest bars are paired to propose a centre. The work goes as the square of it.
pub(super) const MAX_PAIRED_BARS: usize = 48;
/// So many centres are tried, since a hub or a gear may have more spokes than the disc. By trial.
pub(super) const MAX_CENTRES: usize = 3;
/// In radians: how far a spoke may point off the centre, by the noise in its direction. By trial.
pub(super) const SPOKE_SKEW: f64 = 0.06;
/// By what factor a tilt of 50 degrees changes the spokes' distance from the centre.
pub(super) const SPOKE_DISTANCE_FACTOR: f64 = 1.6;
/// A spoke's distance in its own lengths hardly changes with tilt. It must be within the first factor
/// of the other spokes', and within the second of what the track's rough sizes give.
pub(super) const SPOKE_SHAPE_FACTOR: f64 = 1.2;
pub(super) const TRACK_SHAPE_FACTOR: f64 = 2.0;

// Identifying a place by a scan along a path.

/// A cubic follows a row for this many radians and bars. Perspective then stays mild too. By trial.
pub(super) const MAX_PIECE_TURN: f64 = 1.5;
pub(super) const MAX_PIECE_BARS: usize = 160;
/// So many pieces of a row are tried, which covers most of a lap.
pub(super) const MAX_PIECES: usize = 4;
/// From this many bars on, half of a row still has enough to be tried by itself.
pub(super) const MIN_BARS_TO_HALVE: usize = 40;
/// As a share of a row: how far a path runs on past each end, where bars may have been missed.
pub(super) const PATH_OVERRUN: f64 = 0.1;
/// More samples than this to a cell tell the scanner nothing new.
pub(super) const MAX_SAMPLES_PER_CELL: f64 = 8.0;
/// About how many cells lie between two bars, on average, in plain code. Manchester has fewer.
pub(super) const CELLS_PER_GAP: f64 = 2.0;
/// As a share of the band's width: how much of it a scan averages, keeping clear of a rough path's rims.
pub(super) const PATH_WIDTH: f64 = 0.5;
/// In so many samples, which is enough to bring down the noise.
pub(super) const PATH_ROWS: u32 = 5;
/// In radians: a row that turns this far shows where its disc's centre is. By trial.
pub(super) const MIN_RING_TURN: f64 = 2.0;
/// In radians: one that turns this far fixes the ellipse well enough to scan the whole lap. By trial.
pub(super) const FULL_RING_TURN: f64 = 1.3 * PI;
/// As a share of one bar's weight: the pull toward a circle, which decides only what the bars do not.
pub(super) const CIRCLE_PRIOR: f64 = 1e-3;
/// As a share of its mean radius: a ring with an axis beyond these is tilted too far to be read.
pub(super) const RING_AXES: Range<f64> = 0.3..3.0;
/// In pixels: no picture is large enough for a greater ring, and its path would fill the memory.
pub(super) const MAX_RING_RADIUS: f64 = 1e5;
/// In bits: a place that leads chance by half of what convinces along one path is worth fitting, since
/// the whole band may show more.
pub(super) const MIN_PATH_BITS: f32 = CONVINCING_BITS / 2.0;

// Identifying a place by the gaps between bars.

/// Every place is tried, so longer tracks than this would take too long.
pub(super) const MAX_GAP_POSITIONS: u64 = 1 << 14;
/// So many bars from the middle of a row are compared, which is several windows of such a track.
pub(super) const MAX_GAP_BARS: usize = 48;
/// So many alignments are tried in each copy of the picture, which takes a few milliseconds.
pub(super) const MAX_ALIGNMENTS: usize = 1 << 18;
/// The standard deviation of the logarithm of two gaps' ratio, from the change of scale. By trial.
pub(super) const GAP_SCALE_DRIFT: f32 = 0.08;
/// In pixels: that of a gap, since bars are found only to the nearest pixel.
pub(super) const GAP_JITTER: f32 = 0.6;
/// A ratio scores 1 if it is exact, and 0 if it is off by this many standard deviations.
pub(super) const NEUTRAL_GAP_ERROR: f32 = 2.0;
/// It never scores less than this, so that a long match survives one bad bar. By trial.
pub(super) const WORST_GAP_SCORE: f32 = -4.0;
/// What a match must score for each doubling of the places, to stand out among them. By trial.
pub(super) const GAP_SCORE_PER_BIT: f32 = 0.7;
/// The blur of a bar is measured over this share of its length, clear of its corners, in so many rows.
pub(super) const BLUR_WIDTH: f64 = 0.3;
pub(super) const BLUR_ROWS: u32 = 5;
/// In pixels: how far from a bar its steepest slope may be, if it was found in a coarse copy.
pub(super) const BLUR_SEARCH: i32 = 2;

// The first pose.

/// So many places on the band give the first pose. More would only add time.
pub(super) const CONTROL_POINTS: usize = 24;
/// One over the variance of such a place, which is good to about 2 pixels.
pub(super) const CONTROL_POINT_WEIGHT: f64 = 0.25;
/// Gauss-Newton starts from nothing, and perspective takes it a few steps. By trial.
pub(super) const FIRST_POSE_STEPS: usize = 6;
/// In pixels: an arc that stands this far off its chord is curved beyond the error of its bars.
pub(super) const MIN_BULGE: f64 = 3.0;
/// It must also show this share of the bulge that its disc should have, which a tilt flattens.
pub(super) const MIN_BULGE_SHARE: f64 = 0.3;

// The pose. Lengths here are in half diagonals of the picture.

/// In pixels: narrower cells, as at the limb of a drum, cannot be read.
pub(super) const MIN_CELL: f64 = 1.0;
/// How far along the track the picture may reach from a place in it: its diagonal of 2, with room for
/// perspective.
pub(super) const MAX_REACH: f64 = 3.5;
/// A drum may be in view for a lap over this, from a place that faces the camera only roughly.
pub(super) const DRUM_REACH_DIVISOR: f64 = 3.0;
/// Too little of a disc with a greater radius is in view to tell a bend from perspective.
pub(super) const MAX_BENDING_RADIUS: f64 = 1.2;
/// Beyond this, which is just past the corners, the distortion's polynomial may fold back.
pub(super) const MAX_DISTORTED_RADIUS: f64 = 1.2;
/// A strip round a can is expected to bend this many times as much as a disc curls. By trial.
pub(super) const STRIP_BEND_FACTOR: f64 = 30.0;
/// A fit that narrows the band by this share or more is turning it inside out, to bend the other way.
pub(super) const MAX_NARROWING: f64 = 0.9;

// The priors of the fit: the standard deviation of each unknown about its first value.

/// The affine terms are of order one, so this hardly holds them.
pub(super) const AFFINE_PRIOR: f64 = 0.5;
/// For each axis of the part. A tilt of 30 degrees gives about 0.25, and a drum's depth more.
pub(super) const PERSPECTIVE_PRIOR: [f64; 3] = [0.3, 0.3, 0.4];
/// A lens that is not a wide-angle one moves the corners by a few per cent.
pub(super) const DISTORTION_PRIOR: f64 = 0.06;
/// As a share of the band's width, which the track file need give only roughly.
pub(super) const WIDTH_PRIOR: f64 = 0.6;
/// As a share of a disc's radius: about what paper curls by, where a bend is allowed.
pub(super) const BEND_PRIOR: f64 = 0.01;
/// In pixels: how far spreading ink or a curve of tone moves an edge, and a near neighbour's blur.
pub(super) const BIAS_PRIORS: [f64; 2] = [1.0, 0.5];
/// So small that the unknown stays where it is.
pub(super) const FIXED_PRIOR: f64 = 1e-9;
/// In variances: distortion is kept as far as its square exceeds this, which noise does once in 120.
pub(super) const EVIDENT_DISTORTION: f64 = 7.0;
/// In variances: from this on, which noise reaches once in 22, what is dropped adds to the uncertainty.
pub(super) const POSSIBLE_DISTORTION: f64 = 4.0;
/// In variances: the prior that is left when none is evident, so that it adds almost no noise.
pub(super) const MIN_DISTORTION_PRIOR: f64 = 0.02;
/// The second term of distortion is expected to be this share of the first. By trial.
pub(super) const SECOND_DISTORTION_SHARE: f64 = 0.5;
/// About so many of the six bends differ from perspective, and so carry all that is found.
pub(super) const OBSERVABLE_BENDS: f64 = 2.0;

// Measuring edges. Places across the band run from -1 to 1.

/// A border is measured this far to each side of the band's middle, which gives its direction too.
pub(super) const BORDER_ACROSS: f64 = 0.45;
/// Each measurement spans this much to either side, which keeps it clear of the rim's blur.
pub(super) const BORDER_SPAN: f64 = 0.33;
/// A rim is sought this far to either side, which reaches no clock ring or lettering beside the band.
pub(super) const RIM_REACH: f64 = 0.4;
/// In pixels: but at least this far, to span its blur.
pub(super) const MIN_RIM_REACH: f64 = 2.0;
/// In cells: a rim is averaged this far to either side of a cell's middle, clear of its corners.
pub(super) const RIM_SPAN: f64 = 0.2;
/// As a share of the border's contrast: a cell with a fainter rim is of the ground's own colour.
pub(super) const MIN_RIM_CONTRAST: f64 = 0.5;
/// The samples through an edge. They lie about a pixel apart in the final search.
pub(super) const EDGE_SAMPLES: usize = 7;
/// As a share of the reach: a step that is further out has not been seen whole.
pub(super) const MAX_STEP_OFFSET: f64 = 0.85;
/// An edge counts only if so many on each side step the right way too, as clutter seldom does.
pub(super) const EDGE_NEIGHBOURS: usize = 2;
/// Their contrasts must be within this factor of its own, which a hard shadow still is.
pub(super) const NEIGHBOUR_CONTRAST_FACTOR: f64 = 4.0;
/// The most samples along an edge: few while the pose is rough, and many for the final fit.
pub(super) const ROUGH_EDGE_ROWS: u32 = 2;
pub(super) const FINE_EDGE_ROWS: u32 = 10;
/// The final search for an edge reaches this many times its blur, and so many pixels more. That takes
/// in nearly all of its rise, and little shading.
pub(super) const FINE_REACH_PER_BLUR: f64 = 2.2;
pub(super) const FINE_REACH_PIXELS: f64 = 1.0;
/// Each search is this many times narrower than the last, which placed the edge to within a sample.
pub(super) const REACH_NARROWING: f64 = (EDGE_SAMPLES / 2) as f64;

// Fitting the pose to the edges.

/// Borders are measured in blocks of this many, so that most have their neighbours beside them.
pub(super) const BLOCK_BORDERS: usize = 12;
/// The most blocks that are measured while the pose is rough, and in the final fit. They bound the time.
pub(super) const ROUGH_BLOCKS: usize = 16;
pub(super) const FINE_BLOCKS: usize = 64;
/// Fewer edges than this do not determine the terms of a camera.
pub(super) const MIN_EDGES: usize = 12;
/// The most rounds of spreading, which bounds the time if the pose never settles.
pub(super) const MAX_SPREADING_ROUNDS: usize = 16;
/// A block is taken in once the pose predicts it to this share of a cell and of the band's half width.
/// Three standard deviations then stay within the search for an edge.
pub(super) const MAX_PREDICTION_ERROR: f64 = 0.15;
/// In pixels: spreading ends when a round moves the band by less, which the final search can make up.
pub(super) const SETTLED_MOVE: f64 = 0.5;
/// That move is measured at one edge in so many, since neighbours move alike.
pub(super) const MOVE_STRIDE: usize = 16;
/// In pixels: what is added to the edges' scatter at each step of a fit. While the pose spreads, the
/// newest edges miss by most and must not be taken for outliers. By trial.
pub(super) const ROUGH_SCATTER_FLOORS: [f64; 3] = [2.0, 0.6, 0.2];
pub(super) const FINE_SCATTER_FLOORS: [f64; 2] = [0.05, 0.003];
/// In standard deviations: Tukey's usual cutoff, which keeps 95% of the efficiency of least squares.
pub(super) const OUTLIER_CUTOFF: f64 = 4.7;

// What the fit leaves over.

/// The misfit is judged over stretches of this many edges, which is one block.
pub(super) const MISFIT_STRETCH: usize = 2 * BLOCK_BORDERS;
/// In pixels: this much misfit comes of how the edges fall on the pixels, and averages out. By trial.
pub(super) const SAMPLING_MISFIT: f64 = 0.02;
/// The misfit at one place is judged by so many edges on each side of the band, enough for a median.
pub(super) const LOCAL_EDGES: usize = 8;
/// In pixels: noise alone scatters edges by up to this much. By trial.
pub(super) const NOISE_SCATTER: f64 = 0.04;
/// This share of any further scatter is taken as an error that those edges have in common. By trial.
pub(super) const SHARED_SCATTER: f64 = 0.5;
/// In cells: an edge that is further off is displaced, and not just roughly measured. By trial.
pub(super) const DISPLACED_OFFSET: f64 = 0.16;
/// As a share of the usual contrast: a fainter edge may be dirt's, and is not counted as displaced.
pub(super) const MIN_DISPLACED_CONTRAST: f64 = 0.6;

// Flat or bent.

/// In bits: a bend has too much freedom to be tried on less than a convincing lead.
pub(super) const MIN_BENT_BITS: i64 = CONVINCING_BITS as i64;
/// In pixels: a smaller misfit says nothing of a bend. By trial.
pub(super) const MIN_BENT_MISFIT: f64 = 0.05;
/// A bend is tried if over one cell in so many is unread, as where a flat pose leaves the band.
pub(super) const BENT_IF_ONE_UNREAD_IN: usize = 16;
/// In pixels: on a strip it is tried from this scatter on, which is more than noise gives.
pub(super) const MIN_BENT_STRIP_SCATTER: f64 = 2.0 * NOISE_SCATTER;
/// A flat fit whose lead is less than the first scan's over this has gone astray, and is no start.
pub(super) const ASTRAY_LEAD_FACTOR: i64 = 2;
/// Two leads are alike if they differ by up to one part in so many. By trial.
pub(super) const LEADS_ALIKE_WITHIN: i64 = 8;
/// A bent pose is closer if it leaves this share of the misfit, or on a strip of the scatter. By trial.
pub(super) const CLOSER_MISFIT: f64 = 0.5;
pub(super) const CLOSER_SCATTER: f64 = 0.9;

// Reading the cells. Places across the band run from -1 to 1.

/// The band is read in two lanes, this far from its middle and this far to either side of that. They
/// do not overlap, and keep clear of the rims.
pub(super) const LANE_ACROSS: f64 = 0.35;
pub(super) const LANE_SPAN: f64 = 0.3;
/// The bounds on the samples across a lane, for the noise and for the time.
pub(super) const LANE_ROWS: (u32, u32) = (3, 8);
/// The samples along each cell, which is comfortably more than the scanner needs.
pub(super) const SAMPLES_PER_CELL: usize = 3;
/// So many cells beyond the last in view are still laid out, since they blur into it.
pub(super) const MARGIN_CELLS: usize = 2;
/// In pixels: the blur that interpolating between pixels adds.
pub(super) const SAMPLING_BLUR: f64 = 0.5;
/// As a share of the contrast: a change of over half of it is from one colour to the other. Between
/// the lanes it shows that something covers one, and along an unread stretch it is an edge.
pub(super) const COLOUR_CHANGE: f32 = 0.6;
/// The light on the two lanes is compared over so many cells, of which a blot covers few.
pub(super) const SHADING_CELLS: usize = 16;

// The position's uncertainty.

/// The two halves of a border share their errors of print and of blur, which the fit cannot see. If
/// they shared all, this factor would be the square root of 2.
pub(super) const CORRELATION_FACTOR: f64 = 1.3;
/// A curl moves a disc's apparent centre by about this many times the misfit that it leaves. By trial.
pub(super) const CURL_LEVERAGE: f64 = 2.5;
/// In standard deviations: how far a disc's centre must be from the picture's edge. The position jumps
/// there, so it must be beyond doubt which side the centre is on.
pub(super) const CENTRE_CLEARANCE: f64 = 4.0;

// The verdict.

/// In bits: a place must lead by [`CONVINCING_BITS`], or more for a rough fit, but never by more than
/// this and [`BITS_PER_POSITION`] for each position of the track. That is 12 for 8 positions, 14 for 16
/// and 20 for 40. A small disc has too few cells to give more, and must pass the rules below as well.
pub(super) const SHORT_TRACK_BITS: f32 = CONVINCING_BITS / 2.0;
pub(super) const BITS_PER_POSITION: f32 = 0.25;
/// In pixels: if narrower cells are unclear, their size is the cause, whatever it looks like.
pub(super) const TOO_FINE_CELL: f64 = 1.5;
/// In symbols: with more noise than this, half a symbol would be within five standard deviations.
pub(super) const MAX_NOISE: f64 = 0.1;
/// In symbols: the whole uncertainty may be greater, since a bend's share is worked out from the size
/// that it has, and has no long tail.
pub(super) const MAX_UNCERTAINTY: f64 = 0.2;

// The verdict on whether a disc is another one, which shares a stretch of the sequence.

/// In positions: perspective can nearly fit a smaller disc to one with a position more or fewer.
pub(super) const SMALL_DISC: u64 = 200;
/// In symbols: perspective can fit so few to a disc of any size. By trial.
pub(super) const FEW_SYMBOLS: u32 = 32;
/// A close fit scatters by less than this many cells and pixels together. By trial.
pub(super) const CLOSE_SCATTER_CELLS: f64 = 0.004;
pub(super) const CLOSE_SCATTER_PIXELS: f64 = 0.08;
/// If every symbol agrees, the scatter may be this many times as much. By trial.
pub(super) const FLAWLESS_SCATTER_FACTOR: f64 = 2.0;
/// Dirt cannot turn both cells of a Manchester symbol, but so many may be chance.
pub(super) const MAX_TURNED_SYMBOLS: u32 = 1;
/// Dirt has few edges. So many in one unread stretch are another part's code.
pub(super) const FOREIGN_EDGES: usize = 8;
/// The share of its edges that may be displaced on a true disc, by dirt. By trial.
pub(super) const MAX_DISPLACED: f64 = 0.06;
/// If every symbol agrees, this many times as many may be. By trial.
pub(super) const FLAWLESS_DISPLACED_FACTOR: f64 = 3.0;
/// A pose can bend to the stretch that two small discs share, and leave the band beyond it. That fixes
/// the centre poorly. So if over one symbol in so many is unread, the fix must be sure to so many
/// symbols. By trial.
pub(super) const HIDDEN_IF_ONE_UNREAD_IN: u32 = 8;
pub(super) const MAX_HIDDEN_UNCERTAINTY: f64 = 0.02;
