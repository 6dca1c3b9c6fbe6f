//! Any bytes give only valid frames, in order, and the same ones however they are split. A
//! template that is suggested for them is one that a user could type.
#![no_main]

use onetrack::frame::{
    Container, Frame, Kind, LogBuffers, LogReader, Radix, TextFormat, TextReader,
};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, size, log @ ..] = data else { return };
    let (k, n) = [(2, 10), (2, 1), (3, 4), (256, 3)][usize::from(choice % 4)];
    let plain = TextFormat::new(k, n);
    let formats = [
        plain,
        plain.packed(Radix::Decimal),
        plain.packed(Radix::Hexadecimal).window(200),
        plain.column("window"),
        plain.column("2-5"),
        plain.only(Kind::Scans),
        plain.only(Kind::Steps),
        plain.only(Kind::Windows),
    ];
    let read = |size: usize| {
        let (mut text, mut samples, mut events, mut last_window) = ([0; 512], [0.0; 40], vec![], 0);
        let mut reader =
            TextReader::new(formats[usize::from(choice / 4 % 8)], &mut text, &mut samples);
        let mut each = |line: u64, frame: Result<Frame, _>| {
            if let Ok(Frame::Window(window)) = frame {
                assert!(
                    window.len() >= n
                        && window.iter().flatten().all(|&symbol| u16::from(symbol) < k)
                );
                assert!(std::mem::replace(&mut last_window, line) <= line);
            }
            events.push(format!("{line} {frame:?}"));
        };
        log.chunks(size).for_each(|chunk| reader.feed(chunk, &mut each));
        reader.finish(&mut each);
        events
    };
    assert_eq!(read(usize::from(*size) + 1), read(usize::MAX));

    // Only an input that asks for it pays for a whole log's buffers.
    if choice & 0x80 != 0 {
        let mut buffers = LogBuffers::default();
        let format = formats[usize::from(choice / 4 % 8)];
        let mut reader = LogReader::new(Container::Text, format, &mut buffers);
        reader.feed(log, |_| {}).unwrap();
        if let Some(layout) = reader.finish(|_| {}).suggested_layout() {
            assert_eq!(layout.to_string().parse(), Ok(layout));
        }
    }
});
