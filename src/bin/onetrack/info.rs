//! `onetrack info`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use onetrack::{
    LineCode, Prefer, Scanner, Shape, Track, advice::Suitability, frame::MAX_WINDOW,
    locate::Guarantee,
};
use serde_json::{Map, Value, json};

use crate::{
    files, progress,
    values::{self, counted, rounded},
};

/// The most symbols that [`Track::fingerprint`] covers, which the track format fixes.
const FINGERPRINTED: u64 = 1 << 16;

/// Describe a track, and what a sensor can promise on it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  onetrack info wheel.toml
  onetrack info wheel.toml --window 27
  onetrack info axis.toml --pixels 128 --pixel-pitch 63.5um")]
pub(crate) struct Args {
    /// A track file or firmware blob
    track: PathBuf,
    /// Say what a sensor of this many symbols is sure to detect and correct
    #[arg(long, value_name = "M", value_parser = values::count(1, MAX_WINDOW))]
    window: Option<usize>,
    /// Say whether a line sensor of this many pixels suits the track
    #[arg(long, value_name = "COUNT", requires = "pixel_pitch", value_parser = values::count(1, Scanner::MAX_PIXELS))]
    pixels: Option<usize>,
    /// The distance between the sensor's pixels
    #[arg(long, value_name = "MM", requires = "pixels", value_parser = values::length)]
    pixel_pitch: Option<f64>,
    /// The size of the image on the sensor, over that of the track
    #[arg(long, default_value_t = 1.0, requires = "pixels", value_parser = values::between(1e-6, 1e6))]
    magnification: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The same facts as lines for people and as fields for programs.
#[derive(Default)]
struct Facts {
    lines: Vec<(&'static str, String)>,
    fields: Map<String, Value>,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let (track, mut facts) = (files::read_track(&args.track)?, Facts::default());
    facts.describe(&track);
    if let Some(length) = args.window {
        facts.guarantee(&track, length)?;
    }
    if let (Some(pixels), Some(pitch)) = (args.pixels, args.pixel_pitch) {
        facts.line_sensor(&track, pixels, pitch, args.magnification)?;
    }
    let mut out = io::stdout().lock();
    if args.json {
        return Ok(writeln!(out, "{}", Value::Object(facts.fields))?);
    }
    Ok(facts.lines.iter().try_for_each(|(name, text)| writeln!(out, "{name:<14} {text}"))?)
}

pub(crate) fn headline(track: &Track) -> String {
    let (shape, order, mark) =
        (track.shape().name(), track.pattern().order(), mm(track.smallest_mark()));
    format!("a {shape} of {} positions, order {order}, smallest mark {mark}", track.positions())
}

fn mm(length: f64) -> String {
    format!("{} mm", rounded(length, 4))
}

impl Facts {
    fn add(&mut self, name: &'static str, text: String, fields: Value) {
        self.lines.push((name, text));
        if let Value::Object(fields) = fields {
            self.fields.extend(fields.into_iter().filter(|(_, value)| !value.is_null()));
        }
    }

