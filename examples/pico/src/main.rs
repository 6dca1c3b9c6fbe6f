//! An absolute encoder from a Raspberry Pi Pico, a TSL1401 line sensor and a printed disc.
//!
//! The hardware takes each scan while the processor reads the one before. Drives are answered in
//! interrupts, from a forecast. `docs/pico.md` says how to build one.
#![no_std]
#![no_main]

mod amt21;
mod biss;
mod drives;
mod exposure;
mod link;
mod page;
mod sensor;

use embedded_hal::digital::{InputPin, OutputPin};
use onetrack::{
    Encoder, Settings, Unit,
    drive::{Forecast, Health},
    encoder::QuickScan,
};
use rp2040_hal::{
    Clock, Sio, Timer, Watchdog, adc::Adc, clocks, dma::DMAExt, gpio, pac, pio::PIOExt, usb::UsbBus,
};

use crate::{amt21::Amt21Port, biss::BissPort, exposure::Exposure, link::Link, sensor::Sensor};

const CRYSTAL_HZ: u32 = 12_000_000;
/// A reading is replaced when it is about two periods old. This allows for one that is late.
const LIFETIME: u32 = 3 * sensor::PERIOD;
/// Even the shortest flash is smeared at this speed, so a fix that is further on is a false one.
const SETTINGS: Settings = Settings::new().max_speed(25_000.0, Unit::Symbols);

/// A pin as it is after a reset.
type Unused<Id> = gpio::Pin<Id, gpio::FunctionNull, gpio::PullDown>;

#[unsafe(link_section = ".boot2")]
#[unsafe(no_mangle)]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_W25Q080;

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut chip = pac::Peripherals::take().expect("nothing else has run");
    let resets = &mut chip.RESETS;
    let clocks = clocks::init_clocks_and_plls(
        CRYSTAL_HZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        resets,
        &mut Watchdog::new(chip.WATCHDOG),
    )
    .expect("the crystal suits the usual clocks");
    let timer = Timer::new(chip.TIMER, resets, &clocks);
    let pins =
        gpio::Pins::new(chip.IO_BANK0, chip.PADS_BANK0, Sio::new(chip.SIO).gpio_bank0, resets);
    let (mut lamp, mut jumper) =
        (pins.gpio25.into_push_pull_output(), pins.gpio15.into_pull_up_input());

    let (mut pio, machine, ..) = chip.PIO0.split(resets);
    let (adc, dma) = (Adc::new(chip.ADC, resets), chip.DMA.split(resets));
    let wires = (pins.gpio2, pins.gpio3, pins.gpio4, pins.gpio26);
    let sensor = Sensor::new(&mut pio, machine, adc, (dma.ch0, dma.ch1), timer, wires);

    let (mut pio, first, second, ..) = chip.PIO1.split(resets);
    let (wires, uart_hz) =
        ((pins.gpio12, pins.gpio13, pins.gpio14), clocks.peripheral_clock.freq());
    let amt21 = Amt21Port::new(&mut pio, second, chip.UART0, uart_hz, resets, wires);
    let biss = BissPort::new(pio, first, (pins.gpio6, pins.gpio7), jumper.is_low() == Ok(true));
    drives::serve(biss, amt21, timer);

    let bus = UsbBus::new(chip.USBCTRL_REGS, chip.USBCTRL_DPRAM, clocks.usb_clock, true, resets);
    run(sensor, Link::new(bus), |is_lit| _ = lamp.set_state(is_lit.into()))
}

fn run(sensor: Sensor, mut link: Link, mut show: impl FnMut(bool)) -> ! {
    let track = page::track();
    let mut reader = track.as_ref().and_then(|track| {
        Some((Encoder::with_settings(track, SETTINGS).ok()?, Forecast::new(track, LIFETIME)))
    });
    let mut exposure = Exposure::new();
    let mut capture = sensor.start(exposure.flash());
    loop {
        link.poll();
        if !capture.is_done() {
            continue;
        }
        let (sensor, scan) = capture.finish();
        let is_well_lit = exposure.adjust(&scan.samples);
        capture = sensor.start(exposure.flash());

        let Some((encoder, forecast)) = &mut reader else {
            link.send(&scan, None);
            continue;
        };
        let reading = encoder.read_at(QuickScan(&scan.samples), scan.micros);
        forecast.update(&reading, scan.micros);
        if !is_well_lit {
            forecast.warn();
        }
        drives::publish(*forecast);
        show(forecast.at(scan.micros).health != Health::Error);
        link.send(&scan, Some(&reading));
    }
}

/// Until the restart is over, drives get no answer.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
