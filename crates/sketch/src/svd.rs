//! Randomized SVD, after Halko, Martinsson and Tropp: `Q` spans `(A·Aᵀ)^q·A·Sᵀ`, and the SVD of the
//! small `Qᵀ·A` gives that of `Q·Qᵀ·A`.

use faer::Mat;
use trapmat_core::internal::check_length;
use trapmat_haar::Direction::{Forward, Transpose};
use trapmat_haar::{Error, Matrix, Operator, Real, RealSpec, Result, Seed};

use crate::dense::{self, is_finite, not_finite, orthonormalize};

/// How hard a randomized SVD works.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SvdOptions {
    /// The directions that are found beyond the rank. The default is 10.
    pub oversampling: usize,
    /// The products with `A·Aᵀ`, which separate singular values that lie close. The default is 7.
    pub power_iterations: usize,
}

impl SvdOptions {
    /// The defaults.
    pub const fn new() -> Self {
        Self { oversampling: 10, power_iterations: 7 }
    }

    /// Sets the oversampling.
    #[must_use]
    pub const fn with_oversampling(self, oversampling: usize) -> Self {
        Self { oversampling, ..self }
    }

    /// Sets the power iterations.
    #[must_use]
    pub const fn with_power_iterations(self, power_iterations: usize) -> Self {
        Self { power_iterations, ..self }
    }
}

impl Default for SvdOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// `A ≈ U·diag(s)·Vᵀ`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Svd<T> {
    /// Orthonormal columns. The largest entry of each is positive.
    pub u: Matrix<T>,
    /// The singular values, largest first.
    pub s: Vec<T>,
    /// Orthonormal rows.
    pub vt: Matrix<T>,
}

fn check_rank<T: Real>(a: &Matrix<T>, rank: usize) -> Result<usize> {
    let (rows, cols, most) = (a.rows(), a.cols(), a.rows().min(a.cols()));
    if (1..=most).contains(&rank) {
        return Ok(most);
    }
    Err(Error::parameter(
        "rank",
        format!("{rank}, expected 1 to {most} for a {rows}×{cols} matrix"),
    ))
}

/// The `rank` largest singular values of `a`, with their vectors.
///
/// ```
/// use trapmat_sketch::{Matrix, SvdOptions, randomized_svd};
///
/// let a = Matrix::from_fn(300, 200, |i, j| if i == j { 0.5_f64.powi(i as i32) } else { 0.0 })?;
/// let svd = randomized_svd(&a, 3, &SvdOptions::new(), 42)?;
/// assert!((svd.s[2] - 0.25).abs() < 1e-12);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
///
/// # Errors
/// If `rank` is 0 or more than the shorter side, or an entry or a product is not finite.
pub fn randomized_svd<T: Real>(
    a: &Matrix<T>,
    rank: usize,
    options: &SvdOptions,
    seed: impl Into<Seed>,
) -> Result<Svd<T>> {
    let size = check_rank(a, rank)?.min(rank.saturating_add(options.oversampling));
    // Only the span of the rows matters, and a Gaussian matrix has the same span at twice the cost.
    randomized_svd_with(
        a,
        rank,
        options,
        &RealSpec::orthogonal(size, a.cols(), seed)?.build::<T>()?,
    )
}

/// As [`randomized_svd`], with the caller's random matrix. Its rows set the oversampling.
///
/// # Errors
/// Also unless `sketch` has the columns of `a`, and from `rank` rows to the shorter side of `a`.
pub fn randomized_svd_with<T: Real>(
    a: &Matrix<T>,
    rank: usize,
    options: &SvdOptions,
    sketch: &dyn Operator<T>,
) -> Result<Svd<T>> {
    let (most, size) = (check_rank(a, rank)?, sketch.rows());
    check_length("the sketch's number of columns", a.cols(), sketch.cols())?;
    if !(rank..=most).contains(&size) {
        return Err(Error::parameter(
            "sketch",
            format!("it has {size} rows, expected {rank} to {most}"),
        ));
    }
    let finite =
        |m: Matrix<T>| if is_finite(m.as_slice()) { Ok(m) } else { Err(not_finite("matrix", a)) };
    let times = |direction, xs: &Matrix<T>| finite(dense::apply(a, direction, xs)?);

    // Bases are kept as rows. Each is made orthonormal, or rounding would leave only the first.
    let first = Matrix::from_vec(a.rows(), size, sketch.apply_batch(a.as_slice())?)?;
    let mut q = orthonormalize(finite(first.transpose())?)?;
    for _ in 0..options.power_iterations {
        q = orthonormalize(times(Forward, &orthonormalize(times(Transpose, &q)?)?)?)?;
    }
    let small = times(Transpose, &q)?;
    let (v, values, w) =
        dense::svd(Mat::from_fn(a.cols(), size, |i, j| small.get(j, i).to_f64()).as_ref())?;
    let ut =
        dense::apply(&q, Transpose, &Matrix::from_fn(rank, size, |i, j| T::from_f64(w[(j, i)]))?)?;

    let largest = |i| {
        ut.row(i)
            .iter()
            .map(|x| x.to_f64())
            .fold(0.0, |a: f64, b| if b.abs() > a.abs() { b } else { a })
    };
    let signs: Vec<f64> = (0..rank).map(|i| largest(i).signum()).collect();
    let s = finite(Matrix::from_fn(1, rank, |_, i| T::from_f64(values[i]))?)?.into_vec();
    let u = Matrix::from_fn(a.rows(), rank, |i, j| ut.get(j, i) * T::from_f64(signs[j]))?;
    Ok(Svd { u, s, vt: Matrix::from_fn(rank, a.cols(), |i, j| T::from_f64(v[(j, i)] * signs[i]))? })
}
