//! What there is to know of a track, and of a sensor on it, for people and for programs.

use alloc::{
    collections::BTreeMap,
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt;

use super::{
    Suitability,
    words::{counted, millimetres, rounded},
};
use crate::{
    LineCode, Prefer, Shape, Track,
    json::{self, Json},
    locate::Guarantee,
    track::FINGERPRINT_SYMBOLS,
};

/// The same facts as named lines, which is how they display, and as the fields of a JSON object.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    lines: Vec<(&'static str, String)>,
    /// Each value as JSON.
    fields: BTreeMap<&'static str, Vec<u8>>,
}

impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|(name, text)| writeln!(f, "{name:<14} {text}"))
    }
}

impl Facts {
    /// The track in a phrase.
    pub fn headline(track: &Track) -> String {
        let (shape, order) = (track.shape().name(), track.pattern().order());
        let mark = millimetres(track.smallest_mark());
        format!("a {shape} of {} positions, order {order}, smallest mark {mark}", track.positions())
    }

    /// Its shape, its sequence, and what a sensor must see of it.
    pub fn of_track(track: &Track) -> Self {
        let mut facts = Self::default();
        facts.add_shape(track);
        facts.add_sequence(track);
        facts.add_sizes(track);
        facts.add_identity(track);
        facts
    }

    /// One object, with the fields that apply.
    pub fn to_json(&self) -> String {
        let mut out = Vec::new();
        for (at, (name, value)) in self.fields.iter().enumerate() {
            json::start_field(name, at == 0, &mut out);
            out.extend(value);
        }
        format!("{}}}", String::from_utf8_lossy(&out))
    }

    /// Adds a line for people.
    pub(super) fn say(&mut self, name: &'static str, text: String) {
        self.lines.push((name, text));
    }

    /// Adds a field for programs.
    fn set(&mut self, name: &'static str, value: impl Json) {
        value.write_json(self.fields.entry(name).or_default());
    }

    fn add_shape(&mut self, track: &Track) {
        let shape = track.shape();
        let (diameter, bore) = match shape {
            Shape::Disc { diameter, bore, .. } => (Some(diameter), bore),
            Shape::Drum { diameter, .. } => (Some(diameter), None),
            _ => (None, None),
        };
        let size = match diameter {
            Some(diameter) => format!("{} across", millimetres(diameter)),
            None => format!("{} long", millimetres(track.length())),
        };
        let hole = bore.map(|bore| format!(", bore {}", millimetres(bore))).unwrap_or_default();
        let (name, width) = (shape.name(), millimetres(shape.width()));
        self.say("shape", format!("{name}, {size}, band {width} wide{hole}"));
        self.set("shape", name);
        self.set("length", track.length());
        self.set("width", shape.width());
        if let Some(diameter) = diameter {
            self.set("diameter", diameter);
        }
        if let Some(bore) = bore {
            self.set("bore", bore);
        }
    }

    fn add_sequence(&mut self, track: &Track) {
        let (pattern, code) = (track.pattern(), track.line_code().name());
        self.say("positions", track.positions().to_string());
        self.set("positions", track.positions());

        let prefer = pattern.decoder().map(|decoder| decoder.sequence().prefer());
        let prefer = prefer.map(|prefer| if prefer == Prefer::Min { "min" } else { "max" });
        let source = prefer.map_or("listed symbols".into(), |prefer| format!("prefer-{prefer}"));
        let (order, alphabet) = (pattern.order(), pattern.alphabet());
        self.say("order", format!("{order} ({source}, alphabet of {alphabet}, {code} code)"));
        self.set("order", order);
        self.set("alphabet", alphabet);
        self.set("code", code);
        if let Some(prefer) = prefer {
            self.set("prefer", prefer);
        }
    }

    fn add_sizes(&mut self, track: &Track) {
        let (pitch, n) = (track.pitch(), track.pattern().order());
        self.say("pitch", format!("{} for each symbol", millimetres(pitch)));
        self.set("pitch", pitch);

        let degrees = track.nominal_degrees(1.0);
        let step = degrees.map_or(millimetres(pitch), |step| format!("{}°", rounded(step, 4)));
        self.say("resolution", format!("{step} from a window; far finer from a scan or a picture"));
        if let Some(degrees) = degrees {
            self.set("degrees_per_symbol", degrees);
        }

        self.say("smallest mark", millimetres(track.smallest_mark()));
        self.set("smallest_mark", track.smallest_mark());

        let (span, twice, fourfold) = (millimetres(n as f64 * pitch), 2 * n, 4 * n);
        let needs = format!(
            "at least {n} symbols ({span}); {twice} to detect an error, {fourfold} to correct one \
             safely"
        );
        self.say("sensor sees", needs);
    }

