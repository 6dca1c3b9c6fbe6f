//! Guesses a layout from the first records.
//!
//! Each record is [`search`]ed for [`candidate`] frames, with the help of any [`header`] and its
//! [`names`]. The [`forms`] that repeat each [`propose`] a layout: [`counters`] and [`neighbours`]
//! settle where a list begins and ends, and [`line`](mod@line) drafts the text around it. Frames of several
//! lines are proposed by [`wrapped`]. Each layout has a [`trial`] on the records, and then we
//! [`choose`]: where more than one would do, the track decides or nothing is read.
//!
//! Every threshold is in [`tuning`]. A new kind of log is better served by a template than by
//! another rule here.

mod candidate;
#[cfg(test)]
mod cases;
mod choose;
mod counters;
mod forms;
mod guesser;
mod header;
mod line;
mod names;
mod neighbours;
mod propose;
mod search;
mod trial;
mod tuning;
mod wrapped;

pub(super) use guesser::{Guess, Guesser, Outcome, Rivals, Stage};
pub(super) use search::classify_misfit;
