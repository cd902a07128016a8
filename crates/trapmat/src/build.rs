//! Building the operator of a key of any family.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use trapmat_core::internal::check_memory;
use trapmat_core::{Operator, Options, Real, Result, Word};
use trapmat_haar::{RealMatrix, TiledMatrix};

use crate::families::{Key, on_spec};

/// The operator of any [`Key`], by the type of its vectors' entries.
///
/// Over a finite field a vector has one element in each integer, as in a file or a NumPy array. For
/// packed vectors over GF(2), build the key's spec with `Gf2`.
#[derive(Clone)]
#[non_exhaustive]
pub enum AnyOperator<T> {
    /// A real matrix.
    Real(RealMatrix<T>),
    /// A tiled Gaussian matrix.
    Tiled(TiledMatrix<T>),
    /// A matrix over GF(2) to GF(256).
    U8(Arc<dyn Operator<u8>>),
    /// A matrix over GF(2⁹) to GF(2¹⁶).
    U16(Arc<dyn Operator<u16>>),
    /// A matrix over an odd prime below 2³².
    U32(Arc<dyn Operator<u32>>),
    /// A matrix over a larger prime.
    U64(Arc<dyn Operator<u64>>),
}

impl Key {
    /// Refuses a matrix whose dense form, as [`AnyOperator`] gives it, would pass the memory limit.
    /// Nothing is sampled.
    #[doc(hidden)]
    pub fn check_dense<T: Real>(&self, options: &Options) -> Result<()> {
        let entry =
            on_spec!(self, |_| size_of::<T>() as u64, |spec| spec.field().entry_bits().div_ceil(8));
        let bytes = self.shape().0 as u128 * self.shape().1 as u128 * u128::from(entry);
        check_memory("the dense matrix", bytes, options.max_memory)
    }

    /// Samples the matrix. `T` is the precision of a real one.
    ///
    /// ```
    /// use trapmat::{AnyOperator, Key, Operator, Options, RealSpec};
    ///
    /// let key = Key::from(RealSpec::gaussian(2, 100, 1)?);
    /// match key.build::<f32>(&Options::new())? {
    ///     AnyOperator::Real(m) => assert_eq!(m.apply(&[1.0; 100])?.len(), 2),
    ///     other => panic!("{other:?} is not real"),
    /// }
    /// # Ok::<(), trapmat::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for the spec's `build_with`, and if only an arkworks type can represent the field.
    pub fn build<T: Real>(&self, options: &Options) -> Result<AnyOperator<T>> {
        on_spec!(self, |spec| spec.build_with(options).map(AnyOperator::from), |spec| {
            use trapmat_field::AnyField;
            use trapmat_field::internal::Unpacked;
            Ok(match AnyField::new(spec.field())? {
                AnyField::Gf2(f) => {
                    AnyOperator::U8(Arc::new(Unpacked(spec.build_with(f, options)?)))
                }
                AnyField::Gf2m8(f) => AnyOperator::U8(Arc::new(spec.build_with(f, options)?)),
                AnyField::Gf2m16(f) => AnyOperator::U16(Arc::new(spec.build_with(f, options)?)),
                AnyField::Prime32(f) => AnyOperator::U32(Arc::new(spec.build_with(f, options)?)),
                AnyField::Prime64(f) => AnyOperator::U64(Arc::new(spec.build_with(f, options)?)),
                other => unreachable!("{other:?} is newer than this crate, whose version is exact"),
            })
        })
    }
}

impl<T> From<RealMatrix<T>> for AnyOperator<T> {
    fn from(matrix: RealMatrix<T>) -> Self {
        Self::Real(matrix)
    }
}

impl<T> From<TiledMatrix<T>> for AnyOperator<T> {
    fn from(matrix: TiledMatrix<T>) -> Self {
        Self::Tiled(matrix)
    }
}

impl<T: Real> AnyOperator<T> {
    /// The operator, if its entries have the type `W`. It spares generic code the match.
    pub fn over<W: Word>(&self) -> Option<Arc<dyn Operator<W>>> {
        let cast = |operator: &dyn Any| operator.downcast_ref().cloned();
        match self {
            Self::Real(m) => cast(&(Arc::new(m.clone()) as Arc<dyn Operator<T>>)),
            Self::Tiled(m) => cast(&(Arc::new(m.clone()) as Arc<dyn Operator<T>>)),
            Self::U8(m) => cast(m),
            Self::U16(m) => cast(m),
            Self::U32(m) => cast(m),
            Self::U64(m) => cast(m),
        }
    }
}

impl<T: Real> fmt::Debug for AnyOperator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, rows, cols) = match self {
            Self::Real(m) => ("Real", m.rows(), m.cols()),
            Self::Tiled(m) => ("Tiled", m.rows(), m.cols()),
            Self::U8(m) => ("U8", m.rows(), m.cols()),
            Self::U16(m) => ("U16", m.rows(), m.cols()),
            Self::U32(m) => ("U32", m.rows(), m.cols()),
            Self::U64(m) => ("U64", m.rows(), m.cols()),
        };
        f.debug_struct(name).field("rows", &rows).field("cols", &cols).finish_non_exhaustive()
    }
}
