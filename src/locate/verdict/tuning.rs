//! Every threshold of the shared verdict, with its unit and the reason for its value.
//!
//! A darkness runs from 0 for light to 1 for dark. "By trial" means that the value was chosen by
//! running simulated scans and real pictures, and has no derivation.

// The leads that are needed.

/// In bits: the lead that places a frame. It is odds of a million to one.
pub(crate) const CONVINCING_BITS: f32 = 20.0;
/// As a share of the contrast: a fit that leaves this much of each pixel unexplained is less to be
/// trusted, and must lead by [`ROUGH_FIT_BITS`] more. By trial.
pub(super) const ROUGH_FIT: f32 = 0.04;
/// In bits, for each doubling of `1 + (roughness / ROUGH_FIT)^2`. By trial.
pub(super) const ROUGH_FIT_BITS: f32 = 2.0;
/// In clear symbols: the margin at which a fix counts as checked. One misread symbol then leaves
/// every rival half a symbol behind.
pub(super) const CHECKED_MARGIN: f32 = 1.5;

// How unlikely the other explanations are before any cell is seen.

/// In bits: that marks which lie on a lattice are no code. By trial.
pub(super) const NO_CODE_BITS: f32 = 8.0;
/// In bits: that a sensor which is built over its track sees another part. That is far less likely
/// than for a picture, which is charged only [`NO_CODE_BITS`]. By trial.
pub(super) const OTHER_PART_BITS: f32 = 17.0;

// Scatter.

/// The most degrees of freedom that Student's distribution is granted, since each standard deviation
/// is only an estimate. It gives misses a long tail. `student::density` is written out for this value.
pub(super) const MAX_FREEDOM: f32 = 15.0;
/// No darkness is less likely than this, so that a float's range holds the product for the cells
/// between two rescalings.
pub(super) const MIN_DENSITY: f32 = 1e-6;

// Dirt.

/// The probability that a patch of dirt of one colour starts at a cell. It is an assumption, and
/// was not measured on real parts.
pub(crate) const DIRT_STARTS: f32 = 1.0 / 256.0;
/// The probability that a patch ends at a cell, so that patches average ten cells. Also assumed.
pub(super) const DIRT_ENDS: f32 = 0.1;
/// In bits: about the most that one clear cell can be worth, since a speck of dirt could have turned
/// it. The two probabilities above put a speck of one cell at about 11 bits.
pub(crate) const SPECK_BITS: f32 = 10.8;
/// In darkness: dark dirt is at least this dark, and light dirt is at least this far from dark. A
/// cell within this of the wrong colour contradicts the track. By trial.
pub(super) const GREY: f32 = 0.3;
/// Scales the chance of dirt on each side of a cell into the chance of a speck on it. This only
/// steers the search for rivals, which are then weighed in full. By trial.
pub(super) const SPECK_BESIDE_DIRT: f32 = DIRT_ENDS / DIRT_STARTS / 4.0;

// Which cells and symbols count as seen. Each is the cost to a rival of differing there, in bits.

/// A symbol is clear from this cost on, and rivals are sought among the clear symbols. By trial.
pub(super) const CLEAR_SYMBOL_BITS: f32 = 7.0;
/// A cell is readable beyond this cost, which is its share of a clear Manchester symbol.
pub(super) const READABLE_CELL_BITS: f32 = CLEAR_SYMBOL_BITS / 2.0;
/// Up to this cost, which is odds of two to one, a cell has no say in how its symbol reads.
pub(super) const FAINT_CELL_BITS: f32 = 1.0;

// The search for rivals.

/// The most symbols that are searched for at once, which bounds the buffers on the stack. The lead
/// over chance still uses every cell.
pub(crate) const MAX_SYMBOLS: usize = 192;
/// In decodes of a window: the most that one search may take, which bounds the time of a frame.
pub(crate) const WORK_LIMIT: u64 = 2048;
/// Places that differ in more clear symbols than this are not sought. Four such symbols cost a rival
/// at least 28 bits, which is more than a convincing lead.
pub(super) const MAX_RIVAL_ERRORS: u32 = 3;
/// In symbols: if all places differ in more than this, no rival is sought under a run of plain
/// cells. It saves time in long views. By trial.
pub(super) const RUN_SEARCH_DISTANCE: u32 = 4;

// Naming the cause of a refusal. These never decide whether a frame is placed.

/// Cells that do not beat chance are blamed on another track if more symbols than this contradict
/// the place, since one can be a speck.
pub(crate) const MAX_STRAY_CONTRADICTIONS: u32 = 1;
/// So are they if a contradiction has fewer unclear symbols than this to suggest dirt. By trial.
pub(super) const UNCLEAR_PER_CONTRADICTION: u32 = 4;
