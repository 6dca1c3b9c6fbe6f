//! Looks back over a run, and chooses its hints.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    Cause, Hint, Options,
    tally::{Skipped, Tally},
};
use crate::{
    Encoder, Pattern,
    advice::{Circumstances, Names, words::counted},
    encoder::AsTrack,
    frame::{Container, Ending, Kind, Layout, Skip},
};

/// One or two broken lines are what starting and stopping a log leaves.
const MIN_SKIPPED: u64 = 3;
/// Beyond one for so many frames, lines that were nearly frames are worth a hint.
const FRAMES_FOR_EACH_SKIPPED: u64 = 5;
/// A line that was nearly a frame says more than plain text does, and so counts as this many.
const NEAR_MISS_WEIGHT: u64 = 8;

pub(super) fn hints(
    tally: &Tally,
    options: &Options,
    encoder: &Encoder<impl AsTrack>,
) -> Vec<Hint> {
    let names = options.dialect.names();
    if !tally.rivals.is_empty() {
        let format = names.format;
        let choices: String =
            tally.rivals.iter().map(|layout| format!("\n  {format} '{layout}'")).collect();
        let wording =
            format!("the log can be read in more than one way; give the right {format}:{choices}");
        return vec![Hint::new(Cause::Layouts(tally.rivals.clone()), wording)];
    }

    let mut hints = Vec::new();
    if tally.counts.leftover > 0 {
        let wording = format!("the last scan is not whole; check the length in {}", names.raw);
        hints.push(Hint::new(Cause::Leftover, wording));
    }
    hints.extend(about_skips(tally, options, encoder.track().pattern()));
    hints.extend(tally.counts.layouts.iter().find_map(|layout| about_trimming(layout, options)));
    let given = Circumstances {
        names,
        settings: encoder.settings(),
        has_window_length: options.window.is_some(),
        has_template: options.layout.is_some(),
        is_raw: matches!(options.container(), Container::Samples(..)),
        has_scans: tally.counts.scans > 0,
        has_pictures: tally.counts.pictures > 0,
    };
    for diagnosis in tally.survey.diagnoses(encoder) {
        let cause = Cause::Diagnosis(diagnosis);
        hints.extend(diagnosis.wording(&given).map(|wording| Hint::new(cause, wording)));
    }
    hints
}

/// Nothing in a log tells a flag beside a window from a dead detector at its end.
fn about_trimming(layout: &Layout, options: &Options) -> Option<Hint> {
    let length = layout.untrimmed_window().filter(|_| options.layout.is_none())?;
    let Names { window, format, .. } = options.dialect.names();
    let wording = format!(
        "some symbols at an end of each window never changed at first, and were left out as flags; \
         if they are detectors, one is stuck and every position may be shifted, so give {length} as \
         the {window}; if they are flags, give:\n  {format} '{layout}'"
    );
    Some(Hint::new(Cause::Trimmed((*layout).into()), wording))
}

/// Lines that were nearly frames matter when they are many. Plain text matters only if it is all
/// there is.
fn about_skips(tally: &Tally, options: &Options, pattern: &Pattern) -> Option<Hint> {
    let frames = tally.counts.frames;
    let commonest = tally.skips.iter().max_by_key(|&(&skip, skipped)| match skip {
        Skip::Text => skipped.count / NEAR_MISS_WEIGHT,
        _ => skipped.count,
    });
    let Some((&skip, &Skipped { count, first_line })) = commonest else {
        let is_empty = frames == 0 && tally.counts.leftover == 0;
        return is_empty.then(|| Hint::new(Cause::Empty, "no frame: the input is empty".into()));
    };
    let are_many = count >= MIN_SKIPPED && FRAMES_FOR_EACH_SKIPPED * count > frames;
    if frames > 0 && (skip == Skip::Text || !are_many) {
        return None;
    }
    let which = match first_line {
        Some(line) => format!("no frame in {}, from line {line}", counted(count, "line")),
        None => counted(count, "frame"),
    };
    let why = explain(skip, first_line.is_some(), options, pattern);
    let template = tally.first_with_skips.as_ref().and_then(Ending::suggested_layout);
    let offer = template.map_or(String::new(), |template| {
        let format = options.dialect.names().format;
        format!(". Check this one against what the device sends:\n  {format} '{template}'")
    });
    Some(Hint::new(Cause::Skipped(skip), format!("{which}: {why}{offer}")))
}

/// What kind of item was skipped, and the option that would help. For a line of text, that always
/// includes a template, since one can describe any regular log.
pub(super) fn explain(skip: Skip, is_text: bool, options: &Options, pattern: &Pattern) -> String {
    let Names { format, baud, .. } = options.dialect.names();
    match skip {
        Skip::Version => "the format is that of a later release; upgrade onetrack".into(),
        Skip::Long => "over the limits of 1024 symbols, 262144 pixels or 4 MiB for a line".into(),
        _ if !is_text => format!("bytes were lost or changed; check the {baud} and the cable"),
        Skip::Damaged if options.layout.is_some() => format!(
            "a checksum is wrong, or bytes were changed; if it is not NMEA's, write {{_}} for it \
             in the {format}"
        ),
        Skip::Text | Skip::Number | Skip::Unnamed | Skip::Several if options.layout.is_some() => {
            format!(
                "they are not as the {format} describes; compare them from the start of the line"
            )
        }
        _ if options.layout.is_some() => {
            format!("{}; or mend the {format}", explain_line(skip, options, pattern))
        }
        _ => format!("{}; or describe a line with {format}", explain_line(skip, options, pattern)),
    }
}

