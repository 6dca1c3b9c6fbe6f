//! What a fit starts from: a few places in the picture whose positions are known.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use crate::{
    Shape, Track,
    math::Point,
    vision::{picture::Picture, pose::Pose, target::Target, tuning},
};

/// A line across the band, in pixels: a place on its middle, and the vector from there to a rim.
#[derive(Clone, Copy)]
pub(crate) struct CrossSection {
    pub(crate) middle: Point,
    pub(crate) half: Point,
}

/// A pose whose terms are yet to be fitted, and what to fit them to.
pub(crate) struct Seed {
    pub(crate) pose: Pose,
    /// Places along the track from the pose's origin, each with the vector to the band's outer rim.
    pub(crate) control_points: Vec<(f64, CrossSection)>,
    /// In pixels.
    pub(crate) blur: f64,
    /// In whole bits: the lead over chance of the scan that named the place, if one did.
    pub(crate) lead: i64,
}

impl Seed {
    /// From `sections` at rising positions, which are counted from symbol `index`.
    pub(crate) fn new(
        target: &Target,
        picture: Picture,
        index: u64,
        sections: &[(f64, CrossSection)],
        blur: f64,
    ) -> Option<Self> {
        let &[(along, here), (next_along, next)] =
            sections.get(sections.len() / 2..)?.first_chunk()?;
        let heading = next.middle - here.middle;
        let scale = heading.length() / (next_along - along);
        let mirrored =
            curves_anticlockwise(target.track, sections, heading, scale).unwrap_or(target.mirrored);

        // With y down, a track that runs clockwise has its outside on the left of its heading.
        let outward = if (here.half.cross(heading) < 0.0) == mirrored { 1.0 } else { -1.0 };
        let to_origin = along as i64;
        let origin = target.track.pattern().offset(index, to_origin)?;
        let control_point = |&(along, section): &(f64, CrossSection)| {
            (along - to_origin as f64, CrossSection { half: section.half * outward, ..section })
        };
        let stride = sections.len().div_ceil(tuning::CONTROL_POINTS);
        Some(Self {
            pose: Pose::new(target.track, picture, origin, scale, mirrored),
            control_points: sections.iter().step_by(stride).map(control_point).collect(),
            blur,
            lead: 0,
        })
    }
}

/// Which way a disc's arc curves, unless that is too slight to tell. At its middle it has this
/// `heading`, and so many pixels a symbol.
fn curves_anticlockwise(
    track: &Track,
    sections: &[(f64, CrossSection)],
    heading: Point,
    scale: f64,
) -> Option<bool> {
    let (&(start, first), &(end, last)) = (sections.first()?, sections.last()?);
    let positions = track.positions() as f64;
    let angle = TAU * (end - start) / positions;
    // How far the arc should stand off its chord, and how far it does.
    let expected = scale * positions / TAU * (1.0 - libm::cos(angle / 2.0));
    let chord_middle = (first.middle + last.middle) * 0.5;
    let bulge = (sections[sections.len() / 2].1.middle - chord_middle).cross(heading.unit());
    let is_curved = matches!(track.shape(), Shape::Disc { .. })
        && expected > tuning::MIN_BULGE
        && bulge.abs() > tuning::MIN_BULGE_SHARE * expected;
    is_curved.then_some(bulge < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{math::point, vision::fixtures::Disc};

    #[test]
    fn a_long_arc_shows_whether_it_is_mirrored_and_a_short_one_takes_the_users_word() {
        let disc = Disc::plain();
        let picture = Picture::new(&[0; 100], 10, 10, 10).unwrap();
        let seed = |symbols: u8, flip: f64| {
            let flipped = |at: Point| point(flip * at.x, at.y);
            let section = |symbol: u8| {
                let CrossSection { middle, half } = disc.section(symbol.into());
                // The vector may be given to either rim.
                (
                    symbol.into(),
                    CrossSection { middle: flipped(middle), half: flipped(half) * -1.0 },
                )
            };
            let sections: Vec<_> = (0..symbols).map(section).collect();
            Seed::new(&disc.target(), picture, 45, &sections, 1.0).unwrap()
        };
        assert!(seed(16, -1.0).pose.is_mirrored());
        assert!(!seed(4, -1.0).pose.is_mirrored());

        let Seed { pose, control_points, .. } = seed(16, 1.0);
        assert_eq!((pose.is_mirrored(), pose.origin, control_points[0].0), (false, 3, -8.0));
        assert_eq!(control_points[0].1.half, disc.section(0.0).half);
    }
}
