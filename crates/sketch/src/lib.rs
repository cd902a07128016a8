//! Algorithms that need a random matrix: randomized SVD, least squares, and a sketch of a stream.
//!
//! ```
//! use trapmat_sketch::{Matrix, Options, SvdOptions, randomized_svd_of};
//!
//! let a = Matrix::from_fn(300, 200, |i, j| if i == j { 0.5_f64.powi(i as i32) } else { 0.0 })?;
//! let svd = randomized_svd_of(&a, 3, &SvdOptions::new(), 42, &Options::new())?;
//! assert!((svd.s[2] - 0.25).abs() < 1e-12);
//! # Ok::<(), trapmat_sketch::Error>(())
//! ```
//!
//! Start with [`randomized_svd_of`], [`least_squares_of`] and [`StreamSketch`]. Each takes a seed
//! and uses a trapdoored matrix. To project, use [`RealSpec::projection`]. The other functions are
//! built on these: the plain names are short forms, and those that end in `_with` take any
//! [`Operator`] as the random matrix.
//!
//! The dense products come from faer, so the last bits of an SVD or a solution can differ between
//! CPUs. The `rayon` feature, on by default, uses the caller's thread pool.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod least_squares;
mod products;
mod projection;
mod source;
mod stream;
mod svd;

pub use least_squares::{
    Accuracy, Solution, least_squares, least_squares_memory, least_squares_of, least_squares_with,
};
pub use projection::{Projection, johnson_lindenstrauss_dimension};
pub use source::Source;
pub use stream::StreamSketch;
pub use svd::{Svd, SvdOptions, randomized_svd, randomized_svd_of, randomized_svd_with};
pub use trapmat_haar::{
    Batch, Direction, Error, Matrix, Operator, Options, Real, RealMatrix, RealSpec, Result, Seed,
    SparseRows, View, ViewMut,
};
