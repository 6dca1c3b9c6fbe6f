//! The envelope of every binary form: a tag, a version, a postcard body and a checksum.

use crc::{CRC_32_ISO_HDLC, Crc, NoTable};
use serde::{Deserialize, Serialize};

/// The CRC-32 of zlib. Bit by bit, since a table would cost firmware a kibibyte.
pub(crate) const CHECKSUM: Crc<u32, NoTable> = Crc::<u32, NoTable>::new(&CRC_32_ISO_HDLC);

/// Why a binary form cannot be written or read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum StoreError {
    /// The lent buffer cannot hold the result.
    #[error("the buffer is too small; lend a larger one")]
    BufferTooSmall,
    /// A window has more symbols than a frame can hold, or than its own word or mask.
    #[error(
        "a window has at most 1024 symbols, 64 in a word, and as many as its mask; mend its length"
    )]
    WindowTooLong,
    /// The bytes do not start as this form does.
    #[error("the bytes are not of the expected format; check that this is the right file")]
    WrongFormat,
    /// A later release wrote the bytes, in this format version.
    #[error("format version {0} is unknown to this release; upgrade onetrack")]
    UnknownVersion(u8),
    /// The checksum or the content is wrong.
    #[error("the data is damaged or cut short; export it again")]
    Damaged,
    /// The blob is whole, but its track needs more than the small decoder.
    #[error(
        "the track is not binary with checkpoints, of order 26 or less; open it with `from_blob`"
    )]
    NotSmall,
}

/// One binary form, by the bytes that it starts with.
pub(crate) struct Seal {
    pub(crate) tag: &'static [u8],
    pub(crate) version: u8,
}

impl Seal {
    /// The bytes that [`Self::close`] needs.
    pub(crate) fn size(&self, body: &impl Serialize) -> usize {
        let body = postcard::serialize_with_flavor(body, postcard::ser_flavors::Size::default());
        self.tag.len() + 1 + body.unwrap_or(0) + size_of::<u32>()
    }

    pub(crate) fn close<'b>(
        &self,
        body: &impl Serialize,
        buffer: &'b mut [u8],
    ) -> Result<&'b mut [u8], StoreError> {
        let sealed = buffer.get_mut(..self.size(body)).ok_or(StoreError::BufferTooSmall)?;
        let (content, checksum) =
            sealed.split_last_chunk_mut().ok_or(StoreError::BufferTooSmall)?;
        let (tag, rest) =
            content.split_at_mut_checked(self.tag.len()).ok_or(StoreError::BufferTooSmall)?;
        tag.copy_from_slice(self.tag);
        postcard::to_slice(&(self.version, body), rest).map_err(|_| StoreError::BufferTooSmall)?;
        *checksum = CHECKSUM.checksum(content).to_le_bytes();
        Ok(sealed)
    }

    pub(crate) fn open<'b, T: Deserialize<'b>>(&self, sealed: &'b [u8]) -> Result<T, StoreError> {
        match self.unseal(sealed)? {
            (version, body) if version == self.version => whole(body),
            (version, _) => Err(StoreError::UnknownVersion(version)),
        }
    }

    /// The version, whichever it is, and the body.
    pub(crate) fn unseal<'b>(&self, sealed: &'b [u8]) -> Result<(u8, &'b [u8]), StoreError> {
        if !sealed.starts_with(self.tag) {
            return Err(StoreError::WrongFormat);
        }
        let (content, checksum) = sealed.split_last_chunk().ok_or(StoreError::Damaged)?;
        match content.get(self.tag.len()..) {
            Some([version, body @ ..])
                if CHECKSUM.checksum(content) == u32::from_le_bytes(*checksum) =>
            {
                Ok((*version, body))
            }
            _ => Err(StoreError::Damaged),
        }
    }
}

/// What `body` holds, with nothing after it.
fn whole<'b, T: Deserialize<'b>>(body: &'b [u8]) -> Result<T, StoreError> {
    match postcard::take_from_bytes(body) {
        Ok((value, [])) => Ok(value),
        _ => Err(StoreError::Damaged),
    }
}

/// A byte slice that serialises in one copy; serde's own takes it byte by byte.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Raw<'a>(pub(crate) &'a [u8]);

impl Serialize for Raw<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self.0)
    }
}
