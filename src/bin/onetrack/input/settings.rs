//! Flags as an encoder's settings, and its complaints in terms of flags.

use anyhow::{Context, Result, anyhow};
use onetrack::{
    Encoder, Settings,
    encoder::{AsTrack, SettingsError},
};

use super::Args;
use crate::values;

pub(crate) fn settings(args: &Args, zero: Option<&str>, track: &impl AsTrack) -> Result<Settings> {
    let mut settings =
        Settings::new().reversed(args.reversed).inverted(args.inverted).quick(args.quick);
    if let Some(errors) = args.max_errors {
        settings = settings.max_errors(errors);
    }
    if let Some(pixels) = args.pixels {
        settings = settings.pixels(pixels);
    }
    if let Some(scale) = args.scale {
        settings = settings.scale(scale as f32);
    }
    if let Some(step) = args.max_step {
        settings = settings.max_step(step);
    }
    if let Some((speed, unit)) = args.max_speed {
        unit.to_symbols(speed, track).context("--max-speed does not suit the track")?;
        settings = settings.max_speed(speed, unit);
    }
    Ok(match zero {
        None => settings,
        Some("first") => settings.zero_at_first_fix(),
        Some(place) => {
            let (place, unit) =
                values::place(place).context("--zero is neither `first` nor a place")?;
            settings.zero(place, unit)
        }
    })
}

pub(crate) fn encoder<T: AsTrack>(track: T, settings: Settings) -> Result<Encoder<T>> {
    Encoder::with_settings(track, settings).map_err(|error| match error {
        SettingsError::StepTooLarge(most) => {
            anyhow!("--max-step must be at most {most}, under half the track, or turns cannot be counted")
        }
        SettingsError::NoShape => anyhow!("--zero and --count-down move degrees and mm, which need a track file"),
        SettingsError::NoTurns => anyhow!("--signed and --turns need the track file of a disc or a drum"),
        SettingsError::Unit | SettingsError::Distance => anyhow!("--zero is no place on this track: {error}"),
        SettingsError::Calibrated => anyhow!("the calibration has the sensor otherwise; leave out --reversed, --inverted and --pixels"),
        other => other.into(),
    })
}
