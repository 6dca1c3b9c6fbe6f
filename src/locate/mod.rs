//! From what a sensor saw to where it is: windows, line scans, and motion.

mod beam;
mod datum;
mod fix;
mod follower;
mod guarantee;
mod head;
mod odds;
mod odometer;
pub(crate) mod scan;
pub(crate) mod search;
pub(crate) mod tally;
mod window;

pub use datum::{Datum, Travel};
pub use fix::{Candidates, Evidence, Fix, Motion, Refusal};
pub use follower::Follower;
pub use guarantee::Guarantee;
pub use head::Head;
pub use scan::{Cell, Inspection, Sample, Scanner};
pub use window::Locator;
