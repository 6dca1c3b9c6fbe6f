//! From a calibration as people read it to the tables that an encoder applies.

use alloc::{format, vec, vec::Vec};

use super::{
    Calibration, CalibrationError, Identity, Map,
    curve::{Curve, Domain},
    pixels::Pixels,
    rounded,
};
use crate::{
    Scanner, Track,
    locate::scan::response::response,
    store::CHECKSUM,
    track::{
        CalibratedFor, Installation,
        installation::{ErrorMap, Lens, MAX_POSITIONS},
    },
};

/// No map is steeper, so the corrected position always rises.
const MAX_SLOPE: f64 = 0.5;
const MAX_CONTROLS: usize = 1024;
/// A table has at least so many entries, and so many for each control. Straight lines between 256
/// follow an eccentricity to one part in 13,000.
const MIN_ENTRIES: usize = 256;
const ENTRIES_EACH: usize = 4;

impl Identity {
    pub(super) fn of(track: &Track) -> Result<Self, CalibrationError> {
        let (pattern, positions) = (track.pattern(), track.positions());
        if positions > MAX_POSITIONS {
            return Err(CalibrationError::LongTrack);
        }
        let mut digest = CHECKSUM.digest();
        digest.update(&[pattern.is_closed().into(), track.line_code().cells_per_symbol() as u8]);
        pattern
            .symbols_from(0)
            .take(positions as usize)
            .for_each(|symbol| digest.update(&[symbol]));
        Ok(Self {
            fingerprint: format!("{:08x}", track.fingerprint()),
            positions,
            marks: format!("{:08x}", digest.finalize()),
        })
    }
}

/// Arcseconds for each symbol of a lap, or micrometres for each of a strip.
pub(super) fn fine_units(track: &Track) -> f64 {
    track.nominal_degrees(3600.0).unwrap_or(1000.0 * track.pitch())
}

fn fault<T>(message: &str) -> Result<T, CalibrationError> {
    Err(CalibrationError::File(format!("{message}; undo any edit, or calibrate again")))
}

impl Map {
    /// `curve` is in symbols.
    pub(super) fn of(track: &Track, curve: &Curve) -> Self {
        let (Domain { from, to, is_closed }, unit) = (curve.domain, fine_units(track));
        Self {
            zero: 0.0,
            pitch: (!is_closed).then(|| track.pitch()),
            span: (!is_closed).then(|| (rounded(from, 4), rounded(to, 4))),
            errors: curve.controls.iter().map(|error| rounded(error * unit, 2)).collect(),
        }
    }

    /// The errors in symbols of `track`, whose pitch may have been edited since.
    fn curve(&self, track: &Track) -> Result<Curve, CalibrationError> {
        let (length, is_closed, unit) =
            (track.positions() as f64, track.pattern().is_closed(), fine_units(track));
        let whole = Domain { from: 0.0, to: length, is_closed };
        let controls = self.errors.iter().map(|error| error / unit).collect();
        let curve = match (self.errors.len(), self.pitch, self.span) {
            (0, ..) => Curve::flat(whole, 3),
            (3..=MAX_CONTROLS, None, None) if is_closed => Curve { domain: whole, controls },
            (3..=MAX_CONTROLS, Some(pitch), Some((from, to)))
                if !is_closed && 0.0 <= from && from < to && to <= length =>
            {
                let measured = Curve { domain: Domain { from, to, is_closed }, controls };
                measured.tracing(|place| measured.at(place) + place * (pitch / track.pitch() - 1.0))
            }
            _ => {
                return fault(
                    "`errors` has from 3 to 1024 values, with a `pitch` and a `span` on the track if that is a strip",
                );
            }
        };
        let ends = [curve.at(0.0), curve.at(length)];
        if curve.slopes().all(|slope| slope.abs() < MAX_SLOPE)
            && curve.controls.iter().chain(&ends).all(|error| error.abs() < length / 4.0)
        {
            Ok(curve)
        } else {
            fault("`errors` are too large or too steep for this track")
        }
    }

