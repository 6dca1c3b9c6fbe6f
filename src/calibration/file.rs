//! The calibration file: short, commented TOML.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt::{Debug, Display};

use serde::Deserialize;

use super::{
    error::CalibrationError,
    pixels::Pixels,
    record::{Calibration, Identity, Map, Setup, Wiring},
};
use crate::locate::levels::Description;

/// Format 2 adds a row's wiring and its curves. A file with neither is still written as format 1.
const FORMAT: i64 = 2;
const VALUES_PER_LINE: usize = 12;

/// The file's tables. This is apart so that only `from_toml` reads them, which checks the format.
#[derive(Deserialize)]
#[serde(remote = "Calibration", deny_unknown_fields)]
struct Stored {
    track: Identity,
    sensor: Setup,
    wiring: Option<Wiring>,
    scan: Option<Pixels>,
    row: Option<Description>,
    map: Map,
}

impl Calibration {
    /// Reads a calibration file. Its values are checked when it is put on a track.
    ///
    /// # Errors
    /// If the text is something else, or from a later release.
    pub fn from_toml(text: &str) -> Result<Self, CalibrationError> {
        let syntax =
            |error: toml::de::Error| CalibrationError::File(error.to_string().trim_end().into());
        let mut table: toml::Table = text.parse().map_err(syntax)?;
        match table.remove("calibration").map(|format| format.as_integer()) {
            Some(Some(1..=FORMAT)) => Stored::deserialize(table).map_err(syntax),
            Some(Some(other)) => Err(CalibrationError::File(format!(
                "`calibration` is of format {other}, but this release reads up to {FORMAT}; upgrade onetrack"
            ))),
            _ => Err(CalibrationError::File(
                "`calibration` is missing, so this is not a calibration file; make one with `onetrack calibrate`".into(),
            )),
        }
    }

    /// The text of the calibration file.
    pub fn to_toml(&self) -> String {
        let Self { track, sensor, wiring, scan, row, map } = self;
        let curved = row.as_ref().filter(|row| row.is_curved());
        let mut file = File(
            "# A onetrack calibration. It holds until the part or the sensor is moved.\n".into(),
        );
        let format = if wiring.is_some() || curved.is_some() { FORMAT } else { 1 };
        file.key("calibration", format, "version of this file's layout");
        file.section("track");
        file.key("fingerprint", format!("{:?}", track.fingerprint), "as on the part's label");
        file.key("positions", track.positions, "symbols on the track");
        file.key("marks", format!("{:?}", track.marks), "a checksum of every one");
        file.section("sensor");
        file.key("frames", format!("\"{:?}\"", sensor.frames).to_lowercase(), "what it gives");
        file.key("reversed", sensor.reversed, "whether it runs against the track");
        file.key("inverted", sensor.inverted, "whether it gives dark for light");
        if let Some(wiring) = wiring {
            file.section("wiring");
            file.list(
                "order",
                &wiring.order,
                "each detector's place in the frame, in the order in which they lie",
            );
            file.list("inverted", &wiring.inverted, "the places whose polarity is the opposite");
        }

        file.section("map");
        let (whole, fine) =
            if map.pitch.is_some() { ("mm", "micrometres") } else { ("degrees", "arcseconds") };
        let whole = if map.errors.is_empty() { "degrees, or mm on a strip" } else { whole };
        file.key(
            "zero",
            format!("{:?}", map.zero),
            &format!("{whole}: readings count from here; it may be edited"),
        );
        if let (Some(pitch), Some((from, to))) = (map.pitch, map.span) {
            file.key("pitch", format!("{pitch:?}"), "mm, from which the errors are measured");
            file.list("span", &[from, to], "the positions that were measured");
        }
        file.list(
            "errors",
            &map.errors,
            &format!("{fine} to add, as the even control points of a quadratic B-spline"),
        );
        if let Some(scan) = scan {
            file.section("scan");
            file.key("length", scan.length, "samples in a scan");
            file.list(
                "pixels",
                &[scan.pixels.0, scan.pixels.1],
                "the first real one, and the one after the last",
            );
            file.key("scale", format!("{:?}", scan.scale), "pixels for each symbol");
            file.list(
                "bend",
                &scan.bend,
                "the lens's square and cube, as shares of half the field",
            );
            file.list("dead", &scan.dead, "pixels that are left out");
            file.list("gain", &scan.gain, "each real pixel is multiplied by this");
            file.list("offset", &scan.offset, "and then has this added");
        }
        if let Some(row) = row {
            file.section("row");
            file.list("light", &row.light, "each detector's level, negated if they are inverted");
            file.list("dark", &row.dark, "and over a dark mark");
            file.list("place", &row.place, "symbols by which it sits ahead");
            file.key("aperture", format!("{:?}", row.aperture), "symbols that each sees sharply");
            file.key("halo", format!("{:?}", row.halo), "the share of its light from further off");
            file.key("noise", format!("{:?}", row.noise), "as a share of the contrast");
        }
        if let Some(row) = curved {
            file.list("half", &row.half, "how far towards dark each level is at half ink");
            file.list(
                "clip",
                &row.clip,
                "the ink that still reads as light; if negative, the reverse",
            );
            file.key("flicker", format!("{:?}", row.flicker), "how much the levels move together");
            file.key("fading", format!("{:?}", row.fading), "how much the contrast varies");
        }
        file.0
    }
}

struct File(String);

impl File {
    fn section(&mut self, name: &str) {
        self.0 += &format!("\n[{name}]\n");
    }

    fn key(&mut self, name: &str, value: impl Display, comment: &str) {
        self.0 += &format!("{:<26} # {comment}\n", format!("{name} = {value}"));
    }

    fn list(&mut self, name: &str, values: &[impl Debug], comment: &str) {
        if values.len() <= 2 {
            return self.key(name, format!("{values:?}"), comment);
        }
        self.key(name, '[', comment);
        for line in values.chunks(VALUES_PER_LINE) {
            self.0 += &format!(
                "  {},\n",
                line.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", ")
            );
        }
        self.0 += "]\n";
    }
}
