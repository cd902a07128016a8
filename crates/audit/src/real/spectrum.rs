//! Eigenvalues against their limit laws, and traces of powers.
//!
//! Each spectrum is moved onto `[−1, 1]`, where `x = cos θ`. The traces are those of Chebyshev
//! polynomials, `Σ cos jθ`, which are independent and normal in the limit, with a variance that does
//! not grow with the size.

use std::f64::consts::PI;

use trapmat_core::Matrix;
use trapmat_linalg::{Mat, MatRef, product, symmetric_eigenvalues};

use crate::{AuditError, Report, score};

fn view(x: &Matrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(x.as_slice(), x.rows(), x.cols())
}

/// The inner products of the lines along the longer side, over their length.
pub(super) fn gram(x: &Matrix<f64>) -> Mat<f64> {
    let wide = if x.rows() <= x.cols() { view(x) } else { view(x).transpose() };
    let (mut gram, factor) = (product(wide, wide.transpose()), 1.0 / wide.ncols() as f64);
    (0..gram.ncols()).for_each(|j| gram.col_as_slice_mut(j).iter_mut().for_each(|x| *x *= factor));
    gram
}

/// The score of the two lines that are closest to parallel.
pub(super) fn closest_pair(gram: &Mat<f64>, length: usize) -> f64 {
    let k = gram.nrows();
    let cosine = |(i, j)| gram[(i, j)] / (gram[(i, i)] * gram[(j, j)]).sqrt();
    let pairs = (0..k).flat_map(|j| (0..j).map(move |i| (i, j)));
    let largest = pairs.map(cosine).fold(0.0, |max: f64, cosine| max.max(cosine.abs()));
    score::best_of(score::correlation(largest, length), k * (k - 1) / 2)
}

#[derive(Clone, Copy, PartialEq)]
enum Limit {
    /// Marchenko and Pastur's law, with the square root of the ratio of the sides.
    Wishart(f64),
    Semicircle,
    /// Uniform `θ`.
    Circle,
}

pub(super) struct Spectrum {
    /// The eigenvalues, in rising order.
    values: Vec<f64>,
    limit: Limit,
    /// How far the largest value is past the edge, in the units of Tracy and Widom's law.
    excess: f64,
}

fn eigenvalues(symmetric: MatRef<'_, f64>) -> Result<Vec<f64>, AuditError> {
    symmetric_eigenvalues(symmetric).map_err(|_| AuditError::NoConvergence)
}

impl Spectrum {
    /// The spectrum of the [`gram`] matrix of lines with `length` entries of variance 1.
    pub(super) fn wishart(gram: &Mat<f64>, length: usize) -> Result<Self, AuditError> {
        let (k, n) = ((gram.nrows() as f64).sqrt(), (length as f64).sqrt());
        let (squares, root) = (eigenvalues(gram.as_ref())?, k / n);
        let largest = n * squares[squares.len() - 1].sqrt();
        let excess = 2.0 * (largest - n - k) / (1.0 / n + 1.0 / k).cbrt();
        let values = squares.iter().map(|x| (x - 1.0 - root * root) / (2.0 * root)).collect();
        Ok(Self { values, limit: Limit::Wishart(root), excess })
    }

    /// The spectrum of a symmetric matrix with variance 1 off the diagonal.
    pub(super) fn goe(x: &Matrix<f64>) -> Result<Self, AuditError> {
        let n = x.rows() as f64;
        let values: Vec<f64> = eigenvalues(view(x))?.iter().map(|x| x / (2.0 * n.sqrt())).collect();
        let excess = 2.0 * n.powf(2.0 / 3.0) * (values[x.rows() - 1].max(-values[0]) - 1.0);
        Ok(Self { values, limit: Limit::Semicircle, excess })
    }

