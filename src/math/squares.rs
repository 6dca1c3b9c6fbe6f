//! Small weighted least-squares problems, by their normal equations.
//!
//! Each observation is added to a symmetric matrix, whose last row and column hold the observed
//! values. Gaussian elimination then leaves the residual in the last corner, and back-substitution
//! gives the unknowns. The matrix is positive, so no pivots need be exchanged.

#![expect(clippy::needless_range_loop, reason = "triangular loops read best with their indexes")]

use core::{
    iter::Sum,
    ops::{AddAssign, Div, Mul, Neg, Range, SubAssign},
};

use super::vectors::HAS_VECTORS;

/// How many numbers are added at once.
const VECTOR: usize = if HAS_VECTORS { 4 } else { 1 };

/// `f32`, which a microcontroller has, or `f64`.
pub(crate) trait Real:
    Copy
    + PartialOrd
    + From<f32>
    + Sum
    + AddAssign
    + SubAssign
    + Neg<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    const ZERO: Self;
}

impl Real for f32 {
    const ZERO: Self = 0.0;
}

impl Real for f64 {
    const ZERO: Self = 0.0;
}

/// Normal equations in `N - 1` unknowns. A row is their coefficients, then the value observed.
/// Only the upper triangle is kept.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Squares<const N: usize, T = f32>(pub(crate) [[T; N]; N]);

impl<const N: usize, T: Real> Squares<N, T> {
    pub(crate) const EMPTY: Self = Self([[T::ZERO; N]; N]);

    #[inline(always)]
    pub(crate) fn add(&mut self, row: &[T; N], weight: T) {
        for i in 0..N {
            self.add_to_equation(i, row, weight);
        }
    }

    /// As [`Self::add`], but quicker for a long row of which much is zero.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn add_sparse(&mut self, row: &[T; N], weight: T) {
        for i in (0..N).filter(|&i| row[i] != T::ZERO) {
            self.add_to_equation(i, row, weight);
        }
    }

    #[inline(always)]
    fn add_to_equation(&mut self, i: usize, row: &[T; N], weight: T) {
        let weighted = row[i] * weight;
        // Whole vectors are quicker than the triangle alone, and nothing reads what lies below it.
        for j in i / VECTOR * VECTOR..N {
            self.0[i][j] += weighted * row[j];
        }
    }

    /// Draws unknown `i` toward `value`, as one more observation of it would.
    #[inline]
    pub(crate) fn prior(&mut self, i: usize, value: T, weight: T) {
        if i < N - 1 {
            self.0[i][i] += weight;
            self.0[i][N - 1] += weight * value;
        }
        self.0[N - 1][N - 1] += weight * value * value;
    }

    /// Eliminates these unknowns, which must be the first that remain. What is left below and to
    /// the right is the problem in the others, with these always at their best.
    #[inline]
    pub(crate) fn eliminate(&mut self, unknowns: Range<usize>) {
        for pivot in unknowns.start..unknowns.end.min(N) {
            let (row, inverse) = (self.0[pivot], self.inverse_pivot(pivot));
            for i in pivot + 1..N {
                let factor = row[i] * inverse;
                for j in i..N {
                    self.0[i][j] -= factor * row[j];
                }
            }
        }
    }

    /// The unknowns, once all are eliminated. The last element is -1, so that the dot product
    /// with a row is the fitted value less the observed.
    #[inline]
    pub(crate) fn solution(&self) -> [T; N] {
        let mut unknowns = [T::from(-1.0); N];
        for i in (0..N - 1).rev() {
            let mut known = T::ZERO;
            for j in i + 1..N {
                known += self.0[i][j] * unknowns[j];
            }
            unknowns[i] = -known * self.inverse_pivot(i);
        }
        unknowns
    }

    /// The weighted sum of squared residuals, once all unknowns are eliminated.
    pub(crate) fn residual(&self) -> T {
        if self.0[N - 1][N - 1] > T::ZERO { self.0[N - 1][N - 1] } else { T::ZERO }
    }

    /// The covariance of two combinations of the unknowns for unit noise, once all are eliminated.
    pub(crate) fn covariance(&self, mut a: [T; N], mut b: [T; N]) -> T {
        let mut sum = T::ZERO;
        for i in 0..N - 1 {
            let inverse = self.inverse_pivot(i);
            sum += a[i] * b[i] * inverse;
            let (of_a, of_b) = (a[i] * inverse, b[i] * inverse);
            for j in i + 1..N - 1 {
                a[j] -= self.0[i][j] * of_a;
                b[j] -= self.0[i][j] * of_b;
            }
        }
        sum
    }

    /// An unknown that nothing determines stays at zero.
    #[inline(always)]
    fn inverse_pivot(&self, i: usize) -> T {
        match self.0.get(i).and_then(|row| row.get(i)) {
            Some(&pivot) if pivot > T::ZERO => T::from(1.0) / pivot,
            _ => T::ZERO,
        }
    }
}

