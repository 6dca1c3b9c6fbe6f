//! The count at the end of a run, and advice when little was placed.

use std::collections::BTreeMap;

use onetrack::{
    Direction, LineCode, Refusal,
    frame::{Frame, Skip},
};

use super::{
    Args, Subject,
    args::Kind,
    placer::{Failure, Mounting, Outcome, Placer},
};
use crate::{note, values::counted};

/// The first frames are kept, to try them with the sensor the other way round.
const KEPT_FRAMES: usize = 64;

enum Kept {
    Window(Vec<Option<u8>>),
    Scan(Vec<f32>),
    Step(u8, Direction),
}

#[derive(Default)]
pub(super) struct Summary {
    pub(super) placed: u64,
    unchecked: u64,
    ambiguous: u64,
    unreadable: u64,
    /// Each kind of failure, with how often it came.
    failures: Vec<(Failure, u64)>,
    /// Each kind of skip, with how often it came and the line of the first.
    skips: BTreeMap<Skip, (u64, Option<u64>)>,
    /// By the counter of binary frames.
    pub(super) missed: u64,
    pub(super) restarts: u64,
    /// Frames thrown away to keep up with a port.
    pub(super) dropped: u64,
    /// Bytes after the last whole scan of bare samples.
    pub(super) leftover: u64,
    pub(super) pictures: u64,
    /// Whether the first picture is placed with dark and light swapped.
    pub(super) fits_inverted: bool,
    kept: Vec<Kept>,
}

impl Summary {
    pub(super) fn keep(&mut self, frame: Frame) {
        match frame {
            _ if self.kept.len() >= KEPT_FRAMES => {}
            Frame::Window(window) => self.kept.push(Kept::Window(window.to_vec())),
            Frame::Scan(samples) => self.kept.push(Kept::Scan(samples.to_vec())),
            Frame::Step(symbol, direction) => self.kept.push(Kept::Step(symbol, direction)),
            _ => {}
        }
    }

    pub(super) fn skip(&mut self, skip: Skip, line: Option<u64>) {
        let (count, first) = self.skips.entry(skip).or_insert((0, line));
        (*count, *first) = (*count + 1, line.min(*first));
    }

    pub(super) fn count(&mut self, outcome: &Outcome) {
        match &outcome.result {
            Ok(fix) => {
                (self.placed, self.unchecked) =
                    (self.placed + 1, self.unchecked + u64::from(!fix.checked))
            }
            Err(failure) if failure.status() == "ambiguous" => self.ambiguous += 1,
            Err(failure) => {
                self.unreadable += 1;
                match self.failures.iter_mut().find(|(kind, _)| kind == failure) {
                    Some((_, count)) => *count += 1,
                    None => self.failures.push((failure.clone(), 1)),
                }
            }
        }
    }

    pub(super) fn print(&self, args: &Args, subject: &Subject, advises: bool, has_plotted: bool) {
        let frames = self.placed + self.ambiguous + self.unreadable;
        let tally = self.tally(frames);
        if (frames > 1 && args.windows.is_empty()) || tally.len() > 1 || (frames == 0 && advises) {
            note(tally.join("; "));
        }
        if !advises {
            return;
        }
        let unused = [
            (args.plot.is_some() && !has_plotted, "there was no scan to --plot"),
            (
                args.overlay.is_some() && self.pictures == 0,
                "there was no picture for the --overlay",
            ),
        ];
        let unused =
            unused.into_iter().filter(|(is_unused, _)| *is_unused).map(|(_, text)| text.into());
        let hints = [
            self.about_skips(frames, args, subject),
            self.about_step(args, subject)
                .or_else(|| self.about_mounting(args, subject))
                .or_else(|| self.about_failures(frames, args, subject)),
            self.about_odd_column(args),
        ];
        hints
            .into_iter()
            .flatten()
            .chain(unused)
            .for_each(|hint: String| note(format_args!("hint: {hint}")));
    }

