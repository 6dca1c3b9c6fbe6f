//! What is in front of a simulated camera: the part, and whatever else is lying about.
//!
//! A tone runs from 0 for ink to 1 for paper. The sizes and tones of the clutter are arbitrary, but
//! the figures in the manual were measured with them.

use core::f64::consts::TAU;
use std::vec::Vec;

use super::{camera::Camera, ink::Ink, simulator::Simulator};

/// Of 1, the light from ink and from paper.
const INK: f64 = 0.14;
const PAPER: f64 = 0.84;
/// The share of the light that is lost at the middle of each side of the picture.
const VIGNETTING: f64 = 0.15;
/// How many wheels lie in a cluttered background.
const WHEELS: usize = 14;

/// The patch of the part that one pixel sees.
#[derive(Clone, Copy)]
pub(super) struct Footprint {
    /// Symbols from where the position is taken, and mm from the band's middle.
    pub(super) along: f64,
    pub(super) across: f64,
    /// The pixel's size in those units.
    pub(super) length: f64,
    pub(super) breadth: f64,
}

impl Footprint {
    /// The share of it that lies on a ring or a stripe with this `middle` and `width`, in mm.
    fn share_on(&self, middle: f64, width: f64) -> f64 {
        ((width / 2.0 - (self.across - middle).abs()) / self.breadth + 0.5).clamp(0.0, 1.0)
    }
}

/// Something round in the background, which has rings, and teeth too if their number is above zero.
struct Wheel {
    centre: [f64; 2],
    radius: f64,
    teeth: f64,
    tones: [f64; 2],
}

impl Wheel {
    fn tone(&self, x: f64, y: f64) -> Option<f64> {
        let (dx, dy) = (x - self.centre[0], y - self.centre[1]);
        let radii = (dx * dx + dy * dy).sqrt() / self.radius;
        (radii < 1.0).then(|| {
            let is_toothed = self.teeth > 0.0 && radii > 0.75;
            let phase = self.teeth * if is_toothed { dy.atan2(dx) } else { radii };
            self.tones[usize::from(phase.sin() > 0.0)]
        })
    }
}

/// A finger or a speck, centred on the band's middle.
struct Blot {
    /// In symbols from where the position is taken.
    along: f64,
    /// In mm.
    radius: f64,
    tone: f64,
}

/// A half of the picture that is in shade.
struct Shadow {
    /// A pixel on its edge, and the unit vector into it.
    edge: [f64; 2],
    inward: [f64; 2],
}

pub(super) struct Scene {
    camera: Camera,
    /// Of a symbol and of the band, in mm.
    pitch: f64,
    band_width: f64,
    /// Of the band's middle, if the whole disc is in view.
    radius: Option<f64>,
    wheels: Vec<Wheel>,
    blots: Vec<Blot>,
    /// The share by which the light is stronger at the right of the picture.
    light_slope: f64,
    shadow: Shadow,
    /// The pixel at the middle of a patch of glare.
    glare: [f64; 2],
}

impl Scene {
    /// Draws the scene from `setup`. `reach` is how many symbols may be in view.
    pub(super) fn new(
        setup: &mut Simulator,
        camera: &Camera,
        radius: Option<f64>,
        reach: f64,
    ) -> Self {
        let (pitch, band_width) = (setup.track.pitch(), setup.track.shape().width());
        let size = [camera.width as f64, camera.height as f64];

        let wheel = |_| Wheel {
            centre: size.map(|size| setup.uniform(0.0, size)),
            radius: setup.uniform(0.02, 0.25) * size[1],
            teeth: setup.uniform(-40.0, 90.0).round(),
            tones: [setup.uniform(0.0, 0.5), setup.uniform(0.4, 1.0)],
        };
        let wheels = (0..if camera.clutter { WHEELS } else { 0 }).map(wheel).collect();

        let furthest_blot = if radius.is_some() { reach / 2.0 } else { reach / 12.0 };
        let blot = |_| Blot {
            along: setup.uniform(-furthest_blot, furthest_blot),
            radius: band_width * setup.uniform(0.3, 0.9),
            tone: setup.uniform(0.0, 0.7),
        };
        let blots = (0..camera.blots).map(blot).collect();

        let edge = size.map(|size| setup.uniform(0.3, 0.7) * size);
        let angle = setup.uniform(0.0, TAU);
        let shadow = Shadow { edge, inward: [angle.cos(), angle.sin()] };
        let light_slope = setup.uniform(-0.12, 0.12);
        let glare = size.map(|size| setup.uniform(0.2, 0.8) * size);
        Self {
            camera: *camera,
            pitch,
            band_width,
            radius,
            wheels,
            blots,
            light_slope,
            shadow,
            glare,
        }
    }

