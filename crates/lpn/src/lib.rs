//! Matrices over any finite field that look uniform and multiply a vector in less than quadratic
//! time: `M = A·B + E`, low rank plus sparse, with `A` and `B` built the same way.
//!
//! ```
//! use trapmat_lpn::{Hardness, LpnSpec, Operator, Prime32};
//!
//! let field = Prime32::BABY_BEAR;
//! let m = LpnSpec::new(field, 4096, 4096, Hardness::Algorithmic, 42)?.build(field)?;
//! let y = m.apply(&[1; 4096])?;
//! # assert_eq!(y.len(), 4096);
//! # Ok::<(), trapmat_lpn::Error>(())
//! ```
//!
//! [`ToeplitzLpnSpec`] is a faster family on a stronger assumption: `M = E·H`, sparse times Toeplitz.
//!
//! That they look uniform is the Learning Parity with Noise assumption, at the sizes that
//! [`LpnSpec::instances`] lists. Nothing here is constant-time or independently reviewed.
//!
//! | feature | adds |
//! |---|---|
//! | `rayon` (default) | products and sampling on the caller's thread pool |
//! | `serde` | `Serialize` and `Deserialize` for [`LpnSpec`] |
//! | `ark` | `Ark`, the adapter for arkworks fields |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod build;
mod census;
mod constructors;
mod cost;
mod estimator;
mod hardness;
mod level;
mod plan;
mod planner;
mod spec;
mod toeplitz;

pub use estimator::{Attack, Instance};
pub use level::LpnLevel;
pub use plan::LpnPlan;
pub use spec::LpnSpec;
pub use toeplitz::{ToeplitzLpnSpec, ToeplitzPlan};
#[cfg(feature = "ark")]
pub use trapmat_field::Ark;
pub use trapmat_field::{
    Backend, Batch, DenseMatrix, Direction, Error, Field, FieldId, FieldOperator, FieldSpec, Gf2,
    Gf2m, Hardness, Layout, Matrix, Operator, Options, Packed, Plain, Prime32, Prime64, Request,
    Result, Seed, SpecOver,
};
