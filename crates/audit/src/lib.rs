//! Tests that try to tell a dense matrix from a random one. They know no construction, so they
//! judge a matrix from anywhere.
//!
//! ```
//! use trapmat_audit::{Ensemble, Matrix, audit_real};
//!
//! // The Hadamard matrix is orthogonal, and far from random.
//! let sign = |i: usize, j: usize| if (i & j).count_ones() % 2 == 0 { 0.125 } else { -0.125 };
//! let report = audit_real(&Matrix::from_fn(64, 64, sign)?, Ensemble::Orthogonal)?;
//! assert!(report.is_detected());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A truly random matrix is detected less than once in 1000 audits. Passing shows only that these
//! tests found nothing.
//!
//! The `rayon` feature, on by default, runs the tests in the caller's thread pool.

#![cfg_attr(docsrs, feature(doc_cfg))]

mod error;
mod real;
mod report;
mod score;
mod uniform;

pub use error::AuditError;
pub use real::{Ensemble, audit_real, audit_real_with, audit_tiles};
pub use report::{Finding, Report};
pub use trapmat_core::{Error, Matrix, Operator, Options, Real, Seed, View};
pub use trapmat_field::{DenseMatrix, Field, Gf2, Gf2m, Prime32, Prime64};
pub use uniform::{audit_integers, audit_uniform, square_code_dimension};

/// The study of depths uses these items. They are not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::real::audit_streams;
}
