//! What is said on standard error.

use std::{
    fmt::Display,
    io::{self, Write},
};

use onetrack::pipeline::Summary;

/// Writes a line to standard error. If that is closed, there is nobody to tell.
pub(crate) fn note(message: impl Display) {
    _ = writeln!(io::stderr(), "{message}");
}

pub(crate) fn complain(error: impl Display) {
    note(format_args!("error: {error:#}"));
}

pub(crate) fn print_counts(summary: &Summary) {
    note(summary);
    for layout in &summary.layouts {
        note(format_args!("read as --format '{layout}'"));
    }
}

pub(crate) fn print_hints(summary: &Summary) {
    for hint in &summary.hints {
        note(format_args!("hint: {hint}"));
    }
}
