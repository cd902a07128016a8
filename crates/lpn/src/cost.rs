//! The time that a plan should take.

use trapmat_field::internal::Rates;

use crate::LpnLevel;
use crate::census::layers;

/// The nanoseconds that the product with one vector should take.
pub(crate) fn time(rates: Rates, rows: usize, cols: usize, levels: &[LpnLevel]) -> f64 {
    let time = layers(rows, cols, levels).into_iter().map(|(layer, level)| match level {
        Some(LpnLevel::LowRank { weight, .. }) => layer.rows() as f64 * rates.sparse_row(weight),
        Some(LpnLevel::Blocks { .. }) => 0.0,
        None => layer.rows() as f64 * rates.dense_row(layer.cols),
    });
    time.sum()
}