    fn describe(&mut self, track: &Track) {
        let (pattern, shape, code) = (track.pattern(), track.shape(), track.line_code().name());
        let (positions, k, n, width, pitch) =
            (track.positions(), pattern.alphabet(), pattern.order(), shape.width(), track.pitch());
        let (diameter, bore) = match shape {
            Shape::Disc { diameter, bore, .. } => (Some(diameter), bore),
            Shape::Drum { diameter, .. } => (Some(diameter), None),
            _ => (None, None),
        };
        let size = diameter.map_or_else(
            || format!("{} long", mm(track.length())),
            |diameter| format!("{} across", mm(diameter)),
        );
        let hole = bore.map(|bore| format!(", bore {}", mm(bore))).unwrap_or_default();
        let fields = json!({"shape": shape.name(), "diameter": diameter, "length": track.length(), "width": width, "bore": bore});
        self.add(
            "shape",
            format!("{}, {size}, band {} wide{hole}", shape.name(), mm(width)),
            fields,
        );
        self.add("positions", positions.to_string(), json!({"positions": positions}));

        let prefer = pattern.decoder().map(|decoder| decoder.sequence().prefer());
        let source = prefer.map_or("listed symbols", |prefer| {
            if prefer == Prefer::Min { "prefer-min" } else { "prefer-max" }
        });
        self.add(
            "order",
            format!("{n} ({source}, alphabet of {k}, {code} code)"),
            json!({"order": n, "alphabet": k, "prefer": prefer, "code": code}),
        );
        self.add("pitch", format!("{} for each symbol", mm(pitch)), json!({"pitch": pitch}));
        let step = track
            .degrees(1.0)
            .map_or_else(|| mm(pitch), |degrees| format!("{}°", rounded(degrees, 4)));
        self.add(
            "resolution",
            format!("{step} from a window; far finer from a scan or a picture"),
            json!({"degrees_per_symbol": track.degrees(1.0)}),
        );
        self.add(
            "smallest mark",
            mm(track.smallest_mark()),
            json!({"smallest_mark": track.smallest_mark()}),
        );
        let (span, twice, fourfold) = (mm(n as f64 * pitch), 2 * n, 4 * n);
        let needs = format!(
            "at least {n} symbols ({span}); {twice} to detect an error, {fourfold} to correct one \
             safely"
        );
        self.add("sensor sees", needs, json!({}));
        let fingerprint = format!("{:08x}", track.fingerprint());
        let covers = if positions > FINGERPRINTED {
            format!(", of the first and last {} symbols only", FINGERPRINTED / 2)
        } else {
            String::new()
        };
        self.add(
            "fingerprint",
            format!("{fingerprint}{covers}"),
            json!({"fingerprint": fingerprint}),
        );
        if let Some(frames) = track.calibrated_for() {
            let frames = format!("{frames:?}").to_lowercase();
            self.add("calibration", format!("for {frames}"), json!({"calibrated_for": frames}));
        }
    }

    fn guarantee(&mut self, track: &Track, length: usize) -> Result<()> {
        let (pattern, n) = (track.pattern(), track.pattern().order());
        let found = progress::spin("comparing windows", || {
            Guarantee::of(pattern, track.line_code(), length)
        });
        let found = found.with_context(|| {
            format!("--window must be at least the order, {n}, and no longer than a strip")
        })?;
        let bound = if found.exact {
            "exact"
        } else {
            "a lower bound: there are too many places to compare"
        };
        let text = format!(
            "{length} symbols; any two places differ in {} or more ({bound})",
            found.distance
        );
        self.add(
            "window",
            text,
            json!({"window": length, "distance": found.distance, "exact": found.exact}),
        );
        let errors = |count: u32| counted(count.into(), "error");
        self.add(
            "detects",
            format!("{}, if none is corrected", errors(found.detects())),
            json!({"detects": found.detects()}),
        );
        let by_default = found.corrects_by_default;
        let text = match found.corrects() {
            0 => "none".into(),
            most => format!(
                "{} with --max-errors {most}; {by_default} by default, which keeps one in reserve",
                errors(most)
            ),
        };
        self.add(
            "corrects",
            text,
            json!({"corrects": found.corrects(), "corrects_by_default": by_default}),
        );
        let direction = match found.tells_direction {
            Some(true) => "can be told: no window fits backwards".into(),
            Some(false) => format!(
                "cannot always be told: some windows also fit backwards; that takes about {} symbols",
                4 * n
            ),
            None => format!(
                "unknown: there are too many places to try; telling it takes about {} symbols",
                4 * n
            ),
        };
        self.add("direction", direction, json!({"tells_direction": found.tells_direction}));
        Ok(())
    }

    fn line_sensor(
        &mut self,
        track: &Track,
        pixels: usize,
        pixel_pitch: f64,
        magnification: f64,
    ) -> Result<()> {
        let sensor = Suitability::of(track, pixels, pixel_pitch / magnification)?;
        let verdict = match sensor.shortfall {
            None => "suits the track".into(),
            Some(shortfall) => format!("does not suit the track: {shortfall}"),
        };
        let text = format!(
            "{verdict}; {} pixels for each cell, {} symbols in view",
            rounded(sensor.scale / track.line_code().cells_per_symbol() as f64, 3),
            sensor.symbols_in_view.floor()
        );
        let fields = json!({
            "suits": sensor.shortfall.is_none(),
            "scale": sensor.scale,
            "symbols_in_view": sensor.symbols_in_view,
        });
        self.add("line sensor", text, fields);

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
        self.add("would suit", advice, json!({}));
        Ok(())
    }
}
