//! Trapdoored matrices: no efficient test is known to tell them from random ones, yet they multiply
//! a vector in near-linear time.
//!
//! ```
//! # #[cfg(feature = "haar")] {
//! use trapmat::{Operator, RealMatrix};
//!
//! let rotation = RealMatrix::rotation(768, 42)?;
//! let y = rotation.apply(&[1.0_f32; 768])?;
//! # assert_eq!(y.len(), 768); }
//! # Ok::<(), trapmat::Error>(())
//! ```
//!
//! This crate gathers the others. Each can also be used alone.
//!
//! | feature | default | adds |
//! |---|---|---|
//! | `haar` | yes | real matrices, from `trapmat-haar` |
//! | `key` | yes | `Key`: a matrix of any family as JSON |
//! | `rayon` | yes | batches and sampling on the caller's thread pool |
//! | `serde` | yes | `Serialize` and `Deserialize` for specs |
//! | `audit` | no | the module `audit`: tests of randomness, from `trapmat-audit` |
//! | `nalgebra` | no | `*` with nalgebra's matrices, and specs from a dense sample |

#[cfg(feature = "key")]
mod key;

#[cfg(feature = "key")]
pub use key::{Key, KeyError};
#[cfg(feature = "audit")]
pub use trapmat_audit as audit;
pub use trapmat_core::{
    Backend, Batch, DEFAULT_MAX_MEMORY, Direction, Error, Layout, MAX_DIMENSION, Matrix, Operator,
    Options, Packed, Plain, Real, Result, Seed, Word,
};
#[cfg(feature = "nalgebra")]
pub use trapmat_haar::nalgebra;
#[cfg(feature = "haar")]
pub use trapmat_haar::{Determinant, RealKind, RealMatrix, RealSpec, Walk, WalkPlan};
