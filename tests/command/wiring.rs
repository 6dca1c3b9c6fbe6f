//! A sensor as it is first put together, and what the command says of it.

use serde_json::Value;

use crate::Bench;

const FOLLOW: &str = "--follow --max-step 1";

/// With a plain disc of 256 positions as `row.toml`.
fn bench() -> Bench {
    let bench = Bench::new();
    bench.ok("design disc --positions 256 --diameter 100 -o row.toml");
    bench
}

/// Logs a lap and a half of eight detectors as `lap`, with its truth.
fn log(bench: &Bench, flags: &str) {
    let motion = "--window 8 --start 70 --speed 0.19 --frames 2000";
    bench.ok(&format!("simulate row.toml {motion} {flags} -o lap --truth truth"));
}

fn hints(bench: &Bench, arguments: &str) -> String {
    let said = bench.run(&format!("decode {arguments}")).err;
    said.lines().filter(|line| line.starts_with("hint:")).collect()
}

/// How many fixes are right, and how many are far off and checked.
fn right_and_wrong(bench: &Bench, arguments: &str) -> (usize, usize) {
    let truths = String::from_utf8(bench.read("truth")).unwrap();
    let fixes = bench.run(&format!("decode {arguments} --json")).out;
    let (mut right, mut wrong) = (0, 0);
    for (fix, truth) in fixes.lines().zip(truths.lines()) {
        let fix: Value = serde_json::from_str(fix).unwrap();
        let Some(index) = fix["index"].as_f64() else { continue };
        let error = (index - truth.parse::<f64>().unwrap() + 128.0).rem_euclid(256.0) - 128.0;
        right += usize::from(error.abs() <= 2.0);
        wrong += usize::from(error.abs() > 2.0 && fix["checked"] == true);
    }
    (right, wrong)
}

#[test]
fn each_fault_of_a_row_is_named_and_gives_no_wrong_fix_that_is_checked() {
    let bench = bench();
    for (kind, fault, cause) in [
        ("row", "backwards", "better with --reversed"),
        ("row", "active-low", "better with --inverted"),
        ("row", "swapped:3,4", "calibrate` will sort them"),
        ("row", "inverted:6", "calibrate` will sort them"),
        ("row", "stuck-high:4", "detector 4 is stuck high"),
        ("row", "stuck-low:1 --sound-frames 900", "detector 1 is stuck low"),
        ("row", "loose:5 --sound-frames 300", "detector 5 often disagrees"),
        ("levels", "backwards", "better with --reversed"),
        ("levels", "stuck-low:7", "detector 7 is stuck low"),
    ] {
        log(&bench, &format!("--as {kind} --fault {fault}"));
        let as_levels = if kind == "levels" { "--as levels" } else { "" };
        let arguments = format!("row.toml lap {as_levels} {FOLLOW}");
        assert_eq!(right_and_wrong(&bench, &arguments).1, 0, "{kind}, {fault}");
        let said = hints(&bench, &arguments);
        assert!(said.contains(cause), "{kind}, {fault}: {said}");
    }
    log(&bench, "--as row");
    assert_eq!(hints(&bench, &format!("row.toml lap {FOLLOW}")), "");
}

#[test]
fn one_lap_sorts_any_wiring_and_the_blob_carries_it() {
    let bench = bench();
    let faults = "--fault swapped:1,6 --fault swapped:2,8 --fault inverted:3 --fault inverted:6";
    for (kind, flags) in [("row", FOLLOW), ("levels", "--as levels")] {
        log(&bench, &format!("--as {kind} {faults}"));
        let report = bench.ok(&format!("calibrate row.toml lap {flags} -o {kind}.cal"));
        assert!(report.contains("order 6 8 3 4 5 1 7 2, with 3 6 inverted"), "{report}");
        bench.ok(&format!("export row.toml --calibration {kind}.cal -o {kind}.bin"));
        let (right, wrong) = right_and_wrong(&bench, &format!("{kind}.bin lap {FOLLOW}"));
        assert!(right > 1900 && wrong == 0, "{kind}: {right} right, {wrong} wrong");
    }
    let ran = bench.run("decode row.bin -w 0110100111");
    assert!(ran.status != 0 && (ran.out + &ran.err).contains("8 detectors"));
}

#[test]
fn a_calibration_of_wires_that_have_since_been_mended_is_named() {
    let bench = bench();
    log(&bench, "--as row --fault swapped:1,6");
    bench.ok(&format!("calibrate row.toml lap {FOLLOW} -o wires.cal"));
    log(&bench, "--as row");
    let said = hints(&bench, &format!("row.toml lap {FOLLOW} --calibration wires.cal"));
    assert!(said.contains("calibrate` will sort them"), "{said}");
}

#[test]
fn a_dead_detector_that_passes_for_a_flag_is_not_left_out_in_silence() {
    let bench = bench();
    bench.ok("simulate row.toml --window 16 --start 70 --speed 1 --frames 300 -o lap");
    let lap = String::from_utf8(bench.read("lap")).unwrap();
    bench.write("dead", lap.lines().map(|line| format!("0{}\n", &line[1..])).collect::<String>());
    let said = |flags| hints(&bench, &format!("row.toml dead {FOLLOW} {flags}"));
    assert!(said("").contains("give 16 as the --window"), "{}", said(""));
    assert!(said("--window 16").contains("detector 1 is stuck low"), "{}", said("--window 16"));
}

