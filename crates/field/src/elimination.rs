//! Gaussian elimination: rank, determinant, inverse, solutions and the null space.

use trapmat_core::internal::{check_length, zeros};
use trapmat_core::{Error, Layout, Matrix, Operator, Result};

use crate::kernels::Kernels;
use crate::{DenseMatrix, Field};

/// The rows of `[M | R]` under elimination. `R` starts on a new word.
struct Tableau<'a, F: Field> {
    field: F,
    kernels: &'a dyn Kernels<F::Word>,
    words: Vec<F::Word>,
    stride: usize,
    /// The words of `M` in a row.
    left: usize,
    /// The column of each row's leading one.
    pivots: Vec<usize>,
    /// The product of the pivots, with the sign of the row exchanges.
    volume: F::Word,
}

impl<'a, F: Field> Tableau<'a, F> {
    /// The row echelon form of `m`, with `extra` more columns that `fill(row, words)` writes.
    fn new(
        m: &'a DenseMatrix<F>,
        extra: usize,
        fill: impl Fn(usize, &mut [F::Word]),
    ) -> Result<Self> {
        let left = F::Layout::words(m.cols());
        let stride = left.saturating_add(F::Layout::words(extra));
        let mut words = zeros("the elimination", m.rows(), stride, m.max_memory())?;
        for (i, row) in words.chunks_exact_mut(stride.max(1)).enumerate() {
            row[..left].copy_from_slice(m.matrix.row(i));
            fill(i, &mut row[left..]);
        }
        let (field, kernels) = (m.field(), &*m.engine.kernels);
        let mut this =
            Self { field, kernels, words, stride, left, pivots: Vec::new(), volume: 1.into() };
        for col in 0..m.cols() {
            if this.pivots.len() == m.rows() {
                break;
            }
            this.clear_below(col, m.rows());
        }
        Ok(this)
    }

    fn row(&self, row: usize) -> &[F::Word] {
        &self.words[row * self.stride..][..self.stride]
    }

    fn clear_below(&mut self, col: usize, rows: usize) {
        let (field, stride, top) = (self.field, self.stride, self.pivots.len());
        let entry = |row| (row, F::Layout::get(self.row(row), col));
        let Some((found, pivot)) = (top..rows).map(entry).find(|&(_, x)| x != 0.into()) else {
            return;
        };
        let (pivot_row, below) = self.words[top * stride..].split_at_mut(stride);
        if found != top {
            pivot_row.swap_with_slice(&mut below[(found - top - 1) * stride..][..stride]);
            self.volume = field.neg(self.volume);
        }
        self.volume = field.mul(self.volume, pivot);
        if let Some(inverse) = field.inv(pivot).filter(|&inverse| inverse != 1.into()) {
            let old = pivot_row.to_vec();
            self.kernels.add_scaled(field.sub(inverse, 1.into()), &old, pivot_row);
        }
        clear(field, self.kernels, pivot_row, col, below);
        self.pivots.push(col);
    }

    /// The reduced row echelon form.
    fn reduced(mut self) -> Self {
        for (row, &col) in self.pivots.iter().enumerate().rev() {
            let (above, rest) = self.words.split_at_mut(row * self.stride);
            clear(self.field, self.kernels, &rest[..self.stride], col, above);
        }
        self
    }
}

/// Subtracts from each of `rows` the multiple of `pivot_row` that zeroes its entry `col`.
fn clear<F: Field>(
    field: F,
    kernels: &dyn Kernels<F::Word>,
    pivot_row: &[F::Word],
    col: usize,
    rows: &mut [F::Word],
) {
    // The pivot row is zero before its pivot. A round length leaves the kernel no ragged end.
    let start = F::Layout::words(col + 1) - 1;
    let start = pivot_row.len().saturating_sub((pivot_row.len() - start).next_multiple_of(16));
    for row in rows.chunks_exact_mut(pivot_row.len()) {
        let entry = F::Layout::get(row, col);
        if entry != 0.into() {
            kernels.add_scaled(field.neg(entry), &pivot_row[start..], &mut row[start..]);
        }
    }
}

