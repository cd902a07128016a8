//! Trapdoored matrices: no efficient test is known to tell them from random ones, yet they multiply
//! a vector in near-linear time.
//!
//! ```
//! # #[cfg(feature = "haar")] {
//! use trapmat::{Operator, RealSpec, Walk};
//!
//! let rotation = RealSpec::rotation(768, 768, 42)?.with_walk(Walk::Woven).build()?;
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
//! | `field` | yes | finite fields and dense matrices over them, from `trapmat-field` |
//! | `lpn` | yes | LPN and Toeplitz LPN matrices, from `trapmat-lpn` |
//! | `mceliece` | yes | Goppa and quasi-cyclic matrices, from `trapmat-mceliece` |
//! | `key` | yes | `Key`: a matrix of any family as JSON |
//! | `real-key` | yes | `Key` without the finite-field families, which take longer to compile |
//! | `rayon` | yes | batches and sampling on the caller's thread pool |
//! | `serde` | yes | `Serialize` and `Deserialize` for specs |
//! | `audit` | no | the module `audit`: tests of randomness, from `trapmat-audit` |
//! | `reductions` | no | the module `reductions`: exact answers from unreliable oracles |
//! | `sketch` | no | the module `sketch`: projection, SVD, least squares and stream sketches |
//! | `ark` | no | `Ark`, the adapter for arkworks fields |
//! | `nalgebra` | no | `*` with nalgebra's matrices, views of them, and specs from a dense sample |
//! | `ndarray`, `faer` | no | views of that library's matrices |
//! | `sprs` | no | `SparseRows` of its matrices |

#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "real-key")]
mod build;
#[cfg(feature = "real-key")]
mod describe;
#[cfg(feature = "real-key")]
mod families;
#[cfg(feature = "real-key")]
mod key;

#[cfg(feature = "real-key")]
pub use build::AnyOperator;
#[cfg(feature = "real-key")]
pub use describe::Description;
#[cfg(feature = "real-key")]
pub use families::Key;
#[cfg(feature = "real-key")]
pub use key::KeyError;
#[cfg(feature = "audit")]
pub use trapmat_audit as audit;
pub use trapmat_core::{
    Backend, Batch, DEFAULT_MAX_MEMORY, Direction, Error, Layout, MAX_DIMENSION, Matrix, Operator,
    Options, Packed, Plain, Product, Real, Result, Scaled, Seed, SparseIndex, SparseRows, Sum,
    Transposed, View, ViewMut, Word,
};
#[cfg(feature = "ark")]
pub use trapmat_field::Ark;
#[cfg(feature = "field")]
pub use trapmat_field::{
    AnyField, DenseMatrix, Field, FieldId, FieldOperator, FieldSpec, Gf2, Gf2m, Hardness, Prime32,
    Prime64, Request, SpecOver,
};
#[cfg(feature = "nalgebra")]
pub use trapmat_haar::nalgebra;
#[cfg(feature = "haar")]
pub use trapmat_haar::{
    Accumulator, Determinant, MAX_TILED_WIDTH, RealKind, RealMatrix, RealSpec, TiledMatrix,
    TiledSpec, Walk, WalkPlan, johnson_lindenstrauss_dimension,
};
#[cfg(feature = "lpn")]
pub use trapmat_lpn::{
    Attack, Instance, LpnLevel, LpnPlan, LpnSpec, ToeplitzLpnSpec, ToeplitzPlan,
};
#[cfg(feature = "mceliece")]
pub use trapmat_mceliece::{Code, McElieceField, McElieceLevel, McElieceSpec};
#[cfg(feature = "reductions")]
pub use trapmat_reductions as reductions;
#[cfg(feature = "sketch")]
pub use trapmat_sketch as sketch;
