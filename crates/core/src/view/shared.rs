//! The view that reads.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use super::strides::Strides;
use crate::{Result, Word};

/// A borrowed matrix in any layout: by rows, by columns, or a slice of a larger one.
///
/// Over GF(2) its entries are the words of packed vectors. With the features of their names, the
/// matrices of `nalgebra`, `ndarray` and `faer` convert to views by `From`, without a copy.
///
/// ```
/// use trapmat_core::View;
///
/// let data = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0];
/// let by_columns = View::column_major(&data, 2, 3)?;
/// assert_eq!(by_columns.get(0, 1), 3.0);
/// assert_eq!(by_columns.block(1..2, 1..3)?.get(0, 1), 6.0);
/// assert!(View::strided(&data, (2, 3), (4, 1)).is_err());
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct View<'a, W> {
    pub(super) origin: *const W,
    pub(super) strides: Strides,
    borrow: PhantomData<&'a [W]>,
}

// SAFETY: a view only reads its entries, as a shared slice does.
unsafe impl<W: Sync> Send for View<'_, W> {}
// SAFETY: a view only reads its entries, so threads may share it.
unsafe impl<W: Sync> Sync for View<'_, W> {}

impl<'a, W: Word> View<'a, W> {
    /// # Safety
    /// Every entry must be valid to read, and not be written, for `'a`.
    pub(super) unsafe fn from_parts(origin: *const W, strides: Strides) -> Self {
        Self { origin, strides, borrow: PhantomData }
    }

    fn within(data: &'a [W], strides: Strides) -> Result<Self> {
        let origin = data.as_ptr().wrapping_add(strides.origin(data.len())?);
        // SAFETY: `origin` has checked that every entry is in the slice.
        Ok(unsafe { Self::from_parts(origin, strides) })
    }

    /// The matrix whose rows lie one after another.
    ///
    /// # Errors
    /// If there are not `rows × cols` entries.
    pub fn row_major(data: &'a [W], rows: usize, cols: usize) -> Result<Self> {
        Self::within(data, Strides::row_major(data.len(), rows, cols)?)
    }

    /// The matrix whose columns lie one after another.
    ///
    /// # Errors
    /// If there are not `rows × cols` entries.
    pub fn column_major(data: &'a [W], rows: usize, cols: usize) -> Result<Self> {
        Self::row_major(data, cols, rows).map(Self::transpose)
    }

    /// The matrix of `shape = (rows, cols)` whose next row is `strides.0` words on, and whose next
    /// column is `strides.1`. A stride may be zero, or negative to run backwards. The entry that
    /// lies lowest in memory is `data[0]`.
    ///
    /// # Errors
    /// If an entry would lie past the end of `data`.
    pub fn strided(data: &'a [W], shape: (usize, usize), strides: (isize, isize)) -> Result<Self> {
        Self::within(data, Strides::new(shape, strides))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.strides.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.strides.cols
    }

    /// One entry. Panics outside the matrix, as indexing does.
    #[inline]
    pub fn get(&self, row: usize, col: usize) -> W {
        // SAFETY: `offset` has checked that this is an entry.
        unsafe { *self.origin.offset(self.strides.offset(row, col)) }
    }

    /// The transpose, of the same memory.
    #[must_use]
    pub fn transpose(self) -> Self {
        Self { strides: self.strides.transpose(), ..self }
    }

    /// Some consecutive rows and columns.
    ///
    /// # Errors
    /// If a range falls, or passes the end.
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Result<Self> {
        let (offset, strides) = self.strides.block(rows, cols)?;
        Ok(Self { origin: self.origin.wrapping_offset(offset), strides, ..self })
    }

    /// All the entries, if they lie row after row with no gap.
    pub fn as_slice(&self) -> Option<&'a [W]> {
        if self.strides.is_empty() {
            return Some(&[]);
        }
        self.strides.is_row_major().then(|| {
            // SAFETY: these words are exactly the entries.
            unsafe { std::slice::from_raw_parts(self.origin, self.rows() * self.cols()) }
        })
    }

    /// The address of entry `(0, 0)`, and the two strides.
    #[doc(hidden)]
    pub fn raw_parts(&self) -> (*const W, isize, isize) {
        (self.origin, self.strides.down, self.strides.across)
    }

    pub(crate) fn has_contiguous_rows(&self) -> bool {
        self.strides.has_contiguous_rows()
    }

    /// The `count` rows from number `start` on. Panics outside the matrix.
    pub(crate) fn band(self, start: usize, count: usize) -> Self {
        self.block(start..start + count, 0..self.cols()).expect("the rows are in the view")
    }
}
