//! What every trapmat family shares: the [`Operator`] trait, dense [`Matrix`] storage, borrowed
//! [`View`]s and [`SparseRows`], [`Product`]s and [`Sum`]s of operators, [`Seed`]s, [`Error`]s,
//! and the [`Options`] that set the memory limit and the SIMD [`Backend`].
//!
//! This crate knows no construction. An algorithm written over [`Operator`] runs on a dense matrix
//! and on a trapdoored one alike:
//!
//! ```
//! use trapmat_core::{Matrix, Operator, Result};
//!
//! fn gram(m: &dyn Operator<f64>, x: &[f64]) -> Result<Vec<f64>> {
//!     m.apply_transpose(&m.apply(x)?)
//! }
//!
//! let m = Matrix::from_vec(1, 2, vec![3.0, 4.0])?;
//! assert_eq!(gram(&m, &[1.0, 0.0])?, [9.0, 12.0]);
//! # Ok::<(), trapmat_core::Error>(())
//! ```
//!
//! | feature | adds |
//! |---|---|
//! | `rayon` (default) | batches on the caller's thread pool |
//! | `serde` | `Serialize` and `Deserialize` for [`Seed`] |
//! | `nalgebra`, `ndarray`, `faer` | views of that library's matrices |
//! | `sprs` | [`SparseRows`] of its matrices |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod backend;
mod batch;
mod compose;
mod control;
mod error;
mod layout;
mod limits;
mod matrix;
mod operator;
mod parallel;
mod real;
mod sample;
mod seed;
mod simd;
mod sparse;
mod strided;
mod view;

pub use backend::Backend;
pub use batch::{Batch, Direction};
pub use compose::{Product, Scaled, Sum, Transposed};
pub use error::{Error, Result};
pub use layout::{Layout, Packed, Plain, Word};
pub use limits::{DEFAULT_MAX_MEMORY, MAX_DIMENSION, Options};
pub use matrix::Matrix;
pub use operator::Operator;
pub use real::Real;
pub use seed::Seed;
pub use sparse::{SparseIndex, SparseRows};
pub use view::{View, ViewMut};

/// The trapmat crates share these items. They are not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::__on as on;
    pub use crate::compose::{Stoppable, VectorArithmetic, scaled_over, sum_over};
    pub use crate::control::Control;
    pub use crate::error::check_length;
    pub use crate::limits::{check_dimension, check_memory, zeros};
    pub use crate::parallel::{for_each_chunk, join, map_indices, serially, thread_count};
    pub use crate::sample::{below, shuffle};
    #[cfg(target_arch = "x86_64")]
    pub use crate::simd::{Avx2, Avx512};
    pub use crate::simd::{
        Simd, aligned, alignment_slack, prefetch, prefetch_near, read_ahead, read_ahead_near,
    };
    pub use crate::sparse::{MAX_OPTIONAL_STRIP_COLS, multiply_sparse, strips_cost};
}
