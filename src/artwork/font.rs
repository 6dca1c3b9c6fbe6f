//! A font of pen strokes, so that a label needs no font file and suits every process.

use std::vec::Vec;

use super::figure::{Point, point};

/// Glyphs are drawn on a grid 4 wide and 6 high, and set this far apart.
const HEIGHT: f64 = 6.0;
const ADVANCE: f64 = 6.0;

/// The width of `text` set at `height`.
pub(super) fn width(text: &str, height: f64) -> f64 {
    (text.len() as f64 * ADVANCE - 2.0) * height / HEIGHT
}

/// The pen that suits text of this height.
pub(super) fn pen(height: f64) -> f64 {
    height / 7.0
}

/// The strokes of `text` in capitals, starting at `origin` on the baseline.
pub(super) fn strokes(text: &str, origin: Point, height: f64) -> Vec<Vec<Point>> {
    let stroke = |column: usize, stroke: &str| -> Vec<Point> {
        let at = |xy: &[u8]| {
            point(column as f64 * ADVANCE + f64::from(xy[0] - b'0'), f64::from(xy[1] - b'0'))
        };
        stroke.as_bytes().chunks_exact(2).map(|xy| origin + at(xy) * (height / HEIGHT)).collect()
    };
    let glyphs = text.bytes().map(|letter| glyph(letter.to_ascii_uppercase())).enumerate();
    glyphs
        .flat_map(|(column, glyph)| {
            glyph.split_whitespace().map(move |points| stroke(column, points))
        })
        .collect()
}

/// Strokes parted by spaces, each a run of points as two digits, x then y.
fn glyph(letter: u8) -> &'static str {
    match letter {
        b'0' => "100105163645413010 1135",
        b'1' => "152620 1030",
        b'2' => "05163645440040",
        b'3' => "05163645443323 334241301001",
        b'4' => "30360242",
        b'5' => "460604344341301001",
        b'6' => "36160501103041423303",
        b'7' => "064610",
        b'8' => "13040516364544331302011030414233",
        b'9' => "10304145361605041343",
        b'A' => "0004264440 0242",
        b'B' => "00063645443303 3342413000",
        b'C' => "4536160501103041",
        b'D' => "00062644422000",
        b'E' => "46060040 0333",
        b'F' => "460600 0333",
        b'G' => "45361605011030414323",
        b'H' => "0006 4046 0343",
        b'I' => "2026 1636 1030",
        b'J' => "4641301001",
        b'K' => "0006 460340",
        b'L' => "060040",
        b'M' => "0006234640",
        b'N' => "00064046",
        b'O' => "100105163645413010",
        b'P' => "00063645443303",
        b'Q' => "100105163645413010 2240",
        b'R' => "00063645443303 2340",
        b'S' => "453616050413334241301001",
        b'T' => "2026 0646",
        b'U' => "060110304146",
        b'V' => "062046",
        b'W' => "0610243046",
        b'X' => "0046 0640",
        b'Y' => "062346 2320",
        b'Z' => "06460040",
        b'.' => "2020",
        b',' => "2110",
        b':' => "2121 2424",
        b'-' => "1333",
        b'=' => "0242 0444",
        b'/' => "0046",
        _ => "",
    }
}