    /// The spectrum of `√n` times an orthogonal matrix, whose symmetric part has the cosines of its
    /// angles.
    pub(super) fn orthogonal(x: &Matrix<f64>) -> Result<Self, AuditError> {
        let sum = Mat::from_fn(x.rows(), x.rows(), |i, j| x.get(i, j) + x.get(j, i));
        let scale = 2.0 * (x.rows() as f64).sqrt();
        let values = eigenvalues(sum.as_ref())?.iter().map(|x| x / scale).collect();
        Ok(Self { values, limit: Limit::Circle, excess: 0.0 })
    }

    /// The fraction of the limit law that lies above `x`.
    fn fraction_above(&self, x: f64) -> f64 {
        let theta = x.clamp(-1.0, 1.0).acos();
        let (sin, cos) = theta.sin_cos();
        let correction = match self.limit {
            Limit::Circle => 0.0,
            Limit::Semicircle => sin * cos,
            // The sum of the series whose terms are the means in `trace`.
            Limit::Wishart(r) => sin / r - (1.0 / (r * r) - 1.0) * (r * sin).atan2(1.0 + r * cos),
        };
        (theta - correction) / PI
    }

    /// The signed score of the trace of the Chebyshev polynomial of degree `j`.
    pub(super) fn trace(&self, j: i32) -> f64 {
        let degree = f64::from(j);
        // One value far outside would give the sum a long tail, and `largest` sees that one.
        let edge = 1.0 + 1.0 / (degree * degree);
        let chebyshev = |&x: &f64| {
            let x = x.clamp(-edge, edge);
            (0..j).fold((1.0, x), |(this, next), _| (next, 2.0 * x * next - this)).0
        };
        let (mean, variance) = match self.limit {
            Limit::Circle => (0.0, degree),
            Limit::Semicircle => (if j == 2 { -0.5 } else { 0.0 }, degree / 2.0),
            Limit::Wishart(r) if j == 1 => (-r / 2.0, 0.5),
            Limit::Wishart(r) => (((-r).powi(j) - (-r).powi(j - 2)) / 2.0, degree / 2.0),
        };
        // Real matrices have a little more weight at the two edges than the limit law.
        let shift = if j % 2 == 0 { variance / degree } else { 0.0 };
        let sum: f64 = self.values.iter().map(chebyshev).sum();
        (sum - self.values.len() as f64 * mean - shift) / variance.sqrt()
    }

    /// The highest degree whose trace is close enough to normal.
    pub(super) fn max_degree(&self) -> i32 {
        (self.values.len() / 16).min(12) as i32
    }

    /// The score of the largest value, by the tail `exp(−⅔·s^(3/2))` of Tracy and Widom's law.
    pub(super) fn largest(&self) -> f64 {
        score::from_rate(2.0 / 3.0 * self.excess.max(0.0).powf(1.5))
    }

    pub(super) fn judge(&self, report: &mut Report) {
        for j in 1..=self.max_degree() {
            report.add("traces of powers", format_args!("degree {j}"), self.trace(j).abs());
        }
        // The count above a point has a variance near ln(k)/π², and twice that on the circle,
        // where the values come in pairs.
        let k = self.values.len();
        let pair = if self.limit == Limit::Circle { 2.0 } else { 1.0 };
        let deviation = (pair * ((k as f64).ln() + 2.0)).sqrt() / PI;
        let gap =
            |(i, &x): (usize, &f64)| (i as f64 + 0.5 - k as f64 * self.fraction_above(x)).abs();
        let widest = self.values.iter().rev().enumerate().map(gap).fold(0.0, f64::max);
        report.add("limit law", "", score::best_of((widest - pair / 2.0) / deviation, k));
        if self.limit != Limit::Circle {
            report.add("edge of the spectrum", "", self.largest());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_of_the_eigensolver_is_an_error_and_no_spectrum() {
        let broken = Matrix::from_fn(20, 20, |i, j| if i == j { f64::NAN } else { 1.0 }).unwrap();
        let spectra = [
            Spectrum::goe(&broken),
            Spectrum::orthogonal(&broken),
            Spectrum::wishart(&gram(&broken), 20),
        ];
        assert!(spectra.into_iter().all(|s| s.err() == Some(AuditError::NoConvergence)));
    }
}
