//! The one trait through which every matrix is used.

use crate::batch::Shape;
use crate::control::Control;
use crate::error::check_length;
use crate::limits::zeros;
use crate::{
    Batch, DEFAULT_MAX_MEMORY, Direction, Layout, Matrix, Plain, Real, Result, SparseRows, View,
    ViewMut, Word, sparse, strided,
};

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
/// | [`apply_view`](Self::apply_view), [`apply_view_into`](Self::apply_view_into) | the same, for the rows of a matrix in any layout | the result or scratch | rayon |
/// | [`apply_sparse`](Self::apply_sparse), [`apply_sparse_into`](Self::apply_sparse_into) | the same, for sparse real rows | the result or scratch | rayon |
/// | [`apply_in_place`](Self::apply_in_place) | the same, over the input | scratch | rayon |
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

    /// About the additions and multiplications in one product. It only chooses how sparse rows are
    /// multiplied.
    fn cost(&self) -> u64 {
        (self.rows() as u64).saturating_mul(self.cols() as u64).saturating_mul(2)
    }

    /// The name of its finite field, if it knows one. Operators of two fields are not combined.
    #[doc(hidden)]
    fn field_name(&self) -> Option<String> {
        None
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

    /// Writes the product with each of the vectors in `xs` to `ys`, dividing them among threads.
    fn apply_batch_into(&self, direction: Direction, xs: &[W], ys: &mut [W]) -> Result<()> {
        Shape::new(self, direction, 0).counting(xs.len(), ys.len())?.run_parallel(self, xs, ys)
    }

    /// Writes the product with each of the vectors in `xs` to `ys`, and allocates nothing.
    /// `scratch` holds at least [`scratch_len`](Self::scratch_len) words, with any contents. Only a
    /// Goppa matrix over an arkworks field does allocate here, inside `ark-poly`.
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

    /// The product with each row of `xs`, as the rows of a new matrix. The layout of `xs` changes
    /// no bit of it.
    fn apply_view(&self, direction: Direction, xs: View<'_, W>) -> Result<Matrix<W, L>> {
        let shape = Shape::new(self, direction, xs.rows());
        check_length("the length of an input vector", shape.input, xs.cols())?;
        collect(self, shape, |ys| self.apply_view_into(direction, xs, ys))
    }

    /// Writes the product with each row of `xs` to that row of `ys`. For vectors that are columns,
    /// transpose both views.
    ///
    /// ```
    /// use trapmat_core::{Direction, Matrix, Operator, View, ViewMut};
    ///
    /// // M·V, for a V that is stored row after row.
    /// let m = Matrix::from_vec(1, 2, vec![1.0, 10.0])?;
    /// let (v, mut mv) = ([1.0, 2.0, 3.0, 4.0, 5.0, 6.0], [0.0; 3]);
    /// let (xs, ys) = (View::row_major(&v, 2, 3)?, ViewMut::row_major(&mut mv, 1, 3)?);
    /// m.apply_view_into(Direction::Forward, xs.transpose(), ys.transpose())?;
    /// assert_eq!(mv, [41.0, 52.0, 63.0]);
    /// # Ok::<(), trapmat_core::Error>(())
    /// ```
    fn apply_view_into(
        &self,
        direction: Direction,
        xs: View<'_, W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        strided::multiply(Shape::new(self, direction, xs.rows()), self, Some(xs), ys)
    }

    /// Replaces each row of `xs` by its product with a square matrix. It takes a buffer of a few
    /// vectors for each thread. After an error, each row is either its input or its result.
    fn apply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()> {
        strided::check_square(self)?;
        strided::multiply_in_place(self, direction, xs)
    }

    /// The product with each of some sparse rows, as the rows of a new matrix.
    ///
    /// The rows are never all made dense. If they are many and very sparse, the operator is made
    /// dense instead, 16 of its rows at a time. So the result equals that of the dense input
    /// within rounding, and **not to the bit**. The threads and the backend change no bit, but
    /// the other rows and a memory limit that leaves no space for those 16 rows can.
    fn apply_sparse(&self, direction: Direction, xs: SparseRows<'_, W>) -> Result<Matrix<W, L>>
    where
        W: Real,
    {
        let shape = Shape::new(self, direction, xs.rows());
        check_length("the length of an input vector", shape.input, xs.cols())?;
        collect(self, shape, |ys| self.apply_sparse_into(direction, xs, ys))
    }

    /// Does what [`apply_sparse`](Self::apply_sparse) does, and writes the products to the rows of
    /// `ys`.
    fn apply_sparse_into(
        &self,
        direction: Direction,
        xs: SparseRows<'_, W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()>
    where
        W: Real,
    {
        self.apply_sparse_with(direction, xs, ys, Control::NONE)
    }

    /// Does what [`apply_sparse_into`](Self::apply_sparse_into) does, with a flag that stops it and a
    /// limit.
    #[doc(hidden)]
    fn apply_sparse_with(
        &self,
        direction: Direction,
        xs: SparseRows<'_, W>,
        ys: ViewMut<'_, W>,
        control: Control<'_>,
    ) -> Result<()>
    where
        W: Real,
    {
        sparse::multiply_sparse(self, direction, xs, ys, control)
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

/// A new matrix of products, which `fill` writes.
fn collect<W: Word, L: Layout<W>>(
    operator: &(impl Operator<W, L> + ?Sized),
    shape: Shape,
    fill: impl FnOnce(ViewMut<'_, W>) -> Result<()>,
) -> Result<Matrix<W, L>> {
    let mut words = zeros("the product", shape.count, shape.output, operator.max_memory())?;
    fill(ViewMut::row_major(&mut words, shape.count, shape.output)?)?;
    let len = shape.direction.lengths(operator.rows(), operator.cols()).1;
    Matrix::from_words(shape.count, len, words)
}
