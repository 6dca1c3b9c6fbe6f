//! The start of a log, which is kept in case a template must be offered for it.

use alloc::{collections::BTreeSet, string::ToString, vec, vec::Vec};

use super::{cycle, spelling};
use crate::frame::{
    Frame, Skip,
    text::{
        encoding::Encoding,
        field::{Kind, Radix},
        format::TextFormat,
        layout::Layout,
        reader::TextReader,
    },
};

/// This holds a few frames of a sensor with some thousands of pixels, even at a line for each.
const MAX_BYTES: usize = 1 << 18;
/// A template must account for a quarter of the text, and so not be of some rare message.
const MIN_SHARE_DIVISOR: usize = 4;

#[derive(Clone, Debug, Default)]
pub(crate) struct Opening {
    bytes: Vec<u8>,
    /// Which lines were skipped, and whether any other gave a frame.
    skipped: Vec<u64>,
    has_frames: bool,
    /// What the reader was told.
    alphabet: u16,
    order: usize,
    length: Option<usize>,
    kind: Option<Kind>,
    packed: Option<Radix>,
}

impl Opening {
    pub(crate) fn new(format: &TextFormat) -> Self {
        let &TextFormat { alphabet, order, length, .. } = format;
        // A template that has failed may be wrong about these too.
        let is_told = format.layout.is_none();
        let (kind, packed) = (format.kind.filter(|_| is_told), format.packed.filter(|_| is_told));
        Self { alphabet, order, length, kind, packed, ..Self::default() }
    }

    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(&bytes[..bytes.len().min(MAX_BYTES - self.bytes.len())]);
    }

    /// Notes what became of a line.
    #[inline]
    pub(crate) fn note(&mut self, line: u64, frame: &Result<Frame, Skip>) {
        match frame {
            Err(_) | Ok(Frame::Cut) if self.skipped.len() < self.bytes.len() => {
                self.skipped.push(line)
            }
            Err(_) | Ok(Frame::Cut) => {}
            Ok(_) => self.has_frames = true,
        }
    }

    /// A layout for the lines that were skipped. If others were read by the layout `used`, they
    /// may all be parts of a longer frame.
    pub(crate) fn suggest(&self, used: Option<&Layout>) -> Option<Layout> {
        let Some(used) = used.filter(|_| self.has_frames) else { return self.layout_of(|_| true) };
        let skipped: BTreeSet<u64> = self.skipped.iter().copied().collect();
        self.beyond(&[*used]).or_else(|| self.layout_of(|line| skipped.contains(&line)))
    }

    /// A layout that reads the lines that are `wanted`.
    fn layout_of(&self, wanted: impl Fn(u64) -> bool) -> Option<Layout> {
        if self.skipped.is_empty() || self.kind == Some(Kind::Steps) {
            return None;
        }
        let Self { length, kind, packed, .. } = *self;
        let format =
            TextFormat { length, kind, packed, ..TextFormat::new(self.alphabet, self.order) };
        let lines = self.lines(wanted);
        let lines: Vec<&[u8]> = lines.iter().map(Vec::as_slice).collect();
        let (lines, end) = split_at_mark(&lines)
            .map_or((lines.clone(), None), |(records, mark)| (records, Some(mark)));
        let fields = spelling::spellings(&lines, &format);
        let mut layouts =
            fields.into_iter().flat_map(|field| cycle::layouts(&lines, field, &format));
        let mut layout = layouts.find(|layout| reads(format.layout(layout), &lines))?;
        layout.end = end;
        // The mark may have become part of a field, where `{end}` cannot follow it.
        layout.to_string().parse().ok()
    }

    /// A layout of all the lines, if it takes in more than any of `rivals`. They may each be one part
    /// of a frame, or all lack a part.
    pub(crate) fn beyond(&self, rivals: &[Layout]) -> Option<Layout> {
        let extent = |layout: &Layout| (layout.field.count, layout.line_count());
        let most = rivals.iter().map(extent).max()?;
        self.layout_of(|_| true).filter(|layout| extent(layout) > most)
    }

    /// The whole lines that are `wanted`, and the blank ones.
    fn lines(&self, wanted: impl Fn(u64) -> bool) -> Vec<Vec<u8>> {
        let end = if self.bytes.contains(&b'\n') { b'\n' } else { b'\r' };
        let (mut encoding, mut lines) = (Encoding::default(), Vec::new());
        for (number, line) in (1..).zip(self.bytes.split(|&byte| byte == end)) {
            let mut line = line.to_vec();
            let place = encoding.clean(&mut line);
            let line = line[place].trim_ascii_end();
            if line.is_empty() || wanted(number) {
                lines.push(line.to_vec());
            }
        }
        if lines.len() > 1 && (self.bytes.len() == MAX_BYTES || self.bytes.ends_with(&[end])) {
            lines.pop();
        }
        lines
    }
}

