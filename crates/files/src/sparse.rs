//! A sparse matrix from a file, held in compressed rows.

use trapmat_core::internal::{check_memory, zeros};
use trapmat_core::{Options, Real, SparseRows};

use crate::element::Element;
use crate::error::{Context, Result, ensure};

/// Sparse rows with rising columns, and no index twice.
#[derive(Debug, Clone)]
pub struct SparseTable<T> {
    cols: usize,
    starts: Vec<u64>,
    columns: Vec<u32>,
    values: Vec<T>,
}

/// Collects the entries of a sparse matrix, in any order.
pub struct Triples {
    shape: [usize; 2],
    entries: Vec<(u32, u32, f64)>,
    max_memory: u64,
}

impl Triples {
    /// Starts a collection of up to `most` entries. Nothing is allocated until they arrive.
    pub fn new(shape: [usize; 2], most: u64, options: &Options) -> Result<Self> {
        let fits = shape.iter().all(|&side| u32::try_from(side).is_ok());
        ensure!(fits, "its shape {shape:?} has a side of 2^32 or more");
        // The triples, and the compressed rows that are made of them.
        let bytes = (16 + 12) * u128::from(most) + 8 * shape[0] as u128;
        check_memory("the sparse matrix", bytes, options.max_memory)?;
        Ok(Self { shape, entries: Vec::new(), max_memory: options.max_memory })
    }

    /// Adds an entry. Its row and column are counted from 0.
    pub fn push(&mut self, row: usize, col: usize, value: f64) -> Result<()> {
        let [rows, cols] = self.shape;
        ensure!(
            row < rows && col < cols,
            "it has an entry in row {row}, column {col} (counted from 0) of a {rows}×{cols} matrix"
        );
        self.entries.push((row as u32, col as u32, value));
        Ok(())
    }

    /// Compresses the rows. Entries at the same index add up. Booleans stay at most 1.
    pub fn finish(mut self, element: Element) -> Result<SparseTable<f64>> {
        self.entries.sort_unstable_by_key(|&(row, col, value)| (row, col, value.to_bits()));
        let mut starts: Vec<u64> =
            zeros("the sparse matrix", 1, self.shape[0] + 1, self.max_memory)?;
        let (mut columns, mut values) =
            (Vec::with_capacity(self.entries.len()), Vec::with_capacity(self.entries.len()));
        for same in self.entries.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (row, col, _) = same[0];
            let sum = same.iter().map(|entry| entry.2).sum::<f64>();
            let value = Some(if element.is_boolean() { sum.min(1.0) } else { sum })
                .filter(|x| x.is_finite());
            values.push(value.with_context(|| {
                format!("row {row}, column {col} (counted from 0) is not a finite number")
            })?);
            columns.push(col);
            starts[row as usize + 1] += 1;
        }
        (1..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        Ok(SparseTable { cols: self.shape[1], starts, columns, values })
    }
}

impl<T: Real> SparseTable<T> {
    /// The table as the library takes it.
    pub fn rows(&self) -> SparseRows<'_, T> {
        SparseRows::new(self.cols, &self.starts, &self.columns, &self.values)
            .expect("it was checked")
    }

    /// A table of the same width with no rows.
    pub(crate) fn without_rows(&self) -> Self {
        Self { cols: self.cols, starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    /// Appends the rows of a table of the same width.
    pub(crate) fn append(&mut self, other: Self, options: &Options) -> Result<()> {
        let bytes = |table: &Self| 12 * table.values.len() as u128 + 8 * table.starts.len() as u128;
        check_memory("the sparse matrix", 2 * (bytes(self) + bytes(&other)), options.max_memory)?;
        let before = self.values.len() as u64;
        self.starts.extend(other.starts[1..].iter().map(|start| before + start));
        self.columns.extend(other.columns);
        self.values.extend(other.values);
        Ok(())
    }

    /// The same table with the nearest values of another type.
    pub(crate) fn convert<U: Real>(self) -> SparseTable<U> {
        let Self { cols, starts, columns, values } = self;
        let values = values.into_iter().map(|x| U::from_f64(x.to_f64())).collect();
        SparseTable { cols, starts, columns, values }
    }

    /// Writes the dense entries from number `first` on, counted row after row.
    pub(crate) fn spread(&self, first: usize, to: &mut [T]) {
        to.fill(T::from(0));
        for row in first / self.cols..(first + to.len()).div_ceil(self.cols) {
            for k in self.starts[row] as usize..self.starts[row + 1] as usize {
                let index = (row * self.cols + self.columns[k] as usize).wrapping_sub(first);
                if let Some(to) = to.get_mut(index) {
                    *to = self.values[k];
                }
            }
        }
    }
}