    fn table(&self, track: &Track) -> Result<ErrorMap<'static>, CalibrationError> {
        let (curve, bits) =
            (self.curve(track)?, (track.pattern().last_index() as u32).leading_zeros());
        let (symbol, end) = (f64::from(1_u32 << bits), track.positions() << bits);
        let wanted = (ENTRIES_EACH * self.errors.len()).max(if self.errors.is_empty() {
            2
        } else {
            MIN_ENTRIES
        });
        let spacing = u32::BITS - wanted.next_power_of_two().ilog2();
        let entry =
            |at: u64| libm::round(curve.at((at << spacing) as f64 / symbol) * symbol) as i64;
        let last = (end - 1) >> spacing;
        let mut entries: Vec<i64> = (0..=last + 1).map(entry).collect();
        // The last line runs over the seam, and must reach the first entry just there.
        if let (true, [first, .., before, after]) = (curve.domain.is_closed, &mut entries[..]) {
            *after = *before
                + ((*first - *before) << spacing).div_euclid((end - (last << spacing)) as i64);
        }

        let zero = self.zero / track.nominal_degrees(1.0).unwrap_or(track.pitch());
        if !(0.0..=1e3).contains(&(zero.abs() / track.positions() as f64)) {
            return fault("`zero` is far off the track");
        }
        let entries: Vec<u8> =
            entries.into_iter().flat_map(|entry| (entry as i32).to_le_bytes()).collect();
        Ok(ErrorMap {
            bits: bits as u8,
            spacing: spacing as u8,
            zero: libm::round(zero * symbol) as i64,
            entries: entries.into(),
        })
    }
}

impl Pixels {
    fn table(&self) -> Result<(Lens, Vec<u8>), CalibrationError> {
        let &Self { length, pixels: (first, end), scale, bend, ref dead, ref gain, ref offset } =
            self;
        if !(first < end && end <= length && end - first <= Scanner::MAX_PIXELS)
            || [gain.len(), offset.len()] != [end - first; 2]
        {
            return fault(
                "`pixels` lie within `length`, and `gain` and `offset` have a value for each",
            );
        }
        if !(1.0..=1e5).contains(&scale)
            || !bend.iter().all(|bend| bend.abs() < 1.0)
            || !gain.iter().all(|gain| (0.01..15.0).contains(gain))
            || !offset.iter().all(|offset| offset.abs() < 1e6)
        {
            return fault("`scale`, `bend`, a `gain` or an `offset` is beyond any sensor's");
        }
        let mut responses: Vec<_> =
            gain.iter().zip(offset).map(|(&gain, &offset)| response(gain, offset)).collect();
        for pixel in dead {
            let Some(dead) = responses.get_mut(pixel.wrapping_sub(first)) else {
                return fault("a `dead` pixel is not among `pixels`");
            };
            *dead = response(0.0, 0.0);
        }
        Ok((
            Lens {
                length,
                pixels: (first, end),
                scale: scale as f32,
                bend: bend.map(|bend| bend as f32),
            },
            responses.concat(),
        ))
    }
}

impl Calibration {
    /// `track`, which is known to be its own, carrying it.
    pub(super) fn install<'t>(&self, track: Track<'t>) -> Result<Track<'t>, CalibrationError> {
        let (lens, responses) = match (self.sensor.frames, &self.scan, &self.row) {
            (_, None, None) => (None, vec![]),
            (CalibratedFor::Scans, Some(pixels), None) => {
                pixels.table().map(|(lens, responses)| (Some(lens), responses))?
            }
            (CalibratedFor::Levels, None, Some(row)) => {
                match row.detectors().map(|row| postcard::to_allocvec(&row)) {
                    Some(Ok(detectors)) => (None, detectors),
                    _ => {
                        return fault(
                            "`light`, `dark` and `place` have a value for each of up to 32 detectors",
                        );
                    }
                }
            }
            _ => {
                return fault(
                    "`[scan]` goes with `frames = \"scans\"`, and `[row]` with \"levels\"",
                );
            }
        };
        let installation = Installation {
            calibrated_for: self.sensor.frames,
            reversed: self.sensor.reversed,
            inverted: self.sensor.inverted,
            map: self.map.table(&track)?,
            lens,
            responses: responses.into(),
        };
        track.installed(Some(installation)).ok_or(CalibrationError::LongTrack)
    }
}
