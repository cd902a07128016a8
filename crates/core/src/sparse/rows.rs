//! A borrowed matrix in compressed sparse rows.

use std::fmt::Display;
use std::ops::Range;

use crate::error::check_length;
use crate::{Error, Result};

mod sealed {
    pub trait Sealed: bytemuck::Pod + Ord + std::fmt::Display + TryInto<usize> {}
}

/// An integer of 32 or 64 bits, signed or not.
pub trait SparseIndex: sealed::Sealed {}

macro_rules! indices {
    ($($type:ty),*) => {$(
        impl sealed::Sealed for $type {}
        impl SparseIndex for $type {}
    )*};
}

indices!(i32, u32, i64, u64, usize);

/// Indices that are known not to be negative.
#[derive(Debug, Clone, Copy)]
enum Indices<'a> {
    Short(&'a [u32]),
    Long(&'a [u64]),
}

impl<'a> Indices<'a> {
    fn new<I: SparseIndex>(indices: &'a [I]) -> Self {
        match size_of::<I>() {
            4 => Self::Short(bytemuck::cast_slice(indices)),
            _ => Self::Long(bytemuck::cast_slice(indices)),
        }
    }

    #[inline(always)]
    fn get(self, i: usize) -> usize {
        match self {
            Self::Short(indices) => indices[i] as usize,
            Self::Long(indices) => indices[i] as usize,
        }
    }
}

/// A borrowed matrix in compressed sparse rows (CSR), as SciPy and `sprs` keep one. It is checked
/// once, when it is made.
///
/// The columns of a row may come in any order, and entries at the same index add up.
///
/// ```
/// use trapmat_core::{Direction, Matrix, Operator, SparseRows};
///
/// // The rows (0, 0, 5) and (1, 2, 0).
/// let xs = SparseRows::new(3, &[0, 1, 3], &[2, 1, 0], &[5.0, 2.0, 1.0])?;
/// let m = Matrix::from_vec(1, 3, vec![1.0, 10.0, 100.0])?;
/// assert_eq!(m.apply_sparse(Direction::Forward, xs)?.as_slice(), [500.0, 21.0]);
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct SparseRows<'a, T> {
    /// The first of `starts` that belongs to this matrix.
    first: usize,
    rows: usize,
    cols: usize,
    starts: Indices<'a>,
    /// What `starts` calls the first of `columns` and `values`.
    base: usize,
    columns: Indices<'a>,
    values: &'a [T],
}

fn refuse<R>(reason: impl Display) -> Result<R> {
    Err(Error::Sparse(reason.to_string()))
}

impl<'a, T: Copy> SparseRows<'a, T> {
    /// The matrix of `cols` columns whose row `i` has `values[k]` in column `columns[k]`, for each
    /// `k` from `starts[i]` up to `starts[i + 1]`.
    ///
    /// # Errors
    /// If `starts` is empty, falls or leaves `values`; if a column is out of range; or if `columns`
    /// and `values` differ in length.
    pub fn new<S: SparseIndex, I: SparseIndex>(
        cols: usize,
        starts: &'a [S],
        columns: &'a [I],
        values: &'a [T],
    ) -> Result<Self> {
        Self::from_base(cols, (starts, 0), columns, values)
    }

    fn from_base<S: SparseIndex, I: SparseIndex>(
        cols: usize,
        (starts, base): (&'a [S], usize),
        columns: &'a [I],
        values: &'a [T],
    ) -> Result<Self> {
        check_length("the number of column indices", values.len(), columns.len())?;
        let (Some(&first), Some(&last)) = (starts.first(), starts.last()) else {
            return refuse("there is no row pointer; n rows have n + 1");
        };
        if let Some(row) = starts.windows(2).position(|pair| pair[0] > pair[1]) {
            let (from, to) = (starts[row], starts[row + 1]);
            return refuse(format_args!("the row pointer falls from {from} to {to} in row {row}"));
        }
        let index = |start: S| start.try_into().ok()?.checked_sub(base);
        let Some(used) = index(first).zip(index(last)).and_then(|(a, b)| columns.get(a..b)) else {
            let count = values.len();
            return refuse(format_args!("the rows run from entry {first} to {last}, of {count}"));
        };
        let is_inside = |&col: &I| col.try_into().is_ok_and(|col: usize| col < cols);
        if let Some(col) = used.iter().find(|col| !is_inside(col)) {
            return refuse(format_args!("there is no column {col} among {cols}"));
        }
        let (rows, starts, columns) =
            (starts.len() - 1, Indices::new(starts), Indices::new(columns));
        Ok(Self { first: 0, rows, cols, starts, base, columns, values })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The number of entries that are stored.
    pub fn stored(&self) -> usize {
        self.start(self.rows) - self.start(0)
    }

    /// Some consecutive rows, with no second check of their entries.
    ///
    /// # Errors
    /// If the range falls, or passes the end.
    pub fn band(self, rows: Range<usize>) -> Result<Self> {
        if rows.start > rows.end || rows.end > self.rows {
            return refuse(format_args!("there are no rows {rows:?} among {}", self.rows));
        }
        Ok(Self { first: self.first + rows.start, rows: rows.len(), ..self })
    }

    #[inline(always)]
    fn start(&self, row: usize) -> usize {
        self.starts.get(self.first + row) - self.base
    }

    /// The column and the value of each stored entry of a row. Panics outside the matrix, as
    /// indexing does.
    #[inline(always)]
    pub fn row(
        &self,
        row: usize,
    ) -> impl ExactSizeIterator<Item = (usize, T)> + Clone + use<'a, T> {
        assert!(row < self.rows, "row {row} of a matrix with {} rows", self.rows);
        let (span, columns) = (self.start(row)..self.start(row + 1), self.columns);
        span.clone().zip(&self.values[span]).map(move |(k, &value)| (columns.get(k), value))
    }
}

/// A matrix of `sprs`, without a copy. One in compressed columns is refused: transpose it.
#[cfg(feature = "sprs")]
impl<'a, T: Copy, I, S, Starts, Columns, Values>
    TryFrom<&'a sprs::CsMatBase<T, I, Starts, Columns, Values, S>> for SparseRows<'a, T>
where
    I: SparseIndex + sprs::SpIndex,
    S: SparseIndex + sprs::SpIndex,
    Starts: std::ops::Deref<Target = [S]>,
    Columns: std::ops::Deref<Target = [I]>,
    Values: std::ops::Deref<Target = [T]>,
{
    type Error = Error;

    fn try_from(m: &'a sprs::CsMatBase<T, I, Starts, Columns, Values, S>) -> Result<Self> {
        if !m.is_csr() {
            return refuse("it is stored by columns; call `to_csr` first");
        }
        // A slice of rows keeps the pointers of the whole matrix.
        let starts = m.indptr().into_raw_storage();
        let base = starts.first().map_or(0, |start| start.index());
        Self::from_base(m.cols(), (starts, base), m.indices(), m.data())
    }
}
