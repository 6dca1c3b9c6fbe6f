//! Frames in text, as people log them.
//!
//! The [`reader`] cleans each line's [`encoding`], and joins or splits lines into records
//! ([`wrap`]). The [`grammar`] says what a record can hold, and a [`layout`] which of that is the
//! frame. A layout is given as a [`template`], or comes from a [`guess`] over the first records,
//! which the [`stream`] holds back for it. Either way every record is then held to the layout by
//! [`fit`], and [`gather`] makes frames of those that fit.
//!
//! Only [`stream`] knows of the guessing. For lines that give no frame, `suggest` offers the user a
//! template. Both write their layouts with a [`draft`].

mod draft;
mod encoding;
mod field;
mod fit;
mod format;
mod gather;
mod grammar;
mod guess;
mod held;
mod judge;
mod layout;
mod reader;
#[cfg(feature = "alloc")]
mod reference;
mod stream;
#[cfg(feature = "alloc")]
mod suggest;
mod template;
#[cfg(test)]
mod testing;
mod time;
mod wrap;

pub use field::{Kind, Radix};
pub use format::TextFormat;
pub use layout::Layout;
pub use reader::TextReader;
#[cfg(feature = "alloc")]
pub use reference::ReferenceColumn;
pub use template::TemplateError;
#[cfg(feature = "alloc")]
pub(crate) use {
    gather::Each,
    judge::{Judge, Placing},
    suggest::Opening,
};
