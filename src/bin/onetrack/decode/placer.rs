//! Hands each kind of frame to its decoder.

use anyhow::{Context, Result, bail};
use onetrack::{
    Direction, Fix, Follower, Locator, Refusal, Scanner,
    frame::Frame,
    locate::{Head, Inspection},
};

use super::{
    Args, Subject,
    outcome::{Failure, Outcome},
};

/// How the sensor is mounted.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Mounting {
    pub(super) reversed: bool,
    pub(super) inverted: bool,
}

impl Mounting {
    pub(super) fn of(args: &Args) -> Self {
        Self { reversed: args.reversed, inverted: args.inverted }
    }
}

pub(super) struct Placer<'s> {
    args: &'s Args,
    subject: &'s Subject,
    pub(super) mounting: Mounting,
    locator: Locator<'s>,
    follower: Option<Follower<'s>>,
    head: Head<'s>,
    last_scan: Option<Fix>,
    window: Vec<Option<u8>>,
    symbols: Vec<Option<u8>>,
    workspace: Vec<f32>,
}

impl<'s> Placer<'s> {
    pub(super) fn new(args: &'s Args, subject: &'s Subject, mounting: Mounting) -> Self {
        let (pattern, locator) = (&subject.pattern, Locator::new(&subject.pattern));
        Self {
            args,
            subject,
            mounting,
            locator: args.max_errors.map_or(locator, |errors| locator.max_errors(errors)),
            follower: args.max_step.map(|step| Follower::new(pattern, step.ceil() as u32)),
            head: Head::new(pattern),
            last_scan: None,
            window: vec![],
            symbols: vec![],
            workspace: vec![],
        }
    }

    pub(super) fn without_follower(self) -> Self {
        Self { follower: None, ..self }
    }

    /// Notes frames that were lost.
    pub(super) fn miss(&mut self, frames: u32) {
        self.follower.iter_mut().for_each(|follower| follower.miss(frames));
        self.head.miss();
    }

    /// The frame as a packed word, if it is a bare window that can be decoded in a batch.
    pub(super) fn packed(&self, frame: Frame) -> Option<u64> {
        let (Frame::Window(window), pattern) = (frame, &self.subject.pattern) else { return None };
        let is_plain = self.follower.is_none()
            && !self.args.cells
            && self.args.max_errors.unwrap_or(0) == 0
            && !self.args.method.is_given();
        let sequence = pattern.decoder()?.sequence();
        let (k, bits) = (sequence.alphabet(), sequence.alphabet().ilog2());
        if !(is_plain && k.is_power_of_two() && window.len() == sequence.order()) {
            return None;
        }
        let append = |word: u64, symbol: &Option<u8>| {
            Some(word << bits | u64::from(symbol.filter(|&symbol| u16::from(symbol) < k)?))
        };
        let word = if self.mounting.reversed {
            window.iter().rev().try_fold(0, append)
        } else {
            window.iter().try_fold(0, append)
        }?;
        Some(if self.mounting.inverted { sequence.last_index() - word } else { word })
    }

    pub(super) fn place(&mut self, frame: Frame) -> Result<Outcome> {
        let result = match frame {
            Frame::Window(window) => self.window(window),
            Frame::Scan(samples) => self.scan(samples)?,
            Frame::Step(symbol, direction) => {
                let is_forward = (direction == Direction::Forward) != self.mounting.reversed;
                self.head.push(
                    self.upright(symbol),
                    if is_forward { Direction::Forward } else { Direction::Backward },
                )
            }
            _ => {
                self.miss(1);
                return Ok(Outcome { result: Err(Failure::Cut), is_fine: false });
            }
        };
        Ok(Outcome {
            result: result.map_err(Failure::Refused),
            is_fine: self.args.cells || matches!(frame, Frame::Scan(_)),
        })
    }

    /// Checks a result against the motion so far, when following.
    pub(super) fn confirm(&mut self, result: Result<Fix, Refusal>) -> Result<Fix, Refusal> {
        self.follower.as_mut().map_or(result, |follower| follower.confirm(result))
    }

    /// The selected pixels of a scan, and how they are read.
    pub(super) fn inspect<'a>(
        &mut self,
        samples: &'a [f32],
    ) -> Result<(&'a [f32], Inspection<'_>)> {
        let (scanner, samples) = self.prepare(samples)?;
        Ok((samples, scanner.inspect(samples, &mut self.workspace)))
    }

    /// A symbol outside the alphabet stays outside it.
    fn upright(&self, symbol: u8) -> u8 {
        let top = (self.subject.pattern.alphabet() - 1) as u8;
        if self.mounting.inverted { top.wrapping_sub(symbol) } else { symbol }
    }

    fn window(&mut self, seen: &[Option<u8>]) -> Result<Fix, Refusal> {
        let mut window = std::mem::take(&mut self.window);
        window.clear();
        window.extend(seen.iter().map(|symbol| symbol.map(|symbol| self.upright(symbol))));
        if self.mounting.reversed {
            window.reverse();
        }
        self.window = window;
        if self.args.cells {
            self.symbols.resize(seen.len() / 2, None);
            let result = self.locator.locate_cells(&self.window, &mut self.symbols);
            return self.confirm(result);
        }
        match &mut self.follower {
            Some(follower) => follower.follow(&self.window),
            None => self.locator.locate(&self.window),
        }
    }

    fn scan(&mut self, samples: &[f32]) -> Result<Result<Fix, Refusal>> {
        let (scanner, samples) = self.prepare(samples)?;
        let quick = self
            .last_scan
            .and_then(|last| scanner.like(&last).locate(samples, &mut self.workspace).ok());
        let result = quick.map_or_else(|| scanner.locate(samples, &mut self.workspace), Ok);
        self.last_scan = result.ok().filter(|_| self.args.follow);
        Ok(self.confirm(result))
    }

    fn prepare<'a>(&mut self, samples: &'a [f32]) -> Result<(Scanner<'s>, &'a [f32])> {
        let scanner = Scanner::with_code(&self.subject.pattern, self.subject.code).ok();
        let scanner = scanner.context(
            "line scans need a track with an alphabet of 2, since grey levels cannot be told from \
             uneven light",
        )?;
        let scanner = scanner.reversed(self.mounting.reversed).inverted(self.mounting.inverted);
        let wanted = self.args.pixels.clone().unwrap_or(0..usize::MAX);
        let Some(selected) = samples
            .get(wanted.start..if wanted.end == usize::MAX { samples.len() } else { wanted.end })
        else {
            bail!("the scans have only {} pixels; keep --pixels within 0..{0}", samples.len());
        };
        self.workspace.resize(Scanner::workspace_len(selected.len()), 0.0);
        Ok((self.args.scale.map_or(scanner, |scale| scanner.scale(scale as f32)), selected))
    }
}
