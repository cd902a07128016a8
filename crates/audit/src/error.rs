//! Why a matrix cannot be judged.

/// Why a matrix cannot be judged.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AuditError {
    /// The matrix has too few entries for the tests to mean anything.
    #[error("a {rows}×{cols} matrix is too small to judge: it needs at least {least} entries")]
    TooSmall {
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        cols: usize,
        /// The fewest entries that can be judged.
        least: usize,
    },
    /// The matrix lacks a property that every matrix of the expected kind has.
    #[error("the matrix is of the wrong kind: {0}")]
    WrongKind(String),
    /// An entry is infinite or not a number.
    #[error("row {row}, column {col} (counted from 0) is not a finite number")]
    NotFinite {
        /// Its row.
        row: usize,
        /// Its column.
        col: usize,
    },
    /// The eigensolver failed, so the tests of the spectrum could not run.
    #[error("the eigenvalues of the matrix did not converge, so it cannot be judged")]
    NoConvergence,
    /// A working copy could not be made.
    #[error(transparent)]
    Resources(#[from] trapmat_core::Error),
}

/// Refuses a matrix of fewer than 256 entries.
pub(crate) fn check_size(rows: usize, cols: usize) -> Result<(), AuditError> {
    let least = 256;
    if rows.saturating_mul(cols) < least {
        Err(AuditError::TooSmall { rows, cols, least })
    } else {
        Ok(())
    }
}
