//! A smooth curve by least squares: a quadratic B-spline on even knots, in time linear in the
//! points.
//!
//! Three control points act at each place, so the normal equations are a narrow band, with two full
//! rows if the curve is closed. A small cost on each bend carries the curve over gaps in the
//! points.

use alloc::{vec, vec::Vec};

use super::tuning::LEAST_STIFFNESS;

/// A curve is shown by so many places for each control, and by at least so many in all.
const PLACES_FOR_A_CONTROL: usize = 4;
const MIN_PLACES: usize = 256;

/// Where a curve runs. One that is closed ends as it starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Domain {
    pub(super) from: f64,
    pub(super) to: f64,
    pub(super) is_closed: bool,
}

/// A value that was seen at some place, and how much it counts.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub(super) place: f64,
    pub(super) value: f64,
    pub(super) weight: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Curve {
    pub(super) domain: Domain,
    /// At least three.
    pub(super) controls: Vec<f64>,
}

impl Domain {
    pub(super) fn length(self) -> f64 {
        self.to - self.from
    }

    /// The middles of so many equal parts.
    pub(super) fn places(self, count: usize) -> impl Iterator<Item = f64> + Clone {
        (0..count).map(move |at| self.from + self.length() * (at as f64 + 0.5) / count as f64)
    }

    /// The three of `count` controls that act at `place`, each with its share.
    fn shares(self, place: f64, count: usize) -> [(usize, f64); 3] {
        let share = (place - self.from) / self.length();
        let (share, spans) = if self.is_closed {
            (share - libm::floor(share), count)
        } else {
            (share.clamp(0.0, 1.0), count - 2)
        };
        let first = ((share * spans as f64) as usize).min(spans - 1);
        let t = share * spans as f64 - first as f64;
        let shares = [(1.0 - t) * (1.0 - t) / 2.0, 0.5 + t - t * t, t * t / 2.0];
        [0, 1, 2].map(|at| ((first + at) % count, shares[at]))
    }
}

impl Curve {
    pub(super) fn flat(domain: Domain, count: usize) -> Self {
        Self { domain, controls: vec![0.0; count] }
    }

    /// The curve of so many controls that lies nearest to `points`. A bend costs `stiffness` times
    /// the weight of the points on one control.
    pub(super) fn fit(
        domain: Domain,
        count: usize,
        stiffness: f64,
        points: impl Iterator<Item = Point>,
    ) -> Self {
        let (mut equations, mut total) = (Equations::new(count, domain.is_closed), 0.0);
        for Point { place, value, weight } in points {
            equations.add(domain.shares(place, count), value, weight);
            total += weight;
        }
        let bends = if domain.is_closed { count } else { count - 2 };
        for first in 0..bends {
            let bend = [(first, 1.0), ((first + 1) % count, -2.0), ((first + 2) % count, 1.0)];
            equations.add(bend, 0.0, stiffness * total / count as f64);
        }
        Self { domain, controls: equations.solve() }
    }

    /// A curve like this one that follows `function`.
    pub(super) fn tracing(&self, function: impl Fn(f64) -> f64) -> Self {
        let points =
            self.places().map(|place| Point { place, value: function(place), weight: 1.0 });
        Self::fit(self.domain, self.controls.len(), LEAST_STIFFNESS, points)
    }

    /// Beyond its ends, an open curve keeps its mean slope.
    pub(super) fn at(&self, place: f64) -> f64 {
        let Domain { from, to, is_closed } = self.domain;
        let beyond = if is_closed { 0.0 } else { place - place.max(from).min(to) };
        let rise_beyond = if beyond == 0.0 { 0.0 } else { beyond * self.slope() };
        self.within(place) + rise_beyond
    }

    /// From end to end.
    pub(super) fn slope(&self) -> f64 {
        (self.within(self.domain.to) - self.within(self.domain.from)) / self.domain.length()
    }

    /// The slope between each two controls. The curve's own is never beyond them.
    pub(super) fn slopes(&self) -> impl Iterator<Item = f64> + Clone {
        let (count, ends) = (self.controls.len(), usize::from(!self.domain.is_closed));
        let step = self.domain.length() / (count - 2 * ends) as f64;
        (0..count - ends)
            .map(move |at| (self.controls[(at + 1) % count] - self.controls[at]) / step)
    }

    /// Even places, close enough to show all of the curve.
    pub(super) fn places(&self) -> impl Iterator<Item = f64> + Clone + use<> {
        self.domain.places((PLACES_FOR_A_CONTROL * self.controls.len()).max(MIN_PLACES))
    }

    pub(super) fn values(&self) -> impl Iterator<Item = f64> + Clone {
        self.places().map(|place| self.at(place))
    }

    /// The curve of `change` applied to each value, which must be linear.
    pub(super) fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self { domain: self.domain, controls: self.controls.iter().copied().map(change).collect() }
    }

    fn within(&self, place: f64) -> f64 {
        let shares = self.domain.shares(place, self.controls.len());
        shares.iter().map(|&(control, share)| self.controls[control] * share).sum()
    }
}

/// Normal equations, of which each row is kept from its first term to the diagonal. That is three
/// terms, but for the two rows that close a curve.
struct Equations {
    rows: Vec<Vec<f64>>,
    sums: Vec<f64>,
}

