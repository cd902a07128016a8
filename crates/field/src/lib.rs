//! Finite fields, and dense matrices over them.
//!
//! ```
//! use trapmat_field::{DenseMatrix, Operator, Prime32};
//!
//! let m = DenseMatrix::from_words(Prime32::new(5)?, 2, 2, vec![1, 2, 3, 4])?;
//! assert_eq!(m.apply(&[1, 1])?, [3, 2]);
//! assert_eq!(m.solve(&[3, 2])?, [1, 1]);
//! # Ok::<(), trapmat_field::Error>(())
//! ```
//!
//! | type | field | a vector is a slice of |
//! |---|---|---|
//! | [`Gf2`] | GF(2) | `u64`, 64 entries in each |
//! | [`Gf2m`] | GF(2^m), m ≤ 16 | `u8` or `u16` |
//! | [`Prime32`] | a prime below 2³² | `u32` |
//! | [`Prime64`] | a prime below 2⁶⁴ | `u64` |
//! | `Ark<F>` | any `ark_ff::Field` | `F` |
//!
//! Words are canonical integers, never in Montgomery form. Nothing here is constant-time.
//!
//! | feature | adds |
//! |---|---|
//! | `rayon` (default) | products and sampling on the caller's thread pool |
//! | `serde` | `Serialize` and `Deserialize` for [`FieldId`] |
//! | `ark` | `Ark`, the adapter for arkworks fields |

#![cfg_attr(docsrs, feature(doc_cfg))]

mod bits;
mod builder;
mod convolution;
mod cost;
mod dense;
mod elimination;
mod field;
mod fields;
mod hardness;
mod id;
mod job;
mod kernels;
mod linear;
mod ntt;
mod operator;
mod radix2;
mod ranges;
mod request;
mod roots;
mod sample;
mod slabs;
mod spec;
mod stack;
mod unpacked;

pub use dense::DenseMatrix;
pub use field::Field;
#[cfg(feature = "ark")]
pub use fields::Ark;
pub use fields::{AnyField, Gf2, Gf2m, Prime32, Prime64};
pub use hardness::Hardness;
pub use id::FieldId;
pub use operator::FieldOperator;
pub use request::Request;
pub use spec::{FieldSpec, SpecOver};
pub use trapmat_core::{
    Backend, Batch, Direction, Error, Layout, MAX_DIMENSION, Matrix, Operator, Options, Packed,
    Plain, Product, Result, Scaled, Seed, Sum, Transposed, View, ViewMut,
};

/// The trapmat crates share these items. They are not part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::__field_spec as field_spec;
    pub use crate::bits::{gather_byte, spread_to_tops};
    pub use crate::builder::Builder;
    pub use crate::convolution::{Diagonals, toeplitz_bytes, toeplitz_operations, toeplitz_time};
    pub use crate::cost::Rates;
    #[cfg(feature = "ark")]
    pub use crate::fields::Direct;
    pub use crate::job::{Form, Job};
    pub use crate::kernels::{Arithmetic, ArithmeticTask, Kernels, Sums};
    pub use crate::linear::{Linear, Map, sum, transposed};
    pub use crate::ntt::{Fourier, LANES, Lanes, Step, Transform, Twisted};
    pub use crate::ranges::range_bytes;
    pub use crate::request::tall;
    pub use crate::roots::{inverse_size, non_square, products, row_roots};
    pub use crate::sample::{Stream, fill_uniform, nonzero, stream, uniform_below};
    pub use crate::slabs::{SLAB_BYTES, SLAB_ROWS, dense_bytes, noise_bytes};
    pub use crate::spec::{Planned, Sample};
    pub use crate::unpacked::Unpacked;
}
