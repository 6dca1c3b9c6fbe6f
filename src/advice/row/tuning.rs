//! Every threshold of examining a row, each with the reason for its value.
//!
//! After a change, run the table `wiring` of `cargo bench --bench tables`.

// The log.

/// A run is examined by its worst block of so many different frames, which is a few hundred symbols.
pub(in crate::advice) const BLOCK_FRAMES: usize = 2048;
/// Levels count as the same frame until one has moved by this share of the row's range.
pub(super) const SAME_LEVELS: f32 = 0.125;
/// A detector's range leaves out this share of its levels at each end, which may be glitches.
pub(super) const OUTLYING_LEVELS: f64 = 0.02;
/// A detector with less than this share of the usual range is stuck. Sound ones differ by two to one.
pub(super) const DEAD_RANGE: f32 = 0.2;
/// Where in its range a level is tried as the border between light and dark, the likeliest first. A
/// detector that saturates, or gives a discharge time, has it near one end.
pub(super) const THRESHOLDS: [f32; 5] = [0.5, 0.3, 0.7, 0.13, 0.87];

// The wires.

/// A window is a mixture if one within so many of it lasts over twice as long. A row passes about as
/// many mixtures between two symbols.
pub(super) const NEARBY_WINDOWS: usize = 4;
/// It takes so many steps to tell a detector's neighbours from the rest.
pub(super) const MIN_STEPS: usize = 32;

// A trial.

/// A frame that repeats is read so many times, which is what a first fix needs.
pub(super) const MAX_REPEATS: u32 = 3;
/// A stretch counts only if it is so many times `n` symbols long, which luck does not reach.
pub(super) const LUCKY_WINDOWS: i64 = 5;
/// A row that is not followed, or is followed by its speed, is tried at this step.
pub(super) const USUAL_STEP: f64 = 2.0;
/// A promise that may be too small is tried at these multiples.
pub(super) const WIDER_STEPS: [f64; 2] = [3.0, 10.0];

// An alignment. Its costs are in halves of a bit, and each symbol of a step costs one.

/// For a detector that disagrees, which a sound one does in under one frame of a hundred.
pub(super) const MISS_COST: u32 = 14;
/// The same for one that is under suspicion, and may do so in half of them.
pub(super) const SUSPECT_COST: u32 = 3;
/// For being between two symbols, besides one for each detector that is switching.
pub(super) const MIXTURE_COST: u32 = 4;
/// For a jump. Two of them must cost more than the misses that a lucky stretch would spare.
pub(super) const JUMP_COST: u32 = 120;
/// So many paths are kept, which is all that are within a jump of the best.
pub(super) const BEAM_WIDTH: usize = 48;
/// A longer step is tried as a jump, since within it some place nearly always fits by luck.
pub(super) const MAX_REACH: f64 = 8.0;

// The verdict.

/// A row with this share of frames that fit is sound.
pub(super) const SOUND: f64 = 0.95;
/// A guess must make this share fit, and leave at most so much of what did not.
pub(super) const CONVINCING: f64 = 0.7;
pub(super) const LEFT_OVER: f64 = 0.4;
/// A detector is blamed if it is at fault at so many places, and at so many times as many as any other
/// and the jumps together. Noise and specks strike every detector alike.
pub(super) const MIN_FAULTY_PLACES: usize = 4;
pub(super) const BLAME: usize = 3;
/// One that disagrees in over this share of the frames is of the other polarity, and not loose.
pub(super) const OPPOSITE: f64 = 0.5;
/// Of the moves that break a promise, the one at this quantile is reported. A wider trial takes a few
/// mixtures for longer moves.
pub(super) const HIGH_MOVE: f64 = 0.8;
/// With so many times `n` different windows, a row has passed more than any run of one symbol.
pub(super) const MOVED_WINDOWS: usize = 8;
/// A log that is not followed is of a moving row, and no list of windows, if each lasts so many frames.
pub(super) const MIN_DWELL: f64 = 1.3;