    fn add_identity(&mut self, track: &Track) {
        let fingerprint = format!("{:08x}", track.fingerprint());
        let covers = if track.positions() > 2 * FINGERPRINT_SYMBOLS {
            format!(", of the first and last {FINGERPRINT_SYMBOLS} symbols only")
        } else {
            String::new()
        };
        self.say("fingerprint", format!("{fingerprint}{covers}"));
        self.set("fingerprint", fingerprint.as_str());
        if let Some(frames) = track.calibrated_for() {
            let frames = format!("{frames:?}").to_lowercase();
            self.say("calibration", format!("for {frames}"));
            self.set("calibrated_for", frames.as_str());
        }
    }

    /// Adds what windows of `length` symbols are sure to detect and correct.
    pub fn add_guarantee(&mut self, track: &Track, length: usize, found: &Guarantee) {
        let (distance, by_default) = (found.distance, found.corrects_by_default);
        let bound = if found.exact {
            "exact"
        } else {
            "a lower bound: there are too many places to compare"
        };
        let text =
            format!("{length} symbols; any two places differ in {distance} or more ({bound})");
        self.say("window", text);
        self.set("window", length);
        self.set("distance", distance);
        self.set("exact", found.exact);

        let errors = |count: u32| counted(count.into(), "error");
        self.say("detects", format!("{}, if none is corrected", errors(found.detects())));
        self.set("detects", found.detects());

        let text = match found.corrects() {
            0 => "none".into(),
            most => format!(
                "{} with --max-errors {most}; {by_default} by default, which keeps one in reserve",
                errors(most)
            ),
        };
        self.say("corrects", text);
        self.set("corrects", found.corrects());
        self.set("corrects_by_default", by_default);

        let needed = 4 * track.pattern().order();
        let direction = match found.tells_direction {
            Some(true) => "can be told: no window fits backwards".into(),
            Some(false) => format!(
                "cannot always be told: some windows also fit backwards; that takes about {needed} \
                 symbols"
            ),
            None => format!(
                "unknown: there are too many places to try; telling it takes about {needed} symbols"
            ),
        };
        self.say("direction", direction);
        if let Some(tells) = found.tells_direction {
            self.set("tells_direction", tells);
        }
    }

    /// Adds whether a line sensor suits the track, and what would. `pixel_pitch` is the sensor's own.
    pub fn add_line_sensor(
        &mut self,
        track: &Track,
        sensor: &Suitability,
        pixel_pitch: f64,
        magnification: f64,
    ) {
        let verdict = match sensor.shortfall {
            None => "suits the track".into(),
            Some(shortfall) => format!("does not suit the track: {shortfall}"),
        };
        let text = format!(
            "{verdict}; {} pixels for each cell, {} symbols in view",
            rounded(sensor.scale / track.line_code().cells_per_symbol() as f64, 3),
            sensor.symbols_in_view.floor()
        );
        self.say("line sensor", text);
        self.set("suits", sensor.shortfall.is_none());
        self.set("scale", sensor.scale);
        self.set("symbols_in_view", sensor.symbols_in_view);

        let (finest, coarsest) = (sensor.scales.start(), sensor.scales.end());
        let range =
            |unit: f64| format!("{} to {}", rounded(finest * unit, 3), rounded(coarsest * unit, 3));
        let advice = if sensor.scales.is_empty() {
            let plain =
                if track.line_code() == LineCode::Manchester { ", the plain code" } else { "" };
            format!("at least {} pixels{plain}, or fewer positions", sensor.least_pixels)
        } else {
            format!(
                "a pitch of {} mm, or a magnification of {}; {} or more symbols in view are safest",
                range(pixel_pitch / magnification),
                range(pixel_pitch / track.pitch()),
                sensor.safest_symbols
            )
        };
        self.say("would suit", advice);
    }
}
