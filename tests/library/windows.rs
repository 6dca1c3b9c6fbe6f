use onetrack::{
    Decoder, Design, LineCode, Locator, Pattern, Refusal, Sequence, Shape, Track, locate::Guarantee,
};
use proptest::prelude::*;

use crate::{disc, lfsr, strip, window};

fn distance(a: &[Option<u8>], b: &[Option<u8>]) -> u32 {
    a.iter().zip(b).filter(|(a, b)| a.is_some() && a != b).count() as u32
}

fn all_windows(track: &Track, length: usize) -> Vec<Vec<Option<u8>>> {
    (0..track.positions())
        .map(|index| window(track.pattern(), index, length))
        .filter(|window| window.len() == length)
        .collect()
}

fn flipped(window: &[Option<u8>], places: &[usize]) -> Vec<Option<u8>> {
    window
        .iter()
        .enumerate()
        .map(|(i, symbol)| symbol.map(|symbol| symbol ^ u8::from(places.contains(&i))))
        .collect()
}

fn small_tracks() -> [Track<'static>; 5] {
    let design = Design::new(Shape::disc(100.0, 8.0));
    [
        disc(64),
        disc(100),
        strip(90),
        design.alphabet(3).positions(70).unwrap(),
        design.symbols(&lfsr()).unwrap(),
    ]
}

#[test]
fn every_correctable_error_on_a_small_disc_is_corrected() {
    misread_in_every_way(&[disc(7)]);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn every_correctable_error_is_corrected_and_one_more_is_noticed() {
    misread_in_every_way(&[disc(32), disc(23), strip(40)]);
}

/// Gives each window of 2n, 4n and 6n symbols every pattern of up to three errors.
fn misread_in_every_way(tracks: &[Track]) {
    for track in tracks {
        let (locator, n) = (Locator::new(track.pattern()), track.pattern().order());
        for (length, corrects) in [(2 * n, 0), (4 * n, 1), (6 * n, 2)] {
            for (index, window) in (0..).zip(all_windows(track, length)) {
                // An index of `length` flips nothing, so these are all patterns of up to three
                // errors.
                for (a, b, c) in (0..=length).flat_map(|a| {
                    (a..=length).flat_map(move |b| (b..=length).map(move |c| (a, b, c)))
                }) {
                    let seen = flipped(&window, &[a, b, c]);
                    match distance(&seen, &window) {
                        errors if errors <= corrects => assert_eq!(
                            locator.locate(&seen).map(|fix| (
                                fix.index,
                                fix.corrected,
                                fix.checked
                            )),
                            Ok((index, errors, true))
                        ),
                        errors if errors == corrects + 1 => {
                            assert_eq!(locator.locate(&seen), Err(Refusal::NotOnTrack))
                        }
                        _ => {}
                    }
                }
            }
        }
    }
}

#[test]
fn a_bare_window_is_unchecked_and_a_short_one_refused() {
    let track = disc(1024);
    let locate = |length| {
        Locator::new(track.pattern())
            .locate(&window(track.pattern(), 77, length))
            .map(|fix| (fix.index, fix.checked))
    };
    assert_eq!(
        [9, 10, 19, 20].map(locate),
        [Err(Refusal::TooFewSymbols), Ok((77, false)), Ok((77, false)), Ok((77, true))]
    );
}

#[test]
fn work_does_not_grow_with_the_track_and_is_bounded() {
    let pattern = Pattern::from(Decoder::counting(Sequence::binary(64).unwrap()));
    let mut seen = flipped(&window(&pattern, u64::MAX - 100, 400), &[3, 200]);
    assert_eq!(
        Locator::new(&pattern).work_limit(3).locate(&seen).map(|fix| fix.index),
        Ok(u64::MAX - 100)
    );
    seen.iter_mut().step_by(2).for_each(|symbol| *symbol = None);
    assert_eq!(Locator::new(&pattern).locate(&seen), Err(Refusal::WorkLimit));
}

#[test]
fn manchester_cells_are_placed_at_either_phase_and_survive_a_bad_cell() {
    let track = crate::track(Shape::disc(100.0, 8.0), 360, LineCode::Manchester);
    let cells: Vec<Option<u8>> = track.cells().chain(track.cells()).map(Some).collect();
    let locate = |cells: &[Option<u8>]| {
        Locator::new(track.pattern()).locate_cells(cells, &mut [None; 32]).map(|fix| fix.position())
    };
    for (start, seen) in (0..720).zip(cells.windows(56)) {
        assert_eq!(locate(seen), Ok(f64::from(start) / 2.0));
        assert!(locate(&seen[..19]).ok().is_none_or(|position| position == f64::from(start) / 2.0));
        (0..56)
            .for_each(|bad| assert_eq!(locate(&flipped(seen, &[bad])), Ok(f64::from(start) / 2.0)));
    }
}

#[test]
fn guarantees_are_those_of_comparing_all_pairs() {
    for track in small_tracks() {
        for length in (track.pattern().order()..45).step_by(3) {
            let windows = all_windows(&track, length);
            let least = windows
                .iter()
                .enumerate()
                .flat_map(|(i, a)| windows[..i].iter().map(|b| distance(a, b)))
                .min()
                .unwrap();
            let tells = windows
                .iter()
                .all(|window| !windows.contains(&window.iter().rev().copied().collect()));
            let found = Guarantee::of(track.pattern(), LineCode::Plain, length).unwrap();
            assert_eq!(
                (found.distance, found.exact, found.tells_direction),
                (least, true, Some(tells))
            );
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(1500))]

    #[test]
    #[ignore = "a long sweep, which CI runs"]
    fn the_result_is_that_of_trying_every_position(
        which in 0..5_usize,
        (start, length, allowed) in (0..40_u64, 7..45_usize, 0..5_u32),
        damage in prop::collection::vec((0..45_usize, prop::option::of(0..2_u8)), 0..9),
    ) {
        let track = &small_tracks()[which];
        let mut seen = window(track.pattern(), start, length);
        damage.iter().for_each(|&(at, symbol)| seen[at % length] = symbol);
        let near: Vec<u64> = (0..).zip(all_windows(track, length)).filter(|(_, window)| distance(&seen, window) <= allowed).map(|(index, _)| index).collect();
        match Locator::new(track.pattern()).max_errors(allowed).locate(&seen) {
            Ok(fix) => prop_assert_eq!(near, [fix.index]),
            Err(Refusal::Ambiguous(some)) => prop_assert!(some.as_slice().len() == near.len().min(8) && some.as_slice().iter().all(|index| near.contains(index))),
            Err(refusal) => prop_assert_eq!((refusal, near.len()), (Refusal::NotOnTrack, 0)),
        }
    }
}
