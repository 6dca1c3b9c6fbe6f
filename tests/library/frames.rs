use onetrack::{
    Direction,
    frame::{Frame, Kind, Radix, TextFormat, TextReader},
};
use proptest::prelude::*;

const WORDS: [&str; 6] =
    ["0000000000", "1111111111", "0110100011", "0000000101", "1000000000", "1011001110"];
const BOOT: &str = "ets Jan  8 2013,rst cause:2, boot mode:(3,6)\r\nload 0x4010f000, len 1384, room 16\r\ntail 8\r\nchksum 0x2d\r\ncsum 0x2d\r\n\
                    configsip: 0, SPIWP:0xee\r\nerror code: 0x01\r\nclock: 1000000000\r\n0x40 bytes free\r\n";

fn binary() -> TextFormat<'static> {
    TextFormat::new(2, 10)
}

/// Every event as text, with its line.
fn events(format: TextFormat, chunks: &[&[u8]]) -> Vec<(u64, Result<String, String>)> {
    let (mut text, mut samples, mut events) = ([0; 4096], [0.0; 64], vec![]);
    let mut reader = TextReader::new(format, &mut text, &mut samples);
    let mut each = |line, frame: Result<Frame, _>| {
        let text = frame.map(|frame| match frame {
            Frame::Window(window) => window
                .iter()
                .map(|symbol| symbol.map_or("?".into(), |symbol| symbol.to_string()))
                .collect(),
            other => format!("{other:?}"),
        });
        events.push((line, text.map_err(|skip| format!("{skip:?}"))));
    };
    chunks.iter().for_each(|chunk| reader.feed(chunk, &mut each));
    reader.finish(&mut each);
    events
}

fn frames(format: TextFormat, log: impl AsRef<[u8]>) -> Vec<String> {
    events(format, &[log.as_ref()]).into_iter().filter_map(|(_, frame)| frame.ok()).collect()
}

