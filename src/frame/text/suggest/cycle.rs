//! Which lines make up one frame, and the layout that has them.

use alloc::{collections::BTreeMap, string::ToString, vec::Vec};
use core::array;

use super::spelling::{Finder, List};
use crate::frame::text::{
    draft::Draft,
    field::{Field, Kind, MIN_SCAN, Spread},
    format::TextFormat,
    layout::{Layout, Piece},
};

/// A template has room for no more lines than this.
const MAX_LINES: usize = 16;
/// A line with under a quarter of the values of the longest is a heading that has numbers.
const HEADING_DIVISOR: usize = 4;

#[derive(Clone)]
struct Line<'t> {
    text: &'t [u8],
    list: List,
    /// The text before its list and after it, less the numbers.
    shape: [Vec<u8>; 2],
}

/// The layouts that `lines` may have with lists spelt as in `field`: by the lines that take turns,
/// and by the commonest line alone.
pub(super) fn layouts(lines: &[&[u8]], field: Field, format: &TextFormat) -> Vec<Layout> {
    let mut finder = Finder::new(field, format);
    let mut lines: Vec<Line> =
        lines.iter().map(|text| Line::new(text, finder.find(text))).collect();
    let counts = tally(lines.iter().map(|line| line.shape.clone()));
    // Boot messages come once.
    if counts.values().any(|&count| count > 1) {
        lines.retain(|line| counts[&line.shape] > 1);
    }
    let Some(commonest) = lines.iter().max_by_key(|line| counts[&line.shape] * line.list.count)
    else {
        return Vec::new();
    };
    let alone = write(&[core::slice::from_ref(commonest)], &lines, field, format);
    if field.is_word() {
        return alone.into_iter().collect();
    }
    mark_headings(&mut lines, format);
    let in_turn = |lines: &[Line]| write(&cycle(lines)?, lines, field, format);
    [in_turn(&with_numbered_headings(&lines)), in_turn(&lines), alone]
        .into_iter()
        .flatten()
        .collect()
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, usize> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0) += 1);
    counts
}

fn runs<'r, 't>(lines: &'r [Line<'t>]) -> Vec<&'r [Line<'t>]> {
    lines.chunk_by(|line, next| line.shape == next.shape).collect()
}

/// Forgets the lists of lines that have a few numbers, but none of the frame's.
fn mark_headings(lines: &mut [Line], format: &TextFormat) {
    let longest = lines.iter().map(|line| line.list.count).max().unwrap_or(0);
    let runs = runs(lines);
    // Where each line has one value, only a run of them is data; unless it is just short of a
    // round number, because its first or last line has a mark.
    let is_listing = longest < HEADING_DIVISOR && runs.iter().any(|run| run.len() >= format.order);
    let is_short =
        runs.iter().any(|run| run.len() > format.order && run.len() % MIN_SCAN >= MIN_SCAN - 2);
    let is_long = |line: &Line| HEADING_DIVISOR * line.list.count >= longest;
    let is_data = |run: &&[Line]| {
        if is_listing { run.len() > 1 || is_short } else { run.iter().any(is_long) }
    };
    let data = tally(runs.into_iter().filter(is_data).map(|run| run[0].shape.clone()));
    for line in lines.iter_mut().filter(|line| !data.contains_key(&line.shape)) {
        line.list = List::default();
    }
}

/// `lines`, in which headings that come again word for word, such as `bank 1` and `bank 2`, differ.
fn with_numbered_headings<'t>(lines: &[Line<'t>]) -> Vec<Line<'t>> {
    let counts = tally(lines.iter().map(|line| line.text));
    let mut lines = lines.to_vec();
    for line in lines.iter_mut().filter(|line| line.list.count == 0 && counts[line.text] > 1) {
        line.shape = [b"\n".into(), line.text.into()];
    }
    lines
}

impl<'t> Line<'t> {
    fn new(text: &'t [u8], list: List) -> Self {
        let without_numbers = |text: &[u8]| {
            let words = text.chunk_by(|byte, next| {
                byte.is_ascii_alphanumeric() && next.is_ascii_alphanumeric()
            });
            let words =
                words.map(|word| if word.iter().any(u8::is_ascii_digit) { b"0" } else { word });
            words.flatten().copied().filter(|&byte| byte != b' ').collect()
        };
        let shape = [&text[..list.place.start], &text[list.place.end..]].map(without_numbers);
        // A blank line is not like a bare list.
        Self { text, list, shape: if text.is_empty() { [b"\n".into(), Vec::new()] } else { shape } }
    }
}

fn values(run: &[Line]) -> usize {
    run.iter().map(|line| line.list.count).sum()
}

/// The fewest runs of lines that repeat through most of the log.
fn cycle<'r, 't>(lines: &'r [Line<'t>]) -> Option<Vec<&'r [Line<'t>]>> {
    let runs = runs(lines);
    let repeats_after = |&period: &usize| {
        let pairs = runs.iter().zip(runs.iter().skip(period));
        let same = pairs.clone().filter(|(run, later)| run[0].shape == later[0].shape).count();
        same > 0 && 4 * same >= 3 * pairs.len()
    };
    let period = (2..=MAX_LINES).find(repeats_after)?;
    // A log that was joined in mid-frame starts with a short run.
    let start = usize::from(runs[0].len() < runs[period].len());
    Some(runs[start..start + period].into())
}

/// The layout with a line for each of `runs`. What varies is found from their peers in `lines`.
fn write(
    runs: &[&[Line]],
    lines: &[Line],
    mut field: Field,
    format: &TextFormat,
) -> Option<Layout> {
    let parts: Vec<usize> = runs.iter().map(|run| values(run)).filter(|&count| count > 0).collect();
    let count = parts.iter().sum();
    field.count = Some(count);
    if field.kind == Kind::Levels && format.kind != Some(Kind::Levels) && count >= MIN_SCAN {
        field.kind = Kind::Scans;
    }
    if runs.iter().any(|run| run.len() > 1)
        && runs.iter().filter(|run| !run[0].text.is_empty()).count() == 1
    {
        field.spread = Spread::Wrapped;
    }
    let mut draft = Draft::new(field);
    for run in runs.iter().filter(|run| !run[0].text.is_empty()) {
        let peers: Vec<&Line> = lines.iter().filter(|line| line.shape == run[0].shape).collect();
        let peer = |at: usize| peers[at % peers.len()];
        draft.layout.end_line();
        if values(run) > 0 {
            draft.text(array::from_fn(|at| &peer(at).text[..peer(at).list.place.start]))?;
            draft.layout.push(if parts.len() > 1 {
                Piece::Part(values(run) as u32)
            } else {
                Piece::Frame
            })?;
            draft.text(array::from_fn(|at| &peer(at).text[peer(at).list.place.end..]))?;
        } else if peers.iter().all(|peer| peer.text == run[0].text) {
            draft.layout.push_text(run[0].text)?;
        } else {
            draft.text(array::from_fn(|at| peer(at).text))?;
        }
    }
    // Only what a user could type is offered.
    draft.layout.to_string().parse().ok()
}
