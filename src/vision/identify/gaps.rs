//! Places a row of bars by its gaps alone, where a line scan along it cannot be read.
//!
//! Neighbouring gaps are in the same ratio as the track's runs of equal cells, whatever the scale
//! is there. So this bears strong perspective, the flanks of a drum, and the few wide cells of a
//! small disc. It tries every place, and so is for tracks of a moderate length.

use alloc::vec::Vec;
use core::{f64::consts::TAU, ops::Range};

use super::seed::{CrossSection, Seed};
use crate::{
    Track,
    vision::{detect::Bar, picture::Picture, target::Target, tuning},
};

/// A place where the track changes colour.
#[derive(Clone, Copy)]
struct Transition {
    turns_dark: bool,
    /// The logarithm of the run after it over the run before it.
    log_ratio: f32,
}

/// A transition as a bar shows it, with the variance that is expected of its ratio.
struct Measured {
    transition: Transition,
    variance: f32,
}

/// The runs of equal cells along a track. Those of a closed track go on past the seam.
pub(crate) struct Runs {
    transitions: Vec<Transition>,
    /// The cell that each transition starts, with one more at either end.
    first_cells: Vec<usize>,
    /// What a match must score, to stand out among so many places.
    min_score: f32,
    cells_per_symbol: f64,
}

/// A stretch of a row that fits the track.
pub(crate) struct Match {
    pub(crate) score: f32,
    /// Each bar, with its position on the track. The positions rise.
    sections: Vec<(f64, CrossSection)>,
}

impl Runs {
    /// There are none for a track that is too long to search.
    pub(crate) fn of(track: &Track) -> Option<Self> {
        let (positions, code) = (track.positions(), track.line_code());
        if positions > tuning::MAX_GAP_POSITIONS {
            return None;
        }
        let past_seam = (tuning::MAX_GAP_BARS * track.pattern().order()).min(positions as usize);
        let symbols = track.pattern().symbols_from(0).take(positions as usize + past_seam);
        let cells: Vec<u8> = symbols.flat_map(|symbol| code.cells(symbol)).collect();
        let first_cells: Vec<usize> =
            (1..cells.len()).filter(|&cell| cells[cell] != cells[cell - 1]).collect();
        let transition = |three: &[usize]| Transition {
            turns_dark: cells[three[1]] == 1,
            log_ratio: libm::logf((three[2] - three[1]) as f32 / (three[1] - three[0]) as f32),
        };
        Some(Self {
            transitions: first_cells.windows(3).map(transition).collect(),
            first_cells,
            min_score: tuning::GAP_SCORE_PER_BIT * libm::log2f(positions as f32),
            cells_per_symbol: code.cells_per_symbol() as f64,
        })
    }

    /// How many rows of one copy of the picture there is time to match.
    pub(crate) fn max_rows(&self) -> usize {
        tuning::MAX_ALIGNMENTS / (self.transitions.len() + tuning::MAX_GAP_BARS)
    }

    /// The best match of `row`, read from its first bar to its last.
    pub(crate) fn best_match(&self, row: &[Bar], inverted: bool) -> Option<Match> {
        let excess = row.len().saturating_sub(tuning::MAX_GAP_BARS) / 2;
        let row = &row[excess..row.len() - excess];
        let measured: Vec<Measured> =
            row.windows(3).map(|three| measure(three, inverted)).collect();

        // The row may start before the first transition, and end after the last.
        let ending_at = |end: usize| {
            let bar = measured.len().saturating_sub(end);
            let transition = end.saturating_sub(measured.len());
            let (score, stretch) = best_stretch(&measured[bar..], &self.transitions[transition..]);
            // A ratio takes in the bars and the transitions on both sides of its own.
            (score, bar + stretch.start..bar + stretch.end + 2, transition + stretch.start)
        };
        let (score, bars, first_transition) = (1..self.transitions.len() + measured.len())
            .map(ending_at)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|(score, ..)| *score >= self.min_score)?;

        let mut half = row[bars.start].half();
        let section = |(bar, &cell): (&Bar, &usize)| {
            half = bar.half_like(half);
            (cell as f64 / self.cells_per_symbol, CrossSection { middle: bar.middle, half })
        };
        let first_cells = &self.first_cells[first_transition..];
        let sections = row[bars].iter().zip(first_cells).map(section).collect();
        // Texture is full of short bars, some of which match by chance.
        Some(Match { score: score * libm::logf(row[0].length as f32), sections })
    }
}

impl Match {
    pub(crate) fn seed(&self, target: &Target, picture: Picture) -> Option<Seed> {
        let blurs = self.sections.windows(3).filter_map(|three| blur_of_middle(three, picture));
        Seed::new(target, picture, 0, &self.sections, blurs.reduce(f64::min)?)
    }
}

