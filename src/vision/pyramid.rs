//! Ever smaller copies of a picture, in which a band is quicker to find.

use alloc::{vec, vec::Vec};

use super::{
    picture::{OwnedPicture, Picture},
    tuning,
};

/// A picture and its copies, each half as wide as the one before.
pub(super) struct Pyramid<'p> {
    full: Picture<'p>,
    copies: Vec<OwnedPicture>,
}

impl<'p> Pyramid<'p> {
    pub(super) fn new(full: Picture<'p>) -> Self {
        let copies = core::iter::successors(halved(full), |larger| halved(larger.picture()));
        Self { full, copies: copies.collect() }
    }

    pub(super) fn coarsest(&self) -> Picture<'_> {
        self.copies.last().map_or(self.full, OwnedPicture::picture)
    }

    /// Each picture, with the factor by which it is smaller than the full one.
    pub(super) fn coarse_to_fine(&self) -> impl Iterator<Item = (Picture<'_>, u32)> {
        let copies = self.copies.iter().enumerate().rev();
        copies.map(|(level, copy)| (copy.picture(), 2 << level)).chain([(self.full, 1)])
    }
}

/// The mean of each square of four pixels, unless `picture` is small enough.
fn halved(picture: Picture) -> Option<OwnedPicture> {
    let (width, height) = (picture.width(), picture.height());
    if width.max(height) <= tuning::COARSEST_SIDE || width.min(height) < tuning::MIN_HALVED_SIDE {
        return None;
    }
    // Taking each pair as one word lets the compiler use vector instructions.
    let sums_of_pairs = |y| {
        let words = picture.row(y).as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        words.map(|word| (word & 0xff) + (word >> 8))
    };
    let mut pixels = vec![0; (width / 2) * (height / 2)];
    for (y, row) in pixels.chunks_exact_mut(width / 2).enumerate() {
        let squares = sums_of_pairs(2 * y).zip(sums_of_pairs(2 * y + 1));
        for (pixel, (above, below)) in row.iter_mut().zip(squares) {
            *pixel = ((above + below + 2) / 4) as u8;
        }
    }
    Some(OwnedPicture { pixels, width: width / 2 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_copy_holds_the_means_of_the_next() {
        let pixels: Vec<u8> = (0..901 * 67_u32).map(|i| (i % 251 * (i % 13)) as u8).collect();
        let pyramid = Pyramid::new(Picture::new(&pixels, 901, 67, 901).unwrap());
        let (pictures, reductions): (Vec<_>, Vec<_>) = pyramid.coarse_to_fine().unzip();
        assert_eq!((&reductions[..], pyramid.coarsest().width()), (&[4, 2, 1][..], 225));
        for pair in pictures.windows(2) {
            for (y, x) in (0..pair[0].height()).flat_map(|y| [(y, 0), (y, 77), (y, 224)]) {
                let sum: f32 =
                    (0..4).map(|i| f32::from(pair[1].row(2 * y + i / 2)[2 * x + i % 2])).sum();
                assert!((f32::from(pair[0].row(y)[x]) - sum / 4.0).abs() <= 0.5);
            }
        }
    }
}
