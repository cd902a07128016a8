//! The fields, one representation in each file.

#[cfg(feature = "ark")]
mod ark;
mod gf2;
mod gf2m;
mod prime32;
mod prime64;
#[cfg(target_arch = "x86_64")]
mod vectorized;

#[cfg(feature = "ark")]
pub use ark::{Ark, Direct};
pub use gf2::Gf2;
pub use gf2m::Gf2m;
pub use prime32::Prime32;
pub use prime64::Prime64;
use trapmat_core::{Error, Result};

use crate::id::Kind;
use crate::{Field, FieldId};

/// Runs a task with a scalar arithmetic, in the backend's registers if it has any. This is the
/// one choice of a backend: each arithmetic's loops are compiled for its own alone.
macro_rules! vectorize {
    ($scalar:expr, $simd:expr, $task:expr) => {{
        let (scalar, _simd) = ($scalar, $simd);
        #[cfg(target_arch = "x86_64")]
        if let Some(isa) = trapmat_core::internal::Avx512::new(_simd) {
            return $task.run(super::vectorized::Vectorized { scalar, isa });
        } else if let Some(isa) = trapmat_core::internal::Avx2::new(_simd) {
            return $task.run(super::vectorized::Vectorized { scalar, isa });
        }
        $task.run(scalar)
    }};
}
use vectorize;

/// A field chosen at run time, in its narrowest representation.
///
/// ```
/// use trapmat_field::{AnyField, Prime32};
///
/// assert_eq!(AnyField::new(&"65521".parse()?)?, AnyField::Prime32(Prime32::new(65521)?));
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyField {
    /// GF(2).
    Gf2(Gf2),
    /// GF(4) to GF(256).
    Gf2m8(Gf2m<u8>),
    /// GF(2⁹) to GF(2¹⁶).
    Gf2m16(Gf2m<u16>),
    /// An odd prime below 2³².
    Prime32(Prime32),
    /// A larger prime below 2⁶⁴.
    Prime64(Prime64),
}

impl AnyField {
    /// The field that `id` names.
    ///
    /// # Errors
    /// If only an arkworks type can represent it.
    pub fn new(id: &FieldId) -> Result<Self> {
        match id.0 {
            Kind::Prime(2) => Ok(Self::Gf2(Gf2)),
            Kind::Prime(prime) => match u32::try_from(prime) {
                Ok(prime) => Prime32::new(prime).map(Self::Prime32),
                Err(_) => Prime64::new(prime).map(Self::Prime64),
            },
            Kind::Binary(degree @ ..=8) => Gf2m::new(degree).map(Self::Gf2m8),
            Kind::Binary(degree) => Gf2m::new(degree).map(Self::Gf2m16),
            Kind::Large { .. } => Err(Error::parameter(
                "field",
                format!(
                    "{id:.90} is neither a prime below 2^64 nor GF(2^m) with m ≤ 16; \
                     other fields need an arkworks type, through the library"
                ),
            )),
        }
    }

    /// Does what [`Field::element`] does, and gives the element in 64 bits.
    #[inline]
    pub fn element(self, integer: i128) -> Option<u64> {
        match self {
            Self::Gf2(field) => field.element(integer),
            Self::Gf2m8(field) => field.element(integer).map(u64::from),
            Self::Gf2m16(field) => field.element(integer).map(u64::from),
            Self::Prime32(field) => field.element(integer).map(u64::from),
            Self::Prime64(field) => field.element(integer),
        }
    }
}
