//! No picture leads to a panic, a hang or a fix off the track. The bytes are drawn as a bent and
//! slanted band of bars, since noise would never get past the first stage.
#![no_main]

use std::sync::LazyLock;

use onetrack::{Design, Encoder, Settings, Shape, Track, vision::Picture};

static TRACKS: LazyLock<[Track; 3]> = LazyLock::new(|| {
    [Shape::strip(1.0, 5.0), Shape::disc(80.0, 5.0), Shape::drum(80.0, 5.0)]
        .map(|shape| Design::new(shape).positions(256).unwrap())
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, bend, slant, height, profile @ ..] = data else { return };
    let (width, height) = (profile.len().min(300), usize::from(height % 64));
    let pixel = |i: usize| {
        let (x, y) = ((i % width) as f32, (i / width) as f32 - height as f32 / 2.0);
        let across = y - f32::from(*bend as i8) * (x / width as f32 - 0.5).powi(2);
        let along = x + across * f32::from(*slant as i8) / 100.0;
        profile.get(along as usize).filter(|_| across.abs() < 10.0).copied().unwrap_or(200)
    };
    let pixels: Vec<u8> = (0..width * height).map(pixel).collect();
    let (Ok(picture), track) =
        (Picture::new(&pixels, width, height, width), &TRACKS[usize::from(choice % 3)])
    else {
        return;
    };

    // An encoder that follows starts its second search from the pose of any first fix.
    let mut encoder = Encoder::with_settings(track, Settings::new().max_step(8.0)).unwrap();
    for _ in 0..2 {
        let Ok(fix) = encoder.inspect_picture(picture).unwrap().result() else { return };
        assert!(fix.index < 256 && (0.0..1.0).contains(&fix.fraction));
    }
});