/// The words in a form: W is the digits, L them with commas, X hexadecimal, D decimal, and C a
/// counter.
fn log(form: &str) -> String {
    let line = |(count, word): (usize, &&str)| {
        let (value, list) = (
            u32::from_str_radix(word, 2).unwrap(),
            word.chars().map(String::from).collect::<Vec<_>>().join(","),
        );
        let filled = form
            .replace("$W", word)
            .replace("$L", &list)
            .replace("$S", &list.replace(',', " "))
            .replace("$Q", &list.replace(',', "\",\""));
        filled
            .replace("$X", &format!("{value:X}"))
            .replace("$D", &value.to_string())
            .replace("$C", &count.to_string())
            + "\r\n"
    };
    WORDS.iter().enumerate().map(line).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn read_forms_after(preamble: &str) {
    for form in [
        "$W",
        "  $W\t",
        "$L",
        "$S",
        "[$L]",
        "($L,)",
        "$L,,",
        "\"$Q\"",
        "\"$W\"",
        "0b$W",
        "0x$X",
        "$W # fine",
        "window: $W",
        "bits=$L",
        ">window:$W",
        ">window:1627551892437:$W",
        "enc = 0x$X",
        "11:01:10.101 -> $W",
        "[11:01:10:101] $W",
        "2026-01-10 10:01:10,123 $W",
        "2026-01-10T10:01:10.5Z,$W",
        "[  12.345678] 0x$X",
        "\x1b[0;32mI (123$C) encoder: $W\x1b[0m",
        "$C: $W",
        "$C,$W",
        "0.2$C;$W;3,3",
        "0.2$C,$L",
        "\"1$C\",\"$Q\"",
        "t=$C window=$W v=3.3",
        "{\"t\": 1$C, \"window\": \"$W\"}",
        "b'$W\\r\\n'",
        "spindle: $W",
        "Frame #$C: $W",
        "window$C: $W",
        "Fenster $W ok",
        "window: $W\r\ngpio: 0000000011",
        "位置: $W",
    ] {
        let text = format!("{preamble}{}", log(form));
        assert_eq!(frames(binary(), text), WORDS, "{form} after {preamble}");
    }
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn every_form_is_read_after_a_boot_message() {
    read_forms_after(BOOT);
}

#[test]
fn windows_are_read_as_people_save_them() {
    read_forms_after("");
    read_forms_after("Spindle test, run 2\r\n# ten sensors\r\n\r\n0110\r\n");
    assert_eq!(frames(binary(), format!("{BOOT}{}", log("enc = 0x$X"))), WORDS);
    assert_eq!(
        frames(binary(), "01 1010 0011\n00 0000 0101\n01 1010 0011\n"),
        [WORDS[2], WORDS[3], WORDS[2]]
    );
    assert_eq!(frames(binary(), "01?0100011\n0,1,?,0,1,0,0,0,1,1"), ["01?0100011"; 2]);
    assert_eq!(frames(TextFormat::new(256, 3), "255, 0, 17"), ["255017"]);
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let text = log("größe: $W");
    let appended = [log("$W").into_bytes(), utf16(&log("$W"), u16::to_le_bytes)].concat();
    assert_eq!(frames(binary(), appended), WORDS.repeat(2));
    for bytes in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace("\r\n", "\r").into_bytes(),
        text.replace("\r\n", "\n").trim_end().into(),
        utf16(&text, u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
    ] {
        assert!(
            events(binary(), &[&bytes])
                .into_iter()
                .eq((1..).zip(WORDS.map(|word| Ok(word.into())))),
            "{bytes:?}"
        );
    }
}

#[test]
fn columns_and_packed_words() {
    let bits = (0..10).map(|bit| format!("D{bit}")).collect::<Vec<_>>().join(",");
    for (format, header, form) in [
        (binary(), "time,window,flags".into(), "$C,$W,0000000011"),
        (binary(), format!("index,{bits},ok"), "$C,$L,1"),
        (binary(), format!("# t,{bits}"), "$C,$L"),
        (binary().column("B"), "a;b (raw)\r\nms;bits".into(), "0000000011;$W"),
        (binary(), "Time,A,B,C,D,E,F,G,H,I,N".into(), "0.$C,$L"),
        (binary().column("3-12"), String::new(), "$C,1,$L,0"),
        (binary().column("enc0"), String::new(), "enc0 bits=$W\r\nenc1 bits=0000000011"),
        (binary().column("left"), String::new(), "[left] window=$W\r\n[right] window=0000000011"),
        (binary().column("enc[0]"), String::new(), "enc[0]=$W\r\nenc[1]=0000000011"),
        (binary(), "found\r\n0x48".into(), "$W"),
        (binary().column("2"), String::new(), "0000000011\t$W"),
        (binary().column("head"), String::new(), "head: 0x$X\r\nstatus: 0x1"),
        (binary().packed(Radix::Decimal), BOOT.into(), "$D\r\ntemp: 25"),
        (binary().packed(Radix::Decimal), "millis,value".into(), "$C,$D"),
        (binary().packed(Radix::Hexadecimal), "ready to add".into(), "$X"),
    ] {
        assert_eq!(frames(format, format!("{header}\r\n{}", log(form))), WORDS, "{form}");
    }
    assert_eq!(frames(binary().packed(Radix::Binary).window(12), "101"), ["000000000101"]);
}

#[test]
fn what_is_not_a_frame_is_never_a_window() {
    let two_fields = log("a: $W\r\nb: $W");
    for text in [
        BOOT.replace("clock: 1000000000", ""),
        two_fields,
        log("sensor 1: $W\r\nsensor 2: $W"),
        log("[left] window=$W\r\n[right] window=$W"),
        log("enc0: $W\r\nenc1: $W\r\nenc2: $W"),
        log("bits=$W\r\ndata=$W"),
        log("$W,$W"),
        log("# $W"),
        log("x$W"),
        log("$W.5"),
        log("-$W"),
        log("$W\u{1}1"),
        log("0x1000$X") + "0x3\n",
        "2\n25\n101\n".into(),
    ] {
        assert_eq!(frames(binary(), &text), [""; 0], "{text}");
    }
    // Rows 0 and 1 look like windows of 11 symbols.
    assert_eq!(frames(binary(), log("$C,$L")), WORDS);
}

#[test]
fn a_window_that_lost_symbols_is_cut() {
    let whole = "01101000110110100011";
    assert_eq!(
        frames(binary(), [&whole[5..], whole, whole, &whole[1..], whole].join("\n")),
        ["Cut", whole, whole, "Cut", whole]
    );
    assert_eq!(frames(binary(), "0x005\n0x1A3\n0x005\n0x1")[3], "Cut");
    let lost_zeros = [&whole[1..], &whole[1..], &whole[1..], "11101000110110100011"];
    assert_eq!(frames(binary(), lost_zeros.join("\n")), ["Cut", "Cut", "Cut", lost_zeros[3]]);
    let joined =
        [WORDS[2]; 20].into_iter().chain([whole; 5]).chain([WORDS[2]; 5]).collect::<Vec<_>>();
    assert_eq!(frames(binary(), joined.join("\n")), joined);
}

#[test]
fn scans_are_read_as_people_save_them() {
    let samples: Vec<f32> = (0..20).map(|pixel| (pixel * 37 % 100) as f32 + 0.5).collect();
    let (list, scan) = (
        samples.iter().map(f32::to_string).collect::<Vec<_>>().join(","),
        format!("{:?}", Frame::Scan(&samples)),
    );
    let pixels =
        |name: &str| (0..20).map(|pixel| format!("{name}{pixel}")).collect::<Vec<_>>().join(",");
    for (header, row) in [
        (String::new(), list.clone()),
        (String::new(), format!("cam: [{list}]")),
        (String::new(), list.replace(',', ";").replace('.', ",")),
        ("time,linescan,servo\nms,ADC,us".into(), format!("30,\"[{list}]\",1500")),
        ("time (ms),pixels".into(), format!("30,{list}")),
        (format!("frame,{},temperature", pixels("p")), format!("7,{list},21.5")),
        (format!(",{}", pixels("")), format!("7,{list}")),
    ] {
        assert_eq!(frames(binary(), format!("{header}\n{row}\n{row}\n")), [&*scan; 2], "{row}");
    }
    assert_eq!(
        frames(binary(), [&list[4..], &list, &list, &list[..list.len() - 5]].join("\n")),
        ["Cut", &scan, &scan, "Cut"]
    );
    assert_eq!(frames(binary(), [&list[4..], &list].join("\n")), ["Cut"; 2]);
    assert_eq!(
        frames(binary(), ["0,".repeat(20), list.clone(), list].join("\n"))[1..],
        [&*scan; 2]
    );

    let listing: String =
        (1..).zip(&samples).map(|(pixel, value)| format!("{pixel} {value}\n")).collect();
    assert_eq!(
        frames(binary(), format!("pixel value\n{listing}{listing}{}", &listing[6..])),
        [&scan, &scan, "Cut"]
    );
    assert_eq!(
        frames(
            binary().only(Kind::Scans),
            samples.iter().map(|value| format!("{value}\n")).collect::<String>()
        ),
        [scan]
    );
}

#[test]
fn lists_may_run_over_lines_or_share_one() {
    let lists = WORDS.map(|word| word.chars().map(String::from).collect::<Vec<_>>());
    let each = |form: &dyn Fn(&[String]) -> String| lists.each_ref().map(|list| form(list));
    for text in [
        each(&|list| format!("[{}\n {}]\n", list[..7].join(" "), list[7..].join(" "))).concat(),
        each(&|list| format!("array([{}], dtype=uint8)\r\n", list.join(",\r\n"))).concat(),
        each(&|list| format!("{{\n \"bits\": [\n  {}\n ]\n}}\n", list.join(",\n  "))).concat(),
        each(&|list| format!("layout:\n  dim: []\ndata:\n- {}", list.join("\n- "))).join("\n---\n"),
        format!("[[{}]]", each(&|list| list.join(", ")).join("], [")),
        format!(
            "[{}]",
            each(&|list| format!("{{\"t\": 5, \"bits\": [{}]}}", list.join(","))).join(",")
        ),
        each(&|list| format!("[\n{},\n{}\n]\n", list[..5].join(","), list[5..].join(","))).concat(),
        each(&|list| {
            format!(
                "10:00:01.5 -> {{{},\n10:00:01.5 -> {}}}\n",
                list[..5].join(","),
                list[5..].join(",")
            )
        })
        .concat(),
        each(&|list| format!("- - {}\n", list.join("\n  - "))).concat(),
        format!("[ \"{}\" ]", WORDS.join("\", \"")),
        format!("[\n  \"{}\"\n]", WORDS.join("\",\n  \"")),
        log("- $W"),
        format!("junk[\n{}", log("$W")),
    ] {
        assert_eq!(frames(binary(), &text), WORDS, "{text}");
    }
    for form in ["[$L", "$L]", "data: [$L, '...']"] {
        assert_eq!(frames(binary(), log(form)), ["Cut"; 6], "{form}");
    }
}

#[test]
fn a_counter_with_no_header_is_no_pixel() {
    let samples: Vec<f32> = (0..32).map(|pixel| (pixel * 37 % 100) as f32).collect();
    let list = samples.iter().map(f32::to_string).collect::<Vec<_>>().join(",");
    let scan = format!("{:?}", Frame::Scan(&samples));
    for form in [
        "$C,$P",
        "0.0$C,$P",
        "1766000000.$C,$P",
        "$C,$C000,$P",
        "$P,$C",
        "32,$P",
        "1,$C000,$P",
        "$C000,500,$P",
        "$C,$C,$C,$P",
        "line scan\n$C,$P",
    ] {
        let text = log(form).replace("$P", &list);
        assert_eq!(frames(binary(), &text), [&*scan; 6], "{form}");
        assert_ne!(frames(binary().keep_counters(), &text)[5], scan);
    }
    // Two pixels that happen to rise, in an even number of them.
    assert!(
        frames(binary(), log("$C,$C,1,2,$P").replace("$P", &list))[5].starts_with("Scan([5.0, 5.0")
    );
    let told = binary().only(Kind::Scans);
    for (format, form) in [
        (told, "$C.5,$V"),
        (told, "7,$C,$V"),
        (told, "$C0,$V"),
        (told, "$C: $V"),
        (told.column("2"), "$C0,$V,1"),
    ] {
        let row = |(count, value): (usize, &f32)| {
            form.replace("$C", &count.to_string()).replace("$V", &value.to_string()) + "\n"
        };
        assert_eq!(
            frames(format, samples.iter().enumerate().map(row).collect::<String>()),
            [&*scan],
            "{form}"
        );
    }
}

#[test]
fn strays_in_a_settled_log_are_skipped() {
    for (form, stray) in [("$W", "0x3C\n0x48\n0x68\n"), ("enc0: $W", "enc1: 0000000011\n")] {
        let settled = log(form).repeat(3);
        assert_eq!(frames(binary(), [&*settled, stray, &settled].concat()), WORDS.repeat(6));
    }
    let bits = (0..10).map(|bit| format!("b{bit}")).collect::<Vec<_>>().join(",");
    let lost_a_cell = format!("time,{bits},ok\n{}9,0,1,1,0,1,0,0,0,1,1\n", log("$C,$L,1"));
    assert_eq!(frames(binary(), lost_a_cell), [&WORDS[..], &["Cut"]].concat());
    assert_eq!(frames(binary().packed(Radix::Hexadecimal), "01 A3\n00 E1\n00 B8\n"), [""; 0]);
}

#[test]
fn a_listing_that_lost_a_line_is_cut() {
    let listing =
        |lost| (0..40).filter(move |&pixel| pixel != lost).map(|pixel| format!("{pixel},5\n"));
    let text: String =
        listing(20).chain(listing(99)).chain(listing(39)).chain(listing(99)).collect();
    let is_cut: Vec<bool> = frames(binary(), text).iter().map(|frame| frame == "Cut").collect();
    assert_eq!(is_cut, [true, true, false, true, false]);
}

#[test]
fn steps_are_read() {
    let step = |symbol, direction| format!("{:?}", Frame::Step(symbol, direction));
    let read =
        frames(binary().only(Kind::Steps), "ready\n1\n0 +\n1,-1\n10:00:01.5 -> 0,back\n2 +\n");
    assert_eq!(
        read,
        [
            step(1, Direction::Forward),
            step(0, Direction::Forward),
            step(1, Direction::Backward),
            step(0, Direction::Backward),
            "Cut".into()
        ]
    );
}

#[test]
fn reading_picks_up_after_an_overlong_line() {
    assert_eq!(frames(binary(), "1".repeat(100_000) + "\n" + &log("$W")), WORDS);
}

fn any_log() -> impl Strategy<Value = Vec<u8>> {
    let pieces = [
        "\n",
        "\r\n",
        "\r",
        "\0",
        ",",
        " ",
        "window: ",
        "0x1F",
        "0110100011",
        "0,1,1,0,1,0,0,0,1,1",
        "time,bits",
        "12:00:01",
        "3 17\n4 18\n",
        "\"",
        "[",
        "]",
        "- 1\n",
    ];
    let piece = prop_oneof![6 => prop::sample::select(pieces.to_vec()).prop_map(Vec::from), 3 => Just(b"\n".to_vec()), 1 => prop::collection::vec(any::<u8>(), 0..4)];
    prop::collection::vec(piece, 0..200).prop_map(|pieces| pieces.concat())
}

fn splits_and_garbage(cases: u32) {
    proptest!(crate::seeded(cases), |(log in any_log(), size in 1..40_usize)| {
        let chunks: Vec<&[u8]> = log.chunks(size).collect();
        prop_assert_eq!(events(binary(), &chunks), events(binary(), &[&log]));
    });
    proptest!(crate::seeded(cases), |(garbage in prop::collection::vec(any::<u8>(), 0..300))| {
        let text = [log("$W").as_bytes(), &garbage, b"\n", log("$W").as_bytes()].concat();
        prop_assert_eq!(frames(binary(), text), WORDS.repeat(2));
    });
}

#[test]
fn any_split_gives_the_same_frames_and_garbage_loses_none() {
    splits_and_garbage(8);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn many_splits_and_much_garbage() {
    splits_and_garbage(480);
}
