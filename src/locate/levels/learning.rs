//! Improving the model of a row from the frames that it has placed.
//!
//! Responses, skews and the halo follow what the fit leaves over, by least mean squares. The aperture
//! cannot, since a wrong one only bends the fraction and leaves nothing over. But a shaft that
//! turns steadily spends equal time on each part of a symbol, and the aperture is corrected until
//! its positions do.

use super::{
    comparison::{Stretch, expected_ink},
    detectors::Detectors,
    fit::Fitted,
    tuning::{
        APERTURE_FRAMES, CLIP_RATE, FIRST_RATE_SHIFT, LIGHTING_RATE_SHIFT, MAX_APERTURE_EXCESS,
        MAX_APERTURE_HALVINGS, MAX_RESIDUAL, MIN_EIGHTHS, MIN_MOVE, MIN_MOVE_BACK, MIN_NOISE,
        NEAR_BORDER, NOISE_SHIFT, SETTLING_CORRECTIONS, SLOPE_STEP, STEADY_PARTS,
        UPDATES_TO_HALVE_RATE,
    },
    values::{FINE_BITS, ONE, Values},
};
use crate::Pattern;

#[derive(Clone, Debug)]
pub(super) struct Learner {
    /// The last frame's index and fraction.
    last: Option<(u64, i32)>,
    travel_since_update: i64,
    /// Which way the shaft was going at that update.
    was_forward: bool,
    /// The travel within the symbol that is being timed, and its frames.
    travel_in_symbol: i64,
    this_symbol: Fractions,
    /// How many frames the symbol before it had, signed by the direction.
    frames_of_last_symbol: i64,
    /// The frames of the symbols that were passed at a steady speed.
    steady: Fractions,
}

/// How the fractions of some frames are spread over a symbol.
#[derive(Clone, Copy, Debug)]
struct Fractions {
    frames: u32,
    near_border: u32,
    /// A bit for each eighth of a symbol that has been seen.
    eighths: u8,
}

impl Fractions {
    const EMPTY: Self = Self { frames: 0, near_border: 0, eighths: 0 };

    #[inline(always)]
    fn of(fraction: i32) -> Self {
        let is_near_border = !(NEAR_BORDER..ONE - NEAR_BORDER).contains(&fraction);
        Self {
            frames: 1,
            near_border: is_near_border.into(),
            eighths: 1 << (fraction * 8 / ONE % 8),
        }
    }

    const fn add(&mut self, other: Self) {
        self.frames = self.frames.saturating_add(other.frames);
        self.near_border = self.near_border.saturating_add(other.near_border);
        self.eighths |= other.eighths;
    }
}

impl Learner {
    pub(super) const NEW: Self = Self {
        last: None,
        travel_since_update: 0,
        was_forward: true,
        travel_in_symbol: 0,
        this_symbol: Fractions::EMPTY,
        frames_of_last_symbol: 0,
        steady: Fractions::EMPTY,
    };

    /// Takes a frame that was `fitted` to `stretch`, and lies in symbol `index`.
    pub(super) fn learn(
        &mut self,
        model: &mut Detectors,
        pattern: &Pattern,
        index: u64,
        inks: &Values,
        stretch: Stretch,
        fitted: &Fitted,
    ) {
        let fraction = fitted.position.rem_euclid(ONE);
        let Some((last_index, last_fraction)) = self.last.replace((index, fraction)) else {
            return;
        };
        // A move of two symbols says as much as a longer one, which could overflow.
        let symbols = pattern.distance(last_index, index).clamp(-2, 2);
        let moved = symbols * i64::from(ONE) + i64::from(fraction - last_fraction);
        self.travel_since_update += moved;
        let is_forward = self.travel_since_update > 0;
        let has_turned_back =
            is_forward != self.was_forward && u32::from(model.updates) >= UPDATES_TO_HALVE_RATE;
        let least_move = if has_turned_back { MIN_MOVE_BACK } else { MIN_MOVE };
        if self.travel_since_update.abs() >= i64::from(least_move) {
            (self.travel_since_update, self.was_forward) = (0, is_forward);
            follow_residuals(model, inks, stretch, fitted);
        }
        self.count_fraction(moved, fraction);
        if self.steady.frames >= APERTURE_FRAMES {
            correct_aperture(model, core::mem::replace(&mut self.steady, Fractions::EMPTY));
        }
        model.clamp();
    }