/// The records of a log that is one line, if a mark ends each; and that mark.
fn split_at_mark<'t>(lines: &[&'t [u8]]) -> Option<(Vec<&'t [u8]>, u8)> {
    let &[line @ &[.., mark]] = lines else { return None };
    let records: Vec<&[u8]> = line.split_inclusive(|&byte| byte == mark).collect();
    (records.len() > 1 && !mark.is_ascii_digit() && mark != b',').then_some((records, mark))
}

/// Whether `format` makes whole frames of a fair share of `lines`.
fn reads(format: TextFormat, lines: &[&[u8]]) -> bool {
    let log = lines.join(&b'\n');
    let (mut text, mut samples) = (vec![0; 4 * log.len()], vec![0.0; log.len()]);
    let (mut whole, mut cut, mut unread) = (0, 0, 0);
    let mut each = |line: u64, frame: Result<Frame, Skip>| match frame {
        Ok(Frame::Cut) => cut += 1,
        Ok(_) => whole += 1,
        Err(_) => unread += lines.get(line as usize - 1).map_or(0, |line| line.len()),
    };
    let mut reader = TextReader::new(format, &mut text, &mut samples);
    reader.feed(&log, &mut each);
    reader.finish(&mut each);
    whole > 0 && whole >= cut && MIN_SHARE_DIVISOR * log.len().saturating_sub(unread) >= log.len()
}

#[cfg(test)]
mod tests {
    use std::{
        format,
        string::{String, ToString},
    };

    use super::*;
    use crate::frame::text::testing::*;

    /// The template for a `log` of which nothing was read.
    fn suggested(log: &str) -> Option<String> {
        let mut opening = Opening::new(&unjudged());
        opening.extend(log.as_bytes());
        opening.note(1, &Err(Skip::Text));
        opening.suggest(None).map(|layout| layout.to_string())
    }

    #[test]
    fn windows_get_the_template_of_their_spelling() {
        type Spell = fn(&str) -> String;
        let spellings: [(Spell, &str); 6] = [
            (|bits| format!("S{bits}E"), "S{window 8}E"),
            (|bits| bits.replace('0', "NO ").replace('1', "YES "), "{window 8 words=NO,YES}"),
            (|bits| bits.replace('0', ".").replace('1', "#"), "{window 8 words=.,#}"),
            (
                |bits| {
                    ('a'..).zip(bits.chars()).map(|(name, bit)| format!("{name}={bit} ")).collect()
                },
                "{window 8 named}",
            ),
            (
                |bits| format!("A: {}\nB: {}", &bits[..5], &bits[5..]),
                "A: {window 5}\\nB: {window 3}",
            ),
            (|bits| format!("${:02X}", u8::from_str_radix(bits, 2).unwrap()), "${window 8 hex}"),
        ];
        for (spell, wanted) in spellings {
            let log = format!("booting\n{}", log(12, |row| spell(window(row, 8))));
            assert_eq!(suggested(&log).as_deref(), Some(wanted));
        }
    }

    #[test]
    fn scans_get_a_line_for_each_heading_and_part() {
        let row = |row| {
            let samples = scan(row, 32);
            let [a, b, c, d] = [0, 8, 16, 24].map(|at| join(&samples[at..at + 8], "mV,"));
            format!("Frame {row}\nleft\n{a}mV\n{b}mV\nright\n{c}mV\n{d}mV")
        };
        let half = "{scan 16 between=mV,}mV";
        let wanted = format!("Frame {{n}}\\nleft\\n{half}\\nright\\n{half}");
        assert_eq!(suggested(&log(4, row)), Some(wanted));
    }

    #[test]
    fn records_with_no_line_ends_get_their_mark() {
        let log: String = (0..6).map(|row| format!("{}#", window(row, 8))).collect();
        assert_eq!(suggested(&log).as_deref(), Some("{window 8}#{end}"));
    }

    #[test]
    fn prose_and_noise_get_none() {
        for log in ["", "\n\n", "Hello\nthere is no sensor here\n", "\u{1}\u{2}é\n"] {
            assert_eq!(suggested(log), None, "{log}");
        }
    }
}
