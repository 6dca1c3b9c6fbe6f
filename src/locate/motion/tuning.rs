//! Every threshold of the follower, each with the reason for its value.
//!
//! After a change, run the tables `windows` and `rows` of `cargo bench --bench tables`, which count
//! wrong fixes, and `.ci/firmware`, which counts instructions.

/// How unlikely something is: the negative logarithm of its probability, in quarters of a bit.
pub(super) type Cost = u32;
/// The cost of a chance of one in two.
pub(super) const BIT: Cost = 4;

// What a path pays.

/// For breaking the promised step. It leaves room to overrule two symbols in one frame.
pub(super) const JUMP_COST: Cost = 25 * BIT;
/// For a speck on the track, however many windows it is seen in. It is above the cost of any one
/// error, so that a symbol which is misread twice alike is not forgiven at once.
pub(super) const SPECK_COST: Cost = 16 * BIT;
/// The least for a misread symbol. Errors are counted against the best path, so if they could
/// become ever cheaper, a wrong path would teach the model to excuse it.
pub(super) const MIN_ERROR_COST: Cost = 3 * BIT;
/// For each symbol in which the two windows of a mixture differ. Each could show either window,
/// which would be a whole bit, but detectors switch in a fairly fixed order.
pub(super) const SWITCH_COST: Cost = BIT / 2;
/// For a mixture in which a late detector has switched before an early one, which is seldom.
pub(super) const DISORDER_COST: Cost = 7 * BIT;
/// A row that runs freely gives a mixture in one new window of eight, or more.
pub(super) const FREE_RUNNING_COST: Cost = 3 * BIT;
/// Mixtures that are rarer than that are likelier to have been pairs of errors. So what they cost
/// beyond it is added so many times again.
pub(super) const RARE_MIXTURE_PENALTY: Cost = 2;
/// Low enough that a mixture is still listed, so that a row which starts to give them is found out.
pub(super) const MAX_MIXING_COST: Cost = 18 * BIT;
/// The most for a change of step. A shaft can be knocked at any time, however smoothly it has run.
pub(super) const MAX_CHANGE_COST: Cost = 8 * BIT;
/// The most for a change of one. Steps are whole symbols, so they do that at any steady speed.
pub(super) const MAX_ROUNDING_COST: Cost = 3 * BIT;

// How the costs are learnt.

/// Before any frame, a misread symbol is taken as 1 in 100, a mixture as 1 frame in 4, and a step
/// as likeliest to be like the last. That suits a poor row, and a good one soon shows itself.
pub(super) const FIRST_ERROR_COST: Cost = 26;
pub(super) const FIRST_MIXING_COST: Cost = 2 * BIT;
pub(super) const FIRST_CHANGE_COSTS: [Cost; 4] = [0, BIT, 6, 6];
/// The counts that stand for those guesses. They are small, so that a few frames outweigh them.
pub(super) const PRIOR_SYMBOLS: u32 = 200;
pub(super) const PRIOR_ERRORS: u32 = 1;
pub(super) const PRIOR_FRAMES: u32 = 2;
pub(super) const PRIOR_MIXTURE_QUARTERS: u32 = 2;
pub(super) const PRIOR_CHANGES: [u32; 4] = [2, 2, 1, 1];
/// Counts are halved at these totals, so that the costs follow a sensor that changes. The first
/// also keeps the cost of an error to 14 bits, below that of a speck.
pub(super) const SYMBOL_MEMORY: u32 = 1 << 14;
pub(super) const FRAME_MEMORY: u32 = 1 << 10;
/// The costs are worked out after 1, 2, 4 frames and so on, and then once in so many, which makes
/// their logarithms a small part of the mean frame.
pub(super) const UPDATE_PERIOD: u32 = 64;
/// Of symbols that are misread by chance, three in four pass for a mixture. So each that does not
/// must cancel three that did, and with room to spare.
pub(super) const MIXTURES_FOR_AN_ERROR: u32 = 8;
/// Each mixture moves a detector's score by this much, towards early or late.
pub(super) const SCORE_STEP: i8 = 2;
/// A score also loses one part in so many each time, which keeps it within 64.
pub(super) const SCORE_MEMORY: i8 = 32;
/// A score this far from zero is twice what chance gives, and marks a detector as early or late.
pub(super) const SURE_SCORE: i8 = 14;
/// So many different windows are remembered: enough for four detectors that flicker at once.
pub(super) const RECENT_WINDOWS: usize = 16;

// When a fix is reported.

