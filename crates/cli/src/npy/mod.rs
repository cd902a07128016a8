//! NumPy's `.npy` format: a header, then the entries.

mod element;
mod header;

pub use element::{Element, Stored};
pub use header::{Header, MAGIC};
