//! Whether the cells that a pose puts in view bear it out, and how sure its position is.

use super::{
    Picture,
    refine::{Refined, evident},
    symbols::Reading,
};
use crate::{
    Fix, LineCode, Refusal, Track,
    locate::{Candidates, Evidence, verdict::CONVINCING_BITS},
};

/// How far the edges of a true fit may scatter, in cells. Perspective can nearly fit a small disc
/// with a position more or fewer, so unless all its cells agree, its edges must do so closely.
const LOOSE: f64 = 0.1;
const CLOSE: (f64, f64) = (0.004, 0.08);
const SMALL: u64 = 200;
/// So must they, or nearly, if it shows only this many symbols, which perspective can fit to a disc of
/// any size.
const GLIMPSE: u32 = 32;
/// A pose can also bend to the stretch that two small discs share, and leave the band beyond it. That
/// pins the centre poorly. So with over one symbol in so many unread, a fix must be this sure.
const UNREAD: u32 = 8;
const PINNED: f64 = 0.02;
/// Dirt has few edges. So many in one stretch that is not read are another part's code.
const STRAYS: usize = 8;
/// With more of its edges well off their borders, a disc that is partly unread is another.
const MAX_DISPLACED: f64 = 0.06;
/// In symbols. With more, half a symbol would be within reach of the noise. A bend is allowed
/// more, since its share is worked out from the size that it has, and has no long tail.
const MAX_UNCERTAINTY: f64 = 0.1;
const MAX_BENT_UNCERTAINTY: f64 = 0.2;
/// A curl moves a disc's apparent centre by about this many times the misfit that it leaves.
const LEVERAGE: f64 = 2.5;
/// The two halves of an edge share their errors of print and of blur, which the fit cannot see.
const CORRELATION: f64 = 1.3;

pub(super) fn judge(
    track: &Track,
    picture: Picture,
    fit: &Refined,
    reading: &Reading,
) -> Result<Fix, Refusal> {
    let (pose, pattern, weight) = (&fit.pose, track.pattern(), &reading.weight);
    let unclear =
        reading.unclear.map(|cause| if pose.cell() < 1.5 { Refusal::TooFine } else { cause });
    // A small disc has few cells to spare, but is held to the shape of a ring too.
    let needed = weight.needed.min(CONVINCING_BITS / 2.0 + track.positions() as f32 / 4.0);
    if weight.over_chance < needed {
        let is_foreign = weight.contradicted > 1 || 4 * weight.contradicted > weight.unclear;
        return Err(unclear.unwrap_or(if is_foreign {
            Refusal::NotOnTrack
        } else {
            Refusal::TooFewSymbols
        }));
    }
    if pose.centre().is_some() && is_another_disc(track, fit, reading) {
        return Err(Refusal::NotOnTrack);
    }
    if weight.over_places < needed {
        let rivals =
            weight.rival.map(|rival| Refusal::Ambiguous(Candidates::of([pose.origin, rival])));
        return Err(unclear.or(rivals).unwrap_or(Refusal::TooFewSymbols));
    }

    // The reference jumps when the centre crosses the picture's edge, so that must be beyond doubt.
    let (centre, scale) = (pose.disc_centre(), pose.axes(0.0, 0.0).along.length());
    let centre_deviation =
        |axis: usize| fit.deviation(|pose| pose.centre().map_or(0.0, |centre| centre[axis]));
    let doubt = centre.map_or(0.0, |_| 4.0 * centre_deviation(0).max(centre_deviation(1)));
    let is_inside = |inset: f64| centre.is_some_and(|centre| picture.contains(centre, inset - 0.5));
    let above_centre = is_inside(0.0);
    let reference = pose.reference(above_centre);
    let wrapped = |change: f64| {
        change - track.positions() as f64 * libm::round(change / track.positions() as f64)
    };
    let deviation =
        |at: f64| CORRELATION * fit.deviation(|pose| wrapped(pose.reference(above_centre) - at));
    let (noise, warp) =
        (deviation(reference), if above_centre { LEVERAGE } else { 1.0 } * fit.misfit / scale);
    // Without a centre to go by, all rests on the band just where the position is taken.
    let nearest = reading
        .cells
        .partition_point(|cell| cell.to < reference)
        .min(reading.cells.len().saturating_sub(1));
    let drift = reading.drifts.get(nearest).map_or(0.0, |drift| evident(*drift, noise));
    let local = if above_centre {
        0.0
    } else {
        libm::hypot(fit.local_misfit(picture.middle(), reference) / scale, drift)
    };
    let uncertainty = libm::hypot(libm::hypot(noise, warp), local);
    if is_inside(doubt) != is_inside(-doubt) {
        return Err(Refusal::OffCentre);
    }
    if !(fit.is_bent() || noise < MAX_UNCERTAINTY) {
        let is_on_band = !above_centre && pose.is_across(picture.middle(), reference);
        return Err(if is_on_band {
            unclear.unwrap_or(Refusal::TooNoisy)
        } else {
            Refusal::OffCentre
        });
    }
    if !(0.0..MAX_BENT_UNCERTAINTY).contains(&uncertainty) {
        return Err(Refusal::NotFlat);
    }

    let unread = weight.unclear + weight.contradicted;
    let is_patchy = track.positions() < SMALL && UNREAD * unread > unread + weight.agreed;
    if above_centre && is_patchy && uncertainty > PINNED {
        return Err(unclear.unwrap_or(Refusal::NotOnTrack));
    }

    let whole = libm::floor(reference);
    let index = pattern.offset(pose.origin, whole as i64).ok_or(Refusal::OffTheEnd)?;
    let evidence = Evidence {
        uncertainty: uncertainty as f32,
        margin: weight.margin,
        scale: scale as f32,
        contrast: fit.contrast as f32,
        blur: fit.blur as f32,
        symbols: weight.agreed,
    };
    let fraction = ((reference - whole) as f32).min(1.0_f32.next_down());
    Ok(Fix {
        fraction,
        corrected: weight.contradicted,
        checked: weight.is_checked(),
        evidence: Some(evidence),
        ..Fix::at(index)
    })
}

/// `fix`, with this much more uncertainty.
pub(super) fn widened(mut fix: Fix, doubt: f64) -> Result<Fix, Refusal> {
    let evidence = fix.evidence.as_mut().ok_or(Refusal::NotFlat)?;
    evidence.uncertainty = libm::hypotf(evidence.uncertainty, doubt as f32);
    (f64::from(evidence.uncertainty) < MAX_BENT_UNCERTAINTY).then_some(fix).ok_or(Refusal::NotFlat)
}

/// Tracks of one order share long stretches. A pose can fit such a stretch of another disc, but
/// beyond it the pose drifts off the cells, and within it the fit is strained.
fn is_another_disc(track: &Track, fit: &Refined, reading: &Reading) -> bool {
    let (cell, weight) = (fit.pose.cell(), &reading.weight);
    let is_flawless = weight.unclear + weight.contradicted == 0;
    let is_strained = track.positions() < SMALL
        && (weight.contradicted > 0 || weight.agreed < GLIMPSE)
        && fit.scatter > (CLOSE.0 * cell + CLOSE.1) * if is_flawless { 2.0 } else { 1.0 };
    // Dirt cannot turn both cells of a symbol.
    let is_turned = track.line_code() == LineCode::Manchester && weight.contradicted > 1;
    is_strained
        || (is_turned && track.positions() < SMALL)
        || reading.strays >= STRAYS
        || fit.scatter > LOOSE * cell
        || fit.displaced > MAX_DISPLACED * if is_flawless { 3.0 } else { 1.0 }
}
