//! Raw bytes that were printed as text: as Python shows them, or in base 64.

use crate::frame::text::{field::Coding, grammar};

/// The digits of base 64, by RFC 4648.
const BASE64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The bytes at the start of some text.
pub(super) struct CodedBytes<'r> {
    /// After the last byte, this is past any closing quote or padding too.
    pub(super) rest: &'r [u8],
    state: State,
}

enum State {
    /// Within a Python literal, which this quote closes.
    Quoted(u8),
    /// The low `count` of these `bits` belong to the next byte.
    Base64 {
        bits: u32,
        count: u32,
    },
    Ended,
}

impl<'r> CodedBytes<'r> {
    pub(super) fn new(coding: Coding, input: &'r [u8]) -> Self {
        match (coding, input) {
            (Coding::Base64, rest) => Self { rest, state: State::Base64 { bits: 0, count: 0 } },
            (Coding::Python, [b'b', quote @ (b'\'' | b'"'), rest @ ..]) => {
                Self { rest, state: State::Quoted(*quote) }
            }
            (Coding::Python, rest) => Self { rest, state: State::Ended },
        }
    }

    fn next_quoted(&mut self, quote: u8) -> Option<u8> {
        let (byte, rest) = match self.rest {
            [b'\\', b'x', high, low, rest @ ..] => {
                (grammar::integer(&[*high, *low], 16)? as u8, rest)
            }
            [b'\\', b't', rest @ ..] => (b'\t', rest),
            [b'\\', b'n', rest @ ..] => (b'\n', rest),
            [b'\\', b'r', rest @ ..] => (b'\r', rest),
            [b'\\', mark @ (b'\\' | b'\'' | b'"'), rest @ ..] => (*mark, rest),
            [plain @ b' '..=b'~', rest @ ..] if *plain != quote && *plain != b'\\' => {
                (*plain, rest)
            }
            _ => return None,
        };
        self.rest = rest;
        if let Some(rest) = rest.strip_prefix(&[quote]) {
            self.rest = rest;
            self.state = State::Ended;
        }
        Some(byte)
    }

    fn next_base64(&mut self, mut bits: u32, mut count: u32) -> Option<u8> {
        while count < u8::BITS {
            let (digit, rest) = self.rest.split_first()?;
            bits = bits << 6 | memchr::memchr(*digit, BASE64)? as u32;
            count += 6;
            self.rest = rest;
        }
        count -= u8::BITS;
        self.state = State::Base64 { bits, count };
        while let [b'=', rest @ ..] = self.rest {
            self.rest = rest;
            self.state = State::Ended;
        }
        Some((bits >> count) as u8)
    }
}

impl Iterator for CodedBytes<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        match self.state {
            State::Quoted(quote) => self.next_quoted(quote),
            State::Base64 { bits, count } => self.next_base64(bits, count),
            State::Ended => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::text::testing::read_by;

    #[track_caller]
    fn assert_bytes(coding: Coding, text: &str, wanted: &[u8], rest: &str) {
        let mut bytes = CodedBytes::new(coding, text.as_bytes());
        assert!(bytes.by_ref().eq(wanted.iter().copied()), "{text}");
        assert_eq!(bytes.rest, rest.as_bytes());
    }

    /// The test vectors of RFC 4648.
    #[test]
    fn base64_is_that_of_the_standard() {
        for (length, text) in
            (1..).zip(["Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"])
        {
            assert_bytes(Coding::Base64, text, &b"foobar"[..length], "");
        }
    }

    #[test]
    fn a_python_literal_ends_at_its_own_quote() {
        assert_bytes(Coding::Python, r#"b'\x00z\\\'"\t\r\n \xff')"#, b"\0z\\'\"\t\r\n \xff", ")");
        assert_bytes(Coding::Python, r#"b"it's"'"#, b"it's", "'");
    }

    #[test]
    fn each_byte_is_a_value_or_else_part_of_one() {
        assert_eq!(read_by("{window python}", r"b'\x01\x00\x00\x01'"), ["1001"]);
        assert_eq!(read_by("{window 12 python bytes}", r"b'\x07y'"), ["011101111001"]);
        assert_eq!(read_by("{levels base64 bytes low-first}", "AQACAAABAQE="), ["1 2 256 257"]);
        assert_eq!(read_by("{levels 4 python}", "b'abcd'\nb'abcde'"), ["97 98 99 100", "Cut"]);
    }
}
