//! Whole simulated pictures, through an encoder. Each stage has its own tests beside its code.

use onetrack::{
    Design, Encoder, Fix, LineCode, Refusal, Settings, Shape, Track,
    artwork::{Artwork, Format},
    simulate::{Camera, Photograph, Simulator},
    vision::{Picture, Sighting},
};
use rand::RngExt;

use crate::{error, lfsr, track};

const DISC: Shape = Shape::disc(100.0, 8.0);

/// A set-up chooses the camera's place, the scene, and a tilt of 10 degrees for each step.
type Setups = &'static [u64];

/// Runs each of these functions on one set-up, and on three more as a long sweep.
macro_rules! sweeps {
    ($($name:ident),* $(,)?) => {
        mod one_setup {
            $(#[test]
            fn $name() {
                super::$name(&[2]);
            })*
        }
        mod more_setups {
            $(#[test]
            #[ignore = "a long sweep, which CI runs"]
            fn $name() {
                super::$name(&[0, 1, 3]);
            })*
        }
    };
}

sweeps!(
    whole_discs,
    close_ups_of_arcs_strips_and_drums,
    a_plain_drum_is_read_across_its_whole_face,
    clutter_fingers_gamma_distortion_and_slots,
    a_third_party_disc_that_is_only_roughly_measured,
    small_discs_are_read_at_a_tilt,
    a_strip_is_read_at_under_two_pixels_a_cell,
);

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

