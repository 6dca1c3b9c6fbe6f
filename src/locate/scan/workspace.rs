//! The memory that a caller lends for one scan, as named arrays of a float for each pixel.

use core::ops::Range;

use super::render::Model;

/// How many floats each pixel needs. Callers rely on this, so it cannot grow.
pub(super) const ARRAYS: usize = 11;
/// An `f32` still places a point among so many pixels to a 64th of one.
pub(super) const MAX_PIXELS: usize = 1 << 18;

pub(super) struct Workspace<'w> {
    /// The samples in track order, scaled to run from about 0 to 1.
    pub(super) signal: &'w mut [f32],
    /// Room for the places of the edges.
    pub(super) edges: &'w mut [f32],
    /// Room for the track's cells at the place that is being fitted.
    pub(super) marks: &'w mut [f32],
    pub(super) pixels: Pixels<'w>,
    pub(super) scratch: Scratch<'w>,
}

impl<'w> Workspace<'w> {
    /// There is none if `floats` are too few for so many `pixels`, or those are too many or none.
    #[inline]
    pub(super) fn new(floats: &'w mut [f32], pixels: usize) -> Option<Self> {
        if !(1..=MAX_PIXELS).contains(&pixels) || floats.len() < ARRAYS * pixels {
            return None;
        }
        let mut arrays = floats.chunks_exact_mut(pixels);
        let mut next = || arrays.next().unwrap_or_default();
        Some(Self {
            signal: next(),
            edges: next(),
            marks: next(),
            pixels: Pixels { state: next(), residual: next(), unshifted: next(), gain: next() },
            scratch: Scratch([next(), next(), next(), next()]),
        })
    }
}

/// Four arrays that serve one stage after another. Each method names them for its stage, and the
/// borrow ends that stage before the next can begin.
pub(super) struct Scratch<'w>([&'w mut [f32]; 4]);

/// A value for each cell, before the fit.
pub(super) struct FirstReading<'s> {
    /// The signal at the cell's middle.
    pub(super) levels: &'s mut [f32],
    pub(super) readings: &'s mut [f32],
}

/// A value for each cell, after the fit. The first three are those of
/// [`Observations`](crate::locate::verdict::Observations).
pub(super) struct SecondReading<'s> {
    pub(super) darkness: &'s mut [f32],
    pub(super) if_light: &'s mut [f32],
    pub(super) if_dark: &'s mut [f32],
    /// The standard deviation that the pixels' noise gives the darkness.
    pub(super) noise: &'s mut [f32],
}

impl<'w> Scratch<'w> {
    /// Room for the signal's means over bins, while edges are sought.
    pub(super) fn binned(&mut self) -> &mut [f32] {
        self.0[0]
    }

    /// There is none if the `cells` outnumber the pixels.
    pub(super) fn first_reading(&mut self, cells: usize) -> Option<FirstReading<'_>> {
        let [readings, levels, ..] = &mut self.0;
        Some(FirstReading {
            levels: levels.get_mut(..cells)?,
            readings: readings.get_mut(..cells)?,
        })
    }

    /// What the fit draws.
    pub(super) fn model(&mut self) -> Model<'_> {
        let [light, by_shift, by_blur, by_spread] = &mut self.0;
        Model { light, by_shift, by_blur, by_spread }
    }

    pub(super) fn second_reading(&mut self, cells: usize) -> SecondReading<'_> {
        let [darkness, if_light, if_dark, noise] =
            self.0.each_mut().map(|array| array.get_mut(..cells).unwrap_or_default());
        SecondReading { darkness, if_light, if_dark, noise }
    }

    /// How the last attempt read each cell. The first reading and the second both end in this array.
    pub(super) fn into_readings(self) -> &'w [f32] {
        let [readings, ..] = self.0;
        readings
    }
}

/// The states of a pixel. They are floats because the workspace is, and the sign says whether the
/// fit looks at the pixel at all.
pub(super) mod state {
    pub(in super::super) const IN_USE: f32 = 1.0;
    /// It missed the last iteration's fit by far.
    pub(in super::super) const OUTLIER: f32 = 0.5;
    /// It is at or beside a cell that reads wrongly.
    pub(super) const HIDDEN: f32 = -0.5;
    /// It has no value.
    pub(super) const DEAD: f32 = -1.0;

    /// Compares states as integers, which a microcontroller does in a third of the time.
    #[inline(always)]
    pub(in super::super) fn is(state: f32, other: f32) -> bool {
        state.to_bits() == other.to_bits()
    }
}

/// What the fit has made of each pixel.
pub(super) struct Pixels<'w> {
    /// One of the values in [`state`].
    pub(super) state: &'w mut [f32],
    /// The sample less the fitted value.
    pub(super) residual: &'w mut [f32],
    /// The same if its segment had not been shifted.
    pub(super) unshifted: &'w mut [f32],
    /// The fitted light less dark.
    pub(super) gain: &'w mut [f32],
}

impl Pixels<'_> {
    pub(super) const fn len(&self) -> usize {
        self.state.len()
    }

    /// Marks as dead each pixel whose `signal` is NaN, and gives it the value before, which makes no
    /// edge.
    pub(super) fn replace_dead(&mut self, signal: &mut [f32]) {
        self.state.fill(state::IN_USE);
        let mut last = 0.5;
        for (state, value) in self.state.iter_mut().zip(signal) {
            if value.is_nan() {
                *state = state::DEAD;
                *value = last;
            }
            last = *value;
        }
    }

    /// Puts every pixel in use that can be, and forgets any fit.
    pub(super) fn reset(&mut self) {
        for each in self.state.iter_mut() {
            *each = if state::is(*each, state::DEAD) { state::DEAD } else { state::IN_USE };
        }
        self.gain.fill(0.0);
        self.residual.fill(0.0);
    }

    /// Leaves these pixels out of the fit. A dead one stays dead.
    pub(super) fn hide(&mut self, pixels: Range<usize>) {
        for each in self.state.get_mut(pixels).unwrap_or_default() {
            *each = each.min(state::HIDDEN);
        }
    }

    pub(super) fn is_alive(&self, pixel: usize) -> bool {
        self.state.get(pixel).is_some_and(|&each| !state::is(each, state::DEAD))
    }

    /// Whether a pixel is neither dead nor hidden.
    pub(super) fn is_fitted(&self, pixel: usize) -> bool {
        self.state.get(pixel).is_some_and(|each| each.is_sign_positive())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stated_room_is_enough_and_no_less_is() {
        let mut floats = [0.0; ARRAYS * 5];
        assert!(Workspace::new(&mut floats[1..], 5).is_none());
        assert_eq!(Workspace::new(&mut floats, 5).unwrap().scratch.model().by_spread.len(), 5);
    }

    #[test]
    fn a_reset_brings_back_hidden_pixels_and_never_a_dead_one() {
        let mut floats = [0.0; ARRAYS * 3];
        let mut pixels = Workspace::new(&mut floats, 3).unwrap().pixels;
        let mut signal = [0.9, f32::NAN, 0.1];
        pixels.replace_dead(&mut signal);
        assert_eq!(signal, [0.9, 0.9, 0.1]);
        pixels.hide(1..3);
        assert_eq!([0, 1, 2].map(|at| pixels.is_fitted(at)), [true, false, false]);
        assert_eq!([0, 1, 2].map(|at| pixels.is_alive(at)), [true, false, true]);
        pixels.reset();
        assert_eq!([0, 1, 2].map(|at| pixels.is_fitted(at)), [true, false, true]);
    }
}
