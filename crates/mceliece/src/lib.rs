//! Matrices over a finite field that look uniform and multiply a vector in near-linear time. A
//! block is `P·G·S`: a permutation, the generator of a code with a fast encoder, and a smaller
//! matrix that is built the same way.
//!
//! ```
//! use trapmat_mceliece::{Code, Gf2, Gf2m, Hardness, McElieceSpec, Operator};
//!
//! let m = McElieceSpec::new(Code::Goppa, Gf2, 16384, 16384, Hardness::Algorithmic, 42)?.build(Gf2)?;
//! let y = m.apply(&[1; 16384 / 64])?;
//! # assert_eq!(y.len(), 256);
//! # Ok::<(), trapmat_mceliece::Error>(())
//! ```
//!
//! The assumptions are weaker than LPN, and one is this project's own heuristic. Use these matrices
//! in algorithms, and never to keep a secret. Nothing here is constant-time or independently
//! reviewed.
//!
//! | feature | adds |
//! |---|---|
//! | `rayon` (default) | products and sampling on the caller's thread pool |
//! | `serde` | `Serialize` and `Deserialize` for [`McElieceSpec`] |
//! | `ark` (default) | `Ark`, the adapter for arkworks fields, over which Goppa codes run on `ark-poly` |

#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "ark")]
mod arkworks;
mod binary;
mod build;
mod circulants;
mod construction;
mod encoder;
mod fields;
mod general;
mod level;
mod planner;
mod prime_goppa;
mod quartic;
mod quasi_cyclic;
mod spec;
mod tree;

pub use fields::McElieceField;
pub use level::{Code, McElieceLevel};
pub use spec::McElieceSpec;
#[cfg(feature = "ark")]
pub use trapmat_field::Ark;
pub use trapmat_field::{
    Backend, Batch, DenseMatrix, Direction, Error, Field, FieldId, FieldOperator, FieldSpec, Gf2,
    Gf2m, Hardness, Layout, Matrix, Operator, Options, Packed, Plain, Prime32, Prime64, Request,
    Result, Seed, SpecOver,
};
