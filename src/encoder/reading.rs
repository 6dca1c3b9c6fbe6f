//! What the user gets for a frame.

use serde::{Serialize, Serializer, ser::SerializeMap};

use crate::Refusal;

/// Whether a frame was placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[expect(clippy::exhaustive_enums, reason = "one place fits, or several do, or none")]
pub enum Status {
    /// One place fits.
    Ok,
    /// Several places fit.
    Ambiguous,
    /// No place fits.
    Unreadable,
}

impl Status {
    /// Its name in JSON.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Ambiguous => "ambiguous",
            Self::Unreadable => "unreadable",
        }
    }
}

/// A fix after motion and the zero, or the reason that there is none.
///
/// A field is `None` where it does not apply; a refused reading has only its status, its reason
/// and its time. It serialises as a map of those that do apply, as in `onetrack decode --json`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[must_use = "a reading may be a refusal; see `is_ok`"]
pub struct Reading {
    /// Whether the frame was placed.
    pub status: Status,
    /// For a window, the index of its first symbol. Otherwise the position, rounded down.
    pub index: Option<u64>,
    /// In symbols from the start of the track, for a frame that is finer than a symbol.
    pub position: Option<f64>,
    /// From the zero, on a disc or a drum: from 0 to below 360, or if signed from -180 to below 180.
    pub degrees: Option<f64>,
    /// From the zero, on a strip or a drum.
    pub mm: Option<f64>,
    /// When following: net crossings of the zero since the first fix.
    pub turns: Option<i64>,
    /// When following: symbols for each frame, smoothed over about eight frames.
    pub velocity: Option<f64>,
    /// Set on the first fix after the track was lost. `turns` then assumes the shortest way round.
    pub reacquired: bool,
    /// Whether anything vouches for the fix. If not, one misread symbol could have moved it
    /// without a sign, or the frames before it fitted so badly that it may fit by luck.
    pub checked: bool,
    /// How many symbols were read wrongly and overruled.
    pub corrected: u32,
    /// The standard deviation of the position, in symbols.
    pub uncertainty: Option<f32>,
    /// By how many clearly seen symbols, at least, any other place fits worse.
    pub margin: Option<f32>,
    /// Pixels for each symbol, at the position.
    pub scale: Option<f32>,
    /// Light less dark, in the samples' units.
    pub contrast: Option<f32>,
    /// The standard deviation of the optical blur, in pixels.
    pub blur: Option<f32>,
    /// How many symbols were seen clearly.
    pub symbols: Option<u32>,
    /// Why the frame was not placed.
    pub reason: Option<Refusal>,
    /// For a frame that has a time: since the first that had one.
    pub seconds: Option<f64>,
    /// When following frames that have times: symbols a second, once two fixes give it.
    pub speed: Option<f64>,
    /// When following windows: whether the sensor was between two symbols, and saw some of each.
    pub between: bool,
    /// When following: whether `turns` may be out. It is set once the sensor may have gone half a
    /// lap unseen, as in a long gap, at a restart or in a jump, and it stays set.
    pub turns_in_doubt: bool,
}

/// The value of one field of a [`Reading`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'r> {
    /// A name from a fixed set, in lower-case letters.
    Word(&'static str),
    /// An index or a count.
    Whole(u64),
    /// A signed count.
    Signed(i64),
    /// A measurement.
    Real(f64),
    /// A measurement of which only a few digits mean anything.
    Rough(f32),
    /// Yes or no.
    Flag(bool),
    /// A refusal, which displays as its reason.
    Reason(&'r Refusal),
    /// Indexes, in rising order.
    Indexes(&'r [u64]),
}

impl Reading {
    /// A reading with only its status.
    #[inline]
    pub(super) const fn blank(status: Status) -> Self {
        Self {
            status,
            index: None,
            position: None,
            degrees: None,
            mm: None,
            turns: None,
            velocity: None,
            reacquired: false,
            checked: false,
            corrected: 0,
            uncertainty: None,
            margin: None,
            scale: None,
            contrast: None,
            blur: None,
            symbols: None,
            reason: None,
            seconds: None,
            speed: None,
            between: false,
            turns_in_doubt: false,
        }
    }

    #[inline]
    pub(super) const fn refused(reason: Refusal) -> Self {
        let status = if reason.is_ambiguous() { Status::Ambiguous } else { Status::Unreadable };
        Self { reason: Some(reason), ..Self::blank(status) }
    }

    /// Whether the frame was placed.
    #[inline]
    pub const fn is_ok(&self) -> bool {
        matches!(self.status, Status::Ok)
    }

    /// Up to eight of the indexes that fit an ambiguous frame.
    pub fn candidates(&self) -> &[u64] {
        match &self.reason {
            Some(Refusal::Ambiguous(candidates)) => candidates.as_slice(),
            _ => &[],
        }
    }

    /// Gives `each` the name of every field, always in the same order, and its value if it applies.
    #[inline]
    pub fn for_each_field<'r>(&'r self, mut each: impl FnMut(&'static str, Option<Value<'r>>)) {
        let candidates = Some(self.candidates()).filter(|candidates| !candidates.is_empty());
        each("status", Some(Value::Word(self.status.name())));
        each("index", self.index.map(Value::Whole));
        each("position", self.position.map(Value::Real));
        each("degrees", self.degrees.map(Value::Real));
        each("mm", self.mm.map(Value::Real));
        each("turns", self.turns.map(Value::Signed));
        each("velocity", self.velocity.map(Value::Real));
        each("reacquired", self.reacquired.then_some(Value::Flag(true)));
        each("checked", self.is_ok().then_some(Value::Flag(self.checked)));
        each("corrected", self.is_ok().then_some(Value::Whole(self.corrected.into())));
        each("uncertainty", self.uncertainty.map(Value::Rough));
        each("margin", self.margin.map(Value::Rough));
        each("scale", self.scale.map(Value::Rough));
        each("contrast", self.contrast.map(Value::Rough));
        each("blur", self.blur.map(Value::Rough));
        each("symbols", self.symbols.map(|symbols| Value::Whole(symbols.into())));
        each("reason", self.reason.as_ref().map(Value::Reason));
        each("candidates", candidates.map(Value::Indexes));
        each("seconds", self.seconds.map(Value::Real));
        each("speed", self.speed.map(Value::Real));
        each("between", self.between.then_some(Value::Flag(true)));
        each("turns_in_doubt", self.turns_in_doubt.then_some(Value::Flag(true)));
    }
}

impl Serialize for Reading {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut count = 0;
        self.for_each_field(|_, value| count += usize::from(value.is_some()));
        let (mut map, mut result) = (serializer.serialize_map(Some(count))?, Ok(()));
        self.for_each_field(|name, value| {
            if let (Some(value), Ok(())) = (value, &result) {
                result = map.serialize_entry(name, &value);
            }
        });
        result.and_then(|()| map.end())
    }
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Word(word) => word.serialize(serializer),
            Self::Whole(number) => number.serialize(serializer),
            Self::Signed(number) => number.serialize(serializer),
            Self::Real(number) => number.serialize(serializer),
            Self::Rough(number) => number.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Reason(reason) => serializer.collect_str(reason),
            Self::Indexes(indexes) => indexes.serialize(serializer),
        }
    }
}
