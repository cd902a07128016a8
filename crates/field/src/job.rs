//! What a part of a plan is asked to do.

use trapmat_core::Direction;

/// How the vectors of a product lie in memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// One vector.
    Vector,
    /// As many vectors as the kernels have lanes, side by side: entry 0 of each, then entry 1 of each, and so on.
    Panel,
}

/// Which product to take, and how.
#[derive(Debug, Clone, Copy)]
pub struct Job {
    /// Whether the product is with the matrix or with its transpose.
    pub direction: Direction,
    /// How the input and the output lie.
    pub form: Form,
    /// Whether it may allocate and use other threads.
    pub parallel: bool,
}