    /// The light at a pixel that sees `footprint`, with the track at `position`.
    pub(super) fn light(
        &self,
        [x, y]: [f64; 2],
        footprint: Option<Footprint>,
        position: f64,
        ink: &Ink,
    ) -> f32 {
        let (width, height) = (self.camera.width as f64, self.camera.height as f64);
        let tone = footprint
            .and_then(|footprint| self.part_tone(footprint, position, ink))
            .unwrap_or_else(|| self.background_tone(x, y));
        let (u, v) = (2.0 * x / width - 1.0, 2.0 * y / height - 1.0);
        let light = (INK + (PAPER - INK) * tone)
            * (1.0 - VIGNETTING * (u * u + v * v))
            * (1.0 + self.light_slope * u);
        if !self.camera.clutter {
            return light as f32;
        }
        let Shadow { edge, inward } = self.shadow;
        let depth = (x - edge[0]) * inward[0] + (y - edge[1]) * inward[1];
        let shade = 0.55 * (depth / 3.0).clamp(0.0, 1.0);
        let from_glare =
            ((x - self.glare[0]).powi(2) + (y - self.glare[1]).powi(2)) / (0.08 * width).powi(2);
        let glare = 0.6 / (1.0 + from_glare * from_glare);
        (light * (1.0 - shade) + glare) as f32
    }

    /// There is none beyond the part's edge.
    fn part_tone(&self, footprint: Footprint, position: f64, ink: &Ink) -> Option<f64> {
        let Footprint { along, across, length, .. } = footprint;
        let covers = |blot: &&Blot| ((along - blot.along) * self.pitch).hypot(across) < blot.radius;
        if let Some(blot) = self.blots.iter().find(covers) {
            return Some(blot.tone);
        }
        let ground = if self.camera.slotted { 0.0 } else { 1.0 };
        let at = position + along;
        let on_band = footprint.share_on(0.0, self.band_width);
        if on_band > 0.0 {
            let code = 1.0 - ink.mean(at - length / 2.0, at + length / 2.0);
            return Some(ground + on_band * (code - ground));
        }
        if self.camera.clutter {
            self.tone_beside_band(footprint, at, ground)
        } else {
            Some(ground)
        }
    }

    /// A cluttered part has a line of print outside the band, and a clock ring and a hub inside it.
    fn tone_beside_band(&self, footprint: Footprint, at: f64, ground: f64) -> Option<f64> {
        let in_widths = footprint.across / self.band_width;
        if in_widths > 1.1 || (self.radius.is_none() && in_widths < -2.6) {
            return None;
        }
        match self.radius.map(|radius| 1.0 + footprint.across / radius) {
            Some(radii) if radii < 0.1 => return Some(0.05),
            Some(radii) if radii < 0.4 => return Some(0.45 + 0.2 * (radii * 60.0).sin()),
            _ => {}
        }
        // A hash of the place on a grid stands in for lettering.
        let hash = ((at * 1.7).floor() * 12.9 + (in_widths * 14.0).floor() * 78.2).sin() * 437.0;
        let is_lettered = (0.65..0.9).contains(&in_widths)
            && hash.rem_euclid(1.0) < 0.4
            && (at * 0.02).sin() > 0.0;
        let tick = ((at * TAU).sin() / (footprint.length * TAU) + 0.5).clamp(0.0, 1.0);
        let clock = footprint.share_on(-self.band_width, self.band_width / 2.0) * tick;
        Some((ground - if is_lettered { 1.0 } else { clock }).abs())
    }

    fn background_tone(&self, x: f64, y: f64) -> f64 {
        if !self.camera.clutter {
            return 0.5;
        }
        let wood_grain = || 0.5 + 0.15 * (0.35 * x + 9.0 * (0.013 * y).sin()).sin();
        self.wheels.iter().find_map(|wheel| wheel.tone(x, y)).unwrap_or_else(wood_grain)
    }
}