/// The transition at the middle one of `three` bars.
fn measure(three: &[Bar], inverted: bool) -> Measured {
    let before = three[0].gap_to(&three[1]) as f32;
    let after = three[1].gap_to(&three[2]) as f32;
    let gets_darker = three[1].normal.dot(three[2].middle - three[0].middle) < 0.0;
    let (drift, jitter) = (tuning::GAP_SCALE_DRIFT, tuning::GAP_JITTER);
    Measured {
        transition: Transition {
            turns_dark: gets_darker != inverted,
            log_ratio: libm::logf(after / before),
        },
        variance: drift * drift
            + jitter * jitter * (1.0 / (before * before) + 1.0 / (after * after)),
    }
}

/// How well a measured transition fits one of the track's: from 1 if exactly, to well below 0.
#[inline]
fn score(measured: &Measured, expected: &Transition) -> f32 {
    if measured.transition.turns_dark != expected.turns_dark {
        return tuning::WORST_GAP_SCORE;
    }
    let error = measured.transition.log_ratio - expected.log_ratio;
    let neutral = tuning::NEUTRAL_GAP_ERROR * tuning::NEUTRAL_GAP_ERROR * measured.variance;
    (1.0 - error * error / neutral).max(tuning::WORST_GAP_SCORE)
}

/// The highest total score of any stretch, and that stretch, by Kadane's algorithm.
fn best_stretch(measured: &[Measured], expected: &[Transition]) -> (f32, Range<usize>) {
    let mut best = (0.0, 0..0);
    let (mut total, mut start) = (0.0, 0);
    for (i, (measured, expected)) in measured.iter().zip(expected).enumerate() {
        total += score(measured, expected);
        if total <= 0.0 {
            (total, start) = (0.0, i + 1);
        } else if total > best.0 {
            best = (total, start..i + 1);
        }
    }
    best
}

/// The blur of the middle one of `three` edges, in pixels. A step that is blurred by a Gaussian has a
/// steepest slope of its height over `blur * sqrt(TAU)`.
fn blur_of_middle(three: &[(f64, CrossSection)], picture: Picture) -> Option<f64> {
    let [before, here, after] = [0, 1, 2].map(|i| three[i].1);
    let gap = (here.middle - before.middle).length().min((after.middle - here.middle).length());
    let level = |pixels: f64| {
        let at = here.middle + here.half.left().unit() * pixels;
        picture.mean(at, here.half * tuning::BLUR_WIDTH, tuning::BLUR_ROWS)
    };
    let rise = |at: f64, reach: f64| Some(f64::from(level(at + reach)? - level(at - reach)?).abs());
    let slopes = (-tuning::BLUR_SEARCH..=tuning::BLUR_SEARCH).filter_map(|at| rise(at.into(), 0.5));
    let blur = rise(0.0, gap / 2.0)? / (slopes.fold(0.0, f64::max) * libm::sqrt(TAU));
    blur.is_finite().then_some(blur)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Design, Shape, math::point, vision::fixtures::draw};

    #[test]
    fn gaps_give_the_positions_though_the_scale_doubles_along_the_row() {
        let track = Design::new(Shape::strip(1.0, 8.0)).positions(256).unwrap();
        let cells: Vec<u8> = track.cells().collect();
        let borders: Vec<usize> =
            (100..150).filter(|&cell| cells[cell] != cells[cell - 1]).collect();
        for inverted in [false, true] {
            let bar = |&cell: &usize| Bar {
                middle: point(500.0 * (cell as f64 / 50.0 - 2.0).exp2(), 0.0),
                normal: point(if (cells[cell] == 1) == inverted { 1.0 } else { -1.0 }, 0.0),
                length: 40.0,
            };
            let row: Vec<Bar> = borders.iter().map(bar).collect();
            let found = Runs::of(&track).unwrap().best_match(&row, inverted).unwrap();
            assert!(found.sections.iter().map(|&(along, _)| along as usize).eq(borders.clone()));
        }
    }

    #[test]
    fn the_best_stretch_is_the_best_of_all_stretches() {
        let errors = [0.1, 9.0, 0.0, 0.5, 2.5, 0.2, 0.0, 0.3, 9.0, 0.0];
        let transition = |log_ratio| Transition { turns_dark: true, log_ratio };
        let measured =
            errors.map(|error| Measured { transition: transition(error), variance: 1.0 });
        let total = |stretch: &Range<usize>| -> f32 {
            measured[stretch.clone()].iter().map(|one| score(one, &transition(0.0))).sum()
        };
        let stretches = (0..=10).flat_map(|end| (0..end).map(move |start| start..end));
        let best = stretches.max_by(|a, b| total(a).total_cmp(&total(b))).unwrap();
        assert_eq!(best_stretch(&measured, &[transition(0.0); 10]), (total(&best), best));
    }

    #[test]
    fn the_blur_of_a_gaussian_step_is_its_standard_deviation() {
        let step = draw(41, 20, |at| 120.0 + 100.0 * libm::erf((at.x - 20.5) / 2.0 / 2_f64.sqrt()));
        let three = [1.0, 20.5, 40.0]
            .map(|x| (0.0, CrossSection { middle: point(x, 10.0), half: point(0.0, 8.0) }));
        assert!((blur_of_middle(&three, step.picture()).unwrap() - 2.0).abs() < 0.1);
    }
}
