//! The time that a plan should take, from measured constants.

use trapmat_field::FieldId;

use crate::LpnLevel;
use crate::census::layers;

/// Nanoseconds for one vector, with the tables streaming from memory on a Zen 4 core.
#[derive(Clone, Copy)]
pub(crate) struct Costs {
    dense_entry: f64,
    sparse_entry: f64,
    /// What a row costs before its first entry.
    row: f64,
}

impl Costs {
    pub fn of(field: &FieldId) -> Self {
        let (dense_entry, sparse_entry, row) = match field.entry_bits() {
            1 => (0.005, 0.22, 3.0),
            8 => (0.08, 0.6, 15.0),
            16 => (0.4, 1.0, 20.0),
            32 => (0.16, 0.5, 8.0),
            64 => (0.4, 1.0, 15.0),
            _ => (20.0, 30.0, 20.0),
        };
        Self { dense_entry, sparse_entry, row }
    }

    pub fn dense_row(self, cols: usize) -> f64 {
        self.row + self.dense_entry * cols as f64
    }

    pub fn sparse_row(self, weight: usize) -> f64 {
        self.row + self.sparse_entry * weight as f64
    }

    pub fn plan(self, rows: usize, cols: usize, levels: &[LpnLevel]) -> f64 {
        let layers = layers(rows, cols, levels).into_iter();
        let time = layers.map(|(layer, level)| match level {
            Some(LpnLevel::LowRank { weight, .. }) => layer.rows() as f64 * self.sparse_row(weight),
            Some(LpnLevel::Blocks { .. }) => 0.0,
            None => layer.rows() as f64 * self.dense_row(layer.cols),
        });
        time.sum()
    }
}