fn assert_reads(
    setups: Setups,
    seen: &Track,
    described: &Track,
    tolerance: f64,
    adjust: impl Fn(&mut Camera),
) {
    for &setup in setups {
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

fn whole_discs(setups: Setups) {
    for track in [
        track(DISC, 150, LineCode::Manchester),
        track(DISC, 256, LineCode::Plain),
        track(Shape::disc(100.0, 20.0), 32, LineCode::Plain),
        track(DISC, 24, LineCode::Plain),
    ] {
        assert_reads(setups, &track, &track, 0.005, |_| {});
    }
}

fn close_ups_of_arcs_strips_and_drums(setups: Setups) {
    for (shape, positions) in
        [(DISC, 512), (Shape::strip(1.0, 8.0), 1000), (Shape::drum(50.0, 8.0), 160)]
    {
        let track = track(shape, positions, LineCode::Manchester);
        assert_reads(setups, &track, &track, 0.01, |camera| camera.scale = Some(9.0));
    }
}

fn a_plain_drum_is_read_across_its_whole_face(setups: Setups) {
    let track = track(Shape::drum(50.0, 10.0), 200, LineCode::Plain);
    assert_reads(setups, &track, &track, 0.03, |camera| camera.scale = Some(7.0));
}

/// Checks a disc with each set-up and curl, and returns how many were placed.
fn curled_discs_placed(cases: &[(u64, f64)]) -> usize {
    let (track, mut placed) = (track(DISC, 256, LineCode::Plain), 0);
    for &(setup, curl) in cases {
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
    placed
}

#[test]
fn a_curled_disc_is_refused_or_its_uncertainty_shows_it() {
    assert_eq!(curled_discs_placed(&[(0, 1.0), (2, 10.0)]), 1);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn more_curled_discs_are_refused_or_their_uncertainty_shows_it() {
    assert!(curled_discs_placed(&[(1, 2.0), (2, 1.5), (3, 3.0), (1, 6.0)]) >= 1);
}

fn assert_small_disc_is_refused(seen: u64, described: u64, setup: u64) {
    let photo = photograph(&crate::disc(seen), 9.0 * setup as f64, setup, |_| {});
    let result = read(&crate::disc(described), &photo);
    assert!(result.is_err(), "{seen} positions, setup {setup}: {result:?}");
}

#[test]
fn a_small_disc_is_not_taken_for_one_that_shares_a_stretch_with_it() {
    assert_small_disc_is_refused(64, 60, 1);
    assert_small_disc_is_refused(32, 30, 2);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn more_small_discs_are_not_taken_for_one_another() {
    for (seen, described) in [(64, 48), (60, 48), (100, 98), (32, 30), (56, 50), (64, 60)] {
        (0..4).for_each(|setup| assert_small_disc_is_refused(seen, described, setup));
    }
}

fn clutter_fingers_gamma_distortion_and_slots(setups: Setups) {
    let track = track(DISC, 120, LineCode::Manchester);
    assert_reads(setups, &track, &track, 0.03, |c| {
        (c.clutter, c.blots, c.gamma, c.distortion) = (true, 4, 2.2, 0.03)
    });
    assert_reads(setups, &track, &track, 0.03, |c| (c.clutter, c.slotted) = (true, true));
}

fn a_third_party_disc_that_is_only_roughly_measured(setups: Setups) {
    let [seen, described] = [Shape::disc(60.0, 8.0), Shape::disc(50.0, 4.0)]
        .map(|shape| Design::new(shape).symbols(&lfsr()).unwrap());
    assert_reads(setups, &seen, &described, 0.01, |_| {});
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

fn assert_other_part_is_refused(positions: u64, setup: u64) {
    let [seen, described] = [positions, 150].map(|count| track(DISC, count, LineCode::Manchester));
    let result = read(&described, &photograph(&seen, 9.0, setup, |camera| camera.clutter = true));
    assert!(result.is_err(), "{positions} positions, setup {setup}: {result:?}");
}

#[test]
fn another_part_in_clutter_is_refused() {
    assert_other_part_is_refused(149, 0);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn more_parts_in_clutter_are_refused() {
    for positions in [149, 151, 160, 128] {
        (0..3).for_each(|setup| assert_other_part_is_refused(positions, setup));
    }
}

#[test]
fn a_manchester_disc_with_two_symbols_the_wrong_way_round_is_another() {
    let described = track(Shape::disc(100.0, 14.0), 64, LineCode::Manchester);
    let symbols = crate::symbols(&described);
    let design = Design::new(described.shape()).line_code(LineCode::Manchester);
    let turned = |at: usize| {
        let mut symbols = symbols.clone();
        symbols[at] ^= 1;
        symbols[at + 25] ^= 1;
        design.symbols(&symbols).ok()
    };
    let seen = (10..30).find_map(turned).unwrap();
    let photo = photograph(&seen, 3.0, 1, |camera| (camera.width, camera.height) = (320, 240));
    assert_eq!(read(&described, &photo), Err(Refusal::NotOnTrack));
}

#[test]
fn blank_pictures_are_refused_with_their_cause() {
    let track = track(DISC, 150, LineCode::Manchester);
    for (level, side, cause) in
        [(0, 1, Refusal::TooDark), (0, 500, Refusal::TooDark), (255, 64, Refusal::Saturated)]
    {
        let pixels = vec![level; side * side];
        let picture = Picture::new(&pixels, side, side, side).unwrap();
        assert_eq!(inspect(&track, picture).result(), Err(cause));
    }
}

#[test]
fn a_strip_in_the_corner_of_a_large_picture_is_off_centre() {
    let track = track(Shape::strip(1.0, 8.0), 1000, LineCode::Manchester);
    let corner = photograph(&track, 500.0, 1, |camera| {
        (camera.width, camera.height, camera.scale) = (320, 240, Some(6.0));
    });
    assert!(read(&track, &corner).is_ok());
    let mut pixels = vec![180; 2000 * 1600];
    for (row, part) in pixels.chunks_mut(2000).zip(corner.pixels.chunks(320)) {
        row[..320].copy_from_slice(part);
    }
    let reading = Encoder::new(&track).read(Picture::new(&pixels, 2000, 1600, 2000).unwrap());
    assert_eq!(reading.reason, Some(Refusal::OffCentre));
}

#[test]
fn an_arc_whose_code_reads_the_same_backwards_is_told_by_its_curve() {
    // A Manchester disc's cells are symmetrical about its seam.
    let track = track(DISC, 128, LineCode::Manchester);
    let photo = photograph(&track, 0.0, 372_028, |camera| {
        (camera.width, camera.height, camera.scale, camera.tilt) = (400, 300, Some(15.28), 18.74);
    });
    assert!(error(&track, &read(&track, &photo).unwrap(), 0.0).abs() < 0.01);
}

#[test]
fn a_small_disc_in_strong_noise_is_read_if_every_symbol_agrees() {
    let track = track(DISC, 12, LineCode::Manchester);
    let photo = photograph(&track, 6.2, 851_603, |camera| {
        (camera.width, camera.height, camera.fill) = (400, 300, 0.54);
        (camera.noise, camera.tilt) = (25.0, 6.0);
    });
    assert!(error(&track, &read(&track, &photo).unwrap(), 6.2).abs() < 0.02);
}

fn small_discs_are_read_at_a_tilt(setups: Setups) {
    for positions in [16, 20] {
        let track = track(Shape::disc(100.0, 20.0), positions, LineCode::Plain);
        assert_reads(setups, &track, &track, 0.005, |camera| camera.tilt = 30.0);
    }
}

fn a_strip_is_read_at_under_two_pixels_a_cell(setups: Setups) {
    let track = track(Shape::strip(1.0, 30.0), 95, LineCode::Plain);
    assert_reads(setups, &track, &track, 0.1, |camera| {
        (camera.scale, camera.blur) = (Some(1.7), 0.6)
    });
}

#[test]
fn a_strip_is_read_round_a_can() {
    let track = track(Shape::strip(1.0, 30.0), 95, LineCode::Plain);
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