    /// The frames of each symbol's travel count once it is over, if it took as long as the last.
    fn count_fraction(&mut self, moved: i64, fraction: i32) {
        self.this_symbol.add(Fractions::of(fraction));
        self.travel_in_symbol += moved;
        if self.travel_in_symbol.abs() < i64::from(ONE) {
            return;
        }
        let symbol = core::mem::replace(&mut self.this_symbol, Fractions::EMPTY);
        let frames = i64::from(symbol.frames) * self.travel_in_symbol.signum();
        let last = core::mem::replace(&mut self.frames_of_last_symbol, frames);
        if frames.signum() == last.signum()
            && (frames - last).abs() <= 1 + frames.abs() / STEADY_PARTS
        {
            self.steady.add(symbol);
        }
        self.travel_in_symbol %= i64::from(ONE);
    }
}

/// One step of least mean squares: each part of the model moves by the residual, times how much
/// that part affects it.
fn follow_residuals(model: &mut Detectors, inks: &Values, stretch: Stretch, fitted: &Fitted) {
    let edge = model.edge();
    let rate_shift = FIRST_RATE_SHIFT + u32::from(model.updates) / UPDATES_TO_HALVE_RATE;
    let (mut first_skew_change, mut halo_change, lighting) = (None, 0, fitted.lighting);
    let mut clipped = 0;
    let detectors = model.each.iter_mut().zip(inks.as_slice());
    for ((detector, &ink), symbols) in detectors.zip(stretch.surroundings()) {
        let centre = fitted.position + (detector.skew >> FINE_BITS);
        let (in_view, (least, most)) =
            (expected_ink(edge, symbols, centre), detector.response.unclipped());
        let expected = in_view.max(least).min(most);
        let residual =
            (ink - expected - lighting.effect(expected)).clamp(-MAX_RESIDUAL, MAX_RESIDUAL);

        // The residual is shared between the curve's ends by how much of each is in view, and the
        // middle takes more of it the more that both are. Lighting that lasts is taken into every
        // curve alike.
        let step = (residual << FINE_BITS) >> rate_shift;
        let part = |share: i32| (step * share) >> ONE.ilog2();
        let both = (4 * in_view * (ONE - in_view)) >> ONE.ilog2();
        let lasting = |ink: i32| (lighting.effect(ink) << FINE_BITS) >> LIGHTING_RATE_SHIFT;
        // Where a detector clips, it says nothing of the edge in its view.
        let is_on_slope = least < in_view && in_view < most;
        // Clipping differs from a bend only near the ends, so the middle is held as it changes.
        let is_by_clip = (most == ONE && (ONE / 16..ONE / 4).contains(&(in_view - least)))
            || (least == 0 && (ONE / 16..ONE / 4).contains(&(most - in_view)));
        let less_clip = if is_by_clip { CLIP_RATE * step } else { 0 };
        detector.response.curve.clip -= less_clip;
        detector.response.shift([
            part(ONE - in_view) + lasting(0),
            part(ONE / 2 + both) + lasting(ONE / 2) - less_clip / 2,
            part(in_view) + lasting(ONE),
        ]);
        // A level that is clipped has no noise, which says nothing of the noise of the rest.
        clipped += i32::from(in_view != expected && residual.abs() <= MIN_NOISE);
        let residual = if is_on_slope { residual } else { 0 };

        let rise = expected_ink(edge, symbols, centre + SLOPE_STEP)
            - expected_ink(edge, symbols, centre - SLOPE_STEP);
        let skew_change = (residual * rise * ((1 << FINE_BITS) / (2 * SLOPE_STEP))) >> rate_shift;
        // The first detector defines the position, so the others move in its stead.
        detector.skew += skew_change - *first_skew_change.get_or_insert(skew_change);

        let effect_of_halo = expected_ink(edge.with_halo(ONE), symbols, centre)
            - expected_ink(edge.with_halo(0), symbols, centre);
        halo_change += residual * effect_of_halo;
    }
    model.halo += halo_change >> (ONE.ilog2() - FINE_BITS + rate_shift);
    // The fit has used up one of the residuals.
    let residuals = inks.count as i32 - 1;
    let excess = fitted.misfit - model.variance * (residuals - clipped).max(0);
    model.variance += excess.checked_div(residuals).unwrap_or(0) >> NOISE_SHIFT;
    model.offset_variance += (lighting.offset.pow(2) - model.offset_variance) >> NOISE_SHIFT;
    model.dimming_variance += (lighting.dimming.pow(2) - model.dimming_variance) >> NOISE_SHIFT;
    model.updates = model.updates.saturating_add(1);
}

