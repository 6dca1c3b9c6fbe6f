//! One run of `decode`: takes frames from any source, and sees that each is placed and reported in
//! order.

use std::{path::Path, process::ExitCode};

use anyhow::Result;
use onetrack::{
    Fix, Refusal,
    artwork::Chart,
    frame::{Frame, Skip},
};

use super::{
    Args, Subject,
    outcome::{Failure, Origin, Outcome},
    placer::{Mounting, Placer},
    report::Report,
    summary::Summary,
};
use crate::{
    complain,
    files::{self, Replace},
};

/// After so many lost frames in a row, more say nothing new.
const MAX_LOST: usize = 1 << 16;

pub(super) struct Session<'s> {
    pub(super) args: &'s Args,
    pub(super) subject: &'s Subject,
    pub(super) placer: Placer<'s>,
    pub(super) summary: Summary,
    report: Report<'s>,
    /// Bare windows that wait to be decoded together.
    words: Vec<u64>,
    origins: Vec<Origin>,
    /// Lines that were frames once. A reader reports them ahead of frames that it holds back.
    lost_lines: Vec<u64>,
    frames_left: u64,
    has_plotted: bool,
    has_bad_file: bool,
}

impl<'s> Session<'s> {
    pub(super) fn new(args: &'s Args, subject: &'s Subject, names_files: bool) -> Result<Self> {
        Ok(Self {
            args,
            subject,
            placer: Placer::new(args, subject, Mounting::of(args)),
            summary: Summary::default(),
            report: Report::new(args, subject, names_files)?,
            words: vec![],
            origins: vec![],
            lost_lines: vec![],
            frames_left: args.frames.unwrap_or(u64::MAX),
            has_plotted: false,
            has_bad_file: false,
        })
    }

    pub(super) fn is_done(&self) -> bool {
        self.frames_left == 0
    }

    pub(super) fn start_file(&mut self, path: &Path) {
        self.lost_lines.clear();
        self.report.start_file(path);
    }

    /// Reports a file that cannot be read, and goes on.
    pub(super) fn bad_file(&mut self, error: &anyhow::Error) -> Result<()> {
        self.flush()?;
        complain(error);
        self.has_bad_file = true;
        Ok(())
    }

    /// Notes a skipped line, if the sensor may have moved during it.
    pub(super) fn note_loss(&mut self, line: u64, skip: Skip) {
        if matches!(skip, Skip::Short | Skip::Damaged | Skip::Long)
            && self.lost_lines.len() < MAX_LOST
        {
            self.lost_lines.push(line);
        }
    }

    pub(super) fn take(&mut self, origin: Origin, frame: Result<Frame, Skip>) -> Result<()> {
        let frame = match frame {
            _ if self.is_done() => return Ok(()),
            Ok(frame) => frame,
            Err(skip) => {
                self.summary.skip(skip, origin.line);
                origin.line.into_iter().for_each(|line| self.note_loss(line, skip));
                return Ok(());
            }
        };
        let lost = self.lost_lines.partition_point(|&lost| Some(lost) < origin.line);
        if lost > 0 {
            self.placer.miss(lost as u32);
            self.lost_lines.drain(..lost);
        }
        self.summary.kept.push(frame);
        if let Some(word) = self.placer.packed(frame) {
            self.words.push(word);
            self.origins.push(origin);
            self.frames_left -= 1;
            return Ok(());
        }
        if let (Frame::Scan(samples), Some(path), false) =
            (frame, &self.args.plot, self.has_plotted)
        {
            let (samples, inspection) = self.placer.inspect(samples)?;
            write_chart(&Chart::of_scan(samples, &inspection), path)?;
            self.has_plotted = true;
        }
        let outcome = self.placer.place(frame)?;
        self.record(origin, &outcome)
    }

    pub(super) fn record(&mut self, origin: Origin, outcome: &Outcome) -> Result<()> {
        self.decode_batch()?;
        self.frames_left = self.frames_left.saturating_sub(1);
        self.summary.count(outcome);
        self.report.write(&origin, outcome);
        Ok(())
    }

    /// Prints all that has been taken.
    pub(super) fn flush(&mut self) -> Result<()> {
        self.decode_batch()?;
        self.report.flush()
    }

    /// Ends the run. Advice is left out if it was cut short by an error, which says more.
    pub(super) fn finish(mut self, is_complete: bool) -> Result<ExitCode> {
        self.flush()?;
        self.report.finish()?;
        self.summary.print(
            self.args,
            self.subject,
            is_complete && !self.has_bad_file,
            self.has_plotted,
        );
        Ok(ExitCode::from(if self.has_bad_file { 2 } else { u8::from(self.summary.placed == 0) }))
    }

    fn decode_batch(&mut self) -> Result<()> {
        if self.words.is_empty() {
            return Ok(());
        }
        let mut origins = self.origins.drain(..);
        self.subject.pattern.for_each_index(&self.words, |index| {
            let outcome = Outcome {
                result: index.map(Fix::at).ok_or(Failure::Refused(Refusal::NotOnTrack)),
                is_fine: false,
            };
            self.summary.count(&outcome);
            self.report.write(&origins.next().unwrap_or_default(), &outcome);
        })?;
        self.words.clear();
        Ok(())
    }
}

pub(super) fn write_chart(chart: &Chart, path: &Path) -> Result<()> {
    files::write(path, Replace::AllButTracks, |out| {
        Ok(if files::extension(path) == "svg" {
            chart.write_svg(out)
        } else {
            chart.write_png(out)
        }?)
    })
}
