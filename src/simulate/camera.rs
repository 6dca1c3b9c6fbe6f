//! The settings of a simulated camera, and the picture that it gives.

use std::vec::Vec;

/// A camera and what it is pointed at. The default looks at a whole disc on plain paper.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// Pixels for each symbol in a close-up. With none, a disc is seen whole, and a strip or a
    /// drum at 5 pixels a cell.
    pub scale: Option<f64>,
    /// The share of the picture's shorter side that a whole disc spans.
    pub fill: f64,
    /// Degrees from square-on.
    pub tilt: f64,
    /// The standard deviation of the blur, in pixels.
    pub blur: f64,
    /// The standard deviation of a pixel, out of 255.
    pub noise: f64,
    /// Barrel distortion: by what share a corner of the picture is drawn in.
    pub distortion: f64,
    /// The exponent of the camera's tone curve; 1 is linear.
    pub gamma: f64,
    /// How many fingers or specks lie on the band.
    pub blots: usize,
    /// Whether there is a busy background, a hub, print, a clock ring, a hard shadow and glare.
    pub clutter: bool,
    /// Whether the part is black with bright slots, and not ink on paper.
    pub slotted: bool,
    /// Whether the part is seen from behind.
    pub mirrored: bool,
    /// Chooses the camera's place and the scene, which then stay the same from frame to frame.
    pub setup: u64,
}

impl Default for Camera {
    fn default() -> Self {
        Self {
            width: 1280,
            height: 960,
            scale: None,
            fill: 0.78,
            tilt: 15.0,
            blur: 0.8,
            noise: 3.0,
            distortion: 0.0,
            gamma: 1.0,
            blots: 0,
            clutter: false,
            slotted: false,
            mirrored: false,
            setup: 0,
        }
    }
}

/// A simulated picture: rows of grey pixels, from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Photograph {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// `width * height` of them.
    pub pixels: Vec<u8>,
}
