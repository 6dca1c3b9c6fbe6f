//! Telling a picture's format, and how to convert those that are not read.

use std::{format, path::Path, string::String};

use anyhow::{Error, anyhow};
use image::ImageFormat;

use self::Format::{Bmp, Jpeg, OtherStill, OtherVideo, Png, Pnm, Tiff, WebP, Y4m};
use crate::files;

pub(super) const LONGEST_SIGNATURE: u64 = 12;
/// How each format starts; `?` is any byte. The first that fits counts. None is a likely start of
/// a log.
const SIGNATURES: [(&[u8], Format); 32] = [
    (b"\x89PNG", Png),
    (b"\xff\xd8\xff", Jpeg),
    (b"BM????\0\0\0\0", Bmp),
    (b"RIFF????WEBP", WebP),
    (b"II*\0", Tiff),
    (b"MM\0*", Tiff),
    (b"II+\0", Tiff),
    (b"MM\0+", Tiff),
    (b"P2\n", Pnm),
    (b"P3\n", Pnm),
    (b"P4\n", Pnm),
    (b"P5\n", Pnm),
    (b"P6\n", Pnm),
    (b"P7\n", Pnm),
    (b"P5 ", Pnm),
    (b"P6 ", Pnm),
    (b"P5\r", Pnm),
    (b"P6\r", Pnm),
    (b"YUV4MPEG2", Y4m),
    (b"\0\0\0?ftyphe", OtherStill),
    (b"\0\0\0?ftypmif", OtherStill),
    (b"\0\0\0?ftypavif", OtherStill),
    (b"\0\0\0?ftypcrx", OtherStill),
    (b"\0\0\0\x0cJXL ", OtherStill),
    (b"\0\0\0\x0cjP  ", OtherStill),
    (b"SIMPLE  =", OtherStill),
    (b"%PDF-", OtherStill),
    (b"\0\0\0?ftyp", OtherVideo),
    (b"RIFF????AVI ", OtherVideo),
    (b"\x1a\x45\xdf\xa3", OtherVideo),
    (b"\0\0\x01\xba", OtherVideo),
    (b"GIF8", OtherVideo),
];
/// How a network camera starts each part of its MJPEG stream.
pub(super) const MULTIPART: &[u8] = b"--";
/// For formats that have no sure signature.
const STILL_NAMES: [&str; 8] = ["heic", "heif", "jxl", "mjpeg", "mjpg", "orf", "raf", "rw2"];
const VIDEO_NAMES: [&str; 10] =
    ["avi", "h264", "h265", "m2ts", "mkv", "mov", "mp4", "mts", "wmv", "y4m"];

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Png,
    Jpeg,
    Bmp,
    WebP,
    Pnm,
    Tiff,
    Y4m,
    /// These two are known only to be refused with a cure.
    OtherStill,
    OtherVideo,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sniffed {
    Pictures(Format),
    Other,
    /// More bytes are needed to tell.
    Undecided,
}

/// What an input holds, by its first bytes.
pub(crate) fn sniff(start: &[u8]) -> Sniffed {
    let agrees = |signature: &[u8]| {
        signature.iter().zip(start).all(|(&wanted, &byte)| wanted == byte || wanted == b'?')
    };
    match SIGNATURES.iter().find(|(signature, _)| agrees(signature)) {
        None => Sniffed::Other,
        Some((signature, _)) if signature.len() > start.len() => Sniffed::Undecided,
        Some(&(_, format)) => Sniffed::Pictures(format),
    }
}

/// Whether `path` ends as the name of a picture or a video does.
pub fn is_named_as_picture(path: &Path) -> bool {
    let extension = files::extension(path);
    ImageFormat::from_path(path).is_ok()
        || STILL_NAMES.iter().chain(&VIDEO_NAMES).any(|&name| name == extension)
}

impl Format {
    /// Of an input that is known to be no log, so that a weaker sign will do.
    pub(super) fn of(start: &[u8], path: &Path) -> Self {
        match (sniff(start), start) {
            (Sniffed::Pictures(format), _) => format,
            (_, [b'P', b'1'..=b'7', ..]) => Pnm,
            (_, [b'B', b'M', ..]) => Bmp,
            _ if start.starts_with(MULTIPART) => Jpeg,
            _ if VIDEO_NAMES.contains(&&*files::extension(path)) => OtherVideo,
            _ => OtherStill,
        }
    }

    pub(super) fn refusal(self, path: &Path) -> Error {
        anyhow!("it is not PNG, JPEG, TIFF, WebP, BMP, PGM or Y4M; {}", self.cure(path))
    }

    /// The command that turns such a file into what is read.
    pub(super) fn cure(self, path: &Path) -> String {
        let name = path.to_string_lossy();
        let is_plain =
            name.chars().all(|letter| letter.is_alphanumeric() || "._-/".contains(letter));
        let name =
            if is_plain { name } else { format!("'{}'", name.replace('\'', r"'\''")).into() };
        let command = match self {
            OtherVideo | Y4m | Png => format!("ffmpeg -i {name} -pix_fmt gray -f yuv4mpegpipe -"),
            _ => format!("magick {name} -coalesce -auto-orient pgm:-"),
        };
        format!("convert it: {command} | onetrack decode TRACK -")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_signature_is_undecided_until_it_is_whole_and_is_hidden_by_no_other() {
        for (signature, format) in SIGNATURES {
            assert!(signature.len() as u64 <= LONGEST_SIGNATURE);
            let start = [signature, &[b'x'; 12]].concat();
            assert!(sniff(&start) == Sniffed::Pictures(format), "{signature:?}");
            assert!(
                sniff(&signature[..signature.len() - 1]) == Sniffed::Undecided,
                "{signature:?}"
            );
        }
    }

    #[test]
    fn logs_that_start_like_a_signature_are_no_pictures() {
        for log in ["P5: 0110 0101", "BMS ready, 12 V", "II 0110 0101", "GIF 1", "RIFF 0101 0110"] {
            assert!(sniff(log.as_bytes()) == Sniffed::Other, "{log}");
        }
    }

    #[test]
    fn a_name_in_a_cure_is_quoted_for_the_shell() {
        assert!(OtherVideo.cure(Path::new("a/clip.mp4")).contains("ffmpeg -i a/clip.mp4 "));
        assert!(OtherStill.cure(Path::new("it's $5.heic")).contains(r"magick 'it'\''s $5.heic' "));
    }
}
