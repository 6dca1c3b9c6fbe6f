//! Making a calibration from the frames of a lap.

use onetrack::{
    Encoder, Settings,
    advice::Dialect,
    calibration::{Calibrator, Means},
    frame::{Frame, Origin},
    pipeline::{self, Lap, References},
};
use pyo3::prelude::*;

use crate::{
    arguments::{Options, refused, wrong},
    arrays,
    calibration::Calibration,
    frames::{Frames, Item, Kind, unpacked},
    input::{Input, exception},
    track::Shared,
};

/// `settings` are the encoder's as the user gave them.
pub(crate) fn calibrate(
    encoder: &Encoder<Shared>,
    settings: Settings,
    frames: &Bound<PyAny>,
    seconds: Option<&Bound<PyAny>>,
    reference: Option<&Bound<PyAny>>,
    steady: bool,
    options: Options,
) -> PyResult<Calibration> {
    let means = match (reference, steady) {
        (Some(_), true) => return Err(wrong("steady", "give either this or a `reference`")),
        (Some(_), false) => Means::Reference,
        (None, true) => Means::Steady,
        (None, false) => Means::Unaided,
    };
    let references = reference.map_or(Ok(References::None), references)?;
    let has_column = matches!(references, References::Column(_));
    let mut calibrator = Calibrator::new(encoder.track(), settings).map_err(refused)?;
    if let Some(mm) = options.number("reference_unit", 1e-9..=1e9)? {
        calibrator.set_reference_unit(mm);
    }

    let (py, mut lap) = (frames.py(), Lap::new(calibrator, references, Dialect::Python));
    if Input::is_one(frames) {
        let input = Input::new("frames", frames, &options)?;
        options.finish("a file")?;
        if seconds.is_some() {
            return Err(wrong("seconds", "a file has its own times; leave them out"));
        }
        input.record(py, encoder.clone(), &mut lap)?;
    } else {
        let (kind, length) = (options.take::<String>("kind")?, options.take("length")?);
        options.finish("an array of frames")?;
        if has_column {
            return Err(wrong("reference", "only a log has columns; give a value for each frame"));
        }
        let usual = Kind::calibrated_for(encoder.track());
        let frames = Frames::new(frames, true, seconds, kind.as_deref(), usual, length)?;
        frames.for_each(|item| add(&mut lap, item).map_err(|error| exception("frames", &error)))?;
    }
    let fitted = py.detach(|| lap.fit(means));
    let (inner, report) = fitted.map_err(|error| exception("frames", &error))?;
    Ok(Calibration { inner, report: Some(report) })
}

/// A column's name, or a value for each frame.
fn references(given: &Bound<PyAny>) -> PyResult<References> {
    Ok(match given.extract() {
        Ok(name) => References::Column(name),
        Err(_) => {
            References::Listed(arrays::reals("reference", &arrays::array("reference", given)?)?)
        }
    })
}

fn add(lap: &mut Lap, item: Item) -> Result<(), pipeline::Error> {
    let at = |micros| {
        let mut origin = Origin::default();
        origin.micros = micros;
        origin
    };
    match item {
        Item::Frame(frame, micros) => lap.add(frame, at(micros)),
        Item::Picture(picture, micros) => lap.add_picture(picture, at(micros)),
        Item::Words(words, length) => words
            .iter()
            .try_for_each(|&word| lap.add(Frame::Window(&unpacked(word)[64 - length..]), at(None))),
    }
}
