//! The few JSON values that records and facts are made of.
//!
//! `serde_json` writes the same, but it lets a number be compared with its `Value`. Once it is
//! linked, a line such as `count == other.into()` stops compiling in every program that uses this
//! library.

use alloc::{format, vec::Vec};

pub(crate) trait Json {
    /// Appends the value to `out`.
    fn write_json(&self, out: &mut Vec<u8>);
}

macro_rules! whole_numbers {
    ($($number:ty),*) => {$(
        impl Json for $number {
            #[inline]
            fn write_json(&self, out: &mut Vec<u8>) {
                out.extend_from_slice(itoa::Buffer::new().format(*self).as_bytes());
            }
        }
    )*};
}
whole_numbers!(u16, u32, u64, usize, i64);

impl Json for f64 {
    /// The fewest digits that read back exactly. JSON has no infinity and no NaN.
    #[inline]
    fn write_json(&self, out: &mut Vec<u8>) {
        let mut digits = zmij::Buffer::new();
        let text = if self.is_finite() { digits.format_finite(*self) } else { "null" };
        out.extend_from_slice(text.as_bytes());
    }
}

impl Json for bool {
    #[inline]
    fn write_json(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(if *self { b"true" } else { b"false" });
    }
}

impl Json for &str {
    fn write_json(&self, out: &mut Vec<u8>) {
        out.push(b'"');
        for byte in self.bytes() {
            match byte {
                b'"' | b'\\' => out.extend([b'\\', byte]),
                ..b' ' => out.extend(format!("\\u{byte:04x}").bytes()),
                _ => out.push(byte),
            }
        }
        out.push(b'"');
    }
}

impl Json for &[u64] {
    fn write_json(&self, out: &mut Vec<u8>) {
        out.push(b'[');
        for (at, number) in self.iter().enumerate() {
            out.extend((at > 0).then_some(b','));
            number.write_json(out);
        }
        out.push(b']');
    }
}

/// Appends the start of an object's next field. `name` needs no escapes.
#[inline]
pub(crate) fn start_field(name: &str, is_first: bool, out: &mut Vec<u8>) {
    out.extend_from_slice(if is_first { b"{\"" } else { b",\"" });
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(b"\":");
}
