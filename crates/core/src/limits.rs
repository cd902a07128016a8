//! Size limits, checked before anything is allocated.

use crate::{Backend, Error, Result, Word};

/// The largest number of rows or columns of a trapdoored matrix: 2²⁸.
pub const MAX_DIMENSION: usize = 1 << 28;

/// The memory limit unless the caller sets another: 16 GiB.
pub const DEFAULT_MAX_MEMORY: u64 = 16 << 30;

/// How to build an operator. No option changes the matrix, or the bits of a product with dense
/// vectors. The memory limit can change how a product with sparse rows is rounded, because it rules
/// out one of the two methods of [`apply_sparse`](crate::Operator::apply_sparse).
///
/// ```
/// use trapmat_core::{Backend, Options};
///
/// let options = Options::new().with_max_memory(1 << 30).with_backend(Backend::Portable);
/// assert_eq!(options.max_memory, 1 << 30);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most bytes that the operator's tables may take, and any one result it allocates.
    pub max_memory: u64,
    /// The instruction set to use, or `None` for [`Backend::detect`].
    pub backend: Option<Backend>,
}

impl Options {
    /// [`DEFAULT_MAX_MEMORY`], and the backend that [`Backend::detect`] gives.
    pub const fn new() -> Self {
        Self { max_memory: DEFAULT_MAX_MEMORY, backend: None }
    }

    /// Sets the memory limit, in bytes.
    #[must_use]
    pub const fn with_max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Forces a backend. Building fails if the CPU lacks it.
    #[must_use]
    pub const fn with_backend(mut self, backend: Backend) -> Self {
        self.backend = Some(backend);
        self
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// Refuses a dimension outside `1..=MAX_DIMENSION`.
pub fn check_dimension(what: &'static str, found: usize) -> Result<()> {
    if (1..=MAX_DIMENSION).contains(&found) {
        Ok(())
    } else {
        Err(Error::Dimension { what, found })
    }
}

/// Refuses `needed` bytes if they pass `limit` or the address space.
pub fn check_memory(what: &'static str, needed: u128, limit: u64) -> Result<()> {
    let limit = limit.min(isize::MAX as u64);
    if needed <= limit.into() { Ok(()) } else { Err(Error::Memory { what, needed, limit }) }
}

/// `count × len` zero words, if they fit in `limit` bytes.
pub fn zeros<W: Word>(what: &'static str, count: usize, len: usize, limit: u64) -> Result<Vec<W>> {
    let needed = (count as u128 * len as u128).saturating_mul(size_of::<W>().max(1) as u128);
    check_memory(what, needed, limit)?;
    let mut words = Vec::new();
    words.try_reserve_exact(count * len).map_err(|_| Error::Allocation { what, needed })?;
    words.resize(count * len, W::from(0));
    Ok(words)
}
