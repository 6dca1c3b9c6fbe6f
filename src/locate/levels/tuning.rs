//! Every threshold of the levels decoder, each with the reason for its value.
//!
//! Shares of ink and distances along the track are in parts of [`ONE`]. After a change, run the
//! table `levels` of `cargo bench --bench tables`, and `.ci/firmware`, which counts instructions.

use super::values::ONE;

// The model of a row.

/// The first guess is a typical reflective detector: it sees three quarters of a symbol sharply,
/// and has a faint halo. Its noise is guessed high, so that a new model is slow to be sure.
pub(super) const FIRST_APERTURE: i32 = ONE * 3 / 4;
pub(super) const FIRST_HALO: i32 = ONE / 8;
pub(super) const FIRST_NOISE: i32 = ONE / 16;
/// Its lighting is guessed to vary about as much as that of a row under room light.
pub(super) const FIRST_LIGHTING: i32 = ONE / 8;
/// A curve that is more bent than this is over 200 times as steep at one end as at the other.
pub(super) const MIN_HALF: i32 = ONE / 16;
/// A detector that clips over more of its range is little more than a comparator.
pub(super) const MAX_CLIP: i32 = ONE / 2;
/// With less light than this leaves, noise could pass for a faint track.
pub(super) const MAX_DIMMING: i32 = ONE / 2;
/// Even in the steadiest row, the offset and the dimming each count as only so many detectors. A
/// little of any change is then fitted, from which it is learnt that the light has begun to vary.
pub(super) const MAX_STIFFNESS: i32 = 8;
/// A detector that is further out of place than this is nearly over its neighbour's symbol.
pub(super) const MAX_SKEW: i32 = ONE * 3 / 8;
/// A narrower detector reads the same through most of a symbol, so its width cannot be learnt.
pub(super) const MIN_APERTURE: i32 = ONE / 4;
/// A wider one would see beyond its two neighbours, which the search for symbols leaves out.
pub(super) const MAX_APERTURE: i32 = ONE * 7 / 4;
/// With more of its light from the halo, the aperture would have little left to describe.
pub(super) const MAX_HALO: i32 = ONE * 3 / 4;
/// No row is taken as quieter than this, since the model itself is no better.
pub(super) const MIN_NOISE: i32 = ONE / 200;

// When a frame is placed.

/// Levels that miss the model by more than this, as an RMS, do not show the track. It is several
/// times the noise of a usable row, since the first model is only rough.
pub(super) const MAX_MISFIT: i32 = ONE * 15 / 100;
/// Where nothing else bears a frame out, it must fit this many times better, since noise alone gets
/// within the wider limit now and then.
pub(super) const CLOSE_FIT: i32 = 2;
/// The position is likely to be where the misfit is within so many standard deviations of the
/// least. That interval gives the uncertainty.
pub(super) const LIKELY_SIGMAS: i32 = 2;
/// Noise makes a wrong place look this many standard deviations better about once in a million.
pub(super) const POSSIBLE_SIGMAS: i32 = 5;
/// A place that is within so many may lie beside a narrow minimum that is possible.
pub(super) const PLATEAU_SIGMAS: i32 = 8;
/// Wherever the row possibly is, it must be within this of the position that is reported. Half a
/// symbol counts as wrong, and the rest allows for the model.
pub(super) const MAX_ERROR: i32 = ONE * 7 / 16;
/// No detector's residual counts for more than this, since a speck may lie under it.
pub(super) const MAX_RESIDUAL: i32 = ONE * 3 / 8;
/// Until it has been updated so often, a model can take one window for another.
pub(super) const MIN_UPDATES: u8 = 32;
/// What a wrong aperture can do to a position, before it is learnt and after.
pub(super) const FIRST_MODEL_ERROR: i32 = ONE * 7 / 100;
pub(super) const LAST_MODEL_ERROR: i32 = ONE * 15 / 1000;
/// That halves with so many corrections of the aperture, each of which takes out part of its error.
pub(super) const CORRECTIONS_TO_HALVE: u8 = 3;

// The search.

/// How many positions within a symbol are tried for its symbols. The nearest is then within a
/// sixteenth, which puts a usual detector out by well under the limit on the misfit.
pub(super) const PHASES: i32 = 8;
/// The fraction is first sought in steps of this, which is half of the narrowest aperture.
pub(super) const GRID_STEP: i32 = ONE / 8;

// The first model.