    fn tally(&self, frames: u64) -> Vec<String> {
        let mut outcomes = format!("{}: {} placed", counted(frames, "frame"), self.placed);
        for (count, text) in [
            (self.unchecked, " ({} unchecked)"),
            (self.ambiguous, ", {} ambiguous"),
            (self.unreadable, ", {} unreadable"),
        ] {
            outcomes.extend((count > 0).then(|| text.replace("{}", &count.to_string())));
        }
        let skipped = |is_line: bool| {
            self.skips
                .values()
                .filter(|(_, line)| line.is_some() == is_line)
                .map(|(count, _)| count)
                .sum::<u64>()
        };
        let others = [
            (skipped(true), "other line", "skipped"),
            (skipped(false), "damaged frame", "skipped"),
            (self.missed, "frame", "missing by the counter"),
            (self.restarts, "restart", "of the counter"),
            (self.dropped, "frame", "dropped to keep up"),
            (self.leftover, "byte", "left over, so check the N of --raw"),
        ];
        let others = others
            .into_iter()
            .filter(|&(count, ..)| count > 0)
            .map(|(count, noun, what)| format!("{} {what}", counted(count, noun)));
        [outcomes].into_iter().chain(others).collect()
    }

    /// Lines that were nearly frames matter when they are many. Plain text does only if it is all there is.
    fn about_skips(&self, frames: u64, args: &Args, subject: &Subject) -> Option<String> {
        let commonest = self
            .skips
            .iter()
            .max_by_key(|&(&skip, &(count, _))| if skip == Skip::Text { count / 8 } else { count });
        let Some((&skip, &(count, line))) = commonest else {
            return (frames == 0).then(|| "the input is empty".into());
        };
        let place = line.map_or_else(
            || counted(count, "frame"),
            |line| format!("{}, from line {line}", counted(count, "line")),
        );
        (frames == 0 || (skip != Skip::Text && count > 2 && 5 * count > frames))
            .then(|| format!("{place}: {}", explain(skip, args, subject)))
    }

    /// A follower that is promised too small a step refuses frames that are sound.
    fn about_step(&self, args: &Args, subject: &Subject) -> Option<String> {
        let promised = args.max_step.filter(|_| self.ambiguous + self.unreadable > self.placed)?;
        let mut placer = Placer::new(args, subject, Mounting::of(args)).without_follower();
        let indexes: Vec<Option<u64>> = self
            .kept_frames()
            .map(|frame| Some(placer.place(frame).ok()?.result.ok()?.index))
            .collect();
        let step = |pair: &[Option<u64>]| {
            Some(subject.pattern.distance(pair[0]?, pair[1]?).unsigned_abs())
        };
        let mut steps: Vec<u64> = indexes.windows(2).filter_map(step).collect();
        steps.sort_unstable();
        let (typical, high) = (*steps.get(steps.len() / 2)?, steps[steps.len() * 3 / 4]);
        // Windows that are read backwards or inverted jump all over the track.
        (typical as f64 > promised
            && high <= 2 * typical
            && high < subject.pattern.last_index() / 8)
            .then(|| {
                format!(
                    "the sensor moves about {typical} symbols a frame; raise --max-step above that"
                )
            })
    }

