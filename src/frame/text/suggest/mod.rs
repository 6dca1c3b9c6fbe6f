//! A template for the user to start from, for lines that gave no frame.
//!
//! Nothing is ever read by it unasked, so it can be bolder than a guess. Of the ways in which a
//! template can spell values, it takes the one that reads most ([`spelling`]). It finds which lines
//! make up one frame ([`cycle`]), and offers the result only if that reads the [`opening`] lines.

mod cycle;
mod opening;
mod spelling;

pub(crate) use opening::Opening;
