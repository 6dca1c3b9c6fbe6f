//! The encoder, against the decoders that it is made of and against definitions.

use std::sync::Arc;

use onetrack::{
    Decoder, Design, Direction, Encoder, Follower, LineCode, Locator, Pattern, Reading, Refusal,
    Scan, Scanner, Sequence, Settings, Shape, Track, Unit, Window,
    advice::{Diagnosis, Shortfall, Suitability, Survey},
    bitvec::prelude::*,
    encoder::{Cells, SettingsError, Status, Step},
    frame::{Frame, Origin},
    locate::Mismatch,
    simulate::{Camera, LineSensor, Simulator},
    vision::Picture,
};
use proptest::prelude::*;
use serde_json::json;

use crate::{disc, strip, symbols, window, word};

fn wheel() -> Track<'static> {
    crate::track(Shape::disc(80.0, 8.0), 360, LineCode::Manchester)
}

fn with(track: &Track<'static>, settings: Settings) -> Encoder<Track<'static>> {
    Encoder::with_settings(track.clone(), settings).unwrap()
}

fn outcome(reading: Reading) -> Result<(u64, u32, bool), Refusal> {
    reading
        .reason
        .map_or_else(|| Ok((reading.index.unwrap(), reading.corrected, reading.checked)), Err)
}

#[test]
fn every_kind_of_frame_gives_the_same_angle() {
    let track = wheel();
    let (mut simulator, mut encoder) = (Simulator::new(&track, 1), Encoder::new(&track));
    let scan = simulator.scan(&LineSensor::default(), 90.0);
    let photo = simulator.photograph(&Camera::default(), 90.0);
    let cells: Vec<_> = track.cells().skip(180).take(40).map(Some).collect();
    let steps = track.pattern().symbols_from(70).take(21);
    let readings = [
        encoder.read(word(&track, 90, 9)),
        encoder.read(Frame::Window(&window(track.pattern(), 90, 100))),
        encoder.read(Cells(Window::from_symbols(&cells).unwrap())),
        encoder.read(Frame::Window(&cells).into_cells()),
        encoder.read(Scan(&scan)),
        encoder.read_in(Scan(&scan), None, &mut [0.0; Scanner::workspace_len(128)]),
        encoder.read(Picture::new(&photo.pixels, photo.width, photo.height, photo.width).unwrap()),
        steps.map(|symbol| encoder.read(Step(symbol, Direction::Forward))).last().unwrap(),
    ];
    for (i, reading) in readings.iter().enumerate() {
        assert!((reading.degrees.unwrap() - 90.0).abs() < 0.005, "{i}: {reading:?}");
    }
}

#[test]
fn it_owns_borrows_or_shares_its_track() {
    struct Axis {
        encoder: Encoder<Track<'static>>,
    }
    let (track, seen) = (disc(360), word(&disc(360), 45, 9));
    let mut axis = Axis { encoder: Encoder::new(track.clone()) };
    let mut shared = Encoder::new(Arc::new(track.clone()));
    let moved = std::thread::spawn(move || [axis.encoder.read(seen), shared.read(seen)]);
    assert_eq!(moved.join().unwrap().map(|reading| reading.degrees), [Some(45.0); 2]);

    let bare = Encoder::new(track.pattern()).read(seen);
    assert_eq!((bare.index, bare.degrees), (Some(45), None));
}

#[test]
fn a_reading_serialises_as_the_fields_that_apply() {
    let mut encoder = Encoder::new(Pattern::from(Decoder::counting(Sequence::binary(4).unwrap())));
    let placed = encoder.read_at(Window::packed(0xf6, 4), 7);
    assert_eq!(
        serde_json::to_value(placed).unwrap(),
        json!({"status": "ok", "index": 4, "checked": false, "corrected": 0, "seconds": 0.0})
    );
    let refused = encoder.read(Window::packed(0b0110, 4).erased(0b0010));
    assert_eq!(
        serde_json::to_value(refused).unwrap(),
        json!({"status": "ambiguous", "reason": "several places fit", "candidates": [4, 10]})
    );
    assert!(postcard::to_slice(&refused, &mut [0; 100]).is_ok());
}

#[test]
fn one_motion_serves_windows_and_scans_in_any_mixture() {
    let track = wheel();
    let (mut simulator, mut encoder) =
        (Simulator::new(&track, 1), with(&track, Settings::new().max_step(3.0)));
    let mut follower = Follower::new(track.pattern(), 3);
    // Each run of scans carries the shaft far beyond the reach of the last window.
    for frame in 0..400 {
        let at = 300 + 2 * frame;
        let (reading, fix) = if frame / 40 % 2 == 0 {
            let scan = simulator.scan(&LineSensor::default(), (at % 360) as f64 + 0.3);
            let alone = Scanner::with_code(track.pattern(), track.line_code())
                .unwrap()
                .locate(&scan, &mut [0.0; Scanner::workspace_len(128)]);
            (encoder.read(Scan(&scan)), follower.confirm(alone))
        } else {
            (
                encoder.read(word(&track, at, 9)),
                follower.follow(&window(track.pattern(), at as u64 % 360, 9)),
            )
        };
        let (fix, wanted) = (fix.unwrap(), (at as u64 % 360, at / 360, false));
        assert_eq!((reading.index.unwrap(), reading.turns.unwrap(), reading.reacquired), wanted);
        assert_eq!((fix.index, fix.motion.unwrap().turns, fix.motion.unwrap().reacquired), wanted);
    }
}

#[test]
fn a_window_cannot_jump_away_from_a_scan() {
    let track = wheel();
    let mut encoder = with(&track, Settings::new().max_step(3.0));
    assert!(
        encoder.read(Scan(&Simulator::new(&track, 1).scan(&LineSensor::default(), 20.5))).is_ok()
    );
    assert!(!encoder.read(word(&track, 200, 18)).is_ok());
}

#[test]
fn the_zero_moves_degrees_and_turns_but_not_the_index() {
    let track = disc(720);
    let read = |settings: Settings| {
        let mut encoder = with(&track, settings.max_step(20.0));
        [700, 720, 740].map(|at| encoder.read(word(&track, at, 30))).map(|reading| {
            (reading.index.unwrap(), reading.degrees.unwrap(), reading.turns.unwrap())
        })
    };
    let [zero, first] =
        [Settings::new().zero(5.0, Unit::Degrees), Settings::new().zero_at_first_fix()];
    assert_eq!(read(zero), [(700, 345.0, 0), (0, 355.0, 0), (20, 5.0, 1)]);
    assert_eq!(read(first.count_down(true)), [(700, 0.0, 0), (0, 350.0, -1), (20, 340.0, -1)]);
}

#[test]
fn settings_that_contradict_the_track_are_refused() {
    let (disc, strip, new) = (disc(360), strip(100), Settings::new());
    for (track, settings, error) in [
        (&disc, new.zero(1.0, Unit::Millimetres), SettingsError::Unit),
        (&strip, new.max_speed(1.0, Unit::Turns), SettingsError::Unit),
        (&disc, new.zero(f64::NAN, Unit::Symbols), SettingsError::Distance),
        (&disc, new.max_step(-1.0), SettingsError::Promise),
        (&disc, new.max_step(f64::NAN), SettingsError::Promise),
        (&disc, new.max_step(179.1), SettingsError::StepTooLarge(179)),
        (&disc, new.max_step(f64::INFINITY), SettingsError::StepTooLarge(179)),
        (&disc, new.max_step(1.0).max_errors(1), SettingsError::ErrorsWhileFollowing),
        (&disc, new.pixels(5..5), SettingsError::Pixels),
        (&disc, new.scale(0.0), SettingsError::Scale),
    ] {
        assert_eq!(Encoder::with_settings(track, settings).err(), Some(error));
    }
    assert_eq!(
        Encoder::with_settings(disc.pattern(), new.count_down(true)).err(),
        Some(SettingsError::NoShape)
    );
}

#[test]
fn frames_that_cannot_suit_are_refused_as_such() {
    let (plain, ternary) =
        (disc(360), Design::new(Shape::disc(80.0, 8.0)).alphabet(3).positions(81).unwrap());
    let (bits, picture) = (bitvec![1; 20], Picture::new(&[0; 4], 2, 2, 2).unwrap());
    for (reading, mismatch) in [
        (Encoder::new(&ternary).read(Window::packed(0, 4)), Mismatch::NotBinary),
        (Encoder::new(&ternary).read(Scan(&[0_u8; 99])), Mismatch::NotBinary),
        (Encoder::new(&plain).read(Window::packed(0, 65)), Mismatch::WindowLength),
        (
            Encoder::new(&plain).read(Window::bits(&bits).erased(&bits[..19])),
            Mismatch::WindowLength,
        ),
        (Encoder::new(&plain).read(Cells(Window::packed(0, 20))), Mismatch::NotManchester),
        (Encoder::new(plain.pattern()).read(picture), Mismatch::NoShape),
        (with(&plain, Settings::new().pixels(..100)).read(Scan(&[0_u8; 99])), Mismatch::Pixels(99)),
        (
            with(&plain, Settings::new().max_speed(1.0, Unit::Turns)).read(word(&plain, 0, 9)),
            Mismatch::NoTime,
        ),
    ] {
        assert_eq!((reading.status, reading.reason), (Status::Unreadable, Some(mismatch.into())));
    }
}

#[test]
fn a_buffer_that_is_too_short_is_an_error() {
    let track = wheel();
    let cells: Vec<_> = track.cells().take(40).map(Some).collect();
    assert_eq!(
        Locator::new(track.pattern()).locate_cells(&cells, &mut [None; 19]),
        Err(Refusal::NoRoom)
    );
    let scan = Simulator::new(&track, 1).scan(&LineSensor::default(), 90.0);
    assert_eq!(
        Encoder::new(&track).read_in(Scan(&scan), None, &mut [0.0; 99]).reason,
        Some(Refusal::NoRoom)
    );
}

#[test]
fn a_batch_reads_as_its_windows_do_one_by_one() {
    let track = disc(1000);
    let bare = (0..600).map(|bits| Window::packed(bits * 7, 10));
    let windows: Vec<_> =
        bare.chain([word(&track, 5, 30), word(&track, 6, 10).erased(1)]).collect();
    for settings in [
        Settings::new(),
        Settings::new().reversed(true).zero_at_first_fix(),
        Settings::new().max_step(2.0),
    ] {
        let (mut single, mut together) = (with(&track, settings), vec![]);
        with(&track, settings).read_each(&windows, |reading| together.push(reading));
        assert_eq!(together, windows.iter().map(|&window| single.read(window)).collect::<Vec<_>>());
    }
}

#[test]
fn a_bad_set_up_is_diagnosed() {
    let track = wheel();
    let cells: Vec<_> = track.cells().map(Some).collect();
    let diagnoses = |settings, seen: &dyn Fn(usize) -> Vec<Option<u8>>| {
        let (mut encoder, mut survey) = (with(&track, settings), Survey::default());
        for frame in 0..20 {
            let (window, mut origin) = (seen(frame), Origin::default());
            origin.micros = Some(frame as u64 * 1000);
            survey.keep(Frame::Window(&window), origin);
            survey.count(&encoder.read((Frame::Window(&window), origin)));
        }
        survey.diagnoses(&encoder)
    };
    let sound = |frame| window(track.pattern(), 9 * frame as u64, 40);
    assert_eq!(diagnoses(Settings::new(), &sound), []);
    assert_eq!(diagnoses(Settings::new().max_step(2.0), &sound), [Diagnosis::MaxStep(9.0)]);
    assert_eq!(
        diagnoses(Settings::new().max_speed(1.0, Unit::Turns), &sound),
        [Diagnosis::MaxSpeed(9000.0)]
    );
    assert_eq!(
        diagnoses(Settings::new().inverted(true), &sound),
        [Diagnosis::Mounting(Default::default())]
    );
    assert_eq!(
        diagnoses(Settings::new(), &|frame| cells[9 * frame..][..60].to_vec()),
        [Diagnosis::Cells]
    );
}

#[test]
fn a_line_sensor_suits_a_track_if_it_can_read_it() {
    for (pitch, shortfall) in
        [(0.15, Some(Shortfall::TooFine)), (0.4, None), (0.9, Some(Shortfall::TooShort))]
    {
        let track = crate::track(Shape::strip(pitch, 8.0), 1000, LineCode::Manchester);
        let (suitability, mut sensor) =
            (Suitability::of(&track, 128, 0.0635).unwrap(), LineSensor::default());
        sensor.scale = suitability.scale;
        let reading =
            Encoder::new(&track).read(Scan(&Simulator::new(&track, 1).scan(&sensor, 500.0)));
        assert_eq!((suitability.shortfall, reading.is_ok()), (shortfall, shortfall.is_none()));
    }
}

proptest! {
    #![proptest_config(crate::seeded(400))]

    #[test]
    fn every_form_of_a_window_reads_alike_in_any_mounting(
        (start, length) in (0..200_usize, 6..150_usize),
        (reversed, inverted, follows) in any::<(bool, bool, bool)>(),
        damage in prop::collection::vec((0..150_usize, prop::option::of(0..2_u8)), 0..4),
    ) {
        let track = disc(200);
        let mut upright: Vec<_> = symbols(&track).repeat(2)[start..][..length].iter().copied().map(Some).collect();
        damage.iter().for_each(|&(at, symbol)| upright[at % length] = symbol);
        let wanted = if follows {
            Follower::new(track.pattern(), 1).follow(&upright)
        } else {
            Locator::new(track.pattern()).locate(&upright)
        };
        let wanted = wanted.map(|fix| (fix.index, fix.corrected, fix.checked));

        let mut seen: Vec<_> = upright.iter().map(|symbol| symbol.map(|bit| bit ^ u8::from(inverted))).collect();
        if reversed {
            seen.reverse();
        }
        let settings = Settings::new().reversed(reversed).inverted(inverted);
        let encoder = || with(&track, if follows { settings.max_step(1.0) } else { settings });
        let bits: BitVec<u16, Lsb0> = seen.iter().map(|symbol| *symbol != Some(0)).collect();
        let mask: BitVec<u16, Lsb0> = seen.iter().map(Option::is_none).collect();
        prop_assert_eq!(outcome(encoder().read(&seen[..])), wanted);
        prop_assert_eq!(outcome(encoder().read(Window::bits(&bits).erased(&mask))), wanted);
        if length < 64 {
            let number = |bits: &BitSlice<u16>| bits.iter().fold(u64::MAX, |word, bit| word << 1 | u64::from(*bit));
            prop_assert_eq!(outcome(encoder().read(Window::packed(number(&bits), length).erased(number(&mask)))), wanted);
        }
    }
}
