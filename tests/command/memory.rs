//! Large inputs and outputs, scaled down together with the memory that they are allowed.

use std::process::Command;

use crate::Bench;

fn status_within(mebibytes: u32, bench: &Bench, line: &str) -> Option<i32> {
    let script = format!("ulimit -d {}; exec \"$0\" {line}", mebibytes << 10);
    let mut command = Command::new("sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_onetrack")]).current_dir(bench.0.path());
    command.env_remove("RUST_BACKTRACE").output().unwrap().status.code()
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn deep_grey_is_not_widened() {
    // Each is 18 MB, and would be 72 MB as RGBA.
    let bench = Bench::new();
    bench.write("a.pgm", [&b"P5\n3000 3000\n65535\n"[..], &vec![7; 18_000_000]].concat());
    assert_eq!(status_within(70, &bench, "decode wheel.toml a.pgm a.pgm"), Some(1));
}

#[test]
fn marks_are_not_all_held_at_once() {
    let bench = Bench::new();
    bench.ok("design strip --positions 65536 --pitch 0.05 -o long.toml");
    assert_eq!(status_within(20, &bench, "export long.toml --clock -o long.pdf"), Some(0));
}
