//! For each special rule that no other test needs, a log that would be read differently without it.

use std::{borrow::ToOwned, format, string::String, vec::Vec};

use crate::frame::{Kind, Radix, TextFormat, text::testing::*};

/// So many rows of `form`. `$W` is a window as digits and `$L` as a list, `$X` and `$D` are its word
/// in hexadecimal and decimal, `$S` is a scan of 32 pixels, and `$C` is the row's number.
fn rows(count: usize, form: &str) -> String {
    log(count, |row| {
        let word = word(row, 8);
        form.replace("$W", window(row, 8))
            .replace("$L", &symbols(row, 8, ","))
            .replace("$X", &format!("{word:X}"))
            .replace("$D", &format!("{word}"))
            .replace("$S", &join(&scan(row, 32), ","))
            .replace("$C", &format!("{row}"))
    })
}

fn word(row: usize, length: usize) -> u16 {
    u16::from_str_radix(window(row, length), 2).unwrap()
}

#[track_caller]
fn assert_layout(format: TextFormat, log: &str, wanted: &str) {
    assert_eq!(guess(format, log), wanted, "{log}");
}

#[track_caller]
fn assert_last(format: TextFormat, log: &str, wanted: &str) {
    assert_eq!(read(format, log).items.last().unwrap(), wanted, "{log}");
}

#[test]
fn commas_are_decimal_points_or_delimiters() {
    let (plain, spaced) = (unjudged(), |row| join(&scan(row, 32), " "));
    assert_layout(plain, &rows(4, "7 9 $S"), "{n} {n} {scan 32}");
    let (after_time, before_count) =
        (|row| format!("{row}0,{}", spaced(row)), |row| format!("{},{row}", spaced(row)));
    assert_layout(plain, &log(4, after_time), "{scan 32 comma} or {n},{scan 32}");
    assert_layout(plain, &log(4, before_count), "{scan 32 comma} or {scan 32},{n}");
    let last_is_whole = log(4, |row| spaced(row).replace(' ', if row < 3 { ",5;" } else { ";" }));
    assert_layout(plain, &last_is_whole, "{scan 32 comma}");
    assert_layout(plain, &rows(4, "0,$C;$W"), "{n};{window 8}");
}

#[test]
fn a_word_is_known_by_its_digits() {
    let (decimal, hex) = (unjudged().packed(Radix::Decimal), unjudged().packed(Radix::Hexadecimal));
    assert_layout(decimal, &rows(4, "$C: $D"), "{n}: {window 8 dec}");
    assert_last(decimal, "-2\n", "11111110");
    assert_last(hex.window(12), "0B1\n", "000010110001");
    assert_layout(hex.window(32), &rows(4, "7A7$C D3CB"), "{window 32 hex grouped}");
    assert_layout(unjudged(), &rows(4, "0b$W$W"), "0b{window 16}");
    assert_layout(unjudged(), &rows(4, "100 101 110"), "");
    let bytes = |row| format!("0x{:02X} 0x{:02X}", word(row, 16) >> 8, word(row, 16) & 0xff);
    let last_is_short = log(6, bytes) + "0x7A\n";
    assert_layout(judged().window(16), &last_is_short, "{window 16 hex bytes}");
}

#[test]
fn a_misfit_says_why_it_is_no_frame() {
    let settled = rows(20, "window: $W");
    for (record, why) in [
        ("0x1FF", "WideWord"),
        ("gpio: 00000011 is fine", "Text"),
        ("ok; 421; at 7 past the hour", "Text"),
    ] {
        assert_last(unjudged(), &format!("{settled}{record}\n"), why);
    }
    assert_last(unjudged(), &log(3, |row| join(&scan(row, 300), ",")), "Long");
}

#[test]
fn the_sensors_form_leads_the_others() {
    for (log, wanted) in [
        (rows(5, "gpio: 00000011") + &rows(2, "window: $W"), "window: {window 8}"),
        (rows(4, "gpio: 00000011\nwindow: $W"), "window: {window 8}"),
        (rows(2, "0x3C") + &rows(14, "spindle: $W"), "spindle: {window 8}"),
        (rows(3, "gpio: 00000011") + &rows(6, "spindle: $W"), "spindle: {window 8}"),
        (rows(1, "gpio: 00000011") + &rows(2, "row: $S"), "row: {scan 32}"),
        (rows(1, "gpio: 00000011\nmask: 00001111"), ""),
        (rows(3, "id=a, w=$W\nid=b, w=$W"), "id=a, w={window 8} or id=b, w={window 8}"),
    ] {
        assert_layout(unjudged(), &log, wanted);
    }
    assert_layout(unjudged().column("left"), &rows(4, "left motor, gpio=$W"), "");
}

