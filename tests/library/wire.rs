use onetrack::{
    Direction, Encoder, LineCode, Reading, Refusal, Scan, Settings, Shape, StoreError, Unit,
    Window,
    bitvec::prelude::*,
    encoder::QuickScan,
    frame::{
        Container, Frame, LogBuffers, LogReader, Payload, Report, SCAN_REQUEST, Skip, TextFormat,
        WireEncoder, WireReader,
    },
    locate::Mismatch,
    simulate::{LineSensor, Simulator},
};
use proptest::prelude::*;

const WINDOW: [Option<u8>; 10] =
    [Some(1), Some(0), None, Some(1), Some(1), Some(0), Some(0), Some(0), Some(1), Some(1)];
const PAYLOADS: [Payload; 4] = [
    Payload::Window(&WINDOW),
    Payload::Scan8(&[0, 7, 255]),
    Payload::Scan16(&[0, 1023, 256]),
    Payload::Step(1, Direction::Backward),
];

fn encode(payloads: &[Payload]) -> Vec<Vec<u8>> {
    let mut encoder = WireEncoder::new();
    (0..)
        .zip(payloads)
        .map(|(i, &payload)| {
            encoder
                .to_slice(payload, (i % 2 == 1).then_some(i * 1000), &mut [0; 4096])
                .unwrap()
                .to_vec()
        })
        .collect()
}

/// Each frame's counter, the frames missed before it, and the rest as text.
fn read(bytes: &[u8]) -> Vec<(u32, u32, String)> {
    let (mut buffer, mut samples, mut frames) = ([0; 4096], [0.0; 1024], vec![]);
    let mut reader = WireReader::new(&mut buffer, &mut samples);
    for chunk in bytes.chunks(5) {
        reader.feed(chunk, |frame| {
            frames.extend(frame.map(|wire| {
                (
                    wire.counter,
                    wire.missed,
                    format!("{:?} {:?} {}", wire.frame, wire.micros, wire.restarted),
                )
            }))
        });
    }
    frames
}

#[test]
fn format_1_is_frozen() {
    let frozen = include_bytes!("../frozen/frames-1.bin");
    assert_eq!(encode(&PAYLOADS).concat(), frozen);
    let texts: Vec<String> = read(frozen).into_iter().map(|(_, _, text)| text).collect();
    let window = format!("{:?} None false", Frame::Window(&WINDOW));
    assert_eq!(
        texts,
        [
            &window,
            "Scan([0.0, 7.0, 255.0]) Some(1000) false",
            "Scan([0.0, 1023.0, 256.0]) None false",
            "Step(1, Backward) Some(3000) false"
        ]
    );
}

#[test]
fn format_2_is_frozen_and_leaves_older_frames_in_format_1() {
    let frozen = include_bytes!("../frozen/frames-2.bin");
    assert_eq!(encode(&[PAYLOADS[0], Payload::Levels(&[0, 1023, 256])]).concat(), frozen);
    assert_eq!(frozen[..19], include_bytes!("../frozen/frames-1.bin")[..19]);
    assert_eq!(read(frozen)[1].2, "Levels([0.0, 1023.0, 256.0]) Some(1000) false");
}

/// The readings in a stream of reports, by a host that has another track.
fn relayed(bytes: &[u8]) -> Vec<Reading> {
    let (mut host, mut buffers, mut readings) =
        (Encoder::new(crate::disc(16)), LogBuffers::default(), vec![]);
    let mut reader = LogReader::new(Container::Any, TextFormat::new(2, 4), &mut buffers);
    let fed = reader.feed(bytes, |item| {
        assert_eq!(item.frame, Err(Skip::Report));
        readings.push(host.relay(item.report.unwrap(), item.origin));
    });
    fed.map(|()| readings).unwrap()
}

#[test]
fn reports_are_frozen() {
    let (frozen, track) = (include_bytes!("../frozen/reports-2.bin"), crate::disc(256));
    let mut device = Encoder::new(&track);
    let readings = [device.read(crate::word(&track, 64, 24)), device.read(Refusal::TooDark)];
    let reports = readings.each_ref().map(Report::from);
    assert_eq!(encode(&reports.each_ref().map(Payload::Report)).concat(), frozen);
    let [placed, refused] = relayed(frozen)[..] else { panic!("there are two") };
    assert_eq!((placed, refused.reason), (readings[0], Some(Refusal::TooDark)));
    assert!(read(frozen).is_empty() && SCAN_REQUEST == b"onetrack scans\n");
}

#[test]
fn format_3_is_frozen_and_is_only_for_turns_in_doubt() {
    let (frozen, track) = (include_bytes!("../frozen/reports-3.bin"), crate::disc(256));
    let settings = Settings::new().max_speed(1.0, Unit::Turns);
    let mut device = Encoder::with_settings(&track, settings).unwrap();
    let readings = [(64, 0), (65, 1_000_000)]
        .map(|(index, micros)| device.read_at(crate::word(&track, index, 24), micros));
    let reports = readings.each_ref().map(Report::from);
    assert_eq!(encode(&reports.each_ref().map(Payload::Report)).concat(), frozen);
    let relayed: Vec<_> =
        relayed(frozen).iter().map(|fix| (fix.index, fix.turns_in_doubt)).collect();
    assert_eq!(relayed, [(Some(64), false), (Some(65), true)]);
    let versions = frozen.split(|&byte| byte == 0).filter_map(|frame| frame.get(1).copied());
    assert!(versions.eq([2, 3]));
}