/// The lead that a place needs while it continues the last fix: odds of 64 to 1.
pub(super) const MARGIN: Cost = 6 * BIT;
/// A speck looks just like a jump to a place that differs in one symbol, so it needs more.
pub(super) const SPECK_MARGIN: Cost = 12 * BIT;
/// The lead that a place needs with nothing to continue, where any place on the track is a rival.
pub(super) const FIRST_MARGIN: Cost = 18 * BIT;
/// So many exact frames in a row serve in place of that. Near places branch off the best path
/// afresh in each frame, so they may never fall that far behind.
pub(super) const FIRST_FRAMES: u8 = 3;
/// One mixture of `2n` symbols in a hundred is some other window exactly, and it may flicker into
/// the next. So it takes this many symbols of travel to prove a place.
pub(super) const PROVING_TRAVEL: usize = 2;
/// A window that differs from every other in so many symbols, as one of `3n` does, needs no travel.
pub(super) const PROVING_DISTANCE: u32 = 3;
/// So many frames in a row that do not continue a proven fix are taken as garbled, and passed over.
/// More would only delay finding the place after a real jump.
pub(super) const MAX_GARBLED: u8 = 2;

// What a window costs at the places that are not listed.

/// A place that explains a window by chance is one where about so many detectors switch.
pub(super) const CHANCE_SWITCHES: u32 = 8;
/// Each four symbols beyond `n` make it this much less likely that a window is a mixture at some
/// other place: of the four ways that two neighbouring symbols can be, three allow any one reading.
pub(super) const COST_OF_FOUR_SPARE_SYMBOLS: Cost = 7 * BIT / 4;
/// About the most that a sound frame pays for its change of step.
pub(super) const MAX_TRANSITION_COST: Cost = 12 * BIT;

// The bounds on a frame's time. What they leave untried lowers the beam's bound, so that doubt
// costs frames and not time. The exception is a candidate with too many errors, which is ruled out.

/// How many paths are kept. A bare window has a few rivals within reach, and each path that is
/// kept costs memory and comparisons.
pub(super) const BEAM_WIDTH: usize = 8;
/// How many candidates a frame may compare in full, if its prefix is the whole window and has `2n`
/// symbols. Few wrong ones get past such a prefix.
pub(super) const FEW_COMPARISONS: u32 = 8;
/// The same for any other window.
pub(super) const MANY_COMPARISONS: u32 = 32;
/// More for each symbol of the promised step, which brings a place on each side within reach.
pub(super) const COMPARISONS_FOR_A_SYMBOL: u32 = 2;
/// More for each place that is found afresh: on its window, and between that and each neighbour.
pub(super) const COMPARISONS_FOR_A_FIND: u32 = 3;
/// A mixture may have one error in so many symbols of its prefix. With more, it would fit anywhere.
pub(super) const SYMBOLS_FOR_AN_ERROR: u32 = 8;
/// A place on a window may have so many more. A frame that is worse still is as good as lost.
pub(super) const EXTRA_ERRORS_ON_A_WINDOW: u32 = 2;
/// A fresh search decodes at most so many blocks of a window, which finds it with three errors.
pub(super) const MAX_BLOCKS: u32 = 4;
/// It makes at most so many decodes in all, which fills in three erasures of a block.
pub(super) const MAX_DECODES: u64 = 8;
/// Beyond this many symbols either way, trying each place is too slow and says too little.
pub(super) const MAX_STEP: u64 = 4096;
/// After a loss or a pause, the paths may reach this far between them. Then a fresh search is
/// quicker.
pub(super) const MAX_LEAP: u64 = 20;
/// The track is cached in so many words. With one bit a symbol, that is all of a track of 1024.
pub(super) const CACHED_WORDS: usize = 32;

// Trust.

/// A stretch of so many times `n` symbols is more than luck. The longest that also lie on the track
/// backwards or inverted have about `4n`, and the rest allows for symbols that are overruled.
pub(super) const LUCKY_WINDOWS: u32 = 5;
/// The symbols of debt for a frame that contradicts the track or the motion. A row with a dead
/// detector gives one at every few symbols, and so can never pay.
pub(super) const MISFIT_DEBT: u32 = 8;
/// The same for one that fits several places, which a sound row of `n` detectors gives now and then.
pub(super) const AMBIGUOUS_DEBT: u32 = 1;
/// So much is forgiven before the first fix. A sound row that is switched on between two symbols
/// gives a few mixtures that fit nowhere.
pub(super) const FIRST_ALLOWANCE: u32 = 4 * MISFIT_DEBT;
/// A detector that is seen to be at fault costs so many lucky stretches, and all the debt is at most
/// so many. That outlasts the good spells of a loose wire, and is paid within a lap of 256 positions.
pub(super) const FAULT_STRETCHES: u32 = 2;
pub(super) const MAX_STRETCHES: u32 = 6;
/// So many frames in a row that fit nowhere are a long run. A sensor that has one frame in five
/// refused for a misread symbol gives one once in 10^11 frames.
pub(super) const LONG_RUN: u32 = 16;

// Time and speed.

/// A frame that comes after more than so many usual periods ends a pause. Jitter stays below it.
pub(super) const PAUSE_PERIODS: u64 = 2;
/// The velocity is averaged over about so many frames. A power of two makes the division a shift.
pub(super) const VELOCITY_FRAMES: u8 = 8;
/// The longest baseline of a speed, in changes of position. Whole symbols then give it to about 6%.
pub(super) const SPEED_BASELINE: usize = 16;