impl Equations {
    fn new(count: usize, is_closed: bool) -> Self {
        let length =
            |row: usize| if is_closed && row + 2 >= count { row + 1 } else { row.min(2) + 1 };
        Self {
            rows: (0..count).map(|row| vec![0.0; length(row)]).collect(),
            sums: vec![0.0; count],
        }
    }

    fn first(&self, row: usize) -> usize {
        row + 1 - self.rows[row].len()
    }

    fn term(&mut self, row: usize, column: usize) -> &mut f64 {
        let first = self.first(row);
        &mut self.rows[row][column - first]
    }

    fn add(&mut self, shares: [(usize, f64); 3], value: f64, weight: f64) {
        for (row, share) in shares {
            self.sums[row] += weight * share * value;
            for (column, other) in shares.into_iter().filter(|&(column, _)| column <= row) {
                *self.term(row, column) += weight * share * other;
            }
        }
    }

    /// By Cholesky's method, which fills in nothing before a row's first term.
    fn solve(mut self) -> Vec<f64> {
        let count = self.sums.len();
        for row in 0..count {
            for column in self.first(row)..=row {
                let shared = self.first(row).max(self.first(column))..column;
                let known: f64 =
                    shared.map(|at| *self.term(row, at) * *self.term(column, at)).sum();
                let rest = *self.term(row, column) - known;
                *self.term(row, column) = if column < row {
                    rest / *self.term(column, column)
                } else if rest > 0.0 {
                    libm::sqrt(rest)
                } else {
                    // A control that nothing determines stays at zero.
                    f64::INFINITY
                };
            }
            let known: f64 =
                (self.first(row)..row).map(|at| *self.term(row, at) * self.sums[at]).sum();
            self.sums[row] = (self.sums[row] - known) / *self.term(row, row);
        }
        for row in (0..count).rev() {
            let control = self.sums[row] / *self.term(row, row);
            self.sums[row] = control;
            for at in self.first(row)..row {
                let term = *self.term(row, at);
                self.sums[at] -= term * control;
            }
        }
        self.sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        calibration::{fixtures::noise, tuning::BRIDGING_STIFFNESS},
        math::Squares,
    };

    const OPEN: Domain = Domain { from: 10.0, to: 70.0, is_closed: false };
    const CLOSED: Domain = Domain { from: 0.0, to: 80.0, is_closed: true };

    /// The B-spline of `degree` on the knots 0, 1, 2 and so on, by the recursion of Cox and de
    /// Boor.
    fn basis(degree: u32, x: f64) -> f64 {
        if degree == 0 {
            return f64::from(u8::from((0.0..1.0).contains(&x)));
        }
        let order = f64::from(degree + 1);
        (x * basis(degree - 1, x) + (order - x) * basis(degree - 1, x - 1.0)) / f64::from(degree)
    }

    /// The share of each of eight controls at `place`. Both domains have a knot every 10.
    fn shares(domain: Domain, place: f64) -> [f64; 8] {
        core::array::from_fn(|control| {
            let x = (place - domain.from) / 10.0 + 2.0 - control as f64;
            basis(2, if domain.is_closed { x.rem_euclid(8.0) } else { x })
        })
    }

    #[test]
    fn a_curve_is_the_sum_of_its_b_splines_and_is_never_steeper_than_its_controls() {
        for domain in [OPEN, CLOSED] {
            let curve = Curve { domain, controls: (0..8).map(noise).collect() };
            let steepest = curve.slopes().map(f64::abs).fold(0.0, f64::max);
            for place in curve.places() {
                let terms = shares(domain, place).into_iter().zip(&curve.controls);
                let sum: f64 = terms.map(|(share, control)| share * control).sum();
                assert!((curve.at(place) - sum).abs() < 1e-12, "{place}");
                assert!((curve.at(place + 0.01) - sum).abs() <= 0.01 * steepest + 1e-12);
            }
        }
    }

    #[test]
    fn the_banded_solution_is_that_of_the_full_normal_equations() {
        for domain in [OPEN, CLOSED] {
            let point =
                |(at, place)| Point { place, value: noise(at), weight: 2.0 + noise(100 + at) };
            let points = || domain.places(50).enumerate().map(point);
            let mut full = Squares::<9, f64>::EMPTY;
            for Point { place, value, weight } in points() {
                let shares = shares(domain, place);
                full.add(&core::array::from_fn(|at| *shares.get(at).unwrap_or(&value)), weight);
            }
            full.eliminate(0..8);
            let banded = Curve::fit(domain, 8, 0.0, points()).controls;
            assert!(banded.iter().zip(full.solution()).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }

    #[test]
    fn a_line_is_carried_over_a_gap_and_beyond_the_ends() {
        let line = |place: f64| 3.0 - 0.2 * place;
        let places = OPEN.places(120).filter(|place| !(25.0..55.0).contains(place));
        let points = places.map(|place| Point { place, value: line(place), weight: 1.0 });
        let curve = Curve::fit(OPEN, 20, BRIDGING_STIFFNESS, points);
        for place in [-50.0, 12.0, 40.0, 200.0] {
            assert!((curve.at(place) - line(place)).abs() < 1e-6, "{place}");
        }
    }

    #[test]
    fn with_no_points_a_curve_is_flat() {
        assert_eq!(Curve::fit(CLOSED, 6, 1.0, core::iter::empty()).controls, [0.0; 6]);
    }
}
