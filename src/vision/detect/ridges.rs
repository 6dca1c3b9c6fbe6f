//! The pixels on edges: the ridges of a picture's gradient, as in Canny's detector.

use alloc::{vec, vec::Vec};

use crate::vision::{picture::Picture, tuning};

/// No pixel this near the picture's side is marked, since its neighbours have no gradient.
const MARGIN: usize = 2;

/// 1 for each pixel where the gradient is strong, and stronger than on either side. The rest are 0.
pub(super) fn find(picture: Picture) -> Vec<u8> {
    let (width, height) = (picture.width(), picture.height());
    let mut ridges = vec![0; width * height];
    if width.min(height) <= 2 * MARGIN {
        return ridges;
    }
    let threshold = threshold(picture);
    // The gradient's size in the last three rows. Its low bit is set if it is more across than down.
    let mut sizes = [(); 3].map(|()| vec![0_i16; width - 2]);
    for y in 1..height - 1 {
        sizes.rotate_left(1);
        let threes = |y| picture.row(y).windows(3);
        let squares = threes(y - 1).zip(threes(y)).zip(threes(y + 1));
        for (size, ((above, here), below)) in sizes[2].iter_mut().zip(squares) {
            let (across, down) = scharr(above, here, below);
            *size = (across.abs() + down.abs()) & !1 | i16::from(across.abs() >= down.abs());
        }
        if y <= MARGIN {
            continue;
        }
        let crosses = sizes[1].windows(3).zip(&sizes[0][1..]).zip(&sizes[2][1..]);
        let row = &mut ridges[(y - 1) * width + MARGIN..];
        for (ridge, ((here, &above), &below)) in row.iter_mut().zip(crosses) {
            let (before, after) =
                if here[1] & 1 == 1 { (here[0], here[2]) } else { (above, below) };
            // With no branch, the compiler can use vector instructions.
            *ridge = u8::from((here[1] > threshold) & (here[1] > before) & (here[1] >= after));
        }
    }
    ridges
}

/// The gradient across and down, at a pixel that is not on the picture's side.
#[inline]
pub(super) fn gradient(picture: Picture, x: usize, y: usize) -> (i16, i16) {
    let near = |y| &picture.row(y)[x - 1..x + 2];
    scharr(near(y - 1), near(y), near(y + 1))
}

/// Scharr's kernel, whose direction is true to a fraction of a degree.
#[inline(always)]
fn scharr(above: &[u8], here: &[u8], below: &[u8]) -> (i16, i16) {
    let difference = |a: u8, b: u8| i16::from(a) - i16::from(b);
    (
        3 * (difference(above[2], above[0]) + difference(below[2], below[0]))
            + 10 * difference(here[2], here[0]),
        3 * (difference(below[0], above[0]) + difference(below[2], above[2]))
            + 10 * difference(below[1], above[1]),
    )
}

/// Most of a picture is smooth, so its weaker gradients measure the noise.
fn threshold(picture: Picture) -> i16 {
    let spaced = |size: usize| (1..size - 1).step_by(size / tuning::NOISE_GRID + 1);
    let gradients = spaced(picture.height())
        .flat_map(|y| spaced(picture.width()).map(move |x| gradient(picture, x, y)));
    let mut sizes: Vec<i16> = gradients.map(|(across, down)| across.abs() + down.abs()).collect();
    let quartile = sizes.len() / 4;
    let noise = *sizes.select_nth_unstable(quartile).1;
    noise
        .saturating_mul(tuning::GRADIENT_OVER_NOISE)
        .clamp(tuning::MIN_GRADIENT, tuning::MAX_GRADIENT_NEEDED)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vision::fixtures::draw;

    #[test]
    fn the_gradient_of_a_ramp_is_32_times_its_slope() {
        let ramp = draw(5, 5, |at| 100.0 + 3.0 * at.x - 7.0 * at.y);
        assert_eq!(gradient(ramp.picture(), 2, 2), (32 * 3, 32 * -7));
    }

    #[test]
    fn a_soft_step_gives_a_ridge_one_pixel_wide_unless_it_is_faint() {
        for (height, columns) in [(100.0, &[9][..]), (4.0, &[])] {
            let step = draw(40, 8, |at| 100.0 + height * ((at.x - 9.1) / 1.5).tanh());
            for row in find(step.picture()).chunks(40).take(8 - MARGIN).skip(MARGIN) {
                assert_eq!((0..40).filter(|&x| row[x] == 1).collect::<Vec<_>>(), columns);
            }
        }
    }
}