#[test]
fn the_layout_follows_a_new_label_but_not_another_sensor_or_damage() {
    let after = |settled: &str, then: String| guess(unjudged(), &(rows(20, settled) + &then));
    assert_eq!(after("raw: $W", rows(3, "window: $W")), "window: {window 8}");
    assert_eq!(after("enc0: $W", rows(5, "enc1: $W")), "enc0: {window 8}");
    assert_eq!(after("$W$W", log(6, |row| format!("0{}", window(row, 8 + row)))), "{window 16}");
    assert_eq!(
        guess(unjudged(), &(log(20, |row| format!("{row:#05X}")) + &rows(5, "0x$C"))),
        "0x{window 8 hex digits=3}"
    );
}

#[test]
fn a_header_is_believed_as_far_as_it_can_be() {
    let names = |name: &str, numbers: Vec<usize>| {
        name.to_owned() + &join(&numbers, &format!(",{name}")) + "\n"
    };
    let falling = names("d", (0..8).rev().collect()) + &rows(14, "$L");
    assert_layout(judged(), &falling, "{window 8}");
    assert_last(unjudged(), &(names("p", (0..34).collect()) + &rows(4, "$S")), "Cut");
    assert_layout(unjudged(), &format!("first,scan\n{}", rows(4, "$S")), "{scan 32}");
    assert_layout(unjudged(), &rows(4, "scan,$S").replace(',', ",-"), "scan,{scan 32}");
    assert_layout(
        unjudged(),
        &format!("millis,window\n,01101001\n{}", rows(4, "$C,$W")),
        "{time ms},{window 8}",
    );
    let steps = unjudged().only(Kind::Steps).column("2-3");
    assert_ne!(read(steps, "5,1,-\n6,0,-\n7,1\n").items[2], "Step(1, Forward)");
}

#[test]
fn text_of_no_one_form_is_passed_over() {
    let remark = |row: usize| ["ok", "too fast", "ok: 5", "(late)"][row * row / 3 % 4];
    let (before, after) = (
        |row| format!("{}; window: {}", remark(row), window(row, 8)),
        |row| format!("window: {} {}", window(row, 8), remark(row)),
    );
    assert_layout(unjudged(), &log(8, before), "{...}window: {window 8}");
    assert_layout(unjudged(), &log(8, after), "window: {window 8}{...}");
}

#[test]
fn the_kind_and_length_are_those_of_most_rows() {
    let ends_dark = rows(3, "$S") + &join(&[0; 32], ",");
    assert_layout(unjudged(), &ends_dark, "{scan 32}");
    assert_layout(unjudged(), &log(3, |row| window(row, 8 + row).into()), "{window}");
    // Each of these goes on from the last, and is still a frame by itself.
    let steady = log(66, |row| {
        window(0, 256)[16 * row % 256..][..16].chars().flat_map(|it| [it, ' ']).collect()
    });
    assert_layout(judged(), &steady, "{window 16}");
    assert_layout(judged(), &log(6, |row| symbols(row, 16, ",") + "\n"), "{window 16}");
}

#[test]
fn counters_are_told_from_pixels_by_little() {
    assert_layout(unjudged(), &rows(2, "$C,$S"), "{n},{scan 32}");
    let last_counts = log(6, |row| format!("{row},{},40{row}", join(&scan(row, 31), ",")));
    assert_layout(unjudged(), &last_counts, "{n},{scan 32}");
    let smooth = join(&(600..632).collect::<Vec<_>>(), ",");
    assert_layout(
        unjudged(),
        &log(6, |row| format!("{},{smooth}", 10 * row + row % 2)),
        "{n},{scan 32}",
    );
    assert_layout(TextFormat::new(2, 4).only(Kind::Levels), &rows(4, "5$C,60,70,80"), "{levels 4}");
}

#[test]
fn a_listing_needs_an_index_unless_it_is_known_for_scans() {
    let listing = |form: &str| rows(32, form).repeat(2);
    assert_layout(unjudged(), &format!("0x3C\n{}", listing("$C,$D")), "{index},{scan 32 wrapped}");
    assert_layout(unjudged(), &listing("7,$C,$D"), "");
    assert_layout(unjudged(), &rows(32, "$C,1"), "");
    assert_layout(
        unjudged().only(Kind::Scans),
        &listing("$C5,$D"),
        "{index rising},{scan 32 wrapped}",
    );
}

#[test]
fn a_live_source_is_answered_as_soon_as_is_safe() {
    assert_eq!(live(unjudged(), &rows(1, "$W")), [window(0, 8)]);
    // The counter's first value looks like a symbol.
    assert_eq!(live(unjudged(), &rows(1, "$C,$L")), [""; 0]);
    let two_scans = rows(32, "$C,$D").repeat(2) + "0,7\n";
    assert_eq!(live(unjudged(), &two_scans).len(), 2);
    // Lines that only look like a listing are not held for ever.
    assert!(!live(unjudged(), &rows(70, "5,7")).is_empty());
}
