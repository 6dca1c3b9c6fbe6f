//! A diagnosis in words, with the setting that would mend it.

use alloc::{format, string::String};

use super::{Diagnosis, dialect::Names, words::rounded};
use crate::{Refusal, Settings};

/// What the user asked for and what came, as far as the best advice depends on it.
pub(crate) struct Circumstances {
    pub(crate) names: &'static Names,
    pub(crate) settings: Settings,
    /// Whether the user gave the length of a window.
    pub(crate) has_window_length: bool,
    /// Whether the user gave a template for the log.
    pub(crate) has_template: bool,
    /// Whether the user gave the type and the count of bare samples.
    pub(crate) is_raw: bool,
    pub(crate) has_scans: bool,
    pub(crate) has_pictures: bool,
}

impl Diagnosis {
    /// None if there is nothing to say that the readings have not said.
    pub(crate) fn wording(self, given: &Circumstances) -> Option<String> {
        let Names { max_step, max_speed, scale, follow_a_row, as_levels, .. } = given.names;
        let Names { fingerprint, cells, pixels, format, calibrate, calibration, .. } = given.names;
        Some(match self {
            Self::Mounting(better) => format!(
                "the input fits the track better with {}; if that is how the sensor sits, any fix \
                 so far is wrong",
                given.names.mountings[usize::from(better.reversed)][usize::from(better.inverted)]
            ),
            Self::MaxStep(step) => {
                format!(
                    "the sensor moves about {step} symbols a frame; raise {max_step} above that"
                )
            }
            Self::MaxSpeed(speed) => format!(
                "the sensor moves about {} symbols a second; raise {max_speed} above that",
                rounded(speed, 2)
            ),
            Self::NoScale => match given.names.plot {
                Some(plot) => {
                    format!("give a plain track's rough {scale}; {plot} shows what the sensor sees")
                }
                None => format!("give a plain track's rough {scale}"),
            },
            Self::FreeRunning => format!(
                "the detectors do not switch together, so fixes between two symbols are wrong or \
                 refused; add {follow_a_row}, or read them with {as_levels}"
            ),
            Self::Levels => {
                format!("if these are the levels of a row of analog detectors, add {as_levels}")
            }
            Self::OtherTrack => format!(
                "many frames are not on this track; if this is another part, the fixes are wrong, \
                 since tracks share long stretches; compare the fingerprint from {fingerprint} \
                 with its label"
            ),
            Self::Cells => format!("if the log holds raw Manchester cells, add {cells}"),
            Self::OddSample(_) if given.is_raw || given.has_template => return None,
            Self::OddSample(count) => format!(
                "each scan has {count} numbers; if some are no pixels, such as a checksum or a \
                 CCD's dummies, every position is shifted; leave them out with {pixels} or a \
                 {format}"
            ),
            Self::Stuck { detector, is_high } => format!(
                "detector {detector} is stuck {}; check its wire, its lamp and its threshold",
                if is_high { "high" } else { "low" }
            ),
            Self::Unreliable { detector } => format!(
                "detector {detector} often disagrees with the track, and the rest do not; check for \
                 a loose wire, and that it sits in line with its neighbours"
            ),
            Self::Wiring => format!(
                "the wires seem out of order, or some are inverted; log a slow lap, and {calibrate} \
                 will sort them, for use with {calibration}"
            ),
            Self::Spacing => "the detectors change, but not as a row over this track would; check \
                              that they stand one symbol apart, that each sees the marks sharply, \
                              and that the track moves less than a symbol in each frame"
                .into(),
            Self::NoisyLevels => "the detectors follow the track, but their levels are too noisy or \
                                  uneven to learn; shade the row, keep its gap steady, lower its gain \
                                  if the levels clip, or log bits"
                .into(),
            Self::Jump(index) => format!(
                "the track is lost at the same place each time, near index {index}; either the part \
                 is damaged there, or this is another part's track file and any fix may be wrong; \
                 compare the fingerprint from {fingerprint} with its label"
            ),
            Self::Bursts => format!(
                "the times come in bursts, as when a terminal stamps lines that a USB adapter hands \
                 over together, so speeds are wrong and {max_speed} refuses sound frames; have the \
                 device print its own time, and follow by {max_step} until then"
            ),
            Self::TurnsInDoubt => format!(
                "turns may have been lost, since between two fixes the sensor jumped, restarted, or \
                 had time for half a lap; log without gaps, and so often that {} allows less than \
                 half a lap between frames",
                if given.settings.max_step.is_some() { max_step } else { max_speed }
            ),
            Self::Mostly(refusal) => cure(refusal, given)
                .or_else(|| way_to_look(refusal, given))
                .unwrap_or_else(|| format!("most frames were refused: {refusal}")),
        })
    }
}

/// What to change if most frames are refused for this reason, where that is known.
fn cure(refusal: Refusal, given: &Circumstances) -> Option<String> {
    let Names { window, column, format, packed_binary, .. } = given.names;
    let Names { reversed, max_errors, quick, fingerprint, .. } = given.names;
    Some(match refusal {
        Refusal::Cut if given.has_window_length => format!(
            "the windows have another length than {window}; leave it out, pick their columns with \
             {column}, such as 3-11, or give a {format}"
        ),
        Refusal::Cut if given.has_template => format!(
            "many lines begin as the {format} says, and then do not fit it; check the frame's \
             length, and what follows it"
        ),
        Refusal::Cut => format!(
            "the lines are shortened or differ in length; log whole frames, give a {format}, or if \
             windows lost their leading zeros, use {packed_binary} with their {window}"
        ),
        Refusal::Mirrored if !given.settings.mounting.reversed => {
            format!("add {reversed} to read a mirrored disc")
        }
        Refusal::Unlearnt => format!(
            "levels are learnt as the track moves; log a longer run, and check that each column \
             is a detector ({column})"
        ),
        Refusal::WorkLimit => format!("allow fewer {max_errors}, or use a longer window"),
        Refusal::TooFine => {
            "give each cell 1.6 pixels or more: magnify, or design fewer positions".into()
        }
        Refusal::Ragged => "the edges are too far out of place for cells so small; print finer, \
                            or design fewer positions"
            .into(),
        _ if given.settings.quick && given.has_scans => {
            let plot = given.names.plot.map(|plot| format!(" and {plot} shows the fit"));
            format!(
                "{quick} takes only clean scans that are square-on; without it, more are placed{}",
                plot.unwrap_or_default()
            )
        }
        Refusal::NotOnTrack if !given.has_scans && !given.has_pictures => format!(
            "check that this is the part's track file, since {fingerprint} gives the fingerprint \
             on its label; if it is, say where the window is on each line with a {format}"
        ),
        _ => return None,
    })
}

/// Where to look next, when scans or pictures are refused and no cure is known.
fn way_to_look(refusal: Refusal, given: &Circumstances) -> Option<String> {
    if given.has_pictures {
        return Some(format!("{} shows how far the search got", given.names.overlay?));
    }
    if !given.has_scans {
        return None;
    }
    let look = match given.names.plot {
        Some(plot) => format!("{plot} shows what the sensor sees"),
        None => format!("most scans were refused: {refusal}"),
    };
    let may_be_pieces = matches!(refusal, Refusal::TooFewSymbols | Refusal::NoCode);
    Some(if may_be_pieces && !given.has_template {
        format!(
            "{look}; if a scan runs over several lines, give its length, as in {} \
             '{{scan 128 wrapped}}'",
            given.names.format
        )
    } else {
        look
    })
}
