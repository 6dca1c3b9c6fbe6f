//! The firmware blob: a track and its decoder's table, to be used where they lie.

#[cfg(feature = "alloc")]
use alloc::{vec, vec::Vec};

use serde::{Deserialize, Serialize};

use super::{
    Installation, LineCode, Pattern, Shape, Track,
    distance::Distances,
    listed::Listed,
    pattern::Source,
    spans::{MAX_SPANS, Span, Spans},
};
use crate::{
    sequence::{Checkpoints, Decoder, Prefer, Sequence, StoredTable},
    store::{Bytes, Raw, Seal, StoreError},
};

const SEAL: Seal = Seal { tag: b"1TRK", version: 1 };
/// Format 2 is format 1 and then a calibration.
const CALIBRATED: Seal = Seal { version: 2, ..SEAL };
/// Format 3 is format 2 and then a row's wires. Its detectors may have curves.
const WIRED: Seal = Seal { version: 3, ..SEAL };

// The types below are format 1. The order of their fields and variants is the format.

#[derive(Serialize, Deserialize)]
struct Blob<'a> {
    shape: StoredShape,
    code: LineCode,
    alphabet: u16,
    order: u8,
    #[serde(borrow)]
    source: StoredSource<'a>,
}

#[derive(Serialize, Deserialize)]
enum StoredShape {
    Disc { diameter: f64, width: f64, bore: Option<f64> },
    Strip { pitch: f64, width: f64 },
    Drum { diameter: f64, width: f64 },
}

#[derive(Serialize, Deserialize)]
enum StoredSource<'a> {
    Spans {
        prefer: Prefer,
        count: u8,
        spans: [Span; MAX_SPANS],
        #[serde(borrow)]
        checkpoints: Option<StoredTable<'a>>,
    },
    Listed {
        symbols: Raw<'a>,
        sorted: Raw<'a>,
    },
}

impl<'a> Track<'a> {
    /// Opens a firmware blob in place, at any alignment and with no allocator.
    ///
    /// # Read a track from flash
    ///
    /// ```
    /// static BLOB: &[u8] = include_bytes!("../../tests/frozen/disc-1.bin");
    ///
    /// let track = onetrack::Track::from_blob(BLOB)?;
    /// assert_eq!(track.positions(), 360);
    /// # Ok::<(), onetrack::StoreError>(())
    /// ```
    ///
    /// # Errors
    /// If the bytes are something else, damaged, or from a later release.
    pub fn from_blob(bytes: &'a [u8]) -> Result<Self, StoreError> {
        let (blob, installation) = Blob::open(bytes)?;
        blob.into_track().and_then(|track| track.installed(installation)).ok_or(StoreError::Damaged)
    }

    /// As [`Self::from_blob`], for a blob that anything may follow, as in a page of flash.
    ///
    /// # Errors
    /// As that has.
    pub fn from_page(page: &'a [u8]) -> Result<Self, StoreError> {
        let (&version, body) = page
            .strip_prefix(SEAL.tag)
            .and_then(<[u8]>::split_first)
            .ok_or(StoreError::WrongFormat)?;
        let (_, _, after_body) = Blob::take(version, body)?;
        let padding = after_body.get(size_of::<u32>()..);
        let blob = padding.and_then(|padding| page.get(..page.len() - padding.len()));
        Self::from_blob(blob.ok_or(StoreError::Damaged)?)
    }

    /// As [`Self::from_blob`], for firmware that is short of flash. If it then reads only windows,
    /// it links none of the decoders that other tracks need.
    ///
    /// # Errors
    /// Also unless the track is binary, is cut from a sequence of order 26 or less, and has
    /// checkpoints.
    pub fn from_small_blob(bytes: &'a [u8]) -> Result<Self, StoreError> {
        let (blob, installation) = Blob::open(bytes)?;
        let Blob {
            shape,
            code,
            alphabet: 2,
            order,
            source: StoredSource::Spans { prefer, count, spans, checkpoints: Some(stored) },
        } = blob
        else {
            return Err(StoreError::NotSmall);
        };
        let (shape, sequence) = (Shape::from(shape), Sequence::new(2, order.into(), prefer));
        let table = Checkpoints::from_stored(sequence.map_err(|_| StoreError::Damaged)?, stored)?;
        if !table.is_small() {
            return Err(StoreError::NotSmall);
        }
        let spans = spans.get(..count.into()).ok_or(StoreError::Damaged)?;
        Spans::small(table.into(), spans, shape.is_closed())
            .and_then(|spans| Self::new(Pattern::small(spans, shape.is_closed()), code, shape))
            .ok()
            .and_then(|track| track.installed(installation))
            .ok_or(StoreError::Damaged)
    }

