//! A layout as people write it: [`parse`] reads a template, and [`print`](mod@print) writes it back.

mod options;
mod parse;
mod print;

pub use parse::TemplateError;
