//! The one trait through which every matrix is used.

use crate::batch::Shape;
use crate::error::check_length;
use crate::limits::zeros;
use crate::{Batch, DEFAULT_MAX_MEMORY, Direction, Layout, Matrix, Plain, Result, Word};

/// An immutable matrix `M` that can multiply vectors, from either side.
///
/// Vectors are slices of `W` with any alignment, and a batch is vectors one after another. `L` is
/// [`Plain`] but for GF(2), whose vectors are [`Packed`](crate::Packed). The trait is object-safe,
/// and a reference, `Box` or `Arc` of an operator is one too.
///
/// | call | result | allocates | threads |
/// |---|---|---|---|
/// | [`apply`](Self::apply), [`apply_transpose`](Self::apply_transpose) | `M·x`, `Mᵀ·x` | yes | rayon, for a large finite-field matrix |
/// | [`apply_batch`](Self::apply_batch), [`apply_transpose_batch`](Self::apply_transpose_batch) | the same, for many vectors | yes | rayon |
/// | [`apply_batch_into`](Self::apply_batch_into) | the same, in your output | scratch | rayon |
/// | [`apply_into`](Self::apply_into) | the same, in your output and scratch | no | |
/// | [`mul_right`](Self::mul_right), [`mul_left`](Self::mul_left) | `M·V`, `V·M` | yes | rayon |
/// | [`to_dense`](Self::to_dense) | `M` | yes | rayon |
///
/// # Errors
/// Each call refuses a slice or matrix of the wrong size, and a result larger than
/// [`max_memory`](Self::max_memory).
///
/// # Implementing
/// Give the shape and [`multiply`](Self::multiply); the rest follows.
///
/// ```
/// use trapmat_core::{Batch, Operator};
///
/// /// Twice the identity.
/// struct Double(usize);
///
/// impl Operator<f32> for Double {
///     fn rows(&self) -> usize { self.0 }
///     fn cols(&self) -> usize { self.0 }
///     fn multiply(&self, batch: Batch<'_, f32>) {
///         batch.output.iter_mut().zip(batch.input).for_each(|(y, x)| *y = 2.0 * x);
///     }
/// }
///
/// assert_eq!(Double(2).to_dense()?.as_slice(), [2.0, 0.0, 0.0, 2.0]);
/// assert!(Double(2).apply(&[1.0]).is_err());
/// # Ok::<(), trapmat_core::Error>(())
/// ```
pub trait Operator<W: Word, L: Layout<W> = Plain>: Send + Sync {
    /// The number of rows: the entries of `M·x`.
    fn rows(&self) -> usize;

    /// The number of columns: the entries of `x`.
    fn cols(&self) -> usize;

    /// Computes a checked batch. The other methods call this one; callers use those.
    fn multiply(&self, batch: Batch<'_, W>);

    /// The words of scratch that `count` vectors need, in either direction. It never falls as
    /// `count` grows.
    fn scratch_len(&self, count: usize) -> usize {
        let _ = count;
        0
    }

    /// The number of vectors that share one reading of the operator's tables. Batches are fastest
    /// in multiples of it.
    fn batch_width(&self) -> usize {
        1
    }

    /// The most bytes that a method allocates for one result.
    fn max_memory(&self) -> u64 {
        DEFAULT_MAX_MEMORY
    }

    /// `M·x`.
    fn apply(&self, x: &[W]) -> Result<Vec<W>> {
        Shape::new(self, Direction::Forward, 1).collect(self, x)
    }

    /// `Mᵀ·x`.
    fn apply_transpose(&self, x: &[W]) -> Result<Vec<W>> {
        Shape::new(self, Direction::Transpose, 1).collect(self, x)
    }

    /// `M·x` for each of the vectors in `xs`.
    fn apply_batch(&self, xs: &[W]) -> Result<Vec<W>> {
        Shape::new(self, Direction::Forward, 0).counting(xs.len(), 0)?.collect(self, xs)
    }

    /// `Mᵀ·x` for each of the vectors in `xs`.
    fn apply_transpose_batch(&self, xs: &[W]) -> Result<Vec<W>> {
        Shape::new(self, Direction::Transpose, 0).counting(xs.len(), 0)?.collect(self, xs)
    }

    /// Writes the product with each of the vectors in `xs` to `ys`, sharing them among threads.
    fn apply_batch_into(&self, direction: Direction, xs: &[W], ys: &mut [W]) -> Result<()> {
        Shape::new(self, direction, 0).counting(xs.len(), ys.len())?.share(self, xs, ys)
    }

    /// Writes the product with each of the vectors in `xs` to `ys`, and allocates nothing.
    /// `scratch` holds at least [`scratch_len`](Self::scratch_len) words, with any contents.
    ///
    /// ```
    /// use trapmat_core::{Direction, Matrix, Operator};
    ///
    /// let m = Matrix::from_vec(1, 2, vec![3.0, 4.0])?;
    /// let (mut y, mut scratch) = ([0.0], vec![0.0; m.scratch_len(1)]);
    /// m.apply_into(Direction::Forward, &[1.0, 1.0], &mut y, &mut scratch)?;
    /// assert_eq!(y, [7.0]);
    /// # Ok::<(), trapmat_core::Error>(())
    /// ```
    fn apply_into(
        &self,
        direction: Direction,
        xs: &[W],
        ys: &mut [W],
        scratch: &mut [W],
    ) -> Result<()> {
        Shape::new(self, direction, 0).counting(xs.len(), ys.len())?.run(self, xs, ys, scratch)
    }

    /// `M·V`, with `V` on the right.
    fn mul_right(&self, v: &Matrix<W, L>) -> Result<Matrix<W, L>> {
        check_length("the right factor's number of rows", self.cols(), v.rows())?;
        let shape = Shape::new(self, Direction::Forward, v.cols());
        let columns = shape.collect(self, v.transpose().as_slice())?;
        Ok(Matrix::<W, L>::from_words(v.cols(), self.rows(), columns)?.transpose())
    }

    /// `V·M`, with `V` on the left.
    fn mul_left(&self, v: &Matrix<W, L>) -> Result<Matrix<W, L>> {
        check_length("the left factor's number of columns", self.rows(), v.cols())?;
        let rows = Shape::new(self, Direction::Transpose, v.rows()).collect(self, v.as_slice())?;
        Matrix::from_words(v.rows(), self.cols(), rows)
    }

    /// The dense matrix. Row `i` is `Mᵀ·eᵢ`; a matrix with more rows than columns is built from
    /// its columns instead, which takes fewer products.
    fn to_dense(&self) -> Result<Matrix<W, L>> {
        let (rows, cols) = (self.rows(), self.cols());
        let direction = if rows <= cols { Direction::Transpose } else { Direction::Forward };
        let (short, long) = (rows.min(cols), rows.max(cols));
        let (basis_stride, stride) = (L::words(short), L::words(long).max(1));
        let mut words = zeros("the dense matrix", short, stride, self.max_memory())?;
        let step = self.batch_width().max(1).saturating_mul(8).max(256);
        for (chunk, output) in words.chunks_mut(step.saturating_mul(stride)).enumerate() {
            let mut basis =
                zeros("scratch", output.len() / stride, basis_stride, self.max_memory())?;
            for (i, vector) in basis.chunks_exact_mut(basis_stride).enumerate() {
                L::set(vector, chunk * step + i, W::from(1));
            }
            self.apply_batch_into(direction, &basis, output)?;
        }
        let wide = Matrix::<W, L>::from_words(short, long, words)?;
        Ok(if rows <= cols { wide } else { wide.transpose() })
    }
}
