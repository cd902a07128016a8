//! Real matrices that look random and multiply a vector in `O(n log n)` time: rotations,
//! orthogonal, Gaussian and GOE matrices, and matrices with a given spectrum.
//!
//! ```
//! use trapmat_haar::{Operator, RealSpec, Walk};
//!
//! let rotation = RealSpec::rotation(768, 768, 42)?.with_walk(Walk::Woven).build()?;
//! let y = rotation.apply(&[1.0_f32; 768])?;
//!
//! let length_squared: f32 = y.iter().map(|y| y * y).sum();
//! assert!((length_squared - 768.0).abs() < 0.01);
//! # Ok::<(), trapmat_haar::Error>(())
//! ```
//!
//! Each matrix is `Lᵀ·C·R`. `L` and `R` are short random walks on the orthogonal group, which stand
//! in for Haar matrices, and `C` is a band with the right spectrum. A [`RealSpec`] describes one,
//! and builds the [`RealMatrix`]. A [`TiledSpec`] sets such matrices side by side, for a Gaussian matrix
//! of up to 2⁴⁰ columns.
//!
//! That no efficient test tells a short walk from a Haar matrix is a conjecture for
//! [`Walk::Kac`], and a heuristic beyond that conjecture for [`Walk::Woven`] and the default
//! [`Walk::Blocked`]. Nothing here is constant-time or independently reviewed: use it for
//! algorithms, not for secrets.
//!
//! | feature | adds |
//! |---|---|
//! | `rayon` (default) | batches and sampling on the caller's thread pool |
//! | `serde` | `Serialize` and `Deserialize` for [`RealSpec`] |
//! | `nalgebra` | `*` with nalgebra's matrices, and specs from a dense sample |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod band;
mod blocked;
mod build;
mod draw;
mod exact;
mod factor;
#[cfg(feature = "nalgebra")]
mod interop;
#[cfg(feature = "nalgebra")]
mod invariant;
mod kac;
mod matrix;
mod middle;
mod plan;
mod projection;
mod solve;
mod spec;
mod tiled;
mod vector;
mod woven;

pub use matrix::RealMatrix;
pub use middle::Determinant;
#[cfg(feature = "nalgebra")]
pub use nalgebra;
pub use plan::{Walk, WalkPlan};
pub use projection::johnson_lindenstrauss_dimension;
pub use spec::{RealKind, RealSpec};
pub use tiled::{Accumulator, MAX_TILED_WIDTH, TiledMatrix, TiledSpec};
pub use trapmat_core::{
    Backend, Batch, Direction, Error, Matrix, Operator, Options, Product, Real, Result, Scaled,
    Seed, SparseRows, Sum, Transposed, View, ViewMut,
};
