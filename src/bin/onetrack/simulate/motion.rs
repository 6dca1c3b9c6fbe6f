//! How the simulated sensor moves.

use std::f64::consts::TAU;

use anyhow::{Context, Result, bail};
use onetrack::Track;

use super::{
    args::{Args, Kind},
    setup,
};
use crate::values;

/// The frames that one swing of the speed takes.
const FRAMES_PER_SWING: f64 = 200.0;

/// In symbols and frames.
pub(super) struct Motion {
    start: f64,
    speed: f64,
    swing: f64,
    /// On a strip, the two positions at which the sensor turns back.
    ends: Option<(f64, f64)>,
}

impl Motion {
    pub(super) fn new(args: &Args, track: &Track, kind: Kind) -> Result<Self> {
        let (length, is_closed) = (track.positions() as f64, track.pattern().is_closed());
        let window = setup::window(args, track, kind) as f64;
        let half_scan = args.pixels as f64 / setup::line_sensor(args, track).scale / 2.0;
        let (low, high) = match kind {
            _ if is_closed => (0.0, length),
            Kind::Windows | Kind::Row | Kind::Levels => (0.0, length - window + 0.25),
            Kind::Cells => (0.0, length - window / 2.0 + 0.25),
            Kind::Scans => {
                (half_scan.min(length / 2.0 - 0.5), (length - half_scan).max(length / 2.0))
            }
            Kind::Steps | Kind::Pictures => (0.0, length - 0.25),
        };
        let start = args.start.as_ref().map_or(Ok(low), |place| {
            let (place, unit) = values::place(place)?;
            anyhow::Ok(unit.to_symbols(place, track)?)
        });
        let start = start.context("--start is no place")?;
        if high <= low {
            bail!("the window is longer than the strip; use a smaller --window");
        }
        if !(low..=high).contains(&start) {
            bail!("--start must be from {low:.1} to {high:.1}, for the sensor to be on the track");
        }
        let ends = (!is_closed).then_some((low, high));
        Ok(Self { start, speed: args.speed, swing: args.swing, ends })
    }

    /// The position at `frame`, not yet taken round a closed track's seam.
    pub(super) fn at(&self, frame: u64) -> f64 {
        let (frame, per_radian) = (frame as f64, FRAMES_PER_SWING / TAU);
        let swung = self.swing * per_radian * (1.0 - (frame / per_radian).cos());
        let position = self.start + self.speed * frame + swung;
        let Some((low, high)) = self.ends else { return position };
        let span = high - low;
        high - ((position - low).rem_euclid(2.0 * span) - span).abs()
    }
}

/// `position`, taken round the seam.
pub(super) fn wrapped(position: f64, track: &Track) -> f64 {
    let length = track.positions() as f64;
    position.rem_euclid(length).min(length.next_down())
}
