//! The view that writes.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Range;

use super::shared::View;
use super::strides::Strides;
use crate::{Result, Word};

/// A [`View`] that can be written. No two of its entries overlap.
///
/// ```
/// use trapmat_core::ViewMut;
///
/// let mut data = [0.0; 6];
/// ViewMut::column_major(&mut data, 2, 3)?.set(0, 1, 7.0);
/// assert_eq!(data[2], 7.0);
/// assert!(ViewMut::strided(&mut data, (2, 3), (2, 1)).is_err());
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Debug)]
pub struct ViewMut<'a, W> {
    pub(super) origin: *mut W,
    pub(super) strides: Strides,
    borrow: PhantomData<&'a mut [W]>,
}

// SAFETY: a view is the only way to its entries, as a mutable slice is.
unsafe impl<W: Send> Send for ViewMut<'_, W> {}
// SAFETY: a shared reference to a view only reads.
unsafe impl<W: Sync> Sync for ViewMut<'_, W> {}

impl<'a, W: Word> ViewMut<'a, W> {
    /// # Safety
    /// The entries must be distinct, valid to read and write, and not otherwise used, for `'a`.
    pub(super) unsafe fn from_parts(origin: *mut W, strides: Strides) -> Self {
        Self { origin, strides, borrow: PhantomData }
    }

    fn within(data: &'a mut [W], strides: Strides) -> Result<Self> {
        let origin = strides.origin(data.len())?;
        strides.check_distinct()?;
        // SAFETY: the entries were just found to be in the slice, and distinct.
        Ok(unsafe { Self::from_parts(data.as_mut_ptr().wrapping_add(origin), strides) })
    }

    /// Does what [`View::row_major`] does, for a view that writes.
    pub fn row_major(data: &'a mut [W], rows: usize, cols: usize) -> Result<Self> {
        let strides = Strides::row_major(data.len(), rows, cols)?;
        Self::within(data, strides)
    }

    /// Does what [`View::column_major`] does, for a view that writes.
    pub fn column_major(data: &'a mut [W], rows: usize, cols: usize) -> Result<Self> {
        Self::row_major(data, cols, rows).map(Self::transpose)
    }

    /// Does what [`View::strided`] does, for a view that writes.
    ///
    /// # Errors
    /// Also if two entries would be the same word.
    pub fn strided(
        data: &'a mut [W],
        shape: (usize, usize),
        strides: (isize, isize),
    ) -> Result<Self> {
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

    /// Sets one entry. Panics outside the matrix, as indexing does.
    #[inline]
    pub fn set(&mut self, row: usize, col: usize, entry: W) {
        // SAFETY: `offset` has checked that this is an entry.
        unsafe { *self.origin.offset(self.strides.offset(row, col)) = entry }
    }

    /// The same entries, to read.
    pub fn view(&self) -> View<'_, W> {
        // SAFETY: nothing writes while `self` is borrowed.
        unsafe { View::from_parts(self.origin, self.strides) }
    }

    /// The same entries for a shorter time, so that a call does not use this view up.
    pub fn view_mut(&mut self) -> ViewMut<'_, W> {
        ViewMut { origin: self.origin, strides: self.strides, borrow: PhantomData }
    }

    /// The transpose, of the same memory.
    #[must_use]
    pub fn transpose(self) -> Self {
        Self { strides: self.strides.transpose(), ..self }
    }

    /// Does what [`View::block`] does, for a view that writes.
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Result<Self> {
        let (offset, strides) = self.strides.block(rows, cols)?;
        Ok(Self { origin: self.origin.wrapping_offset(offset), strides, ..self })
    }

    /// All the entries, if they lie row after row with no gap.
    pub fn as_mut_slice(&mut self) -> Option<&mut [W]> {
        match self.view().as_slice()?.len() {
            0 => Some(&mut []),
            // SAFETY: these words are exactly the entries.
            len => Some(unsafe { std::slice::from_raw_parts_mut(self.origin, len) }),
        }
    }

    /// The rows before number `row`, and the others.
    ///
    /// # Errors
    /// If `row` is past the end.
    pub fn split_at_row(self, row: usize) -> Result<(Self, Self)> {
        // Each row goes to one part, and `self` is used up.
        let twin = Self { origin: self.origin, strides: self.strides, borrow: PhantomData };
        let (rows, cols) = (self.rows(), self.cols());
        Ok((twin.block(0..row, 0..cols)?, self.block(row..rows, 0..cols)?))
    }

    /// The rows in bands of `height`, which must be positive. The last may be shorter.
    #[doc(hidden)]
    pub fn bands(self, height: usize) -> impl Iterator<Item = Self> {
        (0..self.rows()).step_by(height).map(move |start| {
            // Each row is in one band, and `self` is used up.
            let whole = Self { origin: self.origin, strides: self.strides, borrow: PhantomData };
            let rows = start..self.rows().min(start.saturating_add(height));
            whole.block(rows, 0..self.cols()).expect("the rows are in the view")
        })
    }
}
