//! Operators made of others: `A·B`, `A + B`, `c·A`, `Aᵀ`, and pointers.

mod arithmetic;
mod pointers;
mod product;
mod rows;
mod scaled;
mod stoppable;
mod sum;
mod transposed;
mod wrapper;

pub use arithmetic::VectorArithmetic;
pub use product::Product;
pub use scaled::{Scaled, scaled_over};
pub use stoppable::Stoppable;
pub use sum::{Sum, sum_over};
pub use transposed::Transposed;
