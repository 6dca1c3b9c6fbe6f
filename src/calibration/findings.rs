//! What a calibration found, in a builder's terms.

use alloc::{format, string::String, vec::Vec};
use core::{f64::consts::TAU, fmt};

use super::{
    Calibration, Means, Seat, deviation,
    trajectory::Lap,
    mean,
    pixels::Pixels,
    regression::{Regression, Sites},
    tables::fine_units,
};
use crate::{Shape, Track, track::CalibratedFor};

/// What a [`Calibrator`](super::Calibrator) found. It displays as a few lines for people.
///
/// Errors are in arcseconds on a disc or a drum, and in micrometres on a strip.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// How many frames were given.
    pub frames: usize,
    /// How many of them were placed.
    pub placed: usize,
    /// The RMS error without the calibration, if errors were measured.
    pub before: Option<f64>,
    /// The RMS error to expect with it, as far as the means can see.
    pub after: Option<f64>,
    /// How far the part's centre is from the shaft's, in mm.
    pub off_centre: Option<f64>,
    /// Towards which mark, in the track's own degrees.
    pub towards: Option<f64>,
    /// How far the two directions differ, if that is evident. It is not corrected.
    pub lag: Option<f64>,
    /// A strip's true pitch in mm, if the reference's unit is known.
    pub pitch: Option<f64>,
    /// The share by which a disc or a drum is longer one way across than the other.
    oval: Option<f64>,
    means: Option<Means>,
    outliers: usize,
    controls: usize,
    seat: Seat,
    scan: Option<Pixels>,
    /// Of a strip, the first and the last mm that were measured.
    span: Option<(f64, f64)>,
    pub(crate) is_closed: bool,
    /// For each frame: its degrees or mm, and its error before and after.
    pub(crate) errors: Vec<[f64; 3]>,
}

impl Findings {
    pub(super) fn new(
        track: &Track,
        calibration: &Calibration,
        placed: usize,
        frames: usize,
    ) -> Self {
        Self {
            frames,
            placed,
            before: None,
            after: None,
            off_centre: None,
            towards: None,
            lag: None,
            pitch: None,
            oval: None,
            means: None,
            outliers: 0,
            controls: 0,
            seat: calibration.sensor,
            scan: calibration.scan.clone(),
            span: None,
            is_closed: track.pattern().is_closed(),
            errors: Vec::new(),
        }
    }

    /// The `lag` is in symbols.
    pub(super) fn note_reference(&mut self, track: &Track, lag: Option<f64>, pitch: Option<f64>) {
        (self.lag, self.pitch) = (lag.map(|lag| lag * fine_units(track)), pitch);
    }

    /// The errors are those of `regression` less `base`.
    pub(super) fn note_errors(
        &mut self,
        track: &Track,
        means: Means,
        (lap, sites): (&Lap, &Sites),
        regression: &Regression,
        base: f64,
    ) {
        let (curve, unit) = (&regression.curve, fine_units(track));
        // Only a reference shows the whole of each frame's error.
        let after = if means == Means::Reference {
            regression.scatter
        } else {
            libm::hypot(lap.noise(), regression.doubt())
        };
        (self.before, self.after) =
            (Some(unit * libm::hypot(deviation(curve.values()), after)), Some(unit * after));
        (self.means, self.outliers, self.controls) =
            (Some(means), regression.outliers(), curve.controls.len());

        let whole = |place: f64| track.nominal_degrees(place).unwrap_or(place * track.pitch());
        let [even, odd] = &regression.halves;
        let error = |at: usize| {
            let place = sites.places[at];
            let left = if means == Means::Reference {
                regression.values[at] - curve.at(place)
            } else {
                (even.at(place) - odd.at(place)) / 2.0
            };
            [whole(place), unit * (base - curve.at(place) - left), -unit * left]
        };
        self.errors =
            (0..sites.places.len()).filter(|&at| regression.weights[at] > 0.0).map(error).collect();
        if matches!(track.shape(), Shape::Strip { .. }) {
            self.span = Some((whole(curve.domain.from), whole(curve.domain.to)));
            return;
        }

        // In radians. A centre that lies towards one mark makes the marks after it read high.
        let harmonic = |times: f64, wave: fn(f64) -> f64| {
            let products = curve
                .places()
                .map(|place| curve.at(place) * wave(times * TAU * place / lap.length));
            2.0 * mean(products) * TAU / lap.length
        };
        let size = |times: f64| libm::hypot(harmonic(times, libm::cos), harmonic(times, libm::sin));
        let towards = libm::atan2(harmonic(1.0, libm::cos), -harmonic(1.0, libm::sin)).to_degrees();
        (self.off_centre, self.towards) =
            (Some(size(1.0) * track.length() / TAU), Some((towards + 360.0) % 360.0));
        self.oval = Some(2.0 * size(2.0));
    }

