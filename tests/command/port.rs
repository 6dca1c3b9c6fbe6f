//! A pseudo-terminal stands in for the serial device.

use std::{
    fs::File,
    io::{BufRead, BufReader, Lines, Write},
    process::{Child, ChildStdout},
};

use rustix::pty::{self, OpenptFlags};

use crate::Bench;

/// The device's end, and the command reading the other. Its CSV header shows that the port is open.
fn connect(bench: &Bench) -> (File, Child, Lines<BufReader<ChildStdout>>) {
    let device = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    rustix::io::fcntl_setfd(&device, rustix::io::FdFlags::CLOEXEC).unwrap();
    pty::grantpt(&device).and_then(|()| pty::unlockpt(&device)).unwrap();
    let name = pty::ptsname(&device, vec![]).unwrap().into_string().unwrap();
    let mut child = bench.spawn(&format!("decode wheel.toml --port {name} --baud 115200 --csv"));
    let mut rows = BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(rows.next().unwrap().unwrap().starts_with("status"));
    (device.into(), child, rows)
}

fn indexes(rows: &mut Lines<BufReader<ChildStdout>>, count: usize) -> Vec<String> {
    rows.take(count).map(|row| row.unwrap().split(',').nth(1).unwrap().into()).collect()
}

fn unplug(device: File, child: Child) -> String {
    drop(device);
    let output = child.wait_with_output().unwrap();
    let err = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && err.contains("unplugged"), "{err}");
    err
}

#[test]
fn text_survives_joining_late_and_a_reset() {
    let bench = Bench::new();
    let [a, b, c] = [10, 11, 12].map(|index| bench.window(index, 18));
    let (mut device, child, mut rows) = connect(&bench);
    device
        .write_all(
            format!("{}\r\n{a}\r\n{b}\r\n01\0\u{7f}rst:0x1 (POWERON_RESET)\r\n{c}\r\n", &a[4..])
                .as_bytes(),
        )
        .unwrap();
    assert_eq!(indexes(&mut rows, 4), ["", "10", "11", "12"]);
    unplug(device, child);
}

#[test]
fn binary_frames_report_gaps_and_resets() {
    let bench = Bench::new();
    bench.ok("simulate wheel.toml --binary --frames 5 -o a.bin");
    let (frames, (mut device, child, mut rows)) = (bench.read("a.bin"), connect(&bench));
    let size = frames.len() / 5;
    device
        .write_all(
            &[&frames[7..size * 5 / 2], &frames[size * 11 / 4..], b"boot\r\n", &frames[..size + 1]]
                .concat(),
        )
        .unwrap();
    assert_eq!(indexes(&mut rows, 4), ["1", "3", "4", "0"]);
    let err = unplug(device, child);
    assert!(err.contains("1 frame missing") && err.contains("1 restart"), "{err}");
}

#[test]
fn a_stalled_reader_loses_old_frames_and_is_told() {
    let bench = Bench::new();
    let [old, new] = [10, 200].map(|index| bench.window(index, 9) + "\n");
    let (mut device, child, rows) = connect(&bench);
    // Nothing reads the output meanwhile, and this is more than the port's inbox holds.
    device.write_all((old.repeat(300_000) + &new.repeat(200_000)).as_bytes()).unwrap();
    let reader = std::thread::spawn(move || rows.map(Result::unwrap).collect::<Vec<_>>());
    let err = unplug(device, child);
    let rows = reader.join().unwrap();
    assert!(
        err.contains("dropped to keep up") && rows.len() < 200_000,
        "{} rows: {err}",
        rows.len()
    );
    assert!(rows.iter().all(|row| row.starts_with("ok,10,") || row.starts_with("ok,200,")));
}
