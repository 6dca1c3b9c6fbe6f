//! What to expect of a track that was designed for a sensor, and how to mount and read the two.

use alloc::{format, string::String};
use core::f64::consts::TAU;

use super::{
    Facts, Plan, SensorSpec,
    words::{counted, millimetres, rounded},
};
use crate::{Shape, Track, locate::MAX_DETECTORS};

impl Facts {
    /// What `sensor` will give on the track of its `plan`.
    pub fn of_plan(sensor: &SensorSpec, plan: &Plan) -> Self {
        let (track, mut facts) = (&plan.track, Self::default());
        let (code, pitch) = (track.line_code().name(), millimetres(track.pitch()));
        facts.say("code", format!("{code}, {pitch} for each symbol"));
        let flags = if sensor.is_row {
            Some(facts.expect_of_row(plan))
        } else {
            facts.expect_of_line(sensor, plan)
        };

        match track.shape() {
            Shape::Disc { .. } => {
                let how = if sensor.is_row { "on an arc" } else { "as a tangent" };
                let radius = millimetres(track.length() / TAU);
                facts.say("mount", format!("{how}, {radius} from the centre"));
            }
            Shape::Strip { .. } => {
                let travel = track.length() - plan.symbols_in_view * track.pitch();
                facts.say("travel", millimetres(travel));
            }
            Shape::Drum { .. } => {}
        }
        if let Some(flags) = flags {
            facts.say("decode with", flags);
        }
        facts
    }

    /// Returns any flags that decoding needs.
    fn expect_of_line(&mut self, sensor: &SensorSpec, plan: &Plan) -> Option<String> {
        let Plan { track, used, symbols_in_view, .. } = plan;
        let cells_in_view = symbols_in_view * track.line_code().cells_per_symbol() as f64;
        let (view, per_cell) =
            (symbols_in_view.floor(), rounded(used.len() as f64 / cells_in_view, 3));
        self.say("sensor sees", format!("{view} symbols, at {per_cell} pixels for each cell"));
        let error = distance(track, plan.max_rms_error);
        self.say("expect", format!("every fix checked, with noise under {error} RMS"));
        if let Some(blur) = plan.max_blur {
            self.say("focus", format!("to a blur (sigma) of {blur:.1} pixels or less"));
        }
        (used.len() < sensor.count)
            .then(|| format!("--pixels {used:?}, since the band curves away"))
    }

    /// Returns the flags that decoding needs.
    fn expect_of_row(&mut self, plan: &Plan) -> String {
        let mut expected = format!("steps of {} from bits", distance(&plan.track, 1.0));
        let mut flags = String::from("--follow --max-step 1");
        if plan.used.len() <= MAX_DETECTORS {
            let error = distance(&plan.track, plan.max_rms_error);
            expected += &format!(", and under {error} RMS from analog levels");
            flags += "; for levels add --as levels";
        }
        self.say("expect", expected);
        let when = match plan.symbols_to_check {
            0 => "from the start, unless that is between two symbols".into(),
            count => format!("once it has moved about {}", counted(count as u64, "symbol")),
        };
        self.say("checked", when);
        flags
    }
}

/// So many symbols as an angle, or on a strip as a length.
fn distance(track: &Track, symbols: f64) -> String {
    match track.nominal_degrees(symbols) {
        Some(degrees) => format!("{}°", rounded(degrees, 2)),
        None => format!("{} mm", rounded(symbols * track.pitch(), 2)),
    }
}
