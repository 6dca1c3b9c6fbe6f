//! The files in `tests/frozen` are released formats. They are never rewritten.

use onetrack::{
    Design, Encoder, Levels, LineCode, Sequence, Shape, StoreError, Track,
    calibration::Calibration, sequence::Checkpoints,
};

use crate::{lfsr, symbols};

const DISC_FILE: &str = include_str!("../frozen/disc-1.toml");
const DISC_BLOB: &[u8] = include_bytes!("../frozen/disc-1.bin");
const DISC_SYMBOLS: &str = include_str!("../frozen/disc-symbols.txt");

#[test]
fn format_1_describes_the_same_parts() {
    let marks: Vec<u8> = DISC_SYMBOLS.trim().bytes().map(|digit| digit - b'0').collect();
    let discs = [Track::from_toml(DISC_FILE).unwrap(), Track::from_blob(DISC_BLOB).unwrap()];
    let listed = [
        Track::from_toml(include_str!("../frozen/listed-1.toml")).unwrap(),
        Track::from_blob(include_bytes!("../frozen/listed-1.bin")).unwrap(),
    ];
    for (tracks, shape, code, marks) in [
        (discs, Shape::bored_disc(80.0, 8.0, 8.0), LineCode::Manchester, marks),
        (listed, Shape::strip(0.5, 10.0), LineCode::Plain, lfsr()),
    ] {
        for track in tracks {
            assert_eq!((track.shape(), track.line_code(), &symbols(&track)), (shape, code, &marks));
            let windows = marks.windows(track.pattern().order());
            assert!(
                (0..)
                    .zip(windows)
                    .all(|(index, window)| track.pattern().index_of(window) == Some(index))
            );
        }
    }
    let fingerprint = format!("{:08x}", Track::from_toml(DISC_FILE).unwrap().fingerprint());
    assert!(
        DISC_FILE.contains(&fingerprint),
        "the fingerprint on a part's label must never change"
    );
}

/// Its simulated detectors saturate. The first and the sixth are swapped, and the third is inverted.
#[test]
fn calibration_2_and_blob_3_still_read_their_miswired_row() {
    let (file, blob) =
        (include_str!("../frozen/calibration-2.toml"), include_bytes!("../frozen/row-3.bin"));
    let calibration = Calibration::from_toml(file).unwrap();
    assert_eq!((calibration.to_toml().as_str(), blob[4]), (file, 3));
    let from_file = crate::disc(256).calibrated(&calibration).unwrap();
    for track in [from_file, Track::from_blob(blob).unwrap()] {
        for (levels, truth) in [
            ([125_u16, 160, 594, 855, 935, 775, 277, 855], 164.81),
            ([875, 916, 146, 485, 970, 832, 818, 443], 240.81),
            ([403, 417, 156, 136, 147, 81, 844, 823], 98.81),
        ] {
            let reading = Encoder::new(&track).read(Levels(&levels));
            assert!((reading.position.unwrap() - truth).abs() < 0.15, "{reading:?}");
        }
    }
}

#[test]
fn a_blob_opens_in_a_page_whatever_follows_it() {
    for blob in [
        DISC_BLOB,
        include_bytes!("../frozen/listed-1.bin"),
        include_bytes!("../frozen/row-2.bin"),
        include_bytes!("../frozen/row-3.bin"),
    ] {
        for padding in [&[][..], &[0xff; 99], blob] {
            assert_eq!(Track::from_page(&[blob, padding].concat()).unwrap().to_blob(), blob);
        }
        for cut in 5..blob.len() {
            assert_eq!(
                Track::from_page(&[&blob[..cut], &[0xff; 999]].concat()).err(),
                Some(StoreError::Damaged)
            );
        }
    }
    assert_eq!(Track::from_page(&[0xff; 99]).err(), Some(StoreError::WrongFormat));
}

