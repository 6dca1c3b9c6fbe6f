//! All that is given out for one frame, and how it reads for people.

use core::fmt;

use crate::{
    Reading,
    advice::words::{rounded, short_of},
    frame::Origin,
    vision::{Picture, Sighting},
};

/// A reading, and where its frame came from. It displays as a line for people, and can be written
/// as [JSON](Self::write_json) or [CSV](Self::write_csv).
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Record<'r> {
    /// The name of the frame's file, if that is a still picture or one of several inputs.
    pub file: Option<&'r str>,
    /// Where in its input the frame stood.
    pub origin: &'r Origin,
    /// What the encoder made of it.
    pub reading: &'r Reading,
    /// What a line sensor or a camera saw, for drawing.
    pub view: Option<View<'r>>,
    /// The degrees at which the next turn starts, and to which a reading must not be rounded up.
    pub(super) end_of_turn: f64,
}

/// What a sensor saw in one frame.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum View<'r> {
    /// All the samples of a line scan.
    Scan(&'r [f32]),
    /// A picture, and what was found in it.
    Picture(Picture<'r>, &'r Sighting),
}

impl fmt::Display for Record<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { file, origin, reading, .. } = self;
        if let Some(file) = file {
            write!(f, "{}: ", file.replace(char::is_control, "\u{fffd}"))?;
        }
        match (origin.line, origin.number.or(origin.counter.map(u64::from))) {
            (Some(line), _) => write!(f, "line {line}: ")?,
            (None, Some(number)) => write!(f, "frame {number}: ")?,
            _ => {}
        }
        match reading.reason {
            None => write_place(f, reading, self.end_of_turn)?,
            Some(reason) => write!(f, "{}: {reason}", reading.status.name())?,
        }
        for (i, index) in reading.candidates().iter().enumerate() {
            write!(f, "{} {index}", if i == 0 { ':' } else { ',' })?;
        }
        if origin.missed > 0 { write!(f, "  ({} missed)", origin.missed) } else { Ok(()) }
    }
}

fn write_place(f: &mut fmt::Formatter<'_>, reading: &Reading, end_of_turn: f64) -> fmt::Result {
    let decimals = if reading.uncertainty.is_some() { 4 } else { 3 };
    if let Some(degrees) = reading.degrees {
        write!(f, "{:.decimals$}°  ", short_of(end_of_turn, degrees, decimals))?;
    }
    if let Some(mm) = reading.mm {
        write!(f, "{mm:.decimals$} mm  ")?;
    }
    match (reading.position, reading.uncertainty) {
        (Some(position), Some(sigma)) => {
            let position = short_of(position.floor() + 1.0, position, decimals);
            write!(f, "position {position:.decimals$} ± {}", rounded(sigma.into(), 1))?
        }
        (Some(position), None) => write!(f, "position {position:.1}")?,
        (None, _) => write!(f, "index {}", reading.index.unwrap_or_default())?,
    }
    if let (Some(turns), Some(_)) = (reading.turns, reading.degrees) {
        write!(f, "  turn {turns}{}", if reading.turns_in_doubt { "?" } else { "" })?;
    }
    if let Some(velocity) = reading.velocity {
        write!(f, "  {velocity:+.2}/frame")?;
    }
    if let Some(speed) = reading.speed {
        write!(f, "  {:+}/s", rounded(speed, 4))?;
    }
    // One symbol that is out of step may as well have been misread.
    if reading.between && reading.corrected > 1 {
        f.write_str("  (between symbols)")?;
    } else if reading.corrected > 0 {
        write!(f, "  ({} corrected)", reading.corrected)?;
    }
    if reading.reacquired {
        f.write_str("  (found again)")?;
    }
    if reading.checked { Ok(()) } else { f.write_str("  (unchecked)") }
}
