//! One reading, as an object.

use onetrack::encoder::Value;
use pyo3::prelude::*;

/// What one frame gave: a place with its evidence, or the reason that there is none.
///
/// A field that does not apply is None. A reading is true if it is `ok`.
#[pyclass(module = "onetrack", frozen)]
pub(crate) struct Reading(pub(crate) onetrack::Reading);

#[pymethods]
impl Reading {
    /// Whether the frame was placed.
    #[getter]
    const fn ok(&self) -> bool {
        self.0.is_ok()
    }

    /// "ok"; "ambiguous" if several places fit; or "unreadable" if none does.
    #[getter]
    const fn status(&self) -> &'static str {
        self.0.status.name()
    }

    /// Why the frame was not placed.
    #[getter]
    fn reason(&self) -> Option<String> {
        self.0.reason.map(|reason| reason.to_string())
    }

    /// Up to eight of the indexes that fit an ambiguous frame.
    #[getter]
    fn candidates(&self) -> Option<Vec<u64>> {
        Some(self.0.candidates().to_vec()).filter(|candidates| !candidates.is_empty())
    }

    /// For a window, the index of its first symbol. Otherwise the position, rounded down.
    #[getter]
    const fn index(&self) -> Option<u64> {
        self.0.index
    }

    /// In symbols from the start of the track, for a frame that is finer than a symbol.
    #[getter]
    const fn position(&self) -> Option<f64> {
        self.0.position
    }

    /// From the zero, on a disc or a drum: from 0 to below 360, unless it is `signed`.
    #[getter]
    const fn degrees(&self) -> Option<f64> {
        self.0.degrees
    }

    /// From the zero, on a strip or a drum.
    #[getter]
    const fn mm(&self) -> Option<f64> {
        self.0.mm
    }

    /// When following: net crossings of the zero since the first fix.
    #[getter]
    const fn turns(&self) -> Option<i64> {
        self.0.turns
    }

    /// For a frame that has a time: since the first that had one.
    #[getter]
    const fn seconds(&self) -> Option<f64> {
        self.0.seconds
    }

    /// When following frames that have times: symbols a second, once two fixes give it.
    #[getter]
    const fn speed(&self) -> Option<f64> {
        self.0.speed
    }

    /// When following: symbols for each frame, smoothed over about eight frames.
    #[getter]
    const fn velocity(&self) -> Option<f64> {
        self.0.velocity
    }

    /// Whether anything vouches for the fix. If not, one misread symbol could have moved it unseen.
    #[getter]
    const fn checked(&self) -> bool {
        self.0.checked
    }

    /// Set on the first fix after the track was lost. `turns` then assumes the shortest way round.
    #[getter]
    const fn reacquired(&self) -> bool {
        self.0.reacquired
    }

    /// Whether turns may have been lost, in a jump or in a gap that left time for half a lap. Once
    /// it is set, it stays so.
    #[getter]
    const fn turns_in_doubt(&self) -> bool {
        self.0.turns_in_doubt
    }

    /// When following windows: whether the sensor was between two symbols, and saw some of each.
    #[getter]
    const fn between(&self) -> bool {
        self.0.between
    }

    /// How many symbols were read wrongly and overruled.
    #[getter]
    fn corrected(&self) -> Option<u32> {
        self.ok().then_some(self.0.corrected)
    }

    /// The standard deviation of the position, in symbols.
    #[getter]
    const fn uncertainty(&self) -> Option<f32> {
        self.0.uncertainty
    }

    /// By how many clearly seen symbols, at least, any other place fits worse.
    #[getter]
    const fn margin(&self) -> Option<f32> {
        self.0.margin
    }

    /// Pixels for each symbol, at the position.
    #[getter]
    const fn scale(&self) -> Option<f32> {
        self.0.scale
    }

    /// Light less dark, in the samples' units.
    #[getter]
    const fn contrast(&self) -> Option<f32> {
        self.0.contrast
    }

    /// The standard deviation of the optical blur, in pixels.
    #[getter]
    const fn blur(&self) -> Option<f32> {
        self.0.blur
    }

    /// How many symbols were seen clearly.
    #[getter]
    const fn symbols(&self) -> Option<u32> {
        self.0.symbols
    }

    const fn __bool__(&self) -> bool {
        self.ok()
    }

    fn __repr__(&self) -> String {
        let mut fields = vec![];
        self.0.for_each_field(|name, value| {
            fields.extend(value.and_then(shown).map(|value| format!("{name}={value}")));
        });
        format!("Reading({})", fields.join(", "))
    }
}

fn shown(value: Value) -> Option<String> {
    Some(match value {
        Value::Word(word) => format!("{word:?}"),
        Value::Whole(number) => number.to_string(),
        Value::Signed(number) => number.to_string(),
        Value::Real(number) => format!("{number:?}"),
        Value::Rough(number) => format!("{number:?}"),
        Value::Flag(flag) => if flag { "True" } else { "False" }.into(),
        Value::Reason(reason) => format!("{:?}", reason.to_string()),
        Value::Indexes(indexes) => format!("{indexes:?}"),
        _ => return None,
    })
}