#[test]
fn format_1_of_a_checkpoint_table() {
    let frozen = include_bytes!("../frozen/checkpoints-1.bin");
    let built = Checkpoints::build(Sequence::binary(4).unwrap(), 4).unwrap();
    assert_eq!(built.to_slice(&mut [0; 64]).unwrap(), frozen);
    assert_eq!(Checkpoints::from_bytes(frozen).unwrap().index_of_packed(0b0110), Ok(4));
    assert_eq!(built.to_slice(&mut [0; 20]), Err(StoreError::BufferTooSmall));
}

#[test]
fn both_forms_round_trip() {
    let drum = Design::new(Shape::drum(50.8, 3.0));
    let wide: Vec<u8> = (0..=255).collect();
    for track in [
        drum.positions(3600),
        drum.alphabet(5).positions(77),
        drum.positions(1 << 40),
        drum.symbols(&lfsr()),
        drum.symbols(&wide),
    ]
    .map(Result::unwrap)
    {
        let (text, blob) = (track.to_toml(), track.to_blob());
        let unaligned = [&[0], &blob[..]].concat();
        for copy in [Track::from_toml(&text).unwrap(), Track::from_blob(&unaligned[1..]).unwrap()] {
            assert_eq!((copy.to_toml(), copy.to_blob()), (text.clone(), blob.clone()));
        }
    }
}

#[test]
fn any_damage_to_a_blob_is_noticed() {
    for at in 0..DISC_BLOB.len() {
        let mut flipped = DISC_BLOB.to_vec();
        flipped[at] ^= 1 << (at % 8);
        assert!(Track::from_blob(&flipped).is_err() && Track::from_blob(&DISC_BLOB[..at]).is_err());
    }
    let mut later = DISC_BLOB[..DISC_BLOB.len() - 4].to_vec();
    later[4] = 4;
    later.extend(crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&later).to_le_bytes());
    assert_eq!(Track::from_blob(&later).err(), Some(StoreError::UnknownVersion(4)));
}

#[test]
fn an_edited_file_is_refused_by_the_key_at_fault() {
    for (key, value) in [
        ("format", "2"),
        ("shape", "\"cone\""),
        ("diameter", "nan"),
        ("diameter", "\"big\""),
        ("width", "41"),
        ("bore", "70"),
        ("code", "\"gray\""),
        ("positions", "361"),
        ("alphabet", "1"),
        ("order", "99"),
        ("order", "8"),
        ("spans", "[[0, 360], [5, 2]]"),
        ("spans", "[[1, 360]]"),
        ("spans", "[]"),
        ("diamter", "80"),
        ("pitch", "1"),
    ] {
        let others: Vec<&str> = DISC_FILE.lines().filter(|line| !line.starts_with(key)).collect();
        let message = Track::from_toml(&format!("{}\n{key} = {value}\n", others.join("\n")))
            .unwrap_err()
            .to_string();
        assert!(message.contains(key), "{key} = {value}: {message}");
    }
    assert_eq!(
        Track::from_toml(&DISC_FILE.replace("80.0", "90")).unwrap().shape(),
        Shape::bored_disc(90.0, 8.0, 8.0)
    );
}

#[test]
fn a_small_blob_reads_as_any_other_does() {
    use onetrack::{Locator, Settings, Window};

    for track in
        [crate::disc(5), crate::disc(360), crate::disc(1024), crate::disc(1500), crate::strip(77)]
    {
        let (blob, n) = (track.to_blob(), track.pattern().order());
        let small = Track::from_small_blob(&blob).unwrap();
        for word in 0..1 << n {
            let window = Window::packed(word, n);
            assert_eq!(Encoder::new(&small).read(window), Encoder::new(&track).read(window));
        }
        let mut follower = Encoder::with_settings(&small, Settings::new().max_step(1.0)).unwrap();
        for index in 0..track.positions() {
            let seen = crate::window(track.pattern(), index, 40);
            if seen.len() == 40 {
                assert_eq!(
                    Locator::new(small.pattern()).locate(&seen).map(|fix| fix.index),
                    Ok(index)
                );
                assert_eq!(follower.read(&seen[..]).index, Some(index));
            }
        }
    }
    let listed = include_bytes!("../frozen/listed-1.bin");
    assert_eq!(Track::from_small_blob(listed).err(), Some(StoreError::NotSmall));
}
