//! What all tables share, whatever their format. A reader describes its columns, fields or arrays as
//! [`Column`]s, and [`Table::choose`] picks the vector or stops.

pub mod cell;
mod choice;
mod column;
pub mod kept;
#[cfg(any(feature = "archives", feature = "parquet"))]
pub mod side_by_side;
mod suspects;
mod tally;
pub mod vector_text;

pub use choice::{Picked, Table};
pub use column::{Column, Content, NESTED, Role, SPARSE, check_width, mark_sparse};
#[cfg(any(feature = "archives", feature = "parquet", feature = "safetensors"))]
pub use suspects::Trend;
pub use tally::Tally;

/// The first rows, by which a column is judged. A reader goes on while they leave the answer open.
pub const SURVEYED_ROWS: usize = 1000;
