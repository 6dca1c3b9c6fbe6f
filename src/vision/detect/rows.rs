//! Rows of bars that stand side by side, as the edges of a code band do.

use alloc::{vec, vec::Vec};
use core::f64::consts::TAU;

use super::bars::Bar;
use crate::{Shape, Track, math::Point, vision::tuning};

/// The numbers of a bar's nearest neighbours, on its dark side and on its light side.
type Neighbours = [Option<usize>; 2];

/// The rows among `bars`, each in order along it, the likeliest to be a code first.
pub(crate) fn find(bars: &[Bar], track: &Track) -> Vec<Vec<Bar>> {
    let nearest = nearest_neighbours(bars, &Limits::of(track));
    let mut rows: Vec<(f64, Vec<Bar>)> = chains(bars, &nearest)
        .into_iter()
        .filter(|row| alternates(row))
        .map(|row| (likeness_to_code(&row), row))
        .filter(|(likeness, _)| *likeness > 0.0)
        .collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.into_iter().map(|(_, row)| row).collect()
}

/// How far apart, and how far from parallel, neighbouring edges of one track can be.
struct Limits {
    /// In lengths of a bar.
    gap: f64,
    cosine: f64,
    /// In radians, for each length of a bar in the gap.
    turn: f64,
}

impl Limits {
    fn of(track: &Track) -> Self {
        let (code, pitch, width) = (track.line_code(), track.pitch(), track.shape().width());
        let longest_run = code.longest_run(track.pattern()) as f64 / code.cells_per_symbol() as f64;
        let turn_per_symbol = match track.shape() {
            Shape::Disc { .. } => TAU / track.positions() as f64,
            _ => 0.0,
        };
        let gap = tuning::GAP_ALLOWANCE * longest_run * pitch / width;
        let angle =
            tuning::RUN_ANGLE_ALLOWANCE * turn_per_symbol * longest_run + tuning::NEIGHBOUR_SKEW;
        Self {
            gap: gap.clamp(tuning::MAX_GAP_BOUNDS.0, tuning::MAX_GAP_BOUNDS.1),
            cosine: libm::cos(angle.min(tuning::MAX_NEIGHBOUR_ANGLE)),
            turn: tuning::TURN_ALLOWANCE * turn_per_symbol * width / pitch,
        }
    }

    /// Whether two bars that are near enough could be neighbours in a row.
    fn are_side_by_side(&self, a: &Bar, b: &Bar) -> bool {
        if a.normal.dot(b.normal).abs() < self.cosine
            || a.length > tuning::NEIGHBOUR_LENGTH_FACTOR * b.length
            || b.length > tuning::NEIGHBOUR_LENGTH_FACTOR * a.length
        {
            return false;
        }
        let (apart, heading) = (b.middle - a.middle, a.heading(b));
        let (gap, offset) = (apart.dot(heading).abs(), apart.cross(heading).abs());
        let max_offset = tuning::OFFSET_PER_LENGTH * a.length.max(b.length)
            + tuning::OFFSET_PER_GAP * gap
            + tuning::OFFSET_PIXELS;
        // The rim of a wide cell is no neighbour of its side, though both are bars.
        let max_turn = self.turn * gap / a.length + tuning::NEIGHBOUR_SKEW;
        gap > tuning::MIN_GAP && offset < max_offset && a.normal.cross(b.normal).abs() < max_turn
    }
}

/// Bars are sorted into a grid for each octave of length, whose squares are as large as the widest
/// gap, so that each is compared with only a few.
fn nearest_neighbours(bars: &[Bar], limits: &Limits) -> Vec<Neighbours> {
    let mut nearest = vec![[None; 2]; bars.len()];
    let longest = bars.iter().fold(0.0, |longest, bar| bar.length.max(longest));
    let mut shortest = f64::from(tuning::MIN_BAR_LENGTH);
    while shortest <= longest {
        let octave = shortest..2.0 * shortest;
        let factor = tuning::NEIGHBOUR_LENGTH_FACTOR;
        let neighbour_lengths = octave.start / factor..octave.end * factor;
        let side = octave.end * limits.gap;
        let square = |at: Point| ((at.y / side) as i32, (at.x / side) as i32);
        let mut grid: Vec<_> = (bars.iter().enumerate())
            .filter(|(_, bar)| neighbour_lengths.contains(&bar.length))
            .map(|(number, bar)| (square(bar.middle), number))
            .collect();
        grid.sort_unstable();

        for &(square, number) in &grid {
            if octave.contains(&bars[number].length) {
                nearest[number] = nearest_in_grid(&bars[number], square, &grid, bars, limits);
            }
        }
        shortest = octave.end;
    }
    nearest
}

