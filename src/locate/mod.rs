//! From what a sensor saw to where it is: windows, levels, line scans, and motion.

mod datum;
mod fix;
pub(crate) mod levels;
pub(crate) mod motion;
pub(crate) mod placement;
pub(crate) mod scan;
pub(crate) mod verdict;
pub(crate) mod window;

pub use datum::{Datum, Travel};
pub use fix::{Candidates, Evidence, Fix, Mismatch, Motion, Refusal};
pub use levels::{Detectors, MAX_DETECTORS};
pub use motion::{Follower, Head};
pub use scan::{Cell, Inspection, Sample, Scanner};
pub use window::{Guarantee, Locator};
