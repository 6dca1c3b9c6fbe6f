//! Whole inputs, through the one way that the command and the bindings take.

use onetrack::{
    Encoder, LineCode, Scan, Settings, Shape, Track,
    advice::{Diagnosis, Dialect},
    calibration::{Calibrator, Means},
    frame::{Origin, Payload, WireEncoder},
    pipeline::{
        Cause, Error, Fault, Form, Lap, Options, Pipeline, Record, References, Sink, Source,
        Summary,
    },
    simulate::{Camera, LineSensor, Simulator},
};
use serde_json::{Value, json};

use crate::{disc, track, window};

/// Every record, as JSON that another crate has read back, and every complaint.
#[derive(Default)]
struct Kept {
    records: Vec<Value>,
    bad_files: Vec<Error>,
}

impl Sink for Kept {
    type Error = Error;

    fn record(&mut self, record: &Record) -> Result<(), Error> {
        let mut line = vec![];
        record.write_json(&mut line);
        self.records.push(serde_json::from_slice(&line).unwrap());
        Ok(())
    }

    fn bad_file(&mut self, error: Error) -> Result<(), Error> {
        self.bad_files.push(error);
        Ok(())
    }
}

impl Kept {
    fn column(&self, name: &str) -> Value {
        self.records.iter().map(|record| record[name].clone()).collect()
    }
}

fn run(track: &Track, options: Options, sources: &[Source]) -> Result<(Kept, Summary), Error> {
    let (mut encoder, mut kept) = (Encoder::new(track), Kept::default());
    let mut pipeline = Pipeline::new(&mut encoder, options, &mut kept)?;
    pipeline.read(sources)?;
    let summary = pipeline.finish();
    Ok((kept, summary))
}

fn read(track: &Track, bytes: impl AsRef<[u8]>) -> (Kept, Summary) {
    run(track, Options::default(), &[Source::Bytes(bytes.as_ref())]).unwrap()
}

fn digits(track: &Track, index: u64, length: usize) -> String {
    track.pattern().symbols_from(index).take(length).map(|bit| char::from(b'0' + bit)).collect()
}

fn manchester() -> Track<'static> {
    track(Shape::disc(80.0, 8.0), 60, LineCode::Manchester)
}

#[test]
fn text_and_binary_frames_give_the_same_readings_with_their_own_origins() {
    let (track, indexes) = (disc(360), [7, 131, 359]);
    let text: String = indexes.iter().map(|&index| digits(&track, index, 18) + "\n").collect();
    let (mut wire, mut bytes) = (WireEncoder::new(), vec![]);
    for index in indexes {
        let symbols = window(track.pattern(), index, 18);
        bytes.extend(wire.to_slice(Payload::Window(&symbols), None, &mut [0; 64]).unwrap());
    }

    let (of_text, summary) = read(&track, format!("booting\n{text}"));
    assert_eq!(of_text.column("index"), json!(indexes));
    assert_eq!(of_text.column("line"), json!([2, 3, 4]));
    assert_eq!((summary.placed, summary.skipped_lines, summary.hints.len()), (3, 1, 0));

    let (of_wire, summary) = read(&track, bytes);
    assert_eq!(of_wire.column("degrees"), json!([7.0, 131.0, 359.0]));
    assert_eq!(of_wire.column("counter"), json!([0, 1, 2]));
    assert!(summary.is_all_frames());
}

#[test]
fn windows_in_a_batch_read_as_they_do_one_by_one() {
    let track = disc(300);
    // Every window of nine bits, some of which are not on this track, and some with an erasure.
    let line = |word: u32| format!("{word:09b}\n").replacen('1', "?", usize::from(word % 7 == 3));
    let log: String = (0..512).map(line).collect();
    let mut one_by_one = Options::default();
    one_by_one.one_by_one = true;
    let (expected, counts) = run(&track, one_by_one, &[Source::Bytes(log.as_bytes())]).unwrap();
    assert!(counts.placed > 200 && counts.unreadable > 100 && counts.ambiguous > 10, "{counts}");
    assert_eq!(read(&track, log).0.records, expected.records);
}

#[test]
fn the_json_of_a_record_has_the_fields_that_serde_gives_its_reading() {
    let track = manchester();
    let scan = Simulator::new(&track, 1).scan(&LineSensor::default(), 42.5);
    let expected = serde_json::to_value(Encoder::new(&track).read(Scan(&scan))).unwrap();
    let line = scan.iter().map(u16::to_string).collect::<Vec<_>>().join(",");
    let (kept, _) = read(&track, line);

    assert_eq!(kept.records[0]["status"], "ok");
    for (name, expected) in expected.as_object().unwrap() {
        let written = &kept.records[0][name];
        match (written.as_f64(), expected.as_f64()) {
            (Some(a), Some(b)) => assert!((a - b).abs() <= 5e-4 * b.abs(), "{name}: {a}, {b}"),
            _ => assert_eq!(written, expected, "{name}"),
        }
    }
}

#[cfg(unix)]
#[test]
fn any_name_of_a_file_survives_json() {
    let (track, folder) = (disc(16), tempfile::tempdir().unwrap());
    let paths =
        ["a \"b\" \\ \t\n\u{1}\u{7f}.log", "é 日本.log"].map(|name| folder.path().join(name));
    paths.iter().for_each(|path| std::fs::write(path, "0110\n").unwrap());
    let sources = paths.each_ref().map(|path| Source::File(path));
    let (kept, _) = run(&track, Options::default(), &sources).unwrap();
    assert_eq!(kept.column("file"), json!(paths));
}