/// Looks in the nine squares about `bar`'s own. `grid` holds each bar's square and number, sorted.
fn nearest_in_grid(
    bar: &Bar,
    (row, column): (i32, i32),
    grid: &[((i32, i32), usize)],
    bars: &[Bar],
    limits: &Limits,
) -> Neighbours {
    let mut nearest = [None; 2];
    let mut distances = [bar.length * limits.gap; 2];
    for row in row - 1..row + 2 {
        let first = grid.partition_point(|&(square, _)| square < (row, column - 1));
        let near = grid[first..].iter().take_while(|&&(square, _)| square <= (row, column + 1));
        for &(_, other) in near {
            let apart = bars[other].middle - bar.middle;
            let side = usize::from(apart.dot(bar.normal) > 0.0);
            if apart.dot(apart) < distances[side] * distances[side]
                && limits.are_side_by_side(bar, &bars[other])
            {
                distances[side] = apart.length();
                nearest[side] = Some(other);
            }
        }
    }
    nearest
}

/// Links two bars if each is the other's nearest, and gives the chains that are long enough.
fn chains(bars: &[Bar], nearest: &[Neighbours]) -> Vec<Vec<Bar>> {
    let link = |bar: usize, side: usize| {
        nearest[bar][side].filter(|&other| nearest[other].contains(&Some(bar)))
    };
    let mut is_taken = vec![false; bars.len()];
    let (mut chains, mut chain) = (vec![], vec![]);
    for start in 0..bars.len() {
        if is_taken[start] {
            continue;
        }
        is_taken[start] = true;
        chain.clear();
        chain.push(bars[start]);
        for side in 0..2 {
            // This puts the start at the end that grows.
            chain.reverse();
            let mut next = link(start, side);
            while let Some(bar) = next.filter(|&bar| !is_taken[bar]) {
                is_taken[bar] = true;
                chain.push(bars[bar]);
                next = (0..2).filter_map(|side| link(bar, side)).find(|&other| !is_taken[other]);
            }
        }
        if chain.len() >= tuning::MIN_BARS {
            chains.push(chain.clone());
        }
    }
    chains
}

/// Whether the bars face alternate ways, as the two sides of marks do.
fn alternates(row: &[Bar]) -> bool {
    let turns = row.windows(2).filter(|pair| pair[0].normal.dot(pair[1].normal) < 0.0).count();
    let (share, of) = tuning::MIN_ALTERNATING;
    of * turns >= share * row.len()
}

/// A code has many long edges which, unlike a gear's or a clock ring's, are unevenly spaced.
fn likeness_to_code(row: &[Bar]) -> f64 {
    let period = |three: &[Bar]| (three[2].middle - three[0].middle).length();
    let is_uneven =
        |four: &&[Bar]| (period(four) / period(&four[1..]) - 1.0).abs() > tuning::UNEVEN_PERIOD;
    row.windows(4).filter(is_uneven).count() as f64 * libm::sqrt(row[row.len() / 2].length)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::{Design, math::point};

    fn strip() -> Track<'static> {
        Design::new(Shape::strip(1.0, 8.0)).positions(64).unwrap()
    }

    /// Upright bars at these places along the line `y`, which face alternate ways.
    fn row(places: [u8; 8], y: f64) -> impl Iterator<Item = Bar> {
        places.into_iter().zip([1.0, -1.0].into_iter().cycle()).map(move |(x, facing)| Bar {
            middle: point(4.0 * f64::from(x), y),
            normal: point(facing, 0.0),
            length: 32.0,
        })
    }

    #[test]
    fn a_code_is_chained_in_order_and_a_clock_ring_and_a_staircase_are_dropped() {
        let code = [0, 1, 4, 5, 7, 11, 12, 14];
        let staircase = row(code, 200.0).map(|bar| Bar { normal: point(1.0, 0.0), ..bar });
        let clock = row([0, 2, 4, 6, 8, 10, 12, 14], 100.0);
        let mut bars: Vec<Bar> = row(code, 20.0).chain(clock).chain(staircase).collect();
        bars.swap(0, 5);

        let [found] = &find(&bars, &strip())[..] else { panic!("not one row") };
        let places = found.iter().map(|bar| (bar.middle.x / 4.0) as u8);
        assert!(places.clone().eq(code) || places.rev().eq(code));
        assert_eq!(found[0].middle.y, 20.0);
    }

    #[test]
    fn the_grid_finds_the_neighbours_that_comparing_every_pair_does() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let random_bar = |_| Bar {
            middle: point(rng.random_range(0.0..200.0), rng.random_range(0.0..200.0)),
            normal: Point::polar(1.0, rng.random_range(-0.3..0.3)),
            length: rng.random_range(4.0..40.0),
        };
        let bars: Vec<Bar> = (0..300).map(random_bar).collect();
        let limits = Limits::of(&strip());
        let naive = |bar: &Bar| {
            let apart = |other: usize| bars[other].middle - bar.middle;
            [false, true].map(|is_light_side| {
                (0..bars.len())
                    .filter(|&other| (apart(other).dot(bar.normal) > 0.0) == is_light_side)
                    .filter(|&other| apart(other).length() < bar.length * limits.gap)
                    .filter(|&other| limits.are_side_by_side(bar, &bars[other]))
                    .min_by(|&a, &b| apart(a).length().total_cmp(&apart(b).length()))
            })
        };
        let expected: Vec<Neighbours> = bars.iter().map(naive).collect();
        assert!(expected.iter().flatten().flatten().count() > 200);
        assert_eq!(nearest_neighbours(&bars, &limits), expected);
    }
}
