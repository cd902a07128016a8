//! Least squares by a subspace embedding `S`. The small problem `S·A·x ≈ S·b` gives a rough
//! solution, and its factorization makes LSQR on the whole problem converge in a few dozen steps.

mod lsqr;
mod preconditioner;

use faer::Mat;
use trapmat_core::internal::{check_length, map_indices};
use trapmat_haar::{Error, Matrix, Operator, RealSpec, Result, Seed};

use crate::dense::{is_finite, norm, not_finite, view};
use lsqr::{refine, residual};
use preconditioner::Preconditioner;

/// How far [`least_squares`] goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Accuracy {
    /// Sketch and precondition: as accurate as a direct method.
    #[default]
    Full,
    /// Sketch and solve: one reading of the matrix, for a residual up to about 7% above the least.
    Quick,
}

/// The result of [`least_squares`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// One column for each column of `b`. Where many are as good, it is the shortest.
    pub x: Matrix<f64>,
    /// The length of each column of `A·x − b`.
    pub residual_norms: Vec<f64>,
    /// The number of independent columns in `A`, to within rounding.
    pub rank: usize,
    /// The steps of LSQR, over all the columns.
    pub iterations: usize,
}

/// The rows of a sketch for each column of `A`. An LSQR step divides the error by its square root.
const SKETCH_FACTOR: usize = 8;

/// The `x` that minimizes `‖a·x − b‖`, for each column of `b`. `a` may have any shape and rank. With
/// fewer than four times as many rows as columns a sketch gains nothing, and `a` is factored itself.
/// [`Accuracy::Quick`] needs sixteen times as many for its sketch.
///
/// ```
/// use trapmat_sketch::{Accuracy, Matrix, least_squares};
///
/// // The line through points on y = 2 + 3t.
/// let a = Matrix::from_fn(1000, 2, |t, power| (t as f64).powi(power as i32))?;
/// let b = Matrix::from_fn(1000, 1, |t, _| 2.0 + 3.0 * t as f64)?;
/// let x = least_squares(&a, &b, Accuracy::Full, 42)?.x;
/// assert!((x.get(1, 0) - 3.0).abs() < 1e-12);
/// # Ok::<(), trapmat_sketch::Error>(())
/// ```
///
/// # Errors
/// If `a` is empty, the numbers of rows differ, or an entry or the solution is not finite.
pub fn least_squares(
    a: &Matrix<f64>,
    b: &Matrix<f64>,
    accuracy: Accuracy,
    seed: impl Into<Seed>,
) -> Result<Solution> {
    check_shapes(a, b)?;
    let size = (SKETCH_FACTOR * a.cols()).max(256).min(a.rows() / 2);
    let least = if accuracy == Accuracy::Quick { SKETCH_FACTOR } else { 2 };
    if size < least * a.cols() || a.rows() < 512 {
        return solve(a, b, accuracy, view(a).to_owned(), view(b).to_owned());
    }
    least_squares_with(a, b, accuracy, &RealSpec::orthogonal(size, a.rows(), seed)?.build::<f64>()?)
}

/// As [`least_squares`], with the caller's random matrix, of any scale.
///
/// # Errors
/// Also unless `sketch` has a column for each row of `a`, and more rows than `a` has columns; and if
/// it embeds `a` so badly that the iteration does not converge.
pub fn least_squares_with(
    a: &Matrix<f64>,
    b: &Matrix<f64>,
    accuracy: Accuracy,
    sketch: &dyn Operator<f64>,
) -> Result<Solution> {
    check_shapes(a, b)?;
    check_length("the sketch's number of columns", a.rows(), sketch.cols())?;
    if sketch.rows() <= a.cols() {
        let reason = format!("it has {} rows, expected more than {}", sketch.rows(), a.cols());
        return Err(Error::parameter("sketch", reason));
    }
    solve(a, b, accuracy, sketched(sketch, a)?, sketched(sketch, b)?)
}

fn check_shapes(a: &Matrix<f64>, b: &Matrix<f64>) -> Result<()> {
    if a.as_slice().is_empty() {
        return Err(Error::parameter(
            "matrix",
            format!("it is {}×{}, with no entries", a.rows(), a.cols()),
        ));
    }
    check_length("the right-hand side's number of rows", a.rows(), b.rows())
}

/// `S·m`, a strip of columns at a time, so that `m` is never copied whole.
fn sketched(sketch: &dyn Operator<f64>, m: &Matrix<f64>) -> Result<Mat<f64>> {
    let (width, rows) = (sketch.batch_width().clamp(16, 64), m.rows());
    let strips = map_indices(m.cols().div_ceil(width), |strip| {
        let count = width.min(m.cols() - strip * width);
        let mut columns = vec![0.0; count * rows];
        for top in (0..rows).step_by(64) {
            for (j, column) in columns.chunks_mut(rows).enumerate() {
                let entries =
                    m.as_slice()[top * m.cols() + strip * width + j..].iter().step_by(m.cols());
                column[top..rows.min(top + 64)]
                    .iter_mut()
                    .zip(entries)
                    .for_each(|(to, &x)| *to = x);
            }
        }
        sketch.apply_batch(&columns)
    });
    let strips = strips.into_iter().collect::<Result<Vec<_>>>()?;
    Ok(Mat::from_fn(sketch.rows(), m.cols(), |i, j| {
        strips[j / width][j % width * sketch.rows() + i]
    }))
}

fn solve(
    a: &Matrix<f64>,
    b: &Matrix<f64>,
    accuracy: Accuracy,
    small_a: Mat<f64>,
    small_b: Mat<f64>,
) -> Result<Solution> {
    for (name, small, whole) in [("matrix", &small_a, a), ("right-hand side", &small_b, b)] {
        if !small.is_all_finite() {
            return Err(not_finite(name, whole));
        }
    }
    let (preconditioner, rough) = Preconditioner::new(small_a, small_b)?;
    let (mut solutions, mut residual_norms, mut iterations) = (Vec::new(), Vec::new(), 0);
    for (j, rough) in rough.col_iter().enumerate() {
        let b: Vec<f64> = (0..b.rows()).map(|i| b.get(i, j)).collect();
        let mut x: Vec<f64> = rough.iter().copied().collect();
        if accuracy == Accuracy::Full {
            // The second run starts from a fresh residual, which removes the first one's rounding.
            for tolerance in [1e-8, 1e-14] {
                iterations += refine(a, &b, &preconditioner, tolerance, &mut x)?;
            }
        }
        let mut length = norm(&residual(a, &b, &x));
        if let Some(shorter) = preconditioner.shortened(&x) {
            // Where the columns' scales are far apart, rounding can make that step cost accuracy.
            let other = norm(&residual(a, &b, &shorter));
            if other <= length + 1e-13 * norm(&b) {
                (x, length) = (shorter, other);
            }
        }
        if !is_finite(&x) {
            return Err(Error::parameter(
                "matrix",
                "the solution overflows f64; scale the matrix up",
            ));
        }
        solutions.extend(x);
        residual_norms.push(length);
    }
    let x = Matrix::from_vec(b.cols(), a.cols(), solutions)?.transpose();
    Ok(Solution { x, residual_norms, rank: preconditioner.rank(), iterations })
}
