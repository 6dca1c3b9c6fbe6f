//! Pictures against the kind of scene, and pictures of a disc that is not the track's.

use onetrack::{
    Design, Encoder, LineCode, Shape,
    simulate::{Camera, Simulator},
    vision::Picture,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Score;

const PICTURES: u64 = 40;

type Scene = (&'static str, Shape, u64, LineCode, fn(&mut Camera));

pub(crate) fn against_scenes() {
    use LineCode::{Manchester, Plain};
    let disc = Shape::disc(100.0, 8.0);
    fn close(camera: &mut Camera) {
        (camera.width, camera.height, camera.scale) = (640, 480, Some(9.0));
    }
    fn close_in_clutter(camera: &mut Camera) {
        close(camera);
        camera.clutter = true;
    }
    fn worst(camera: &mut Camera) {
        (camera.clutter, camera.blots, camera.gamma, camera.distortion) = (true, 6, 2.2, 0.03);
    }
    let scenes: [Scene; 15] = [
        ("Whole disc", disc, 360, Manchester, |_| {}),
        ("Whole disc, 3% distortion", disc, 360, Manchester, |c| c.distortion = 0.03),
        ("Whole disc, 12 blots", disc, 360, Manchester, |c| c.blots = 12),
        ("Whole disc, clutter", disc, 360, Manchester, |c| c.clutter = true),
        ("Whole disc, clutter, blots, gamma, distortion", disc, 360, Manchester, worst),
        ("The same, plain code", disc, 360, Plain, worst),
        ("Small black disc of 64 slots, clutter", disc, 64, Plain, |c| {
            (c.slotted, c.clutter, c.fill) = (true, true, 0.3)
        }),
        ("The same, over a dark ground", disc, 64, Plain, |c| (c.slotted, c.fill) = (true, 0.3)),
        ("Plain disc of 16, tilted by 30°", Shape::disc(100.0, 20.0), 16, Plain, |c| {
            (c.tilt, c.fill) = (30.0, 0.4)
        }),
        ("Short arc", disc, 512, Manchester, |c| {
            (c.width, c.height, c.scale) = (640, 480, Some(22.0))
        }),
        ("Arc", disc, 512, Manchester, close),
        ("Arc, clutter", disc, 512, Manchester, close_in_clutter),
        ("Strip", Shape::strip(1.0, 8.0), 1000, Manchester, close),
        ("Strip, plain code, clutter", Shape::strip(1.0, 8.0), 1000, Plain, close_in_clutter),
        ("Drum", Shape::drum(50.0, 8.0), 160, Manchester, close),
    ];
    let row = |&(name, shape, positions, code, adjust): &Scene| {
        let track = Design::new(shape).line_code(code).positions(positions).unwrap();
        let (mut rng, mut simulator, mut score) =
            (ChaCha8Rng::seed_from_u64(5), Simulator::new(&track, 5), Score::default());
        for setup in 0..PICTURES {
            let (mut camera, position) =
                (Camera::default(), rng.random_range(0.05..0.95) * positions as f64);
            (camera.setup, camera.tilt) = (setup, rng.random_range(0.0..30.0));
            adjust(&mut camera);
            let photo = simulator.photograph(&camera, position);
            let picture =
                Picture::new(&photo.pixels, photo.width, photo.height, photo.width).unwrap();
            score.add_reading(&track, &Encoder::new(&track).read(picture), position);
        }
        format!("| {name} | {score}")
    };
    println!("| Scene | {}", Score::HEADINGS);
    std::thread::scope(|scope| {
        scenes
            .each_ref()
            .map(|scene| scope.spawn(move || row(scene)))
            .map(|row| println!("{}", row.join().unwrap()))
    });
}

/// How often a whole disc is placed on a track of another size, with which it shares long stretches.
pub(crate) fn against_other_discs() {
    println!("| Code | 1 position more or fewer | 2 | 4 | 8 |\n|---|---|---|---|---|");
    for code in [LineCode::Plain, LineCode::Manchester] {
        let placed = [1, 2, 4, 8].map(|difference| {
            let placed = (0..PICTURES).filter(|&setup| is_mistaken(code, difference, setup));
            format!("{} of {PICTURES}", placed.count())
        });
        println!("| {} | {} |", code.name(), placed.join(" | "));
    }
}

fn is_mistaken(code: LineCode, difference: u64, setup: u64) -> bool {
    let mut rng = ChaCha8Rng::seed_from_u64(setup);
    let positions = rng.random_range(24..=256);
    let other = if rng.random() { positions + difference } else { positions - difference };
    let design = Design::new(Shape::disc(100.0, 8.0)).line_code(code);
    let [described, seen] = [positions, other].map(|count| design.positions(count).unwrap());

    let mut camera = Camera::default();
    (camera.width, camera.height) = (640, 480);
    (camera.setup, camera.tilt) = (setup, rng.random_range(0.0..30.0));
    let position = rng.random_range(0.0..other as f64);
    let photo = Simulator::new(&seen, setup).photograph(&camera, position);
    let picture = Picture::new(&photo.pixels, photo.width, photo.height, photo.width).unwrap();
    Encoder::new(&described).read(picture).is_ok()
}
