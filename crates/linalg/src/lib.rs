//! Dense products and factorizations for the other trapmat crates. This crate is not part of the API,
//! and may change in any release.
//!
//! Every call into faer's kernels is here, in functions that are not generic, so each is compiled
//! once. Nothing here decides a rank: a caller gets every value, and applies its own threshold.
//!
//! | faer's routine | what it does to hard input | so here |
//! |---|---|---|
//! | product | sums in order, so its error grows with the inner length | long sums are split in halves |
//! | QR | drops a column once under 16·m·ε of it is left, for m rows | not used; see [`Qr`] |
//! | SVD | calls that QR from a ratio of sides of 11/6, and does not scale | gets square, scaled input, and is checked |
//! | symmetric eigenvalues | does not scale, and may not converge | gets scaled input, and is checked |
//! | length of a vector | loses subnormal numbers | not used; see [`norm`] |
//! | triangular solve | divides by the diagonal, with no threshold | used as it is |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod product;
mod qr;
mod spectral;
mod vector;
mod view;

pub use faer::{Mat, MatMut, MatRef};
pub use product::{SUM_LENGTH, product, times_vector};
pub use qr::{Qr, solve_upper, solve_upper_transposed};
pub use spectral::{Factors, NoConvergence, largest_entry, svd, symmetric_eigenvalues};
pub use vector::{add_scaled, dot, exponent, largest, norm, reflect, reflector, scale};
pub use view::multiply_view;
