use onetrack::{
    Design, Encoder, Fix, LineCode, Refusal, Settings, Shape, Track,
    artwork::{Artwork, Format},
    simulate::{Camera, Photograph, Simulator},
    vision::{Picture, PictureError, Sighting},
};
use rand::RngExt;

use crate::{error, lfsr, track};

const DISC: Shape = Shape::disc(100.0, 8.0);

fn photograph(
    track: &Track,
    position: f64,
    setup: u64,
    adjust: impl Fn(&mut Camera),
) -> Photograph {
    let mut camera = Camera::default();
    (camera.width, camera.height, camera.setup, camera.tilt) =
        (640, 480, setup, 10.0 * (setup % 4) as f64);
    adjust(&mut camera);
    Simulator::new(track, setup).photograph(&camera, position)
}

fn picture(photo: &Photograph) -> Picture<'_> {
    Picture::new(&photo.pixels, photo.width, photo.height, photo.width).unwrap()
}

fn inspect(track: &Track, picture: Picture) -> Sighting {
    Encoder::new(track).inspect_picture(picture).unwrap()
}

fn read(track: &Track, photo: &Photograph) -> Result<Fix, Refusal> {
    inspect(track, picture(photo)).result()
}

fn assert_reads(seen: &Track, described: &Track, tolerance: f64, adjust: impl Fn(&mut Camera)) {
    for setup in 0..4 {
        let truth = (0.13 + 0.21 * setup as f64) * seen.positions() as f64;
        let error = read(described, &photograph(seen, truth, setup, &adjust))
            .map(|fix| error(seen, &fix, truth));
        assert!(
            error.is_ok_and(|error| error.abs() < tolerance),
            "{:?}, setup {setup}: {error:?}",
            seen.shape()
        );
    }
}

#[test]
fn whole_discs() {
    for track in [
        track(DISC, 150, LineCode::Manchester),
        track(DISC, 256, LineCode::Plain),
        track(Shape::disc(100.0, 20.0), 32, LineCode::Plain),
        track(DISC, 24, LineCode::Plain),
    ] {
        assert_reads(&track, &track, 0.005, |_| {});
    }
}

#[test]
fn close_ups_of_arcs_strips_and_drums() {
    for (shape, positions) in
        [(DISC, 512), (Shape::strip(1.0, 8.0), 1000), (Shape::drum(50.0, 8.0), 160)]
    {
        let track = track(shape, positions, LineCode::Manchester);
        assert_reads(&track, &track, 0.01, |camera| camera.scale = Some(9.0));
    }
}

#[test]
fn a_plain_drum_is_read_across_its_whole_face() {
    let track = track(Shape::drum(50.0, 10.0), 200, LineCode::Plain);
    assert_reads(&track, &track, 0.03, |camera| camera.scale = Some(7.0));
}

#[test]
fn a_curled_disc_is_refused_or_its_uncertainty_shows_it() {
    let (track, mut placed) = (track(DISC, 256, LineCode::Plain), 0);
    for (setup, curl) in [(0, 1.0), (1, 2.0), (2, 1.5), (3, 3.0), (1, 6.0), (2, 10.0)] {
        let mut photo = photograph(&track, 77.7, setup, |_| {});
        let flat = inspect(&track, picture(&photo));
        let [x0, y0] = flat.pose().unwrap().centre().unwrap();
        // Seen aslant, the lifted sides move across the picture, by `curl` pixels at the rim.
        let level = |i: usize| {
            let (x, y) = ((i % 640) as f64, (i / 640) as f64);
            let from = (x + curl * ((0.8 * (x - x0) + 0.6 * (y - y0)) / 190.0).powi(2)).min(638.0);
            let [left, right] =
                [0, 1].map(|side| f64::from(photo.pixels[i / 640 * 640 + from as usize + side]));
            (left + (right - left) * from.fract()).round() as u8
        };
        photo.pixels = (0..640 * 480).map(level).collect();
        match read(&track, &photo) {
            Ok(fix) => {
                let sigma = f64::from(fix.evidence.unwrap().uncertainty);
                assert!(
                    error(&track, &fix, 77.7).abs() < (3.0 * sigma).min(0.5),
                    "{curl}: {fix:?}"
                );
                placed += 1;
            }
            Err(refusal) => assert_eq!(refusal, Refusal::NotFlat, "{curl}"),
        }
    }
    assert!(placed >= 2);
}

#[test]
fn a_small_disc_is_not_taken_for_one_that_shares_a_stretch_with_it() {
    for (seen, described) in [(64, 48), (60, 48), (100, 98), (32, 30), (56, 50), (64, 60)] {
        let [seen, described] = [seen, described].map(crate::disc);
        for setup in 0..4 {
            let result = read(&described, &photograph(&seen, 9.0 * setup as f64, setup, |_| {}));
            assert!(result.is_err(), "{} positions: {result:?}", seen.positions());
        }
    }
}

#[test]
fn clutter_fingers_gamma_distortion_and_slots() {
    let track = track(DISC, 120, LineCode::Manchester);
    assert_reads(&track, &track, 0.03, |c| {
        (c.clutter, c.blots, c.gamma, c.distortion) = (true, 4, 2.2, 0.03)
    });
    assert_reads(&track, &track, 0.03, |c| (c.clutter, c.slotted) = (true, true));
}

#[test]
fn a_third_party_disc_that_is_only_roughly_measured() {
    let [seen, described] = [Shape::disc(60.0, 8.0), Shape::disc(50.0, 4.0)]
        .map(|shape| Design::new(shape).symbols(&lfsr()).unwrap());
    assert_reads(&seen, &described, 0.01, |_| {});
}

