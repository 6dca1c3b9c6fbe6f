//! Bytes that are lent or owned, and the versioned envelope of every binary form.

mod bytes;
mod seal;

pub(crate) use bytes::Bytes;
pub use seal::StoreError;
pub(crate) use seal::{CHECKSUM, Raw, Seal};
