//! A line sensor.

use std::vec::Vec;

use super::{blur::gaussian_taps, ink::Ink, simulator::Simulator};

/// The light is worked out at this many points in each pixel.
const FINE: usize = 8;
/// The share of the light that ink gives back, which a curve of tone shows.
const BLACK: f64 = 0.05;

/// A line sensor and its optics. The default is a 128-pixel array behind a 10-bit converter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LineSensor {
    /// The length of a scan.
    pub pixels: usize,
    /// Pixels for each symbol, at the middle.
    pub scale: f64,
    /// The standard deviation of the blur, in pixels.
    pub blur: f64,
    /// The sample under ink.
    pub dark: f64,
    /// The sample over bare paper, at the middle.
    pub light: f64,
    /// The sample at which the sensor saturates.
    pub full_scale: u16,
    /// The standard deviation of a sample.
    pub noise: f64,
    /// The share of the light that is lost at the ends.
    pub vignetting: f64,
    /// How far glare lifts the dark at one end, as a share of the contrast.
    pub glare: f64,
    /// The share of the field that one opaque smudge hides.
    pub dirt: f64,
    /// How far dark marks grow at each edge, in cells.
    pub spread: f64,
    /// By what share the scale at the ends differs from that at the middle.
    pub perspective: f64,
    /// What is added to even pixels, and taken from odd ones.
    pub odd_even: f64,
    /// How many pixels read zero.
    pub dead_pixels: usize,
    /// By what share the cells at both ends are narrower than at the middle, as on a curved part.
    pub curvature: f64,
    /// The sample goes as the light to one over this.
    pub gamma: f64,
    /// How much of its difference from its neighbours is added to each sample, as a camera does.
    pub sharpening: f64,
}

impl Default for LineSensor {
    fn default() -> Self {
        Self {
            pixels: 128,
            scale: 5.5,
            blur: 0.8,
            dark: 150.0,
            light: 850.0,
            full_scale: 1023,
            noise: 7.0,
            vignetting: 0.35,
            glare: 0.0,
            dirt: 0.0,
            spread: 0.0,
            perspective: 0.0,
            odd_even: 0.0,
            dead_pixels: 0,
            curvature: 0.0,
            gamma: 1.0,
            sharpening: 0.0,
        }
    }
}

impl Simulator<'_> {
    /// What `sensor` sees with its middle at `position`.
    ///
    /// # Panics
    /// If the sensor's scale is not above zero, or its blur is below it.
    pub fn scan(&mut self, sensor: &LineSensor, position: f64) -> Vec<u16> {
        assert!(sensor.scale > 0.0 && sensor.blur >= 0.0, "no sensor has this scale and blur");
        let smudge = self.uniform(-0.8, 0.8) * sensor.half_length();
        let glare_side = self.uniform(-1.0, 1.0).signum();

        let kernel = sensor.kernel();
        let sharp = self.paper_along(sensor, position, smudge, kernel.len() - FINE);
        let light_at = |(pixel, near): (usize, &[f64])| {
            let paper = near.iter().zip(&kernel).map(|(paper, tap)| paper * tap).sum();
            sensor.light_from(paper, pixel, glare_side)
        };
        let light: Vec<f64> =
            sharp.windows(kernel.len()).step_by(FINE).enumerate().map(light_at).collect();

        let sample = |pixel: usize| {
            let level = sensor.level(&light, pixel) + sensor.noise * self.gaussian();
            (level.round() as u16).min(sensor.full_scale)
        };
        let mut samples: Vec<u16> = (0..light.len()).map(sample).collect();
        for _ in 0..sensor.dead_pixels.min(sensor.pixels) {
            samples[self.uniform(0.0, sensor.pixels as f64) as usize] = 0;
        }
        samples
    }

    /// The share of bare paper at each of [`FINE`] points to a pixel, and at `margin` more, half of
    /// them beyond each end. The `smudge` is centred so many pixels from the middle.
    fn paper_along(
        &self,
        sensor: &LineSensor,
        position: f64,
        smudge: f64,
        margin: usize,
    ) -> Vec<f64> {
        let half = sensor.half_length();
        let points = sensor.pixels * FINE + margin;
        let from_middle = |point: usize| (point as f64 - (margin / 2) as f64) / FINE as f64 - half;
        let on_track = |point: usize| {
            let position = position + sensor.symbols_in(from_middle(point));
            self.part.on_ragged_track(self.track, position)
        };
        let borders: Vec<f64> = (0..=points).map(on_track).collect();
        let ink = Ink::new(self.track, borders[0] - 1.0, borders[points] + 1.0, sensor.spread);
        let paper = |point: usize| {
            let is_clear = (from_middle(point) - smudge).abs() >= sensor.dirt * half;
            if is_clear { 1.0 - ink.mean(borders[point], borders[point + 1]) } else { 0.0 }
        };
        (0..points).map(paper).collect()
    }
}

impl LineSensor {
    fn half_length(&self) -> f64 {
        self.pixels as f64 / 2.0
    }

    /// How many symbols lie between the middle and a point so many `pixels` from it.
    fn symbols_in(&self, pixels: f64) -> f64 {
        let u = pixels / self.half_length();
        pixels / self.scale / (1.0 + self.perspective / 2.0 * u)
            * (1.0 + self.curvature / 3.0 * u * u)
    }

    /// The blur and the pixel's own width together, in [`FINE`] taps to a pixel.
    fn kernel(&self) -> Vec<f64> {
        let blur = gaussian_taps(self.blur * FINE as f64);
        let mean_up_to = |end: usize| {
            blur.iter().take(end).skip(end.saturating_sub(FINE)).sum::<f64>() / FINE as f64
        };
        (1..blur.len() + FINE).map(mean_up_to).collect()
    }

    /// What a pixel makes of this share of bare `paper`, with glare, vignetting and tone.
    fn light_from(&self, paper: f64, pixel: usize, glare_side: f64) -> f64 {
        let u = (pixel as f64 + 0.5) / self.half_length() - 1.0;
        let glare = self.glare * (1.0 + glare_side * u) / 2.0;
        let light = (glare + (1.0 - glare) * paper) * (1.0 - self.vignetting * u * u);
        if self.gamma == 1.0 {
            return light;
        }
        (BLACK + (1.0 - BLACK) * light.max(0.0)).powf(1.0 / self.gamma)
    }

    /// A pixel's sample before noise, from the `light` at every pixel.
    fn level(&self, light: &[f64], pixel: usize) -> f64 {
        let own = light[pixel];
        let excess = |neighbour: usize| light.get(neighbour).unwrap_or(&own) - own;
        let sharpened = own - self.sharpening * (excess(pixel.wrapping_sub(1)) + excess(pixel + 1));
        let offset = if pixel.is_multiple_of(2) { self.odd_even } else { -self.odd_even };
        self.dark + (self.light - self.dark) * sharpened + offset
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn a_perfect_sensor_gives_the_share_of_paper_in_each_pixel() {
        let track = Design::new(Shape::disc(80.0, 8.0)).symbols(&[1, 1, 1, 0, 1, 0, 0, 0]).unwrap();
        let sensor = LineSensor {
            pixels: 8,
            scale: 2.0,
            blur: 0.0,
            dark: 100.0,
            light: 500.0,
            noise: 0.0,
            vignetting: 0.0,
            ..LineSensor::default()
        };
        // The pixels span positions 2.125 to 6.125.
        let samples = Simulator::new(&track, 1).scan(&sensor, 4.125);
        assert_eq!(samples, [100, 200, 500, 400, 100, 200, 500, 500]);
    }
}
