//! Randomized SVD, after Halko, Martinsson and Tropp: `Q` spans `(A·Aᵀ)^q·A·Sᵀ`, and the SVD of the
//! small `Qᵀ·A` gives that of `Q·Qᵀ·A`.
//!
//! Only the products with `A` are taken in its own precision. The bases are kept in `f64`.

use trapmat_core::internal::{check_length, check_memory};
use trapmat_haar::Direction::{Forward, Transpose};
use trapmat_haar::{Error, Matrix, Operator, Options, Real, RealSpec, Result, Seed};
use trapmat_linalg::{Mat, Qr, add_scaled, norm, product, scale};

use crate::products::{self, Products};
use crate::source::Source;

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

    /// A bound on the bytes that an SVD of this rank takes, beside its `rows × cols` input.
    pub fn memory(&self, rows: usize, cols: usize, rank: usize) -> u64 {
        /// The blocks of `rank + oversampling` vectors in `f64` that are held at once.
        const BLOCKS: u128 = 6;
        let size = rank.saturating_add(self.oversampling).min(rows).min(cols) as u128;
        let bytes = (8 * BLOCKS * size).saturating_mul(rows as u128 + cols as u128);
        u64::try_from(bytes).unwrap_or(u64::MAX)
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
    /// For each triplet, `‖A·v − s·u‖ / s`. Some singular value of `A` is within that fraction of
    /// `s`, and more [power iterations](SvdOptions::power_iterations) lower it.
    ///
    /// An `s` below 1000·ε of the largest is mostly rounding error, and that level is its divisor.
    pub residuals: Vec<f64>,
}

impl<T> Svd<T> {
    /// The number of triplets whose [residual](Self::residuals) is above 1%. They have not converged,
    /// as happens where the singular values lie close together, and their values are too low.
    pub fn unconverged(&self) -> usize {
        self.residuals.iter().filter(|&&residual| residual > 0.01).count()
    }
}

fn check_rank((rows, cols): (usize, usize), rank: usize) -> Result<usize> {
    let most = rows.min(cols);
    if (1..=most).contains(&rank) {
        return Ok(most);
    }
    Err(Error::parameter(
        "rank",
        format!("{rank}, expected 1 to {most} for a {rows}×{cols} matrix"),
    ))
}

/// The short form of [`randomized_svd_of`], for a dense [`Matrix`] and with no memory limit of its own.
///
/// ```
/// use trapmat_sketch::{Matrix, SvdOptions, randomized_svd};
///
/// let a = Matrix::from_fn(300, 200, |i, j| if i == j { 0.5_f64.powi(i as i32) } else { 0.0 })?;
/// let svd = randomized_svd(&a, 3, &SvdOptions::new(), 42)?;
/// assert!((svd.s[2] - 0.25).abs() < 1e-12 && svd.unconverged() == 0);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
///
/// # Errors
/// As for [`randomized_svd_of`].
pub fn randomized_svd<T: Real>(
    a: &Matrix<T>,
    rank: usize,
    options: &SvdOptions,
    seed: impl Into<Seed>,
) -> Result<Svd<T>> {
    randomized_svd_of(a, rank, options, seed, &Options::new().with_max_memory(u64::MAX))
}

