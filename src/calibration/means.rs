//! The ways of knowing where a part truly is.

/// What shows the true place of each frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Means {
    /// The value that was given with each frame: of a stage, a stepper or another encoder, in any
    /// unit, from any zero and in either direction.
    Reference,
    /// The frames' times, over three laps or more at a speed that may drift.
    Steady,
    /// Nothing. Scans of a disc measure it themselves; of anything else only the sensor is learnt.
    Unaided,
}