/// Too many positions near a border mean that the detectors see more than the model has them see.
fn correct_aperture(model: &mut Detectors, fractions: Fractions) {
    if fractions.eighths.count_ones() < MIN_EIGHTHS {
        return;
    }
    let near_border = u64::from(fractions.near_border) * ONE as u64;
    let share = near_border.checked_div(fractions.frames.into()).unwrap_or(0) as i32;
    let even_share = 2 * NEAR_BORDER;
    let excess = (share * ONE / even_share - ONE).clamp(-MAX_APERTURE_EXCESS, MAX_APERTURE_EXCESS);
    let halvings = u32::from(model.aperture_corrections / SETTLING_CORRECTIONS);
    let rate_shift = 1 + halvings.min(MAX_APERTURE_HALVINGS);
    model.aperture += ((model.aperture >> ONE.ilog2()) * excess) >> rate_shift;
    model.aperture_corrections = model.aperture_corrections.saturating_add(1);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::locate::{
        Fix,
        levels::{
            comparison::{Comparison, Lighting},
            fit::fit,
            fixtures::{IdealRow, ROW, real, stretch},
            response::Curve,
            values::MAX_DETECTORS,
        },
        window::fixtures::disc,
    };

    /// `model`, after so many frames of `row` at a steady `speed`.
    fn learnt(model: Detectors, row: IdealRow, speed: f64, frames: u32) -> Detectors {
        learnt_at(model, row, (0..frames).map(|frame| (100.3 + speed * f64::from(frame)) % 256.0))
    }

    fn learnt_at(
        mut model: Detectors,
        row: IdealRow,
        positions: impl Iterator<Item = f64>,
    ) -> Detectors {
        let (track, mut learner) = (disc(256), Learner::NEW);
        let pattern = track.pattern();
        for position in positions {
            let fix = Fix { checked: true, ..Fix::at(position as u64) };
            let inks = model.inks(&row.levels(pattern, position)).unwrap();
            let stretch = Stretch::about(pattern, fix.index, |index| pattern.word_at(index));
            if let Ok(fitted) = fit(&Comparison::new(&model, &inks), stretch, &fix) {
                let index =
                    pattern.offset(fix.index, fitted.position.div_euclid(ONE).into()).unwrap();
                learner.learn(&mut model, pattern, index, &inks, stretch, &fitted);
            }
        }
        model
    }

    #[test]
    fn levels_and_a_detector_s_place_are_learnt() {
        let mut wrong = ROW.model();
        wrong.each[5].response.light -= 80 * 1024;
        wrong.each[7].response.dark += 60 * 1024;
        let row = IdealRow { skew: 0.15, ..ROW };
        let model = learnt(wrong, row, 0.31, 800);
        for (found, truth) in model.each.iter().zip(row.model().each) {
            assert!(real(found.skew.abs_diff(truth.skew) as i32 >> FINE_BITS) < 0.02, "{found:?}");
            let (found, truth) = (found.response, truth.response);
            let worst = found.light.abs_diff(truth.light).max(found.dark.abs_diff(truth.dark));
            assert!(worst < 15 * 1024, "{found:?}");
        }
    }

    #[test]
    fn the_aperture_is_learnt_from_a_steady_shaft() {
        for aperture in [0.55, 1.1] {
            let model = learnt(ROW.model(), IdealRow { aperture, ..ROW }, 0.137, 1200);
            let found = real(model.aperture >> FINE_BITS);
            assert!((found / aperture - 1.0).abs() < 0.12, "{found} for {aperture}");
        }
    }

    #[test]
    fn a_shaft_that_vibrates_teaches_a_settled_model_only_its_first_swing() {
        let settled = Detectors { updates: UPDATES_TO_HALVE_RATE as u8, ..ROW.model() };
        let updates = |frames| {
            let swings = (0..frames).map(|frame| 100.0 + 1.5 * libm::sin(f64::from(frame) / 5.0));
            learnt_at(settled, ROW, swings).updates - settled.updates
        };
        assert!(updates(10) > 0 && updates(500) <= updates(10) + 1);
    }

    #[test]
    fn detectors_that_clip_do_not_make_the_row_seem_quiet() {
        let (track, mut model) = (disc(256), ROW.model());
        model.bend(Curve { clip: (ONE / 4) << FINE_BITS, ..Curve::STRAIGHT });
        // At this index only the last two detectors are over a mark, and the rest clip.
        let (stretch, mut inks) =
            (stretch(track.pattern(), 248), Values { values: [ONE / 4; MAX_DETECTORS], count: 10 });
        inks.values[8..10].fill(ONE);
        let (variance, lighting) = (model.variance, Lighting::default());
        let fitted = Fitted { position: ONE / 2, uncertainty: 0, misfit: variance, lighting };
        follow_residuals(&mut model, &inks, stretch, &fitted);
        assert_eq!(model.variance, variance);
    }

    #[test]
    fn a_rest_teaches_nothing_and_frames_in_time_with_the_symbols_no_aperture() {
        let row = IdealRow { aperture: 1.1, ..ROW };
        assert_eq!(learnt(ROW.model(), row, 0.0, 100), ROW.model());
        assert_eq!(learnt(ROW.model(), row, 0.5, 200).aperture, ROW.model().aperture);
    }
}
