//! Hints at the end of a run: what went wrong, and the flag that would help.

use onetrack::{
    Direction, LineCode, Refusal,
    frame::{Frame, Skip},
};

use super::{
    Args, Subject,
    args::Kind,
    outcome::Failure,
    placer::{Mounting, Placer},
    summary::Summary,
};
use crate::values::counted;

const KEPT_FRAMES: usize = 64;

/// The first frames, to try them again under other flags.
#[derive(Default)]
pub(super) struct Kept(Vec<OwnedFrame>);

enum OwnedFrame {
    Window(Vec<Option<u8>>),
    Scan(Vec<f32>),
    Step(u8, Direction),
}

impl Kept {
    pub(super) fn push(&mut self, frame: Frame) {
        match frame {
            _ if self.0.len() >= KEPT_FRAMES => {}
            Frame::Window(window) => self.0.push(OwnedFrame::Window(window.to_vec())),
            Frame::Scan(samples) => self.0.push(OwnedFrame::Scan(samples.to_vec())),
            Frame::Step(symbol, direction) => self.0.push(OwnedFrame::Step(symbol, direction)),
            _ => {}
        }
    }

    /// The index at which `placer` puts each frame.
    fn replay(&self, mut placer: Placer) -> Vec<Option<u64>> {
        let frames = self.0.iter().map(|kept| match kept {
            OwnedFrame::Window(window) => Frame::Window(window),
            OwnedFrame::Scan(samples) => Frame::Scan(samples),
            OwnedFrame::Step(symbol, direction) => Frame::Step(*symbol, *direction),
        });
        frames.map(|frame| Some(placer.place(frame).ok()?.result.ok()?.index)).collect()
    }
}

pub(super) fn hints(
    summary: &Summary,
    args: &Args,
    subject: &Subject,
    has_plotted: bool,
) -> impl Iterator<Item = String> {
    let run = Run { summary, args, subject };
    let hints = [
        run.about_skips(),
        run.about_step().or_else(|| run.about_mounting()).or_else(|| run.about_failures()),
        run.about_odd_column(),
        (args.plot.is_some() && !has_plotted).then(|| "there was no scan to --plot".into()),
        (args.overlay.is_some() && summary.pictures == 0)
            .then(|| "there was no picture for the --overlay".into()),
    ];
    hints.into_iter().flatten()
}

#[derive(Clone, Copy)]
struct Run<'r> {
    summary: &'r Summary,
    args: &'r Args,
    subject: &'r Subject,
}

