//! Samples to a scaled signal, and the edges in it.

use super::{Scanner, response::evened};
use crate::{
    Refusal,
    math::float::{lanes, larger, least_with},
};

/// How many samples give the dark and light levels.
const PROBES: usize = 64;
/// More than this share of them at one value is a level with no noise.
const FLAT: f32 = 0.1;
/// A scan with no code whose whole-number samples span no more than this is dark, not textured.
const DARK_COUNTS: f32 = 12.0;
/// Cells of about a pixel flicker as noise does, but Manchester's cancel over a few. Over a block of so
/// many pixels they keep about a third of the energy that noise would, which seldom keeps under this.
const BLOCK: usize = 8;
const BALANCED: f32 = 0.45;

mod sealed {
    pub trait Sealed {
        /// In 1024ths, unless it is no number. Whole numbers need no floating point for this.
        #[doc(hidden)]
        fn in_1024ths(self) -> Option<i32>;
    }
}

/// A pixel's brightness: `u8`, `u16` or `f32`. A float that is not finite is a dead pixel.
pub trait Sample: Copy + Into<f32> + sealed::Sealed {}

impl sealed::Sealed for u8 {
    fn in_1024ths(self) -> Option<i32> {
        u16::from(self).in_1024ths()
    }
}

impl sealed::Sealed for u16 {
    fn in_1024ths(self) -> Option<i32> {
        Some(i32::from(self) * 1024)
    }
}

impl sealed::Sealed for f32 {
    fn in_1024ths(self) -> Option<i32> {
        self.is_finite().then_some((self * 1024.0) as i32)
    }
}

impl Sample for u8 {}
impl Sample for u16 {}
impl Sample for f32 {}

/// How the signal was scaled: `sample = dark + range * signal`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exposure {
    pub(super) dark: f32,
    /// Negative for an inverted sensor.
    pub(super) range: f32,
    /// The share of the samples at the very brightest value.
    brightest_share: f32,
    /// Whether the darkest are all alike, and the brightest. A few may be so by chance.
    is_flat: [bool; 2],
    /// Whether the darkest are at the end of the converter's range.
    is_black: bool,
    whole_numbers: bool,
}

impl Exposure {
    /// More than half of a code is never light, unless the light has flooded the dark.
    pub(super) fn is_clipped(&self) -> bool {
        self.brightest_share > 0.6
    }

    /// The fault that it would be, if either level is flat. It may only have no noise.
    pub(super) fn flat_level(&self) -> Option<Refusal> {
        match self.is_flat {
            [_, true] => Some(Refusal::Saturated),
            [true, _] => Some(Refusal::TooDark),
            _ => None,
        }
    }

    /// The same, if that level is surely cut off, since noise leaves the other uneven. A quiet
    /// sensor's dark is flat by nature, so that counts only at the end of the range.
    pub(super) fn cut_off(&self) -> Option<Refusal> {
        let [dark, light] = self.is_flat;
        self.flat_level().filter(|_| dark != light && (light || self.is_black))
    }
}

/// Scales `samples` into `signal`, in track order with light above dark.
pub(super) fn load<S: Sample>(
    samples: &[S],
    &Scanner { reversed, inverted, responses, .. }: &Scanner,
    signal: &mut [f32],
) -> Result<Exposure, Refusal> {
    // Clipping shows only in the samples as they came.
    let exposure = exposure(samples, inverted)?;
    let gain = 1.0 / exposure.range;
    signal.iter_mut().zip(samples).for_each(|(value, &sample)| *value = sample.into());
    signal
        .iter_mut()
        .zip(responses)
        .for_each(|(value, response)| *value = evened(*value, response));
    for value in signal.iter_mut() {
        let scaled = (*value - exposure.dark) * gain;
        // A hot pixel is kept near enough to be an outlier and no more.
        *value = if scaled.is_finite() { scaled.clamp(-1.0, 2.0) } else { f32::NAN };
    }
    if reversed {
        signal.reverse();
    }
    Ok(exposure)
}

