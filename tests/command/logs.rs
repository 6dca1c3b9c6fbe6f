//! Simulated frames in the forms that public logs and bug reports show.

use std::{fs, path::Path};

use serde_json::Value;

use crate::{Bench, Ran, field};

/// One entry of `tests/logs/cases.json`, with its track designed.
struct Case {
    bench: Bench,
    entry: Value,
}

impl Case {
    fn all() -> impl Iterator<Item = Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/logs");
        let entries: Vec<Value> =
            serde_json::from_slice(&fs::read(folder.join("cases.json")).unwrap()).unwrap();
        entries.into_iter().map(move |entry| {
            let case = Self { bench: Bench::new(), entry };
            for name in case.text("design").split(' ').chain([case.text("file")]) {
                fs::read(folder.join(name))
                    .into_iter()
                    .for_each(|file| case.bench.write(name, file));
            }
            case.bench.ok(&format!("design {} -o track.toml", case.text("design")));
            case
        })
    }

    fn text(&self, key: &str) -> &str {
        self.entry[key].as_str().unwrap_or_default()
    }

    fn decode(&self, flags: &str) -> Ran {
        self.bench.run(&format!("decode track.toml {} --json {flags}", self.text("file")))
    }

    /// With no flag but those about the sensor itself.
    fn decode_by(&self, template: &str) -> Ran {
        let mounting = if self.text("flags") == "--inverted" { "--inverted" } else { "" };
        self.decode(&format!("{mounting} --format '{template}'"))
    }

    #[track_caller]
    fn assert_read(&self, ran: &Ran) {
        let places = field(&ran.out, "position").into_iter().zip(field(&ran.out, "index"));
        let got: Vec<f64> =
            places.filter_map(|(fine, index)| fine.as_f64().or(index.as_f64())).collect();
        let want = self.entry["want"].as_array().unwrap();
        let is_right = got.len() == want.len()
            && got.iter().zip(want).all(|(got, want)| (got - want.as_f64().unwrap()).abs() < 0.02);
        assert!(is_right, "{}: {got:?}\n{}", self.text("file"), ran.err);
    }
}

#[test]
fn each_log_is_read_or_its_cure_is_named_and_a_template_reads_it() {
    for case in Case::all() {
        let guessed = case.decode(case.text("flags"));
        let template = if case.text("hint").is_empty() {
            case.assert_read(&guessed);
            let template = guessed.err.split('\'').nth(1).unwrap();
            // A flag beside a window may as well be a dead detector, and nothing else is in doubt.
            let has_flag = template.contains("{window") && template.contains("keep=");
            let hints = guessed.err.matches("hint:").count();
            assert_eq!(hints, usize::from(has_flag), "{}: {}", case.text("file"), guessed.err);
            template
        } else {
            let hint = guessed.err.split_once("hint:").unwrap_or_default().1;
            assert!(hint.contains(case.text("hint")), "{}: {}", case.text("file"), guessed.err);
            case.text("format")
        };
        case.assert_read(&case.decode_by(template));
    }
}

#[test]
fn a_letter_before_a_scan_moves_no_position() {
    let bench = Bench::new();
    bench.ok("simulate wheel.toml --as scans --pixels 128 --start 30.4 --frames 3 -o plain.csv");
    let plain = String::from_utf8(bench.read("plain.csv")).unwrap();
    let scans = plain.lines().filter(|line| line.starts_with(|first: char| first.is_ascii_digit()));
    bench.write("marked.log", scans.map(|scan| format!("S{scan}\n")).collect::<String>());
    let positions = bench.field("wheel.toml marked.log", "position");
    assert!((positions[0].as_f64().unwrap() - 30.4).abs() < 0.02);
    assert_eq!(positions, bench.field("wheel.toml plain.csv", "position"));
}

#[test]
fn windows_are_read_as_pin_states_and_as_bytes() {
    let bench = Bench::new();
    let windows = [40, 43, 46, 49, 52].map(|index| bench.window(index, 24));
    let states = |window: &String| window.replace('0', "LOW ").replace('1', "HIGH ") + "\n";
    let bytes = |window: &String| {
        let [_, high, middle, low] = u32::from_str_radix(window, 2).unwrap().to_be_bytes();
        format!("raw [{high:#x}, {middle:#x}, {low:#x}]\n")
    };
    for log in [windows.each_ref().map(states), windows.each_ref().map(bytes)] {
        bench.write("log", log.concat());
        assert_eq!(bench.field("wheel.toml log --window 24", "index"), [40, 43, 46, 49, 52]);
    }
}

