//! Decodes windows and line scans on a microcontroller, and sends them on as binary frames.
//!
//! Simulated frames stand in for the sensors. Results go to the debugger's standard error, and
//! frames to its standard output, where a real device would use a UART.
#![no_std]
#![no_main]

#[expect(dead_code, reason = "`costs` uses the rest")]
mod meter;

use cortex_m_semihosting::{debug, heprintln, hio};
use meter::Meter;
use onetrack::{
    Encoder, Reading, Scan, Settings, Track, Window,
    encoder::workspace_len,
    frame::{Payload, WireEncoder},
    sequence::Checkpoints,
};

const SYMBOLS: usize = 20;
const PIXELS: usize = 128;

/// Made by `onetrack export`, and used where it lies in flash.
static TRACK: &[u8] = include_bytes!("../data/axis.bin");
/// Made by `examples/table.rs`.
static TABLE: &[u8] = include_bytes!("../data/table.bin");
/// Made by `onetrack simulate`.
static WINDOWS: &str = include_str!("../data/windows.txt");
static SCANS: &str = include_str!("../data/scans.csv");

type Axis<'t> = Encoder<&'t Track<'t>>;

#[cortex_m_rt::entry]
fn main() -> ! {
    Meter::start();
    let track = open();
    let at_rest = meter::peak_stack();
    let mut link = Link::new();
    report(format_args!(
        "# an encoder takes {} bytes, and a track {}",
        size_of::<Axis>(),
        size_of::<Track>()
    ));
    with_encoder(&track, Settings::new(), &mut place_windows);
    with_encoder(&track, Settings::new().max_step(3.0), &mut |encoder| {
        follow_windows(encoder, &mut link)
    });
    report(format_args!(
        "# peak stack: {at_rest} bytes to open the blob, {} with windows",
        meter::peak_stack()
    ));
    with_encoder(&track, Settings::new().scale(5.5), &mut |encoder| {
        place_scans(encoder, &mut link)
    });
    report(format_args!(
        "# peak stack with scans, workspace included: {} bytes",
        meter::peak_stack()
    ));
    measure_checkpoints();
    debug::exit(debug::EXIT_SUCCESS);
    panic!("there is no debugger to exit to")
}

// Each job has a stack frame of its own, so that their buffers do not add up.

#[inline(never)]
fn open() -> Track<'static> {
    Track::from_blob(TRACK).expect("the blob is whole")
}

#[inline(never)]
fn new_encoder<'t>(track: &'t Track, settings: Settings) -> Axis<'t> {
    Encoder::with_settings(track, settings).expect("the settings suit the track")
}

#[inline(never)]
fn with_encoder(track: &Track, settings: Settings, work: &mut dyn FnMut(&mut Axis)) {
    work(&mut new_encoder(track, settings));
}

fn windows() -> impl Iterator<Item = Window> {
    let port = |line| u64::from_str_radix(line, 2).expect("the recording is of bits");
    WINDOWS.lines().map(move |line| Window::packed(port(line), SYMBOLS))
}

#[inline(never)]
fn place_windows(encoder: &mut Axis) {
    let mut meter = Meter::default();
    windows().for_each(|window| _ = meter.count(|| encoder.read(window).index));
    report(format_args!("# window of {SYMBOLS} symbols, by itself: {meter}"));
}

#[inline(never)]
fn follow_windows(encoder: &mut Axis, link: &mut Link) {
    let mut meter = Meter::default();
    for window in windows() {
        print(meter.count(|| encoder.read(window)));
        link.send(Payload::Packed(window));
    }
    report(format_args!("# the same, followed, with every field of the reading: {meter}"));
}

#[inline(never)]
fn place_scans(encoder: &mut Axis, link: &mut Link) {
    let (mut workspace, mut meter) = ([0.0; workspace_len(PIXELS)], Meter::default());
    for line in SCANS.lines() {
        let mut samples = [0_u16; PIXELS];
        for (sample, text) in samples.iter_mut().zip(line.split(',')) {
            *sample = text.parse().expect("the recording is of whole numbers");
        }
        print(meter.count(|| encoder.read_in(Scan(&samples), None, &mut workspace)));
        link.send(Payload::Scan16(&samples));
    }
    report(format_args!("# scan of {PIXELS} pixels: {meter}"));
}

/// Decodes every window of order 16, whose indexes must then all differ.
#[inline(never)]
fn measure_checkpoints() {
    let (checkpoints, mut meter) =
        (Checkpoints::from_bytes(TABLE).expect("the table is whole"), Meter::default());
    let mut seen = [0_u8; (1 << 16) / 8];
    for word in 0..1 << 16 {
        let index = meter.count(|| checkpoints.index_of_packed(word)).expect("the word has 16 bits")
            as usize;
        seen[index / 8] |= 1 << (index % 8);
    }
    assert!(seen.iter().all(|&eight| eight == u8::MAX));
    report(format_args!("# checkpoints at n = 16: {meter}"));
}

/// The way to the host.
struct Link {
    encoder: WireEncoder,
    port: hio::HostStream,
}

impl Link {
    fn new() -> Self {
        Self { encoder: WireEncoder::new(), port: hio::hstdout().expect("there is a debugger") }
    }

    fn send(&mut self, payload: Payload) {
        let mut buffer = [0; WireEncoder::buffer_size(PIXELS)];
        let frame =
            self.encoder.to_slice(payload, None, &mut buffer).expect("the buffer fits a scan");
        self.port.write_all(frame).expect("the debugger is listening");
    }
}

fn print(reading: Reading) {
    match (reading.index, reading.position) {
        (Some(index), Some(position)) => {
            report(format_args!("{index}.{:04}", ((position - index as f64) * 1e4) as u32))
        }
        (Some(index), None) => report(format_args!("{index}")),
        (None, _) => report(format_args!("refused")),
    }
}

fn report(line: core::fmt::Arguments) {
    heprintln!("{}", line);
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    report(format_args!("{info}"));
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}