#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn dot<const N: usize, T: Real>(a: &[T; N], b: &[T; N]) -> T {
    a.iter().zip(b).map(|(&a, &b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first set of Anscombe's quartet.
    const X: [f64; 11] = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
    const Y: [f64; 11] = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];

    fn line() -> Squares<3, f64> {
        let mut squares = Squares::EMPTY;
        X.into_iter().zip(Y).for_each(|(x, y)| squares.add(&[1.0, x, y], 1.0));
        squares
    }

    fn solved<const N: usize>(mut squares: Squares<N, f64>) -> Squares<N, f64> {
        squares.eliminate(0..N - 1);
        squares
    }

    #[test]
    fn a_line_has_its_published_fit_and_its_textbook_covariance() {
        let squares = solved(line());
        let [intercept, slope, last] = squares.solution();
        assert!((intercept - 3.0001).abs() < 1e-4 && (slope - 0.5001).abs() < 1e-4 && last == -1.0);
        assert!((squares.residual() - 13.763).abs() < 1e-3);
        // The mean of x is 9, and its squares about that sum to 110.
        let (of_intercept, of_slope) = ([1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
        for (a, b, wanted) in [
            (of_slope, of_slope, 1.0 / 110.0),
            (of_intercept, of_slope, -9.0 / 110.0),
            (of_intercept, of_intercept, 1.0 / 11.0 + 81.0 / 110.0),
        ] {
            assert!((squares.covariance(a, b) - wanted).abs() < 1e-12);
        }
    }

    #[test]
    fn a_prior_is_one_more_observation_and_a_weight_is_so_many() {
        let (mut drawn, mut observed) = (line(), line());
        drawn.prior(1, 2.0, 3.0);
        (0..3).for_each(|_| observed.add(&[0.0, 1.0, 2.0], 1.0));
        let (drawn, observed) = (solved(drawn), solved(observed));
        assert!((drawn.solution()[1] - observed.solution()[1]).abs() < 1e-12);
        assert!((drawn.residual() - observed.residual()).abs() < 1e-9);
    }

    #[test]
    fn many_unknowns_are_found_in_stages_and_from_sparse_rows() {
        let truth = [3.0, -1.0, 4.0, 1.5, -5.0, 9.0, 0.0];
        let (mut dense, mut sparse) = (Squares::<7, f64>::EMPTY, Squares::<7, f64>::EMPTY);
        for bits in 1..64 {
            let mut row = core::array::from_fn(|at| f64::from(bits >> at & 1));
            row[6] = dot(&row, &truth);
            dense.add(&row, 0.5);
            sparse.add_sparse(&row, 0.5);
        }
        sparse.eliminate(0..2);
        sparse.eliminate(2..6);
        assert_eq!(solved(dense).solution(), sparse.solution());
        assert!((0..6).all(|at| (sparse.solution()[at] - truth[at]).abs() < 1e-12));
        assert!(sparse.residual() < 1e-9);
    }

    #[test]
    fn an_unknown_that_nothing_determines_stays_at_zero() {
        let mut squares = Squares::EMPTY;
        squares.add(&[0.0, 2.0, 6.0], 1.0);
        assert_eq!(solved(squares).solution(), [0.0, 3.0, -1.0]);
    }
}