impl Run<'_> {
    /// Lines that were nearly frames matter when they are many. Plain text does only if it is all
    /// there is.
    fn about_skips(self) -> Option<String> {
        let (frames, skips) = (self.summary.frames(), self.summary.skips.iter());
        let commonest = skips
            .max_by_key(|&(&skip, &(count, _))| if skip == Skip::Text { count / 8 } else { count });
        let Some((&skip, &(count, line))) = commonest else {
            return (frames == 0).then(|| "the input is empty".into());
        };
        let place = line.map_or_else(
            || counted(count, "frame"),
            |line| format!("{}, from line {line}", counted(count, "line")),
        );
        (frames == 0 || (skip != Skip::Text && count > 2 && 5 * count > frames))
            .then(|| format!("{place}: {}", explain(skip, self.args, self.subject)))
    }

    /// A follower that is promised too small a step refuses frames that are sound.
    fn about_step(self) -> Option<String> {
        let Self { summary, args, subject } = self;
        let promised = args.max_step.filter(|_| summary.frames() > 2 * summary.placed)?;
        let indexes =
            summary.kept.replay(Placer::new(args, subject, Mounting::of(args)).without_follower());
        let step = |pair: &[Option<u64>]| {
            Some(subject.pattern.distance(pair[0]?, pair[1]?).unsigned_abs())
        };
        let mut steps: Vec<u64> = indexes.windows(2).filter_map(step).collect();
        steps.sort_unstable();
        let (typical, high) = (*steps.get(steps.len() / 2)?, steps[steps.len() * 3 / 4]);
        // Windows that are read backwards or inverted jump all over the track.
        let is_smooth = high <= 2 * typical && high < subject.pattern.last_index() / 8;
        (typical as f64 > promised && is_smooth).then(|| {
            format!("the sensor moves about {typical} symbols a frame; raise --max-step above that")
        })
    }

    fn about_mounting(self) -> Option<String> {
        let given = Mounting::of(self.args);
        let better = if self.summary.fits_inverted {
            Mounting { inverted: !given.inverted, ..given }
        } else {
            self.better_mounting(given)?
        };
        let flags = match (better.reversed, better.inverted) {
            (false, false) => "neither --reversed nor --inverted",
            (true, false) => "--reversed alone",
            (false, true) => "--inverted alone",
            (true, true) => "--reversed and --inverted",
        };
        Some(format!(
            "the input fits the track better with {flags}; if that is how the sensor sits, any \
             fix above is wrong"
        ))
    }

    fn better_mounting(self, given: Mounting) -> Option<Mounting> {
        let Self { summary, args, subject } = self;
        let kept = summary.kept.0.len();
        let placed = |mounting| {
            summary.kept.replay(Placer::new(args, subject, mounting)).iter().flatten().count()
        };
        let now = (summary.placed < summary.frames())
            .then(|| placed(given))
            .filter(|now| 10 * now < 9 * kept)?;
        let all = [(true, true), (false, true), (true, false), (false, false)]
            .map(|(reversed, inverted)| Mounting { reversed, inverted });
        let (count, best) = all
            .map(|mounting| (placed(mounting), mounting))
            .into_iter()
            .max_by_key(|&(count, _)| count)?;
        // A bare window fits some other way by chance, so few frames prove nothing.
        let checked = 2 * subject.pattern.order();
        let is_bare =
            matches!(&summary.kept.0[0], OwnedFrame::Window(seen) if seen.len() < checked);
        ((kept >= 8 || !is_bare) && 10 * count >= 8 * kept && 10 * count > 12 * now).then_some(best)
    }

    fn about_failures(self) -> Option<String> {
        let Self { summary, args, subject } = self;
        let commonest = summary.failures.iter().max_by_key(|(_, count)| *count);
        let (failure, _) = commonest.filter(|(_, count)| 2 * count > summary.frames())?;
        let has_scans = matches!(summary.kept.0.first(), Some(OwnedFrame::Scan(_)));
        let is_plain = subject.code == LineCode::Plain;
        let hint = match failure {
            Failure::Cut if args.window.is_some() => {
                "the windows have another length than --window; leave it out, or pick their \
                 columns with --column 3-11"
            }
            Failure::Cut => {
                "the lines are shortened or differ in length; log whole frames, or if windows \
                 lost their leading zeros, use --packed bin --window M"
            }
            Failure::Refused(Refusal::Mirrored) => "add --reversed to read a mirrored disc",
            Failure::Refused(Refusal::WorkLimit) => {
                "allow fewer --max-errors, or use a longer window"
            }
            Failure::Refused(_) if summary.pictures > 0 => {
                "--overlay FILE.png shows how far the search got"
            }
            Failure::Refused(_) if has_scans && is_plain && args.scale.is_none() => {
                "give a plain track's rough --scale; --plot FILE.png shows what the sensor sees"
            }
            Failure::Refused(_) if has_scans => "--plot FILE.png shows what the sensor sees",
            Failure::Refused(Refusal::NotOnTrack) if !is_plain && !args.cells => {
                "if the log holds raw Manchester cells, add --cells"
            }
            Failure::Refused(Refusal::NotOnTrack) => {
                "check that this is the part's track file; `onetrack info` gives the fingerprint \
                 on its label"
            }
            _ => return None,
        };
        Some(hint.into())
    }

    /// A checksum that passes for a pixel shifts every position by half a pixel.
    fn about_odd_column(self) -> Option<String> {
        let OwnedFrame::Scan(samples) = self.summary.kept.0.last()? else { return None };
        let (numbers, is_selected) =
            (samples.len(), self.args.pixels.is_some() || self.args.raw.is_some());
        (numbers % 16 == 1 && !is_selected).then(|| {
            format!(
                "each scan has {numbers} numbers; if one is no pixel, leave it out with \
                 --pixels 1.. or --pixels ..{}",
                numbers - 1
            )
        })
    }
}

/// What kind of line was skipped, and the flag that would help.
pub(super) fn explain(skip: Skip, args: &Args, subject: &Subject) -> String {
    let (k, n) = (subject.pattern.alphabet(), subject.pattern.order());
    let length = args.window.unwrap_or(if args.cells { 2 * n } else { n });
    match (skip, &args.column) {
        _ if args.kind == Some(Kind::Steps) && skip == Skip::Text => {
            "a step is a symbol and a direction, such as `1 +` or `0,-`; pick their columns with \
             --column 2-3"
                .into()
        }
        (Skip::Number | Skip::Text, _) if args.kind == Some(Kind::Scans) => {
            "a scan is 16 or more numbers on a line, or one on each line with a blank line after \
             it; pick a column with --column"
                .into()
        }
        (Skip::Short, _) if k == 2 => format!(
            "fewer than {length} symbols; if leading zeros were lost, use --packed bin, and for a \
             one-bit head --as steps"
        ),
        (Skip::Short, _) => format!("fewer than {length} symbols; check the track's order"),
        (Skip::Number, _) if k > 10 => {
            format!("a window is {n} numbers below {k}, with commas between")
        }
        (Skip::Number, _) => format!(
            "digits beyond the alphabet of {k}; for packed words use --packed dec or hex, and for \
             a scan of one pixel a line --as scans"
        ),
        (Skip::WideWord, _) => format!(
            "a packed word of more than {length} symbols; give its length with --window, or check \
             --packed"
        ),
        (Skip::Unnamed | Skip::Several, _) => {
            "it is not clear which field or label is the sensor's; name or number it with \
             --column"
                .into()
        }
        (Skip::Long, _) => {
            "over the limits of 1024 symbols, 262144 pixels or 4 MiB for a line".into()
        }
        (Skip::Damaged, _) => "bytes were lost or changed; check the --baud and the cable".into(),
        (Skip::Version, _) => "the format is that of a later release; upgrade onetrack".into(),
        (_, Some(name)) => {
            format!("no column or label {name:?} holds a frame; check the name given to --column")
        }
        _ => format!(
            "expected {length} or more symbols from 0 to {}, or a scan; for other forms see \
             --packed, --raw and --as, and for a port check --baud",
            k - 1
        ),
    }
}
