//! What passes between the command and a device that decodes for itself.

use serde::{Deserialize, Serialize};

/// Asks a device that sends [`Report`]s for its raw scans instead, until the port is closed.
pub const SCAN_REQUEST: &[u8] = b"onetrack scans\n";

/// A reading that a device has worked out for itself, in the form in which it is sent.
///
/// It is made from a [`Reading`](crate::Reading), and `Encoder::relay` turns it back into one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Report(pub(crate) Outcome);

// These types are the format. The order of their fields and variants is the format.

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Outcome {
    Placed(ReportedFix),
    /// With a number for the reason.
    Refused(u8),
    /// Placed, after turns may have been lost. From format 3.
    TurnsInDoubt(ReportedFix),
}

/// The fields of a reading that was placed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct ReportedFix {
    pub(crate) index: u64,
    /// The position less the index.
    pub(crate) fraction: Option<f32>,
    pub(crate) degrees: Option<f64>,
    pub(crate) mm: Option<f64>,
    pub(crate) turns: Option<i64>,
    pub(crate) speed: Option<f32>,
    pub(crate) uncertainty: Option<f32>,
    pub(crate) corrected: u32,
    pub(crate) checked: bool,
    pub(crate) reacquired: bool,
    pub(crate) between: bool,
}
