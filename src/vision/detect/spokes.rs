//! The bars of a small disc, which stand too far apart to be a row, but all point at its centre.

use alloc::{vec, vec::Vec};

use super::bars::Bar;
use crate::{Shape, Track, math::Point, vision::tuning};

/// Bars that point at one centre, from about the same distance.
struct Spokes {
    centre: Point,
    bars: Vec<Bar>,
}

/// The largest sets of spokes among `bars`, if the track is a small disc.
pub(crate) fn find(bars: &[Bar], track: &Track) -> Vec<Vec<Bar>> {
    let Shape::Disc { diameter, width, .. } = track.shape() else { return vec![] };
    let code = track.line_code();
    let cells = track.positions() as f64 * code.cells_per_symbol() as f64;
    if code.longest_run(track.pattern()) as f64 / cells <= tuning::MIN_SPOKE_TURN {
        return vec![];
    }
    let radius_in_widths = (diameter - width) / 2.0 / width;

    let mut longest: Vec<&Bar> = bars.iter().collect();
    longest.sort_by(|a, b| b.length.total_cmp(&a.length));
    longest.truncate(tuning::MAX_PAIRED_BARS);
    let mut sets = vec![];
    for (number, one) in longest.iter().enumerate() {
        let others = longest[..number].iter();
        sets.extend(others.filter_map(|other| spokes_like(one, other, bars, radius_in_widths)));
    }
    sets.sort_by_key(|set| core::cmp::Reverse(set.bars.len()));

    // Many pairs propose the same centre.
    let mut distinct: Vec<Spokes> = vec![];
    for set in sets {
        let is_apart = |kept: &Spokes| (kept.centre - set.centre).length() > set.bars[0].length;
        if distinct.len() < tuning::MAX_CENTRES && distinct.iter().all(is_apart) {
            distinct.push(set);
        }
    }
    distinct.into_iter().map(|set| set.bars).collect()
}

/// The bars that point to where the lines of `one` and `other` cross, as `one` does.
fn spokes_like(one: &Bar, other: &Bar, bars: &[Bar], radius_in_widths: f64) -> Option<Spokes> {
    let direction = one.normal.left();
    let to_crossing = (other.middle - one.middle).dot(other.normal) / direction.dot(other.normal);
    let centre = one.middle + direction * to_crossing;
    let radius = (one.middle - centre).length();
    let radius_in_lengths = radius / one.length;

    let is_within = |ratio: f64, factor: f64| (1.0 / factor..factor).contains(&ratio);
    let is_spoke = |bar: &Bar| {
        let distance = (bar.middle - centre).length();
        is_within(distance / radius, tuning::SPOKE_DISTANCE_FACTOR)
            && is_within(distance / bar.length / radius_in_lengths, tuning::SPOKE_SHAPE_FACTOR)
            && (bar.middle - centre).dot(bar.normal).abs() < tuning::SPOKE_SKEW * distance
    };
    let suits_track = is_within(radius_in_lengths / radius_in_widths, tuning::TRACK_SHAPE_FACTOR);
    if !(suits_track && is_spoke(other)) {
        return None;
    }
    let bars: Vec<Bar> = bars.iter().copied().filter(is_spoke).collect();
    (bars.len() >= tuning::MIN_BARS).then_some(Spokes { centre, bars })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{LineCode, vision::fixtures::Disc};

    #[test]
    fn the_sides_of_a_small_discs_marks_are_gathered_without_their_rims() {
        let disc = Disc::new(16, LineCode::Plain);
        let (_, sides) = disc.bars();
        let rims = sides.iter().map(|side| Bar { normal: side.normal.left(), ..*side });
        let bars: Vec<Bar> = rims.chain(sides.iter().copied()).collect();

        let [spokes] = &find(&bars, &disc.track)[..] else { panic!("not one centre") };
        assert!(spokes.iter().map(|bar| bar.normal).eq(sides.iter().map(|bar| bar.normal)));
    }
}
