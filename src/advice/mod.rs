//! What suits a sensor, and what is wrong with a set-up. None of this runs for each frame.
//!
//! | To learn | Use | Feature |
//! |---|---|---|
//! | which track suits a sensor | `SensorSpec` | `alloc` |
//! | whether a line sensor suits a track that exists | [`Suitability`] | |
//! | why frames are refused | [`Encoder::diagnose`](crate::Encoder::diagnose) | |
//! | what a whole run says of the set-up | `Survey` | `alloc` |

mod diagnosis;
#[cfg(feature = "pipeline")]
mod dialect;
#[cfg(feature = "pipeline")]
mod expectations;
#[cfg(feature = "pipeline")]
mod facts;
#[cfg(feature = "alloc")]
mod history;
#[cfg(feature = "alloc")]
mod judge;
#[cfg(feature = "alloc")]
mod row;
#[cfg(feature = "alloc")]
mod sensor;
mod suitability;
#[cfg(feature = "alloc")]
mod survey;
#[cfg(feature = "pipeline")]
mod wording;
#[cfg(feature = "pipeline")]
pub(crate) mod words;

pub use diagnosis::Diagnosis;
#[cfg(feature = "pipeline")]
pub use dialect::Dialect;
// The wording that the command and the bindings share. It is not a stable API.
#[cfg(feature = "pipeline")]
#[doc(hidden)]
pub use facts::Facts;
#[cfg(feature = "alloc")]
pub use row::Traces;
#[cfg(feature = "alloc")]
pub(crate) use row::{Chain, Examination, RowLog};
#[cfg(feature = "alloc")]
pub use sensor::{Plan, SensorError, SensorSpec};
pub use suitability::{Shortfall, Suitability};
#[cfg(feature = "alloc")]
pub use survey::Survey;
#[cfg(feature = "alloc")]
pub(crate) use survey::{OwnedFrame, are_many_foreign};
#[cfg(feature = "pipeline")]
pub(crate) use {dialect::Names, wording::Circumstances};
