//! What is asked of least squares, and what it gives.

use trapmat_haar::{Matrix, Result};

/// How far [`least_squares`](crate::least_squares()) goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Accuracy {
    /// Sketch and precondition, which is as accurate as a direct method.
    #[default]
    Full,
    /// Sketch and solve, with no iteration. For `n ≥ 32` columns the residual is above the least by
    /// 7% on average, with a standard deviation of `10/√n` percentage points. Fewer columns give less.
    Quick,
}

/// The result of [`least_squares`](crate::least_squares()).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// One column for each column of `b`.
    pub x: Matrix<f64>,
    /// The length of each column of `A·x − b`. It is infinite if it overflows.
    pub residual_norms: Vec<f64>,
    /// The number of independent columns in `A`, to within rounding.
    pub rank: usize,
    /// The steps of LSQR, over all the columns.
    pub iterations: usize,
    /// Whether `x` is known to be the shortest of the solutions that fit as well, to about six
    /// digits. It is false only if the rank is below the number of columns, and rounding errors in
    /// `A` could change which solution that is. `x` then still has the least residual.
    pub is_shortest: bool,
}

/// The solution for one column of `b`.
pub(super) struct Column {
    pub x: Vec<f64>,
    pub residual_norm: f64,
    pub iterations: usize,
    pub is_shortest: bool,
}

impl Solution {
    pub(super) fn from_columns(columns: &[Column], unknowns: usize, rank: usize) -> Result<Self> {
        Ok(Self {
            x: Matrix::from_fn(unknowns, columns.len(), |i, j| columns[j].x[i])?,
            residual_norms: columns.iter().map(|column| column.residual_norm).collect(),
            rank,
            iterations: columns.iter().map(|column| column.iterations).sum(),
            is_shortest: columns.iter().all(|column| column.is_shortest),
        })
    }
}
