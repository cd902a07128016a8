//! Singular values and eigenvalues, by faer's iterations. Their input is scaled first, and their
//! output is checked against it.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::svd::{self, ComputeSvdVectors, SvdParams};
use faer::{Auto, Mat, MatRef};

use crate::{Qr, dot, exponent, largest, product, scale};

/// An iteration stopped short, or gave a result that does not fit its input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NoConvergence;

/// `A = U·diag(values)·Vᵀ`.
pub struct Factors {
    /// Orthonormal columns, as many as the shorter side of `A`.
    pub u: Mat<f64>,
    /// The singular values, which fall and are not negative.
    pub values: Vec<f64>,
    /// Orthonormal columns.
    pub v: Mat<f64>,
}

/// The largest absolute value of an entry, or NaN if there is one.
pub fn largest_entry(m: &Mat<f64>) -> f64 {
    largest(&(0..m.ncols()).map(|j| largest(m.col_as_slice(j))).collect::<Vec<_>>())
}

/// Scales `m` so that its largest entry is near 1, and returns the power of two that undoes it.
fn normalize(m: &mut Mat<f64>) -> Result<i32, NoConvergence> {
    let size = Some(largest_entry(m)).filter(|size| size.is_finite()).ok_or(NoConvergence)?;
    let power = exponent(size).unwrap_or(0);
    for j in 0..m.ncols() {
        m.col_as_slice_mut(j).iter_mut().for_each(|x| *x = scale(*x, -power));
    }
    Ok(power)
}

/// Entries this far below the largest are far below its rounding error. Set to zero, they cannot
/// underflow in an iteration.
const NEGLIGIBLE: f64 = 1e-30;

fn without_dust(m: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(m.nrows(), m.ncols(), |i, j| match m[(i, j)] {
        x if x.abs() < NEGLIGIBLE => 0.0,
        x => x,
    })
}

/// What rounding may leave, relative to the matrix, after an iteration on `n` values.
fn tolerance(n: usize) -> f64 {
    8.0 * f64::EPSILON * (n as f64 + 8.0)
}

impl Factors {
    fn fits(&self, a: MatRef<'_, f64>) -> bool {
        let (n, Self { u, values, v }) = (a.ncols(), self);
        let is_near = |m: Mat<f64>, expected: &dyn Fn(usize, usize) -> f64, size: f64| {
            (0..n * n)
                .all(|k| (m[(k % n, k / n)] - expected(k % n, k / n)).abs() <= tolerance(n) * size)
        };
        values.is_sorted_by(|a, b| a >= b)
            && values[n - 1] >= 0.0
            && is_near(product(a, v.as_ref()), &|i, j| u[(i, j)] * values[j], values[0])
            && [u, v].into_iter().all(|q| {
                is_near(product(q.transpose(), q.as_ref()), &|i, j| f64::from(i == j), 1.0)
            })
    }
}

fn square_svd(a: MatRef<'_, f64>) -> Result<Factors, NoConvergence> {
    let (a, n, threads) = (without_dust(a), a.ncols(), faer::get_global_parallelism());
    let usual: SvdParams = Auto::<f64>::auto();
    let attempt = |recursion_threshold| {
        let (params, thin) = (SvdParams { recursion_threshold, ..usual }, ComputeSvdVectors::Thin);
        let (mut s, mut u, mut v) = (Diag::zeros(n), Mat::zeros(n, n), Mat::zeros(n, n));
        let mut buffer =
            MemBuffer::new(svd::svd_scratch::<f64>(n, n, thin, thin, threads, params.into()));
        let (left, right, buffer) =
            (Some(u.as_mut()), Some(v.as_mut()), MemStack::new(&mut buffer));
        svd::svd(a.as_ref(), s.as_mut(), left, right, threads, buffer, params.into()).ok()?;
        let factors = Factors { u, values: s.column_vector().iter().copied().collect(), v };
        factors.fits(a.as_ref()).then_some(factors)
    };
    // Divide and conquer is the faster method, and the QR iteration the safer one.
    attempt(usual.recursion_threshold).or_else(|| attempt(usize::MAX)).ok_or(NoConvergence)
}

/// The thin singular value decomposition of a matrix that is not empty.
///
/// # Errors
/// If an entry is not finite, or no iteration reaches the answer.
pub fn svd(mut a: Mat<f64>) -> Result<Factors, NoConvergence> {
    if a.nrows() < a.ncols() {
        let tall = a.transpose().to_owned();
        drop(a);
        return svd(tall).map(|Factors { u, values, v }| Factors { u: v, values, v: u });
    }
    let power = normalize(&mut a)?;
    let mut factors = if a.nrows() == a.ncols() {
        square_svd(a.as_ref())?
    } else {
        let qr = Qr::new(a);
        let small = square_svd(qr.r())?;
        Factors { u: qr.expand(small.u.as_ref()), ..small }
    };
    factors.values.iter_mut().for_each(|value| *value = scale(*value, power));
    Ok(factors)
}

/// The eigenvalues of the symmetric matrix with the lower triangle of `a`, rising.
///
/// # Errors
/// If an entry is not finite, or the iteration does not reach the answer.
pub fn symmetric_eigenvalues(a: MatRef<'_, f64>) -> Result<Vec<f64>, NoConvergence> {
    let (n, threads) = (a.nrows(), faer::get_global_parallelism());
    let mut lower = Mat::from_fn(n, n, |i, j| if i >= j { a[(i, j)] } else { 0.0 });
    let power = normalize(&mut lower)?;
    let (vectors, params) = (ComputeEigenvectors::No, Default::default());
    let mut buffer = MemBuffer::new(self_adjoint_evd_scratch::<f64>(n, vectors, threads, params));
    let mut s = Diag::zeros(n);
    self_adjoint_evd(lower.as_ref(), s.as_mut(), None, threads, MemStack::new(&mut buffer), params)
        .map_err(|_| NoConvergence)?;
    let values: Vec<f64> = s.column_vector().iter().copied().collect();

    // The squares of the eigenvalues and of the entries have the same sum.
    let column =
        |j| 2.0 * dot(lower.col_as_slice(j), lower.col_as_slice(j)) - lower[(j, j)].powi(2);
    let squares: f64 = (0..n).map(column).sum();
    let fits = (dot(&values, &values) - squares).abs() <= tolerance(n) * squares;
    fits.then(|| values.iter().map(|&value| scale(value, power)).collect()).ok_or(NoConvergence)
}
