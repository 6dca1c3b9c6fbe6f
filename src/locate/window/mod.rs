//! From a window of symbols to a place, with no help from earlier frames.
//!
//! [`search`] finds every place within some errors of a window. [`locator`] says how many errors to
//! allow, and gives a fix if just one place is left. [`manchester`] tries raw cells at both phases,
//! and [`guarantee`] works out what a window of a given length is sure to notice.

#[cfg(test)]
pub(crate) mod fixtures;
mod guarantee;
mod locator;
mod manchester;
pub(crate) mod search;

pub use guarantee::Guarantee;
pub use locator::Locator;
