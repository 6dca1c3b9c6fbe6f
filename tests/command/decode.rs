use std::io::{BufRead, BufReader, Write};

use serde_json::{Value, json};

use crate::{Bench, field};

#[test]
fn everything_that_is_simulated_decodes_to_its_truth() {
    let bench = Bench::new();
    for (simulate, decode, tolerance, least) in [
        ("-o a.log --speed -7", "", 0.0, 100),
        ("-o a.log --speed -7", "--method counting", 0.0, 100),
        ("-o a.log --window 36 --error-rate 0.005 --binary", "", 0.0, 95),
        ("-o a.log --speed 0.3 --swing 2 --error-rate 0.01", "--follow --max-step 3", 0.0, 90),
        ("-o a.log --as cells --window 20 --speed 0.7", "--cells", 0.0, 100),
        ("-o a.log --as steps --swing 2", "--as steps", 0.0, 200),
        ("-o a.log --as scans --speed 3.7", "", 0.01, 99),
        ("-o a.log --as scans --speed 3.7 --binary", "--follow --max-step 4", 0.01, 99),
        (
            "-o a.y4m --frames 3 --speed 1.7 --size 400x300 --scale 9",
            "--follow --max-step 2",
            0.01,
            3,
        ),
    ] {
        bench.ok(&format!("simulate wheel.toml --start 350 --truth truth.txt {simulate}"));
        let truths: Vec<f64> = String::from_utf8(bench.read("truth.txt"))
            .unwrap()
            .lines()
            .map(|line| line.parse().unwrap())
            .collect();
        let degrees = bench.field(
            &format!("wheel.toml {} {decode}", simulate.split(' ').nth(1).unwrap()),
            "degrees",
        );
        let errors: Vec<f64> = degrees
            .iter()
            .zip(&truths)
            .filter_map(|(degrees, truth)| Some(degrees.as_f64()? - truth))
            .collect();
        assert!(
            degrees.len() == truths.len() && errors.len() >= least,
            "{simulate}: {} placed",
            errors.len()
        );
        assert!(errors.iter().all(|error| error.abs() <= tolerance), "{simulate}");
    }
}

#[test]
fn the_fields_of_json_and_csv() {
    let bench = Bench::new();
    let log = format!("boot\n{}\n{}?\n000000000\n", bench.window(90, 9), bench.window(7, 8));
    let ran = bench.feed("decode wheel.toml - --json", log.as_bytes());
    let first: Value = serde_json::from_str(ran.out.lines().next().unwrap()).unwrap();
    assert_eq!(
        first,
        json!({"status": "ok", "index": 90, "degrees": 90.0, "checked": false, "corrected": 0, "line": 2})
    );
    assert_eq!(field(&ran.out, "status"), ["ok", "ambiguous", "ok"]);
    assert!(
        ran.err.contains("3 frames: 2 placed (2 unchecked), 1 ambiguous; 1 other line skipped"),
        "{}",
        ran.err
    );

    bench.write("=sum,\"x\".log", log);
    let csv = bench.ok("decode wheel.toml =sum,\"x\".log =sum,\"x\".log --csv");
    assert!(
        csv.starts_with("status,index,position,degrees,mm,")
            && csv.contains("\nok,90,,90.0,,")
            && csv.contains(",\"'=sum,\"\"x\"\".log\",2,"),
        "{csv}"
    );
    assert_eq!(bench.run("decode wheel.toml -w 111111111").status, 1);
}

#[test]
fn zero_and_direction_move_degrees_and_turns() {
    let bench = Bench::new();
    bench.ok("simulate wheel.toml --start 350 --speed 10 --frames 4 --window 27 -o a.log");
    let read = |flags: &str, name| {
        bench.field(&format!("wheel.toml a.log --follow --max-step 10 {flags}"), name)
    };
    assert_eq!(read("--zero 5deg", "degrees"), [345.0, 355.0, 5.0, 15.0]);
    assert_eq!(read("--zero 5deg", "turns"), [0, 0, 1, 1]);
    assert_eq!(read("--zero first --count-down", "degrees"), [0.0, 350.0, 340.0, 330.0]);
    assert_eq!(read("--zero first --count-down", "turns"), [0, -1, -1, -1]);
    assert_eq!(read("--zero first --count-down", "index"), [350, 0, 10, 20]);
}

