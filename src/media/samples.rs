//! Samples of any type and colour model, as 8-bit grey.

use std::vec::Vec;

use image::{DynamicImage, GrayImage, metadata::Orientation};

use crate::vision::Picture;

/// The weights of Rec. 601, which JPEG uses.
const LUMA: [f32; 3] = [0.299, 0.587, 0.114];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Model {
    /// The first channel is the brightness.
    Grey,
    Rgb,
    Cmyk,
}

/// Where a picture's samples lie, and what they mean.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) model: Model,
    /// The channel of opacity. What is clear shows white, as paper would.
    pub(super) alpha: Option<usize>,
    /// From one pixel to the next, and from one of its channels to the next, in samples.
    pub(super) pixel_step: usize,
    pub(super) channel_step: usize,
}

impl Layout {
    /// Grey or RGB, and then any opacity, with each pixel's samples together.
    pub(super) fn interleaved(width: u32, height: u32, channels: usize) -> Self {
        Self {
            width,
            height,
            model: if channels < 3 { Model::Grey } else { Model::Rgb },
            alpha: channels.is_multiple_of(2).then_some(channels - 1),
            pixel_step: channels,
            channel_step: 1,
        }
    }

    /// Eight bits keep their levels.
    pub(super) fn shallow(self, samples: Vec<u8>) -> GrayImage {
        let level = |pixel| (self.level(pixel, 255.0, |at| samples[at].into()) + 0.5) as u8;
        let count = self.width as usize * self.height as usize;
        self.image(match (self.model, self.pixel_step, self.alpha) {
            (Model::Grey, 1, None) => samples,
            _ => (0..count).map(level).collect(),
        })
    }

    /// Deeper samples are scaled to fit. `white` is the most that their type can mean.
    pub(super) fn deep(self, white: f32, sample: impl Fn(usize) -> f32) -> GrayImage {
        let (width, height) = (self.width as usize, self.height as usize);
        self.image(Picture::narrow(width, height, |x, y| self.level(y * width + x, white, &sample)))
    }

    #[inline]
    fn level(&self, pixel: usize, white: f32, sample: impl Fn(usize) -> f32) -> f32 {
        let channel = |channel| sample(pixel * self.pixel_step + channel * self.channel_step);
        let luma = || LUMA[0] * channel(0) + LUMA[1] * channel(1) + LUMA[2] * channel(2);
        let level = match self.model {
            Model::Grey => channel(0),
            Model::Rgb => luma(),
            Model::Cmyk => (white - luma()) * (1.0 - channel(3) / white),
        };
        let opacity = self.alpha.map_or(1.0, |alpha| (channel(alpha) / white).min(1.0));
        level * opacity + white * (1.0 - opacity)
    }

    fn image(self, pixels: Vec<u8>) -> GrayImage {
        GrayImage::from_raw(self.width, self.height, pixels).expect("there is a level a pixel")
    }
}

pub(super) fn upright(grey: GrayImage, orientation: Option<Orientation>) -> GrayImage {
    let mut picture = DynamicImage::from(grey);
    picture.apply_orientation(orientation.unwrap_or(Orientation::NoTransforms));
    picture.into_luma8()
}
