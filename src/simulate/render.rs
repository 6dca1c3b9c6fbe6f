//! Takes a picture: the light from the scene at each pixel, then blur, tone and noise.

use std::vec::Vec;

use super::{
    blur::blurred,
    camera::{Camera, Photograph},
    ink::Ink,
    scene::{Footprint, Scene},
    simulator::Simulator,
    view::{OnPart, View},
};

impl Simulator<'_> {
    /// What `camera` sees when the track is at `position`. That is the place straight above the centre
    /// of a whole disc, and the one at the middle of a close-up, even if that shows the centre too.
    ///
    /// # Panics
    /// If the camera's size or scale is not above zero, or its blur is below it.
    pub fn photograph(&mut self, camera: &Camera, position: f64) -> Photograph {
        let &Camera { width, height, .. } = camera;
        let size = width.min(height) as f64 * camera.scale.unwrap_or(camera.fill);
        assert!(size > 0.0 && camera.blur >= 0.0, "no camera has this size, scale and blur");

        let sharp = self.light_at_each_pixel(camera, self.on_track(position));
        let expose = |light: f32| {
            let level = 255.0 * f64::from(light).max(0.0).powf(1.0 / camera.gamma);
            (level + camera.noise * self.gaussian()).round() as u8
        };
        let pixels = blurred(&sharp, width, height, camera.blur).into_iter().map(expose).collect();
        Photograph { width, height, pixels }
    }

    fn light_at_each_pixel(&self, camera: &Camera, position: f64) -> Vec<f32> {
        // The set-up has a seed of its own, so that it stays the same from frame to frame.
        let mut setup = Simulator::new(self.track, camera.setup);
        let view = View::new(&mut setup, camera);
        let reach = view.reach();
        let reach_on_track = reach.min(self.track.positions() as f64);
        let scene = Scene::new(&mut setup, camera, view.whole_disc_radius(), reach_on_track);
        let ink = Ink::new(self.track, position - reach, position + reach, 0.0);
        let reference = view.reference();

        // A footprint reaches to what the pixels to the right and below see.
        let footprint = |here: Option<OnPart>, right: Option<OnPart>, below: Option<OnPart>| {
            let (here, right, below) = (here?, right?, below?);
            let along_to = |other: OnPart| view.shortest_way(other.along - here.along);
            Some(Footprint {
                along: view.shortest_way(here.along - reference),
                across: here.across,
                length: along_to(right).hypot(along_to(below)).max(1e-6),
                breadth: (right.across - here.across).hypot(below.across - here.across).max(1e-9),
            })
        };
        let row = |y: usize| -> Vec<_> {
            (0..=camera.width).map(|x| view.seen_by(x as f64, y as f64)).collect()
        };
        let mut light = Vec::with_capacity(camera.width * camera.height);
        let mut below = row(0);
        for y in 0..camera.height {
            let here = core::mem::replace(&mut below, row(y + 1));
            light.extend((0..camera.width).map(|x| {
                let footprint = footprint(here[x], here[x + 1], below[x]);
                scene.light([x as f64, y as f64], footprint, position, &ink)
            }));
        }
        light
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape};

    #[test]
    fn the_middle_of_a_close_up_shows_the_symbol_at_the_position() {
        let camera = Camera { width: 25, height: 25, scale: Some(9.0), ..Camera::default() };
        for shape in [Shape::strip(1.0, 8.0), Shape::disc(100.0, 8.0), Shape::drum(50.0, 8.0)] {
            let track = Design::new(shape).positions(100).unwrap();
            let mut simulator = Simulator::new(&track, 1);
            for (index, symbol) in (40..52).zip(track.pattern().symbols_from(40)) {
                let photo = simulator.photograph(&camera, f64::from(index) + 0.5);
                assert_eq!(photo.pixels[12 * 25 + 12] < 128, symbol == 1, "{shape:?} at {index}");
            }
        }
    }
}
