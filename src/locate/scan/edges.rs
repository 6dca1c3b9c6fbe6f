//! Where a signal swings between dark and light.

/// The edges of a scan. Rises and falls alternate.
#[derive(Clone, Copy)]
pub(super) struct Edges<'e> {
    /// In pixels from the scan's middle.
    pub(super) places: &'e [f32],
    pub(super) first_rises: bool,
}

/// One rise or fall of a signal, from a turning point to the next.
pub(super) struct Swing<'s> {
    /// The number of its first value.
    pub(super) start: usize,
    pub(super) values: &'s [f32],
    /// Its first and last values.
    pub(super) from: f32,
    pub(super) to: f32,
}

impl<'e> Edges<'e> {
    /// Finds the half-way point of each swing by over `threshold`, once the signal is averaged in
    /// bins of so many pixels. `binned` is room for those means, and `room` for the result.
    pub(super) fn find(
        signal: &[f32],
        bin: usize,
        threshold: f32,
        binned: &mut [f32],
        room: &'e mut [f32],
    ) -> Self {
        let values = if bin <= 1 {
            signal
        } else {
            for (mean, pixels) in binned.iter_mut().zip(signal.chunks_exact(bin)) {
                *mean = pixels.iter().sum::<f32>() / bin as f32;
            }
            binned.get(..signal.len() / bin).unwrap_or_default()
        };
        let (mut count, mut first_rises) = (0, false);
        for_each_swing(values, threshold, |swing| {
            if let (Some(crossing), Some(place)) = (swing.half_way(), room.get_mut(count)) {
                *place = crossing * bin as f32 - signal.len() as f32 / 2.0;
                first_rises |= count == 0 && swing.to > swing.from;
                count += 1;
            }
        });
        Self { places: room.get(..count).unwrap_or_default(), first_rises }
    }
}

impl Swing<'_> {
    /// Where it first crosses its middle level, if value `i` covers `i..i + 1`.
    #[inline(always)]
    fn half_way(&self) -> Option<f32> {
        let (half, rise) = ((self.from + self.to) / 2.0, self.to - self.from);
        let mut pairs = self.values.windows(2).zip(self.start..);
        let (pair, at) = pairs.find(|(pair, _)| (pair[1] - half) * rise >= 0.0)?;
        Some(at as f32 + 0.5 + (half - pair[0]) / (pair[1] - pair[0]))
    }
}

#[derive(Clone, Copy)]
struct Point {
    at: usize,
    value: f32,
}

/// Gives `each` every rise or fall by at least `threshold`. A smaller reversal does not end one.
#[inline]
pub(super) fn for_each_swing(signal: &[f32], threshold: f32, mut each: impl FnMut(Swing)) {
    let mut report = |from: Point, to: Point| {
        let values = signal.get(from.at..=to.at).unwrap_or_default();
        each(Swing { start: from.at, values, from: from.value, to: to.value });
    };
    // The last turning point, and the furthest that the signal has gone from it.
    let start = Point { at: 0, value: signal.first().copied().unwrap_or(0.0) };
    let (mut turn, mut extreme) = (start, start);
    for (at, &value) in signal.iter().enumerate() {
        let point = Point { at, value };
        let swing = extreme.value - turn.value;
        let onward = (value - extreme.value) * 1.0_f32.copysign(swing);
        if onward > 0.0 {
            extreme = point;
        } else if swing.abs() < threshold {
            // Only at the start, before any edge: the signal may yet go either way.
            if -onward > swing.abs() {
                (turn, extreme) = (extreme, point);
            }
        } else if -onward >= threshold {
            report(turn, extreme);
            (turn, extreme) = (extreme, point);
        }
    }
    if (extreme.value - turn.value).abs() >= threshold {
        report(turn, extreme);
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::{super::fixtures, *};

    const MARKS: [f32; 9] = [1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0, 1.0];

    fn border(cell: f32) -> f32 {
        13.37 * cell - 61.0
    }

    fn assert_found(signal: &[f32], bin: usize, tolerance: f32) {
        let mut room = [0.0; 120];
        let edges = Edges::find(signal, bin, 0.3, &mut [0.0; 120], &mut room);
        let wanted = fixtures::edges(&MARKS, border);
        assert!(edges.first_rises);
        assert_eq!(edges.places.len(), wanted.len());
        for (found, wanted) in edges.places.iter().zip(wanted) {
            assert!((found - wanted).abs() < tolerance, "{found} for {wanted}");
        }
    }

    #[test]
    fn blurred_edges_are_found_where_they_were_drawn_at_any_binning() {
        let signal = fixtures::light(&MARKS, border, 1.5, 120);
        assert_found(&signal, 1, 0.02);
        assert_found(&signal, 2, 0.1);
        assert_found(&signal, 4, 0.4);
    }

    #[test]
    fn a_ripple_below_the_threshold_makes_no_edge() {
        let mut signal = fixtures::light(&MARKS, border, 1.0, 120);
        signal.iter_mut().step_by(2).for_each(|value| *value += 0.25);
        assert_found(&signal, 1, 0.5);
    }

    #[test]
    fn a_small_first_rise_does_not_hide_a_fall() {
        let mut room = [0.0; 4];
        let edges = Edges::find(&[0.9, 1.0, 0.0, 0.0], 1, 0.3, &mut [], &mut room);
        assert_eq!((edges.places, edges.first_rises), (&[0.0][..], false));
    }
}
