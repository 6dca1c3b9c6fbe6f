//! Tracks: the symbols on a part, how they are marked, and the part's shape.

mod blob;
#[cfg(feature = "alloc")]
mod cuts;
#[cfg(feature = "alloc")]
mod design;
mod distance;
mod error;
mod fields;
#[cfg(feature = "std")]
mod file;
#[cfg(feature = "alloc")]
mod header;
pub(crate) mod installation;
mod listed;
mod pattern;
mod ring;
mod shape;
mod spans;
#[cfg(feature = "std")]
mod uf2;
mod wire;

use serde::{Deserialize, Serialize};

#[cfg(feature = "alloc")]
pub use design::Design;
pub use error::TrackError;
pub(crate) use fields::Fields;
#[cfg(feature = "std")]
pub use file::FileError;
pub use installation::CalibratedFor;
pub(crate) use installation::Installation;
pub use pattern::Pattern;
pub use shape::Shape;
pub(crate) use wire::Wire;

use crate::store::CHECKSUM;

/// The most positions that a track may have. An `f64` position then still resolves 1/4096 symbol.
pub const MAX_POSITIONS: u64 = 1 << 40;

/// A fingerprint covers this many symbols at each end of the track, where all cuts lie.
pub(crate) const FINGERPRINT_SYMBOLS: u64 = 1 << 15;

/// How symbols become dark and light cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LineCode {
    /// One cell a symbol; 1 is dark.
    #[default]
    Plain,
    /// Two cells a symbol: 1 is dark then light, 0 is light then dark. It carries its own clock.
    Manchester,
}

impl LineCode {
    /// How many cells mark one symbol.
    pub const fn cells_per_symbol(self) -> usize {
        match self {
            Self::Plain => 1,
            Self::Manchester => 2,
        }
    }

    /// The cells that mark `symbol`, each from 0 (light) to `k - 1` (dark).
    pub fn cells(self, symbol: u8) -> impl Iterator<Item = u8> + Clone {
        [symbol, symbol ^ 1].into_iter().take(self.cells_per_symbol())
    }

    /// The most equal cells in a row that `pattern` can have.
    pub(crate) fn longest_run(self, pattern: &Pattern) -> usize {
        if self == Self::Manchester { 2 } else { pattern.order().max(2) }
    }

    /// The name used in track files.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Plain => "plain",
            Self::Manchester => "manchester",
        }
    }
}

/// A pattern, a line code and a shape: all that is needed to make a part and to read it.
///
/// Get one from a `Design`, a track file or a firmware blob.
#[derive(Clone, Debug)]
pub struct Track<'a> {
    pattern: Pattern<'a>,
    code: LineCode,
    shape: Shape,
    installation: Option<Installation<'a>>,
}

impl<'a> Track<'a> {
    fn new(pattern: Pattern<'a>, code: LineCode, shape: Shape) -> Result<Self, TrackError> {
        shape.check()?;
        if !(1..MAX_POSITIONS).contains(&pattern.last_index()) {
            return Err(TrackError::Positions);
        }
        if code == LineCode::Manchester && pattern.alphabet() != 2 {
            return Err(TrackError::ManchesterNeedsBinary);
        }
        Ok(Self { pattern, code, shape, installation: None })
    }

    /// The same track with this calibration or none, unless it cannot be this track's.
    pub(crate) fn installed(self, installation: Option<Installation<'a>>) -> Option<Self> {
        let is_sound =
            installation.as_ref().is_none_or(|it| it.is_sound(self.pattern.last_index()));
        is_sound.then_some(Self { installation, ..self })
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn uncalibrated(self) -> Self {
        Self { installation: None, ..self }
    }

    #[inline(always)]
    pub(crate) const fn installation(&self) -> Option<&Installation<'a>> {
        self.installation.as_ref()
    }

    /// If the track carries a calibration, the kind of frame that it was made from. An
    /// [`Encoder`](crate::Encoder) applies it.
    pub fn calibrated_for(&self) -> Option<CalibratedFor> {
        self.installation().map(|installation| installation.calibrated_for)
    }

