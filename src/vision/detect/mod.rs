//! Finds straight edges, and groups those that could be a code band's. It knows only the track's sizes.
//!
//! [`ridges`] marks the pixels that lie on an edge, and [`bars`] traces the straight ones. [`rows`]
//! chains bars that stand side by side, and [`spokes`] gathers those that point at one centre.

pub(super) mod bars;
mod ridges;
pub(super) mod rows;
pub(super) mod spokes;

pub(super) use bars::Bar;
