//! Sparse rows, and their products with an operator.

mod product;
mod rows;

pub use product::{MAX_OPTIONAL_STRIP_COLS, multiply_sparse, strips_cost};
pub use rows::{SparseIndex, SparseRows};
