//! What each method provides.

use crate::job::Job;
use crate::ntt::LANES;

/// The shape of a Toeplitz matrix. Entry `(i, j)` is its diagonal number `i − j + cols − 1`.
#[derive(Debug, Clone, Copy)]
pub struct Diagonals {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// Whether it is square, and diagonals that lie `cols` apart are equal.
    pub is_circulant: bool,
}

impl Diagonals {
    /// The number of diagonals.
    pub fn count(self) -> usize {
        self.rows + self.cols - 1
    }

    /// The size of the least circulant that has the matrix in its corner and suits a transform.
    pub(super) fn period(self) -> usize {
        match self.is_circulant && self.cols.is_power_of_two() && self.cols >= LANES {
            true => self.cols,
            false => self.count().next_power_of_two().max(LANES),
        }
    }
}

/// One Toeplitz matrix, ready to multiply a vector of reduced entries.
pub trait Toeplitz<W>: Send + Sync {
    fn scratch_len(&self) -> usize;

    /// `y += T·x` or `y += Tᵀ·x`.
    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]);
}

/// Makes the matrix of some diagonals. It holds the tables that all of one shape share.
pub type Convolver<W> = Box<dyn Fn(&[W]) -> Box<dyn Toeplitz<W>> + Send + Sync>;
