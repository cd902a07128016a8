//! What a planner is asked for.

use trapmat_core::Result;
use trapmat_core::internal::check_dimension;

use crate::cost::Rates;
use crate::{FieldId, Hardness};

/// What a new finite-field matrix must be, whatever its family. Each family's spec has a function
/// `planned`, which takes a request and a seed, and chooses the fastest plan that meets it.
///
/// ```
/// use trapmat_field::{Hardness, Prime32, Request};
///
/// let one = Request::new(Prime32::BABY_BEAR, 4096, 4096, Hardness::Bits(128));
/// assert_ne!(one.clone().for_batches(), one);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The field.
    pub field: FieldId,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// Whom the matrix must fool.
    pub hardness: Hardness,
    is_batch: bool,
    takes_any_seed: bool,
}

impl Request {
    /// A request for a matrix that will multiply one vector at a time. `planned` checks it.
    pub fn new(field: impl Into<FieldId>, rows: usize, cols: usize, hardness: Hardness) -> Self {
        Self { field: field.into(), rows, cols, hardness, is_batch: false, takes_any_seed: false }
    }

    /// The request for a matrix that will multiply hundreds of vectors at a time. Other plans are
    /// the fastest then, and dense is so up to a larger size. Another plan gives another matrix.
    #[must_use]
    pub fn for_batches(self) -> Self {
        Self { is_batch: true, ..self }
    }

    /// Allows any seed. The front ends call this, since they warn of a seed that can be guessed and do
    /// not refuse it.
    #[doc(hidden)]
    #[must_use]
    pub fn with_any_seed(self) -> Self {
        Self { takes_any_seed: true, ..self }
    }

    #[doc(hidden)]
    pub fn takes_any_seed(&self) -> bool {
        self.takes_any_seed
    }

    /// The costs to plan with.
    #[doc(hidden)]
    pub fn rates(&self) -> Rates {
        Rates::new(&self.field, self.is_batch)
    }

    /// The longer side and the shorter, if both are valid.
    #[doc(hidden)]
    pub fn tall(&self) -> Result<(usize, usize)> {
        tall(self.rows, self.cols)
    }
}

/// The longer side and the shorter, if both are valid.
pub fn tall(rows: usize, cols: usize) -> Result<(usize, usize)> {
    check_dimension("the number of rows", rows)?;
    check_dimension("the number of columns", cols)?;
    Ok((rows.max(cols), rows.min(cols)))
}