    /// The firmware blob of this track, with the table of its present decoder and any calibration.
    #[cfg(feature = "alloc")]
    pub fn to_blob(&self) -> Vec<u8> {
        match &self.installation {
            Some(installation) if installation.needs_format_3() => {
                sealed(&WIRED, &(Blob::of(self), installation, &installation.wires))
            }
            Some(installation) => sealed(&CALIBRATED, &(Blob::of(self), installation)),
            None => sealed(&SEAL, &Blob::of(self)),
        }
    }
}

#[cfg(feature = "alloc")]
fn sealed(seal: &Seal, body: &impl Serialize) -> Vec<u8> {
    let mut bytes = vec![0; seal.size(body)];
    seal.close(body, &mut bytes).expect("the buffer has the size that the seal asked for");
    bytes
}

fn take<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<(T, &'a [u8]), StoreError> {
    postcard::take_from_bytes(bytes).map_err(|_| StoreError::Damaged)
}

impl From<StoredShape> for Shape {
    fn from(shape: StoredShape) -> Self {
        match shape {
            StoredShape::Disc { diameter, width, bore } => Self::Disc { diameter, width, bore },
            StoredShape::Strip { pitch, width } => Self::Strip { pitch, width },
            StoredShape::Drum { diameter, width } => Self::Drum { diameter, width },
        }
    }
}

impl<'a> Blob<'a> {
    fn open(bytes: &'a [u8]) -> Result<(Self, Option<Installation<'a>>), StoreError> {
        let (version, body) = SEAL.unseal(bytes)?;
        match Self::take(version, body)? {
            (blob, installation, []) => Ok((blob, installation)),
            _ => Err(StoreError::Damaged),
        }
    }

    /// What a body of this `version` holds, and the bytes after it.
    fn take(
        version: u8,
        body: &'a [u8],
    ) -> Result<(Self, Option<Installation<'a>>, &'a [u8]), StoreError> {
        if !(SEAL.version..=WIRED.version).contains(&version) {
            return Err(StoreError::UnknownVersion(version));
        }
        let (blob, rest) = take(body)?;
        if version < CALIBRATED.version {
            return Ok((blob, None, rest));
        }
        let (installation, rest) = take::<Installation>(rest)?;
        let (wires, rest) =
            if version < WIRED.version { (Bytes::default(), rest) } else { take(rest)? };
        Ok((blob, Some(Installation { wires, ..installation }), rest))
    }

    #[cfg(feature = "alloc")]
    fn of(track: &'a Track) -> Self {
        let shape = match track.shape {
            Shape::Disc { diameter, width, bore } => StoredShape::Disc { diameter, width, bore },
            Shape::Strip { pitch, width } => StoredShape::Strip { pitch, width },
            Shape::Drum { diameter, width } => StoredShape::Drum { diameter, width },
        };
        let source = match &track.pattern.source {
            Source::Spans(cut) => {
                let mut spans = cut.spans();
                StoredSource::Spans {
                    prefer: cut.decoder.sequence().prefer(),
                    count: cut.spans().count() as u8,
                    spans: core::array::from_fn(|_| spans.next().unwrap_or_default()),
                    checkpoints: cut.decoder.checkpoints().map(Checkpoints::stored),
                }
            }
            Source::Listed(listed) => {
                StoredSource::Listed { symbols: Raw(&listed.symbols), sorted: Raw(&listed.sorted) }
            }
        };
        let (alphabet, order) = (track.pattern.alphabet(), track.pattern.order() as u8);
        Self { shape, code: track.code, alphabet, order, source }
    }

    fn into_track(self) -> Option<Track<'a>> {
        let shape = Shape::from(self.shape);
        let (alphabet, order, closed) = (self.alphabet, self.order.into(), shape.is_closed());
        let source = match self.source {
            StoredSource::Spans { prefer, count, spans, checkpoints } => {
                let sequence = Sequence::new(alphabet, order, prefer).ok()?;
                let decoder = match checkpoints {
                    Some(stored) => Checkpoints::from_stored(sequence, stored).ok()?.into(),
                    None => Decoder::counting(sequence),
                };
                Source::Spans(Spans::new(decoder, spans.get(..count.into())?, closed).ok()?)
            }
            StoredSource::Listed { symbols: Raw(symbols), sorted: Raw(sorted) } => {
                let listed = Listed {
                    alphabet,
                    order,
                    symbols: Bytes::Lent(symbols),
                    sorted: Bytes::Lent(sorted),
                    distances: Distances::UNKNOWN,
                };
                listed.is_sound(closed).then(|| Source::Listed(listed.measured(closed)))?
            }
        };
        Track::new(Pattern::new(source, closed), self.code, shape).ok()
    }
}