    fn kept_frames(&self) -> impl Iterator<Item = Frame<'_>> {
        self.kept.iter().map(|kept| match kept {
            Kept::Window(window) => Frame::Window(window),
            Kept::Scan(samples) => Frame::Scan(samples),
            Kept::Step(symbol, direction) => Frame::Step(*symbol, *direction),
        })
    }

    fn about_mounting(&self, args: &Args, subject: &Subject) -> Option<String> {
        let placed = |mounting: Mounting| {
            let mut placer = Placer::new(args, subject, mounting);
            self.kept_frames()
                .filter(|&frame| placer.place(frame).is_ok_and(|outcome| outcome.result.is_ok()))
                .count()
        };
        let given = Mounting::of(args);
        let better = if self.fits_inverted {
            Mounting { inverted: !args.inverted, ..given }
        } else {
            let now = (self.ambiguous + self.unreadable > 0)
                .then(|| placed(given))
                .filter(|now| 10 * now < 9 * self.kept.len())?;
            let all = [(false, false), (true, false), (false, true), (true, true)]
                .map(|(reversed, inverted)| Mounting { reversed, inverted });
            let (count, best) = all
                .into_iter()
                .rev()
                .map(|mounting| (placed(mounting), mounting))
                .max_by_key(|&(count, _)| count)?;
            // A bare window fits some other way by chance, so few frames prove nothing.
            let is_telling = self.kept.len() >= 8
                || !matches!(self.kept[0], Kept::Window(ref window) if window.len() < 2 * subject.pattern.order());
            (is_telling && 10 * count >= 8 * self.kept.len() && 10 * count > 12 * now)
                .then_some(best)?
        };
        let flags = match (better.reversed, better.inverted) {
            (false, false) => "neither --reversed nor --inverted",
            (true, false) => "--reversed alone",
            (false, true) => "--inverted alone",
            (true, true) => "--reversed and --inverted",
        };
        Some(format!(
            "the input fits the track better with {flags}; if that is how the sensor sits, any fix above is wrong"
        ))
    }

    fn about_failures(&self, frames: u64, args: &Args, subject: &Subject) -> Option<String> {
        let (failure, _) = self
            .failures
            .iter()
            .max_by_key(|(_, count)| *count)
            .filter(|(_, count)| 2 * count > frames)?;
        let has_scans = matches!(self.kept.first(), Some(Kept::Scan(_)));
        let look = if self.pictures > 0 {
            "--overlay FILE.png shows how far the search got"
        } else {
            "--plot FILE.png shows what the sensor sees"
        };
        Some(match failure {
            Failure::Refused(Refusal::Mirrored) => "add --reversed to read a mirrored disc".into(),
            Failure::Refused(Refusal::WorkLimit) => "allow fewer --max-errors, or use a longer window".into(),
            Failure::Cut if args.window.is_some() => "the windows have another length than --window; leave it out, or pick their columns with --column 3-11".into(),
            Failure::Cut => "the lines are shortened or differ in length; log whole frames, or if windows lost their leading zeros, use --packed bin --window M".into(),
            Failure::Refused(_) if has_scans && subject.code == LineCode::Plain && args.scale.is_none() => format!("give a plain track's rough --scale; {look}"),
            Failure::Refused(_) if has_scans || self.pictures > 0 => look.into(),
            Failure::Refused(Refusal::NotOnTrack) if subject.code == LineCode::Manchester && !args.cells => "if the log holds raw Manchester cells, add --cells".into(),
            Failure::Refused(Refusal::NotOnTrack) => "check that this is the part's track file; `onetrack info` gives the fingerprint on its label".into(),
            _ => return None,
        })
    }

    /// A checksum that passes for a pixel shifts every position by half a pixel.
    fn about_odd_column(&self, args: &Args) -> Option<String> {
        let Kept::Scan(samples) = self.kept.last()? else { return None };
        let pixels = samples.len() - samples.len() % 16;
        (samples.len() == pixels + 1 && args.pixels.is_none() && args.raw.is_none()).then(|| {
            format!("each scan has {} numbers; if one is no pixel, leave it out with --pixels 1.. or --pixels ..{pixels}", samples.len())
        })
    }
}

/// What kind of line was skipped, and the flag that would help.
pub(super) fn explain(skip: Skip, args: &Args, subject: &Subject) -> String {
    let (k, n) = (subject.pattern.alphabet(), subject.pattern.order());
    let length = args.window.unwrap_or(if args.cells { 2 * n } else { n });
    match (skip, &args.column) {
        _ if args.kind == Some(Kind::Steps) && skip == Skip::Text => "a step is a symbol and a direction, such as `1 +` or `0,-`; pick their columns with --column 2-3".into(),
        (Skip::Number | Skip::Text, _) if args.kind == Some(Kind::Scans) => "a scan is 16 or more numbers on a line, or one on each line with a blank line after it; pick a column with --column".into(),
        (Skip::Short, _) if k == 2 => format!(
            "fewer than {length} symbols; if leading zeros were lost, use --packed bin, and for a one-bit head --as steps"
        ),
        (Skip::Short, _) => format!("fewer than {length} symbols; check the track's order"),
        (Skip::Number, _) if k > 10 => {
            format!("a window is {n} numbers below {k}, with commas between")
        }
        (Skip::Number, _) => format!(
            "digits beyond the alphabet of {k}; for packed words use --packed dec or hex, and for a scan of one pixel a line --as scans"
        ),
        (Skip::WideWord, _) => format!(
            "a packed word of more than {length} symbols; give its length with --window, or check --packed"
        ),
        (Skip::Unnamed | Skip::Several, _) => {
            "it is not clear which field or label is the sensor's; name or number it with --column".into()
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
            "expected {length} or more symbols from 0 to {}, or a scan; for other forms see --packed, --raw and --as, and for a port check --baud",
            k - 1
        ),
    }
}
