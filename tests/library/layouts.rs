//! Layouts: as templates, read strictly, and guessed.

use onetrack::frame::{
    Container, Ending, Frame, Layout, LogBuffers, LogReader, ReferenceColumn, TextFormat,
    TextReader,
};
use proptest::{prelude::*, sample::select};

const ORDER: usize = 10;

/// The values of each frame; none for one that is refused.
fn read(layout: Option<&Layout>, log: &str) -> Vec<Option<Vec<f32>>> {
    let (mut text, mut samples, mut frames) = (vec![0; 1 << 16], [0.0; 256], vec![]);
    let format = TextFormat::new(2, ORDER);
    let format = layout.map_or(format, |layout| format.layout(layout));
    let mut reader = TextReader::new(format, &mut text, &mut samples);
    let mut each = |_, frame: Result<Frame, _>| {
        frames.push(match frame {
            Ok(Frame::Window(symbols)) => {
                symbols.iter().map(|symbol| symbol.map(f32::from)).collect()
            }
            Ok(Frame::Scan(samples)) => Some(samples.to_vec()),
            _ => None,
        })
    };
    reader.feed(log.as_bytes(), &mut each);
    reader.finish(&mut each);
    frames
}

#[test]
fn a_template_prints_as_it_was_written() {
    for template in [
        "{window}",
        "\\x02{time ms},{n 3},{window 12 hex digits=3}\\x03{end}",
        "{{\"t\": {time s}, \"bits\": [{window 10 reversed}]}}",
        "BEGIN {n}\\n{scan 512 hex wrapped keep=32..480}",
        "{...}raw:\\t{levels 12 labelled sorted=0}*{checksum}",
        "{_ 2};{index rising};{scan comma columns}",
        "{time} {step}",
    ] {
        assert_eq!(template.parse::<Layout>().unwrap().to_string(), template);
    }
}

#[test]
fn a_bad_template_names_its_cure() {
    for (template, cure) in [
        ("", "say where the frame is"),
        ("{window", "close each field"),
        ("{window}{scan}", "one frame"),
        ("{window 0}", "from 1 to 1024"),
        ("{time min} {window}", "s, ms, us or ns"),
        ("{window 16 keep=4..20}", "within the frame's length"),
        ("{...}{window}", "the text that ends it"),
        (&"{n},".repeat(40), "at most 32 parts"),
    ] {
        let error = template.parse::<Layout>().unwrap_err().to_string();
        assert!(error.contains(cure), "{template}: {error}");
    }
}

#[test]
fn a_record_that_does_not_fit_is_refused_and_never_shifted() {
    let layout = "<{n},{window 10}>".parse().unwrap();
    let whole = "<7,0,1,1,0,1,0,0,0,1,1>";
    for broken in [
        "<0,1,1,0,1,0,0,0,1,1>",
        "<7,0,1,1,0,1,0,0,0,1,1,0>",
        "<7,0,1,1,0,1,0,0,0,1,1",
        "<7,0,1,1,0,2,0,0,0,1,1>",
    ] {
        let frames = read(Some(&layout), &format!("{whole}\n{broken}\n{whole}\n"));
        assert_eq!(
            frames.iter().map(Option::is_some).collect::<Vec<_>>(),
            [true, false, true],
            "{broken}"
        );
    }
}

/// The sentence that descriptions of NMEA 0183 commonly give, whose checksum is 47.
#[test]
fn a_checksum_is_that_of_nmea() {
    let layout = "$GPGGA,{_ 5},{levels 4},M,{n},M,,*{checksum}".parse().unwrap();
    let sentence = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\n";
    let (mut text, mut samples, mut whole) = ([0; 512], [0.0; 4], vec![]);
    let mut reader =
        TextReader::new(TextFormat::new(2, 4).layout(&layout), &mut text, &mut samples);
    reader.feed((sentence.to_owned() + &sentence.replace("545", "546")).as_bytes(), |_, frame| {
        whole.push(frame.is_ok())
    });
    assert_eq!(whole, [true, false]);
}

