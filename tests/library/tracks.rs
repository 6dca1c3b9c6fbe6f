use std::collections::HashMap;

use onetrack::{Decoder, Design, LineCode, Shape, Track, track::TrackError};
use proptest::prelude::*;

use crate::{disc, lfsr, strip, symbols};

const DISC: Design = Design::new(Shape::disc(100.0, 8.0));

/// Each window decodes to its own index, which also proves that they all differ.
fn assert_decodes(track: &Track) {
    let (pattern, n, symbols) = (track.pattern(), track.pattern().order(), symbols(track));
    assert_eq!(symbols.len() as u64, track.positions());
    let wrap = if pattern.is_closed() { n - 1 } else { 0 };
    for (index, window) in (0..).zip([&symbols, &symbols[..wrap]].concat().windows(n)) {
        assert_eq!(pattern.index_of(window), Some(index), "{} positions", track.positions());
    }
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn every_closed_length_up_to_4096_is_unique_and_decodes() {
    try_closed_lengths(4096);
}

#[test]
fn every_short_closed_length_is_unique_and_decodes() {
    try_closed_lengths(520);
}

fn try_closed_lengths(longest: u64) {
    for positions in 2..=longest {
        let track = disc(positions);
        assert_eq!(track.positions(), positions);
        assert_decodes(&track);
        let (least, order) = (DISC.least_order(positions), track.pattern().order());
        assert!(
            order == least || (order == least + 1 && (1 << least) - positions < least as u64),
            "{positions} took order {order}"
        );
    }
}

#[test]
fn other_alphabets_and_strips_decode() {
    for positions in 2..400 {
        assert_decodes(&strip(positions));
        [3, 4, 10, 256]
            .into_iter()
            .for_each(|k| assert_decodes(&DISC.alphabet(k).positions(positions).unwrap()));
    }
}

#[test]
fn a_window_is_found_exactly_if_it_is_on_the_track() {
    for track in [disc(360), disc(125), disc(1000), strip(700), DISC.symbols(&lfsr()).unwrap()] {
        let (pattern, n) = (track.pattern(), track.pattern().order());
        let windows = (0..track.positions())
            .map(|index| (pattern.symbols_from(index).take(n).collect(), index));
        let on_track: HashMap<Vec<u8>, u64> = windows.collect();
        let words: Vec<u64> = (0..1 << n).collect();
        let mut expected = vec![];
        for word in &words {
            let window: Vec<u8> = (0..n).rev().map(|bit| (word >> bit & 1) as u8).collect();
            expected.push(on_track.get(&window).copied());
            assert_eq!(pattern.index_of(&window), on_track.get(&window).copied());
        }
        if let Some(decoder) = pattern.decoder() {
            let mut found = vec![];
            pattern.for_each_index(&words, |index| found.push(index)).unwrap();
            assert_eq!(found, expected);
            assert_decodes(&track.with_decoder(Decoder::counting(*decoder.sequence())).unwrap());
        }
    }
}

#[test]
fn listed_symbols_get_their_least_order_or_name_a_collision() {
    let track = DISC.symbols(&lfsr()).unwrap();
    assert_eq!(track.pattern().order(), 7);
    assert_decodes(&track);
    assert_decodes(&Design::new(Shape::strip(1.0, 5.0)).symbols(&lfsr()[..50]).unwrap());
    let Err(TrackError::Collision(a, b)) = DISC.symbols(&lfsr().repeat(2)) else {
        panic!("two laps cannot be told apart")
    };
    assert_eq!(b - a, 127);
    let Err(TrackError::Collision(a, b)) = DISC.order(6).symbols(&lfsr()) else {
        panic!("6 bits cannot tell 127 places")
    };
    assert!(track.pattern().symbols_from(a).take(6).eq(track.pattern().symbols_from(b).take(6)));
}

#[test]
fn impossible_designs_are_refused() {
    let refusal = |design: Design, positions| design.positions(positions).unwrap_err();
    assert_eq!(
        [0, 1, (1 << 40) + 1].map(|positions| refusal(DISC, positions)),
        [TrackError::Positions; 3]
    );
    assert_eq!(refusal(DISC.order(8), 360), TrackError::OrderTooLow(9));
    assert_eq!(refusal(DISC.order(7), 125), TrackError::NotFound(7));
    assert_eq!(
        refusal(DISC.alphabet(3).line_code(LineCode::Manchester), 9),
        TrackError::ManchesterNeedsBinary
    );
    assert_eq!(refusal(Design::new(Shape::disc(10.0, 5.0)), 8), TrackError::BandTooWide);
    assert_eq!(
        refusal(Design::new(Shape::bored_disc(20.0, 5.0, 10.0)), 8),
        TrackError::BoreTooWide
    );
    for pitch in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert_eq!(refusal(Design::new(Shape::strip(pitch, 5.0)), 8), TrackError::Size("pitch"));
    }
}

#[test]
fn geometry_follows_the_conventions() {
    let disc = DISC.line_code(LineCode::Manchester).positions(360).unwrap();
    assert_eq!((disc.nominal_degrees(90.0), disc.nominal_mm(90.0)), (Some(90.0), None));
    assert!((disc.smallest_mark() - std::f64::consts::PI * 84.0 / 720.0).abs() < 1e-12);
    assert_eq!((strip(100).nominal_degrees(7.5), strip(100).nominal_mm(7.5)), (None, Some(7.5)));
    let cells: Vec<u8> =
        DISC.line_code(LineCode::Manchester).positions(4).unwrap().cells().collect();
    assert_eq!(cells, [1, 0, 1, 0, 0, 1, 0, 1]);
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn huge_tracks_decode_about_their_cuts(
        random in 1_u64 << 39..1 << 40,
        shift in 0..26_u32,
        k in 2..6_u16,
    ) {
        let track = DISC.alphabet(k).positions(random >> shift)?;
        let (pattern, n, positions) = (track.pattern(), track.pattern().order(), track.positions());
        prop_assert_eq!(positions, random >> shift);
        let start = positions.saturating_sub(17_000);
        let symbols: Vec<u8> = pattern.symbols_from(start).take(17_200).collect();
        for (index, window) in (start..).zip(symbols.windows(n)) {
            prop_assert_eq!(pattern.index_of(window), Some(index % positions));
        }
    }
}