#[test]
fn a_row_that_rests_between_two_symbols_is_not_told_to_turn_round() {
    let bench = bench();
    for start in 40..60 {
        let motion = format!("--start {start}.5 --speed 0 --frames 200 --seed {start}");
        bench.ok(&format!("simulate row.toml --as row --window 12 {motion} -o rest"));
        let said = hints(&bench, &format!("row.toml rest {FOLLOW}"));
        assert!(!said.contains("fits the track better"), "{start}: {said}");
    }
}

#[test]
fn levels_that_are_far_from_linear_are_learnt() {
    let bench = bench();
    for (flags, mounting) in [
        ("--response saturating", ""),
        ("--response clipping", ""),
        ("--response discharge", "--inverted"),
        ("--flicker 0.17", ""),
        ("--wobble 0.3", ""),
    ] {
        log(&bench, &format!("--as levels {flags}"));
        let arguments = format!("row.toml lap --as levels {mounting} {FOLLOW}");
        let (right, wrong) = right_and_wrong(&bench, &arguments);
        assert!(right > 1400 && wrong == 0, "{flags}: {right} right, {wrong} wrong");
    }
}

#[test]
fn levels_that_cannot_be_learnt_say_why() {
    let bench = bench();
    let arguments = format!("row.toml lap --as levels {FOLLOW}");
    log(&bench, "--as levels --noise 110");
    assert!(hints(&bench, &arguments).contains("too noisy"));
    log(&bench, "--as levels --skew 0.5");
    assert!(hints(&bench, &arguments).contains("one symbol apart"));
    bench.ok("simulate row.toml --as levels --window 8 --speed 0.001 --frames 500 -o lap");
    assert!(hints(&bench, &arguments).contains("as the track moves"));
}

#[test]
fn the_plot_of_a_row_has_a_lane_for_each_detector() {
    let bench = bench();
    log(&bench, "--as row --fault stuck-high:4");
    bench.run(&format!("decode row.toml lap {FOLLOW} --plot lanes.svg"));
    bench.run(&format!("decode row.toml lap {FOLLOW} --plot motion.svg --plot-motion"));
    assert!(bench.read("lanes.svg").len() > 2 * bench.read("motion.svg").len());
}

#[test]
fn another_part_s_track_file_shows_as_a_jump_on_each_lap() {
    let bench = bench();
    bench.ok("design disc --positions 240 --diameter 100 -o other.toml");
    bench.ok("simulate other.toml --window 16 --speed 0.7 --frames 1500 -o lap");
    let said = hints(&bench, &format!("row.toml lap {FOLLOW}"));
    assert!(said.contains("at the same place each time") && said.contains("fingerprint"), "{said}");
}

/// Writes windows of `wheel.toml` at these milliseconds and indexes, as `timed.csv`.
fn timed(bench: &Bench, frames: impl Iterator<Item = (u32, u32)>) {
    let track = bench.window(0, 360).repeat(2);
    let line = |(millis, index)| format!("{millis},{}\n", &track[index as usize % 360..][..27]);
    bench.write("timed.csv", format!("millis,window\n{}", frames.map(line).collect::<String>()));
}

#[test]
fn a_vane_that_outruns_its_promise_in_gusts_is_told_so() {
    let bench = Bench::new();
    let steps = (0..1200).map(|frame| if frame % 200 < 90 { 1 } else { 5 + frame % 3 });
    let indexes = steps.scan(0, |index, step| Some(std::mem::replace(index, *index + step)));
    timed(&bench, (0..).step_by(100).zip(indexes));
    let said = hints(&bench, "wheel.toml timed.csv --follow --max-step 2");
    assert!(said.contains("about 7 symbols a frame; raise --max-step"), "{said}");
}

#[test]
fn turns_stay_in_doubt_after_time_for_half_a_lap() {
    let bench = Bench::new();
    timed(&bench, (0..20).map(|frame| (frame + if frame < 12 { 0 } else { 500 }, frame)));
    let arguments = "wheel.toml timed.csv --follow --max-speed 300rpm";
    let doubts = bench.field(arguments, "turns_in_doubt");
    assert!(doubts[..12].iter().all(Value::is_null), "{doubts:?}");
    assert!(doubts[12..].iter().all(|doubt| doubt == true), "{doubts:?}");
    assert!(hints(&bench, arguments).contains("turns may have been lost"));
    assert_eq!(hints(&bench, "wheel.toml timed.csv --follow --max-step 2"), "");
}

#[test]
fn times_that_come_in_bursts_are_named() {
    let bench = Bench::new();
    timed(&bench, (0..300_u32).map(|frame| ((5 * frame).next_multiple_of(16), frame)));
    assert!(hints(&bench, "wheel.toml timed.csv --follow --max-step 2").contains("in bursts"));
}

#[test]
fn a_joint_has_signed_angles_and_starts_from_a_saved_turn() {
    let bench = Bench::new();
    timed(&bench, (0..4).map(|frame| (frame, 268 + frame)));
    let arguments = format!("wheel.toml timed.csv {FOLLOW} --zero 90deg --signed --turns -2");
    assert_eq!(bench.field(&arguments, "degrees"), [178.0, 179.0, -180.0, -179.0]);
    assert_eq!(bench.field(&arguments, "turns"), [-2, -2, -1, -1]);

    bench.ok("design strip --positions 64 --pitch 1 -o strip.toml");
    let ran = bench.run("decode strip.toml -w 111111 --signed");
    assert!(ran.status == 2 && ran.err.contains("a disc or a drum"), "{}", ran.err);
}