/// The frames of the envelope's first epoch: enough for a brisk shaft to show both levels.
pub(super) const FIRST_EPOCH: u32 = 128;
/// The first guesses, each a curve's level at half ink, its clip, and an aperture. Each bend has about
/// twice the odds of the last, which is near enough for learning to do the rest. The wide aperture is
/// there because lone marks that do not fill the view would otherwise pass for a bend.
pub(super) const FIRST_GUESSES: [[i32; 3]; 10] = [
    [ONE / 2, 0, FIRST_APERTURE],
    [ONE / 3, 0, FIRST_APERTURE],
    [ONE / 5, 0, FIRST_APERTURE],
    [ONE / 9, 0, FIRST_APERTURE],
    [ONE / 2, ONE / 4, FIRST_APERTURE],
    [ONE * 2 / 3, 0, FIRST_APERTURE],
    [ONE * 4 / 5, 0, FIRST_APERTURE],
    [ONE * 8 / 9, 0, FIRST_APERTURE],
    [ONE / 2, -ONE / 4, FIRST_APERTURE],
    [ONE / 2, 0, ONE * 5 / 4],
];
/// Curves are compared by costs in bits, which have so many more of fraction.
pub(super) const LOG_BITS: u32 = 6;
/// Another curve takes over once it has saved this much for each detector. That is several frames of
/// the wrong curve, and more than one bad frame can give.
pub(super) const CHALLENGER_LEAD: i32 = 2 << LOG_BITS;
/// A bent curve must save this much for each detector in every frame. Where one symbol is rare, a
/// bend that squeezes the other's noise saves nearly as much, although the detectors are linear.
pub(super) const COST_OF_A_BEND: i32 = (1 << LOG_BITS) * 2 / 9;
/// No first model is taken to fit better than this, since levels that clip have no noise at all.
pub(super) const ROUGH_NOISE: i32 = ONE / 100;
/// The track must slide by so many times `n` symbols. No run of one symbol is longer than `n`, so
/// each detector has then passed both levels, and drift does not keep in step for so long.
pub(super) const PROVING_TRAVEL: usize = 2;
/// A shaft that is too fast to be seen sliding needs so many times `n` close fits instead, since
/// each says less than a slide does.
pub(super) const PROVING_LEAPS: usize = 4;
/// A wrong model fits now and then, so a new one is sought until so many frames in a row fit.
pub(super) const TRUSTED_RUN: u8 = 16;

// Learning.

/// A frame teaches nothing new until the shaft has moved this far. A rest would teach each detector
/// the error at one place.
pub(super) const MIN_MOVE: i32 = ONE / 16;
/// Once a model has begun to settle, a shaft that turns back must go this far. One that vibrates
/// shows each detector the same edge, on which a wrong curve and a wrong place look alike.
pub(super) const MIN_MOVE_BACK: i32 = 4 * ONE;
/// An update goes 2^-this of the way at first, which learns a row within a few dozen frames.
pub(super) const FIRST_RATE_SHIFT: u32 = 4;
/// The rate halves after so many updates, twice in all, so that noise moves a settled model little.
pub(super) const UPDATES_TO_HALVE_RATE: u32 = 100;
/// Only the ends of an edge show clipping, so it is learnt so many times faster to keep up.
pub(super) const CLIP_RATE: i32 = 4;
/// Each update takes 2^-this of the frame's lighting into the curves. That follows a wobbling disc,
/// and averages out mains flicker.
pub(super) const LIGHTING_RATE_SHIFT: u32 = 4;
/// The noise is averaged over about 2^this frames, so that it soon follows a change of light.
pub(super) const NOISE_SHIFT: u32 = 4;
/// A slope is taken over twice this distance, which is within the narrowest aperture.
pub(super) const SLOPE_STEP: i32 = ONE / 16;
/// Positions within this of a border are counted against the rest. A usual aperture has its slope
/// all through that stretch.
pub(super) const NEAR_BORDER: i32 = ONE / 5;
/// The aperture is corrected from so many frames, which give that share to within about a sixth.
pub(super) const APERTURE_FRAMES: u32 = 48;
/// They must fall in so many eighths of a symbol. With fewer, the frames keep time with the
/// symbols.
pub(super) const MIN_EIGHTHS: u32 = 5;
/// Two symbols were passed at one speed if their frames differ by one part in this, and one frame
/// for rounding. A greater change of speed would pass for a wrong aperture.
pub(super) const STEADY_PARTS: i64 = 4;
/// One count is taken to show an aperture that is out by at most this, in case it is a freak.
pub(super) const MAX_APERTURE_EXCESS: i32 = ONE / 2;
/// So many corrections learn the aperture. Each goes half of the way at first, and the rate then
/// halves after each so many, up to [`MAX_APERTURE_HALVINGS`] times.
pub(super) const SETTLING_CORRECTIONS: u8 = 8;
/// The last rate, a sixteenth, still follows a gap that drifts.
pub(super) const MAX_APERTURE_HALVINGS: u32 = 3;
