//! Every picture that a camera or a lab's program saves is read, the right way up, or named.

use std::io::{BufRead, BufReader, Cursor, Write};

use image::{GrayImage, ImageFormat};
use tiff::{
    encoder::{TiffEncoder, TiffValue, colortype, colortype::ColorType},
    tags::Tag,
};

use crate::{Bench, Ran, field};

const WIDTH: u32 = 400;
const HEIGHT: u32 = 300;
const ANGLES: [Option<f64>; 3] = [Some(10.0), Some(60.0), Some(110.0)];
/// EXIF that says to turn a quarter clockwise.
const TURNED: &[u8] = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";

type Tags<'t> = &'t [(Tag, &'t [u16])];

/// A bench, and simulated pictures at each of [`ANGLES`].
fn shots() -> (Bench, [GrayImage; 3]) {
    let bench = Bench::new();
    let shots = ANGLES.map(|angle| {
        let size = format!("--size {WIDTH}x{HEIGHT} --scale 9");
        bench.ok(&format!("simulate wheel.toml {size} --start {} -o a.pgm", angle.unwrap()));
        image::load_from_memory(&bench.read("a.pgm")).unwrap().into_luma8()
    });
    (bench, shots)
}

fn saved(picture: &GrayImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(vec![]);
    picture.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn angles(ran: &Ran) -> Vec<Option<f64>> {
    let degrees = field(&ran.out, "degrees");
    degrees.iter().map(|degrees| Some((degrees.as_f64()? * 20.0).round() / 20.0)).collect()
}

fn decode(bench: &Bench, name: &str, content: &[u8]) -> Ran {
    bench.write(name, content);
    bench.run(&format!("decode wheel.toml {name} --json"))
}

/// Checks the angles from a file, and from a pipe.
fn reads(bench: &Bench, name: &str, content: &[u8], expected: &[Option<f64>]) {
    for ran in [decode(bench, name, content), bench.feed("decode wheel.toml --json", content)] {
        assert_eq!(angles(&ran), expected, "{name}: {}", ran.err);
        assert_eq!(ran.status, if expected.contains(&None) { 2 } else { 0 }, "{name}: {}", ran.err);
    }
}

/// A TIFF whose pages are rows of these samples, with tags that may say otherwise.
fn tiff<C: ColorType>(is_big: bool, pages: &[(&[C::Inner], Tags)]) -> Vec<u8>
where
    [C::Inner]: TiffValue,
{
    let mut file = Cursor::new(vec![]);
    macro_rules! fill {
        ($encoder:expr) => {{
            let mut encoder = $encoder.unwrap();
            for (samples, tags) in pages {
                let width = (samples.len() / C::BITS_PER_SAMPLE.len()) as u32 / HEIGHT;
                let mut page = encoder.new_image::<C>(width, HEIGHT).unwrap();
                tags.iter().for_each(|&(tag, value)| page.encoder().write_tag(tag, value).unwrap());
                page.write_data(samples).unwrap();
            }
        }};
    }
    if is_big {
        fill!(TiffEncoder::new_big(&mut file))
    } else {
        fill!(TiffEncoder::new(&mut file))
    }
    file.into_inner()
}

fn map<T>(shot: &GrayImage, sample: impl Fn(u8) -> T) -> Vec<T> {
    shot.iter().copied().map(sample).collect()
}

#[test]
fn tiff_of_any_sample_and_colour() {
    let (bench, [shot, ..]) = shots();
    let width = (Tag::ImageWidth, &[WIDTH as u16][..]);
    let mut floats = map(&shot, |level| f32::from(level) * 1e-5 - 0.001);
    (floats[0], floats[7], floats[900]) = (f32::NAN, f32::INFINITY, 1e9);
    // The indexes are scrambled, so that only the palette makes a picture of them.
    let indexes = map(&shot, |level| level.reverse_bits());
    let colours = (0..=255_u8).map(|index| u16::from(index.reverse_bits()) * 257);
    let colours = colours.collect::<Vec<_>>().repeat(3);
    let palette = [(Tag::PhotometricInterpretation, &[3][..]), (Tag::ColorMap, &colours)];
    let ink = map(&shot, |level| [0, 255 - level]).concat();
    let alpha = [width, (Tag::SamplesPerPixel, &[2]), (Tag::ExtraSamples, &[2])];
    let nibbles: Vec<u8> = shot.chunks(2).map(|pair| pair[0] & 0xf0 | pair[1] >> 4).collect();
    let upside_down: Vec<u8> = shot.iter().rev().copied().collect();
    let negative = [(Tag::PhotometricInterpretation, &[0][..])];

    let grey = |is_big, samples, tags| tiff::<colortype::Gray8>(is_big, &[(samples, tags)]);
    // The encoder has the last word on the bits of a sample, so its entry is changed afterwards.
    let narrow = [width];
    let mut packed = grey(false, &nibbles[..], &narrow[..]);
    let entry = packed.windows(9).rposition(|entry| entry == b"\x02\x01\x03\0\x01\0\0\0\x08");
    packed[entry.unwrap() + 8] = 4;
    let signed = map(&shot, |level| i16::from(level) * 4 - 30_000);
    let (cmyk, inverse) =
        (map(&shot, |level| [0, 0, 0, !level]).concat(), map(&shot, |level| !level));
    for (name, file) in [
        ("float", tiff::<colortype::Gray32Float>(false, &[(&floats, &[])])),
        ("signed", tiff::<colortype::GrayI16>(false, &[(&signed, &[])])),
        ("cmyk", tiff::<colortype::CMYK8>(false, &[(&cmyk, &[])])),
        ("palette", grey(false, &indexes, &palette)),
        ("big-palette", grey(true, &indexes, &palette)),
        ("alpha", grey(false, &ink, &alpha)),
        ("nibbles", packed),
        ("turned", grey(false, &upside_down, &[(Tag::Orientation, &[3])])),
        ("negative", grey(false, &inverse, &negative)),
    ] {
        let ran = decode(&bench, &format!("{name}.tif"), &file);
        assert_eq!(angles(&ran), ANGLES[..1], "{name}: {}", ran.err);
    }
}

#[test]
fn every_page_is_a_frame_and_a_thumbnail_is_none() {
    let (bench, [a, b, c]) = shots();
    let thumbnail = (&a.as_raw()[..3000], &[(Tag::NewSubfileType, &[1][..])][..]);
    let file = tiff::<colortype::Gray8>(false, &[(&a, &[]), thumbnail, (&b, &[]), (&c, &[])]);
    reads(&bench, "pages.tif", &file, &ANGLES);
    assert_eq!(bench.field("wheel.toml pages.tif --frames 2", "frame"), [1, 2]);
    reads(&bench, "cut.tif", &file[..file.len() - 5000], &[ANGLES[0], ANGLES[1], None]);

    let joined = [saved(&a, ImageFormat::Tiff), saved(&b, ImageFormat::Tiff)].concat();
    reads(&bench, "joined.tif", &joined, &[ANGLES[0], None]);

    // The encoder has the last word on these tags, so their entries are changed afterwards.
    let mut file = tiff::<colortype::Gray8>(false, &[(&a, &[]), (&b, &[])]);
    for (tag, signed_nibbles) in [(Tag::BitsPerSample, 4), (Tag::SampleFormat, 2)] {
        let entry = [&tag.to_u16().to_le_bytes()[..], &[3, 0, 1, 0, 0, 0]].concat();
        let at = file.windows(entry.len()).position(|bytes| bytes == entry).unwrap();
        file[at + entry.len()] = signed_nibbles;
    }
    reads(&bench, "nibbles.tif", &file, &[None, ANGLES[1]]);
}

/// Checks a stream of stills in each format, whose last is cut off.
fn reads_cut_streams(bench: &Bench, shots: &[GrayImage; 3], extensions: &[&str]) {
    for extension in extensions {
        let format = ImageFormat::from_extension(extension).unwrap();
        let stream = shots.each_ref().map(|shot| saved(shot, format)).concat();
        let cut = [ANGLES[0], ANGLES[1], None];
        reads(bench, &format!("a.{extension}"), &stream[..stream.len() - 500], &cut);
    }
}

#[test]
fn every_still_of_a_stream_is_a_frame() {
    let (bench, shots) = shots();
    reads_cut_streams(&bench, &shots, &["jpg", "pgm"]);
}

#[test]
#[ignore = "a long sweep, which CI runs"]
fn every_still_of_a_stream_is_a_frame_in_any_format_and_past_damage() {
    let (bench, shots) = shots();
    reads_cut_streams(&bench, &shots, &["png", "bmp", "webp"]);
    let [a, b, c] = shots.each_ref().map(|shot| saved(shot, ImageFormat::Jpeg));
    let part = &b"--frame\r\nContent-Type: image/jpeg\r\n\r\n"[..];
    let served = decode(&bench, "a.mjpg", &[part, &a, part, &b, &[0; 5000], &c].concat());
    assert_eq!((angles(&served), served.status), (ANGLES.into(), 0));
    for damaged in [&b[..b.len() / 2], &b[100..]] {
        reads(&bench, "a.mjpg", &[&a, damaged, &c].concat(), &[ANGLES[0], None, ANGLES[2]]);
    }
}

#[test]
fn a_piped_picture_is_answered_before_the_next_comes() {
    let (bench, shots) = shots();
    let mut child = bench.spawn("decode wheel.toml --json");
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    for (shot, format) in shots.iter().zip([ImageFormat::Jpeg, ImageFormat::Pnm, ImageFormat::Png])
    {
        child.stdin.as_ref().unwrap().write_all(&saved(shot, format)).unwrap();
        assert_eq!(field(&lines.next().unwrap().unwrap(), "status"), ["ok"]);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn what_a_phone_attaches_to_a_photograph_is_no_frame() {
    let (bench, shots) = shots();
    let [a, b, c] = shots.each_ref().map(|shot| saved(shot, ImageFormat::Jpeg));
    let with = |jpeg: &[u8], code: u8, segment: &[u8]| {
        let length = (segment.len() as u16 + 2).to_be_bytes();
        [&jpeg[..2], &[0xff, code], &length, segment, &jpeg[2..]].concat()
    };
    let index = b"MPF\0MM\0*\0\0\0\x08\0\x01\xb0\x01\0\x04\0\0\0\x01\0\0\0\x02";
    let gain_map = [with(&a, 0xe2, index), b.clone(), c.clone()].concat();
    reads(&bench, "a.jpg", &gain_map, &[ANGLES[0], ANGLES[2]]);
    // A thumbnail within the EXIF, and then a trailer that holds a picture.
    let exif = b"Exif\0\0\xff\xd8\xff\xd9";
    let trailer = [with(&a, 0xe1, exif), vec![0x9c; 5000], b, with(&c, 0xe1, exif)].concat();
    reads(&bench, "a.jpg", &trailer, &[ANGLES[0], ANGLES[2]]);
}

#[test]
fn a_png_is_turned_by_exif_before_or_after_its_pixels() {
    let (bench, [shot, ..]) = shots();
    let png = saved(&image::imageops::rotate270(&shot), ImageFormat::Png);
    let body = [b"eXIf", TURNED].concat();
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(&body).to_be_bytes();
    let chunk = [&(TURNED.len() as u32).to_be_bytes()[..], &body, &checksum].concat();
    for at in [33, png.len() - 12] {
        reads(&bench, "a.png", &[&png[..at], &chunk, &png[at..]].concat(), &ANGLES[..1]);
    }
}

#[test]
fn hot_pixels_and_a_hot_column_do_not_blank_ten_bits() {
    let (bench, [shot, ..]) = shots();
    let level = |x, y| match (x, y) {
        (5..7, 5..7) | (2, _) => u16::MAX,
        _ => u16::from(shot[(x, y)][0]) * 4,
    };
    let deep = image::ImageBuffer::from_fn(WIDTH, HEIGHT, |x, y| image::Luma([level(x, y)]));
    deep.save(bench.0.path().join("a.png")).unwrap();
    reads(&bench, "a.png", &bench.read("a.png"), &ANGLES[..1]);
}

#[test]
fn video_of_any_depth_and_its_cut_off_frame() {
    let (bench, shots) = shots();
    for (colour, gain, quarters) in
        [("mono10", 4, 0), ("mono16", 257, 0), ("420p10", 4, 2), ("411", 1, 2)]
    {
        let mut video = format!("YUV4MPEG2 W{WIDTH} H{HEIGHT} F25:1 C{colour}\n").into_bytes();
        for shot in &shots {
            let deep = map(shot, |level| (u16::from(level) * gain).to_le_bytes()).concat();
            let plane = if gain == 1 { shot.as_raw() } else { &deep };
            video.extend([&b"FRAME\n"[..], plane, &vec![1; plane.len() * quarters / 4]].concat());
        }
        assert_eq!(angles(&decode(&bench, "a.y4m", &video)), ANGLES, "{colour}");
        let cut = decode(&bench, "cut.y4m", &video[..video.len() - 1]);
        assert!(cut.status == 2 && cut.err.contains("frame 3 of cut.y4m"), "{colour}: {}", cut.err);
    }
}

#[test]
fn another_format_gets_the_command_that_converts_it() {
    let bench = Bench::new();
    for (name, start, command) in [
        ("a.heic", &b"\0\0\0\x18ftypheic"[..], "magick a.heic"),
        ("clip", b"\0\0\0\x20ftypisom", "ffmpeg -i clip -pix_fmt gray"),
        ("a.MTS", b"\0\0\0\0G@\0\x10", "ffmpeg -i a.MTS"),
    ] {
        let ran = decode(&bench, name, &[start, &[0; 40]].concat());
        assert!(ran.status == 2 && ran.err.contains(command), "{name}: {}", ran.err);
    }
}