    fn sensor(&self) -> String {
        let mounting = match (self.seat.reversed, self.seat.inverted) {
            (false, false) => "the right way round",
            (true, false) => "reversed",
            (false, true) => "inverted",
            (true, true) => "reversed and inverted",
        };
        let Some(Pixels { pixels: (first, end), scale, dead, gain, .. }) = &self.scan else {
            let learnt = if self.seat.frames == CalibratedFor::Levels {
                "; each detector's levels and place are learnt"
            } else {
                ""
            };
            return format!("{mounting}{learnt}");
        };
        let uneven = 100.0 * deviation(gain.iter().copied());
        format!(
            "{mounting}; pixels {first}..{end}, {scale:.2} to a symbol, uneven by {uneven:.0}%, {} dead",
            dead.len()
        )
    }

    fn blind_spot(&self) -> &'static str {
        match self.means {
            Some(Means::Reference) => {
                "the reference's own errors, and its coupling's, are taken for the track's"
            }
            Some(Means::Steady) => {
                "whatever the motor repeats in each lap, such as cogging, is taken for the track's error"
            }
            Some(Means::Unaided) => {
                "a disc that wobbles towards a lens or a near light passes for one that is off centre"
            }
            None if self.is_closed => {
                "the errors of print and centring; they take a reference, a steady speed, or scans of a disc"
            }
            None => "the errors of the print; on a strip they take a reference",
        }
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = |name: &str, text: fmt::Arguments| writeln!(f, "{name:<12} {text}");
        let unit = if self.is_closed { "arcseconds" } else { "µm" };
        let outliers = if self.outliers > 0 {
            format!(", and {} left out as outliers", self.outliers)
        } else {
            String::new()
        };
        line("frames", format_args!("{} of {} placed{outliers}", self.placed, self.frames))?;
        line("sensor", format_args!("{}", self.sensor()))?;
        if let (Some(mm), Some(towards), Some(oval)) = (self.off_centre, self.towards, self.oval) {
            line(
                "off centre",
                format_args!(
                    "{mm:.3} mm, towards the mark at {:.0}°; tap the rim there to true it",
                    libm::round(towards) % 360.0
                ),
            )?;
            line("oval", format_args!("{:.2}% longer one way than the other", 100.0 * oval))?;
        }
        if let Some((from, to)) = self.span {
            line(
                "measured",
                format_args!(
                    "from {from:.1} to {to:.1} mm; beyond that only the pitch is corrected"
                ),
            )?;
            match self.pitch {
                Some(pitch) => line("true pitch", format_args!("{pitch:.6} mm"))?,
                None => line(
                    "true pitch",
                    format_args!("not known, and left as designed; give the reference's unit"),
                )?,
            }
        }
        if let Some(lag) = self.lag {
            line(
                "lag",
                format_args!("{lag:.1} {unit} between the two directions, which is not corrected"),
            )?;
        }
        if let (Some(before), Some(after)) = (self.before, self.after) {
            line("before", format_args!("{before:.1} {unit} RMS"))?;
            line(
                "after",
                format_args!(
                    "{after:.1} {unit} RMS expected, from a map of {} points",
                    self.controls
                ),
            )?;
        }
        line("cannot see", format_args!("{}", self.blind_spot()))
    }
}
