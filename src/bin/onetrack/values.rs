//! The values that arguments take.

use anyhow::{Context, Result, bail};
use clap::ValueEnum;
use onetrack::Unit;

const LENGTH_UNITS: [(&str, f64); 10] = [
    ("", 1.0),
    ("mm", 1.0),
    ("cm", 10.0),
    ("m", 1000.0),
    ("um", 1e-3),
    ("µm", 1e-3),
    ("μm", 1e-3),
    ("in", 25.4),
    ("\"", 25.4),
    ("mil", 0.0254),
];
const SIZE_UNITS: [(&str, f64); 8] = [
    ("", 1.0),
    ("b", 1.0),
    ("k", 1024.0),
    ("kb", 1e3),
    ("kib", 1024.0),
    ("m", 1048576.0),
    ("mb", 1e6),
    ("mib", 1048576.0),
];

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Prefer {
    Max,
    Min,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Code {
    /// One cell a symbol
    Plain,
    /// Two cells a symbol; best for line sensors and cameras
    Manchester,
}

/// The choice of a De Bruijn sequence, but for its order.
#[derive(clap::Args, Clone, Copy, Default)]
pub(crate) struct Family {
    /// Symbols in the alphabet, 2 to 256 [default: 2]
    #[arg(short, long = "alphabet", value_name = "K")]
    pub(crate) k: Option<u16>,
    /// Which De Bruijn sequence [default: max]
    #[arg(long)]
    pub(crate) prefer: Option<Prefer>,
}

impl Family {
    pub(crate) fn k(self) -> u16 {
        self.k.unwrap_or(2)
    }

    pub(crate) fn prefer(self) -> onetrack::Prefer {
        match self.prefer {
            Some(Prefer::Min) => onetrack::Prefer::Min,
            _ => onetrack::Prefer::Max,
        }
    }

    pub(crate) fn sequence(self, n: usize) -> Result<onetrack::Sequence> {
        Ok(onetrack::Sequence::new(self.k(), n, self.prefer())?)
    }

    /// Refuses these flags beside a track file, which says all of it.
    pub(crate) fn forbid(self) -> Result<()> {
        if self.k.is_some() || self.prefer.is_some() {
            bail!("-k and --prefer go with -n; a track file has its own");
        }
        Ok(())
    }
}

impl From<Code> for onetrack::LineCode {
    fn from(code: Code) -> Self {
        match code {
            Code::Plain => Self::Plain,
            Code::Manchester => Self::Manchester,
        }
    }
}

/// A finite number, and the unit after it in lower case.
pub(crate) fn with_unit(text: &str) -> Option<(f64, String)> {
    let number =
        text.trim().trim_end_matches(|letter: char| !letter.is_ascii_digit() && letter != '.');
    let value = number.parse().ok().filter(|value: &f64| value.is_finite())?;
    Some((value, text.trim()[number.len()..].trim().to_lowercase()))
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (value, unit) = with_unit(text)?;
    let (_, factor) = units.iter().find(|(name, _)| *name == unit)?;
    // To the picometre, so that 3in is 76.2 and not 76.19999999999999.
    Some((value * factor * 1e9).round() / 1e9).filter(|value| value.is_finite())
}

pub(crate) fn signed_length(text: &str) -> Result<f64, &'static str> {
    scaled(text, &LENGTH_UNITS).ok_or("expected a length such as 12.5, 12.5mm, 500um or 2in")
}

pub(crate) fn length(text: &str) -> Result<f64, &'static str> {
    Some(signed_length(text)?).filter(|&mm| mm > 0.0).ok_or("a length must be above zero")
}

/// A place on a track: in symbols, in degrees, or a length.
pub(crate) fn place(text: &str) -> Result<(f64, Unit)> {
    let place = match with_unit(text).as_ref().map(|(value, unit)| (*value, unit.as_str())) {
        Some((symbols, "")) => Some((symbols, Unit::Symbols)),
        Some((degrees, "deg" | "°")) => Some((degrees, Unit::Degrees)),
        _ => signed_length(text).ok().map(|mm| (mm, Unit::Millimetres)),
    };
    place.context(
        "give symbols, degrees on a disc or drum (90deg), or a length on a strip or drum (12mm)",
    )
}

/// The distance covered in a second.
pub(crate) fn speed(text: &str) -> Result<(f64, Unit), &'static str> {
    let speed = match with_unit(text).as_ref().map(|(value, unit)| (*value, unit.as_str())) {
        Some((symbols, "" | "/s")) => Some((symbols, Unit::Symbols)),
        Some((turns, "rpm")) => Some((turns / 60.0, Unit::Turns)),
        Some((turns, "rps" | "rev/s")) => Some((turns, Unit::Turns)),
        Some((radians, "rad/s")) => Some((radians.to_degrees(), Unit::Degrees)),
        _ => match text.trim().rsplit_once('/') {
            Some((distance, "s")) => place(distance).ok(),
            Some((distance, "min")) => {
                place(distance).ok().map(|(value, unit)| (value / 60.0, unit))
            }
            _ => None,
        },
    };
    speed
        .filter(|(speed, _)| *speed >= 0.0)
        .ok_or("expected symbols a second, or a speed such as 90deg/s, 3000rpm or 20mm/s")
}

pub(crate) fn bytes(text: &str) -> Result<usize, &'static str> {
    scaled(text, &SIZE_UNITS)
        .filter(|&bytes| bytes >= 0.0)
        .map(|bytes| bytes as usize)
        .ok_or("expected a size such as 4096, 32KiB or 1MiB")
}

/// A parser of numbers from `least` to `most`.
pub(crate) fn between(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        text.parse()
            .ok()
            .filter(|value| (least..=most).contains(value))
            .ok_or_else(|| format!("expected a number from {least} to {most}"))
    }
}

/// A parser of whole numbers from `least` to `most`.
pub(crate) fn count(least: usize, most: usize) -> clap::builder::RangedU64ValueParser<usize> {
    clap::builder::RangedU64ValueParser::new().range(least as u64..=most as u64)
}

/// Appends symbols as bare digits for up to ten, and with commas above that.
pub(crate) fn write_symbols(
    symbols: impl IntoIterator<Item = Option<u8>>,
    k: u16,
    text: &mut Vec<u8>,
) {
    if k <= 10 {
        return text
            .extend(symbols.into_iter().map(|symbol| symbol.map_or(b'?', |symbol| b'0' + symbol)));
    }
    for (i, symbol) in symbols.into_iter().enumerate() {
        text.extend((i > 0).then_some(b','));
        match symbol {
            Some(symbol) => text.extend(itoa::Buffer::new().format(symbol).bytes()),
            None => text.push(b'?'),
        }
    }
}