    /// The symbols, with their decoder.
    pub fn pattern(&self) -> &Pattern<'a> {
        &self.pattern
    }

    /// The same track with another decoder for its sequence, to trade memory against time.
    ///
    /// # Errors
    /// If the track is not cut from the decoder's sequence; or if it is calibrated, and there is no
    /// allocator to copy that with.
    pub fn with_decoder<'d>(&self, decoder: crate::Decoder<'d>) -> Result<Track<'d>, TrackError> {
        let track = Track::new(self.pattern.with_decoder(decoder)?, self.code, self.shape)?;
        #[cfg(feature = "alloc")]
        return Ok(Track {
            installation: self.installation.clone().map(Installation::into_owned),
            ..track
        });
        #[cfg(not(feature = "alloc"))]
        self.installation.as_ref().map_or(Ok(track), |_| Err(TrackError::Calibrated))
    }

    /// How the symbols are marked.
    pub fn line_code(&self) -> LineCode {
        self.code
    }

    /// The part's form and size.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of symbols, `P`.
    pub fn positions(&self) -> u64 {
        self.pattern.last_index() + 1
    }

    /// The length of the code band in mm; on a disc, along the band's middle.
    pub fn length(&self) -> f64 {
        self.shape.length(self.positions())
    }

    /// The length of a symbol in mm; on a disc, along the band's middle.
    pub fn pitch(&self) -> f64 {
        match self.shape {
            Shape::Strip { pitch, .. } => pitch,
            _ => self.length() / self.positions() as f64,
        }
    }

    /// The narrowest that a cell gets, in mm; on a disc, at the band's inner edge.
    pub fn smallest_mark(&self) -> f64 {
        let taper = match self.shape {
            Shape::Disc { diameter, width, .. } => (diameter - 2.0 * width) / (diameter - width),
            _ => 1.0,
        };
        self.pitch() * taper / self.code.cells_per_symbol() as f64
    }

    /// The angle of a position on a disc or drum, as it was designed. The angle of a real shaft,
    /// with the calibration and the zero, is [`Reading::degrees`](crate::Reading::degrees).
    #[inline(always)]
    pub fn nominal_degrees(&self, position: f64) -> Option<f64> {
        self.pattern.is_closed().then(|| 360.0 * position / self.positions() as f64)
    }

    /// The distance of a position along a strip or round a drum, as it was designed. That of a real
    /// axis, with the calibration and the zero, is [`Reading::mm`](crate::Reading::mm).
    #[inline(always)]
    pub fn nominal_mm(&self, position: f64) -> Option<f64> {
        (!matches!(self.shape, Shape::Disc { .. })).then(|| position * self.pitch())
    }

    /// Another name for [`Self::nominal_degrees`].
    #[deprecated(
        note = "it ignores a calibration; use an `Encoder`'s reading, or `nominal_degrees`"
    )]
    #[inline(always)]
    pub fn degrees(&self, position: f64) -> Option<f64> {
        self.nominal_degrees(position)
    }

    /// Another name for [`Self::nominal_mm`].
    #[deprecated(note = "it ignores a calibration; use an `Encoder`'s reading, or `nominal_mm`")]
    #[inline(always)]
    pub fn mm(&self, position: f64) -> Option<f64> {
        self.nominal_mm(position)
    }

    /// Every cell of the part once, in track order, from 0 (light) to `k - 1` (dark).
    pub fn cells(&self) -> impl Iterator<Item = u8> + Clone {
        let code = self.code;
        let symbols = (0..self.positions()).zip(self.pattern.symbols_from(0));
        symbols.flat_map(move |(_, symbol)| code.cells(symbol))
    }

    /// A checksum of the marks, whatever their size, to tell whether a part belongs to a file.
    ///
    /// It covers the first and the last 32,768 symbols. Longer tracks that differ only between
    /// those have the same fingerprint.
    pub fn fingerprint(&self) -> u32 {
        let positions = self.positions();
        let mut digest = CHECKSUM.digest();
        digest.update(&positions.to_le_bytes());
        digest.update(&[self.code.cells_per_symbol() as u8]);
        let count = positions.min(FINGERPRINT_SYMBOLS);
        for start in [0, positions - count] {
            for symbol in self.pattern.symbols_from(start).take(count as usize) {
                digest.update(&[symbol]);
            }
        }
        digest.finalize()
    }

    /// Copies whatever the track borrows, so that it outlives its blob.
    #[cfg(feature = "alloc")]
    pub fn into_owned(self) -> Track<'static> {
        let installation = self.installation.map(Installation::into_owned);
        Track {
            pattern: self.pattern.into_owned(),
            code: self.code,
            shape: self.shape,
            installation,
        }
    }
}
