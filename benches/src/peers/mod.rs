//! What users would run in place of trapmat.

pub mod bandwidth;
pub mod dense;
pub mod engines;
#[cfg(feature = "c-peers")]
pub mod finite;
pub mod hadamard;
#[cfg(feature = "c-peers")]
pub mod isal;
#[cfg(feature = "c-peers")]
pub mod openblas;
pub mod python;
