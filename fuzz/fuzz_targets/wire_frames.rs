//! Whatever comes first, the next true frame is read. The bytes are also sent as a message with a
//! true checksum, to reach what lies behind it.
#![no_main]

use onetrack::frame::{Frame, Payload, WireEncoder, WireReader};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut message = data[..data.len().min(240)].to_vec();
    message.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&message).to_le_bytes());
    let stuffed =
        message.split(|&byte| byte == 0).flat_map(|run| [&[run.len() as u8 + 1], run].concat());
    let window: Vec<Option<u8>> =
        data.iter().take(300).map(|&byte| (byte != 7).then_some(byte)).collect();
    let mut stream = [data, &[0]].concat();
    stream.extend(stuffed);
    stream.extend(
        WireEncoder::new().to_slice(Payload::Window(&window), None, &mut [0; 1024]).unwrap(),
    );

    let (mut buffer, mut samples, mut ends_well) = ([0; 1024], [0.0; 64], false);
    WireReader::new(&mut buffer, &mut samples).feed(&stream, |frame| {
        ends_well = frame.is_ok_and(|wire| wire.frame == Frame::Window(&window));
    });
    assert!(ends_well);
});
