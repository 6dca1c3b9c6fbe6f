//! A table that is lent, as from flash, or owned where there is an allocator.

#[cfg(feature = "alloc")]
use alloc::{boxed::Box, vec::Vec};
use core::{fmt, ops::Deref};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone)]
pub(crate) enum Bytes<'a> {
    Lent(&'a [u8]),
    #[cfg(feature = "alloc")]
    Owned(Box<[u8]>),
}

#[cfg(feature = "alloc")]
impl Bytes<'_> {
    pub(crate) fn into_owned(self) -> Bytes<'static> {
        match self {
            Bytes::Lent(bytes) => Bytes::Owned(bytes.into()),
            Bytes::Owned(bytes) => Bytes::Owned(bytes),
        }
    }
}

#[cfg(feature = "alloc")]
impl From<Vec<u8>> for Bytes<'_> {
    fn from(bytes: Vec<u8>) -> Self {
        Bytes::Owned(bytes.into())
    }
}

impl Default for Bytes<'_> {
    fn default() -> Self {
        Bytes::Lent(&[])
    }
}

impl Deref for Bytes<'_> {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::Lent(bytes) => bytes,
            #[cfg(feature = "alloc")]
            Bytes::Owned(bytes) => bytes,
        }
    }
}

impl fmt::Debug for Bytes<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

impl Serialize for Bytes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(self)
    }
}

impl<'a, 'de: 'a> Deserialize<'de> for Bytes<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Bytes::Lent)
    }
}
