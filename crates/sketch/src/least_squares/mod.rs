//! Least squares. A tall system goes to [`tall`], which sketches it if that pays. A wide one, or
//! one in which a few equations dwarf the others, goes to [`balanced`].
//!
//! Both scale `A` and `b` by powers of two first, which rounds nothing. So no unit of the caller's
//! reaches a threshold, or the ends of the range of `f64`.

mod balanced;
mod lsqr;
mod preconditioner;
mod rank;
mod scaling;
mod solution;
mod system;
mod tall;
mod weighted;

use trapmat_core::internal::{check_length, check_memory, thread_count};
use trapmat_haar::{Error, Matrix, Operator, Options, RealSpec, Result, Seed, View};

use crate::source::{STRIP, Source};
pub use solution::{Accuracy, Solution};

/// The rows of a sketch for each column of `A`. An LSQR step divides the error by its square root.
const SKETCH_FACTOR: usize = 8;

/// The short form of [`least_squares_of`], for dense matrices and with no memory limit of its own.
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
/// As for [`least_squares_of`].
pub fn least_squares(
    a: &Matrix<f64>,
    b: &Matrix<f64>,
    accuracy: Accuracy,
    seed: impl Into<Seed>,
) -> Result<Solution> {
    least_squares_of(a, b.view(), accuracy, seed, &Options::new().with_max_memory(u64::MAX))
}

/// The `x` that minimizes `‖a·x − b‖`, for each column of `b`. `a` may have any shape and rank. With
/// fewer than four times as many rows as columns a sketch gains nothing, and `a` is factored itself.
/// [`Accuracy::Quick`] needs sixteen times as many for its sketch.
///
/// The rank does not depend on the units of a tall matrix's columns or of a wide one's rows.
/// Scaling `a` or `b` by a power of two scales `x`, and changes no other bit of it.
///
/// `a` may be a matrix, a view, sparse rows or an operator.
/// A matrix that is tall enough to be sketched is not copied or made dense, unless a few of its rows
/// dwarf the others or its entries are beyond 2^±300. Any other matrix is factored densely.
///
/// # Errors
/// If `a` is empty, the numbers of rows differ, an entry is not finite, or the solution is outside
/// the range of `f64`.
/// Also if [`least_squares_memory`], or such a dense copy, passes the limit.
pub fn least_squares_of<'a>(
    a: impl Into<Source<'a, f64>>,
    b: View<'_, f64>,
    accuracy: Accuracy,
    seed: impl Into<Seed>,
    options: &Options,
) -> Result<Solution> {
    let a = a.into();
    let needed = least_squares_memory(a.shape(), b.cols(), accuracy);
    check_memory("least squares", needed.into(), options.max_memory)?;
    check_shapes(a, b)?;
    let build = |size| RealSpec::orthogonal(size, a.shape().0, seed)?.build_with::<f64>(options);
    let sketch = sketch_rows(a.shape(), accuracy).map(build).transpose()?;
    solve(a, b, accuracy, sketch.as_ref().map(|sketch| sketch as _), options)
}

/// About the bytes that least squares takes beside its input, for a matrix of this shape and `sides`
/// right-hand sides. It grows with the threads of the caller's pool.
pub fn least_squares_memory((rows, cols): (usize, usize), sides: usize, accuracy: Accuracy) -> u64 {
    let size = sketch_rows((rows, cols), accuracy);
    let [rows, cols, sides] = [rows, cols, sides].map(|len| len as f64);
    let words = match size {
        Some(size) => {
            3.0 * size as f64 * (cols + sides) + (STRIP * thread_count() + 8) as f64 * rows
        }
        None if rows < cols => balanced::COPIES as f64 * rows * cols,
        None => 3.0 * rows * (cols + sides),
    };
    (8.0 * (words + 6.0 * rows.min(cols).powi(2) + 3.0 * cols * sides)) as u64
}

/// The rows of the sketch, if one pays.
fn sketch_rows((rows, cols): (usize, usize), accuracy: Accuracy) -> Option<usize> {
    let size = cols.saturating_mul(SKETCH_FACTOR).max(256).min(rows / 2);
    let least = if accuracy == Accuracy::Quick { SKETCH_FACTOR } else { 2 };
    (size / least >= cols && rows >= 512).then_some(size)
}

fn solve(
    a: Source<'_, f64>,
    b: View<'_, f64>,
    accuracy: Accuracy,
    sketch: Option<&dyn Operator<f64>>,
    options: &Options,
) -> Result<Solution> {
    match a.shape() {
        (rows, cols) if rows < cols => balanced::solve(a, b, options),
        _ => tall::solve(a, b, accuracy, sketch, options),
    }
}

/// Does what [`least_squares_of`] does, with the caller's random matrix, of any scale.
///
/// # Errors
/// Also unless `sketch` has a column for each row of `a`, and more rows than `a` has columns; and if
/// it embeds `a` so badly that it loses rank, or that the iteration does not converge.
pub fn least_squares_with(
    a: &Matrix<f64>,
    b: &Matrix<f64>,
    accuracy: Accuracy,
    sketch: &dyn Operator<f64>,
) -> Result<Solution> {
    check_shapes(a.into(), b.view())?;
    check_length("the sketch's number of columns", a.rows(), sketch.cols())?;
    if sketch.rows() <= a.cols() {
        let reason = format!("it has {} rows, expected more than {}", sketch.rows(), a.cols());
        return Err(Error::parameter("sketch", reason));
    }
    solve(a.into(), b.view(), accuracy, Some(sketch), &Options::new())
}

fn check_shapes(a: Source<'_, f64>, b: View<'_, f64>) -> Result<()> {
    let (rows, cols) = a.shape();
    if rows == 0 || cols == 0 {
        return Err(Error::parameter("matrix", format!("it is {rows}×{cols}, with no entries")));
    }
    check_length("the right-hand side's number of rows", rows, b.rows())
}
