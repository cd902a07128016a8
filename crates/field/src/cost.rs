//! What the planners take a row to cost, in nanoseconds for each vector. These are estimates, of about
//! the size that Zen 3 and Zen 4 cores show. Changing them changes new plans, and no stored one.

use crate::FieldId;

/// The costs over one field, for one vector at a time or for large batches.
#[derive(Debug, Clone, Copy)]
pub struct Rates {
    dense: f64,
    sparse: f64,
    /// The cost of a row, before its first entry.
    row: f64,
    entry_bits: u64,
    is_batch: bool,
}

/// A dense matrix of at most this many bytes stays in the last cache.
const CACHED_BYTES: f64 = (1 << 24) as f64;

impl Rates {
    /// The rates over `field`. A batch reads each table once for many vectors.
    pub fn new(field: &FieldId, is_batch: bool) -> Self {
        let entry_bits = field.entry_bits();
        let (dense, sparse, row) = match (entry_bits, is_batch) {
            (1, false) => (0.007, 0.45, 8.0),
            (1, true) => (0.0007, 0.008, 0.1),
            (8, false) => (0.1, 1.4, 20.0),
            (8, true) => (0.04, 0.4, 2.0),
            (16, _) => (2.5, 2.5, 30.0),
            (32, false) => (0.25, 1.0, 18.0),
            (32, true) => (0.1, 0.3, 4.0),
            (64, _) => (0.8, 1.6, 25.0),
            _ => (20.0, 30.0, 20.0),
        };
        Self { dense, sparse, row, entry_bits, is_batch }
    }

    /// The rates with a dense entry `factor` times as dear, which gives plans that store fewer.
    #[must_use]
    pub fn sparing(self, factor: f64) -> Self {
        Self { dense: factor * self.dense, ..self }
    }

    /// The time of a dense row.
    pub fn dense_row(self, cols: usize) -> f64 {
        self.row + self.dense * cols as f64
    }

    /// The time of a row of noise.
    pub fn sparse_row(self, weight: usize) -> f64 {
        self.row + self.sparse * weight as f64
    }

    /// Whether a plan of this time is clearly faster than a dense tall matrix. The fastest dense
    /// kernels wait for memory, so they gain more than any plan from a matrix that stays in cache.
    pub fn beats_dense(self, (rows, cols): (usize, usize), time: f64) -> bool {
        let is_cached = rows as f64 * cols as f64 * self.entry_bits as f64 / 8.0 <= CACHED_BYTES;
        let margin = if is_cached && !self.is_batch && matches!(self.entry_bits, 1 | 32) {
            1.9
        } else if self.entry_bits == 1 && !self.is_batch {
            1.3
        } else {
            1.15
        };
        margin * time < rows as f64 * self.dense_row(cols)
    }
}
