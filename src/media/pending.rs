//! A picture that waits to be decoded, and the limits on its size.

use std::boxed::Box;

use anyhow::{Result, bail};
use image::GrayImage;

use crate::vision::Picture;

/// 134 megapixels, and the memory for them in 16-bit colour.
const MAX_PIXELS: u64 = 1 << 27;
pub(super) const MAX_BYTES: u64 = 8 * MAX_PIXELS;
/// An encoded picture that is larger than this waits on disk.
pub(super) const MAX_IN_MEMORY: usize = 1 << 26;

/// A picture whose size is known, and which any thread can decode.
pub(crate) struct Pending {
    /// About how many bytes it takes to decode and search it.
    pub(crate) memory: u64,
    pub(super) decode: Box<dyn FnOnce() -> Result<GrayImage> + Send>,
}

/// An upright grey picture, whose size is within the limits.
pub(crate) struct Grey(GrayImage);

impl Pending {
    /// Copies of the grey pixels: one to turn them upright, and less than one to search them.
    pub(super) const GREY_COPIES: u64 = 3;

    pub(super) fn ready(grey: GrayImage) -> Self {
        Self { memory: Self::GREY_COPIES * grey.len() as u64, decode: Box::new(|| Ok(grey)) }
    }

    pub(crate) fn decode(self) -> Result<Grey> {
        let grey = (self.decode)()?;
        check_size(grey.width(), grey.height(), 0)?;
        Ok(Grey(grey))
    }
}

impl Grey {
    pub(crate) fn picture(&self) -> Picture<'_> {
        let (width, height) = (self.0.width() as usize, self.0.height() as usize);
        Picture::new(&self.0, width, height, width).expect("the size was checked")
    }
}

pub(super) fn check_size(width: u32, height: u32, bytes: u64) -> Result<()> {
    match u64::from(width) * u64::from(height) {
        0 => bail!("it has no pixels"),
        1..=MAX_PIXELS if bytes <= MAX_BYTES => Ok(()),
        _ => bail!(
            "{width} by {height} is over the limit of 134 megapixels, or of 1 GiB of samples; \
             scale it down"
        ),
    }
}
