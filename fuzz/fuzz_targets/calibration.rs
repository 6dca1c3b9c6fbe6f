//! A calibration file that is accepted survives being written again, and gives an angle that always
//! rises, by a whole turn in each lap.
#![no_main]

use std::sync::LazyLock;

use onetrack::{
    Encoder, Levels, Scan, Settings, Track, calibration::Calibration, encoder::QuickScan,
    frame::ReferenceColumn,
};

static TRACK: LazyLock<Track> =
    LazyLock::new(|| Track::from_toml(include_str!("../../tests/frozen/disc-1.toml")).unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for name in ["2", "zero"] {
        ReferenceColumn::new(name, true).feed(data);
    }
    let Ok(calibration) = Calibration::from_toml(&String::from_utf8_lossy(data)) else { return };
    let Ok(track) = TRACK.clone().calibrated(&calibration) else { return };
    let again = TRACK.clone().calibrated(&Calibration::from_toml(&calibration.to_toml()).unwrap());
    let blob = track.to_blob();
    assert_eq!(again.unwrap().to_blob(), blob);

    let track = Track::from_blob(&blob).unwrap();
    let mut encoder = Encoder::with_settings(&track, Settings::new().max_step(2.0)).unwrap();
    let scan = &data[..data.len().min(128)];
    _ = (encoder.read(Scan(scan)), encoder.read(QuickScan(scan)), encoder.read(Levels(&scan[..9])));

    let text = calibration.to_toml();
    if text.contains("[wiring]") {
        // The windows below are those of a row that is in order.
        return;
    }
    let (mut encoder, mut turned, mut last) = (Encoder::new(&track), 0.0, None);
    for index in 0..=track.positions() {
        let turn = u8::from(text.contains("inverted = true"));
        let symbols = track.pattern().symbols_from(index % track.positions()).take(9);
        let mut window: Vec<_> = symbols.map(|symbol| Some(symbol ^ turn)).collect();
        if text.contains("reversed = true") {
            window.reverse();
        }
        let degrees = encoder.read(&window[..]).degrees.unwrap();
        turned += last.replace(degrees).map_or(0.0, |last: f64| (degrees - last).rem_euclid(360.0));
    }
    assert!((turned - 360.0).abs() < 1e-6, "{turned}");
});
