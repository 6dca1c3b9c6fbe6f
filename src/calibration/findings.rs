//! What a calibration found, in a builder's terms.
//!
//! The error before is that of the curve and of what it leaves, together. The curve's first
//! harmonic is the disc's offset from its shaft, and its second is the print's stretch.

use alloc::{format, string::String, vec::Vec};
use core::{f64::consts::TAU, fmt};

use super::{
    curve::Curve,
    means::Means,
    pixels::Pixels,
    record::{Calibration, Setup, Wiring},
    regression::{Regression, Sites},
    statistics::{deviation, mean},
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
    setup: Setup,
    wiring: Option<Wiring>,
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
            setup: calibration.sensor,
            wiring: calibration.wiring.clone(),
            scan: calibration.scan.clone(),
            span: None,
            is_closed: track.pattern().is_closed(),
            errors: Vec::new(),
        }
    }

    /// The `lag` is in symbols.
    pub(super) fn note_reference(&mut self, track: &Track, lag: Option<f64>, pitch: Option<f64>) {
        self.lag = lag.map(|lag| lag * fine_units(track));
        self.pitch = pitch;
    }

    /// The errors are those of `regression` less `base`, and a frame has this much `noise`.
    pub(super) fn note_errors(
        &mut self,
        track: &Track,
        means: Means,
        sites: &Sites,
        regression: &Regression,
        noise: f64,
        base: f64,
    ) {
        let (curve, unit) = (&regression.curve, fine_units(track));
        // Only a reference shows the whole of each frame's error.
        let after = match means {
            Means::Reference => regression.scatter,
            Means::Steady | Means::Unaided => libm::hypot(noise, regression.standard_error()),
        };
        self.before = Some(unit * libm::hypot(deviation(curve.values()), after));
        self.after = Some(unit * after);
        self.means = Some(means);
        self.outliers = regression.outliers();
        self.controls = curve.controls.len();

        let degrees_or_mm =
            |place: f64| track.nominal_degrees(place).unwrap_or(place * track.pitch());
        let [even, odd] = &regression.halves;
        let errors_of = |at: usize| {
            let place = sites.places[at];
            let left_over = match means {
                Means::Reference => regression.values[at] - curve.at(place),
                Means::Steady | Means::Unaided => (even.at(place) - odd.at(place)) / 2.0,
            };
            [degrees_or_mm(place), unit * (base - curve.at(place) - left_over), -unit * left_over]
        };
        let counted = (0..sites.places.len()).filter(|&at| regression.weights[at] > 0.0);
        self.errors = counted.map(errors_of).collect();

        if matches!(track.shape(), Shape::Strip { .. }) {
            self.span = Some((degrees_or_mm(curve.domain.from), degrees_or_mm(curve.domain.to)));
            return;
        }
        let (first, second) = (Harmonic::of(curve, 1.0), Harmonic::of(curve, 2.0));
        self.off_centre = Some(first.size() * track.length() / TAU);
        // A centre that lies towards one mark makes the marks after it read high.
        let towards = libm::atan2(first.cosine, -first.sine).to_degrees();
        self.towards = Some((towards + 360.0) % 360.0);
        self.oval = Some(2.0 * second.size());
    }

    fn sensor(&self) -> String {
        let mounting = match (self.setup.reversed, self.setup.inverted) {
            (false, false) => "the right way round",
            (true, false) => "reversed",
            (false, true) => "inverted",
            (true, true) => "reversed and inverted",
        };
        let Some(Pixels { pixels: (first, end), scale, dead, gain, .. }) = &self.scan else {
            let learnt = if self.setup.frames == CalibratedFor::Levels {
                "; each detector's levels and place are learnt"
            } else {
                ""
            };
            let Some(Wiring { order, inverted }) = &self.wiring else {
                return format!("{mounting}{learnt}");
            };
            let listed = |places: &[usize]| {
                places.iter().map(|place| format!(" {place}")).collect::<String>()
            };
            let inverted = if inverted.is_empty() { " none".into() } else { listed(inverted) };
            return format!(
                "its detectors lie in the order{}, with{inverted} inverted{learnt}",
                listed(order)
            );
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

/// One term of the Fourier series of a closed error curve, in radians.
struct Harmonic {
    cosine: f64,
    sine: f64,
}

impl Harmonic {
    /// The one that has so many `waves` in a lap.
    fn of(curve: &Curve, waves: f64) -> Self {
        let length = curve.domain.length();
        let coefficient = |wave: fn(f64) -> f64| {
            let products =
                curve.places().map(|place| curve.at(place) * wave(waves * TAU * place / length));
            2.0 * mean(products) * TAU / length
        };
        Self { cosine: coefficient(libm::cos), sine: coefficient(libm::sin) }
    }

    fn size(&self) -> f64 {
        libm::hypot(self.cosine, self.sine)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::{curve::Domain, fixtures::true_error};

    #[test]
    fn the_harmonics_are_those_that_the_curve_was_made_from() {
        let curve =
            Curve::flat(Domain { from: 0.0, to: 1000.0, is_closed: true }, 48).tracing(true_error);
        for (waves, cosine, sine) in
            [(1.0, 2.0 * 1_f64.sin(), 2.0 * 1_f64.cos()), (2.0, 0.5, 0.0), (3.0, 0.0, 0.0)]
        {
            let (found, symbols) = (Harmonic::of(&curve, waves), 1000.0 / TAU);
            assert!((found.cosine * symbols - cosine).hypot(found.sine * symbols - sine) < 1e-4);
        }
    }
}
