//! Where a JPEG ends, and whether it is a photograph with others attached.

use std::{
    io::{BufRead, Write},
    vec,
};

use anyhow::{Result, bail};

use super::bytes::{CUT_OFF, copy, take};

pub(super) const START: [u8; 2] = [MARKER, 0xd8];
const MARKER: u8 = 0xff;
const END: u8 = 0xd9;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;

/// What a JPEG's segments say of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Marks {
    /// A photograph has, and a frame of video has not.
    pub(super) has_exif: bool,
    /// How many previews, gain maps and the like follow, by the Multi-Picture Format's index.
    pub(super) attachments: u32,
    /// Whether another JPEG starts before this one ends. Its [`START`] has then been read.
    pub(super) is_broken_off: bool,
}

/// Copies one JPEG. Segments are passed by their lengths, since one may hold a whole thumbnail.
pub(super) fn copy_one(input: &mut impl BufRead, out: &mut impl Write) -> Result<Marks> {
    copy(input, START.len() as u64, out)?;
    let (mut marks, mut bytes) = (Marks::default(), vec![]);
    loop {
        bytes.clear();
        input.read_until(MARKER, &mut bytes)?;
        if bytes.last() != Some(&MARKER) {
            bail!(CUT_OFF);
        }
        out.write_all(&bytes)?;
        // A marker may be padded with more of its first byte.
        if input.fill_buf()?.first() == Some(&MARKER) {
            continue;
        }
        let [code] = take(input)?;
        out.write_all(&[code])?;
        match code {
            END => return Ok(marks),
            _ if code == START[1] => return Ok(Marks { is_broken_off: true, ..marks }),
            // An escaped byte of the pixels, and the markers that have no segment.
            0 | 1 | 0xd0..=0xd7 => continue,
            _ => {}
        }
        let length = take(input)?;
        bytes.clear();
        copy(input, u16::from_be_bytes(length).saturating_sub(2).into(), &mut bytes)?;
        out.write_all(&length).and_then(|()| out.write_all(&bytes))?;
        marks.has_exif |= code == APP1 && bytes.starts_with(b"Exif\0");
        if let (APP2, Some(index)) = (code, bytes.strip_prefix(b"MPF\0")) {
            marks.attachments = picture_count(index).unwrap_or(1).saturating_sub(1);
        }
    }
}

/// The index is a TIFF directory, whose entry B001 is one long.
fn picture_count(index: &[u8]) -> Option<u32> {
    let (entry, number): (_, fn(_) -> _) = match index.first()? {
        b'I' => (b"\x01\xb0\x04\0\x01\0\0\0", u32::from_le_bytes),
        _ => (b"\xb0\x01\0\x04\0\0\0\x01", u32::from_be_bytes),
    };
    index.windows(12).find_map(|bytes| bytes.strip_prefix(entry)?.try_into().ok()).map(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What was copied of `bytes`, and how many of them are left.
    fn copied(mut bytes: &[u8]) -> Result<(Marks, usize)> {
        let (whole, mut out) = (bytes, vec![]);
        let marks = copy_one(&mut bytes, &mut out)?;
        assert_eq!(out, whole[..whole.len() - bytes.len()]);
        Ok((marks, bytes.len()))
    }

    #[test]
    fn the_end_of_a_thumbnail_and_an_escaped_byte_do_not_end_the_picture() {
        let exif = b"\xff\xe1\0\x0bExif\0\xff\xd8\xff\xd9";
        let pixels = b"\x12\xff\0\xd9\xff\xd3\x34\xff\xff\xd9";
        let (marks, left) = copied(&[&START[..], exif, pixels, b"next"].concat()).unwrap();
        assert_eq!((marks.has_exif, marks.is_broken_off, left), (true, false, 4));
    }

    #[test]
    fn a_picture_that_stops_short_is_told_from_one_that_the_next_breaks_off() {
        assert!(copied(b"\xff\xd8\x12\x34").is_err());
        assert!(copied(b"\xff\xd8\xff\xdb\0\x43\0").is_err());
        let (marks, left) = copied(b"\xff\xd8\x12\xff\xd8\x34").unwrap();
        assert_eq!((marks.is_broken_off, left), (true, 1));
    }

    #[test]
    fn attachments_are_counted_in_either_byte_order() {
        assert_eq!(picture_count(b"II*\0\x01\xb0\x04\0\x01\0\0\0\x03\0\0\0"), Some(3));
        assert_eq!(picture_count(b"MM\0*\xb0\x01\0\x04\0\0\0\x01\0\0\0\x02"), Some(2));
        assert_eq!(picture_count(b"MM\0*\xb0\x01\0\x04\0\0\0\x01\0\0"), None);
    }
}
