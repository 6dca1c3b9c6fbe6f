//! What is in front of a simulated camera: the part, and whatever else is lying about.

use core::f64::consts::TAU;
use std::vec::Vec;

use super::{Camera, Ink, Simulator};

/// Of 1, the light from ink and from paper.
const INK: f64 = 0.14;
const PAPER: f64 = 0.84;

/// The patch of the part that one pixel sees.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    /// Symbols from the reference mark, and mm from the band's middle.
    pub(super) along: f64,
    pub(super) across: f64,
    /// The pixel's size in those units.
    pub(super) length: f64,
    pub(super) breadth: f64,
}

/// Something round in the background: plain, or toothed like a gear, or ringed.
struct Thing {
    centre: [f64; 2],
    radius: f64,
    teeth: f64,
    tones: [f64; 2],
}

pub(super) struct Scene {
    camera: Camera,
    pitch: f64,
    width: f64,
    /// Of the band's middle, if the whole disc is in view.
    radius: Option<f64>,
    things: Vec<Thing>,
    /// Each one's place along the track, size in mm, and tone.
    blots: Vec<[f64; 3]>,
    /// How the light slopes across the picture.
    slope: f64,
    /// A point on the edge of a shadow, and the way into it.
    shadow: [f64; 4],
    glare: [f64; 2],
}

impl Scene {
    /// `reach` is how many symbols may be in view.
    pub(super) fn new(
        setup: &mut Simulator,
        camera: &Camera,
        radius: Option<f64>,
        reach: f64,
    ) -> Self {
        let (pitch, width) = (setup.track.pitch(), setup.track.shape().width());
        let size = [camera.width as f64, camera.height as f64];
        let thing = |setup: &mut Simulator| Thing {
            centre: size.map(|size| setup.uniform(0.0, size)),
            radius: setup.uniform(0.02, 0.25) * size[1],
            teeth: setup.uniform(-40.0, 90.0).round(),
            tones: [setup.uniform(0.0, 0.5), setup.uniform(0.4, 1.0)],
        };
        let things = (0..if camera.clutter { 14 } else { 0 }).map(|_| thing(setup)).collect();
        let spread = if radius.is_some() { reach / 2.0 } else { reach / 12.0 };
        let blots = (0..camera.blots)
            .map(|_| {
                [
                    setup.uniform(-spread, spread),
                    width * setup.uniform(0.3, 0.9),
                    setup.uniform(0.0, 0.7),
                ]
            })
            .collect();
        let ([x, y], toward) =
            (size.map(|size| setup.uniform(0.3, 0.7) * size), setup.uniform(0.0, TAU));
        let (slope, glare) =
            (setup.uniform(-0.12, 0.12), size.map(|size| setup.uniform(0.2, 0.8) * size));
        Self {
            camera: *camera,
            pitch,
            width,
            radius,
            things,
            blots,
            slope,
            shadow: [x, y, toward.cos(), toward.sin()],
            glare,
        }
    }

    /// The light at a pixel that sees `spot`, with the track at `position`.
    pub(super) fn light(
        &self,
        [x, y]: [f64; 2],
        spot: Option<Spot>,
        position: f64,
        ink: &Ink,
    ) -> f32 {
        let (width, height) = (self.camera.width as f64, self.camera.height as f64);
        let surface = spot
            .and_then(|spot| self.part(spot, position, ink))
            .unwrap_or_else(|| self.background(x, y));
        let (u, v) = (2.0 * x / width - 1.0, 2.0 * y / height - 1.0);
        let mut light = (INK + (PAPER - INK) * surface)
            * (1.0 - 0.15 * (u * u + v * v))
            * (1.0 + self.slope * u);
        if self.camera.clutter {
            let depth =
                (x - self.shadow[0]) * self.shadow[2] + (y - self.shadow[1]) * self.shadow[3];
            let from_glare = ((x - self.glare[0]).powi(2) + (y - self.glare[1]).powi(2))
                / (0.08 * width).powi(2);
            light = light * (1.0 - 0.55 * (depth / 3.0).clamp(0.0, 1.0))
                + 0.6 / (1.0 + from_glare * from_glare);
        }
        light as f32
    }

    /// From 0 for ink to 1 for paper; none beyond the part's edge.
    fn part(&self, spot: Spot, position: f64, ink: &Ink) -> Option<f64> {
        let Spot { along, across, length, breadth } = spot;
        let is_hidden = |blot: &&[f64; 3]| ((along - blot[0]) * self.pitch).hypot(across) < blot[1];
        if let Some(blot) = self.blots.iter().find(is_hidden) {
            return Some(blot[2]);
        }
        let (ground, at) = (if self.camera.slotted { 0.0 } else { 1.0 }, position + along);
        let within = |middle: f64, width: f64| {
            ((width / 2.0 - (across - middle).abs()) / breadth + 0.5).clamp(0.0, 1.0)
        };
        let code = within(0.0, self.width);
        if code > 0.0 {
            return Some(
                ground + code * (1.0 - ink.mean(at - length / 2.0, at + length / 2.0) - ground),
            );
        }
        if !self.camera.clutter {
            return Some(ground);
        }
        let in_widths = across / self.width;
        if in_widths > 1.1 || (self.radius.is_none() && in_widths < -2.6) {
            return None;
        }
        let clock = within(-self.width, self.width / 2.0)
            * ((at * TAU).sin() / (length * TAU) + 0.5).clamp(0.0, 1.0);
        // A line of print in the margin, and a hub with spokes.
        let scribble =
            ((at * 1.7).floor() * 12.9 + (in_widths * 14.0).floor() * 78.2).sin() * 437.0;
        let print = (0.65..0.9).contains(&in_widths)
            && scribble.rem_euclid(1.0) < 0.4
            && (at * 0.02).sin() > 0.0;
        match self.radius.map(|radius| 1.0 + across / radius) {
            Some(from_centre) if from_centre < 0.1 => Some(0.05),
            Some(from_centre) if from_centre < 0.4 => Some(0.45 + 0.2 * (from_centre * 60.0).sin()),
            _ => Some((ground - if print { 1.0 } else { clock }).abs()),
        }
    }

    fn background(&self, x: f64, y: f64) -> f64 {
        let tone = |thing: &Thing| {
            let (dx, dy) = (x - thing.centre[0], y - thing.centre[1]);
            let out = (dx * dx + dy * dy).sqrt() / thing.radius;
            (out < 1.0).then(|| {
                let wave = if thing.teeth > 0.0 && out > 0.75 {
                    dy.atan2(dx) * thing.teeth
                } else {
                    out * thing.teeth
                };
                thing.tones[usize::from(wave.sin() > 0.0)]
            })
        };
        let grain = if self.camera.clutter {
            0.15 * (0.35 * x + 9.0 * (0.013 * y).sin()).sin()
        } else {
            0.0
        };
        self.things.iter().find_map(tone).unwrap_or(0.5 + grain)
    }
}
