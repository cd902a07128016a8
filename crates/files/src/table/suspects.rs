//! Columns of numbers that may be an index or a label, and not data.

use super::SURVEYED_ROWS;
use super::column::Column;

/// Names, or last words of names, that such columns have.
const NAMES: &[&str] = &[
    "id", "ids", "idx", "index", "label", "labels", "class", "target", "targets", "category",
    "row", "rowid", "key",
];

/// What has been seen of the numbers in one column.
#[derive(Clone, Copy, Default)]
pub struct Trend {
    rows: usize,
    /// The numbers that are stored or written as integers.
    integers: usize,
    first: f64,
    /// Whether some number breaks the count up from the first, and whether some differs from it.
    stops_counting: bool,
    varies: bool,
}

impl Trend {
    pub fn see(&mut self, value: f64, is_integer: bool) {
        if self.rows == 0 {
            self.first = value.trunc();
        }
        self.integers += usize::from(is_integer);
        self.stops_counting |= value != self.first + self.rows as f64 || value.abs() >= 1e15;
        self.varies |= value != self.first;
        self.rows += 1;
    }

    /// Whether more rows need not be seen. In a column that `is_typed`, no fraction follows integers.
    pub fn is_settled(&self, is_typed: bool) -> bool {
        let is_known = self.integers < self.rows || (is_typed && self.varies);
        self.rows >= SURVEYED_ROWS && self.stops_counting && is_known
    }
}

/// The indices among `columns` of those that may not be data, each with the reason. In one part of a
/// folder, a label may have just one value.
pub fn find(columns: &[(&Column, Trend)], is_part: bool) -> Vec<(usize, String)> {
    let fractional = columns.iter().filter(|(_, trend)| 2 * trend.integers < trend.rows).count();
    let reason = |i: usize| {
        let (column, trend) = columns[i];
        let is_outer = i == 0 || i + 1 == columns.len();
        let is_named = NAMES.contains(&&*column.last_word())
            || ["Unnamed: ", "__index_level_"].iter().any(|start| column.name.starts_with(start));
        let telling_rows = if is_outer && trend.first <= 1.0 { 3 } else { 6 };
        if !trend.stops_counting && trend.rows >= telling_rows {
            Some(format!("counts up from {}, so it may be an index", trend.first))
        } else if is_named {
            Some("is named as an index or a label is".into())
        } else if is_outer
            && trend.rows >= 3
            && trend.integers == trend.rows
            && (trend.varies || is_part)
            && fractional + 2 >= columns.len().max(4)
        {
            let why = "holds only integers where the others do not";
            Some(format!("{why}, so it may be an index or a label"))
        } else {
            None
        }
    };
    (0..columns.len()).filter_map(|i| Some((i, reason(i)?))).collect()
}