#[test]
fn exported_artwork_reads_back_through_a_warp() {
    let track = track(Shape::bored_disc(80.0, 8.0, 8.0), 200, LineCode::Manchester);
    let mut file = vec![];
    Artwork::new(&track).clock(true).write(Format::Png(600.0), &mut file).unwrap();
    let (print, mut rng) = (image::load_from_memory(&file).unwrap().into_luma8(), crate::rng());
    // The print, turned so that 40 degrees is on top, leaning back, and sampled 3 by 3 in each
    // pixel.
    let (sin, cos) = 40_f64.to_radians().sin_cos();
    let level = |x: f64, y: f64| {
        let (x, y) = (3.4 * x / (1.0 + y / 2500.0), 3.8 * y / (1.0 + y / 2500.0));
        let (x, y) = (
            x * cos - y * sin + f64::from(print.width()) / 2.0,
            x * sin + y * cos + f64::from(print.height()) / 2.0,
        );
        print.get_pixel_checked(x as u32, y as u32).map_or(255.0, |pixel| f64::from(pixel[0]))
    };
    let mut pixel = |i: u32| {
        let sum: f64 = (0..9)
            .map(|j| {
                level(
                    f64::from(i % 801) - 400.0 + f64::from(j % 3 - 1) / 3.0,
                    f64::from(i / 801) - 350.0 + f64::from(j / 3 - 1) / 3.0,
                )
            })
            .sum();
        (40.0 + sum / 15.0 + rng.random_range(-6.0..6.0)) as u8
    };
    let pixels: Vec<u8> = (0..801 * 701).map(&mut pixel).collect();
    // The last column is padding.
    let sighting = inspect(&track, Picture::new(&pixels, 800, 701, 801).unwrap());
    assert!((Encoder::new(&track).read(&sighting).degrees.unwrap() - 40.0).abs() < 0.01);
    let [x, y] = sighting.pose().unwrap().centre().unwrap();
    assert!((x - 400.0).hypot(y - 350.0) < 0.1);
}

#[test]
fn a_mirrored_disc_is_reported_as_such() {
    let track = track(DISC, 150, LineCode::Manchester);
    for scale in [None, Some(19.0)] {
        let photo =
            photograph(&track, 33.3, 1, |camera| (camera.mirrored, camera.scale) = (true, scale));
        assert_eq!(read(&track, &photo), Err(Refusal::Mirrored));
        let mut encoder = Encoder::with_settings(&track, Settings::new().reversed(true)).unwrap();
        assert!((encoder.read(picture(&photo)).position.unwrap() - 33.3).abs() < 0.01);
    }
}

#[test]
fn following_finds_the_band_where_it_was_or_anywhere_else() {
    let track = track(DISC, 150, LineCode::Manchester);
    let mut encoder = Encoder::with_settings(&track, Settings::new().max_step(60.0)).unwrap();
    // The camera stays where it is for the second picture, and has moved for the third.
    for (position, setup) in [(5.0, 2), (99.9, 2), (99.9, 3)] {
        let reading = encoder.read(picture(&photograph(&track, position, setup, |_| {})));
        assert!((reading.position.unwrap() - position).abs() < 0.005);
    }
}

#[test]
fn other_parts_and_blank_pictures_are_refused() {
    let track = track(DISC, 150, LineCode::Manchester);
    for other in
        [149, 151, 160, 128].map(|positions| crate::track(DISC, positions, LineCode::Manchester))
    {
        for setup in 0..3 {
            assert!(
                read(&track, &photograph(&other, 9.0, setup, |camera| camera.clutter = true))
                    .is_err(),
                "{} positions",
                other.positions()
            );
        }
    }
    for (level, side, cause) in
        [(0, 1, Refusal::TooDark), (0, 500, Refusal::TooDark), (255, 64, Refusal::Saturated)]
    {
        assert_eq!(
            inspect(&track, Picture::new(&vec![level; side * side], side, side, side).unwrap())
                .result(),
            Err(cause)
        );
    }
    assert_eq!(
        [(0, 1, 1), (4, 4, 3), (4, 5, 4)]
            .map(|(w, h, stride)| Picture::new(&[0; 16], w, h, stride).err()),
        [PictureError::Size, PictureError::Buffer, PictureError::Buffer].map(Some)
    );
}

#[test]
fn small_discs_are_read_at_a_tilt() {
    for positions in [16, 20] {
        let track = track(Shape::disc(100.0, 20.0), positions, LineCode::Plain);
        assert_reads(&track, &track, 0.005, |camera| camera.tilt = 30.0);
    }
}

#[test]
fn a_strip_is_read_at_under_two_pixels_a_cell_and_round_a_can() {
    let track = track(Shape::strip(1.0, 30.0), 95, LineCode::Plain);
    assert_reads(&track, &track, 0.1, |camera| (camera.scale, camera.blur) = (Some(1.7), 0.6));

    let mut photo = photograph(&track, 44.4, 0, |camera| camera.scale = Some(3.0));
    // The picture itself is rolled about an axis through its middle.
    let level = |at: usize| {
        let from = 319.5 + 230.0 * (((at % 640) as f64 - 319.5) / 230.0).clamp(-0.98, 0.98).asin();
        let [left, right] =
            [0, 1].map(|side| f64::from(photo.pixels[at / 640 * 640 + from as usize + side]));
        (left + (right - left) * from.fract()).round() as u8
    };
    photo.pixels = (0..640 * 480).map(level).collect();
    let fix = read(&track, &photo).unwrap();
    assert!(error(&track, &fix, 44.4).abs() < 0.05, "{fix:?}");
}