/// What stands beside a frame: its template, and its text in row `$C`.
const BEFORE: [(&str, &str); 12] = [
    ("", ""),
    ("{time} -> ", "11:01:10.1$C -> "),
    ("[{time}] ", "[2026-01-10 10:01:$C.5] "),
    ("{n},", "10$C0,"),
    ("{n};", "0.$C;"),
    ("t={time ms} ", "t=5$C0 "),
    ("I ({n}) enc: ", "I (12$C) enc: "),
    ("{_} data=", "run$C data="),
    ("$ENC,", "$ENC,"),
    ("#{n} ", "#$C "),
    ("{...}raw: ", "a$C b raw: "),
    ("{n},{n},", "$C,20$C,"),
];
const AFTER: [(&str, &str); 5] =
    [("", ""), (" ok", " ok"), (",{n}", ",70$C0"), (" v={n}", " v=3.$C"), (";{_}", ";10:00:$C")];
const MARKS: [(&str, &str); 6] =
    [("", ""), ("[", "]"), ("<", ">"), ("/*", "*/"), ("(", ")"), ("\x02", "\x03")];

type Spelling = (&'static str, fn(usize, u8) -> String);

const SYMBOLS: [Spelling; 5] = [
    ("", |_, bit| bit.to_string()),
    ("", |_, bit| ["False", "True"][usize::from(bit)].into()),
    ("", |_, bit| format!("np.int64({bit})")),
    ("", |_, bit| format!("\"{bit}\"")),
    ("labelled", |at, bit| format!("s{at}:{bit}")),
];
const SAMPLES: [Spelling; 4] = [
    ("", |_, sample| sample.to_string()),
    ("", |_, sample| format!("{sample}.0")),
    ("", |_, sample| format!("0x{sample:02X}")),
    ("hex", |_, sample| format!("{sample:02x}")),
];

/// A template's frame, and each frame's values with their text.
fn any_frames() -> impl Strategy<Value = (String, Vec<(Vec<u8>, String)>)> {
    let rows = |length, top| prop::collection::vec(prop::collection::vec(0..=top, length), 20..30);
    let lists = move |name: &'static str, spellings: &[Spelling], length: usize, top: u8| {
        (select(spellings.to_vec()), select(vec![",", ", ", " ", ";", "\t"]), rows(length, top))
            .prop_map(move |((option, spell), separator, rows)| {
                let text = |row: &[u8]| {
                    row.iter()
                        .enumerate()
                        .map(|(at, &value)| spell(at, value))
                        .collect::<Vec<_>>()
                        .join(separator)
                };
                (
                    format!("{{{name} {length} {option}}}"),
                    rows.iter().map(|row| (row.clone(), text(row))).collect(),
                )
            })
    };
    let words = move |template: &'static str, spell: fn(u32) -> String| {
        rows(ORDER, 1_u8).prop_map(move |rows| {
            let text =
                |row: &[u8]| spell(row.iter().fold(0, |word, &bit| word << 1 | u32::from(bit)));
            (template.to_owned(), rows.iter().map(|row| (row.clone(), text(row))).collect())
        })
    };
    prop_oneof![
        3 => (ORDER..24).prop_flat_map(move |length| lists("window", &SYMBOLS, length, 1)),
        3 => (1..3_usize).prop_flat_map(move |length| lists("scan", &SAMPLES, 32 * length, 255)),
        1 => words("{window}", |word| format!("{word:010b}")),
        1 => words("0x{window hex}", |word| format!("0x{word:X}")),
    ]
}

