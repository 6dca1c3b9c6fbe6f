//! What frames are decoded against: a track file, or a whole sequence.

use anyhow::{Context, Result};
use onetrack::{Decoder, LineCode, Pattern, Track, encoder::AsTrack};

use super::Args;
use crate::files;

pub(super) enum Subject {
    Track(Track<'static>),
    Sequence(Pattern<'static>, LineCode),
}

impl Subject {
    pub(super) fn new(args: &Args) -> Result<Self> {
        if let Some(n) = args.n {
            let decoder = args.method.decoder(args.family.sequence(n)?, Decoder::DEFAULT_BUDGET)?;
            let code = args.code.map_or(LineCode::Plain, LineCode::from);
            return Ok(Self::Sequence(decoder.into(), code));
        }
        let path =
            args.files.first().context("give a track file before any -w, or an order with -n")?;
        args.family.forbid()?;
        let mut track = files::read_track(path)?;
        if args.method.is_given() {
            track = args.method.apply(track, |_| Decoder::DEFAULT_BUDGET)?;
        }
        Ok(Self::Track(files::calibrated(track, args.calibration.as_deref())?))
    }
}

impl AsTrack for Subject {
    fn pattern(&self) -> &Pattern<'_> {
        match self {
            Self::Track(track) => track.pattern(),
            Self::Sequence(pattern, _) => pattern,
        }
    }

    fn line_code(&self) -> LineCode {
        match self {
            Self::Track(track) => track.line_code(),
            Self::Sequence(_, code) => *code,
        }
    }

    fn track(&self) -> Option<&Track<'_>> {
        match self {
            Self::Track(track) => Some(track),
            Self::Sequence(..) => None,
        }
    }
}
