//! No samples, NaN and extremes included, lead to a panic or to a fix that is not a number.
#![no_main]

use std::sync::LazyLock;

use onetrack::{Design, Encoder, LineCode, Scanner, Settings, Shape, Track, encoder::QuickScan};

static TRACKS: LazyLock<[Track; 2]> = LazyLock::new(|| {
    let drum = Design::new(Shape::drum(50.0, 5.0)).line_code(LineCode::Manchester);
    [drum.positions(360), Design::new(Shape::strip(1.0, 5.0)).positions(100)].map(Result::unwrap)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, gain, bytes @ ..] = data else { return };
    let extremes =
        [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN, f32::MIN_POSITIVE];
    let sample = |&byte: &u8| {
        extremes
            .get(usize::from(byte))
            .copied()
            .unwrap_or(f32::from(byte) * f32::from(*gain as i8).exp2())
    };
    let samples: Vec<f32> = bytes.iter().map(sample).collect();

    let track = &TRACKS[usize::from(choice % 2)];
    let scanner = Scanner::with_code(track.pattern(), track.line_code()).unwrap();
    let scanner = scanner.reversed(choice & 2 != 0).inverted(choice & 4 != 0);
    let scanner = if choice & 8 != 0 {
        scanner.scale(samples.first().map_or(0.0, |first| first / 8.0))
    } else {
        scanner
    };
    let mut workspace = vec![f32::NAN; Scanner::workspace_len(samples.len())];
    let result = scanner.locate(&samples, &mut workspace);
    if let Ok(fix) = result {
        assert!(fix.index < track.positions() && (0.0..1.0).contains(&fix.fraction));
        assert!((0.0..0.1).contains(&fix.evidence.unwrap().uncertainty));
    }
    let inspection = scanner.inspect(&samples, &mut workspace);
    assert_eq!(inspection.result().map(|fix| fix.position()), result.map(|fix| fix.position()));
    assert!(inspection.cells().count() <= samples.len());

    let settings = Settings::new().reversed(choice & 2 != 0).inverted(choice & 4 != 0);
    let mut encoder = Encoder::with_settings(track, settings.max_step(3.0)).unwrap();
    for reading in [encoder.read(QuickScan(bytes)), encoder.read(QuickScan(&samples))] {
        assert!(reading.position.is_none_or(|at| (0.0..track.positions() as f64).contains(&at)));
    }
});