#[test]
fn the_summary_names_the_flag_that_would_help() {
    let bench = Bench::new();
    let long: Vec<String> = (0..12).map(|i| bench.window(29 * i, 40)).collect();
    let lines =
        |change: fn(&String) -> String| long.iter().map(change).collect::<Vec<_>>().join("\n");
    for (log, flag) in [
        (lines(|window| window.chars().rev().collect()), "--reversed alone"),
        (
            lines(|window| {
                window.chars().map(|digit| if digit == '0' { '1' } else { '0' }).collect()
            }),
            "--inverted alone",
        ),
        ("1011010\n101100\n10110101\n".into(), "--packed bin"),
        ("317\n25\n".into(), "--packed dec"),
        ("head: 0x1f\n".into(), "--column"),
        ("0xffff\n".into(), "--window"),
        (String::new(), "empty"),
    ] {
        let ran = bench.feed("decode wheel.toml -", log.as_bytes());
        assert!(ran.err.contains(flag), "{flag}: {}", ran.err);
    }
    let endless = bench.feed("decode wheel.toml -", &vec![b'1'; 20 << 20]);
    assert!(endless.status == 2 && endless.err.contains("without ending a line"));
}

#[test]
fn each_result_is_out_before_more_input_is_awaited() {
    let bench = Bench::new();
    let mut child = bench.spawn("decode wheel.toml - --json");
    let (mut input, mut output) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for index in 0..20 {
        writeln!(input, "{}", bench.window(index, 9)).unwrap();
        assert_eq!(field(&output.next().unwrap().unwrap(), "index"), [index]);
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn bare_samples_a_range_of_pixels_and_a_plot() {
    let bench = Bench::new();
    let scan = bench.ok("simulate wheel.toml --as scans --frames 1 --start 77.25");
    let samples =
        [900; 5].into_iter().chain(scan.trim().split(',').map(|sample| sample.parse().unwrap()));
    bench.write("scan.raw", samples.flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    let position =
        bench.field("wheel.toml scan.raw --raw u16le:133 --pixels 5.. --plot plot.png", "position");
    assert!((position[0].as_f64().unwrap() - 77.25).abs() < 0.01);
    assert_eq!(image::load_from_memory(&bench.read("plot.png")).unwrap().width(), 1200);
    assert!(bench.feed("decode -k 3 -n 4 -", scan.as_bytes()).err.contains("alphabet of 2"));
}

#[test]
fn pictures_in_every_format_print_in_order_past_a_bad_file() {
    let bench = Bench::new();
    let extensions = ["png", "jpg", "pgm", "bmp", "tiff"];
    for (i, extension) in extensions.iter().enumerate() {
        bench.ok(&format!(
            "simulate wheel.toml --size 400x300 --scale 9 --start {} -o a.{extension}",
            50 * i + 10
        ));
    }
    let grey = image::load_from_memory(&bench.read("a.png")).unwrap().into_luma8();
    let path = |name| bench.0.path().join(name);
    // Twelve bits in sixteen, and black ink on a clear ground.
    image::ImageBuffer::from_fn(400, 300, |x, y| image::Luma([u16::from(grey[(x, y)][0]) * 16]))
        .save(path("deep.png"))
        .unwrap();
    image::RgbaImage::from_fn(400, 300, |x, y| image::Rgba([0, 0, 0, 255 - grey[(x, y)][0]]))
        .save(path("clear.png"))
        .unwrap();
    bench.write("bad.png", &bench.read("a.png")[..500]);
    bench.write("huge.pgm", "P5\n60000 60000\n255\n");

    let ran = bench.run("decode wheel.toml a.png a.jpg bad.png a.pgm a.bmp a.tiff huge.pgm deep.png clear.png --json --overlay o{}.png");
    let rounded: Vec<Option<f64>> = field(&ran.out, "degrees")
        .iter()
        .map(|degrees| Some((degrees.as_f64()? * 20.0).round() / 20.0))
        .collect();
    assert_eq!(
        rounded,
        [
            Some(10.0),
            Some(60.0),
            None,
            Some(110.0),
            Some(160.0),
            Some(210.0),
            None,
            Some(10.0),
            Some(10.0)
        ]
    );
    assert!(
        ran.status == 2 && ran.err.contains("bad.png") && ran.err.contains("scale it down"),
        "{}",
        ran.err
    );
    assert_eq!(image::load_from_memory(&bench.read("o7.png")).unwrap().width(), 400);
    assert_eq!(bench.feed("decode wheel.toml -", &bench.read("a.jpg")).status, 0);
}

#[test]
fn a_phone_s_sideways_picture_is_turned_upright() {
    let bench = Bench::new();
    bench.ok("simulate wheel.toml --start 42 -o a.png");
    image::load_from_memory(&bench.read("a.png"))
        .unwrap()
        .rotate270()
        .into_rgb8()
        .save(bench.0.path().join("a.jpg"))
        .unwrap();
    let (jpeg, exif) = (
        bench.read("a.jpg"),
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0",
    );
    bench.write("phone.jpg", [&jpeg[..2], exif, &jpeg[2..]].concat());
    assert!(
        (bench.field("wheel.toml phone.jpg", "degrees")[0].as_f64().unwrap() - 42.0).abs() < 0.005
    );
}

#[test]
fn a_garbled_line_counts_as_a_missed_frame() {
    let bench = Bench::new();
    let log = bench.ok("simulate wheel.toml --speed 2 --frames 700");
    let garble = |(i, line): (usize, &str)| match i % 7 {
        6 => format!("{}~{}\n", &line[..4], &line[5..]),
        _ => format!("{line}\n"),
    };
    bench.write("log", log.lines().enumerate().map(garble).collect::<String>());
    let [lines, indexes] =
        ["line", "index"].map(|name| bench.field("wheel.toml log --follow --max-step 2", name));
    let placed =
        lines.iter().zip(&indexes).filter_map(|(line, index)| line.as_u64().zip(index.as_u64()));
    assert!(
        placed.clone().count() > 590
            && placed.clone().all(|(line, index)| index == 2 * (line - 1) % 360)
    );
}

#[test]
fn binary_frames_give_time_and_speed_under_a_top_speed_in_any_unit() {
    let bench = Bench::new();
    bench.ok("simulate wheel.toml --start 350 --speed 2 --frames 9 --window 27 -o a.bin");
    for top in ["2500", "2500deg/s", "420rpm", "44rad/s"] {
        let read = |name| {
            bench.field(&format!("wheel.toml a.bin --follow --max-speed {top} --count-down"), name)
        };
        assert_eq!(
            [&read("seconds")[8], &read("speed")[0], &read("speed")[8]],
            [&json!(0.008), &Value::Null, &json!(-2000.0)]
        );
    }
    let csv = bench.ok("decode wheel.toml a.bin --follow --max-step 2 --csv");
    assert!(
        csv.contains(",missed,seconds,speed,between,turns_in_doubt\n")
            && csv.ends_with(",8,8000,,0.008,2000.0,,\n"),
        "{csv}"
    );

    bench.ok("simulate wheel.toml -o a.log");
    bench.ok("simulate wheel.toml --speed 9 --frames 9 --window 27 -o a.bin");
    for (arguments, advice) in [
        ("a.bin --follow --max-speed 10rpm", "about 9000 symbols a second; raise --max-speed"),
        ("a.bin --follow --max-speed 5mm/s", "--max-speed does not suit"),
        ("a.bin --follow --max-speed fast", "3000rpm"),
        ("a.log --follow --max-speed 5", "give --max-step"),
    ] {
        let ran = bench.run(&format!("decode wheel.toml {arguments}"));
        assert!(ran.err.contains(advice), "{arguments}: {}", ran.err);
    }
}

#[test]
fn a_step_is_not_read_from_a_row_that_lacks_its_columns() {
    let ran =
        Bench::new().feed("decode wheel.toml - --as steps --column 2-3 --json", b"7,1,+\n1,0\n");
    assert_eq!(field(&ran.out, "line"), [1, 2]);
    assert!(field(&ran.out, "reason")[1].as_str().unwrap().starts_with("cut"), "{}", ran.out);
}

#[test]
fn a_free_running_row_is_read_as_bits_and_as_levels() {
    let bench = Bench::new();
    bench.ok("design disc --positions 256 --diameter 100 -o row.toml");
    for (simulate, decode, tolerance) in [
        ("--as row", "", 1.0),
        ("--as levels", "--as levels", 0.4),
        ("--as levels --binary", "", 0.4),
    ] {
        bench.ok(&format!("simulate row.toml {simulate} --start 10.5 --speed 0.23 --frames 800 -o a.log --truth truth.txt"));
        let truths = String::from_utf8(bench.read("truth.txt")).unwrap();
        let degrees =
            bench.field(&format!("row.toml a.log {decode} --follow --max-step 1"), "degrees");
        let errors: Vec<f64> = degrees
            .iter()
            .zip(truths.lines())
            .filter_map(|(degrees, truth)| {
                Some(degrees.as_f64()? * 256.0 / 360.0 - truth.parse::<f64>().unwrap())
            })
            .collect();
        assert!(
            errors.len() > 650 && errors.iter().all(|error| error.abs() <= tolerance),
            "{simulate}"
        );
    }
}

#[test]
fn only_a_free_running_row_is_told_to_follow() {
    let bench = Bench::new();
    bench.ok("design disc --positions 1024 --diameter 100 -o row.toml");
    for (simulate, is_hinted) in [
        ("--as row --speed 0.01", true),
        ("--as row --speed -0.6 --window 20", true),
        ("--speed 0.3", false),
        ("--speed 0.3 --error-rate 0.02", false),
        ("--speed 37", false),
    ] {
        bench.ok(&format!("simulate row.toml {simulate} --start 300 --frames 1000 -o a.log"));
        let ran = bench.run("decode row.toml a.log");
        assert_eq!(
            ran.err.contains("hint: the detectors do not switch together"),
            is_hinted,
            "{simulate}: {}",
            ran.err
        );
    }
}

#[test]
fn a_newcomers_slips_get_their_cures() {
    let bench = Bench::new();
    bench.ok("design strip --positions 200 --pitch 2.54 -o row.toml");
    bench.ok("simulate row.toml --as levels --window 10 -o ten.log");
    bench.ok("simulate row.toml --as levels --window 20 -o twenty.log");
    bench.write("wheel.cal", include_str!("../frozen/calibration-1.toml"));
    for (line, cure) in [
        ("decode row.toml ten.log", "--as levels"),
        ("decode row.toml twenty.log", "--as levels"),
        ("decode wheel.toml 011010011", "-w WINDOW"),
        ("decode wheel.toml wheel.cal ten.log", "--calibration FILE"),
        ("info wheel.cal", "is a calibration"),
    ] {
        let ran = bench.run(line);
        assert!(ran.status > 0 && ran.err.contains(cure), "{line}: {}", ran.err);
    }
    bench.write("run.cal", "011010011\n");
    bench.ok("decode wheel.toml run.cal");
    assert!(bench.ok("decode --help").contains("'{time ms},{n},{window 18}'"));
}