/// Each of these methods takes cubic time on one thread, and fails if its working copy would pass the
/// memory limit.
impl<F: Field> DenseMatrix<F> {
    /// The rank.
    pub fn rank(&self) -> Result<usize> {
        Ok(Tableau::new(self, 0, |_, _| ())?.pivots.len())
    }

    /// The determinant.
    ///
    /// # Errors
    /// If the matrix is not square.
    pub fn determinant(&self) -> Result<F::Word> {
        let n = self.side("determinant")?;
        let tableau = Tableau::new(self, 0, |_, _| ())?;
        Ok(if tableau.pivots.len() == n { tableau.volume } else { 0.into() })
    }

    /// The inverse.
    ///
    /// # Errors
    /// If the matrix is not square, or is singular.
    pub fn inverse(&self) -> Result<Self> {
        let n = self.side("inverse")?;
        let tableau = Tableau::new(self, n, |i, row| F::Layout::set(row, i, 1.into()))?;
        if tableau.pivots.len() < n {
            return Err(Error::Singular);
        }
        let tableau = tableau.reduced();
        let words = (0..n).flat_map(|i| &tableau.row(i)[tableau.left..]).copied().collect();
        Ok(self.like(Matrix::from_words(n, n, words)?))
    }

    /// An `x` with `M·x = b`, for a matrix of any shape. Where there are many, it is the one whose
    /// free entries are zero.
    ///
    /// # Errors
    /// If `b` has the wrong length, or there is no solution.
    pub fn solve(&self, b: &[F::Word]) -> Result<Vec<F::Word>> {
        check_length("the right-hand side's length", F::Layout::words(self.rows()), b.len())?;
        let fill = |i, row: &mut [F::Word]| row[0] = self.field().reduce(F::Layout::get(b, i));
        let tableau = Tableau::new(self, 1, fill)?.reduced();
        let value = |row| tableau.row(row)[tableau.left];
        if (tableau.pivots.len()..self.rows()).any(|row| value(row) != 0.into()) {
            return Err(Error::Inconsistent);
        }
        let mut x = zeros("the solution", 1, tableau.left, self.max_memory())?;
        tableau
            .pivots
            .iter()
            .enumerate()
            .for_each(|(row, &col)| F::Layout::set(&mut x, col, value(row)));
        Ok(x)
    }

    /// A matrix whose rows are a basis of the `x` with `M·x = 0`. Each row has a one at its own
    /// free column, and zeros at the other free columns.
    ///
    /// ```
    /// use trapmat_field::{DenseMatrix, Prime32};
    ///
    /// let m = DenseMatrix::from_words(Prime32::new(7)?, 1, 2, vec![1, 2])?;
    /// assert_eq!(m.null_space()?.as_matrix().as_slice(), [5, 1]);
    /// # Ok::<(), trapmat_field::Error>(())
    /// ```
    pub fn null_space(&self) -> Result<Self> {
        let tableau = Tableau::new(self, 0, |_, _| ())?.reduced();
        let (count, stride) = (self.cols() - tableau.pivots.len(), tableau.left);
        let mut words = zeros("the null space", count, stride, self.max_memory())?;
        let free = (0..self.cols()).filter(|col| tableau.pivots.binary_search(col).is_err());
        for (x, free) in words.chunks_exact_mut(stride.max(1)).zip(free) {
            F::Layout::set(x, free, 1.into());
            for (row, &col) in tableau.pivots.iter().enumerate() {
                F::Layout::set(x, col, self.field().neg(F::Layout::get(tableau.row(row), free)));
            }
        }
        Ok(self.like(Matrix::from_words(count, self.cols(), words)?))
    }

    fn side(&self, what: &'static str) -> Result<usize> {
        let (rows, cols) = (self.rows(), self.cols());
        if rows == cols { Ok(rows) } else { Err(Error::NotSquare { what, rows, cols }) }
    }
}
