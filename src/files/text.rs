//! The text of a file, however an editor saved it.

use alloc::{string::String, vec::Vec};

/// The text in the bytes of a file, such as a track file, unless they are no text.
///
/// It may be UTF-8 or UTF-16, with any line ends. A code page can matter only in a comment.
pub fn text(bytes: &[u8]) -> Option<String> {
    let wide = |pairs: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(
            &pairs.as_chunks().0.iter().map(|&pair| unit(pair)).collect::<Vec<_>>(),
        )
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..=0x7f, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] | rest => String::from_utf8_lossy(rest).into_owned(),
    };
    (!text.contains('\0'))
        .then(|| text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_and_line_end_gives_the_same_text() {
        let windows = "é = 1\r\nb\r\n";
        let wide = |unit: fn(u16) -> [u8; 2]| {
            "\u{feff}".encode_utf16().chain(windows.encode_utf16()).flat_map(unit).collect()
        };
        let saved: [Vec<u8>; 5] = [
            windows.into(),
            "\u{feff}é = 1\nb\n".into(),
            "é = 1\rb\r\x1a".into(),
            wide(u16::to_le_bytes),
            wide(u16::to_be_bytes),
        ];
        for bytes in saved {
            assert_eq!(text(&bytes).as_deref(), Some("é = 1\nb\n"), "{bytes:?}");
        }
        assert_eq!(text(b"\x89PNG\0\0"), None);
    }
}
