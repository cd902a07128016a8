//! Where the entries of a view lie.

use std::ops::Range;

use crate::error::check_length;
use crate::{Error, Result};

/// Entry `(i, j)` lies `i·down + j·across` words after entry `(0, 0)`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Strides {
    pub rows: usize,
    pub cols: usize,
    pub down: isize,
    pub across: isize,
}

impl Strides {
    pub fn new((rows, cols): (usize, usize), (down, across): (isize, isize)) -> Self {
        Self { rows, cols, down, across }
    }

    /// The strides of a matrix that lies row after row, in exactly `len` words.
    pub fn row_major(len: usize, rows: usize, cols: usize) -> Result<Self> {
        check_length("the length of the matrix's data", rows.saturating_mul(cols), len)?;
        Ok(Self::new((rows, cols), (cols as isize, 1)))
    }

    pub fn is_empty(self) -> bool {
        self.rows == 0 || self.cols == 0
    }

    /// The index of entry `(0, 0)` in a slice of `len` words whose first word is an entry too.
    pub fn origin(self, len: usize) -> Result<usize> {
        if self.is_empty() {
            return Ok(0);
        }
        let reach =
            |count: usize, stride: isize| (count as u128 - 1) * stride.unsigned_abs() as u128;
        let (tall, wide) = (reach(self.rows, self.down), reach(self.cols, self.across));
        if tall + wide >= len as u128 {
            return Err(Error::View(format!(
                "{self} reaches word {} of a slice of {len}",
                tall + wide
            )));
        }
        Ok((u128::from(self.down < 0) * tall + u128::from(self.across < 0) * wide) as usize)
    }

    /// Refuses strides under which two entries are one word.
    pub fn check_distinct(self) -> Result<()> {
        let (down, across) = (self.down.unsigned_abs(), self.across.unsigned_abs());
        let (mut divisor, mut rest) = (down, across);
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        // The nearest entries that meet are across/divisor rows and down/divisor columns apart.
        let overlaps = match divisor {
            0 => self.rows > 1 || self.cols > 1,
            _ => across / divisor < self.rows && down / divisor < self.cols,
        };
        match overlaps && !self.is_empty() {
            true => Err(Error::View(format!("{self} has entries that overlap"))),
            false => Ok(()),
        }
    }

    /// The words from entry `(0, 0)` to this entry. Panics outside the matrix.
    #[inline]
    pub fn offset(self, row: usize, col: usize) -> isize {
        assert!(row < self.rows && col < self.cols, "entry ({row}, {col}) of {self}");
        self.offset_unchecked(row, col)
    }

    #[inline(always)]
    pub fn offset_unchecked(self, row: usize, col: usize) -> isize {
        (row as isize)
            .wrapping_mul(self.down)
            .wrapping_add((col as isize).wrapping_mul(self.across))
    }

    pub fn transpose(self) -> Self {
        Self::new((self.cols, self.rows), (self.across, self.down))
    }

    /// The offset and the strides of a block.
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Result<(isize, Self)> {
        let fits = |range: &Range<usize>, len| range.start <= range.end && range.end <= len;
        if !(fits(&rows, self.rows) && fits(&cols, self.cols)) {
            return Err(Error::View(format!("{self} has no rows {rows:?} and columns {cols:?}")));
        }
        let block = Self { rows: rows.len(), cols: cols.len(), ..self };
        Ok((if block.is_empty() { 0 } else { self.offset(rows.start, cols.start) }, block))
    }

    pub fn has_contiguous_rows(self) -> bool {
        self.across == 1 || self.cols <= 1 || self.rows == 0
    }

    pub fn is_row_major(self) -> bool {
        self.is_empty()
            || (self.has_contiguous_rows() && (self.rows == 1 || self.down == self.cols as isize))
    }
}

impl std::fmt::Display for Strides {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { rows, cols, down, across } = self;
        write!(f, "a {rows}×{cols} view with strides ({down}, {across})")
    }
}