#[test]
fn a_report_carries_the_devices_own_reading() {
    let track = crate::track(Shape::drum(100.0, 8.0), 1000, LineCode::Manchester);
    let settings = Settings::new().max_speed(3.0, Unit::Turns).zero(0.25, Unit::Symbols);
    let (mut device, mut simulator) =
        (Encoder::with_settings(&track, settings).unwrap(), Simulator::new(&track, 1));
    let (mut wire, mut bytes, mut expected) = (WireEncoder::new(), vec![], vec![]);
    for (micros, position) in (7000..).step_by(1000).zip([998.1, 999.3, 0.5, 400.0, 401.2, 402.4]) {
        let scan = simulator.scan(&LineSensor::default(), position);
        let mut reading = device.read_at(Scan(&scan), micros);
        let (report, mut buffer) = (Report::from(&reading), [0; WireEncoder::buffer_size(32)]);
        bytes.extend(wire.to_slice(Payload::Report(&report), Some(micros), &mut buffer).unwrap());
        (reading.margin, reading.scale, reading.contrast, reading.blur) = (None, None, None, None);
        (reading.velocity, reading.symbols) = (None, None);
        expected.push(reading);
    }
    assert_eq!(relayed(&bytes), expected);
    assert!(expected[2].turns == Some(1) && !expected[3].is_ok() && expected[4].reacquired);
}

#[test]
fn a_device_that_is_set_up_wrongly_does_not_blame_the_track() {
    let report = Report::from(&Encoder::new(crate::disc(256)).read(QuickScan(&[0_u8; 128])));
    let reading = relayed(&encode(&[Payload::Report(&report)]).concat())[0];
    assert_eq!(reading.reason, Some(Mismatch::OnDevice.into()));
}

#[test]
fn packed_windows_are_sent_as_the_same_bytes() {
    let (bits, mask) = ([0b1001_1000_u8, 0xff], [0b0010_0000_u8, 0]);
    let packed = [
        Payload::Packed(Window::packed(0b10_1110_0011, 10).erased(1 << 7)),
        Payload::Bits(Window::bits(&bits.view_bits()[..10]).erased(&mask.view_bits()[..10])),
    ];
    assert!(packed.iter().all(|&payload| encode(&[payload]) == encode(&PAYLOADS[..1])));
    let too_long = Payload::Packed(Window::packed(0, 65));
    assert_eq!(
        WireEncoder::new().to_slice(too_long, None, &mut [0; 99]),
        Err(StoreError::WindowTooLong)
    );
}

#[test]
fn a_fault_at_any_byte_costs_only_its_own_frame() {
    let frames = encode(&[PAYLOADS, PAYLOADS].concat());
    let (stream, whole) = (frames.concat(), read(&frames.concat()));
    let owners: Vec<u32> = (0..).zip(&frames).flat_map(|(i, frame)| vec![i; frame.len()]).collect();
    for at in 0..stream.len() {
        let flips = (0..8).map(|bit| vec![stream[at] ^ 1 << bit]);
        for replacement in
            flips.chain([vec![], vec![0], vec![0, stream[at]], vec![0x55, stream[at]]])
        {
            let found = read(&[&stream[..at], &replacement, &stream[at + 1..]].concat());
            assert!(found.iter().all(|(counter, _, text)| whole[*counter as usize].2 == *text));
            assert!(
                (0..8).all(|i| i == owners[at] || found.iter().any(|frame| frame.0 == i)),
                "byte {at}"
            );
            assert!(found.windows(2).all(|pair| pair[1].1 == pair[1].0 - pair[0].0 - 1));
        }
    }
}

#[test]
fn a_reset_is_not_a_gap() {
    let stream = encode(&PAYLOADS).concat();
    let frames = read(&[&stream, b"rst:0x1 (POWERON_RESET)\r\n".as_slice(), &stream].concat());
    assert!(frames.len() == 8 && frames[4].1 == 0 && frames[4].2.ends_with("true"));
    assert_eq!(
        WireEncoder::new().to_slice(PAYLOADS[0], None, &mut [0; 8]),
        Err(StoreError::BufferTooSmall)
    );
}

fn round_trip_windows(cases: u32) {
    let windows = prop::collection::vec(prop::option::weighted(0.95, any::<u8>()), 0..700);
    proptest!(crate::seeded(cases), |(top in any::<u8>(), window in windows)| {
        let window: Vec<_> =
            window.iter().map(|symbol| symbol.map(|symbol| symbol.min(top >> (top % 8)))).collect();
        prop_assert_eq!(
            &read(&encode(&[Payload::Window(&window)])[0])[0].2,
            &format!("{:?} None false", Frame::Window(&window))
        );
    });
}

#[test]
fn windows_round_trip() {
    round_trip_windows(30);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn many_windows_round_trip() {
    round_trip_windows(270);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    /// With few zeros, so that COBS meets its longest runs.
    #[test]
    fn scans_round_trip_in_the_stated_buffer(
        scan in prop::collection::vec(prop_oneof![500 => Just(0x0101), 1 => any::<u16>()], 0..900),
    ) {
        let mut buffer = vec![0; WireEncoder::buffer_size(scan.len())];
        let bytes =
            WireEncoder::new().to_slice(Payload::Scan16(&scan), Some(u64::MAX), &mut buffer)?;
        let samples: Vec<f32> = scan.iter().map(|&sample| sample.into()).collect();
        prop_assert_eq!(
            &read(bytes)[0].2,
            &format!("{:?} {:?} false", Frame::Scan(&samples), Some(u64::MAX))
        );
    }
}