fn seconds(header: &str, times: &[&str], flags: &str) -> Vec<Value> {
    let bench = Bench::new();
    let window = bench.window(40, 18);
    let rows: String = times.iter().map(|time| format!("{time},{window}\n")).collect();
    bench.write("log", format!("{header}\n{rows}"));
    bench.field(&format!("wheel.toml log {flags}"), "seconds")
}

#[test]
fn times_reach_the_output() {
    for (header, times) in [
        ("", ["23:59:59.750", "00:00:00.000", "00:00:01.250"]),
        ("", ["11:59:59.75 AM", "12:00:00.00 PM", "12:00:01.25 PM"]),
        ("", ["2024-02-28T23:59:59.75Z", "2024-02-29T01:00:00+01:00", "2024-02-29T00:00:01.25Z"]),
        ("", ["2026-12-31 23:59:59.750", "2027-01-01 00:00:00.000", "2027-01-01 00:00:01.250"]),
        ("time (s),window", ["7", "7.25", "8.5"]),
        ("millis,window", ["4294967196", "150", "1400"]),
        ("t_us,window", ["4294717296", "0", "1250000"]),
        ("timeNs,window", ["0", "250000000", "1500000000"]),
    ] {
        assert_eq!(seconds(header, &times, ""), [0.0, 0.25, 1.5], "{times:?}");
    }
}

#[test]
fn a_unit_is_never_guessed() {
    let times = ["1000", "1250", "2500"];
    assert!(seconds("time,window", &times, "").iter().all(Value::is_null));
    assert_eq!(seconds("time,window", &times, "--format '{time ms},{window}'"), [0.0, 0.25, 1.5]);
}

#[test]
fn a_slow_axis_keeps_its_end_pixels() {
    let bench = Bench::new();
    for (pixels, start) in [129, 255]
        .into_iter()
        .flat_map(|pixels| (0..8).map(move |at| (pixels, 20.37 * f64::from(at) + 9.0)))
    {
        bench.ok(&format!(
            "simulate wheel.toml --as scans --pixels {pixels} --start {start} --speed 0.03 --frames 6 -o slow.csv"
        ));
        let first = bench.field("wheel.toml slow.csv", "position")[0].as_f64().unwrap();
        assert!((first - start).abs() < 0.02, "{pixels} pixels at {start}: {first}");
    }
}

#[test]
fn a_doubt_prints_a_format_for_each_reading() {
    let bench = Bench::new();
    let row = |index| format!("a={} b={}\n", bench.window(index, 18), bench.window(index + 90, 18));
    bench.write("two.log", (40..46).map(row).collect::<String>());
    let ran = bench.run("decode wheel.toml two.log");
    let firsts: Vec<Value> = (ran.err.split('\'').skip(1).step_by(2))
        .filter_map(|template| {
            bench
                .field(&format!("wheel.toml two.log --format '{template}'"), "index")
                .into_iter()
                .next()
        })
        .collect();
    assert!(
        ran.status == 1 && firsts.contains(&40.into()) && firsts.contains(&130.into()),
        "{}",
        ran.err
    );
}

#[test]
fn a_bad_template_is_named_with_its_place() {
    let ran = Bench::new().run("decode wheel.toml - --format '{n},{windw}'");
    assert!(ran.status == 2 && ran.err.contains("at character 5: the fields are"), "{}", ran.err);
}

#[test]
fn a_run_is_plotted_with_its_refusals() {
    let bench = Bench::new();
    let row = |at: u32| {
        let window = if at == 5 { "01".repeat(9) } else { bench.window(40 + at, 18) };
        format!("10:00:0{at}.0 -> {window}\n")
    };
    bench.write("run.log", (0..9).map(row).collect::<String>());
    bench.ok("decode wheel.toml run.log --plot run.svg");
    let with_refusal = bench.read("run.svg");
    bench.write("run.log", (0..9).filter(|&at| at != 5).map(row).collect::<String>());
    bench.ok("decode wheel.toml run.log --plot run.svg");
    assert!(with_refusal.starts_with(b"<") && with_refusal.len() > bench.read("run.svg").len());
}

#[test]
fn symbols_with_a_hole_design_nothing() {
    let bench = Bench::new();
    bench.write("symbols.csv", "0\n0\n0\n1\n#DIV/0!\n1\n1\n1\n");
    let ran = bench.run("design disc --diameter 80 --symbols symbols.csv -o listed.toml");
    assert!(ran.status == 2 && ran.err.contains("#DIV/0!"), "{}", ran.err);
}

#[test]
fn hex_that_starts_like_an_exponent_is_passed_over() {
    let bench = Bench::new();
    let ran =
        bench.feed("decode -n 4 - --json --format '{time ms},{_},{window 4}'", b"640,0ea40,0110\n");
    assert_eq!(crate::field(&ran.out, "index"), [4]);
}
