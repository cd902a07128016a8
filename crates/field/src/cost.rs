//! What the planners take a row to cost: nanoseconds for one vector, measured on a Zen 4 core with
//! the tables streaming from memory. Changing these changes new plans, and no stored one.

use crate::FieldId;

/// For a dense entry, a sparse entry, and a row before its first entry.
fn times(field: &FieldId) -> (f64, f64, f64) {
    match field.entry_bits() {
        1 => (0.007, 0.45, 8.0),
        8 => (0.25, 1.4, 20.0),
        16 => (2.5, 2.5, 30.0),
        32 => (0.25, 1.0, 18.0),
        64 => (0.8, 1.6, 25.0),
        _ => (20.0, 30.0, 20.0),
    }
}

/// The time of a dense row.
pub fn dense_row_time(field: &FieldId, cols: usize) -> f64 {
    let (entry, _, row) = times(field);
    row + entry * cols as f64
}

/// The time of a row of noise.
pub fn sparse_row_time(field: &FieldId, weight: usize) -> f64 {
    let (_, entry, row) = times(field);
    row + entry * weight as f64
}
