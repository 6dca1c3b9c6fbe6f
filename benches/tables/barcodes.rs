//! Real photographs of barcodes, read as pictures and row by row as scans.
//!
//! A barcode is a plain strip whose symbols are known. docs/cameras.md describes the data.

use std::{fs, path::Path, sync::atomic::Ordering};

use image::{GrayImage, Luma};
use onetrack::{Design, Encoder, Reading, Scan, Settings, Shape, Track, vision::Picture};
use serde_json::Value;

use crate::{IS_ANY_WRONG, public_data};

pub(crate) fn photographs_and_rows() {
    let Some(folder) = public_data("barcodes", "docs/cameras.md") else { return };
    let labels = fs::read_to_string(folder.join("truth.json")).expect("barcodes/truth.json");
    let labels: Vec<Value> = serde_json::from_str(&labels).expect("truth.json is a JSON array");

    let [mut pictures, mut bars_alone, mut whole_rows] = [Tally::default(); 3];
    for label in &labels {
        let (track, photo) = (strip(label), photograph(&folder, label));
        let (width, height) = (photo.width() as usize, photo.height() as usize);
        let picture = Picture::new(&photo, width, height, width).unwrap();
        pictures.add(&Encoder::new(&track).read(picture), label, "position");

        for row in label["rows"].as_array().into_iter().flatten() {
            let [y, from, to] = ["y", "from", "to"].map(|field| number(row, field) as usize);
            let pixels = &photo.as_raw()[y * width..][..width];
            let settings = Settings::new().reversed(number(row, "scale") < 0.0);
            let mut encoder = Encoder::with_settings(&track, settings).unwrap();
            bars_alone.add(&encoder.read(Scan(&pixels[from..to])), row, "position");
            whole_rows.add(&encoder.read(Scan(pixels)), row, "whole");
        }
    }

    let by_peer = labels.iter().filter(|label| label["zxing_reads"] == true).count();
    println!("| Real photographs | Placed | Wrong |\n|---|---|---|");
    pictures.print(&format!(
        "Whole pictures, of which zxing-cpp reads {by_peer} without knowing the pattern"
    ));
    bars_alone.print("One row of pixels as a scan, cut to the bars");
    whole_rows.print("The same row, with all that lies beside the bars");
}

/// A strip with a symbol for each module of the barcode, and as wide as the bars are long.
fn strip(label: &Value) -> Track<'static> {
    let modules = label["modules"].as_str().expect("`modules` is a string of 0 and 1");
    let symbols: Vec<u8> = modules.bytes().map(|module| u8::from(module == b'1')).collect();
    Design::new(Shape::strip(1.0, number(label, "width"))).symbols(&symbols).unwrap()
}

/// In grey, by the weights of Rec. 601 as the command takes them.
fn photograph(folder: &Path, label: &Value) -> GrayImage {
    let path = folder.join(label["file"].as_str().expect("`file` is a file's name"));
    let photo = image::open(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    let colours = photo.into_rgb8();
    GrayImage::from_fn(colours.width(), colours.height(), |x, y| {
        let [red, green, blue] = colours[(x, y)].0.map(f32::from);
        Luma([(0.299 * red + 0.587 * green + 0.114 * blue).round() as u8])
    })
}

fn number(label: &Value, field: &str) -> f64 {
    label[field].as_f64().unwrap_or_else(|| panic!("`{field}` is no number in {label}"))
}

#[derive(Clone, Copy, Default)]
struct Tally {
    frames: u32,
    placed: u32,
    wrong: u32,
}

impl Tally {
    /// Holds a reading to the position in this `field` of its label, within the label's tolerance.
    fn add(&mut self, reading: &Reading, label: &Value, field: &str) {
        self.frames += 1;
        let Some(position) = reading.position else { return };
        self.placed += 1;
        if (position - number(label, field)).abs() > number(label, "tolerance") {
            eprintln!("wrong: {position} for `{field}` of {label}");
            self.wrong += 1;
            IS_ANY_WRONG.store(true, Ordering::Relaxed);
        }
    }

    fn print(&self, name: &str) {
        println!("| {name} | {} of {} | {} |", self.placed, self.frames, self.wrong);
    }
}
