//! Numbers as they are written for people.

use alloc::{format, string::String};

/// `value` to about `digits` significant digits, without trailing zeros.
pub(crate) fn rounded(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// `value`, or the most that still shows as less than `limit` with so many decimals.
pub(crate) fn short_of(limit: f64, value: f64, decimals: usize) -> f64 {
    value.min(limit - 0.1_f64.powi(decimals as i32))
}

/// "1 frame", "2 frames".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A length to four digits, with its unit.
pub(crate) fn millimetres(length: f64) -> String {
    format!("{} mm", rounded(length, 4))
}
