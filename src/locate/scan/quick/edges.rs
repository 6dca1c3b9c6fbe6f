//! Where a signal swings between dark and light.

use super::{
    fixed::PIXEL_BITS,
    signal::Signal,
    tuning::{self, MAX_EDGES},
};

/// The edges of a scan. Rises and falls alternate.
pub(super) struct Edges {
    /// From the scan's middle, to [`PIXEL_BITS`].
    places: [i16; MAX_EDGES],
    count: usize,
    pub(super) first_rises: bool,
    pub(super) pixels: usize,
}

#[derive(Clone, Copy)]
struct Point {
    pixel: usize,
    value: i32,
}

impl Edges {
    pub(super) const EMPTY: Self =
        Self { places: [0; MAX_EDGES], count: 0, first_rises: false, pixels: 0 };

    pub(super) fn places(&self) -> &[i16] {
        self.places.get(..self.count).unwrap_or_default()
    }

    /// Those within `reach` of the middle.
    pub(super) fn within(&self, reach: i32) -> &[i16] {
        let [from, to] =
            [-reach, reach].map(|end| self.places().partition_point(|&edge| i32::from(edge) < end));
        self.places().get(from..to).unwrap_or_default()
    }

    #[inline(never)]
    pub(super) fn find(&mut self, signal: &Signal) {
        let (values, threshold) = (signal.values(), signal.range / tuning::SWING_DIVISOR);
        self.pixels = values.len();
        // The last turning point, the furthest that the signal has gone from it, and which way.
        let first = Point { pixel: 0, value: values.first().map_or(0, |&first| first.into()) };
        let (mut turn, mut extreme, mut way) = (first, first, 1);
        for (pixel, &value) in values.iter().enumerate() {
            let point = Point { pixel, value: value.into() };
            let onward = (point.value - extreme.value) * way;
            if onward > 0 {
                extreme = point;
            } else if -onward >= threshold {
                self.add_swing(values, turn, extreme.value, threshold);
                (turn, extreme, way) = (extreme, point, -way);
            }
        }
        self.add_swing(values, turn, extreme.value, threshold);
    }

    /// Adds the half-way point of a swing `from` a turning point `to` some level, if it is large enough.
    fn add_swing(&mut self, values: &[i16], from: Point, to: i32, threshold: i32) {
        let (twice_half, rise) = (from.value + to, to - from.value);
        if rise.abs() < threshold {
            return;
        }
        let mut before = from.value;
        for (pixel, &value) in values.iter().enumerate().skip(from.pixel + 1) {
            let value = i32::from(value);
            if (2 * value - twice_half) * rise.signum() >= 0 {
                // From the scan's middle to that of the pixel before, and on from there.
                let whole = (2 * pixel as i32 - 1 - values.len() as i32) << (PIXEL_BITS - 1);
                let part =
                    ((twice_half - 2 * before) << (PIXEL_BITS - 1)).checked_div(value - before);
                if let Some(place) = self.places.get_mut(self.count) {
                    *place = (whole + part.unwrap_or(0)) as i16;
                    self.first_rises |= self.count == 0 && rise > 0;
                    self.count += 1;
                }
                return;
            }
            before = value;
        }
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{super::fixtures, *};
    use crate::{
        LineCode,
        locate::scan::{edges::Edges as FloatEdges, fixtures::drum},
    };

    #[test]
    fn the_edges_are_those_that_floating_point_finds() {
        for position in [100.0, 130.37, 201.8] {
            let samples = fixtures::samples(&drum(LineCode::Manchester), position);
            let (mut edges, mut room) = (Edges::EMPTY, [0.0; MAX_EDGES]);
            edges.find(&fixtures::signal(&samples));
            let wanted = FloatEdges::find(&samples, 1, 800.0 / 7.0, &mut [], &mut room);
            assert_eq!((edges.count, edges.first_rises), (wanted.places.len(), wanted.first_rises));
            for (&place, wanted) in edges.places().iter().zip(wanted.places) {
                assert!((f32::from(place) / 256.0 - wanted).abs() < 0.02, "{place} for {wanted}");
            }
        }
    }
}
