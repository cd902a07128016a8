//! What a caller imposes on one product: a flag that stops it, and a memory limit.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// The settings of one call, which reach every part of a composed operator.
#[derive(Debug, Clone, Copy)]
pub struct Control<'a> {
    /// Once this flag is set, the product ends with [`Error::Stopped`].
    pub flag: Option<&'a AtomicBool>,
    /// The limit that replaces the operator's own.
    pub max_memory: Option<u64>,
}

impl<'a> Control<'a> {
    /// The product runs to its end, under the operator's own limit.
    pub const NONE: Self = Self { flag: None, max_memory: None };

    pub(crate) fn is_none(self) -> bool {
        self.flag.is_none() && self.max_memory.is_none()
    }

    /// These settings, and those of `outer` where these have none.
    pub(crate) fn or(self, outer: Control<'a>) -> Self {
        Self { flag: self.flag.or(outer.flag), max_memory: self.max_memory.or(outer.max_memory) }
    }

    /// Fails if the flag is set.
    pub fn check(self) -> Result<()> {
        match self.flag.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            true => Err(Error::Stopped),
            false => Ok(()),
        }
    }

    /// The limit in force for an operator whose own limit is `own`.
    pub fn limit(self, own: u64) -> u64 {
        self.max_memory.unwrap_or(own)
    }
}