#[test]
fn a_video_in_memory_gives_its_frames_and_then_its_fault() {
    let (track, mut camera) = (manchester(), Camera::default());
    (camera.width, camera.height) = (320, 320);
    let mut video = b"YUV4MPEG2 W320 H320 F30:1 Cmono\nFRAME\n".to_vec();
    video.extend(Simulator::new(&track, 1).photograph(&camera, 12.5).pixels);
    video.extend(b"FRAME\ncut off");

    let (kept, summary) = read(&track, video);
    assert!((kept.records[0]["position"].as_f64().unwrap() - 12.5).abs() < 0.01);
    assert_eq!(kept.column("status"), json!(["ok", "unreadable"]));
    assert_eq!(kept.column("frame"), json!([1, 2]));
    assert!(matches!(kept.bad_files[..], [Error { fault: Fault::Picture, .. }]));
    assert_eq!((summary.pictures, summary.bad_files), (1, 1));
}

#[test]
fn a_hint_is_one_value_and_is_worded_for_each_client() {
    let track = disc(360);
    let backwards = |at: u64| digits(&track, 29 * at, 40).chars().rev().chain(['\n']).collect();
    let log = (0..12).map(backwards).collect::<Vec<String>>().concat();
    for (dialect, cure) in [(Dialect::Command, "--reversed"), (Dialect::Python, "reversed=True")] {
        let mut options = Options::default();
        options.dialect = dialect;
        let (_, summary) = run(&track, options, &[Source::Bytes(log.as_bytes())]).unwrap();
        let [hint] = &summary.hints[..] else { panic!("{:?}", summary.hints) };
        let Cause::Diagnosis(Diagnosis::Mounting(better)) = hint.cause else { panic!("{hint}") };
        assert!(better.reversed && !better.inverted && hint.to_string().contains(cure), "{hint}");
    }
}

#[test]
fn the_hint_for_a_log_that_is_not_read_offers_a_template_that_reads_it() {
    let track = disc(360);
    let words = |index| digits(&track, index, 9).replace('0', "WHITE ").replace('1', "BLACK ");
    let log: String = (130..134).map(|index| words(index) + "\n").collect();
    let (_, summary) = read(&track, &log);
    let hint = summary.hints[0].to_string();
    let template = hint.split_once("--format '").unwrap().1.trim_end_matches('\'');

    let mut options = Options::default();
    options.layout = Some(template.parse().unwrap());
    let (kept, _) = run(&track, options, &[Source::Bytes(log.as_bytes())]).unwrap();
    assert_eq!(kept.column("index"), json!([130, 131, 132, 133]));
}

#[test]
fn a_run_stops_at_the_frames_that_are_wanted_and_passes_a_missing_file() {
    let (track, mut options) = (disc(16), Options::default());
    options.max_frames = Some(3);
    let log = Source::Bytes(b"1111\n1110\n");
    let sources = [log, Source::File("no such file".as_ref()), log, log];
    let (kept, _) = run(&track, options, &sources).unwrap();
    assert_eq!(kept.column("index"), json!([0, 1, 0]));
    assert!(matches!(kept.bad_files[..], [Error { fault: Fault::Io(..), .. }]));
}

#[test]
fn options_that_do_not_suit_the_track_are_refused_before_any_input() {
    let fault = |change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        run(&disc(360), options, &[]).err().map(|error| error.fault)
    };
    assert!(matches!(fault(|options| options.window = Some(8)), Some(Fault::Options)));
    assert!(matches!(fault(|options| options.cells = Some(true)), Some(Fault::Unsuited(_))));
    assert!(fault(|options| options.form = Form::Pictures).is_none());
}

#[test]
fn a_lap_from_a_log_calibrates_as_its_frames_do_one_at_a_time() {
    let track = disc(256);
    let reference = |index: u64| index as f64 + 0.4 * (index as f64 / 40.74).sin();
    let line = |index| format!("{},{}\n", reference(index), digits(&track, index % 256, 16));
    let log = format!("stage,window\n{}", (0..600).map(line).collect::<String>());
    let lap = |references| {
        Lap::new(Calibrator::new(&track, Settings::new()).unwrap(), references, Dialect::Command)
    };

    let (mut encoder, mut kept) = (Encoder::new(&track), Kept::default());
    let mut logged = lap(References::Column("stage".into()));
    let pipeline = Pipeline::new(&mut encoder, Options::default(), &mut kept).unwrap();
    pipeline.recording(&mut logged).read(&[Source::Bytes(log.as_bytes())]).unwrap();
    assert!(kept.records.is_empty());

    let fit_listed = |references: u64| {
        let mut lap = lap(References::Listed((0..references).map(reference).collect()));
        for index in 0..600 {
            let symbols = window(track.pattern(), index % 256, 16);
            lap.add(onetrack::frame::Frame::Window(&symbols), Origin::default()).unwrap();
        }
        lap.fit(Means::Reference).map(|(calibration, _)| calibration.to_toml())
    };
    assert_eq!(logged.fit(Means::Reference).unwrap().0.to_toml(), fit_listed(600).unwrap());
    assert!(matches!(fit_listed(599).unwrap_err().fault, Fault::References));
}
