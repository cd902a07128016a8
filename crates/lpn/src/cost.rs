//! The time that a plan should take.

use trapmat_field::FieldId;
use trapmat_field::internal::{dense_row_time, sparse_row_time};

use crate::LpnLevel;
use crate::census::layers;

/// Nanoseconds for one vector.
pub(crate) fn time(field: &FieldId, rows: usize, cols: usize, levels: &[LpnLevel]) -> f64 {
    let time = layers(rows, cols, levels).into_iter().map(|(layer, level)| match level {
        Some(LpnLevel::LowRank { weight, .. }) => {
            layer.rows() as f64 * sparse_row_time(field, weight)
        }
        Some(LpnLevel::Blocks { .. }) => 0.0,
        None => layer.rows() as f64 * dense_row_time(field, layer.cols),
    });
    time.sum()
}