/// The `rank` largest singular values of `a`, with their vectors. `a` may be a matrix, a view, sparse
/// rows or an operator, and is never copied or made dense.
///
/// ```
/// use trapmat_sketch::{Options, SparseRows, SvdOptions, randomized_svd_of};
///
/// let a = SparseRows::new(100_000, &[0, 1, 2], &[99_999, 7], &[3.0_f64, -4.0])?;
/// let svd = randomized_svd_of(a, 1, &SvdOptions::new(), 42, &Options::new())?;
/// assert!((svd.s[0] - 4.0).abs() < 1e-12);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
///
/// # Errors
/// If `rank` is 0 or more than the shorter side, an entry is not finite, the largest singular value
/// overflows `T`, or [`SvdOptions::memory`] passes the limit.
pub fn randomized_svd_of<'a, T: Real>(
    a: impl Into<Source<'a, T>>,
    rank: usize,
    effort: &SvdOptions,
    seed: impl Into<Seed>,
    options: &Options,
) -> Result<Svd<T>> {
    let a = a.into();
    let size = check_rank(a.shape(), rank)?.min(rank.saturating_add(effort.oversampling));
    let needed = effort.memory(a.shape().0, a.shape().1, rank);
    check_memory("the SVD", needed.into(), options.max_memory)?;
    // Only the span of the rows matters, and a Gaussian matrix has the same span at twice the cost.
    factor(
        a,
        rank,
        effort,
        &RealSpec::orthogonal(size, a.shape().1, seed)?.build_with::<T>(options)?,
    )
}

/// Does what [`randomized_svd_of`] does, with the caller's random matrix, for comparing matrices. Its
/// rows set the oversampling.
///
/// # Errors
/// Also unless `sketch` has the columns of `a`, and from `rank` rows to the shorter side of `a`.
pub fn randomized_svd_with<T: Real>(
    a: &Matrix<T>,
    rank: usize,
    options: &SvdOptions,
    sketch: &dyn Operator<T>,
) -> Result<Svd<T>> {
    factor(a.into(), rank, options, sketch)
}

fn factor<T: Real>(
    a: Source<'_, T>,
    rank: usize,
    options: &SvdOptions,
    sketch: &dyn Operator<T>,
) -> Result<Svd<T>> {
    let ((rows, cols), most, size) = (a.shape(), check_rank(a.shape(), rank)?, sketch.rows());
    check_length("the sketch's number of columns", cols, sketch.cols())?;
    if !(rank..=most).contains(&size) {
        return Err(Error::parameter(
            "sketch",
            format!("it has {size} rows, expected {rank} to {most}"),
        ));
    }
    let orthonormal = |m| Qr::new(m).q();
    let mut products = Products::new(a);
    let mut q = orthonormal(products.sketched(sketch)?);
    // Each basis is made orthonormal, or rounding would leave only its first vector.
    for _ in 0..options.power_iterations {
        let back = orthonormal(products.times(Transpose, &q)?.columns);
        q = orthonormal(products.times(Forward, &back)?.columns);
    }
    let small = products.times(Transpose, &q)?;
    let factors = products::svd(small.columns)?;
    let (u, v) = (product(q.as_ref(), factors.v.subcols(0, rank)), factors.u.subcols(0, rank));
    let values = &factors.values[..rank];
    let s: Vec<T> = values.iter().map(|&value| T::from_f64(scale(value, -small.power))).collect();
    if !s[0].to_f64().is_finite() {
        return Err(a.not_finite("matrix"));
    }

    // `Aᵀ·u = s·v` by construction, so the other product holds all of the error.
    let mut images = products.times(Forward, &v.to_owned())?;
    let floor = (1000.0 * T::EPSILON * values[0]).max(f64::MIN_POSITIVE);
    let residual = |j: usize| {
        let (image, shift) = (images.columns.col_as_slice_mut(j), images.power - small.power);
        add_scaled(-scale(values[j], shift), u.col_as_slice(j), image);
        scale(norm(image), -shift) / values[j].max(floor)
    };
    let residuals = (0..rank).map(residual).collect();

    let signs = signs(&u);
    Ok(Svd {
        u: Matrix::from_fn(rows, rank, |i, j| T::from_f64(u[(i, j)] * signs[j]))?,
        s,
        vt: Matrix::from_fn(rank, cols, |i, j| T::from_f64(v[(j, i)] * signs[i]))?,
        residuals,
    })
}

/// The sign of each column's largest entry.
fn signs(u: &Mat<f64>) -> Vec<f64> {
    let larger = |a: f64, &b: &f64| if b.abs() > a.abs() { b } else { a };
    (0..u.ncols()).map(|j| u.col_as_slice(j).iter().fold(0.0, larger).signum()).collect()
}
