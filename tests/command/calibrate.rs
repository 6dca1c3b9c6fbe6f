use crate::Bench;

const FAULTS: &str = "--off-centre 0.2 --towards 60 --stretch 0.003";

/// The worst error of `decode` against the file `truth`, less the first.
fn worst(bench: &Bench, arguments: &str) -> f64 {
    let truths = String::from_utf8(bench.read("truth")).unwrap();
    let degrees = bench.field(arguments, "degrees");
    assert_eq!(degrees.len(), truths.lines().count());
    let error = |(read, truth): (&serde_json::Value, &str)| {
        read.as_f64().unwrap() - truth.parse::<f64>().unwrap()
    };
    let errors: Vec<f64> = degrees.iter().zip(truths.lines()).map(error).collect();
    errors
        .iter()
        .map(|error| ((error - errors[0] + 180.0).rem_euclid(360.0) - 180.0).abs())
        .fold(0.0, f64::max)
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn a_lap_of_scans_makes_the_angle_true_in_the_command_and_in_the_blob() {
    let bench = Bench::new();
    bench.ok(&format!(
        "simulate wheel.toml --as scans --frames 400 --speed 0.93 {FAULTS} -o lap.csv --truth truth"
    ));
    let report =
        bench.ok("calibrate wheel.toml lap.csv -o wheel.cal --plot errors.svg --zero first");
    assert!(report.contains("towards the mark at 60°") && report.contains("wobbles"), "{report}");
    assert!(bench.read("errors.svg").starts_with(b"<"));
    bench.ok("export wheel.toml --calibration wheel.cal -o wheel.bin");
    assert!(worst(&bench, "wheel.toml lap.csv") > 0.3);
    assert!(worst(&bench, "wheel.toml lap.csv --calibration wheel.cal") < 0.01);
    assert_eq!(
        bench.field("wheel.bin lap.csv", "degrees"),
        bench.field("wheel.toml lap.csv --calibration wheel.cal", "degrees")
    );

    bench.ok("design disc --positions 361 --diameter 80 --code manchester -o other.toml");
    for (line, cause) in [
        ("decode other.toml lap.csv --calibration wheel.cal", "another track"),
        ("decode wheel.toml lap.csv --calibration wheel.cal --reversed", "leave out --reversed"),
        ("decode wheel.toml lap.csv --calibration other.toml", "not a calibration"),
        ("export wheel.toml --calibration wheel.cal -o wheel.svg", "--calibration"),
        ("calibrate wheel.toml lap.csv -o lap.csv", "is an input"),
        ("calibrate wheel.toml lap.csv -o other.toml", "is a track"),
        ("calibrate wheel.toml lap.csv --frames 200 -o wheel.cal", "too little of a lap"),
        ("calibrate wheel.toml lap.csv --steady -o wheel.cal", "the time of each frame"),
        ("calibrate wheel.toml lap.csv --reference stage -o wheel.cal", "no reference"),
    ] {
        let (kept, ran) = (bench.read("wheel.cal"), bench.run(line));
        assert!(ran.status == 2 && ran.err.contains(cause), "{line}: {}", ran.err);
        assert_eq!(bench.read("wheel.cal"), kept);
    }
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn a_reference_may_be_in_the_log_or_beside_binary_frames() {
    let bench = Bench::new();
    let simulate =
        format!("simulate wheel.toml --as scans --frames 300 --speed 1.31 {FAULTS} --truth truth");
    let scans = bench.ok(&simulate);
    let truths = String::from_utf8(bench.read("truth")).unwrap();
    let rows = scans.lines().filter(|line| !line.starts_with('#')).zip(truths.lines());
    bench.write(
        "both.csv",
        rows.map(|(scan, truth)| format!("{truth},{scan}\n")).collect::<String>(),
    );
    bench.ok(&format!("{simulate} -o lap.bin"));
    assert!(
        bench
            .run("calibrate wheel.toml lap.bin --reference 1 -o wheel.cal")
            .err
            .contains("--reference-file")
    );
    for source in ["both.csv --reference 1", "lap.bin --reference 1 --reference-file truth"] {
        bench.ok(&format!("calibrate wheel.toml {source} -o wheel.cal"));
        assert!(worst(&bench, "wheel.toml lap.bin --calibration wheel.cal") < 0.006, "{source}");
    }
}

#[test]
fn levels_need_no_flag_once_calibrated() {
    let bench = Bench::new();
    bench.ok("design disc --positions 256 --diameter 80 -o row.toml");
    bench.ok("simulate row.toml --as levels --window 10 --frames 2000 --speed 0.13 -o lap.csv");
    bench.ok("calibrate row.toml lap.csv --as levels -o row.cal");
    bench.ok("simulate row.toml --as levels --window 10 --frames 1 --start 77.4 -o one.csv");
    let position = bench.field("row.toml one.csv --calibration row.cal", "position")[0].as_f64();
    assert!(position.is_some_and(|position| (position - 77.4).abs() < 0.15), "{position:?}");
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn a_video_is_calibrated_by_a_table_beside_it() {
    let bench = Bench::new();
    bench.ok("design disc --positions 60 --diameter 80 --code manchester -o small.toml");
    bench.ok("simulate small.toml --frames 48 --speed 1.37 --size 240x240 --off-centre 0.5 --towards 100 -o lap.y4m --truth truth");
    let report =
        bench.ok("calibrate small.toml lap.y4m --reference 1 --reference-file truth -o small.cal");
    assert!(report.contains("0.500 mm, towards the mark at 100°"), "{report}");
}

#[test]
fn a_calibration_of_some_pixels_reads_its_own_log() {
    let bench = Bench::new();
    let scans = bench.ok(&format!(
        "simulate wheel.toml --as scans --frames 200 --speed 1.9 {FAULTS} --truth truth"
    ));
    let stamped = |(frame, scan)| format!("{},{scan}\n", 70_000 + 10 * frame);
    bench.write("lap.csv", scans.lines().enumerate().map(stamped).collect::<String>());
    bench.ok("calibrate wheel.toml lap.csv --pixels 1.. -o wheel.cal");
    assert!(worst(&bench, "wheel.toml lap.csv --calibration wheel.cal") < 0.02);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn another_part_that_shares_stretches_gets_a_hint_and_no_calibration() {
    let bench = Bench::new();
    bench.ok("design disc --positions 440 --diameter 80 --code manchester -o other.toml");
    bench.ok("simulate other.toml --as scans --frames 220 --speed 2 -o lap.csv");
    let decoded = bench.run("decode wheel.toml lap.csv");
    assert!(decoded.status == 0 && decoded.err.contains("another part"), "{}", decoded.err);
    let ran = bench.run("calibrate wheel.toml lap.csv -o wheel.cal");
    assert!(ran.status == 2 && ran.err.contains("not on this track"), "{}", ran.err);
}
