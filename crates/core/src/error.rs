//! The error type of the library crates.

use crate::{Backend, MAX_DIMENSION};

/// A result whose error is trapmat's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A slice or a matrix has the wrong size for the operator.
    #[error("{what} is {found}, expected {expected}")]
    Length {
        /// The size that was checked.
        what: &'static str,
        /// The size the operator needs.
        expected: usize,
        /// The size that was given.
        found: usize,
    },
    /// A batch ends in the middle of a vector.
    #[error("a batch of length {found} is not a whole number of vectors of length {vector}")]
    RaggedBatch {
        /// The length of one vector, in words.
        vector: usize,
        /// The length of the batch, in words.
        found: usize,
    },
    /// A dimension is zero or above [`MAX_DIMENSION`].
    #[error("{what} is {found}, expected 1 to {MAX_DIMENSION}")]
    Dimension {
        /// Which dimension.
        what: &'static str,
        /// Its value.
        found: usize,
    },
    /// The operation needs more memory than the limit. Nothing was allocated.
    #[error("{what} needs {}, over the memory limit of {}", Bytes(*needed), Bytes((*limit).into()))]
    Memory {
        /// What would have been allocated.
        what: &'static str,
        /// Its size in bytes.
        needed: u128,
        /// The limit in bytes; see [`Options::with_max_memory`](crate::Options::with_max_memory).
        limit: u64,
    },
    /// The system refused an allocation that is within the limit.
    #[error("the system refused {} for {what}", Bytes(*needed))]
    Allocation {
        /// What was being allocated.
        what: &'static str,
        /// Its size in bytes.
        needed: u128,
    },
    /// The operation is defined for square matrices only.
    #[error("a {rows}×{cols} matrix has no {what}: it must be square")]
    NotSquare {
        /// What was asked for.
        what: &'static str,
        /// The number of rows.
        rows: usize,
        /// The number of columns.
        cols: usize,
    },
    /// The matrix has no inverse, or none that the scalar type can hold.
    #[error("the matrix is singular")]
    Singular,
    /// A linear system has no solution.
    #[error("the system has no solution")]
    Inconsistent,
    /// A parameter is outside its range.
    #[error("invalid {name}: {reason}")]
    Parameter {
        /// The parameter, by the name it has in the API or in a key.
        name: &'static str,
        /// Its value, and what was expected.
        reason: String,
    },
    /// A backend was asked for that this CPU cannot run.
    #[error("this CPU cannot run the {0} backend; choose another, or unset TRAPMAT_BACKEND")]
    BackendUnavailable(Backend),
    /// The operating system gave no random bytes.
    #[error("the operating system gave no seed: {0}")]
    Entropy(String),
    /// The shape and strides of a [`View`](crate::View) do not fit its memory.
    #[error("invalid view: {0}")]
    View(String),
    /// The arrays of [`SparseRows`](crate::SparseRows) do not describe a matrix.
    #[error("invalid sparse rows: {0}")]
    Sparse(String),
    /// A matrix has more columns than its kind allows.
    #[error("the matrix reaches column {found}, and its kind ends at {limit}")]
    Width {
        /// The columns that were asked for.
        found: u64,
        /// The most that the kind has.
        limit: u64,
    },
    /// The caller stopped a product, as Ctrl-C does in Python.
    #[error("the product was stopped")]
    Stopped,
}

impl Error {
    /// An [`Error::Parameter`].
    pub fn parameter(name: &'static str, reason: impl Into<String>) -> Self {
        Self::Parameter { name, reason: reason.into() }
    }
}

/// A size in the largest binary unit that keeps it above one.
struct Bytes(u128);

impl std::fmt::Display for Bytes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let power = (self.0.max(1).ilog2() / 10).min(6);
        match ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"][power as usize] {
            unit if power == 0 => write!(f, "{} {unit}", self.0),
            unit => write!(f, "{:.1} {unit}", self.0 as f64 / (1u64 << (10 * power)) as f64),
        }
    }
}

/// Refuses a size other than the expected one.
pub fn check_length(what: &'static str, expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
