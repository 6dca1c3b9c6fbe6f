//! From a calibration as people read it to the tables that an encoder applies.
//!
//! A file may have been edited, so every value is checked here. The error curve is then sampled at
//! a power of two of even places, in the whole numbers between which the encoder draws straight
//! lines.

use alloc::{format, vec, vec::Vec};
use core::ops::{Range, RangeInclusive};

use super::{
    curve::{Curve, Domain},
    error::CalibrationError,
    pixels::Pixels,
    record::{Calibration, Identity, Map, Wiring},
    statistics::rounded,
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
/// No error is over this share of the track, so that it fits an entry and cannot pass for a lap.
const MAX_ERROR_SHARE: f64 = 0.25;
/// More than any fit gives, and few enough for a table of 16 KB.
const MAX_CONTROLS: usize = 1024;
/// A zero within so many lengths of the track still fits 64 bits.
const MAX_ZERO_LAPS: f64 = 1e3;
/// The pixels for a symbol that a scan can be read with.
const SCALES: RangeInclusive<f64> = 1.0..=1e5;
/// The gains and offsets that a pixel's stored response can hold.
const GAINS: Range<f64> = 0.01..15.0;
const MAX_OFFSET: f64 = 1e6;
/// A table has at least so many entries, and so many for each control. Straight lines between 256
/// follow an eccentricity to one part in 13,000.
const MIN_ENTRIES: usize = 256;
const ENTRIES_FOR_A_CONTROL: usize = 4;

impl Track<'_> {
    /// The same track, carrying `calibration` in place of any other.
    ///
    /// # Errors
    /// If it is for another track, or has been edited into nonsense.
    pub fn calibrated(self, calibration: &Calibration) -> Result<Self, CalibrationError> {
        if Identity::of(&self)? != calibration.track {
            let Identity { fingerprint, positions, .. } = calibration.track.clone();
            return Err(CalibrationError::OtherTrack { fingerprint, positions });
        }
        calibration.install(self)
    }
}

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
            && curve
                .controls
                .iter()
                .chain(&ends)
                .all(|error| error.abs() < MAX_ERROR_SHARE * length)
        {
            Ok(curve)
        } else {
            fault("`errors` are too large or too steep for this track")
        }
    }

    fn table(&self, track: &Track) -> Result<ErrorMap<'static>, CalibrationError> {
        let curve = self.curve(track)?;
        // A place is a word, with as many bits of fraction as the last index leaves.
        let bits = (track.pattern().last_index() as u32).leading_zeros();
        let (symbol, end) = (f64::from(1_u32 << bits), track.positions() << bits);
        let wanted = match self.errors.len() {
            0 => 2,
            controls => (ENTRIES_FOR_A_CONTROL * controls).max(MIN_ENTRIES),
        };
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
        if !(0.0..=MAX_ZERO_LAPS).contains(&(zero.abs() / track.positions() as f64)) {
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
        if !SCALES.contains(&scale)
            || !bend.iter().all(|bend| bend.abs() < 1.0)
            || !gain.iter().all(|gain| GAINS.contains(gain))
            || !offset.iter().all(|offset| offset.abs() < MAX_OFFSET)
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
                            "`light`, `dark`, `place`, and any `half` and `clip` have a value for each of up to 32 detectors",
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
        let is_row = matches!(self.sensor.frames, CalibratedFor::Windows | CalibratedFor::Levels);
        let wires = match self.wiring.as_ref().map(Wiring::wires) {
            None => vec![],
            Some(Some(wires)) if is_row && track.pattern().alphabet() == 2 => wires,
            _ => {
                return fault(
                    "`[wiring]` is for a row of up to 64 detectors, and its `order` has each place once",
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
            wires: wires.into(),
        };
        track.installed(Some(installation)).ok_or(CalibrationError::LongTrack)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::calibration::fixtures::{disc, strip, true_error};

    #[test]
    fn the_table_follows_the_curve_and_rises_by_a_lap_through_the_seam() {
        let track = disc(1000);
        let curve =
            Curve::flat(Domain { from: 0.0, to: 1000.0, is_closed: true }, 24).tracing(true_error);
        let table = Map::of(&track, &curve).table(&track).unwrap();
        for place in (0..4000).map(|quarters| f64::from(quarters) / 4.0) {
            let position = table.position(place as u64, place.fract() as f32);
            assert!((position - place - curve.at(place)).abs() < 5e-4, "{place}");
        }
        let lap = table.position(999, 1_f32.next_down()) - table.position(0, 0.0);
        assert!((lap - 1000.0).abs() < 1e-5, "{lap}");
    }

    #[test]
    fn a_strip_keeps_its_true_length_when_its_pitch_is_edited() {
        // It was measured as true at a pitch of 1.01 mm, and its file now says 1 mm.
        let map =
            Map { zero: 0.0, pitch: Some(1.01), span: Some((100.0, 500.0)), errors: vec![0.0; 6] };
        let table = map.table(&strip(1000)).unwrap();
        for index in [0, 300, 999] {
            assert!((table.position(index, 0.0) - 1.01 * index as f64).abs() < 1e-4);
        }
    }
}
