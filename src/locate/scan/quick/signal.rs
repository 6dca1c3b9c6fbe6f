//! Samples to small whole numbers.

use super::{fixed::LEVEL_BITS, tuning::MAX_PIXELS};
use crate::{
    Refusal,
    locate::scan::{
        response::{Response, evened_whole},
        sample::Sample,
    },
};

/// Samples in track order, from 0 for the darkest to `range` for the lightest.
pub(crate) struct Signal {
    values: [i16; MAX_PIXELS],
    count: usize,
    pub(super) range: i32,
    /// A value is in 1024ths of a sample, less this many bits.
    pub(super) shift: u32,
}

impl Signal {
    /// It is filled in place, since returning one would double its room on the stack.
    pub(crate) const EMPTY: Self = Self { values: [0; MAX_PIXELS], count: 0, range: 0, shift: 0 };

    #[inline(never)]
    pub(crate) fn load<S: Sample>(
        &mut self,
        samples: &[S],
        responses: &[Response],
        reversed: bool,
        inverted: bool,
    ) -> Result<(), Refusal> {
        let (mut least, mut most) = (i32::MAX, i32::MIN);
        for sample in samples {
            let Some(level) = sample.in_1024ths() else { continue };
            least = if level < least { level } else { least };
            most = if level > most { level } else { most };
        }
        let range = most.checked_sub(least).filter(|&range| range > 0).ok_or(Refusal::TooDark)?;
        let shift = (range.ilog2() + 1).saturating_sub(LEVEL_BITS);
        self.count = samples.len().min(MAX_PIXELS);
        self.range = range >> shift;
        self.shift = shift;

        // A dead pixel repeats the last; and if it is known to be dead, lies half way to the next.
        let values = self.values.get_mut(..self.count).unwrap_or_default();
        let mut last = least;
        if responses.is_empty() {
            for (value, sample) in values.iter_mut().zip(samples) {
                last = sample.in_1024ths().unwrap_or(last);
                *value = ((last - least) >> shift) as i16;
            }
        } else {
            let mut dead = None::<&mut i16>;
            for ((value, &sample), response) in values.iter_mut().zip(samples).zip(responses) {
                let level = evened_whole(sample, response);
                last = level.map_or(last, |level| level.max(least).min(most));
                *value = ((last - least) >> shift) as i16;
                if let Some(before) = dead.take() {
                    *before = before.midpoint(*value);
                }
                dead = level.is_none().then_some(value);
            }
        }
        if inverted {
            values.iter_mut().for_each(|value| *value = self.range as i16 - *value);
        }
        if reversed {
            values.reverse();
        }
        Ok(())
    }

    pub(super) fn values(&self) -> &[i16] {
        self.values.get(..self.count).unwrap_or_default()
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use crate::locate::scan::response::response;

    #[test]
    fn any_range_is_scaled_to_ten_bits_and_turned_the_right_way_up() {
        let mut signal = Signal::EMPTY;
        signal.load(&[1000_u16, 65_000, 33_000], &[], false, false).unwrap();
        assert_eq!(signal.values(), [0, 1000, 500]);
        signal.load(&[10_u8, 13, 11], &[], true, true).unwrap();
        assert_eq!(signal.values(), [512, 0, 768]);
        assert_eq!(signal.load(&[7_u8; 3], &[], false, false), Err(Refusal::TooDark));
        assert_eq!(signal.load(&[f32::NAN; 3], &[], false, false), Err(Refusal::TooDark));
    }

    #[test]
    fn a_pixel_that_is_known_to_be_dead_lies_between_its_neighbours() {
        let mut signal = Signal::EMPTY;
        let responses = [1.0, 2.0, 0.0, 1.0].map(|gain| response(gain, 0.0));
        signal.load(&[0_u16, 100, 0, 1000], &responses, false, false).unwrap();
        assert_eq!(signal.values(), [0, 200, 600, 1000]);
    }
}