fn explain_line(skip: Skip, options: &Options, pattern: &Pattern) -> String {
    let names = options.dialect.names();
    let Names { column, window, packed, packed_binary, packed_numbers, raw, baud, .. } = names;
    let Names { kind, as_levels, as_scans, as_steps, .. } = names;
    let (alphabet, order) = (pattern.alphabet(), pattern.order());
    let length = options.window.unwrap_or(options.shortest_window(pattern));
    match (skip, options.kind) {
        (Skip::Text, Some(Kind::Steps)) => format!(
            "a step is a symbol and a direction, such as `1 +` or `0,-`; pick their columns with \
             {column}, such as 2-3"
        ),
        (Skip::Number | Skip::Text, Some(Kind::Scans)) => format!(
            "a scan is 16 or more numbers on a line, or one on each line with a blank line after \
             it; pick a column with {column}"
        ),
        (Skip::Number | Skip::Text, Some(Kind::Levels)) => {
            format!(
                "levels are {order} or more numbers on a line; pick their columns with {column}"
            )
        }
        (Skip::Short, _) if alphabet == 2 => format!(
            "fewer than {length} symbols; if leading zeros were lost, use {packed_binary}, and for \
             a one-bit head {as_steps}"
        ),
        (Skip::Short, _) => format!("fewer than {length} symbols; check the track's order"),
        (Skip::Number, _) if alphabet > 10 => {
            format!("a window is {order} numbers below {alphabet}, with commas between")
        }
        (Skip::Number, _) => format!(
            "digits beyond the alphabet of {alphabet}; for a row of analog detectors use \
             {as_levels}, for packed words {packed_numbers}, and for a scan of one pixel a line \
             {as_scans}"
        ),
        (Skip::WideWord, _) => format!(
            "a packed word of more than {length} symbols; give its length with {window}, or check \
             {packed}"
        ),
        (Skip::Unnamed | Skip::Several, _) => format!(
            "it is not clear which field or label is the sensor's; name or number it with {column}"
        ),
        (Skip::Damaged, _) => format!("bytes were lost or changed; check the {baud} and the cable"),
        _ => match &options.column {
            Some(name) => {
                format!(
                    "no column or label {name:?} holds a frame; check the name given to {column}"
                )
            }
            None => format!(
                "expected {length} or more symbols from 0 to {}, or a scan; for other forms see \
                 {packed}, {raw} and {kind}, and for a port check the {baud}",
                alphabet - 1
            ),
        },
    }
}

#[cfg(test)]
mod tests {
    use std::string::ToString;

    use super::*;
    use crate::{Decoder, Sequence, advice::Dialect};

    fn pattern() -> Pattern<'static> {
        Decoder::counting(Sequence::binary(8).unwrap()).into()
    }

    fn hint(frames: u64, skips: &[(Skip, u64)], options: &Options) -> Option<Hint> {
        let mut tally = Tally::default();
        tally.counts.frames = frames;
        for &(skip, count) in skips {
            (1..=count).for_each(|line| tally.note_skip(skip, Some(line)));
        }
        about_skips(&tally, options, &pattern())
    }

    #[test]
    fn skipped_lines_get_a_hint_only_if_they_may_be_lost_frames() {
        let cause = |frames, skips| hint(frames, skips, &Options::default()).map(|hint| hint.cause);
        assert_eq!(cause(0, &[]), Some(Cause::Empty));
        assert_eq!(cause(0, &[(Skip::Text, 1)]), Some(Cause::Skipped(Skip::Text)));
        assert_eq!(cause(1, &[(Skip::Text, 1000)]), None);
        assert_eq!(cause(1, &[(Skip::Short, 2)]), None);
        assert_eq!(cause(14, &[(Skip::Short, 3)]), Some(Cause::Skipped(Skip::Short)));
        assert_eq!(cause(15, &[(Skip::Short, 3)]), None);
        assert_eq!(
            cause(0, &[(Skip::Text, 20), (Skip::Short, 3)]),
            Some(Cause::Skipped(Skip::Short))
        );
    }

    #[test]
    fn every_refusal_of_text_points_to_a_template_in_the_users_dialect() {
        use Skip::{Damaged, Number, Several, Short, Text, Unnamed, WideWord};
        for skip in [Text, Short, Number, WideWord, Unnamed, Several, Damaged] {
            for kind in [None, Some(Kind::Scans), Some(Kind::Levels), Some(Kind::Steps)] {
                for layout in [None, Some("{window 8}".parse().unwrap())] {
                    let worded = |dialect| {
                        let options = Options { kind, layout, dialect, ..Options::default() };
                        hint(0, &[(skip, 5)], &options).unwrap().to_string()
                    };
                    let (command, python) = (worded(Dialect::Command), worded(Dialect::Python));
                    assert!(command.contains("--format"), "{command}");
                    assert!(python.contains("`format`") && !python.contains("--"), "{python}");
                }
            }
        }
    }
}
