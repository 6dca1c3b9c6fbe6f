//! The verdict that line scans and pictures share: does this place explain the cells in view far
//! better than anything else does?
//!
//! 1. A decoder measures how dark each cell is, as [`Observations`].
//! 2. [`likelihood`] gives the probability of those observations under any explanation. It allows
//!    for scatter, by [`student`]'s distribution, and for dirt in patches.
//! 3. [`weigh`] compares the place with chance (no code at all, or another part) and with the other
//!    places that [`rivals`] finds. Each *lead* is the logarithm of the odds, in bits: a lead of 20
//!    is a million to one. The result is a [`Weight`] of evidence.
//! 4. A [`Verdict`] requires each lead to reach so many bits, names the cause if one does not, and
//!    builds the fix. Each decoder adds conditions of its own between those steps.
//!
//! Every threshold is in [`tuning`].

mod decision;
mod likelihood;
mod observations;
mod rivals;
pub(crate) mod student;
pub(crate) mod symbols;
pub(crate) mod tuning;
mod weight;

pub(crate) use decision::{Measurements, Verdict};
pub(crate) use observations::Observations;
pub(crate) use tuning::CONVINCING_BITS;
pub(crate) use weight::{Setting, Weight, weigh};
