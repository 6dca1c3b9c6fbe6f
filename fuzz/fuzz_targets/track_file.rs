//! A file that is accepted decodes its own windows, and survives being written and read again.
#![no_main]

use onetrack::Track;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(track) = Track::from_toml(text) else { return };
    let (pattern, n, positions) = (track.pattern(), track.pattern().order(), track.positions());
    for index in (0..positions.min(200)).chain(positions.saturating_sub(200)..positions) {
        let window: Vec<u8> = pattern.symbols_from(index).take(n).collect();
        assert!(
            pattern.index_of(&window) == Some(index) || (window.len() < n && !pattern.is_closed())
        );
    }
    assert_eq!(Track::from_toml(&track.to_toml()).unwrap().to_blob(), track.to_blob());
});