fn exposure<S: Sample>(samples: &[S], inverted: bool) -> Result<Exposure, Refusal> {
    // The probes are unevenly spaced, so that they cannot beat with the cells. Few are extreme.
    let sign = if inverted { -1.0 } else { 1.0 };
    let probes: [f32; PROBES] = lanes(
        #[inline(always)]
        |i| {
            let at = (i * samples.len() + (i * i * 37 % PROBES) * samples.len() / PROBES) / PROBES;
            let value = samples.get(at).map(|&sample| sign * sample.into());
            value.filter(|value| value.is_finite()).unwrap_or(f32::NAN)
        },
    );
    let lowest = probes.iter().copied().fold([f32::INFINITY; 3], least_with);
    let highest =
        probes.iter().map(|value| -value).fold([f32::INFINITY; 3], least_with).map(|value| -value);
    let (dark, light) = (lowest[2], highest[2]);
    if !(light - dark).is_normal() || light < dark {
        return Err(if is_top(light, inverted) { Refusal::Saturated } else { Refusal::TooDark });
    }
    let share =
        |level: f32| probes.iter().filter(|&&value| value == level).count() as f32 / PROBES as f32;
    Ok(Exposure {
        dark: sign * dark,
        range: sign * (light - dark),
        brightest_share: share(light),
        is_flat: [lowest[0] == dark && share(dark) > FLAT, share(light) > FLAT],
        is_black: is_top(-dark, !inverted),
        whole_numbers: lowest.iter().chain(&highest).all(|&value| value == value as i32 as f32),
    })
}

/// Whether a converter can give no `level` above this. Its full scale is one less than a power of two.
fn is_top(level: f32, is_negated: bool) -> bool {
    if is_negated {
        level == 0.0
    } else {
        level >= 255.0 && (level as u32).wrapping_add(1).is_power_of_two()
    }
}

/// Finds where the signal, averaged over `bin` pixels, swings by more than `threshold`. Writes
/// the places, in pixels from the scan's middle, and returns their number and whether the first
/// rises. Rises and falls alternate.
pub(super) fn find_edges(
    signal: &[f32],
    bin: usize,
    threshold: f32,
    scratch: &mut [f32],
    edges: &mut [f32],
) -> (usize, bool) {
    let binned = if bin <= 1 {
        signal
    } else {
        scratch
            .iter_mut()
            .zip(signal.chunks_exact(bin))
            .for_each(|(mean, pixels)| *mean = pixels.iter().sum::<f32>() / bin as f32);
        scratch.get(..signal.len() / bin).unwrap_or_default()
    };
    let (mut count, mut first_rises) = (0, false);
    for_each_swing(binned, threshold, |start, swing, from, to| {
        let (half, rise) = ((from + to) / 2.0, to - from);
        let crossing =
            swing.windows(2).zip(start..).find(|(pair, _)| (pair[1] - half) * rise >= 0.0);
        if let (Some((pair, i)), Some(edge)) = (crossing, edges.get_mut(count)) {
            *edge = (i as f32 + 0.5 + (half - pair[0]) / (pair[1] - pair[0])) * bin as f32
                - signal.len() as f32 / 2.0;
            first_rises |= count == 0 && rise > 0.0;
            count += 1;
        }
    });
    (count, first_rises)
}