fn round_trips(cases: u32) {
    proptest!(crate::seeded(cases), |(
        (before, marks, after) in (select(&BEFORE[..]), select(&MARKS[..]), select(&AFTER[..])),
        (frame, rows) in any_frames(),
        end in select(vec!["\n", "\r\n"]),
    )| {
        // ETX ends a record.
        let after = if marks.1 == "\x03" { AFTER[0] } else { after };
        let template = [before.0, marks.0, &frame, marks.1, after.0].concat();
        let line = |(count, (_, text)): (u32, &(_, String))| {
            [before.1, marks.0, text, marks.1, after.1, end].concat().replace("$C", &count.to_string())
        };
        let log: String = (10..).zip(&rows).map(line).collect();
        let written: Vec<_> = rows.iter().map(|(row, _)| Some(row.iter().map(|&value| f32::from(value)).collect())).collect();

        prop_assert_eq!(&read(Some(&template.parse()?), &log), &written, "{}", template);
        let guessed = read(None, &log);
        prop_assert_eq!(guessed.len(), written.len(), "{}", template);
        let is_sound = guessed.iter().zip(&written).all(|(guessed, written)| guessed.is_none() || guessed == written);
        prop_assert!(is_sound, "{}\n{}{:?}", template, line((10, &rows[0])), guessed[0]);
    });
}

#[test]
fn frames_come_back_the_same_by_their_layout_and_the_same_or_not_at_all_by_a_guess() {
    round_trips(16);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn many_layouts_and_guesses() {
    round_trips(280);
}

/// How a log ends that is read with no template.
fn ending(log: &str) -> Ending {
    let mut buffers = LogBuffers::default();
    let mut reader = LogReader::new(Container::Text, TextFormat::new(2, ORDER), &mut buffers);
    reader.feed(log.as_bytes(), |_| {}).unwrap();
    reader.finish(|_| {})
}

#[test]
fn a_log_that_is_not_read_has_a_template_to_start_from() {
    let words = "WHITE BLACK BLACK WHITE BLACK WHITE WHITE WHITE BLACK BLACK\n".repeat(3);
    let layout = ending(&words).suggested_layout().unwrap();
    let window = [0, 1, 1, 0, 1, 0, 0, 0, 1, 1].map(|symbol: u8| f32::from(symbol));
    assert_eq!(read(Some(&layout), &words), vec![Some(window.to_vec()); 3]);
    assert_eq!(ending("0110100011\n").suggested_layout(), None);
}

#[test]
fn lines_that_may_be_parts_of_one_frame_are_offered_as_that() {
    let half = "5,9,".repeat(8);
    let rivals = ending(&format!("left: {half}\nright: {half}\n").repeat(4)).rivals;
    assert_eq!(rivals.last().unwrap().to_string(), "left: {scan 16},\\nright: {scan 16},");
    // Here the rows are read as frames, and their headings are skipped.
    let banks = format!("- bank 0\n{half}\n- bank 1\n{half}\n").repeat(4);
    let whole = ending(&banks).suggested_layout().unwrap().to_string();
    assert_eq!(whole, "- bank 0\\n{scan 16},\\n- bank 1\\n{scan 16},");
}

#[test]
fn a_reference_is_found_by_name_label_or_number() {
    let utf16: Vec<u8> =
        "\u{feff}at\tw\r\n1.5\t0110\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (name, log, rest) in [
        ("at", &b"t,w,\"at\"\n5,0110,1.5\n"[..], "t,w\n5,0110\n"),
        ("at", b"boot\nat=1.5 flat=3 w=0110\n", "boot\nflat=3 w=0110\n"),
        ("at", b"\n{\"at\": 1.5, \"w\": \"0110\"}\n", "\n{\"w\": \"0110\"}\n"),
        ("2", b"x\r12:00:01.250 -> 0110 1.5\r", "x\n12:00:01.250 -> 0110\n"),
        ("at", &utf16, "w\n0110\n"),
    ] {
        let mut column = ReferenceColumn::new(name, true);
        let left: Vec<u8> = log.chunks(3).flat_map(|chunk| column.feed(chunk)).collect();
        assert_eq!((String::from_utf8_lossy(&left).as_ref(), column.take(2)), (rest, Some(1.5)));
    }
}