/// Gives `each` every rise or fall by over `threshold`: its start, its values, the first and the
/// last.
#[inline]
fn for_each_swing(signal: &[f32], threshold: f32, mut each: impl FnMut(usize, &[f32], f32, f32)) {
    let mut note = |from: (usize, f32), to: (usize, f32)| {
        each(from.0, signal.get(from.0..=to.0).unwrap_or_default(), from.1, to.1);
    };
    // The last turning point, and the furthest that the signal has gone from it.
    let start = (0, signal.first().copied().unwrap_or(0.0));
    let (mut turn, mut extreme) = (start, start);
    for point in signal.iter().copied().enumerate() {
        let swing = extreme.1 - turn.1;
        let onward = (point.1 - extreme.1) * 1.0_f32.copysign(swing);
        if onward > 0.0 {
            extreme = point;
        } else if swing.abs() < threshold {
            // Only at the start, before any edge: the signal may yet go either way.
            if -onward > swing.abs() {
                (turn, extreme) = (extreme, point);
            }
        } else if -onward >= threshold {
            note(turn, extreme);
            (turn, extreme) = (extreme, point);
        }
    }
    if (extreme.1 - turn.1).abs() >= threshold {
        note(turn, extreme);
    }
}

/// Whether much of the signal lingers at mid-grey, as it does where blur has merged short cells.
/// While every cell can be made out, all edges are about as steep.
pub(super) fn has_merged_cells(signal: &[f32]) -> bool {
    let (mut grey, mut swings, mut quickest) = (0, 0, signal.len());
    for_each_swing(signal, 0.3, |start, swing, from, to| {
        if start > 0 && start + swing.len() < signal.len() {
            let is_grey =
                |value: &&f32| (2.0 * **value - from - to).abs() < 0.6 * (to - from).abs();
            let pixels = swing.iter().filter(is_grey).count();
            (grey, swings, quickest) = (grey + pixels, swings + 1, quickest.min(pixels));
        }
    });
    4 * grey > signal.len() && 4 * grey > 5 * swings * (quickest + 1)
}

/// The fault of the optics, if one explains why no place was found.
pub(super) fn diagnose(signal: &[f32], exposure: &Exposure) -> Option<Refusal> {
    let energy = |lag: usize| {
        signal.iter().zip(signal.iter().skip(lag)).map(|(a, b)| (a - b) * (a - b)).sum::<f32>()
            / signal.len() as f32
    };
    // A sharp edge changes twice the energy over twice the distance; a ramp, four times; noise, the
    // same.
    let mean = signal.iter().sum::<f32>() / signal.len() as f32;
    let plateau = 2.0 * signal.iter().map(|value| (value - mean) * (value - mean)).sum::<f32>()
        / signal.len() as f32;
    let lags =
        (1..).map(|step: usize| step + step * step / 4).take_while(|&lag| 16 * lag < signal.len());
    let lag = lags.take_while(|&lag| energy(lag) < 0.3 * plateau).last();
    if exposure.is_clipped() {
        Some(Refusal::Saturated)
    } else if exposure.whole_numbers
        && exposure.range.abs() <= DARK_COUNTS
        && exposure.range.abs() > 1.0
    {
        Some(Refusal::TooDark)
    } else if slow_energy(signal) < BALANCED * larger(energy(1), energy(2)) {
        Some(Refusal::TooFine)
    } else if energy(2) < 1.3 * energy(1) && energy(1) > 0.02 {
        Some(Refusal::TooNoisy)
    } else {
        lag.filter(|&lag| energy(2 * lag) > 2.7 * energy(lag) && energy(4 * lag) > 0.6 * plateau)
            .map(|_| Refusal::TooBlurred)
    }
}

/// The energy in the bends of sums over blocks, which sloping light does not add to. For noise it is
/// that of the steps from pixel to pixel. No number if the signal is too short to have any.
fn slow_energy(signal: &[f32]) -> f32 {
    let (mut energy, mut count) = (0.0, 0.0);
    for three in signal.windows(3 * BLOCK) {
        let weight = |at: usize| if at / BLOCK == 1 { -2.0 } else { 1.0 };
        let bend: f32 = three.iter().enumerate().map(|(at, value)| weight(at) * value).sum();
        (energy, count) = (energy + bend * bend, count + 1.0);
    }
    energy / (count * (3 * BLOCK) as f32)
}
